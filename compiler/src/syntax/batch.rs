//! Parsing a run of blocks on one thread.
//!
//! A grammar borrows the tokens that it reads, so all blocks of a batch are lexed first and then
//! share one grammar.

use std::ops::Range;

use super::ast::{self, Block, BlockKind, Body, Expr, ExprKind, Stmt, StmtKind};
use super::grammar::{Context, Grammar, Rule, named};
use super::lexer::{Lexed, lex};
use super::outline::Section;
use super::roles::{self, Content, Survey};
use super::token::{Token, Tokens};
use super::{Parsed, explain, header, sphere};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::source::{Form, Sources, Span};

pub(super) fn parse(sources: &Sources, sections: &[Section]) -> Parsed {
    let mut scanner = Scanner { sources, lexed: Lexed::default(), tokens: Tokens::default(), stand_ins: Vec::new() };
    let mut parsed = Parsed::default();
    let mut drafts = Vec::with_capacity(sections.len());
    for &section in sections {
        drafts.extend(scanner.scan(section));
        parsed.diagnostics.append(&mut scanner.lexed.diagnostics);
    }
    let reader = Reader { grammar: Grammar::new(), tokens: &scanner.tokens };
    parsed.blocks = drafts.into_iter().map(|draft| reader.read(draft, &mut parsed.diagnostics)).collect();
    parsed.blocks.append(&mut scanner.stand_ins);
    parsed.allowances = scanner.lexed.allowances;
    parsed
}

/// A block that is lexed and not yet parsed.
struct Draft<'a> {
    text: &'a str,
    section: Section,
    kind: BlockKind,
    name: Option<ast::Name>,
    parameters: Option<Part>,
    body: Part,
    /// Those of the body.
    diagnostics: Vec<Diagnostic>,
    bad_header: bool,
}

/// Tokens that one rule reads.
struct Part {
    content: Content,
    tokens: Range<usize>,
    origin: Span,
    survey: Survey,
}

struct Scanner<'a> {
    sources: &'a Sources,
    lexed: Lexed,
    tokens: Tokens,
    /// For the blocks whose kind is unknown.
    stand_ins: Vec<Block>,
}

impl<'a> Scanner<'a> {
    /// The diagnostics that concern no block's body are left in `self.lexed`.
    fn scan(&mut self, section: Section) -> Option<Draft<'a>> {
        let file = self.sources.file(section.body.file);
        let text = file.text.as_str();
        let (kind, name, parameters) = if file.form != Form::Script {
            (BlockKind::Function, Some(named("main", section.header)), None)
        } else if section.header.range().is_empty() {
            self.preamble(text, section.body);
            return None;
        } else if let Some(kind) = header::kind(text, section, &mut self.lexed.diagnostics) {
            self.header(text, section, kind)
        } else {
            self.stand_ins.extend(header::stand_in(text, section));
            return None;
        };
        let content = if file.form == Form::Expression { Content::Expression } else { Content::of(kind) };
        let of_header = self.lexed.diagnostics.len();
        let origin = Span { end: section.body.start, ..section.body };
        lex(text, if kind == BlockKind::Resources { origin } else { section.body }, &mut self.lexed);
        let first = self.tokens.len();
        let survey = roles::assign(text, section.header, &self.lexed.lexemes, content, &mut self.tokens);
        let body = Part { content, tokens: first..self.tokens.len(), origin, survey };
        let diagnostics = self.lexed.diagnostics.split_off(of_header);
        Some(Draft { text, section, kind, name, parameters, body, diagnostics, bad_header: of_header > 0 })
    }

    /// Only comments may come before the first header.
    fn preamble(&mut self, text: &str, span: Span) {
        lex(text, span, &mut self.lexed);
        let Some(first) = self.lexed.lexemes.first() else { return };
        if first.token == Token::Invalid {
            self.lexed.diagnostics.truncate(1);
        } else {
            let diagnostic = Diagnostic::new(Code::BadHeader, first.span, "this comes before the first block header");
            self.lexed.diagnostics = vec![diagnostic.help("start with a header such as `[FUNCTION main]`")];
        }
    }

    fn header(
        &mut self,
        text: &str,
        section: Section,
        kind: BlockKind,
    ) -> (BlockKind, Option<ast::Name>, Option<Part>) {
        lex(text, Span { start: section.keyword.end, ..section.header }, &mut self.lexed);
        let Lexed { lexemes, diagnostics, .. } = &mut self.lexed;
        let (name, signature) = header::name(text, section.header, kind, lexemes, diagnostics);
        let parameters = signature.first().map(|name| {
            let (content, first) = (Content::Header, self.tokens.len());
            let survey = roles::assign(text, section.header, signature, content, &mut self.tokens);
            Part { content, tokens: first + 1..self.tokens.len(), origin: name.span, survey }
        });
        (kind, name, parameters)
    }
}

