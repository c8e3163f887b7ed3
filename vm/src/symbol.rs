//! Interned names.

use std::borrow::Cow;
use std::fmt;
use std::sync::LazyLock;

use foldhash::HashMap;
use parking_lot::RwLock;

/// The name of a tag, a function or a definition, without regard to case.
///
/// Symbols last as long as the process, so they mean the same before and after a reload.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Symbol(u32);

#[derive(Default)]
struct Interner {
    symbols: HashMap<&'static str, Symbol>,
    /// Symbol `n` is at `n - 1`: zero is kept for "no symbol".
    names: Vec<&'static str>,
}

static INTERNER: LazyLock<RwLock<Interner>> = LazyLock::new(RwLock::default);

impl Symbol {
    /// Marks a vacant place in a table of symbols.
    pub(crate) const NONE: Self = Self(0);

    /// Interns `name` for good. For text that players or scripts make up, use [`Self::find`].
    pub fn new(name: &str) -> Self {
        Self::find(name).unwrap_or_else(|| {
            let Interner { symbols, names } = &mut *INTERNER.write();
            let name: &'static str = lower_case(name).into_owned().leak();
            *symbols.entry(name).or_insert_with(|| {
                names.push(name);
                Self(names.len() as u32)
            })
        })
    }

    /// The symbol for `name`, if anything has that name.
    pub fn find(name: &str) -> Option<Self> {
        INTERNER.read().symbols.get(&*lower_case(name)).copied()
    }

    /// In lower case.
    pub fn name(self) -> &'static str {
        INTERNER.read().names.get((self.0 as usize).wrapping_sub(1)).copied().unwrap_or_default()
    }

    #[inline]
    pub(crate) fn number(self) -> u32 {
        self.0
    }

    #[inline]
    pub(crate) fn from_number(number: u32) -> Self {
        Self(number)
    }
}

fn lower_case(name: &str) -> Cow<'_, str> {
    if name.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase()) {
        name.into()
    } else {
        name.to_lowercase().into()
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
