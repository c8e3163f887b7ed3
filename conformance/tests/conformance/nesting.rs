//! The limits on source text, whose cases are too long to write out.

use torus_conformance::CaseFile;

use crate::cases::assert_all_hold;

#[test]
fn deep_source_runs_below_the_limit_and_is_refused_above_it() {
    let nested = |open: &str, close: &str, depth: usize| format!("{}7{}", open.repeat(depth), close.repeat(depth));
    let lines = [
        format!("{}; // => 7", nested("(", ")", 250)),
        format!("{}; // => 7", nested("abs(", ")", 250)),
        format!("lengthOf(repr({})); // => 501", nested("{", "}", 250)),
        format!("local n = 0; {} n; // => 7", nested("if (n == n) { ", " }", 250).replace('7', "n = 7;")),
        format!("local n = 1; {}; // => 2007", nested("n + ", "", 2000)),
        format!("{}; // rejected: 256", nested("(", ")", 257)),
        format!("{}; // rejected: 256", nested("{", "}", 50_000)),
        format!("{}; // rejected: 10", nested("1 + ", "", 10_001)),
        format!("{}; // rejected: 10", nested("!", "", 50_000)),
    ];
    assert_all_hold(&[CaseFile::parse("nesting", &format!("[TEST each_line]\n{}", lines.join("\n"))).unwrap()]);
}
