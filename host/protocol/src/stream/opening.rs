//! Telling from a connection's first bytes what it is for, and how it is encrypted.
//!
//! Nothing announces either. So each possibility is tried on the first packet, until one turns it
//! into a login.

use super::StreamError;
use super::cipher::{GameCipher, LoginCipher};
use crate::ClientVersion;
use crate::server::NAME_BYTES;

const ACCOUNT_LOGIN: u8 = 0x80;
const ACCOUNT_LOGIN_BYTES: usize = 62;
const GAME_LOGIN: u8 = 0x91;
const GAME_LOGIN_BYTES: usize = 65;

/// What comes before the first packet, never encrypted.
#[derive(Clone, Copy, Debug)]
pub(super) struct Seed {
    pub(super) value: u32,
    pub(super) version: Option<ClientVersion>,
}

impl Seed {
    /// The seed that `bytes` start with and its length, once all of it is there.
    pub(super) fn read(bytes: &[u8]) -> Option<(Self, usize)> {
        const WITH_VERSION: u8 = 0xEF;
        let word = |at: usize| Some(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?));
        if *bytes.first()? == WITH_VERSION {
            let version = ClientVersion::new(word(5)?, word(9)?, word(13)?, word(17)?);
            // A bare seed is often an address, and may start with the same byte. An account's name
            // then stands where the version would.
            if version.major <= 0xFF && version.minor <= 0xFF {
                return Some((Self { value: word(1)?, version: Some(version) }, 21));
            }
        }
        Some((Self { value: word(0)?, version: None }, 4))
    }
}

/// What covers the bytes that a client sends after its seed.
#[derive(Clone, Debug)]
pub(super) enum Encryption {
    None,
    Login(LoginCipher),
    Game(Box<GameCipher>),
}

impl Encryption {
    /// The encryption under which `bytes` start with a login, once enough of them are there.
    pub(super) fn detect(seed: Seed, bytes: &[u8]) -> Result<Option<Self>, StreamError> {
        let Some(account_login) = bytes.first_chunk::<ACCOUNT_LOGIN_BYTES>() else { return Ok(None) };
        let mut may_be_game = false;
        for encryption in [Self::None, Self::Game(Box::new(GameCipher::new(seed.value)))] {
            let [GAME_LOGIN, a, b, c, d, ..] = encryption.preview(account_login) else { continue };
            may_be_game = true;
            // Nearly every client uses its key as the seed, which leaves no doubt.
            let whole = bytes.first_chunk::<GAME_LOGIN_BYTES>();
            if [a, b, c, d] == seed.value.to_be_bytes()
                || whole.is_some_and(|whole| holds_credentials(&encryption.preview(whole)[5..]))
            {
                return Ok(Some(encryption));
            }
        }
        match Self::of_account_login(seed, account_login) {
            None if may_be_game && bytes.len() < GAME_LOGIN_BYTES => Ok(None),
            None => Err(StreamError::NotALogin),
            found => Ok(found),
        }
    }

    fn of_account_login(seed: Seed, bytes: &[u8; ACCOUNT_LOGIN_BYTES]) -> Option<Self> {
        let versions = seed.version.map_or_else(versions_with_bare_seeds, |version| vec![version]);
        let ciphers = versions.into_iter().map(|version| Self::Login(LoginCipher::new(seed.value, version)));
        let candidates = ciphers.chain([Self::None]).map(|encryption| (encryption.preview(bytes), encryption));
        // Neighbouring versions have similar keys, so a wrong one can pass.
        candidates
            .filter(|(packet, _)| packet[0] == ACCOUNT_LOGIN && holds_credentials(&packet[1..]))
            .max_by_key(|(packet, _)| likelihood(&packet[1..]))
            .map(|(_, encryption)| encryption)
    }

    pub(super) fn decrypt(&mut self, bytes: &mut [u8]) {
        match self {
            Self::None => {}
            Self::Login(cipher) => cipher.apply(bytes),
            Self::Game(cipher) => cipher.apply(bytes),
        }
    }

    fn preview<const N: usize>(&self, bytes: &[u8; N]) -> [u8; N] {
        let mut bytes = *bytes;
        self.clone().decrypt(&mut bytes);
        bytes
    }
}

fn versions_with_bare_seeds() -> Vec<ClientVersion> {
    let series = |major, last| (0..=last).map(move |revision| ClientVersion::new(major, 0, revision, 0));
    series(5, 9).chain(series(6, 4)).collect()
}

/// Whether `bytes` start with two fields of text: a name and a password.
fn holds_credentials(bytes: &[u8]) -> bool {
    let is_text = |field: &[u8; NAME_BYTES]| field.ends_with(&[0]) || field.iter().all(|byte| *byte >= b' ');
    bytes.as_chunks().0.iter().all(is_text)
}

/// How much `bytes` look like a name and a password as people type them and clients pad them.
fn likelihood(bytes: &[u8]) -> usize {
    let of_field = |field: &[u8; NAME_BYTES]| {
        let (text, padding) = field.split_at(field.iter().position(|&byte| byte == 0).unwrap_or(NAME_BYTES));
        let weight = |byte: &u8| match byte {
            b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => 4,
            b' '..=b'~' => 3,
            0xA0.. => 2,
            _ => 0,
        };
        text.iter().map(weight).sum::<usize>() + 5 * padding.iter().filter(|&&byte| byte == 0).count()
    };
    bytes.as_chunks().0.iter().map(of_field).sum()
}
