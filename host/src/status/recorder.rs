//! What the world's thread notes as it runs, and what it tells when it is asked.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use torus_compiler::Sources;
use torus_terrain::Point;

use crate::Game;
use crate::game::costs::Cost;
use crate::game::failures::{self, Failure};
use crate::game::operator::Visitor;
use crate::saving::Backlog;

/// The upper bounds, in seconds, by which ticks are counted.
pub(super) const TICK_BOUNDS: [f64; 11] = [0.0001, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1.0];

/// How far back the graphs go.
pub(super) const HISTORY_SECONDS: u64 = 300;

const COSTLIEST: usize = 12;
/// Of more creatures than this, the map shows an even sample.
const MAPPED_CREATURES: usize = 30_000;
const SOURCE_LINE_CHARS: usize = 300;

pub(crate) struct Recorder {
    started: Instant,
    /// Of the scripts that are running.
    sources: Arc<Sources>,
    ticks: Ticks,
    history: VecDeque<Second>,
    backlog: Backlog,
    /// Oldest first.
    failures: Vec<Failure>,
}

/// Every tick since the start. A tick is one round of the world's thread, from waking to waiting.
#[derive(Clone, Default)]
pub(super) struct Ticks {
    /// For each of [`TICK_BOUNDS`], and then for the rest.
    pub(super) counts: [u64; TICK_BOUNDS.len() + 1],
    pub(super) total: Duration,
}

/// The ticks that ended in one second.
#[derive(Clone, Copy, Default)]
pub(super) struct Second {
    /// Counted from the start.
    pub(super) number: u64,
    pub(super) ticks: u32,
    pub(super) busy: Duration,
    pub(super) longest: Duration,
    pub(super) most_unsaved: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Detail {
    /// Only what takes no walk through the world.
    Figures,
    All,
}

/// One moment of a shard.
#[derive(Default)]
pub(crate) struct Survey {
    /// How long the world's thread took over this.
    pub(super) effort: Duration,
    pub(super) players: usize,
    pub(super) accounts: usize,
    pub(super) characters: usize,
    pub(super) items: usize,
    pub(super) timers: usize,
    pub(super) ticks: Ticks,
    pub(super) backlog: Backlog,
    pub(super) script_errors: u64,
    pub(super) script_bytes: usize,
    pub(super) native_functions: usize,
    pub(super) costliest: Vec<Cost>,
    // The rest are empty without `Detail::All`.
    pub(super) history: Vec<Second>,
    pub(super) failures: Vec<Failure>,
    pub(super) visitors: Vec<Visitor>,
    pub(super) creature_count: usize,
    pub(super) creatures: Vec<Point>,
}

impl Recorder {
    pub(crate) fn new(sources: Arc<Sources>) -> Self {
        let (ticks, history, backlog, failures) = Default::default();
        Self { started: Instant::now(), sources, ticks, history, backlog, failures }
    }

    pub(crate) fn note_tick(&mut self, now: Instant, took: Duration, backlog: Backlog) {
        self.ticks.counts[TICK_BOUNDS.partition_point(|bound| *bound < took.as_secs_f64())] += 1;
        self.ticks.total += took;
        self.backlog = backlog;

        let number = (now - self.started).as_secs();
        let mut second = self.history.pop_back_if(|last| last.number == number).unwrap_or_default();
        second.number = number;
        second.ticks += 1;
        second.busy += took;
        second.longest = second.longest.max(took);
        second.most_unsaved = second.most_unsaved.max(backlog.changes);
        self.history.push_back(second);
        self.history.pop_front_if(|first| first.number + HISTORY_SECONDS < number);
    }

    /// The errors so far get their lines from the scripts that made them.
    pub(crate) fn note_reload(&mut self, game: &mut Game, sources: Arc<Sources>) {
        self.collect_failures(game);
        self.sources = sources;
    }

    pub(crate) fn survey(&mut self, game: &mut Game, detail: Detail) -> Survey {
        let started = Instant::now();
        let world = game.world();
        let mut survey = Survey {
            players: game.player_count(),
            accounts: world.account_count(),
            characters: world.char_count(),
            items: world.item_count(),
            timers: world.timer_count(),
            ticks: self.ticks.clone(),
            backlog: self.backlog,
            script_errors: game.failure_count(),
            script_bytes: torus_vm::live_bytes(),
            native_functions: game.native_count(),
            costliest: game.costliest(COSTLIEST),
            ..Survey::default()
        };
        if detail == Detail::All {
            self.collect_failures(game);
            survey.history.extend(&self.history);
            survey.failures.clone_from(&self.failures);
            survey.visitors = game.visitors();
            let stride = survey.characters.div_ceil(MAPPED_CREATURES).max(1);
            for at in game.world().creature_positions() {
                survey.creatures.extend(survey.creature_count.is_multiple_of(stride).then_some(at));
                survey.creature_count += 1;
            }
        }
        Survey { effort: started.elapsed(), ..survey }
    }

    fn collect_failures(&mut self, game: &mut Game) {
        for mut failure in game.take_failures() {
            let line = self.sources.source_line(&failure.file, failure.line);
            failure.source = line.map(|line| line.trim().chars().take(SOURCE_LINE_CHARS).collect());
            failures::remember(&mut self.failures, failure);
        }
    }
}
