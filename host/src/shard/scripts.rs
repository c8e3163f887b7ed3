//! Where a shard's program comes from, and loading it again when that changes.

use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{fs, slice, thread};

use anyhow::{Context, Result, anyhow};
use torus_compiler::{Encoding, Format, Severity, Sources};
use torus_vm::Program;
use tracing::{error, info, warn};
use walkdir::WalkDir;

use super::inbox::{Event, Inbox, Stopped};
use super::snapshot::Snapshot;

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

    pub(super) fn path(&self) -> &Path {
        let (Origin::Folder(path, _) | Origin::Bundle(path)) = &self.origin;
        path
    }

    /// Reads the bundle, or compiles the scripts and logs their diagnostics.
    pub(super) fn load(&mut self) -> Result<Program> {
        self.loaded = self.look();
        match &self.origin {
            Origin::Bundle(file) => {
                let bytes = fs::read(file).with_context(|| format!("cannot read {}", file.display()))?;
                Program::from_bundle(&bytes).with_context(|| format!("cannot load {}", file.display()))
            }
            Origin::Folder(folder, encoding) => {
                let sources = Sources::load(&[folder], *encoding)?;
                if sources.is_empty() {
                    warn!("there are no .tscp files in {}", folder.display());
                }
                self.note_resources(&sources);
                compile(&sources)
            }
        }
    }

    /// Reloads on every change, until the world has stopped.
    pub(super) fn watch(mut self, world: &Inbox) -> Result<(), Stopped> {
        loop {
            self.wait_for_change();
            let started = Instant::now();
            let outcome = match panic::catch_unwind(AssertUnwindSafe(|| self.load())) {
                Ok(Ok(program)) => world.ask_and_wait(|reply| Event::Reload { program, reply })?,
                Ok(Err(error)) => Err(format!("{error:#}")),
                // The next edit may well get round it, so the watching goes on.
                Err(_) => Err("the compiler has met a bug of its own".into()),
            };
            match outcome {
                Ok(()) => info!("reloaded {} in {} ms", self.path().display(), started.elapsed().as_millis()),
                Err(reason) => error!("the old scripts keep running: {reason}"),
            }
        }
    }

    fn wait_for_change(&mut self) {
        let mut now = self.look();
        while !now.differs_from(&self.loaded) {
            self.loaded = now;
            thread::sleep(POLL);
            now = self.look();
        }
        // Files that never come to rest are loaded all the same.
        for _ in 0..10 {
            self.loaded = now;
            thread::sleep(QUIET);
            now = self.look();
            if !now.differs_from(&self.loaded) {
                break;
            }
        }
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

fn scripts_beneath(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let paths = WalkDir::new(folder).follow_links(true).into_iter().flatten().map(walkdir::DirEntry::into_path);
    paths.filter(|path| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("tscp")))
}

fn compile(sources: &Sources) -> Result<Program> {
    let mut compilation = torus_compiler::compile(sources, torus_compiler::Options::default());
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
