//! Definitions, references and symbols.

use super::*;

const FILE: &str = "scripts/shop.tscp";

/// As `b2:text` in the bakery and `s2:text` in the shop.
fn places(editor: &Editor, locations: &Value) -> String {
    let brief = |location: &Value| {
        let name = editor.name(text(location, "uri"));
        format!("{}{}", if name == FILE { 's' } else { 'b' }, editor.excerpt(&name, &location["range"]))
    };
    list(locations).iter().map(brief).collect::<Vec<_>>().join(" ")
}

#[test]
fn definitions_are_found_in_any_case_and_in_files_that_are_not_open() {
    let mut editor = shard();
    for (piece, expected) in [
        ("‸RECEIPT(", "b8:Receipt"),
        ("receipt‸, {}", "b8:Receipt"),
        ("‸prices.", "b1:Prices"),
        ("PRICE‸_PIE", "b2:Price_Pie"),
        ("AÑ‸O", "b3:año"),
        ("E_‸Guard", "b12:e_guard"),
        ("::‸GREET", "b13:Greet"),
        ("+ ‸greet(1)", "s4:greet"),
        ("->‸greet", "b13:Greet s4:greet"),
        ("i_pie.‸name", "b18:name"),
        ("\"‸i_pie\"", "b16:i_pie"),
        ("TAG0.‸Warmth", "b19:warmth"),
        ("‸filling", "b20:filling"),
        ("‸d_menu(", "b22:d_menu"),
        ("‸d_menu]", "b22:d_menu"),
        ("LOCAL.‸Seen", "s9:seen"),
        ("::GREET(‸who", "s4:who"),
        ("‸say(", ""),
        ("😀 ‸Привет", ""),
    ] {
        let found = editor.request("textDocument/definition", editor.at(FILE, piece));
        assert_eq!(places(&editor, &found), expected, "{piece}");
    }
}

#[test]
fn references_are_every_use_and_no_namesake() {
    let mut editor = shard();
    for (piece, expected) in [
        ("‸PRICE_PIE", "b2:Price_Pie b9:price_pie s6:PRICE_PIE s6:price_pie"),
        ("‸warmth", "b19:warmth s7:warmth s7:Warmth"),
        ("‸greet(1)", "b13:Greet s4:greet s4:GREET s8:greet s8:greet"),
        ("‸who", "s4:who s4:who"),
        (").‸name", "s8:name"),
    ] {
        let found = editor.request("textDocument/references", editor.at(FILE, piece));
        assert_eq!(places(&editor, &found), expected, "{piece}");
    }
    let mut params = editor.at(FILE, "‸RECEIPT");
    params["context"] = json!({ "includeDeclaration": false });
    let found = editor.request("textDocument/references", params.clone());
    assert_eq!(places(&editor, &found), "s6:RECEIPT s13:receipt");
    assert_eq!(list(&editor.request("textDocument/documentHighlight", params)).len(), 2);
}

#[test]
fn the_outline_nests_members_in_their_blocks() {
    let mut editor = shard();
    let params =
        editor.write(FILE, &format!("{SHOP}[DEFNAME]\nñ = {{1, 2}};\n[TEST \"two words\"]\nbroken(;\n[TEST \"\"]"));
    let blocks = editor.request("textDocument/documentSymbol", params);
    let outline = |symbol: &Value| {
        let whole = editor.excerpt(FILE, &symbol["range"]);
        assert!(whole.contains(editor.excerpt(FILE, &symbol["selectionRange"]).split_once(':').unwrap().1));
        format!("{} {}-{}", text(symbol, "name"), symbol["range"]["start"]["line"], symbol["range"]["end"]["line"])
    };
    let block = |it: &Value| {
        format!("{}: {}", outline(it), list(&it["children"]).iter().map(outline).collect::<Vec<_>>().join(", "))
    };
    assert_eq!(
        list(&blocks).iter().map(block).collect::<Vec<_>>(),
        [
            "e_captain 0-9: applies 2-2, greet 3-3, @Speech 4-9",
            "d_menu 11-12: ON_BUTTON(1) 12-12",
            "DEFNAME 13-14: ñ 14-14",
            "two words 15-16: ",
            "\"\" 17-17: "
        ]
    );
}

#[test]
fn symbols_are_flat_for_a_search_and_for_a_plain_editor() {
    let mut editor = Editor::able_to(shard_folder(), json!({}));
    let locations = |symbols: Value| list(&symbols).iter().map(|symbol| symbol["location"].clone()).collect();
    let found = locations(editor.request("workspace/symbol", json!({ "query": "PIE" })));
    assert_eq!(places(&editor, &found), "b2:Price_Pie b16:i_pie b1:Prices");
    let found = locations(editor.request("textDocument/documentSymbol", editor.place(FILE, 0)));
    assert_eq!(places(&editor, &found), "s1:e_captain s3:applies s4:greet s5:Speech");
}
