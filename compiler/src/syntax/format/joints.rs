//! What lies between one piece and the next.
//!
//! Statements get a line each. Inside one, an author's line break is kept wherever a long line
//! could be broken, since a table's rows say something that no rule can know.

use torus_vm::Operator;

use super::pieces::{Kind, Piece};
use crate::syntax::ast::Logical;
use crate::syntax::token::Token;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Gap {
    None,
    Space,
    Line,
    EmptyLine,
}

/// What the place before a piece is to the grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Joint {
    Tight,
    Spaced,
    Header,
    Statement,
    /// Before an `else`, or the `{` of a body.
    Clause,
    BlockEnd,
    /// After a bracket that opens.
    Opening,
    Closing,
    /// Between two entries or arguments.
    Entry,
    /// Between a value and its weight in dice, and after `=` or a key.
    Value,
    /// Before an operator that binds this tightly.
    Operator(u8),
    /// Before `.` or `->`.
    Member,
}

/// The place before a piece.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slot {
    pub(super) gap: Gap,
    pub(super) joint: Joint,
    /// How many brackets are open, not counting blocks.
    pub(super) depth: usize,
    /// The other end of a bracket, or the `:` of a `?`.
    pub(super) partner: usize,
    /// No line may be broken or joined here.
    pub(super) is_fixed: bool,
}

impl Slot {
    pub(super) fn starts_line(&self) -> bool {
        self.gap >= Gap::Line
    }

    /// Whether that changed anything.
    pub(super) fn break_line(&mut self) -> bool {
        let changes = !self.is_fixed && !self.starts_line();
        if changes {
            self.gap = Gap::Line;
        }
        changes
    }
}

/// An open bracket or block, or the body of a header.
#[derive(Default)]
struct Level {
    opener: usize,
    /// The first token of the statement that is being read.
    head: Option<Token>,
    /// How many statements or entries have begun.
    count: usize,
    /// Each `?` that waits for its `:`.
    questions: Vec<usize>,
    is_broken_open: bool,
    holds_block: bool,
}

pub(super) fn decide(pieces: &[Piece]) -> Vec<Slot> {
    let blank = Slot { gap: Gap::None, joint: Joint::Header, depth: 0, partner: 0, is_fixed: false };
    let mut joiner = Joiner {
        pieces,
        slots: vec![blank; pieces.len()],
        level: Level::default(),
        outer: Vec::new(),
        depth: 0,
        previous: Kind::CloseHeader,
        unjoined: 0,
    };
    (0..pieces.len()).filter(|&at| pieces[at].kind != Kind::Comment).for_each(|at| joiner.join(at));
    joiner.comments(pieces.len(), Joint::Header);
    joiner.slots
}

struct Joiner<'a> {
    pieces: &'a [Piece<'a>],
    slots: Vec<Slot>,
    level: Level,
    outer: Vec<Level>,
    depth: usize,
    /// The latest piece that is no comment and not the rest of a token.
    previous: Kind,
    /// The first piece after the latest that is no comment.
    unjoined: usize,
}

