//! `torus.toml`: the operator's settings.

mod addresses;
mod value;

use std::fs;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use toml::de::{DeTable, DeValue};
use torus_compiler::Encoding;
use torus_terrain::Size;
use torus_vm::JitMode;
use tracing::Level;

pub(crate) use self::addresses::{Endpoint, Subnets};
use crate::Settings;
use crate::log::Format;

pub(crate) const FILE_NAME: &str = "torus.toml";

/// What a new shard starts with: every key, commented out.
pub(crate) const TEMPLATE: &str = include_str!("torus.toml");

pub(crate) const USUAL_PORT: u16 = 2593;
pub(crate) const USUAL_STATUS: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), 9593);

pub(crate) struct Config {
    pub(crate) game: Settings,
    pub(crate) network: Network,
    pub(crate) backups: Backups,
    pub(crate) log_level: Level,
    pub(crate) log_format: Format,
    pub(crate) console: bool,
    pub(crate) status: StatusListen,
    pub(crate) client_files: Option<PathBuf>,
    pub(crate) facet_sizes: Vec<(u8, Size)>,
    pub(crate) live_reload: bool,
    pub(crate) script_encoding: Option<Encoding>,
    /// The file is not in Unicode, so what is not ASCII in it may have been misread.
    pub(crate) is_encoding_guessed: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Network {
    pub(crate) listen: SocketAddr,
    /// Without a port, it has the one that is listened on.
    pub(crate) public_address: Option<Endpoint>,
    pub(crate) lan_addresses: Subnets,
    pub(crate) other_shards: Vec<(String, Endpoint)>,
    pub(crate) accept_relays: bool,
    pub(crate) create_accounts: bool,
    pub(crate) max_connections: u32,
    pub(crate) login_timeout: Duration,
    pub(crate) idle_timeout: Duration,
    pub(crate) send_queue_bytes: u32,
    pub(crate) news_delay: Duration,
    pub(crate) strangers: Allowances,
}

/// What an address may do, unless it is trusted.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Allowances {
    pub(crate) trusted: Subnets,
    pub(crate) connections: u32,
    /// In an hour.
    pub(crate) new_accounts: u32,
    /// In ten minutes.
    pub(crate) wrong_passwords: u32,
    /// In a second, on each connection.
    pub(crate) packets: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Backups {
    pub(crate) interval: Option<Duration>,
    pub(crate) kept: u32,
    pub(crate) folder: PathBuf,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum StatusListen {
    /// At [`USUAL_STATUS`], or on any port if that is taken.
    Usual,
    At(SocketAddr),
    Off,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            game: Settings::default(),
            network: Network {
                listen: (Ipv4Addr::LOCALHOST, USUAL_PORT).into(),
                public_address: None,
                lan_addresses: Subnets::default(),
                other_shards: Vec::new(),
                accept_relays: false,
                create_accounts: true,
                max_connections: 10_000,
                login_timeout: Duration::from_secs(30),
                idle_timeout: Duration::from_secs(300),
                send_queue_bytes: 4 << 20,
                news_delay: Duration::from_millis(100),
                strangers: Allowances {
                    trusted: Subnets::loopback(),
                    connections: 32,
                    new_accounts: 10,
                    wrong_passwords: 10,
                    packets: 200,
                },
            },
            backups: Backups { interval: Some(Duration::from_hours(6)), kept: 8, folder: "backups".into() },
            log_level: Level::INFO,
            log_format: Format::Text,
            console: true,
            status: StatusListen::Usual,
            client_files: None,
            facet_sizes: Vec::new(),
            live_reload: true,
            script_encoding: None,
            is_encoding_guessed: false,
        }
    }
}

impl Config {
    /// Reads the settings of the shard in `folder`. The error lists every mistake, one a line.
    pub(crate) fn load(folder: &Path) -> Result<Self> {
        let path = folder.join(FILE_NAME);
        let bytes = fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
        let mut config = Self::parse(&decode(&bytes)).map_err(|mistakes| {
            let lines = mistakes.iter().map(|(line, mistake)| format!("{}, line {line}: {mistake}", path.display()));
            anyhow!(lines.collect::<Vec<_>>().join("\n"))
        })?;
        config.is_encoding_guessed = is_legacy(&bytes);
        config.client_files = config.client_files.map(|files| folder.join(files));
        config.backups.folder = folder.join(config.backups.folder);
        Ok(config)
    }

