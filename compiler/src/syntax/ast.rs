//! The syntax tree. Parsing always yields one: what could not be read is an `Error` node.
//!
//! The parser limits how deep a tree gets, so later passes may recurse over it.

use compact_str::CompactString;
use torus_vm::{Operator, Type};

use crate::source::Span;

/// A word as scripts compare it. Its own spelling is in the source, at `span`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Name {
    /// In lower case.
    pub(crate) key: CompactString,
    pub(crate) span: Span,
}

/// A `[KIND name]` header and what follows it.
#[derive(Debug)]
pub(crate) struct Block {
    pub(crate) kind: BlockKind,
    /// Absent only where the kind needs none, or after a reported error.
    pub(crate) name: Option<Name>,
    pub(crate) body: Body,
    /// The block has a syntax error, so parts of it may be missing from the tree.
    pub(crate) damaged: bool,
}

macro_rules! block_kinds {
    ($($kind:ident $keyword:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum BlockKind { $($kind),* }

        impl BlockKind {
            pub(crate) const ALL: [Self; [$($keyword),*].len()] = [$(Self::$kind),*];

            /// As a header spells it.
            pub(crate) const fn keyword(self) -> &'static str {
                match self { $(Self::$kind => $keyword),* }
            }
        }
    };
}

block_kinds! {
    Resources "RESOURCES"
    Defname "DEFNAME"
    Typedefs "TYPEDEFS"
    Function "FUNCTION"
    Test "TEST"
    Dialog "DIALOG"
    ButtonEvents "BUTTONEVENTS"
    Events "EVENTS"
    Typedef "TYPEDEF"
    Itemdef "ITEMDEF"
    Chardef "CHARDEF"
    Areadef "AREADEF"
    Book "BOOK"
}

#[derive(Debug)]
pub(crate) enum Body {
    /// `RESOURCES`, which loading has followed already.
    Resources,
    /// `DEFNAME` and `TYPEDEFS`.
    Defnames(Vec<Setting>),
    /// `FUNCTION`, `TEST` and `DIALOG`.
    Code(Code),
    /// Every other kind.
    Members(Vec<Member>),
}

/// `name = value;` or `name[index] = value;`.
#[derive(Debug)]
pub(crate) struct Setting {
    pub(crate) name: Name,
    pub(crate) index: Option<Expr>,
    pub(crate) value: Expr,
}

/// Parameters and statements.
#[derive(Debug)]
pub(crate) struct Code {
    pub(crate) params: Vec<Param>,
    pub(crate) statements: Vec<Stmt>,
}

#[derive(Debug)]
pub(crate) struct Param {
    pub(crate) name: Name,
    pub(crate) ty: Option<Type>,
}

#[derive(Debug)]
pub(crate) enum Member {
    Setting(Setting),
    /// `inherit base;` or `inherit "base";`.
    Inherit(Name),
    /// `ON @Name { ... }`; the name is without its `@`.
    Trigger(Name, Code),
    /// `function name(params) { ... }`.
    Method(Name, Code),
    /// `ON_BUTTON(first) { ... }` or `ON_BUTTONS(first, last) { ... }`.
    Buttons {
        first: Expr,
        last: Option<Expr>,
        span: Span,
        code: Code,
    },
    /// `page 1 = { "line" "line" }`.
    Page {
        number: i64,
        lines: Vec<String>,
        span: Span,
    },
}

#[derive(Debug)]
pub(crate) struct Stmt {
    pub(crate) kind: StmtKind,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum StmtKind {
    Expr(Expr),
    /// `local a = 1, b;` or, with a type, `int a = 1, b;`.
    Declare(Option<Type>, Vec<(Name, Option<Expr>)>),
    /// Each `if` and `elseif` with its body, then the `else`.
    If(Vec<(Expr, Vec<Stmt>)>, Option<Vec<Stmt>>),
    While(Expr, Vec<Stmt>),
    For {
        init: Option<Box<Stmt>>,
        condition: Option<Box<Expr>>,
        step: Option<Box<Expr>>,
        body: Vec<Stmt>,
    },
    /// `for (value in collection)` or `for (key, value in collection)`.
    ForIn {
        key: Option<Box<Param>>,
        value: Box<Param>,
        collection: Expr,
        body: Vec<Stmt>,
    },
    Block(Vec<Stmt>),
    Break,
    Continue,
    /// With no, one or several results.
    Return(Vec<Expr>),
    Error,
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    Str(CompactString),
    Name(Name),
    /// `{1, 2}`, `({ 1, 2 })`, `{"k": 1}`.
    Collection(Vec<Entry>),
    /// `(["k": 1])` and `([])`: a table, whatever its entries.
    Mapping(Vec<Entry>),
    /// `{2 9}`.
    DiceRange(Box<Expr>, Box<Expr>),
    /// `{a 1 b 3}`: values with their weights.
    DicePick(Vec<(Expr, Expr)>),
    /// `(a)`, or `(a, b)`, whose value is the last. A `for` clause with commas is one too.
    Group(Vec<Expr>),
    /// `a.b`. `LOCAL.x`, `TAG.x` and their kin are members like any other.
    Member(Box<Expr>, Name),
    /// `f(x)`; also `f x` and `f {a, b}`, as a call with one argument.
    Call(Name, Vec<Expr>),
    /// `a.f(x)`.
    MemberCall(Box<Expr>, Box<Name>, Vec<Expr>),
    /// `a->f(x)`.
    MethodCall(Box<Expr>, Box<Name>, Vec<Expr>),
    /// `::f(x)`, `base::f(x)` or `"e_*"::f(x)`.
    InheritedCall(Option<Box<Name>>, Box<Name>, Vec<Expr>),
    Index(Box<Expr>, Box<Position>),
    Range(Box<Expr>, Option<Box<Position>>, Option<Box<Position>>),
    Unary(Unary, Box<Expr>),
    /// The span is the operator's own.
    Binary(Operator, Span, Box<Expr>, Box<Expr>),
    Logical(Logical, Box<Expr>, Box<Expr>),
    Conditional(Box<Expr>, Box<Expr>, Box<Expr>),
    /// The span is the operator's own.
    Assign(Assignment, Span, Box<Expr>, Box<Expr>),
    /// `++x` and `x--`: the operator is `Add` or `Sub`.
    Step {
        operator: Operator,
        postfix: bool,
        target: Box<Expr>,
    },
    /// `(int) x`, `(float) x`, `(string) x` or `(bool) x`.
    Convert(Type, Box<Expr>),
    /// `({type}) x`.
    Presume(Type, Box<Expr>),
    Error,
}

#[derive(Debug)]
pub(crate) struct Entry {
    pub(crate) key: Option<Expr>,
    pub(crate) value: Expr,
}

/// `i`, or `<i` to count from the end.
#[derive(Debug)]
pub(crate) struct Position {
    pub(crate) index: Expr,
    pub(crate) from_end: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unary {
    Negate,
    /// `!` and `not`.
    Not,
    Complement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Logical {
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Assignment {
    Plain,
    Compound(Operator),
    /// `&&=`.
    IfTrue,
    /// `||=`.
    IfFalse,
}
