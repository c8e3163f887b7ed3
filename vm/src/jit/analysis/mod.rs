//! What each register holds before each node of a unit.
//!
//! The facts come from the instructions' own behaviour and from checks that the emitted code makes,
//! never from the compiler's word. So they hold for any bytecode that verifies.

mod bets;
mod branches;
mod route;
pub(super) mod unmade;
mod values;

use std::collections::BTreeSet;

pub(super) use route::Route;

use self::unmade::{Shortcut, Unmade};
use super::Boldness;
use super::constants::Constants;
use super::fact::{Fact, Literals, TagSet};
use super::liveness::Liveness;
use super::unit::Unit;
use crate::bytecode::{Instr, Reg};

/// A fact for each register of the unit.
#[derive(Clone, PartialEq)]
pub(super) struct Facts(pub(super) Vec<Fact>);

impl std::ops::Index<Reg> for Facts {
    type Output = Fact;

    fn index(&self, reg: Reg) -> &Fact {
        &self.0[reg.index()]
    }
}

impl std::ops::IndexMut<Reg> for Facts {
    fn index_mut(&mut self, reg: Reg) -> &mut Fact {
        &mut self.0[reg.index()]
    }
}

/// Where a node can lead.
#[derive(Default)]
pub(super) struct Step {
    /// It may go on to the next node, with the facts as [`Analysis::step`] leaves them.
    pub(super) goes_on: bool,
    /// The facts at its target, if it may jump.
    pub(super) jumped: Option<Facts>,
    /// It has never run, and so only exits.
    pub(super) exits: bool,
    /// The tags that its result can have.
    pub(super) gives: TagSet,
    /// Fewer tags, which the code checks the result for.
    pub(super) bet: Option<TagSet>,
    pub(super) shortcut: Option<Shortcut>,
}

pub(super) struct Analysis<'a> {
    pub(super) unit: &'a Unit<'a>,
    pub(super) unmade: &'a Unmade,
    pub(super) boldness: Boldness,
    pub(super) constants: &'a Constants,
}

impl Analysis<'_> {
    /// The facts at each node that starts a block and can be reached from `first`.
    pub(super) fn solve(&self, first: usize, facts: &Facts, liveness: &Liveness) -> Vec<Option<Facts>> {
        loop {
            let (escaped, known) = (self.unmade.escaped(), self.flow(first, facts.clone()));
            self.check_meetings(&known, liveness);
            if self.unmade.escaped() == escaped {
                return known;
            }
        }
    }

    /// Where code is entered at a peeled loop, it is entered in whichever round the interpreter has got to. So the
    /// facts of the first round must take in those of the later ones.
    pub(super) fn admit_later_rounds(&self, first: usize, facts: &mut Facts, liveness: &Liveness) {
        let Some(peeled) = self.unit.peeled.iter().find(|peeled| peeled.first == first) else { return };
        let Some(later) = self.solve(first, facts, liveness).swap_remove(peeled.later.start) else { return };
        let live_at = |node| self.unit.all_registers().filter(move |reg| liveness.is_live(node, *reg));
        for then in live_at(peeled.later.start).filter(|reg| later[*reg].unmade == Literals::NONE) {
            let same = live_at(first).find(|reg| self.unit.original(*reg) == self.unit.original(then));
            same.into_iter().for_each(|reg| facts[reg] = facts[reg].join(later[then]));
        }
    }

    fn flow(&self, first: usize, facts: Facts) -> Vec<Option<Facts>> {
        /// Visits to a loop's head before its ranges are widened.
        const EXACT_VISITS: u8 = 2;
        let nodes = &self.unit.nodes;
        let (leads, heads_loop) = (self.leaders(first), self.unit.loop_heads());
        let (mut known, mut visits) = (vec![None::<Facts>; nodes.len()], vec![0u8; nodes.len()]);
        let (mut pending, mut arrivals) = (BTreeSet::new(), vec![(first, facts)]);
        loop {
            for (at, arriving) in arrivals.drain(..) {
                visits[at] = visits[at].saturating_add(1);
                let merge = if heads_loop[at] && visits[at] > EXACT_VISITS { Fact::widen } else { Fact::join };
                let merged = match &known[at] {
                    Some(before) => Facts(before.0.iter().zip(arriving.0).map(|(old, new)| merge(*old, new)).collect()),
                    None => arriving,
                };
                if known[at].as_ref() != Some(&merged) {
                    known[at] = Some(merged);
                    pending.insert(at);
                }
            }
            let Some((mut index, mut facts)) = pending.pop_first().and_then(|at| Some((at, known[at].clone()?))) else {
                return known;
            };
            loop {
                let step = self.step(index, &mut facts);
                arrivals.extend(nodes[index].target.zip(step.jumped));
                index += 1;
                if !step.goes_on {
                    break;
                } else if leads[index] {
                    break arrivals.push((index, facts));
                }
            }
        }
    }

    fn leaders(&self, first: usize) -> Vec<bool> {
        let mut leads = vec![false; self.unit.nodes.len()];
        self.unit.nodes.iter().filter_map(|node| node.target).chain([first]).for_each(|target| leads[target] = true);
        leads
    }

    /// Moves `facts` past one node.
    pub(super) fn step(&self, index: usize, facts: &mut Facts) -> Step {
        let node = &self.unit.nodes[index];
        if self.boldness == Boldness::Paths && node.seen == TagSet::NONE && is_always_profiled(node.instr) {
            return Step { exits: true, ..Step::default() };
        }
        self.shortcut_step(index, facts)
            .or_else(|| self.control(node, facts))
            .unwrap_or_else(|| self.operation(node, facts))
    }
}

/// Whether the interpreter notes a tag every time that it runs the instruction.
fn is_always_profiled(instr: Instr) -> bool {
    use Instr::*;
    matches!(instr, Index { .. } | GetTag { .. } | Mixed { .. } | GrowMixed { .. })
        || matches!(instr, Call { .. } | CallNative { .. } | CallFound { .. })
}
