//! Making a player's character.
//!
//! Choices that no honest client could send are replaced by modest ones.

use std::ops::RangeInclusive;

use torus_protocol::client::NewCharacter;
use torus_protocol::server::{CHARACTER_SLOTS, EnterRefused};
use torus_protocol::{Graphic, Hue, Layer, Race};
use torus_vm::{Context, Symbol};

use super::session;
use crate::game::ClientId;
use crate::game::actions::life;
use crate::game::bits::SKILLS;
use crate::game::shard::Access;
use crate::game::triggers::{Event, report};
use crate::world::{CharId, Character, Item, Notice, Place, Stat};

const NAME_LENGTHS: RangeInclusive<usize> = 1..=29;
const STAT_RANGE: RangeInclusive<u8> = 10..=60;
const MOST_IN_A_SKILL: u8 = 50;
/// A skin's hue has this bit, which tints only what is drawn in grey.
const PARTIAL_HUE: u16 = 0x8000;

const HAIR_STYLES: [RangeInclusive<u16>; 5] =
    [0x203B..=0x203D, 0x2044..=0x204A, 0x2FBF..=0x2FC2, 0x2FCC..=0x2FD1, 0x4258..=0x4276];
const BEARD_STYLES: [RangeInclusive<u16>; 3] = [0x203E..=0x2041, 0x204B..=0x204D, 0x42AD..=0x42B0];

pub(super) fn create(cx: &mut Context, id: ClientId, choices: &NewCharacter) -> Option<()> {
    let account = session::choosing(cx, id)?;
    let slots = &cx.world().account(account)?.characters[..CHARACTER_SLOTS];
    let mut preferences = std::iter::once(choices.slot as usize).chain(0..CHARACTER_SLOTS);
    let Some(slot) = preferences.find(|slot| slots.get(*slot) == Some(&None)) else {
        return session::turn_away(cx, id, EnterRefused::AlreadyExists);
    };
    let definition = Symbol::find(if choices.female { "c_woman" } else { "c_man" });
    let definition = definition.filter(|name| cx.realm().rules.characters.contains_key(name));
    let blank = Character { definition, account: Some(account), ..Character::default() };
    let Ok(player) = life::create_char(cx, blank).inspect_err(|fault| report(cx, fault)) else {
        return session::turn_away(cx, id, EnterRefused::CouldNotAttach);
    };

    let start = cx.shard().settings.start;
    let world = cx.world_mut();
    world.edit_account(account)?.characters[slot] = Some(player);
    let character = world.edit_char(player, Notice::NONE)?;
    apply(choices, character);
    character.home = start;
    world.place_char(player, start, Notice::NONE);
    grow(cx, player, Layer::HAIR, choices.hair, choices.hair_hue);
    if !choices.female {
        grow(cx, player, Layer::BEARD, choices.beard, choices.beard_hue);
    }
    life::backpack(cx, player);
    let dye = |hue: Hue| i64::from(if (2..=1001).contains(&hue.0) { hue.0 } else { 0 });
    let wishes = [dye(choices.shirt_hue), dye(choices.trousers_hue), choices.profession.into()];
    life::awaken(cx, player, Event::on(player).by(player).numbers(wishes));
    session::enter(cx, id, player)
}

fn apply(choices: &NewCharacter, character: &mut Character) {
    character.name = tidy_name(&choices.name);
    (character.is_female, character.race) = (choices.female, choices.race);
    let male_body = match choices.race {
        Race::Human => 0x190,
        Race::Elf => 0x25D,
        Race::Gargoyle => 0x29A,
    };
    character.body = male_body + u16::from(choices.female);
    let skin = choices.skin_hue.0 & !PARTIAL_HUE;
    character.hue = PARTIAL_HUE
        | match choices.race {
            Race::Human => skin.clamp(0x3EA, 0x422),
            Race::Elf => skin.clamp(0xBF, 0x903),
            Race::Gargoyle => skin.clamp(0x6DB, 0x6F3),
        };

    let (stat_total, skill_total) = if choices.skills.len() > 3 { (90, 120) } else { (80, 100) };
    let mut stats = [choices.strength, choices.dexterity, choices.intelligence];
    if !stats.iter().all(|stat| STAT_RANGE.contains(stat)) || stats.iter().sum::<u8>() > stat_total {
        stats = [20; 3];
    }
    for (stat, value) in [Stat::Str, Stat::Dex, Stat::Int].into_iter().zip(stats) {
        character.stats.set(stat, value.into());
    }
    let skills = choices.skills.iter().filter(|(_, points)| *points > 0);
    if skills.clone().all(|(skill, points)| usize::from(*skill) < SKILLS && *points <= MOST_IN_A_SKILL)
        && skills.clone().map(|(_, points)| u32::from(*points)).sum::<u32>() <= skill_total
    {
        for (skill, points) in skills {
            character.skill_mut((*skill).into()).value = u16::from(*points) * 10;
        }
    }
}

/// Keeps letters, digits and a few marks, with single blanks between words.
fn tidy_name(name: &str) -> String {
    let kept = name.replace(|it: char| !it.is_alphanumeric() && !" -.'_".contains(it), "");
    let name = kept.split_whitespace().collect::<Vec<_>>().join(" ");
    if NAME_LENGTHS.contains(&name.chars().count()) { name } else { "Traveller".into() }
}

fn grow(cx: &mut Context, wearer: CharId, layer: Layer, style: Graphic, hue: Hue) {
    let (styles, name) = if layer == Layer::HAIR { (&HAIR_STYLES[..], "hair") } else { (&BEARD_STYLES[..], "beard") };
    if styles.iter().any(|styles| styles.contains(&style.0)) {
        let hue = if hue.0 < 3000 { hue.0 } else { 0 };
        let mut hair = Item { graphic: style.0, hue, amount: 1, ..Item::default() };
        hair.extra_mut().name = Some(name.into());
        hair.extra_mut().weight = Some(0);
        let world = cx.world_mut();
        let hair = world.create_item(hair);
        if world.place_item(hair, Place::Worn { wearer, layer }).is_err() {
            world.remove_item(hair);
        }
    }
}
