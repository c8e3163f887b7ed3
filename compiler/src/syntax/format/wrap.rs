//! Breaking a line that is too long.

use super::joints::{Gap, Joint, Slot};
use super::pieces::{Kind, Piece};
use super::{INDENT, WIDTH};
use crate::syntax::token::Token;

/// The line that starts with the piece at `start`.
pub(super) struct Line<'a> {
    pub(super) pieces: &'a [Piece<'a>],
    pub(super) slots: &'a mut [Slot],
    pub(super) start: usize,
    pub(super) indent: usize,
}

impl Line<'_> {
    /// Breaks the line until it fits or cannot be broken, and gives where it then ends.
    pub(super) fn fit(&mut self) -> usize {
        while self.shorten() {}
        (self.start + 1..self.pieces.len()).find(|&at| self.slots[at].starts_line()).unwrap_or(self.pieces.len())
    }

    fn ends_before(&self, at: usize) -> bool {
        self.slots.get(at).is_none_or(Slot::starts_line)
    }

    fn width_of(&self, at: usize) -> usize {
        usize::from(self.slots[at].gap == Gap::Space) + self.pieces[at].width()
    }

    /// Whether it added a break.
    fn shorten(&mut self) -> bool {
        let (mut column, mut body) = (self.indent, None);
        for at in self.start.. {
            let piece = self.pieces[at];
            // A comment that ends its line may be of any length.
            if piece.kind == Kind::Comment && self.ends_before(at + 1) || piece.text.contains('\n') {
                break;
            }
            if piece.is(Token::OpenBlock) && self.slots[at].partner > at + 1 {
                // Only a head of one line shares it with its body.
                if self.slots[self.start].joint != Joint::Statement && self.spread_body(at) {
                    return true;
                }
                body = Some(at);
            }
            column += self.width_of(at);
            if column > WIDTH {
                return body.is_some_and(|body| self.spread_body(body)) || self.break_near(at);
            }
            if self.ends_before(at + 1) {
                break;
            }
        }
        false
    }

    fn spread_body(&mut self, opener: usize) -> bool {
        let closer = self.slots[opener].partner;
        let first = (opener + 1..closer).find(|&at| self.pieces[at].kind != Kind::Comment).unwrap_or(closer);
        !self.slots[opener + 1..=first].iter().any(Slot::starts_line)
            && self.slots[first].break_line() | self.slots[closer].break_line()
    }

    /// How bad a break before this piece is: by its depth, and then by how tightly it binds.
    fn cost(&self, at: usize) -> Option<(usize, u8)> {
        let Slot { joint, depth, is_fixed, .. } = self.slots[at];
        let is_by_comment = self.pieces[at - 1..=at].iter().any(|piece| piece.kind == Kind::Comment);
        match joint {
            _ if is_fixed || is_by_comment => None,
            Joint::Entry => Some((depth, 0)),
            Joint::Operator(binding) => Some((depth, binding)),
            Joint::Opening if !self.pieces[at - 1].is(Token::OpenSquare) => Some((depth - 1, u8::MAX)),
            _ => None,
        }
    }

    /// Breaks at the best place up to the piece that does not fit, or else at the first after it.
    fn break_near(&mut self, overflow: usize) -> bool {
        let is_punctuation = |piece: &Piece| {
            use Token::*;
            matches!(piece.kind, Kind::Code(token) if token.closes() || matches!(token, Comma | Semicolon | OpenBlock))
        };
        let last = (self.start..=overflow).rfind(|&at| !is_punctuation(&self.pieces[at])).unwrap_or(self.start);
        let earlier = self.places((self.start + 1..=last).rev(), last).min_by_key(|(cost, _)| *cost);
        let later = || self.places((last + 1..).take_while(|&at| !self.ends_before(at)), last).next();
        let Some((_, at)) = earlier.or_else(later) else { return false };
        if self.slots[at].joint == Joint::Opening {
            self.open(self.hugged(at - 1, last));
        } else if self.slots[at].break_line() && self.pieces[at].is(Token::Question) {
            let colon = self.slots[at].partner;
            self.slots[colon].break_line();
        }
        true
    }

    /// The possible breaks on the way from a piece, except those in brackets that do not hold it.
    fn places(&self, way: impl Iterator<Item = usize>, from: usize) -> impl Iterator<Item = ((usize, u8), usize)> {
        let mut depth = self.slots[from].depth;
        way.filter_map(move |at| {
            depth = depth.min(self.slots[at].depth);
            Some((self.cost(at).filter(|_| self.slots[at].depth == depth)?, at))
        })
    }

    /// A collection that ends a call opens on the call's line, if it starts before the piece at `last`.
    fn hugged(&self, opener: usize, last: usize) -> usize {
        let inner = self.slots[self.slots[opener].partner - 1].partner;
        let is_round = self.pieces[opener].text == "(";
        let is_collection =
            matches!(self.pieces[inner].text, "{" | "[" | "(") && !self.pieces[inner].is(Token::OpenCall);
        let can_open = |inner: usize| inner > opener && inner < last && self.slots[inner].partner > inner + 1;
        if !(is_round && is_collection && can_open(inner)) {
            return opener;
        }
        let inner = self.hugged(inner, last);
        if self.pieces[inner].text != "(" && self.cost(inner + 1).is_some() { inner } else { opener }
    }

    /// Gives a bracket's entries lines of their own. Plain values then fill those, and others take one each.
    fn open(&mut self, opener: usize) {
        let closer = self.slots[opener].partner;
        let inside = opener + 1..closer;
        let is_long = self.indent + INDENT + inside.clone().map(|at| self.width_of(at)).sum::<usize>() > WIDTH;
        let is_plain =
            |piece: &Piece| !matches!(piece.kind, Kind::Code(token) if token.opens() || token == Token::Colon);
        if is_long && !self.pieces[inside.clone()].iter().all(is_plain) {
            let entry = Some((self.slots[closer].depth, 0));
            for at in inside {
                if self.cost(at) == entry {
                    self.slots[at].break_line();
                }
            }
        }
        self.slots[opener + 1].break_line();
        self.slots[closer].break_line();
    }
}
