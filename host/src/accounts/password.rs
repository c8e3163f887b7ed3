//! Passwords, which are kept only as salted Argon2id hashes.
//!
//! Hashing takes tens of milliseconds by design, so the world's thread never does it.

pub(crate) use torus_passwords::matches;

/// Checks that a client can send `password`.
pub(crate) fn check(password: &str) -> Result<(), String> {
    super::check_typable("a password", password)
}

/// A hash that states its own salt and cost, so the cost can be raised without locking anyone out.
pub(crate) fn hash(password: &str, pause: &mut dyn FnMut()) -> anyhow::Result<String> {
    torus_passwords::hash(password, pause).map_err(|error| anyhow::anyhow!("cannot hash a password: {error}"))
}
