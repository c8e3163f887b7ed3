//! Opening dialogs, their controls, and reading the reply.

use torus_protocol::gump::{Area, Button, Control, Pane, Spot, Switch};
use torus_protocol::{Cliloc, Graphic, Hue, escape_html};
use torus_vm::{Context, Fault, Str, Symbol, Table, Value};

use super::arguments::{Text, Thing};
use super::call::charge;
use super::players::with_client;
use super::shard::known;
use crate::game::requests::dialogs::{self, Draft};
use crate::game::shard::Access;
use crate::game::triggers::source;
use crate::world::Object;

/// Compressing a dialog is about as much work as this many steps of a script.
const STEPS_PER_DIALOG: usize = 512;

natives! { cx;
    verb dialog(this: Object, dialog: Str, page: Option<u32>; ..arguments) {
        charge(cx, STEPS_PER_DIALOG)?;
        let name = known("DIALOG", &dialog)?;
        if let Some(player) = source(cx).into_iter().chain(this.as_char()).find(|id| cx.world().is_online(*id)) {
            dialogs::open(cx, player, this, name, page.unwrap_or(1), arguments)?;
        }
    }
    verb dialogclose(this: Object, dialog: Str) {
        let player = this.as_char().into_iter().chain(source(cx)).find(|id| cx.world().is_online(*id));
        if let Some((player, name)) = player.zip(Symbol::find(&dialog)) {
            with_client(cx, player, |client| dialogs::close(client, name));
        }
    }
    get argchk(_: Value) {
        let ticked = cx.scratch().reply.iter().flat_map(|reply| &reply.ticked);
        let pairs = ticked.map(|id| (i64::from(*id), true.into())).collect();
        keyed(cx, pairs)?
    }
    get argtxt(_: Value) {
        let texts = cx.scratch().reply.iter().flat_map(|reply| &reply.texts);
        let pairs = texts.map(|(id, text)| (i64::from(*id), text.as_str().into())).collect();
        keyed(cx, pairs)?
    }
    verb escapehtml(_: Value, text: Text) {
        cx.meter().allocate(text.len() * "&amp;".len())?;
        escape_html(&text)
    }

    verb location(_: Value, x: i32, y: i32) { draft(cx)?.location = Spot { x, y } }
    verb dorigin(_: Value, x: i32, y: i32) { draft(cx)?.origin = Spot { x, y } }
    verb nomove(_: Value) { draft(cx)?.add(Control::NoMove)? }
    verb noclose(_: Value) { draft(cx)?.add(Control::NoClose)? }
    verb nodispose(_: Value) { draft(cx)?.add(Control::NoDispose)? }
    verb mastergump(_: Value, id: u32) { draft(cx)?.add(Control::Master(id))? }
    verb page(_: Value, page: u32) { draft(cx)?.add(Control::Page(page))? }
    verb group(_: Value, group: u32) { draft(cx)?.add(Control::Group(group))? }
    verb endgroup(_: Value) { draft(cx)?.add(Control::EndGroup)? }

    verb resizepic(_: Value, x: i32, y: i32, graphic: Graphic, width: i32, height: i32) {
        fill(cx, [x, y, width, height], |area| Control::Background { area, graphic })?
    }
    verb checkertrans(_: Value, x: i32, y: i32, width: i32, height: i32) {
        fill(cx, [x, y, width, height], Control::Translucent)?
    }
    verb gumppic(_: Value, x: i32, y: i32, graphic: Graphic, hue: Option<Hue>) {
        put(cx, x, y, |at| Control::Picture { at, graphic, hue: hue.unwrap_or_default() })?
    }
    verb gumppictiled(_: Value, x: i32, y: i32, width: i32, height: i32, graphic: Graphic) {
        fill(cx, [x, y, width, height], |area| Control::TiledPicture { area, graphic })?
    }
    verb picinpic(_: Value, x: i32, y: i32, graphic: Graphic, left: i32, top: i32, width: i32, height: i32) {
        let from = Spot { x: left, y: top };
        fill(cx, [x, y, width, height], |area| Control::CroppedPicture { area, graphic, from })?
    }
    verb tilepic(_: Value, x: i32, y: i32, graphic: Graphic) {
        put(cx, x, y, |at| Control::Item { at, graphic, hue: Hue::default() })?
    }
    verb tilepichue(_: Value, x: i32, y: i32, graphic: Graphic, hue: Hue) {
        put(cx, x, y, |at| Control::Item { at, graphic, hue })?
    }

    verb dtext | text(_: Value, x: i32, y: i32, hue: Hue, text: Text) {
        put(cx, x, y, |at| Control::Text { at, hue, text: &text })?
    }
    verb dcroppedtext | croppedtext(_: Value, x: i32, y: i32, width: i32, height: i32, hue: Hue, text: Text) {
        fill(cx, [x, y, width, height], |area| Control::CroppedText { area, hue, text: &text })?
    }
    verb dhtmlgump(
        _: Value, x: i32, y: i32, width: i32, height: i32, background: bool, scrollbar: bool, html: Text; ..values
    ) {
        let html = &fill_in(cx, &html, values)?;
        fill(cx, [x, y, width, height], |area| Control::Html { pane: Pane { area, background, scrollbar }, html })?
    }
    verb htmlgump(
        _: Value, x: i32, y: i32, width: i32, height: i32, html: Text, background: bool, scrollbar: bool; ..values
    ) {
        let html = &fill_in(cx, &html, values)?;
        fill(cx, [x, y, width, height], |area| Control::Html { pane: Pane { area, background, scrollbar }, html })?
    }
    verb xmfhtmlgump(
        _: Value, x: i32, y: i32, width: i32, height: i32, cliloc: Cliloc, background: bool, scrollbar: bool
    ) {
        localized(cx, [x, y, width, height], [background, scrollbar], cliloc, None, &[])?
    }
    verb xmfhtmlgumpcolor(
        _: Value, x: i32, y: i32, width: i32, height: i32, cliloc: Cliloc, background: bool, scrollbar: bool, color: u16
    ) {
        localized(cx, [x, y, width, height], [background, scrollbar], cliloc, Some(color), &[])?
    }
    verb xmfhtmltok(
        _: Value, x: i32, y: i32, width: i32, height: i32, background: bool, scrollbar: bool, color: u16,
        cliloc: Cliloc; ..arguments
    ) {
        localized(cx, [x, y, width, height], [background, scrollbar], cliloc, Some(color), arguments)?
    }

    verb button(_: Value, x: i32, y: i32, up: Graphic, down: Graphic, replies: bool, page: u32, id: u32) {
        put(cx, x, y, |at| Control::Button(Button { at, up, down, replies, page, id }))?
    }
    verb buttontileart(
        _: Value, x: i32, y: i32, up: Graphic, down: Graphic, replies: bool, page: u32, id: u32, graphic: Graphic,
        hue: Hue, left: i32, top: i32
    ) {
        let offset = Spot { x: left, y: top };
        let button = |at| Button { at, up, down, replies, page, id };
        put(cx, x, y, |at| Control::ItemButton { button: button(at), graphic, hue, offset })?
    }
    verb checkbox(_: Value, x: i32, y: i32, off: Graphic, on: Graphic, ticked: Value, id: u32) {
        let ticked = is_ticked(cx, &ticked);
        put(cx, x, y, |at| Control::Checkbox(Switch { at, off, on, ticked, id }))?
    }
    verb radio(_: Value, x: i32, y: i32, off: Graphic, on: Graphic, ticked: Value, id: u32) {
        let ticked = is_ticked(cx, &ticked);
        put(cx, x, y, |at| Control::Radio(Switch { at, off, on, ticked, id }))?
    }
    verb dtextentry | textentry(_: Value, x: i32, y: i32, width: i32, height: i32, hue: Hue, id: u16, text: Text) {
        fill(cx, [x, y, width, height], |area| Control::TextEntry { area, hue, id, text: &text, limit: None })?
    }
    verb dtextentrylimited(
        _: Value, x: i32, y: i32, width: i32, height: i32, hue: Hue, id: u16, limit: u16, text: Text
    ) {
        fill(cx, [x, y, width, height], |area| Control::TextEntry { area, hue, id, text: &text, limit: Some(limit) })?
    }
    verb textentrylimited(
        _: Value, x: i32, y: i32, width: i32, height: i32, hue: Hue, id: u16, text: Text, limit: u16
    ) {
        fill(cx, [x, y, width, height], |area| Control::TextEntry { area, hue, id, text: &text, limit: Some(limit) })?
    }

    verb tooltip(_: Value, cliloc: Cliloc; ..arguments) {
        let arguments = &Text::gaps(cx, arguments)?;
        draft(cx)?.add(Control::Tooltip { cliloc, arguments })?
    }
    verb itemproperty(_: Value, item: Thing) { draft(cx)?.add(Control::ItemTooltip(item.object().serial()))? }
}

