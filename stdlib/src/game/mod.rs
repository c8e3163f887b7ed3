//! The declaration of the game API: what scripts may name, and the host must bind.
//!
//! A program imports a property's getter as `.name`, its setter as `.name=` and a verb as
//! `.name()`, all in lower case. Each takes the object as its first argument.

#[macro_use]
mod declare;

mod accounts;
mod characters;
mod combat;
mod commerce;
mod constants;
mod dialogs;
mod items;
mod keys;
mod objects;
mod players;
#[cfg(test)]
mod reference;
mod rules;
mod shard;
mod skills;
mod testing;
mod triggers;

use torus_vm::Type;

use crate::Param;
use declare::{MAYBE_OBJECT, Topic};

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
    pub value: Literal,
    pub help: &'static str,
}

/// The value of a built-in defname.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Literal {
    Int(i64),
    /// An item type is its own name, as a `TYPEDEF` is.
    Str(&'static str),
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

const TOPICS: &[Topic] = &[
    objects::TOPIC,
    items::TOPIC,
    characters::TOPIC,
    skills::TOPIC,
    players::TOPIC,
    dialogs::TOPIC,
    accounts::TOPIC,
    shard::TOPIC,
];

/// The topics whose names give way to a script's own, so that adding one breaks no script.
const YIELDING: &[Topic] = &[
    // Each also needs a heading in `reference.rs`.
    commerce::TOPIC,
    rules::TOPIC,
    combat::TOPIC,
    testing::TOPIC,
];

pub fn properties() -> impl Iterator<Item = &'static Property> {
    TOPICS.iter().chain(YIELDING).flat_map(|topic| topic.properties)
}

pub fn verbs() -> impl Iterator<Item = &'static Verb> {
    TOPICS.iter().chain(YIELDING).flat_map(|topic| topic.verbs)
}

/// The properties and verbs that a script's own function, defname or definition hides.
pub fn yielding_names() -> impl Iterator<Item = &'static str> {
    let properties = YIELDING.iter().flat_map(|topic| topic.properties).map(|property| property.name);
    properties.chain(YIELDING.iter().flat_map(|topic| topic.verbs).map(|verb| verb.name))
}

pub fn triggers() -> impl Iterator<Item = &'static Trigger> {
    triggers::TRIGGERS.iter()
}

pub fn constants() -> impl Iterator<Item = &'static Constant> {
    constants::GROUPS.iter().flat_map(|(_, group)| *group)
}

/// No two have the same name.
pub fn keys() -> impl Iterator<Item = &'static Key> {
    keys::KEYS.iter().chain(skills::KEYS)
}

/// The value of a built-in integer defname, for the host's own constants.
///
/// # Panics
/// If there is none of that name; in a `const`, that fails the build.
pub const fn number(name: &str) -> i64 {
    let (mut group, mut position) = (0, 0);
    loop {
        let members = constants::GROUPS[group].1;
        if position == members.len() {
            (group, position) = (group + 1, 0);
        } else if let Literal::Int(value) = members[position].value
            && members[position].name.eq_ignore_ascii_case(name)
        {
            return value;
        } else {
            position += 1;
        }
    }
}
