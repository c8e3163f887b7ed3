//! Passwords, which are kept only as salted Argon2id hashes.
//!
//! Hashing takes tens of milliseconds by design, so the world's thread never does it.

use argon2::Argon2;
use argon2::password_hash::phc::PasswordHash;
use argon2::password_hash::{PasswordHasher, PasswordVerifier};

/// Checks that a client can send `password`.
pub(crate) fn check(password: &str) -> Result<(), String> {
    super::check_typable("a password", password)
}

/// A hash that states its own salt and cost, so the cost can be raised without locking anyone out.
pub(crate) fn hash(password: &str) -> anyhow::Result<String> {
    let hash = Argon2::default().hash_password(password.as_bytes());
    Ok(hash.map_err(|error| anyhow::anyhow!("cannot hash a password: {error}"))?.to_string())
}

pub(crate) fn matches(password: &str, hash: &str) -> bool {
    PasswordHash::new(hash).is_ok_and(|hash| Argon2::default().verify_password(password.as_bytes(), &hash).is_ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hash_is_salted_argon2id_and_matches_only_its_password() {
        let first = hash("Secret").unwrap();
        assert!(first.starts_with("$argon2id$"), "{first}");
        assert_ne!(first, hash("Secret").unwrap());
        assert!(matches("Secret", &first));
        assert!(!matches("secret", &first));
        assert!(!matches("", ""));
    }
}