fn draft<'a>(cx: &'a mut Context) -> Result<&'a mut Draft, Fault> {
    cx.scratch().dialog.as_mut().ok_or_else(|| Fault::new("a control can only be added while a DIALOG is being drawn"))
}

/// Adds a control that has a position.
fn put<'a>(cx: &mut Context, x: i32, y: i32, control: impl FnOnce(Spot) -> Control<'a>) -> Result<(), Fault> {
    let draft = draft(cx)?;
    draft.add(control(Spot { x: x.saturating_add(draft.origin.x), y: y.saturating_add(draft.origin.y) }))
}

/// Adds a control that has an area.
fn fill<'a>(cx: &mut Context, area: [i32; 4], control: impl FnOnce(Area) -> Control<'a>) -> Result<(), Fault> {
    let [x, y, width, height] = area;
    put(cx, x, y, |Spot { x, y }| control(Area { x, y, width, height }))
}

fn localized(
    cx: &mut Context,
    area: [i32; 4],
    [background, scrollbar]: [bool; 2],
    cliloc: Cliloc,
    colour: Option<u16>,
    values: &[Value],
) -> Result<(), Fault> {
    let arguments = &Text::gaps(cx, values)?;
    fill(cx, area, |area| Control::Localized { pane: Pane { area, background, scrollbar }, cliloc, colour, arguments })
}

/// Puts each value, escaped, in place of one `%s`. A `%s` inside a value stays as it is.
fn fill_in(cx: &mut Context, html: &str, values: &[Value]) -> Result<String, Fault> {
    let mut pieces = html.splitn(values.len() + 1, "%s");
    let mut filled = pieces.next().unwrap_or_default().to_owned();
    for value in values {
        let Some(piece) = pieces.next() else { fail!("the HTML has fewer `%s` than there are values to fill them") };
        filled += &escape_html(&Text::of(cx, value)?);
        filled += piece;
    }
    Ok(filled)
}

/// Sphere's scripts pass `hval(bits)`, so a string of zeros is not ticked.
fn is_ticked(cx: &Context, value: &Value) -> bool {
    value.as_str().map_or_else(|| cx.is_true(value), |digits| digits.bytes().any(|digit| digit != b'0'))
}

fn keyed(cx: &mut Context, pairs: Vec<(i64, Value)>) -> Result<Table, Fault> {
    let mut table = Table::new();
    for (key, value) in pairs {
        table.set_keyed(cx.meter(), key.into(), value)?;
    }
    Ok(table)
}
