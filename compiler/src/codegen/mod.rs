//! From typed [`hir`] to bytecode: one function for each instance that can be reached.

mod appending;
mod assembler;
mod calls;
mod conditions;
mod counters;
mod expressions;
mod function;
mod loops;
mod operators;
mod places;
mod pools;
mod products;
mod releases;
mod statements;
mod templates;

use foldhash::HashMap;
use torus_vm::bytecode::{Code, FunctionId, Source};
use torus_vm::{Buttons, Definition, Program, Setting};

use self::function::Writer;
use self::pools::Pools;
use crate::Options;
use crate::coverage::Coverage;
use crate::diagnostic::{self, Diagnostic};
use crate::hir::{self, BodyId, Fixed};
use crate::source::Sources;
use crate::types::{InstanceId, Typing};

pub(crate) fn generate(
    scripts: &hir::Program,
    typing: &Typing,
    sources: &Sources,
    options: Options,
    coverage: Option<&mut Coverage>,
) -> Result<Program, Box<Diagnostic>> {
    let mut generator = Generator {
        scripts,
        typing,
        sources,
        options,
        coverage,
        pools: Pools::default(),
        ids: HashMap::default(),
        queue: Vec::new(),
    };
    let mut exports = generator.entries(&scripts.functions);
    exports.sort();
    let tests = generator.entries(&scripts.tests);
    let definitions = scripts.definitions.iter().map(|definition| generator.definition(definition)).collect();
    let mut functions = Vec::new();
    while let Some(&instance) = generator.queue.get(functions.len()) {
        functions.push(Writer::write(&mut generator, instance)?);
    }
    let code = Code { functions, exports, tests, definitions, ..generator.pools.finish() };
    // Only a constant that is beyond the limits of a value gets past the checks before this one.
    Program::new(code)
        .map_err(|error| Diagnostic::new(diagnostic::Code::TooLarge, scripts.bodies[0].span, error.to_string()).into())
}

struct Generator<'a> {
    scripts: &'a hir::Program,
    typing: &'a Typing,
    sources: &'a Sources,
    options: Options,
    coverage: Option<&'a mut Coverage>,
    pools: Pools,
    ids: HashMap<InstanceId, FunctionId>,
    /// The instances in the order of their functions, written or not.
    queue: Vec<InstanceId>,
}

impl Generator<'_> {
    fn function(&mut self, instance: InstanceId) -> FunctionId {
        *self.ids.entry(instance).or_insert_with(|| {
            self.queue.push(instance);
            FunctionId(self.queue.len() as u32 - 1)
        })
    }

    /// A body as the host calls it.
    fn entry(&mut self, body: BodyId) -> FunctionId {
        self.function(Typing::generic(body))
    }

    fn entries(&mut self, named: &[(compact_str::CompactString, BodyId)]) -> Vec<(String, FunctionId)> {
        named.iter().map(|(name, body)| (name.to_string(), self.entry(*body))).collect()
    }

    fn definition(&mut self, from: &hir::Definition) -> Definition {
        let mut definition = Definition::default();
        definition.kind = from.kind.keyword().into();
        definition.name = from.name.to_string();
        definition.file = self.sources.name(from.header.file).into();
        definition.line = self.sources.line(from.header);
        definition.settings = from.settings.iter().filter_map(|setting| self.setting(setting)).collect();
        definition.triggers = self.entries(&from.triggers);
        definition.methods = self.entries(&from.methods);
        definition.body = from.body.map(|body| self.entry(body));
        definition.buttons = from
            .buttons
            .iter()
            .map(|&(first, last, body)| Buttons { first, last, function: self.entry(body) })
            .collect();
        definition
    }

    fn setting(&mut self, setting: &hir::Setting) -> Option<Setting> {
        let source = match &setting.value {
            Fixed::Constant(value) => Source::Constant(self.pools.constant(value)),
            Fixed::Computed(body) => Source::Computed(self.entry(*body)),
            Fixed::Unknown => return None,
        };
        Some(Setting { key: setting.key.to_string(), index: setting.index, source })
    }
}
