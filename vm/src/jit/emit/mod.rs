//! From a unit and its facts to Cranelift's IR.
//!
//! Every register lives in SSA variables. One that owns a buffer is also written through to its
//! slot in the frame, so a failure releases what it finds there, as the interpreter would.
//!
//! A function takes its frame, the fuel and its unboxed parameters, and gives the fuel and its
//! result. Fuel of [`FAILURE`] means that it has failed, and that the meter is up to date.

mod adapters;
mod backend;
mod blocks;
mod branches;
mod calls;
mod characters;
mod division;
mod entries;
mod fences;
mod finding;
mod holders;
mod insertions;
mod intrinsics;
mod knowledge;
mod layout;
mod lists;
mod literals;
mod numbers;
mod operators;
mod probing;
mod registers;
mod rounds;
mod stops;
mod tables;
mod tags;
mod text;
mod tidy;
mod unmade;
mod updates;
mod vectors;
mod walking;

pub(super) use backend::{Backend, Linkage};
use cranelift_codegen::ir::{Block, StackSlot, Value};
use cranelift_frontend::{FunctionBuilder, Variable};
use foldhash::HashMap;

use self::backend::Shared;
use self::knowledge::Knowledge;
use self::registers::{Home, Ownership};
use self::rounds::Rounds;
use self::stops::Stops;
use self::tags::KeptTag;
use super::Start;
use super::analysis::{Analysis, Facts, Step};
use super::fact::TagSet;
use super::liveness::Liveness;
use super::runtime::{self, Reason};
use super::unit::{Node, Unit};
use crate::bytecode::{Instr, float_operation, int_operation};

/// A meter that has run out stands at -1.
const FAILURE: i64 = -2;
/// The first word of a result that is loose ints. No value has this tag.
const LOOSE: i64 = runtime::FAILED as i64;

struct Emitter<'a, 'm, 'f> {
    b: FunctionBuilder<'f>,
    shared: &'a mut Shared<'m>,
    start: Start,
    unit: &'a Unit<'a>,
    analysis: &'a Analysis<'a>,
    liveness: &'a Liveness,
    frame: Value,
    fuel: Variable,
    homes: Vec<Home>,
    /// Where natives' arguments go.
    arguments: Option<StackSlot>,
    /// The block that each node starts, if it starts one.
    blocks: Vec<Option<Block>>,
    rounds: Rounds,
    stops: Stops,
    known: Knowledge,
    kept_tags: Vec<KeptTag>,
    /// What is known on all the jumps so far to each block that is yet to come.
    arrivals: HashMap<Block, Knowledge>,
    /// Whether anything jumps to the block being emitted.
    is_reached: bool,
    /// The node being emitted, with the facts before and after it.
    index: usize,
    facts: Facts,
    after: Facts,
    step: Step,
}

impl<'a> Emitter<'a, '_, '_> {
    /// Emits every node that can be reached.
    fn nodes(&mut self, known: Vec<Option<Facts>>) {
        let (mut is_open, heads_loop) = (false, self.unit.loop_heads());
        for (index, facts) in known.into_iter().enumerate() {
            match facts.zip(self.blocks[index]) {
                Some((facts, block)) => {
                    if is_open {
                        self.goto(block, &[]);
                    }
                    (self.index, self.after) = (index, facts);
                    self.open_node(block, heads_loop[index]);
                }
                None if is_open => {}
                None => continue,
            }
            self.index = index;
            self.watch_first_round();
            self.facts.0.clone_from(&self.after.0);
            self.step = self.analysis.step(index, &mut self.after);
            if self.step.exits && matches!(self.node().instr, Instr::CallFound { .. }) {
                // One that has found a new function will find more.
                self.exit_surprised();
            } else if self.step.exits {
                self.exit_before();
            } else if let Some(shortcut) = self.step.shortcut {
                self.take_shortcut(shortcut);
            } else if self.check_demands() {
                self.check_dividend();
                self.pass_fields();
                self.instruction();
            }
            is_open = self.step.goes_on;
        }
    }

    /// False if the node can only fail.
    fn check_demands(&mut self) -> bool {
        for (reg, tags) in Analysis::demands(self.node().instr).into_iter().flatten() {
            let words = self.words(reg);
            if !words.tags.overlaps(tags) {
                self.fail(Reason::WrongOperands, None);
                return false;
            }
            if !words.tags.within(tags) {
                let fits = self.has_tag(words, tags);
                self.fail_unless(fits, Reason::WrongOperands, None);
            }
            self.facts.restrict(reg, tags);
        }
        true
    }