struct Reader<'a> {
    grammar: Grammar<'a>,
    tokens: &'a Tokens,
}

impl<'a> Reader<'a> {
    fn read(&self, draft: Draft<'a>, all_diagnostics: &mut Vec<Diagnostic>) -> Block {
        let Draft { text, section, kind, name, parameters, body, mut diagnostics, bad_header } = draft;
        let grammar = &self.grammar;
        let params = parameters.map(|part| self.part(&grammar.parameters, text, part, &mut diagnostics));
        let lost_parameters = matches!(params, Some(None));
        let code = |statements| Body::Code(ast::Code { params: params.flatten().unwrap_or_default(), statements });
        let (content, found) = (body.content, &mut diagnostics);
        let mut body = match content {
            _ if kind == BlockKind::Resources => Body::Resources,
            Content::Defnames => Body::Defnames(self.part(&grammar.defnames, text, body, found).unwrap_or_default()),
            Content::Members => Body::Members(self.part(&grammar.members, text, body, found).unwrap_or_default()),
            Content::Statements => {
                let unreadable = || vec![Stmt { kind: StmtKind::Error, span: section.body }];
                code(self.part(&grammar.statements, text, body, found).unwrap_or_else(unreadable))
            }
            Content::Expression | Content::Header => {
                let value = self.part(&grammar.expression, text, body, found);
                let value = value.unwrap_or(Expr { kind: ExprKind::Error, span: section.body });
                code(vec![Stmt { span: value.span, kind: StmtKind::Return(vec![value]) }])
            }
        };
        let bad_body = diagnostics.iter().any(|diagnostic| diagnostic.severity() == Severity::Error);
        if bad_body {
            sphere::recognise(text, section.body, content, &mut body, &mut diagnostics);
        }
        if let Body::Code(code) = &mut body
            && (bad_header || lost_parameters)
        {
            // As after any unreadable statement, the names that it mentions are not called unknown.
            code.statements.insert(0, Stmt { kind: StmtKind::Error, span: section.header });
        }
        all_diagnostics.append(&mut diagnostics);
        Block { kind, name, body, damaged: bad_header || bad_body }
    }

    fn part<T>(&self, rule: &Rule<'a, T>, text: &'a str, part: Part, diagnostics: &mut Vec<Diagnostic>) -> Option<T> {
        let Part { tokens: range, origin, survey: Survey { stack_bytes, too_deep, unpaired }, .. } = part;
        if too_deep.is_some() {
            diagnostics.extend(too_deep);
            return None;
        }
        let (tokens, spans) = (&self.tokens.kinds[range.clone()], &self.tokens.spans[range]);
        let context = Context { text, tokens, spans, origin, skipped_to: None, diagnostics: Vec::new() };
        // chumsky grows the stack as it descends, but leaves no room to drop a deep tree on the way.
        let (output, failures, mut context) = stacker::maybe_grow(stack_bytes, stack_bytes, || context.parse(rule));
        if !failures.is_empty() || !unpaired.is_empty() {
            explain::failures(&mut context, failures, unpaired);
        }
        diagnostics.append(&mut context.diagnostics);
        output
    }
}
