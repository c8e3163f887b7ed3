//! Speech, labels and system messages.

use super::{NAME_BYTES, ServerPacket};
use crate::batch::Writer;
use crate::{Batch, Cliloc, Graphic, Hue, Serial, SpeechKind, text};

/// The longest message, in UTF-16 units.
const MESSAGE_UNITS: usize = 2000;

/// Who says something, and how. The default is a grey system message.
#[derive(Clone, Copy, Debug)]
pub struct Voice<'a> {
    pub serial: Serial,
    pub graphic: Graphic,
    pub name: &'a str,
    pub kind: SpeechKind,
    pub hue: Hue,
    pub font: u16,
}

impl Default for Voice<'_> {
    fn default() -> Self {
        Self {
            serial: Serial::SYSTEM,
            graphic: Graphic(0xFFFF),
            name: "System",
            kind: SpeechKind::Say,
            hue: Hue(0x3B2),
            font: 3,
        }
    }
}

impl Voice<'_> {
    fn start<'b>(&self, id: u8, out: &'b mut Batch) -> Writer<'b> {
        let mut packet = out.variable(id);
        packet.serial(self.serial).u16(self.graphic.0).u8(self.kind as u8);
        packet.u16(self.hue.0).u16(self.font);
        packet
    }
}

/// 0xAE.
#[derive(Clone, Copy, Debug)]
pub struct Message<'a> {
    pub voice: Voice<'a>,
    pub text: &'a str,
}

impl ServerPacket for Message<'_> {
    fn write(&self, out: &mut Batch) {
        let mut packet = self.voice.start(0xAE, out);
        packet.padded("ENU", 4).padded(self.voice.name, NAME_BYTES);
        packet.utf16_be(self.text, MESSAGE_UNITS).u16(0);
    }
}

/// Fills one gap of a cliloc.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ClilocArgument {
    /// Shown as itself, whatever it holds.
    Text(String),
    /// Markup from a trusted source, for the places where the client reads HTML.
    Html(String),
    Cliloc(Cliloc),
}

impl ClilocArgument {
    /// The arguments as one string, for a place where the client does or does not read HTML.
    pub(crate) fn join(arguments: &[Self], as_html: bool) -> String {
        let parts = arguments.iter().map(|argument| match argument {
            Self::Text(plain) if as_html => text::cliloc_argument(&text::escape_html(plain)),
            Self::Text(text) | Self::Html(text) => text::cliloc_argument(text),
            Self::Cliloc(cliloc) => format!("#{}", cliloc.0),
        });
        parts.collect::<Vec<_>>().join("\t")
    }
}

/// 0xC1: a message from the client's own table.
#[derive(Clone, Copy, Debug)]
pub struct ClilocMessage<'a> {
    pub voice: Voice<'a>,
    pub cliloc: Cliloc,
    pub arguments: &'a [ClilocArgument],
}

impl ServerPacket for ClilocMessage<'_> {
    fn write(&self, out: &mut Batch) {
        let mut packet = self.voice.start(0xC1, out);
        packet.u32(self.cliloc.0).padded(self.voice.name, NAME_BYTES);
        packet.utf16_le(&ClilocArgument::join(self.arguments, false), MESSAGE_UNITS).u16(0);
    }
}
