//! What a code means, at length.

use super::{Code, Format, Severity, closest, render};
use crate::{Options, Sources, compile};

/// The meaning of the code with this number or name, and what the compiler says of its example.
pub(crate) fn explain(word: &str, format: Format) -> Result<String, String> {
    let code = Code::named(word.trim_matches(['[', ']'])).ok_or_else(|| unknown(word))?;
    let mut text = format!("{} {} ({})\n\n", code.number(), code.name(), code.severity());
    text.extend(code.explanation().flat_map(|line| [line, "\n"]));
    if let Some(example) = code.example() {
        text += "\nFor example:\n\n";
        text.extend(example.lines().map(|line| format!("    {line}").trim_end().to_owned() + "\n"));
        let mut sources = Sources::new();
        sources.add("example.tscp", example);
        let mut diagnostics = compile(&sources, Options::default()).diagnostics;
        diagnostics.retain(|diagnostic| diagnostic.code == code);
        let mut shown = Vec::new();
        if !diagnostics.is_empty() && render(&diagnostics, &sources, format, &mut shown).is_ok() {
            text.extend(["\n", String::from_utf8_lossy(&shown).trim_end(), "\n"]);
        }
    }
    if code.severity() != Severity::Error {
        text += &format!("\nWhere it is meant, write `// allow({})` on the line, or alone above it.\n", code.name());
    }
    Ok(text)
}

/// The number and the name of every code.
pub(crate) fn list_codes() -> impl Iterator<Item = (&'static str, &'static str)> {
    Code::all().map(|code| (code.number(), code.name()))
}

fn unknown(word: &str) -> String {
    match closest(word, Code::all().flat_map(|code| [code.number(), code.name()])) {
        Some(near) => format!("there is no code `{word}`; did you mean `{near}`?"),
        None => format!("there is no code `{word}`; `torusc explain` lists them"),
    }
}
