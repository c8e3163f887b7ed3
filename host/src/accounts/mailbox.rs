//! How `torusd account` reaches a running shard: through files in the shard's folder.
//!
//! Whoever may write there may already change the database, so this needs no port and no secret.
//! A file appears whole, by renaming. Only one side can remove a request: if that is the shard it
//! answers, and if it is the sender nothing has happened.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};
use std::{fs, io, process, thread};

use anyhow::{Context, Result, anyhow, bail};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Answer, Command};

/// How often a shard looks for requests.
pub(crate) const POLL: Duration = Duration::from_millis(100);

/// Every file starts with this, as `[version, content]`.
const VERSION: u32 = 1;
const REQUEST: &str = "request";
const ANSWER: &str = "answer";

/// A file of this age was left by a sender that has ended.
const STALE: Duration = Duration::from_secs(60);

pub(crate) struct Mailbox(PathBuf);

/// A request that the shard has taken, and owes an answer to.
pub(crate) struct Request {
    pub(crate) command: Result<Command>,
    pub(crate) return_address: ReturnAddress,
}

pub(crate) struct ReturnAddress(PathBuf);

impl Mailbox {
    pub(crate) fn of(shard: &Path) -> Self {
        Self(shard.join("requests"))
    }

    /// Makes the folder. Requests hold password hashes, so it is for the shard's user alone.
    pub(crate) fn create(&self) -> Result<()> {
        let mut builder = fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        builder.recursive(true).create(&self.0).with_context(|| format!("cannot create {}", self.0.display()))
    }

    /// Sends `command` to the shard. `None` means that none took it, and nothing has happened.
    pub(crate) fn send(&self, command: &Command) -> Result<Option<Answer>> {
        const TIME_TO_TAKE: Duration = POLL.saturating_mul(5);
        const TIME_TO_ANSWER: Duration = Duration::from_secs(30);

        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let request = self.0.join(format!("{}-{}.{REQUEST}", now.as_nanos(), process::id()));
        let answer = request.with_extension(ANSWER);
        self.create()?;
        post(&request, command).with_context(|| format!("cannot write to {}", self.0.display()))?;

        let sent = Instant::now();
        while sent.elapsed() < TIME_TO_ANSWER {
            thread::sleep(Duration::from_millis(10));
            if let Some(answer) = take(&answer) {
                return answer.map(Some);
            }
            if sent.elapsed() > TIME_TO_TAKE && fs::remove_file(&request).is_ok() {
                return Ok(None);
            }
        }
        bail!("the shard took the request, but has not said that it is saved; see its log")
    }

    /// Takes the requests that are waiting, oldest first, and clears away what is stale.
    pub(crate) fn collect(&self) -> Vec<Request> {
        let entries = fs::read_dir(&self.0).into_iter().flatten().flatten();
        let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
        paths.sort();
        let mut requests = Vec::new();
        for path in paths {
            let modified = fs::metadata(&path).and_then(|metadata| metadata.modified());
            if modified.is_ok_and(|time| time.elapsed().is_ok_and(|age| age > STALE)) {
                _ = fs::remove_file(&path);
            } else if path.extension().is_some_and(|extension| extension == REQUEST)
                && let Some(command) = take(&path)
            {
                requests.push(Request { command, return_address: ReturnAddress(path.with_extension(ANSWER)) });
            }
        }
        requests
    }
}

impl ReturnAddress {
    pub(crate) fn answer(self, answer: &Answer) -> Result<()> {
        post(&self.0, answer).with_context(|| format!("cannot write {}", self.0.display()))
    }
}

fn post(path: &Path, content: &impl Serialize) -> io::Result<()> {
    let draft = path.with_extension("draft");
    fs::write(&draft, serde_json::to_vec(&(VERSION, content))?)?;
    fs::rename(draft, path)
}

/// The content of the file at `path`, if it is this process that removes it.
fn take<T: DeserializeOwned>(path: &Path) -> Option<Result<T>> {
    let bytes = fs::read(path).ok()?;
    fs::remove_file(path).ok()?;
    Some(match serde_json::from_slice(&bytes) {
        Ok((VERSION, content)) => Ok(content),
        _ => Err(anyhow!("the running shard is another version of torusd; use that one, or restart it")),
    })
}
