//! Short names for the types in declarations, and the rules that several results share.

use torus_vm::Type;

pub(super) const NEVER: Type = Type::NEVER;
pub(super) const NULL: Type = Type::NULL;
pub(super) const BOOL: Type = Type::BOOL;
pub(super) const INT: Type = Type::INT;
pub(super) const FLOAT: Type = Type::FLOAT;
pub(super) const NUMBER: Type = Type::NUMBER;
pub(super) const STR: Type = Type::STR;
pub(super) const BYTES: Type = Type::BYTES;
pub(super) const VEC_INT: Type = Type::VEC_INT;
pub(super) const VEC_STR: Type = Type::VEC_STR;
pub(super) const FUNCTION: Type = Type::FUNCTION;
pub(super) const COLLECTION: Type = Type::COLLECTION;
pub(super) const MIXED: Type = Type::MIXED;
/// Whatever has a length.
pub(super) const SEQUENCE: Type = COLLECTION.or(STR).or(BYTES);
/// Whatever a table takes as a key.
pub(super) const KEY: Type = INT.or(STR).or(Type::OBJECT);
/// Whatever converts to a number.
pub(super) const SCALAR: Type = NUMBER.or(STR).or(BOOL);

/// The first argument's type.
pub(super) fn first(args: &[Type]) -> Type {
    args.first().copied().unwrap_or(MIXED)
}

/// A sequence of the same kind as the first argument.
pub(super) fn same_sequence(args: &[Type]) -> Type {
    first(args).and(SEQUENCE)
}

/// A collection of the same kind as the first argument.
pub(super) fn same_collection(args: &[Type]) -> Type {
    first(args).and(COLLECTION)
}

/// What is known of the arguments of a function that needs several: nothing, if they come in one collection.
pub(super) fn unspread(args: &[Type]) -> &[Type] {
    if args.len() > 1 { args } else { &[] }
}

/// An int if every argument is one, else a float. A collection stands for its entries.
pub(super) fn common_number(args: &[Type]) -> Type {
    let numbers = args.iter().map(|ty| *ty | ty.and(COLLECTION).entry());
    let may_be_int = numbers.clone().all(|ty| ty.overlaps(INT | Type::EMPTY));
    let may_be_float = numbers.clone().any(|ty| ty.overlaps(FLOAT));
    match (may_be_int, may_be_float) {
        (true, true) => NUMBER,
        (false, true) => FLOAT,
        (_, false) => INT,
    }
}
