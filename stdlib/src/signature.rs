//! The parameters of functions and verbs.

use torus_vm::Type;

/// One parameter.
#[derive(Clone, Copy, Debug)]
pub struct Param {
    pub name: &'static str,
    /// What it accepts. The checker refuses an argument that cannot be of this type; the callee
    /// checks the rest when it runs.
    pub ty: Type,
    pub presence: Presence,
}

/// How many arguments a parameter takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Presence {
    Required,
    Optional,
    /// Any number; only the last parameter.
    Rest,
}

impl Param {
    pub(crate) const fn required(name: &'static str, ty: Type) -> Self {
        Self { name, ty, presence: Presence::Required }
    }

    pub(crate) const fn optional(name: &'static str, ty: Type) -> Self {
        Self { name, ty, presence: Presence::Optional }
    }

    pub(crate) const fn rest(name: &'static str, ty: Type) -> Self {
        Self { name, ty, presence: Presence::Rest }
    }
}
