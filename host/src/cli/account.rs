//! `torusd account`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Error, Result, ensure};
use clap::{Args, Subcommand};

use crate::accounts::mailbox::Mailbox;
use crate::accounts::{self, Answer, Change, Command, PLEVELS, password};
use crate::saving::Saver;
use crate::{config, shard};

/// How long to wait for a shard that has locked its folder, but is still starting or stopping.
const PATIENCE: Duration = Duration::from_secs(60);

#[derive(Subcommand)]
pub(super) enum Verb {
    /// Make an account
    Add {
        #[command(flatten)]
        account: Account,
        /// Asked for, or read from standard input, if left out
        password: Option<String>,
        /// 0 to 7, or guest, player, counsel, seer, gm, dev, admin or owner
        #[arg(long, value_name = "LEVEL", value_parser = plevel, default_value = "player")]
        plevel: u8,
    },
    /// Set an account's password
    Passwd {
        #[command(flatten)]
        account: Account,
        /// Asked for, or read from standard input, if left out
        password: Option<String>,
    },
    /// Set an account's privilege level
    Plevel {
        #[command(flatten)]
        account: Account,
        /// 0 to 7, or guest, player, counsel, seer, gm, dev, admin or owner
        #[arg(value_parser = plevel)]
        level: u8,
    },
    /// Disconnect an account and refuse its logins
    Ban {
        #[command(flatten)]
        account: Account,
        /// Let it log in again
        #[arg(long)]
        lift: bool,
    },
    /// List the accounts
    List {
        /// The shard's folder
        dir: PathBuf,
    },
}

#[derive(Args)]
pub(super) struct Account {
    /// The shard's folder
    dir: PathBuf,
    /// The account's name, in any letter case
    name: String,
}

impl Verb {
    pub(super) fn execute(self) -> Result<String> {
        let folder = self.folder().to_owned();
        ensure!(
            folder.join(config::FILE_NAME).is_file(),
            "{} is not a shard's folder, as it has no {}; `torusd init` makes one",
            folder.display(),
            config::FILE_NAME,
        );
        let command = self.into_command()?;
        shard::on_world_thread(move || deliver(&folder, command))?.map_err(Error::msg)
    }

    fn folder(&self) -> &Path {
        match self {
            Self::Add { account, .. }
            | Self::Passwd { account, .. }
            | Self::Plevel { account, .. }
            | Self::Ban { account, .. } => &account.dir,
            Self::List { dir } => dir,
        }
    }

    fn into_command(self) -> Result<Command> {
        let change = |account: Account, change| Command::Change { name: account.name, change };
        Ok(match self {
            Self::Add { account, password, plevel } => {
                accounts::check_name(&account.name).map_err(Error::msg)?;
                Command::Add { name: account.name, password_hash: hash_of(password)?, plevel }
            }
            Self::Passwd { account, password } => change(account, Change::PasswordHash(hash_of(password)?)),
            Self::Plevel { account, level } => change(account, Change::Plevel(level)),
            Self::Ban { account, lift } => change(account, Change::Banned(!lift)),
            Self::List { .. } => Command::List,
        })
    }
}

/// Carries `command` out on the saved world, or else has the shard that is running it do so.
fn deliver(folder: &Path, command: Command) -> Result<Answer> {
    let started = Instant::now();
    loop {
        match Saver::open(folder) {
            Ok((saver, mut world)) => {
                let (answer, change) = command.resolve(&world);
                if let Some(credentials) = change {
                    world.put_account(credentials);
                }
                saver.close(&mut world)?;
                return Ok(answer);
            }
            Err(error) if error.is_locked() => {
                if let Some(answer) = Mailbox::of(folder).send(&command)? {
                    return Ok(answer);
                }
                ensure!(started.elapsed() < PATIENCE, "the running shard does not answer; nothing has been changed");
            }
            Err(error) => return Err(error.into()),
        }
    }
}

fn hash_of(given: Option<String>) -> Result<String> {
    let password = given.map_or_else(ask_for_password, Ok)?;
    password::check(&password).map_err(Error::msg)?;
    password::hash(&password, &mut || {})
}

fn ask_for_password() -> Result<String> {
    const TROUBLE: &str = "cannot read the password";
    if !io::stdin().is_terminal() {
        let line = io::stdin().lines().next().context("no password: give it as an argument or on standard input")?;
        return line.context(TROUBLE);
    }
    let password = rpassword::prompt_password("Password: ").context(TROUBLE)?;
    ensure!(rpassword::prompt_password("Once more: ").context(TROUBLE)? == password, "the two passwords differ");
    Ok(password)
}

fn plevel(text: &str) -> Result<u8, String> {
    let level =
        (0u8..).zip(PLEVELS).find(|(level, name)| text.parse() == Ok(*level) || text.eq_ignore_ascii_case(name));
    level.map(|(level, _)| level).ok_or_else(|| format!("expected 0 to 7, or one of {}", PLEVELS.join(", ")))
}
