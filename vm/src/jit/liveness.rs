//! Which registers may still be read, before each node.

use super::unit::Unit;
use crate::bytecode::{Instr, Reg};

pub(super) struct Liveness {
    /// A row of bits for each node.
    rows: Vec<u64>,
    width: usize,
}

impl Liveness {
    pub(super) fn of(unit: &Unit<'_>) -> Self {
        let width = unit.registers.len().div_ceil(64).max(1);
        let mut liveness = Self { rows: vec![0; (unit.nodes.len() + 1) * width], width };
        let touched: Vec<_> = unit.nodes.iter().map(|node| unit.touched(node)).collect();
        let mut row = vec![0; width];
        let mut is_changing = true;
        while std::mem::take(&mut is_changing) {
            for (index, node) in unit.nodes.iter().enumerate().rev() {
                row.fill(0);
                let add = |row: &mut [u64], node| {
                    row.iter_mut().zip(liveness.row(node)).for_each(|(own, other)| *own |= other)
                };
                // `NextEntry` writes its result only where it jumps.
                let goes_on = node.instr.falls_through().then_some(index + 1);
                let (written_for, unwritten_for) = match node.instr {
                    Instr::NextEntry { .. } => ([node.target, None], goes_on),
                    _ => ([node.target, goes_on], None),
                };
                written_for.into_iter().flatten().for_each(|next| add(&mut row, next));
                let mut kill = |reg: Reg| row[reg.index() / 64] &= !(1 << (reg.index() % 64));
                match (node.enters, node.instr) {
                    (Some(callee), _) => unit.registers_of(callee).for_each(kill),
                    (None, Instr::Return { .. }) => unit.result_of(node).into_iter().for_each(kill),
                    (None, _) => touched[index].result.into_iter().for_each(&mut kill),
                }
                unwritten_for.into_iter().for_each(|next| add(&mut row, next));
                touched[index].read.iter().for_each(|reg| row[reg.index() / 64] |= 1 << (reg.index() % 64));
                if liveness.row(index) != row {
                    liveness.rows[index * width..][..width].copy_from_slice(&row);
                    is_changing = true;
                }
            }
        }
        liveness
    }

    pub(super) fn is_live(&self, node: usize, reg: Reg) -> bool {
        self.row(node)[reg.index() / 64] >> (reg.index() % 64) & 1 == 1
    }

    fn row(&self, node: usize) -> &[u64] {
        &self.rows[node * self.width..][..self.width]
    }
}
