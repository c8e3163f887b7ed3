//! The instruction set.
//!
//! Bundles store instructions by their position in this list, so new ones go at the end.

use rkyv::{Archive, Deserialize, Serialize};

use super::{Action, ConstantId, FunctionId, ImportId, Intrinsic, List, NameId, Reg, Slicing};
use crate::{Opcode, Operator, TagScope, Type};

/// Declares what the fields of instructions can mean. The verifier, the disassembler and the JIT
/// read fields by role, so none of them needs a list of instructions of its own.
macro_rules! roles {
    ($($(#[$doc:meta])* $role:ident: $ty:ty,)*) => {
        /// One field of an instruction.
        #[derive(Debug)]
        pub enum Field<'a> {
            $($(#[$doc])* $role(&'a mut $ty),)*
        }

        mod role {
            use super::*;
            $(pub(super) type $role = $ty;)*
        }
    };
}

roles! {
    /// Read as a value.
    In: Reg,
    /// Read as an integer or a bool, with no check.
    Int: Reg,
    /// Read as a float, with no check.
    Float: Reg,
    /// Written with any value.
    Out: Reg,
    /// Written with an integer; the register's class must be `Int`.
    IntOut: Reg,
    /// Written with a float; the register's class must be `Float`.
    FloatOut: Reg,
    /// Read and written; the register's class must be `Value`.
    Place: Reg,
    /// Read and written; the register's class must be `Int`.
    Counter: Reg,
    /// A jump ahead, counted from the next instruction.
    Ahead: i32,
    /// A jump back. Only instructions with a `Cost` have one, so no loop runs for free.
    Back: i32,
    /// Steps, at least one.
    Cost: u16,
    Immediate: i64,
    Real: f64,
    Flag: bool,
    Operands: List,
    Constant: ConstantId,
    Name: NameId,
    Import: ImportId,
    Callee: FunctionId,
    Slot: u8,
    Count: u16,
    Cell: Opcode,
    Sign: Operator,
    Expected: Type,
    Scope: TagScope,
    Change: Action,
    Inline: Intrinsic,
    Ends: Slicing,
}

macro_rules! instructions {
    ($($(#[$doc:meta])* $name:ident { $($field:ident: $role:ident),* })*) => {
        /// One instruction.
        #[derive(Clone, Copy, Debug, PartialEq, Archive, Serialize, Deserialize)]
        #[repr(u8)]
        pub enum Instr {
            $($(#[$doc])* $name { $($field: role::$role),* },)*
        }

        /// An instruction's first byte.
        #[expect(dead_code, reason = "the interpreter names only those that have a usual case")]
        pub(crate) enum Op {
            $($name,)*
        }

        impl Instr {
            pub(crate) fn name(&self) -> &'static str {
                match self {
                    $(Self::$name { .. } => stringify!($name),)*
                }
            }

            #[inline]
            pub fn fields(&mut self, mut visit: impl FnMut(Field<'_>)) {
                match self {
                    $(Self::$name { $($field),* } => { $(visit(Field::$role($field));)* })*
                }
            }
        }
    };
}

instructions! {
    LoadNull { dst: Out }
    LoadBool { dst: Out, value: Flag }
    LoadInt { dst: Out, value: Immediate }
    LoadFloat { dst: Out, value: Real }
    LoadConstant { dst: Out, constant: Constant }
    MoveInt { dst: IntOut, src: Int }
    MoveFloat { dst: FloatOut, src: Float }
    Copy { dst: Out, src: In }
    /// Moves a value, leaving null, so that its buffer stays unshared.
    Take { dst: Out, src: Place }
    /// Copies a value that must be of a type. `subject` says what the value is, for the error.
    /// If it `converts`, an int becomes a float and a vector a table.
    Expect { converts: Flag, dst: Out, src: In, ty: Expected, subject: Name }

    AddIntInt { dst: IntOut, left: Int, right: Int }
    SubIntInt { dst: IntOut, left: Int, right: Int }
    MulIntInt { dst: IntOut, left: Int, right: Int }
    DivIntInt { dst: IntOut, left: Int, right: Int }
    RemIntInt { dst: IntOut, left: Int, right: Int }
    AndIntInt { dst: IntOut, left: Int, right: Int }
    OrIntInt { dst: IntOut, left: Int, right: Int }
    XorIntInt { dst: IntOut, left: Int, right: Int }
    ShlIntInt { dst: IntOut, left: Int, right: Int }
    ShrIntInt { dst: IntOut, left: Int, right: Int }
    UshrIntInt { dst: IntOut, left: Int, right: Int }
    AddIntImm { dst: IntOut, left: Int, right: Immediate }
    SubIntImm { dst: IntOut, left: Int, right: Immediate }
    MulIntImm { dst: IntOut, left: Int, right: Immediate }
    DivIntImm { dst: IntOut, left: Int, right: Immediate }
    RemIntImm { dst: IntOut, left: Int, right: Immediate }
    AndIntImm { dst: IntOut, left: Int, right: Immediate }
    ShlIntImm { dst: IntOut, left: Int, right: Immediate }
    ShrIntImm { dst: IntOut, left: Int, right: Immediate }
    AddFloatFloat { dst: FloatOut, left: Float, right: Float }
    SubFloatFloat { dst: FloatOut, left: Float, right: Float }
    MulFloatFloat { dst: FloatOut, left: Float, right: Float }
    DivFloatFloat { dst: FloatOut, left: Float, right: Float }
    NegateFloat { dst: FloatOut, src: Float }
    IntToFloat { dst: FloatOut, src: Int }
    /// Any other row of the operator table.
    Typed { opcode: Cell, dst: Out, left: In, right: In }
    /// An operator whose row is found when it runs.
    Mixed { operator: Sign, dst: Out, left: In, right: In }
    /// `place = place opcode right`, where it stands.
    GrowTyped { opcode: Cell, place: Place, right: In }
    GrowMixed { operator: Sign, place: Place, right: In }
    Negate { dst: Out, src: In }
    Complement { dst: Out, src: In }

    Jump { to: Ahead }
    JumpIf { when: Flag, src: Int, to: Ahead }
    JumpIfTruthy { when: Flag, src: In, to: Ahead }
    JumpIfNull { when: Flag, src: In, to: Ahead }
    JumpIfEqIntInt { left: Int, right: Int, to: Ahead }
    JumpIfNeIntInt { left: Int, right: Int, to: Ahead }
    JumpIfLtIntInt { left: Int, right: Int, to: Ahead }
    JumpIfLeIntInt { left: Int, right: Int, to: Ahead }
    JumpIfEqIntImm { left: Int, to: Ahead, right: Immediate }
    JumpIfNeIntImm { left: Int, to: Ahead, right: Immediate }
    JumpIfLtIntImm { left: Int, to: Ahead, right: Immediate }
    JumpIfGtIntImm { left: Int, to: Ahead, right: Immediate }
    JumpIfLtFloatFloat { when: Flag, left: Float, right: Float, to: Ahead }
    JumpIfLeFloatFloat { when: Flag, left: Float, right: Float, to: Ahead }
    Loop { cost: Cost, to: Back }
    /// Adds one to the counter, and loops while that is below the limit, or at it if `inclusive`.
    CountUp { inclusive: Flag, counter: Counter, limit: Int, cost: Cost, to: Back }
    /// Loops with the next entry of a collection, if it has one.
    NextEntry { dst: Out, collection: In, position: Counter, cost: Cost, to: Back }
    /// The index or key of the entry that `NextEntry` has just given.
    EntryKey { dst: Out, collection: In, position: Int }

    Call { dst: Out, function: Callee, arguments: Operands }
    CallNative { dst: Out, import: Import, arguments: Operands }
    /// A native call whose usual case is done in line.
    CallIntrinsic { intrinsic: Inline, dst: Out, left: In, right: In, import: Import }
    /// The number of the function that a function value names.
    FindFunction { dst: IntOut, function: In }
    /// The number of a method, or a negative one if there is none. `name` holds a function value or a string.
    FindMethod { dst: IntOut, receiver: In, name: In }
    /// Makes a method's receiver `SELF`, if it is an object.
    Receive { src: In }
    /// Calls what was found, with any number of arguments. Where nothing was, it gives null.
    CallFound { dst: Out, function: Int, arguments: Operands }
    Return { src: In }

    /// `{a, b}`.
    Collect { dst: Out, entries: Operands }
    /// The last `pairs` pairs of operands are keys and values.
    NewTable { dst: Out, pairs: Count, operands: Operands }
    Index { dst: Out, base: In, key: In }
    IndexVecInt { dst: Out, base: In, index: Int }
    IndexFromEnd { dst: Out, base: In, index: In }
    /// `ARGV[index]`: null past the end.
    Argument { dst: Out, arguments: In, index: In }
    Slice { dst: Out, base: In, first: In, last: In, ends: Ends }
    /// `place[key] = src`.
    Store { place: Place, key: In, src: In }
    StoreVecInt { place: Place, index: Int, src: Int }
    /// The operands are the keys that lead from `place` to what changes, then the source.
    Update { action: Change, place: Place, operands: Operands }

    GetAmbient { slot: Slot, dst: Out }
    SetAmbient { slot: Slot, src: In }
    /// With `zero`, an unset tag reads as 0.
    GetTag { scope: Scope, zero: Flag, dst: Out, owner: In, name: Name }
    SetTag { scope: Scope, owner: In, src: In, name: Name }
    /// The operands are the owner, then as for `Update`.
    UpdateTag { scope: Scope, action: Change, name: Name, operands: Operands }

    /// `{low high}`.
    Roll { dst: Out, low: In, high: In }
    /// The position of one of the weights, drawn in proportion.
    Pick { dst: Out, weights: Operands }

    // Since version 2.
    /// A call of `clamp`, whose usual case is done in line.
    Clamp { dst: Out, number: In, low: In, high: In, import: Import }

    // Since version 3.
    /// `format`, with a constant for its template.
    Format { dst: Out, template: Constant, values: Operands }
    /// `left * factor / divisor`, or with `%`, for a `vector<int>`, an int or another such vector, and an int.
    Scale { operator: Sign, dst: Out, left: In, factor: In, divisor: In }
    /// `sum(left * right)`, for two of `vector<int>`.
    SumProducts { dst: Out, left: In, right: In }

    // Since version 4.
    /// `template % a % b`, with a constant for its template.
    Fill { dst: Out, template: Constant, values: Operands }
}

const _: () = assert!(size_of::<Instr>() == 16);

impl Instr {
    /// The distance of its jump, if it has one.
    pub(crate) fn jump(mut self) -> Option<i32> {
        let mut jump = None;
        self.fields(|field| {
            if let Field::Ahead(to) | Field::Back(to) = field {
                jump = Some(*to);
            }
        });
        jump
    }

    /// The register that it overwrites without reading.
    pub(crate) fn result(mut self) -> Option<Reg> {
        let mut result = None;
        self.fields(|field| {
            if let Field::Out(reg) | Field::IntOut(reg) | Field::FloatOut(reg) = field {
                result = Some(*reg);
            }
        });
        result
    }

    /// Where it jumps to when it stands at `position`.
    pub(crate) fn target(self, position: usize) -> Option<usize> {
        self.jump().map(|to| (position + 1).wrapping_add_signed(to as isize))
    }

    /// Whether the next instruction may run after it.
    pub fn falls_through(self) -> bool {
        !matches!(self, Self::Jump { .. } | Self::Loop { .. } | Self::Return { .. })
    }
}
