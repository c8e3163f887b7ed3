//! Holding a file's cases to what they expect.

use std::collections::BTreeMap;
use std::iter;

use torus_vm::{Fault, Program};

use crate::tokens::{Class, words};
use crate::{Build, Case, CaseFile, Expectation, Form, Listing, Machine, Outcome, Report, Tier, on_script_stack};

/// Everything that is not as the file expects, a line for each.
pub fn check(file: &CaseFile) -> Vec<String> {
    let mut checker = Checker { file, failures: BTreeMap::new() };
    on_script_stack(&file.name, || Form::ALL.into_iter().for_each(|form| checker.check_form(form)));
    let describe =
        |((line, problem), ways): (_, Vec<_>)| format!("{}:{line}: {problem} [{}]", file.name, ways.join(", "));
    checker.failures.into_iter().map(describe).collect()
}

struct Checker<'a> {
    file: &'a CaseFile,
    /// Each problem, by line, with the ways of running in which it showed.
    failures: BTreeMap<(u32, String), Vec<String>>,
}

impl Checker<'_> {
    fn check_form(&mut self, form: Form) {
        let file = self.file;
        let mut cases: Vec<_> = file.cases.iter().filter(|case| self.should_run(case, form)).collect();
        let (listing, optimised) = loop {
            let listing = Listing::new(file, cases.iter().copied(), form);
            let build = listing.compile(true);
            self.check_reports(&build, form);
            // A case that fails to compile must not hide how the others fare.
            let is_at_fault =
                |case: &Case| errors(&build).any(|error| case.body.iter().any(|(line, _)| *line == error.line));
            let before = cases.len();
            cases.retain(|case| !is_at_fault(case));
            match build.program {
                Some(program) => break (listing, program),
                None if cases.is_empty() => return,
                None if cases.len() == before => return self.fail(0, "does not compile".into(), format!("{form:?}")),
                None => {}
            }
        };
        let Some(unoptimised) = listing.compile(false).program else {
            return self.fail(0, "compiles only with optimisation".into(), format!("{form:?}"));
        };
        let mut reference = None;
        for tier in Tier::ALL {
            let way = format!("{form:?} {tier:?}");
            let program = if tier == Tier::Unoptimised { &unoptimised } else { &optimised };
            let outcomes = self.run(program, &cases, tier, &way);
            let reference = reference.get_or_insert_with(|| outcomes.clone());
            for ((case, outcome), reference) in cases.iter().zip(&outcomes).zip(&*reference) {
                let verdict = self.judge(case, outcome, &listing).and_then(|()| same_fault(case, outcome, reference));
                if let Err(problem) = verdict {
                    self.fail(case.line, problem, way.clone());
                }
            }
        }
    }

    /// Settles, by compiling it alone, a line that is meant to draw a diagnostic.
    fn should_run(&mut self, case: &Case, form: Form) -> bool {
        let compile = || Listing::new(self.file, [case], form).compile(true).reports;
        let (word, is_error) = match case.sole_expectation() {
            Some(Expectation::Warning(_) | Expectation::Rejected(_)) if form != Form::Constant => return false,
            Some(Expectation::Warning(word)) => (word.as_str(), false),
            Some(Expectation::Rejected(word)) => (word.as_str(), true),
            // A name may still have a known type. Without one, the refusal must wait for the run.
            Some(Expectation::Refused) if form == Form::Mixed => {
                let has_names = case.lines().flat_map(words).any(|token| token.class == Class::Name);
                return !has_names || !compile().iter().any(|report| report.is_error);
            }
            Some(Expectation::Refused) => ("", true),
            _ => return true,
        };
        if let Err(problem) = expect_report(&compile(), case.line, is_error, word) {
            self.fail(case.line, problem, format!("{form:?}"));
        }
        false
    }

    fn check_reports(&mut self, build: &Build, form: Form) {
        let CaseFile { remarks, cases, .. } = self.file;
        let as_written = form == Form::Constant;
        for (line, remark) in remarks.iter().filter(|_| as_written) {
            let (Expectation::Warning(word) | Expectation::Rejected(word)) = remark else { continue };
            let is_error = matches!(remark, Expectation::Rejected(_));
            if let Err(problem) = expect_report(&build.reports, *line, is_error, word) {
                self.fail(*line, problem, format!("{form:?}"));
            }
        }
        for report in build.reports.iter().filter(|report| remarks.iter().all(|(line, _)| *line != report.line)) {
            let in_a_block = !cases.iter().any(|case| case.line == report.line && case.one_line.is_some());
            if report.is_error || as_written && in_a_block && !remarks.is_empty() {
                self.fail(report.line, format!("the compiler says: {}", report.message), format!("{form:?}"));
            }
        }
    }

    fn run(&mut self, program: &Program, cases: &[&Case], tier: Tier, way: &str) -> Vec<Outcome> {
        let mut outcomes = Vec::new();
        for cases in cases.chunk_by(|one, next| one.limits == next.limits) {
            let mut machine = Machine::new(program, tier, cases[0].limits);
            outcomes.extend(cases.iter().map(|case| machine.run(&case.name)));
            if let Err(problem) = machine.finish() {
                self.fail(cases[0].line, format!("from here on, {problem}"), way.into());
            }
        }
        outcomes
    }

    fn judge(&self, case: &Case, outcome: &Outcome, listing: &Listing) -> Result<(), String> {
        let (mut printed, mut failure) = (Vec::new(), None);
        for (line, expectation) in &case.expectations {
            match expectation {
                Expectation::Prints(text) => printed.push(text.as_str()),
                Expectation::Error { word, inner_calls } => {
                    failure = Some((*line, word.as_str(), inner_calls.as_ref()))
                }
                _ => failure = Some((*line, "", None)),
            }
        }
        match (&outcome.fault, failure) {
            (None, None) => {}
            (None, Some(_)) => return Err(format!("should fail, but printed {:?}", outcome.output)),
            (Some(fault), None) => return Err(format!("failed: {}", fault.message())),
            (Some(fault), Some((_, word, _))) if !fault.message().contains(word) => {
                return Err(format!("should fail with {word:?}, but said: {}", fault.message()));
            }
            (Some(fault), Some((line, _, inner_calls))) => self.judge_trace(fault, line, inner_calls, listing)?,
        }
        if outcome.output.lines().map(str::trim_end).ne(printed.iter().copied()) {
            return Err(format!("should print `{}`, but printed `{}`", printed.join("\n"), outcome.output.trim_end()));
        }
        Ok(())
    }

    fn judge_trace(
        &self,
        fault: &Fault,
        line: u32,
        labels: Option<&Vec<String>>,
        listing: &Listing,
    ) -> Result<(), String> {
        let found: Vec<_> =
            fault.trace().iter().flat_map(|frame| iter::repeat_n(listing.origin(frame.line), frame.times)).collect();
        let marked = labels.into_iter().flatten().map(|label| self.file.labels.get(label).copied().unwrap_or(0));
        let wanted: Vec<_> = marked.chain([line]).collect();
        if found == wanted || labels.is_none() && found.ends_with(&wanted) {
            return Ok(());
        }
        Err(format!("should fail through lines {wanted:?}, not {:?}", &found[found.len().saturating_sub(8)..]))
    }

    fn fail(&mut self, line: u32, problem: String, way: String) {
        self.failures.entry((line, problem)).or_default().push(way);
    }
}

fn errors(build: &Build) -> impl Iterator<Item = &Report> {
    build.reports.iter().filter(|report| report.is_error)
}

fn expect_report(reports: &[Report], line: u32, is_error: bool, word: &str) -> Result<(), String> {
    let here = || reports.iter().filter(|report| report.line == line);
    if here().any(|report| report.is_error == is_error && report.message.contains(word)) {
        return Ok(());
    }
    let said: Vec<_> = here().map(|report| &report.message).collect();
    Err(format!("should draw {} with {word:?}, but drew {said:?}", if is_error { "an error" } else { "a warning" }))
}

/// Every tier gives the same error and the same trace. Only where a budget runs out may differ, as
/// optimised code spends less.
fn same_fault(case: &Case, outcome: &Outcome, reference: &Outcome) -> Result<(), String> {
    let has_budget = case.limits != Default::default();
    match (&outcome.fault, &reference.fault) {
        (Some(fault), Some(interpreted)) if fault != interpreted && !has_budget => {
            Err(format!("failed with\n{fault}\nbut the interpreter with\n{interpreted}"))
        }
        _ => Ok(()),
    }
}