    fn instruction(&mut self) {
        let instr = self.node().instr;
        if let Some((operator, dst, left, right)) = int_operation(instr) {
            let result = self.ints(operator, left, right);
            return self.set_int(dst, result);
        }
        if let Some((operator, dst, left, right)) = float_operation(instr) {
            let (left, right) = (self.float(left), self.float(right));
            let result = self.floats(operator, left, right);
            return self.set_float(dst, result);
        }
        match instr {
            Instr::LoadNull { dst } => self.load_words(dst, crate::Value::NULL.words()),
            Instr::LoadBool { dst, value } => self.load_words(dst, crate::Value::from(value).words()),
            Instr::LoadInt { dst, value } => self.load_words(dst, crate::Value::from(value).words()),
            Instr::LoadFloat { dst, value } => self.load_words(dst, crate::Value::from(value).words()),
            Instr::LoadConstant { dst, constant } => self.load_words(dst, self.analysis.constants[constant].words),
            Instr::MoveInt { dst, src } | Instr::MoveFloat { dst, src } | Instr::Copy { dst, src } => {
                self.copy(dst, src)
            }
            Instr::Take { dst, src } if dst == src => self.copy(dst, src),
            Instr::Take { dst, src } => {
                let words = self.take(src);
                self.deliver(dst, words, Ownership::Owned);
            }
            Instr::Expect { dst, src, ty, .. } => self.expect(dst, src, TagSet::of_type(ty)),
            Instr::NegateFloat { dst, src } => self.negate_float(dst, src),
            Instr::Negate { dst, src } if self.facts[src].tags == TagSet::FLOAT => self.negate_float(dst, src),
            Instr::Negate { dst, src } if self.facts[src].tags.within(TagSet::INT_BITS) => self.negate_int(dst, src),
            Instr::IntToFloat { dst, src } => {
                let float = self.int_as_float(src);
                self.set_float(dst, float);
            }
            Instr::Typed { opcode, dst, left, right } => {
                self.binary(opcode.row().operator, Some(opcode), dst, [left, right])
            }
            Instr::Mixed { operator, dst, left, right } => self.binary(operator, None, dst, [left, right]),
            Instr::GrowTyped { opcode, place, right } => self.grow(opcode.row().operator, Some(opcode), place, right),
            Instr::GrowMixed { operator, place, right } => self.grow(operator, None, place, right),

            Instr::NextEntry { dst, collection, position, cost, .. } => {
                self.next_entry(dst, collection, position, cost)
            }
            Instr::EntryKey { dst, collection, position } => self.entry_key(dst, collection, position),
            Instr::Call { dst, function, arguments } => self.call(dst, function, arguments),
            Instr::CallNative { dst, import, arguments } => {
                let arguments: Vec<_> = self.unit.operands(arguments).map(|operand| operand.reg).collect();
                self.call_native(dst, import, &arguments);
            }
            Instr::Clamp { dst, number, low, high, .. } => self.clamp(dst, [number, low, high]),
            Instr::CallIntrinsic { intrinsic, dst, left, right, import } => {
                self.intrinsic(intrinsic, dst, [left, right], import)
            }
            Instr::CallFound { dst, function, .. } => self.call_found(dst, function),
            Instr::FindFunction { dst, function } => self.find(dst, function, function),
            Instr::FindMethod { dst, receiver, name } => self.find(dst, receiver, name),
            Instr::Receive { src } => self.receive(src),
            Instr::Return { src } => self.finish_with(src),
            _ if self.node().target.is_some() => self.branch(),

            Instr::Collect { dst, entries } => self.collect(dst, entries),
            Instr::NewTable { dst, pairs, operands } => self.new_table(dst, pairs, operands),
            Instr::Index { dst, base, key } => self.index(dst, base, key),
            Instr::IndexFromEnd { dst, base, index } => self.index_from_end(dst, base, index),
            Instr::Argument { dst, arguments, index } => self.gathered_argument(dst, arguments, index),
            Instr::IndexVecInt { dst, base, index } => self.index_ints(dst, base, index),
            Instr::Slice { dst, base, first, last, ends } => self.slice(dst, base, [first, last], ends),
            Instr::Format { dst, template, values } => self.by_template(runtime::format as _, dst, template, values),
            Instr::Fill { dst, template, values } => self.by_template(runtime::fill as _, dst, template, values),
            Instr::Scale { operator, dst, left, factor, divisor } => self.scale(operator, dst, [left, factor, divisor]),
            Instr::SumProducts { dst, left, right } => self.sum_products(dst, [left, right]),
            Instr::Store { place, key, src } => self.store(place, key, src),
            Instr::StoreVecInt { place, index, src } => self.store_int(place, index, src),
            Instr::Update { action, place, operands } => self.update(action, place, operands),
            Instr::GetAmbient { slot, dst } => self.get_ambient(slot, dst),
            Instr::SetAmbient { slot, src } => self.set_ambient(slot, src),
            Instr::GetTag { scope, zero, dst, owner, name } => self.get_tag((scope, name), zero, dst, owner),
            Instr::SetTag { scope, owner, src, name } => self.set_tag((scope, name), owner, src),
            Instr::UpdateTag { scope, action, name, operands } => self.update_tag((scope, name), action, operands),
            Instr::Roll { dst, low, high } => self.roll(dst, low, high),
            _ => self.always_general(),
        }
    }

    /// Whether what the node has never needed may be left to the interpreter.
    fn is_bold(&self) -> bool {
        self.analysis.boldness == super::Boldness::Paths && self.node().is_routine && !self.node().has_odd_entries
    }

    fn node(&self) -> &'a Node {
        &self.unit.nodes[self.index]
    }
}
