//! One body's variables and arguments.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use torus_stdlib::game::{self, Ambient};
use torus_vm::{Type, Value};

use super::globals::{Routine, duplicate};
use super::handlers::Replaceable;
use super::{Meaning, Resolver, Slot, library};
use crate::diagnostic::{Code, Diagnostic};
use crate::hir::{Body, BodyId, Demand, Expr, ExprKind, Stmt, VarId};
use crate::source::{Sources, Span};
use crate::syntax::ast::{self, Name};

/// A body that is waiting to be resolved.
pub(super) struct Job<'a> {
    pub(super) name: String,
    pub(super) span: Span,
    pub(super) code: &'a ast::Code,
    pub(super) role: Role,
    pub(super) damaged: bool,
    /// The definition that it is written in, whose bases `::` reaches.
    pub(super) home: Option<usize>,
    /// The definition that it serves, whose methods bare names reach.
    pub(super) owner: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// `ARGS` and `ARGN1` to `ARGN3` come from its arguments.
    Function,
    /// They come from the host.
    Trigger,
    /// A defname or a setting, which has no object and no state to read.
    Fixed,
}

impl<'a> Job<'a> {
    pub(super) fn new(name: String, span: Span, code: &'a ast::Code, role: Role, damaged: bool) -> Self {
        Self { name, span, code, role, damaged, home: None, owner: None }
    }

    pub(super) fn function(routine: &Routine<'a>, sources: &Sources) -> Self {
        // The function around a lone expression has a name that is not in the source.
        let spelt = Some(sources.text(routine.name.span)).filter(|spelt| spelt.eq_ignore_ascii_case(&routine.name.key));
        Self::new(
            spelt.unwrap_or(&routine.name.key).into(),
            routine.name.span,
            routine.code,
            Role::Function,
            routine.damaged,
        )
    }
}

#[derive(Default)]
pub(super) struct Variable<'a> {
    /// Where it is first named, unless the source does not name it.
    pub(super) name: Option<&'a Name>,
    pub(super) annotation: Option<Type>,
    pub(super) is_read: bool,
    pub(super) is_assigned: bool,
    /// An entry of it is changed.
    pub(super) is_edited: bool,
}

pub(super) struct BodyResolver<'r, 'a> {
    pub(super) resolver: &'r mut Resolver<'a>,
    pub(super) role: Role,
    pub(super) home: Option<usize>,
    pub(super) owner: Option<usize>,
    pub(super) replaceable: Replaceable<'a>,
    pub(super) loop_depth: usize,
    /// The words of the statements that could not be parsed, which may have declared something.
    lost: HashSet<String>,
    pub(super) variables: Vec<Variable<'a>>,
    in_scope: HashMap<&'a str, VarId>,
    /// Each name in scope, with the variable that it hides.
    declared: Vec<(&'a str, Option<VarId>)>,
    locals: BTreeMap<&'a str, VarId>,
    /// The arguments that `ARGV[n]` reads.
    arguments: BTreeMap<usize, VarId>,
    gathered: Option<VarId>,
    /// A function's own `ARGS` and `ARGN1` to `ARGN3`, by their ambient slots.
    own_ambients: BTreeMap<u8, VarId>,
    params: Vec<VarId>,
    expr_count: u32,
}

impl<'a> Resolver<'a> {
    pub(super) fn resolve_body(&mut self, id: BodyId, job: Job<'a>) {
        let mut body =
            BodyResolver { role: job.role, home: job.home, owner: job.owner, ..BodyResolver::outside_code(self) };
        let named: Vec<_> = job.code.params.iter().map(|param| body.declare_param(param)).collect();
        let mut statements = body.statements(&job.code.statements);
        if !matches!(statements.last(), Some(Stmt::Return(_))) {
            // A `return` may be among what could not be read.
            let result = if job.damaged { body.poison(job.span) } else { body.literal(job.span, Value::NULL) };
            statements.push(Stmt::Return(result));
        }
        if !job.damaged {
            body.check_variables();
        }
        let has_own_arity = body.arguments.is_empty() && body.gathered.is_none() && body.own_ambients.is_empty();
        statements.splice(..0, body.prelude(&named, job.span));
        body.note_variables(id);
        let replaceable = std::mem::take(&mut body.replaceable);
        let body = Body {
            arity: (has_own_arity && !job.damaged).then_some(named.len()),
            is_written: true,
            ..body.finish(job.name, job.span, statements)
        };
        self.bodies[id.0] = Slot { body: Some(body), replaceable };
    }
}

impl<'r, 'a> BodyResolver<'r, 'a> {
    pub(super) fn outside_code(resolver: &'r mut Resolver<'a>) -> Self {
        Self {
            resolver,
            role: Role::Fixed,
            home: None,
            owner: None,
            replaceable: Replaceable::new(),
            loop_depth: 0,
            lost: HashSet::default(),
            variables: Vec::new(),
            in_scope: HashMap::default(),
            declared: Vec::new(),
            locals: BTreeMap::new(),
            arguments: BTreeMap::new(),
            gathered: None,
            own_ambients: BTreeMap::new(),
            params: Vec::new(),
            expr_count: 0,
        }
    }

