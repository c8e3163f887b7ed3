//! Compiling what is typed at a prompt, so that its locals and blocks last.
//!
//! Blocks are kept as sources. Statements become the middle of a function that first reads each
//! local from a `VAR` and in the end writes it back, so values last as long as the machine does.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;
use torus_vm::{Context, Fault, Program, Value, View};

use crate::compile::compile_with;
use crate::source::{FileId, Form};
use crate::syntax::ast::{Block, Body, Expr, ExprKind, Stmt, StmtKind};
use crate::syntax::input::{Input, declaring_word};
use crate::{Diagnostic, Options, Severity, Sources, stack, syntax};

/// The file and the function that an entry is said to be in.
const NAME: &str = "<repl>";
/// What the frame around an entry calls its own variables.
const PREFIX: &str = "repl__";
const KEYWORDS: &str = "break continue else elseif false for function if in inherit local null return true while \
    ARGV ARRAY_CLEAR ARRAY_INSERT ARRAY_LENGTH ARRAY_PUSH ARRAY_REMOVE CTAG DEF LOCAL SELF SERV SRC TAG VAR clear";

/// All that has been entered and accepted.
#[derive(Clone, Default)]
pub(super) struct Session {
    sources: Sources,
    /// How many of the sources are files.
    files: usize,
    /// How each local is declared and then named, by its name in lower case.
    locals: BTreeMap<String, (&'static str, String)>,
    /// The names of blocks and defnames, and members such as `VAR.total`.
    names: BTreeSet<String>,
}

/// One entry, compiled with all that came before.
pub(super) struct Entry {
    pub(super) sources: Sources,
    /// Errors, and the warnings of this entry.
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) program: Option<Program>,
    /// The session that it leads to.
    next: Session,
    shows_null: bool,
}

impl Session {
    pub(super) fn new(sources: Sources) -> Self {
        let mut session = Self { files: sources.files().count(), sources, ..Self::default() };
        session.names = session.compile("").next.names;
        session
    }

    /// Whether more lines should follow these.
    pub(super) fn is_unfinished(text: &str) -> bool {
        Input::new(text).is_unfinished()
    }

    /// The words that may be completed.
    pub(super) fn words(&self) -> impl Iterator<Item = &str> {
        let locals = self.locals.values().map(|(_, name)| name);
        let library = torus_stdlib::functions().map(|function| -> &str { function.name });
        locals.chain(&self.names).map(String::as_str).chain(library).chain(KEYWORDS.split(' '))
    }

    pub(super) fn compile(&self, text: &str) -> Entry {
        let (input, mut next) = (Input::new(text), self.clone());
        let is_tag = |owner: &str| ["tag", "ctag", "var"].iter().any(|scope| owner.eq_ignore_ascii_case(scope));
        let tags = input.members().filter(|(owner, _)| is_tag(owner));
        next.names.extend(tags.map(|(owner, name)| format!("{}.{name}", owner.to_uppercase())));
        let statements = if input.is_blocks() { String::new() } else { input.terminated() };
        if input.is_blocks() {
            next.sources.add(NAME, text);
        } else {
            next.declare(&input, &statements);
        }
        let mut sources = next.sources.clone();
        let (frame, loads) = self.frame(&next);
        let typed = sources.add_file(NAME.into(), statements.as_bytes(), None, Form::Statements);
        sources.add(NAME, frame);

        let mut shows_null = false;
        let compilation = compile_with(&sources, Options::default(), None, |blocks| {
            shows_null = splice(blocks, loads);
            self.keep_latest(blocks);
            next.names.extend(blocks.iter().flat_map(|block| names_in(block, &sources)));
        });
        let new = FileId(typed.0 - u32::from(input.is_blocks()));
        let mut diagnostics = compilation.diagnostics;
        diagnostics.retain(|diagnostic| diagnostic.severity() == Severity::Error || diagnostic.span.file == new);
        Entry { sources, diagnostics, program: compilation.program, next, shows_null }
    }

    /// Runs an entry on a machine that has its program, and gives the value to show. One that fails
    /// leaves the locals as they were.
    pub(super) fn run(&mut self, entry: Entry, context: &mut Context) -> Result<Option<Value>, Fault> {
        let function = context.program().function(NAME).ok_or_else(|| Fault::new("the entry is not loaded"))?;
        let result = context.call(function, &[])?;
        // Only the frame's own `return` gives a table with this key; after any other, no local is saved.
        match result.view() {
            View::Table(table) if table.get(&PREFIX.into()).is_some() => {
                *self = entry.next;
                Ok(table.get(&"value".into()).cloned().or(entry.shows_null.then_some(Value::NULL)))
            }
            _ => Ok(Some(result)),
        }
    }

