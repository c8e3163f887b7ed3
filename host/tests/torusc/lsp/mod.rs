//! `torusc lsp` as an editor meets it: the real binary, over its real protocol.
//!
//! In a test's text, `‸` is the cursor.

mod completion;
mod diagnostics;
mod editor;
mod formatting;
mod hover;
mod navigation;
mod projects;
mod protocol;
mod rename;

use editor::Editor;
use serde_json::{Value, json};

use crate::{Folder, text};

/// Two files that have something of everything, with characters of every width before most of it.
const BAKERY: &str = r#"[DEFNAME Prices]
Price_Pie = 9; // In gold.
año = 012;
loot = {2 9};

// What a customer owes.
// Pies only.
[FUNCTION Receipt(wares, int tip)]
local Total = lengthOf(wares) * price_pie;
return /* é😀 */ total + tip;

[EVENTS e_guard]
function Greet(who) { return "Halt, " + who; }

// An eel pie.
[ITEMDEF i_pie]
id = 01041;
name = "pastel de anguila 🥧";
TAG.warmth = 3;
TRAIT.filling = 2;

[DIALOG d_menu(title)]
dtext(0, 0, 0, title);
"#;

const SHOP: &str = r#"[EVENTS e_captain]
inherit "E_Guard";
applies = "players";
function greet(who) { return "¡" + ::GREET(who); }
ON @Speech {
    say("😀 Привет" + RECEIPT({"eel"}, 1) + prices.PRICE_PIE + DEF.price_pie);
    TAG.warmth += i_pie.TRAIT.filling + SRC.TAG0.Warmth;
    SERV.newitem("i_pie").name = i_pie.name + greet(1) + SRC->greet(2) + AÑO;
    LOCAL.seen = 1; d_menu(LOCAL.Seen + loot);
}

[BUTTONEVENTS d_menu]
ON_BUTTON(1) { timerf(1, receipt, {}, 0); }
"#;

/// A shard with both, of which only the shop is open.
fn shard() -> Editor {
    let mut editor = Editor::in_folder(shard_folder());
    editor.open_saved("scripts/shop.tscp");
    editor
}

fn shard_folder() -> Folder {
    Folder::new().with("torus.toml", "").with("scripts/mi panadería.tscp", BAKERY).with("scripts/shop.tscp", SHOP)
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}
