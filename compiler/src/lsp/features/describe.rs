//! What to say of a name. Hover, completion and signature help all show this.

use torus_stdlib::game::{Literal, POINT_FIELDS};
use torus_stdlib::{Param, Presence};
use torus_vm::{TagScope, Type, Value};

use super::words;
use crate::hir::{Fixed, Stmt};
use crate::lsp::model::{Analysis, Declaration};
use crate::names::{Meaning, Mention, library};
use crate::source::Span;
use crate::syntax;
use crate::syntax::ast::Name;

#[derive(Default)]
pub(super) struct Description {
    /// One line, in the manner of TSCP.
    pub(super) signature: String,
    /// The parts of the signature that are parameters.
    pub(super) params: Vec<String>,
    /// Markdown.
    pub(super) help: String,
}

impl Description {
    pub(super) fn new(signature: impl Into<String>, help: impl Into<String>) -> Self {
        Self { signature: signature.into(), params: Vec::new(), help: help.into() }
    }

    fn call(name: &str, params: Vec<String>, result: Option<Type>, help: impl Into<String>) -> Self {
        let result = result.filter(|ty| *ty != Type::NULL && *ty != Type::NEVER);
        let result = result.map(|ty| format!(" -> {}", type_name(ty))).unwrap_or_default();
        Self { signature: format!("{name}({}){result}", params.join(", ")), params, help: help.into() }
    }
}

/// A name that is not in the source, or not yet.
pub(super) fn imagined(word: &str, meaning: Meaning, target: Option<Span>) -> Mention {
    Mention { name: Name { key: word.to_lowercase().into(), span: Span::default() }, meaning, target }
}

pub(super) fn describe(analysis: &Analysis, mention: &Mention) -> Option<Description> {
    let (library, key, place) = (library(), &mention.name.key, mention.name.span);
    let spelt = if place.range().is_empty() { key } else { analysis.sources.text(place) };
    let typed = |head: String, ty: Option<Type>| ty.map_or(head.clone(), |ty| format!("{head}: {}", type_name(ty)));
    let comment =
        || analysis.targets(mention).map(|it| comment(analysis, it)).find(|it| !it.is_empty()).unwrap_or_default();
    Some(match mention.meaning {
        Meaning::Variable(_) => {
            Description::new(typed(format!("local {spelt}"), analysis.type_of_variable(mention)), "")
        }
        Meaning::Local(_) => Description::new(typed(format!("LOCAL.{spelt}"), analysis.type_of_variable(mention)), ""),
        Meaning::Tag(scope) => {
            let word = match scope {
                TagScope::Tag => "TAG",
                TagScope::Ctag => "CTAG",
                TagScope::Var => "VAR",
            };
            Description::new(format!("{word}.{spelt}: mixed"), paragraphs([&comment(), words::find(word)?.2]))
        }
        Meaning::Trait => {
            let own = analysis.declaration_at(place).map_or(": mixed".into(), |it| value(analysis, it));
            Description::new(format!("TRAIT.{spelt}{own}"), paragraphs([&comment(), words::TRAIT.2]))
        }
        Meaning::Function | Meaning::Method | Meaning::Definition | Meaning::Group | Meaning::Test => {
            let mut targets = analysis.targets(mention);
            let mut description = declared(analysis, targets.next()?);
            if let (Meaning::Method, others @ 1..) = (mention.meaning, targets.count()) {
                let note =
                    format!("One of {} methods of this name. The object's definition decides which runs.", others + 1);
                description.help = paragraphs([&description.help, &note]);
            }
            description
        }
        Meaning::Defname => {
            let first = analysis.targets(mention).next()?;
            Description::new(format!("{}{}", analysis.sources.text(first.name.span), value(analysis, first)), comment())
        }

        Meaning::Builtin => {
            let function = library.functions.get(key)?;
            let here = (!place.range().is_empty()).then(|| analysis.result_of_builtin(place)).flatten();
            let usual = || (function.result)(&function.params.iter().map(|param| param.ty).collect::<Vec<_>>());
            Description::call(function.name, params(function.params), Some(here.unwrap_or_else(usual)), function.help)
        }
        Meaning::Verb => {
            let verb = library.verbs.get(key)?;
            Description::call(verb.name, params(verb.params), Some(verb.result), verb.help)
        }
        Meaning::Ambient => {
            let ambient = library.ambients.get(key)?;
            Description::new(typed(ambient.name.into(), Some(ambient.ty)), ambient.help)
        }
        Meaning::Property => {
            let property = library.properties.get(key)?;
            let access = if property.accepts == Type::NEVER { "It can only be read." } else { "" };
            Description::new(typed(property.name.into(), Some(property.ty)), paragraphs([property.help, access]))
        }
        Meaning::Constant => {
            let constant = library.constants.get(key)?;
            let value = match constant.value {
                Literal::Int(number) => Value::from(number),
                Literal::Str(text) => text.into(),
            };
            Description::new(format!("{}{}", constant.name, typed_value(&value)), constant.help)
        }
        Meaning::Trigger => {
            let trigger = library.triggers.get(key)?;
            Description::new(format!("ON @{}", trigger.name), trigger.help)
        }
        Meaning::Key => {
            let key = library.keys.get(key)?;
            let own = mention.target.and_then(|span| analysis.declaration_at(span)).map(|it| value(analysis, it));
            let own = own.filter(|own| !own.is_empty()).unwrap_or_else(|| format!(": {}", type_name(key.ty)));
            let choices = if key.choices.is_empty() {
                String::new()
            } else {
                format!("One of `\"{}\"`.", key.choices.join("\"`, `\""))
            };
            Description::new(format!("{}{own}", key.name), paragraphs([key.help, &choices]))
        }
        Meaning::PointField => {
            let index = POINT_FIELDS.iter().position(|field| key == field)?;
            Description::new(format!("{key}: int"), format!("Entry {index} of a point, which is `{{x, y, z, m}}`."))
        }
    })
}

