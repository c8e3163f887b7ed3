//! Accounts, as the login and the operator see them. They are kept in the world.

pub(crate) mod mailbox;
pub(crate) mod password;

use serde::{Deserialize, Serialize};

use crate::{Credentials, World};

/// The names of the privilege levels, from 0.
pub(crate) const PLEVELS: [&str; 8] = ["guest", "player", "counsel", "seer", "gm", "dev", "admin", "owner"];

/// The level of a new account.
pub(crate) const PLAYER: u8 = 1;

/// Checks that a client can send `name`, and that it can be told from others in a list.
pub(crate) fn check_name(name: &str) -> Result<(), String> {
    check_typable("an account's name", name)?;
    if name.trim() != name {
        return Err("an account's name cannot start or end with a blank".into());
    }
    Ok(())
}

fn check_typable(what: &str, text: &str) -> Result<(), String> {
    const FIELD_BYTES: usize = 30;
    let (bytes, _, unmappable) = encoding_rs::WINDOWS_1252.encode(text);
    if unmappable || text.contains(char::is_control) {
        Err(format!("{what} can have only the printable characters of Windows-1252, which is what clients send"))
    } else if !(1..=FIELD_BYTES).contains(&bytes.len()) {
        Err(format!("{what} must have 1 to {FIELD_BYTES} characters"))
    } else {
        Ok(())
    }
}

/// What `torusd account` asks for.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Command {
    Add { name: String, password_hash: String, plevel: u8 },
    Change { name: String, change: Change },
    List,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Change {
    PasswordHash(String),
    Plevel(u8),
    Banned(bool),
}

/// What to tell the operator: a report, or why nothing was done.
pub(crate) type Answer = Result<String, String>;

impl Command {
    /// The answer, and the credentials to put in the world to make it true.
    pub(crate) fn resolve(self, world: &World) -> (Answer, Option<Credentials>) {
        let find = |name: &str| Some(world.account(world.account_named(name)?)?.credentials.clone());
        match self {
            Self::List => (Ok(list(world)), None),
            Self::Add { name, password_hash, plevel } => match find(&name) {
                Some(taken) => (Err(format!("there is already an account `{}`", taken.name)), None),
                None => {
                    let report = format!("added the account `{name}` with plevel {}", describe_plevel(plevel));
                    (Ok(report), Some(Credentials { name, password_hash, plevel, banned: false }))
                }
            },
            Self::Change { name, change } => match find(&name) {
                Some(mut credentials) => (Ok(change.apply(&mut credentials)), Some(credentials)),
                None => (Err(format!("there is no account `{}`", name.escape_debug())), None),
            },
        }
    }
}

impl Change {
    fn apply(self, credentials: &mut Credentials) -> String {
        let news = match self {
            Self::PasswordHash(hash) => {
                credentials.password_hash = hash;
                "has a new password".into()
            }
            Self::Plevel(plevel) => {
                credentials.plevel = plevel;
                format!("now has plevel {}", describe_plevel(plevel))
            }
            Self::Banned(banned) => {
                credentials.banned = banned;
                if banned { "is banned" } else { "may log in again" }.to_owned()
            }
        };
        format!("the account `{}` {news}", credentials.name)
    }
}

fn describe_plevel(plevel: u8) -> String {
    format!("{plevel} ({})", plevel_name(plevel))
}

pub(crate) fn plevel_name(plevel: u8) -> &'static str {
    PLEVELS.get(usize::from(plevel)).unwrap_or(&"unknown")
}

fn list(world: &World) -> String {
    let mut accounts: Vec<_> = world.accounts().map(|(_, account)| account).collect();
    accounts.sort_by_cached_key(|account| account.credentials.name.to_lowercase());
    let mut lines = vec![format!("{:30}  {:11}  {:10}  STATUS", "NAME", "PLEVEL", "CHARACTERS")];
    for account in accounts {
        let Credentials { name, plevel, banned, .. } = &account.credentials;
        let characters = account.characters.iter().flatten().count();
        let status = if *banned { "banned" } else { "active" };
        lines.push(format!("{name:30}  {:11}  {characters:<10}  {status}", describe_plevel(*plevel)));
    }
    lines.join("\n")
}
