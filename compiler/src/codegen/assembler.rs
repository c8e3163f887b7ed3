//! One function's instructions, labels and registers.

use std::mem::take;

use torus_vm::bytecode::{Class, Field, INSTRUCTIONS_PER_STEP, Instr, Operand, Reg};

use super::releases::{MOST_WATCHED, releases};

#[derive(Clone, Copy)]
pub(super) struct Label(usize);

#[derive(Default)]
pub(super) struct Assembler {
    code: Vec<Instr>,
    lines: Vec<u32>,
    /// Runs once before the code, with its line.
    prologue: Vec<(Instr, u32)>,
    /// The line of what is emitted next.
    pub(super) line: u32,
    labels: Vec<usize>,
    jumps: Vec<(usize, Label)>,
    classes: Vec<Class>,
    /// By class.
    free: [Vec<Reg>; 4],
    /// Those of variables that may hold a buffer.
    watched: Vec<Reg>,
    /// The last instruction does not go on, and nothing jumps past it.
    is_dead: bool,
}

impl Assembler {
    pub(super) fn emit(&mut self, instr: Instr) {
        if !self.is_dead {
            self.code.push(instr);
            self.lines.push(self.line);
            self.is_dead = !instr.falls_through();
        }
    }

    pub(super) fn emit_first(&mut self, instr: Instr) {
        self.prologue.push((instr, self.line));
    }

    /// Emits a jump whose distance is filled in later.
    pub(super) fn jump(&mut self, instr: Instr, target: Label) {
        if !self.is_dead {
            self.jumps.push((self.code.len(), target));
        }
        self.emit(instr);
    }

    pub(super) fn label(&mut self) -> Label {
        self.labels.push(0);
        Label(self.labels.len() - 1)
    }

    pub(super) fn place(&mut self, label: Label) {
        self.labels[label.0] = self.code.len();
        self.is_dead = false;
    }

    pub(super) fn label_here(&mut self) -> Label {
        let label = self.label();
        self.place(label);
        label
    }

    /// The steps for one round of a loop that started at `head`.
    pub(super) fn cost_since(&self, head: Label) -> u16 {
        (1 + (self.code.len() - self.labels[head.0]) / INSTRUCTIONS_PER_STEP).try_into().unwrap_or(u16::MAX)
    }

    pub(super) fn register(&mut self, class: Class) -> Reg {
        self.free[class as usize].pop().unwrap_or_else(|| self.fresh_register(class))
    }

    /// One that nothing has used. Past the last, numbers wrap, and [`Self::finish`] refuses the function.
    pub(super) fn fresh_register(&mut self, class: Class) -> Reg {
        self.classes.push(class);
        Reg((self.classes.len() - 1) as u16)
    }

    pub(super) fn free(&mut self, reg: Reg) {
        self.free[self.class(reg) as usize].push(reg);
    }

    /// Has a register cleared early, where that may spare a copy.
    pub(super) fn watch(&mut self, reg: Reg) {
        if self.watched.len() < MOST_WATCHED && !self.watched.contains(&reg) {
            self.watched.push(reg);
        }
    }

    pub(super) fn class(&self, reg: Reg) -> Class {
        self.classes[reg.index()]
    }

    /// The code, its lines and its registers, unless there are too many registers.
    pub(super) fn finish(mut self, operands: &[Operand]) -> Option<(Vec<Instr>, Vec<u32>, Vec<Class>)> {
        if !self.watched.is_empty() {
            self.release_early(operands);
        }
        for (position, label) in self.jumps {
            let distance = self.labels[label.0] as i32 - position as i32 - 1;
            self.code[position].fields(|field| {
                if let Field::Ahead(to) | Field::Back(to) = field {
                    *to = distance;
                }
            });
        }
        self.code.splice(..0, self.prologue.iter().map(|(instr, _)| *instr));
        self.lines.splice(..0, self.prologue.iter().map(|(_, line)| *line));
        (self.classes.len() <= usize::from(u16::MAX)).then_some((self.code, self.lines, self.classes))
    }

    fn release_early(&mut self, operands: &[Operand]) {
        let mut targets = vec![None; self.code.len()];
        self.jumps.iter().for_each(|(position, label)| targets[*position] = Some(self.labels[label.0]));
        let releases = releases(&self.code, &targets, operands, &self.watched);
        if releases.is_empty() {
            return;
        }
        // A jump to an instruction lands on what is put before it.
        let added_before = |position: usize| releases.partition_point(|(own, _)| *own < position);
        self.labels.iter_mut().for_each(|position| *position += added_before(*position));
        self.jumps.iter_mut().for_each(|(position, _)| *position += added_before(*position + 1));
        let (mut pending, old) =
            (releases.iter().peekable(), take(&mut self.code).into_iter().zip(take(&mut self.lines)));
        for (position, (instr, line)) in old.enumerate() {
            let cleared = std::iter::from_fn(|| pending.next_if(|(own, _)| *own == position));
            self.code.extend(cleared.map(|&(_, dst)| Instr::LoadNull { dst }).chain([instr]));
            self.lines.resize(self.code.len(), line);
        }
    }
}
