//! Values that need no reference of their own.
//!
//! In `rows[i][j]` the row is read into a temporary, used, and cleared. Nothing in between can free
//! it, so counting it up and down again is wasted. Such a register *borrows*: its slot owns nothing.
//! So does a parameter of a callee in line that only reads it, since the caller's register holds the value.

use smallvec::SmallVec;

use super::unit::Unit;
use crate::bytecode::{Class, Instr, Reg, float_operation, int_operation};

/// How far ahead the end of a borrow is looked for.
const LONGEST_BORROW: usize = 12;

pub(super) struct Borrows {
    /// Whether each node's result borrows.
    starts: Vec<bool>,
    /// The registers that are borrowing as each node begins.
    during: Vec<SmallVec<[Reg; 4]>>,
    /// Whether each register is a parameter that borrows for its whole call.
    lent: Vec<bool>,
}

impl Borrows {
    pub(super) fn of(unit: &Unit<'_>) -> Self {
        let mut is_target = vec![false; unit.nodes.len()];
        unit.nodes.iter().filter_map(|node| node.target).for_each(|target| is_target[target] = true);
        let (starts, during) = (vec![false; unit.nodes.len()], vec![SmallVec::new(); unit.nodes.len()]);
        let mut borrows = Self { starts, during, lent: lent_parameters(unit) };
        // For each register that borrows, the one whose reference keeps its value alive, unless the host's does.
        let mut keepers = vec![None; unit.registers.len()];
        for (index, node) in unit.nodes.iter().enumerate() {
            let (dst, keeper) = match node.instr {
                Instr::Index { dst, base, .. } if borrows.during[index].contains(&base) => (dst, keepers[base.index()]),
                Instr::Index { dst, base, .. } => (dst, Some(base)),
                Instr::GetTag { dst, .. } | Instr::GetAmbient { dst, .. } => (dst, None),
                _ => continue,
            };
            if unit.class(dst) != Class::Value || keeper == Some(dst) {
                continue;
            }
            for next in (index + 1..unit.nodes.len()).take(LONGEST_BORROW).take_while(|next| !is_target[*next]) {
                let (instr, result) = (unit.nodes[next].instr, unit.touched(&unit.nodes[next]).result);
                // A native may change what the host keeps, but never a register.
                let is_harmless = only_reads(instr)
                    || keeper.is_some() && matches!(instr, Instr::CallIntrinsic { .. } | Instr::Clamp { .. });
                if instr == (Instr::LoadNull { dst }) {
                    (borrows.starts[index], keepers[dst.index()]) = (true, keeper);
                    borrows.during[index + 1..=next].iter_mut().for_each(|borrowing| borrowing.push(dst));
                    break;
                } else if !is_harmless || result == Some(dst) || result == keeper {
                    break;
                }
            }
        }
        borrows
    }

    pub(super) fn starts(&self, node: usize) -> bool {
        self.starts[node]
    }

    pub(super) fn during(&self, node: usize) -> &[Reg] {
        &self.during[node]
    }

    pub(super) fn is_lent(&self, reg: Reg) -> bool {
        self.lent[reg.index()]
    }

    pub(super) fn is_borrowing(&self, node: usize, reg: Reg) -> bool {
        self.is_lent(reg) || self.during[node].contains(&reg)
    }
}

fn lent_parameters(unit: &Unit<'_>) -> Vec<bool> {
    let mut lent = vec![false; unit.registers.len()];
    for node in &unit.nodes {
        let touched = unit.touched(node);
        if let (Some(callee), Instr::Call { arguments, .. }) = (node.enters, node.instr) {
            for (argument, param) in unit.operands(node, arguments).zip(unit.registers_of(callee)) {
                // Another parameter may take the caller's value, and change or free it.
                lent[param.index()] = unit.class(param) == Class::Value && !touched.moved.contains(&argument.reg);
            }
        }
        if !matches!(node.instr, Instr::Return { .. }) {
            let changed = touched.result.into_iter().chain(touched.place).chain(touched.moved);
            changed.for_each(|reg| lent[reg.index()] = false);
        }
    }
    lent
}

/// Whether an instruction changes nothing but its result, and runs no script.
fn only_reads(instr: Instr) -> bool {
    use Instr::*;
    int_operation(instr).is_some()
        || float_operation(instr).is_some()
        || matches!(instr, LoadNull { .. } | LoadInt { .. } | LoadFloat { .. } | LoadConstant { .. } | Copy { .. })
        || matches!(instr, Typed { .. } | Mixed { .. } | Negate { .. } | IntToFloat { .. })
        || matches!(instr, Index { .. } | IndexVecInt { .. } | GetTag { .. } | GetAmbient { .. })
}
