//! From a script's call to typed Rust, and back.

use std::borrow::Cow;

use torus_terrain::Point;
use torus_vm::{Context, Fault, IntVec, Str, Symbol, Table, Value};

use crate::game::shard::Access;
use crate::world::{CharId, ItemId, Object};

/// How deep scripts may set one another off through the game.
const MOST_NESTING: usize = 48;
/// A verb or a setter does about as much work as this many steps of a script.
const STEPS_PER_CHANGE: usize = 16;

/// Declares `NATIVES`. Each entry is `get`, `set` or `verb`, one or more names, the object and the
/// parameters, and a body that may use `?`. `; ..rest` takes the arguments that are left.
macro_rules! natives {
    ($cx:ident; $($form:ident $($name:ident)|+ ($($params:tt)*) $body:block)*) => {
        pub(super) const NATIVES: &[&[(&str, torus_vm::Native)]] =
            &[$(natives!(@each $cx $form [$($name)+] ($($params)*) $body)),*];
    };
    (@each $cx:ident $form:ident [$($name:ident)+] $params:tt $body:block) => {
        &[$(natives!(@one $cx $form $name $params $body)),+]
    };
    (@one $cx:ident $form:ident $name:ident ($($param:tt: $ty:ty),* $(; ..$rest:ident)?) $body:block) => {
        (natives!(@import $form $name), |$cx, values| {
            let mut call = super::call::Call::new(stringify!($name), values);
            natives!(@admit $form $cx);
            $(let $param: $ty = call.next($cx, stringify!($param))?;)*
            $(let $rest = call.rest();)?
            call.end()?;
            Ok(super::call::Outcome::into_value($body))
        })
    };
    (@import get $name:ident) => { concat!(".", stringify!($name)) };
    (@import set $name:ident) => { concat!(".", stringify!($name), "=") };
    (@import verb $name:ident) => { concat!(".", stringify!($name), "()") };
    (@admit get $cx:ident) => {};
    (@admit $form:ident $cx:ident) => { super::call::admit($cx)? };
}

/// Returns from a native with a script error.
macro_rules! fail {
    ($($message:tt)*) => { return Err(torus_vm::Fault::new(format!($($message)*))) };
}

/// What a value should have been: "an item".
pub(crate) struct Unfit(pub(super) Cow<'static, str>);

impl Unfit {
    pub(super) const fn wanted(what: &'static str) -> Self {
        Self(Cow::Borrowed(what))
    }

    pub(crate) fn explain(&self, value: &Value) -> String {
        format!("must be {}, not {}", self.0, describe(value))
    }
}

fn describe(value: &Value) -> String {
    value.as_object().map_or_else(|| value.excerpt(), |handle| Object::from(handle).kind().into())
}

/// A Rust type that a native's parameter can have.
pub(crate) trait Argument: Sized {
    fn from_value(cx: &mut Context, value: &Value) -> Result<Self, Unfit>;
}

/// The arguments of one call, taken in order. The first is the object.
pub(super) struct Call<'a> {
    name: &'static str,
    values: &'a [Value],
    taken: usize,
}

impl<'a> Call<'a> {
    #[inline]
    pub(super) fn new(name: &'static str, values: &'a [Value]) -> Self {
        Self { name, values, taken: 0 }
    }

    #[inline]
    pub(super) fn next<T: Argument>(&mut self, cx: &mut Context, param: &str) -> Result<T, Fault> {
        let null = Value::NULL;
        let value = self.values.get(self.taken).unwrap_or(&null);
        self.taken += 1;
        T::from_value(cx, value).map_err(|unfit| self.complain(cx, param, value, &unfit))
    }

    pub(super) fn rest(&mut self) -> &'a [Value] {
        self.values.get(std::mem::replace(&mut self.taken, usize::MAX)..).unwrap_or_default()
    }

    #[inline]
    pub(super) fn end(self) -> Result<(), Fault> {
        if self.values.len() > self.taken {
            fail!("`{}` was given too many arguments: it takes at most {}", self.name, self.taken - 1);
        }
        Ok(())
    }

    #[cold]
    fn complain(&self, cx: &Context, param: &str, value: &Value, unfit: &Unfit) -> Fault {
        let (name, param) = (self.name.trim_start_matches("r#"), param.trim_start_matches('_'));
        let is_gone = value.as_object().is_some_and(|handle| !cx.realm().exists(handle.into()));
        Fault::new(match (self.taken, is_gone) {
            (1, true) => format!("`{name}` was used on {} that has been deleted", describe(value)),
            (1, false) => format!("`{name}` belongs to {}, not to {}", unfit.0, describe(value)),
            (_, true) => format!("`{name}` was given {} that has been deleted", describe(value)),
            _ if param == name || param == "value" => format!("`{name}` {}", unfit.explain(value)),
            _ => format!("`{param}` of `{name}` {}", unfit.explain(value)),
        })
    }
}

/// The way in for whatever can change the world, and so can fire triggers.
#[inline]
pub(super) fn admit(cx: &mut Context) -> Result<(), Fault> {
    if cx.scratch().nesting > MOST_NESTING {
        fail!("triggers have set one another off {MOST_NESTING} deep; do they go round in a circle?");
    }
    charge(cx, STEPS_PER_CHANGE)
}

/// Counts work against the running script. The game also calls setters itself, when none is running.
#[inline]
pub(super) fn charge(cx: &mut Context, steps: usize) -> Result<(), Fault> {
    if cx.depth() > 0 { cx.meter().charge(steps) } else { Ok(()) }
}

/// For an object that was there when the call began.
pub(super) fn present<T>(found: Option<T>) -> Result<T, Fault> {
    found.ok_or_else(|| Fault::new("a trigger deleted the object in the middle of this call"))
}

pub(super) fn list(cx: &mut Context, objects: Vec<Object>) -> Result<Table, Fault> {
    Table::build(cx.meter(), objects.into_iter().map(Value::from))
}

/// A Rust type that a native's body can give.
pub(super) trait Outcome {
    fn into_value(self) -> Value;
}

macro_rules! outcomes {
    ($($($ty:ty),+: |$it:pat_param| $value:expr;)*) => {$($(
        impl Outcome for $ty {
            #[inline]
            fn into_value(self) -> Value {
                let $it = self;
                $value
            }
        }
    )+)*};
}

outcomes! {
    (): |()| Value::NULL;
    Value: |value| value;
    bool, i64, &str, String, Str, Table, Object: |it| it.into();
    u8, u16, u32, i32: |number| i64::from(number).into();
    u64, usize: |number| i64::try_from(number).unwrap_or(i64::MAX).into();
    ItemId, CharId: |id| Object::from(id).into();
    Option<Object>: |object| object.into();
    Option<ItemId>: |id| id.map(Object::Item).into();
    Option<Symbol>: |name| name.map_or("", Symbol::name).into();
    Option<Point>: |point| {
        let entries = point.map(|at| [at.x.into(), at.y.into(), at.z.into(), at.facet.into()]);
        IntVec::from(entries.as_ref().map_or(&[][..], |entries: &[i64; 4]| entries)).into()
    };
}
