//! Where one packet ends and the next begins.

use super::StreamError;
use crate::ClientVersion;

/// The packet states its own length, in the two bytes after its id.
const V: u16 = 0;

/// The length of each packet for the newest client, in either direction.
#[rustfmt::skip]
const LENGTHS: [u16; 256] = [
    104,   5,   7,   V,   2,   5,   5,   7,  15,   5,  11,   7,   V,   3,   V,  61, // 0x
    215,   V,   V,  10,   6,   9,   V,   V,   V,   V,   V,  37,   V,   5,   4,   8, // 1x
     19,   8,   3,  26,   9,  21,   5,   2,   5,   1,   5,   2,   2,  17,  15,  10, // 2x
      5,   V,   2,   2,  10, 653,   V,   8,   7,   9,   V,   V,   V,   2,  37,   V, // 3x
    201,   V,   V, 553, 713,   5,   V,  11,  73,  93,   5,   9,   V,   V,   6,   2, // 4x
      V,   V,   V,   2,  12,   1,  11, 110, 106,   V,   V,   4,   2,  73,   V,  49, // 5x
      5,   9,  15,  13,   1,   4,   V,  21,   V,   V,   3,   9,  19,   3,  14,   V, // 6x
     28,   V,   5,   2,   V,  35,  16,  17,   V,   9,   V,   2,   V,  13,   2,   V, // 7x
     62,   V,   2,  39,  69,   2,   V,   V,  66,   V,   V,   V,  11,   V,   V,   V, // 8x
     19,  65,   V,  99,   V,   9,   V,   2,   V,  30,   V, 258, 309,  51,   V,   V, // 9x
      3,   9,   9,   9, 149,   V,   V,   4,   V,   V,   5,   V,   V,   V,   V,  13, // Ax
      V,   V,   V,   V,   V,  64,   9,   V,   V,   5,  10,   9,   3,   V,   V,   V, // Bx
     36,   V,   V,   V,   6, 203,   1,  49,   2,   6,   6,   7,   V,   1,   V,  78, // Cx
      V,   2,  25,   V,   V,   9,   V,   V,   V, 268,   V,   V,   9,   V,   V,   V, // Dx
      V,   V,  10,   V,   V,   V,   5,  12,  13,  75,   3,   V,   V,   V,  10,  21, // Ex
      V,   9,  25,  26,   V,  21,   V,   V, 106,   V,   1,   2,   V,   2,   V,   V, // Fx
];

/// Packets that had another length before some version.
const OLDER_LENGTHS: &[(u8, ClientVersion, u16)] = &[
    (0x08, ClientVersion::CONTAINER_GRID, 14),
    (0x24, ClientVersion::HIGH_SEAS, 7),
    (0x25, ClientVersion::CONTAINER_GRID, 20),
    (0x99, ClientVersion::HIGH_SEAS, 26),
    (0xB9, ClientVersion::WIDE_FEATURES, 3),
    (0xBA, ClientVersion::HIGH_SEAS, 6),
    (0xD5, ClientVersion::new(7, 0, 104, 0), V),
    (0xE1, ClientVersion::new(5, 0, 9, 0), 9),
    (0xF3, ClientVersion::HIGH_SEAS, 24),
    (0xFA, ClientVersion::new(7, 0, 64, 0), V),
    (0xFB, ClientVersion::new(7, 0, 64, 0), V),
    (0xFD, ClientVersion::new(7, 0, 104, 0), V),
];

const LAST_ID: u8 = 0xFD;

/// The length of the packet that `bytes` start with, once all of it is there.
pub fn packet_length(bytes: &[u8], version: ClientVersion) -> Result<Option<usize>, StreamError> {
    let length = match *bytes {
        [] => return Ok(None),
        [id, ..] if id > LAST_ID => return Err(StreamError::UnknownPacket { id }),
        [id, ref rest @ ..] => match (fixed_length(id, version), rest.first_chunk()) {
            (Some(length), _) => length,
            (None, None) => return Ok(None),
            (None, Some(&stated)) => match u16::from_be_bytes(stated) {
                length @ ..3 => return Err(StreamError::ImpossibleLength { id, length }),
                length => length,
            },
        },
    };
    Ok(Some(usize::from(length)).filter(|&length| length <= bytes.len()))
}

/// What follows the id and the length of a whole packet.
pub(super) fn body(packet: &[u8], version: ClientVersion) -> &[u8] {
    &packet[if fixed_length(packet[0], version).is_some() { 1 } else { 3 }..]
}

fn fixed_length(id: u8, version: ClientVersion) -> Option<u16> {
    let older = OLDER_LENGTHS.iter().find(|&&(changed, since, _)| changed == id && version < since);
    Some(older.map_or(LENGTHS[usize::from(id)], |&(_, _, length)| length)).filter(|&length| length != V)
}
