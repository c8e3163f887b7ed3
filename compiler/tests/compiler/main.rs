//! What the compiler says of scripts, and the bytecode that it makes of them.
//!
//! Snapshots are in `snapshots/`. `INSTA_UPDATE=always` rewrites them; read the diff before keeping it.

mod diagnostics;
mod listings;
mod random_text;
mod recovery;

use serde_json::Value;
use torus_compiler::{Format, Sources, check, render};

/// A file called `main.tscp`.
struct Script(Sources);

impl Script {
    fn new(content: impl AsRef<[u8]>) -> Self {
        let mut sources = Sources::new();
        sources.add("main.tscp", content);
        Self(sources)
    }

    /// One that runs these statements, from line 2.
    fn with_main(statements: &str) -> Self {
        Self::new(format!("[FUNCTION main]\n{statements}\n"))
    }

    fn report(&self, format: Format) -> String {
        let mut report = Vec::new();
        render(&check(&self.0), &self.0, format, &mut report).unwrap();
        String::from_utf8(report).unwrap()
    }

    fn diagnostics(&self) -> Vec<Value> {
        self.report(Format::Json).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// The line and the code of each diagnostic, as in `2:E0101`.
    fn codes(&self) -> Vec<String> {
        let brief = |diagnostic: &Value| format!("{}:{}", diagnostic["line"], text(diagnostic, "code"));
        self.diagnostics().iter().map(brief).collect()
    }
}

fn text<'a>(diagnostic: &'a Value, field: &str) -> &'a str {
    diagnostic[field].as_str().unwrap()
}

/// Keeps a script together with what the compiler makes of it.
fn snapshot(name: &str, script: &str, output: &str) {
    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, format!("{}\n\n{output}", script.trim()));
    });
}
