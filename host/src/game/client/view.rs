//! One client's picture of the world.

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;
use torus_protocol::server::{
    ChangeFacet, CloseContainer, ContainedItem, ContainerContents, EnterWorld, Equip, HealthBar, LiftRefused, Light,
    LoginComplete, Music, OpenContainer, PlacePlayer, Remove, Season, ShowMobile, TooltipRevision, TradeWindow,
    WarMode,
};
use torus_protocol::{Facet, Graphic, Layer};
use torus_terrain::Point;

use super::Client;
use crate::game::bits::{REGION_FLAG_ANNOUNCE, STATF_NIGHTSIGHT, STATF_WAR};
use crate::game::realm::{Leeway, Realm, VIEW_RANGE, is_drawn};
use crate::world::{CharId, Id, ItemId, Object, Place, RegionId};

const BACKPACK_WINDOW: Graphic = Graphic(0x3C);

/// The side of the squares within which onlookers keep no track of a character's steps.
const CELL: u16 = 8;

pub(super) fn is_same_cell(a: Point, b: Point) -> bool {
    (a.x / CELL, a.y / CELL, a.facet) == (b.x / CELL, b.y / CELL, b.facet)
}

#[derive(Default)]
pub(super) struct View {
    /// Where the player stood when `known` was last brought up to date.
    from: Option<Point>,
    /// The characters and ground items that the client has, and where it has them. A character may
    /// since have stepped to anywhere in that [`CELL`].
    pub(super) known: HashMap<Object, Point>,
    /// The containers whose contents it has.
    opened: HashSet<ItemId>,
    /// Where the player stood when a bank box was opened, until they move.
    bank_spot: Option<Point>,
    light: Option<u8>,
    region: Option<RegionId>,
    at_war: bool,
}

impl Client {
    /// Whether the client is meant to have an object on its screen.
    pub(crate) fn is_shown(&self, realm: &Realm, object: Object) -> bool {
        let is_open = |id| match realm.world.place(id) {
            Some(Place::Ground(_)) => true,
            Some(Place::Inside { container, .. }) => self.has_open(realm, container),
            Some(Place::Worn { layer, .. }) => {
                is_drawn(layer) || self.view.opened.contains(&id) || self.is_trade_box(id)
            }
            _ => false,
        };
        self.player().is_some_and(|player| realm.sees(player, object)) && object.as_item().is_none_or(is_open)
    }

    /// A player's own backpack always counts as open.
    pub(crate) fn has_open(&self, realm: &Realm, container: ItemId) -> bool {
        self.view.opened.contains(&container)
            || self.is_trade_box(container)
            || self.player().map(|wearer| Place::Worn { wearer, layer: Layer::BACKPACK })
                == realm.world.place(container)
    }

    /// Whether a container is a side of the player's trade window.
    pub(crate) fn is_trade_box(&self, container: ItemId) -> bool {
        self.trade.as_ref().is_some_and(|trade| trade.boxes.contains(&container))
    }

    pub(crate) fn close_trade(&mut self, realm: &Realm) {
        let Some(trade) = self.trade.take() else { return };
        self.send(&TradeWindow::Close { own: trade.boxes[0].serial() });
        for offer in trade.boxes {
            self.close_windows(|container| realm.world.encloses(offer, container));
            self.send(&Remove(offer.serial()));
        }
    }

    pub(crate) fn leeway(&self) -> Leeway {
        Leeway { bank_is_open: self.view.bank_spot.is_some(), ..Leeway::default() }
    }

    /// Whether the player could lay a hand on an object that they are shown.
    pub(crate) fn reach(&self, realm: &Realm, object: Object) -> Result<(), LiftRefused> {
        realm.reach(self.player().ok_or(LiftRefused::CannotLift)?, object, self.leeway())?;
        if self.is_shown(realm, object) { Ok(()) } else { Err(LiftRefused::CannotLift) }
    }

    /// Takes the client from the character list to the game screen.
    pub(crate) fn show_world(&mut self, realm: &Realm, player: CharId) -> Option<()> {
        let (mobile, here) = (realm.mobile(player)?, realm.world.position(player)?);
        let size = realm.terrain.size(here.facet)?;
        self.send(&EnterWorld {
            serial: mobile.serial,
            body: mobile.body,
            at: mobile.at,
            direction: mobile.direction,
            map_width: size.width,
            map_height: size.height,
        });
        self.place_player(realm, player);
        // Some clients take nothing about the world before this.
        self.send(&LoginComplete);
        self.show_char(realm, player);
        self.offer(realm.status(player, player));
        self.send_stance(realm, player);
        self.review(realm);
        Some(())
    }

