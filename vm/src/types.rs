//! What a value is ([`Kind`]) and what an expression may be ([`Type`]).

use std::fmt;
use std::ops::BitOr;

/// The type of one value at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Null,
    Bool,
    Int,
    Float,
    Str,
    VecInt,
    VecStr,
    Table,
    Bytes,
    Object,
    Function,
}

impl Kind {
    /// Every kind, in the order of its discriminant.
    pub const ALL: [Self; 11] = [
        Self::Null,
        Self::Bool,
        Self::Int,
        Self::Float,
        Self::Str,
        Self::VecInt,
        Self::VecStr,
        Self::Table,
        Self::Bytes,
        Self::Object,
        Self::Function,
    ];

    /// What `typeOf` answers.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Null => "null",
            Self::Bool => "bool",
            Self::Int => "int",
            Self::Float => "float",
            Self::Str => "string",
            Self::VecInt => "vector<int>",
            Self::VecStr => "vector<string>",
            Self::Table => "table",
            Self::Bytes => "byteArray",
            Self::Object => "object",
            Self::Function => "function",
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// The set of kinds that an expression may have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, rkyv::Archive, rkyv::Serialize, rkyv::Deserialize)]
pub struct Type(u16);

impl Type {
    /// No value at all: the type of a call that never returns.
    pub const NEVER: Self = Self(0);
    pub const NULL: Self = Self::of(Kind::Null);
    pub const BOOL: Self = Self::of(Kind::Bool);
    pub const INT: Self = Self::of(Kind::Int);
    pub const FLOAT: Self = Self::of(Kind::Float);
    pub const STR: Self = Self::of(Kind::Str);
    pub const VEC_INT: Self = Self::of(Kind::VecInt);
    pub const VEC_STR: Self = Self::of(Kind::VecStr);
    pub const TABLE: Self = Self::of(Kind::Table);
    pub const BYTES: Self = Self::of(Kind::Bytes);
    pub const OBJECT: Self = Self::of(Kind::Object);
    pub const FUNCTION: Self = Self::of(Kind::Function);
    /// `{}`: a `vector<int>` known to have no entries, which also serves as a `vector<string>`.
    pub const EMPTY: Self = Self(1 << Kind::ALL.len());

    pub const NUMBER: Self = Self::INT.or(Self::FLOAT);
    pub const VECTOR: Self = Self::VEC_INT.or(Self::VEC_STR).or(Self::EMPTY);
    pub const COLLECTION: Self = Self::VECTOR.or(Self::TABLE);
    /// Anything.
    pub const MIXED: Self = Self(Self::EMPTY.0 * 2 - 1);

    pub const fn of(kind: Kind) -> Self {
        Self(1 << kind as u16)
    }

    /// The union; `|` where a constant is not needed.
    pub const fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub const fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// Whether some value has both types.
    pub const fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// Whether every value of this type is also of `other`.
    pub const fn within(self, other: Self) -> bool {
        self.0 & !other.0 == 0
    }

    /// Whether a value of `kind` may have this type.
    pub const fn admits(self, kind: Kind) -> bool {
        self.overlaps(Self::of(kind)) || matches!(kind, Kind::VecInt) && self.overlaps(Self::EMPTY)
    }

    /// The kinds that its values have at run time.
    pub fn kinds(self) -> impl Iterator<Item = Kind> {
        Kind::ALL.into_iter().filter(move |kind| self.admits(*kind))
    }

    /// The one kind that all its values have, if there is one.
    pub fn kind(self) -> Option<Kind> {
        let mut kinds = self.kinds();
        kinds.next().filter(|_| kinds.next().is_none())
    }

    /// The type of the entries that indexing or `for ... in` yields.
    pub fn entry(self) -> Self {
        let when = |holders, entry| {
            if self.overlaps(holders) { entry } else { Self::NEVER }
        };
        when(Self::VEC_INT | Self::BYTES | Self::STR, Self::INT)
            | when(Self::VEC_STR, Self::STR)
            | when(Self::TABLE, Self::MIXED)
    }
}

impl BitOr for Type {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.or(other)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.kinds().count() == Kind::ALL.len() {
            return f.write_str("mixed");
        }
        if *self == Self::NEVER {
            return f.write_str("nothing");
        }
        // Beside `vector<string>`, `{}` needs no mention of its own.
        let shown = if self.overlaps(Self::VEC_STR) { self.without(Self::EMPTY) } else { *self };
        let names: Vec<_> = shown.kinds().map(Kind::name).collect();
        f.write_str(&names.join(" or "))
    }
}
