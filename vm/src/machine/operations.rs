//! The general case of every instruction that works on values.
//!
//! Each tier does the usual cases by itself and leaves the rest to [`Context::execute`], so the
//! two cannot differ in what is rare, errors included.
#![allow(unsafe_code)]

use smallvec::SmallVec;

use super::frame::Frame;
use super::{Context, intrinsics};
use crate::bytecode::{
    Action, ConstantId, FunctionId, Instr, IntOperand, List, Mode, NameId, Operand, Reg, int_operation,
};
use crate::operator::lanes;
use crate::operator::numbers::{division_by_zero, int_fault};
use crate::place::{self, Key};
use crate::tags::memo::{self, Memo, Usage};
use crate::value::Tag;
use crate::{Fault, Handle, IntVec, Kind, Opcode, Operator, StrVec, Symbol, Table, TagScope, Tags, Type, Value, View};

#[expect(unsafe_op_in_unsafe_fn, reason = "every method has the contract of `execute`")]
impl Context<'_> {
    /// Gives the tag of the register that it writes, for the profile.
    ///
    /// # Safety
    /// `instr` must be of the function that runs in `frame`, which ends at `top`.
    #[inline(never)]
    pub(crate) unsafe fn execute(&mut self, frame: Frame, top: Frame, instr: &Instr) -> Result<Tag, Fault> {
        let (image, meter) = (self.image, &mut self.machine.meter);
        let values = |list| image.operands(list).iter().map(|operand| frame.operand(*operand));
        let tag_of = |place| move |()| frame.get(place).tag();
        let (dst, result) = match *instr {
            Instr::Expect { converts, dst, src, ty, subject } => {
                (dst, self.expect(frame.get(src), ty, converts, subject)?)
            }
            Instr::Mixed { operator, dst, left, right } => {
                (dst, operator.apply(meter, frame.get(left), frame.get(right))?)
            }
            Instr::GrowMixed { operator, place, right } => {
                let right = frame.get(right).clone();
                return operator.assign(meter, frame.place(place), &right).map(tag_of(place));
            }
            Instr::Negate { dst, src } => (dst, frame.get(src).negate()?),
            Instr::Complement { dst, src } => (dst, frame.get(src).complement()?),
            Instr::EntryKey { dst, collection, position } => {
                (dst, place::entry_key(frame.get(collection), frame.int(position) as usize))
            }

            Instr::CallNative { dst, import, arguments } => {
                (dst, self.lend(frame, top, image.natives[import.index()], arguments)?)
            }
            Instr::CallIntrinsic { intrinsic, dst, left, right, import } => {
                let arguments = [frame.get(left).clone(), frame.get(right).clone()];
                let [left, right] = &arguments;
                let unmetered = intrinsics::shortcut(intrinsic, left, right).map(|result| (result, 0));
                match unmetered.or_else(|| intrinsics::survey(intrinsic, left, right)) {
                    Some((result, bytes)) => meter.scan(bytes).map(|()| (dst, result))?,
                    None => {
                        (dst, self.call_native(top, image.natives[import.index()], &arguments[..intrinsic.arity()])?)
                    }
                }
            }
            Instr::Clamp { dst, number, low, high, import } => {
                let arguments = [number, low, high].map(|reg| frame.get(reg).clone());
                match intrinsics::clamp(arguments.each_ref()) {
                    Some(result) => (dst, result),
                    None => (dst, self.call_native(top, image.natives[import.index()], &arguments)?),
                }
            }
            Instr::Format { dst, template, values } => {
                (dst, frame.lend(image.operands(values), |values| self.format(template, values))?)
            }
            Instr::Fill { dst, template, values } => {
                (dst, frame.lend(image.operands(values), |values| self.fill(template, values))?)
            }
            Instr::Scale { operator, dst, left, factor, divisor } => {
                (dst, lanes::scale(meter, operator, [left, factor, divisor].map(|reg| frame.get(reg)))?)
            }
            Instr::SumProducts { dst, left, right } => {
                (dst, lanes::sum_products(meter, frame.get(left), frame.get(right))?.into())
            }
            Instr::CallFound { dst, function, arguments } => match frame.int(function).try_into() {
                Ok(function) => (dst, self.enter(top, FunctionId(function), values(arguments))?),
                Err(_) => (dst, Value::NULL),
            },

            Instr::Collect { dst, entries } => (dst, self.collect(frame, image.operands(entries))?),
            Instr::NewTable { dst, pairs, operands } => (dst, self.new_table(pairs.into(), values(operands))?),
            Instr::Index { dst, base, key } | Instr::IndexVecInt { dst, base, index: key } => {
                (dst, place::index(frame.get(base), frame.get(key))?)
            }
            Instr::IndexFromEnd { dst, base, index } => {
                (dst, place::index_from_end(frame.get(base), frame.get(index))?)
            }
            Instr::Argument { dst, arguments, index } => {
                (dst, place::argument(frame.get(arguments), frame.get(index))?)
            }
            Instr::Slice { dst, base, first, last, ends } => {
                (dst, place::slice(meter, frame.get(base), [frame.get(first), frame.get(last)], ends)?)
            }
            Instr::Store { place, key, src } | Instr::StoreVecInt { place, index: key, src } => {
                let (key, source) = (frame.get(key).clone(), frame.get(src).clone());
                return place::store(meter, frame.place(place), key, source).map(tag_of(place));
            }
            Instr::Update { action, place, operands } => {
                return self.update(frame, action, place, operands).map(tag_of(place));
            }

            Instr::GetTag { scope, zero, dst, owner, name } => {
                (dst, self.tag(scope, frame.get(owner), image.symbols[name.index()], zero)?)
            }
            Instr::SetTag { scope, owner, src, name } => {
                return self
                    .set_tag(scope, frame.get(owner), image.symbols[name.index()], frame.get(src).clone())
                    .map(|()| Tag::Null);
            }
            Instr::UpdateTag { scope, action, name, operands } => {
                return self.update_tag(frame, scope, action, name, operands).map(|()| Tag::Null);
            }

            Instr::Roll { dst, low, high } => {
                let (low, high) = (die_number(frame.get(low))?, die_number(frame.get(high))?);
                (dst, self.machine.random.between(low, high).into())
            }
            Instr::Pick { dst, weights } => (dst, self.pick(values(weights))?.into()),
            // Arithmetic comes here only to fail.
            Instr::DivFloatFloat { .. } => return Err(division_by_zero()),
            _ => {
                return Err(match int_operation(*instr) {
                    Some((operator, .., IntOperand::Reg(right))) => int_fault(operator, frame.int(right)),
                    Some((operator, .., IntOperand::Immediate(right))) => int_fault(operator, right),
                    None => int_fault(Operator::Add, 1),
                });
            }
        };
        let tag = result.tag();
        frame.set(dst, result);
        Ok(tag)
    }

    #[inline]
    pub(crate) unsafe fn grow(&mut self, frame: Frame, opcode: Opcode, place: Reg, right: Reg) -> Result<(), Fault> {
        let meter = &mut self.machine.meter;
        match opcode.row().grow {
            Some(grow) if place != right => grow(meter, frame.place(place), frame.get(right)),
            _ => (opcode.row().give)(meter, frame.get(place), frame.get(right)).map(|result| frame.set(place, result)),
        }
    }

    #[inline(never)]
    unsafe fn collect(&mut self, frame: Frame, entries: &[Operand]) -> Result<Value, Fault> {
        if entries.iter().all(|entry| frame.get(entry.reg).as_int().is_some()) {
            return IntVec::build(self.meter(), entries.iter().map(|entry| frame.int(entry.reg))).map(Value::from);
        }
        Value::collection(
            self.meter(),
            &entries.iter().map(|entry| frame.operand(*entry)).collect::<SmallVec<[_; 8]>>(),
        )
    }

    #[inline(never)]
    unsafe fn update(&mut self, frame: Frame, action: Action, place: Reg, list: List) -> Result<(), Fault> {
        with_path(frame, self.image.operands(list), |path, source| {
            place::update(&mut self.machine.meter, frame.place(place), path, action, source)
        })
    }

    #[inline(never)]
    unsafe fn update_tag(
        &mut self,
        frame: Frame,
        scope: TagScope,
        action: Action,
        name: NameId,
        list: List,
    ) -> Result<(), Fault> {
        let operands = self.image.operands(list);
        let (owner, name) = (owner(scope, frame.get(operands[0].reg))?, self.image.symbols[name.index()]);
        with_path(frame, &operands[1..], |path, source| {
            let place = self.machine.host.tags_mut(scope, owner)?.entry(name);
            place::update(&mut self.machine.meter, place, path, action, source)
        })
    }
}

