//! The words of the language.

use torus_vm::{Operator, Type};

use super::ast::{Assignment, Logical};
use crate::source::Span;

/// A word or a symbol. The lexer gives the first group of variants; `roles` replaces those that can
/// mean several things by the second, so the grammar decides everything by the next token alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token {
    Name,
    Number,
    Str,
    True,
    False,
    Null,
    /// `@Name`.
    Trigger,
    If,
    ElseIf,
    Else,
    While,
    For,
    In,
    Break,
    Continue,
    Return,
    Not,
    Binary(Operator),
    Logical(Logical),
    Assign(Assignment),
    /// `++` or `--`, after its target.
    Step(Operator),
    Bang,
    Tilde,
    Question,
    Colon,
    DoubleColon,
    Dot,
    Arrow,
    Comma,
    Semicolon,
    OpenParen,
    CloseParen,
    OpenSquare,
    CloseSquare,
    OpenBrace,
    CloseBrace,
    /// Text that the lexer has already complained of.
    Invalid,

    /// A library function whose argument follows without brackets.
    Function,
    /// A word such as `if` in the middle of a statement.
    Reserved,
    Negate,
    /// `++` or `--`, before its target.
    PreStep(Operator),
    /// All of `(int)`.
    Convert(Type),
    /// All of `({int})`.
    Presume(Type),
    /// A type's name before the name that it declares.
    Type(Type),
    Local,
    /// The `(` of arguments or parameters.
    OpenCall,
    /// The `[` of `([`.
    OpenMapping,
    /// A `{` with no comma and no key inside.
    OpenDice,
    OpenBlock,
    CloseBlock,
    /// `..` in an index.
    Through,
    /// `;` in the brackets of a `for`.
    EndClause,
    On,
    OnButton,
    Method,
    Inherit,
    Page,
}

impl Token {
    pub(super) const EQUALS: Self = Self::Assign(Assignment::Plain);
    pub(super) const MINUS: Self = Self::Binary(Operator::Sub);
    pub(super) const LESS: Self = Self::Binary(Operator::Lt);
    pub(super) const GREATER: Self = Self::Binary(Operator::Gt);

    fn is_atom(self) -> bool {
        matches!(self, Self::Name | Self::Number | Self::Str | Self::True | Self::False | Self::Null)
    }

    pub(crate) fn ends_value(self) -> bool {
        use Token::*;
        self.is_atom() || matches!(self, CloseParen | CloseSquare | CloseBrace | Step(_) | Invalid)
    }

    pub(super) fn starts_value(self) -> bool {
        use Token::*;
        self.is_atom()
            || matches!(self, OpenParen | OpenBrace | OpenDice | DoubleColon | Function)
            || matches!(self, Bang | Tilde | Not | Negate | PreStep(_) | Convert(_) | Presume(_))
    }

    /// Whether it can only be the first word of a statement or of a member.
    pub(super) fn is_leading(self) -> bool {
        use Token::*;
        matches!(self, If | While | For | Break | Continue | Return) || self.starts_member()
    }

    /// Whether it stands between statements.
    pub(crate) fn is_border(self) -> bool {
        matches!(self, Self::Semicolon | Self::OpenBlock | Self::CloseBlock)
    }

    fn starts_member(self) -> bool {
        matches!(self, Self::On | Self::OnButton | Self::Method | Self::Inherit | Self::Page)
    }

    pub(crate) fn opens(self) -> bool {
        use Token::*;
        matches!(self, OpenParen | OpenCall | OpenSquare | OpenMapping | OpenBrace | OpenDice | OpenBlock)
    }

    pub(crate) fn closes(self) -> bool {
        matches!(self, Self::CloseParen | Self::CloseSquare | Self::CloseBrace | Self::CloseBlock)
    }

    /// Whether it makes the tree a level deeper without opening a bracket that does.
    pub(super) fn is_operator(self) -> bool {
        use Token::*;
        matches!(self, Binary(_) | Logical(_) | Assign(_) | Step(_) | Question | Dot | Arrow | OpenSquare)
            || matches!(self, Function | Bang | Tilde | Not | Negate | PreStep(_) | Convert(_) | Presume(_))
    }
}

/// A token where the lexer found it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lexeme {
    pub(crate) token: Token,
    pub(crate) span: Span,
}

/// Tokens for the grammar, with their places kept apart so that it scans a compact array.
#[derive(Debug, Default)]
pub(super) struct Tokens {
    pub(super) kinds: Vec<Token>,
    pub(super) spans: Vec<Span>,
}

impl Tokens {
    pub(super) fn push(&mut self, token: Token, span: Span) {
        self.kinds.push(token);
        self.spans.push(span);
    }

    pub(super) fn len(&self) -> usize {
        self.kinds.len()
    }
}

