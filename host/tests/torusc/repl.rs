//! `torusc repl`, with its input from a file.

use crate::Folder;

#[track_caller]
fn check(typed: &str, printed: &str) {
    Folder::new().torusc_fed("repl", typed).prints(printed);
}

#[test]
fn values_are_shown_but_not_those_of_assignments_or_of_calls_that_give_null() {
    check("1 + 2\n\"a\";\n{}\n{2 2}\nVAR.x = 1\nVAR.y\nprint(7) // why\nreturn 5", "3\n\"a\"\n{}\n2\nnull\n7\n5\n");
    check("", "");
}

#[test]
fn locals_and_tags_last() {
    check("local v = {1}, none\nv += 2; LOCAL.n = 3; TAG.t = 4\n{V, LOCAL.N, TAG.t}\nnone", "{{1, 2}, 3, 4}\nnull\n");
    check("float half = 1\nhalf = 3\nhalf / 2\nlocal half = \"½\"\nhalf", "1.5\n\"½\"\n");
    check("bytes b\nvector<string> v\nobject o\nlengthOf(b) + lengthOf(v)\no", "0\nnull\n");
}

#[test]
fn blocks_last_and_are_replaced() {
    let folder = Folder::with_script("[FUNCTION twice(n)]\nreturn n * 2;\n[DEFNAME prices]\npie = 9;");
    let typed = "[FUNCTION bill]\nreturn twice(pie);\n\nbill()\n[FUNCTION Twice(n)]\nreturn n * 20;\n\nbill()\n\
        :reset\ntwice(1)\n:quit\n1";
    folder.torusc_fed("repl main.tscp", typed).prints("18\n180\n2\n");
}

#[test]
fn an_unfinished_entry_takes_more_lines() {
    check("for (n in {1,\r\n2}) {\r\n\r\nprint(n);\r\n}\r\n1 + /* a\nb */ 2 *\n3", "1\n2\n7\n");
}

#[test]
fn a_mistake_changes_no_local_and_ends_nothing() {
    let typed = b"int n = 1\nn = \"a\"\nn = 2; local m = n / VAR0.zero\nm\n[FUNCTION f]\nnonsense;\n\nf()\n\"open(\n\
        \xFF\n:nope\nwhile (true) {}\nif (n) { return 8; } int late\nn\n(1";
    let outcome = Folder::new().torusc_fed("repl --fuel 1000", typed);
    for complaint in ["must be int", "by zero\n  at <repl>:1", "`m`", "`nonsense`", "`f`", "`:nope`", "fuel", "E0103"] {
        outcome.fails(0, complaint);
    }
    assert_eq!(outcome.stdout, "8\n1\n");
}

#[test]
fn a_warning_is_given_once() {
    let outcome = Folder::new().torusc_fed("repl", "[FUNCTION f]\nlocal idle;\n\n1\n2");
    assert_eq!((outcome.stderr.matches("is unused").count(), &*outcome.stdout), (1, "1\n2\n"));
}

#[test]
fn without_a_terminal_no_history_is_written() {
    let folder = Folder::new().with("input", "1\n");
    let input = std::fs::File::open(folder.path("input")).unwrap();
    let output = folder.command(["repl"]).env("XDG_STATE_HOME", folder.path("state")).stdin(input).output().unwrap();
    assert_eq!((&*output.stdout, folder.path("state").exists()), (&b"1\n"[..], false));
}

#[test]
fn a_command_without_its_colon_gets_a_hint_unless_it_is_a_name() {
    Folder::new().torusc_fed("repl", "exit").fails(0, "type :exit");
    check("local exit = 2\nexit", "2\n");
}
