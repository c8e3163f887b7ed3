//! The types that properties, verbs and keys take.

use std::ops::Deref;
use std::time::Duration;

use smallvec::SmallVec;
use torus_protocol::server::ClilocArgument;
use torus_protocol::{Cliloc, Graphic, Hue};
use torus_terrain::{Direction, Point};
use torus_vm::{Context, Fault, Str, Symbol, Value, View};

use super::call::{Argument, Unfit};
use crate::game::quotas;
use crate::game::rules::TYPES;
use crate::game::shard::Access;
use crate::world::{AccountId, CharId, ItemId, Object};

/// Each is `type, "what it must be": |cx, value| an Option of the type;`.
macro_rules! arguments {
    ($($ty:ty, $wanted:expr => |$cx:pat_param, $value:ident| $convert:expr;)*) => {$(
        impl Argument for $ty {
            #[inline]
            fn from_value($cx: &mut Context, $value: &Value) -> Result<Self, Unfit> {
                $convert.ok_or_else(|| Unfit($wanted.into()))
            }
        }
    )*};
}

macro_rules! integers {
    ($($ty:ty)*) => {
        arguments! {$(
            $ty, format!("an integer from {} to {}", <$ty>::MIN, <$ty>::MAX) => |_, value| fitting(value);
        )*}
    };
}

integers!(u8 u16 u32 i32);

arguments! {
    i64, "an integer" => |_, value| fitting(value);
    bool, "a condition" => |cx, value| Some(cx.is_true(value));
    Value, "a value" => |_, value| Some(value.clone());
    String, "a string of at most 255 characters" => |_, value| name(value).map(Str::to_string);
    Str, "a string of at most 255 characters" => |_, value| name(value).cloned();
    Hue, "a hue from 0 to 65535" => |_, value| fitting(value).map(Hue);
    Graphic, "a graphic from 0 to 65535" => |_, value| fitting(value).map(Graphic);
    Cliloc, "the number of a client's text" => |_, value| fitting(value).map(Cliloc);
    Direction, "a direction from 0 to 7" => |_, value| fitting(value).filter(|it| *it < 8).map(Direction::from_code);
    Darkness, "from 0 to 30" => |_, value| fitting(value).filter(|level| *level <= 30).map(Darkness);
    Range, "a range from 0 to 255" => |_, value| fitting::<u8>(value).map(|tiles| Range(tiles.into()));
    Stones, "a weight in stones" => |_, value| Stones::new(value);
    Delay, "a number of seconds" => |_, value| number(value).filter(|seconds| !seconds.is_nan()).map(Delay);

    Object, "an object" => |cx, value| object(cx, value);
    Thing, "an item or a character" => |cx, value| object(cx, value).and_then(Thing::new);
    ItemId, "an item" => |cx, value| object(cx, value).and_then(Object::as_item);
    CharId, "a character" => |cx, value| object(cx, value).and_then(Object::as_char);
    AccountId, "an account" => |cx, value| match object(cx, value) {
        Some(Object::Account(id)) => Some(id),
        _ => None,
    };

    Text, "text of at most 64 KiB" => |cx, value| Text::new(cx, value);
    Names, "a string or a vector of strings" => |_, value| Names::new(value);
    Numbers, "a vector of integers" => |_, value| Numbers::new(value);
    Coordinates, "a point, {x, y, z, m}" => |_, value| Numbers::new(value).and_then(Coordinates::new);
    Whereabouts, "a point or an object" => |cx, value| match object(cx, value) {
        Some(object) => Some(Whereabouts::Of(object)),
        None => Numbers::new(value).and_then(Coordinates::new).map(Whereabouts::At),
    };
    ItemType, "an item type" => |_, value| ItemType::new(value);
    Callback, "a function" => |cx, value| value.as_function().map(Callback).or_else(|| {
        let name = name(value)?.to_lowercase();
        cx.program().function(&name).map(|_| Callback(Symbol::new(&name)))
    });
}

/// Null, or an argument that was left out, is `None`.
impl<T: Argument> Argument for Option<T> {
    #[inline]
    fn from_value(cx: &mut Context, value: &Value) -> Result<Self, Unfit> {
        if value.is_null() { Ok(None) } else { T::from_value(cx, value).map(Some) }
    }
}

#[inline]
pub(super) fn fitting<T: TryFrom<i64>>(value: &Value) -> Option<T> {
    value.as_int().or_else(|| value.as_bool().map(i64::from))?.try_into().ok()
}

/// Names and titles are copied out of the scripts' memory, where no limit would count them.
fn name(value: &Value) -> Option<&Str> {
    value.as_str().filter(|name| name.char_count() <= 255)
}

fn number(value: &Value) -> Option<f64> {
    value.as_float().or_else(|| Some(value.as_int()? as f64))
}

#[inline]
fn object(cx: &Context, value: &Value) -> Option<Object> {
    value.as_object().map(Object::from).filter(|object| cx.realm().exists(*object))
}

/// An item or a character.
#[derive(Clone, Copy)]
pub(super) enum Thing {
    Item(ItemId),
    Char(CharId),
}

impl Thing {
    fn new(object: Object) -> Option<Self> {
        object.as_item().map(Self::Item).or(object.as_char().map(Self::Char))
    }

    pub(super) fn object(self) -> Object {
        match self {
            Self::Item(id) => id.into(),
            Self::Char(id) => id.into(),
        }
    }
}

