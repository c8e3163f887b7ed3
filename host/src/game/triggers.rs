//! Running scripts for an event.

use std::borrow::Cow;

use smallvec::SmallVec;
use torus_stdlib::game::{ACT, ARGN1, ARGN2, ARGN3, ARGO, ARGS, SELF, SRC};
use torus_vm::{Context, Fault, FunctionId, Str, Symbol, Value};

use super::costs;
use super::realm::Realm;
use super::rules::Handlers;
use super::shard::Access;
use crate::world::{CharId, Object};

macro_rules! triggers {
    ($($trigger:ident)*) => {
        /// The declared triggers, spelled without underscores.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Trigger { $($trigger),* }

        impl Trigger {
            pub(crate) const ALL: &[(Self, &str)] = &[$((Self::$trigger, stringify!($trigger))),*];
        }
    };
}

triggers! {
    Create Destroy Timer Click DClick ClientTooltip ContextMenuRequest ContextMenuSelect Hear Step
    Login Logout Speech UserWarmode UserAttack UserParty Tick ReceiveItem
    Attack HitTry HitMiss Hit HitParry GetHit Wounded Poisoned RegenStat Death CreateLoot DeathCorpse Kill Resurrect
    Criminal MurderMark CallGuards NpcLookAtChar NpcActFight NpcActFollow NpcActWander Tame PetCommand Mount Dismount
    Spawn PartyInvite PartyLeave Command
    EquipTest Equip Unequip PickupGround PickupPack PickupSelf PickupStack DropOnGround DropOnItem DropOnChar DropOnSelf
    TargOnChar TargOnItem TargOnGround TargOnCancel
    Enter Exit Startup
    Buy Sell NpcRestock TradeCreate TradeAccepted TradeClose UserExtCmd StepStealth
    SkillSelect SkillStart SkillSuccess SkillFail SkillAbort SkillGain SkillChange SkillMakeItem
    SpellSelect SpellCast SpellSuccess SpellFail SpellEffect
}

impl Trigger {
    pub(crate) fn named(name: &str) -> Option<Self> {
        let name = if name.contains('_') { Cow::Owned(name.replace('_', "")) } else { Cow::Borrowed(name) };
        Self::ALL.iter().find_map(|(trigger, known)| known.eq_ignore_ascii_case(&name).then_some(*trigger))
    }

    /// Its place in a set of triggers.
    pub(crate) fn bit(self) -> u128 {
        1 << self as u8
    }
}

/// What a script is told. Handlers may change `text` and `numbers`.
pub(crate) struct Event {
    subject: Object,
    source: Option<CharId>,
    argument: Option<Object>,
    pub(crate) text: Str,
    pub(crate) numbers: [i64; 3],
}

/// The handlers of one event, in order.
type Chain = SmallVec<[FunctionId; 8]>;

impl Event {
    /// An event whose `SELF` is `subject`.
    #[inline]
    pub(crate) fn on(subject: impl Into<Object>) -> Self {
        Self { subject: subject.into(), source: None, argument: None, text: Str::default(), numbers: [0; 3] }
    }

    /// Sets `SRC`.
    #[inline]
    pub(crate) fn by(self, source: impl Into<Option<CharId>>) -> Self {
        Self { source: source.into(), ..self }
    }

    /// Sets `ARGO`.
    #[inline]
    pub(crate) fn with(self, argument: impl Into<Object>) -> Self {
        Self { argument: Some(argument.into()), ..self }
    }

    /// Sets `ARGS`.
    #[inline]
    pub(crate) fn text(self, text: impl Into<Str>) -> Self {
        Self { text: text.into(), ..self }
    }

    /// Sets `ARGN1` and on.
    #[inline]
    pub(crate) fn numbers<const N: usize>(mut self, numbers: [i64; N]) -> Self {
        self.numbers[..N].copy_from_slice(&numbers);
        self
    }

    /// Runs the subject's handlers, and tells whether one returned 1. One that fails is logged and
    /// passed over.
    #[inline]
    pub(crate) fn fire(&mut self, cx: &mut Context, trigger: Trigger) -> bool {
        cx.realm().rules.handles(trigger) && self.run_chain(cx, trigger)
    }

    /// Calls a function that a script has asked to have called. A failure is logged.
    pub(crate) fn call(&mut self, cx: &mut Context, function: Symbol, arguments: &[Value]) {
        if let Err(fault) = self.run(cx, |cx| costs::call(cx, cx.named(function)?, arguments)) {
            report(cx, &fault);
        }
    }

