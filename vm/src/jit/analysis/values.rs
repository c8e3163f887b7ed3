//! The facts of results.

use super::{Analysis, Facts, Route, Step};
use crate::Operator;
use crate::bytecode::{Action, Class, Instr, Intrinsic, Mode, Operand, Reg, float_operation, int_operation};
use crate::jit::Boldness;
use crate::jit::fact::{Fact, TagSet};
use crate::jit::ranges::Range;
use crate::jit::unit::Node;
use crate::value::Tag;

const FLOAT: Fact = Fact::of(TagSet::FLOAT);
/// A longer list of operands is not searched for repeats.
const SHORT_LIST: u32 = 16;

impl Analysis<'_> {
    pub(super) fn operation(&self, node: &Node, facts: &mut Facts) -> Step {
        if !Self::demands(node.instr).into_iter().flatten().all(|(reg, tags)| facts.restrict(reg, tags)) {
            return Step::default();
        }
        if let Some((dividend, range)) = self.dividend_bet(node, facts) {
            facts[dividend].bits = range;
        }
        let (result, touched) = (self.result(node, facts), self.unit.touched(node));
        touched.moved.iter().for_each(|&reg| facts[reg] = facts[reg].join(Fact::NULL));
        match node.instr {
            Instr::Take { src, .. } => facts[src] = Fact::NULL,
            Instr::IndexVecInt { index, .. } | Instr::StoreVecInt { index, .. } => {
                facts[index].bits = facts[index].bits.meet(Range::LENGTH).unwrap_or(Range::LENGTH);
            }
            _ => {}
        }
        match touched.result.or(touched.place) {
            Some(dst) => self.give(node, facts, dst, result),
            None => Step { goes_on: true, ..Step::default() },
        }
    }

    /// The operands that must have certain tags, or else the instruction fails.
    pub(in crate::jit) fn demands(instr: Instr) -> [Option<(Reg, TagSet)>; 2] {
        match instr {
            Instr::Typed { opcode, left, right, .. } | Instr::GrowTyped { opcode, place: left, right } => {
                [Some((left, TagSet::of_type(opcode.row().left))), Some((right, TagSet::of_type(opcode.row().right)))]
            }
            Instr::IndexVecInt { base, .. } | Instr::StoreVecInt { place: base, .. } => {
                [Some((base, TagSet::VEC_INT)), None]
            }
            Instr::Scale { left, divisor, .. } => [Some((left, TagSet::VEC_INT)), Some((divisor, TagSet::INT))],
            Instr::SumProducts { left, right, .. } => [Some((left, TagSet::VEC_INT)), Some((right, TagSet::VEC_INT))],
            _ => [None; 2],
        }
    }

    /// Puts a result in its register, betting on the tags that have been seen.
    pub(super) fn give(&self, node: &Node, facts: &mut Facts, dst: Reg, result: Fact) -> Step {
        let may_bet = self.boldness > Boldness::Sure && self.unit.class(dst) == Class::Value;
        let bet = Some(result.tags & node.seen).filter(|bet| may_bet && *bet != TagSet::NONE && *bet != result.tags);
        facts[self.unit.original(dst)] = Fact::NULL;
        facts[dst] = Fact { tags: bet.unwrap_or(result.tags), ..result }.kept_in(self.unit.class(dst));
        Step { goes_on: true, gives: result.tags, bet, ..Step::default() }
    }

    /// Whether a node assigns an int to an entry of a `vector<int>`, or does simple arithmetic on one.
    pub(in crate::jit) fn changes_ints(&self, node: &Node, facts: &Facts) -> bool {
        use Operator::*;
        let (place, operands) = match node.instr {
            Instr::Store { place, key, src } => (place, [key, src]),
            Instr::Update {
                place,
                operands,
                action: Action::Assign | Action::Apply(Add | Sub | Mul | Or | And | Xor),
            } => {
                let [Operand { reg: key, mode: Mode::Copy }, source] = self.unit.operands[operands.range()] else {
                    return false;
                };
                (place, [key, source.reg])
            }
            _ => return false,
        };
        facts[place].tags == TagSet::VEC_INT && operands.iter().all(|reg| facts[*reg].tags == TagSet::INT)
    }

    /// The words of keys, if they are short constant strings that all differ.
    pub(in crate::jit) fn names(&self, facts: &Facts, keys: impl Iterator<Item = Operand>) -> Option<Vec<[u64; 2]>> {
        let mut names = Vec::new();
        for key in keys.map(|key| facts[key.reg]) {
            let name = self.constants[key.constant.filter(|_| key.tags == TagSet::SHORT_STR)?].words;
            names.push(Some(name).filter(|name| !names.contains(name))?);
        }
        Some(names)
    }

    /// An entry that a value has.
    pub(super) fn entry(&self, holder: Fact) -> Fact {
        if let Some(entries) = holder.constant.and_then(|constant| self.constants[constant].entries) {
            return entries;
        }
        let of_tag = |tag| match tag {
            Tag::VecInt => Fact::of(TagSet::INT),
            Tag::Bytes => Fact::int(Range { low: 0, high: u8::MAX.into() }),
            Tag::ShortStr | Tag::LongStr => Fact::int(Range { low: 0, high: u32::from(char::MAX).into() }),
            Tag::VecStr => Fact::of(TagSet::STR),
            _ => Fact::ANY,
        };
        holder.tags.iter().map(of_tag).reduce(Fact::join).unwrap_or(Fact::ANY)
    }

    fn result(&self, node: &Node, facts: &Facts) -> Fact {
        if let Some((operator, _, left, right)) = int_operation(node.instr) {
            return Fact::int(facts[left].bits.apply(operator, facts.range(right)).0);
        }
        match node.instr {
            _ if float_operation(node.instr).is_some() => FLOAT,
            Instr::LoadNull { .. } => Fact::NULL,
            Instr::LoadBool { value, .. } => Fact::ranged(TagSet::BOOL, Range::exactly(value.into())),
            Instr::LoadInt { value, .. } => Fact::int(Range::exactly(value)),
            Instr::LoadFloat { value, .. } => Fact::ranged(TagSet::FLOAT, Range::exactly(value.to_bits() as i64)),
            Instr::LoadConstant { constant, .. } => {
                Fact { constant: Some(constant), ..Fact::of(self.constants[constant].tags()) }
            }
            Instr::MoveInt { src, .. }
            | Instr::MoveFloat { src, .. }
            | Instr::Copy { src, .. }
            | Instr::Take { src, .. } => facts[src],
            Instr::Expect { src, ty, .. } if facts[src].tags.within(TagSet::of_type(ty)) => facts[src],
            Instr::Expect { ty, .. } => Fact::of(TagSet::of_type(ty)),
            Instr::NegateFloat { .. } | Instr::IntToFloat { .. } => FLOAT,
            Instr::Typed { opcode, left, right, .. } | Instr::GrowTyped { opcode, place: left, right } => {
                match Route::of(opcode.row().operator, facts[left].tags, facts[right].tags) {
                    Route::Ints => binary(opcode.row().operator, facts[left], facts[right]),
                    _ => of_type(opcode.result()),
                }
            }
            Instr::Mixed { operator, left, right, .. } | Instr::GrowMixed { operator, place: left, right } => {
                binary(operator, facts[left], facts[right])
            }
            Instr::Negate { src, .. } if facts[src].tags == TagSet::FLOAT => FLOAT,
            Instr::Negate { src, .. } if !facts[src].tags.overlaps(TagSet::FLOAT) => Fact::of(TagSet::INT),
            Instr::Negate { .. } => Fact::of(TagSet::INT | TagSet::FLOAT),
            Instr::Complement { .. } | Instr::Pick { .. } | Instr::SumProducts { .. } => Fact::of(TagSet::INT),
            Instr::Roll { low, high, .. } => Fact::int(facts[low].bits.join(facts[high].bits)),
            Instr::EntryKey { collection, position, .. } if !facts[collection].tags.overlaps(TagSet::TABLE) => {
                let (before, wraps) = facts[position].bits.apply(Operator::Sub, Range::exactly(1));
                Fact::int(if wraps { Range::ALL } else { before })
            }

            Instr::Call { function, .. } => Fact::ANY.kept_in(self.unit.code.functions[function.index()].result),
            _ if self.rounds_narrowly(node, facts) => Fact::int(Range::NARROW),
            Instr::CallIntrinsic { intrinsic: intrinsic @ (Intrinsic::Length | Intrinsic::End), left, .. }
                if let Some(length) = facts[left].constant.and_then(|constant| self.constants[constant].length) =>
            {
                Fact::int(Range::exactly(length as i64 - i64::from(intrinsic == Intrinsic::End)))
            }
            Instr::CallIntrinsic { intrinsic, left, right, .. } => {
                Self::shortcut(intrinsic, facts[left], facts[right]).unwrap_or(Fact::ANY)
            }
            Instr::Clamp { number, low, high, .. } => {
                Self::clamped([number, low, high].map(|reg| facts[reg])).unwrap_or(Fact::ANY)
            }
            Instr::Collect { entries, .. } => {
                let tags = self.unit.operands(entries).fold(TagSet::NONE, |all, entry| all | facts[entry.reg].tags);
                Fact::of(match tags {
                    // Ints are never moved.
                    _ if tags.within(TagSet::INT) => TagSet::VEC_INT,
                    _ if tags.within(TagSet::STR) && entries.len <= SHORT_LIST && self.unit.moves_cleanly(entries) => {
                        TagSet::VEC_STR
                    }
                    _ => TagSet::ARRAY,
                })
            }
            Instr::Format { .. } | Instr::Fill { .. } => Fact::of(TagSet::STR),
            Instr::Slice { base, .. } if facts[base].tags.within(TagSet::ARRAY) => Fact::of(facts[base].tags),
            Instr::Slice { base, .. } if facts[base].tags.within(TagSet::STR) => Fact::of(TagSet::STR),
            Instr::NewTable { .. } => Fact::of(TagSet::TABLE),
            Instr::Index { base, .. } if facts[base].tags == TagSet::TABLE => self.entry(facts[base]).join(Fact::NULL),
            Instr::Index { base, key, .. } if facts[key].tags == TagSet::INT => self.entry(facts[base]),
            Instr::IndexVecInt { base, .. } | Instr::IndexFromEnd { base, .. } => self.entry(facts[base]),
            Instr::Argument { arguments, .. } => self.entry(facts[arguments]).join(Fact::NULL),
            Instr::StoreVecInt { .. } | Instr::Scale { .. } => Fact::of(TagSet::VEC_INT),
            _ if self.changes_ints(node, facts) => Fact::of(TagSet::VEC_INT),
            Instr::Store { place, .. } if facts[place].tags == TagSet::TABLE => Fact::of(TagSet::TABLE),
            Instr::Update { place, action, operands }
                if facts[place].tags == TagSet::TABLE && (operands.len > 1 || action == Action::Push) =>
            {
                Fact::of(TagSet::TABLE)
            }
            _ => Fact::ANY,
        }
    }

    /// The result of an intrinsic, where its operands are known to be ones that it takes in line.
    /// The native may still be asked, but only to fail.
    pub(in crate::jit) fn shortcut(intrinsic: Intrinsic, left: Fact, right: Fact) -> Option<Fact> {
        let (a, b) = (left.bits, right.bits);
        Some(match (intrinsic, left.tags, right.tags) {
            (Intrinsic::Length, tags, _) if tags.within(TagSet::ARRAY | TagSet::STR) => Fact::int(Range::LENGTH),
            (Intrinsic::End, tags, _) if tags.within(TagSet::ARRAY | TagSet::STR) => {
                Fact::int(Range { low: -1, ..Range::LENGTH })
            }
            (Intrinsic::TypeOf, ..) => Fact::of(TagSet::SHORT_STR),
            (Intrinsic::HasKey, TagSet::TABLE, key) if key.is_key() => Fact::BOOL,
            (Intrinsic::Sign, TagSet::INT | TagSet::FLOAT, _) => Fact::int(Range { low: -1, high: 1 }),
            (Intrinsic::Abs, TagSet::INT, _) => Fact::int(Range { low: 0, high: a.high.max(a.low.saturating_neg()) }),
            (Intrinsic::Floor | Intrinsic::Round | Intrinsic::Ceiling, TagSet::INT, _) => Fact::int(a),
            (Intrinsic::Floor | Intrinsic::Round | Intrinsic::Ceiling, TagSet::FLOAT, _) => Fact::of(TagSet::INT),
            (Intrinsic::Min, TagSet::INT, TagSet::INT) => {
                Fact::int(Range { low: a.low.min(b.low), high: a.high.min(b.high) })
            }
            (Intrinsic::Max, TagSet::INT, TagSet::INT) => {
                Fact::int(Range { low: a.low.max(b.low), high: a.high.max(b.high) })
            }
            (Intrinsic::Abs, TagSet::FLOAT, _)
            | (Intrinsic::Sqrt | Intrinsic::ToFloat | Intrinsic::Log, TagSet::INT | TagSet::FLOAT, _)
            | (Intrinsic::Exp | Intrinsic::Sin | Intrinsic::Cos | Intrinsic::Tan, TagSet::INT | TagSet::FLOAT, _) => {
                FLOAT
            }
            (
                Intrinsic::Min | Intrinsic::Max | Intrinsic::Atan,
                TagSet::INT | TagSet::FLOAT,
                TagSet::INT | TagSet::FLOAT,
            ) => FLOAT,
            _ => return None,
        })
    }

    /// As [`Self::shortcut`], for `clamp`.
    pub(in crate::jit) fn clamped([number, low, high]: [Fact; 3]) -> Option<Fact> {
        Self::shortcut(Intrinsic::Min, Self::shortcut(Intrinsic::Max, number, low)?, high)
    }
}

fn of_type(ty: crate::Type) -> Fact {
    if ty == crate::Type::BOOL { Fact::BOOL } else { Fact::of(TagSet::of_type(ty)) }
}

fn binary(operator: Operator, left: Fact, right: Fact) -> Fact {
    match Route::of(operator, left.tags, right.tags) {
        _ if operator.compares() => Fact::BOOL,
        Route::Ints => Fact::int(left.bits.apply(operator, right.bits).0),
        Route::Floats => FLOAT,
        Route::Typed(opcode) => of_type(opcode.result()),
        Route::Dynamic => {
            let plans =
                left.tags.kinds().flat_map(|left| right.tags.kinds().map(move |right| operator.plan(left, right)));
            plans
                .map(|plan| plan.map_or(Fact::ANY, |plan| of_type(plan.opcode.result())))
                .reduce(Fact::join)
                .unwrap_or(Fact::ANY)
        }
    }
}
