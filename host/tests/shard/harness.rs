//! A `torusd` process in a temporary folder.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use tempfile::TempDir;
use torus_client::{Client, Dialect};

pub(crate) const PASSWORD: &str = "secret";

/// Answers whatever a player says with `you said TEXT`.
pub(crate) const ECHO: &str = r#"[EVENTS e_echo]
applies = "players";
ON @Speech { sysmessage("you said " + ARGS); }
"#;

/// Only a test that fails ever waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub(crate) struct Shard {
    running: Option<Process>,
    folder: TempDir,
    /// The lines that have been read so far, of every run.
    pub(crate) log: Vec<String>,
}

struct Process {
    child: Child,
    lines: Receiver<String>,
    /// From the console.
    answers: Receiver<String>,
    address: Option<SocketAddr>,
}

impl Shard {
    /// A running shard whose one script, `scripts/main.tscp`, is `script`.
    pub(crate) fn start(script: &str) -> Self {
        Self::start_with("", script)
    }

    pub(crate) fn start_with(config: &str, script: &str) -> Self {
        let mut shard = Self::prepare(config, script);
        shard.run(&[]);
        shard
    }

    /// A shard that is not yet running.
    pub(crate) fn prepare(config: &str, script: &str) -> Self {
        let shard = Self::empty();
        shard.write("torus.toml", config);
        shard.write("scripts/main.tscp", script);
        shard
    }

    pub(crate) fn empty() -> Self {
        Self { running: None, folder: tempfile::tempdir().unwrap(), log: Vec::new() }
    }

    pub(crate) fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    /// `torusd` in the shard's folder, which is therefore `.`.
    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_torusd"));
        command.args(arguments).current_dir(self.folder.path()).stdin(Stdio::null());
        command
    }

    /// Runs `torusd` to its end. Gives its output, or its errors if it fails.
    pub(crate) fn torusd(&self, arguments: &str) -> Result<String, String> {
        let output = self.command(&Vec::from_iter(arguments.split(' '))).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        if output.status.success() { Ok(text(output.stdout)) } else { Err(text(output.stderr)) }
    }

    /// Starts the shard on a free port, and waits until it listens.
    pub(crate) fn run(&mut self, options: &[&str]) {
        let mut command = self.command(&["run", ".", "--listen", "127.0.0.1:0"]);
        self.launch(command.args(options).stdin(Stdio::piped()));
    }

    /// As [`Self::run`], under a limit such as `-n 64`.
    #[cfg(unix)]
    pub(crate) fn run_within(&mut self, limit: &str) {
        let script = format!("ulimit {limit} && exec \"$0\" run . --listen 127.0.0.1:0");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_torusd")]).current_dir(self.folder.path());
        self.launch(shell.stdin(Stdio::piped()));
    }

    /// As [`Self::run`], with a command that ends up running `torusd`.
    pub(crate) fn launch(&mut self, command: &mut Command) {
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (lines, answers) = (lines_of(child.stderr.take().unwrap()), lines_of(child.stdout.take().unwrap()));
        self.running = Some(Process { child, lines, answers, address: None });
        let line = self.wait_for_log("listening on ");
        self.process().address = line.trim_end_matches("\"}").rsplit(' ').next().unwrap().parse().ok();
    }

    /// Types at the console.
    pub(crate) fn type_in(&mut self, text: impl AsRef<[u8]>) {
        self.process().child.stdin.as_mut().unwrap().write_all(text.as_ref()).unwrap();
    }

    /// Gives the console a command, and returns all of its answer.
    pub(crate) fn console(&mut self, line: &str) -> String {
        self.type_in(format!("{line}\nthe_end\n"));
        let answers = std::iter::repeat_with(|| self.process().answers.recv_timeout(PATIENCE).unwrap());
        Vec::from_iter(answers.take_while(|answer| !answer.contains("`the_end`"))).join("\n")
    }

    pub(crate) fn status_address(&self) -> SocketAddr {
        let address = self.log.iter().rev().find_map(|line| line.split_once("http://")?.1.split('/').next());
        address.expect("the log names the status page").parse().unwrap()
    }

    /// Sends the status listener any text, and returns the code and the body of its answer.
    pub(crate) fn request(&self, request: &str) -> (u16, String) {
        let mut socket = TcpStream::connect(self.status_address()).unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        socket.write_all(request.as_bytes()).unwrap();
        let answer = std::io::read_to_string(socket).unwrap();
        (answer[9..12].parse().unwrap(), answer.split_once("\r\n\r\n").unwrap().1.into())
    }

    pub(crate) fn get(&self, path: &str) -> (u16, String) {
        self.request(&format!("GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n"))
    }

    /// The value of a series under `/metrics`.
    #[track_caller]
    pub(crate) fn metric(&self, series: &str) -> f64 {
        let (_, metrics) = self.get("/metrics");
        let value = metrics.lines().find_map(|line| line.strip_prefix(series)?.strip_prefix(' '));
        value.unwrap_or_else(|| panic!("{series} is not in {metrics}")).parse().unwrap()
    }

    /// Ends the shard as `kill -9` does.
    pub(crate) fn kill(&mut self) {
        self.process().child.kill().unwrap();
        self.wait_for_exit();
    }

    /// Sends a signal, such as `TERM`, and waits for the shard to end.
    #[cfg(unix)]
    pub(crate) fn signal(&mut self, name: &str) -> ExitStatus {
        let kill = format!("kill -s {name} {}", self.process_id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        self.wait_for_exit()
    }

    #[cfg(unix)]
    pub(crate) fn process_id(&mut self) -> u32 {
        self.process().child.id()
    }

    pub(crate) fn wait_for_exit(&mut self) -> ExitStatus {
        let mut process = self.running.take().unwrap();
        self.log.extend(std::iter::from_fn(|| process.lines.recv_timeout(PATIENCE).ok()));
        process.child.wait().unwrap()
    }

    /// As [`Self::wait_for_log`], for a line that may have been read already.
    #[track_caller]
    pub(crate) fn find_in_log(&mut self, text: &str) -> String {
        self.log.iter().find(|line| line.contains(text)).cloned().unwrap_or_else(|| self.wait_for_log(text))
    }

    /// Reads the log on to the next line that contains `text`.
    #[track_caller]
    pub(crate) fn wait_for_log(&mut self, text: &str) -> String {
        loop {
            let Ok(line) = self.process().lines.recv_timeout(PATIENCE) else { panic!("the log lacks {text:?}") };
            self.log.push(line.clone());
            if line.contains(text) {
                return line;
            }
        }
    }

    pub(crate) fn address(&self) -> SocketAddr {
        self.running.as_ref().and_then(|process| process.address).expect("the shard is running")
    }

    pub(crate) fn log_in(&self, account: &str, password: &str) -> torus_client::Result<Client> {
        Client::log_in(self.address(), Dialect::default(), account, password)
    }

    /// A client in the world, whose account and character are both called `name`.
    pub(crate) fn player(&self, name: &str) -> Client {
        self.player_with(Dialect::default(), name)
    }

    pub(crate) fn player_with(&self, dialect: Dialect, name: &str) -> Client {
        let mut client = Client::log_in(self.address(), dialect, name, PASSWORD).unwrap();
        client.play(name).unwrap();
        client
    }

    fn process(&mut self) -> &mut Process {
        self.running.as_mut().expect("the shard is running")
    }
}

