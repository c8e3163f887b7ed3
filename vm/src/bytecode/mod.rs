//! Register bytecode, as the compiler writes it and a bundle stores it.
//!
//! Nothing here is trusted until [`crate::Program::new`] has verified it. Memory safety then rests
//! on indexes and register classes alone: an instruction that follows a pointer checks the tag
//! first, whatever the compiler has proved about it.

mod instruction;
mod shapes;

pub(crate) use instruction::Op;
pub use instruction::{Field, Instr};
use rkyv::{Archive, Deserialize, Serialize};
pub(crate) use shapes::{Comparison, IntOperand, comparison, float_operation, int_operation};

pub use crate::operator::{Coercion, Opcode, Plan};
pub use crate::program::Source;
use crate::{Definition, Operator, Type};

/// How many ambient values (`SELF`, `SRC` and their kin) a machine has.
pub const AMBIENT_SLOTS: usize = 16;
/// The ambient value that a method's receiver becomes.
pub const SELF_SLOT: u8 = 0;
/// How many instructions of a loop or a function count as one step.
pub const INSTRUCTIONS_PER_STEP: usize = 16;

macro_rules! indexes {
    ($($(#[$doc:meta])* $name:ident($width:ty);)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Archive, Serialize, Deserialize)]
        pub struct $name(#[doc(hidden)] pub $width);

        impl $name {
            #[doc(hidden)]
            #[inline(always)]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

indexes! {
    /// A register of the running function. Parameters come first.
    Reg(u16);
    /// A function, trigger or method of one [`crate::Program`].
    FunctionId(u32);
    ConstantId(u32);
    NameId(u32);
    ImportId(u32);
}

/// A whole program.
#[derive(Clone, Debug, Default, Archive, Serialize, Deserialize)]
pub struct Code {
    pub functions: Vec<Function>,
    pub operands: Vec<Operand>,
    /// Each in the form of [`crate::Value::encode`].
    pub constants: Vec<Vec<u8>>,
    /// Tag names, and the subjects of type errors.
    pub names: Vec<String>,
    /// The natives that it needs, by name.
    pub imports: Vec<String>,
    pub files: Vec<String>,
    /// The `FUNCTION` blocks, sorted by name.
    pub exports: Vec<(String, FunctionId)>,
    pub tests: Vec<(String, FunctionId)>,
    pub definitions: Vec<Definition>,
}

/// One function, specialised for one list of argument types.
#[derive(Clone, Debug, Archive, Serialize, Deserialize)]
pub struct Function {
    /// As a trace shows it.
    pub name: String,
    /// An index into [`Code::files`].
    pub file: u32,
    pub params: u16,
    /// The last parameter takes all the arguments, as one collection.
    pub gathers: bool,
    pub registers: Vec<Class>,
    pub result: Class,
    pub code: Vec<Instr>,
    /// The source line of each instruction.
    pub lines: Vec<u32>,
}

/// What a register holds. Native code keeps all but `Value` unboxed, in machine registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Archive, Serialize, Deserialize)]
pub enum Class {
    Int,
    Bool,
    Float,
    Value,
}

impl Class {
    pub fn of(ty: Type) -> Self {
        match ty {
            Type::INT => Self::Int,
            Type::BOOL => Self::Bool,
            Type::FLOAT => Self::Float,
            _ => Self::Value,
        }
    }
}

/// A run of [`Code::operands`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Archive, Serialize, Deserialize)]
pub struct List {
    pub start: u32,
    pub len: u32,
}

impl List {
    #[inline(always)]
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }
}

/// An argument, an entry or a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Archive, Serialize, Deserialize)]
pub struct Operand {
    pub reg: Reg,
    pub mode: Mode,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Archive, Serialize, Deserialize)]
pub enum Mode {
    Copy,
    /// This is the register's last use, so its value may be taken.
    Move,
    /// A key that counts from the end.
    FromEnd,
}

/// What an update does to the place that it reaches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Archive, Serialize, Deserialize)]
pub enum Action {
    Assign,
    Apply(Operator),
    Push,
    /// The last key is where the source goes.
    Insert,
    /// The last key is the entry that goes.
    Remove,
    /// Leaves a collection with no entries.
    Empty,
}

/// Which ends of a range count from the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Archive, Serialize, Deserialize)]
pub struct Slicing {
    pub first_from_end: bool,
    pub last_from_end: bool,
}

/// The natives whose usual cases both tiers do by themselves. The native still does the rest, so
/// the errors are its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Archive, Serialize, Deserialize)]
pub enum Intrinsic {
    Length,
    Abs,
    Sqrt,
    /// Also `toInt`.
    Floor,
    ToFloat,
    Min,
    Max,
    Round,
    Ceiling,
    Exp,
    Sin,
    Cos,
    /// `getChar`.
    Char,
    /// `endOf`.
    End,
    HasKey,
    Sign,
    Tan,
    /// `logarithm`, with no base.
    Log,
    /// With both coordinates.
    Atan,
    // Since version 3.
    Sum,
    /// `min` of one collection.
    Least,
    /// `max` of one collection.
    Greatest,
    Contains,
    /// With no start.
    IndexOf,
    TypeOf,
    IsInt,
    IsNumber,
    // Since version 4.
    /// `fromChars`, of one code.
    FromCode,
}

impl Intrinsic {
    #[rustfmt::skip]
    pub(crate) const ALL: [Self; 28] = {
        use Intrinsic::*;
        [
            Length, Abs, Sqrt, Floor, ToFloat, Min, Max, Round, Ceiling, Exp, Sin, Cos, Char, End, HasKey, Sign, Tan,
            Log, Atan,
            Sum, Least, Greatest, Contains, IndexOf, TypeOf, IsInt, IsNumber,
            FromCode,
        ]
    };

    pub fn arity(self) -> usize {
        use Intrinsic::*;
        if matches!(self, Min | Max | Char | HasKey | Atan | Contains | IndexOf) { 2 } else { 1 }
    }

    /// Whether it goes through a collection, and so takes steps.
    pub(crate) fn surveys(self) -> bool {
        matches!(self, Self::Sum | Self::Least | Self::Greatest | Self::Contains | Self::IndexOf)
    }
}
