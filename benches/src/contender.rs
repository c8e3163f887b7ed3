//! The programs that run a workload.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

/// The one that was built with this program, which is in the folder `examples` beside it.
pub(crate) fn torusc() -> Result<PathBuf, String> {
    std::env::current_exe().map(|own| own.with_file_name("../torusc")).map_err(|error| error.to_string())
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Contender {
    LuaJit,
    Torus,
    Rust,
    Lua54,
    Interpreter,
}

impl Contender {
    pub(crate) const ALL: [Self; 5] = [Self::LuaJit, Self::Torus, Self::Rust, Self::Lua54, Self::Interpreter];

    /// Runs a workload once, and gives the time from start to exit with what it printed.
    pub(crate) fn run(self, workload: &str) -> Result<(Duration, String), String> {
        let mut command = self.command(workload)?;
        let started = Instant::now();
        let output = command.output().map_err(|error| format!("cannot run {command:?}: {error}"))?;
        let elapsed = started.elapsed();
        if !output.status.success() {
            return Err(format!("{command:?} failed: {}", String::from_utf8_lossy(&output.stderr)));
        }
        Ok((elapsed, String::from_utf8_lossy(&output.stdout).trim().into()))
    }

    fn command(self, workload: &str) -> Result<Command, String> {
        let own = std::env::current_exe().map_err(|error| error.to_string())?;
        let torusc = torusc()?;
        let file = |extension| Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("workloads/{workload}.{extension}"));
        let (program, arguments, input): (PathBuf, &[&str], _) = match self {
            Self::LuaJit => ("luajit".into(), &[], file("lua")),
            // Where integer division matters, Lua 5.4 has a twin of its own, since LuaJIT lacks `//`.
            Self::Lua54 => ("lua5.4".into(), &[], Some(file("54.lua")).filter(|it| it.exists()).unwrap_or(file("lua"))),
            Self::Torus => (torusc, &["run"], file("tscp")),
            Self::Interpreter => (torusc, &["run", "--jit", "off"], file("tscp")),
            Self::Rust => (own, &["twin"], workload.into()),
        };
        let mut command = Command::new(program);
        command.args(arguments).arg(input);
        Ok(command)
    }
}
