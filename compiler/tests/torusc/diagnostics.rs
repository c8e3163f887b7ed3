//! A snapshot of every diagnostic code, drawn by its example in the manual.

use crate::{Folder, snapshot, text};

/// A unit test holds this page to the compiler's own list of codes.
const MANUAL: &str = include_str!("../../../docs/diagnostics.md");

/// Scripts that a page cannot show: a description, and the bytes.
fn unprintable_example(code: &str) -> (&'static str, Vec<u8>) {
    let in_main = |statements: &[u8]| [b"[FUNCTION main]\n", statements].concat();
    match code {
        "E0001" => ("(a PNG picture)", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR".to_vec()),
        "N0001" => ("(Windows-1252)", in_main(b"print(\"caf\xE9\");")),
        "E0112" => ("(300 brackets)", in_main(format!("print{}1{};", "(".repeat(300), ")".repeat(300)).as_bytes())),
        "E0219" => ("(70,000 arguments)", in_main(format!("main({}0);", "0, ".repeat(69_999)).as_bytes())),
        _ => panic!("{code} has no example"),
    }
}

#[test]
fn every_code_has_a_snapshot() {
    for section in MANUAL.split("\n## ").skip(1) {
        let code = section.split(' ').next().unwrap();
        let (shown, script) = match section.split("```\n").nth(1) {
            Some(example) => (example, example.into()),
            None => unprintable_example(code),
        };
        let folder = Folder::with_script(script);
        let diagnostics = folder.check("main.tscp");
        assert!(diagnostics.iter().any(|diagnostic| text(diagnostic, "code") == code), "{code}: {diagnostics:#?}");
        snapshot(code, shown, &folder.torusc("check main.tscp").stderr);
    }
}

#[test]
fn control_characters_do_not_reach_the_terminal() {
    let outcome = Folder::with_main("print(\"\x1b[2J\x0c\u{2028}\u{9b}\" + );").torusc("check main.tscp");
    outcome.fails(1, "main.tscp:2:19");
    assert!(!outcome.stderr.contains(['\x1b', '\x0c', '\u{9b}']));
}
