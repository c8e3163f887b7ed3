//! Writing a program from a list of choices.
//!
//! Choice 0 is always the simplest, and a list that runs out gives zeros, so any list makes a program.

pub(super) const TESTS: usize = 4;
pub(super) const WILD_TESTS: usize = 6;

/// What the generator knows of a value. The compiler may know more, or less.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sort {
    Int,
    Float,
    Bool,
    Text,
    Ints,
    Texts,
    /// Ints, but for a `vector<int>` under `"v"`, a float under `"f"`, a string under `"s"` and such a table under `"in"`.
    Table,
    /// An int at one time, a float at another.
    Number,
    /// Any of the above, or null.
    Any,
}

#[derive(Clone)]
pub(super) struct Variable {
    pub(super) name: String,
    pub(super) sort: Sort,
    /// A loop's counter is not, so that the loop ends.
    pub(super) writable: bool,
}

#[derive(Clone)]
pub(super) struct Callee {
    /// The call up to its first free argument: `f1(`.
    pub(super) opening: String,
    pub(super) params: Vec<Sort>,
    pub(super) result: Sort,
}

pub(super) struct Generator<'a> {
    choices: std::slice::Iter<'a, u16>,
    script: String,
    names: usize,
    pub(super) indent: usize,
    pub(super) loops: usize,
    pub(super) variables: Vec<Variable>,
    pub(super) callees: Vec<Callee>,
    /// What the function being written returns; nothing in a test.
    pub(super) result: Option<Sort>,
}

/// Tags outlive a failed test and change inside calls. Each test starts them afresh, and differently.
const TAGS: [(&str, Sort, &str); 6] = [
    ("TAG.n", Sort::Int, "++VAR.round"),
    ("SRC.TAG.n", Sort::Int, "in_turn({-8, 0, 70000, 1, 0x100000000})"),
    ("VAR.s", Sort::Text, "in_turn({\"tag\", \"\", \"a tag that is on the heap\"})"),
    ("TAG.v", Sort::Ints, "range(4, 5 + VAR.round % 3)"),
    ("CTAG.t", Sort::Table, "{\"a\": 1, \"v\": {1, 2}}"),
    ("VAR.x", Sort::Any, "in_turn({null, 5, 2.5, \"x\", 6})"),
];

pub(super) fn generate(choices: &[u16]) -> String {
    let mut generator = Generator {
        choices: choices.iter(),
        script: String::new(),
        names: 0,
        indent: 0,
        loops: 0,
        variables: Vec::new(),
        callees: Vec::new(),
        result: None,
    };
    (0..WILD_TESTS).for_each(|_| generator.wild_test());
    for number in 0..TESTS {
        for _ in 0..generator.below(3) {
            generator.function();
        }
        generator.test(number);
    }
    generator.line("[FUNCTION reset_tags]");
    generator.line(&format!("print({});", TAGS.map(|(name, ..)| name).join(", ")));
    TAGS.iter().for_each(|(name, _, value)| generator.line(&format!("{name} = {value};")));
    super::wild::tamed(&(generator.script + PRELUDE))
}

/// `at` gives an index inside a vector that has entries.
const PRELUDE: &str = "[FUNCTION at(v, n)]
return (n & 0ffff) % max(lengthOf(v), 1);
[FUNCTION in_turn(choices)]
return choices[VAR0.round % lengthOf(choices)];
[FUNCTION same(x)]
return x;
[FUNCTION both(first, second)]
return first, second;
[FUNCTION halved(x)]
return x / 2;
[FUNCTION int_or_zero(mixed x)]
return typeOf(x) === \"int\" ? ({int}) x : 0;
";

impl Sort {
    const ALL: [Self; 12] = {
        use Sort::*;
        [Int, Int, Int, Float, Bool, Text, Ints, Ints, Texts, Table, Number, Any]
    };

    pub(super) fn annotation(self) -> Option<&'static str> {
        match self {
            Self::Int => Some("int"),
            Self::Float => Some("float"),
            Self::Bool => Some("bool"),
            Self::Text => Some("string"),
            Self::Ints => Some("vector<int>"),
            Self::Texts => Some("vector<string>"),
            Self::Any => Some("mixed"),
            Self::Table | Self::Number => None,
        }
    }
}

