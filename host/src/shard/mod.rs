//! A running shard: its threads, and the order in which they start and stop.
//!
//! The world has one thread. Tokio's threads serve the sockets, and a few hash passwords; one thread
//! each reloads scripts, takes the operator's requests, reads the console, serves the status page,
//! makes backups, saves, and writes the log. They reach the world only through the [`Inbox`].

mod backups;
mod console;
mod inbox;
mod main_loop;
mod priority;
mod scripts;
mod signals;
mod snapshot;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use tokio::runtime::{self, Runtime};
use tokio::sync::Notify;
use torus_compiler::tools::Progress;
use torus_terrain::Terrain;
use tracing::{error, info, warn};

pub(crate) use inbox::{Event, Inbox};
pub(crate) use priority::{give_way, in_spare_time, time_on_a_core};

use self::backups::Backups;
use self::console::Console;
use self::inbox::Stopped;
use self::main_loop::MainLoop;
use self::scripts::{Origin, Reloader, Scripts};
use crate::accounts::mailbox::{self, Mailbox};
use crate::config::{self, Config};
use crate::saving::Saver;
use crate::status::{self, Chores, Recorder};
use crate::{Game, World, net};

/// The folder, within a shard's, that holds its scripts.
pub(crate) const SCRIPTS: &str = "scripts";

/// How long a shard that stops waits for its last packets to go out.
const LAST_PACKETS: Duration = Duration::from_millis(300);

/// Runs the shard in `folder` until the system asks it to stop.
pub(crate) fn run(folder: PathBuf, config: Config, bundle: Option<PathBuf>) -> Result<()> {
    // The first touch of a huge page can hold the world's thread for several milliseconds.
    #[cfg(target_os = "linux")]
    rustix::thread::disable_transparent_huge_pages(std::env::var("THP").is_err()).ok();
    let origin = bundle.map_or_else(|| Origin::Folder(folder.join(SCRIPTS), config.script_encoding), Origin::Bundle);
    on_world_thread(move || {
        let runtime = start_runtime().context("cannot start the network's threads")?;
        let outcome = serve(&runtime, &folder, config, Scripts::new(origin));
        runtime.shutdown_background();
        outcome
    })
}

/// Runs `work` on a thread with the stack that scripts and their values need.
pub(crate) fn on_world_thread<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    let outcome = spawn("world", work)?.join();
    outcome.map_err(|_| anyhow!("torusd has met a bug of its own. The world is as it was last saved"))?
}

fn serve(runtime: &Runtime, folder: &Path, config: Config, mut scripts: Scripts) -> Result<()> {
    let _context = runtime.enter();
    let (inbox, events) = Inbox::new();
    let stop_requested = signals::stop_requested().context("cannot listen for signals")?;

    // Whatever may refuse to start comes before any script runs.
    let (saver, world) = Progress::during("loading the world", || open_world(folder))?;
    let terrain = load_terrain(&config)?;
    let (program, sources) = scripts.load()?;
    let listener = net::bind(config.network.listen)?;
    let address = listener.local_addr()?;
    let mailbox = Mailbox::of(folder);
    mailbox.create()?;

    let name = config.game.name.clone();
    let news_delay = config.network.news_delay;
    let server = runtime.block_on(net::Server::new(name.clone(), config.network, inbox.clone()))?;
    let game = Game::new(world, terrain, program, config.game).map_err(|error| anyhow!("{error}"))?;
    let main_loop = MainLoop::new(game, saver, Recorder::new(sources.clone()), server.open_outbox(), news_delay);

    let chores = Arc::<Chores>::default();
    let reloader = Arc::new(Reloader::new(scripts, sources, inbox.clone(), chores.clone()));
    let backups = Arc::new(Backups::new(folder, config.backups, chores.clone()));
    let stop = Arc::new(Notify::new());
    status::serve(config.status, status::Site::new(name, inbox.clone(), server.clone(), chores));
    if config.console {
        let (reloader, backups, runtime) = (reloader.clone(), backups.clone(), runtime.handle().clone());
        let console = Console { world: inbox.clone(), reloader, backups, stop: stop.clone(), runtime };
        spawn_chore("console", move || console.run())?;
    }
    if config.live_reload {
        spawn_chore("reload", move || reloader.watch())?;
    }
    spawn_chore("backups", move || backups.keep_schedule())?;
    let for_requests = inbox.clone();
    spawn("requests", move || answer_requests(&mailbox, &for_requests))?;
    let accepting = server.clone().accept(listener);
    runtime.spawn(async move {
        tokio::select! {
            () = accepting => {}
            () = stop_requested => {}
            () = stop.notified() => {}
        }
        info!("stopping");
        inbox.post(Event::Stop);
    });

    info!("listening on {address}");
    main_loop.run(events)?;
    _ = runtime.block_on(tokio::time::timeout(LAST_PACKETS, server.drained()));
    info!("stopped; the world is saved");
    Ok(())
}

fn start_runtime() -> std::io::Result<Runtime> {
    // One core is the world's.
    let workers = thread::available_parallelism().map_or(1, |cores| (cores.get() - 1).clamp(1, 4));
    runtime::Builder::new_multi_thread().worker_threads(workers).thread_name("network").enable_all().build()
}

fn spawn<T: Send + 'static>(name: &str, work: impl FnOnce() -> T + Send + 'static) -> Result<JoinHandle<T>> {
    let builder = thread::Builder::new().name(name.into()).stack_size(torus_vm::STACK_BYTES);
    builder.spawn(work).with_context(|| format!("cannot start the {name} thread"))
}

fn spawn_chore<T: Send + 'static>(name: &str, work: impl FnOnce() -> T + Send + 'static) -> Result<JoinHandle<T>> {
    spawn(name, || {
        give_way();
        work()
    })
}

/// The lock may be held for a moment by `torusd account`, or by a shard that has just been killed.
fn open_world(folder: &Path) -> Result<(Saver, World)> {
    for _ in 0..20 {
        match Saver::open(folder) {
            Err(error) if error.is_locked() => thread::sleep(Duration::from_millis(50)),
            outcome => return Ok(outcome?),
        }
    }
    Ok(Saver::open(folder)?)
}

fn load_terrain(config: &Config) -> Result<Terrain> {
    let terrain = match &config.client_files {
        Some(folder) => Progress::during("reading the client's files", || Terrain::load(folder, &config.facet_sizes))
            .context("cannot use client_files")?,
        None => Terrain::flat(),
    };
    terrain.warnings().iter().for_each(|warning| warn!("{warning}"));
    let start = config.game.start;
    ensure!(
        terrain.contains(start),
        "new characters would start at {},{} on facet {}, which is off the map; set `start` in {}",
        start.x,
        start.y,
        start.facet,
        config::FILE_NAME,
    );
    Ok(terrain)
}

/// Serves `torusd account` until the world has stopped.
fn answer_requests(mailbox: &Mailbox, world: &Inbox) -> Result<(), Stopped> {
    loop {
        // All are asked before any answer is awaited, so that they reach the disk together.
        let ask = |command| world.put(|reply| Event::ManageAccounts { command, reply });
        let asked = Vec::from_iter(mailbox.collect().into_iter().map(|it| (it.command.map(ask), it.return_address)));
        for (question, return_address) in asked {
            let answer = match question {
                Ok(answer) => answer.blocking_recv().map_err(|_| Stopped)?,
                Err(error) => Err(error.to_string()),
            };
            if let Err(error) = return_address.answer(&answer) {
                error!("{error:#}");
            }
        }
        thread::sleep(mailbox::POLL);
    }
}
