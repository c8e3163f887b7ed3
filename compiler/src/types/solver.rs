//! Finding the instances, and their results through recursion.

use foldhash::HashMap;
use torus_vm::Type;

use super::flow::Flow;
use super::{Facts, Instance, InstanceId, Typing};
use crate::hir::{BodyId, Program};

/// Further lists of argument types share the generic instance.
const MOST_SPECIALISATIONS: usize = 12;

pub(crate) fn infer(program: &Program) -> Typing {
    let mut solver =
        Solver { program, instances: Vec::new(), progress: Vec::new(), known: HashMap::default(), stale: Vec::new() };
    for (id, body) in program.bodies.iter().enumerate() {
        let inputs = body.params.iter().map(|_| Type::MIXED).chain(body.gathered.map(|_| Type::COLLECTION));
        solver.add(BodyId(id), inputs.collect());
    }
    for id in 0..program.bodies.len() {
        solver.begin(InstanceId(id));
        while let Some(stale) = solver.stale.pop() {
            solver.analyse(stale);
        }
    }
    Typing { instances: solver.instances }
}

pub(super) struct Solver<'a> {
    pub(super) program: &'a Program,
    instances: Vec<Instance>,
    progress: Vec<Progress>,
    /// Each body's specialisations.
    known: HashMap<BodyId, Vec<InstanceId>>,
    /// Instances that have relied on a result which has since grown.
    stale: Vec<InstanceId>,
}

#[derive(Default)]
struct Progress {
    is_begun: bool,
    is_stale: bool,
    /// Those that have relied on the result as it stands.
    callers: Vec<InstanceId>,
}

impl Solver<'_> {
    /// The instance that serves these inputs, with its result so far.
    pub(super) fn call(&mut self, caller: InstanceId, body: BodyId, inputs: Vec<Type>) -> (InstanceId, Type) {
        let generic = Typing::generic(body);
        let known = self.known.get(&body).map_or(&[][..], Vec::as_slice);
        let found = known.iter().copied().chain([generic]).find(|id| self.instances[id.0].inputs == inputs);
        let id = match found {
            Some(id) => id,
            None if known.len() == MOST_SPECIALISATIONS => generic,
            None => {
                let id = self.add(body, inputs);
                self.known.entry(body).or_default().push(id);
                id
            }
        };
        self.begin(id);
        let callers = &mut self.progress[id.0].callers;
        if callers.last() != Some(&caller) {
            callers.push(caller);
        }
        (id, self.instances[id.0].result)
    }

    fn add(&mut self, body: BodyId, inputs: Vec<Type>) -> InstanceId {
        self.instances.push(Instance { body, inputs, result: Type::NEVER, facts: Facts::default() });
        self.progress.push(Progress::default());
        InstanceId(self.instances.len() - 1)
    }

    fn begin(&mut self, id: InstanceId) {
        if !std::mem::replace(&mut self.progress[id.0].is_begun, true) {
            self.analyse(id);
        }
    }

    /// Results only grow, and there are few kinds, so this ends.
    fn analyse(&mut self, id: InstanceId) {
        self.progress[id.0].is_stale = false;
        let (body, inputs) = (&self.program.bodies[self.instances[id.0].body.0], self.instances[id.0].inputs.clone());
        let (facts, result) = Flow::through(self, id, body, &inputs);
        let instance = &mut self.instances[id.0];
        instance.facts = facts;
        if !result.within(instance.result) {
            instance.result = instance.result | result;
            for caller in std::mem::take(&mut self.progress[id.0].callers) {
                if !std::mem::replace(&mut self.progress[caller.0].is_stale, true) {
                    self.stale.push(caller);
                }
            }
        }
    }
}
