//! What is being typed at the cursor, judged by the tokens before it. The text need not parse.

use crate::lsp::model::Cursor;
use crate::names::Meaning;
use crate::source::Span;
use crate::syntax::ast::BlockKind;
use crate::syntax::{self, Lexeme, Section, Token, is_word_char, type_named};

/// What may come at the cursor.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Slot {
    /// A comment, a number, or a name that is being made up.
    Nothing,
    BlockKind,
    /// The name in a `BUTTONEVENTS` header.
    Dialog,
    Type,
    Warning,
    /// The start of a setting, a trigger or a method.
    Member,
    Base,
    Trigger {
        has_sign: bool,
    },
    /// The start of a string.
    Text,
    /// After the dot that is the last token.
    Dotted,
    Method,
    InheritedMethod,
    /// The value of a defname or a setting.
    Fixed,
    Statement,
    Value,
}

pub(super) struct Context<'a> {
    pub(super) cursor: Cursor<'a>,
    pub(super) section: Section,
    /// The part of a word that has been typed.
    pub(super) typed: Span,
    /// Those of the block's body, up to that.
    pub(super) tokens: Vec<Lexeme>,
}

impl<'a> Context<'a> {
    pub(super) fn at(cursor: Cursor<'a>) -> Option<Self> {
        let (section, text) = (cursor.section()?, cursor.view.text());
        let start = text[..cursor.offset as usize].trim_end_matches(is_word_char).len() as u32;
        let typed = Span { file: cursor.view.file, start, end: cursor.offset };
        Some(Self { cursor, section, typed, tokens: syntax::tokens_until(text, section, start) })
    }

