//! Hover.

use super::*;

/// Each case has the signature, and after a `|` a part of the help.
#[track_caller]
fn check(cases: &[(&str, &str)]) {
    let mut editor = shard();
    for (marked, expected) in cases {
        let params = editor.write("scripts/new.tscp", &format!("[FUNCTION f]\n/* ñ😀 */ {marked}"));
        let hover = editor.request("textDocument/hover", params);
        let shown = hover["contents"]["value"].as_str().unwrap_or("```tscp\n\n```");
        let (signature, help) = expected.split_once(" | ").unwrap_or((expected, ""));
        assert!(shown.starts_with(&format!("```tscp\n{signature}\n```")) && shown.contains(help), "{marked}\n{shown}");
    }
}

#[test]
fn a_variable_has_the_type_that_it_has_there() {
    check(&[
        ("local ‸n = 1; n = \"one\"; print(n);", "local n: int"),
        ("local n = 1; ‸N = \"one\"; print(n);", "local N: string"),
        ("local n = 1; n = \"one\"; print(n‸);", "local n: string"),
        ("local n = 1; if (SRC) { n = 0.5; } print(‸n);", "local n: int or float"),
        ("local who = SRC; print(‸who);", "local who: object or null"),
        ("local who = SRC; if (who) { print(‸who); }", "local who: object"),
        ("local v = {1}; ‸v[0] += 2;", "local v: vector<int>"),
        ("for (‸word in \"a b\" / \" \") { }", "local word: string"),
        ("float ‸half = 1;", "local half: float"),
        ("LOCAL.a = {\"x\"}; print(LOCAL.‸a);", "LOCAL.a: vector<string>"),
        ("local n = TAG.n; print(‸n); broken(;", "local n: mixed"),
    ]);
}

#[test]
fn a_function_has_the_types_that_it_is_called_with() {
    check(&[
        (
            "‸receipt({\"a\"}, 1);",
            "Receipt(wares: vector<string>, tip: int) -> int | What a customer owes.\nPies only.",
        ),
        ("g(1); g(\"a\");\n[FUNCTION g(x)]\nreturn ‸x;", "local x: int or string"),
        ("fib(9);\n[FUNCTION ‸fib(n)]\nreturn n < 2 ? n : fib(n - 1) + fib(n - 2);", "fib(n: int) -> int"),
        ("\n[FUNCTION uncalled(‸x)]\nreturn x;", "local x: mixed"),
        ("e_guard->‸greet(\"a\");", "e_guard::Greet(who: int or string) -> string"),
    ]);
}

#[test]
fn other_names_have_their_values_and_their_help() {
    check(&[
        ("print(‸price_pie);", "Price_Pie: int = 9 | In gold."),
        ("print(AÑ‸O);", "año: int = 18 // 012"),
        ("print(‸loot);", "loot: int = {2 9}"),
        ("print(‸i_pie);", "[ITEMDEF i_pie] | An eel pie."),
        ("print(\"i_‸pie\");", "[ITEMDEF i_pie]"),
        ("print(i_pie.‸name);", "name: string = \"pastel de anguila 🥧\" | Its name."),
        ("print(‸SRC);", "SRC: object or null | The character who caused the event."),
        ("print(SRC.‸baseid);", "baseid: string | It can only be read."),
        ("‸rescount(i_pie);", "rescount(itemdef: string) -> int"),
        ("print(SRC.p.‸y);", "y: int | Entry 1"),
        ("print(TAG0.‸warmth);", "TAG.warmth: mixed | saved"),
        ("print(‸TAG0.warmth);", "TAG0.name | reads 0"),
        ("print(‸010);", "int = 16 // 0x10 | leading zero"),
        ("\n[EVENTS e]\nON @D‸Click { }", "ON @DClick | double-clicked"),
        ("\n[EVENTS e]\nON ‸@DClick { }", "ON @DClick"),
        ("\n[EVE‸NTS e]", "[EVENTS] | Triggers"),
        ("print(\"‸hits\"); ", ""),
        ("// ‸hits", ""),
        ("print(‸unknown);", ""),
    ]);
}

#[test]
fn an_operator_tells_what_its_cell_does() {
    check(&[
        ("print(\"abc\" ‸- 1);", "string - int -> string | Drop the last N characters."),
        ("local s = \"a,b\"; print(s‸/\",\");", "string / string -> vector<string> | Split at it"),
        ("print(1 + 2 ‸* 0.5);", "int * float -> float | The `int` counts as a float."),
        ("local v = {1}; v ‸+= 2;", "vector<int> + int -> vector<int> | Append."),
        ("local v = {\"a\"}; v[0] ‸*= 2;", "string * int -> string | Repeat."),
        ("local n = 1; n‸++;", "int + int -> int | Sum."),
        ("print(ARGS ‸!= \"a\");", "string != string -> bool | The opposite of: same text, ignoring case."),
        ("print(ARGS ‸< \"a\");", "string < string -> bool | Compares lengths."),
        (
            "print(TAG.a ‸% \"x\");",
            "mixed % string -> string or vector<string> | - `string % string`: fill the first `%s`",
        ),
        ("print(SRC ‸* 0.5);", "(object or null) * float -> float"),
        ("print(0.5 ‸/ \"a\");", "float / string | not defined"),
        ("\n[DEFNAME d]\nrule = \"-\" ‸* 9;", "string * int -> string | Repeat."),
        ("print(1 ‸&& 2);", "a && b -> bool"),
    ]);
}

#[test]
fn is_plain_for_an_editor_that_shows_no_markdown() {
    let mut editor = Editor::without_folder(Folder::new());
    let params = editor.write("a.tscp", "[FUNCTION f]\nprint(\"😀\", SE‸RV);");
    let hover = editor.request("textDocument/hover", params);
    assert_eq!(hover["contents"], json!({ "kind": "plaintext", "value": "SERV: object or null\n\nThe shard itself." }));
    assert_eq!(editor.excerpt("a.tscp", &hover["range"]), "2:SERV");
}
