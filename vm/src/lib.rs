//! The TSCP virtual machine.

mod operator;
mod types;

pub use operator::Operator;
pub use types::{Kind, Type};
