//! The script that is made of some cases, and what the compiler says of it.

use std::slice;

use torus_compiler::{Diagnostic, Format, Options, Severity, Sources, compile, render};
use torus_vm::Program;

use crate::{Case, CaseFile, Form};

/// A script whose lines remember where they came from.
#[derive(Debug, Default)]
pub struct Listing {
    text: String,
    origins: Vec<u32>,
}

/// The result of compiling a [`Listing`].
pub struct Build {
    pub program: Option<Program>,
    pub reports: Vec<Report>,
}

/// A diagnostic, at the line that it came from.
#[derive(Debug)]
pub struct Report {
    pub line: u32,
    pub is_error: bool,
    pub message: String,
}

impl Listing {
    /// The given cases in that form, with all of the file that is not a case.
    pub fn new<'a>(file: &CaseFile, cases: impl IntoIterator<Item = &'a Case>, form: Form) -> Self {
        let mut listing = Self::default();
        for case in cases {
            listing.push(case.line, &format!("[TEST {}]", case.name));
            case.body.iter().for_each(|(line, text)| listing.push(*line, &form.rewrite(text)));
        }
        form.support().lines().for_each(|text| listing.push(0, text));
        file.support.iter().for_each(|(line, text)| listing.push(*line, text));
        listing
    }

    /// A whole script in that form. It must hold nothing but functions and tests.
    pub fn of_script(script: &str, form: Form) -> Self {
        let mut listing = Self::default();
        (1..).zip(script.lines()).for_each(|(line, text)| listing.push(line, &form.rewrite(text)));
        form.support().lines().for_each(|text| listing.push(0, text));
        listing
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn compile(&self, optimise: bool) -> Build {
        let mut sources = Sources::new();
        sources.add("case.tscp", &self.text);
        let compilation = compile(&sources, Options { optimise });
        let reports = compilation.diagnostics.iter().map(|diagnostic| self.report(diagnostic, &sources)).collect();
        Build { program: compilation.program, reports }
    }

    /// The line of the file that this line of the script came from; 0 if it came from none.
    pub(crate) fn origin(&self, line: u32) -> u32 {
        self.origins.get((line as usize).wrapping_sub(1)).copied().unwrap_or(0)
    }

    fn push(&mut self, origin: u32, text: &str) {
        self.text.extend([text, "\n"]);
        self.origins.push(origin);
    }

    /// Reads the message as a tool would, with any "did you mean".
    fn report(&self, diagnostic: &Diagnostic, sources: &Sources) -> Report {
        let mut json = Vec::new();
        render(slice::from_ref(diagnostic), sources, Format::Json, &mut json).expect("a vector takes any bytes");
        let json: serde_json::Value = serde_json::from_slice(&json).expect("valid JSON");
        Report {
            line: self.origin(diagnostic.location(sources).line),
            is_error: diagnostic.severity() == Severity::Error,
            message: json["message"].as_str().expect("a message").into(),
        }
    }
}
