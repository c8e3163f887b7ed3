//! Diagnostics as you type, and their quick fixes.

use super::*;

const NONE: [&str; 0] = [];

#[test]
fn arrive_unasked_with_the_version_that_they_are_for() {
    let mut editor = Editor::in_folder(Folder::new());
    editor.write("a.tscp", "[FUNCTION main]\nprint(\"é😀\", pirnt);");
    while editor.published.is_empty() {
        editor.receive();
    }
    let range = json!({ "start": { "line": 1, "character": 13 }, "end": { "line": 1, "character": 18 } });
    let published = &editor.published["a.tscp"];
    assert_eq!((&published["uri"], &published["version"]), (&json!(editor.uri("a.tscp")), &json!(2)));
    assert_eq!(
        published["diagnostics"],
        json!([{ "range": range, "severity": 1, "code": "E0201", "source": "torusc", "relatedInformation": [], "tags": [],
            "message": "unknown name `pirnt`; did you mean `print`?" }])
    );
}

#[test]
fn unsaved_text_breaks_and_mends_a_file_that_is_not_open() {
    let mut editor = Editor::in_folder(shard_folder());
    assert_eq!(editor.problems(), NONE);
    editor.write("scripts/mi panadería.tscp", &BAKERY.replace("año", "year"));
    assert_eq!(editor.problems(), ["scripts/shop.tscp:8:AÑO E0201"]);
    editor.close("scripts/mi panadería.tscp");
    assert_eq!(editor.problems(), NONE);
}

#[test]
fn are_those_of_torusc_check() {
    let script =
        "[FUNCTION f(x)]\nlocal unused = 0b1;\nreturn x - {1.5} * 2;\n[FUNCTION F]\n[EVENTS e]\nON @Logn { f(SRC) }";
    let folder = Folder::with_script(script);
    let checked: Vec<_> = folder.check(".").iter().map(|it| (it["line"].clone(), it["code"].clone())).collect();
    let mut editor = Editor::in_folder(folder);
    editor.open_saved("main.tscp");
    editor.settle();
    let served = list(&editor.published["main.tscp"]["diagnostics"]);
    let brief = |it: &Value| (json!(it["range"]["start"]["line"].as_u64().unwrap() + 1), it["code"].clone());
    assert!(checked.len() >= 5);
    assert_eq!(served.iter().map(brief).collect::<Vec<_>>(), checked);
    assert_eq!(served[0]["tags"], json!([1]));
}

#[test]
fn point_to_the_other_file_that_they_concern() {
    let mut editor = shard();
    editor.write("scripts/new.tscp", "/* ñ */ [FUNCTION receipt]");
    assert_eq!(editor.problems(), ["scripts/new.tscp:1:receipt E0204"]);
    let first = editor.published["scripts/new.tscp"]["diagnostics"][0]["relatedInformation"][0]["location"].clone();
    assert_eq!(editor.excerpt(&editor.name(text(&first, "uri")), &first["range"]), "8:Receipt");
}

/// The script after the fix with this title.
#[track_caller]
fn fixed(marked: &str, title: &str) -> String {
    let mut editor = Editor::in_folder(Folder::new());
    let mut params = editor.write("a.tscp", marked);
    params["range"] = json!({ "start": params["position"], "end": params["position"] });
    let actions = editor.request("textDocument/codeAction", params.clone());
    editor
        .apply(&list(&actions).iter().find(|it| it["title"] == title).unwrap_or_else(|| panic!("{actions:#}"))["edit"]);
    params["context"] = json!({ "only": ["source.organizeImports"] });
    assert_eq!(editor.request("textDocument/codeAction", params), json!([]));
    assert_eq!(editor.problems(), NONE);
    editor.contents("a.tscp")
}

#[test]
fn did_you_mean_is_a_quick_fix() {
    for (marked, meant, slip) in [
        ("[FUNCTION f]\r\nprint(\"😀\", lenght‸Of({}));", "lengthOf", "lenghtOf"),
        ("[FUNCTION PagarAño]\nreturn ‸pagarañp();", "PagarAño", "pagarañp"),
        ("[EVENTS e]\nON @Logn‸ { SRC.hits = 1; }", "Login", "Logn"),
        ("[FUNCTION f]\nSRC.hi‸tss = 1;", "hits", "hitss"),
        ("[FUNC‸TON f]\nreturn 1;", "FUNCTION", "FUNCTON"),
        ("[FUNCTION f]\nprint(“‸hola”);", "\"hola\"", "“hola”"),
        ("[ITEMDEF i_a]\nna‸em = \"a\";", "name", "naem"),
    ] {
        assert_eq!(fixed(marked, &format!("Change to `{meant}`")), marked.replace('‸', "").replace(slip, meant));
    }
}

#[test]
fn a_warning_can_be_allowed() {
    let title = "Allow `unused-local` here";
    assert_eq!(fixed("[FUNCTION f]\n\tlocal ‸a;", title), "[FUNCTION f]\n\t// allow(unused-local)\n\tlocal a;");
    assert_eq!(
        fixed("[FUNCTION f]\n// allow(short-binary)\nlocal ‸a = 0b1;", title),
        "[FUNCTION f]\n// allow(unused-local, short-binary)\nlocal a = 0b1;"
    );
}
