//! The notation of the declarations.

use torus_vm::Type;

use super::{Property, Verb};

pub(super) const NULL: Type = Type::NULL;
pub(super) const BOOL: Type = Type::BOOL;
pub(super) const INT: Type = Type::INT;
pub(super) const NUMBER: Type = Type::NUMBER;
pub(super) const STR: Type = Type::STR;
pub(super) const VEC_INT: Type = Type::VEC_INT;
pub(super) const VEC_STR: Type = Type::VEC_STR;
pub(super) const TABLE: Type = Type::TABLE;
pub(super) const OBJECT: Type = Type::OBJECT;
pub(super) const MIXED: Type = Type::MIXED;
pub(super) const MAYBE_OBJECT: Type = OBJECT.or(NULL);
/// Yes or no, which Sphere writes as 1 or 0.
pub(super) const FLAG: Type = BOOL.or(INT);
/// `{x, y, z, m}` or `"x,y,z,m"`.
pub(super) const POINT: Type = VEC_INT.or(STR);
/// The names of one or more definitions.
pub(super) const NAMES: Type = STR.or(VEC_STR).or(Type::EMPTY);
/// An item type's name, or its number in a `TYPEDEFS` block.
pub(super) const ITEM_TYPE: Type = STR.or(INT);
/// A function, or its name.
pub(super) const CALLBACK: Type = Type::FUNCTION.or(STR);

/// The names that share a heading in the reference.
pub(super) struct Topic {
    pub(super) properties: &'static [Property],
    pub(super) verbs: &'static [Verb],
}

/// Joins the lines of a doc comment.
macro_rules! help {
    ($($line:literal)+) => { concat!($($line),+).trim_ascii() };
}

/// Declares `TOPIC`. A property is `name: type;` or, if it can be set, `name: type = accepted;`.
macro_rules! topic {
    (
        properties {$($(#[doc = $about:literal])+ $property:ident: $ty:ident $(= $accepts:expr)?;)*}
        verbs {$($(#[doc = $help:literal])+ $verb:ident($($presence:ident $param:ident: $takes:expr),*) -> $result:expr;)*}
    ) => {
        pub(super) const TOPIC: Topic = Topic {
            properties: &[$(super::Property {
                name: stringify!($property),
                ty: $ty,
                accepts: torus_vm::Type::NEVER$(.or($accepts))?,
                help: help!($($about)+),
            }),*],
            verbs: &[$(super::Verb {
                name: stringify!($verb),
                params: &[$(crate::Param::$presence(stringify!($param), $takes)),*],
                result: $result,
                help: help!($($help)+),
            }),*],
        };
    };
}
