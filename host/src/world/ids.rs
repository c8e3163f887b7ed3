//! The names of objects.
//!
//! A handle holds the object's serial in its low half, so finding the object is one index. Its
//! high half is the epoch in which the object was made: serials come back, handles never do.

use std::fmt;

use torus_protocol::Serial;
use torus_vm::{Handle, Value};

/// The handle of the shard itself.
pub(crate) const SERV: Handle = Handle(u64::MAX);

/// The two top bits of a serial tell what kind of object it names.
const KIND_BITS: u32 = 0xC000_0000;

/// The id of an object that lives in a [`Slab`](super::slab::Slab).
pub(crate) trait Id: Copy {
    /// The serial of the slab's first slot.
    const FIRST: u32;

    fn new(epoch: u32, index: u32) -> Self;

    fn handle(self) -> Handle;

    fn epoch(self) -> u32 {
        (self.handle().0 >> 32) as u32
    }

    fn serial(self) -> Serial {
        Serial(self.handle().0 as u32)
    }

    fn index(self) -> usize {
        self.serial().0.wrapping_sub(Self::FIRST) as usize
    }
}

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident from $first:literal;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) struct $name(u64);

        impl Id for $name {
            const FIRST: u32 = $first;

            fn new(epoch: u32, index: u32) -> Self {
                Self(u64::from(epoch) << 32 | u64::from(Self::FIRST + index))
            }

            fn handle(self) -> Handle {
                Handle(self.0)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{:#010x}", self.serial().0)
            }
        }
    )*};
}

ids! {
    /// A player's character or a creature.
    CharId from 1;
    /// An item.
    ItemId from 0x4000_0000;
    /// An account.
    AccountId from 0x8000_0000;
}

/// FNV-1a. Saved handles depend on this hash never changing.
pub(crate) fn name_hash(name: &str) -> u64 {
    name.bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3))
}

/// An `AREADEF`. It is a hash of the name, so that it outlasts reloads and restarts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct RegionId(u64);

impl RegionId {
    pub(crate) fn named(name: &str) -> Self {
        // The top bit is cleared to keep clear of `SERV`.
        Self(name_hash(name) >> 1 | u64::from(KIND_BITS))
    }

    pub(crate) fn handle(self) -> Handle {
        Handle(self.0)
    }
}

/// What a handle names. The object may be gone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Object {
    Char(CharId),
    Item(ItemId),
    Account(AccountId),
    Region(RegionId),
    Serv,
}

impl Object {
    pub(crate) fn handle(self) -> Handle {
        match self {
            Self::Char(id) => id.handle(),
            Self::Item(id) => id.handle(),
            Self::Account(id) => id.handle(),
            Self::Region(id) => id.handle(),
            Self::Serv => SERV,
        }
    }

    pub(crate) fn as_char(self) -> Option<CharId> {
        if let Self::Char(id) = self { Some(id) } else { None }
    }

    pub(crate) fn as_item(self) -> Option<ItemId> {
        if let Self::Item(id) = self { Some(id) } else { None }
    }

    /// The serial by which clients know an item or a character.
    pub(crate) fn serial(self) -> Serial {
        Serial(self.handle().0 as u32)
    }

    /// Its kind, for messages: "an item".
    pub(crate) fn kind(self) -> &'static str {
        match self {
            Self::Char(_) => "a character",
            Self::Item(_) => "an item",
            Self::Account(_) => "an account",
            Self::Region(_) => "a region",
            Self::Serv => "SERV",
        }
    }
}

impl From<Handle> for Object {
    fn from(handle: Handle) -> Self {
        match handle.0 as u32 & KIND_BITS {
            0 => Self::Char(CharId(handle.0)),
            ItemId::FIRST => Self::Item(ItemId(handle.0)),
            AccountId::FIRST => Self::Account(AccountId(handle.0)),
            _ if handle == SERV => Self::Serv,
            _ => Self::Region(RegionId(handle.0)),
        }
    }
}

impl From<CharId> for Object {
    fn from(id: CharId) -> Self {
        Self::Char(id)
    }
}

impl From<ItemId> for Object {
    fn from(id: ItemId) -> Self {
        Self::Item(id)
    }
}

impl From<Object> for Value {
    #[inline]
    fn from(object: Object) -> Self {
        object.handle().into()
    }
}
