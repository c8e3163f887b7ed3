//! A small editor. It counts positions by itself, so that it can disagree with the server.

use std::collections::BTreeMap;
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use super::*;

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub(super) struct Editor {
    pub(super) folder: Folder,
    server: Child,
    messages: Receiver<Value>,
    last_id: i64,
    counts_bytes: bool,
    /// By name.
    buffers: BTreeMap<String, String>,
    /// The latest for each file, by name.
    pub(super) published: BTreeMap<String, Value>,
    /// All else that the server has said unasked.
    pub(super) told: Vec<Value>,
}

impl Editor {
    /// Before the handshake.
    pub(super) fn launch(folder: Folder, arguments: &str) -> Self {
        let mut command = folder.command(["lsp"].into_iter().chain(arguments.split_whitespace()));
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (mut output, (sender, messages)) = (BufReader::new(server.stdout.take().unwrap()), channel());
        std::thread::spawn(move || {
            let mut header = String::new();
            while output.read_line(&mut header).unwrap() > 0 {
                let length = header.strip_prefix("Content-Length: ").unwrap().trim_end().parse::<usize>().unwrap();
                let mut body = vec![0; "\r\n".len() + length];
                output.read_exact(&mut body).unwrap();
                _ = sender.send(serde_json::from_slice(&body).unwrap());
                header.clear();
            }
        });
        let (buffers, published, told) = Default::default();
        Self { folder, server, messages, last_id: 0, counts_bytes: false, buffers, published, told }
    }

    pub(super) fn in_folder(folder: Folder) -> Self {
        let capabilities = json!({ "textDocument": {
            "hover": { "contentFormat": ["markdown"] },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
        } });
        Self::able_to(folder, capabilities)
    }

    pub(super) fn able_to(folder: Folder, capabilities: Value) -> Self {
        let mut editor = Self::launch(folder, "--stdio");
        editor.initialise(json!({ "rootUri": editor.uri(""), "capabilities": capabilities }));
        editor
    }

    pub(super) fn without_folder(folder: Folder) -> Self {
        let mut editor = Self::launch(folder, "");
        editor.initialise(json!({ "rootUri": null, "workspaceFolders": null, "capabilities": {} }));
        editor
    }

    pub(super) fn initialise(&mut self, params: Value) {
        self.counts_bytes = self.request("initialize", params)["capabilities"]["positionEncoding"] == "utf-8";
        self.notify("initialized", json!({}));
    }

    /// As VS Code spells it, but with escapes in lower case, which the server never writes.
    pub(super) fn uri(&self, name: &str) -> String {
        if name.contains(':') {
            return name.into();
        }
        let path = self.folder.path(name).to_str().unwrap().replace('\\', "/");
        let escape = |byte: u8| match byte {
            b'/' | b'.' | b'_' | b'-' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => char::from(byte).to_string(),
            _ => format!("%{byte:02x}"),
        };
        format!("file:///{}", path.trim_start_matches('/').bytes().map(escape).collect::<String>())
    }

    pub(super) fn name(&self, uri: &str) -> String {
        let plain = |uri: &str| {
            assert!(uri.is_ascii() && !uri.contains(' '), "{uri} is not escaped");
            let mut parts = uri.split('%');
            let mut bytes = Vec::from(parts.next().unwrap());
            for part in parts {
                bytes.push(u8::from_str_radix(&part[..2], 16).unwrap());
                bytes.extend(part[2..].bytes());
            }
            String::from_utf8(bytes).unwrap()
        };
        plain(uri).strip_prefix(&plain(&self.uri(""))).unwrap_or(uri).into()
    }

    pub(super) fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub(super) fn send(&mut self, body: impl AsRef<[u8]>) {
        self.send_bytes(
            &[format!("Content-Length: {}\r\n\r\n", body.as_ref().len()).as_bytes(), body.as_ref()].concat(),
        );
    }

    pub(super) fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    /// Takes one message, and gives it if it is a response.
    pub(super) fn receive(&mut self) -> Option<Value> {
        let message = self.messages.recv_timeout(PATIENCE).expect("the server has ended, or hangs");
        assert_eq!(message["jsonrpc"], "2.0");
        match message["method"].as_str() {
            None => return Some(message),
            Some("textDocument/publishDiagnostics") => {
                self.published.insert(self.name(text(&message["params"], "uri")), message["params"].clone());
            }
            Some(_) => self.told.push(message),
        }
        None
    }

    pub(super) fn response(&mut self) -> Value {
        std::iter::repeat_with(|| self.receive()).flatten().next().unwrap()
    }

