//! The ways in which one program can run.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;
use std::{panic, thread};

use torus_stdlib::Standalone;
use torus_vm::{Fault, JitMode, Limits, Options, Program, STACK_BYTES, Vm, live_bytes};

/// A way to run a script. All must agree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tier {
    Interpreted,
    /// As native code, all of it.
    Native,
    /// Written to a bundle and read back, then interpreted until it is hot, which here is at a
    /// function's second call. From then on it is native code that bets on what it has seen.
    Bundle,
    /// Interpreted, from a compiler that optimises nothing.
    Unoptimised,
}

impl Tier {
    pub const ALL: [Self; 4] = [Self::Interpreted, Self::Native, Self::Bundle, Self::Unoptimised];
}

/// What one `[TEST]` did.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    pub output: String,
    pub fault: Option<Fault>,
}

/// A program, loaded on a tier.
pub struct Machine {
    vm: Vm,
    tier: Tier,
    output: Output,
    bytes_before: usize,
}

impl Machine {
    /// Only one machine may live on a thread at a time, as leaks are counted by thread.
    pub fn new(program: &Program, tier: Tier, limits: Limits) -> Self {
        let (program, jit) = match tier {
            Tier::Interpreted | Tier::Unoptimised => (program.clone(), JitMode::Off),
            Tier::Native => (program.clone(), JitMode::Always),
            Tier::Bundle => (Program::from_bundle(&program.to_bundle()).expect("the bundle loads"), JitMode::Auto),
        };
        let (output, bytes_before) = (Output::default(), live_bytes());
        let options = Options { jit, limits, seed: Some(1) };
        let mut vm = Standalone::vm(program, options, output.clone()).expect("the program links");
        vm.wait_for_jit();
        Self { vm, tier, output, bytes_before }
    }

    /// Runs the `[TEST]` of that name.
    pub fn run(&mut self, test: &str) -> Outcome {
        let mut context = self.vm.context();
        let (_, function) = context.program().tests().find(|(name, _)| *name == test).expect("the test exists");
        let fault = context.call(function, &[]).err();
        Outcome { output: String::from_utf8(self.output.0.take()).expect("the output is UTF-8"), fault }
    }

    /// Fails if the runs took place on the wrong tier, or left a value behind.
    pub fn finish(self) -> Result<(), String> {
        let tiers = self.vm.tiers();
        drop(self.vm);
        match self.tier {
            Tier::Native if tiers.interpreted > 0 => Err(format!("{} calls were interpreted", tiers.interpreted)),
            Tier::Native if tiers.compiled == 0 => Err("nothing was compiled".into()),
            Tier::Interpreted | Tier::Unoptimised if tiers.compiled > 0 => Err("something was compiled".into()),
            _ if live_bytes() == self.bytes_before => Ok(()),
            _ => Err(format!("{} bytes leaked", live_bytes() as i64 - self.bytes_before as i64)),
        }
    }
}

#[derive(Clone, Default)]
struct Output(Rc<RefCell<Vec<u8>>>);

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Does the work on a thread with the stack that scripts need. A crash names the thread.
pub fn on_script_stack<T: Send>(name: &str, work: impl FnOnce() -> T + Send) -> T {
    thread::scope(|scope| {
        let thread = thread::Builder::new().name(name.into()).stack_size(STACK_BYTES);
        thread
            .spawn_scoped(scope, work)
            .expect("a thread starts")
            .join()
            .unwrap_or_else(|cause| panic::resume_unwind(cause))
    })
}