impl Context<'_> {
    #[inline(always)]
    pub(crate) fn format(&mut self, template: ConstantId, values: &[Value]) -> Result<Value, Fault> {
        self.image.template(template).format(&mut self.machine.meter, values).map(Value::from)
    }

    #[inline(always)]
    pub(crate) fn fill(&mut self, template: ConstantId, values: &[Value]) -> Result<Value, Fault> {
        self.image.template(template).fill(&mut self.machine.meter, values).map(Value::from)
    }

    #[inline(always)]
    pub(crate) fn tag(&mut self, scope: TagScope, holder: &Value, name: Symbol, zero: bool) -> Result<Value, Fault> {
        let tags = self.machine.host.tags(scope, owner(scope, holder)?)?;
        Ok(tags.get(name).cloned().unwrap_or_else(|| zero.then_some(0).into()))
    }

    #[inline(always)]
    pub(crate) fn set_tag(&mut self, scope: TagScope, holder: &Value, name: Symbol, value: Value) -> Result<(), Fault> {
        self.tags_mut(scope, holder).map(|tags| tags.assign(name, value))
    }

    /// Asks the host where a tag is. It gives nothing if the host refuses, if a tag to be written is
    /// new, or if finding it has moved others.
    #[inline]
    pub(crate) fn find_tag(&mut self, memo: &Memo, owner: Handle) -> Option<*mut Value> {
        let (Usage { scope, name, writes }, host) = (memo.usage, &mut self.machine.host);
        let name = self.image.symbols[name.index()];
        let address = memo::undisturbed(|| match writes {
            true => host.tags_mut(scope, owner).ok()?.existing_entry(name).map(std::ptr::from_mut),
            false => Some(std::ptr::from_ref(host.tags(scope, owner).ok()?.watch(name)).cast_mut()),
        })?;
        // SAFETY: the image forgets as it is dropped, and its profile keeps the memo until then.
        unsafe { memo.remember(owner, address) };
        Some(address)
    }

    #[inline(always)]
    fn tags_mut(&mut self, scope: TagScope, holder: &Value) -> Result<&mut Tags, Fault> {
        self.machine.host.tags_mut(scope, owner(scope, holder)?)
    }

    #[inline(never)]
    fn expect(&self, value: &Value, ty: Type, converts: bool, subject: NameId) -> Result<Value, Fault> {
        match value.view() {
            _ if ty.overlaps(Type::of(value.kind())) => Ok(value.clone()),
            View::Int(number) if converts && ty.overlaps(Type::FLOAT) => Ok((number as f64).into()),
            View::VecInt(vector) if vector.is_empty() && ty.overlaps(Type::VEC_STR) => Ok(StrVec::default().into()),
            View::VecStr(vector) if vector.is_empty() && ty.overlaps(Type::VEC_INT) => Ok(IntVec::default().into()),
            View::VecInt(_) | View::VecStr(_) if converts && ty.overlaps(Type::TABLE) => {
                value.to_table(&mut crate::Meter::unlimited()).map(Value::from)
            }
            _ => {
                let subject = &self.image.program.code().names[subject.index()];
                Err(fault!("{subject} must be {ty}, not {}", value.kind()))
            }
        }
    }

    #[inline(never)]
    fn new_table(&mut self, pairs: usize, mut operands: impl ExactSizeIterator<Item = Value>) -> Result<Value, Fault> {
        let (meter, entries) = (self.meter(), operands.len() - 2 * pairs);
        meter.allocate(operands.len() * size_of::<Value>())?;
        let mut table = Table::with_capacity(entries, pairs);
        operands.by_ref().take(entries).try_for_each(|entry| table.push(meter, entry))?;
        while let (Some(key), Some(value)) = (operands.next(), operands.next()) {
            table.set_keyed(meter, key, value)?;
        }
        Ok(table.into())
    }

    #[inline(never)]
    fn pick(&mut self, weights: impl Iterator<Item = Value>) -> Result<i64, Fault> {
        let mut totals = SmallVec::<[i64; 8]>::new();
        for weight in weights {
            let weight @ 0.. = die_number(&weight)? else {
                return Err(fault!("a weight of dice cannot be negative"));
            };
            let total = weight.checked_add(totals.last().copied().unwrap_or(0));
            totals.push(total.ok_or_else(|| fault!("integer overflow in the weights of dice"))?);
        }
        let Some(&total @ 1..) = totals.last() else {
            return Err(fault!("the weights of dice are all zero"));
        };
        let drawn = self.machine.random.between(0, total - 1);
        Ok(totals.partition_point(|total| *total <= drawn) as i64)
    }
}

