//! Completion and signature help, mostly in text that does not parse.

use super::*;

const NEW: &str = "scripts/new.tscp";

fn items(editor: &mut Editor, marked: &str) -> Vec<Value> {
    let params = editor.write(NEW, marked);
    list(&editor.request("textDocument/completion", params)["items"]).to_vec()
}

/// Each case has the words that must be offered, and after a `-` those that must not. With none, nothing is.
#[track_caller]
fn check(cases: &[(&str, &str)]) {
    let mut editor = shard();
    for (marked, expected) in cases {
        let items = items(&mut editor, marked);
        let labels: Vec<_> = items.iter().map(|item| text(item, "label")).collect();
        let is_met = |word: &str| word.strip_prefix('-').map_or(labels.contains(&word), |word| !labels.contains(&word));
        let unmet: Vec<_> = expected.split_whitespace().filter(|word| !is_met(word)).collect();
        assert!(unmet.is_empty() && expected.is_empty() == labels.is_empty(), "{marked}\n{unmet:?} in {labels:?}");
    }
}

#[test]
fn in_code_every_kind_of_name_is_offered() {
    check(&[
        ("[FUNCTION f]\n‸", "hits say SRC lengthOf Receipt Price_Pie año i_pie Prices t_container TAG while -Login"),
        ("[FUNCTION f]\nif (1 + ‸", "hits Receipt true -while"),
        ("[EVENTS e]\ninherit e_guard;\nON @Login {\n  say(\"😀\" + gr‸", "Greet Receipt"),
        ("[DIALOG d]\n‸\n[FUNCTION f]", "dtext"),
        ("[DEFNAME d]\nx = ‸", "Price_Pie lengthOf -hits -SRC"),
        ("[ITEMDEF i]\ntype = t_‸\nname = \"a\";", "t_container -say"),
    ]);
}

#[test]
fn only_variables_in_sight_are_offered() {
    check(&[
        (
            "[FUNCTION f(Año, int b)]\nlocal c, d;\nif (c) { local gone; }\nprint(‸\nlocal later;",
            "Año b c d -gone -later",
        ),
        ("[FUNCTION f]\nfor (k, v in {}) { }\nfor (Index, w in {}) {\n  if (w) { ‸", "Index w -k -v"),
        ("[FUNCTION f]\nfor (local i = 0; i < ‸", "i"),
        ("[FUNCTION f]\nlocal broken = 1 +;\n‸", "broken"),
        ("[EVENTS e]\nfunction a(one) { local two; }\nfunction b(three) { ‸ }", "three a -one -two"),
        ("[EVENTS e]\nON @Login { LOCAL.a = 1; }\nON @Speech { LOCAL.b = 1; LOCAL.‸\n say(1); }", "b -a -say"),
    ]);
}

#[test]
fn after_a_dot_the_left_side_decides() {
    check(&[
        ("[FUNCTION f]\nSRC.‸", "hits say TAG Receipt d_menu -lengthOf -Price_Pie -x"),
        ("[FUNCTION f]\nif (SRC.cont.hi‸ {", "hits"),
        ("[FUNCTION f]\nSERV.newitem(i_pie).‸\n}", "amount"),
        ("[FUNCTION f]\nSRC.p.‸", "x y z m -hits"),
        ("[FUNCTION f]\nlocal spot = {1, 2}; spot.‸", "x -hits"),
        ("[FUNCTION f]\nlocal prices = SRC; prices.‸", "hits -Price_Pie"),
        ("[FUNCTION f]\nlocal n = 1; n.‸", ""),
        ("[FUNCTION f]\nprices.‸", "Price_Pie loot -hits"),
        ("[FUNCTION f]\nDEF.‸", "Price_Pie i_pie -hits"),
        ("[FUNCTION f]\ni_pie.‸", "name weight TRAIT -say"),
        ("[FUNCTION f]\nVAR.day = 1; SRC.TAG0.wa‸;", "warmth -wa -day -hits"),
        ("[FUNCTION f]\nVAR.day = 1; VAR.‸", "day -warmth"),
        ("[ITEMDEF i]\nTRAIT.‸", "filling"),
        ("[FUNCTION f]\nSRC->‸", "Greet -hits"),
        ("[EVENTS e]\ninherit e_guard;\nfunction own() { ::‸", "Greet -own"),
    ]);
}

