//! Salted Argon2id hashes, in the usual text form that states its own salt and cost.
//!
//! A hash takes tens of milliseconds by design. The `argon2` crate does that in one piece, for which
//! time a small machine is a core short. Here the work calls `pause` several times a millisecond.
//! That crate still reads and writes the text, checks the variants that Torus does not make, and
//! is what the tests compare with.

mod argon2id;

pub use argon2::password_hash::Error;
use argon2::password_hash::PasswordVerifier;
use argon2::password_hash::phc::{Output, PasswordHash, Salt};
use argon2::{ARGON2ID_IDENT, Argon2, Params, Version};

/// A new hash with a random salt, at the `argon2` crate's default cost.
pub fn hash(password: &str, pause: &mut dyn FnMut()) -> Result<String, Error> {
    let (params, salt) = (Params::default(), Salt::generate());
    let tag = argon2id::tag(password.as_bytes(), &salt, &params, pause).ok_or(Error::OutOfMemory)?;
    let hash = PasswordHash {
        algorithm: ARGON2ID_IDENT,
        version: Some(Version::V0x13.into()),
        params: params.try_into()?,
        salt: Some(salt),
        hash: Some(Output::new(&tag)?),
    };
    Ok(hash.to_string())
}

/// Whether `hash` is one of `password`. Text that is no hash matches nothing.
pub fn matches(password: &str, hash: &str, pause: &mut dyn FnMut()) -> bool {
    let Ok(hash) = PasswordHash::new(hash) else { return false };
    let is_argon2id = hash.algorithm == ARGON2ID_IDENT && hash.version == Some(Version::V0x13.into());
    match (Params::try_from(&hash), hash.salt, hash.hash) {
        (Ok(params), Some(salt), Some(expected)) if is_argon2id && argon2id::supports(&params) => {
            // Comparing two outputs takes the same time wherever they differ.
            let tag = argon2id::tag(password.as_bytes(), &salt, &params, pause);
            tag.is_some_and(|tag| Output::new(&tag).is_ok_and(|found| found == expected))
        }
        _ => Argon2::default().verify_password(password.as_bytes(), &hash).is_ok(),
    }
}

#[cfg(test)]
mod tests {
    use argon2::Algorithm;
    use argon2::password_hash::PasswordHasher;

    use super::*;

    #[test]
    fn a_new_hash_is_salted_pauses_and_is_accepted_by_the_argon2_crate() {
        let mut pauses = 0;
        let first = hash("Secret", &mut || pauses += 1).unwrap();
        assert!(first.starts_with("$argon2id$v=19$m=19456,t=2,p=1$"), "{first}");
        assert!(pauses > 100, "{pauses}");
        assert_ne!(first, hash("Secret", &mut || {}).unwrap());
        assert!(Argon2::default().verify_password(b"Secret", &PasswordHash::new(&first).unwrap()).is_ok());
    }

    #[test]
    fn hashes_from_the_argon2_crate_match_only_their_passwords() {
        let costs = [(8, 1, 1), (11, 3, 1), (37, 2, 1), (1030, 1, 1), (19456, 2, 1), (64, 2, 2)];
        let kinds = [
            (Algorithm::Argon2id, Version::V0x13),
            (Algorithm::Argon2id, Version::V0x10),
            (Algorithm::Argon2i, Version::V0x13),
        ];
        for (number, (memory, passes, lanes)) in costs.into_iter().enumerate() {
            for ((algorithm, version), bytes) in kinds.into_iter().map(|kind| (kind, 32)).chain([(kinds[0], 16)]) {
                let hasher = Argon2::new(algorithm, version, Params::new(memory, passes, lanes, Some(bytes)).unwrap());
                let (password, salt) = ("sécret".repeat(number * 7), vec![number as u8; 8 + number * 5]);
                let hash = hasher.hash_password_with_salt(password.as_bytes(), &salt).unwrap().to_string();
                assert!(matches(&password, &hash, &mut || {}), "{hash}");
                assert!(!matches(&format!("{password}!"), &hash, &mut || {}), "{hash}");
            }
        }
    }

    #[test]
    fn what_is_no_whole_hash_matches_nothing() {
        for hash in ["", "Secret", "$argon2id$v=19$m=8,t=1,p=1", "$argon2id$v=19$m=8,t=1,p=1$c2FsdHNhbHQ"] {
            assert!(!matches("Secret", hash, &mut || {}), "{hash}");
        }
    }
}
