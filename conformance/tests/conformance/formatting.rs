//! The formatter, on every case: as it is written, and with its blanks disturbed.

use torus_compiler::{Options, Severity, Sources, check_syntax, compile, format_script};
use torus_conformance::tokens::{Class, tokens};
use torus_conformance::{CaseFile, Expectation, Form, Listing};
use torus_vm::Random;

use crate::cases::case_files;

const DISTURBANCES: [&str; 8] = ["  ", "\t", "\n", "\n\n\n  ", " /* c */ ", " // c\n", "\n// c\n", "\n/* c\n c */"];

#[test]
fn formatting_keeps_the_bytecode_and_the_diagnostics() {
    let files = case_files();
    let mut compiled = 0;
    for file in &files {
        let script = script_of(file);
        let (before, after) = (meaning(&script), meaning(&format(&script, &file.name)));
        assert!(before == after, "{} means something else once it is formatted", file.name);
        compiled += usize::from(before.0.is_some());
    }
    assert!(compiled * 4 >= files.len() * 3, "only {compiled} of {} files compile", files.len());
}

#[test]
fn any_layout_settles_in_one_pass() {
    let mut random = Random::new(1);
    for file in case_files() {
        // Now and then a disturbance is a syntax error, which would hide the rest of a whole file.
        let script = script_of(&file);
        let blocks = script.split("\n[").skip(1).map(|block| disturb(&format!("[{block}"), &mut random));
        let disturbed: String = blocks.filter(|block| parses(block)).collect();
        format(&disturbed, &file.name);
    }
}

/// All the cases that have no syntax error.
fn script_of(file: &CaseFile) -> String {
    let is_refused = |expectation: &Expectation| matches!(expectation, Expectation::Rejected(_) | Expectation::Refused);
    let cases = file.cases.iter().filter(|case| !case.expectations.iter().any(|(_, it)| is_refused(it)));
    let script = Listing::new(file, cases, Form::Constant).text().to_owned();
    if parses(&script) {
        return script;
    }
    script.split("\n[").map(|block| format!("[{}\n", block.trim_start_matches('['))).filter(|it| parses(it)).collect()
}

fn sources(script: &str) -> Sources {
    let mut sources = Sources::new();
    sources.add("case.tscp", script);
    sources
}

fn parses(script: &str) -> bool {
    check_syntax(&sources(script)).iter().all(|diagnostic| diagnostic.severity() != Severity::Error)
}

/// Formats a script, which must change nothing but blanks and leave nothing for a second pass.
fn format(script: &str, name: &str) -> String {
    let once = |script: &str| {
        let formatted = format_script(script.as_bytes(), None).unwrap_or_else(|| panic!("{name} is refused"));
        String::from_utf8(formatted).unwrap()
    };
    let formatted = once(script);
    let ink = |text: &str| text.replace(char::is_whitespace, "");
    assert!(ink(&formatted) == ink(script), "{name} has lost or gained a character");
    let again = once(&formatted);
    let same = formatted.lines().zip(again.lines()).take_while(|(first, second)| first == second).count();
    let near = |text: &str| Vec::from_iter(text.lines().skip(same.saturating_sub(4)).take(8)).join("\n");
    assert!(again == formatted, "in {name}, a second pass turns\n{}\ninto\n{}", near(&formatted), near(&again));
    formatted
}

/// The bytecode without its line tables, and the codes of the diagnostics.
fn meaning(script: &str) -> (Option<Vec<String>>, Vec<&'static str>) {
    let compilation = compile(&sources(script), Options::default());
    let listing = compilation.program.map(|program| program.disassemble(|_, _| None));
    let instructions =
        |listing: String| listing.lines().filter(|it| !it.starts_with("  ;")).map(String::from).collect();
    (listing.map(instructions), compilation.diagnostics.iter().map(|diagnostic| diagnostic.code()).collect())
}

/// Adds blanks and comments, joins lines, and makes some names so long that lines must be broken.
fn disturb(block: &str, random: &mut Random) -> String {
    let mut lines = block.lines();
    let mut disturbed = format!("{}\n", lines.next().unwrap_or_default());
    for line in lines {
        let rarity = [2, 8, 1000][random.between(0, 2) as usize];
        let tokens = tokens(line);
        for token in &tokens {
            let is_border = token.class == Class::Blank || token.nesting() != 0 || ",;".contains(token.text);
            if is_border && random.between(0, rarity) == 0 {
                disturbed += DISTURBANCES[random.between(0, DISTURBANCES.len() as i64 - 1) as usize];
            }
            disturbed += &match token.class {
                Class::Text | Class::Int if random.between(0, 3) == 0 => "x".repeat(random.between(1, 90) as usize),
                _ => token.text.into(),
            };
        }
        let is_joined = tokens.last().is_some_and(|last| last.class != Class::Comment) && random.between(0, 1) == 0;
        disturbed.push(if is_joined { ' ' } else { '\n' });
    }
    disturbed + "\n"
}
