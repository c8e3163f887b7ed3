//! The thread that waits for the disk, so that no other has to.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, OnceLock};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::database::Database;
use crate::folder::Lock;
use crate::{Batch, Error};

const RETRY_PAUSE: Duration = Duration::from_millis(500);
/// How often the log repeats that saving still fails.
const REMINDER_PAUSE: Duration = Duration::from_secs(10);
/// A batch that takes longer than this breaks the promise that a crash loses at most a second.
const SLOW: Duration = Duration::from_secs(1);

/// Commits batches in order. One that fails is logged, and tried again until it succeeds.
pub struct Writer {
    /// `None` once the thread has been told to end.
    running: Option<Running>,
    progress: Arc<Progress>,
    submitted: u64,
    path: PathBuf,
}

struct Running {
    batches: SyncSender<Batch>,
    thread: JoinHandle<Result<(), Error>>,
}

#[derive(Default)]
struct Progress {
    written: AtomicU64,
    give_up_at: OnceLock<Instant>,
}

impl Writer {
    pub(crate) fn spawn(database: Database, lock: Lock) -> Result<Self, Error> {
        let path = database.path.clone();
        let progress = Arc::new(Progress::default());
        // There is room for the batch that is being written, and for the last one.
        let (batches, inbox) = mpsc::sync_channel(2);
        let shared = Arc::clone(&progress);
        let work = move || {
            let outcome = write_all(database, &inbox, &shared);
            drop(lock);
            outcome
        };
        let thread = thread::Builder::new().name("store".into()).spawn(work);
        let thread = thread.map_err(|error| Error::failed(&path, "start the thread that saves", error))?;
        Ok(Self { running: Some(Running { batches, thread }), progress, submitted: 0, path })
    }

    /// Starts to write a batch. Wait until the writer [is idle](Self::is_idle), or this may block.
    pub fn submit(&mut self, batch: Batch) {
        self.submitted += 1;
        if self.running.as_ref().is_none_or(|running| running.batches.send(batch).is_err()) {
            tracing::error!("{}: the thread that saves the world has stopped", self.path.display());
        }
    }

    /// Whether every batch so far is on the disk.
    pub fn is_idle(&self) -> bool {
        self.progress.written.load(Ordering::Acquire) == self.submitted
    }

    /// Writes all that is left and unlocks the folder. A disk that fails gets `patience` to recover.
    pub fn close(mut self, last: Batch, patience: Duration) -> Result<(), Error> {
        self.progress.give_up_at.get_or_init(|| Instant::now() + patience);
        self.submit(last);
        self.join()
    }

    fn join(&mut self) -> Result<(), Error> {
        let Some(Running { batches, thread }) = self.running.take() else { return Ok(()) };
        self.progress.give_up_at.get_or_init(Instant::now);
        drop(batches);
        thread.join().unwrap_or_else(|_| Err(Error::failed(&self.path, "save the world", "its thread has crashed")))
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        // A failure has been logged already.
        let _ = self.join();
    }
}

fn write_all(mut database: Database, inbox: &Receiver<Batch>, progress: &Progress) -> Result<(), Error> {
    let mut slowness = Reminder::default();
    for batch in inbox {
        if !batch.is_empty() {
            let took = write(&mut database, &batch, progress)?;
            if took > SLOW && slowness.is_due() {
                tracing::warn!("saving took {took:.1?}: at this pace a crash can lose more than a second");
            }
        }
        drop(batch);
        progress.written.fetch_add(1, Ordering::Release);
    }
    Ok(())
}

/// Returns how long the attempt that succeeded took.
fn write(database: &mut Database, batch: &Batch, progress: &Progress) -> Result<Duration, Error> {
    let first_attempt = Instant::now();
    let mut failure = Reminder::default();
    loop {
        let attempt = Instant::now();
        let Err(error) = database.commit(batch) else {
            if failure.0.is_some() {
                tracing::info!("saving works again after {:.0?}, and nothing was lost", first_attempt.elapsed());
            }
            return Ok(attempt.elapsed());
        };
        if progress.give_up_at.get().is_some_and(|deadline| Instant::now() >= *deadline) {
            let seconds = first_attempt.elapsed().as_secs() + 1;
            tracing::error!("{error}. Giving up: the changes of about the last {seconds} s are lost");
            return Err(error);
        }
        if failure.is_due() {
            tracing::error!(
                "SAVING FAILED: {error}. The last saved world is intact. Newer changes, {} s of them, are only in \
                 memory; retrying until the disk has room and works",
                first_attempt.elapsed().as_secs() + 1
            );
        }
        thread::sleep(RETRY_PAUSE);
    }
}

/// When a complaint was last logged.
#[derive(Default)]
struct Reminder(Option<Instant>);

impl Reminder {
    fn is_due(&mut self) -> bool {
        let is_due = self.0.is_none_or(|last| last.elapsed() >= REMINDER_PAUSE);
        if is_due {
            self.0 = Some(Instant::now());
        }
        is_due
    }
}
