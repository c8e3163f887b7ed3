//! Values that need no reference of their own.
//!
//! In `for (row in rows)`, nothing can free the row while `rows` stays as it is, so counting it up and down
//! again is wasted. Where that holds from every write of a value to its last read, a *borrower* takes the
//! register's place. A parameter in line that is only read is *lent* for the same reason.

use foldhash::HashSet;
use smallvec::SmallVec;

use super::constants::Constants;
use super::fact::TagSet;
use super::liveness::Liveness;
use super::touched::Touched;
use super::unit::{Keeper, Role, Unit};
use crate::bytecode::{Class, Field, Instr, Reg};

/// Each one makes the facts of every block longer.
const MOST_BORROWERS: usize = 128;

pub(super) fn borrow(unit: &mut Unit<'_>, constants: &Constants) {
    let mut predecessors = vec![SmallVec::new(); unit.nodes.len() + 1];
    (0..unit.nodes.len()).for_each(|node| unit.successors(node).for_each(|next| predecessors[next].push(node)));
    let mut search = Search {
        liveness: Liveness::of(unit),
        touched: unit.nodes.iter().map(|node| unit.touched(node)).collect(),
        predecessors,
        relied_on: HashSet::default(),
        is_done: vec![false; unit.nodes.len()],
        first_borrower: unit.registers.len(),
    };
    for node in 0..unit.nodes.len() {
        let may_own = match unit.nodes[node].instr {
            Instr::LoadConstant { constant, .. } => constants[constant].tags().overlaps(TagSet::OWNING),
            Instr::GetTag { .. } | Instr::GetAmbient { .. } => true,
            instr => lender(instr).is_some(),
        };
        if may_own {
            search.try_from(unit, node);
        }
    }
    lend_parameters(unit);
}

struct Search {
    /// These two are of the nodes as they were before any borrowing.
    liveness: Liveness,
    touched: Vec<Touched>,
    predecessors: Vec<SmallVec<[usize; 2]>>,
    /// The nodes that lend from a register, which must therefore go on owning its value.
    relied_on: HashSet<usize>,
    /// Whether each node's result is in a web that has been looked at.
    is_done: Vec<bool>,
    first_borrower: usize,
}

/// Writes of a register that reach the same reads.
#[derive(Default)]
struct Web {
    writes: Vec<usize>,
    /// Those that begin with the register live.
    nodes: HashSet<usize>,
}

impl Search {
    fn try_from(&mut self, unit: &mut Unit<'_>, start: usize) -> Option<()> {
        let reg = self.touched[start].result.filter(|reg| !self.is_done[start] && unit.class(*reg) == Class::Value)?;
        let web = self.web(unit, start, reg);
        web.writes.iter().for_each(|write| self.is_done[*write] = true);
        let mut keepers = web.writes.iter().map(|write| keeper_of(unit, *write));
        let keeper = keepers.try_fold(Keeper::Program, |all, one| match one? {
            Keeper::Program => Some(all),
            one => (all == Keeper::Program || all == one).then_some(one),
        })?;
        let is_safe = !web.nodes.is_empty() && !web.nodes.contains(&0) && keeper != Keeper::Register(reg);
        if !is_safe || !web.nodes.iter().all(|node| self.allows(unit, *node, reg, keeper)) {
            return None;
        }
        let role = Role::Borrower(reg, keeper);
        let has_room = unit.registers.len() < self.first_borrower + MOST_BORROWERS;
        let earlier = unit.all_registers().skip(self.first_borrower).find(|other| unit.role(*other) == role);
        let borrower = earlier.or_else(|| has_room.then(|| unit.add_register(unit.slot(reg), role)))?;
        let reads = web.nodes.into_iter().filter(|node| self.touched[*node].read.contains(&reg));
        reads.for_each(|node| unit.rename_read(node, reg, borrower));
        for write in web.writes {
            self.relied_on.insert(write);
            unit.nodes[write].instr.fields(|field| {
                if let Field::Out(dst) = field {
                    *dst = borrower;
                }
            });
        }
        Some(())
    }