    pub(super) fn text(&self, span: Span) -> &'a str {
        &self.cursor.view.text()[span.range()]
    }

    /// The token that is so many before the last.
    pub(super) fn back(&self, steps: usize) -> Option<Lexeme> {
        self.tokens.iter().rev().nth(steps).copied()
    }

    /// The name in the block's header, in lower case.
    pub(super) fn block_name(&self) -> Option<String> {
        let name = self.header().into_iter().next().filter(|first| first.token == Token::Name)?;
        Some(self.text(name.span).to_lowercase())
    }

    pub(super) fn is_in_code(&self) -> bool {
        matches!(self.section.kind, Some(BlockKind::Function | BlockKind::Test | BlockKind::Dialog)) || self.depth() > 0
    }

    pub(super) fn slot(&self) -> Slot {
        let (text, start) = (self.cursor.view.text(), self.typed.start as usize);
        let line = &text[text[..start].rfind('\n').map_or(0, |end| end + 1)..start];
        let last = self.back(0);
        let code_end = last.map_or(self.section.body.start, |last| last.span.end) as usize;
        let comment = syntax::comment_around(text, code_end.min(start), start);
        match last {
            _ if let Some(comment) = comment => {
                let words = text[comment + 2..start].trim_start();
                return if words.starts_with("allow(") && !words.contains(')') { Slot::Warning } else { Slot::Nothing };
            }
            Some(Lexeme { token: Token::Invalid, span }) if let Some(slot) = self.unfinished(span) => return slot,
            _ if self.text(self.typed).starts_with(|c: char| c.is_ascii_digit()) => return Slot::Nothing,
            _ => {}
        }
        let follows_statement = self.back(1).is_none_or(|it| it.token.is_border() || it.token == Token::CloseBrace);
        if line.trim_matches(syntax::is_blank) == "[" && follows_statement {
            return Slot::BlockKind;
        }
        if self.typed.start < self.section.body.start || self.is_in_open_header() {
            let header: Vec<_> = self.header().into_iter().take_while(|it| it.span.start < self.typed.start).collect();
            return match header.last().map(|last| last.token) {
                None if self.section.kind == Some(BlockKind::ButtonEvents) => Slot::Dialog,
                Some(Token::OpenParen | Token::Comma) => Slot::Type,
                _ => Slot::Nothing,
            };
        }
        match self.section.kind {
            None | Some(BlockKind::Resources) => Slot::Nothing,
            Some(kind) => self.slot_in_body(kind, line),
        }
    }

    /// `line` is what comes before the typed word on its line.
    fn slot_in_body(&self, kind: BlockKind, line: &str) -> Slot {
        let (last, is_in_code) = (self.back(0).map(|last| last.token), self.is_in_code());
        let starts_line = line.trim().is_empty();
        // A statement that lacks its `;` has probably ended with its line.
        let starts_statement = last.is_none_or(|last| last.is_border() || last.ends_value() && starts_line);
        let in_method_head = !is_in_code && self.statement().first().is_some_and(|it| it.token == Token::Method);
        match (last, self.leading_word().filter(|_| !starts_line).as_deref()) {
            (Some(Token::Dot), _) => Slot::Dotted,
            (Some(Token::Arrow), _) => Slot::Method,
            (Some(Token::DoubleColon), _) => Slot::InheritedMethod,
            (_, Some("on")) if !is_in_code => Slot::Trigger { has_sign: false },
            (_, Some("inherit")) if !is_in_code => Slot::Base,
            (_, Some(word)) if word == "local" || type_named(word).is_some() => Slot::Nothing,
            (Some(Token::OpenCall | Token::Comma), _) if in_method_head => Slot::Type,
            _ => match (starts_statement, is_in_code) {
                (true, true) => Slot::Statement,
                (false, true) => Slot::Value,
                (true, false) if matches!(kind, BlockKind::Defname | BlockKind::Typedefs) => Slot::Nothing,
                (true, false) => Slot::Member,
                (false, false) => Slot::Fixed,
            },
        }
    }

    /// The last word, in lower case, if it stands where `local` or `inherit` could. Such a word gets
    /// its role only once the next is there.
    fn leading_word(&self) -> Option<String> {
        use Token::*;
        let may_lead =
            |before: Token| before.is_border() || matches!(before, OpenParen | OpenCall | Comma | CloseBrace);
        let last =
            self.back(0).filter(|last| last.token == Name && self.back(1).is_none_or(|it| may_lead(it.token)))?;
        Some(self.text(last.span).to_lowercase())
    }

    /// The cursor may be in what the lexer could make nothing of: the start of a string, a comment or a trigger.
    fn unfinished(&self, span: Span) -> Option<Slot> {
        match self.text(Span { end: self.typed.start, ..span }) {
            "@" | "\"@" => Some(Slot::Trigger { has_sign: true }),
            "\"" => Some(Slot::Text),
            text if text.starts_with("/*") || text.starts_with('"') && !text.contains('\n') => Some(Slot::Nothing),
            _ => None,
        }
    }

    /// The tokens of the statement or member so far.
    pub(super) fn statement(&self) -> &[Lexeme] {
        self.tokens.rsplit(|it| it.token.is_border()).next().unwrap_or_default()
    }

    /// Each variable that is in sight, by the place of its declaration, the nearest first.
    pub(super) fn variables(&self) -> Vec<Span> {
        let analysis = self.cursor.view.analysis();
        let is_declaration = |span: Span| {
            analysis.mention_at(span.file, span.start).is_some_and(|it| it.meaning == Meaning::Variable(span))
        };
        let mut visible: Vec<_> = self.header().iter().map(|it| it.span).filter(|span| is_declaration(*span)).collect();
        // How many were in sight when each open block began, or when its `for` or its method's head did.
        let (mut outer, mut head) = (Vec::new(), None);
        for (at, &Lexeme { token, span }) in self.tokens.iter().enumerate() {
            match token {
                Token::For | Token::Method => head = Some(visible.len()),
                Token::OpenBlock => outer.push(head.take().unwrap_or(visible.len())),
                Token::CloseBlock => visible.truncate(outer.pop().unwrap_or(visible.len())),
                Token::Name => {
                    // A statement that does not parse yet has declared nothing, as far as the compiler knows.
                    let follows_word = at > 0 && matches!(self.tokens[at - 1].token, Token::Local | Token::Type(_));
                    let walks = self.tokens.get(at + 1).is_some_and(|next| next.token == Token::In);
                    visible.extend((follows_word || walks || is_declaration(span)).then_some(span));
                }
                _ => {}
            }
        }
        visible.reverse();
        visible
    }

    /// The part of the block that a `LOCAL` lives in: its trigger or method, or all of it.
    pub(super) fn routine(&self) -> Span {
        let starts_member = |it: &&Lexeme| matches!(it.token, Token::On | Token::OnButton | Token::Method);
        let all = syntax::tokens_until(self.cursor.view.text(), self.section, u32::MAX);
        let starts: Vec<_> = all.iter().filter(starts_member).map(|it| it.span.start).collect();
        let next = starts.partition_point(|start| *start < self.typed.start);
        let body = self.section.body;
        Span {
            start: starts[..next].last().copied().unwrap_or(body.start),
            end: starts.get(next).copied().unwrap_or(body.end),
            ..body
        }
    }

    fn header(&self) -> Vec<Lexeme> {
        syntax::lexemes(self.cursor.view.text(), Span { start: self.section.keyword.end, ..self.section.header })
    }

    fn is_in_open_header(&self) -> bool {
        let header = self.text(self.section.header);
        self.typed.start == self.section.header.end && !header.is_empty() && !header.ends_with(']')
    }

    fn depth(&self) -> usize {
        let count = |wanted| self.tokens.iter().filter(|it| it.token == wanted).count();
        count(Token::OpenBlock).saturating_sub(count(Token::CloseBlock))
    }
}
