//! `torusd test`: each `TEST` block in a world of its own.

use std::fmt::Write as _;
use std::io::{self, Write as _};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{fs, slice};

use anyhow::{Context, Result, anyhow, bail, ensure};
use torus_compiler::tools::{self, Coverage, Progress};
use torus_compiler::{Compilation, Format, Sources};
use torus_terrain::Terrain;
use torus_vm::{Fault, Limits, Program};

use crate::config::{self, Config};
use crate::{Game, World, shard};

/// A test and all that it sets off share one limit. It is in steps, so that it is the same on every machine.
const MOST_STEPS: u64 = 200_000_000;
const COVERAGE_FILE: &str = "lcov.info";

#[derive(clap::Args)]
#[command(override_usage = "torusd test [OPTIONS] <DIR> [FILTER]")]
pub(super) struct Arguments {
    /// The shard's folder, or a folder of scripts
    #[arg(required_unless_present = "coverage")]
    dir: Option<PathBuf>,
    /// Run only the tests that have this in their name or their file's
    filter: Option<String>,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Also write which lines of script ran, as lcov [default: lcov.info]
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = COVERAGE_FILE)]
    coverage: Option<PathBuf>,
    /// How to show mistakes and failures
    #[arg(long, value_enum, default_value_t)]
    format: Report,
    /// The seed of each test's dice
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum Report {
    /// With their lines of script
    #[default]
    Human,
    /// Also as annotations for GitHub Actions
    Github,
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
    pub(super) fn execute(mut self) -> Result<String> {
        let (junit, folder) = (self.junit.clone(), self.take_folder()?);
        let tested = folder.clone();
        let verdicts = shard::on_world_thread(move || self.run_all(&tested))?;
        let failed = verdicts.iter().filter(|verdict| verdict.failure.is_some()).count();
        if let Some(file) = junit {
            let xml = junit_xml(&folder, &verdicts, failed);
            fs::write(&file, xml).with_context(|| format!("cannot write {}", file.display()))?;
        }
        let summary = format!("{} passed, {failed} failed", verdicts.len() - failed);
        ensure!(failed == 0, summary);
        Ok(summary)
    }

    /// In `--coverage DIR [FILTER]`, the option has taken the folder for its file.
    fn take_folder(&mut self) -> Result<PathBuf> {
        let is_folder = |path: &Option<PathBuf>| path.as_ref().is_some_and(|path| path.is_dir());
        if self.filter.is_none() && is_folder(&self.coverage) && !is_folder(&self.dir) {
            self.filter = self.dir.take().map(|filter| filter.to_string_lossy().into_owned());
            self.dir = self.coverage.replace(COVERAGE_FILE.into());
        }
        self.dir.take().context("name a folder to test: torusd test DIR --coverage [FILE]")
    }

    fn run_all(&self, folder: &Path) -> Result<Vec<Verdict>> {
        let has_settings = folder.join(config::FILE_NAME).exists();
        let config = if has_settings { Config::load(folder)? } else { Config::default() };
        let scripts = Some(folder.join(shard::SCRIPTS)).filter(|it| it.exists()).unwrap_or(folder.into());
        let sources = Sources::load(slice::from_ref(&scripts), config.script_encoding)?;
        let mut coverage = Coverage::default();
        let program = self.compile(&sources, &mut coverage)?;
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
            let progress = Progress::start(format!("running {name}"));
            let fault = coverage.measure(|| game.run_test(test)).err();
            drop(progress);
            let failure = fault.as_ref().map(|fault| (fault.message().into(), explain(fault, &sources)));
            // The verdict stands, even if nobody reads it.
            _ = match &failure {
                None => writeln!(io::stdout(), "ok      {name}"),
                Some((_, report)) => writeln!(io::stdout(), "FAILED  {name}\n{report}"),
            };
            if let Some(fault) = fault.filter(|_| self.format == Report::Github)
                && let Some(frame) = fault.trace().first()
            {
                let title = format!("test failed: {name}");
                _ = writeln!(io::stdout(), "{}", tools::annotation(&sources, frame, &title, &fault.to_string()));
            }
            verdicts.push(Verdict { name: name.into(), file, took: started.elapsed(), failure });
        }
        if let Some(filter) = self.filter.as_ref().filter(|_| verdicts.is_empty()) {
            bail!("no TEST block in {} has {filter:?} in its name", scripts.display());
        }
        if let Some(file) = &self.coverage {
            fs::write(file, coverage.lcov(&sources)).with_context(|| format!("cannot write {}", file.display()))?;
            let (ran, all) = coverage.lines(&sources);
            _ = writeln!(io::stdout(), "{ran} of {all} lines ran; see {}", file.display());
        }
        Ok(verdicts)
    }

    fn compile(&self, sources: &Sources, coverage: &mut Coverage) -> Result<Program> {
        let Compilation { program, diagnostics } = Progress::during("compiling", || match self.coverage {
            Some(_) => coverage.compile(sources),
            None => torus_compiler::compile(sources, torus_compiler::Options::default()),
        });
        _ = torus_compiler::render(&diagnostics, sources, tools::stderr_format(), &mut io::stderr());
        if self.format == Report::Github {
            _ = torus_compiler::render(&diagnostics, sources, Format::Github, &mut io::stdout());
        }
        program.ok_or_else(|| anyhow!("the scripts do not compile"))
    }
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
