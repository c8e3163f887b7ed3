//! The operator's commands, from standard input. Answers go to standard output, apart from the log.

mod evaluate;
mod input;

use std::io::{self, Write};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use anyhow::{Error, Result, anyhow, bail, ensure};
use tokio::runtime::Handle;
use tokio::sync::Notify;
use tracing::{info, warn};

use super::backups::Backups;
use super::inbox::{Event, Inbox};
use super::scripts::Reloader;
use crate::accounts::plevel_name;
use crate::game::failures::one_line;
use crate::game::operator::Visitor;
use crate::log::printable;

/// After this many lines in a row that are no commands, the input is taken to be meant for
/// another program.
const MOST_STRAY_LINES: usize = 100;

/// How long a backup waits for the latest changes to reach the disk.
const SAVING_PATIENCE: Duration = Duration::from_secs(5);

struct Command {
    name: &'static str,
    /// Empty if it takes none.
    argument: &'static str,
    help: &'static str,
    run: fn(&Console, &str) -> Result<String>,
}

#[rustfmt::skip]
const COMMANDS: &[Command] = &[
    Command { name: "who", argument: "", help: "List who is logged in", run: Console::who },
    Command { name: "broadcast", argument: "TEXT", help: "Show every player a message", run: Console::broadcast },
    Command { name: "kick", argument: "NAME", help: "Disconnect an account or a character", run: Console::kick },
    Command { name: "reload", argument: "", help: "Load the scripts again", run: Console::reload },
    Command { name: "backup", argument: "", help: "Back the world up now", run: Console::backup },
    Command { name: "eval", argument: "LINE", help: "Run a line of TSCP, and show its value", run: Console::evaluate },
    Command { name: "shutdown", argument: "", help: "Log everybody out, save and stop", run: Console::shut_down },
    Command { name: "help", argument: "", help: "Show this list", run: Console::help },
];

pub(super) struct Console {
    pub(super) world: Inbox,
    pub(super) reloader: Arc<Reloader>,
    pub(super) backups: Arc<Backups>,
    pub(super) stop: Arc<Notify>,
    pub(super) runtime: Handle,
}

impl Console {
    /// Returns when the input ends, which does not stop the shard.
    pub(super) fn run(self) {
        let mut stray_lines = 0;
        while let Some(line) = input::next_line() {
            let line = line.trim_start_matches('\u{FEFF}').trim();
            let (word, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
            let command = COMMANDS.iter().find(|command| command.name.eq_ignore_ascii_case(word));
            stray_lines = if command.is_some() || input::is_typed() { 0 } else { stray_lines + 1 };
            if stray_lines > MOST_STRAY_LINES {
                return warn!("standard input does not hold commands, so the console has stopped reading it");
            }
            let answer = match command {
                Some(command) => self.obey(command, argument.trim_start()),
                None if line.is_empty() => continue,
                None => Err(unknown(word)),
            };
            let answer = answer.unwrap_or_else(|error| format!("error: {error:#}"));
            // The work is done, even if nobody reads about it.
            _ = writeln!(io::stdout(), "{}", printable(&answer));
        }
    }

    fn obey(&self, command: &Command, argument: &str) -> Result<String> {
        ensure!(argument.is_empty() == command.argument.is_empty(), "write it as: {}", command.usage());
        if !argument.is_empty() {
            info!("console: {} {argument}", command.name);
        }
        (command.run)(self, argument)
    }

    fn who(&self, _: &str) -> Result<String> {
        let visitors = self.world.with_game(|game| game.visitors())?;
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
        let mut rows = vec![["ACCOUNT", "CHARACTER", "PLEVEL", "AT", "FROM", "FOR"].map(String::from)];
        for Visitor { account, plevel, address, since, character, .. } in &visitors {
            let (name, at) = character.as_ref().map_or(("-".into(), "-".into()), |(name, at)| {
                (one_line(name), format!("{},{},{},{}", at.x, at.y, at.z, at.facet))
            });
            let stay = humantime::format_duration(Duration::from_secs(now.saturating_sub(*since))).to_string();
            rows.push([account.clone(), name, plevel_name(*plevel).into(), at, address.clone(), stay]);
        }
        Ok(if visitors.is_empty() {
            "nobody is logged in".into()
        } else {
            format!("{}\n{} logged in", table(&rows), visitors.len())
        })
    }

    fn broadcast(&self, text: &str) -> Result<String> {
        let text = text.to_owned();
        Ok(match self.world.with_game(move |game| game.broadcast(&text))? {
            1 => "told 1 player".into(),
            count => format!("told {count} players"),
        })
    }

    /// Characters may share a name, and take that of another's account. So an account's comes first.
    fn kick(&self, name: &str) -> Result<String> {
        let visitors = self.world.with_game(|game| game.visitors())?;
        let is_meant = |other: &str| other.to_lowercase() == name.to_lowercase();
        let mut meant = Vec::from_iter(visitors.iter().filter(|it| is_meant(&it.account)));
        if meant.is_empty() {
            meant.extend(visitors.iter().filter(|it| it.character.as_ref().is_some_and(|(name, _)| is_meant(name))));
        }
        match meant[..] {
            [] => bail!("nobody called `{name}` is logged in"),
            [&Visitor { client, ref account, .. }] => {
                self.world.with_game(move |game| game.kick(client))?;
                Ok(format!("kicked the account `{account}`"))
            }
            _ => {
                let accounts = Vec::from_iter(meant.iter().map(|it| it.account.as_str())).join(", ");
                bail!("several characters are called `{name}`; name one of their accounts: {accounts}")
            }
        }
    }

    fn reload(&self, _: &str) -> Result<String> {
        self.reloader.reload()?.map_err(Error::msg)
    }

    fn backup(&self, _: &str) -> Result<String> {
        let saving = async { tokio::time::timeout(SAVING_PATIENCE, self.world.ask(Event::Save)).await };
        let is_saved = self.runtime.block_on(saving).is_ok();
        let report = self.backups.make_manual()?;
        Ok(if is_saved { report } else { report + "; it lacks the latest changes, which the disk has not yet taken" })
    }

    fn evaluate(&self, line: &str) -> Result<String> {
        let (program, function) = evaluate::compile(line, &self.reloader.sources())?;
        self.world.with_game(move |game| game.evaluate(program, function))?.map_err(Error::msg)
    }

    fn shut_down(&self, _: &str) -> Result<String> {
        self.stop.notify_one();
        Ok("stopping".into())
    }

    fn help(&self, _: &str) -> Result<String> {
        Ok(table(&Vec::from_iter(COMMANDS.iter().map(|command| [command.usage(), command.help.into()]))))
    }
}

impl Command {
    fn usage(&self) -> String {
        format!("{} {}", self.name, self.argument).trim_end().into()
    }
}

fn unknown(word: &str) -> Error {
    let word: String = word.to_lowercase().chars().take(40).collect();
    let nearest = COMMANDS.iter().find(|command| strsim::jaro_winkler(&word, command.name) > 0.85);
    let advice = nearest.map_or("`help` lists them".into(), |command| format!("did you mean `{}`?", command.name));
    anyhow!("there is no command `{word}`; {advice}")
}

fn table<const N: usize>(rows: &[[String; N]]) -> String {
    let widths: [_; N] = std::array::from_fn(|n| rows.iter().map(|row| row[n].chars().count()).max().unwrap_or(0));
    let line = |row: &[String; N]| {
        let cells = row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  "));
        String::from_iter(cells).trim_end().to_owned()
    };
    Vec::from_iter(rows.iter().map(line)).join("\n")
}
