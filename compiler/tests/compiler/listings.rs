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

#[test]
fn heirs_share_a_method_unless_they_replace_what_it_calls() {
    let mut script = String::from("[EVENTS e0_0]\nfunction m() { n(); }\nfunction n() {}\n[EVENTS e0_1]\n");
    // Diamonds, with the heirs before their bases.
    for (level, side) in (1..=20).flat_map(|level| [(level, 0), (level, 1)]) {
        let bases = format!("inherit e{0}_0;\ninherit e{0}_1;", level - 1);
        script.insert_str(0, &format!("[EVENTS e{level}_{side}]\n{bases}\nfunction m() {{ \"e*\"::m(); }}\n"));
    }
    let copies = |script: &str| {
        let program = compile(&Script::new(script).0, Options::default()).program.unwrap();
        let listing = program.disassemble(|_, _| None).to_string();
        listing.lines().filter(|line| !line.starts_with(' ') && line.contains("e0_0::m")).count()
    };
    assert_eq!(copies(&script), 1);
    assert_eq!(copies(&(script + "[EVENTS other]\ninherit e20_0;\nfunction n() {}")), 2);
}
