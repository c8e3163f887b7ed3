//! Each workload in plain Rust with overflow checks, as the limit of what a JIT could reach.

mod collections;
mod numbers;
mod text;

type Twin = fn() -> String;

pub(crate) const TWINS: &[(&str, Twin)] = &[
    ("integer_loop", numbers::integer_loop),
    ("formulas", numbers::formulas),
    ("recursion", numbers::recursion),
    ("recursion_argv", numbers::recursion_argv),
    ("state_machine", numbers::state_machine),
    ("float_maths", numbers::float_maths),
    ("methods", numbers::methods),
    ("vectors", collections::vectors),
    ("whole_vectors", collections::whole_vectors),
    ("paths", collections::paths),
    ("tables", collections::tables),
    ("records", collections::records),
    ("tags", collections::tags),
    ("speech", text::speech),
    ("long_string", text::long_string),
    ("dialogs", text::dialogs),
];

pub(crate) fn run(name: &str) -> Result<String, String> {
    TWINS
        .iter()
        .find(|(known, _)| *known == name)
        .map(|(_, twin)| twin())
        .ok_or(format!("there is no workload `{name}`"))
}
