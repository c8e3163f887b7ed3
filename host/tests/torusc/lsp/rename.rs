//! Rename.

use super::*;

const FILE: &str = "scripts/shop.tscp";

fn rename(editor: &mut Editor, mut params: Value, new_name: &str) -> Result<(), String> {
    params["newName"] = new_name.into();
    let edit = editor.attempt("textDocument/rename", params).map_err(|error| text(&error, "message").to_owned())?;
    editor.apply(&edit);
    Ok(())
}

#[test]
fn every_spelling_in_every_file_is_replaced() {
    for (piece, spellings) in [
        ("‸RECEIPT", &["Receipt", "RECEIPT", "receipt"][..]),
        ("‸PRICE_PIE", &["Price_Pie", "price_pie", "PRICE_PIE"]),
        ("‸prices", &["Prices", "prices"]),
        ("‸AÑO", &["año", "AÑO"]),
        ("‸E_Guard", &["e_guard", "E_Guard"]),
        ("‸i_pie", &["i_pie"]),
        ("‸d_menu", &["d_menu"]),
        ("‸GREET", &["Greet", "greet", "GREET"]),
        ("‸warmth", &["warmth", "Warmth"]),
        ("‸filling", &["filling"]),
        ("‸Seen", &["seen", "Seen"]),
    ] {
        let mut editor = shard();
        let params = editor.at(FILE, piece);
        rename(&mut editor, params, "Имя").unwrap();
        for (name, before) in [(FILE, SHOP), ("scripts/mi panadería.tscp", BAKERY)] {
            assert_eq!(
                editor.contents(name),
                spellings.iter().fold(before.to_owned(), |all, old| all.replace(old, "Имя"))
            );
        }
        assert!(editor.problems().is_empty());
        assert_eq!(editor.messages().contains("saved"), ["‸E_Guard", "‸i_pie", "‸warmth"].contains(&piece), "{piece}");
    }
}

#[track_caller]
fn renamed(marked: &str, new_name: &str) -> Result<String, String> {
    let mut editor = Editor::in_folder(Folder::new());
    let params = editor.write("a.tscp", &format!("[FUNCTION f]\n{marked}"));
    rename(&mut editor, params, new_name).map(|()| editor.contents("a.tscp").replace("[FUNCTION f]\n", ""))
}

#[test]
fn namesakes_are_left_alone() {
    for (marked, new_name, expected) in [
        (
            "local ‸a; { local a = a; print(a); } TAG.a = A; // a",
            "b",
            "local b; { local a = b; print(a); } TAG.a = b; // a",
        ),
        ("TAG.‸a = CTAG.a + VAR.a + TAG0.a;", "for", "TAG.for = CTAG.a + VAR.a + TAG0.for;"),
        ("say(\"guard\"); \"guard\"->m();\n[EVENTS ‸guard]", "e_g", "say(\"guard\"); \"e_g\"->m();\n[EVENTS e_g]"),
        (
            "call_other(SRC, \"m\"); say(\"m\");\n[EVENTS e]\nfunction ‸m() { }",
            "n",
            "call_other(SRC, \"n\"); say(\"m\");\n[EVENTS e]\nfunction n() { }",
        ),
        ("local ‸a; print(A);", "A", "local A; print(A);"),
        ("local ‸a; print(a);\n[FUNCTION g]\na +;", "b", "local b; print(b);\n[FUNCTION g]\na +;"),
    ] {
        assert_eq!(renamed(marked, new_name).as_deref(), Ok(expected));
    }
}

#[test]
fn what_would_change_the_meaning_is_refused() {
    for (marked, new_name, why) in [
        ("local ‸a = 1; print(a + hits);", "HITS", "`HITS` is taken"),
        ("local ‸a, b; print(a, b);", "b", "is taken"),
        ("‸g();\n[FUNCTION g]", "F", "is taken"),
        ("print(‸toll);\n[DEFNAME d]\ntoll = 1;", "name", "is taken: it would clash at a.tscp:4"),
        ("print(‸toll, DEF0.fee);\n[DEFNAME d]\ntoll = 1;", "fee", "`DEF0.fee`"),
        ("‸f();\n[FUNCTION]\nf();", "h", "mend the error on line 3"),
        ("TAG.‸a = TAG.b;", "b", "is taken"),
        ("local ‸a; print(a, ARGV[0]);", "argv", "`argv`"),
        ("local ‸a; print(a); clear(TAG.x);", "clear", "`clear`"),
        ("local ‸a; print(a); TAG.x = 1;", "tag", "`tag`"),
        ("\n[FUNCTION g(‸a, b)]", "b", "would cause an error"),
        ("local ‸a; print(a);", "while", "word of the language"),
        ("local ‸a; print(a);", "1st", "not a name"),
        ("local ‸a; print(a);", "a b", "not a name"),
        ("local ‸a; print(a);", "", "not a name"),
        ("‸say(1);", "shout", "built in"),
        ("\n[TYPEDEF ‸t_container]", "t_box", "built in"),
        ("// ‸f", "g", "no known name"),
        ("‸f();\n[FUNCTION g]\nf(1 +);", "h", "mend the error on line 4"),
    ] {
        let refusal = renamed(marked, new_name).expect_err(marked);
        assert!(refusal.contains(why), "{marked}: {refusal}");
    }
}

#[test]
fn a_file_that_an_edit_might_garble_must_be_opened_first() {
    let mut editor = Editor::in_folder(Folder::new().with("old.tscp", b"[FUNCTION g] // a\xF1o\nf();"));
    let params = editor.write("a.tscp", "[FUNCTION ‸f]");
    assert!(rename(&mut editor, params.clone(), "h").unwrap_err().starts_with("open old.tscp in its own encoding"));
    editor.write("old.tscp", "[FUNCTION g] // año\nf();");
    rename(&mut editor, params.clone(), "h").unwrap();
    assert_eq!(editor.contents("old.tscp"), "[FUNCTION g] // año\nh();");

    std::fs::write(editor.folder.path("utf32.tscp"), b"\xFF\xFE\0\0h\0\0\0").unwrap();
    assert!(rename(&mut editor, params, "i").unwrap_err().starts_with("mend utf32.tscp:1 first"));
}

#[test]
fn a_file_that_changed_behind_the_editor_is_read_again() {
    let mut editor = shard();
    let params = editor.at(FILE, "REC‸EIPT");
    assert_eq!(editor.request("textDocument/prepareRename", params.clone())["placeholder"], "RECEIPT");
    std::fs::write(editor.folder.path("scripts/mi panadería.tscp"), format!("\u{FEFF}\r\n\r\n{BAKERY}")).unwrap();
    rename(&mut editor, params, "bill").unwrap();
    assert!(editor.contents("scripts/mi panadería.tscp").contains("[FUNCTION bill(wares"));
}