    /// Runs `script` with the event in the ambient names, and then restores them.
    pub(crate) fn run<T>(&mut self, cx: &mut Context, script: impl FnOnce(&mut Context) -> T) -> T {
        let objects = [
            (SELF.slot, self.subject.into()),
            (SRC.slot, self.source.map(Object::Char).into()),
            (ARGO.slot, self.argument.into()),
            (ACT.slot, Value::NULL),
        ];
        let outer_text = cx.set_ambient(ARGS.slot, std::mem::take(&mut self.text).into());
        let number_slots = [ARGN1.slot, ARGN2.slot, ARGN3.slot];
        let outer_numbers: [Value; 3] =
            std::array::from_fn(|n| cx.set_ambient(number_slots[n], self.numbers[n].into()));

        let outcome = with_ambients(cx, objects, script);

        for ((slot, outer), number) in number_slots.into_iter().zip(outer_numbers).zip(&mut self.numbers) {
            *number = cx.set_ambient(slot, outer).as_int().unwrap_or(*number);
        }
        self.text = cx.set_ambient(ARGS.slot, outer_text).as_str().cloned().unwrap_or_default();
        outcome
    }

    fn run_chain(&mut self, cx: &mut Context, trigger: Trigger) -> bool {
        let (subject, mut chain) = (self.subject, Chain::new());
        gather(cx.realm(), subject, trigger, &mut chain);
        !chain.is_empty()
            && self.run(cx, |cx| {
                for handler in &chain {
                    match costs::call(cx, *handler, &[]) {
                        Ok(result) if result.as_int() == Some(1) || result.as_bool() == Some(true) => return true,
                        Ok(_) => {}
                        Err(fault) => report(cx, &fault),
                    }
                    if !cx.world().holds(subject) {
                        break;
                    }
                }
                false
            })
    }
}

/// Runs `script` with some ambient names changed.
#[inline]
pub(crate) fn with_ambients<const N: usize, T>(
    cx: &mut Context,
    mut values: [(u8, Value); N],
    script: impl FnOnce(&mut Context) -> T,
) -> T {
    let mut swap = |cx: &mut Context| {
        for (slot, value) in &mut values {
            *value = cx.set_ambient(*slot, value.take());
        }
    };
    swap(cx);
    cx.scratch().nesting += 1;
    let outcome = script(cx);
    cx.scratch().nesting -= 1;
    swap(cx);
    outcome
}

#[cold]
pub(crate) fn report(cx: &mut Context, fault: &Fault) {
    let shard = cx.shard();
    if let Some(trial) = &mut shard.trial {
        return trial.note(fault);
    }
    shard.failures.report(fault, shard.realm.world.now(), shard.real_time());
    costs::blame(cx, fault);
}

/// The character who is `SRC` in the running script.
pub(crate) fn source(cx: &Context) -> Option<CharId> {
    let source = Object::from(cx.ambient(SRC.slot).as_object()?);
    source.as_char().filter(|_| cx.world().holds(source))
}

/// Lists the handlers in Sphere's order. One that is attached twice runs once.
fn gather(realm: &Realm, subject: Object, trigger: Trigger, chain: &mut Chain) -> Option<()> {
    let rules = &*realm.rules;
    let mut add = |handlers: &Handlers| {
        for handler in handlers.of(trigger) {
            if !chain.contains(&handler) {
                chain.push(handler);
            }
        }
    };
    match subject {
        Object::Char(id) => {
            let character = realm.world.character(id)?;
            let definition = rules.char_def(character);
            if trigger == Trigger::Create {
                add(&definition.own);
            }
            rules.events_named(&character.events).for_each(&mut add);
            add(&definition.tevents);
            add(&definition.own);
            add(if character.account.is_some() { &rules.all_players } else { &rules.all_npcs });
        }
        Object::Item(id) => {
            let item = realm.world.item(id)?;
            let definition = rules.item_def(item);
            if trigger == Trigger::Create {
                add(&definition.own);
            }
            rules.events_named(item.events()).for_each(&mut add);
            add(&definition.tevents);
            add(&rules.all_items);
            rules.types.get(&definition.kind_of(item)).map(&mut add);
            add(&definition.own);
        }
        Object::Region(id) => add(&rules.regions.get(id)?.handlers),
        Object::Account(_) | Object::Serv => {}
    }
    Some(())
}
