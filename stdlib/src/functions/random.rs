//! Chance. These draw from the same seeded generator as dice.

use torus_vm::{Context, Entries, Fault, Table, Value};

use super::collections::{entries, pairs};
use super::transforms::{positions, rearranged};
use super::types::*;

declare! {
    "Chance"

    /// A float from 0 up to, but never equal to, the limit; 0.0 if the limit is 0.
    random(required limit: NUMBER) -> FLOAT = random;
    /// An int from 0 to the limit, both included.
    randomInt(required limit: INT) -> INT = random_int;
    /// True that many times in a hundred.
    chance(required percent: NUMBER) -> BOOL = chance;
    /// One entry of a vector, or of a table's array part.
    randomItem(required collection: COLLECTION) -> {|args| first(args).and(COLLECTION).entry()} = random_item;
    /// One value of a table's keyed part.
    randomValue(required table: COLLECTION) -> MIXED = random_value;
    /// The entries in a random order.
    shuffle(required collection: COLLECTION) -> {same_collection} = shuffle;
}

fn random(context: &mut Context, limit: f64) -> Result<f64, Fault> {
    if !(0.0..f64::INFINITY).contains(&limit) {
        fail!("the limit of `random` must be finite and not negative, not {}", Value::from(limit).excerpt());
    }
    Ok(context.random().fraction() * limit)
}

fn random_int(context: &mut Context, limit: i64) -> Result<i64, Fault> {
    if limit < 0 {
        fail!("the limit of `randomInt` cannot be negative: {limit}");
    }
    Ok(context.random().between(0, limit))
}

fn chance(context: &mut Context, percent: f64) -> Result<bool, Fault> {
    Ok(context.random().fraction() * 100.0 < percent)
}

fn random_item(context: &mut Context, collection: Entries) -> Result<Value, Fault> {
    match collection.get(pick(context, collection.len())) {
        Some(entry) => Ok(entry),
        None => fail!("`randomItem` has nothing to pick: the array part is empty"),
    }
}

fn random_value(context: &mut Context, table: &Value) -> Result<Value, Fault> {
    let position = pick(context, table.as_table().map_or(0, Table::pair_count));
    context.meter().scan(position * size_of::<[Value; 2]>())?;
    match pairs(table).nth(position) {
        Some((_, value)) => Ok(value.clone()),
        None => fail!("`randomValue` has nothing to pick: the keyed part is empty"),
    }
}

fn shuffle(context: &mut Context, collection: &Value) -> Result<Value, Fault> {
    let mut order = positions(context.meter(), entries(collection).len())?;
    context.meter().charge(order.len())?;
    for last in (1..order.len()).rev() {
        order.swap(last, pick(context, last + 1));
    }
    rearranged(context.meter(), collection, order.into_iter())
}

/// A position among `count`; 0 if there are none.
fn pick(context: &mut Context, count: usize) -> usize {
    context.random().between(0, count.saturating_sub(1) as i64) as usize
}
