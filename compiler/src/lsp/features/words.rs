//! The words that belong to the language itself, and so are in no table of the library's.

use crate::syntax::ast::BlockKind;

/// A word, how it is used, and a line of help.
pub(super) type Word = (&'static str, &'static str, &'static str);

pub(super) const TAG: Word = ("TAG", "TAG.name", "A value that is kept with the object, and saved. Null when unset.");
pub(super) const TRAIT: Word =
    ("TRAIT", "TRAIT.name", "A setting of a definition, for scripts to read. Null when unset.");

/// Those that may follow an object and a dot.
pub(super) const OF_OBJECTS: &[Word] = &[
    TAG,
    ("TAG0", "TAG0.name", "A `TAG` that reads 0 when unset."),
    ("CTAG", "CTAG.name", "A value that lasts as long as the player's connection. Null when unset."),
    ("CTAG0", "CTAG0.name", "A `CTAG` that reads 0 when unset."),
    TRAIT,
];

pub(super) const OF_CODE: &[Word] = &[
    ("VAR", "VAR.name", "A value for the whole shard, which is saved. Null when unset."),
    ("VAR0", "VAR0.name", "A `VAR` that reads 0 when unset."),
    ("LOCAL", "LOCAL.name", "A variable that needs no declaration, and lives to the end of the call."),
    ("ARGV", "ARGV[index]", "An argument of this call, or null past the last."),
    ("clear", "clear(place)", "Unsets a tag, a variable or a table's key."),
    ("call_other", "call_other(object, method, arguments...)", "As `object->method(arguments)`, by the method's name."),
    ("ARRAY_PUSH", "ARRAY_PUSH(place, value)", "Adds one entry at the end, even if it is itself a collection."),
    ("ARRAY_INSERT", "ARRAY_INSERT(place, index, value)", "Adds one entry before that index."),
    ("ARRAY_REMOVE", "ARRAY_REMOVE(place, index)", "Removes that entry."),
    ("ARRAY_CLEAR", "ARRAY_CLEAR(place)", "Removes every entry."),
    ("ARRAY_LENGTH", "ARRAY_LENGTH(place)", "The number of entries; 0 for null."),
];

pub(super) const OF_VALUES: &[Word] = &[
    ("DEF", "DEF.name", "A defname, even where something else has its name."),
    ("DEF0", "DEF0.name", "A defname, or 0 if there is none."),
];

pub(super) const VALUE_KEYWORDS: &[&str] = &["true", "false", "null", "not", "and", "or", "xor"];
pub(super) const STATEMENT_KEYWORDS: &[&str] =
    &["if", "elseif", "else", "while", "for", "break", "continue", "return", "local"];

pub(super) fn find(word: &str) -> Option<&'static Word> {
    [OF_OBJECTS, OF_CODE, OF_VALUES].into_iter().flatten().find(|(name, ..)| name.eq_ignore_ascii_case(word))
}

pub(super) fn block_help(kind: BlockKind) -> &'static str {
    match kind {
        BlockKind::Resources => "More files to load, one a line, found beside this file or one folder up.",
        BlockKind::Defname | BlockKind::Typedefs => "Named values.",
        BlockKind::Function => "A function. The header may list its parameters.",
        BlockKind::Test => "Statements that `torusd test` runs.",
        BlockKind::Dialog => "Statements that draw a window for a player.",
        BlockKind::ButtonEvents => "What the buttons of the dialog of this name do.",
        BlockKind::Events => "Triggers and methods that objects and regions can be given.",
        BlockKind::Typedef => "The triggers and methods of every item of a type.",
        BlockKind::Itemdef => "A kind of item: its settings, triggers and methods.",
        BlockKind::Chardef => "A kind of character: its settings, triggers and methods.",
        BlockKind::Areadef => "A region of the map: its settings and triggers.",
        BlockKind::Book => "The pages of a book.",
    }
}
