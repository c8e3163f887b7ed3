//! Counting what runs, in a program that is compiled for coverage.

use torus_vm::bytecode::{Class, Instr};
use torus_vm::probes;

use super::function::Writer;
use crate::hir::BodyId;
use crate::source::Span;

impl Writer<'_, '_> {
    /// Tests are not counted: they are what does the covering.
    pub(super) fn count_calls(&mut self, id: BodyId) {
        let (scripts, body) = (self.generator.scripts, &self.generator.scripts.bodies[id.0]);
        if let Some(coverage) = &mut self.generator.coverage
            && body.is_written
            && scripts.tests.binary_search_by_key(&id.0, |(_, test)| test.0).is_err()
        {
            let counter = coverage.function(body.span, &body.name);
            self.counted = Some(body.span);
            self.add_one(counter);
        }
    }

    /// The statements that the compiler adds have the place of the function's name, and are left out.
    pub(super) fn count(&mut self, statement: Option<Span>) {
        if let Some((name, span)) = self.counted.zip(statement)
            && span != name
            && let Some(coverage) = &mut self.generator.coverage
        {
            let counter = coverage.statement(span);
            self.add_one(counter);
        }
    }

    fn add_one(&mut self, counter: usize) {
        let number = self.temporary(Class::Value);
        let (import, arguments) =
            (self.generator.pools.import(&[probes::COUNT]), self.generator.pools.list([number.operand()]));
        self.asm.emit(Instr::LoadInt { dst: number.reg, value: counter as i64 });
        self.asm.emit(Instr::CallNative { dst: number.reg, import, arguments });
        self.done([number]);
    }
}
