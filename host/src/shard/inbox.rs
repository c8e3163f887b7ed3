//! All that reaches the world's thread from outside.

use std::fmt;
use std::sync::{Arc, mpsc};

use tokio::sync::{OwnedSemaphorePermit, oneshot};
use torus_compiler::Sources;
use torus_protocol::ClientPacket;
use torus_vm::Program;

use crate::accounts::{Answer, Command};
use crate::net::{Pass, Wire};
use crate::status::{Detail, Survey};
use crate::{ClientId, Credentials, Game};

pub(crate) type Reply<T> = oneshot::Sender<T>;

pub(crate) enum Event {
    FindAccount {
        name: String,
        reply: Reply<Option<Credentials>>,
    },
    /// The reply is the account that now has the name, which may be an earlier one.
    CreateAccount {
        credentials: Credentials,
        reply: Reply<Credentials>,
    },
    /// The reply waits until the change is on the disk.
    ManageAccounts {
        command: Command,
        reply: Reply<Answer>,
    },
    Join {
        client: ClientId,
        pass: Pass,
        wire: Box<Wire>,
    },
    /// Dropping `place` lets the client send another.
    Packet {
        client: ClientId,
        packet: ClientPacket,
        place: OwnedSemaphorePermit,
    },
    Leave(ClientId),
    Reload {
        program: Program,
        sources: Arc<Sources>,
        reply: Reply<Result<(), String>>,
    },
    /// The reply waits until the world as it is now is on the disk.
    Save(Reply<Answer>),
    Survey {
        detail: Detail,
        reply: Reply<Survey>,
    },
    /// Something that the console wants done.
    Errand(Box<dyn FnOnce(&mut Game) + Send>),
    Stop,
}

/// The way to the world's thread.
///
/// The queue is bounded at its senders: each has only a few events in it, and waits for a reply or
/// a free place before it adds more. So no sender is ever held up by another's backlog being full.
#[derive(Clone)]
pub(crate) struct Inbox(mpsc::Sender<Event>);

/// The world's thread takes no more events.
#[derive(Debug)]
pub(crate) struct Stopped;

impl Inbox {
    pub(super) fn new() -> (Self, mpsc::Receiver<Event>) {
        let (sender, events) = mpsc::channel();
        (Self(sender), events)
    }

    /// Once the world has stopped, this drops the event.
    pub(crate) fn post(&self, event: Event) {
        _ = self.0.send(event);
    }

    pub(crate) async fn ask<T>(&self, question: impl FnOnce(Reply<T>) -> Event) -> Result<T, Stopped> {
        self.put(question).await.map_err(|_| Stopped)
    }

    /// [`Self::ask`] for a plain thread.
    pub(super) fn ask_and_wait<T>(&self, question: impl FnOnce(Reply<T>) -> Event) -> Result<T, Stopped> {
        self.put(question).blocking_recv().map_err(|_| Stopped)
    }

    /// Has `errand` done between two events, and waits for it.
    pub(super) fn with_game<T: Send + 'static>(
        &self,
        errand: impl FnOnce(&mut Game) -> T + Send + 'static,
    ) -> Result<T, Stopped> {
        self.ask_and_wait(|reply| Event::Errand(Box::new(|game| _ = reply.send(errand(game)))))
    }

    /// Asks without waiting for the reply.
    pub(super) fn put<T>(&self, question: impl FnOnce(Reply<T>) -> Event) -> oneshot::Receiver<T> {
        let (reply, answer) = oneshot::channel();
        self.post(question(reply));
        answer
    }
}

impl fmt::Display for Stopped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the shard is stopping")
    }
}

impl std::error::Error for Stopped {}
