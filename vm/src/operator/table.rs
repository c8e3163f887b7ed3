//! The operator table: for each operator and pair of types, an opcode, a result type and a kernel.
//!
//! A pair that is not here is refused, unless [`super::Plan`] can turn it into one that is.
//! Bundles store opcodes by their position, so new rows go at the end.

use super::comparisons::{
    both_null, by_value, caseless, equal_contents, length_against, lengths, same, same_text, spelt,
};
use super::kernel::{Outcome, each, every, every_pair, give, grow, pairs, swapped};
use super::lanes::{each_int, every_int, int_pairs};
use super::numbers::{floats, ints};
use super::{Operator, collections, sets, text};
use crate::{Meter, Str, Type, Value};

const NULL: Type = Type::NULL;
const BOOL: Type = Type::BOOL;
const INT: Type = Type::INT;
const FLOAT: Type = Type::FLOAT;
const STR: Type = Type::STR;
const VEC_INT: Type = Type::VEC_INT;
const VEC_STR: Type = Type::VEC_STR;
const TABLE: Type = Type::TABLE;
const BYTES: Type = Type::BYTES;
const OBJECT: Type = Type::OBJECT;
const FUNCTION: Type = Type::FUNCTION;
const ANY: Type = Type::MIXED;
/// What joins a table as one entry.
const ENTRY: Type = ANY.without(Type::COLLECTION).without(NULL);

type Give = fn(&mut Meter, &Value, &Value) -> Outcome<Value>;
type Grow = fn(&mut Meter, &mut Value, &Value) -> Outcome<()>;

/// One row of the table.
pub(crate) struct Row {
    pub(crate) name: &'static str,
    pub(crate) operator: Operator,
    pub(crate) left: Type,
    pub(crate) right: Type,
    pub(crate) result: Type,
    pub(crate) help: &'static str,
    pub(crate) give: Give,
    /// The same, done to the left operand where it stands.
    pub(crate) grow: Option<Grow>,
}

/// Something that is compiled once for each opcode.
pub(crate) trait Specialised {
    fn of<const OPCODE: usize>() -> Self;
}

/// A kernel `gives` a new value, `grows` its left operand, or `tests` for a bool, which `!=` and
/// `!==` then negate. `OP` is the position of its operator.
macro_rules! table {
    ($($($name:ident $operator:ident),+: $left:ident, $right:ident -> $result:ident = $shape:ident $kernel:expr, $help:literal;)*) => {
        /// An operator for one pair of types.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, rkyv::Archive, rkyv::Serialize, rkyv::Deserialize)]
        pub enum Opcode {
            $($($name,)+)*
        }

        impl Opcode {
            pub(crate) const ALL: &[Self] = &[$($(Self::$name,)+)*];

            pub(crate) fn specialise<S: Specialised>(self) -> S {
                match self {
                    $($(Self::$name => S::of::<{ Self::$name as usize }>(),)+)*
                }
            }
        }

        /// Being a constant, it lets code for one opcode have its kernel in line.
        pub(crate) const ROWS: [Row; Opcode::ALL.len()] = [$($({
            const OP: usize = Operator::$operator as usize;
            let (give, grow) = table!(@$shape $kernel);
            Row { name: stringify!($name), operator: Operator::ALL[OP], left: $left, right: $right, result: $result, help: $help, give, grow }
        },)+)*];
    };
    (@gives $kernel:expr) => {{
        #[inline(always)]
        fn gives(meter: &mut Meter, left: &Value, right: &Value) -> Outcome<Value> {
            give($kernel, meter, left, right)
        }
        (gives as Give, None)
    }};
    (@tests $kernel:expr) => {
        table!(@gives |meter: &mut Meter, left, right| {
            Ok($kernel(meter, left, right)? != matches!(Operator::ALL[OP], Operator::Ne | Operator::NotSame))
        })
    };
    (@grows $kernel:expr) => {{
        #[inline(always)]
        fn grows(meter: &mut Meter, left: &mut Value, right: &Value) -> Outcome<()> {
            grow($kernel, meter, left, right)
        }
        #[inline(always)]
        fn gives(meter: &mut Meter, left: &Value, right: &Value) -> Outcome<Value> {
            let mut result = left.clone();
            grows(meter, &mut result, right).map(|()| result)
        }
        (gives as Give, Some(grows as Grow))
    }};
}