    /// The result, or the error.
    pub(super) fn attempt(&mut self, method: &str, params: Value) -> Result<Value, Value> {
        self.last_id += 1;
        self.send(json!({ "jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params }).to_string());
        let response = self.response();
        assert_eq!(response["id"], self.last_id);
        response.get("result").cloned().ok_or_else(|| response["error"].clone())
    }

    #[track_caller]
    pub(super) fn request(&mut self, method: &str, params: Value) -> Value {
        self.attempt(method, params).unwrap()
    }

    /// Its exit status and standard error, once its input has ended.
    pub(super) fn hang_up(mut self) -> (i32, String) {
        drop(self.server.stdin.take());
        self.wait()
    }

    pub(super) fn wait(mut self) -> (i32, String) {
        let mut complaint = String::new();
        self.server.stderr.take().unwrap().read_to_string(&mut complaint).unwrap();
        (self.server.wait().unwrap().code().unwrap(), complaint)
    }

    /// Opens a file with this text, or replaces its text. Gives the parameters of a request at the cursor.
    pub(super) fn write(&mut self, name: &str, marked: &str) -> Value {
        let (uri, contents) = (self.uri(name), marked.replace('‸', ""));
        self.last_id += 1;
        if self.buffers.insert(name.into(), contents.clone()).is_some() {
            let document = json!({ "uri": uri, "version": self.last_id });
            self.notify(
                "textDocument/didChange",
                json!({ "textDocument": document, "contentChanges": [{ "text": contents }] }),
            );
        } else {
            let document = json!({ "uri": uri, "languageId": "tscp", "version": self.last_id, "text": contents });
            self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        }
        self.place(name, marked.find('‸').unwrap_or(0))
    }

    pub(super) fn open_saved(&mut self, name: &str) {
        self.write(name, &self.contents(name));
    }

    pub(super) fn close(&mut self, name: &str) {
        self.buffers.remove(name);
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(name) } }));
    }

    pub(super) fn contents(&self, name: &str) -> String {
        let saved = || fs::read_to_string(self.folder.path(name)).unwrap().trim_start_matches('\u{FEFF}').to_owned();
        self.buffers.get(name).cloned().unwrap_or_else(saved)
    }

    /// The parameters of a request at the cursor in a piece of a file's text.
    #[track_caller]
    pub(super) fn at(&self, name: &str, piece: &str) -> Value {
        let start = self.contents(name).find(&piece.replace('‸', "")).expect(piece);
        self.place(name, start + piece.find('‸').unwrap_or(0))
    }

    pub(super) fn place(&self, name: &str, offset: usize) -> Value {
        let (_, [line, character]) =
            self.positions(&self.contents(name)).into_iter().find(|(at, _)| *at == offset).unwrap();
        json!({ "textDocument": { "uri": self.uri(name) }, "position": { "line": line, "character": character } })
    }

    /// Every place that a cursor can be.
    fn positions(&self, contents: &str) -> Vec<(usize, [usize; 2])> {
        let (mut line, mut character, mut all) = (0, 0, Vec::new());
        for (at, c) in contents.char_indices().chain([(contents.len(), ' ')]) {
            if c == '\n' && contents[..at].ends_with('\r') {
                continue;
            }
            all.push((at, [line, character]));
            let width = if self.counts_bytes { c.len_utf8() } else { c.len_utf16() };
            (line, character) = if c == '\n' || c == '\r' { (line + 1, 0) } else { (line, character + width) };
        }
        all
    }

    #[track_caller]
    fn bytes(&self, contents: &str, range: &Value) -> std::ops::Range<usize> {
        let all = self.positions(contents);
        let offset = |end: &str| {
            all.iter()
                .find(|(_, it)| range[end]["line"] == it[0] && range[end]["character"] == it[1])
                .unwrap_or_else(|| panic!("no {range}"))
                .0
        };
        offset("start")..offset("end")
    }

    /// As `line:text`, with lines from 1.
    pub(super) fn excerpt(&self, name: &str, range: &Value) -> String {
        let contents = self.contents(name);
        format!("{}:{}", range["start"]["line"].as_u64().unwrap() + 1, &contents[self.bytes(&contents, range)])
    }

    /// The text that edits make of a file.
    pub(super) fn edited(&self, name: &str, edits: &Value) -> String {
        let mut contents = self.contents(name);
        let mut edits: Vec<_> =
            list(edits).iter().map(|it| (self.bytes(&contents, &it["range"]), text(it, "newText"))).collect();
        edits.sort_by_key(|(range, _)| std::cmp::Reverse(range.start));
        edits.into_iter().for_each(|(range, new)| contents.replace_range(range, new));
        contents
    }

    /// Makes a workspace edit, in buffers.
    pub(super) fn apply(&mut self, edit: &Value) {
        for (uri, edits) in edit["changes"].as_object().unwrap() {
            let name = self.name(uri);
            self.write(&name, &self.edited(&name, edits));
        }
    }

    /// Waits until the server has taken in all that it was sent.
    pub(super) fn settle(&mut self) {
        self.request("workspace/symbol", json!({ "query": "?" }));
    }

    /// Every diagnostic on show, as `file:line:text code`.
    pub(super) fn problems(&mut self) -> Vec<String> {
        self.settle();
        let all =
            self.published.iter().flat_map(|(name, it)| list(&it["diagnostics"]).iter().map(move |it| (name, it)));
        all.map(|(name, it)| format!("{name}:{} {}", self.excerpt(name, &it["range"]), text(it, "code"))).collect()
    }

    /// What the user has been shown in a message.
    pub(super) fn messages(&mut self) -> String {
        self.settle();
        self.told.iter().filter_map(|it| it["params"]["message"].as_str()).collect::<Vec<_>>().join("\n")
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}
