//! `torusc` as its users meet it: the real binary, on files in a fresh folder.

mod bundles;
mod commands;
mod extremes;
mod formatting;
mod lsp;
mod repl;
mod saved_forms;
mod tools;

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

/// A working directory.
struct Folder(TempDir);

#[derive(Debug)]
struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// One that holds `main.tscp`.
    fn with_script(script: impl AsRef<[u8]>) -> Self {
        Self::new().with("main.tscp", script)
    }

    /// One whose `main.tscp` runs these statements, from line 2.
    fn with_main(statements: &str) -> Self {
        Self::with_script(format!("[FUNCTION main]\n{statements}\n"))
    }

    fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn command<'a>(&self, arguments: impl IntoIterator<Item = &'a str>) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_torusc"));
        command.current_dir(self.0.path()).args(arguments);
        command
    }

    fn torusc_with<'a>(&self, arguments: impl IntoIterator<Item = &'a str>) -> Outcome {
        Outcome::of(self.command(arguments).output().unwrap())
    }

    /// With this on its standard input.
    fn torusc_fed(&self, command_line: &str, input: impl AsRef<[u8]>) -> Outcome {
        fs::write(self.path("input"), input).unwrap();
        let input = fs::File::open(self.path("input")).unwrap();
        Outcome::of(self.command(command_line.split_whitespace()).stdin(input).output().unwrap())
    }

    fn torusc(&self, command_line: &str) -> Outcome {
        self.torusc_with(command_line.split_whitespace())
    }

    /// The diagnostics of `check` with these arguments.
    fn check(&self, arguments: &str) -> Vec<Value> {
        let outcome = self.torusc(&format!("check --format json {arguments}"));
        let diagnostics: Vec<Value> = outcome.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        let has_error = diagnostics.iter().any(|diagnostic| diagnostic["severity"] == "error");
        assert_eq!((outcome.status, outcome.stderr.as_str()), (i32::from(has_error), ""));
        diagnostics
    }

    /// The line and the code of each diagnostic of `main.tscp`, as in `2:E0101`.
    fn codes(&self) -> Vec<String> {
        let brief = |diagnostic: &Value| format!("{}:{}", diagnostic["line"], text(diagnostic, "code"));
        self.check("main.tscp").iter().map(brief).collect()
    }
}

impl Outcome {
    fn of(output: Output) -> Self {
        let (stdout, stderr) = (String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap());
        let status = output.status.code().unwrap_or_else(|| panic!("torusc was killed: {stderr}"));
        Self { status, stdout, stderr }
    }

    /// It succeeded, and wrote nothing else.
    #[track_caller]
    fn prints(&self, expected: &str) {
        assert_eq!((self.status, self.stdout.as_str(), self.stderr.as_str()), (0, expected, ""));
    }

    #[track_caller]
    fn fails(&self, status: i32, complaint: &str) {
        assert!(self.status == status && self.stderr.contains(complaint), "no `{complaint}` ({status}): {self:#?}");
    }
}

fn text<'a>(diagnostic: &'a Value, field: &str) -> &'a str {
    diagnostic[field].as_str().unwrap()
}
