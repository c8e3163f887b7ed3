//! The things that a gump is made of.

use crate::server::ClilocArgument;
use crate::{Cliloc, Graphic, Hue, Serial};

/// A position, in pixels from the gump's corner.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Spot {
    pub x: i32,
    pub y: i32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Area {
    pub x: i32,
    pub y: i32,
    pub width: i32,
    pub height: i32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Button {
    pub at: Spot,
    pub up: Graphic,
    pub down: Graphic,
    /// Whether it closes the gump and replies with `id`, or only turns to `page`.
    pub replies: bool,
    pub page: u32,
    pub id: u32,
}

/// A checkbox or a radio button.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Switch {
    pub at: Spot,
    pub off: Graphic,
    pub on: Graphic,
    pub ticked: bool,
    pub id: u32,
}

/// A box that shows HTML.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pane {
    pub area: Area,
    pub background: bool,
    pub scrollbar: bool,
}

/// One command of a gump's layout. Each is listed with its name there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control<'a> {
    /// `page`: what follows is on this page. Page 0 is always shown.
    Page(u32),
    /// `group`: the radio buttons that follow exclude one another.
    Group(u32),
    /// `endgroup`.
    EndGroup,
    /// `noclose`: a right click does not close the gump.
    NoClose,
    /// `nodispose`: the escape key does not close the gump.
    NoDispose,
    /// `nomove`.
    NoMove,
    /// `mastergump`.
    Master(u32),

    /// `resizepic`: a frame stretched over an area.
    Background { area: Area, graphic: Graphic },
    /// `checkertrans`: makes an area translucent.
    Translucent(Area),
    /// `gumppic`.
    Picture { at: Spot, graphic: Graphic, hue: Hue },
    /// `gumppictiled`.
    TiledPicture { area: Area, graphic: Graphic },
    /// `picinpic`: the part of a picture that starts at `from`.
    CroppedPicture { area: Area, graphic: Graphic, from: Spot },
    /// `tilepic` or `tilepichue`: an item's art.
    Item { at: Spot, graphic: Graphic, hue: Hue },

    /// `text`.
    Text { at: Spot, hue: Hue, text: &'a str },
    /// `croppedtext`.
    CroppedText { area: Area, hue: Hue, text: &'a str },
    /// `htmlgump`. A player's text goes through [`escape_html`](crate::escape_html) first.
    Html { pane: Pane, html: &'a str },
    /// `xmfhtmlgump`, `xmfhtmlgumpcolor` or `xmfhtmltok`. The colour is 15-bit RGB.
    Localized { pane: Pane, cliloc: Cliloc, colour: Option<u16>, arguments: &'a [ClilocArgument] },

    /// `button`.
    Button(Button),
    /// `buttontileart`: a button with an item's art on it.
    ItemButton { button: Button, graphic: Graphic, hue: Hue, offset: Spot },
    /// `checkbox`.
    Checkbox(Switch),
    /// `radio`.
    Radio(Switch),
    /// `textentry` or `textentrylimited`.
    TextEntry { area: Area, hue: Hue, id: u16, text: &'a str, limit: Option<u16> },

    /// `tooltip`: for the control before it.
    Tooltip { cliloc: Cliloc, arguments: &'a [ClilocArgument] },
    /// `itemproperty`: gives the control before it an item's tooltip.
    ItemTooltip(Serial),
}