fn declared(analysis: &Analysis, declaration: &Declaration) -> Description {
    let (sources, kind) = (&analysis.sources, declaration.kind.keyword());
    let (name, help) = (sources.text(declaration.name.span), comment(analysis, declaration));
    let params = declaration.params.iter().map(|&param| match analysis.first_type(param) {
        Some(ty) => format!("{}: {}", sources.text(param), type_name(ty)),
        None => sources.text(param).to_owned(),
    });
    let result = || analysis.result(declaration.name.span);
    match (declaration.meaning, &declaration.within) {
        (Meaning::Function, _) => Description::call(name, params.collect(), result(), help),
        (Meaning::Method, Some(home)) => {
            Description::call(&format!("{}::{name}", sources.text(home.span)), params.collect(), result(), help)
        }
        _ if declaration.params.is_empty() => Description::new(format!("[{kind} {name}]"), help),
        _ => {
            let call = Description::call(name, params.collect(), None, help);
            Description { signature: format!("[{kind} {}]", call.signature), ..call }
        }
    }
}

/// What follows the name of a defname or a setting: its type, and its value or the dice for it.
fn value(analysis: &Analysis, declaration: &Declaration) -> String {
    match analysis.record.values.get(&declaration.key) {
        Some(Fixed::Constant(value)) => typed_value(value),
        Some(Fixed::Computed(body)) => {
            let ty = analysis.result(declaration.key).unwrap_or(Type::MIXED);
            let written = match analysis.program.bodies[body.0].statements.last() {
                Some(Stmt::Return(value)) if value.span != declaration.key => analysis.sources.text(value.span),
                _ => "",
            };
            let is_short = (1..=80).contains(&written.len()) && !written.contains('\n');
            format!(": {}{}", type_name(ty), if is_short { format!(" = {written}") } else { String::new() })
        }
        Some(Fixed::Unknown) | None => String::new(),
    }
}

fn typed_value(value: &Value) -> String {
    match value.as_int() {
        Some(number @ 10..) => format!(": int = {number} // 0{number:x}"),
        _ => format!(": {} = {}", value.kind(), value.excerpt()),
    }
}

/// The `//` lines just above a declaration, or else the comment that ends its line.
fn comment(analysis: &Analysis, declaration: &Declaration) -> String {
    let (file, span) = (analysis.sources.file(declaration.key.file), declaration.key);
    let line = |number| file.line_range(number).map(|range| &file.text[range]);
    let words = |line: &str| Some(line.trim().strip_prefix("//")?.trim_start_matches('/').trim().to_owned());
    let own = file.line(span.start);
    let mut lines: Vec<_> = (1..own).rev().map_while(|above| words(line(above)?)).collect();
    if lines.is_empty() {
        let rest =
            Span { start: span.end, end: file.line_range(own).map_or(0, |line| line.end as u32).max(span.end), ..span };
        let code_end = syntax::lexemes(&file.text, rest).last().map_or(rest.start, |last| last.span.end);
        lines.extend(words(analysis.sources.text(Span { start: code_end, ..rest })));
    }
    lines.retain(|line| !line.starts_with("allow("));
    lines.reverse();
    lines.join("\n")
}

fn params(params: &[Param]) -> Vec<String> {
    let mark = |presence| match presence {
        Presence::Required => "",
        Presence::Optional => "?",
        Presence::Rest => "...",
    };
    params.iter().map(|param| format!("{}{}: {}", param.name, mark(param.presence), type_name(param.ty))).collect()
}

/// A list of most kinds says less than `mixed` does, and null reads best at the end.
pub(super) fn type_name(ty: Type) -> String {
    let rest = ty.without(Type::NULL);
    match rest.kinds().count() {
        7.. => "mixed".into(),
        1.. if ty != rest => format!("{rest} or null"),
        _ => ty.to_string(),
    }
}

pub(super) fn paragraphs<const N: usize>(parts: [&str; N]) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n\n")
}
