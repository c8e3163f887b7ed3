//! The heads of loops, and what a peeled round hands on to the later ones.
//!
//! Knowledge is taken into a loop if it is about values that the loop does not change, and the first round
//! did nothing that would have outdated it. The later rounds are compiled with other facts, so each of their
//! jumps back is checked. If one has lost any of it, the unit is compiled again with no peeling.

use std::ops::Range;

use cranelift_codegen::ir::{Block, Value};

use super::Emitter;
use super::knowledge::{Effect, Key, Knowledge, Known, MOST_LASTING, Part, Reach, Spot, Term, Work};
use crate::bytecode::{Instr, Reg};
use crate::jit::fact::TagSet;
use crate::jit::unit::{Peeled, Register, Role};

#[derive(Default)]
pub(super) struct Rounds {
    pub(super) heads: Vec<Block>,
    pub(super) has_lost_knowledge: bool,
    /// The stores since the last peeled round began.
    pub(super) stored: Vec<Reach>,
    /// Those that only put a copy in place of a shared collection. Later rounds should have none to make there.
    pub(super) copied: Vec<(Spot, Reach)>,
    /// The buffer of each collection in a register, as that round began.
    first_buffers: Vec<(Reg, Value)>,
    /// For the loop being emitted, if it is peeled.
    relied_on: Option<Reliance>,
}

struct Reliance {
    nodes: Range<usize>,
    known: Knowledge,
    /// Each of these holds a buffer that is not shared, though perhaps another one on each round.
    unshared: Vec<Reg>,
    /// Each of these holds the same collection on every round, and only its entries change.
    pinned: Vec<(Reg, Value)>,
}

/// What a loop does to a register.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Use {
    Read,
    /// It changes the entries of its collection.
    Entries,
    Written,
}

