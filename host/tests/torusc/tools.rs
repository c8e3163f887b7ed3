//! Watching, explaining, profiling and help.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

use crate::Folder;

/// Ends the process, also if the test fails.
struct Watcher(Child);

impl Drop for Watcher {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

#[test]
fn watch_checks_again_after_each_kind_of_change() {
    let folder = Folder::new().with("scripts/main.tscp", "[FUNCTION main]\nhelper();");
    let mut watcher = Watcher(folder.command(["check", "--watch", "scripts"]).stderr(Stdio::piped()).spawn().unwrap());
    let mut lines = BufReader::new(watcher.0.stderr.take().unwrap()).lines().map(Result::unwrap);
    let mut expect = |part: &str| {
        let mut report = String::new();
        while !report.contains("watching for changes") {
            report += &lines.next().expect("it goes on watching");
        }
        assert!(report.contains(part), "`{part}` is not in {report}");
    };
    // By renaming, so that no check can see half of it.
    let save = |name: &str, text: &str| {
        fs::write(folder.path("draft"), text).unwrap();
        fs::rename(folder.path("draft"), folder.path(name)).unwrap();
    };
    expect("`helper`");
    save("scripts/list.tscp", "[RESOURCES]\noutside.tscp");
    expect("cannot find `outside.tscp`");
    save("outside.tscp", "[FUNCTION helper]");
    expect("no errors");
    save("outside.tscp", "[FUNCTION helper]\nmistaken;");
    expect("`mistaken`");
    fs::rename(folder.path("scripts"), folder.path("away")).unwrap();
    expect("cannot read scripts");
    fs::remove_file(folder.path("away/list.tscp")).unwrap();
    fs::rename(folder.path("away"), folder.path("scripts")).unwrap();
    expect("`helper`");
    folder.torusc("check --watch absent").fails(2, "cannot read absent");
}

#[test]
fn every_code_is_explained_by_number_and_by_name() {
    let folder = Folder::new();
    let codes = folder.torusc("explain").stdout;
    assert!(codes.contains("E0102 missing-semicolon\n"), "{codes}");
    for (number, name) in codes.lines().map(|line| line.split_once(' ').unwrap()) {
        let explanation = folder.torusc_with(["explain", name]).stdout;
        assert!(explanation.starts_with(number) && explanation.lines().count() > 2, "{explanation}");
    }
    let explanation = folder.torusc("explain w0201").stdout;
    assert!(explanation.contains("[W0201]") && explanation.contains("// allow("), "{explanation}");
    folder.torusc("explain missing-semicolom").fails(2, "did you mean `missing-semicolon`?");
}

const PROFILED: &str = "[FUNCTION main]
local sum = 0;
for (local i = 0; i < 3; i++) { sum += fib(5); }
print(sum, map({1.5, 2.5}, fib));
fail();
[FUNCTION fib(n)]
return n < 2 ? n : fib(n - 1) + fib(n - 2);
[FUNCTION fail]
error(\"enough\");
[FUNCTION idle]
";

#[test]
fn a_profile_counts_calls_by_tier_and_changes_no_result() {
    let folder = Folder::with_script(PROFILED);
    folder.torusc("build main.tscp -o main.tbc").prints("");
    for (arguments, is_native) in [("main.tscp --jit off", false), ("main.tbc --jit always", true)] {
        let (plain, profiled) = ["run", "run --profile"].map(|run| folder.torusc(&format!("{run} {arguments}"))).into();
        assert_eq!((profiled.status, &profiled.stdout), (1, &plain.stdout));
        let table = profiled.stderr.strip_prefix(&plain.stderr).unwrap();
        let rows = table.lines().skip(2).map(|row| Vec::from_iter(row.split_whitespace()));
        let mut calls = Vec::from_iter(rows.map(|row| (row[6], row[2], row[4])));
        calls.sort();
        let on_tier = |(function, calls)| if is_native { (function, "0", calls) } else { (function, calls, "0") };
        assert_eq!(calls, [("fail", "1"), ("fib", "49"), ("main", "1")].map(on_tier), "{table}");
    }
}

#[test]
fn every_command_has_help_and_completions() {
    let folder = Folder::new();
    let help = folder.torusc("--help").stdout;
    let commands = help.lines().skip_while(|line| *line != "Commands:").skip(1).map_while(|it| it.split(' ').nth(2));
    let scripts = ["bash", "zsh", "fish", "powershell"].map(|shell| folder.torusc(&format!("completions {shell}")));
    for command in commands.filter(|command| *command != "help") {
        assert!(folder.torusc(&format!("{command} --help")).stdout.contains(&format!("Usage: torusc {command}")));
        assert!(scripts.iter().all(|script| script.stdout.contains(command)), "{command}");
        assert!(include_str!("../../../docs/torusc.md").contains(&format!("`torusc {command}")), "{command}");
    }
    folder.torusc("--version").prints(concat!("torusc ", env!("CARGO_PKG_VERSION"), "\n"));
}
