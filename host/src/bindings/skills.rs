//! A character's skills, by name and by number.

use torus_protocol::Lock;
use torus_stdlib::game::number;
use torus_vm::{Context, Fault, Native, Value};

use super::arguments::fitting;
use super::call::{Argument, Call, Unfit, admit};
use super::characters::{character, edit};
use crate::game::bits::SKILLS;
use crate::game::requests::looking;
use crate::world::{CharId, Notice, Skill};

natives! { cx;
    verb skill(this: CharId, skill: SkillNumber, value: Option<u16>) {
        access(cx, this, skill, value, |skill, value| skill.value = value)?.value
    }
    verb skillcap(this: CharId, skill: SkillNumber, cap: Option<u16>) {
        access(cx, this, skill, cap, |skill, cap| skill.cap = cap)?.cap
    }
    verb skilllock(this: CharId, skill: SkillNumber, lock: Option<Lock>) {
        access(cx, this, skill, lock, |skill, lock| skill.lock = lock)?.lock as u8
    }
    verb statlock(this: CharId, stat: u8) {
        let Some(lock) = looking::STAT_LOCKS.get(usize::from(stat)) else { fail!("`stat` of `statlock` must be 0, 1 or 2") };
        character(cx, this)?.stats.get(*lock)
    }
}

macro_rules! by_name {
    ($($name:ident)*) => {
        /// The properties that are one skill each.
        pub(super) fn by_name() -> impl Iterator<Item = (String, Native)> {
            let natives: &[(&str, Native, Native)] = &[$({
                const SKILL: SkillNumber = SkillNumber(number(concat!("skill_", stringify!($name))) as usize);
                (
                    stringify!($name),
                    |cx, values| get(cx, Call::new(stringify!($name), values), SKILL),
                    |cx, values| set(cx, Call::new(stringify!($name), values), SKILL),
                )
            }),*];
            natives.iter().flat_map(|(name, get, set)| [(format!(".{name}"), *get), (format!(".{name}="), *set)])
        }
    };
}

by_name! {
    alchemy anatomy animallore itemid armslore parrying begging blacksmithing bowcraft peacemaking camping carpentry
    cartography cooking detectinghidden enticement evaluatingintel healing fishing forensics herding hiding
    provocation inscription lockpicking magery magicresistance tactics snooping musicianship poisoning archery
    spiritspeak stealing tailoring taming tasteid tinkering tracking veterinary swordsmanship macefighting fencing
    wrestling lumberjacking mining meditation stealth removetrap necromancy focus chivalry bushido ninjitsu
    spellweaving mysticism imbuing throwing
}

#[derive(Clone, Copy)]
struct SkillNumber(usize);

impl Argument for SkillNumber {
    fn from_value(_: &mut Context, value: &Value) -> Result<Self, Unfit> {
        fitting(value).filter(|number| *number < SKILLS).map(Self).ok_or(Unfit::wanted("a `skill_` constant"))
    }
}

impl Argument for Lock {
    fn from_value(_: &mut Context, value: &Value) -> Result<Self, Unfit> {
        fitting(value).and_then(Self::from_code).ok_or(Unfit::wanted("0, 1 or 2"))
    }
}

fn get(cx: &mut Context, mut call: Call, skill: SkillNumber) -> Result<Value, Fault> {
    let this = call.next(cx, "this")?;
    Ok(i64::from(character(cx, this)?.skill(skill.0).value).into())
}

fn set(cx: &mut Context, mut call: Call, skill: SkillNumber) -> Result<Value, Fault> {
    admit(cx)?;
    let (this, value) = (call.next(cx, "this")?, call.next(cx, "value")?);
    access(cx, this, skill, Some(value), |skill, value| skill.value = value).map(|_| Value::NULL)
}

/// A skill, after storing `new` in it if there is one.
fn access<T>(
    cx: &mut Context,
    this: CharId,
    SkillNumber(number): SkillNumber,
    new: Option<T>,
    store: impl FnOnce(&mut Skill, T),
) -> Result<Skill, Fault> {
    if let Some(new) = new {
        store(edit(cx, this, Notice::NONE)?.skill_mut(number), new);
        looking::send_skill(cx, this, number);
    }
    Ok(character(cx, this)?.skill(number))
}