impl Emitter<'_, '_, '_> {
    /// Starts the block of a node that is jumped to.
    pub(super) fn open_node(&mut self, block: Block, heads_loop: bool) {
        match self.unit.peeled.iter().find(|peeled| peeled.later.start == self.index) {
            Some(peeled) => self.open_later_rounds(block, peeled),
            None if heads_loop => {
                self.open_loop(block, Knowledge::default());
                self.open_rounds(Knowledge::default());
            }
            None => self.open(block),
        }
    }

    /// Watches what the node and those after it do, if it starts a peeled round.
    pub(super) fn watch_first_round(&mut self) {
        if self.unit.peeled.iter().any(|peeled| peeled.first == self.index) {
            self.rounds.stored.clear();
            self.rounds.copied.clear();
            let holders = self.unit.all_registers().filter(|reg| self.after[*reg].tags.within(TagSet::ARRAY));
            let holders: Vec<_> = holders.filter(|reg| self.liveness.is_live(self.index, *reg)).collect();
            self.rounds.first_buffers = holders.into_iter().map(|reg| (reg, self.current(reg).tail)).collect();
            self.known.watch();
        }
    }

    /// To be called before each jump to the node's target.
    pub(super) fn check_reliance(&mut self) {
        let is_back = |it: &mut Reliance| self.is_reached && self.unit.nodes[self.index].target == Some(it.nodes.start);
        let Some(reliance) = self.rounds.relied_on.take_if(is_back) else { return };
        let holds = reliance.known.iter().all(|known| self.known.implies(known))
            && reliance.unshared.iter().all(|reg| self.is_unshared(*reg))
            && reliance.pinned.iter().all(|(reg, buffer)| self.current(*reg).tail == *buffer);
        self.rounds.has_lost_knowledge |= !holds;
        self.rounds.relied_on = Some(reliance);
    }

    /// Does some arithmetic, unless it has been done with the same operands.
    pub(super) fn once(&mut self, work: Work, operands: [Value; 2], compute: impl FnOnce(&mut Self) -> Value) -> Value {
        let terms = operands.map(|operand| self.term(operand));
        let earlier = self.known.find(|known| match known {
            Known::Worked(other, others, result) if (other, others) == (work, terms) => Some(result),
            _ => None,
        });
        earlier.unwrap_or_else(|| {
            let result = compute(self);
            self.known.learn(Known::Worked(work, terms, result));
            result
        })
    }

    /// Later rounds come back to a block of their own. Where code is entered at an inner loop, the
    /// register allocator could not otherwise tell that loop from those around it.
    fn open_rounds(&mut self, known: Knowledge) {
        let round = self.b.create_block();
        self.goto(round, &[]);
        self.open_loop(round, known);
        self.blocks[self.index] = Some(round);
        self.rounds.heads.push(round);
    }

    fn open_later_rounds(&mut self, block: Block, peeled: &Peeled) {
        self.open(block);
        let uses = self.uses_in(peeled);
        let live: Vec<_> = self.unit.all_registers().filter(|reg| self.liveness.is_live(self.index, *reg)).collect();
        let is_spared = self.known.has(Known::Spared(Effect::Shares));
        let (mut steady, mut unshared, mut pinned) = (Vec::new(), Vec::new(), Vec::new());
        for reg in live {
            let is_unshared = uses[reg.index()] > Use::Read && is_spared && self.is_unshared(reg);
            unshared.extend(is_unshared.then_some(reg));
            if uses[reg.index()] == Use::Entries {
                // A round that has made it unshared leaves the others no copy to make.
                let held = (reg, self.current(reg).tail);
                pinned.extend((is_unshared || self.rounds.first_buffers.contains(&held)).then_some(held));
            }
            if uses[reg.index()] == Use::Read || pinned.last().is_some_and(|(last, _)| *last == reg) {
                steady.push((reg, self.words_by(reg, self.after[reg])));
            }
        }
        let known = self.lasting(steady.iter().flat_map(|(_, words)| [words.head, words.tail]).collect());

        self.open_rounds(known.clone());
        // Else each would be a new value on each round, as far as knowledge can tell.
        steady.into_iter().for_each(|(reg, words)| self.define(reg, words));
        for &reg in &unshared {
            let buffer = self.current(reg).tail;
            self.known.learn(Known::Unshared(buffer));
        }
        // The profile goes on changing, so the later rounds may have a callee in line that the first has not.
        let outer = self.rounds.relied_on.replace(Reliance { nodes: peeled.later.clone(), known, unshared, pinned });
        self.rounds.has_lost_knowledge |= outer.is_some_and(|outer| outer.nodes.contains(&self.index));
    }

    fn is_unshared(&mut self, reg: Reg) -> bool {
        let buffer = self.current(reg).tail;
        self.after[reg].tags.within(TagSet::ARRAY) && self.known.has(Known::Unshared(buffer))
    }

    /// For each register, the most that the later rounds do to it.
    fn uses_in(&self, peeled: &Peeled) -> Vec<Use> {
        let least = |register: &Register| if register.role == Role::Field { Use::Written } else { Use::Read };
        let mut uses: Vec<_> = self.unit.registers.iter().map(least).collect();
        for node in &self.unit.nodes[peeled.later.clone()] {
            let (counter, holder) = match node.instr {
                Instr::CountUp { counter, .. } | Instr::NextEntry { position: counter, .. } => (Some(counter), None),
                Instr::Store { place, .. } | Instr::StoreVecInt { place, .. } | Instr::Update { place, .. } => {
                    (None, Some(place))
                }
                _ => (None, None),
            };
            for reg in self.unit.touched(node).changed().chain(counter) {
                let done = if Some(reg) == holder { Use::Entries } else { Use::Written };
                [reg, self.unit.original(reg)].iter().for_each(|reg| uses[reg.index()] = uses[reg.index()].max(done));
            }
        }
        uses
    }

    /// What will still hold on every round, and follows from the `steady` values alone.
    fn lasting(&self, steady: Vec<Value>) -> Knowledge {
        let mut steady: Vec<_> = steady.into_iter().chain([self.frame]).map(|value| self.term(value)).collect();
        let (mut lasting, is_spared) = (Knowledge::default(), |effect| self.known.has(Known::Spared(effect)));
        for known in self.known.iter().filter(|known| known.outdated_by().is_none_or(is_spared)) {
            let (given, found) = self.parts(known);
            let is_steady = given.iter().all(|term| matches!(term, Term::Constant(_)) || steady.contains(term));
            if is_steady
                && !matches!(known, Known::Content(holder, key, _) if self.is_overwritten(holder, key))
                && !matches!(known, Known::Spared(_))
                && lasting.iter().count() < MOST_LASTING
            {
                steady.extend(found.into_iter().map(|value| self.term(value)));
                lasting.learn(known);
            }
        }
        lasting
    }

    /// Whether the later rounds may store to an entry, going by the first. It is a guess, which
    /// [`Self::check_reliance`] makes safe.
    fn is_overwritten(&self, holder: Value, key: Key) -> bool {
        let stays_unshared = self.known.has(Known::Spared(Effect::Shares));
        let copied =
            self.rounds.copied.iter().filter(|(spot, _)| !(stays_unshared && (spot.holder, spot.key) == (holder, key)));
        self.rounds.stored.iter().chain(copied.map(|(_, reach)| reach)).any(|reach| reach.covers(holder, key))
    }

    /// What a piece of knowledge is about, and the values that it gives.
    fn parts(&self, known: Known) -> (Vec<Term>, Vec<Value>) {
        let keyed = |holder, key| match key {
            Key::Constant(_) | Key::Tag(..) => vec![holder],
            Key::Int(int) => vec![holder, int],
            Key::Named([head, tail]) => vec![holder, head, tail],
        };
        let (given, found) = match known {
            Known::Worked(_, terms, result) => return (terms.to_vec(), vec![result]),
            Known::Spared(_) => (vec![], vec![]),
            Known::Ambient(_, words) => (vec![], vec![words.head, words.tail]),
            Known::Plain(own, plain) => (own.to_vec(), plain.to_vec()),
            Known::Pairs(table, pairs) => (vec![table], vec![pairs]),
            Known::Entry(spot) | Known::Sought(spot) => {
                (keyed(spot.holder, spot.key), if let Part::Within(buffer) = spot.part { vec![buffer] } else { vec![] })
            }
            Known::Content(holder, key, words) => (keyed(holder, key), vec![words.head, words.tail]),
            Known::Unshared(buffer) | Known::HasPair(buffer, _) => (vec![buffer], vec![]),
        };
        (given.into_iter().map(|value| self.term(value)).collect(), found)
    }

    fn term(&self, value: Value) -> Term {
        use cranelift_codegen::ir::InstructionData::{UnaryIeee64, UnaryImm};
        let value = self.b.func.dfg.resolve_aliases(self.uncast(value));
        match self.source(value) {
            Some(UnaryImm { imm, .. }) => Term::Constant(imm.bits()),
            Some(UnaryIeee64 { imm, .. }) => Term::Constant(imm.bits() as i64),
            _ => Term::Value(value),
        }
    }
}