    pub(super) fn finish(self, name: String, span: Span, mut statements: Vec<Stmt>) -> Body {
        statements.shrink_to_fit();
        let (var_count, expr_count) = (self.variables.len(), self.expr_count as usize);
        let (params, gathered, locals) = (self.params, self.gathered, self.locals.into_values().collect());
        let edited = (0..var_count).filter(|var| self.variables[*var].is_edited).map(VarId).collect();
        Body {
            name,
            span,
            is_written: false,
            params,
            gathered,
            arity: None,
            locals,
            edited,
            var_count,
            expr_count,
            statements,
        }
    }

    pub(super) fn make(&mut self, span: Span, kind: ExprKind) -> Expr {
        self.expr_count += 1;
        Expr::new(self.expr_count - 1, span, kind)
    }

    pub(super) fn literal(&mut self, span: Span, value: impl Into<Value>) -> Expr {
        Expr { constant: Some(value.into()), ..self.make(span, ExprKind::Literal) }
    }

    pub(super) fn poison(&mut self, span: Span) -> Expr {
        self.make(span, ExprKind::Error)
    }

    pub(super) fn fail(&mut self, diagnostic: Diagnostic) -> Expr {
        let poison = self.poison(diagnostic.span);
        self.resolver.report(diagnostic);
        poison
    }

    pub(super) fn spelling(&self, name: &Name) -> &'a str {
        self.resolver.sources.text(name.span)
    }

    /// A variable that the source does not name.
    pub(super) fn hidden(&mut self) -> VarId {
        self.variables.push(Variable::default());
        VarId(self.variables.len() - 1)
    }

    pub(super) fn declare(&mut self, name: &'a Name, annotation: Option<Type>) -> VarId {
        let var = self.hidden();
        self.variables[var.0] =
            Variable { name: Some(name), annotation, is_read: false, is_assigned: true, is_edited: false };
        self.declared.push((&name.key, self.in_scope.insert(&name.key, var)));
        self.note(name, Meaning::Variable(name.span));
        var
    }

