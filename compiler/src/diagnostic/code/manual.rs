//! Keeps `docs/diagnostics.md` in step with the codes. `UPDATE_DOCS=1` rewrites it.

use std::collections::HashSet;
use std::fs;

use super::Code;

const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/diagnostics.md");

const INTRODUCTION: &str = "\
# Diagnostics

<!-- Made from compiler/src/diagnostic/code by `UPDATE_DOCS=1 cargo test -p torus-compiler --lib`. -->

Every message about a script has a code and a name, and both are stable. An error (`E`) stops the scripts from
running. A warning (`W`) fails only under `--deny-warnings`. A note (`N`) never fails.

A comment silences warnings and notes by name or code. It applies to its own line or, standing alone, to the next:

```
print(word == 2); // allow(length-equality)

// allow(unused-local, W0203) a reason may follow
local masked = bits & 2 == 2;
```
";

fn page() -> String {
    let mut page = String::from(INTRODUCTION);
    for Code(entry) in Code::all() {
        page += &format!("\n## {} {}\n\n", entry.number, entry.name);
        page.extend(entry.explanation.iter().map(|line| format!("{}\n", line.trim())));
        if !entry.example.is_empty() {
            page += &format!("\n```{}```\n", entry.example);
        }
    }
    page
}

#[test]
fn the_manual_lists_every_code() {
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(PATH, page()).unwrap();
    }
    assert!(fs::read_to_string(PATH).unwrap() == page(), "docs/diagnostics.md is stale: run with UPDATE_DOCS=1");
}

#[test]
fn numbers_and_names_are_unique() {
    let mut seen = HashSet::new();
    for word in Code::all().flat_map(|code| [code.number(), code.name()]) {
        assert!(seen.insert(word), "{word} is used twice");
    }
}
