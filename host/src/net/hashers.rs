//! The threads that hash passwords.

use std::sync::{Arc, mpsc};
use std::{io, thread};

use parking_lot::Mutex;
use tokio::sync::oneshot;

use crate::shard::{give_way, in_spare_time};

/// It is given a way to pause, which it must call often.
type Job = Box<dyn FnOnce(&mut dyn FnMut()) + Send>;

/// Its queue holds at most one job for each connection.
pub(super) struct Hashers(mpsc::Sender<Job>);

impl Hashers {
    pub(super) fn start() -> io::Result<Self> {
        let (jobs, queue) = mpsc::channel::<Job>();
        let queue = Arc::new(Mutex::new(queue));
        // Half of the cores stay free for those who are playing.
        for _ in 0..thread::available_parallelism().map_or(1, |cores| (cores.get() / 2).clamp(1, 8)) {
            let queue = queue.clone();
            thread::Builder::new().name("passwords".into()).spawn(move || {
                give_way();
                std::iter::from_fn(|| queue.lock().recv().ok()).for_each(in_spare_time);
            })?;
        }
        Ok(Self(jobs))
    }

    pub(super) async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut dyn FnMut()) -> T + Send + 'static,
    ) -> Option<T> {
        let (reply, outcome) = oneshot::channel();
        self.0.send(Box::new(|pause| _ = reply.send(work(pause)))).ok()?;
        outcome.await.ok()
    }
}
