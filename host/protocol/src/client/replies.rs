//! A player's answers to cursors, prompts, gumps and books.

use crate::{Graphic, Point, Serial};

/// What the player picked with a target cursor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Cancelled,
    Object(Serial),
    Land(Point),
    /// See [`ClientVersion::targets_top_of_surfaces`](crate::ClientVersion::targets_top_of_surfaces)
    /// for the meaning of z.
    Static {
        at: Point,
        graphic: Graphic,
    },
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct GumpReply {
    pub serial: Serial,
    pub type_id: u32,
    /// 0 if the player closed the gump.
    pub button: u32,
    /// The ids of the ticked checkboxes and radio buttons.
    pub ticked: Vec<u32>,
    /// Each text entry's id, with its text.
    pub texts: Vec<(u16, String)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BookPage {
    /// Pages count from 1.
    pub number: u16,
    /// What the player wrote, or nothing if the client asks to see the page.
    pub lines: Option<Vec<String>>,
}
