//! The commands, their flags and their exit statuses.

use std::io::Read;
use std::process::Stdio;

use serde_json::json;

use crate::{Folder, text};

const UNUSED_LOCAL: &str = "local idle = 1;\nprint(2);";

#[test]
fn run_prints_the_same_on_every_tier() {
    let folder = Folder::with_main("local sum = 0;\nfor (n in {1, 2, 3}) { sum += n; }\nprint(sum);\nreturn 7;");
    for flags in ["", "--jit off", "--jit auto", "--jit always"] {
        folder.torusc(&format!("run main.tscp {flags}")).prints("6\n");
    }
}

#[test]
fn run_names_what_needs_a_world() {
    for (statement, name) in [("print(SRC.name);", "name"), ("SRC.hits = 1;", "hits"), ("SRC.say(\"hi\");", "say")] {
        for jit in ["off", "always"] {
            let complaint = format!("`{name}` is part of the game, and needs a world");
            Folder::with_main(statement).torusc(&format!("run main.tscp --jit {jit}")).fails(1, &complaint);
        }
    }
}

#[test]
fn eval_prints_the_repr() {
    let eval = |arguments: &[&str]| Folder::new().torusc_with(["eval"].iter().chain(arguments).copied());
    eval(&[r#""a,b" / ",""#]).prints("{\"a\", \"b\"}\n");
    eval(&["-2 ** 2", "--jit", "always"]).prints("-4\n");
    eval(&["--jit", "off", "{1, 2} * 3;"]).prints("{3, 6}\n");
    eval(&["print(1) // and a comment"]).prints("1\nnull\n");
    eval(&["1 +"]).fails(1, "<eval>:1:3");
    eval(&[""]).fails(1, "expected a value");
    eval(&["1; 2"]).fails(1, "found `2`");
    eval(&["1 / 0"]).fails(1, "zero");
}

#[test]
fn a_script_error_follows_the_output_and_names_its_calls() {
    let folder = Folder::with_main("print(\"before\");\nshare(0);\n[FUNCTION share(n)]\nreturn 10 / n;");
    let outcome = folder.torusc("run main.tscp");
    outcome.fails(1, "\n  at main.tscp:5 in share\n  at main.tscp:3 in main\n");
    assert_eq!(outcome.stdout, "before\n");
}

#[test]
fn warnings_stay_off_standard_output_and_fail_only_when_denied() {
    let folder = Folder::with_main(UNUSED_LOCAL);
    let outcome = folder.torusc("run main.tscp");
    outcome.fails(0, "W0205");
    assert_eq!(outcome.stdout, "2\n");
    folder.torusc("check main.tscp").fails(0, "0 errors, 1 warning");
    folder.torusc("check main.tscp --deny-warnings").fails(1, "W0205");
    folder.torusc("build main.tscp --deny-warnings -o main.tbc").fails(1, "W0205");
    assert!(!folder.path("main.tbc").exists());
}

#[test]
fn a_comment_allows_a_warning_on_its_line_or_the_next() {
    let script = "local a = 1; // allow(unused-local)\nlocal b = 1;\n// Allow(W0205, short_binary) why\nlocal c = 0b1;";
    assert_eq!(Folder::with_main(script).codes(), ["3:W0205"]);
}

#[test]
fn syntax_only_passes_unknown_names() {
    let folder = Folder::with_main("print(nothing_known);");
    folder.torusc("check --syntax-only main.tscp").prints("");
    folder.torusc("check main.tscp").fails(1, "nothing_known");
}

#[test]
fn json_counts_columns_in_characters() {
    let expected = json!({
        "file": "main.tscp", "line": 2, "column": 16, "end_line": 2, "end_column": 17,
        "severity": "error", "code": "E0101", "name": "syntax", "message": "expected a value, found `)`", "help": [],
    });
    assert_eq!(Folder::with_main("\tprint(\"é😀\" +  );").check("main.tscp"), [expected]);
}

#[test]
fn json_carries_the_suggestion() {
    let diagnostics = Folder::with_main("pirnt(1);").check("main.tscp");
    assert!(text(&diagnostics[0], "message").ends_with("did you mean `print`?"), "{diagnostics:?}");
}

#[test]
fn github_annotations_escape_their_separators() {
    let outcome =
        Folder::new().with("a,b.tscp", "[FUNCTION main]\nprint(% 1);").torusc("check --format github a,b.tscp");
    let expected = "::error file=a%2Cb.tscp,line=2,col=7,endLine=2,endColumn=8,title=E0101 syntax::\
                    expected a value, found `%25`\n";
    assert_eq!((outcome.status, outcome.stdout.as_str()), (1, expected));
}

#[test]
fn a_folder_means_every_script_beneath_it_once() {
    let folder = Folder::new()
        .with("scripts/a.tscp", "[RESOURCES]\nscripts\\deep\\B.TSCP\nextra.txt\n[FUNCTION main]\nprint(b + c);")
        .with("scripts/deep/b.tscp", "[FUNCTION b]\nreturn 1;")
        .with("scripts/notes.txt", "not a script")
        .with("extra.txt", "[RESOURCES]\nscripts/a.tscp\n[DEFNAME more]\nc = 2;");
    for paths in ["scripts", "scripts/a.tscp", "scripts ./scripts/deep/b.tscp"] {
        folder.torusc(&format!("run {paths}")).prints("3\n");
    }
}

#[test]
fn fuel_and_memory_stop_a_script() {
    Folder::with_main("while (true) {}").torusc("run main.tscp --fuel 1000").fails(1, "1000 steps");
    Folder::with_main("print(lengthOf(\"x\" * 9000000));").torusc("run main.tscp --memory 2").fails(1, "2 MiB");
}

#[test]
fn a_seed_repeats_the_dice() {
    let roll = |seed| Folder::new().torusc_with(["eval", "{1 1000000000000}", "--seed", seed]).stdout;
    assert_eq!(roll("1"), roll("1"));
    assert_ne!(roll("1"), roll("2"));
}

#[test]
fn usage_and_io_are_status_two() {
    let folder = Folder::with_main("").with("empty/notes.txt", "");
    folder.torusc("").fails(2, "Usage");
    folder.torusc("check").fails(2, "<PATH>");
    folder.torusc("run main.tscp --jit never").fails(2, "off, auto, always");
    folder.torusc("run main.tscp --encoding klingon").fails(2, "not a known encoding");
    folder.torusc("check absent.tscp").fails(2, "cannot read absent.tscp");
    folder.torusc("check empty").fails(2, "no .tscp file in empty");
}

#[test]
fn running_needs_a_main() {
    Folder::with_script("[FUNCTION other]").torusc("run main.tscp").fails(1, "[FUNCTION main]");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::with_main("while (true) { print(\"again\"); }");
    let mut child = folder.command(["run", "main.tscp"]).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 6]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.as_slice()), (Some(2), &[][..]));
}
