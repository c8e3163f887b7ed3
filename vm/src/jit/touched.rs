//! The registers that an instruction touches.

use super::unit::{Node, Unit};
use crate::bytecode::{Field, Mode, Reg};

#[derive(Default)]
pub(super) struct Touched {
    pub(super) read: Vec<Reg>,
    /// Overwritten without being read.
    pub(super) result: Option<Reg>,
    /// Changed where it stands.
    pub(super) place: Option<Reg>,
    /// Left null, or else as they were.
    pub(super) moved: Vec<Reg>,
}

impl Unit<'_> {
    pub(super) fn touched(&self, node: &Node) -> Touched {
        let mut touched = Touched::default();
        { node.instr }.fields(|field| match field {
            Field::In(reg) | Field::Int(reg) | Field::Float(reg) | Field::Counter(reg) => touched.read.push(*reg),
            Field::Place(reg) => {
                touched.read.push(*reg);
                touched.place = Some(*reg);
            }
            Field::Out(reg) | Field::IntOut(reg) | Field::FloatOut(reg) => touched.result = Some(*reg),
            Field::Operands(list) => {
                let operands = self.operands(*list);
                touched.read.extend(operands.clone().map(|operand| operand.reg));
                touched.moved.extend(operands.filter(|it| it.mode == Mode::Move).map(|it| it.reg));
            }
            _ => {}
        });
        touched
    }
}

impl Touched {
    pub(super) fn changed(&self) -> impl Iterator<Item = Reg> {
        self.result.into_iter().chain(self.place).chain(self.moved.iter().copied())
    }
}
