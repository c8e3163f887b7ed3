//! What a character can see and reach.

use torus_protocol::Layer;
use torus_protocol::server::LiftRefused;

use super::Realm;
use crate::game::bits::{ATTR_INVIS, STATF_HIDDEN, STATF_INSUBSTANTIAL, STATF_INVISIBLE};
use crate::game::rules::TYPES;
use crate::world::{CharId, Object, Place};

/// How far a client is shown the world, in tiles.
pub(crate) const VIEW_RANGE: u16 = 18;
/// How far a character can reach, in tiles and in height.
const REACH: u16 = 2;
const REACH_IN_HEIGHT: u8 = 24;

/// Exceptions to the rules of reach.
#[derive(Clone, Copy, Default)]
pub(crate) struct Leeway {
    pub(crate) bank_is_open: bool,
    pub(crate) any_distance: bool,
    pub(crate) through_walls: bool,
}

/// Whether clients are shown what is worn on a layer.
pub(crate) fn is_drawn(layer: Layer) -> bool {
    layer <= Layer::MOUNT
}

impl Realm {
    /// Whether the object itself is not hidden from the viewer, wherever the two are.
    pub(crate) fn perceives(&self, viewer: CharId, object: Object) -> bool {
        match object {
            Object::Char(id) => {
                !self.has_flag(id, STATF_HIDDEN | STATF_INVISIBLE | STATF_INSUBSTANTIAL)
                    || id == viewer
                    || self.is_staff(viewer) && self.plevel(viewer) >= self.plevel(id)
            }
            Object::Item(id) => self.world.item(id).is_some_and(|it| !it.has_attr(ATTR_INVIS) || self.is_staff(viewer)),
            _ => false,
        }
    }

    /// Whether the object is in view, and neither it nor anything that holds it is hidden.
    pub(crate) fn sees(&self, viewer: CharId, object: Object) -> bool {
        let there = match self.world.outermost(object) {
            Object::Char(id) => self.world.presence(id),
            item => self.world.point_of(item),
        };
        there.zip(self.world.position(viewer)).is_some_and(|(there, here)| here.within(VIEW_RANGE, there))
            && self.world.outward(object).all(|holder| self.perceives(viewer, holder))
    }

    /// Whether a character could lay a hand on an object.
    pub(crate) fn reach(&self, who: CharId, object: Object, leeway: Leeway) -> Result<(), LiftRefused> {
        if !self.sees(who, object) {
            return Err(LiftRefused::TooFar);
        }
        for item in self.world.outward(object).filter_map(Object::as_item) {
            let is_shut = match self.world.place(item) {
                Some(Place::Held { .. }) => return Err(LiftRefused::CannotLift),
                Some(Place::Worn { wearer, .. }) if wearer != who && !self.is_staff(who) => {
                    return Err(LiftRefused::NotYours);
                }
                Some(Place::Worn { layer: Layer::BANK, .. }) => !leeway.bank_is_open,
                Some(Place::Worn { layer: Layer::TRADE, .. }) => false,
                Some(Place::Worn { layer, .. }) => !is_drawn(layer),
                Some(Place::Inside { container, .. }) => self.is_kind(container, TYPES.locked),
                _ => false,
            };
            if is_shut && !self.is_staff(who) {
                return Err(LiftRefused::CannotLift);
            }
        }
        let outermost = self.world.outermost(object);
        if outermost == who.into() || self.is_staff(who) {
            Ok(())
        } else if !leeway.any_distance && !self.world.point_of(outermost).is_some_and(|at| self.is_beside(who, at)) {
            Err(LiftRefused::TooFar)
        } else if !leeway.through_walls && !self.has_line_to(who, outermost) {
            Err(LiftRefused::OutOfSight)
        } else {
            Ok(())
        }
    }

    /// Whether a point is near enough for a character to reach.
    pub(crate) fn is_beside(&self, who: CharId, at: torus_terrain::Point) -> bool {
        self.world.position(who).is_some_and(|here| here.within(REACH, at) && here.z.abs_diff(at.z) <= REACH_IN_HEIGHT)
    }
}
