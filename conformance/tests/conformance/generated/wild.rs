//! Short tests that pay no heed to types, for the corners where inference could be wrong.

use torus_conformance::{Form, Listing};
use torus_stdlib::functions;
use torus_vm::Operator;

use super::program::Generator;

/// Ends a line that is dropped if the compiler refuses it.
const MARK: &str = "// wild";

#[rustfmt::skip]
const VALUES: &[&str] = &[
    "0", "1", "2", "(-1)", "0x7fffffffffffffff", "0.0", "1.5", "true", "false", "null", "\"\"", "\"1\"", "\"a ñ %d\"", "{}", "{}",
    "{1}", "{2, 0}", "({1} - 1)", "{\"a\"}", "{\"\", \"b\"}", "({\"a\"} - 1)", "([])", "{1, \"a\"}", "{\"a\": 1}", "{{1}, {}}",
    "toChars(\"ab\")", "SELF", "same(halved)",
];

/// `X` and `Y` are the test's variables, `#` an operand, `~` an operator and `@` a function.
#[rustfmt::skip]
const STATEMENTS: &[&str] = &[
    "X = # ~ #;", "X = X ~ #;", "X = # ~ X;", "X = X ~ Y ~ #;", "X = X + #;", "X += #;", "X -= #;", "X *= #;", "X |= #;",
    "X ||= #;", "X &&= #;", "X++;", "Y = X--;", "X = -#;", "X = !#;", "X = #[#];", "X = Y[0];", "X = Y[<1];", "X = #[#..#];",
    "X[#] = #;", "X[0] = #;", "X[0] += #;", "X[#] += #;", "X[\"a\"] = #;", "X[0][0] = #;", "X[#][#] = #;", "clear(X[#]);",
    "ARRAY_PUSH(X, #);", "ARRAY_PUSH(X[0], #);", "ARRAY_INSERT(X, 0, #);", "ARRAY_REMOVE(X, 0);", "ARRAY_CLEAR(X);",
    "X = ARRAY_LENGTH(#);", "X = {#, #};", "X = {#};", "X = {#: #};", "X = # ? # : #;", "if (VAR0.unset) { X = #; }",
    "if (X) { Y = X ~ #; }", "if (X == null) { X = #; }", "if (# ~ #) { X = Y; }", "for (entry in #) { X += entry; }",
    "for (key, entry in Y) { X = key; Y = entry; }", "for (local i = 0; i < 2; i++) { X = X ~ Y; Y = #; }",
    "X = (int) #;", "X = (float) #;", "X = (bool) #;", "X = ({int}) #;", "X = ({vector<string>}) #;", "X = ({vector<int>}) #;",
    "if (1) { float held = #; X = held; }", "if (1) { table held = #; X = held; }", "if (1) { vector<string> held = #; held += #; X = held; }",
    "TAG.w = X; ARRAY_INSERT(TAG.w, 1, #); ARRAY_REMOVE(TAG.w, 0); Y = TAG.w;", "X = {#, 1.5}; X[0] += #;", "X = sum(# * #);",
    "X = # * # / Y;", "X = contains(#, #);", "X = format(\"%s %d\", #, #);",
    "TAG.w = X; TAG.w += #; Y = TAG.w;", "X = @(#);", "X = @(#, #);", "X = @(#, #, #);", "X = @ {#, #};", "X = same(#) ~ #;",
];

impl Generator<'_> {
    pub(super) fn wild_test(&mut self) {
        let name = self.fresh("wild");
        let values = [(); 2].map(|()| match self.pick(VALUES) {
            first if self.one_in(3) => format!("in_turn({{{first}, {}, {}}})", self.pick(VALUES), self.pick(VALUES)),
            only => only.into(),
        });
        self.line(&format!("[TEST {name}]\nlocal one = {}, other = {};", values[0], values[1]));
        for _ in 0..self.below(7) {
            let [x, y] = self.pick(&[["one", "other"], ["other", "one"]]);
            let template = self.pick(STATEMENTS).replace('X', x).replace('Y', y);
            let statement: String = template.chars().map(|character| self.wild_part(character)).collect();
            self.line(&format!("{statement} print(repr({x}), typeOf({x})); {MARK}"));
        }
        self.line("print(one, other);");
    }

    fn wild_part(&mut self, character: char) -> String {
        match character {
            '#' if self.one_in(3) => self.pick(&["one", "other"]).into(),
            '#' => self.pick(VALUES).into(),
            '~' => self.pick(Operator::ALL).symbol().into(),
            '@' => {
                let names = functions().map(|function| function.name).filter(|name| !name.starts_with("time"));
                self.pick(&Vec::from_iter(names)).into()
            }
            _ => character.into(),
        }
    }
}

/// The script without the wild lines that the compiler refuses.
pub(super) fn tamed(script: &str) -> String {
    let mut lines: Vec<_> = script.lines().collect();
    loop {
        let (script, before) = (lines.join("\n"), lines.len());
        let reports = Form::ALL.map(|form| Listing::of_script(&script, form).compile(true).reports);
        let mut number = 0;
        lines.retain(|line| {
            number += 1;
            !line.ends_with(MARK) || !reports.iter().flatten().any(|report| report.is_error && report.line == number)
        });
        if lines.len() == before {
            return script;
        }
    }
}