    /// The settings, or each mistake with its line.
    fn parse(text: &str) -> Result<Self, Vec<(usize, String)>> {
        let line_at = |offset: usize| text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1;
        let table = DeTable::parse(text).map_err(|error| {
            let line = line_at(error.span().map_or(0, |span| span.start));
            vec![(line, explain_syntax(error.message(), text.lines().nth(line - 1).unwrap_or_default()))]
        })?;
        let mut config = Self::default();
        let mut mistakes = Vec::new();
        for (key, value) in table.get_ref() {
            let name = key.get_ref();
            let mistake = match KEYS.iter().find(|(known, _)| known == name) {
                Some((_, set)) => {
                    set(&mut config, value.get_ref()).err().map(|wanted| format!("`{name}` must be {wanted}"))
                }
                None => Some(explain_unknown(name, value.get_ref())),
            };
            mistakes.extend(mistake.map(|mistake| (line_at(key.span().start), mistake)));
        }
        mistakes.sort();
        if mistakes.is_empty() { Ok(config) } else { Err(mistakes) }
    }
}

type Setter = fn(&mut Config, &DeValue<'_>) -> Result<(), value::Wanted>;

const KEYS: &[(&str, Setter)] = &[
    ("name", |config, v| value::shard_name(v).map(|name| config.game.name = name)),
    ("listen", |config, v| value::socket_address(v).map(|address| config.network.listen = address)),
    ("create_accounts", |config, v| value::switch(v).map(|on| config.network.create_accounts = on)),
    ("public_address", |config, v| value::endpoint(v).map(|it| config.network.public_address = Some(it))),
    ("lan_addresses", |config, v| value::subnets(v).map(|subnets| config.network.lan_addresses = subnets)),
    ("other_shards", |config, v| value::shards(v).map(|shards| config.network.other_shards = shards)),
    ("accept_relays", |config, v| value::switch(v).map(|on| config.network.accept_relays = on)),
    ("log_level", |config, v| value::choice(v, LOG_LEVELS).map(|level| config.log_level = level)),
    ("log_format", |config, v| value::choice(v, LOG_FORMATS).map(|format| config.log_format = format)),
    ("console", |config, v| value::switch(v).map(|on| config.console = on)),
    ("status_listen", |config, v| value::status_listen(v).map(|status| config.status = status)),
    ("backup_minutes", |config, v| value::minutes_or_never(v).map(|interval| config.backups.interval = interval)),
    ("backups_kept", |config, v| value::count(v, MILLION).map(|kept| config.backups.kept = kept)),
    ("backup_folder", |config, v| value::folder(v).map(|folder| config.backups.folder = folder)),
    ("client_files", |config, v| value::folder(v).map(|folder| config.client_files = Some(folder))),
    ("facet_sizes", |config, v| value::facet_sizes(v).map(|sizes| config.facet_sizes = sizes)),
    ("start", |config, v| value::point(v).map(|point| config.game.start = point)),
    ("decay_minutes", |config, v| value::duration(v, Duration::from_mins(1)).map(|time| config.game.decay = time)),
    ("live_reload", |config, v| value::switch(v).map(|on| config.live_reload = on)),
    ("script_encoding", |config, v| value::encoding(v).map(|encoding| config.script_encoding = Some(encoding))),
    ("jit", |config, v| value::choice(v, JIT_MODES).map(|mode| config.game.scripts.jit = mode)),
    ("trigger_limit_ms", |config, v| {
        value::duration(v, Duration::from_millis(1)).map(|time| config.game.scripts.limits.time = Some(time))
    }),
    ("script_memory_mib", |config, v| {
        value::count(v, 1 << 20).map(|mib| config.game.scripts.limits.memory = (mib as usize).saturating_mul(1 << 20))
    }),
    ("script_errors_per_minute", |config, v| value::count(v, MILLION).map(|most| config.game.errors_logged = most)),
    ("max_items", |config, v| value::quota(v).map(|most| config.game.quotas.items = most)),
    ("max_characters", |config, v| value::quota(v).map(|most| config.game.quotas.characters = most)),
    ("max_timers_per_function", |config, v| value::quota(v).map(|most| config.game.quotas.timers_per_function = most)),
    ("max_connections", |config, v| value::count(v, MILLION).map(|most| config.network.max_connections = most)),
    ("login_timeout_seconds", |config, v| value::duration(v, SECOND).map(|time| config.network.login_timeout = time)),
    ("idle_timeout_seconds", |config, v| value::duration(v, SECOND).map(|time| config.network.idle_timeout = time)),
    ("send_queue_kib", |config, v| value::count(v, 1 << 18).map(|kib| config.network.send_queue_bytes = kib << 10)),
    ("news_delay_ms", |config, v| {
        value::duration(v, Duration::from_millis(1)).map(|time| config.network.news_delay = time)
    }),
    ("trusted_addresses", |config, v| value::subnets(v).map(|subnets| config.network.strangers.trusted = subnets)),
    ("connections_per_address", |config, v| value::count(v, MILLION).map(|n| config.network.strangers.connections = n)),
    ("new_accounts_per_address", |config, v| {
        value::count(v, MILLION).map(|n| config.network.strangers.new_accounts = n)
    }),
    ("wrong_passwords_per_address", |config, v| {
        value::count(v, MILLION).map(|most| config.network.strangers.wrong_passwords = most)
    }),
    ("packets_per_second", |config, v| value::count(v, MILLION).map(|most| config.network.strangers.packets = most)),
];

const MILLION: u32 = 1_000_000;
const SECOND: Duration = Duration::from_secs(1);
const JIT_MODES: &[(&str, JitMode)] = &[("auto", JitMode::Auto), ("always", JitMode::Always), ("off", JitMode::Off)];
const LOG_FORMATS: &[(&str, Format)] = &[("text", Format::Text), ("json", Format::Json)];
const LOG_LEVELS: &[(&str, Level)] =
    &[("error", Level::ERROR), ("warn", Level::WARN), ("info", Level::INFO), ("debug", Level::DEBUG)];

/// Windows editors save with a byte order mark, in UTF-16, or in the system's code page.
fn decode(bytes: &[u8]) -> String {
    let unmarked = if is_legacy(bytes) { encoding_rs::WINDOWS_1252 } else { encoding_rs::UTF_8 };
    unmarked.decode(bytes).0.replace("\r\n", "\n").replace('\r', "\n")
}

fn is_legacy(bytes: &[u8]) -> bool {
    encoding_rs::Encoding::for_bom(bytes).is_none() && str::from_utf8(bytes).is_err()
}

fn explain_syntax(problem: &str, line: &str) -> String {
    let Some((key, value)) = line.split_once('=') else { return problem.to_owned() };
    let advice = if line.contains('\u{A0}') {
        "; the line has a no-break space, as text from a web page may"
    } else if value.contains(['“', '”', '‘', '’']) {
        "; write straight quotes, not curly ones"
    } else if value.contains('\\') {
        "; write a Windows path in single quotes"
    } else {
        ""
    };
    format!("`{}`: {problem}{advice}", key.trim().escape_debug())
}

fn explain_unknown(key: &str, value: &DeValue<'_>) -> String {
    let likeness = |known: &str| strsim::jaro_winkler(&key.to_lowercase(), known);
    let nearest = KEYS.iter().map(|(known, _)| *known).max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let advice = match nearest.filter(|known| likeness(known) > 0.8) {
        _ if value.is_table() => "; this file has no sections".to_owned(),
        Some(known) => format!("; did you mean `{known}`?"),
        None => String::new(),
    };
    format!("there is no setting `{}`{advice}", key.escape_debug())
}

#[cfg(test)]
mod tests;
