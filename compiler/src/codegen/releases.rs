//! Letting go of variables that will not be read again.
//!
//! After `local mob = mobs[id];`, a change to `mobs[id]` would copy the record for the sake of `mob`. If nothing
//! reads that any more, it is cleared first. Native code may never have counted its reference, so this also keeps
//! the two tiers' steps alike.

use torus_vm::bytecode::{Field, Instr, Operand, Reg};

/// Some of the watched registers, as a bit for each.
type Set = u64;

pub(super) const MOST_WATCHED: usize = Set::BITS as usize;

/// What one instruction does with the watched registers.
#[derive(Default)]
struct Effect {
    reads: Set,
    writes: Set,
    /// These may now share a buffer with something else.
    shares: Set,
    /// It may change a buffer where it stands, or call a script that does.
    changes: bool,
    /// The instructions that may run next.
    next: [Option<usize>; 2],
}

/// The registers to be cleared, each with the position of the instruction that it must come before, in order.
/// `targets` has where each instruction jumps to.
pub(super) fn releases(
    code: &[Instr],
    targets: &[Option<usize>],
    operands: &[Operand],
    watched: &[Reg],
) -> Vec<(usize, Reg)> {
    let effect = |(position, instr): (usize, &Instr)| {
        let next = [targets[position], instr.falls_through().then_some(position + 1)];
        Effect {
            next: next.map(|next| next.filter(|next| *next < code.len())),
            ..Effect::of(*instr, operands, watched)
        }
    };
    let effects: Vec<_> = code.iter().enumerate().map(effect).collect();
    let live = live_sets(&effects);
    let idle = |position: usize, shared: Set| if effects[position].changes { shared & !live[position] } else { 0 };

    let (mut shared, mut is_spreading) = (vec![0; code.len()], true);
    while std::mem::take(&mut is_spreading) {
        for (position, effect) in effects.iter().enumerate() {
            let after = shared[position] & !idle(position, shared[position]) & !effect.writes | effect.shares;
            for next in effect.next.into_iter().flatten() {
                is_spreading |= next <= position && after & !shared[next] != 0;
                shared[next] |= after;
            }
        }
    }
    let sets = shared.into_iter().enumerate().map(|(position, shared)| (position, idle(position, shared)));
    let members = |(position, set): (usize, Set)| {
        watched.iter().enumerate().filter(move |(bit, _)| set >> bit & 1 == 1).map(move |(_, reg)| (position, *reg))
    };
    sets.filter(|(_, set)| *set != 0).flat_map(members).collect()
}

/// For each instruction, what it or a later one may read.
fn live_sets(effects: &[Effect]) -> Vec<Set> {
    let (mut live, mut is_spreading) = (vec![0; effects.len()], true);
    while std::mem::take(&mut is_spreading) {
        for (position, effect) in effects.iter().enumerate().rev() {
            let later = effect.next.into_iter().flatten().fold(0, |set, next| set | live[next]);
            let now = later & !effect.writes | effect.reads;
            is_spreading |= std::mem::replace(&mut live[position], now) != now;
        }
    }
    live
}

impl Effect {
    fn of(mut instr: Instr, operands: &[Operand], watched: &[Reg]) -> Self {
        use Instr::*;
        let bit = |reg: Reg| watched.iter().position(|own| *own == reg).map_or(0, |bit| 1 << bit);
        let mut effect = Self::default();
        instr.fields(|field| match field {
            Field::In(reg) | Field::Int(reg) | Field::Float(reg) | Field::Place(reg) => effect.reads |= bit(*reg),
            Field::Operands(list) => operands[list.range()].iter().for_each(|it| effect.reads |= bit(it.reg)),
            Field::Out(reg) => effect.writes |= bit(*reg),
            _ => {}
        });
        match instr {
            Index { dst, .. } | GetTag { dst, .. } | GetAmbient { dst, .. } => effect.shares = bit(dst),
            // The copy that a loop walks is never changed, and native code may borrow it from its source.
            Copy { dst, src } if bit(dst) != 0 => effect.shares = bit(dst) | bit(src),
            // It writes only if it jumps.
            NextEntry { .. } => effect.writes = 0,
            Store { .. } | StoreVecInt { .. } | Update { .. } | UpdateTag { .. } => effect.changes = true,
            GrowTyped { .. } | GrowMixed { .. } | Call { .. } | CallFound { .. } => effect.changes = true,
            _ => {}
        }
        effect
    }
}
