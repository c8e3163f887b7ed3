//! The passes, one after another.

use torus_vm::Program;

use crate::coverage::Coverage;
use crate::diagnostic::{self, Diagnostic, Severity};
use crate::syntax::ast::Block;
use crate::{Sources, codegen, hir, names, stack, syntax, types};

/// How to compile.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// Without it every operand is `mixed` and nothing is folded: the same program, for tests to
    /// compare with.
    pub optimise: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { optimise: true }
    }
}

/// What came of compiling.
#[derive(Debug)]
pub struct Compilation {
    /// Present unless a diagnostic is an error.
    pub program: Option<Program>,
    /// In reading order.
    pub diagnostics: Vec<Diagnostic>,
}

pub fn compile(sources: &Sources, options: Options) -> Compilation {
    compile_with(sources, options, None, |_| {})
}

/// The diagnostics that [`compile`] gives, sooner.
pub fn check(sources: &Sources) -> Vec<Diagnostic> {
    /// A body with fewer expressions and variables than this cannot run out of registers.
    const SURELY_SMALL: usize = 4096;
    let may_be_too_large = |body: &hir::Body| body.expr_count + body.var_count >= SURELY_SMALL;
    let needs_code = |scripts: &hir::Program| scripts.bodies.iter().any(may_be_too_large);
    run_passes(sources, Options::default(), None, |_| {}, needs_code).diagnostics
}

/// `amend` may change the syntax tree.
pub(crate) fn compile_with(
    sources: &Sources,
    options: Options,
    coverage: Option<&mut Coverage>,
    amend: impl FnOnce(&mut Vec<Block>),
) -> Compilation {
    run_passes(sources, options, coverage, amend, |_| true)
}

fn run_passes(
    sources: &Sources,
    options: Options,
    coverage: Option<&mut Coverage>,
    amend: impl FnOnce(&mut Vec<Block>),
    needs_code: impl FnOnce(&hir::Program) -> bool,
) -> Compilation {
    stack::with_room(|| {
        let syntax::Parsed { mut blocks, mut diagnostics, allowances } = syntax::parse(sources);
        amend(&mut blocks);
        let scripts = names::resolve(&blocks, sources, &mut diagnostics, None);
        drop(blocks);
        let typing = types::infer(&scripts);
        types::check(&scripts, &typing, &mut diagnostics);
        let mut program = None;
        if diagnostics.iter().all(|diagnostic| diagnostic.severity() != Severity::Error) && needs_code(&scripts) {
            let generated = codegen::generate(&scripts, &typing, sources, options, coverage);
            program = generated.map_err(|error| diagnostics.push(*error)).ok();
        }
        Compilation { program, diagnostics: diagnostic::finish(diagnostics, &allowances, sources) }
    })
}

/// Finds only the mistakes that need no knowledge of other files.
pub fn check_syntax(sources: &Sources) -> Vec<Diagnostic> {
    stack::with_room(|| {
        let parsed = syntax::parse(sources);
        diagnostic::finish(parsed.diagnostics, &parsed.allowances, sources)
    })
}
