//! The codes of reading a script: files, words and syntax.

codes! {
    /// The file is not text, is over 256 MiB, or has bytes that its encoding does not allow.
    Unreadable "E0001" "unreadable" ""

    /// A file that `[RESOURCES]` lists is neither beside the listing file nor one folder up.
    MissingResource "E0002" "missing-resource" r#"
[RESOURCES]
items/bread.tscp
"#

    /// The file is neither UTF-8 nor UTF-16 and no code page was named, so it is read as
    /// Windows-1252. Save it as UTF-8, or name the code page.
    AssumedEncoding "N0001" "assumed-encoding" ""

    /// The text does not follow the grammar. The message says what could have come instead.
    Syntax "E0101" "syntax" r#"
[FUNCTION main]
print(1 + );
"#

    /// A statement or a setting does not end with `;`.
    MissingSemicolon "E0102" "missing-semicolon" r#"
[FUNCTION main]
print("one")
print("two");
"#

    /// A bracket is never closed, or closes nothing.
    UnbalancedBracket "E0103" "unbalanced-bracket" r#"
[FUNCTION main]
if (ARGV[0]) {
    print("yes");
"#

    /// A string does not end on its line, or a `/*` comment never ends.
    Unterminated "E0104" "unterminated" r#"
[FUNCTION main]
print("hello);
"#

    /// A character that has no meaning outside strings and comments.
    StrayCharacter "E0105" "stray-character" r#"
[FUNCTION main]
print(3 × 4);
"#

    /// Text is between curly quotes, as a word processor makes them, or between single quotes.
    /// Strings take straight double quotes.
    WrongQuotes "E0106" "wrong-quotes" r#"
[FUNCTION main]
print(“hello”);
"#

    /// A backslash in a string starts none of `\"`, `\\`, `\n`, `\r`, `\t` and `\u{...}`.
    BadEscape "E0107" "bad-escape" r#"
[FUNCTION main]
print("C:\scripts");
"#

    /// A number has a digit that its base lacks, or does not fit in 64 bits.
    BadNumber "E0108" "bad-number" r#"
[FUNCTION main]
print(9223372036854775808);
"#

    /// A block header is malformed or of an unknown kind, or text comes before the first header.
    BadHeader "E0109" "bad-header" r#"
[FUNCTOIN main]
print("hello");
"#

    /// Braces with blanks between the entries roll dice. They take two entries, the ends of a
    /// range, or pairs of a value and its weight. A collection has commas.
    BadDice "E0110" "bad-dice" r#"
[FUNCTION main]
print({1 2 3});
"#

    /// The block is written in SphereServer's own script language, which Torus does not run. The
    /// message shows the TSCP form.
    SphereSyntax "E0111" "sphere-syntax" r#"
[ITEMDEF i_bread]
ON=@DClick
IF (<SRC.STR> > 10)
    SRC.SYSMESSAGE Hello, <SRC.NAME>
ENDIF
"#

    /// Brackets and blocks are nested more than 256 deep, or one expression is more than 10,000
    /// operators deep. Move a part of it into a local or a function.
    TooDeep "E0112" "too-deep" ""

    /// `0b` with fewer than eight binary digits is hexadecimal, like every number with a leading
    /// zero: `0b10` is 2832. Pad it to eight digits for binary, or write `0x` for hexadecimal.
    ShortBinary "W0101" "short-binary" r#"
[FUNCTION main]
print(0b10);
"#

    /// An `allow(...)` comment names no warning, so it silences nothing.
    UnknownAllowance "W0102" "unknown-allowance" r#"
[FUNCTION main]
print(1); // allow(unused-locals)
"#

    /// A string holds `<SRC.NAME>` or the like. Sphere would put the value there; TSCP does not.
    UnfilledString "W0103" "unfilled-string" r#"
[FUNCTION greet]
SRC.sysmessage("Hello, <SRC.NAME>");
"#
}
