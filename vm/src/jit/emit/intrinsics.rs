//! The natives that are done in line, where the facts say what their operands are.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, InstructionData, Value};

use super::Emitter;
use super::knowledge::{Known, Work};
use super::layout::VALUE_BYTES;
use super::registers::{Ownership, Words};
use super::stops::Often;
use crate::bytecode::{ImportId, Intrinsic, Reg};
use crate::jit::analysis::Analysis;
use crate::jit::fact::TagSet;
use crate::jit::runtime;
use crate::jit::unit::{Keeper, Role};
use crate::machine::intrinsics::{NEARLY_HALF, TYPE_NAMES};
use crate::value::Tag;

impl Emitter<'_, '_, '_> {
    pub(super) fn intrinsic(&mut self, intrinsic: Intrinsic, dst: Reg, [left, right]: [Reg; 2], import: ImportId) {
        match Analysis::shortcut(intrinsic, self.facts[left], self.facts[right]) {
            Some(result) if result.tags == TagSet::FLOAT => {
                let operands = [left, right].map(|reg| self.number_as_float(reg));
                let float = match intrinsic {
                    Intrinsic::ToFloat => operands[0],
                    _ => self
                        .once(Work::Intrinsic(intrinsic), operands, |this| this.float_intrinsic(intrinsic, operands)),
                };
                self.set_float(dst, float);
            }
            Some(_) if intrinsic == Intrinsic::HasKey => {
                let has = self.has_key(left, right);
                let words = self.plain(Tag::Bool, has);
                self.set(dst, words, Ownership::Owned);
            }
            Some(_) if intrinsic == Intrinsic::TypeOf => {
                let name = self.type_name(left);
                self.set(dst, name, Ownership::Owned);
            }
            Some(_) => {
                let int = self.int_intrinsic(intrinsic, left, right);
                self.set_int(dst, int);
            }
            None if intrinsic == Intrinsic::Char
                && self.facts[left].tags.within(TagSet::STR)
                && self.facts[right].tags == TagSet::INT =>
            {
                self.character(dst, left, right)
            }
            None if intrinsic == Intrinsic::FromCode && self.facts[left].tags == TagSet::INT => {
                self.character_of_code(dst, left)
            }
            None if intrinsic.surveys() && self.survey(intrinsic, dst, [left, right]) => {}
            None if matches!(intrinsic, Intrinsic::IsInt | Intrinsic::IsNumber)
                && !self.facts[left].tags.within(TagSet::STR) =>
            {
                self.test_number(intrinsic, dst, left)
            }
            // A native may change what the host keeps, but never a register.
            None if ![left, right]
                .iter()
                .any(|reg| matches!(self.unit.role(*reg), Role::Borrower(_, Keeper::Tags | Keeper::Ambient))) =>
            {
                self.call_native(dst, import, &[left, right][..intrinsic.arity()])
            }
            None => self.always_general(),
        }
    }

    pub(super) fn clamp(&mut self, dst: Reg, operands @ [number, low, high]: [Reg; 3]) {
        let Some(result) = Analysis::clamped(operands.map(|reg| self.facts[reg])) else {
            return self.always_general();
        };
        let is_ordered = if self.facts[low].bits.high <= self.facts[high].bits.low && result.tags == TagSet::INT {
            self.truth_of(true)
        } else if self.facts[low].tags | self.facts[high].tags == TagSet::INT {
            let (low, high) = (self.int(low), self.int(high));
            self.b.ins().icmp(IntCC::SignedLessThanOrEqual, low, high)
        } else {
            let (low, high) = (self.number_as_float(low), self.number_as_float(high));
            self.b.ins().fcmp(FloatCC::UnorderedOrLessThanOrEqual, low, high)
        };
        self.or_fail_generally(is_ordered);
        if result.tags == TagSet::INT {
            let [number, low, high] = operands.map(|reg| self.int(reg));
            let raised = self.b.ins().smax(number, low);
            let clamped = self.b.ins().smin(raised, high);
            self.set_int(dst, clamped);
        } else {
            let [number, low, high] = [number, low, high].map(|reg| self.number_as_float(reg));
            let raised = self.extreme(Intrinsic::Max, number, low);
            let clamped = self.extreme(Intrinsic::Min, raised, high);
            self.set_float(dst, clamped);
        }
    }

    /// `isInt` or `isNumber`, whose usual case is anything but a string that may spell one.
    fn test_number(&mut self, intrinsic: Intrinsic, dst: Reg, tested: Reg) {
        self.usually(Often::Usually, |this, slow| {
            let (words, text) = (this.words(tested), this.b.create_block());
            let is_text = this.has_tag(words, TagSet::STR);
            this.when(is_text, text, |this| this.require_word(words, slow));
            let holds = this
                .has_tag(words, if intrinsic == Intrinsic::IsInt { TagSet::INT } else { TagSet::INT | TagSet::FLOAT });
            let truth = this.b.ins().uextend(I64, holds);
            let truth = this.plain(Tag::Bool, truth);
            this.set(dst, truth, Ownership::Owned);
        });
    }

    fn type_name(&mut self, reg: Reg) -> Words {
        let words = self.words(reg);
        if let Some(tag) = words.tags.only() {
            return self.constant(crate::Value::from(TYPE_NAMES[tag as usize]).words());
        }
        let names = self.number(TYPE_NAMES.as_ptr().expose_provenance());
        let tag = self.b.ins().band_imm_s(words.head, TYPE_NAMES.len() as i64 - 1);
        let name = self.item(names, tag, VALUE_BYTES);
        let name = Words { tags: TagSet::SHORT_STR, ..self.read_words(name, 0) };
        self.known.learn(Known::Plain([name.head, name.tail], [name.head, name.tail]));
        name
    }

    fn int_intrinsic(&mut self, intrinsic: Intrinsic, left: Reg, right: Reg) -> Value {
        let (words, other) = (self.words(left), self.int(right));
        match intrinsic {
            Intrinsic::Length => self.length(words),
            Intrinsic::End => {
                let length = self.length(words);
                self.b.ins().iadd_imm_s(length, -1)
            }
            Intrinsic::Sign => {
                let (number, zero) = (self.number_as_float(left), self.b.ins().f64const(0.0));
                let is_negative = self.b.ins().fcmp(FloatCC::LessThan, number, zero);
                let all_bits = self.b.ins().bmask(I64, is_negative);
                self.b.ins().bor_imm_s(all_bits, 1)
            }
            Intrinsic::Abs => {
                let is_fine = self.is(words.tail, IntCC::NotEqual, i64::MIN);
                self.or_fail_generally(is_fine);
                self.b.ins().iabs(words.tail)
            }
            Intrinsic::Min => self.b.ins().smin(words.tail, other),
            Intrinsic::Max => self.b.ins().smax(words.tail, other),
            _ if words.tags == TagSet::INT => words.tail,
            _ => self.whole(intrinsic, left),
        }
    }

    fn whole(&mut self, intrinsic: Intrinsic, float: Reg) -> Value {
        let float = self.float(float);
        let rounded = match intrinsic {
            Intrinsic::Floor => self.b.ins().floor(float),
            Intrinsic::Ceiling => self.b.ins().ceil(float),
            _ => {
                let half = self.b.ins().f64const(NEARLY_HALF);
                let half = self.b.ins().fcopysign(half, float);
                self.b.ins().fadd(float, half)
            }
        };
        if self.analysis.rounds_narrowly(self.node(), &self.facts) {
            let whole = if intrinsic == Intrinsic::Round { self.b.ins().trunc(rounded) } else { rounded };
            return self.narrow_int(whole);
        }
        let (least, past) = (self.b.ins().f64const(i64::MIN as f64), self.b.ins().f64const(-(i64::MIN as f64)));
        for (low, condition, high) in [(least, FloatCC::LessThanOrEqual, rounded), (rounded, FloatCC::LessThan, past)] {
            let is_fine = self.b.ins().fcmp(condition, low, high);
            self.or_fail_generally(is_fine);
        }
        self.b.ins().fcvt_to_sint_sat(I64, rounded)
    }

    /// The int that a whole float is. It exits unless that is narrow.
    fn narrow_int(&mut self, whole: Value) -> Value {
        /// Floats of this size count in ones, so adding it leaves a small int in the low bits.
        const ALIGNER: f64 = (3i64 << 51) as f64;
        let (aligner, wide) = (self.b.ins().f64const(ALIGNER), self.cold_block());
        let aligned = self.b.ins().fadd(whole, aligner);
        let bits = self.as_bits(aligned);
        let int = self.b.ins().iadd_imm_s(bits, -(ALIGNER.to_bits() as i64));
        let low_half = self.b.ins().ireduce(I32, int);
        let narrow = self.b.ins().sextend(I64, low_half);
        let fits = self.b.ins().icmp(IntCC::Equal, narrow, int);
        self.require(fits, wide);
        self.aside(wide, Self::exit_surprised);
        int
    }

    fn float_intrinsic(&mut self, intrinsic: Intrinsic, [left, right]: [Value; 2]) -> Value {
        match intrinsic {
            Intrinsic::Abs => self.b.ins().fabs(left),
            Intrinsic::Min | Intrinsic::Max => self.extreme(intrinsic, left, right),
            Intrinsic::Sqrt => {
                let zero = self.b.ins().f64const(0.0);
                let is_fine = self.b.ins().fcmp(FloatCC::UnorderedOrGreaterThanOrEqual, left, zero);
                self.or_fail_generally(is_fine);
                self.b.ins().sqrt(left)
            }
            Intrinsic::Log => {
                let zero = self.b.ins().f64const(0.0);
                let is_fine = self.b.ins().fcmp(FloatCC::UnorderedOrGreaterThan, left, zero);
                self.or_fail_generally(is_fine);
                self.call_curve::<{ Intrinsic::Log as usize }>([left, right])
            }
            Intrinsic::Exp => self.call_curve::<{ Intrinsic::Exp as usize }>([left, right]),
            Intrinsic::Sin => self.call_curve::<{ Intrinsic::Sin as usize }>([left, right]),
            Intrinsic::Cos => self.call_curve::<{ Intrinsic::Cos as usize }>([left, right]),
            Intrinsic::Tan => self.call_curve::<{ Intrinsic::Tan as usize }>([left, right]),
            Intrinsic::Atan => self.call_curve::<{ Intrinsic::Atan as usize }>([left, right]),
            _ => left,
        }
    }

    /// Against a constant that is neither a zero nor NaN, one instruction with no branch will do.
    fn extreme(&mut self, side: Intrinsic, left: Value, right: Value) -> Value {
        let is_plain = |float| matches!(self.source(float), Some(InstructionData::UnaryIeee64 { imm, .. }) if !imm.is_zero() && !imm.is_nan());
        let (other, constant) = match (is_plain(left), is_plain(right), side) {
            (_, true, _) => (left, right),
            (true, ..) => (right, left),
            (.., Intrinsic::Min) => return self.b.ins().fmin(left, right),
            _ => return self.b.ins().fmax(left, right),
        };
        let (lesser, greater) = if side == Intrinsic::Min { (constant, other) } else { (other, constant) };
        let wins = self.b.ins().fcmp(FloatCC::LessThan, lesser, greater);
        self.b.ins().select(wins, constant, other)
    }

    fn call_curve<const INTRINSIC: usize>(&mut self, operands: [Value; 2]) -> Value {
        self.call_with_floats(runtime::curve::<INTRINSIC> as *const (), operands)
    }

    pub(super) fn call_with_floats(&mut self, function: *const (), operands: [Value; 2]) -> Value {
        let address = self.number(function.expose_provenance());
        let signature = self.shared.curve_signature(self.b.func);
        let call = self.b.ins().call_indirect(signature, address, &operands);
        self.b.inst_results(call)[0]
    }
}
