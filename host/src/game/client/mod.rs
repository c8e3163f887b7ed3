//! Connected clients, and what each has been told.

mod fights;
mod line;
mod news;
mod view;

use foldhash::HashMap;
use torus_protocol::server::{Message, Notoriety, Voice};
use torus_protocol::{Batch, ClientVersion, Hue, ServerPacket};
use torus_vm::Tags;

use super::requests::dialogs::OpenDialog;
use super::requests::dragging::Lift;
use super::requests::inbox::Inbox;
use super::requests::looking::Menu;
use super::requests::session::Stage;
use super::requests::shopping::Shop;
use super::requests::targeting::{Cursor, Picked, Prompt};
use super::requests::trading::Trade;
use super::{ClientId, Output};
use crate::world::{AccountId, CharId, WorldTime};
use line::Line;
pub(crate) use line::Overdue;
use view::View;

pub(crate) struct Client {
    pub(crate) id: ClientId,
    pub(crate) account: AccountId,
    pub(crate) stage: Stage,
    pub(crate) out: Batch,
    pub(crate) inbox: Inbox,
    /// The CTAGs.
    pub(crate) tags: Tags,
    /// Its steps count from 0 again, so those with another number were sent before it knew.
    pub(crate) awaits_first_step: bool,
    pub(crate) lifted: Option<Lift>,
    pub(crate) cursor: Option<Cursor>,
    /// What it last picked with a cursor.
    pub(crate) picked: Option<Picked>,
    pub(crate) prompt: Option<Prompt>,
    pub(crate) menu: Option<Menu>,
    pub(crate) shop: Option<Shop>,
    pub(crate) trade: Option<Trade>,
    /// Oldest first.
    pub(crate) dialogs: Vec<OpenDialog>,
    /// Whom it was last told that its player fights.
    pub(crate) foe: Option<CharId>,
    /// The innocents that it is shown as something else.
    notorieties: HashMap<CharId, Notoriety>,
    view: View,
    questions_asked: u32,
    in_line_since: Option<WorldTime>,
}

impl Client {
    pub(crate) fn new(id: ClientId, account: AccountId, version: Option<ClientVersion>) -> Self {
        Self {
            id,
            account,
            stage: Stage::Choosing { has_version: version.is_some() },
            out: Batch::new(version.unwrap_or(ClientVersion::OLDEST)),
            inbox: Inbox::default(),
            tags: Tags::new(),
            awaits_first_step: true,
            lifted: None,
            cursor: None,
            picked: None,
            prompt: None,
            menu: None,
            shop: None,
            trade: None,
            dialogs: Vec::new(),
            foe: None,
            notorieties: HashMap::default(),
            view: View::default(),
            questions_asked: 0,
            in_line_since: None,
        }
    }

    pub(crate) fn player(&self) -> Option<CharId> {
        match self.stage {
            Stage::Playing(player) => Some(player),
            _ => None,
        }
    }

    pub(crate) fn send(&mut self, packet: &impl ServerPacket) {
        self.out.push(packet);
    }

    /// Sends a packet, if there is one to send.
    pub(crate) fn offer(&mut self, packet: Option<impl ServerPacket>) {
        if let Some(packet) = packet {
            self.send(&packet);
        }
    }

    /// Shows a system message.
    pub(crate) fn tell(&mut self, text: &str) {
        self.tell_in(None, text);
    }

    pub(crate) fn tell_in(&mut self, hue: Option<Hue>, text: &str) {
        let voice = Voice::default();
        self.send(&Message { voice: Voice { hue: hue.unwrap_or(voice.hue), ..voice }, text });
    }

    /// Hands over its packets, if it has any, and leaves the line.
    fn flush(&mut self, send: impl FnOnce(ClientId, Output)) -> bool {
        self.in_line_since = None;
        let has_packets = !self.out.is_empty();
        if has_packets {
            send(self.id, Output::Packets(&self.out));
            self.out.clear();
        }
        has_packets
    }

