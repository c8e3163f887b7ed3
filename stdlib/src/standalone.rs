//! Running scripts with no world.

use std::io::{self, Write};

use torus_vm::{Context, Fault, Handle, Host, LinkError, Native, Options, Program, Symbol, TagScope, Tags, Value, Vm};

use crate::game::{ARGN1, ARGN2, ARGN3, ARGS, Ambient, SELF, SERV, SRC};

/// The names that get a stand-in object. Each one's handle is its position here, counted from 1.
const STAND_INS: [Ambient; 3] = [SELF, SRC, SERV];

/// A host with no world: `VAR` lives in memory, and `SELF`, `SRC` and `SERV` have tags and nothing else.
pub struct Standalone {
    output: Box<dyn Write>,
    vars: Tags,
    stand_ins: [StandIn; STAND_INS.len()],
}

#[derive(Default)]
struct StandIn {
    tags: Tags,
    ctags: Tags,
}

impl Standalone {
    /// A machine for `program` whose `print` writes to `output`. A property or a verb of the game
    /// fails when it is used.
    pub fn vm(program: Program, options: Options, output: impl Write + 'static) -> Result<Vm, LinkError> {
        let host = Self { output: Box::new(output), vars: Tags::new(), stand_ins: Default::default() };
        let mut vm = Vm::new(program, host, options, import)?;
        let mut context = vm.context();
        for (handle, ambient) in (1..).map(Handle).zip(STAND_INS) {
            context.set_ambient(ambient.slot, handle.into());
        }
        context.set_ambient(ARGS.slot, "".into());
        for number in [ARGN1, ARGN2, ARGN3] {
            context.set_ambient(number.slot, 0.into());
        }
        Ok(vm)
    }

    /// Gives such a machine another program. `VAR` and the tags stay.
    pub fn reload(vm: &mut Vm, program: Program) -> Result<(), LinkError> {
        vm.reload(program, import)
    }

    /// Flushes what `print` has written.
    pub fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

impl Host for Standalone {
    fn exists(&self, object: Handle) -> bool {
        position(object).is_ok()
    }

    fn tags(&self, scope: TagScope, owner: Handle) -> Result<&Tags, Fault> {
        Ok(match scope {
            TagScope::Var => &self.vars,
            TagScope::Tag => &self.stand_ins[position(owner)?].tags,
            TagScope::Ctag => &self.stand_ins[position(owner)?].ctags,
        })
    }

    fn tags_mut(&mut self, scope: TagScope, owner: Handle) -> Result<&mut Tags, Fault> {
        Ok(match scope {
            TagScope::Var => &mut self.vars,
            TagScope::Tag => &mut self.stand_ins[position(owner)?].tags,
            TagScope::Ctag => &mut self.stand_ins[position(owner)?].ctags,
        })
    }

    fn definition(&self, object: Handle) -> Result<Option<Symbol>, Fault> {
        position(object).map(|_| None)
    }

    fn print(&mut self, line: &str) -> Result<(), Fault> {
        writeln!(self.output, "{line}").map_err(|error| Fault::new(format!("cannot print: {error}")))
    }
}

#[inline]
fn position(object: Handle) -> Result<usize, Fault> {
    let position = object.0.wrapping_sub(1) as usize;
    if position < STAND_INS.len() { Ok(position) } else { Err(Fault::new("the object does not exist")) }
}

fn import(name: &str) -> Option<Native> {
    if name.starts_with('.') { Some(needs_a_world) } else { crate::native(name) }
}

fn needs_a_world(_: &mut Context, _: &[Value]) -> Result<Value, Fault> {
    Err(Fault::of_called_name("is part of the game, and needs a world: run the script in `torusd`"))
}
