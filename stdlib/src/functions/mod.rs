//! The language's functions. Each family declares its own beside the code that runs them.
//!
//! Every function charges its work to the meter, and asks it before building anything whose size a
//! script controls.

use torus_vm::{Native, Type};

use crate::{Param, Presence};

/// A function that every script can call.
#[derive(Clone, Copy, Debug)]
pub struct Function {
    /// As the manual spells it: `lengthOf`.
    pub name: &'static str,
    /// The heading that the manual lists it under.
    pub family: &'static str,
    pub params: &'static [Param],
    /// What it gives for arguments of these types. The compiler relies on this.
    pub result: fn(&[Type]) -> Type,
    /// One collection may stand for all the arguments, as in `getChar {s, 1}`.
    pub spreads: bool,
    pub help: &'static str,
    /// Spreads and checks the arguments, then does the work.
    pub run: Native,
}

/// Every function, family by family.
pub fn functions() -> impl Iterator<Item = &'static Function> {
    FAMILIES.iter().copied().flatten()
}

/// The code of the function that a program imports as `name`.
pub fn native(name: &str) -> Option<Native> {
    functions().find(|function| function.name.eq_ignore_ascii_case(name)).map(|function| function.run)
}

/// Returns a script error with a formatted message.
macro_rules! fail {
    ($($message:tt)*) => {
        return Err(torus_vm::Fault::new(format!($($message)*)))
    };
}

/// Declares a family. The doc comment is the help line, and the result is a type or, in braces,
/// a rule that finds it from the arguments' types. The Rust function after `=` takes the context,
/// then each parameter as any type that is an [`arguments::Argument`].
macro_rules! declare {
    ($family:literal $(
        $(#[doc = $help:literal])+
        $name:ident($($presence:ident $param:ident: $ty:expr),*) -> $result:tt = $run:expr;
    )*) => {
        pub(super) const FUNCTIONS: &[crate::Function] = &[$({
            const PARAMS: &[crate::Param] = &[$(crate::Param::$presence(stringify!($param), $ty)),*];
            const SIGNATURE: super::arguments::Signature = super::arguments::Signature::new(stringify!($name), PARAMS);
            crate::Function {
                name: stringify!($name),
                family: $family,
                params: PARAMS,
                result: declare!(@result $result),
                spreads: super::spreads(PARAMS),
                help: concat!($($help),+).trim_ascii(),
                run: |context, values| {
                    let mut spread = None;
                    let _arguments = &mut SIGNATURE.arguments(context.meter(), values, &mut spread)?;
                    $run(context, $(_arguments.$presence()?),*).map(torus_vm::Value::from)
                },
            }
        }),*];
    };
    (@result {$rule:expr}) => { $rule };
    (@result $ty:ident) => { |_| $ty };
}

mod arguments;
mod basics;
mod callback;
mod collections;
mod conversions;
mod numbers;
mod ordering;
mod random;
mod search;
mod text;
mod time;
mod transforms;
mod types;

const FAMILIES: &[&[Function]] = &[
    basics::FUNCTIONS,
    conversions::FUNCTIONS,
    numbers::FUNCTIONS,
    random::FUNCTIONS,
    text::FUNCTIONS,
    search::FUNCTIONS,
    collections::FUNCTIONS,
    transforms::FUNCTIONS,
    ordering::FUNCTIONS,
    time::FUNCTIONS,
];

/// A lone collection stands for the arguments wherever it could not be the only argument.
const fn spreads(params: &[Param]) -> bool {
    match params {
        [_, second, ..] if matches!(second.presence, Presence::Required) => true,
        [first, _, ..] => !first.ty.overlaps(Type::COLLECTION),
        _ => false,
    }
}
