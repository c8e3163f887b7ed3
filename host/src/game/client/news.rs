//! Telling clients what has changed in the world.

use std::hint::black_box;

use smallvec::SmallVec;
use torus_protocol::ServerPacket;
use torus_protocol::server::{DropAccepted, HealthBar, MobileView, MoveMobile, Remove, Vital, VitalUpdate};
use torus_terrain::Point;

use super::view::is_same_cell;
use super::{Client, Clients};
use crate::game::realm::{Realm, VIEW_RANGE, is_drawn};
use crate::game::shard::Shard;
use crate::world::{AccountId, CharId, Id, ItemId, News, Notice, Object, Place};

impl Shard {
    /// Tells clients of every change so far. It runs no script, so it can be called at any time.
    #[inline]
    pub(crate) fn publish(&mut self) {
        if self.realm.world.has_news() {
            self.tell_news();
        }
    }

    /// Sends a packet to every player who is shown `object`.
    pub(crate) fn send_to_onlookers(&mut self, object: Object, packet: &impl ServerPacket) {
        self.publish();
        let Self { realm, clients, .. } = self;
        clients.each_near(realm, [realm.world.point_of(object)], |client, _, _| {
            if client.is_shown(realm, object) {
                client.send(packet);
            }
        });
    }

    /// Sends a packet to every player within `range`.
    pub(crate) fn send_around(&mut self, centre: Point, range: u16, packet: &impl ServerPacket) {
        self.publish();
        for (player, _) in self.realm.world.players_near(centre, range) {
            if let Some(client) = self.clients.playing_mut(player) {
                client.send(packet);
            }
        }
    }

    /// For when the light or the regions have changed.
    pub(crate) fn update_all_surroundings(&mut self) {
        self.publish();
        for player in self.clients.players() {
            if let Some(client) = self.clients.playing_mut(player) {
                client.update_surroundings(&self.realm, player);
            }
        }
    }

    /// For after a reload. Every client asking for every tooltip would stall a busy shard, so
    /// players ask as objects are next shown, and only staff at once.
    pub(crate) fn announce_new_rules(&mut self) {
        self.realm.edition = self.realm.edition.wrapping_add(1);
        self.update_all_surroundings();
        for player in self.clients.players() {
            if let Some(client) = self.clients.playing_mut(player).filter(|_| self.realm.is_staff(player)) {
                client.renew_tooltips(&self.realm, player);
            }
        }
    }

    /// Acts on a change to an account's level or ban.
    pub(crate) fn apply_privileges(&mut self, account: AccountId) {
        self.publish();
        let Some(client) = self.clients.of_account(account).and_then(|id| self.clients.get_mut(id)) else { return };
        if self.realm.world.account(account).is_some_and(|account| account.credentials.banned) {
            self.scratch.dismissed.push(client.id);
        } else if let Some(player) = client.player() {
            client.review(&self.realm);
            self.realm.world.notice_char(player, Notice::LOOK);
        }
    }

    fn tell_news(&mut self) {
        let mut all_news = std::mem::take(&mut self.scratch.news);
        self.realm.world.take_news(&mut all_news);
        let Self { realm, clients, scratch, .. } = self;
        let point_of = |object: Option<Object>| realm.world.point_of(object?);
        let moves_a_view = |(news, notice): &(News, Notice)| matches!(news, News::Char { id, .. } if notice.any(Notice::MOVE | Notice::STEP) && realm.world.is_online(*id));
        let onlookers_stand_still = all_news.len() == 1 || !all_news.iter().any(moves_a_view);
        for (news, notice) in all_news.drain(..) {
            match news {
                News::Char { id, was_at } => {
                    let is_seen_by_others = notice != Notice::STATUS;
                    if let Some(client) = clients.playing_mut(id) {
                        client.hear_of_own_char(realm, id, notice);
                        scratch.traders.extend(client.trade.is_some().then_some(id));
                    }
                    let points = [was_at, realm.world.position(id)].map(|at| at.filter(|_| is_seen_by_others));
                    let step = plain_step(realm, id, was_at, notice).filter(|_| onlookers_stand_still);
                    clients.each_near(realm, points, |client, player, at| {
                        let [was_near, is_near] = points.map(|point| point.is_some_and(|it| it.within(VIEW_RANGE, at)));
                        match step {
                            _ if player == id => {}
                            Some(mobile) if was_near && is_near => client.send(&MoveMobile(client.colour(id, mobile))),
                            _ => client.hear_of_char(realm, player, id, notice, was_near),
                        }
                    });
                }
                News::Item { id, was, was_at } => {
                    let points = [was_at, point_of(Some(id.into())), point_of(was.parent())];
                    clients.each_near(realm, points, |client, player, _| {
                        client.hear_of_item(realm, player, id, was, notice)
                    });
                }
            }
        }
        self.scratch.news = all_news;
    }
}

/// Most news is this: a step or a turn, within one cell, of a character whom anybody can see.
/// Those who watch it need only the packet, and their views can be left untouched.
fn plain_step(realm: &Realm, id: CharId, was_at: Option<Point>, notice: Notice) -> Option<MobileView> {
    let running = notice == Notice::STEP | Notice::RUN;
    let (from, to) = (was_at.filter(|_| running || notice == Notice::STEP)?, realm.world.presence(id)?);
    let mobile = realm.mobile(id).filter(|mobile| !mobile.flags.hidden && is_same_cell(from, to))?;
    Some(MobileView { running, ..mobile })
}

