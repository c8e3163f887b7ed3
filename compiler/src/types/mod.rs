//! Type inference, and the mistakes that it shows.
//!
//! A type is a set of kinds. It follows a variable through assignments and branches, and a function
//! is inferred afresh for each list of argument types that it is called with. Every body also has a
//! generic instance, for `mixed` arguments, which is the one that the host calls.

mod check;
mod expressions;
mod flow;
mod rules;
mod solver;

pub(crate) use check::check;
use foldhash::HashMap;
pub(crate) use rules::{index, of_constant, plans};
pub(crate) use solver::infer;
use torus_vm::Type;

use crate::hir::{BodyId, Expr};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct InstanceId(pub(crate) usize);

pub(crate) struct Typing {
    /// The generic instances come first, in the order of their bodies.
    pub(crate) instances: Vec<Instance>,
}

impl Typing {
    pub(crate) fn generic(body: BodyId) -> InstanceId {
        InstanceId(body.0)
    }
}

/// A body, for one list of argument types.
pub(crate) struct Instance {
    pub(crate) body: BodyId,
    /// One for each of [`crate::hir::Body::inputs`].
    pub(crate) inputs: Vec<Type>,
    pub(crate) result: Type,
    pub(crate) facts: Facts,
}

/// What inference has found in an instance.
#[derive(Default)]
pub(crate) struct Facts {
    /// By [`Expr::id`]. An update has the type that its variable had before it.
    pub(crate) exprs: Vec<Type>,
    /// All that each variable ever holds.
    pub(crate) vars: Vec<Type>,
    /// By the call's [`Expr::id`]. A call whose arguments never finish has none.
    pub(crate) callees: HashMap<u32, InstanceId>,
}

impl Facts {
    pub(crate) fn of(&self, expr: &Expr) -> Type {
        self.exprs[expr.id as usize]
    }
}
