//! The thread that compiles, and owns the code that it has made.
//!
//! One serves each program, from its first hot function. It frees all its code when the program goes.
#![allow(unsafe_code)]

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

use super::constants::Constants;
use super::emit::{Backend, Linkage};
use super::fact::Fact;
use super::{Assumption, Boldness, Start};
use crate::machine::image::{Entry, Image};

pub(super) struct Job {
    pub(super) start: Start,
    pub(super) boldness: Boldness,
    /// For a loop, what its registers have held at its head.
    pub(super) seen: Vec<Fact>,
}

pub(super) struct Done {
    pub(super) start: Start,
    /// Absent if the function is too large, or this machine has no backend.
    pub(super) entry: Option<Entry>,
    /// For a loop, what must hold of its registers.
    pub(super) assumed: Vec<Assumption>,
}

pub(super) struct Worker {
    jobs: Sender<Job>,
    done: Receiver<Done>,
    unfinished: usize,
}

impl Worker {
    pub(super) fn spawn(image: &Image, machine: usize) -> Self {
        let imports = image.program.code().imports.iter().zip(&image.natives);
        let linkage = Linkage {
            program: crate::Program::clone(&image.program),
            profile: Arc::clone(&image.profile),
            machine,
            stack_end: image.stack_end,
            constants: Constants::describe(&image.constants),
            natives: imports.map(|(name, native)| crate::probes::compiled(name).unwrap_or(*native) as usize).collect(),
        };
        let ((jobs, queue), (finished, done)) = (mpsc::channel(), mpsc::channel());
        // Without a thread the channels close, and everything stays interpreted.
        let _ = thread::Builder::new()
            .name("jit".into())
            .stack_size(16 << 20)
            .spawn(move || work(&linkage, &queue, &finished));
        Self { jobs, done, unfinished: 0 }
    }

    pub(super) fn submit(&mut self, job: Job) {
        self.unfinished += usize::from(self.jobs.send(job).is_ok());
    }

    pub(super) fn finished(&mut self, wait: bool) -> Option<Done> {
        if wait { self.done.recv().ok() } else { self.done.try_recv().ok() }.inspect(|_| self.unfinished -= 1)
    }

    pub(super) fn is_busy(&self) -> bool {
        self.unfinished > 0
    }
}

fn work(linkage: &Linkage, queue: &Receiver<Job>, finished: &Sender<Done>) {
    let Some(mut backend) = Backend::new(linkage) else { return };
    for job in queue {
        // Code that is running must outlive a fault in the compiler.
        let compiled = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| backend.compile(&job)));
        let (entry, assumed) = compiled.unwrap_or_else(|_| backend.recover()).unzip();
        // SAFETY: `compile` gives the address of code with the signature of an `Entry`.
        let entry = entry.map(|address| unsafe { std::mem::transmute::<*const u8, Entry>(address) });
        if finished.send(Done { start: job.start, entry, assumed: assumed.unwrap_or_default() }).is_err() {
            break;
        }
    }
    // SAFETY: a channel has closed, so the image is gone, and with it every way into this code.
    unsafe { backend.into_module().free_memory() };
}
