//! The three ciphers of clients from 2.0.4 on.
//!
//! Each is a stream of bytes that is XORed over the data, so one operation both encrypts and
//! decrypts. They keep nothing secret: every key follows from the seed, which travels in the clear.

use md5::{Digest, Md5};
use twofish::Twofish;
use twofish::cipher::{BlockCipherEncrypt, KeyInit};

use crate::ClientVersion;

/// Covers what a client sends on a login connection.
#[derive(Clone, Debug)]
pub struct LoginCipher {
    keys: (u32, u32),
    low: u32,
    high: u32,
}

impl LoginCipher {
    pub fn new(seed: u32, version: ClientVersion) -> Self {
        let (seed_high, seed_low) = (seed >> 16, seed & 0xFFFF);
        Self {
            keys: login_keys(version),
            low: (!seed_low ^ 0x1357) << 16 | seed_low ^ 0xAAAA,
            high: (!seed_high ^ 0xABCD) << 16 | seed_high ^ 0x4321,
        }
    }

    pub fn apply(&mut self, bytes: &mut [u8]) {
        let shift_in = |word: u32, from: u32| word >> 1 | from << 31;
        let (first_key, second_key) = self.keys;
        for byte in bytes {
            let Self { low, high, .. } = *self;
            *byte ^= low as u8;
            self.low = shift_in(low, high) ^ second_key;
            self.high = shift_in(shift_in(high, low) ^ first_key.wrapping_sub(1), low) ^ first_key;
        }
    }
}

fn login_keys(version: ClientVersion) -> (u32, u32) {
    // A client states its version in four bytes a part, but derives the keys from one.
    let [a, b, c] = [version.major, version.minor, version.revision].map(|part| part & 0xFF);
    let first = [a << 23 | b << 14 | c << 4, (c * c) << 9, b * b, (11 * b) << 24, (7 * c) << 19];
    let second = [a << 22 | c << 13 | b << 3, (3 * c * c) << 10, b * b, (13 * b) << 23, (7 * c) << 18];
    let mix = |start: u32, terms: [u32; 5]| terms.into_iter().fold(start, |key, term| key ^ term);
    (mix(0x2C13_A5FD, first), mix(0xA31D_527F, second))
}

/// Covers what a client sends on a game connection, with a pad that Twofish keeps renewing.
#[derive(Clone, Debug)]
pub struct GameCipher {
    twofish: Twofish,
    pad: [u8; 256],
    used: usize,
}

impl GameCipher {
    pub fn new(seed: u32) -> Self {
        let key = [seed.to_be_bytes(); 4];
        let twofish = Twofish::new_from_slice(key.as_flattened()).expect("Twofish takes 16-byte keys");
        let mut cipher = Self { twofish, pad: std::array::from_fn(|index| index as u8), used: 0 };
        cipher.renew_pad();
        cipher
    }

    pub fn apply(&mut self, bytes: &mut [u8]) {
        for byte in bytes {
            if self.used == self.pad.len() {
                self.renew_pad();
            }
            *byte ^= self.pad[self.used];
            self.used += 1;
        }
    }

    fn renew_pad(&mut self) {
        for block in self.pad.as_chunks_mut::<16>().0 {
            self.twofish.encrypt_block(block.into());
        }
        self.used = 0;
    }
}

/// Covers what a server sends on a game connection, after compression.
#[derive(Clone, Debug)]
pub struct ServerCipher {
    pad: [u8; 16],
    position: usize,
}

impl ServerCipher {
    pub fn new(seed: u32) -> Self {
        Self { pad: Md5::digest(GameCipher::new(seed).pad).into(), position: 0 }
    }

    pub fn apply(&mut self, bytes: &mut [u8]) {
        for byte in bytes {
            *byte ^= self.pad[self.position];
            self.position = (self.position + 1) % self.pad.len();
        }
    }
}
