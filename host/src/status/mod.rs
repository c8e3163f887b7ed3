//! The status page, Prometheus metrics and the health check, over HTTP. Nothing here changes the world.
//!
//! The world's thread keeps a [`Recorder`], and answers with a [`Survey`] when it is asked. Sockets
//! and formatting have a thread of their own, so that players never wait for them.

mod counters;
mod http;
mod metrics;
mod page;
mod recorder;
mod surveyor;

use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::time::{Duration, SystemTime};
use std::{io, thread};

use tracing::{info, warn};

pub(crate) use counters::{Chores, Counter};
pub(crate) use recorder::{Detail, Recorder, Survey};

use self::http::{Response, Status};
use self::surveyor::Surveyor;
use crate::config::{StatusListen, USUAL_STATUS};
use crate::net::Server;
use crate::shard::Inbox;

/// How often a port that is taken is tried again.
const RETRY_PAUSE: Duration = Duration::from_secs(1);

/// A shard is unhealthy if a change has waited this long for the disk.
const OLDEST_BACKLOG: Duration = Duration::from_secs(5);

/// All that is served.
pub(crate) struct Site {
    name: String,
    started: SystemTime,
    figures: Surveyor,
    everything: Surveyor,
    server: Arc<Server>,
    chores: Arc<Chores>,
}

/// Starts to serve. Whatever goes wrong is logged, and the shard runs without.
pub(crate) fn serve(listen: StatusListen, site: Site) {
    let (address, bound) = match listen {
        StatusListen::Off => return,
        StatusListen::At(address) => (address, bind(address)),
        StatusListen::Usual => (USUAL_STATUS, bind(USUAL_STATUS).or_else(|_| bind((USUAL_STATUS.ip(), 0).into()))),
    };
    if let Err(error) = &bound {
        warn!("no status page until {address} can be had: {error}");
    }
    let work = move || {
        let mut bound = bound;
        let listener = loop {
            match bound {
                Ok(listener) => break listener,
                Err(_) => thread::sleep(RETRY_PAUSE),
            }
            bound = bind(address);
        };
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        runtime.block_on(http::accept(listener, Arc::new(site)))
    };
    let complain = |error: io::Error| warn!("no status page: {error}");
    _ = thread::Builder::new().name("status".into()).spawn(move || work().map_err(complain)).map_err(complain);
}

fn bind(address: SocketAddr) -> io::Result<TcpListener> {
    let listener = TcpListener::bind(address)?;
    listener.set_nonblocking(true)?;
    info!("the status page is at http://{}/", listener.local_addr()?);
    Ok(listener)
}

impl Site {
    pub(crate) fn new(name: String, world: Inbox, server: Arc<Server>, chores: Arc<Chores>) -> Self {
        let (figures, everything) = (Surveyor::new(world.clone(), Detail::Figures), Surveyor::new(world, Detail::All));
        Self { name, started: SystemTime::now(), figures, everything, server, chores }
    }

    async fn respond(&self, path: &str) -> Response {
        match path {
            "/" => page::html(self, self.everything.survey().await.as_deref()),
            "/status.json" => page::json(self, self.everything.survey().await.as_deref()),
            "/metrics" => metrics::respond(self, self.figures.survey().await.as_deref()),
            "/healthz" => match ailment(self.figures.survey().await.as_deref()) {
                None => Response::text(Status::OK, "ok"),
                Some(ailment) => Response::text(Status::UNAVAILABLE, &ailment),
            },
            _ => Response::text(Status::NOT_FOUND, "there are /, /metrics and /healthz"),
        }
    }
}

/// What is wrong with the shard, if anything is.
fn ailment(survey: Option<&Survey>) -> Option<String> {
    match survey.map(|survey| survey.backlog.age) {
        None => Some("the world's thread does not answer".into()),
        Some(age) => (age > OLDEST_BACKLOG).then(|| format!("nothing has been saved for {} s", age.as_secs())),
    }
}

fn seconds_since_1970(time: SystemTime) -> u64 {
    time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_secs()
}

/// The memory that the process has in RAM, where the system says so in a file.
fn resident_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kib = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?;
    kib.parse().ok().map(|kib: u64| kib << 10)
}
