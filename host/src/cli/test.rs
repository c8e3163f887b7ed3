//! `torusd test`: each `TEST` block in a world of its own.

use std::fmt::Write as _;
use std::io::{self, Write as _};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{fs, slice};

use anyhow::{Context, Result, anyhow, bail, ensure};
use torus_compiler::{Format, Sources};
use torus_terrain::Terrain;
use torus_vm::{Fault, Limits, Program};

use crate::config::{self, Config};
use crate::{Game, World, shard};

/// A test and all that it sets off share one limit. It is in steps, so that it is the same on every machine.
const MOST_STEPS: u64 = 200_000_000;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The shard's folder, or a folder of scripts
    dir: PathBuf,
    /// Run only the tests that have this in their name or their file's
    filter: Option<String>,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// The seed of each test's dice
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
}

struct Verdict {
    name: String,
    file: String,
    took: Duration,
    /// The error, and a report with the lines of script that led to it.
    failure: Option<(String, String)>,
}

impl Arguments {
    /// Gives the summary, which is an error if any test has failed.
    pub(super) fn execute(self) -> Result<String> {
        let (junit, folder) = (self.junit.clone(), self.dir.clone());
        let verdicts = shard::on_world_thread(move || self.run_all())?;
        let failed = verdicts.iter().filter(|verdict| verdict.failure.is_some()).count();
        if let Some(file) = junit {
            let xml = junit_xml(&folder, &verdicts, failed);
            fs::write(&file, xml).with_context(|| format!("cannot write {}", file.display()))?;
        }
        let summary = format!("{} passed, {failed} failed", verdicts.len() - failed);
        ensure!(failed == 0, summary);
        Ok(summary)
    }

    fn run_all(&self) -> Result<Vec<Verdict>> {
        let has_settings = self.dir.join(config::FILE_NAME).exists();
        let config = if has_settings { Config::load(&self.dir)? } else { Config::default() };
        let scripts = Some(self.dir.join(shard::SCRIPTS)).filter(|it| it.exists()).unwrap_or(self.dir.clone());
        let sources = Sources::load(slice::from_ref(&scripts), config.script_encoding)?;
        let program = compile(&sources)?;
        let mut settings = config.game;
        settings.scripts.seed = Some(self.seed);
        settings.scripts.limits = Limits { steps: Some(MOST_STEPS), time: None, ..settings.scripts.limits };

        let filter = self.filter.as_deref().unwrap_or_default().to_lowercase();
        let mut verdicts = Vec::new();
        for (name, test) in program.tests() {
            let file = program.file_of(test).unwrap_or_default().to_owned();
            let file_name = Path::new(&file).file_name().unwrap_or_default().to_string_lossy();
            if ![name, &file_name].iter().any(|it| it.to_lowercase().contains(&filter)) {
                continue;
            }
            let started = Instant::now();
            let game = Game::unstarted(World::default(), Terrain::flat(), program.clone(), settings.clone())?;
            let failure = game.run_test(test).err().map(|fault| (fault.message().into(), explain(&fault, &sources)));
            // The verdict stands, even if nobody reads it.
            _ = match &failure {
                None => writeln!(io::stdout(), "ok      {name}"),
                Some((_, report)) => writeln!(io::stdout(), "FAILED  {name}\n{report}"),
            };
            verdicts.push(Verdict { name: name.into(), file, took: started.elapsed(), failure });
        }
        if let Some(filter) = self.filter.as_ref().filter(|_| verdicts.is_empty()) {
            bail!("no TEST block in {} has {filter:?} in its name", scripts.display());
        }
        Ok(verdicts)
    }
}

fn compile(sources: &Sources) -> Result<Program> {
    let compilation = torus_compiler::compile(sources, torus_compiler::Options::default());
    _ = torus_compiler::render(&compilation.diagnostics, sources, Format::Human, &mut io::stderr());
    compilation.program.ok_or_else(|| anyhow!("the scripts do not compile"))
}

/// The error, and each call that led to it with its line of script.
fn explain(fault: &Fault, sources: &Sources) -> String {
    let mut report = format!("  {}", fault.message());
    for frame in fault.trace() {
        _ = write!(report, "\n  at {}:{} in {}", frame.file, frame.line, frame.function);
        if let Some(line) = sources.source_line(&frame.file, frame.line) {
            _ = write!(report, "\n      {}", line.trim());
        }
    }
    report
}

fn junit_xml(folder: &Path, verdicts: &[Verdict], failed: usize) -> String {
    let seconds = verdicts.iter().map(|verdict| verdict.took).sum::<Duration>().as_secs_f64();
    let totals = format!(r#"tests="{}" failures="{failed}" errors="0" time="{seconds:.3}""#, verdicts.len());
    let mut xml = format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {totals}>\n");
    _ = writeln!(xml, r#"  <testsuite name="{}" {totals}>"#, escape(&folder.to_string_lossy()));
    for Verdict { name, file, took, failure } in verdicts {
        let (name, file, seconds) = (escape(name), escape(file), took.as_secs_f64());
        _ = write!(xml, r#"    <testcase name="{name}" classname="{file}" time="{seconds:.3}">"#);
        if let Some((message, report)) = failure {
            _ = write!(xml, r#"<failure message="{}">{}</failure>"#, escape(message), escape(report));
        }
        xml += "</testcase>\n";
    }
    xml + "  </testsuite>\n</testsuites>\n"
}

/// XML has no way to write most control characters, so they are replaced.
fn escape(text: &str) -> String {
    let is_illegal = |it: char| it < ' ' && !matches!(it, '\n' | '\t') || matches!(it, '\u{fffe}' | '\u{ffff}');
    let text = text.replace(is_illegal, "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
