//! Expressions.

use compact_str::CompactString;
use torus_stdlib::Function;
use torus_stdlib::game::{Ambient, Property, Verb};
use torus_vm::bytecode::Action;
use torus_vm::{Operator, TagScope, Type, Value};

use super::{BodyId, VarId, fold};
use crate::source::Span;
use crate::syntax::ast::{Logical, Unary};

pub(crate) struct Expr {
    /// Its number within its body, for tables of what is known about each expression.
    pub(crate) id: u32,
    pub(crate) span: Span,
    pub(crate) kind: ExprKind,
    /// Its value, if that is known now. The operands are kept, to be checked all the same.
    pub(crate) constant: Option<Value>,
    /// It may change a variable.
    pub(crate) assigns: bool,
    /// It may change something outside the function.
    pub(crate) acts: bool,
}

pub(crate) enum ExprKind {
    /// The value is in [`Expr::constant`].
    Literal,
    Var(VarId),
    /// The last use of a variable.
    Take(VarId),
    /// Binds a variable that the source does not name, for the second expression.
    Let(VarId, Box<[Expr; 2]>),
    /// The value is the last one's.
    Sequence(Vec<Expr>),
    Ambient(&'static Ambient),
    Tag(Box<Tag>),
    Property(&'static Property, Box<Expr>),

    Collect(Vec<Expr>),
    Table(Vec<(Option<Expr>, Expr)>),
    Roll(Box<[Expr; 2]>),
    /// Values with their weights. Only the value that is drawn is worked out.
    Pick(Vec<(Expr, Expr)>),
    Index(Box<Expr>, Box<Key>),
    Slice(Box<Expr>, Box<[Key; 2]>),
    /// An entry of the gathered arguments, or null past their end.
    Argument(VarId, Box<Expr>),
    /// The value if it is an int, else 0.
    IntOrZero(VarId),

    Unary(Unary, Box<Expr>),
    /// The span is the operator's own.
    Binary(Operator, Span, Box<[Expr; 2]>),
    Logical(Logical, Box<[Expr; 2]>),
    Conditional(Box<[Expr; 3]>),
    Expect(Box<Demand>, Box<Expr>),

    Call {
        body: BodyId,
        receiver: Option<Box<Expr>>,
        arguments: Vec<Expr>,
    },
    Native(&'static Function, Vec<Expr>),
    /// The object is the first argument.
    Verb(&'static Verb, Vec<Expr>),
    /// The function value, then its arguments.
    CallValue(Vec<Expr>),
    /// The receiver, the method's name, then its arguments.
    CallMethod(Vec<Expr>),

    // These give null. Where the source uses the value of an assignment, more follows in a `Sequence`.
    Assign(VarId, Box<Expr>),
    SetAmbient(&'static Ambient, Box<Expr>),
    /// The object, then the value.
    SetProperty(&'static Property, Box<[Expr; 2]>),
    Update {
        var: VarId,
        path: Vec<Key>,
        action: Action,
        source: Box<Expr>,
    },
    UpdateTag {
        tag: Box<Tag>,
        path: Vec<Key>,
        action: Action,
        source: Box<Expr>,
    },

    /// Its mistake has been reported, so it may be anything.
    Error,
}

pub(crate) struct Tag {
    pub(crate) scope: TagScope,
    pub(crate) owner: Expr,
    pub(crate) name: CompactString,
    /// Unset, it reads as 0.
    pub(crate) zero: bool,
}

pub(crate) struct Key {
    pub(crate) value: Expr,
    pub(crate) from_end: bool,
}

/// A type that a value must have.
pub(crate) struct Demand {
    pub(crate) ty: Type,
    /// An int may stand for a float, and a vector for a table.
    pub(crate) converts: bool,
    /// What the value is, for the error: "`count`".
    pub(crate) subject: String,
}

impl Expr {
    pub(crate) fn new(id: u32, span: Span, kind: ExprKind) -> Self {
        use ExprKind::*;
        let assigns = matches!(kind, Assign(..) | Update { .. });
        let acts = match &kind {
            Native(function, _) => function.params.iter().any(|param| param.ty == Type::FUNCTION),
            Call { .. } | Verb(..) | CallValue(_) | CallMethod(_) => true,
            SetAmbient(..) | SetProperty(..) | UpdateTag { .. } | Error => true,
            _ => false,
        };
        let (mut assigns, mut acts) = (assigns, acts);
        kind.operands(|operand| (assigns, acts) = (assigns || operand.assigns, acts || operand.acts));
        Self { id, span, constant: fold::value_of(&kind), kind, assigns, acts }
    }

    /// Whether it is the same constant or the same name as `other`.
    pub(crate) fn repeats(&self, other: &Self) -> bool {
        match (&self.kind, &other.kind) {
            (ExprKind::Var(one), ExprKind::Var(other)) => one == other,
            (ExprKind::Ambient(one), ExprKind::Ambient(other)) => one.slot == other.slot,
            _ => self.constant.is_some() && self.constant == other.constant,
        }
    }

    /// The collection in which it reads an entry under these same keys.
    pub(crate) fn base_under(&self, path: &[Key]) -> Option<&Self> {
        path.iter().rev().try_fold(self, |read, key| match &read.kind {
            ExprKind::Index(base, own) if own.from_end == key.from_end && own.value.repeats(&key.value) => {
                Some(&**base)
            }
            _ => None,
        })
    }

    /// What it passes, if it is a call of a script's function.
    pub(crate) fn script_arguments(&self) -> Option<&[Self]> {
        match &self.kind {
            ExprKind::Call { arguments, .. } => Some(arguments),
            ExprKind::CallValue(operands) => operands.get(1..),
            ExprKind::CallMethod(operands) => operands.get(2..),
            _ => None,
        }
    }

    /// How many times it names a variable.
    pub(crate) fn uses_of(&self, wanted: VarId) -> usize {
        use ExprKind::*;
        self.count(|kind| {
            matches!(*kind, Var(var) | Take(var) | Argument(var, _) | IntOrZero(var) | Assign(var, _) | Update { var, .. } if var == wanted)
        })
    }

    pub(crate) fn assigns_to(&self, wanted: VarId) -> bool {
        use ExprKind::*;
        self.assigns && self.count(|kind| matches!(*kind, Assign(var, _) | Update { var, .. } if var == wanted)) > 0
    }

    /// How many of its parts, itself included, are of some kind.
    fn count(&self, is_counted: impl Fn(&ExprKind) -> bool) -> usize {
        let (mut count, mut pending) = (0, Vec::new());
        let mut next = Some(self);
        while let Some(expr) = next {
            count += usize::from(is_counted(&expr.kind));
            expr.kind.operands(|operand| pending.push(operand));
            next = pending.pop();
        }
        count
    }
}

impl ExprKind {
    /// Visits the expressions directly inside, in the order that they run.
    pub(crate) fn operands<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        use ExprKind::*;
        match self {
            Literal | Var(_) | Take(_) | Ambient(_) | IntOrZero(_) | Error => {}
            Tag(tag) => visit(&tag.owner),
            Property(_, only) | Argument(_, only) | Unary(_, only) | Expect(_, only) => visit(only),
            Assign(_, only) | SetAmbient(_, only) => visit(only),
            Let(_, two) | Roll(two) | Binary(_, _, two) | Logical(_, two) | SetProperty(_, two) => {
                two.iter().for_each(visit)
            }
            Conditional(three) => three.iter().for_each(visit),
            Sequence(all) | Collect(all) | Native(_, all) | Verb(_, all) | CallValue(all) | CallMethod(all) => {
                all.iter().for_each(visit);
            }
            Table(entries) => entries.iter().flat_map(|(key, value)| key.iter().chain([value])).for_each(visit),
            Pick(choices) => {
                choices.iter().map(|(_, weight)| weight).chain(choices.iter().map(|(value, _)| value)).for_each(visit);
            }
            Index(base, key) => [&**base, &key.value].into_iter().for_each(visit),
            Slice(base, ends) => [&**base, &ends[0].value, &ends[1].value].into_iter().for_each(visit),
            Call { receiver, arguments, .. } => receiver.as_deref().into_iter().chain(arguments).for_each(visit),
            Update { path, source, .. } => path.iter().map(|key| &key.value).chain([&**source]).for_each(visit),
            UpdateTag { tag, path, source, .. } => {
                visit(&tag.owner);
                path.iter().map(|key| &key.value).chain([&**source]).for_each(visit);
            }
        }
    }
}
