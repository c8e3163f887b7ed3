//! The TSCP virtual machine.

#[macro_use]
mod fault;

mod limits;
mod operator;
mod random;
mod symbol;
mod tags;
mod types;
mod value;

pub use fault::{Fault, TraceFrame};
pub use limits::{Limits, MAX_CALL_DEPTH, MAX_VALUE_BYTES, MAX_VALUE_DEPTH, Meter};
pub use operator::Operator;
pub use random::Random;
pub use symbol::Symbol;
pub use tags::{TagScope, Tags};
pub use types::{Kind, Type};
pub use value::{Bytes, DecodeError, Entries, Handle, IntVec, Str, StrVec, Table, Value, Vector, View, live_bytes};
