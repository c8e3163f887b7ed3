//! The tool for scripts. Its code is in the compiler: `cargo install --git` wants every program in one package.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    torus_compiler::cli::main()
}
