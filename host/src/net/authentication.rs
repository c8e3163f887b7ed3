//! Checking a name and a password, and making an account at its first login.

use std::thread;

use tokio::sync::Semaphore;
use torus_protocol::client::Credentials as Login;
use torus_protocol::server::LoginRefused;

use crate::Credentials;
use crate::accounts::{self, password};
use crate::shard::{Event, Inbox};

pub(super) struct Authenticator {
    world: Inbox,
    creates_accounts: bool,
    /// One permit for each password that may be hashed at once.
    hashers: Semaphore,
}

pub(super) struct Refusal {
    pub(super) packet: LoginRefused,
    pub(super) reason: String,
}

impl Refusal {
    pub(super) fn new(packet: LoginRefused, reason: impl Into<String>) -> Self {
        Self { packet, reason: reason.into() }
    }

    fn invalid(reason: impl Into<String>) -> Self {
        Self::new(LoginRefused::Invalid, reason)
    }

    fn trouble(reason: impl ToString) -> Self {
        Self::new(LoginRefused::CommunicationProblem, reason.to_string())
    }
}

impl Authenticator {
    pub(super) fn new(world: Inbox, creates_accounts: bool) -> Self {
        // Half of the cores stay free for those who are playing.
        let hashers = thread::available_parallelism().map_or(1, |cores| (cores.get() / 2).clamp(1, 8));
        Self { world, creates_accounts, hashers: Semaphore::new(hashers) }
    }

    pub(super) async fn authenticate(&self, login: &Login) -> Result<Credentials, Refusal> {
        let name = login.account.trim();
        let found = self.world.ask(|reply| Event::FindAccount { name: name.to_owned(), reply }).await;
        let account = match found.map_err(Refusal::trouble)? {
            Some(account) => account,
            None => {
                let new = self.new_account(name, &login.password).await?;
                let created = self.world.ask(|reply| Event::CreateAccount { credentials: new.clone(), reply }).await;
                match created.map_err(Refusal::trouble)? {
                    account if account == new => return Ok(account),
                    // Another login took the name meanwhile.
                    account => account,
                }
            }
        };
        let (password, hash) = (login.password.clone(), account.password_hash.clone());
        if !self.on_hashing_thread(move || password::matches(&password, &hash)).await? {
            return Err(Refusal::new(LoginRefused::WrongPassword, "the password is wrong"));
        }
        if account.banned {
            return Err(Refusal::new(LoginRefused::Blocked, "the account is banned"));
        }
        Ok(account)
    }

    async fn new_account(&self, name: &str, password: &str) -> Result<Credentials, Refusal> {
        if !self.creates_accounts {
            return Err(Refusal::invalid("there is no such account, and create_accounts is off"));
        }
        accounts::check_name(name).and_then(|()| password::check(password)).map_err(Refusal::invalid)?;
        let password = password.to_owned();
        let password_hash =
            self.on_hashing_thread(move || password::hash(&password)).await?.map_err(Refusal::trouble)?;
        Ok(Credentials { name: name.to_owned(), password_hash, plevel: accounts::PLAYER, banned: false })
    }

    async fn on_hashing_thread<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Refusal> {
        let _turn = self.hashers.acquire().await;
        tokio::task::spawn_blocking(work).await.map_err(Refusal::trouble)
    }
}
