//! Random programs must do the same in every form on every tier, and leak nothing.
//!
//! `PROGRAMS` sets how many are tried, and `SEED` which.

mod expression;
mod program;
mod reduce;
mod statement;
mod wild;

use std::cell::Cell;
use std::{env, panic};

use proptest::collection::vec;
use proptest::prelude::any;
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};
use torus_conformance::{Form, Listing, Machine, Outcome, Tier, on_script_stack};
use torus_vm::Limits;

/// Nothing is inferred, optimised or compiled.
const REFERENCE: (Form, Tier) = (Form::Mixed, Tier::Unoptimised);

/// Every program ends, but one that doubles a value in a loop would take long to.
const STEPS: u64 = 200_000;
/// Native code bets on what the first round showed. Later rounds start from other tags, so that some bets are lost.
const ROUNDS: usize = 4;
const CHOICES: usize = 2500;

#[test]
fn programs_agree_with_themselves() {
    let setting = |name, default| env::var(name).map_or(default, |number| number.parse().expect("a number"));
    let programs = setting("PROGRAMS", 12);
    let config = Config {
        cases: programs,
        rng_seed: RngSeed::Fixed(setting("SEED", 1).into()),
        // Dropping a choice changes the meaning of all that follow, so `reduce` shrinks the text instead.
        max_shrink_iters: 0,
        failure_persistence: None,
        ..Config::default()
    };
    let finished = Cell::new(0);
    let verdict = TestRunner::new(config).run(&vec(any::<u16>(), CHOICES / 4..CHOICES), |choices| {
        let count = compare(&program::generate(&choices), &ways(&choices))
            .map_err(|failure| TestCaseError::fail(failure.account))?;
        finished.set(finished.get() + count);
        Ok(())
    });
    match verdict {
        Err(TestError::Fail(problem, choices)) => {
            panic!("{}", explain(&choices, problem.message()))
        }
        other => other.unwrap(),
    }
    // Tests that fail at once would agree, and prove little.
    let tests = programs as usize * ROUNDS * (program::TESTS + program::WILD_TESTS);
    assert!(finished.get() * 3 >= tests, "only {} of {tests} tests ran to their end", finished.get());
}

/// Compiling to native code takes nearly all the time, so the programs share out the last ways.
fn ways(choices: &[u16]) -> [(Form, Tier); 4] {
    let shared = [(Form::Constant, Tier::Native), (Form::Typed, Tier::Native), (Form::Mixed, Tier::Bundle)];
    [
        REFERENCE,
        (Form::Constant, Tier::Interpreted),
        (Form::Constant, Tier::Bundle),
        shared[choices.len() % shared.len()],
    ]
}

struct Failure {
    way: (Form, Tier),
    account: String,
}

/// Runs the script in each way, and counts the tests that ran to their end.
fn compare(script: &str, ways: &[(Form, Tier)]) -> Result<usize, Failure> {
    let mut reference: Option<Vec<Outcome>> = None;
    for &way in ways {
        let failure = |account| Failure { way, account };
        let outcomes = on_script_stack(&format!("{way:?}"), || run(script, way)).map_err(failure)?;
        let reference = reference.get_or_insert_with(|| outcomes.clone());
        if let Some((expected, found)) = reference.iter().zip(&outcomes).find(|(expected, found)| expected != found) {
            return Err(failure(difference(expected, found)));
        }
    }
    Ok(reference.iter().flatten().filter(|outcome| outcome.fault.is_none()).count())
}

/// The least script that fails as this one does, and how. A panic is left as it came.
fn explain(choices: &[u16], problem: &str) -> String {
    let script = &program::generate(choices);
    let Ok(Err(first)) = panic::catch_unwind(|| compare(script, &ways(choices))) else {
        return format!("{}{problem}", numbered(script));
    };
    let gist = |failure: &Failure| {
        let headline = failure.account.lines().next().unwrap_or_default();
        (failure.way, headline.replace(|character: char| character.is_ascii_digit(), ""))
    };
    let again = |script: &str| compare(script, &[REFERENCE, first.way]).err().filter(|next| gist(next) == gist(&first));
    let least = reduce::reduce(script, |script| again(script).is_some());
    format!("{}{:?}: {}", numbered(&least), first.way, again(&least).as_ref().unwrap_or(&first).account)
}

/// The outcome of each test, up to one that runs out of steps: where that happens depends on the form.
fn run(script: &str, (form, tier): (Form, Tier)) -> Result<Vec<Outcome>, String> {
    let build = Listing::of_script(script, form).compile(tier != Tier::Unoptimised);
    let error = build.reports.iter().find(|report| report.is_error);
    let program = build.program.ok_or_else(|| format!("does not compile: {error:?}"))?;
    if program.tests().next().is_none() {
        return Ok(Vec::new());
    }
    let mut machine = Machine::new(&program, tier, Limits { steps: Some(STEPS), ..Limits::default() });
    let had_fuel = |outcome: &Outcome| !outcome.fault.as_ref().is_some_and(|fault| fault.message().contains("fuel"));
    let tests = (0..ROUNDS).flat_map(|_| program.tests());
    let outcomes = tests.map(|(name, _)| machine.run(name)).take_while(had_fuel).collect();
    machine.finish().map(|()| outcomes)
}

fn difference(expected: &Outcome, found: &Outcome) -> String {
    let shared = expected.output.lines().zip(found.output.lines()).take_while(|(one, other)| one == other).count();
    let account = |outcome: &Outcome| {
        let ending = outcome.fault.as_ref().map_or("no error".into(), ToString::to_string);
        format!("{:.400}\nand in the end {ending}", outcome.output.lines().nth(shared).unwrap_or("nothing"))
    };
    format!("After {shared} lines, expected\n{}\nbut found\n{}", account(expected), account(found))
}

fn numbered(script: &str) -> String {
    (1..).zip(script.lines()).map(|(line, text)| format!("{line:4} {text}\n")).collect()
}