pub(crate) struct Darkness(pub(crate) u8);

pub(super) struct Range(pub(super) u16);

pub(super) struct Callback(pub(super) Symbol);

pub(crate) struct Stones {
    pub(crate) tenths: u32,
}

impl Stones {
    fn new(value: &Value) -> Option<Self> {
        let tenths = (number(value)? * 10.0).round();
        (0.0..=u32::MAX.into()).contains(&tenths).then_some(Self { tenths: tenths as u32 })
    }
}

/// In seconds.
pub(super) struct Delay(f64);

impl Delay {
    /// To the nearest millisecond. A negative delay is never.
    pub(super) fn duration(&self) -> Option<Duration> {
        (self.0 >= 0.0).then(|| Duration::from_millis((self.0 * 1000.0).round() as u64))
    }
}

/// Any value, as players are shown it: null is nothing, and an object is its name.
pub(super) struct Text(Str);

impl Text {
    /// No packet holds more.
    const MOST_BYTES: usize = 64 << 10;

    fn new(cx: &mut Context, value: &Value) -> Option<Self> {
        let text = match value.view() {
            View::Null => Str::default(),
            View::Object(_) => super::objects::name(cx, object(cx, value)?),
            _ => value.to_text(cx.meter()).ok()?,
        };
        (text.len() <= Self::MOST_BYTES).then_some(Self(text))
    }

    pub(super) fn of(cx: &mut Context, value: &Value) -> Result<Self, Fault> {
        Self::new(cx, value).ok_or_else(|| Fault::new("a deleted object, or over 64 KiB of text, cannot be shown"))
    }

    /// Values for the gaps of a client's text. They show as themselves, whatever they hold.
    pub(super) fn gaps(cx: &mut Context, values: &[Value]) -> Result<Vec<ClilocArgument>, Fault> {
        values.iter().map(|value| Ok(ClilocArgument::Text(Self::of(cx, value)?.to_string()))).collect()
    }
}

impl Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

/// One string, or several.
pub(crate) struct Names(pub(crate) Vec<String>);

impl Names {
    fn new(value: &Value) -> Option<Self> {
        let name = |value: &Value| name(value).map(Str::to_string);
        let several = || value.entries()?.iter().map(|entry| name(&entry)).collect();
        name(value).map(|name| vec![name]).or_else(several).map(Self)
    }
}

/// `{1, 2}` or `"1,2"`.
pub(crate) struct Numbers(pub(crate) SmallVec<[i64; 5]>);

impl Numbers {
    fn new(value: &Value) -> Option<Self> {
        // No use has more than five, so a sixth is enough to be refused.
        match value.as_str() {
            Some(text) => text.splitn(6, ',').map(|part| part.trim().parse().ok()).collect::<Option<_>>().map(Self),
            None => value.entries()?.iter().take(6).map(|entry| entry.as_int()).collect::<Option<_>>().map(Self),
        }
    }
}

/// A point that may lack its height and its facet.
#[derive(Clone, Copy)]
pub(crate) struct Coordinates {
    x: u16,
    y: u16,
    pub(super) z: Option<i8>,
    facet: Option<u8>,
}

impl Coordinates {
    fn new(Numbers(numbers): Numbers) -> Option<Self> {
        let [x, y, rest @ ..] = &numbers[..] else { return None };
        let z = rest.first().map(|z| i8::try_from(*z)).transpose().ok()?;
        let facet = rest.get(1).map(|facet| u8::try_from(*facet)).transpose().ok()?;
        (rest.len() <= 2).then_some(Self { x: (*x).try_into().ok()?, y: (*y).try_into().ok()?, z, facet })
    }

    /// Takes what it lacks from `base`.
    pub(crate) fn over(self, base: Point) -> Point {
        Point::new(self.x, self.y, self.z.unwrap_or(base.z), self.facet.unwrap_or(base.facet))
    }
}

#[derive(Clone, Copy)]
pub(super) enum Whereabouts {
    At(Coordinates),
    Of(Object),
}

impl Whereabouts {
    /// The point, with whatever it lacks taken from where `asker` is.
    pub(super) fn point(self, cx: &Context, asker: Object) -> Option<Point> {
        let realm = cx.realm();
        match self {
            Self::At(at) => Some(at.over(realm.world.point_of(asker).unwrap_or(cx.shard_ref().settings.start))),
            Self::Of(Object::Region(id)) => realm.rules.regions.get(id)?.landing.map(|near| realm.floor(near)),
            Self::Of(object) => realm.world.point_of(object),
        }
    }
}

pub(crate) struct ItemType(pub(crate) Symbol);

impl ItemType {
    const LONGEST_NAME: usize = 64;

    /// Sphere's number for a built-in type means that type. Any other number is its own name.
    fn new(value: &Value) -> Option<Self> {
        Some(Self(match value.view() {
            View::Str(name) if (1..=Self::LONGEST_NAME).contains(&name.len()) => quotas::made_up_name(name)?,
            View::Int(0) => TYPES.normal,
            View::Int(1) => TYPES.container,
            View::Int(2) => TYPES.locked,
            View::Int(19) => TYPES.book,
            View::Int(47) => TYPES.multi,
            View::Int(72) => TYPES.gold,
            View::Int(number) => Symbol::new(&u16::try_from(number).ok()?.to_string()),
            _ => return None,
        }))
    }
}
