//! Scripts as editors save them and as people type them.

use crate::{Folder, text};

const CLEAN: &str =
    "[DEFNAME menu]\ndish = \"café – 5 €\"; // a comment\n\n[FUNCTION main]\nprint(dish, lengthOf dish);\n";
const PRINTED: &str = "café – 5 € 10\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn forms(clean: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{FEFF}{clean}");
    vec![
        clean.into(),
        marked.clone().into(),
        utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(clean, u16::to_le_bytes),
        utf16(clean, u16::to_be_bytes),
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', "\r").into(),
        clean.trim_end().into(),
        format!("{clean}\x1A").into(),
        clean.replace('\n', " \t\n").into(),
        clean.replace(" = ", "\u{A0}=\u{A0}").into(),
        clean.replace("[FUNCTION main]", "[ function\tMAIN ]").replace("print", "PRINT").into(),
        clean.replace("[FUNCTION", "\u{FEFF}[FUNCTION").into(),
    ]
}

#[test]
fn every_saved_form_gives_the_same_result() {
    for form in forms(CLEAN) {
        Folder::with_script(form).torusc("run main.tscp").prints(PRINTED);
    }
}

#[test]
fn every_saved_form_gives_the_same_places() {
    for form in forms(&CLEAN.replace("dish, l", "\"é\" +, l")) {
        let diagnostics = Folder::with_script(form).check("main.tscp");
        let places: Vec<_> = diagnostics.iter().map(|found| format!("{}:{}", found["line"], found["column"])).collect();
        assert_eq!(places, ["5:12"]);
    }
}

#[test]
fn fmt_keeps_how_a_file_was_saved() {
    let untidy = CLEAN.replace("; //", "  ;//").replace(", l", "  ,l");
    // The forms after these differ in their blanks and words, and not in how they are saved.
    for (saved, expected) in forms(&untidy).into_iter().zip(forms(CLEAN)).take(8) {
        let folder = Folder::with_script(saved);
        folder.torusc("fmt .").prints("");
        assert_eq!(std::fs::read(folder.path("main.tscp")).unwrap(), expected);
    }
}

#[test]
fn windows_1252_is_assumed_with_a_note() {
    let folder = Folder::with_script(encoding_rs::WINDOWS_1252.encode(CLEAN).0);
    let outcome = folder.torusc("run main.tscp");
    outcome.fails(0, "Windows-1252");
    assert_eq!(outcome.stdout, PRINTED);
    assert_eq!(folder.torusc("check --deny-warnings main.tscp").status, 0);
    folder.torusc("run main.tscp --encoding cp1252").prints(PRINTED);
}

#[test]
fn a_named_code_page_applies_only_to_files_that_are_not_unicode() {
    let legacy = encoding_rs::WINDOWS_1251.encode("[FUNCTION main]\nprint(\"хлеб\", salt);").0;
    let folder = Folder::with_script(legacy).with("more.tscp", "[DEFNAME words]\nsalt = \"соль\";");
    folder.torusc("run . --encoding windows-1251").prints("хлеб соль\n");
}

#[test]
fn wrong_quotes_are_one_error_that_shows_the_right_ones() {
    for quoted in ["“it’s // me”", "„it’s // me“", "\"it’s // me”", "“it’s // me\"", "‘it’s // me’", "«it’s // me»"]
    {
        let diagnostics = Folder::with_main(&format!("print({quoted});")).check("main.tscp");
        let messages: Vec<_> = diagnostics.iter().map(|diagnostic| text(diagnostic, "message")).collect();
        let expected = "this text is in curly quotes, but a string takes straight double quotes (\"); \
                        did you mean `\"it’s // me\"`?";
        assert_eq!(messages, [expected]);
    }
}

#[test]
fn curly_quotes_are_plain_text_in_strings_and_comments() {
    Folder::with_main("print(\"“hi”\"); // ‘there").torusc("run main.tscp").prints("“hi”\n");
}
