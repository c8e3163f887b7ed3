//! The TSCP virtual machine: values, the operator table, bytecode, and the two tiers that run it.
//!
//! The compiler makes a [`Program`]. A [`Vm`] links one to a [`Host`] and its [`Native`]s, and runs
//! it through a [`Context`].

#[macro_use]
mod fault;

#[doc(hidden)]
pub mod bytecode;
mod format;
mod jit;
mod limits;
mod machine;
mod operator;
mod place;
#[doc(hidden)]
pub mod probes;
mod program;
mod random;
mod symbol;
mod tags;
mod types;
mod value;

pub use bytecode::FunctionId;
pub use fault::{Fault, Limit, TraceFrame};
#[doc(hidden)]
pub use format::format;
pub use limits::{Limits, MAX_CALL_DEPTH, MAX_VALUE_BYTES, MAX_VALUE_DEPTH, Meter};
pub use machine::{Context, Host, JitMode, LinkError, Native, Options, Outline, STACK_BYTES, Tiers, Vm};
pub use operator::{Cell, Operator, cells, operator_result};
#[doc(hidden)]
pub use operator::{bounds, checked_sum};
pub use program::{BundleError, Buttons, Definition, Program, Setting};
pub use random::Random;
pub use symbol::Symbol;
pub use tags::{TagScope, Tags};
pub use types::{Kind, Type};
pub use value::{Bytes, DecodeError, Entries, Handle, IntVec, Str, StrVec, Table, Value, Vector, View, live_bytes};
#[doc(hidden)]
pub use value::{Scribe, string::find_text};

use crate::operator::Opcode;
