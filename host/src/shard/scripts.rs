//! Where a shard's program comes from, and loading it again when that changes.

use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{fs, slice, thread};

use anyhow::{Context, Result, anyhow};
use parking_lot::Mutex;
use torus_compiler::tools::Progress;
use torus_compiler::{Encoding, Format, Severity, Sources};
use torus_vm::Program;
use tracing::{error, info, warn};
use walkdir::WalkDir;

use super::inbox::{Event, Inbox, Stopped};
use super::snapshot::Snapshot;
use crate::status::Chores;

/// How often the files are looked at.
const POLL: Duration = Duration::from_millis(150);

/// How long they must stay as they are before they are loaded. Editors save in several steps.
const QUIET: Duration = Duration::from_millis(50);

/// How many diagnostics of one compilation are logged.
const MOST_DIAGNOSTICS: usize = 20;

pub(super) enum Origin {
    Folder(PathBuf, Option<Encoding>),
    Bundle(PathBuf),
}

pub(super) struct Scripts {
    origin: Origin,
    /// What `[RESOURCES]` blocks have brought in from outside the folder, or by another extension.
    resources: Vec<PathBuf>,
    /// How the files were just before they were last loaded.
    loaded: Snapshot,
}

impl Scripts {
    pub(super) fn new(origin: Origin) -> Self {
        Self { origin, resources: Vec::new(), loaded: Snapshot::default() }
    }

    fn path(&self) -> &Path {
        let (Origin::Folder(path, _) | Origin::Bundle(path)) = &self.origin;
        path
    }

    /// Reads the bundle, which has no sources, or compiles the scripts and logs their diagnostics.
    pub(super) fn load(&mut self) -> Result<(Program, Arc<Sources>)> {
        self.loaded = self.look();
        match &self.origin {
            Origin::Bundle(file) => {
                let bytes = fs::read(file).with_context(|| format!("cannot read {}", file.display()))?;
                let program =
                    Program::from_bundle(&bytes).with_context(|| format!("cannot load {}", file.display()))?;
                Ok((program, Arc::default()))
            }
            Origin::Folder(folder, encoding) => {
                let sources = Sources::load(&[folder], *encoding)?;
                if sources.is_empty() {
                    warn!("there are no .tscp files in {}", folder.display());
                }
                self.note_resources(&sources);
                Ok((compile(&sources)?, Arc::new(sources)))
            }
        }
    }

    /// Whether the files have changed since they were last looked at.
    fn have_changed(&mut self) -> bool {
        let now = self.look();
        let has_changed = now.differs_from(&self.loaded);
        self.loaded = now;
        has_changed
    }

    fn look(&self) -> Snapshot {
        self.loaded.retake(match &self.origin {
            Origin::Bundle(file) => vec![file.clone()],
            Origin::Folder(folder, _) => scripts_beneath(folder).chain(self.resources.iter().cloned()).collect(),
        })
    }

    /// A file that was once listed stays watched, so that its return is noticed.
    fn note_resources(&mut self, sources: &Sources) {
        for path in sources.paths() {
            if self.loaded.add(path) {
                self.resources.push(path.to_owned());
            }
        }
    }
}

/// Swaps new scripts into a running world, when they change or when it is asked to.
pub(super) struct Reloader {
    scripts: Mutex<Scripts>,
    running: Mutex<Arc<Sources>>,
    world: Inbox,
    chores: Arc<Chores>,
}

impl Reloader {
    pub(super) fn new(scripts: Scripts, running: Arc<Sources>, world: Inbox, chores: Arc<Chores>) -> Self {
        Self { scripts: scripts.into(), running: running.into(), world, chores }
    }

    /// The sources of the scripts that are running.
    pub(super) fn sources(&self) -> Arc<Sources> {
        self.running.lock().clone()
    }

    /// Logs how it went, and says so too.
    pub(super) fn reload(&self) -> Result<Result<String, String>, Stopped> {
        let mut scripts = self.scripts.lock();
        let started = Instant::now();
        let outcome = match panic::catch_unwind(AssertUnwindSafe(|| scripts.load())) {
            Ok(Ok((program, sources))) => {
                let outcome =
                    self.world.ask_and_wait(|reply| Event::Reload { program, sources: sources.clone(), reply })?;
                outcome.map(|()| *self.running.lock() = sources)
            }
            Ok(Err(error)) => Err(format!("{error:#}")),
            // The next edit may well get round it, so the watching goes on.
            Err(_) => Err("the compiler has met a bug of its own".into()),
        };
        self.chores.reloads.note(outcome.is_ok());
        Ok(outcome
            .map(|()| format!("reloaded {} in {} ms", scripts.path().display(), started.elapsed().as_millis()))
            .map_err(|reason| format!("the old scripts keep running: {reason}"))
            .inspect(|report| info!("{report}"))
            .inspect_err(|report| error!("{report}")))
    }

    /// Reloads on every change, until the world has stopped.
    pub(super) fn watch(&self) -> Result<(), Stopped> {
        let changes_in = |pause| {
            thread::sleep(pause);
            self.scripts.lock().have_changed()
        };
        loop {
            while !changes_in(POLL) {}
            // Files that never come to rest are loaded all the same.
            (0..10).take_while(|_| changes_in(QUIET)).for_each(drop);
            _ = self.reload()?;
        }
    }
}

fn scripts_beneath(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let paths = WalkDir::new(folder).follow_links(true).into_iter().flatten().map(walkdir::DirEntry::into_path);
    paths.filter(|path| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("tscp")))
}

fn compile(sources: &Sources) -> Result<Program> {
    let mut compilation = Progress::during("compiling", || torus_compiler::compile(sources, Default::default()));
    compilation.diagnostics.sort_by_key(|diagnostic| diagnostic.severity() != Severity::Error);
    for diagnostic in compilation.diagnostics.iter().take(MOST_DIAGNOSTICS) {
        let mut text = Vec::new();
        torus_compiler::render(slice::from_ref(diagnostic), sources, Format::Human, &mut text)?;
        let text = String::from_utf8_lossy(&text);
        match diagnostic.severity() {
            Severity::Error => error!("{text}"),
            _ => warn!("{text}"),
        }
    }
    if let more @ 1.. = compilation.diagnostics.len().saturating_sub(MOST_DIAGNOSTICS) {
        warn!("and {more} more, which `torusc check` shows");
    }
    compilation.program.ok_or_else(|| anyhow!("the scripts do not compile"))
}
