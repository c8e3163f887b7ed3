//! Talking to a player's client. On a character that has none, these verbs do nothing.

use torus_protocol::server::{ClilocArgument, ClilocMessage, MenuEntry, Music, TooltipLine, Voice};
use torus_protocol::{Cliloc, Hue};
use torus_stdlib::game::SELF;
use torus_vm::{Context, Fault};

use super::arguments::{Callback, Text, Thing};
use super::characters::character;
use crate::game::client::Client;
use crate::game::requests::targeting::{self, Pick};
use crate::game::shard::Access;
use crate::game::triggers::source;
use crate::world::{CharId, Object};

/// Clients show no more lines in a tooltip, or entries in a menu.
const MOST_LINES: usize = 255;
/// Context menus number their texts from here.
const FIRST_MENU_TEXT: u32 = 3_000_000;

natives! { cx;
    get account(this: CharId) { character(cx, this)?.account.map(Object::Account) }
    get isonline(this: CharId) { cx.world().is_online(this) }
    get isgm(this: CharId) { cx.realm().is_staff(this) }
    get clientversion | reportedcliver(this: CharId) {
        client(cx, this).map(|client| client.out.version().to_string()).unwrap_or_default()
    }
    verb disconnect(this: CharId) { cx.shard().dismiss(this) }
    verb kick(this: CharId) {
        if let Some(account) = character(cx, this)?.account {
            super::accounts::change(cx, account, |credentials| credentials.banned = true)?;
        }
    }

    verb sysmessage(this: CharId, text: Text, hue: Option<Hue>) { with_client(cx, this, |it| it.tell_in(hue, &text)) }
    verb sysmessageloc(this: CharId, cliloc: Cliloc; ..arguments) {
        let arguments = &Text::gaps(cx, arguments)?;
        with_client(cx, this, |client| client.send(&ClilocMessage { voice: Voice::default(), cliloc, arguments }))
    }
    verb music(this: CharId, tune: u16) { with_client(cx, this, |client| client.send(&Music(tune))) }

    get targ(this: CharId) { client(cx, this).and_then(|client| client.picked?.object) }
    get targp(this: CharId) { client(cx, this).and_then(|client| Some(client.picked?.at)) }
    get targtile(this: CharId) { client(cx, this).and_then(|client| client.picked).map_or(0, |it| it.graphic) }
    verb target(this: Thing, prompt: Text) { target(cx, this, false, &prompt) }
    verb targetg(this: Thing, prompt: Text) { target(cx, this, true, &prompt) }
    verb targetf(this: Thing, function: Callback; ..arguments) {
        let then = Pick::Call(function.0, arguments.to_vec());
        asked(cx, this).map(|player| targeting::give_cursor(cx, player, false, then));
    }
    verb targetfg(this: Thing, function: Callback; ..arguments) {
        let then = Pick::Call(function.0, arguments.to_vec());
        asked(cx, this).map(|player| targeting::give_cursor(cx, player, true, then));
    }
    verb promptconsole(this: Thing, function: Callback, prompt: Text) {
        if let Some(player) = asked(cx, this) {
            explain(cx, player, &prompt);
            targeting::give_prompt(cx, player, function.0);
        }
    }

    verb addtooltip(_: Object, text: Text) { add_line(cx, TooltipLine::Free(ClilocArgument::Text(text.to_string())))? }
    verb addcliloc(_: Object, cliloc: Cliloc; ..arguments) {
        let line = TooltipLine::Cliloc(cliloc, Text::gaps(cx, arguments)?);
        add_line(cx, line)?
    }
    verb addcontextentry(_: Object, tag: u16, cliloc: Cliloc, disabled: bool) {
        let Some(entries) = &mut cx.scratch().menu else { fail!("`addcontextentry` belongs in @ContextMenuRequest") };
        let cliloc = if cliloc.0 <= u16::MAX.into() { Cliloc(FIRST_MENU_TEXT + cliloc.0) } else { cliloc };
        if entries.len() < MOST_LINES {
            entries.push(MenuEntry { index: tag, cliloc, enabled: !disabled });
        }
    }
}

fn client<'a>(cx: &'a Context, player: CharId) -> Option<&'a Client> {
    cx.shard_ref().clients.playing(player)
}

pub(super) fn with_client(cx: &mut Context, player: CharId, act: impl FnOnce(&mut Client)) {
    if let Some((client, _)) = cx.client(player) {
        act(client);
    }
}

/// Who gets a cursor or a prompt: the object itself if it is a player, and else `SRC`.
fn asked(cx: &Context, this: Thing) -> Option<CharId> {
    this.object().as_char().filter(|id| cx.world().is_online(*id)).or_else(|| source(cx))
}

fn explain(cx: &mut Context, player: CharId, prompt: &str) {
    if !prompt.is_empty() {
        with_client(cx, player, |client| client.tell(prompt));
    }
}

fn target(cx: &mut Context, this: Thing, allows_ground: bool, prompt: &str) {
    let Some(player) = asked(cx, this) else { return };
    let running_item = cx.ambient(SELF.slot).as_object().map(Object::from).filter(|it| it.as_item().is_some());
    let tool = running_item.filter(|_| this.object() == player.into()).unwrap_or(this.object());
    explain(cx, player, prompt);
    targeting::give_cursor(cx, player, allows_ground, Pick::Triggers(tool));
}

fn add_line(cx: &mut Context, line: TooltipLine) -> Result<(), Fault> {
    let Some(lines) = &mut cx.scratch().tooltip else { fail!("a tooltip's lines can only be added in @ClientTooltip") };
    if lines.len() < MOST_LINES {
        lines.push(line);
    }
    Ok(())
}
