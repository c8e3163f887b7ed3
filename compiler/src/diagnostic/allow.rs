//! Silencing a warning in place, with `// allow(name)`.

use foldhash::HashSet;

use super::{Code, Diagnostic, Severity, closest};
use crate::source::{Sources, Span};

/// One name in an `allow(...)` comment.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowance {
    pub(crate) name: Span,
    /// The comment has its line to itself, so it speaks of the next.
    pub(crate) own_line: bool,
}

/// Drops the warnings that are allowed, and warns of allowances that can silence nothing.
pub(super) fn apply(diagnostics: &mut Vec<Diagnostic>, allowances: &[Allowance], sources: &Sources) {
    let mut allowed = HashSet::default();
    for &Allowance { name, own_line } in allowances {
        match Code::named(sources.text(name)) {
            Some(code) if code.severity() != Severity::Error => {
                let line = sources.line(name);
                allowed.insert((name.file, line, code));
                allowed.insert((name.file, line + u32::from(own_line), code));
            }
            code => diagnostics.push(useless(name, sources.text(name), code)),
        }
    }
    diagnostics.retain(|Diagnostic { span, code, .. }| !allowed.contains(&(span.file, sources.line(*span), *code)));
}

fn useless(span: Span, name: &str, error: Option<Code>) -> Diagnostic {
    if error.is_some() {
        let message = format!("`{name}` is an error, and only warnings can be allowed");
        return Diagnostic::new(Code::UnknownAllowance, span, message);
    }
    let message = format!("there is no warning called `{name}`");
    let diagnostic = Diagnostic::new(Code::UnknownAllowance, span, message);
    let warnings = Code::all().filter(|code| code.severity() != Severity::Error);
    match closest(name, warnings.map(Code::name)) {
        Some(near) => diagnostic.suggest(span, near),
        None => diagnostic,
    }
}
