//! From the syntax tree to [`hir`]: finds what every name means, and spells out the shorthands.
//!
//! Blocks are gathered first, so their order never matters. Bodies are then resolved from a queue,
//! and defnames and settings as they are first needed.

mod assignments;
mod bindings;
mod body;
mod builtins;
mod calls;
mod definitions;
mod defnames;
mod expressions;
mod globals;
mod handlers;
mod inheritance;
mod library;
mod lookup;
mod places;
mod record;
mod settings;
mod spelling;
mod statements;

use std::collections::BTreeMap;

use compact_str::CompactString;
use foldhash::HashMap;

use self::body::Job;
pub(crate) use self::calls::accepts;
use self::globals::Globals;
use self::handlers::Replaceable;
use self::inheritance::Members;
pub(crate) use self::inheritance::can_inherit;
pub(crate) use self::library::library;
pub(crate) use self::lookup::tag_word;
pub(crate) use self::record::{Meaning, Mention, Record};
use crate::diagnostic::Diagnostic;
use crate::hir::{self, BodyId, Fixed};
use crate::source::{Sources, Span};
use crate::syntax::ast::Block;

/// Fills `record`, if there is one, with what an editor needs to know.
pub(crate) fn resolve(
    blocks: &[Block],
    sources: &Sources,
    diagnostics: &mut Vec<Diagnostic>,
    record: Option<&mut Record>,
) -> hir::Program {
    let globals = Globals::gather(blocks, sources, diagnostics);
    let mut resolver = Resolver {
        members: inheritance::flatten(&globals, diagnostics),
        globals: &globals,
        sources,
        diagnostics,
        bodies: Vec::new(),
        queue: BTreeMap::new(),
        member_bodies: HashMap::default(),
        fixed: HashMap::default(),
        suggestions: HashMap::default(),
        passed_builtins: BTreeMap::new(),
        record,
    };
    // A function's body has the number that `Globals` gave it, so these come first.
    let mut code = |blocks: &[globals::Routine<'_>], first| -> Vec<_> {
        resolver.bodies.resize_with(first + blocks.len(), Slot::default);
        (first..).map(BodyId).zip(blocks).map(|(id, routine)| (routine.name.key.clone(), id)).collect()
    };
    let (mut functions, tests) = (code(&globals.functions, 0), code(&globals.tests, globals.functions.len()));
    for (id, routine) in globals.functions.iter().chain(&globals.tests).enumerate() {
        resolver.resolve_body(BodyId(id), Job::function(routine, sources));
    }
    resolver.check_defnames();
    let definitions = resolver.definitions();
    functions.extend(resolver.builtin_values());
    let bodies = resolver.bodies.into_iter().map(|slot| slot.body.expect("the queue is empty")).collect();
    hir::Program { bodies, functions, tests, definitions }
}

struct Resolver<'a> {
    globals: &'a Globals<'a>,
    /// For each definition, its members with those that it inherits.
    members: Vec<Members<'a>>,
    sources: &'a Sources,
    diagnostics: &'a mut Vec<Diagnostic>,
    bodies: Vec<Slot<'a>>,
    /// By the depth of the definition served, so that bases come before their heirs.
    queue: BTreeMap<(usize, usize), Job<'a>>,
    /// The body of a trigger or method, by the place of its name and the definition that it serves.
    member_bodies: HashMap<(Span, usize), BodyId>,
    /// Defnames and settings, by the place of their name. `None` while one is being worked out.
    fixed: HashMap<Span, Option<Fixed>>,
    suggestions: HashMap<&'a str, Option<&'a str>>,
    /// The built-in functions that are used as values, each with its first such use.
    passed_builtins: BTreeMap<CompactString, Span>,
    record: Option<&'a mut Record>,
}

#[derive(Default)]
struct Slot<'a> {
    body: Option<hir::Body>,
    replaceable: Replaceable<'a>,
}

impl<'a> Resolver<'a> {
    fn reserve_body(&mut self) -> BodyId {
        self.bodies.push(Slot::default());
        BodyId(self.bodies.len() - 1)
    }

    fn enqueue(&mut self, job: Job<'a>) -> BodyId {
        let id = self.reserve_body();
        self.queue.insert((job.owner.map_or(0, |owner| self.members[owner].depth), id.0), job);
        id
    }

    fn drain_queue(&mut self) {
        while let Some(((_, id), job)) = self.queue.pop_first() {
            self.resolve_body(BodyId(id), job);
        }
    }
}
