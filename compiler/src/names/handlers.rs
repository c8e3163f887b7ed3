//! Which body a trigger or a method has in each definition that inherits it.
//!
//! Calls of methods are bound when compiling. So an heir needs its own copy of a handler if it
//! replaces a method that the handler may come to call, and otherwise shares the original.

use std::collections::BTreeSet;

use super::Resolver;
use super::body::{Job, Role};
use super::inheritance::Handler;
use crate::hir::BodyId;

/// The methods that a body calls by bare name, itself or through `::`.
pub(super) type Replaceable<'a> = BTreeSet<&'a str>;

impl<'a> Resolver<'a> {
    /// The body of a handler as the definition `owner` has it.
    pub(super) fn handler_body(&mut self, handler: Handler<'a>, owner: usize) -> BodyId {
        let known = |owner| self.member_bodies.get(&(handler.name.span, owner)).copied();
        if let Some(id) = known(owner).or_else(|| known(handler.home).filter(|_| self.can_share(handler, owner))) {
            return id;
        }
        let home = &self.globals.definitions[handler.home];
        let (role, joint) = if handler.is_trigger { (Role::Trigger, " @") } else { (Role::Function, "::") };
        let name =
            [self.sources.text(home.name.span), joint, self.sources.text(handler.name.span).trim_start_matches('@')];
        let job = Job::new(name.concat(), handler.name.span, handler.code, role, home.damaged);
        let id = self.enqueue(Job { home: Some(handler.home), owner: Some(owner), ..job });
        self.member_bodies.insert((handler.name.span, owner), id);
        id
    }

    /// `None` until the handler has been resolved for the definition that it is written in.
    pub(super) fn replaceable(&self, handler: Handler<'a>) -> Option<&Replaceable<'a>> {
        let slot = &self.bodies[self.member_bodies.get(&(handler.name.span, handler.home))?.0];
        slot.body.is_some().then_some(&slot.replaceable)
    }

    fn can_share(&self, handler: Handler<'a>, heir: usize) -> bool {
        let (mut seen, mut pending) = (Replaceable::new(), vec![handler]);
        while let Some(caller) = pending.pop() {
            let Some(names) = self.replaceable(caller) else { return false };
            for &name in names.iter().filter(|name| seen.insert(name)) {
                let [original, heirs] = [handler.home, heir].map(|id| self.members[id].methods[name]);
                if original.name.span != heirs.name.span {
                    return false;
                }
                pending.push(original);
            }
        }
        true
    }
}
