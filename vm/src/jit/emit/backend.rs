//! Cranelift's module, and the steps from a job to its code.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, SigRef, Signature};
use cranelift_codegen::isa::CallConv;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module};
use foldhash::HashMap;

use super::registers::Home;
use super::rounds::Rounds;
use super::{Emitter, adapters};
use crate::Program;
use crate::bytecode::{FunctionId, Reg};
use crate::jit::analysis::unmade::Unmade;
use crate::jit::analysis::{Analysis, Facts};
use crate::jit::borrows::borrow;
use crate::jit::constants::Constants;
use crate::jit::fact::{Fact, TagSet};
use crate::jit::flatten::Effort;
use crate::jit::liveness::Liveness;
use crate::jit::profile::Profile;
use crate::jit::unit::Unit;
use crate::jit::worker::Job;
use crate::jit::{Assumption, Boldness, NATIVE_BYTES_PER_UNIT};
use crate::machine::frame::{UNIT, stride};

/// What code needs to know of its image, in a form that can go to another thread.
pub(in crate::jit) struct Linkage {
    pub(in crate::jit) program: Program,
    pub(in crate::jit) profile: Arc<Profile>,
    pub(in crate::jit) machine: usize,
    pub(in crate::jit) stack_end: usize,
    pub(in crate::jit) constants: Constants,
    pub(in crate::jit) natives: Vec<usize>,
}

pub(in crate::jit) struct Backend<'a> {
    assembler: Assembler,
    shared: Shared<'a>,
}

struct Assembler {
    module: JITModule,
    context: cranelift_codegen::Context,
    builder: FunctionBuilderContext,
}

struct Built<'f> {
    builder: FunctionBuilder<'f>,
    rounds: Rounds,
}

/// What all of a program's code refers to.
pub(super) struct Shared<'a> {
    pub(super) linkage: &'a Linkage,
    host: CallConv,
    preserver: usize,
    /// The best direct code of each function that native code has or calls; zero for the others.
    direct: Box<[AtomicUsize]>,
    /// The callees of the function being built.
    callees: Vec<FunctionId>,
    /// Its signatures for calling Rust, by their number of parameters.
    signatures: HashMap<usize, SigRef>,
    /// Whatever code has the address of.
    kept: Vec<Box<dyn Any>>,
}

impl<'a> Backend<'a> {
    pub(in crate::jit) fn new(linkage: &'a Linkage) -> Option<Self> {
        let mut flags = settings::builder();
        let verifies = if cfg!(debug_assertions) { "true" } else { "false" };
        let probes = [("enable_probestack", "true"), ("probestack_strategy", "inline")];
        let speed = [
            ("opt_level", "none"),
            ("enable_verifier", verifies),
            ("unwind_info", "false"),
            ("preserve_frame_pointers", "true"),
        ];
        speed.into_iter().chain(probes).try_for_each(|(name, value)| flags.set(name, value)).ok()?;
        let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
        let (host, module) = (
            isa.default_call_conv(),
            JITModule::new(JITBuilder::with_isa(isa, cranelift_module::default_libcall_names())),
        );
        let mut assembler =
            Assembler { context: module.make_context(), builder: FunctionBuilderContext::new(), module };
        let preserver = assembler
            .define(preserver_signature(), usize::MAX, |b, _| adapters::preserver(b, linkage.machine, host))?;
        let preserver = assembler.finish([preserver])?[0];
        let direct = linkage.program.code().functions.iter().map(|_| AtomicUsize::new(0)).collect();
        let shared = Shared {
            linkage,
            host,
            preserver,
            direct,
            callees: Vec::new(),
            signatures: HashMap::default(),
            kept: Vec::new(),
        };
        Some(Self { assembler, shared })
    }

    /// The address of the job's entry, and what that takes for granted.
    pub(in crate::jit) fn compile(&mut self, job: &Job) -> Option<(*const u8, Vec<Assumption>)> {
        // Callees in line may spill more than the function's share of the native stack, and a peeled loop may
        // not keep what it was thought to.
        [Effort::Peeling, Effort::Inlining, Effort::Plain].into_iter().find_map(|effort| self.attempt(job, effort))
    }

