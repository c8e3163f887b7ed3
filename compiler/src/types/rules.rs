//! The type that each operation gives.
//!
//! An operation that can only fail gives `mixed`, so that one mistake is not followed by more. One
//! whose operand never finishes gives nothing.

use torus_stdlib::Function;
use torus_vm::bytecode::{Action, Plan};
use torus_vm::{Kind, Operator, Type, Value};

use crate::hir::Demand;
use crate::syntax::ast::Unary;

pub(super) const SEQUENCE: Type = Type::COLLECTION.or(Type::STR).or(Type::BYTES);
pub(super) const ARRAY: Type = Type::COLLECTION.or(Type::BYTES).or(Type::NULL);
/// The keys that only a table can have.
pub(super) const TABLE_KEY: Type = Type::STR.or(Type::OBJECT);
const COUNTS_AS_INT: Type = Type::INT.or(Type::BOOL).or(Type::NULL);

fn when(condition: bool, ty: Type) -> Type {
    if condition { ty } else { Type::NEVER }
}

fn or_mixed(result: Type, operand: Type) -> Type {
    if result == Type::NEVER && operand != Type::NEVER { Type::MIXED } else { result }
}

pub(crate) fn of_constant(value: &Value) -> Type {
    if value.as_int_vec().is_some_and(|vector| vector.is_empty()) { Type::EMPTY } else { Type::of(value.kind()) }
}

/// The plan for each pair of kinds that the operands may have; `None` for one that is refused.
pub(crate) fn plans(operator: Operator, left: Type, right: Type) -> impl Iterator<Item = Option<Plan>> {
    pairs(left, right).map(move |(left, right)| operator.plan(left, right))
}

fn pairs(left: Type, right: Type) -> impl Iterator<Item = (Kind, Kind)> {
    left.kinds().flat_map(move |left| right.kinds().map(move |right| (left, right)))
}

pub(super) fn is_refused(operator: Operator, left: Type, right: Type) -> bool {
    let side = |kind, ty: Type| (kind, kind == Kind::VecInt && ty.overlaps(Type::EMPTY));
    let works =
        |(l, r)| operator.plan(l, r).or_else(|| operator.plan_for_empty(side(l, left), side(r, right))).is_some();
    left != Type::NEVER && right != Type::NEVER && !pairs(left, right).any(works)
}

pub(super) fn binary(operator: Operator, left: Type, right: Type) -> Type {
    if left == Type::NEVER || right == Type::NEVER {
        return Type::NEVER;
    }
    if operator.compares() {
        return Type::BOOL;
    }
    let results = pairs(left, right).flat_map(|(left, right)| match operator.plan(left, right) {
        Some(plan) => [Some(plan), None],
        // Any vector may turn out to be empty.
        None => [true, false].map(|is_left| operator.plan_for_empty((left, is_left), (right, !is_left))),
    });
    or_mixed(results.flatten().fold(Type::NEVER, |all, plan| all | plan.opcode.result()), left)
}

pub(super) fn unary(operator: Unary, operand: Type) -> Option<Type> {
    let result = match operator {
        Unary::Not => Type::BOOL,
        Unary::Negate => when(operand.overlaps(COUNTS_AS_INT), Type::INT) | operand.and(Type::FLOAT),
        Unary::Complement => when(operand.overlaps(COUNTS_AS_INT), Type::INT),
    };
    (result != Type::NEVER || operand == Type::NEVER).then_some(result)
}

/// What is left of a type that has met a demand, unless none of it can.
pub(super) fn expected(ty: Type, demand: &Demand) -> Option<Type> {
    let wanted = demand.ty | when(demand.ty.overlaps(Type::VEC_INT), Type::EMPTY);
    let rest = ty.without(wanted);
    let converted = when(rest.overlaps(Type::EMPTY), Type::VEC_STR)
        | when(demand.converts && rest.overlaps(Type::INT), Type::FLOAT)
        | when(demand.converts && rest.overlaps(Type::VECTOR), Type::TABLE);
    let result = ty.and(wanted) | converted.and(wanted);
    // A vector of the other kind passes if it turns out to be empty.
    let if_empty = when(rest.overlaps(Type::VECTOR), wanted.and(Type::VECTOR));
    (result != Type::NEVER || ty == Type::NEVER).then_some(result | if_empty)
}

