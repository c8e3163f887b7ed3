//! Which lines of some scripts have run.

use std::collections::BTreeMap;
use std::fmt::Write;

use torus_vm::probes;

use crate::compile::compile_with;
use crate::source::{FileId, Span};
use crate::{Compilation, Options, Sources};

/// The counters of a program, each for one function or statement however often that is compiled.
#[derive(Debug, Default)]
pub struct Coverage {
    counters: BTreeMap<Span, usize>,
    functions: BTreeMap<Span, String>,
    counts: Vec<u64>,
}

impl Coverage {
    /// Compiles a program that counts what it runs.
    pub fn compile(&mut self, sources: &Sources) -> Compilation {
        *self = Self::default();
        let compilation = compile_with(sources, Options::default(), Some(self), |_| {});
        self.counts = vec![0; self.counters.len()];
        compilation
    }

    /// Adds what that program runs on this thread during `work`.
    pub fn measure<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let (result, counts) = probes::count(self.counts.len(), work);
        self.counts.iter_mut().zip(counts).for_each(|(total, count)| *total += count);
        result
    }

    /// How many lines have run, and how many could.
    pub fn lines(&self, sources: &Sources) -> (usize, usize) {
        let counts: Vec<_> = sources.files().flat_map(|(id, _)| self.lines_of(id, sources).into_values()).collect();
        (ran(&counts), counts.len())
    }

    /// As a tracefile of lcov.
    pub fn lcov(&self, sources: &Sources) -> String {
        let mut text = String::new();
        for (id, file) in sources.files() {
            let lines = self.lines_of(id, sources);
            if lines.is_empty() {
                continue;
            }
            _ = writeln!(text, "TN:\nSF:{}", file.path);
            let (mut calls, mut namesakes) = (Vec::new(), BTreeMap::new());
            for (span, name) in self.functions.range(whole(id)) {
                // lcov tells functions apart by their names alone.
                let name = match *namesakes.entry(name).and_modify(|seen| *seen += 1).or_insert(1) {
                    1 => name.clone(),
                    nth => format!("{name} #{nth}"),
                };
                _ = writeln!(text, "FN:{},{name}", sources.line(*span));
                calls.push((name, self.counts[self.counters[span]]));
            }
            text.extend(calls.iter().map(|(name, count)| format!("FNDA:{count},{name}\n")));
            _ = writeln!(text, "FNF:{}\nFNH:{}", calls.len(), ran(calls.iter().map(|(_, count)| count)));
            text.extend(lines.iter().map(|(line, count)| format!("DA:{line},{count}\n")));
            _ = writeln!(text, "LF:{}\nLH:{}\nend_of_record", lines.len(), ran(lines.values()));
        }
        text
    }

    /// A line has run as often as the busiest statement that starts on it.
    fn lines_of(&self, file: FileId, sources: &Sources) -> BTreeMap<u32, u64> {
        let mut lines = BTreeMap::new();
        for (span, &counter) in self.counters.range(whole(file)) {
            let most = lines.entry(sources.line(*span)).or_default();
            *most = self.counts[counter].max(*most);
        }
        lines
    }

    pub(crate) fn function(&mut self, span: Span, name: &str) -> usize {
        self.functions.entry(span).or_insert_with(|| name.into());
        self.statement(span)
    }

    pub(crate) fn statement(&mut self, span: Span) -> usize {
        let next = self.counters.len();
        *self.counters.entry(span).or_insert(next)
    }
}

fn whole(file: FileId) -> std::ops::Range<Span> {
    Span::new(file, 0..0)..Span::new(FileId(file.0 + 1), 0..0)
}

fn ran<'a>(counts: impl IntoIterator<Item = &'a u64>) -> usize {
    counts.into_iter().filter(|count| **count > 0).count()
}
