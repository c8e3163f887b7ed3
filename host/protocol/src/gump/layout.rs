//! Writing controls in the layout language.

use std::fmt::{self, Display, Formatter};

use super::{Area, Button, Control, Pane, Spot, Switch};
use crate::Hue;
use crate::server::ClilocArgument;

/// The command for `control`, without its braces. `line` stores a text and gives its index.
pub(super) fn command(control: &Control<'_>, line: impl FnOnce(&str) -> usize) -> String {
    match *control {
        Control::Page(page) => format!("page {page}"),
        Control::Group(group) => format!("group {group}"),
        Control::EndGroup => "endgroup".into(),
        Control::NoClose => "noclose".into(),
        Control::NoDispose => "nodispose".into(),
        Control::NoMove => "nomove".into(),
        Control::Master(id) => format!("mastergump {id}"),
        Control::Background { area: Area { x, y, width, height }, graphic } => {
            format!("resizepic {x} {y} {} {width} {height}", graphic.0)
        }
        Control::Translucent(area) => format!("checkertrans {area}"),
        Control::Picture { at, graphic, hue: Hue(0) } => format!("gumppic {at} {}", graphic.0),
        Control::Picture { at, graphic, hue } => format!("gumppic {at} {} hue={}", graphic.0, hue.0),
        Control::TiledPicture { area, graphic } => format!("gumppictiled {area} {}", graphic.0),
        Control::CroppedPicture { area: Area { x, y, width, height }, graphic, from } => {
            format!("picinpic {x} {y} {} {from} {width} {height}", graphic.0)
        }
        Control::Item { at, graphic, hue: Hue(0) } => format!("tilepic {at} {}", graphic.0),
        Control::Item { at, graphic, hue } => format!("tilepichue {at} {} {}", graphic.0, hue.0),
        Control::Text { at, hue, text } => format!("text {at} {} {}", hue.0, line(text)),
        Control::CroppedText { area, hue, text } => format!("croppedtext {area} {} {}", hue.0, line(text)),
        Control::Html { pane, html } => format!("htmlgump {} {} {}", pane.area, line(html), trim(pane)),
        Control::Localized { pane, cliloc, colour, arguments } => {
            let (area, trim, cliloc) = (pane.area, trim(pane), cliloc.0);
            match (colour, arguments) {
                (None, []) => format!("xmfhtmlgump {area} {cliloc} {trim}"),
                (Some(colour), []) => format!("xmfhtmlgumpcolor {area} {cliloc} {trim} {colour}"),
                _ => format!("xmfhtmltok {area} {trim} {} {cliloc} {}", colour.unwrap_or(0), inline(arguments)),
            }
        }
        Control::Button(button) => format!("button {button}"),
        Control::ItemButton { button, graphic, hue, offset } => {
            format!("buttontileart {button} {} {} {offset}", graphic.0, hue.0)
        }
        Control::Checkbox(switch) => format!("checkbox {switch}"),
        Control::Radio(switch) => format!("radio {switch}"),
        Control::TextEntry { area, hue, id, text, limit: None } => {
            format!("textentry {area} {} {id} {}", hue.0, line(text))
        }
        Control::TextEntry { area, hue, id, text, limit: Some(limit) } => {
            format!("textentrylimited {area} {} {id} {} {limit}", hue.0, line(text))
        }
        Control::Tooltip { cliloc, arguments: [] } => format!("tooltip {}", cliloc.0),
        Control::Tooltip { cliloc, arguments } => format!("tooltip {} {}", cliloc.0, inline(arguments)),
        Control::ItemTooltip(serial) => format!("itemproperty {}", serial.0),
    }
}

fn trim(pane: Pane) -> String {
    format!("{} {}", u8::from(pane.background), u8::from(pane.scrollbar))
}

/// Arguments are the only text inside a layout, which is ASCII and has no way to escape the
/// characters that give it its shape.
fn inline(arguments: &[ClilocArgument]) -> String {
    let joined = ClilocArgument::join(arguments, true).replace(['@', '{', '}'], " ");
    format!("@{}@", joined.replace(|c: char| !c.is_ascii(), "?"))
}

impl Display for Spot {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.x, self.y)
    }
}

impl Display for Area {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {} {}", self.x, self.y, self.width, self.height)
    }
}

impl Display for Button {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { at, up, down, replies, page, id } = *self;
        write!(f, "{at} {} {} {} {page} {id}", up.0, down.0, u8::from(replies))
    }
}

impl Display for Switch {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { at, off, on, ticked, id } = *self;
        write!(f, "{at} {} {} {} {id}", off.0, on.0, u8::from(ticked))
    }
}
