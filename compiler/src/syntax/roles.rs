//! Deciding what each ambiguous token means, from its neighbours and the brackets around it.
//!
//! A `{` may start a block, a collection or dice; `(int)` may be a cast or a character's
//! intelligence; `max` may be a function or a local. Settling these first leaves a grammar that never
//! reads anything twice. The braces of blocks also come out paired, so it can always recover.

use std::cell::OnceCell;

use foldhash::HashSet;
use torus_vm::{Operator, Type};

use super::ast::BlockKind;
use super::braces;
use super::literal::LEAST_INT_DIGITS;
use super::lookahead::{declared_names, is_library_function, lacks_separators, starts_expression};
use super::nesting::Nesting;
use super::token::{Lexeme, Token, Tokens, type_named};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// What a run of tokens is read as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Content {
    Header,
    Expression,
    Statements,
    Defnames,
    Members,
}

impl Content {
    pub(super) fn of(kind: BlockKind) -> Self {
        match kind {
            BlockKind::Function | BlockKind::Test | BlockKind::Dialog => Self::Statements,
            BlockKind::Defname | BlockKind::Typedefs | BlockKind::Resources => Self::Defnames,
            _ => Self::Members,
        }
    }
}

/// What was learnt on the way.
#[derive(Debug, Default)]
pub(super) struct Survey {
    pub(super) stack_bytes: usize,
    /// The tokens are too deeply nested, and must not be parsed.
    pub(super) too_deep: Option<Diagnostic>,
    pub(super) unpaired: Vec<Diagnostic>,
}

/// Appends the tokens for `lexemes` to `tokens`. The `header` may declare parameters.
pub(super) fn assign(text: &str, header: Span, lexemes: &[Lexeme], content: Content, tokens: &mut Tokens) -> Survey {
    let first = tokens.len();
    let mut roles = Roles {
        text,
        header,
        lexemes,
        content,
        tokens,
        at: 0,
        previous: if content == Content::Expression { Token::Return } else { Token::Semicolon },
        nesting: Nesting::new(header),
        unsearched: first,
        in_member_head: false,
        member_end: None,
        unpaired: Vec::new(),
        shadowed: OnceCell::new(),
    };
    while roles.at < lexemes.len() && roles.nesting.excess.is_none() {
        roles.advance();
    }
    roles.close_all();
    let Roles { nesting, mut unpaired, .. } = roles;
    if nesting.lost_brace {
        unpaired.clear();
    }
    Survey { stack_bytes: nesting.stack_bytes(), too_deep: nesting.excess, unpaired }
}

struct Roles<'a> {
    text: &'a str,
    header: Span,
    lexemes: &'a [Lexeme],
    content: Content,
    tokens: &'a mut Tokens,
    at: usize,
    previous: Token,
    nesting: Nesting,
    /// The first token that has not been searched for a brace to blame.
    unsearched: usize,
    in_member_head: bool,
    /// Where the `}` of the latest trigger or method is among the tokens.
    member_end: Option<usize>,
    unpaired: Vec<Diagnostic>,
    /// In lower case, the names that this block seems to declare.
    shadowed: OnceCell<HashSet<String>>,
}

