//! The language's functions. Each family declares its own beside the code that runs them.

use torus_vm::Type;

use crate::{Param, Presence};

/// A function that every script can call.
#[derive(Clone, Copy, Debug)]
pub struct Function {
    /// As the manual spells it: `lengthOf`.
    pub name: &'static str,
    pub params: &'static [Param],
    /// What it gives for arguments of these types. The compiler relies on this.
    pub result: fn(&[Type]) -> Type,
    /// One collection may stand for all the arguments, as in `getChar {s, 1}`.
    pub spreads: bool,
    pub help: &'static str,
}

/// Every function, family by family.
pub fn functions() -> impl Iterator<Item = &'static Function> {
    FAMILIES.iter().flat_map(|(_, family)| *family)
}

/// Declares a family. The doc comment is the help line, and the result is a type or, in braces,
/// a rule that finds it from the arguments' types.
macro_rules! declare {
    ($(
        $(#[doc = $help:literal])+
        $name:ident($($presence:ident $param:ident: $ty:expr),*) -> $result:tt = $run:expr;
    )*) => {
        pub(super) const FUNCTIONS: &[crate::Function] = &[$({
            const PARAMS: &[crate::Param] = &[$(crate::Param::$presence(stringify!($param), $ty)),*];
            crate::Function {
                name: stringify!($name),
                params: PARAMS,
                result: declare!(@result $result),
                spreads: super::spreads(PARAMS),
                help: concat!($($help),+).trim_ascii(),
            }
        }),*];
    };
    (@result {$rule:expr}) => { $rule };
    (@result $ty:ident) => { |_| $ty };
}

mod basics;
mod collections;
mod conversions;
mod numbers;
mod random;
mod text;
mod time;
mod transforms;
mod types;

const FAMILIES: &[(&str, &[Function])] = &[
    ("Output, errors and comparison", basics::FUNCTIONS),
    ("Conversions", conversions::FUNCTIONS),
    ("Numbers", numbers::FUNCTIONS),
    ("Chance", random::FUNCTIONS),
    ("Text", text::FUNCTIONS),
    ("Looking into collections", collections::FUNCTIONS),
    ("Making collections", transforms::FUNCTIONS),
    ("Time", time::FUNCTIONS),
];

/// A lone collection stands for the arguments wherever it could not be the only argument.
const fn spreads(params: &[Param]) -> bool {
    match params {
        [_, second, ..] if matches!(second.presence, Presence::Required) => true,
        [first, _, ..] => !first.ty.overlaps(Type::COLLECTION),
        _ => false,
    }
}
