//! What a client is told.
//!
//! Each struct states facts, and writes them in the layout of the batch's version. Texts and lists
//! that are longer than the client can take are cut or split, so writing never fails.

mod books;
mod characters;
mod commerce;
mod effects;
mod fighting;
mod interaction;
mod items;
mod login;
mod mobiles;
mod speech;
mod status;
mod surroundings;

pub use books::*;
pub use characters::*;
pub use commerce::*;
pub use effects::*;
pub use fighting::*;
pub use interaction::*;
pub use items::*;
pub use login::*;
pub use mobiles::*;
pub use speech::*;
pub use status::*;
pub use surroundings::*;

use crate::Batch;

/// Something that a server can tell a client. Send it with [`Batch::push`].
pub trait ServerPacket {
    fn write(&self, out: &mut Batch);
}

/// The width of a field that holds a name.
pub(crate) const NAME_BYTES: usize = 30;

/// `bit` if `set`, for building a field of flags.
fn flag<T: Default>(set: bool, bit: T) -> T {
    if set { bit } else { T::default() }
}

/// As much of `list` as a packet has room for.
fn at_most<T>(list: &[T], limit: usize) -> &[T] {
    &list[..list.len().min(limit)]
}
