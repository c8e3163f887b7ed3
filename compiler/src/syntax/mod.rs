//! From text to a syntax tree.
//!
//! `outline` cuts each file into blocks. Each block then passes through `lexer`, `roles` (which
//! settles what ambiguous tokens mean) and `grammar`; `explain` and `sphere` word its failures.

pub(crate) mod ast;
mod batch;
mod braces;
mod cursor;
mod explain;
mod format;
mod grammar;
mod header;
pub(crate) mod input;
mod lexer;
mod literal;
mod lookahead;
mod nesting;
mod outline;
mod roles;
mod sphere;
#[cfg(test)]
mod tests;
mod token;

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

pub(crate) use cursor::{comment_around, integer, lexemes, tokens_until};
pub use format::format_script;
pub(crate) use outline::{Section, is_blank, is_word_char, resources, sections};
pub(crate) use sphere::unfilled_string;
pub(crate) use token::{Lexeme, TYPES, Token, type_named};

use crate::diagnostic::{Allowance, Diagnostic};
use crate::source::{Form, Sources};

/// How much text a thread takes at a time: enough to repay building a grammar, and little enough
/// for its tokens to stay in the cache.
const BATCH_BYTES: usize = 64 << 10;

/// All that the scripts say, in the order of their files.
#[derive(Debug, Default)]
pub(crate) struct Parsed {
    pub(crate) blocks: Vec<ast::Block>,
    /// With those of decoding and loading the files. They have yet to pass `diagnostic::finish`.
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) allowances: Vec<Allowance>,
}

/// Parses every file. The result does not depend on how many threads share the work.
pub(crate) fn parse(sources: &Sources) -> Parsed {
    let mut sections = Vec::new();
    for (id, file) in sources.files() {
        match file.form {
            Form::Script => sections.append(&mut outline::sections(id, &file.text)),
            Form::Expression | Form::Statements => sections.push(Section::headless(id, &file.text)),
        }
    }
    let batches = batches(&sections);
    let results: Vec<_> = batches.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let work = || {
        while let at = next.fetch_add(1, Ordering::Relaxed)
            && let Some(batch) = batches.get(at)
        {
            results[at].get_or_init(|| batch::parse(sources, batch));
        }
    };
    thread::scope(|scope| {
        if batches.len() > 1 {
            for _ in 1..thread::available_parallelism().map_or(1, usize::from).min(batches.len()) {
                // Where no thread can be had, this one does all the work.
                let _ = thread::Builder::new().spawn_scoped(scope, work);
            }
        }
        work();
    });
    let mut all = Parsed { diagnostics: sources.problems().to_vec(), ..Parsed::default() };
    for mut parsed in results.into_iter().filter_map(OnceLock::into_inner) {
        all.blocks.append(&mut parsed.blocks);
        all.diagnostics.append(&mut parsed.diagnostics);
        all.allowances.append(&mut parsed.allowances);
    }
    all
}

fn batches(sections: &[Section]) -> Vec<&[Section]> {
    let mut bytes = 0;
    let fills_batch = |section: &Section| {
        bytes += section.header.to(section.body).range().len();
        bytes >= BATCH_BYTES && std::mem::take(&mut bytes) > 0
    };
    sections.split_inclusive(fills_batch).collect()
}
