//! `torusc repl`.

mod prompt;
mod session;

use std::io::{self, IsTerminal};
use std::time::Duration;

use torus_stdlib::Standalone;
use torus_vm::{Meter, Options, Vm};

use self::prompt::{Prompt, Typed};
use self::session::Session;
use crate::cli::arguments::{Reporting, Running, Scripts};
use crate::cli::output::{self, Stdout};
use crate::cli::{Failure, compile, files};
use crate::terminal;
use crate::{Sources, render};

/// An endless loop must not cost a person the session.
const PATIENCE: Duration = Duration::from_secs(10);

const HELP: &str = "\
Type an expression to see its value, or statements to run them. The last `;` may be left out.
Locals, VARs and tags last. So does a block, such as [FUNCTION twice(n)]: end it with an empty
line, and type it again to replace it.

  Tab      completes a name       :help   shows this
  Up       recalls an entry       :reset  forgets everything, and reads the scripts again
  Ctrl+C   drops an entry         :quit   leaves, as Ctrl+D does";

pub(super) fn converse(scripts: &Scripts, running: &Running) -> Result<(), Failure> {
    let (mut options, is_interactive) = (running.options(), io::stdin().is_terminal());
    options.limits.time = is_interactive.then_some(PATIENCE);
    let mut repl = Repl::start(scripts, options)?;
    let mut prompt = Prompt::new(is_interactive);
    if is_interactive {
        output::tell(concat!("TSCP ", env!("CARGO_PKG_VERSION"), ". Type :help for help, and Ctrl+D to leave."));
    }
    loop {
        let (text, is_last) = match prompt.read(&repl.session)? {
            Typed::Entry(text) => (text, false),
            Typed::Last(text) => (text, true),
        };
        match text.trim() {
            "" => {}
            ":quit" | ":q" | ":exit" => return Ok(()),
            ":help" | ":h" | ":?" => Stdout::print(format_args!("{HELP}\n"))?,
            ":reset" => match Repl::start(scripts, options) {
                Ok(fresh) => repl = fresh,
                Err(Failure::Usage(message)) => output::complain(message),
                Err(_) => output::tell("nothing is forgotten"),
            },
            word if word.starts_with(':') && !word.starts_with("::") => {
                output::complain(format_args!("there is no command `{word}`; :help lists them"));
            }
            _ => repl.enter(&text)?,
        }
        if is_last {
            return Ok(());
        }
    }
}

struct Repl {
    session: Session,
    vm: Vm,
    stdout: Stdout,
}

impl Repl {
    fn start(scripts: &Scripts, options: Options) -> Result<Self, Failure> {
        let sources = if scripts.paths.is_empty() { Sources::new() } else { files::read_scripts(scripts)? };
        let (program, stdout) = (compile(&sources, &Reporting::default())?, Stdout::new());
        let vm = Standalone::vm(program, options, stdout.clone()).map_err(|error| Failure::Usage(error.to_string()))?;
        Ok(Self { session: Session::new(sources), vm, stdout })
    }

    /// Only a failure to print ends the session.
    fn enter(&mut self, text: &str) -> Result<(), Failure> {
        let mut entry = self.session.compile(text);
        if let (None, word @ ("help" | "exit" | "quit")) = (&entry.program, text.trim()) {
            output::complain(format_args!("commands start with a colon: type :{word}"));
            return Ok(());
        }
        _ = render(&entry.diagnostics, &entry.sources, terminal::stderr_format(), &mut io::stderr());
        let Some(program) = entry.program.take() else { return Ok(()) };
        Standalone::reload(&mut self.vm, program).map_err(|error| Failure::Usage(error.to_string()))?;
        let result = self.session.run(entry, &mut self.vm.context());
        self.stdout.clone().finish()?;
        match result.and_then(|value| value.map(|value| value.repr(&mut Meter::unlimited())).transpose()) {
            Ok(Some(text)) => Stdout::print(format_args!("{text}\n"))?,
            Ok(None) => {}
            Err(fault) => output::complain(fault),
        }
        Ok(())
    }
}