    /// A fresh id for a cursor or a prompt.
    pub(crate) fn next_question(&mut self) -> u32 {
        self.questions_asked = self.questions_asked.wrapping_add(1);
        self.questions_asked
    }
}

#[derive(Default)]
pub(crate) struct Clients {
    all: HashMap<ClientId, Box<Client>>,
    by_player: HashMap<CharId, ClientId>,
    by_account: HashMap<AccountId, ClientId>,
    /// Those that may have packets waiting, so that a flush need not visit the rest.
    line: Line,
    /// Those that need not wait for their turn.
    asking: Vec<ClientId>,
    /// Those that have gone, with their last packets.
    closed: Vec<(ClientId, Batch)>,
}

impl Clients {
    pub(crate) fn insert(&mut self, client: Client) {
        self.answer_at_once(client.id);
        self.by_account.insert(client.account, client.id);
        self.all.insert(client.id, Box::new(client));
    }

    pub(crate) fn attach(&mut self, id: ClientId, player: CharId) {
        if let Some(client) = self.all.get_mut(&id) {
            client.stage = Stage::Playing(player);
            self.by_player.insert(player, id);
        }
    }

    /// Forgets a client, and has its connection closed.
    pub(crate) fn remove(&mut self, id: ClientId) {
        if let Some(client) = self.all.remove(&id) {
            self.by_account.remove(&client.account);
            client.player().map(|player| self.by_player.remove(&player));
            self.close(id, client.out);
        }
    }

    /// Has a connection closed that is not listed.
    pub(crate) fn close(&mut self, id: ClientId, last_words: Batch) {
        self.closed.push((id, last_words));
    }

    pub(crate) fn get(&self, id: ClientId) -> Option<&Client> {
        self.all.get(&id).map(Box::as_ref)
    }

    pub(crate) fn get_mut(&mut self, id: ClientId) -> Option<&mut Client> {
        let client = self.all.get_mut(&id)?;
        client.in_line_since.get_or_insert_with(|| self.line.join(id));
        Some(client)
    }

    pub(crate) fn playing(&self, player: CharId) -> Option<&Client> {
        self.get(*self.by_player.get(&player)?)
    }

    pub(crate) fn playing_mut(&mut self, player: CharId) -> Option<&mut Client> {
        self.get_mut(*self.by_player.get(&player)?)
    }

    pub(crate) fn of_account(&self, account: AccountId) -> Option<ClientId> {
        self.by_account.get(&account).copied()
    }

    /// In the order that they connected.
    pub(crate) fn ids(&self) -> Vec<ClientId> {
        let mut ids: Vec<_> = self.all.keys().copied().collect();
        ids.sort_unstable();
        ids
    }

    /// In the order that they connected.
    pub(crate) fn players(&self) -> Vec<CharId> {
        self.ids().into_iter().filter_map(|id| self.get(id)?.player()).collect()
    }

    pub(crate) fn player_count(&self) -> usize {
        self.by_player.len()
    }

    /// Has the next flush include a client.
    pub(crate) fn answer_at_once(&mut self, id: ClientId) {
        self.asking.push(id);
    }

    pub(super) fn has_news_waiting(&self) -> bool {
        !self.line.is_empty()
    }

    pub(super) fn flush(&mut self, now: WorldTime, overdue: Overdue, mut send: impl FnMut(ClientId, Output)) {
        for id in self.asking.drain(..) {
            self.all.get_mut(&id).map(|client| client.flush(&mut send));
        }
        self.line.serve(now, overdue, |id, since| {
            let client = self.all.get_mut(&id).filter(|client| client.in_line_since == Some(since));
            client.is_some_and(|client| client.flush(&mut send))
        });
        for (id, last_words) in self.closed.drain(..) {
            if !last_words.is_empty() {
                send(id, Output::Packets(&last_words));
            }
            send(id, Output::Close);
        }
    }
}