    /// Ends the life of what `inside` declares.
    pub(super) fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.declared.len();
        let result = inside(self);
        for (name, hidden) in self.declared.drain(outer..).rev() {
            match hidden {
                Some(var) => self.in_scope.insert(name, var),
                None => self.in_scope.remove(name),
            };
        }
        result
    }

    pub(super) fn variable(&self, name: &Name) -> Option<VarId> {
        self.in_scope.get(name.key.as_str()).copied()
    }

    pub(super) fn variables_in_scope(&self) -> impl Iterator<Item = &'a str> {
        /// The nearest declarations are the likeliest, and the search must stay short.
        const CONSIDERED: usize = 500;
        self.declared.iter().rev().take(CONSIDERED).map(|(name, _)| *name)
    }

    /// `LOCAL.name`.
    pub(super) fn local(&mut self, name: &'a Name) -> VarId {
        *self.locals.entry(&name.key).or_insert_with(|| {
            self.variables.push(Variable { name: Some(name), ..Variable::default() });
            VarId(self.variables.len() - 1)
        })
    }

    pub(super) fn has_local(&self, name: &str) -> bool {
        self.locals.contains_key(name)
    }

    pub(super) fn lose(&mut self, unreadable: Span) {
        let words = self.resolver.sources.text(unreadable).split(|c: char| !c.is_alphanumeric() && c != '_');
        self.lost.extend(words.map(str::to_lowercase));
    }

    pub(super) fn may_be_lost(&self, name: &Name) -> bool {
        self.lost.contains(name.key.as_str())
    }

    pub(super) fn argument(&mut self, position: usize) -> VarId {
        let var = self.arguments.get(&position).copied().unwrap_or_else(|| self.hidden());
        *self.arguments.entry(position).or_insert(var)
    }

    pub(super) fn is_argument(&self, var: VarId) -> bool {
        self.gathered == Some(var) || self.arguments.values().any(|argument| *argument == var)
    }

    pub(super) fn gathered(&mut self) -> VarId {
        let var = self.gathered.unwrap_or_else(|| self.hidden());
        *self.gathered.insert(var)
    }

    /// The variable that stands for an ambient value here, if one does.
    pub(super) fn own_ambient(&mut self, ambient: &Ambient) -> Option<VarId> {
        if self.role != Role::Function || !(game::ARGS.slot..=game::ARGN3.slot).contains(&ambient.slot) {
            return None;
        }
        let var = self.own_ambients.get(&ambient.slot).copied().unwrap_or_else(|| self.hidden());
        Some(*self.own_ambients.entry(ambient.slot).or_insert(var))
    }

    /// `value`, held to the variable's annotation if it has one.
    pub(super) fn fitted(&mut self, var: VarId, value: Expr) -> Expr {
        let Variable { name: Some(name), annotation: Some(ty), .. } = self.variables[var.0] else { return value };
        let ty = if ty == Type::OBJECT || ty == Type::FUNCTION { ty | Type::NULL } else { ty };
        self.demand(ty, format!("`{}`", self.spelling(name)), value)
    }

    pub(super) fn demand(&mut self, ty: Type, subject: String, value: Expr) -> Expr {
        self.make(value.span, ExprKind::Expect(Demand { ty, converts: true, subject }.into(), value.into()))
    }

    fn declare_param(&mut self, param: &'a ast::Param) -> VarId {
        if let Some(first) = self.variable(&param.name).and_then(|var| self.variables[var.0].name) {
            self.resolver.report(duplicate(param.name.span, first.span, self.resolver.sources));
        }
        let var = self.declare(&param.name, param.ty);
        self.variables[var.0].is_read = true;
        var
    }

    /// The statements that set up the parameters, now that the body has shown how it reads them.
    pub(super) fn prelude(&mut self, named: &[VarId], span: Span) -> Vec<Stmt> {
        let mut prelude = Vec::new();
        for (slot, var) in self.own_ambients.clone() {
            let value = if slot == game::ARGS.slot {
                let all = ExprKind::Var(self.gathered());
                ExprKind::Native(library().function("join"), vec![self.make(span, all), self.literal(span, ",")])
            } else {
                ExprKind::IntOrZero(self.argument(usize::from(slot - game::ARGN1.slot)))
            };
            prelude.push(Stmt::Declare(var, self.make(span, value)));
        }
        let count = self.arguments.last_key_value().map_or(0, |(last, _)| last + 1).max(named.len());
        for position in 0..count {
            let is_read_raw = self.arguments.contains_key(&position);
            let param = match named.get(position) {
                Some(&var) if !is_read_raw && self.variables[var.0].annotation.is_none() => var,
                Some(&var) => {
                    let (raw, span) =
                        (self.argument(position), self.variables[var.0].name.map_or(span, |name| name.span));
                    let value = self.make(span, if is_read_raw { ExprKind::Var(raw) } else { ExprKind::Take(raw) });
                    prelude.push(Stmt::Declare(var, self.fitted(var, value)));
                    raw
                }
                None => self.argument(position),
            };
            self.params.push(param);
        }
        prelude
    }

    fn check_variables(&mut self) {
        for variable in &self.variables {
            let Some(name) = variable.name else { continue };
            let spelt = self.spelling(name);
            if !variable.is_assigned {
                let assigned = self.locals.iter().filter(|(_, var)| self.variables[var.0].is_assigned).take(500);
                let error =
                    Diagnostic::new(Code::UnassignedLocal, name.span, format!("`LOCAL.{spelt}` is never assigned"));
                self.resolver.report(error.suggest_among(name, assigned.map(|(name, _)| *name)));
            } else if !variable.is_read && !spelt.starts_with('_') {
                let warning = Diagnostic::new(Code::UnusedLocal, name.span, format!("the local `{spelt}` is unused"));
                self.resolver.report(warning.help(format!("remove it, or name it `_{spelt}` if that is meant")));
            }
        }
    }
}