impl Joiner<'_> {
    fn join(&mut self, at: usize) {
        let (piece, joint) = (self.pieces[at], self.joint(at));
        let after_comment = self.unjoined < at;
        self.comments(at, joint);
        let is_broken = self.slots[self.unjoined..at].iter().any(Slot::starts_line);
        let usual = self.usual_gap(at, joint);
        let gap = match joint {
            Joint::Closing | Joint::BlockEnd if after_comment && piece.breaks > 0 => Gap::Line,
            _ if after_comment && piece.breaks > 0 => kept(piece),
            _ if after_comment && (is_broken || usual == Gap::None) && !hugs(piece) => Gap::Space,
            _ => usual,
        };
        self.place(at, gap, joint);
        match joint {
            Joint::Header => self.set_apart(at),
            Joint::Opening => self.level.is_broken_open = is_broken || self.slots[at].starts_line(),
            Joint::Spaced if piece.breaks > 0 && !after_comment => self.lead_with_operator(at),
            _ => {}
        }
        self.track(at, joint);
        self.unjoined = at + 1;
    }

    fn joint(&self, at: usize) -> Joint {
        use Token::*;
        let (previous, token) = match (self.previous, self.pieces[at].kind) {
            (_, Kind::OpenHeader) => return Joint::Header,
            (_, Kind::Rest | Kind::Keyword | Kind::CloseHeader) => return Joint::Tight,
            (Kind::Keyword, _) => return Joint::Spaced,
            (Kind::Code(previous), Kind::Code(token)) => (previous, token),
            _ => return Joint::Statement,
        };
        let is_page = self.outer.first().unwrap_or(&self.level).head == Some(Page);
        match (previous, token) {
            (_, CloseBlock) => Joint::BlockEnd,
            (OpenBlock, _) => Joint::Statement,
            (_, Semicolon | Comma | EndClause | OpenMapping) => Joint::Tight,
            (_, Else | ElseIf) => Joint::Clause,
            (Semicolon | CloseBlock, _) => Joint::Statement,
            (CloseBrace, _) if is_page => Joint::Statement,
            (_, OpenBlock) => Joint::Clause,
            _ if token.closes() => Joint::Closing,
            _ if previous.opens() => Joint::Opening,
            (Comma | EndClause, _) => Joint::Entry,
            // Together they would be one symbol.
            (Negate, _) if self.pieces[at].text.starts_with('-') => Joint::Spaced,
            (Dot | Arrow | DoubleColon | Through | Negate | Bang | Tilde | PreStep(_), _) => Joint::Tight,
            (_, OpenCall | OpenSquare | Step(_) | Through) | (Name | Str, DoubleColon) => Joint::Tight,
            (_, Dot | Arrow) => Joint::Member,
            (_, Colon) if self.level.questions.is_empty() => Joint::Tight,
            _ if let Some(binding) = binding(token) => Joint::Operator(binding),
            (Assign(_) | Colon, OpenBrace | OpenDice) => Joint::Spaced,
            (Assign(_), _) => Joint::Value,
            (Colon, _) if self.slots[self.unjoined - 1].joint == Joint::Tight => Joint::Value,
            _ if previous.ends_value() && token.starts_value() && (is_page || self.level.count.is_multiple_of(2)) => {
                Joint::Entry
            }
            _ if previous.ends_value() && token.starts_value() => Joint::Value,
            _ => Joint::Spaced,
        }
    }

    /// The gap, where no comment has a say.
    fn usual_gap(&self, at: usize, joint: Joint) -> Gap {
        let piece = self.pieces[at];
        match joint {
            Joint::Statement | Joint::Entry if piece.breaks > 1 && !self.follows_opening() => Gap::EmptyLine,
            Joint::Header | Joint::Statement | Joint::BlockEnd => Gap::Line,
            Joint::Closing if self.level.is_broken_open => Gap::Line,
            Joint::Tight | Joint::Closing => Gap::None,
            Joint::Spaced | Joint::Clause => Gap::Space,
            _ if piece.breaks > 0 => Gap::Line,
            Joint::Opening | Joint::Member => Gap::None,
            Joint::Entry | Joint::Value | Joint::Operator(_) => Gap::Space,
        }
    }

    fn follows_opening(&self) -> bool {
        self.previous == Kind::CloseHeader || matches!(self.previous, Kind::Code(token) if token.opens())
    }

    /// Places the comments before the piece at `end`. Each stays on its own line, or on its code's.
    fn comments(&mut self, end: usize, next: Joint) {
        let joint = match next {
            Joint::Closing => Joint::Entry,
            Joint::BlockEnd => Joint::Statement,
            joint => joint,
        };
        for at in self.unjoined..end {
            let (piece, is_first) = (self.pieces[at], at == self.unjoined);
            let gap = match piece.breaks {
                0 if is_first && next == Joint::Opening && piece.text.starts_with("/*") => Gap::None,
                _ if is_first && self.follows_opening() => kept(piece).min(Gap::Line),
                _ => kept(piece),
            };
            self.place(at, gap, joint);
        }
        if next == Joint::Closing && self.level.count == 0 {
            self.level.is_broken_open = self.slots[self.unjoined..end].iter().any(Slot::starts_line);
        }
    }

    fn place(&mut self, at: usize, gap: Gap, joint: Joint) {
        let is_fixed = self.pieces[at.saturating_sub(1)..=at].iter().any(|piece| piece.is_pinned);
        let gap = match self.pieces[at].breaks {
            _ if at == 0 => Gap::Line,
            _ if !is_fixed => gap,
            0 if joint == Joint::Closing => Gap::None,
            0 => gap.min(Gap::Space),
            _ => gap.max(Gap::Line),
        };
        self.slots[at] = Slot { gap, joint, depth: self.depth, partner: at, is_fixed };
    }

    /// Puts an empty line before a header, or before the comments that stand directly on it.
    fn set_apart(&mut self, header: usize) {
        let slots = &mut self.slots[self.unjoined..=header];
        if slots.iter().all(|slot| slot.gap != Gap::EmptyLine)
            && self.unjoined > 0
            && let Some(first) = slots.iter_mut().find(|slot| slot.starts_line())
        {
            first.gap = Gap::EmptyLine;
        }
    }

    /// Moves a line break from after an operator to before it.
    fn lead_with_operator(&mut self, operand: usize) {
        if matches!(self.slots[operand - 1].joint, Joint::Operator(_))
            && self.pieces[operand - 2].kind != Kind::Comment
            && !self.slots[operand].is_fixed
        {
            self.slots[operand - 1].break_line();
        }
    }

    fn track(&mut self, at: usize, joint: Joint) {
        let kind = self.pieces[at].kind;
        let follows_value = matches!(self.previous, Kind::Code(token) if token.ends_value());
        if kind != Kind::Rest {
            self.previous = kind;
        }
        let token = match kind {
            Kind::Code(token) => token,
            Kind::OpenHeader => return self.level = Level::default(),
            _ => return,
        };
        if joint == Joint::Statement || matches!(token, Token::Else | Token::ElseIf) {
            self.level.head = Some(token);
        }
        if matches!(joint, Joint::Statement | Joint::Opening | Joint::Entry) || joint == Joint::Value && follows_value {
            self.level.count += 1;
        }
        match token {
            Token::Question => self.level.questions.push(at),
            Token::Colon if let Some(question) = self.level.questions.pop() => self.slots[question].partner = at,
            _ if token.opens() => {
                self.level.holds_block |= token == Token::OpenBlock;
                self.depth += usize::from(token != Token::OpenBlock);
                self.outer.push(std::mem::replace(&mut self.level, Level { opener: at, ..Level::default() }));
            }
            _ if token.closes() => {
                let inner = std::mem::replace(&mut self.level, self.outer.pop().unwrap_or_default());
                (self.slots[inner.opener].partner, self.slots[at].partner) = (at, inner.opener);
                match token {
                    Token::CloseBlock => self.close_block(&inner, at),
                    _ => self.depth -= 1,
                }
            }
            _ => {}
        }
    }

    /// A body of one plain statement stays on its head's line if it was written there, unless it is
    /// one of several branches.
    fn close_block(&mut self, block: &Level, closer: usize) {
        let next = self.pieces[closer + 1..].iter().find(|piece| piece.kind != Kind::Comment);
        let is_branch = matches!(self.level.head, Some(Token::Else | Token::ElseIf))
            || next.is_some_and(|next| next.is(Token::Else) || next.is(Token::ElseIf));
        if is_branch || block.holds_block || block.count > 1 {
            return;
        }
        let inside = block.opener + 1..=closer;
        if block.opener + 1 == closer && !self.slots[closer].is_fixed {
            self.slots[closer].gap = Gap::None;
        } else if self.pieces[inside.clone()].iter().all(|piece| piece.breaks == 0 && !piece.text.contains('\n')) {
            self.slots[inside].iter_mut().for_each(|slot| slot.gap = slot.gap.min(Gap::Space));
        }
    }
}

/// The gap as its author left it.
fn kept(piece: Piece) -> Gap {
    match piece.breaks {
        0 => Gap::Space,
        1 => Gap::Line,
        _ => Gap::EmptyLine,
    }
}

/// Whether a piece takes no blank before it even after a comment.
fn hugs(piece: Piece) -> bool {
    use Token::*;
    matches!(piece.kind, Kind::Code(Comma | Semicolon | EndClause | CloseParen | CloseSquare | CloseBrace))
}

/// A long line is broken at its loosest operator first.
fn binding(token: Token) -> Option<u8> {
    use Operator::*;
    Some(match token {
        Token::Question => 1,
        Token::Colon => 2,
        Token::Logical(Logical::Or | Logical::Xor) => 3,
        Token::Logical(Logical::And) => 4,
        Token::Binary(Or | Xor | And) => 5,
        Token::Binary(Eq | Ne | Same | NotSame | Lt | Le | Gt | Ge) => 6,
        Token::Binary(Concat | Shl | Shr | Ushr) => 7,
        Token::Binary(Add | Sub) => 8,
        Token::Binary(_) => 9,
        _ => return None,
    })
}