    fn attempt(&mut self, job: &Job, effort: Effort) -> Option<(*const u8, Vec<Assumption>)> {
        let Self { assembler, shared } = self;
        let (linkage, id, is_loop) = (shared.linkage, job.start.function, job.start.head.is_some());
        let (code, host) = (linkage.program.code(), shared.host);
        let (function, mut unit) =
            (&code.functions[id.index()], Unit::flatten(code, &linkage.profile, id, job.boldness, effort)?);
        borrow(&mut unit, &linkage.constants);
        let unmade = &Unmade::of(&mut unit, adapters::loose(function, is_loop));
        let (first, liveness) = (unit.starts[job.start.head.unwrap_or(0)], Liveness::of(&unit));
        let analysis = Analysis { unit: &unit, unmade, boldness: job.boldness, constants: &linkage.constants };
        let mut facts = first_facts(job, &unit, &liveness, &linkage.profile);
        if is_loop {
            analysis.admit_later_rounds(first, &mut facts, &liveness);
        }

        shared.signatures.clear();
        shared.callees.clear();
        let stack_bytes = stride(function.registers.len()) / UNIT * NATIVE_BYTES_PER_UNIT;
        let known = analysis.solve(first, &facts, &liveness);
        // A loop's code serves whatever can be at its head on any round, not just what was there.
        let welcome = known[first].clone()?;
        let direct = assembler.define_owned(adapters::direct_signature(function, is_loop), stack_bytes, |b, _| {
            emit(b, shared, job, &analysis, &liveness, facts, known)
        })?;
        let entry = assembler.define(adapters::entry_signature(host), usize::MAX, |b, module| {
            let direct = module.declare_func_in_func(direct, b.func);
            adapters::entry(b, function, is_loop, direct);
        })?;
        let [direct, entry] = assembler.finish([direct, entry])?;
        for callee in std::mem::take(&mut shared.callees) {
            if shared.direct[callee.index()].load(Ordering::Relaxed) == 0 && (is_loop || callee != id) {
                let function = &code.functions[callee.index()];
                let stand_in = assembler.define(adapters::direct_signature(function, false), usize::MAX, |b, _| {
                    adapters::stand_in(b, callee, function, linkage.machine, host);
                })?;
                shared.direct[callee.index()].store(assembler.finish([stand_in])?[0], Ordering::Release);
            }
        }
        if !is_loop {
            shared.direct[id.index()].store(direct, Ordering::Release);
        }
        let needed = unit.all_registers().filter(|reg| is_loop && liveness.is_live(first, *reg));
        let assumed = needed.map(|reg| Assumption {
            reg: unit.original(reg),
            fact: welcome[reg],
            is_borrowed: unit.is_borrowing(reg),
        });
        Some((std::ptr::with_exposed_provenance(entry), assumed.collect()))
    }

    /// Forgets a function that was left half built.
    pub(in crate::jit) fn recover<T>(&mut self) -> Option<T> {
        self.assembler.builder = FunctionBuilderContext::new();
        None
    }

    pub(in crate::jit) fn into_module(self) -> JITModule {
        self.assembler.module
    }
}

fn first_facts(job: &Job, unit: &Unit<'_>, liveness: &Liveness, profile: &Profile) -> Facts {
    let function = &unit.code.functions[job.start.function.index()];
    let is_bold = job.boldness > Boldness::Sure;
    let fact = |reg: Reg| match job.start.head {
        _ if unit.original(reg).index() >= function.registers.len() => Fact::NULL,
        Some(head) if !liveness.is_live(unit.starts[head], reg) => Fact::NULL,
        Some(_) if is_bold => job.seen[unit.original(reg).index()],
        None if reg.0 >= function.params => Fact::NULL,
        None if is_bold => match TagSet(profile.of(job.start.function).params[reg.index()].bits()) {
            TagSet::NONE => Fact::ANY,
            seen => Fact::of(seen),
        },
        _ => Fact::ANY,
    };
    Facts(unit.all_registers().map(|reg| fact(reg).kept_in(unit.class(reg))).collect())
}

