//! The blocks that describe things, as the host reads them.

use rkyv::{Archive, Deserialize, Serialize};

use crate::bytecode::{ConstantId, FunctionId};

/// An `ITEMDEF`, an `EVENTS`, a `DIALOG` or the like, with all that it inherits. Names are in lower case.
#[derive(Clone, Debug, Default, Archive, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Definition {
    /// As a header spells it: `ITEMDEF`.
    pub kind: String,
    pub name: String,
    pub file: String,
    pub line: u32,
    pub settings: Vec<Setting>,
    /// By name, without the `@`.
    pub triggers: Vec<(String, FunctionId)>,
    pub methods: Vec<(String, FunctionId)>,
    /// The statements of a `DIALOG`.
    pub body: Option<FunctionId>,
    /// The handlers in a dialog's `BUTTONEVENTS`.
    pub buttons: Vec<Buttons>,
}

/// `key = value;`. [`crate::Context::evaluate`] gives the value.
#[derive(Clone, Debug, Archive, Serialize, Deserialize)]
pub struct Setting {
    pub key: String,
    pub index: Option<i64>,
    #[doc(hidden)]
    pub source: Source,
}

impl Setting {
    /// Whether it has the same value every time, as dice do not.
    pub fn is_constant(&self) -> bool {
        matches!(self.source, Source::Constant(_))
    }
}

/// Where a setting's value comes from.
#[derive(Clone, Copy, Debug, Archive, Serialize, Deserialize)]
pub enum Source {
    Constant(ConstantId),
    Computed(FunctionId),
}

/// The handler of the buttons from `first` to `last`. Its one argument is the button.
#[derive(Clone, Copy, Debug, Archive, Serialize, Deserialize)]
pub struct Buttons {
    pub first: i64,
    pub last: i64,
    pub function: FunctionId,
}