impl Clients {
    /// Visits, once each, the players who have any of `points` in view.
    fn each_near<const N: usize>(
        &mut self,
        realm: &Realm,
        points: [Option<Point>; N],
        mut visit: impl FnMut(&mut Client, CharId, Point),
    ) {
        let mut near = SmallVec::<[_; 64]>::new();
        for (position, point) in points.iter().enumerate() {
            let Some(point) = *point else { continue };
            let earlier = &points[..position];
            let is_listed = |at| earlier.iter().flatten().any(|point| point.within(VIEW_RANGE, at));
            let players = realm.world.players_coming_near(point, VIEW_RANGE, earlier.first().copied().flatten());
            let unlisted = players.filter(|(_, at)| !is_listed(*at));
            unlisted.for_each(|(player, at)| near.extend(self.by_player.get(&player).map(|id| (*id, player, at))));
        }
        // Few of them are in the processor's cache. In a loop this short it fetches many at once.
        for client in near.iter().filter_map(|(id, ..)| self.get(*id)) {
            black_box((client.in_line_since, client.notorieties.is_empty(), client.out.bytes().last().copied()));
        }
        for (id, player, at) in near {
            if let Some(client) = self.get_mut(id) {
                visit(client, player, at);
            }
        }
    }
}

impl Client {
    fn hear_of_own_char(&mut self, realm: &Realm, player: CharId, notice: Notice) {
        if notice.any(Notice::MOVE) {
            self.place_player(realm, player);
        }
        if notice.any(Notice::LOOK) {
            // Unlike placing the player, this leaves the steps that are under way alone.
            self.redraw(realm, player, notice);
            self.update_surroundings(realm, player);
        }
        if notice.any(Notice::MOVE | Notice::STEP) {
            self.look_around(realm, player);
        }
        if notice.any(Notice::STATUS | Notice::HEALTH) {
            self.offer(realm.status(player, player));
        }
        if notice.any(Notice::TOOLTIP) {
            self.send_revision(realm, player.into());
        }
    }

    fn hear_of_char(&mut self, realm: &Realm, player: CharId, id: CharId, notice: Notice, was_near: bool) {
        let Some(at) = realm.world.presence(id).filter(|_| realm.sees(player, id.into())) else {
            if self.view.known.remove(&id.into()).is_some() {
                self.send(&Remove(id.serial()));
                self.close_what_is_out_of_reach(realm, player);
            }
            return;
        };
        // A client whose player has just moved has dropped all that it had beyond the new view.
        if self.view.known.insert(id.into(), at).is_none() || !was_near {
            return self.show(realm, id.into());
        }
        if notice.any(Notice::LOOK | Notice::STEP | Notice::MOVE) {
            self.redraw(realm, id, notice);
        }
        if notice.any(Notice::HEALTH) {
            let gauge = realm.status(id, player).map(|status| status.hits);
            self.offer(gauge.map(|gauge| VitalUpdate { mobile: id.serial(), vital: Vital::Hits, gauge }));
        }
        if notice.any(Notice::TOOLTIP) {
            self.send_revision(realm, id.into());
        }
    }

    pub(super) fn redraw(&mut self, realm: &Realm, id: CharId, notice: Notice) {
        let Some(mobile) = self.mobile(realm, id) else { return };
        self.send(&MoveMobile(MobileView { running: notice.any(Notice::RUN), ..mobile }));
        if notice.any(Notice::LOOK) {
            self.send(&HealthBar { mobile: mobile.serial, poisoned: mobile.flags.poisoned });
        }
    }

    fn hear_of_item(&mut self, realm: &Realm, player: CharId, id: ItemId, was: Place, notice: Notice) {
        let (place, is_shown) = (realm.world.place(id), self.is_shown(realm, id.into()));
        if !notice.any(Notice::MOVE | Notice::LOOK) {
            if is_shown && notice.any(Notice::TOOLTIP) {
                self.send_revision(realm, id.into());
            }
            return;
        }
        if place != Some(Place::Held { holder: player }) && self.lifted.take_if(|lift| lift.item == id).is_some() {
            self.send(&DropAccepted);
        }
        let was_shown = self.view.known.remove(&id.into()).is_some()
            || match was {
                Place::Inside { container, .. } => self.has_open(realm, container),
                Place::Worn { wearer, layer } => {
                    is_drawn(layer) && self.view.known.contains_key(&wearer.into()) || self.has_open(realm, id)
                }
                _ => false,
            };
        if was_shown && (!is_shown || place.and_then(Place::parent) != was.parent()) {
            self.send(&Remove(id.serial()));
            // The client has forgotten what it held, even if it is shown again at once.
            self.close_windows(|container| realm.world.encloses(id, container));
        }
        // A wearer who is yet to be shown will come with the item on.
        let is_early =
            matches!(place, Some(Place::Worn { wearer, .. }) if !self.view.known.contains_key(&wearer.into()));
        if is_shown && !is_early {
            self.show(realm, id.into());
        }
        if was_shown {
            self.close_what_is_out_of_reach(realm, player);
        }
    }
}
