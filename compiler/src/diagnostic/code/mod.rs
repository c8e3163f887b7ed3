//! Every kind of diagnostic, declared once.
//!
//! The manual's page of codes and the snapshots of the messages are both made from these tables.
//! A number and a name are promised for ever: add new ones, and never reuse one.

use std::fmt;
use std::hash::{Hash, Hasher};

/// Declares codes as `Constant "number" "name"`, each after the doc comment that explains it and
/// before a script that draws it. The number's letter gives the severity.
macro_rules! codes {
    ($($(#[doc = $line:literal])+ $code:ident $number:literal $name:literal $example:literal)*) => {
        #[expect(non_upper_case_globals, reason = "they serve as the variants of `Code`")]
        impl super::Code {
            $(
                $(#[doc = $line])+
                pub(crate) const $code: Self = Self(&super::Entry {
                    number: $number,
                    name: $name,
                    explanation: &[$($line),+],
                    example: $example,
                });
            )*
        }

        pub(super) const ALL: &[super::Code] = &[$(super::Code::$code),*];
    };
}

#[cfg(test)]
mod manual;
mod meaning;
mod reading;

/// How much a diagnostic matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Severity {
    /// Worth knowing, and never a reason to fail.
    Note,
    /// Legal, but probably not what was meant.
    Warning,
    /// The scripts cannot run.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

/// A kind of diagnostic.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Code(&'static Entry);

struct Entry {
    number: &'static str,
    name: &'static str,
    explanation: &'static [&'static str],
    example: &'static str,
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
    }
}

impl Eq for Entry {}

impl Hash for Entry {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.number.hash(state);
    }
}

impl Code {
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        reading::ALL.iter().chain(meaning::ALL).copied()
    }

    /// The code with this number or name, in any case and with `_` or `-`.
    pub(crate) fn named(word: &str) -> Option<Self> {
        let word = word.replace('_', "-");
        let spells = |known: &str| known.eq_ignore_ascii_case(&word);
        Self::all().find(|code| spells(code.number()) || spells(code.name()))
    }

    pub(crate) fn number(self) -> &'static str {
        self.0.number
    }

    pub(crate) fn name(self) -> &'static str {
        self.0.name
    }

    /// What it means, a line at a time.
    pub(super) fn explanation(self) -> impl Iterator<Item = &'static str> {
        self.0.explanation.iter().map(|line| line.trim())
    }

    /// A script that draws it, if a text can.
    pub(super) fn example(self) -> Option<&'static str> {
        self.0.example.strip_prefix('\n')
    }

    pub(crate) fn severity(self) -> Severity {
        match self.0.number.as_bytes()[0] {
            b'E' => Severity::Error,
            b'W' => Severity::Warning,
            _ => Severity::Note,
        }
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
