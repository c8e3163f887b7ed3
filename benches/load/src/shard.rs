//! A `torusd` of our own, in a temporary folder and on loopback.

use std::fs;
use std::io::{self, BufRead, BufReader, Lines, Write};
use std::net::{SocketAddr, TcpStream};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

const SCRIPT: &str = include_str!("load.tscp");

/// The limit on a trigger is for filling the world, which the console does in a few large calls.
const SETTINGS: &str = "listen = '127.0.0.1:0'\nstatus_listen = '127.0.0.1:0'\ntrigger_limit_ms = 60000\n\
    trusted_addresses = ['127.0.0.1']\n";

pub(crate) struct Shard {
    process: Child,
    answers: Lines<BufReader<ChildStdout>>,
    pub(crate) address: SocketAddr,
    pub(crate) status: SocketAddr,
}

/// The text of `/metrics` at one moment.
pub(crate) struct Metrics(String);

/// Makes `folder` a default shard with our script added.
pub(crate) fn prepare(torusd: &Path, folder: &Path) -> Result<()> {
    let output = Command::new(torusd).arg("init").arg(folder).output();
    let output = output.with_context(|| format!("cannot run {}", torusd.display()))?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    fs::write(folder.join("torus.toml"), SETTINGS)?;
    Ok(fs::write(folder.join("scripts/load.tscp"), SCRIPT)?)
}

impl Shard {
    /// Returns once it listens. Its warnings and errors are passed on.
    pub(crate) fn start(torusd: &Path, folder: &Path) -> Result<Self> {
        let mut command = Command::new(torusd);
        command.arg("run").arg(folder).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut process = command.spawn()?;
        let answers = BufReader::new(process.stdout.take().context("no standard output")?).lines();
        let log = BufReader::new(process.stderr.take().context("no standard error")?).lines();
        let (found, addresses) = mpsc::channel();
        thread::spawn(move || {
            for line in log.map_while(Result::ok) {
                let address = line.split_once("page is at http://").or(line.split_once("listening on "));
                match address.and_then(|(_, address)| address.trim_end_matches('/').parse::<SocketAddr>().ok()) {
                    Some(address) => _ = found.send(address),
                    None if line.contains(" INFO ") => {}
                    None => eprintln!("{line}"),
                }
            }
        });
        let next = || addresses.recv().context("the shard did not start");
        Ok(Self { status: next()?, address: next()?, process, answers })
    }

    /// Gives the console a command whose answer is one line.
    pub(crate) fn command(&mut self, line: &str) -> Result<String> {
        writeln!(self.process.stdin.as_mut().context("no standard input")?, "{line}")?;
        let answer = self.answers.next().context("the shard has ended")??;
        ensure!(!answer.starts_with("error"), "{line}: {answer}");
        Ok(answer)
    }

    /// Asks as `torusd account add` does, but with a hash of our choice.
    pub(crate) fn add_accounts(&self, folder: &Path, names: &[String], hash: &str) -> Result<()> {
        for name in names {
            let draft = folder.join("requests").join(name);
            fs::write(&draft, format!(r#"[1,{{"add":{{"name":"{name}","password_hash":"{hash}","plevel":1}}}}]"#))?;
            fs::rename(&draft, draft.with_extension("request"))?;
        }
        let asked = Instant::now();
        for name in names {
            while fs::remove_file(folder.join("requests").join(name).with_extension("answer")).is_err() {
                ensure!(asked.elapsed() < Duration::from_mins(1), "the shard has not made the account {name}");
                thread::sleep(Duration::from_millis(10));
            }
        }
        Ok(())
    }

    pub(crate) fn metrics(&self) -> Result<Metrics> {
        let mut socket = TcpStream::connect(self.status)?;
        socket.write_all(b"GET /metrics HTTP/1.0\r\n\r\n")?;
        Ok(Metrics(io::read_to_string(socket)?))
    }

    pub(crate) fn stop(mut self) -> Result<()> {
        self.command("shutdown")?;
        ensure!(self.process.wait()?.success(), "the shard did not stop cleanly");
        Ok(())
    }
}

impl Drop for Shard {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

impl Metrics {
    pub(crate) fn resident_mib(&self) -> f64 {
        self.get("process_resident_memory_bytes") / f64::from(1 << 20)
    }

    /// Not a number if the series is absent.
    pub(crate) fn get(&self, series: &str) -> f64 {
        let value = self.0.lines().find_map(|line| line.strip_prefix(series)?.strip_prefix(' ')?.parse().ok());
        value.unwrap_or(f64::NAN)
    }
}