pub(super) fn collection(entries: &[Type]) -> Type {
    let all = |test: &dyn Fn(Type) -> bool| entries.iter().all(|entry| test(*entry));
    if entries.is_empty() {
        return Type::EMPTY;
    }
    let is_vector = all(&|entry| entry.within(Type::INT)) || all(&|entry| entry.within(Type::STR));
    when(all(&|entry| entry.overlaps(Type::INT)), Type::VEC_INT)
        | when(all(&|entry| entry.overlaps(Type::STR)), Type::VEC_STR)
        | when(!is_vector, Type::TABLE)
}

pub(crate) fn index(base: Type, key: Type) -> Type {
    let may_miss = base.overlaps(Type::NULL) || base.overlaps(Type::VECTOR) && key.overlaps(TABLE_KEY);
    let entry = base.entry() | when(may_miss, Type::NULL);
    or_mixed(entry, base.without(Type::EMPTY))
}

pub(super) fn slice(base: Type) -> Type {
    or_mixed(base.and(SEQUENCE), base)
}

/// The keys and the entries that `for ... in` yields.
pub(super) fn walked(collection: Type) -> (Type, Type) {
    let keys = Type::INT | when(collection.overlaps(Type::TABLE), TABLE_KEY);
    (keys, or_mixed(collection.entry(), collection.without(Type::EMPTY | Type::NULL)))
}

pub(super) fn native(function: &Function, arguments: &[Type]) -> Type {
    if arguments.contains(&Type::NEVER) { Type::NEVER } else { (function.result)(arguments) }
}

/// What a place holds after an update along a path with these keys.
pub(super) fn updated(place: Type, keys: &[Type], action: Action, source: Type) -> Type {
    let result = match (keys, action) {
        ([], Action::Assign) => return source,
        ([], Action::Apply(operator)) => return binary(operator, place, source),
        ([], Action::Push) | ([_], Action::Insert) => pushed(place, source),
        ([], _) | ([_], Action::Remove) => place.and(ARRAY),
        // Only a table's entries have entries, so deeper steps tell nothing more.
        ([key, _, _, _, ..], _) => stored(place, *key, Type::MIXED),
        ([key, rest @ ..], _) => stored(place, *key, updated(index(place, *key), rest, action, source)),
    };
    or_mixed(result, place)
}

fn pushed(place: Type, entry: Type) -> Type {
    let misfits = place.overlaps(Type::VEC_INT) && !entry.within(Type::INT)
        || place.overlaps(Type::VEC_STR) && !entry.within(Type::STR);
    // An empty vector, which any may be, takes the kind of its first entry.
    when(place.overlaps(Type::VECTOR | Type::NULL), collection(&[entry]))
        | place.and(Type::TABLE | Type::BYTES)
        | when(misfits, Type::TABLE)
}

fn stored(place: Type, key: Type, entry: Type) -> Type {
    let misfits = place.overlaps(Type::VEC_INT) && !entry.within(Type::INT)
        || place.overlaps(Type::VEC_STR) && !entry.within(Type::STR);
    let becomes_table =
        misfits || place.overlaps(Type::NULL) || place.overlaps(Type::VECTOR) && key.overlaps(TABLE_KEY);
    // Storing null under a key that is missing changes nothing.
    let unchanged = when(entry.overlaps(Type::NULL), place.and(Type::NULL | Type::EMPTY));
    let suited = when(entry.overlaps(Type::INT | Type::NULL), Type::VEC_INT)
        | when(entry.overlaps(Type::STR | Type::NULL), Type::VEC_STR);
    place.and(SEQUENCE.without(Type::VECTOR) | suited) | when(becomes_table, Type::TABLE) | unchanged
}
