//! Reading entries, with editing, history and completion where there is a terminal.

use std::io::{self, BufRead};
use std::path::PathBuf;
use std::{env, fs};

use rustyline::completion::Completer;
use rustyline::config::{Behavior, CompletionType, Config};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{Context, Editor, Helper, highlight, hint, validate};

use super::session::Session;
use crate::cli::Failure;

const HISTORY_ENTRIES: usize = 1000;

pub(super) enum Typed {
    Entry(String),
    /// What there was when the input ended.
    Last(String),
}

pub(super) struct Prompt {
    editor: Option<Editor<Words, FileHistory>>,
    history: Option<PathBuf>,
}

impl Prompt {
    /// Without a terminal there is no prompt, and no history is read or written.
    pub(super) fn new(is_interactive: bool) -> Self {
        let open = || {
            let config = Config::builder().completion_type(CompletionType::List).behavior(Behavior::PreferTerm);
            Editor::with_config(config.max_history_size(HISTORY_ENTRIES)?.build())
        };
        let mut editor = is_interactive.then(open).and_then(Result::ok);
        let history = editor.as_ref().and_then(|_| history_file());
        if let Some((editor, history)) = editor.as_mut().zip(history.as_ref()) {
            // History is a comfort: the session goes on without it.
            _ = editor.load_history(history);
        }
        Self { editor, history }
    }

    /// Reads lines until they make a whole entry.
    pub(super) fn read(&mut self, session: &Session) -> Result<Typed, Failure> {
        if let Some(editor) = &mut self.editor {
            editor.set_helper(Some(Words(session.words().map(String::from).collect())));
        }
        let mut text = String::new();
        loop {
            match self.line(if text.is_empty() { "> " } else { ". " }) {
                Ok(line) => text += &line,
                Err(ReadlineError::Interrupted) => return Ok(Typed::Entry(String::new())),
                Err(ReadlineError::Eof) => return Ok(Typed::Last(text)),
                Err(error) => return Err(Failure::Usage(format!("cannot read standard input: {error}"))),
            }
            if text.trim_start().starts_with(':') || !Session::is_unfinished(&text) {
                self.remember(text.trim_end());
                return Ok(Typed::Entry(text));
            }
            text.push('\n');
        }
    }

    fn line(&mut self, prompt: &str) -> Result<String, ReadlineError> {
        if let Some(editor) = &mut self.editor {
            return editor.readline(prompt);
        }
        let mut line = Vec::new();
        if io::stdin().lock().read_until(b'\n', &mut line)? == 0 {
            return Err(ReadlineError::Eof);
        }
        Ok(String::from_utf8_lossy(&line).trim_end_matches(['\r', '\n']).into())
    }

    fn remember(&mut self, entry: &str) {
        let Some(editor) = &mut self.editor else { return };
        if let (Ok(true), Some(history)) = (editor.add_history_entry(entry), &self.history) {
            _ = editor.append_history(history);
        }
    }
}

fn history_file() -> Option<PathBuf> {
    let named = |variable| env::var_os(variable).map(PathBuf::from).filter(|folder| folder.is_absolute());
    let state = named("XDG_STATE_HOME").or_else(|| named("LOCALAPPDATA"));
    let folder = state.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("torus");
    fs::create_dir_all(&folder).ok().map(|()| folder.join("history"))
}

/// What Tab may complete.
struct Words(Vec<String>);

impl Completer for Words {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<String>)> {
        let is_letter = |c: char| c.is_alphanumeric() || c == '_';
        let start_of = |is_part: &dyn Fn(char) -> bool| line[..cursor].trim_end_matches(is_part).len();
        // First as in `VAR.total`, and then as in `SRC.greet`.
        let starts = [start_of(&|c| is_letter(c) || c == '.'), start_of(&is_letter)];
        let found = starts.into_iter().filter(|start| *start < cursor).map(|start| {
            let typed = line[start..cursor].to_lowercase();
            let mut words: Vec<_> = self.0.iter().filter(|it| it.to_lowercase().starts_with(&typed)).cloned().collect();
            words.sort();
            words.dedup();
            (start, words)
        });
        Ok(found.into_iter().find(|(_, words)| !words.is_empty()).unwrap_or((cursor, Vec::new())))
    }
}

impl hint::Hinter for Words {
    type Hint = String;
}

impl highlight::Highlighter for Words {}

impl validate::Validator for Words {}

impl Helper for Words {}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Sources;

    #[test]
    fn tab_completes_the_word_before_the_cursor() {
        let mut sources = Sources::new();
        sources.add("a.tscp", "[FUNCTION greetÜber]\n[DEFNAME]\ngreeting = 1;");
        let words = Words(Session::new(sources).words().map(String::from).collect());
        let history = FileHistory::new();
        let complete = |line: &str| words.complete(&format!("{line});"), line.len(), &Context::new(&history)).unwrap();
        assert_eq!(complete("\"é\" + LENGTHo"), (7, vec!["lengthOf".into()]));
        assert_eq!(complete("SRC.gree"), (4, vec!["greeting".into(), "greetÜber".into()]));
        assert_eq!(complete("print("), (6, vec![]));
    }
}