impl Roles<'_> {
    fn advance(&mut self) {
        let Lexeme { token, span } = self.lexemes[self.at];
        if self.in_member_head && self.nesting.is_top() && matches!(self.previous, Token::Trigger | Token::CloseParen) {
            self.start_member_body(token);
        }
        let (role, length) = match token {
            Token::Name => self.name(),
            Token::OpenParen => self.open_paren(),
            Token::MINUS => self.minus(),
            _ => (self.symbol(token), 1),
        };
        self.at += length;
        self.emit(role, span.to(self.lexemes[self.at - 1].span));
    }

    /// Supplies a `{` that is missing, so that the statements after it are not read as members.
    fn start_member_body(&mut self, next: Token) {
        self.in_member_head = false;
        if next == Token::Name || next.is_leading() {
            let head = self.lexemes[self.at - 1].span;
            self.unpaired.push(braces::unopened(head));
            self.emit(Token::OpenBlock, Span { start: head.end, ..head });
        }
    }

    fn token(&self, at: usize) -> Token {
        self.lexemes.get(at).map_or(Token::Semicolon, |lexeme| lexeme.token)
    }

    fn word(&self, at: usize) -> &str {
        self.lexemes.get(at).map_or("", |lexeme| &self.text[lexeme.span.range()])
    }

    fn spells(&self, at: usize, word: &str) -> bool {
        self.word(at).eq_ignore_ascii_case(word)
    }

    /// The blanks and comments before a lexeme.
    fn gap(&self, at: usize) -> &str {
        match self.lexemes.get(at.wrapping_sub(1)).zip(self.lexemes.get(at)) {
            Some((before, lexeme)) => &self.text[before.span.end as usize..lexeme.span.start as usize],
            None => "\n",
        }
    }

    /// Whether a lexeme has a blank before it and none after, as the `-` in `a -1`.
    fn leans_right(&self, at: usize) -> bool {
        !self.gap(at).is_empty() && self.gap(at + 1).is_empty()
    }

    /// Whether this lexeme starts a line, and touches a value after it.
    fn leads_line(&self) -> bool {
        self.gap(self.at).contains('\n') && self.leans_right(self.at) && self.token(self.at + 1).starts_value()
    }

    fn in_dice(&self) -> bool {
        self.nesting.innermost.opener == Token::OpenDice
    }

    fn name(&self) -> (Token, usize) {
        let next = self.token(self.at + 1);
        if matches!(self.previous, Token::Dot | Token::Arrow | Token::DoubleColon | Token::Type(_) | Token::Local) {
            return (Token::Name, 1);
        }
        if let Some(word) = self.member_word(next) {
            return (word, 1);
        }
        if matches!(next, Token::Name | Token::LESS) && self.may_declare() {
            if let Some((ty, length)) = self.type_at(self.at)
                && self.token(self.at + length) == Token::Name
            {
                return (Token::Type(ty), length);
            }
            if next == Token::Name && self.spells(self.at, "local") {
                return (Token::Local, 1);
            }
        }
        (if self.takes_bare_argument(next) { Token::Function } else { Token::Name }, 1)
    }

    fn member_word(&self, next: Token) -> Option<Token> {
        let spells = |word| self.spells(self.at, word);
        match next {
            Token::Trigger if spells("on") => Some(Token::On),
            Token::Name if self.token(self.at + 2) == Token::OpenParen && spells("function") => {
                (self.content != Content::Header && self.may_declare()).then_some(Token::Method)
            }
            _ if self.content != Content::Members => None,
            Token::OpenParen if spells("on_button") || spells("on_buttons") => Some(Token::OnButton),
            Token::Name | Token::Str if self.nesting.is_top() && spells("inherit") => Some(Token::Inherit),
            Token::Number if self.nesting.is_top() && spells("page") => Some(Token::Page),
            _ => None,
        }
    }

    fn may_declare(&self) -> bool {
        use Token::*;
        match self.previous {
            _ if self.in_dice() => false,
            Semicolon | OpenBlock | CloseBlock | OpenParen | OpenCall | Comma => true,
            previous => previous.ends_value() && self.gap(self.at).contains('\n'),
        }
    }

    /// The type that is spelt from this lexeme on, and how many lexemes that takes.
    fn type_at(&self, at: usize) -> Option<(Type, usize)> {
        if self.token(at + 1) == Token::LESS && self.token(at + 3) == Token::GREATER && self.spells(at, "vector") {
            return Some((type_named(&format!("vector<{}>", self.word(at + 2)))?, 4));
        }
        Some((type_named(self.word(at))?, 1))
    }

    fn takes_bare_argument(&self, next: Token) -> bool {
        let could_be_operand = match next {
            Token::MINUS if self.leans_right(self.at + 1) => true,
            Token::OpenParen if self.cast_at(self.at + 1).is_none() => return false,
            Token::DoubleColon if self.gap(self.at + 1).is_empty() => return false,
            _ if next.starts_value() && self.content != Content::Header => self.in_dice(),
            _ => return false,
        };
        let name = self.word(self.at);
        is_library_function(name) && !(could_be_operand && self.is_shadowed(name))
    }

    fn is_shadowed(&self, name: &str) -> bool {
        let shadowed = self.shadowed.get_or_init(|| declared_names(self.text, self.header, self.lexemes));
        shadowed.contains(&name.to_lowercase())
    }

    fn open_paren(&self) -> (Token, usize) {
        let starts_entry = || {
            self.in_dice() && !self.gap(self.at).is_empty() && {
                let name = self.word(self.at - 1);
                !is_library_function(name) || self.is_shadowed(name)
            }
        };
        match self.previous {
            Token::If | Token::ElseIf | Token::While | Token::For => (Token::OpenParen, 1),
            Token::Name | Token::OnButton if !starts_entry() => (Token::OpenCall, 1),
            _ => self.cast_at(self.at).unwrap_or((Token::OpenParen, 1)),
        }
    }

    /// A type in brackets is a cast only before a value: `int` is also a property.
    fn cast_at(&self, open: usize) -> Option<(Token, usize)> {
        let braced = self.token(open + 1) == Token::OpenBrace;
        let start = open + 1 + usize::from(braced);
        if !matches!(self.token(start + 1), Token::CloseParen | Token::CloseBrace | Token::LESS) {
            return None;
        }
        let (ty, length) = self.type_at(start)?;
        let close = start + length + usize::from(braced);
        let is_closed =
            self.token(close) == Token::CloseParen && (!braced || self.token(close - 1) == Token::CloseBrace);
        let value_follows = match self.token(close + 1) {
            Token::MINUS => ty != Type::INT || self.gap(close + 2).is_empty(),
            Token::Step(_) => self.token(close + 2) == Token::Name,
            next => next.starts_value(),
        };
        let cast = if braced { Token::Presume(ty) } else { Token::Convert(ty) };
        (is_closed && value_follows).then_some((cast, close + 1 - open))
    }

    fn minus(&self) -> (Token, usize) {
        if self.previous.ends_value() && !(self.in_dice() && self.leans_right(self.at)) {
            (Token::MINUS, 1)
        } else if self.word(self.at + 1) == LEAST_INT_DIGITS {
            (Token::Number, 2)
        } else {
            (Token::Negate, 1)
        }
    }

    fn symbol(&mut self, token: Token) -> Token {
        use Token::*;
        let (previous, opener) = (self.previous, self.nesting.innermost.opener);
        match token {
            Step(operator) if !previous.ends_value() || self.leads_line() => PreStep(operator),
            _ if token.is_leading()
                && !matches!(previous, Semicolon | OpenBlock | CloseBlock | Else | CloseParen | Invalid)
                && !self.gap(self.at).contains('\n') =>
            {
                Reserved
            }
            Binary(Operator::Concat) if opener == OpenSquare => Through,
            Semicolon if opener == For => EndClause,
            OpenSquare if matches!(previous, OpenParen | OpenCall) => OpenMapping,
            OpenBrace if self.opens_block() => OpenBlock,
            OpenBrace if lacks_separators(&self.lexemes[self.at..]) => OpenDice,
            CloseParen | CloseSquare | CloseBrace => {
                if !self.nesting.close_value(token) && token == CloseBrace {
                    CloseBlock
                } else {
                    token
                }
            }
            _ => token,
        }
    }

    fn opens_block(&self) -> bool {
        use Token::*;
        match self.previous {
            _ if !matches!(self.content, Content::Statements | Content::Members) => false,
            Else | Trigger => true,
            // The lines of a page, whatever is wrong before them.
            Name | Number if self.nesting.is_top() && self.token(self.at + 1) == Str => false,
            Semicolon | OpenBlock | CloseBlock => !starts_expression(&self.lexemes[self.at..]),
            previous => previous.ends_value() && !matches!(self.nesting.innermost.opener, OpenDice | OpenBrace),
        }
    }

    fn emit(&mut self, token: Token, span: Span) {
        use Token::*;
        match token {
            Semicolon | OpenBlock | CloseBlock | If | While | For | Return => {
                self.nesting.abandon_values();
                self.nesting.separate();
            }
            Comma | EndClause => self.nesting.separate(),
            On | OnButton | Method if self.content == Content::Members => {
                self.close_all();
                self.in_member_head = true;
            }
            Inherit | Page => self.member_end = None,
            _ if token.is_operator() => self.nesting.count_operator(span),
            _ => {}
        }
        if token.opens() {
            self.nesting.open(if self.previous == For && token == OpenParen { For } else { token }, span);
        } else if token == CloseBlock && !self.close_block(span) {
            self.previous = Semicolon;
            return;
        }
        self.previous = token;
        self.tokens.push(token, span);
    }

    /// Whether the `}` is to be kept.
    fn close_block(&mut self, span: Span) -> bool {
        if self.nesting.close().is_none() {
            self.blame(braces::stray, span);
            // The member ended too early. Letting it go on to here keeps its statements inside it.
            let Some(early) = self.member_end else { return false };
            self.tokens.kinds[early] = Token::Semicolon;
        }
        if self.nesting.is_top() && self.content == Content::Members {
            self.member_end = Some(self.tokens.len());
        }
        true
    }

    /// Ends whatever is still open, at the next member or at the end.
    fn close_all(&mut self) {
        self.nesting.abandon_values();
        // A brace that was supplied has no text, and has been reported.
        if !self.nesting.is_top() && !self.nesting.innermost.span.range().is_empty() {
            self.blame(braces::unclosed, self.nesting.innermost.span);
        }
        while let Some(level) = self.nesting.close() {
            let last = self.tokens.spans.last().copied().unwrap_or(level.span);
            self.tokens.push(Token::CloseBlock, Span { start: last.end, ..last });
        }
        (self.unsearched, self.member_end) = (self.tokens.len(), None);
    }

    fn blame(&mut self, explain: fn(&str, Span, &[Token], &[Span]) -> Diagnostic, span: Span) {
        let from = std::mem::replace(&mut self.unsearched, self.tokens.len());
        self.unpaired.push(explain(self.text, span, &self.tokens.kinds[from..], &self.tokens.spans[from..]));
    }
}
