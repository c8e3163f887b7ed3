//! `torusc fmt`, as a command. Its style is tested beside the formatter.

use std::fs;

use crate::Folder;

const UNTIDY: &str = "[FUNCTION main]\nprint( 1+2 ) ;\n";
const TIDY: &str = "[FUNCTION main]\nprint(1 + 2);\n";

fn content(folder: &Folder, name: &str) -> String {
    fs::read_to_string(folder.path(name)).unwrap()
}

#[test]
fn check_shows_the_difference_and_writes_nothing() {
    let folder = Folder::with_script(UNTIDY).with("tidy.tscp", TIDY);
    let outcome = folder.torusc("fmt --check main.tscp tidy.tscp");
    let difference =
        "--- main.tscp\n+++ main.tscp\n@@ -1,2 +1,2 @@\n [FUNCTION main]\n-print( 1+2 ) ;\n+print(1 + 2);\n";
    assert_eq!((outcome.status, &*outcome.stdout, &*content(&folder, "main.tscp")), (1, difference, UNTIDY));
    folder.torusc("fmt .").prints("");
    assert_eq!(content(&folder, "main.tscp"), TIDY);
    folder.torusc("fmt --check .").prints("");
}

#[test]
fn a_file_with_a_syntax_error_is_left_alone_and_the_others_are_formatted() {
    let broken = "[FUNCTION broken]\nprint( 1+ ) ;\n";
    let folder = Folder::with_script(UNTIDY).with("a.tscp", broken).with("z.tscp", "[FUNCTION z]\nunknown( );");
    folder.torusc("fmt .").fails(1, "a.tscp:2:11");
    let contents = ["a.tscp", "main.tscp", "z.tscp"].map(|name| content(&folder, name));
    assert_eq!(contents, [broken, TIDY, "[FUNCTION z]\nunknown();\n"]);
}

#[test]
fn only_the_named_files_are_touched_and_only_if_they_change() {
    let folder = Folder::with_script("[RESOURCES]\nother.tscp\nabsent.tscp\n").with("other.tscp", UNTIDY);
    let long_ago = std::time::SystemTime::UNIX_EPOCH + std::time::Duration::from_secs(1 << 30);
    fs::File::options().write(true).open(folder.path("main.tscp")).unwrap().set_modified(long_ago).unwrap();
    folder.torusc("fmt main.tscp").prints("");
    assert_eq!(folder.path("main.tscp").metadata().unwrap().modified().unwrap(), long_ago);
    assert_eq!(content(&folder, "other.tscp"), UNTIDY);
}

#[test]
fn a_file_that_cannot_be_read_or_written_is_named() {
    let folder = Folder::with_script(UNTIDY).with("locked.tscp", UNTIDY);
    let mut permissions = folder.path("locked.tscp").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(folder.path("locked.tscp"), permissions).unwrap();
    let outcome = folder.torusc("fmt absent.tscp locked.tscp main.tscp");
    outcome.fails(2, "cannot read absent.tscp");
    outcome.fails(2, "cannot write locked.tscp: it is read-only");
    assert_eq!([content(&folder, "locked.tscp"), content(&folder, "main.tscp")], [UNTIDY, TIDY]);
}

#[test]
fn a_dash_formats_standard_input() {
    let folder = Folder::new();
    folder.torusc_fed("fmt -", UNTIDY).prints(TIDY);
    folder.torusc_fed("fmt -", TIDY).prints(TIDY);
    folder.torusc_fed("fmt --check -", TIDY).prints("");
    let refused = folder.torusc_fed("fmt -", "[FUNCTION f]\n1 +;");
    refused.fails(1, "<stdin>:2:4");
    assert_eq!(refused.stdout, "");
}

#[test]
fn huge_and_deep_statements_settle() {
    let wide = format!("x = {{{}}};", "f(1,2),".repeat(5000));
    let long = format!("x = {}1;", "a+".repeat(5000));
    let deep = format!("x = {}1{};", "f(1,{".repeat(100), "})".repeat(100));
    let folder = Folder::with_main(&[wide, long, deep].concat());
    folder.torusc("fmt .").prints("");
    folder.torusc("fmt --check .").prints("");
}

#[test]
fn the_default_scripts_are_formatted() {
    Folder::new().torusc_with(["fmt", "--check", concat!(env!("CARGO_MANIFEST_DIR"), "/scripts")]).prints("");
}
