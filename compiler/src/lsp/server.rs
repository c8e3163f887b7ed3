//! The life of a session: its handshake, and the way from each message to what handles it.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::panic::{self, AssertUnwindSafe};
use std::time::Duration;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde::Deserialize;
use serde_json::{Value, json};

use super::features::{self, Client};
use super::model::Workspace;
use super::wire::{self, Inbox, Incoming, Refusal, params};
use crate::Encoding;

/// The scripts are checked when typing pauses for this long, or when a request needs them.
const PAUSE: Duration = Duration::from_millis(40);

/// The protocol's `MessageType`.
const ERROR: u8 = 1;
const WARNING: u8 = 2;

pub(super) fn run(mut inbox: Inbox, output: &mut impl Write, encoding: Option<Encoding>) -> io::Result<()> {
    let mut server = Server {
        phase: Phase::Unborn,
        client: Client::new(&Value::Null),
        workspace: Workspace::new(encoding),
        published: BTreeMap::new(),
        outbox: Vec::new(),
    };
    loop {
        if server.phase == Phase::Serving && server.workspace.is_stale() && inbox.stays_empty_for(PAUSE) {
            server.unasked("checking the scripts", Server::refresh);
        } else {
            match inbox.next()? {
                None => break,
                Some(Incoming::Malformed(id, refusal)) => wire::refuse_unread(&id, &refusal, output)?,
                Some(Incoming::Message(Message::Response(_))) => {}
                Some(Incoming::Message(Message::Notification(note))) if note.method == "exit" => break,
                Some(Incoming::Message(Message::Notification(note))) => {
                    server.unasked(&note.method, |server| server.notified(&note.method, &note.params));
                }
                Some(Incoming::Message(Message::Request(request))) => {
                    let is_cancelled = inbox.has_cancelled(&request.id);
                    server.respond(request, is_cancelled);
                }
            }
        }
        server.outbox.drain(..).try_for_each(|message| message.write(output))?;
    }
    match server.phase {
        Phase::ShutDown => Ok(()),
        _ => Err(io::Error::other("the editor left without asking for `shutdown`")),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Unborn,
    Serving,
    ShutDown,
}

struct Server {
    phase: Phase,
    client: Client,
    workspace: Workspace,
    /// By URI, the diagnostics that the editor is showing.
    published: BTreeMap<String, Value>,
    outbox: Vec<Message>,
}

impl Server {
    fn respond(&mut self, Request { id, method, params }: Request, is_cancelled: bool) {
        let outcome = match (self.phase, method.as_str()) {
            (Phase::Unborn, "initialize") => Ok(self.initialise(&params)),
            (Phase::Unborn, _) => Err(Refusal::new(ErrorCode::ServerNotInitialized, "`initialize` must come first")),
            (Phase::ShutDown, _) => Err(Refusal::new(ErrorCode::InvalidRequest, "only `exit` may follow `shutdown`")),
            (_, "initialize") => Err(Refusal::new(ErrorCode::InvalidRequest, "`initialize` may come only once")),
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            _ if is_cancelled => Err(Refusal::new(ErrorCode::RequestCanceled, "the request was cancelled")),
            _ => self.guarded(|server| server.answer(&method, &params)),
        };
        self.outbox.push(Message::Response(match outcome {
            Ok(result) => Response::new_ok(id, result),
            Err(Refusal { code, message }) => Response::new_err(id, code as i32, message),
        }));
    }

    fn initialise(&mut self, params: &Value) -> Value {
        self.phase = Phase::Serving;
        self.client = Client::new(&params["capabilities"]);
        let folders = params["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        for uri in folders.chain([&params["rootUri"]]).filter_map(Value::as_str) {
            self.workspace.add_folder(uri);
        }
        json!({
            "serverInfo": { "name": "torusc", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "positionEncoding": self.client.units.name(),
                "textDocumentSync": { "openClose": true, "change": 2, "save": true },
                "completionProvider": { "triggerCharacters": [".", "@", "[", ">", ":"] },
                "signatureHelpProvider": { "triggerCharacters": ["(", ","] },
                "hoverProvider": true,
                "definitionProvider": true,
                "referencesProvider": true,
                "documentHighlightProvider": true,
                "renameProvider": if self.client.prepares_renames { json!({ "prepareProvider": true }) } else { json!(true) },
                "documentSymbolProvider": true,
                "workspaceSymbolProvider": true,
                "documentFormattingProvider": true,
                "codeActionProvider": true,
                "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
            },
        })
    }

    fn answer(&mut self, method: &str, params: &Value) -> Result<Value, Refusal> {
        if matches!(method, "textDocument/references" | "textDocument/rename") {
            // Not every editor tells of the files that change behind its back.
            self.workspace.forget_disk();
        }
        self.refresh()?;
        let (workspace, client) = (&self.workspace, &self.client);
        if method == "workspace/symbol" {
            return Ok(features::workspace_symbols(workspace, client.units, &read::<params::Query>(params)?.query));
        }
        let uri = || read::<params::InDocument>(params).map(|params| params.text_document.uri);
        let not_open = || Refusal::because("this file is not open");
        let document = || workspace.view(&uri()?, client.units).ok_or_else(not_open);
        let cursor = || {
            let (position, view) = (read::<params::AtPosition>(params)?.position, document()?);
            Ok::<_, Refusal>(view.at(position))
        };
        Ok(match method {
            "textDocument/completion" => features::complete(cursor()?, &params["context"]["triggerCharacter"]),
            "textDocument/signatureHelp" => features::signature_help(cursor()?),
            "textDocument/hover" => features::hover(cursor()?, client),
            "textDocument/definition" => features::definition(cursor()?),
            "textDocument/references" => {
                features::references(cursor()?, params["context"]["includeDeclaration"] != false)
            }
            "textDocument/documentHighlight" => features::highlights(cursor()?),
            "textDocument/prepareRename" => features::prepare_rename(cursor()?)?,
            "textDocument/rename" => {
                let (edit, caution) = features::rename(cursor()?, &read::<params::Rename>(params)?.new_name)?;
                caution.into_iter().for_each(|caution| self.tell("window/showMessage", WARNING, &caution));
                edit
            }
            "textDocument/documentSymbol" => features::document_symbols(document()?, client),
            "textDocument/codeAction" => {
                features::quick_fixes(document()?, read::<params::InRange>(params)?.range, &params["context"]["only"])
            }
            "textDocument/formatting" => features::format(workspace.text(&uri()?).ok_or_else(not_open)?, client.units),
            _ => return Err(Refusal::new(ErrorCode::MethodNotFound, format!("there is no method `{method}`"))),
        })
    }

    fn notified(&mut self, method: &str, params: &Value) -> Result<(), Refusal> {
        let units = self.client.units;
        match method {
            _ if self.phase != Phase::Serving => {}
            "initialized" if self.client.watches_files => {
                let globs = ["**/*.[tT][sS][cC][pP]", "**/torus.toml"].map(|glob| json!({ "globPattern": glob }));
                // Removing or moving a folder is told of the folder alone. 5 is creation and deletion.
                let watchers = [&globs[..], &[json!({ "globPattern": "**/scripts/**", "kind": 5 })]].concat();
                let method = "workspace/didChangeWatchedFiles";
                let watch = json!({ "id": method, "method": method, "registerOptions": { "watchers": watchers } });
                let request =
                    Request::new(0.into(), "client/registerCapability".into(), json!({ "registrations": [watch] }));
                self.outbox.push(request.into());
            }
            "textDocument/didOpen" => self.workspace.open(read::<params::Opened>(params)?.text_document),
            "textDocument/didChange" => self.workspace.change(read(params)?, units),
            "textDocument/didClose" => self.workspace.close(&read::<params::InDocument>(params)?.text_document.uri),
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => self.workspace.forget_disk(),
            "workspace/didChangeWorkspaceFolders" => {
                let folders = read::<params::FoldersChanged>(params)?.event;
                folders.removed.iter().for_each(|folder| self.workspace.remove_folder(&folder.uri));
                folders.added.iter().for_each(|folder| self.workspace.add_folder(&folder.uri));
            }
            _ => {}
        }
        Ok(())
    }

    /// Checks what has changed, and sends the diagnostics that differ from those on show.
    fn refresh(&mut self) -> Result<(), Refusal> {
        if !self.workspace.is_stale() {
            return Ok(());
        }
        for trouble in self.workspace.refresh() {
            self.tell("window/showMessage", WARNING, &trouble);
        }
        let current = features::diagnostics(&self.workspace, self.client.units);
        let gone = self.published.keys().filter(|uri| !current.contains_key(*uri));
        let gone = gone.map(|uri| json!({ "uri": uri, "diagnostics": [] }));
        let changed =
            current.iter().filter(|(uri, now)| self.published.get(*uri) != Some(now)).map(|(_, now)| now.clone());
        for params in gone.chain(changed) {
            self.outbox.push(Notification::new("textDocument/publishDiagnostics".into(), params).into());
        }
        self.published = current;
        Ok(())
    }

    /// Does work that has no response to carry its failure.
    fn unasked(&mut self, what: &str, work: impl FnOnce(&mut Self) -> Result<(), Refusal>) {
        if let Err(refusal) = self.guarded(work) {
            self.tell("window/logMessage", ERROR, &format!("{what}: {}", refusal.message));
        }
    }

    /// A bug in one feature must not end the session.
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, Refusal>) -> Result<T, Refusal> {
        panic::catch_unwind(AssertUnwindSafe(|| work(self))).unwrap_or_else(|_| {
            Err(Refusal::new(ErrorCode::InternalError, "this is a bug in torusc; its standard error says where"))
        })
    }

    fn tell(&mut self, method: &str, kind: u8, message: &str) {
        self.outbox.push(Notification::new(method.into(), json!({ "type": kind, "message": message })).into());
    }
}

fn read<'a, T: Deserialize<'a>>(params: &'a Value) -> Result<T, Refusal> {
    T::deserialize(params).map_err(|error| Refusal::new(ErrorCode::InvalidParams, format!("wrong parameters: {error}")))
}