#[test]
fn blocks_have_their_own_words() {
    check(&[
        ("[‸", "FUNCTION ITEMDEF -hits"),
        ("[EVENTS e]\nON @Login { }\n[ite‸", "ITEMDEF -hits"),
        ("[FUNCTION f]\nprint(1);\n[‸]", "ITEMDEF -hits"),
        ("[BUTTONEVENTS ‸", "d_menu -i_pie"),
        ("[FUNCTION f(a, ‸)]", "int -hits"),
        ("[ITEMDEF i]\nid = 1;\n‸", "weight ON inherit TAG -applies -hits"),
        ("[EVENTS e]\nON @Login { }\nap‸", "applies -weight"),
        ("[EVENTS e]\nON @‸", "Login DClick -@Login -hits"),
        ("[EVENTS e]\nON @Lo‸gin { }", "Login"),
        ("[EVENTS e]\nON ‸", "@Login"),
        ("[EVENTS e]\ninherit ‸", "e_guard i_pie -d_menu -e"),
        ("[EVENTS e]\napplies = \"‸\";", "players npcs -i_pie"),
        ("[FUNCTION f]\nSERV.newitem(\"i_‸\");", "i_pie -hits"),
        ("[FUNCTION f]\nfire(\"@‸", "Login"),
        ("[FUNCTION f]\nlocal a; // allow(‸", "unused-local -syntax"),
    ]);
}

#[test]
fn nothing_is_offered_where_no_known_name_can_go() {
    let places = [
        "// see SRC.‸",
        "/* ‸ */",
        "/* a\n b‸",
        "say(\"Hail, ‸\");",
        "say(\"Hi.‸",
        "local ‸",
        "int na‸",
        "print(1‸",
        "[EOF]\n‸",
    ];
    let scripts = places.map(|place| format!("[FUNCTION f]\n{place}"));
    check(&scripts.each_ref().map(|script| (script.as_str(), "")));
    check(&[
        ("[FUNCTION na‸", ""),
        ("[DEFNAME d]\n‸", ""),
        ("[RESOURCES]\nfile.‸", ""),
        ("[FUNCTION f]\n/* a */‸", "hits"),
    ]);

    let mut editor = shard();
    let mut params = editor.write(NEW, "[FUNCTION f]\nif (hits >‸");
    params["context"] = json!({ "triggerKind": 2, "triggerCharacter": ">" });
    assert_eq!(editor.request("textDocument/completion", params)["items"], json!([]));
}

#[test]
fn an_item_replaces_what_was_typed_and_explains_itself() {
    let mut editor = shard();
    let items = items(&mut editor, "[FUNCTION f]\r\nsay(\"😀\" + añ‸);");
    let item = |label| items.iter().find(|item| item["label"] == label).unwrap();
    assert_eq!(editor.edited(NEW, &json!([item("año")["textEdit"]])), "[FUNCTION f]\r\nsay(\"😀\" + año);");
    assert_eq!(item("Price_Pie")["detail"], "Price_Pie: int = 9");
    assert_eq!(item("Price_Pie")["documentation"]["value"], "In gold.");
}

#[test]
fn a_long_list_is_narrowed_by_what_was_typed() {
    let names: String = (0..3000).map(|n| format!("name_{n} = {n};\n")).collect();
    let mut editor = Editor::in_folder(Folder::new().with("scripts/names.tscp", format!("[DEFNAME many]\n{names}")));
    let params = editor.write(NEW, "[FUNCTION f]\nreturn NAME_2999‸");
    let result = editor.request("textDocument/completion", params);
    assert_eq!((&result["isIncomplete"], &result["items"][0]["label"]), (&json!(true), &json!("name_2999")));
}

#[test]
fn signature_help_follows_the_argument() {
    let mut editor = shard();
    for (typed, expected) in [
        ("receipt(‸", Some("wares")),
        ("receipt({1, 2}, 1 + (2‸", Some("tip: int")),
        ("receipt(lengthOf(1), SERV.newitem(\"a,b\", ‸));", Some("amount?: int")),
        ("timerf(1, f, 2, 3, ‸", Some("arguments...")),
        ("SRC->greet(‸", Some("who")),
        ("receipt(1, 2)‸", None),
    ] {
        let params = editor.write(NEW, &format!("[FUNCTION f]\n{typed}"));
        let help = editor.request("textDocument/signatureHelp", params);
        let active =
            help["activeParameter"].as_u64().map(|at| text(&help["signatures"][0]["parameters"][at as usize], "label"));
        assert!(
            active.is_some() == expected.is_some() && active.zip(expected).is_none_or(|(a, b)| a.starts_with(b)),
            "{typed}: {help}"
        );
    }
}