    fn web(&self, unit: &Unit<'_>, start: usize, reg: Reg) -> Web {
        let writes = |from: usize, to: usize| match unit.nodes[from] {
            node if matches!(node.instr, Instr::NextEntry { .. }) && node.target != Some(to) => false,
            node if matches!(node.instr, Instr::Return { .. }) => unit.result_of(&node) == Some(reg),
            node => match node.enters {
                Some(callee) => unit.activations[callee].registers.contains(&reg.index()),
                None => self.touched[from].result == Some(reg),
            },
        };
        let onward = |from: usize, is_written: bool| {
            let follows = move |to: &usize| self.liveness.is_live(*to, reg) && writes(from, *to) == is_written;
            unit.successors(from).filter(follows)
        };
        let (mut web, mut pending) =
            (Web { writes: vec![start], ..Web::default() }, Vec::from_iter(onward(start, true)));
        while let Some(node) = pending.pop() {
            if !web.nodes.insert(node) {
                continue;
            }
            pending.extend(onward(node, false));
            for &before in &self.predecessors[node] {
                if !writes(before, node) {
                    pending.push(before);
                } else if !web.writes.contains(&before) {
                    web.writes.push(before);
                    pending.extend(onward(before, true));
                }
            }
        }
        web
    }

    /// Whether a node can run while `reg` borrows.
    fn allows(&self, unit: &Unit<'_>, node: usize, reg: Reg, keeper: Keeper) -> bool {
        let (instr, touched) = (unit.nodes[node].instr, &self.touched[node]);
        let is_read = touched.read.contains(&reg);
        let is_needed_later =
            || unit.successors(node).any(|next| self.liveness.is_live(next, reg)) && touched.result != Some(reg);
        let is_taken = touched.moved.contains(&reg) || matches!(instr, Instr::Take { src, .. } if src == reg);
        let is_changed = if is_taken { is_needed_later() } else { touched.place == Some(reg) };
        let is_kept = match keeper {
            Keeper::Program => true,
            Keeper::Register(keeper) => touched.changed().all(|changed| changed != keeper),
            Keeper::Tags | Keeper::Ambient => match instr {
                Instr::SetTag { .. } | Instr::UpdateTag { .. } => keeper == Keeper::Ambient,
                Instr::SetAmbient { .. } | Instr::Receive { .. } => keeper == Keeper::Tags,
                Instr::CallNative { .. } | Instr::CallFound { .. } => false,
                // Where one is left to its native, its operands have references for so long.
                Instr::CallIntrinsic { .. } | Instr::Clamp { .. } => !is_needed_later(),
                Instr::Call { .. } => unit.nodes[node].enters.is_some() && !is_read,
                _ => true,
            },
        };
        let lends = self.relied_on.contains(&node) && lender(instr) == Some(reg);
        is_kept && !is_changed && !lends
    }
}

/// What keeps a node's result alive, if anything does.
fn keeper_of(unit: &Unit<'_>, node: usize) -> Option<Keeper> {
    use Instr::*;
    match unit.nodes[node].instr {
        LoadNull { .. } | LoadBool { .. } | LoadInt { .. } | LoadFloat { .. } | LoadConstant { .. } => {
            Some(Keeper::Program)
        }
        GetTag { .. } => Some(Keeper::Tags),
        GetAmbient { .. } => Some(Keeper::Ambient),
        instr => lender(instr).map(|lender| match unit.role(lender) {
            Role::Borrower(_, keeper) => keeper,
            _ => Keeper::Register(lender),
        }),
    }
}

/// The register that holds an instruction's result, or a collection with it.
fn lender(instr: Instr) -> Option<Reg> {
    match instr {
        Instr::Copy { src: holder, .. } | Instr::Index { base: holder, .. } => Some(holder),
        Instr::NextEntry { collection, .. } | Instr::EntryKey { collection, .. } => Some(collection),
        _ => None,
    }
}

fn lend_parameters(unit: &mut Unit<'_>) {
    let mut lent = vec![false; unit.registers.len()];
    for node in &unit.nodes {
        let touched = unit.touched(node);
        if let (Some(callee), Instr::Call { arguments, .. }) = (node.enters, node.instr) {
            for (argument, param) in unit.operands(arguments).zip(unit.registers_of(callee)) {
                // Another parameter may take the caller's value, and change or free it.
                lent[param.index()] = unit.class(param) == Class::Value && !touched.moved.contains(&argument.reg);
            }
        }
        touched.changed().for_each(|reg| lent[unit.original(reg).index()] = false);
    }
    let lent = unit.registers.iter_mut().zip(lent).filter(|(_, is_lent)| *is_lent);
    lent.for_each(|(register, _)| register.role = Role::Lent);
}
