//! A snapshot of every diagnostic code, drawn by its example in the manual.

use std::fs;

use torus_compiler::{Format, Sources};

use crate::{Script, snapshot, text};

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
        // Only a script that is on disk has its `[RESOURCES]` followed.
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("main.tscp"), script).unwrap();
        let checked = Script(Sources::load(&[folder.path()], None).unwrap());
        let diagnostics = checked.diagnostics();
        assert!(diagnostics.iter().any(|diagnostic| text(diagnostic, "code") == code), "{code}: {diagnostics:#?}");
        let prefix = folder.path().join("").display().to_string();
        snapshot(code, shown, &checked.report(Format::Human).replace(&prefix, ""));
    }
}

#[test]
fn control_characters_do_not_reach_the_terminal() {
    let report = Script::with_main("print(\"\x1b[2J\x0c\u{2028}\u{9b}\" + );").report(Format::Human);
    assert!(report.contains("main.tscp:2:19"), "{report}");
    assert!(!report.contains(['\x1b', '\x0c', '\u{9b}']));
}

#[test]
fn a_block_in_spheres_syntax_is_one_error() {
    let script = "\
[DEFNAME hues]
hue_crust 02e6
hue_crumb {02e6 02ef}

[ITEMDEF i_bread]
ID=0103b
NAME=baker's loaf
ON=@DClick
IF (<SRC.STR> > 10)
    SRC.SYSMESSAGE Hello, <SRC.NAME>!
ELSE
    RETURN 1
ENDIF

[FUNCTION greet]
SRC.SYSMESSAGE Good day

[FUNCTION half_converted]
SRC.sysmessage(\"Hello, \" + <SRC.NAME>);
print(hue_crust, i_bread, greet());
";
    let checked = Script::new(script);
    assert_eq!(checked.codes(), ["2:E0111", "8:E0111", "16:E0111", "19:E0111"]);
    snapshot("sphere-blocks", script, &checked.report(Format::Human));
}

#[test]
fn assigning_to_an_unknown_name_shows_how_to_declare_it() {
    let report = Script::with_main("loaves = 5;\nprint(crumbs);").report(Format::Human);
    assert!(report.contains("`local loaves`") && !report.contains("`local crumbs`"), "{report}");
}

#[test]
fn a_dot_after_a_table_shows_how_to_name_an_entry() {
    let report = Script::with_main("local t = {\"loaves\": 1};\nprint(t.loaves, SRC.crumbs);").report(Format::Human);
    assert!(report.contains("`[\"loaves\"]`") && !report.contains("`[\"crumbs\"]`"), "{report}");
}
