//! Scripts with every name resolved and every shorthand spelt out. The type checker and the code
//! generator read this, and never the syntax tree.

mod expr;
mod fold;

use compact_str::CompactString;
pub(crate) use expr::{Demand, Expr, ExprKind, Key, Tag};
use torus_vm::Value;

use crate::source::Span;
use crate::syntax::ast::BlockKind;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BodyId(pub(crate) usize);

/// A variable of one body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct VarId(pub(crate) usize);

#[derive(Default)]
pub(crate) struct Program {
    pub(crate) bodies: Vec<Body>,
    pub(crate) functions: Vec<(CompactString, BodyId)>,
    pub(crate) tests: Vec<(CompactString, BodyId)>,
    pub(crate) definitions: Vec<Definition>,
}

/// A function, a trigger, a method, or a value that is worked out at each use.
pub(crate) struct Body {
    /// As a trace shows it.
    pub(crate) name: String,
    pub(crate) span: Span,
    /// It is statements that somebody wrote, not a setting's value or a built-in function.
    pub(crate) is_written: bool,
    /// The named parameters, then those that only `ARGV[n]` reads.
    pub(crate) params: Vec<VarId>,
    /// Holds all the arguments, where they are not read by constant indexes alone.
    pub(crate) gathered: Option<VarId>,
    /// How many arguments it expects, unless it looks at them through `ARGV` or its kin.
    pub(crate) arity: Option<usize>,
    /// The `LOCAL`s, which start as null.
    pub(crate) locals: Vec<VarId>,
    /// The variables whose entries it changes, in order.
    pub(crate) edited: Vec<VarId>,
    pub(crate) var_count: usize,
    pub(crate) expr_count: usize,
    /// The last is a `Return`.
    pub(crate) statements: Vec<Stmt>,
}

impl Body {
    /// Every variable that a call fills.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = VarId> {
        self.params.iter().copied().chain(self.gathered)
    }

    /// What its first statements demand of its arguments, by their positions: the annotations.
    pub(crate) fn demands(&self) -> impl Iterator<Item = (usize, &Demand)> {
        let values = self.statements.iter().map_while(|statement| match statement {
            Stmt::Declare(_, value) if !value.assigns => Some(&value.kind),
            _ => None,
        });
        values.filter_map(|value| {
            let ExprKind::Expect(demand, argument) = value else { return None };
            let (ExprKind::Var(var) | ExprKind::Take(var)) = argument.kind else { return None };
            Some((self.params.iter().position(|param| *param == var)?, &**demand))
        })
    }
}

pub(crate) enum Stmt {
    Expr(Expr),
    /// The variable lives to the end of its block.
    Declare(VarId, Expr),
    If(Vec<(Expr, Vec<Stmt>)>, Vec<Stmt>),
    Loop(Box<Loop>),
    ForIn(Box<ForIn>),
    Block(Vec<Stmt>),
    Break(Span),
    Continue(Span),
    Return(Expr),
}

impl Stmt {
    /// Where its own work starts, unless it only holds other statements and conditions.
    pub(crate) fn span(&self) -> Option<Span> {
        match self {
            Self::Expr(expr) | Self::Declare(_, expr) | Self::Return(expr) => Some(expr.span),
            Self::Loop(repeat) => Some(repeat.span),
            Self::ForIn(walk) => Some(walk.collection.span),
            Self::Break(span) | Self::Continue(span) => Some(*span),
            Self::If(..) | Self::Block(_) => None,
        }
    }
}

pub(crate) struct Loop {
    pub(crate) condition: Expr,
    pub(crate) step: Option<Expr>,
    pub(crate) body: Vec<Stmt>,
    pub(crate) span: Span,
}

pub(crate) struct ForIn {
    pub(crate) key: Option<VarId>,
    pub(crate) value: VarId,
    pub(crate) collection: Expr,
    pub(crate) body: Vec<Stmt>,
}

/// A definition with all that it inherits.
pub(crate) struct Definition {
    pub(crate) kind: BlockKind,
    pub(crate) name: CompactString,
    pub(crate) header: Span,
    pub(crate) settings: Vec<Setting>,
    pub(crate) triggers: Vec<(CompactString, BodyId)>,
    pub(crate) methods: Vec<(CompactString, BodyId)>,
    pub(crate) body: Option<BodyId>,
    pub(crate) buttons: Vec<(i64, i64, BodyId)>,
}

pub(crate) struct Setting {
    pub(crate) key: CompactString,
    pub(crate) index: Option<i64>,
    pub(crate) value: Fixed,
}

/// The value of a defname or a setting.
#[derive(Clone)]
pub(crate) enum Fixed {
    Constant(Value),
    /// Dice, for instance.
    Computed(BodyId),
    /// Its mistake has been reported.
    Unknown,
}
