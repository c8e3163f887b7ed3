//! Tooltips, context menus, target cursors and prompts.

use super::{ClilocArgument, ServerPacket, at_most, flag};
use crate::{Batch, ClientVersion, Cliloc, Serial};

/// 0xDC: makes the client ask for an object's tooltip, unless it has this revision.
#[derive(Clone, Copy, Debug)]
pub struct TooltipRevision {
    pub object: Serial,
    pub revision: u32,
}

/// Set in the revision of 0xDC, and clear in that of 0xD6.
const REVISION_NOTICE: u32 = 0x4000_0000;

impl ServerPacket for TooltipRevision {
    fn write(&self, out: &mut Batch) {
        out.fixed(0xDC).serial(self.object).u32(self.revision | REVISION_NOTICE);
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TooltipLine {
    /// Free text, which travels in a cliloc that is nothing but one gap.
    Free(ClilocArgument),
    Cliloc(Cliloc, Vec<ClilocArgument>),
}

/// 0xD6. The first line is the object's name.
#[derive(Clone, Copy, Debug)]
pub struct Tooltip<'a> {
    pub object: Serial,
    pub revision: u32,
    pub lines: &'a [TooltipLine],
}

impl ServerPacket for Tooltip<'_> {
    fn write(&self, out: &mut Batch) {
        // The official client shows each cliloc once, and crashes on longer arguments.
        const ONE_GAP_CLILOCS: [u32; 2] = [1_042_971, 1_070_722];
        const ARGUMENT_UNITS: usize = 504;
        const MOST_LINES: usize = 60;

        let mut free_lines = 0;
        let mut packet = out.variable(0xD6);
        packet.u16(1).serial(self.object).u16(0).u32(self.revision & !REVISION_NOTICE);
        for line in at_most(self.lines, MOST_LINES) {
            let (cliloc, arguments) = match line {
                // A zero would end the list.
                TooltipLine::Cliloc(Cliloc(0), _) => continue,
                TooltipLine::Cliloc(cliloc, arguments) => (cliloc.0, arguments.as_slice()),
                TooltipLine::Free(argument) => {
                    let cliloc = ONE_GAP_CLILOCS[free_lines % ONE_GAP_CLILOCS.len()];
                    free_lines += 1;
                    (cliloc, std::slice::from_ref(argument))
                }
            };
            let arguments = ClilocArgument::join(arguments, true);
            packet.u32(cliloc).measured(|packet| packet.utf16_le(&arguments, ARGUMENT_UNITS));
        }
        packet.u32(0);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MenuEntry {
    /// Comes back when the player chooses this entry.
    pub index: u16,
    pub cliloc: Cliloc,
    pub enabled: bool,
}

/// BF/14. Clients before 6.0 can show only clilocs from 3000000 to 3065535, and get no others.
#[derive(Clone, Copy, Debug)]
pub struct ContextMenu<'a> {
    pub object: Serial,
    pub entries: &'a [MenuEntry],
}

impl ServerPacket for ContextMenu<'_> {
    fn write(&self, out: &mut Batch) {
        let short = |entry: &MenuEntry| u16::try_from(entry.cliloc.0.checked_sub(3_000_000)?).ok();
        let wide = out.version() >= ClientVersion::WIDE_MENUS;
        let entries = at_most(self.entries, 255).iter().filter(|entry| wide || short(entry).is_some());
        let mut packet = out.extended(0x14);
        packet.u16(if wide { 2 } else { 1 }).serial(self.object).u8(entries.clone().count() as u8);
        for entry in entries {
            match short(entry) {
                Some(cliloc) if !wide => packet.u16(entry.index).u16(cliloc),
                _ => packet.u32(entry.cliloc.0).u16(entry.index),
            };
            packet.u16(flag(!entry.enabled, 0x01));
        }
    }
}

/// The colour of a target cursor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Intent {
    #[default]
    Neutral = 0,
    Harmful = 1,
    Helpful = 2,
}

/// 0x6C.
#[derive(Clone, Copy, Debug)]
pub struct TargetCursor {
    pub cursor: u32,
    pub allows_ground: bool,
    pub intent: Intent,
}

impl ServerPacket for TargetCursor {
    fn write(&self, out: &mut Batch) {
        out.fixed(0x6C).bool(self.allows_ground).u32(self.cursor).u8(self.intent as u8).zeros(12);
    }
}

/// 0xC2: makes the next line that the player types a reply with this id.
#[derive(Clone, Copy, Debug)]
pub struct Prompt {
    pub id: u32,
}

impl ServerPacket for Prompt {
    fn write(&self, out: &mut Batch) {
        out.variable(0xC2).u32(self.id).u32(self.id).zeros(10);
    }
}

/// BF/04: closes the gumps of one type, without a reply.
#[derive(Clone, Copy, Debug)]
pub struct CloseGump {
    pub type_id: u32,
}

impl ServerPacket for CloseGump {
    fn write(&self, out: &mut Batch) {
        out.extended(0x04).u32(self.type_id).u32(0);
    }
}