    /// Takes note of the locals that some statements leave behind.
    fn declare(&mut self, input: &Input, statements: &str) {
        for (_, name) in input.members().filter(|(owner, _)| owner.eq_ignore_ascii_case("local")) {
            self.locals.insert(format!("local__{}", name.to_lowercase()), ("", format!("LOCAL.{name}")));
        }
        let mut sources = Sources::new();
        sources.add_file(String::new(), statements.as_bytes(), None, Form::Statements);
        stack::with_room(|| {
            for statement in syntax::parse(&sources).blocks.iter_mut().filter_map(statements_of).flatten() {
                let StmtKind::Declare(ty, names) = &statement.kind else { continue };
                let declarer = declaring_word(*ty);
                for (name, _) in names {
                    self.locals.insert(name.key.to_string(), (declarer, sources.text(name.span).into()));
                }
            }
        });
    }

    /// The function around an entry, and how many of its statements come before that.
    fn frame(&self, next: &Self) -> (String, usize) {
        let mut frame = format!("[FUNCTION {PREFIX}frame]\n");
        let loads =
            self.locals.iter().map(|(key, (declarer, name))| format!("{declarer} {name} = VAR.{PREFIX}{key};\n"));
        frame.extend(loads);
        frame += &format!("local {PREFIX}value = null;\n");
        frame.extend(next.locals.iter().map(|(key, (_, name))| format!("VAR.{PREFIX}{key} = {name};\n")));
        frame += &format!("return {{\"{PREFIX}\": true, \"value\": {PREFIX}value}};\n");
        (frame, self.locals.len())
    }

    /// A block that is typed replaces any earlier one of its kind and name.
    fn keep_latest(&self, blocks: &mut Vec<Block>) {
        let identity = |block: &Block| block.name.as_ref().map(|name| ((block.kind, name.key.clone()), name.span.file));
        let latest: HashMap<_, _> = blocks.iter().filter_map(identity).collect();
        let is_replaced = |(key, file)| latest[&key] != file && latest[&key].0 as usize >= self.files;
        blocks.retain(|block| !identity(block).is_some_and(is_replaced));
    }
}

/// Moves the typed statements, which are the last block but one, into the frame, which is the last.
/// Tells whether they end with a value that is worth showing even if it is null.
fn splice(blocks: &mut Vec<Block>, loads: usize) -> bool {
    let mut typed = blocks.remove(blocks.len() - 2);
    let Some(frame) = blocks.last_mut() else { return false };
    frame.damaged |= typed.damaged;
    frame.name.iter_mut().for_each(|name| name.key = NAME.into());
    let (Some(frame), Some(typed)) = (statements_of(frame), statements_of(&mut typed)) else { return false };
    let result = take_result(typed);
    let is_call = |kind: &ExprKind| {
        use ExprKind::*;
        matches!(kind, Call(..) | MemberCall(..) | MethodCall(..) | InheritedCall(..))
    };
    let shows_null = result.as_ref().is_some_and(|result| !is_call(&result.kind));
    if let Some(result) = result
        && let Some(Stmt { kind: StmtKind::Declare(_, names), span }) = frame.get_mut(loads)
    {
        *span = result.span;
        names[0].1 = Some(result);
    }
    frame.splice(loads..loads, typed.drain(..));
    shows_null
}

/// Takes away the last statement, if it is there for its value.
fn take_result(statements: &mut Vec<Stmt>) -> Option<Expr> {
    let is_result = |statement: &mut Stmt| match &statement.kind {
        StmtKind::Expr(expr) => !matches!(expr.kind, ExprKind::Assign(..) | ExprKind::Step { .. }),
        StmtKind::Return(results) => results.len() == 1,
        _ => false,
    };
    match statements.pop_if(is_result)?.kind {
        StmtKind::Expr(expr) => Some(expr),
        StmtKind::Return(mut results) => results.pop(),
        _ => None,
    }
}

fn statements_of(block: &mut Block) -> Option<&mut Vec<Stmt>> {
    if let Body::Code(code) = &mut block.body { Some(&mut code.statements) } else { None }
}

fn names_in(block: &Block, sources: &Sources) -> Vec<String> {
    let defnames = if let Body::Defnames(settings) = &block.body { &settings[..] } else { &[] };
    let names = block.name.iter().chain(defnames.iter().map(|setting| &setting.name));
    names.map(|name| sources.text(name.span)).filter(|name| !name.starts_with(PREFIX)).map(String::from).collect()
}