table! {
    AddIntInt Add: INT, INT -> INT = gives ints::<OP>, "sum";
    AddIntStr Add: INT, STR -> STR = gives text::join_both, "join as text";
    AddIntVecInt Add: INT, VEC_INT -> VEC_INT = gives collections::prepend_int, "prepend";
    AddIntVecStr Add: INT, VEC_STR -> VEC_STR = gives collections::prepend_text::<Str>, "prepend as text";
    AddStrInt Add: STR, INT -> STR = grows text::join_int, "join as text";
    AddStrStr Add: STR, STR -> STR = grows text::join, "join";
    AddStrVecInt Add: STR, VEC_INT -> VEC_STR = gives collections::prepend_text::<i64>, "prepend, giving strings";
    AddStrVecStr Add: STR, VEC_STR -> VEC_STR = gives collections::prepend_text::<Str>, "prepend";
    AddVecIntInt Add: VEC_INT, INT -> VEC_INT = grows collections::append::<i64>, "append";
    AddVecIntStr Add: VEC_INT, STR -> VEC_STR = gives collections::append_to_ints, "append, giving strings";
    AddVecIntVecInt Add: VEC_INT, VEC_INT -> VEC_INT = grows collections::extend::<i64>, "join";
    AddVecIntVecStr Add: VEC_INT, VEC_STR -> VEC_STR = gives collections::join_to_ints, "join, giving strings";
    AddVecStrInt Add: VEC_STR, INT -> VEC_STR = grows collections::append_text, "append as text";
    AddVecStrStr Add: VEC_STR, STR -> VEC_STR = grows collections::append::<Str>, "append";
    AddVecStrVecInt Add: VEC_STR, VEC_INT -> VEC_STR = grows collections::extend_as_text, "join as text";
    AddVecStrVecStr Add: VEC_STR, VEC_STR -> VEC_STR = grows collections::extend::<Str>, "join";
    AddFloatFloat Add: FLOAT, FLOAT -> FLOAT = gives floats::<OP>, "sum";
    AddFloatStr Add: FLOAT, STR -> STR = gives text::join_both, "join as text";
    AddStrFloat Add: STR, FLOAT -> STR = grows text::join_any, "join as text";
    AddFloatVecStr Add: FLOAT, VEC_STR -> VEC_STR = gives collections::prepend_text::<Str>, "prepend as text";
    AddVecStrFloat Add: VEC_STR, FLOAT -> VEC_STR = grows collections::append_text, "append as text";
    AddTableTable Add: TABLE, TABLE -> TABLE = grows collections::merge, "join the entries and merge the keys; the right wins";
    AddTableEntry Add: TABLE, ENTRY -> TABLE = grows collections::append_to_table, "append";
    AddEntryTable Add: ENTRY, TABLE -> TABLE = gives collections::prepend_to_table, "prepend";
    AddBytesBytes Add: BYTES, BYTES -> BYTES = grows collections::extend::<u8>, "join";

    SubIntInt Sub: INT, INT -> INT = gives ints::<OP>, "difference";
    SubIntStr Sub: INT, STR -> STR = gives text::drop_first, "drop the first N characters";
    SubIntVecInt Sub: INT, VEC_INT -> VEC_INT = gives collections::drop_first::<i64>, "drop the first N entries";
    SubIntVecStr Sub: INT, VEC_STR -> VEC_STR = gives collections::drop_first::<Str>, "drop the first N entries";
    SubStrInt Sub: STR, INT -> STR = gives text::drop_last, "drop the last N characters";
    SubStrStr Sub: STR, STR -> STR = gives text::drop_characters, "drop every character that is in the right";
    SubStrVecStr Sub: STR, VEC_STR -> STR = gives text::cut_out, "cut out each entry everywhere, in order";
    SubVecIntInt Sub: VEC_INT, INT -> VEC_INT = grows collections::drop_last::<i64>, "drop the last N entries";
    SubVecIntVecInt Sub: VEC_INT, VEC_INT -> VEC_INT = gives sets::drop_ints, "drop the entries that are in the right";
    SubVecStrInt Sub: VEC_STR, INT -> VEC_STR = grows collections::drop_last::<Str>, "drop the last N entries";
    SubVecStrStr Sub: VEC_STR, STR -> VEC_STR = gives collections::drop_string, "drop the entries that are `===` to it";
    SubVecStrVecInt Sub: VEC_STR, VEC_INT -> VEC_STR = gives collections::shorten_pairs, "in pairs";
    SubVecStrVecStr Sub: VEC_STR, VEC_STR -> VEC_STR = gives collections::cut_out_of_each, "cut out of each entry, dropping one that this empties";
    SubFloatFloat Sub: FLOAT, FLOAT -> FLOAT = gives floats::<OP>, "difference";
    SubTableTable Sub: TABLE, TABLE -> TABLE = gives collections::drop_from_table, "drop the right's keys and entries";

    MulIntInt Mul: INT, INT -> INT = gives ints::<OP>, "product";
    MulIntStr Mul: INT, STR -> STR = gives swapped(text::repeat), "repeat";
    MulIntVecInt Mul: INT, VEC_INT -> VEC_INT = gives swapped(each_int::<OP>), "each entry";
    MulIntVecStr Mul: INT, VEC_STR -> VEC_STR = gives swapped(each(text::repeat)), "each entry";
    MulStrInt Mul: STR, INT -> STR = gives text::repeat, "repeat";
    MulVecStrInt Mul: VEC_STR, INT -> VEC_STR = gives each(text::repeat), "each entry";
    MulVecStrVecInt Mul: VEC_STR, VEC_INT -> VEC_STR = gives pairs(text::repeat), "in pairs";
    MulFloatFloat Mul: FLOAT, FLOAT -> FLOAT = gives floats::<OP>, "product";

    DivIntInt Div: INT, INT -> INT = gives ints::<OP>, "quotient, toward zero";
    DivStrInt Div: STR, INT -> VEC_STR = gives text::chunks, "pieces of N characters";
    DivStrStr Div: STR, STR -> VEC_STR = gives text::split, "split at it, keeping empty pieces";
    DivFloatFloat Div: FLOAT, FLOAT -> FLOAT = gives floats::<OP>, "quotient";

    RemIntInt Rem: INT, INT -> INT = gives ints::<OP>, "remainder, with the sign of the left";
    RemStrInt Rem: STR, INT -> STR = gives text::fill_int, "fill the first `%d`";
    RemStrStr Rem: STR, STR -> STR = gives text::fill_text, "fill the first `%s`";
    RemVecStrInt Rem: VEC_STR, INT -> VEC_STR = gives each(text::fill_int), "each entry";
    RemVecStrStr Rem: VEC_STR, STR -> VEC_STR = gives each(text::fill_text), "each entry";
    RemVecStrVecInt Rem: VEC_STR, VEC_INT -> VEC_STR = gives pairs(text::fill_int), "in pairs";
    RemVecStrVecStr Rem: VEC_STR, VEC_STR -> VEC_STR = gives pairs(text::fill_text), "in pairs";
    RemFloatFloat Rem: FLOAT, FLOAT -> FLOAT = gives floats::<OP>, "remainder, with the sign of the left";

    MulVecIntInt Mul, DivVecIntInt Div, RemVecIntInt Rem, OrVecIntInt Or, AndVecIntInt And, XorVecIntInt Xor:
        VEC_INT, INT -> VEC_INT = gives each_int::<OP>, "each entry";
    MulVecIntVecInt Mul, DivVecIntVecInt Div, RemVecIntVecInt Rem:
        VEC_INT, VEC_INT -> VEC_INT = gives int_pairs::<OP>, "in pairs";

    OrIntInt Or, AndIntInt And, XorIntInt Xor: INT, INT -> INT = gives ints::<OP>, "bitwise";
    OrVecIntVecInt Or: VEC_INT, VEC_INT -> VEC_INT = gives sets::int_union, "union";
    OrVecStrVecStr Or: VEC_STR, VEC_STR -> VEC_STR = gives sets::union::<Str>, "union";
    AndVecIntVecInt And: VEC_INT, VEC_INT -> VEC_INT = gives sets::int_intersection, "intersection";
    AndVecStrVecStr And: VEC_STR, VEC_STR -> VEC_STR = gives sets::intersection::<Str>, "intersection";
    ShlIntInt Shl: INT, INT -> INT = gives ints::<OP>, "shift left";
    ShrIntInt Shr: INT, INT -> INT = gives ints::<OP>, "shift right, keeping the sign";
    UshrIntInt Ushr: INT, INT -> INT = gives ints::<OP>, "shift right, filling with zeros";
    PowIntInt Pow: INT, INT -> INT = gives ints::<OP>, "power";
    PowFloatFloat Pow: FLOAT, FLOAT -> FLOAT = gives floats::<OP>, "power";
    ConcatStrAny Concat: STR, ANY -> STR = grows text::join_any, "join both as text";
    ConcatAnyAny Concat: ANY, ANY -> STR = gives text::join_both, "join both as text";

    EqIntInt Eq, NeIntInt Ne: INT, INT -> BOOL = tests by_value::<i64, OP>, "same value";
    EqIntStr Eq, NeIntStr Ne: INT, STR -> BOOL = tests spelt, "its decimal text is that string";
    EqStrInt Eq, NeStrInt Ne: STR, INT -> BOOL = tests length_against::<OP>, "its length is N";
    EqStrStr Eq, NeStrStr Ne: STR, STR -> BOOL = tests caseless, "same text, ignoring case";
    EqVecIntInt Eq, NeVecIntInt Ne: VEC_INT, INT -> BOOL = tests every_int::<OP>, "every entry";
    EqVecIntVecInt Eq, NeVecIntVecInt Ne: VEC_INT, VEC_INT -> BOOL = tests same, "same length, every pair";
    EqVecStrInt Eq, NeVecStrInt Ne: VEC_STR, INT -> BOOL = tests every(length_against::<OP>), "every entry";
    EqVecStrStr Eq, NeVecStrStr Ne: VEC_STR, STR -> BOOL = tests every(caseless), "every entry";
    EqVecStrVecStr Eq, NeVecStrVecStr Ne:
        VEC_STR, VEC_STR -> BOOL = tests every_pair(true, caseless), "same length, every pair";
    EqFloatFloat Eq, NeFloatFloat Ne: FLOAT, FLOAT -> BOOL = tests by_value::<f64, OP>, "same value";
    EqTableTable Eq, NeTableTable Ne: TABLE, TABLE -> BOOL = tests equal_contents, "same contents, with case";
    EqBytesBytes Eq, NeBytesBytes Ne: BYTES, BYTES -> BOOL = tests same, "same bytes";
    EqObjectObject Eq, NeObjectObject Ne: OBJECT, OBJECT -> BOOL = tests same, "same object";
    EqFunctionFunction Eq, NeFunctionFunction Ne: FUNCTION, FUNCTION -> BOOL = tests same, "same function";
    EqNullAny Eq, NeNullAny Ne: NULL, ANY -> BOOL = tests both_null, "both are null";
    EqAnyNull Eq, NeAnyNull Ne: ANY, NULL -> BOOL = tests both_null, "both are null";

    SameIntInt Same, NotSameIntInt NotSame: INT, INT -> BOOL = tests by_value::<i64, OP>, "same type and contents";
    SameStrStr Same, NotSameStrStr NotSame: STR, STR -> BOOL = tests same_text, "same type and contents";
    SameAnyAny Same, NotSameAnyAny NotSame: ANY, ANY -> BOOL = tests same, "same type and contents";

    LtIntInt Lt, LeIntInt Le, GtIntInt Gt, GeIntInt Ge: INT, INT -> BOOL = tests by_value::<i64, OP>, "values";
    LtStrInt Lt, LeStrInt Le, GtStrInt Gt, GeStrInt Ge: STR, INT -> BOOL = tests length_against::<OP>, "length against N";
    LtStrStr Lt, LeStrStr Le, GtStrStr Gt, GeStrStr Ge: STR, STR -> BOOL = tests lengths::<OP>, "lengths";
    LtVecIntInt Lt, LeVecIntInt Le, GtVecIntInt Gt, GeVecIntInt Ge:
        VEC_INT, INT -> BOOL = tests every_int::<OP>, "every entry";
    LtVecIntVecInt Lt, LeVecIntVecInt Le, GtVecIntVecInt Gt, GeVecIntVecInt Ge:
        VEC_INT, VEC_INT -> BOOL = tests every_pair(false, by_value::<i64, OP>), "same length, every pair";
    LtVecStrInt Lt, LeVecStrInt Le, GtVecStrInt Gt, GeVecStrInt Ge:
        VEC_STR, INT -> BOOL = tests every(length_against::<OP>), "every entry";
    LtVecStrStr Lt, LeVecStrStr Le, GtVecStrStr Gt, GeVecStrStr Ge:
        VEC_STR, STR -> BOOL = tests every(lengths::<OP>), "every entry";
    LtVecStrVecInt Lt, LeVecStrVecInt Le, GtVecStrVecInt Gt, GeVecStrVecInt Ge:
        VEC_STR, VEC_INT -> BOOL = tests every_pair(false, length_against::<OP>), "same length, every pair";
    LtVecStrVecStr Lt, LeVecStrVecStr Le, GtVecStrVecStr Gt, GeVecStrVecStr Ge:
        VEC_STR, VEC_STR -> BOOL = tests every_pair(false, lengths::<OP>), "same length, every pair";
    LtFloatFloat Lt, LeFloatFloat Le, GtFloatFloat Gt, GeFloatFloat Ge:
        FLOAT, FLOAT -> BOOL = tests by_value::<f64, OP>, "values";
}

impl Opcode {
    #[inline]
    pub(crate) fn row(self) -> &'static Row {
        static SHARED: [Row; Opcode::ALL.len()] = ROWS;
        &SHARED[self as usize]
    }

    pub fn result(self) -> Type {
        self.row().result
    }
}