fn emit<'f>(
    mut b: FunctionBuilder<'f>,
    shared: &mut Shared<'_>,
    job: &Job,
    analysis: &Analysis<'_>,
    liveness: &Liveness,
    facts: Facts,
    known: Vec<Option<Facts>>,
) -> Built<'f> {
    let (unit, params) = (analysis.unit, adapters::begin(&mut b));
    let index = unit.starts[job.start.head.unwrap_or(0)];
    let fuel = b.declare_var(I64);
    b.def_var(fuel, params[1]);
    let mut emitter = Emitter {
        homes: unit.registers.iter().map(|_| Home::new(&mut b)).collect(),
        blocks: known.iter().map(|facts| facts.as_ref().map(|_| b.create_block())).collect(),
        b,
        shared,
        start: job.start,
        unit,
        analysis,
        liveness,
        frame: params[0],
        fuel,
        arguments: None,
        rounds: Default::default(),
        stops: Default::default(),
        known: Default::default(),
        kept_tags: Vec::new(),
        arrivals: Default::default(),
        is_reached: true,
        index,
        facts: facts.clone(),
        after: facts.clone(),
        step: Default::default(),
    };
    match job.start.head {
        Some(_) => emitter.begin_loop(),
        None => emitter.begin_function(params[2..].iter().copied(), &facts.0),
    }
    emitter.begin_calls();
    emitter.begin_tags();
    emitter.goto(emitter.blocks[index].expect("the analysis starts here"), &[]);
    emitter.nodes(known);
    emitter.finish_stops();
    Built { builder: emitter.b, rounds: emitter.rounds }
}

impl Assembler {
    fn define(
        &mut self,
        signature: Signature,
        stack_bytes: usize,
        build: impl FnOnce(&mut FunctionBuilder<'_>, &mut JITModule),
    ) -> Option<FuncId> {
        self.define_owned(signature, stack_bytes, |mut builder, module| {
            build(&mut builder, module);
            Built { builder, rounds: Rounds::default() }
        })
    }

    /// Compiles a function, unless it needs more native stack than `stack_bytes`.
    fn define_owned(
        &mut self,
        signature: Signature,
        stack_bytes: usize,
        build: impl for<'f> FnOnce(FunctionBuilder<'f>, &mut JITModule) -> Built<'f>,
    ) -> Option<FuncId> {
        /// A return address, saved registers and arguments that do not fit in registers.
        const CALL_BYTES: usize = 256;
        self.module.clear_context(&mut self.context);
        let id = self.module.declare_anonymous_function(&signature).ok()?;
        let passed_bytes = signature.params.len() * 8;
        self.context.func.signature = signature;
        let Built { mut builder, rounds } =
            build(FunctionBuilder::new(&mut self.context.func, &mut self.builder), &mut self.module);
        builder.seal_all_blocks();
        builder.finalize(self.module.target_config());
        if rounds.has_lost_knowledge {
            return None;
        }
        super::tidy::tidy(&mut self.context.func, &rounds.heads);
        let defined = self.module.define_function(id, &mut self.context);
        debug_assert!(defined.is_ok(), "{defined:?}\n{}", self.context.func);
        let frame = self.context.compiled_code()?.buffer.frame_layout()?.frame_to_fp_offset as usize;
        (defined.is_ok() && frame + passed_bytes + CALL_BYTES <= stack_bytes).then_some(id)
    }

    /// Makes functions ready to run, and gives their addresses.
    fn finish<const N: usize>(&mut self, functions: [FuncId; N]) -> Option<[usize; N]> {
        self.module.finalize_definitions().ok()?;
        Some(functions.map(|id| self.module.get_finalized_function(id).expose_provenance()))
    }
}

impl Shared<'_> {
    /// Keeps something for as long as the code, and gives its address.
    pub(super) fn keep<T: Any>(&mut self, item: T) -> usize {
        self.kept.push(Box::new(item));
        self.kept.last().map_or(0, |kept| std::ptr::from_ref(&**kept).expose_provenance())
    }

    pub(super) fn rust_signature(&mut self, within: &mut ir::Function, params: usize) -> SigRef {
        *self
            .signatures
            .entry(params)
            .or_insert_with(|| within.import_signature(adapters::words_signature(self.host, params, 1)))
    }

    pub(super) fn curve_signature(&self, within: &mut ir::Function) -> SigRef {
        let float = ir::AbiParam::new(ir::types::F64);
        within.import_signature(Signature { params: vec![float; 2], returns: vec![float], call_conv: self.host })
    }

    pub(super) fn preserver(&self, within: &mut ir::Function) -> (SigRef, usize) {
        (within.import_signature(preserver_signature()), self.preserver)
    }

    /// A function's direct signature, and where the address of its code is kept.
    pub(super) fn callee(&mut self, within: &mut ir::Function, id: FunctionId) -> (SigRef, usize) {
        self.callees.push(id);
        let signature = adapters::direct_signature(&self.linkage.program.code().functions[id.index()], false);
        (within.import_signature(signature), self.direct[id.index()].as_ptr().expose_provenance())
    }
}

fn preserver_signature() -> Signature {
    adapters::words_signature(CallConv::PreserveAll, 0, 0)
}
