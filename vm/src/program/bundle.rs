//! Programs as files.
//!
//! A bundle is eight bytes of magic, the format's version and a CRC-32 of the rest (four
//! little-endian bytes each), then [`Code`] as rkyv archives it.

use std::fmt;

use rkyv::rancor;
use rkyv::util::AlignedVec;

use super::Program;
use crate::bytecode::Code;

/// The first byte and the line ends catch a transfer in text mode.
const MAGIC: &[u8; 8] = b"\x89TBC\r\n\x1a\n";
/// Versions 2 to 4 added instructions and changed nothing else, so one reader serves all.
const VERSION: u32 = 4;
const HEADER_BYTES: usize = 16;

/// Why a bundle was refused.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BundleError {
    NotABundle,
    /// It has this later version of the format.
    Newer(u32),
    Damaged,
    /// It is whole, but its bytecode breaks this rule.
    Invalid(String),
}

impl Program {
    /// Whether `bytes` start as a bundle does.
    pub fn is_bundle(bytes: &[u8]) -> bool {
        bytes.starts_with(&MAGIC[..4])
    }

    /// The same program always gives the same bytes.
    pub fn to_bundle(&self) -> Vec<u8> {
        let archive = rkyv::to_bytes::<rancor::Panic>(self.code()).unwrap_or_else(|never| match never {});
        [MAGIC.as_slice(), &VERSION.to_le_bytes(), &crc32fast::hash(&archive).to_le_bytes(), &archive].concat()
    }

    pub fn from_bundle(bytes: &[u8]) -> Result<Self, BundleError> {
        if !Self::is_bundle(bytes) {
            return Err(BundleError::NotABundle);
        }
        let (header, archive) = bytes.split_first_chunk::<HEADER_BYTES>().ok_or(BundleError::Damaged)?;
        let word = |at: usize| u32::from_le_bytes(std::array::from_fn(|byte| header[at + byte]));
        match (header.starts_with(MAGIC), word(8)) {
            (true, 1..=VERSION) if word(12) == crc32fast::hash(archive) => {}
            (true, version) if version > VERSION => return Err(BundleError::Newer(version)),
            _ => return Err(BundleError::Damaged),
        }
        // An allocator nearly always aligns the bytes already.
        let mut aligned = AlignedVec::<16>::new();
        let archive = if archive.as_ptr().addr() % 16 == 0 {
            archive
        } else {
            aligned.extend_from_slice(archive);
            &aligned
        };
        Self::new(rkyv::from_bytes::<Code, rancor::Failure>(archive).map_err(|_| BundleError::Damaged)?)
    }
}

impl fmt::Display for BundleError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotABundle => f.write_str("this is not a bundle; `torusc build` makes one"),
            Self::Newer(version) => write!(
                f,
                "the bundle needs a newer Torus: its format is version {version}, and this one reads up to {VERSION}"
            ),
            Self::Damaged => f.write_str("the bundle is damaged or cut short; copy it again or rebuild it"),
            Self::Invalid(rule) => write!(f, "the bundle's bytecode is not valid: {rule}"),
        }
    }
}

impl std::error::Error for BundleError {}
