//! Operators on values, by the best route that their facts allow.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Emitter;
use super::knowledge::Effect;
use super::numbers::{float_condition, int_condition};
use super::registers::{Ownership, Words};
use super::stops::Often;
use crate::Operator;
use crate::bytecode::{IntOperand, Opcode, Reg};
use crate::jit::analysis::Route;
use crate::jit::fact::TagSet;
use crate::jit::runtime::vectors::Loop;
use crate::jit::runtime::{self, Kernels};
use crate::value::Tag;

impl Emitter<'_, '_, '_> {
    /// `opcode` is the one that the bytecode names, if it names one.
    pub(super) fn binary(&mut self, operator: Operator, opcode: Option<Opcode>, dst: Reg, operands: [Reg; 2]) {
        let power = if operator == Operator::Pow { self.small_power(operands) } else { None };
        if let Some(result) = power.or_else(|| self.by_float_function(operator, operands)) {
            return self.deliver(dst, result, Ownership::Owned);
        }
        let result = match self.route(operator, opcode, operands) {
            Route::Dynamic if matches!(operator, Operator::Eq | Operator::Ne) && self.is_spelling(operands) => {
                self.routed(operator, Route::Typed(Opcode::EqStrStr), operands)
            }
            Route::Dynamic => self.dynamic(operator, operands),
            Route::Typed(opcode) if let Some(work) = Loop::of(opcode) => {
                return self.through_ints(opcode, work, dst, operands);
            }
            route => self.routed(operator, route, operands),
        };
        self.deliver(dst, result, Ownership::Owned);
    }

    pub(super) fn grow(&mut self, operator: Operator, opcode: Option<Opcode>, place: Reg, right: Reg) {
        match self.route(operator, opcode, [place, right]) {
            Route::Typed(opcode) if place != right && opcode.row().grow.is_some() => {
                self.grow_typed(opcode, place, right)
            }
            Route::Dynamic if self.facts[place].tags.overlaps(TagSet::OWNING) => {
                self.grow_dynamic(operator, place, right)
            }
            _ => self.binary(operator, opcode, place, [place, right]),
        }
    }

    pub(super) fn expect(&mut self, dst: Reg, src: Reg, wanted: TagSet) {
        let words = self.words(src);
        if words.tags.within(wanted) {
            return self.copy(dst, src);
        }
        self.usually(Often::Rarely, |this, slow| {
            let fits = this.has_tag(words, wanted);
            this.require(fits, slow);
            this.set(dst, Words { tags: wanted, ..words }, Ownership::Borrowed);
        });
    }

    /// `**` or `%` on two numbers, of which at least one is a float. Neither can fail while one side is above zero.
    fn by_float_function(&mut self, operator: Operator, operands: [Reg; 2]) -> Option<Words> {
        let (function, side) = match operator {
            Operator::Pow => (runtime::power as *const (), 0),
            Operator::Rem => (runtime::remainder as *const (), 1),
            _ => return None,
        };
        let [left, right] = operands.map(|reg| self.facts[reg].tags);
        if ![left, right].iter().all(|tags| [TagSet::INT, TagSet::FLOAT].contains(tags)) || left | right == TagSet::INT
        {
            return None;
        }
        let (floats, zero) = (operands.map(|reg| self.number_as_float(reg)), self.b.ins().f64const(0.0));
        let (other, done) = (self.cold_block(), self.b.create_block());
        let (result, is_positive) =
            (self.b.append_block_param(done, F64), self.b.ins().fcmp(FloatCC::GreaterThan, floats[side], zero));
        self.require(is_positive, other);
        let usual = self.call_with_floats(function, floats);
        self.goto(done, &[usual]);
        self.fill(other, |this| {
            let answer = this.routed(operator, Route::Dynamic, operands).tail;
            let answer = this.as_float(answer);
            this.goto(done, &[answer]);
        });
        self.open(done);
        let bits = self.as_bits(result);
        Some(self.plain(Tag::Float, bits))
    }

    fn route(&self, operator: Operator, opcode: Option<Opcode>, operands: [Reg; 2]) -> Route {
        let [left, right] = operands.map(|reg| self.facts[reg].tags);
        match (Route::of(operator, left, right), opcode) {
            (Route::Dynamic, Some(opcode)) => Route::Typed(opcode),
            (route, _) => route,
        }
    }

    fn routed(&mut self, operator: Operator, route: Route, [left, right]: [Reg; 2]) -> Words {
        let truth = match route {
            Route::Ints if operator.compares() => {
                let (left, right) = (self.int(left), self.int(right));
                self.b.ins().icmp(int_condition(operator), left, right)
            }
            Route::Ints => {
                let result = self.ints(operator, left, IntOperand::Reg(right));
                return self.plain(Tag::Int, result);
            }
            Route::Floats => {
                let (left, right) = (self.number_as_float(left), self.number_as_float(right));
                if !operator.compares() {
                    let result = self.floats(operator, left, right);
                    let bits = self.as_bits(result);
                    return self.plain(Tag::Float, bits);
                }
                self.b.ins().fcmp(float_condition(operator), left, right)
            }
            Route::Typed(Opcode::AddStrStr) => return self.join_texts(left, right),
            Route::Typed(opcode) => match self.equality(opcode, left, right) {
                Some(equal) if matches!(operator, Operator::Eq | Operator::Same) => equal,
                Some(equal) => self.is(equal, IntCC::Equal, 0),
                None => return self.by_kernel(opcode, left, right),
            },
            Route::Dynamic => {
                let (operator, left, right) = (self.number(operator as u8), self.words(left), self.words(right));
                return self.ask_metered(
                    Effect::Shares,
                    runtime::mixed as *const (),
                    &[operator, left.head, left.tail, right.head, right.tail],
                );
            }
        };
        let truth = self.b.ins().uextend(I64, truth);
        self.plain(Tag::Bool, truth)
    }

    pub(super) fn by_kernel(&mut self, opcode: Opcode, left: Reg, right: Reg) -> Words {
        let (kernels, left, right): (Kernels, _, _) = (opcode.specialise(), self.words(left), self.words(right));
        self.ask_metered(Effect::Shares, kernels.give, &[left.head, left.tail, right.head, right.tail])
    }

    /// Whether the operands are equal, where that needs little or no help.
    fn equality(&mut self, opcode: Opcode, left: Reg, right: Reg) -> Option<Value> {
        use Opcode::*;
        /// Two of these are the same only if their words are.
        const BY_WORDS: TagSet =
            TagSet::of(&[Tag::Null, Tag::Bool, Tag::Int, Tag::Object, Tag::Function, Tag::ShortStr]);
        let [a, b] = [left, right].map(|reg| self.words(reg));
        match opcode {
            EqNullAny | NeNullAny => Some(self.has_tag(b, TagSet::NULL)),
            EqAnyNull | NeAnyNull => Some(self.has_tag(a, TagSet::NULL)),
            EqStrStr | NeStrStr => Some(self.caseless(left, right)),
            SameStrStr | NotSameStrStr | SameAnyAny | NotSameAnyAny | EqObjectObject | NeObjectObject
            | EqFunctionFunction | NeFunctionFunction
                if a.tags.within(BY_WORDS) || b.tags.within(BY_WORDS) =>
            {
                Some(self.same_words(a, b))
            }
            _ => None,
        }
    }

    pub(super) fn same_words(&mut self, left: Words, right: Words) -> Value {
        let (heads, tails) = (self.b.ins().bxor(left.head, right.head), self.b.ins().bxor(left.tail, right.tail));
        let differences = self.b.ins().bor(heads, tails);
        self.is(differences, IntCC::Equal, 0)
    }

    /// Tries the likely pairs of kinds, and then the table.
    fn dynamic(&mut self, operator: Operator, operands: [Reg; 2]) -> Words {
        let (done, [head]) = self.meeting();
        let is_float = self.step.gives == TagSet::FLOAT;
        let tail = self.b.append_block_param(done, if is_float { F64 } else { I64 });
        let give = |this: &mut Self, result: Words| {
            let tail = if is_float { this.as_float(result.tail) } else { this.as_bits(result.tail) };
            this.goto(done, &[result.head, tail]);
        };
        if self.for_likely(operator, operands, give) {
            let never = self.cold_block();
            self.goto(never, &[]);
            self.fill(never, |this| this.fail(runtime::Reason::WrongOperands, None));
        } else {
            let result = self.routed(operator, Route::Dynamic, operands);
            give(self, result);
        }
        self.open(done);
        Words { head, tail: self.as_bits(tail), tags: TagSet::ANY }
    }

    fn grow_dynamic(&mut self, operator: Operator, place: Reg, right: Reg) {
        let done = self.b.create_block();
        self.for_likely(operator, [place, right], |this, result| {
            this.set(place, Words { tags: TagSet::INT | TagSet::FLOAT | TagSet::BOOL, ..result }, Ownership::Owned);
            this.goto(done, &[]);
        });
        // `{}` that has become a `vector<string>`.
        if let Route::Typed(opcode @ Opcode::AddVecStrStr) =
            Route::of(operator, self.facts[place].tags & TagSet::VEC_STR, self.facts[right].tags)
        {
            self.case([(place, TagSet::VEC_STR)], |this| {
                this.extend(opcode, place, right);
                this.goto(done, &[]);
            });
        }
        self.general(Often::Usually);
        self.goto(done, &[]);
        self.open(done);
        self.settle();
    }

    /// Emits a case for each likely pair of kinds whose result needs no buffer. `finish` must end its block.
    /// True if there are no other pairs.
    fn for_likely(&mut self, operator: Operator, [left, right]: [Reg; 2], finish: impl Fn(&mut Self, Words)) -> bool {
        const MOST_CASES: usize = 4;
        let kinds = |tags: TagSet| {
            let is_unknown = tags.iter().count() > MOST_CASES;
            let likely = [TagSet::INT, TagSet::FLOAT, TagSet::STR, TagSet::OBJECT, TagSet::BOOL, TagSet::NULL];
            likely
                .into_iter()
                .take(if is_unknown { 3 } else { likely.len() })
                .map(move |kind| kind & tags)
                .filter(|kind| *kind != TagSet::NONE)
        };
        let (lefts, rights) = (kinds(self.facts[left].tags), kinds(self.facts[right].tags));
        let pairs = lefts.flat_map(|a| rights.clone().map(move |b| (a, b, Route::of(operator, a, b))));
        let is_quick = |(a, b, route): &(TagSet, TagSet, Route)| match route {
            _ if left == right && a != b => false,
            Route::Ints | Route::Floats => true,
            Route::Typed(opcode) => {
                matches!(operator, Operator::Eq | Operator::Ne)
                    && (opcode.row().left == opcode.row().right || (*a | *b).overlaps(TagSet::NULL))
            }
            Route::Dynamic => false,
        };
        let count = |tags: TagSet| tags.iter().count();
        let all = if left == right {
            count(self.facts[left].tags)
        } else {
            count(self.facts[left].tags) * count(self.facts[right].tags)
        };
        let mut covered = 0;
        for (a, b, route) in pairs.filter(is_quick).take(MOST_CASES) {
            covered += if left == right { count(a) } else { count(a) * count(b) };
            self.case([(left, a), (right, b)], |this| {
                let result = this.routed(operator, route, [left, right]);
                finish(this, result);
            });
        }
        covered == all
    }

    /// Emits something for when registers have certain tags, with its facts narrowed. It must end its block.
    pub(super) fn case<const N: usize>(&mut self, tests: [(Reg, TagSet); N], inside: impl FnOnce(&mut Self)) {
        let (other, facts) = (self.b.create_block(), self.facts.clone());
        for (reg, tags) in tests {
            let words = self.words(reg);
            if !words.tags.within(tags) {
                let fits = self.has_tag(words, tags);
                self.require(fits, other);
            }
            self.facts.restrict(reg, tags);
        }
        inside(self);
        self.facts = facts;
        self.open(other);
    }

    fn grow_typed(&mut self, opcode: Opcode, place: Reg, right: Reg) {
        self.extend(opcode, place, right);
        self.settle();
    }

    fn extend(&mut self, opcode: Opcode, place: Reg, right: Reg) {
        let (slow, done, source) = (self.b.create_block(), self.b.create_block(), self.words(right));
        let holder = self.words(place);
        match opcode {
            Opcode::AddVecIntInt | Opcode::AddVecStrStr | Opcode::AddTableEntry => {
                self.b.set_cold_block(slow);
                self.insert(holder, None, source, &[], slow);
                self.goto(done, &[]);
            }
            Opcode::SubVecIntInt | Opcode::SubVecStrInt if self.facts[right].bits.only() == Some(1) => {
                self.b.set_cold_block(slow);
                self.pop(holder, slow);
                self.goto(done, &[]);
            }
            Opcode::AddVecIntVecInt | Opcode::AddVecStrVecStr => {
                self.join_one(holder, source, slow);
                self.goto(done, &[]);
            }
            Opcode::AddStrStr | Opcode::ConcatStrAny => {
                if source.tags.within(TagSet::STR) {
                    self.b.set_cold_block(slow);
                }
                self.append_text(holder, source, slow);
                self.goto(done, &[]);
            }
            _ => self.goto(slow, &[]),
        }
        self.open(slow);
        self.spill(place, self.facts[place]);
        let arguments = [self.slot_address(self.unit.slot(place)), source.head, source.tail];
        self.ask_metered(Effect::Shares, opcode.specialise::<Kernels>().grow, &arguments);
        self.reload(place);
        self.goto(done, &[]);
        self.open(done);
    }
}
