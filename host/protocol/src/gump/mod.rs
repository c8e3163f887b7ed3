//! Gumps: the dialogs that a server draws on the client's screen.
//!
//! A gump is a layout in a small command language, and lines of text that the layout refers to by
//! index. The builder takes typed controls and puts every text in the lines, so no text can
//! become a command.

mod control;
mod layout;

use std::collections::{HashMap, HashSet};
use std::fmt;

pub use control::{Area, Button, Control, Pane, Spot, Switch};

use crate::client::GumpReply;
use crate::{Batch, Serial, ServerPacket, text};

/// The longest text that a client sends from one entry, in UTF-16 units.
const ENTRY_UNITS: usize = 239;

/// The most that layout and lines may each take before compression.
const MOST_PLAIN_BYTES: usize = 1 << 20;

/// The most that they may take together after it: a packet, less its other fields.
const MOST_PACKED_BYTES: usize = u16::MAX as usize - 39;

#[derive(Clone, Debug, Default)]
pub struct GumpBuilder {
    layout: String,
    lines: Vec<u8>,
    line_count: usize,
    inputs: Inputs,
}

impl GumpBuilder {
    /// Adds a control on top of those before it.
    pub fn add(&mut self, control: Control<'_>) -> Result<(), GumpTooLarge> {
        if self.layout.len().max(self.lines.len()) > MOST_PLAIN_BYTES {
            return Err(GumpTooLarge);
        }
        self.inputs.note(&control);
        let command = layout::command(&control, |text| self.add_line(text));
        self.layout.extend(["{ ", &command, " }"]);
        Ok(())
    }

    fn add_line(&mut self, text: &str) -> usize {
        let units: Vec<u16> = text::wide(text, i16::MAX as usize).collect();
        self.lines.extend((units.len() as u16).to_be_bytes());
        self.lines.extend(units.into_iter().flat_map(u16::to_be_bytes));
        self.line_count += 1;
        self.line_count - 1
    }

    /// The packet, and what a reply to it may hold. ClassicUO needs a `serial` and a `type_id`
    /// other than 0 to reply, and replaces an open gump that has the same two.
    pub fn finish(mut self, serial: Serial, type_id: u32, at: Spot) -> Result<(Gump, Inputs), GumpTooLarge> {
        self.layout.push('\0');
        let (layout, lines) = (Block::pack(self.layout.as_bytes()), Block::pack(&self.lines));
        if layout.packed.len() + lines.packed.len() > MOST_PACKED_BYTES {
            return Err(GumpTooLarge);
        }
        let line_count = self.line_count as u32;
        Ok((Gump { serial, type_id, at, layout, line_count, lines }, self.inputs))
    }
}

/// A gump that does not fit in one packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GumpTooLarge;

impl fmt::Display for GumpTooLarge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the dialog is too large for a client: it must compress to under 64 KiB")
    }
}

impl std::error::Error for GumpTooLarge {}

/// 0xDD.
#[derive(Clone, Debug)]
pub struct Gump {
    serial: Serial,
    type_id: u32,
    at: Spot,
    layout: Block,
    line_count: u32,
    lines: Block,
}

#[derive(Clone, Debug)]
struct Block {
    plain_length: u32,
    packed: Vec<u8>,
}

impl Block {
    fn pack(plain: &[u8]) -> Self {
        const FAST: u8 = 2;
        let packed = miniz_oxide::deflate::compress_to_vec_zlib(plain, FAST);
        Self { plain_length: plain.len() as u32, packed }
    }

    fn write(&self, packet: &mut crate::batch::Writer<'_>) {
        packet.u32(self.packed.len() as u32 + 4).u32(self.plain_length).bytes(&self.packed);
    }
}

impl ServerPacket for Gump {
    fn write(&self, out: &mut Batch) {
        let mut packet = out.variable(0xDD);
        packet.serial(self.serial).u32(self.type_id).u32(self.at.x as u32).u32(self.at.y as u32);
        self.layout.write(&mut packet);
        packet.u32(self.line_count);
        if self.line_count == 0 {
            packet.u32(0);
        } else {
            self.lines.write(&mut packet);
        }
    }
}

/// The buttons, switches and text entries of a gump that was sent.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    buttons: HashSet<u32>,
    /// How many switches have each id.
    switches: HashMap<u32, usize>,
    /// How many entries have each id, and the longest text that one of them takes.
    entries: HashMap<u16, (usize, usize)>,
}

impl Inputs {
    fn note(&mut self, control: &Control<'_>) {
        match *control {
            Control::Button(button) | Control::ItemButton { button, .. } if button.replies => {
                self.buttons.insert(button.id);
            }
            Control::Checkbox(switch) | Control::Radio(switch) => {
                *self.switches.entry(switch.id).or_default() += 1;
            }
            Control::TextEntry { id, limit, text, .. } => {
                // A limit stops the player typing, but does not cut the text that the entry starts with.
                let limit = limit.filter(|&limit| limit > 0).map_or(ENTRY_UNITS, usize::from);
                let limit = limit.max(text.encode_utf16().count()).min(ENTRY_UNITS);
                let (count, longest) = self.entries.entry(id).or_default();
                *count += 1;
                *longest = limit.max(*longest);
            }
            _ => {}
        }
    }

    /// Whether a player could have made `reply` with these controls.
    pub fn allow(&self, reply: &GumpReply) -> bool {
        let fits = |(id, text): &(u16, String)| {
            self.entries.get(id).is_some_and(|&(_, longest)| text.encode_utf16().count() <= longest)
        };
        (reply.button == 0 || self.buttons.contains(&reply.button))
            && reply.ticked.len() <= self.switches.values().sum()
            && reply.ticked.iter().all(|id| self.switches.contains_key(id))
            && reply.texts.len() <= self.entries.values().map(|(count, _)| count).sum()
            && reply.texts.iter().all(fits)
    }
}