    /// Tells the client where its player is, whatever it believed.
    pub(crate) fn place_player(&mut self, realm: &Realm, player: CharId) {
        let Some(here) = realm.world.position(player) else { return };
        let is_new_facet = self.view.from.is_none_or(|from| from.facet != here.facet);
        if is_new_facet {
            self.send(&ChangeFacet(Facet(here.facet)));
            self.send(&Season::default());
            self.view.light = None;
        }
        self.offer(realm.mobile(player).map(PlacePlayer));
        self.awaits_first_step = true;
        if is_new_facet && self.view.from.is_some() {
            self.show_char(realm, player);
        }
    }

    /// Sends everything in view again.
    pub(crate) fn resync(&mut self, realm: &Realm, player: CharId) {
        self.offer(realm.mobile(player).map(PlacePlayer));
        self.awaits_first_step = true;
        self.view.known.clear();
        self.review(realm);
    }

    /// Brings the view up to date when more than the player's position may have changed.
    pub(crate) fn review(&mut self, realm: &Realm) {
        let Some(player) = self.player() else { return };
        self.forget(|object, _| !realm.sees(player, object));
        self.view.from = None;
        self.look_around(realm, player);
    }

    /// Brings the view up to date after the player has moved.
    pub(super) fn look_around(&mut self, realm: &Realm, player: CharId) {
        let Some(here) = realm.world.position(player) else { return };
        let from = self.view.from.replace(here);
        self.view.known.entry(player.into()).and_modify(|at| *at = here);
        if from != Some(here) {
            self.forget(|object, at| match object {
                _ if at.within(VIEW_RANGE - CELL, here) => false,
                Object::Char(id) => !realm.world.presence(id).is_some_and(|at| at.within(VIEW_RANGE, here)),
                _ => !at.within(VIEW_RANGE, here),
            });
        }
        for object in realm.world.objects_coming_near(here, VIEW_RANGE, from) {
            if !self.view.known.contains_key(&object) && realm.perceives(player, object) {
                self.show(realm, object);
            }
        }
        self.view.bank_spot.take_if(|spot| *spot != here);
        self.close_what_is_out_of_reach(realm, player);
        self.update_surroundings(realm, player);
    }

    /// Sends an object as it is now. It must be one that the client [`is_shown`](Self::is_shown).
    pub(crate) fn show(&mut self, realm: &Realm, object: Object) {
        match object {
            Object::Char(id) => self.show_char(realm, id),
            Object::Item(id) => self.show_item(realm, id),
            _ => None,
        };
    }

    /// Opens a container's window. A bank box is in reach from now until the player moves.
    pub(crate) fn open_container(&mut self, realm: &Realm, container: ItemId) -> Option<()> {
        let player = self.player().filter(|player| realm.sees(*player, container.into()))?;
        if !self.is_shown(realm, container.into()) {
            self.show_item(realm, container);
        }
        if realm.is_bank(container) {
            self.view.bank_spot = realm.world.position(player);
        }
        self.view.opened.insert(container);
        let gump = realm.rules.item_def(realm.world.item(container)?).gump.unwrap_or(BACKPACK_WINDOW);
        let visible = realm.world.contents(container.into()).iter().filter(|id| realm.perceives(player, (**id).into()));
        let contents: Vec<_> = visible.clone().filter_map(|id| realm.contained_item(*id)).collect();
        self.send(&OpenContainer { container: container.serial(), gump });
        self.send(&ContainerContents(&contents));
        visible.for_each(|id| self.send_revision(realm, (*id).into()));
        Some(())
    }

    pub(super) fn close_what_is_out_of_reach(&mut self, realm: &Realm, player: CharId) {
        let leeway = self.leeway();
        let their_offer = self.trade.as_ref().map(|trade| trade.boxes[1]);
        self.close_windows(|container| {
            realm.reach(player, container.into(), leeway).is_err()
                && !their_offer.is_some_and(|offer| realm.world.encloses(offer, container))
        });
    }

