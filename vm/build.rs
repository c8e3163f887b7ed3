//! The interpreter's handlers call one another only where the optimiser will make those calls jumps.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(tail_calls)");
    let is_optimised = std::env::var("OPT_LEVEL").is_ok_and(|level| level == "2" || level == "3");
    // Assertions and sanitisers put work after a function's last call.
    let is_checked = ["CARGO_CFG_DEBUG_ASSERTIONS", "CARGO_CFG_SANITIZE", "CARGO_CFG_FUZZING"]
        .iter()
        .any(|name| std::env::var_os(name).is_some());
    if is_optimised && !is_checked {
        println!("cargo::rustc-cfg=tail_calls");
    }
}
