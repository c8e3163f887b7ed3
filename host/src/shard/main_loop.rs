//! The world's thread: the clock and events in, packets and changes out.

use std::ops::ControlFlow;
use std::sync::mpsc::Receiver;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use torus_protocol::server::LoginRefused;
use torus_protocol::{Batch, ClientVersion};
use tracing::info;

use super::inbox::{Event, Reply};
use crate::accounts::{Answer, Command};
use crate::net::{Outbox, Pass, Wire};
use crate::saving::{Mark, Saver};
use crate::status::Recorder;
use crate::{ClientId, Credentials, Game, Output, Overdue};

/// How long events are taken before packets go out, timers fire and changes are saved.
const ROUND: Duration = Duration::from_millis(2);

/// The least time from one tick to the next while news is waiting. Being woken for each packet
/// would cost a busy shard more than the packets do.
const BUSY_BEAT: Duration = Duration::from_millis(1);

/// How many clients a tick may send overdue news to. The next tick's answers are written after it.
const OVERDUE_IN_A_TICK: usize = 50;

/// How often to look whether a change that someone waits for has been written.
const WRITE_POLL: Duration = Duration::from_millis(5);

pub(super) struct MainLoop {
    game: Game,
    saver: Saver,
    recorder: Recorder,
    started: Instant,
    outbox: Outbox,
    news_delay: Duration,
    awaiting_write: Vec<(Mark, Answer, Reply<Answer>)>,
}

impl MainLoop {
    pub(super) fn new(game: Game, saver: Saver, recorder: Recorder, outbox: Outbox, news_delay: Duration) -> Self {
        Self { game, saver, recorder, started: Instant::now(), outbox, news_delay, awaiting_write: Vec::new() }
    }

    /// Runs until [`Event::Stop`], then logs everybody out and saves.
    pub(super) fn run(mut self, events: Receiver<Event>) -> Result<()> {
        let mut patience = Duration::ZERO;
        while let ControlFlow::Continue(next) = self.tick(&events, patience) {
            patience = next;
        }
        drop(events);
        self.game.shut_down();
        self.send_output(Overdue::ALL);
        drop(self.outbox);
        self.saver.close(self.game.world_mut())?;
        for (_, answer, reply) in self.awaiting_write {
            _ = reply.send(answer);
        }
        Ok(())
    }

    /// Waits for something to do, at most for `patience`, and gives the patience of the next tick.
    fn tick(&mut self, events: &Receiver<Event>, patience: Duration) -> ControlFlow<(), Duration> {
        let first = events.recv_timeout(patience).ok();

        let woken = Instant::now();
        self.game.advance(woken - self.started);
        let round = Instant::now();
        for event in first.into_iter().chain(events.try_iter()) {
            self.handle(event)?;
            if round.elapsed() > ROUND {
                break;
            }
        }
        // A shard that cannot keep up lets the news wait, and not the answers.
        let is_behind = round.elapsed() > ROUND || self.outbox.is_behind();
        self.send_output(Overdue { after: self.news_delay, most: if is_behind { 0 } else { OVERDUE_IN_A_TICK } });
        let until_saving = self.save();

        let now = Instant::now();
        self.recorder.note_tick(now, now - woken, self.saver.backlog(self.game.world()));
        let until_timer = self.game.next_due().map_or(Duration::MAX, |due| due.saturating_sub(now - self.started));
        let patience = until_saving.min(until_timer);
        if !self.game.has_news_waiting() || patience.is_zero() {
            return ControlFlow::Continue(patience);
        }
        thread::sleep(BUSY_BEAT.saturating_sub(now - woken));
        ControlFlow::Continue(Duration::ZERO)
    }

    fn handle(&mut self, event: Event) -> ControlFlow<()> {
        match event {
            Event::FindAccount { name, reply } => _ = reply.send(self.game.credentials(&name).cloned()),
            Event::CreateAccount { credentials, reply } => _ = reply.send(self.create_account(credentials)),
            Event::ManageAccounts { command, reply } => self.manage_accounts(command, reply),
            Event::Join { client, pass, wire } => self.join(client, pass, wire),
            Event::Packet { client, packet, place } => {
                self.game.receive(client, packet);
                drop(place);
            }
            Event::Leave(client) => self.game.disconnect(client),
            Event::Reload { program, sources, reply } => {
                let outcome = self.game.reload(program).map_err(|error| error.to_string());
                if outcome.is_ok() {
                    self.recorder.note_reload(&mut self.game, sources);
                }
                _ = reply.send(outcome);
            }
            Event::Save(reply) => self.awaiting_write.push((self.saver.hurry(), Ok(String::new()), reply)),
            Event::Survey { detail, reply } => _ = reply.send(self.recorder.survey(&mut self.game, detail)),
            Event::Errand(errand) => errand(&mut self.game),
            Event::Stop => return ControlFlow::Break(()),
        }
        ControlFlow::Continue(())
    }

    fn create_account(&mut self, credentials: Credentials) -> Credentials {
        if let Some(earlier) = self.game.credentials(&credentials.name) {
            return earlier.clone();
        }
        info!("made the account {:?} at its first login", credentials.name);
        self.game.put_account(credentials.clone());
        credentials
    }

    fn manage_accounts(&mut self, command: Command, reply: Reply<Answer>) {
        match command.resolve(self.game.world()) {
            (Ok(report), Some(credentials)) => {
                info!("{report}");
                self.game.put_account(credentials);
                self.awaiting_write.push((self.saver.hurry(), Ok(report), reply));
            }
            (answer, _) => _ = reply.send(answer),
        }
    }

    /// The account may have changed while its player was looking at the list of shards.
    fn join(&mut self, client: ClientId, pass: Pass, wire: Box<Wire>) {
        self.outbox.open(client, wire);
        let refusal = match self.game.credentials(&pass.account) {
            Some(account) if account.banned => LoginRefused::Blocked,
            Some(account) if account.password_hash == pass.password_hash => {
                let version = pass.version.map_or("from before 6.0.5".into(), |version| version.to_string());
                info!("{:?} logged in from {} with client {version}", pass.account, pass.address);
                return self.game.connect(client, &pass.account, pass.version, pass.address);
            }
            _ => LoginRefused::WrongPassword,
        };
        info!("the login of {:?} is refused: the account changed during it", pass.account);
        let mut batch = Batch::new(pass.version.unwrap_or(ClientVersion::OLDEST));
        batch.push(&refusal);
        self.outbox.send(client, &batch);
        self.outbox.close(client);
    }

    fn send_output(&mut self, overdue: Overdue) {
        self.game.flush(overdue, |client, output| match output {
            Output::Packets(batch) => self.outbox.send(client, batch),
            Output::Close => self.outbox.close(client),
        });
        self.outbox.post();
    }

    /// Does a slice of saving, and says how soon the next is due.
    fn save(&mut self) -> Duration {
        let until_next = self.saver.step(self.game.world_mut());
        for (_, answer, reply) in self.awaiting_write.extract_if(.., |(mark, ..)| self.saver.has_written(*mark)) {
            _ = reply.send(answer);
        }
        if self.awaiting_write.is_empty() { until_next } else { until_next.min(WRITE_POLL) }
    }
}
