//! Statements.

use torus_vm::{Bytes, IntVec, Kind, StrVec, Table, Type, Value};

use super::body::BodyResolver;
use crate::diagnostic::{Code, Diagnostic};
use crate::hir::{Expr, ExprKind, ForIn, Loop, Stmt, VarId};
use crate::source::Span;
use crate::syntax::ast::{self, StmtKind};

impl<'a> BodyResolver<'_, 'a> {
    pub(super) fn statements(&mut self, statements: &'a [ast::Stmt]) -> Vec<Stmt> {
        if let Some(pair) =
            statements.windows(2).find(|pair| leaves(&pair[0]) && !matches!(pair[1].kind, StmtKind::Error))
        {
            let warning = Diagnostic::new(Code::UnreachableCode, pair[1].span, "unreachable code: this never runs");
            self.resolver.report(warning.label(pair[0].span, "because this always leaves"));
        }
        let mut resolved = Vec::with_capacity(statements.len());
        self.scoped(|body| statements.iter().for_each(|statement| body.statement(statement, &mut resolved)));
        resolved
    }

    fn statement(&mut self, statement: &'a ast::Stmt, out: &mut Vec<Stmt>) {
        let span = statement.span;
        let resolved = match &statement.kind {
            StmtKind::Expr(expr) => Stmt::Expr(self.effect(expr)),
            StmtKind::Declare(ty, names) => {
                for (name, value) in names {
                    let value = match value {
                        Some(value) => self.stored(value),
                        None => self.literal(name.span, zero_of(*ty)),
                    };
                    let var = self.declare(name, *ty);
                    out.push(Stmt::Declare(var, self.fitted(var, value)));
                }
                return;
            }
            StmtKind::If(arms, otherwise) => {
                let arms = arms.iter().map(|(condition, body)| (self.expr(condition), self.statements(body))).collect();
                Stmt::If(arms, self.statements(otherwise.as_deref().unwrap_or_default()))
            }
            StmtKind::While(condition, body) => self.repeat(Some(condition), None, body, span),
            StmtKind::For { init, condition, step, body } => self.scoped(|this| {
                let mut block = Vec::new();
                init.iter().for_each(|init| this.statement(init, &mut block));
                block.push(this.repeat(condition.as_deref(), step.as_deref(), body, span));
                Stmt::Block(block)
            }),
            StmtKind::ForIn { key, value, collection, body } => {
                let collection = self.expr(collection);
                self.scoped(|this| {
                    let mut checks = Vec::new();
                    let key = key.as_ref().map(|key| this.loop_variable(key, &mut checks));
                    let value = this.loop_variable(value, &mut checks);
                    checks.extend(this.loop_body(body));
                    Stmt::ForIn(ForIn { key, value, collection, body: checks }.into())
                })
            }
            StmtKind::Block(statements) => Stmt::Block(self.statements(statements)),
            StmtKind::Break | StmtKind::Continue if self.loop_depth == 0 => {
                let word = if matches!(statement.kind, StmtKind::Break) { "break" } else { "continue" };
                Stmt::Expr(self.fail(Diagnostic::new(
                    Code::OutsideLoop,
                    span,
                    format!("`{word}` is not inside a loop"),
                )))
            }
            StmtKind::Break => Stmt::Break(span),
            StmtKind::Continue => Stmt::Continue(span),
            StmtKind::Return(results) => Stmt::Return(self.results(results, span)),
            StmtKind::Error => return self.lose(span),
        };
        out.push(resolved);
    }

    fn results(&mut self, results: &'a [ast::Expr], span: Span) -> Expr {
        match results {
            [] => self.literal(span, Value::NULL),
            [only] => self.stored(only),
            several => {
                let entries = self.exprs(several);
                self.make(span, ExprKind::Collect(entries))
            }
        }
    }

    fn repeat(
        &mut self,
        condition: Option<&'a ast::Expr>,
        step: Option<&'a ast::Expr>,
        body: &'a [ast::Stmt],
        span: Span,
    ) -> Stmt {
        let condition = match condition {
            Some(condition) => self.expr(condition),
            None => self.literal(span, true),
        };
        let step = step.map(|step| self.effect(step));
        Stmt::Loop(Loop { condition, step, body: self.loop_body(body), span }.into())
    }

    fn loop_body(&mut self, body: &'a [ast::Stmt]) -> Vec<Stmt> {
        self.loop_depth += 1;
        let body = self.statements(body);
        self.loop_depth -= 1;
        body
    }

    /// The variable that a `for ... in` fills. An annotated one is filled from it in `checks`.
    fn loop_variable(&mut self, param: &'a ast::Param, checks: &mut Vec<Stmt>) -> VarId {
        let var = self.declare(&param.name, param.ty);
        self.variables[var.0].is_read = true;
        if param.ty.is_none() {
            return var;
        }
        let raw = self.hidden();
        let value = self.make(param.name.span, ExprKind::Var(raw));
        checks.push(Stmt::Declare(var, self.fitted(var, value)));
        raw
    }
}

/// Whether the statement after this one can never run.
fn leaves(statement: &ast::Stmt) -> bool {
    let ends = |block: &[ast::Stmt]| block.last().is_some_and(leaves);
    match &statement.kind {
        StmtKind::Return(_) | StmtKind::Break | StmtKind::Continue => true,
        StmtKind::Block(block) => ends(block),
        StmtKind::If(arms, Some(otherwise)) => ends(otherwise) && arms.iter().all(|(_, body)| ends(body)),
        _ => false,
    }
}

/// What a variable that is declared without a value starts as.
fn zero_of(annotation: Option<Type>) -> Value {
    match annotation.and_then(Type::kind) {
        Some(Kind::Bool) => false.into(),
        Some(Kind::Int) => 0.into(),
        Some(Kind::Float) => 0.0.into(),
        Some(Kind::Str) => "".into(),
        Some(Kind::VecInt) => IntVec::default().into(),
        Some(Kind::VecStr) => StrVec::default().into(),
        Some(Kind::Table) => Table::new().into(),
        Some(Kind::Bytes) => Bytes::default().into(),
        Some(Kind::Null | Kind::Object | Kind::Function) | None => Value::NULL,
    }
}
