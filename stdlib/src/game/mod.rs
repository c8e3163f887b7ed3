//! The declaration of the game API: what scripts may name, and the host must bind.
//!
//! A program imports a property's getter as `.name`, its setter as `.name=` and a verb as
//! `.name()`, all in lower case. Each takes the object as its first argument.

use torus_vm::Type;

use crate::Param;

/// Something that an object has: `name`, `SRC.hits`.
#[derive(Clone, Copy, Debug)]
pub struct Property {
    pub name: &'static str,
    /// What reading it gives. The compiler relies on this.
    pub ty: Type,
    /// What may be assigned to it; [`Type::NEVER`] if nothing.
    pub accepts: Type,
    pub help: &'static str,
}

/// Something that an object does: `say("hail")`, `SRC.dialog(d_bank)`.
#[derive(Clone, Copy, Debug)]
pub struct Verb {
    pub name: &'static str,
    /// The parameters after the object itself.
    pub params: &'static [Param],
    pub result: Type,
    pub help: &'static str,
}

/// An event that `ON @Name { ... }` handles.
#[derive(Clone, Copy, Debug)]
pub struct Trigger {
    pub name: &'static str,
    pub help: &'static str,
}

/// A built-in defname.
#[derive(Clone, Copy, Debug)]
pub struct Constant {
    pub name: &'static str,
    pub value: i64,
    pub help: &'static str,
}

/// A `key = value;` line in a definition.
#[derive(Clone, Copy, Debug)]
pub struct Key {
    pub name: &'static str,
    /// The kinds of block that take it, as their headers spell them: `"ITEMDEF"`.
    pub blocks: &'static [&'static str],
    pub ty: Type,
    /// If not empty, the only strings that it takes.
    pub choices: &'static [&'static str],
    pub help: &'static str,
}

/// A name that the host fills before it runs a trigger: `SRC`, `ARGS`.
#[derive(Clone, Copy, Debug)]
pub struct Ambient {
    pub name: &'static str,
    /// Its place among the machine's ambient values. Bundles store this number.
    pub slot: u8,
    pub ty: Type,
    pub writable: bool,
    pub help: &'static str,
}

const MAYBE_OBJECT: Type = Type::OBJECT.or(Type::NULL);

macro_rules! ambients {
    ($($name:ident = $slot:literal, $ty:expr, $writable:literal, $help:literal;)*) => {
        $(#[doc = $help]
        pub const $name: Ambient =
            Ambient { name: stringify!($name), slot: $slot, ty: $ty, writable: $writable, help: $help };)*

        pub const AMBIENTS: &[Ambient] = &[$($name),*];
    };
}

ambients! {
    SELF = 0, MAYBE_OBJECT, false, "The object that the script runs on.";
    SRC = 1, MAYBE_OBJECT, false, "The character who caused the event.";
    ACT = 2, MAYBE_OBJECT, true, "The object being acted on.";
    ARGO = 3, MAYBE_OBJECT, true, "The trigger's object argument.";
    ARGS = 4, Type::STR, true, "The trigger's text argument; in a function, its arguments as text.";
    ARGN1 = 5, Type::INT, true, "The first number argument.";
    ARGN2 = 6, Type::INT, true, "The second number argument.";
    ARGN3 = 7, Type::INT, true, "The third number argument.";
    OBJ = 8, MAYBE_OBJECT, true, "An object that scripts share; it lasts from one event to the next.";
    SERV = 9, MAYBE_OBJECT, false, "The shard itself.";
}

/// The names of a point's entries. A point is a `vector<int>`, so `p.x` is `p[0]`.
pub const POINT_FIELDS: [&str; 4] = ["x", "y", "z", "m"];

pub fn properties() -> impl Iterator<Item = &'static Property> {
    [].iter()
}

pub fn verbs() -> impl Iterator<Item = &'static Verb> {
    [].iter()
}

pub fn triggers() -> impl Iterator<Item = &'static Trigger> {
    [].iter()
}

pub fn constants() -> impl Iterator<Item = &'static Constant> {
    [].iter()
}

pub fn keys() -> impl Iterator<Item = &'static Key> {
    [].iter()
}
