//! What scripts are charged. Both tiers reach a limit at the same point, also where native code does by itself what the
//! interpreter asks Rust for.

use torus_conformance::{Form, Listing, Machine, Tier, on_script_stack};
use torus_vm::Limits;

/// Each is run over and over. `ints`, `words` and `things` have 40 entries, and `i` counts the rounds.
const WORK: &[&str] = &[
    "other = ints * i; other = other % ints; other = i * other | 1;",
    "other = ints * i / 7; other = ints * ints % 9; i += sum(ints * ints) * 0;",
    "other = ints * i; other += 1; other -= 1;",
    "other = range(9000) * i / 7 % 3; other = range(5000) * i / 7 % 3;",
    "other = {sum(ints), min(ints), max(ints), ints < 50, ints != i};",
    "other = {contains(ints, i), indexOf(words, \"w\" + i), contains(things, SELF), contains(things, i)};",
    "ARRAY_INSERT(ints, i % 9, 1); ARRAY_REMOVE(ints, 3); ARRAY_INSERT(words, 0, \"a\"); ARRAY_REMOVE(words, 0);",
    "ARRAY_INSERT(things, 2, ints); ARRAY_REMOVE(things, i % 40);",
    "TAG.list += {i}; TAG.names += {\"a\", \"b\"}; TAG.text += \"ab\"; words += {\"w\"}; things[\"log\"] += \"c\";",
    "other = format(\"%d and %-70s\", i, words[0]); other = ints[i % 9..];",
    "things[\"k\" + i % 30] = i % 3 ? i : null; things[i * 99]++;",
    "ints += i; ints -= 1; words -= 1; words += \"w\"; TAG.stack += {i, i}; TAG.stack -= 1; other = ints; ints -= 1;",
    "things[0] = ints * 1; local row = things[0]; if (row[1] >= 0) { things[0][1] = i; }",
    "TAG.v ||= range(900); LOCAL.seen = TAG.v; other = LOCAL.seen[0]; TAG.v[1] += 1;",
    "other = things; things[i % 40] = i; other = ints; ints[i % 50 / 2] += 1; other = things; things[i % 45] = null;",
    "things[\"row\"] ||= ints; other = things; things[\"row\"][3] = i; TAG.t ||= things; other = TAG.t; TAG.t[1] += 1;",
    "other = \"%d and %s\" % i % (words[0] * 70); other += other + \"!\"; other = sort(ints[..5], compare);",
];

#[test]
fn the_steps_run_out_in_the_same_round() {
    for work in WORK {
        stops_alike(work, Limits { steps: Some(30_000), ..Limits::default() }, "fuel");
    }
}

#[test]
fn the_memory_runs_out_in_the_same_round() {
    for work in ["things[-i] = range(4000) * i;", "things[-i] = range(300) * i / 3;"] {
        stops_alike(work, Limits { memory: 1 << 20, ..Limits::default() }, "memory");
    }
}

/// The cases in `linear.tscp` also run with no types and no optimising, which these need.
#[test]
fn these_changes_copy_nothing() {
    for (work, size) in [
        (r#"VAR.log = VAR.log + parts[i % 2] + "; " + i % 10; size = lengthOf(VAR.log);"#, 45000),
        (r#"t["s"] = t["s"] .. i % 10 .. ", "; size = lengthOf(t["s"]);"#, 30000),
        (r#"local v = t["v"]; size = lengthOf(v); if (v[0] == 0) { t["v"] += i; }"#, 10000),
        ("local longer = parts; longer += i; parts = longer; size = lengthOf(parts);", 10002),
    ] {
        let script = format!(
            r#"[TEST work]
            local t = {{"s": "", "v": {{0}}}}, parts = {{"ab", 7}}, size;
            for (i in range(10000)) {{ {work} }}
            print(size, typeOf(t), typeOf(parts));"#
        );
        for tier in [Tier::Interpreted, Tier::Native, Tier::Bundle] {
            let outcome = on_script_stack(work, || {
                let program = Listing::of_script(&script, Form::Constant).compile(true).program.expect(work);
                Machine::new(&program, tier, Limits { steps: Some(100_000), ..Limits::default() }).run("work")
            });
            assert_eq!((outcome.output, outcome.fault), (format!("{size} table table\n"), None), "{work}");
        }
    }
}

fn stops_alike(work: &str, limits: Limits, word: &str) {
    let script = format!(
        "[TEST work]
        local ints = range(1, 41), words = ints[..<1] + {{\"w\"}}, things = ([]) + ints, other;
        for (local i = 0; i >= 0; i++) {{ {work} print(i, typeOf(other), lengthOf(words), lengthOf(things)); }}"
    );
    let run = |tier| {
        on_script_stack(work, || {
            let program = Listing::of_script(&script, Form::Constant).compile(true).program.expect(work);
            let mut machine = Machine::new(&program, tier, limits);
            let outcomes = [(); 3].map(|()| machine.run("work"));
            assert!(outcomes[2].fault.as_ref().is_some_and(|fault| fault.message().contains(word)), "{work}");
            outcomes.map(|outcome| outcome.output.lines().count())
        })
    };
    let expected = run(Tier::Interpreted);
    assert_eq!([run(Tier::Native), run(Tier::Bundle)], [expected; 2], "{work}");
}
