//! Input that is huge or deep gets an answer, and never a crash.

use crate::{Folder, text};

/// A name, and statements that print 1 from as deep as they are told.
type Shape = (&'static str, fn(usize) -> String);

fn wrapped(open: &str, inside: &str, close: &str, depth: usize) -> String {
    format!("{}{inside}{}", open.repeat(depth), close.repeat(depth))
}

fn printed(open: &str, inside: &str, close: &str, depth: usize) -> String {
    format!(
        "local n = lengthOf ARGS + 1, v = {{n, n}};\nprint({}); // allow(unused-local)",
        wrapped(open, inside, close, depth)
    )
}

const NESTED: [Shape; 6] = [
    ("brackets", |depth| printed("(", "n", ")", depth)),
    ("calls", |depth| printed("abs(", "n", ")", depth)),
    ("indexes", |depth| printed("v[", "n", "]", depth)),
    ("dice", |depth| printed("{n ", "n", "}", depth)),
    ("branches", |depth| wrapped("if (!ARGS) {\n", "print(1);", "}\n", depth)),
    ("loops", |depth| wrapped("for (;;) {\n", "print(1);", "break; }\n", depth)),
];

const CHAINED: [Shape; 7] = [
    ("products", |length| printed("", "n", " * n", length)),
    ("powers", |length| printed("n ** ", "n", "", length)),
    ("signs", |length| printed("- ", "n", "", length)),
    ("logic", |length| printed("", "n", " && n", length).replace(");", " ? 1 : 0);")),
    ("conditionals", |length| printed("n ? ", "n", " : 0", length)),
    ("assignments", |length| printed("n = ", "1", "", length)),
    ("functions", |length| printed("abs ", "n", "", length)),
];

fn check_limit(shapes: &[Shape], within: usize, beyond: [usize; 2]) {
    for (name, shape) in shapes {
        let outcome = Folder::with_main(&shape(within)).torusc("run main.tscp");
        assert_eq!((outcome.status, outcome.stdout.as_str()), (0, "1\n"), "{name}: {}", outcome.stderr);
        for size in beyond {
            let codes = Folder::with_main(&shape(size)).codes();
            assert!(codes.len() == 1 && codes[0].ends_with("E0112"), "{size} {name}: {codes:?}");
        }
    }
}

#[test]
fn nesting_has_a_limit() {
    check_limit(&NESTED, 255, [257, 30_000]);
}

#[test]
fn chains_have_a_limit() {
    check_limit(&CHAINED, 9_998, [10_002, 30_000]);
}

#[test]
fn a_mistake_at_the_bottom_of_a_deep_expression_is_one_error() {
    let chain = wrapped("- ", &format!("({} +)", ["1"; 4000].join(" + ")), "", 4000);
    for expression in [chain, wrapped("{a (", "+", ")}", 120), wrapped("a ? f(", "", "", 250)] {
        assert_eq!(Folder::with_main(&format!("print({expression});")).codes().len(), 1);
    }
}

#[test]
fn flat_things_have_no_limit() {
    let entries = format!("print(lengthOf {{{}}});", "-1, ".repeat(30_000));
    let text = format!("print(lengthOf \"{}\");", "é\\n".repeat(15_000));
    let branches = format!("{} {{ print(30000); }}", "if (ARGS) { return; } else ".repeat(12_000));
    let statements = format!("local n = 0;\n{}print(n);", "n++;\n".repeat(30_000));
    for script in [entries, text, branches, statements] {
        Folder::with_main(&script).torusc("run main.tscp --jit off").prints("30000\n");
    }
}

#[test]
fn a_flood_of_errors_is_listed_for_tools_and_cut_short_for_people() {
    let folder = Folder::with_main(&"f(+); ".repeat(20_000));
    assert_eq!(folder.codes().len(), 20_000);
    let outcome = folder.torusc("check main.tscp");
    outcome.fails(1, "... and 19500 more");
    assert!(outcome.stderr.len() < 100_000);
}

#[test]
fn a_flood_of_unknown_names_is_not_searched_for_one_by_one() {
    let script = format!("[EVENTS e_base]\n[EVENTS e_heir]\n{}", "inherit e_bsae;\n".repeat(3000));
    let diagnostics = Folder::with_script(script).check("main.tscp");
    let has_suggestion = |at: usize| text(&diagnostics[at], "message").contains("did you mean");
    assert_eq!((diagnostics.len(), has_suggestion(0), has_suggestion(2999)), (3000, true, false));
}