    pub(super) fn close_windows(&mut self, is_affected: impl Fn(ItemId) -> bool) {
        for container in self.view.opened.extract_if(|container| is_affected(*container)) {
            self.out.push(&CloseContainer(container.serial()));
        }
    }

    /// Sends the light, the stance and the region's greeting, where they have changed.
    pub(crate) fn update_surroundings(&mut self, realm: &Realm, player: CharId) {
        let Some(here) = realm.world.position(player) else { return };
        let darkness = realm.rules.regions.at(here).find_map(|region| region.light).unwrap_or(realm.light);
        let light = if realm.has_flag(player, STATF_NIGHTSIGHT) { 0 } else { darkness };
        if self.view.light.replace(light) != Some(light) {
            self.send(&Light(light));
        }
        if self.view.at_war != realm.has_flag(player, STATF_WAR) {
            self.send_stance(realm, player);
        }
        let region = realm.rules.regions.at(here).next();
        let left = std::mem::replace(&mut self.view.region, region.map(|region| region.id));
        if let Some(region) = region.filter(|region| Some(region.id) != left) {
            self.offer(region.music.map(Music));
            if region.flags & REGION_FLAG_ANNOUNCE != 0 {
                self.tell(&format!("You have entered {}.", region.name));
            }
        }
    }

    pub(crate) fn send_stance(&mut self, realm: &Realm, player: CharId) {
        self.view.at_war = realm.has_flag(player, STATF_WAR);
        self.send(&WarMode(self.view.at_war));
    }

    /// Has the client ask again for the tooltips of all that it is shown.
    pub(super) fn renew_tooltips(&mut self, realm: &Realm, player: CharId) {
        let holders = self.view.opened.iter().copied().chain(realm.world.worn_on(player, Layer::BACKPACK));
        let held = holders.map(Object::Item).chain([player.into()]).flat_map(|holder| realm.world.contents(holder));
        let objects = self.view.known.keys().copied().chain(held.map(|id| Object::Item(*id)));
        for object in objects.filter(|object| self.is_shown(realm, *object)).collect::<Vec<_>>() {
            self.send_revision(realm, object);
        }
    }

    pub(super) fn send_revision(&mut self, realm: &Realm, object: Object) {
        self.send(&TooltipRevision { object: object.serial(), revision: realm.revision(object) });
    }

    fn show_char(&mut self, realm: &Realm, id: CharId) -> Option<()> {
        let (player, mobile) = (self.player()?, self.mobile(realm, id)?);
        let worn =
            realm.world.equipment(id).filter(|(layer, it)| is_drawn(*layer) && realm.perceives(player, (*it).into()));
        let equipment: SmallVec<[_; 16]> = worn.filter_map(|(_, item)| realm.worn_item(item)).collect();
        self.send(&ShowMobile { mobile, equipment: &equipment });
        self.offer(mobile.flags.poisoned.then_some(HealthBar { mobile: mobile.serial, poisoned: true }));
        self.view.known.insert(id.into(), realm.world.position(id)?);
        self.send_revision(realm, id.into());
        Some(())
    }

    fn show_item(&mut self, realm: &Realm, id: ItemId) -> Option<()> {
        match realm.world.place(id)? {
            Place::Ground(at) => {
                self.send(&realm.ground_item(id, self.player()?)?);
                self.view.known.insert(id.into(), at);
            }
            Place::Inside { .. } => self.send(&realm.contained_item(id)?),
            Place::Worn { wearer, layer: Layer::TRADE } => {
                let (serial, graphic, container) = (id.serial(), Graphic(realm.graphic(id.into())), wearer.serial());
                self.send(&ContainedItem { serial, graphic, amount: 1, container, ..ContainedItem::default() });
            }
            Place::Worn { wearer, .. } => self.send(&Equip { mobile: wearer.serial(), item: realm.worn_item(id)? }),
            Place::Nowhere | Place::Held { .. } => return None,
        }
        self.send_revision(realm, id.into());
        Some(())
    }

    fn forget(&mut self, is_gone: impl Fn(Object, Point) -> bool) {
        for (object, _) in self.view.known.extract_if(|object, at| is_gone(*object, *at)) {
            self.out.push(&Remove(object.serial()));
        }
    }
}
