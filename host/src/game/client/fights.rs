//! What one client is shown of fights: its foe, the colour of each name, and deaths.

use torus_protocol::Serial;
use torus_protocol::server::{DeathScreen, Fall, MobileView, Notoriety, Opponent, Remove};

use super::Client;
use crate::game::realm::{Realm, VIEW_RANGE};
use crate::game::shard::Shard;
use crate::world::{CharId, Id, Notice};

impl Client {
    /// A character as this client is shown it.
    pub(crate) fn mobile(&self, realm: &Realm, id: CharId) -> Option<MobileView> {
        Some(self.colour(id, realm.mobile(id)?))
    }

    pub(super) fn colour(&self, id: CharId, mobile: MobileView) -> MobileView {
        let chosen = self.notorieties.get(&id).filter(|_| mobile.notoriety == Notoriety::Innocent);
        MobileView { notoriety: chosen.copied().unwrap_or(mobile.notoriety), ..mobile }
    }

    pub(crate) fn show_notoriety(&mut self, realm: &Realm, id: CharId, notoriety: Option<Notoriety>) {
        self.notorieties.retain(|other, _| realm.world.holds((*other).into()));
        let before = match notoriety {
            Some(notoriety) => self.notorieties.insert(id, notoriety),
            None => self.notorieties.remove(&id),
        };
        if before != notoriety && self.view.known.contains_key(&id.into()) {
            self.redraw(realm, id, Notice::NONE);
        }
    }

    pub(crate) fn send_foe(&mut self) {
        self.send(&Opponent(self.foe.map_or(Serial::NONE, Id::serial)));
    }
}

impl Shard {
    /// Onlookers forget a character that falls, so they are shown it afresh if it is still there.
    pub(crate) fn show_death(&mut self, id: CharId, corpse: Serial) {
        self.publish();
        let Some(here) = self.realm.world.presence(id) else { return };
        for (player, _) in self.realm.world.players_near(here, VIEW_RANGE) {
            let Some(client) = self.clients.playing_mut(player) else { continue };
            if player == id {
                client.send(&DeathScreen);
            } else if client.view.known.remove(&id.into()).is_some() {
                client.send(&Fall { mobile: id.serial(), corpse });
                client.send(&Remove(id.serial()));
            }
        }
        self.realm.world.notice_char(id, Notice::LOOK);
    }
}
