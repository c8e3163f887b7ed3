//! Diagnostics, and the edits that they suggest.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::lsp::model::{View, Workspace};
use crate::lsp::wire::{Range, Units};
use crate::names::Mention;
use crate::source::Span;

/// Nobody reads further, and an editor slows down.
const MOST_IN_A_FILE: usize = 500;

/// By URI, the parameters of `publishDiagnostics` for every file that is open or has some.
pub(crate) fn diagnostics(workspace: &Workspace, units: Units) -> BTreeMap<String, Value> {
    let mut files = BTreeMap::new();
    for project in workspace.projects() {
        for all in project.analysis.diagnostics.chunk_by(|one, next| one.span.file == next.span.file) {
            let view = View { project, file: all[0].span.file, units };
            files.entry(project.uri(view.file).to_owned()).or_insert_with(|| of_file(view, all));
        }
    }
    let mut files: BTreeMap<_, _> =
        files.into_iter().map(|(uri, all)| (uri.clone(), json!({ "uri": uri, "diagnostics": all }))).collect();
    for (uri, version) in workspace.versions() {
        let params = files.entry(uri.to_owned()).or_insert_with(|| json!({ "uri": uri, "diagnostics": [] }));
        if let Some(version) = version {
            params["version"] = version.into();
        }
    }
    files
}

fn of_file(view: View<'_>, all: &[Diagnostic]) -> Vec<Value> {
    let mut all: Vec<_> = all.iter().collect();
    if all.len() > MOST_IN_A_FILE {
        all.sort_by_key(|diagnostic| diagnostic.severity() != Severity::Error);
    }
    all.into_iter().take(MOST_IN_A_FILE).map(|diagnostic| translate(view, diagnostic)).collect()
}

fn translate(view: View<'_>, diagnostic: &Diagnostic) -> Value {
    let severity = match diagnostic.severity() {
        Severity::Error => 1,
        Severity::Warning => 2,
        Severity::Note => 3,
    };
    let (own, related): (Vec<_>, Vec<_>) = diagnostic.labels.iter().partition(|(span, _)| *span == diagnostic.span);
    let question =
        suggestion(view, diagnostic).map(|(_, text)| format!("; did you mean `{text}`?")).unwrap_or_default();
    let mut lines = vec![format!("{}{question}", diagnostic.message())];
    lines.extend(own.iter().map(|(_, label)| label).filter(|label| !diagnostic.message().contains(*label)).cloned());
    lines.extend(diagnostic.help.iter().map(|help| format!("help: {help}")));
    let related = related.iter().map(|(span, label)| json!({ "location": view.location(*span), "message": label }));
    // Editors fade what has tag 1.
    let is_needless = [Code::UnusedLocal, Code::UnreachableCode].contains(&diagnostic.code);
    json!({
        "range": view.range(diagnostic.span),
        "severity": severity,
        "code": diagnostic.code(),
        "source": "torusc",
        "message": lines.join("\n"),
        "relatedInformation": related.collect::<Vec<_>>(),
        "tags": Vec::from_iter(is_needless.then_some(1)),
    })
}

/// `only` lists the kinds of action that the editor wants, if it has a wish.
pub(crate) fn quick_fixes(view: View<'_>, range: Range, only: &Value) -> Value {
    let mut actions = Vec::new();
    if only
        .as_array()
        .is_some_and(|kinds| !kinds.is_empty() && kinds.iter().all(|kind| kind != "quickfix" && kind != ""))
    {
        return actions.into();
    }
    let (start, end) = (view.at(range.start).offset, view.at(range.end).offset);
    let touches = |it: &&Diagnostic| it.span.file == view.file && it.span.start <= end && start <= it.span.end;
    for diagnostic in view.analysis().diagnostics.iter().filter(touches).take(MOST_IN_A_FILE) {
        let mut offer = |title: String, span: Span, text: &str, is_preferred: bool| {
            actions.push(json!({
                "title": title,
                "kind": "quickfix",
                "isPreferred": is_preferred,
                "diagnostics": [translate(view, diagnostic)],
                "edit": { "changes": { view.project.uri(span.file): [view.edit(span, text)] } },
            }));
        };
        if let Some((span, text)) = suggestion(view, diagnostic) {
            offer(format!("Change to `{text}`"), span, text, true);
        }
        if diagnostic.severity() == Severity::Warning && diagnostic.code != Code::UnknownAllowance {
            let (span, text) = allowance(view, diagnostic);
            offer(format!("Allow `{}` here", diagnostic.code.name()), span, &text, false);
        }
    }
    actions.into()
}

/// The compiler suggests a script's own names in lower case. An edit should spell them as they are declared.
fn suggestion<'a>(view: View<'a>, diagnostic: &'a Diagnostic) -> Option<(Span, &'a str)> {
    let (span, text) = diagnostic.suggestion.as_ref()?;
    let analysis = view.analysis();
    let is_meant = |it: &&Mention| it.name.key == text && analysis.is_declaration(it);
    let own_first = analysis
        .mentions
        .iter()
        .filter(is_meant)
        .min_by_key(|it| (it.name.span.file != span.file, it.name.span.start.abs_diff(span.start)));
    Some((*span, own_first.map_or(text, |it| analysis.sources.text(it.name.span))))
}

/// Adds to the `allow` comment on the line above, or else puts one there.
fn allowance(view: View<'_>, diagnostic: &Diagnostic) -> (Span, String) {
    let (file, name) = (view.analysis().sources.file(view.file), diagnostic.code.name());
    let line = file.line(diagnostic.span.start);
    let at = |offset| Span::new(view.file, offset..offset);
    if let Some(above) = file.line_range(line - 1)
        && let Some(names) = file.text[above.clone()].trim_start().strip_prefix("// allow(")
    {
        return (at(above.end - names.len()), format!("{name}, "));
    }
    let line = file.line_range(line).unwrap_or_default();
    let code = file.text[line.clone()].trim_start_matches([' ', '\t']);
    let indent = &file.text[line.start..line.end - code.len()];
    (at(line.start), format!("{indent}// allow({name})\n"))
}
