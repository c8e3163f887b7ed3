//! Checking a name and a password, and making an account at its first login.

use std::io;
use std::time::Instant;

use torus_protocol::client::Credentials as Login;
use torus_protocol::server::LoginRefused;

use super::addresses::Admission;
use super::hashers::Hashers;
use crate::Credentials;
use crate::accounts::{self, password};
use crate::shard::{Event, Inbox};

pub(super) struct Authenticator {
    world: Inbox,
    creates_accounts: bool,
    hashers: Hashers,
}

pub(super) struct Refusal {
    pub(super) packet: LoginRefused,
    pub(super) reason: String,
}

/// Whether a login has made its account.
enum Age {
    New,
    Old,
}

impl Refusal {
    pub(super) fn new(packet: LoginRefused, reason: impl Into<String>) -> Self {
        Self { packet, reason: reason.into() }
    }

    fn invalid(reason: impl Into<String>) -> Self {
        Self::new(LoginRefused::Invalid, reason)
    }

    pub(super) fn trouble(reason: impl ToString) -> Self {
        Self::new(LoginRefused::CommunicationProblem, reason.to_string())
    }
}

impl Authenticator {
    pub(super) fn new(world: Inbox, creates_accounts: bool) -> io::Result<Self> {
        Ok(Self { world, creates_accounts, hashers: Hashers::start()? })
    }

    pub(super) async fn authenticate(&self, login: &Login, from: &Admission) -> Result<Credentials, Refusal> {
        // An address has one password checked at a time, so guesses cannot outrun their count, and
        // it cannot keep others waiting.
        let mut record = from.turn().await;
        let now = Instant::now();
        if let Some(record) = &record
            && !record.wrong_passwords.wait(now).is_zero()
        {
            return Err(Refusal::trouble("its address has used up wrong_passwords_per_address"));
        }
        let may_create = record.as_ref().is_none_or(|record| record.new_accounts.wait(now).is_zero());
        let outcome = self.check(login, may_create).await;
        if let Some(record) = &mut record {
            match &outcome {
                Ok((_, Age::New)) => record.new_accounts.spend(now, 1),
                Err(Refusal { packet: LoginRefused::WrongPassword | LoginRefused::Invalid, .. }) => {
                    record.wrong_passwords.spend(now, 1);
                }
                _ => {}
            }
        }
        outcome.map(|(account, _)| account)
    }

    async fn check(&self, login: &Login, may_create: bool) -> Result<(Credentials, Age), Refusal> {
        let name = login.account.trim();
        let found = self.world.ask(|reply| Event::FindAccount { name: name.to_owned(), reply }).await;
        let account = match found.map_err(Refusal::trouble)? {
            Some(account) => account,
            None if !may_create => return Err(Refusal::trouble("its address has used up new_accounts_per_address")),
            None => {
                let new = self.new_account(name, &login.password).await?;
                let created = self.world.ask(|reply| Event::CreateAccount { credentials: new.clone(), reply }).await;
                match created.map_err(Refusal::trouble)? {
                    account if account == new => return Ok((account, Age::New)),
                    // Another login took the name meanwhile.
                    account => account,
                }
            }
        };
        let (password, hash) = (login.password.clone(), account.password_hash.clone());
        if !self.on_hashing_thread(move |pause| password::matches(&password, &hash, pause)).await? {
            return Err(Refusal::new(LoginRefused::WrongPassword, "the password is wrong"));
        }
        if account.banned {
            return Err(Refusal::new(LoginRefused::Blocked, "the account is banned"));
        }
        Ok((account, Age::Old))
    }

    async fn new_account(&self, name: &str, password: &str) -> Result<Credentials, Refusal> {
        if !self.creates_accounts {
            return Err(Refusal::invalid("there is no such account, and create_accounts is off"));
        }
        accounts::check_name(name).and_then(|()| password::check(password)).map_err(Refusal::invalid)?;
        let password = password.to_owned();
        let password_hash =
            self.on_hashing_thread(move |pause| password::hash(&password, pause)).await?.map_err(Refusal::trouble)?;
        Ok(Credentials { name: name.to_owned(), password_hash, plevel: accounts::PLAYER, banned: false })
    }

    async fn on_hashing_thread<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut dyn FnMut()) -> T + Send + 'static,
    ) -> Result<T, Refusal> {
        self.hashers.run(work).await.ok_or_else(|| Refusal::trouble("the password could not be hashed"))
    }
}
