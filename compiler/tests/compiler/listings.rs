//! Small scripts beside the bytecode that they become, so that a change in its quality shows as a diff.

use torus_compiler::{Options, compile};

use crate::{Script, snapshot};

fn check(name: &str, script: &str) {
    let Script(sources) = Script::new(script.trim_start());
    let compilation = compile(&sources, Options::default());
    assert_eq!(compilation.diagnostics, []);
    let listing =
        compilation.program.unwrap().disassemble(|file, line| sources.source_line(file, line).map(Into::into));
    snapshot(name, script, &listing.to_string());
}

#[test]
fn each_pair_of_types_has_its_opcode() {
    check(
        "listing-typed",
        "
[FUNCTION typed(int n, string s, vector<int> numbers, vector<string> words)]
print(n + n);
print(s - n);
print(words * numbers);
",
    );
}

#[test]
fn an_untyped_loop_is_inferred() {
    check(
        "listing-loop",
        "
[FUNCTION main]
local total = 0;
for (local i = 0; i < 1000; i++) {
    total += square(i) % 7;
}
print(total);

[FUNCTION square(n)]
return n * n;
",
    );
}

#[test]
fn constants_are_folded() {
    check(
        "listing-constants",
        "
[DEFNAME prices]
bread = 6;

[FUNCTION bill]
return \"gold: \" + (bread * 12 + 0ff);
",
    );
}

#[test]
fn a_trigger_changes_a_tag_in_place() {
    check(
        "listing-trigger",
        "
[ITEMDEF i_bread]
ON @DClick {
    SRC.TAG.meals += 1;
    SRC.sysmessage(name);
}
",
    );
}
