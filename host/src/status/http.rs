//! As much of HTTP as reading takes: one GET or HEAD on each connection.

use std::io;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::{AbortHandle, spawn};
use tokio::time::{sleep, timeout};

use super::Site;

/// Beyond this the oldest is closed, so that idle ones cannot keep a health check out.
const MOST_CONNECTIONS: usize = 32;
const HEAD_BYTES: u64 = 16 << 10;
/// How long a connection may last.
const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Status(&'static str);

impl Status {
    pub(super) const OK: Self = Self("200 OK");
    const BAD_REQUEST: Self = Self("400 Bad Request");
    const FORBIDDEN: Self = Self("403 Forbidden");
    pub(super) const NOT_FOUND: Self = Self("404 Not Found");
    const READ_ONLY: Self = Self("405 Method Not Allowed");
    pub(super) const UNAVAILABLE: Self = Self("503 Service Unavailable");
}

pub(super) struct Response {
    pub(super) status: Status,
    pub(super) content_type: &'static str,
    /// What a browser may do with it, beyond nothing.
    pub(super) policy: String,
    pub(super) body: String,
}

impl Response {
    pub(super) fn of(content_type: &'static str, body: String) -> Self {
        Self { status: Status::OK, content_type, policy: String::new(), body }
    }

    pub(super) fn text(status: Status, line: &str) -> Self {
        Self { status, ..Self::of("text/plain; charset=utf-8", format!("{line}\n")) }
    }

    fn head(&self) -> String {
        format!(
            "HTTP/1.1 {}\r\nContent-Type: {}\r\nContent-Length: {}\r\nAllow: GET, HEAD\r\nCache-Control: no-store\r\n\
             Content-Security-Policy: default-src 'none'{}\r\nX-Content-Type-Options: nosniff\r\n\
             Connection: close\r\n\r\n",
            self.status.0,
            self.content_type,
            self.body.len(),
            self.policy,
        )
    }
}

pub(super) async fn accept(listener: std::net::TcpListener, site: Arc<Site>) -> io::Result<()> {
    let is_private = listener.local_addr()?.ip().is_loopback();
    let listener = TcpListener::from_std(listener)?;
    let mut open: Vec<AbortHandle> = Vec::new();
    loop {
        let Ok((socket, _)) = listener.accept().await else {
            // Trying again at once would spin while there are no file descriptors.
            sleep(Duration::from_millis(50)).await;
            continue;
        };
        open.retain(|connection| !connection.is_finished());
        if open.len() == MOST_CONNECTIONS {
            open.remove(0).abort();
        }
        open.push(spawn(timeout(PATIENCE, converse(socket, site.clone(), is_private))).abort_handle());
        // The one that was ended gives up its descriptor before another is taken.
        tokio::task::yield_now().await;
    }
}

async fn converse(mut socket: TcpStream, site: Arc<Site>, is_private: bool) -> io::Result<()> {
    let mut head = Vec::new();
    let mut reader = BufReader::new((&mut socket).take(HEAD_BYTES));
    while !is_whole(&head) && reader.read_until(b'\n', &mut head).await? > 0 {}
    let head = String::from_utf8_lossy(&head);

    let response = match path_in(&head, is_private) {
        Ok(path) => site.respond(path).await,
        Err(refusal) => refusal,
    };
    let body = if head.starts_with("HEAD ") { "" } else { &response.body };
    socket.write_all((response.head() + body).as_bytes()).await?;
    // Closing with bytes unread would reset the connection, and the answer could be lost.
    socket.shutdown().await?;
    tokio::io::copy(&mut socket.take(64 * HEAD_BYTES), &mut tokio::io::sink()).await.map(drop)
}

fn is_whole(head: &[u8]) -> bool {
    head.ends_with(b"\n\r\n") || head.ends_with(b"\n\n")
}

fn path_in(head: &str, is_private: bool) -> Result<&str, Response> {
    let mut lines = head.lines();
    let words = Vec::from_iter(lines.next().unwrap_or_default().split(' '));
    let (&[method, target, "HTTP/1.0" | "HTTP/1.1"], true) = (&words[..], is_whole(head.as_bytes())) else {
        return Err(Response::text(Status::BAD_REQUEST, "that is no HTTP request, or it is too long"));
    };
    if !matches!(method, "GET" | "HEAD") {
        return Err(Response::text(Status::READ_ONLY, "nothing can be changed here"));
    }
    let mut hosts = lines.filter_map(|line| line.split_once(':')).filter(|(name, _)| name.eq_ignore_ascii_case("host"));
    if is_private && !hosts.all(|(_, host)| is_direct(host.trim())) {
        return Err(Response::text(Status::FORBIDDEN, "ask for localhost or an IP address; a proxy must set Host so"));
    }
    Ok(target.split('?').next().unwrap_or_default())
}

/// Any web site can point its own name at loopback, and then read the answers through the
/// operator's browser. It cannot have one of these names.
fn is_direct(host: &str) -> bool {
    let name = match host.strip_prefix('[') {
        Some(rest) => rest.split(']').next(),
        None => host.split(':').next(),
    };
    name.is_some_and(|name| name.eq_ignore_ascii_case("localhost") || name.parse::<IpAddr>().is_ok())
}