/// # Safety
/// The operands, of which there is at least one, must be of the function that runs in `frame`.
#[inline(always)]
unsafe fn with_path<T>(frame: Frame, operands: &[Operand], update: impl FnOnce(&[Key], Value) -> T) -> T {
    // SAFETY: the caller's contract.
    let key = |key: &Operand| Key { value: unsafe { frame.get(key.reg) }.clone(), from_end: key.mode == Mode::FromEnd };
    let (one, two, three, many);
    let path: &[Key] = match &operands[..operands.len() - 1] {
        [] => &[],
        [a] => {
            one = [key(a)];
            &one
        }
        [a, b] => {
            two = [key(a), key(b)];
            &two
        }
        [a, b, c] => {
            three = [key(a), key(b), key(c)];
            &three
        }
        keys => {
            many = Vec::from_iter(keys.iter().map(key));
            &many
        }
    };
    // SAFETY: the caller's contract.
    update(path, unsafe { frame.operand(operands[operands.len() - 1]) })
}

#[inline]
fn owner(scope: TagScope, holder: &Value) -> Result<Handle, Fault> {
    #[cold]
    fn no_tags(kind: Kind) -> Fault {
        fault!("only an object has tags, and this is {kind}")
    }
    match holder.as_object() {
        Some(object) => Ok(object),
        None if scope == TagScope::Var => Ok(Handle(0)),
        None => Err(no_tags(holder.kind())),
    }
}

fn die_number(value: &Value) -> Result<i64, Fault> {
    value.as_int().ok_or_else(|| fault!("dice take ints, not {}", value.kind()))
}
