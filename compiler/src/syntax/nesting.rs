//! The brackets that are open, and how deep the tree inside them can get.

use super::token::Token;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

/// How deep brackets and blocks may nest.
const MAX_BRACKETS: usize = 256;
/// How many operators may stand between the top of an expression and any part of it.
const MAX_OPERATORS: usize = 10_000;

/// An open bracket, or the whole of a block.
#[derive(Clone, Copy, Debug)]
pub(super) struct Level {
    /// `For` stands for the bracket after it.
    pub(super) opener: Token,
    pub(super) span: Span,
    /// In the current entry or statement: its own operators, and the most inside any one bracket.
    operators: usize,
    inner: usize,
    /// The most in any entry or statement so far.
    deepest: usize,
}

impl Level {
    fn new(opener: Token, span: Span) -> Self {
        Self { opener, span, operators: 0, inner: 0, deepest: 0 }
    }

    fn is_closed_by(self, closer: Token) -> bool {
        use Token::*;
        match closer {
            CloseParen => matches!(self.opener, OpenParen | OpenCall | For),
            CloseSquare => matches!(self.opener, OpenSquare | OpenMapping),
            _ => matches!(self.opener, OpenBrace | OpenDice),
        }
    }
}

/// Follows the brackets of one block. Counting on the tokens means that no tree which is too deep to
/// walk, or to drop, is ever built.
#[derive(Debug)]
pub(super) struct Nesting {
    pub(super) innermost: Level,
    outer: Vec<Level>,
    most_brackets: usize,
    /// A `{` of a value was left open, so it may have been meant for a block.
    pub(super) lost_brace: bool,
    pub(super) excess: Option<Diagnostic>,
}

impl Nesting {
    pub(super) fn new(span: Span) -> Self {
        let innermost = Level::new(Token::OpenBlock, span);
        Self { innermost, outer: Vec::new(), most_brackets: 0, lost_brace: false, excess: None }
    }

    pub(super) fn is_top(&self) -> bool {
        self.outer.is_empty()
    }

    /// Generously, the stack that the grammar needs for what has passed.
    pub(super) fn stack_bytes(&self) -> usize {
        (256 + self.most_brackets * 128 + self.innermost.deepest * 16) << 10
    }

    pub(super) fn open(&mut self, opener: Token, span: Span) {
        self.outer.push(std::mem::replace(&mut self.innermost, Level::new(opener, span)));
        self.most_brackets = self.most_brackets.max(self.outer.len());
        if self.outer.len() > MAX_BRACKETS {
            self.exceed(span, format!("brackets and blocks are nested more than {MAX_BRACKETS} deep here"));
        }
    }

    /// Leaves the innermost bracket and gives it back.
    pub(super) fn close(&mut self) -> Option<Level> {
        let closed = std::mem::replace(&mut self.innermost, self.outer.pop()?);
        self.innermost.inner = self.innermost.inner.max(closed.deepest);
        self.measure(closed.span);
        Some(closed)
    }

    /// Leaves the bracket of a value that `closer` ends, if one is open in the innermost block.
    pub(super) fn close_value(&mut self, closer: Token) -> bool {
        let levels = std::iter::once(&self.innermost).chain(self.outer.iter().rev());
        let mut values = levels.take_while(|level| level.opener != Token::OpenBlock);
        let Some(unclosed) = values.position(|level| level.is_closed_by(closer)) else { return false };
        (0..unclosed).for_each(|_| self.abandon());
        self.close();
        true
    }

    /// Leaves all brackets within the innermost block. The grammar reports that they are not closed.
    pub(super) fn abandon_values(&mut self) {
        while self.innermost.opener != Token::OpenBlock {
            self.abandon();
        }
    }

    fn abandon(&mut self) {
        self.lost_brace |= self.innermost.is_closed_by(Token::CloseBrace);
        self.close();
    }

    pub(super) fn count_operator(&mut self, span: Span) {
        self.innermost.operators += 1;
        self.measure(span);
    }

    /// Starts the next entry or statement.
    pub(super) fn separate(&mut self) {
        (self.innermost.operators, self.innermost.inner) = (0, 0);
    }

    fn measure(&mut self, span: Span) {
        let level = &mut self.innermost;
        level.deepest = level.deepest.max(level.operators + level.inner);
        if level.deepest > MAX_OPERATORS {
            self.exceed(span, format!("this expression is nested too deep: the limit is {MAX_OPERATORS} operators"));
        }
    }

    #[cold]
    fn exceed(&mut self, span: Span, message: String) {
        let help = "move a part of it into a local or a function";
        self.excess.get_or_insert_with(|| Diagnostic::new(Code::TooDeep, span, message).help(help));
    }
}
