//! One mistake is one error, and the parser goes on to find the next.

use crate::{Script, snapshot, text};

/// Each line has exactly one mistake.
const STATEMENTS: &str = r#"
print("one")
print(1 + );
local x = (1 + 2;
print(1, 2));
print(ARGV[1);
local v = {1, 2;
if ARGS > 1 { print(1); } else { print(2); }
if (ARGS) && (ARGS) { print(1); }
if (ARGS { print(1); }
if (ARGS) print(1);
if (ARGS => 3) { }
if (ARGS) { } else (ARGS) { }
if (ARGS == "open) { print(1); }
iff (ARGS) { print(1); } else { print(2); }
while (ARGS);
for (i = 1, 10) { }
for (i in ) { print(i); }
var q = 3;
local if = 3;
retrun 5;
say "hello";
VAR.x = [1, 2];
VAR.x = .5;
VAR.x = 12ab;
VAR.x = ARGS ? 1;
VAR.x = (object) SELF;
VAR.x = "say "hi" now";
VAR.x = 1 VAR.y = 2;
VAR.x = 'a';
VAR.x = 2 – 1;
VAR.;
# a comment
ON @Create { print(1); }
"#;

const MEMBERS: &str = r#"
name = "loaf"
id = ;
color 5;
inherit 5;
ON Click { print(1); }
@Step { print(1); }
if (ARGS) { print(1); }
function f( { print(1); }
ON @Create { print(1);
ON @Create { print(1); } print(2); }
ON @Create print(1);
"#;

const HEADERS: &str = r#"
[FUNCTION]
[FUNCTION two words]
[FUNCTION open
FUNCTION f(a)]
TEST "a [b"] // c
[FUNCTION f(a b)]
[FUNCTION f(a,)]
[FUNCTOIN f]
[SPELL s_heal]
[ITEMDEF 0eed]
[ITEMDEF i_a(x)]
[DIALOG d_a BUTTON]
"#;

/// Puts each mistake on line 2 of a script, and another, which must also be found, after it.
fn check(name: &str, mistakes: &str, before: &str, after: &str) {
    let mut messages = String::new();
    for mistake in mistakes.trim().lines() {
        let diagnostics = Script::new(format!("{before}\n{mistake}\n{after}")).diagnostics();
        let lines: Vec<_> = diagnostics.iter().map(|diagnostic| diagnostic["line"].as_u64().unwrap()).collect();
        assert_eq!(lines, [2, 4], "{mistake}: {diagnostics:#?}");
        let first = &diagnostics[0];
        messages +=
            &format!("{mistake}\n    {} {}: {}\n", first["column"], text(first, "code"), text(first, "message"));
        messages
            .extend(first["help"].as_array().unwrap().iter().map(|help| format!("    {}\n", help.as_str().unwrap())));
    }
    snapshot(name, before, &messages);
}

#[test]
fn mistakes_in_statements() {
    check("mistakes-in-statements", STATEMENTS, "[FUNCTION main]", "print(1);\nprint(*);");
}

#[test]
fn mistakes_in_members() {
    check("mistakes-in-members", MEMBERS, "[ITEMDEF i_bread]", "ON @Timer {\nprint(*); }");
}

#[test]
fn mistakes_in_headers() {
    check("mistakes-in-headers", HEADERS, "// Headers", "[FUNCTION next]\nprint(*);");
}

#[test]
fn indentation_shows_which_brace_is_unpaired() {
    let lost = "while (ARGS) {\n    if (ARGS) {\n        print(1);\n    print(2);\n}";
    assert_eq!(Script::with_main(lost).codes(), ["3:E0103"]);
    let extra = "while (ARGS) {\n    print(1);\n    }\n    print(2);\n}";
    assert_eq!(Script::with_main(extra).codes(), ["4:E0103"]);
    let before_else = "if (ARGS) {\n    print(1);\nelse {\n    print(2);\n}";
    assert_eq!(Script::with_main(before_else).codes(), ["2:E0103"]);
    let never_opened = "if (ARGS)\n    print(1);\n    print(2);\n} else {\n    print(3);\n}";
    assert_eq!(Script::with_main(never_opened).codes(), ["2:E0101"]);
}

#[test]
fn the_name_of_a_block_of_an_unknown_kind_draws_no_more_errors() {
    let script = "[SPELL s_heal]\nMANAUSE=4\n[FUNCTION main]\nprint(s_heal, s_heal.manause, s_heal(1));\n\
                  [EVENTS e]\ninherit s_heal;";
    assert_eq!(Script::new(script).codes(), ["1:E0109"]);
}

#[test]
fn what_a_broken_statement_declares_draws_no_more_errors() {
    let script = "[DEFNAME d]\nprice = 1 +;\n[FUNCTION f(a b)]\nlocal x = 1 +;\nprint(x + a);\n\
                  [FUNCTION main]\nprint(price, f(1)[0], unknown);";
    assert_eq!(Script::new(script).codes(), ["2:E0101", "3:E0101", "4:E0101", "7:E0201"]);
}

#[test]
fn a_header_without_its_bracket_still_declares_its_names() {
    let uses = "[FUNCTION main]\nprint(ARGV[0], f(1), i_a, price);\n";
    let blocks = "ITEMDEF i_a]\nid = 1;\n  function f(a)] // one\nreturn ARGV[a];\nDEFNAME]\nprice = 1;\nTEST t]";
    let codes = |script: String| Script::new(script).codes();
    assert_eq!(codes(format!("{blocks}\n{uses}")), ["1:E0109", "3:E0109", "5:E0109", "7:E0109"]);
    assert_eq!(codes(format!("{uses}{blocks}")), ["3:E0109", "5:E0109", "7:E0109", "9:E0109"]);
    assert!(Script::with_main("local test = 0;\nprint({1}[\ntest]\n);").codes().is_empty());
}

#[test]
fn blocks_of_unknown_kinds_do_not_redefine_one_another() {
    let script = "[SPELL 1]\n[SKILL 1]\n[SPELL heal]\n[SKILL heal]\n[DEFNAME]\nheal = 1;";
    assert_eq!(Script::new(script).codes(), ["1:E0109", "2:E0109", "3:E0109", "4:E0109"]);
}

#[test]
fn the_name_of_a_test_may_hold_brackets() {
    assert!(Script::new(r#"[TEST "v[0] is \"]\""] // "a]""#).codes().is_empty());
}
