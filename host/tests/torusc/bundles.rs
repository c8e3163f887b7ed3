//! Building bundles, and refusing bad ones.

use std::fs;

use crate::Folder;

const SCRIPT: &str = "print(\"one\");\nprint(1 / lengthOf ARGS);";

fn built() -> (Folder, Vec<u8>) {
    let folder = Folder::with_main(SCRIPT);
    folder.torusc("build main.tscp -o main.tbc").prints("");
    let bundle = fs::read(folder.path("main.tbc")).unwrap();
    (folder, bundle)
}

#[test]
fn a_bundle_runs_without_its_sources_and_keeps_their_lines() {
    let folder = Folder::new().with("any-name", built().1);
    let outcome = folder.torusc("run any-name");
    outcome.fails(1, "at main.tscp:3 in main");
    assert_eq!(outcome.stdout, "one\n");
    assert!(folder.torusc("disasm any-name").stdout.contains("main"));
}

#[test]
fn the_same_scripts_give_the_same_bytes_from_anywhere() {
    let folder = Folder::new().with("elsewhere/main.tscp", format!("[FUNCTION main]\r\n{SCRIPT}"));
    folder.torusc("build elsewhere -o main.tbc").prints("");
    assert_eq!(fs::read(folder.path("main.tbc")).unwrap(), built().1);
}

#[test]
fn a_damaged_bundle_is_refused() {
    let (_, bundle) = built();
    let run = |bytes: &[u8]| Folder::new().with("main.tbc", bytes).torusc("run main.tbc");
    let changed = |at: usize| [&bundle[..at], &[bundle[at] ^ 0x40], &bundle[at + 1..]].concat();
    run(&bundle[..bundle.len() - 1]).fails(2, "damaged");
    run(&changed(bundle.len() / 2)).fails(2, "damaged");
    run(&changed(8)).fails(2, "needs a newer");
    run(b"").fails(2, "not a bundle");
}

#[test]
fn a_failed_build_leaves_the_old_bundle_and_no_litter() {
    let (folder, bundle) = built();
    let folder = folder.with("main.tscp", "[FUNCTION main]\nprint(+);");
    folder.torusc("build main.tscp -o main.tbc").fails(1, "E0101");
    assert_eq!(fs::read(folder.path("main.tbc")).unwrap(), bundle);
    assert_eq!(fs::read_dir(folder.path(".")).unwrap().count(), 2);
}

#[test]
fn slips_on_the_command_line_destroy_nothing() {
    let (folder, _) = built();
    folder.torusc("build main.tscp -o main.tscp").fails(2, "is a script");
    folder.torusc("build main.tbc -o other.tbc").fails(2, "is a bundle");
    folder.torusc("build main.tscp -o absent/main.tbc").fails(2, "cannot write absent/main.tbc");
    folder.torusc("check main.tscp").prints("");
}

#[test]
fn a_bundle_of_version_1_still_runs() {
    let folder = Folder::new().with("old.tbc", include_bytes!("released/version-1.tbc"));
    let expected = r#"{15, 11, 26, 6, 1, 0, 15, 15, 52, 3, 3, 169, -13, 4}
{5.5, -2.5, 6.0, 0.375, -1.5, 2.0, 1, true}
{"abc1", "ab", "abcabc", {"a", "c"}, "abc!", true, {"x", "y", "abc"}, {"y"}, {"x", "y", "z"}, "bc"}
k {1, 7} {8, 2, 8} {4, 4}
8 hail Ann two 3 {"A"}
"#;
    for jit in ["off", "always"] {
        folder.torusc(&format!("run old.tbc --jit {jit}")).prints(expected);
    }
}

#[test]
fn a_bundle_of_version_2_still_runs() {
    let folder = Folder::new().with("old.tbc", include_bytes!("released/version-2.tbc"));
    let expected = "{5, 2, 3, -1, 9, 81} {48, 88, 55, 24}\n{\"c\", 2, false, true}\n";
    for jit in ["off", "always"] {
        folder.torusc(&format!("run old.tbc --jit {jit}")).prints(expected);
    }
}

#[test]
fn a_bundle_of_version_3_still_runs() {
    let folder = Folder::new().with("old.tbc", include_bytes!("released/version-3.tbc"));
    let expected = "{14, 1, 5, 52, 2} {10, 3, 14, 3, 17, 2, 1, 2, 1, 4}\ntrue   int|2\n";
    for jit in ["off", "always"] {
        folder.torusc(&format!("run old.tbc --jit {jit}")).prints(expected);
    }
}

#[test]
fn a_bundle_of_version_4_still_runs() {
    let folder = Folder::new().with("old.tbc", include_bytes!("released/version-4.tbc"));
    for jit in ["off", "always"] {
        folder.torusc(&format!("run old.tbc --jit {jit}")).prints("Ann has 12 gold* 3 has %d gold!\n");
    }
}