pub(crate) const TYPES: [(&str, Type); 11] = [
    ("int", Type::INT),
    ("float", Type::FLOAT),
    ("string", Type::STR),
    ("bool", Type::BOOL),
    ("object", Type::OBJECT),
    ("table", Type::TABLE),
    ("bytes", Type::BYTES),
    ("function", Type::FUNCTION),
    ("vector<int>", Type::VEC_INT),
    ("vector<string>", Type::VEC_STR),
    ("mixed", Type::MIXED),
];

pub(crate) fn type_named(word: &str) -> Option<Type> {
    TYPES.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|&(_, ty)| ty)
}

/// The reserved word that this is, in any case.
pub(super) fn keyword(word: &[u8]) -> Option<Token> {
    let mut lower = [0; "continue".len()];
    let lower = lower.get_mut(..word.len())?;
    lower.iter_mut().zip(word).for_each(|(lower, byte)| *lower = byte.to_ascii_lowercase());
    Some(match &*lower {
        b"if" => Token::If,
        b"elseif" | b"elif" => Token::ElseIf,
        b"else" => Token::Else,
        b"while" => Token::While,
        b"for" => Token::For,
        b"in" => Token::In,
        b"break" => Token::Break,
        b"continue" => Token::Continue,
        b"return" => Token::Return,
        b"true" => Token::True,
        b"false" => Token::False,
        b"null" => Token::Null,
        b"not" => Token::Not,
        b"and" => Token::Logical(Logical::And),
        b"or" => Token::Logical(Logical::Or),
        b"xor" => Token::Logical(Logical::Xor),
        _ => return None,
    })
}

/// The longest symbol that `rest` starts with, and its length.
pub(super) fn symbol(rest: &[u8]) -> Option<(Token, usize)> {
    use Operator::*;
    use Token::{Assign, Binary, Step};
    let or_compound = |operator, length| match rest.get(length) {
        Some(b'=') => (Assign(Assignment::Compound(operator)), length + 1),
        _ => (Binary(operator), length),
    };
    Some(match rest {
        [b'(', ..] => (Token::OpenParen, 1),
        [b')', ..] => (Token::CloseParen, 1),
        [b'[', ..] => (Token::OpenSquare, 1),
        [b']', ..] => (Token::CloseSquare, 1),
        [b'{', ..] => (Token::OpenBrace, 1),
        [b'}', ..] => (Token::CloseBrace, 1),
        [b',', ..] => (Token::Comma, 1),
        [b';', ..] => (Token::Semicolon, 1),
        [b'?', ..] => (Token::Question, 1),
        [b'~', ..] => (Token::Tilde, 1),
        [b':', b':', ..] => (Token::DoubleColon, 2),
        [b':', ..] => (Token::Colon, 1),
        [b'.', b'.', ..] => (Binary(Concat), 2),
        [b'.', ..] => (Token::Dot, 1),
        [b'=', b'=', b'=', ..] => (Binary(Same), 3),
        [b'=', b'=', ..] => (Binary(Eq), 2),
        [b'=', ..] => (Token::EQUALS, 1),
        [b'!', b'=', b'=', ..] => (Binary(NotSame), 3),
        [b'!', b'=', ..] => (Binary(Ne), 2),
        [b'!', ..] => (Token::Bang, 1),
        [b'<', b'<', ..] => or_compound(Shl, 2),
        [b'<', b'=', ..] => (Binary(Le), 2),
        [b'<', ..] => (Binary(Lt), 1),
        [b'>', b'>', b'>', ..] => or_compound(Ushr, 3),
        [b'>', b'>', ..] => or_compound(Shr, 2),
        [b'>', b'=', ..] => (Binary(Ge), 2),
        [b'>', ..] => (Binary(Gt), 1),
        [b'&', b'&', b'=', ..] => (Assign(Assignment::IfTrue), 3),
        [b'&', b'&', ..] => (Token::Logical(Logical::And), 2),
        [b'&', ..] => or_compound(And, 1),
        [b'|', b'|', b'=', ..] => (Assign(Assignment::IfFalse), 3),
        [b'|', b'|', ..] => (Token::Logical(Logical::Or), 2),
        [b'|', ..] => or_compound(Or, 1),
        [b'^', ..] => or_compound(Xor, 1),
        [b'+', b'+', ..] => (Step(Add), 2),
        [b'+', ..] => or_compound(Add, 1),
        [b'-', b'-', ..] => (Step(Sub), 2),
        [b'-', b'>', ..] => (Token::Arrow, 2),
        [b'-', ..] => or_compound(Sub, 1),
        [b'*', b'*', ..] => (Binary(Pow), 2),
        [b'*', ..] => or_compound(Mul, 1),
        [b'/', ..] => or_compound(Div, 1),
        [b'%', ..] => or_compound(Rem, 1),
        _ => return None,
    })
}
