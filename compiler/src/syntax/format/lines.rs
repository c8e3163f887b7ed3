//! Indenting lines and writing them out.

use super::joints::{Gap, Joint, Slot};
use super::pieces::{Kind, Piece};
use super::{INDENT, WIDTH, wrap};
use crate::syntax::token::Token;

struct Line<'a> {
    follows_empty_line: bool,
    indent: usize,
    code: String,
    /// A `//` comment after the code.
    remark: Option<&'a str>,
}

pub(super) fn write(pieces: &[Piece], mut slots: Vec<Slot>) -> String {
    let (mut lines, mut margin, mut start) = (Vec::new(), Margin::default(), 0);
    while start < pieces.len() {
        let indent = margin.indent(slots[start].joint);
        let end = wrap::Line { pieces, slots: &mut slots, start, indent }.fit();
        let remark = Some(pieces[end - 1]).filter(|last| end - start > 1 && last.kind == Kind::Comment);
        let remark = remark.map(|last| last.text).filter(|text| text.starts_with("//"));
        let mut code = String::new();
        for at in start..end - usize::from(remark.is_some()) {
            code.extend([if slots[at].gap == Gap::Space { " " } else { "" }, pieces[at].text]);
            margin.pass(&pieces[at..], &slots[at..], indent);
        }
        lines.push(Line { follows_empty_line: slots[start].gap == Gap::EmptyLine, indent, code, remark });
        start = end;
    }
    let are_neighbours = |upper: &Line, lower: &Line| {
        let has_remark = |line: &Line| line.remark.is_some() && !line.code.contains('\n');
        has_remark(upper) && has_remark(lower) && upper.indent == lower.indent && !lower.follows_empty_line
    };
    let mut text = String::new();
    lines.chunk_by(are_neighbours).for_each(|run| write_run(run, &mut text));
    text
}

/// The remarks of neighbouring lines stand in a column, if there is room.
fn write_run(run: &[Line], text: &mut String) {
    let width = |text: &str| text.chars().count();
    let widest = run.iter().map(|line| width(&line.code)).max().unwrap_or(0);
    let has_room = run.iter().all(|line| line.indent + widest + 1 + line.remark.map_or(0, width) <= WIDTH);
    for Line { follows_empty_line, indent, code, remark } in run {
        text.extend([if *follows_empty_line { "\n" } else { "" }, &" ".repeat(*indent), code]);
        if let Some(remark) = remark {
            text.extend([&" ".repeat(if has_room { widest - width(code) + 1 } else { 1 }), *remark]);
        }
        text.push('\n');
    }
}

/// What is open where a line starts.
#[derive(Default)]
struct Margin {
    /// The indent of a statement.
    statement: usize,
    in_condition: bool,
    brackets: Vec<Bracket>,
}

/// The indents of the lines in a bracket.
struct Bracket {
    closer: usize,
    entry: usize,
    rest_of_entry: usize,
}

impl Margin {
    fn indent(&self, joint: Joint) -> usize {
        match (joint, self.brackets.last()) {
            (Joint::Header, _) => 0,
            (Joint::Statement | Joint::Clause, _) => self.statement,
            (Joint::BlockEnd, _) => self.statement - INDENT,
            (_, None) => self.statement + INDENT,
            (Joint::Closing, Some(bracket)) => bracket.closer,
            (Joint::Opening | Joint::Entry, Some(bracket)) => bracket.entry,
            (_, Some(bracket)) => bracket.rest_of_entry,
        }
    }

    /// Takes note of the first of `pieces`, which is on a line with this indent.
    fn pass(&mut self, pieces: &[Piece], slots: &[Slot], indent: usize) {
        let Kind::Code(token) = pieces[0].kind else { return };
        match token {
            Token::If | Token::ElseIf | Token::While | Token::For => self.in_condition = true,
            Token::OpenBlock => (self.statement, self.in_condition) = (self.statement + INDENT, false),
            Token::CloseBlock => self.statement -= INDENT,
            _ if token.closes() => drop(self.brackets.pop()),
            _ if token.opens() => {
                let comments = pieces[1..].iter().take_while(|piece| piece.kind == Kind::Comment).count();
                let is_broken_open = slots[1..].iter().take(comments + 1).any(Slot::starts_line);
                // The rest of a condition must not look like the start of its body.
                let hangs_by_body = !is_broken_open && self.in_condition && indent == self.statement;
                let entry = indent + if hangs_by_body { 2 * INDENT } else { INDENT };
                let is_list = is_broken_open && token != Token::OpenParen;
                let rest_of_entry = if is_list { entry + INDENT } else { entry };
                self.brackets.push(Bracket { closer: indent, entry, rest_of_entry });
            }
            _ => {}
        }
    }
}
