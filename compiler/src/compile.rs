//! The passes, one after another.

use torus_vm::Program;

use crate::coverage::Coverage;
use crate::diagnostic::{self, Allowance, Diagnostic, Severity};
use crate::names::{self, Record};
use crate::syntax::ast::Block;
use crate::syntax::{self, Parsed};
use crate::types::{self, Typing};
use crate::{Sources, codegen, hir, stack};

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

/// Runs every pass.
pub fn compile(sources: &Sources, options: Options) -> Compilation {
    compile_with(sources, options, None, |_| {})
}

/// The diagnostics that [`compile`] gives, sooner.
pub fn check(sources: &Sources) -> Vec<Diagnostic> {
    stack::with_room(|| Typed::new(syntax::parse(sources), sources, None, drop).check(sources))
}

/// Finds only the mistakes that need no knowledge of other files.
pub fn check_syntax(sources: &Sources) -> Vec<Diagnostic> {
    stack::with_room(|| {
        let parsed = syntax::parse(sources);
        diagnostic::finish(parsed.diagnostics, &parsed.allowances, sources)
    })
}

/// `amend` may change the syntax tree.
pub(crate) fn compile_with(
    sources: &Sources,
    options: Options,
    coverage: Option<&mut Coverage>,
    amend: impl FnOnce(&mut Vec<Block>),
) -> Compilation {
    stack::with_room(|| {
        let mut parsed = syntax::parse(sources);
        amend(&mut parsed.blocks);
        let mut typed = Typed::new(parsed, sources, None, drop);
        let program = typed.generate(sources, options, coverage);
        Compilation { program, diagnostics: typed.take_diagnostics(sources) }
    })
}

/// Scripts whose names and types are worked out.
pub(crate) struct Typed {
    pub(crate) scripts: hir::Program,
    pub(crate) typing: Typing,
    diagnostics: Vec<Diagnostic>,
    allowances: Vec<Allowance>,
}

impl Typed {
    /// The syntax tree is large, so `dispose` gets it as soon as it has served.
    pub(crate) fn new(
        Parsed { blocks, mut diagnostics, allowances }: Parsed,
        sources: &Sources,
        record: Option<&mut Record>,
        dispose: impl FnOnce(Vec<Block>),
    ) -> Self {
        let scripts = names::resolve(&blocks, sources, &mut diagnostics, record);
        dispose(blocks);
        let typing = types::infer(&scripts);
        types::check(&scripts, &typing, &mut diagnostics);
        Self { scripts, typing, diagnostics, allowances }
    }

    /// Takes every diagnostic. Code is generated only where that could add one.
    pub(crate) fn check(&mut self, sources: &Sources) -> Vec<Diagnostic> {
        /// A body with fewer expressions and variables than this cannot run out of registers.
        const SURELY_SMALL: usize = 4096;
        if self.scripts.bodies.iter().any(|body| body.expr_count + body.var_count >= SURELY_SMALL) {
            self.generate(sources, Options::default(), None);
        }
        self.take_diagnostics(sources)
    }

    fn generate(&mut self, sources: &Sources, options: Options, coverage: Option<&mut Coverage>) -> Option<Program> {
        if self.diagnostics.iter().any(|diagnostic| diagnostic.severity() == Severity::Error) {
            return None;
        }
        let generated = codegen::generate(&self.scripts, &self.typing, sources, options, coverage);
        generated.map_err(|error| self.diagnostics.push(*error)).ok()
    }

    fn take_diagnostics(&mut self, sources: &Sources) -> Vec<Diagnostic> {
        diagnostic::finish(std::mem::take(&mut self.diagnostics), &self.allowances, sources)
    }
}
