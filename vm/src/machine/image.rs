//! A program linked to its natives, with every name resolved.

use std::cell::{Cell, OnceCell};
use std::fmt;
use std::sync::Arc;

use foldhash::HashMap;

use super::finder::Findings;
use super::frame::{self, Frame};
use super::{Machine, Native, Position, Threaded};
use crate::bytecode::{Class, ConstantId, Function, FunctionId, INSTRUCTIONS_PER_STEP, Instr, List, Operand, Reg};
use crate::format::Template;
use crate::jit::Jit;
use crate::jit::profile::Profile;
use crate::{Fault, JitMode, Program, Symbol, Value};

/// Native code for a function whose arguments are in its frame. It leaves its result in the first
/// slot and gives true, or leaves a fault in the machine.
pub(crate) type Entry = unsafe extern "C" fn(*mut Machine, Frame, *const Routine) -> bool;

pub(crate) struct Image {
    pub(crate) program: Arc<Program>,
    /// Into the program.
    pub(super) operands: *const Operand,
    pub(crate) routines: Box<[Routine]>,
    pub(crate) constants: Box<[Value]>,
    /// For each constant that has served as one.
    templates: Box<[OnceCell<Box<Template>>]>,
    pub(crate) symbols: Box<[Symbol]>,
    pub(crate) natives: Box<[Native]>,
    pub(super) functions: HashMap<Symbol, FunctionId>,
    /// Each definition's methods.
    pub(super) methods: HashMap<Symbol, HashMap<Symbol, FunctionId>>,
    pub(super) findings: Findings,
    pub(crate) profile: Arc<Profile>,
    pub(crate) stack_end: usize,
    pub(crate) jit: Jit,
}

/// What calling a function needs to know.
pub(crate) struct Routine {
    pub(crate) id: FunctionId,
    /// Into the image's profile, once the function has been interpreted.
    pub(super) code: Cell<*const Threaded>,
    pub(crate) params: usize,
    pub(super) gathers: bool,
    pub(crate) stride: usize,
    pub(crate) cost: i64,
    /// The registers that may own a buffer.
    pub(crate) owning: Box<[Reg]>,
    pub(crate) native: Cell<Option<Entry>>,
    /// Interpreted calls until the JIT hears of it. Zero once it has native code.
    pub(crate) countdown: Cell<u32>,
}

/// The natives that a program needs and its host lacks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LinkError(Vec<String>);

impl Image {
    pub(super) fn link(
        program: Program,
        machine: &Machine,
        mode: JitMode,
        natives: impl Fn(&str) -> Option<Native>,
    ) -> Result<Box<Self>, LinkError> {
        let code = program.code();
        let profile = Arc::new(Profile::new(program.clone()));
        let natives = |name: &str| natives(name).or_else(|| crate::probes::interpreted(name));
        let found: Option<_> = code.imports.iter().map(|name| natives(name)).collect();
        let missing = || LinkError(code.imports.iter().filter(|name| natives(name).is_none()).cloned().collect());
        let by_symbol =
            |named: &[(String, FunctionId)]| named.iter().map(|(name, id)| (Symbol::new(name), *id)).collect();
        let routines = (0..).zip(&code.functions).map(|(id, function)| Routine::new(FunctionId(id), function, mode));
        Ok(Box::new(Self {
            natives: found.ok_or_else(missing)?,
            operands: code.operands.as_ptr(),
            routines: routines.collect(),
            constants: code.constants.iter().map(|bytes| Value::decode(bytes).unwrap_or_default()).collect(),
            templates: code.constants.iter().map(|_| OnceCell::new()).collect(),
            symbols: code.names.iter().map(|name| Symbol::new(name)).collect(),
            functions: by_symbol(&code.exports),
            methods: code.definitions.iter().map(|it| (Symbol::new(&it.name), by_symbol(&it.methods))).collect(),
            findings: Findings::default(),
            profile,
            stack_end: machine.stack.end().address(),
            jit: Jit::new(mode, machine),
            program: Arc::new(program),
        }))
    }

    #[inline]
    pub(crate) fn function(&self, id: FunctionId) -> &Function {
        &self.program.code().functions[id.index()]
    }

    #[inline(always)]
    pub(super) fn template(&self, id: ConstantId) -> &Template {
        let read = || Box::new(Template::new(self.constants[id.index()].as_str().cloned().unwrap_or_default()));
        self.templates[id.index()].get_or_init(read)
    }

    #[inline]
    pub(crate) fn operands(&self, list: List) -> &[Operand] {
        &self.program.code().operands[list.range()]
    }

    /// A place in a function, for the interpreter to go on from.
    pub(crate) fn position(&self, id: FunctionId, position: usize, frame: Frame) -> Position {
        let routine = &self.routines[id.index()];
        routine.code.set(self.profile.of(id).code.as_ptr());
        Position::new(routine, position, frame)
    }

    /// Adds to a fault's trace the instruction at `position` in a function.
    #[cold]
    pub(crate) fn trace(&self, fault: &mut Fault, id: FunctionId, position: usize) {
        let function = self.function(id);
        if let Instr::CallNative { import, .. } = function.code[position] {
            fault.blame(&self.program.code().imports[import.index()]);
        }
        fault.leave(&function.name, &self.program.code().files[function.file as usize], function.lines[position]);
    }
}

impl Drop for Image {
    fn drop(&mut self) {
        crate::tags::memo::forget();
    }
}

impl Routine {
    fn new(id: FunctionId, function: &Function, mode: JitMode) -> Self {
        let registers = (0..=u16::MAX).map(Reg).zip(&function.registers);
        Self {
            id,
            code: Cell::new(Threaded::stand_in()),
            gathers: function.gathers,
            params: function.params.into(),
            stride: frame::stride(function.registers.len()),
            cost: call_cost(function),
            owning: registers.filter(|(_, class)| **class == Class::Value).map(|(reg, _)| reg).collect(),
            native: Cell::new(None),
            countdown: Cell::new(Jit::first_countdown(mode)),
        }
    }
}

/// The steps that calling a function takes. A short one that calls nothing is covered by its caller.
pub(crate) fn call_cost(function: &Function) -> i64 {
    let calls =
        |instr: &Instr| matches!(instr, Instr::Call { .. } | Instr::CallFound { .. } | Instr::CallNative { .. });
    (function.code.len() / INSTRUCTIONS_PER_STEP + usize::from(function.code.iter().any(calls))) as i64
}

impl fmt::Display for LinkError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self.0.iter().map(|name| format!("`{}`", name.escape_debug())).collect();
        write!(
            f,
            "the scripts use {}, which this version of Torus does not have; they may need a newer one",
            names.join(", ")
        )
    }
}

impl std::error::Error for LinkError {}
