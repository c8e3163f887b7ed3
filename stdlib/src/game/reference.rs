//! Writes `docs/api.md` from the declarations, and checks that they agree with one another.

use std::collections::HashSet;
use std::path::Path;
use std::{env, fs};

use torus_vm::Type;

use super::*;
use crate::Presence;

const INTRODUCTION: &str = "\
# The game API

Every name that the game adds to TSCP. [The world](world.md) explains how they work together.

A bare property or verb belongs to `SELF`. Using one on a deleted object, or on a kind of object that lacks it, is a
script error. So is a number that does not fit. The names under the headings after SERV give way to a script's own.

This page is generated from `stdlib/src/game` by `UPDATE_DOCS=1 cargo test -p torus-stdlib`.
";

const HEADINGS: [(&str, Topic); TOPICS.len() + YIELDING.len()] = [
    ("Items and characters", objects::TOPIC),
    ("Items", items::TOPIC),
    ("Characters", characters::TOPIC),
    ("Skills", skills::TOPIC),
    ("Players", players::TOPIC),
    ("Dialogs", dialogs::TOPIC),
    ("Accounts", accounts::TOPIC),
    ("SERV", shard::TOPIC),
    ("Building rules", rules::TOPIC),
    ("Commerce", commerce::TOPIC),
    ("Fights, creatures and parties", combat::TOPIC),
    ("Tests", testing::TOPIC),
];

/// A table, in which neighbours that differ only in name share a row.
fn table(header: &[&str], rows: impl Iterator<Item = (String, String)>) -> String {
    let rows: Vec<_> = rows.collect();
    if rows.is_empty() {
        return String::new();
    }
    let lines = rows.chunk_by(|one, next| one.1 == next.1).map(|alike| {
        let names: Vec<_> = alike.iter().map(|(name, _)| format!("`{name}`")).collect();
        format!("| {} | {} |\n", names.join(", "), alike[0].1)
    });
    format!("\n| {} |\n|{}\n{}", header.join(" | "), "---|".repeat(header.len()), lines.collect::<String>())
}

fn type_name(ty: Type) -> String {
    if ty == Type::NEVER || ty == Type::NULL { String::new() } else { ty.to_string().replace('<', "\\<") }
}

fn signature(verb: &Verb) -> String {
    let params = verb.params.iter().map(|param| match param.presence {
        Presence::Required => param.name.to_owned(),
        Presence::Optional => format!("{}?", param.name),
        Presence::Rest => format!("{}...", param.name),
    });
    format!("{}({})", verb.name, params.collect::<Vec<_>>().join(", "))
}

fn page() -> String {
    let mut page = format!("{INTRODUCTION}\n## Names that are always there\n");
    let rows = AMBIENTS.iter().map(|it| (it.name.into(), format!("{} | {}", type_name(it.ty), it.help)));
    page += &table(&["Name", "Type", "Meaning"], rows);
    page += "\n## Triggers\n";
    page += &table(&["Trigger", "Fires when"], triggers().map(|it| (format!("@{}", it.name), it.help.into())));
    page += "\n## Keys of definitions\n\nAn `ITEMDEF` or a `CHARDEF` also takes `TAG.name = value;`, which each object starts with. Any definition takes `TRAIT.name = value;`, which scripts read as `x.TRAIT.name`.\n";
    let rows = keys().map(|it| {
        let choices: Vec<_> = it.choices.iter().map(|choice| format!("`{choice:?}`")).collect();
        let takes = if choices.is_empty() { type_name(it.ty) } else { choices.join(", ") };
        (it.name.into(), format!("{} | {takes} | {}", it.blocks.join(", "), it.help))
    });
    page += &table(&["Key", "In", "Takes", "Meaning"], rows);
    for (heading, topic) in HEADINGS {
        page += &format!("\n## {heading}\n");
        let describe = |it: &Property| format!("{} | {} | {}", type_name(it.ty), type_name(it.accepts), it.help);
        let rows = topic.properties.iter().map(|it| (it.name.into(), describe(it)));
        page += &table(&["Property", "Type", "Can be set to", "Meaning"], rows);
        let rows = topic.verbs.iter().map(|it| (signature(it), format!("{} | {}", type_name(it.result), it.help)));
        page += &table(&["Verb", "Gives", "Meaning"], rows);
    }
    page += "\n## Constants\n\nThe shard only stores those that are marked \"for scripts\".\n";
    for (heading, group) in constants::GROUPS {
        let rows = group.iter().map(|it| match it.value {
            Literal::Int(value) if value < 64 => (format!("{} = {value}", it.name), it.help.into()),
            Literal::Int(value) => (format!("{} = {value:#x}", it.name), it.help.into()),
            Literal::Str(_) => (it.name.into(), it.help.into()),
        });
        page += &format!("\n### {heading}\n{}", table(&["Constant", "Meaning"], rows));
    }
    page
}

#[test]
fn the_reference_page_is_fresh() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/api.md");
    if env::var_os("UPDATE_DOCS").is_some() {
        fs::write(&path, page()).unwrap();
    }
    assert!(fs::read_to_string(path).unwrap() == page(), "run `UPDATE_DOCS=1 cargo test -p torus-stdlib`");
}

#[test]
fn no_name_has_two_meanings() {
    let names = (properties().map(|it| it.name).chain(verbs().map(|it| it.name)))
        .chain(constants().map(|it| it.name))
        .chain(AMBIENTS.iter().map(|it| it.name))
        .chain(crate::functions().map(|it| it.name));
    let mut seen = HashSet::new();
    for name in names {
        assert!(seen.insert(name.to_lowercase()), "`{name}` is declared twice");
    }
    assert_eq!(keys().map(|key| key.name).collect::<HashSet<_>>().len(), keys().count());
}
