//! What the interpreter has learnt of each function that it has run.

use std::ptr;
use std::sync::OnceLock;

use foldhash::HashMap;
use parking_lot::Mutex;

use crate::bytecode::{FunctionId, Instr, Reg};
use crate::machine::{Seen, Threaded};
use crate::tags::memo::{Memo, Usage};
use crate::{Program, Value};

/// The most that are noted for one instruction.
pub(super) const KEPT_TARGETS: usize = 16;

pub(crate) struct Profile {
    program: Program,
    /// Made as they are needed, since most of a large program never runs.
    functions: Box<[OnceLock<Notes>]>,
    memos: Mutex<HashMap<(Usage, Owner), Box<Memo>>>,
    /// What each instruction that finds functions has found, by its address.
    targets: Mutex<HashMap<usize, Vec<Target>>>,
}

pub(crate) struct Notes {
    pub(crate) code: Box<[Threaded]>,
    pub(super) params: Box<[Seen]>,
}

/// A function that was found, with the keys that it was found by.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Target {
    pub(crate) receiver: [u64; 2],
    pub(crate) name: [u64; 2],
    pub(crate) function: i64,
}

/// Where a tag's owner comes from. Uses that agree on it share a memo.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Owner {
    World,
    Ambient(u8),
    Register(FunctionId, Reg),
}

impl Profile {
    pub(crate) fn new(program: Program) -> Self {
        let functions = program.code().functions.iter().map(|_| OnceLock::new()).collect();
        Self { program, functions, memos: Mutex::default(), targets: Mutex::default() }
    }

    pub(crate) fn of(&self, id: FunctionId) -> &Notes {
        self.functions[id.index()].get_or_init(|| {
            let function = &self.program.code().functions[id.index()];
            let code = Threaded::all(function, |position| self.memo(id, &function.code[..=position]));
            Notes { code, params: (0..function.params).map(|_| Seen::default()).collect() }
        })
    }

    /// Whether it is new, and has been kept.
    #[cold]
    pub(crate) fn observe_target(&self, site: usize, target: Target) -> bool {
        let mut targets = self.targets.lock();
        let targets = targets.entry(site).or_default();
        let is_kept = targets.len() < KEPT_TARGETS && !targets.contains(&target);
        targets.extend(is_kept.then_some(target));
        is_kept
    }

    pub(super) fn targets(&self, site: usize) -> Vec<Target> {
        self.targets.lock().get(&site).cloned().unwrap_or_default()
    }

    pub(super) fn observe_arguments(&self, id: FunctionId, arguments: &[Value]) {
        self.of(id).params.iter().zip(arguments).for_each(|(seen, argument)| seen.observe(argument.tag()));
    }

    /// The memo for the last instruction of `code`, if that uses a tag.
    fn memo(&self, function: FunctionId, code: &[Instr]) -> Option<*const Memo> {
        /// How far before its use an owner is looked for.
        const DISTANCE: usize = 32;
        let (usage, reg) = match *code.last()? {
            Instr::GetTag { scope, owner, name, .. } => (Usage { scope, name, writes: false }, owner),
            Instr::SetTag { scope, owner, name, .. } => (Usage { scope, name, writes: true }, owner),
            Instr::UpdateTag { scope, name, operands, .. } => {
                (Usage { scope, name, writes: true }, self.program.code().operands[operands.start as usize].reg)
            }
            _ => return None,
        };
        let owner = match code.iter().rev().skip(1).take(DISTANCE).find(|instr| instr.result() == Some(reg)) {
            _ if usage.scope == crate::TagScope::Var => Owner::World,
            Some(&Instr::GetAmbient { slot, .. }) => Owner::Ambient(slot),
            _ => Owner::Register(function, reg),
        };
        Some(ptr::from_ref(&**self.memos.lock().entry((usage, owner)).or_insert_with(|| Memo::new(usage))))
    }
}
