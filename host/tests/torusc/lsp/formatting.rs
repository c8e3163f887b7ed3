//! Formatting.

use super::*;

#[test]
fn gives_what_torusc_fmt_gives_and_then_nothing() {
    let messy = "[FUNCTION f]\n// Año\n   if(SRC){say( \"😀\" );}\nreturn 1;\n\n[FUNCTION g]\nreturn  \"é\"  ;";
    for script in [messy.to_owned(), format!("\u{FEFF}{}", messy.replace('\n', "\r\n")), messy.replace('\n', "\r")] {
        let mut editor = Editor::in_folder(Folder::with_script(&script));
        assert_eq!(editor.folder.torusc("fmt main.tscp").status, 0);
        let params = editor.write("main.tscp", &script);
        let edits = editor.request("textDocument/formatting", params.clone());
        let tidy = editor.edited("main.tscp", &edits);
        assert_ne!(tidy, script);
        assert_eq!(tidy, std::fs::read_to_string(editor.folder.path("main.tscp")).unwrap());
        editor.write("main.tscp", &tidy);
        assert_eq!(editor.request("textDocument/formatting", params), json!([]));
    }
}

#[test]
fn touches_only_the_lines_that_it_must_and_none_that_do_not_parse() {
    let mut editor = Editor::in_folder(Folder::new());
    let params = editor.write("a.tscp", "[FUNCTION f]\nsay(\"ñ\");\nsay( 2 );\nsay(3);\n");
    let edits = editor.request("textDocument/formatting", params);
    assert_eq!(editor.excerpt("a.tscp", &edits[0]["range"]), "3:say( 2 );\n");
    let params = editor.write("a.tscp", "[FUNCTION f]\nsay( 2 ;");
    assert_eq!(editor.request("textDocument/formatting", params), Value::Null);
}
