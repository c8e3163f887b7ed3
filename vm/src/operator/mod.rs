//! Binary operators and what each does for each pair of types.

mod collections;
mod comparisons;
mod dispatch;
mod flags;
mod kernel;
pub(crate) mod lanes;
pub(crate) mod numbers;
mod quick;
mod sets;
mod table;
mod text;

use std::fmt;

pub use dispatch::{Cell, Coercion, Plan, cells, operator_result};
pub(crate) use kernel::wrong_operands;
pub use lanes::{bounds, checked_sum};
pub use table::Opcode;
pub(crate) use table::{ROWS, Specialised};

macro_rules! operators {
    ($($name:ident $symbol:literal,)*) => {
        /// A binary operator that evaluates both of its operands.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[derive(rkyv::Archive, rkyv::Serialize, rkyv::Deserialize)]
        pub enum Operator {
            $(#[doc = concat!("`", $symbol, "`")] $name,)*
        }

        impl Operator {
            /// Every operator, in the order of its discriminant.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// How scripts spell it.
            pub const fn symbol(self) -> &'static str {
                match self {
                    $(Self::$name => $symbol,)*
                }
            }
        }
    };
}

operators! {
    Add "+", Sub "-", Mul "*", Div "/", Rem "%",
    Eq "==", Ne "!=", Same "===", NotSame "!==",
    Lt "<", Le "<=", Gt ">", Ge ">=",
    Or "|", And "&", Xor "^",
    Shl "<<", Shr ">>", Ushr ">>>",
    Pow "**", Concat "..",
}

impl Operator {
    /// Whether the result is always a bool.
    pub const fn compares(self) -> bool {
        use Operator::*;
        matches!(self, Eq | Ne | Same | NotSame | Lt | Le | Gt | Ge)
    }

    /// For a comparison of integers, the one that holds when this does not.
    #[doc(hidden)]
    pub const fn opposite(self) -> Self {
        match self {
            Self::Eq | Self::Same => Self::Ne,
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
            _ => Self::Eq,
        }
    }
}

impl fmt::Display for Operator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.symbol())
    }
}
