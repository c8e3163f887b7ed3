//! The host firing a trigger, beside mlua with LuaJIT; and the JIT's memory over many reloads.

use std::hint::black_box;
use std::time::{Duration, Instant};

use foldhash::HashMap;
use mlua::{BorrowedStr, Function, Lua, UserData, UserDataFields, UserDataMethods};
use torus_compiler::Sources;
use torus_host::Rig;
use torus_vm::Program;

/// As in `torusd`.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const FIRINGS: i64 = 2_000_000;
const ROUNDS: usize = 7;
const RELOADS: usize = 1000;

const TRIGGER: &str = r#"
[EVENTS e_hardy]
applies = "players";
ON @GetHit {
    local blow = ARGN1 + SRC.str / 10 - TAG0.toughness;
    if (blow > hits / 4) {
        TAG.wounds = TAG0.wounds + blow;
        return 1;
    }
    TAG.scratches = TAG0.scratches + 1;
}

[FUNCTION prepare]
str = 60;
hits = 48;
TAG.toughness = 3;
"#;

/// The tags belong to the host here too, as they must if they are to be saved.
const LUA_TRIGGER: &str = r#"
local floor = math.floor
return function(self, src, argn1)
  local blow = argn1 + floor(src.str / 10) - self:tag0("toughness")
  if blow > floor(self.hits / 4) then
    self:set_tag("wounds", self:tag0("wounds") + blow)
    return 1
  end
  self:set_tag("scratches", self:tag0("scratches") + 1)
end
"#;

struct Character {
    strength: i64,
    hits: i64,
    tags: HashMap<String, i64>,
}

impl UserData for Character {
    fn add_fields<F: UserDataFields<Self>>(fields: &mut F) {
        fields.add_field_method_get("str", |_, this| Ok(this.strength));
        fields.add_field_method_get("hits", |_, this| Ok(this.hits));
    }

    fn add_methods<M: UserDataMethods<Self>>(methods: &mut M) {
        methods.add_method("tag0", |_, this, name: BorrowedStr| Ok(this.tags.get(&*name).copied().unwrap_or(0)));
        methods.add_method_mut("set_tag", |_, this, (name, value): (BorrowedStr, i64)| {
            match this.tags.get_mut(&*name) {
                Some(tag) => *tag = value,
                None => _ = this.tags.insert(name.to_owned(), value),
            }
            Ok(())
        });
    }
}

pub(crate) fn compare() -> Result<(), String> {
    let thread =
        std::thread::Builder::new().stack_size(torus_vm::STACK_BYTES).spawn(|| firing().and_then(|()| reloading()));
    thread.map_err(|error| error.to_string())?.join().map_err(|_| "the benchmark panicked")?
}

fn blows() -> impl Iterator<Item = i64> {
    (0..FIRINGS).map(|firing| black_box(firing % 20))
}

fn firing() -> Result<(), String> {
    let (mut handled, mut unhandled) = (Rig::new(compile(TRIGGER)?, "Ann")?, Rig::new(compile("")?, "Ann")?);
    handled.call("prepare")?;
    let lua = Lua::new();
    let character = Character { strength: 60, hits: 48, tags: [("toughness".into(), 3)].into_iter().collect() };
    let character = lua.create_userdata(character).map_err(|error| error.to_string())?;
    let trigger: Function = lua.load(LUA_TRIGGER).eval().map_err(|error| error.to_string())?;
    let strike_lua =
        || blows().filter(|blow| matches!(trigger.call((&character, &character, *blow)), Ok(Some(1)))).count();

    let mut best = [Duration::MAX; 3];
    for _ in 0..ROUNDS {
        let runs = [timed(|| handled.strike(blows())), timed(strike_lua), timed(|| unhandled.strike(blows()))];
        if runs[0].1 != runs[1].1 {
            return Err(format!("the triggers disagree: {} and {} wounds", runs[0].1, runs[1].1));
        }
        best.iter_mut().zip(runs).for_each(|(best, (time, _))| *best = time.min(*best));
    }
    let [torus, mlua, idle] = best.map(|time| time.as_nanos() as f64 / FIRINGS as f64);
    println!("| Firing a hot trigger | {torus:.0} ns; mlua {mlua:.0} ns: {:.1} times as fast |", mlua / torus);
    println!("| An event with no handler | {idle:.1} ns, with the benchmark's own loop |");
    Ok(())
}

/// Each program is made hot before the next replaces it.
fn reloading() -> Result<(), String> {
    let (mut rig, mut early) = (Rig::new(compile(TRIGGER)?, "Ann")?, 0);
    for reload in 1..=RELOADS {
        rig.reload(compile(TRIGGER)?)?;
        while !rig.has_native_code() {
            rig.strike(blows().take(100));
        }
        if reload == RELOADS / 10 {
            early = resident_kibibytes()?;
        }
    }
    println!(
        "| Resident memory after {} and {RELOADS} reloads | {early} and {} KiB |",
        RELOADS / 10,
        resident_kibibytes()?
    );
    Ok(())
}

fn timed<T>(work: impl FnOnce() -> T) -> (Duration, T) {
    let started = Instant::now();
    let result = work();
    (started.elapsed(), result)
}

fn compile(script: &str) -> Result<Program, String> {
    let mut sources = Sources::new();
    sources.add("trigger.tscp", script);
    let compilation = torus_compiler::compile(&sources, torus_compiler::Options::default());
    compilation.program.ok_or_else(|| format!("{:?}", compilation.diagnostics))
}

fn resident_kibibytes() -> Result<u64, String> {
    let status = std::fs::read_to_string("/proc/self/status")
        .map_err(|error| format!("measuring memory needs Linux: {error}"))?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"));
    line.and_then(|line| line.split_whitespace().next()?.parse().ok())
        .ok_or("there is no figure for resident memory".into())
}
