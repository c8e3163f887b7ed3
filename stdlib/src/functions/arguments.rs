//! From the values of a call to the parameters of a Rust function.
//!
//! A signature is a constant and everything here is inlined, so a call that is in order costs a
//! test of its length and of each argument's tag.

use torus_vm::{Entries, Fault, Kind, Meter, Str, Type, Value, View};

use crate::{Param, Presence};

/// The most parameters that a function has before its rest.
const MOST_NAMED: usize = 3;

/// What a function's declaration says about its calls.
pub(super) struct Signature {
    name: &'static str,
    params: &'static [Param],
    required: usize,
    /// The parameters that take one argument each.
    named: usize,
    spreads: bool,
}

/// The arguments of one call, handed out in order.
pub(super) struct Arguments<'a> {
    signature: &'a Signature,
    named: &'a [Value],
    rest: Entries<'a>,
    taken: usize,
}

impl Signature {
    pub(super) const fn new(name: &'static str, params: &'static [Param]) -> Self {
        let (mut required, mut named) = (0, 0);
        while named < params.len() && !matches!(params[named].presence, Presence::Rest) {
            required += matches!(params[named].presence, Presence::Required) as usize;
            named += 1;
        }
        assert!(named <= MOST_NAMED);
        Self { name, params, required, named, spreads: super::spreads(params) }
    }

    /// Checks the number of arguments. `spread` is room for those that come out of a collection.
    #[inline(always)]
    pub(super) fn arguments<'a>(
        &'a self,
        meter: &mut Meter,
        values: &'a [Value],
        spread: &'a mut Option<[Value; MOST_NAMED]>,
    ) -> Result<Arguments<'a>, Fault> {
        if self.spreads
            && let [only] = values
            && let Some(entries) = only.entries()
        {
            let named = self.count_named(entries.len())?;
            meter.scan(entries.len() * size_of::<Value>())?;
            let spread = spread.insert(std::array::from_fn(|position| entries.get(position).unwrap_or_default()));
            return Ok(Arguments { signature: self, named: &spread[..named], rest: skip(entries, named), taken: 0 });
        }
        let (named, rest) = values.split_at(self.count_named(values.len())?);
        Ok(Arguments { signature: self, named, rest: Entries::Values(rest), taken: 0 })
    }

    #[inline(always)]
    fn count_named(&self, given: usize) -> Result<usize, Fault> {
        let fits = given >= self.required && (given <= self.named || self.named < self.params.len());
        if fits { Ok(given.min(self.named)) } else { Err(self.wrong_count(given)) }
    }

    #[cold]
    fn wrong_count(&self, given: usize) -> Fault {
        let Self { name, required, named, .. } = *self;
        let wanted = match (named < self.params.len(), required < named) {
            (true, _) => format!("at least {required}"),
            (false, true) => format!("{required} to {named}"),
            (false, false) => required.to_string(),
        };
        let plural = if named == 1 && required == 1 { "" } else { "s" };
        Fault::new(format!("`{name}` takes {wanted} argument{plural}, not {given}"))
    }

    #[cold]
    fn wrong_type(&self, position: usize, given: Kind) -> Fault {
        let Param { name, ty, .. } = self.params[position];
        Fault::new(format!("`{}` takes {ty} for `{name}`, not {given}", self.name))
    }
}

impl<'a> Arguments<'a> {
    #[inline(always)]
    pub(super) fn required<T: Argument<'a>>(&mut self) -> Result<T, Fault> {
        let position = self.taken;
        self.taken += 1;
        let value = &self.named[position];
        T::take(value, self.signature.params[position].ty)
            .ok_or_else(|| self.signature.wrong_type(position, value.kind()))
    }

    /// Null counts as left out.
    #[inline(always)]
    pub(super) fn optional<T: Argument<'a>>(&mut self) -> Result<Option<T>, Fault> {
        if self.named.get(self.taken).is_some_and(|value| !value.is_null()) {
            return self.required().map(Some);
        }
        self.taken += 1;
        Ok(None)
    }

    #[inline(always)]
    pub(super) fn rest(&mut self) -> Result<Entries<'a>, Fault> {
        let position = self.signature.named;
        let ty = self.signature.params[position].ty;
        let misfit = match self.rest {
            _ if ty == Type::MIXED => None,
            Entries::Values(values) => values.iter().map(Value::kind).find(|kind| !ty.admits(*kind)),
            vector => vector.get(0).map(|entry| entry.kind()).filter(|kind| !ty.admits(*kind)),
        };
        misfit.map_or(Ok(self.rest), |kind| Err(self.signature.wrong_type(position, kind)))
    }
}

/// The entries after the first `count`.
pub(super) fn skip(entries: Entries<'_>, count: usize) -> Entries<'_> {
    let count = count.min(entries.len());
    match entries {
        Entries::Ints(entries) => Entries::Ints(&entries[count..]),
        Entries::Strs(entries) => Entries::Strs(&entries[count..]),
        Entries::Values(entries) => Entries::Values(&entries[count..]),
    }
}

/// A form in which a function receives an argument.
pub(super) trait Argument<'a>: Sized {
    /// `None` if the value does not suit a parameter that is declared as `ty`.
    fn take(value: &'a Value, ty: Type) -> Option<Self>;
}

macro_rules! arguments {
    ($($form:ty: |$value:ident, $ty:pat_param| $take:expr;)*) => {$(
        impl<'a> Argument<'a> for $form {
            #[inline(always)]
            fn take($value: &'a Value, $ty: Type) -> Option<Self> {
                $take
            }
        }
    )*};
}

arguments! {
    &'a Value: |value, ty| (ty == Type::MIXED || ty.admits(value.kind())).then_some(value);
    &'a Str: |value, _| value.as_str();
    i64: |value, _| value.as_int();
    f64: |value, _| Number::of(value).map(Number::to_float);
    Number: |value, _| Number::of(value);
    Entries<'a>: |value, _| value.entries();
}

/// An int or a float.
#[derive(Clone, Copy)]
pub(super) enum Number {
    Int(i64),
    Float(f64),
}

impl Number {
    #[inline(always)]
    pub(super) fn of(value: &Value) -> Option<Self> {
        match value.view() {
            View::Int(int) => Some(Self::Int(int)),
            View::Float(float) => Some(Self::Float(float)),
            _ => None,
        }
    }

    #[inline(always)]
    pub(super) fn to_float(self) -> f64 {
        match self {
            Self::Int(int) => int as f64,
            Self::Float(float) => float,
        }
    }
}

impl From<Number> for Value {
    #[inline(always)]
    fn from(number: Number) -> Self {
        match number {
            Number::Int(int) => int.into(),
            Number::Float(float) => float.into(),
        }
    }
}