impl Generator<'_> {
    pub(super) fn below(&mut self, count: usize) -> usize {
        (usize::from(self.choices.next().copied().unwrap_or(0)) * count) >> u16::BITS
    }

    pub(super) fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    pub(super) fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    pub(super) fn sort(&mut self) -> Sort {
        self.pick(&Sort::ALL)
    }

    pub(super) fn fresh(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    pub(super) fn line(&mut self, text: &str) {
        self.script.extend([&"    ".repeat(self.indent), text, "\n"]);
    }

    pub(super) fn bind(&mut self, name: &str, sort: Sort, writable: bool) {
        self.variables.push(Variable { name: name.into(), sort, writable });
    }

    /// A variable of that sort; the latest are the likeliest.
    pub(super) fn variable(&mut self, sort: Sort, to_write: bool) -> Option<String> {
        let fits = |variable: &&Variable| variable.sort == sort && (variable.writable || !to_write);
        let names: Vec<_> = self.variables.iter().rev().filter(fits).map(|variable| variable.name.clone()).collect();
        let position = self.below(names.len()).min(self.below(names.len()));
        names.into_iter().nth(position)
    }

    fn begin(&mut self, result: Option<Sort>) {
        self.result = result;
        self.variables.clear();
        TAGS.iter().for_each(|(name, sort, _)| self.bind(name, *sort, true));
    }

    fn test(&mut self, number: usize) {
        self.begin(None);
        self.line(&format!("[TEST test{number}]"));
        self.line("reset_tags();");
        for _ in 0..self.below(6) {
            self.declaration();
        }
        self.statements(8, 3);
        let names: Vec<_> = self.variables[TAGS.len()..].iter().map(|variable| variable.name.as_str()).collect();
        self.line(&format!("print({});", names.join(", ")));
    }

    /// A function with named parameters, one that reads `ARGV`, a recursive one, or a method.
    fn function(&mut self) {
        let (name, result, style) = (self.fresh("f"), self.sort(), self.below(6));
        self.begin(Some(result));
        let params: Vec<_> = (0..self.below(4)).map(|_| self.sort()).collect();
        let opening = match style {
            0..=2 => {
                let list = self.parameters(&params).join(", ");
                self.line(&format!("[FUNCTION {name}({list})]"));
                format!("{}{name}(", self.pick(&["", "", "", "SELF."]))
            }
            3 => {
                self.line(&format!("[FUNCTION {name}]"));
                (0..).zip(&params).for_each(|(position, sort)| self.bind(&format!("ARGV[{position}]"), *sort, false));
                format!("{name}(")
            }
            4 => {
                let list = [vec!["depth".into()], self.parameters(&params)].concat().join(", ");
                self.line(&format!("[FUNCTION {name}({list})]"));
                self.bind("depth", Sort::Int, false);
                self.recursion(&name, &params, result);
                format!("{name}({}", self.below(5))
            }
            _ => {
                let list = self.parameters(&params).join(", ");
                self.line(&format!("[EVENTS e_{name}]\nfunction method({list}) {{"));
                format!("\"e_{name}\"->method(")
            }
        };
        self.statements(3, 2);
        let value = self.expression(result, 3);
        self.line(&format!("return {value};{}", if style == 5 { "\n}" } else { "" }));
        self.callees.push(Callee { opening, params, result });
    }

    fn parameters(&mut self, sorts: &[Sort]) -> Vec<String> {
        let parameter = |sort: &Sort| {
            let name = self.fresh("p");
            self.bind(&name, *sort, true);
            sort.annotation().filter(|_| self.one_in(4)).map_or(name.clone(), |ty| format!("{ty} {name}"))
        };
        sorts.iter().map(parameter).collect()
    }

    fn recursion(&mut self, name: &str, params: &[Sort], result: Sort) {
        let (base, inner) = (self.expression(result, 1), self.fresh("r"));
        self.line(&format!("if (depth <= 0) {{ return {base}; }}"));
        let call = self.call(&Callee { opening: format!("{name}(depth - 1"), params: params.into(), result }, 2);
        self.line(&format!("local {inner} = {call};"));
        self.bind(&inner, result, true);
    }
}
