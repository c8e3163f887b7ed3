//! Showing a dialog, and taking the player's reply.

use std::mem;

use torus_protocol::Serial;
use torus_protocol::client::GumpReply;
use torus_protocol::gump::{Control, GumpBuilder, Inputs, Spot};
use torus_protocol::server::CloseGump;
use torus_vm::{Context, Fault, Symbol, Value};

use super::{plain, refuse};
use crate::game::client::Client;
use crate::game::costs;
use crate::game::realm::Realm;
use crate::game::shard::Access;
use crate::game::triggers::{Event, report};
use crate::world::{CharId, Id, Object, name_hash};

/// Beyond this many, a client's oldest dialog no longer takes a reply.
const MOST_OPEN: usize = 64;

/// A dialog whose body is running.
#[derive(Default)]
pub(crate) struct Draft {
    builder: GumpBuilder,
    pub(crate) location: Spot,
    /// Is added to the position of each control.
    pub(crate) origin: Spot,
    /// Clients always start on page 1, so this page changes numbers with it.
    first_page: u32,
    has_first_page: bool,
}

impl Draft {
    pub(crate) fn add(&mut self, mut control: Control) -> Result<(), Fault> {
        self.has_first_page |= control == Control::Page(self.first_page);
        let page = match &mut control {
            Control::Page(page) => Some(page),
            Control::Button(button) | Control::ItemButton { button, .. } => Some(&mut button.page),
            _ => None,
        };
        if let Some(page) = page.filter(|page| [1, self.first_page].contains(page)) {
            *page = if *page == 1 { self.first_page } else { 1 };
        }
        self.builder.add(control).map_err(|error| Fault::new(error.to_string()))
    }
}

/// A dialog that is waiting for its reply.
pub(crate) struct OpenDialog {
    name: Symbol,
    subject: Object,
    serial: Serial,
    inputs: Inputs,
    /// The player's standing when it was shown. They need no less to reply.
    plevel: u8,
    nearness: Nearness,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Nearness {
    Anywhere,
    InView,
    InReach,
}

fn nearness(client: &Client, realm: &Realm, subject: Object) -> Nearness {
    match subject {
        Object::Item(_) if client.reach(realm, subject).is_ok() => Nearness::InReach,
        _ if client.is_shown(realm, subject) => Nearness::InView,
        _ => Nearness::Anywhere,
    }
}

/// The same in every run, so that clients remember where each dialog was. It is never 0, nor one
/// of the small numbers that clients use for their own windows.
fn type_id(name: Symbol) -> u32 {
    (name_hash(name.name()) >> 34) as u32 | 0x4000_0000
}

pub(crate) fn open(
    cx: &mut Context,
    player: CharId,
    subject: Object,
    name: Symbol,
    page: u32,
    arguments: &[Value],
) -> Result<(), Fault> {
    let dialog = cx.realm().rules.dialogs.get(&name);
    let body = dialog.ok_or_else(|| Fault::new(format!("there is no DIALOG `{name}`")))?.body;
    let outer = cx.scratch().dialog.replace(Draft { first_page: page.max(1), ..Draft::default() });
    let outcome = body.map(|body| Event::on(subject).by(player).run(cx, |cx| costs::call(cx, body, arguments)));
    let draft = mem::replace(&mut cx.scratch().dialog, outer).unwrap_or_default();
    outcome.transpose()?;
    if page > 1 && !draft.has_first_page {
        return Err(Fault::new(format!("the dialog `{name}` has no page {page}")));
    }

    let serial = if matches!(subject, Object::Item(_) | Object::Char(_)) { subject.serial() } else { player.serial() };
    let finished = draft.builder.finish(serial, type_id(name), draft.location);
    let (gump, inputs) = finished.map_err(|error| Fault::new(error.to_string()))?;
    if let Some((client, realm)) = cx.client(player) {
        client.send(&gump);
        client.dialogs.retain(|open| (open.name, open.serial) != (name, serial));
        if client.dialogs.len() == MOST_OPEN {
            client.dialogs.remove(0);
        }
        let (plevel, nearness) = (realm.plevel(player), nearness(client, realm, subject));
        client.dialogs.push(OpenDialog { name, subject, serial, inputs, plevel, nearness });
    }
    Ok(())
}

pub(crate) fn close(client: &mut Client, name: Symbol) {
    if client.dialogs.extract_if(.., |open| open.name == name).count() > 0 {
        client.send(&CloseGump { type_id: type_id(name) });
    }
}

pub(super) fn reply(cx: &mut Context, player: CharId, mut reply: GumpReply) -> Option<()> {
    let (client, realm) = cx.client(player)?;
    let is_meant = |open: &OpenDialog| (open.serial, type_id(open.name)) == (reply.serial, reply.type_id);
    let position = client.dialogs.iter().position(|open| is_meant(open) && open.inputs.allow(&reply))?;
    let open = client.dialogs.remove(position);
    let is_near_enough = realm.is_staff(player) || nearness(client, realm, open.subject) >= open.nearness;
    if !realm.exists(open.subject) || realm.plevel(player) < open.plevel || !is_near_enough {
        return if reply.button == 0 { None } else { refuse(cx, player, "You can no longer do that.") };
    }

    let button = i64::from(reply.button);
    let handlers = &realm.rules.dialogs.get(&open.name)?.buttons;
    let handler = handlers.iter().find(|buttons| (buttons.first..=buttons.last).contains(&button))?.function;
    for (_, text) in &mut reply.texts {
        *text = plain(text);
    }
    cx.scratch().reply = Some(reply);
    let outcome =
        Event::on(open.subject).by(player).numbers([button]).run(cx, |cx| costs::call(cx, handler, &[button.into()]));
    cx.scratch().reply = None;
    outcome.map(drop).inspect_err(|fault| report(cx, fault)).ok()
}