fn lines_of(output: impl Read + Send + 'static) -> Receiver<String> {
    let (sender, lines) = mpsc::channel();
    let mut output = BufReader::new(output).lines().map_while(Result::ok);
    std::thread::spawn(move || output.try_for_each(|line| sender.send(line)));
    lines
}

/// Waits for something that nothing announces.
#[track_caller]
pub(crate) fn eventually(mut holds: impl FnMut() -> bool) {
    const PAUSE: Duration = Duration::from_millis(20);
    for _ in 0..PATIENCE.div_duration_f64(PAUSE) as u32 {
        if holds() {
            return;
        }
        std::thread::sleep(PAUSE);
    }
    panic!("it never came to hold");
}

/// The test runner shows the log if the test fails.
impl Drop for Shard {
    fn drop(&mut self) {
        if let Some(mut process) = self.running.take() {
            _ = process.child.kill();
            _ = process.child.wait();
            self.log.extend(process.lines);
        }
        println!("{}", self.log.join("\n"));
    }
}

/// Checks that a client of a shard with [`ECHO`] is still served.
#[track_caller]
pub(crate) fn assert_served(client: &mut Client) {
    client.say("still here").unwrap();
    assert_eq!(client.hear("you said still").unwrap().text, "you said still here");
}

#[track_caller]
pub(crate) fn assert_closed(mut socket: TcpStream) {
    socket.set_read_timeout(Some(PATIENCE)).unwrap();
    assert_eq!(socket.read(&mut [0]).unwrap(), 0);
}

/// The reason that a login was refused with.
#[track_caller]
pub(crate) fn refusal<T: std::fmt::Debug>(outcome: torus_client::Result<T>) -> u8 {
    match outcome {
        Err(torus_client::Error::Refused(reason)) => reason,
        other => panic!("not refused: {other:?}"),
    }
}

#[track_caller]
pub(crate) fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in {text:?}");
}
