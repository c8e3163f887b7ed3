//! Calls of every form.

use torus_stdlib::game::{self, Verb};
use torus_stdlib::{Param, Presence};
use torus_vm::{Symbol, Value};

use super::body::BodyResolver;
use super::inheritance::Handler;
use super::{Meaning, library};
use crate::diagnostic::{Code, Diagnostic};
use crate::hir::{BodyId, Expr, ExprKind};
use crate::source::Span;
use crate::syntax::ast::{self, BlockKind, ExprKind as Syntax, Name};

impl<'a> BodyResolver<'_, 'a> {
    /// `name(arguments)`.
    pub(super) fn call(&mut self, name: &'a Name, arguments: &'a [ast::Expr], span: Span) -> Expr {
        if let Some(var) = self.variable(name) {
            self.note_variable(name, var, Meaning::Variable);
            let function = self.read(var, name.span);
            let operands = self.arguments([function], arguments);
            return self.make(span, ExprKind::CallValue(operands));
        }
        if let Some((method, owner)) = self.own_method(name).zip(self.owner) {
            self.note_member(name, Meaning::Method, Some(method.name.span));
            self.replaceable.insert(&method.name.key);
            let body = self.resolver.handler_body(method, owner);
            return self.call_body(body, None, arguments, span);
        }
        let function = self.resolver.globals.function_ids.get(name.key.as_str()).copied();
        if self.is_verb(name) && (function.is_none() || accepts(library().verbs[&name.key].params, arguments.len())) {
            self.note(name, Meaning::Verb);
            self.check_hiding(name, "verb");
            let object = self.ambient(&game::SELF, name.span);
            return self.call_verb(library().verbs[&name.key], [object], arguments, span);
        }
        if let Some(body) = function {
            self.note(name, Meaning::Function);
            return self.call_body(body, None, arguments, span);
        }
        if let Some(function) = library().functions.get(&name.key) {
            self.note(name, Meaning::Builtin);
            let arguments = self.assertion_in_braces(name, arguments).unwrap_or_else(|| self.arguments([], arguments));
            return self.make(span, ExprKind::Native(function, arguments));
        }
        if self.is_dialog(name) {
            let object = self.ambient(&game::SELF, name.span);
            return self.call_on(object, name, arguments, span);
        }
        if let ("call_other", [receiver, method, rest @ ..]) = (name.key.as_str(), arguments) {
            self.note_quoted(method, Meaning::Method);
            let head = [self.expr(receiver), self.expr(method)];
            let operands = self.arguments(head, rest);
            return self.make(span, ExprKind::CallMethod(operands));
        }
        self.place_form(name, arguments, span).unwrap_or_else(|| {
            self.arguments([], arguments);
            self.not_callable(name)
        })
    }

    /// The arguments of `assert {a, b}`. Any value is a condition, so only the missing brackets tell
    /// it from `assert({a, b})`, which always holds.
    fn assertion_in_braces(&mut self, name: &Name, arguments: &'a [ast::Expr]) -> Option<Vec<Expr>> {
        let [ast::Expr { kind: Syntax::Collection(entries), span }] = arguments else { return None };
        let is_bare =
            name.key == "assert" && !self.resolver.sources.text(Span { end: span.start, ..name.span }).contains('(');
        (is_bare && entries.iter().all(|entry| entry.key.is_none()))
            .then(|| entries.iter().map(|entry| self.passed(&entry.value)).collect())
    }

    /// `object.name(arguments)`.
    pub(super) fn call_on(&mut self, object: Expr, name: &'a Name, arguments: &'a [ast::Expr], span: Span) -> Expr {
        let function = self.resolver.globals.function_ids.get(name.key.as_str()).copied();
        let verb =
            library().verbs.get(&name.key).filter(|verb| function.is_none() || accepts(verb.params, arguments.len()));
        match (verb.filter(|_| !self.yields_to_function(name)), function) {
            (Some(verb), _) => {
                self.note(name, Meaning::Verb);
                self.call_verb(verb, [object], arguments, span)
            }
            (None, Some(body)) => {
                self.note(name, Meaning::Function);
                self.call_body(body, Some(object), arguments, span)
            }
            (None, None) if self.is_dialog(name) => {
                self.note(name, Meaning::Definition);
                let dialog = self.literal(name.span, name.key.as_str());
                self.call_verb(library().verbs["dialog"], [object, dialog], arguments, span)
            }
            (None, None) => {
                self.arguments([], arguments);
                match object.kind {
                    // What follows an unknown name is not a second mistake.
                    ExprKind::Error => object,
                    _ if library().properties.contains_key(&name.key) => self.not_callable(name),
                    ExprKind::Var(_) | ExprKind::Index(..) => self.unknown_member(name, arguments.is_empty()),
                    _ => self.unknown_member(name, false),
                }
            }
        }
    }

    /// `receiver->name(arguments)`.
    pub(super) fn method_call(
        &mut self,
        receiver: &'a ast::Expr,
        name: &Name,
        arguments: &'a [ast::Expr],
        span: Span,
    ) -> Expr {
        self.note_quoted(receiver, Meaning::Definition);
        let receiver = self.expr(receiver);
        let named = receiver.constant.as_ref().and_then(Value::as_str).map(|name| name.to_lowercase());
        if let Some((owner, _)) = named.and_then(|name| self.resolver.globals.definition(&name))
            && let Some(&method) = self.resolver.members[owner].methods.get(name.key.as_str())
        {
            self.note_member(name, Meaning::Method, Some(method.name.span));
            let body = self.resolver.handler_body(method, owner);
            return self.call_body(body, None, arguments, span);
        }
        self.note(name, Meaning::Method);
        let method = self.literal(name.span, Value::function(Symbol::new(&name.key)));
        let operands = self.arguments([receiver, method], arguments);
        self.make(span, ExprKind::CallMethod(operands))
    }

    /// `::name()`, `base::name()` and `"pattern"::name()`.
    pub(super) fn inherited_call(
        &mut self,
        base: Option<&Name>,
        name: &Name,
        arguments: &'a [ast::Expr],
        span: Span,
    ) -> Expr {
        let methods = match self.inherited(base, name) {
            Ok(methods) => methods,
            Err(diagnostic) => {
                self.arguments([], arguments);
                return self.fail(*diagnostic);
            }
        };
        base.into_iter().for_each(|base| self.note(base, Meaning::Definition));
        self.note_member(name, Meaning::Method, (methods.len() == 1).then(|| methods[0].name.span));
        self.replaceable.extend(methods.iter().filter_map(|method| self.resolver.replaceable(*method)).flatten());
        let bodies =
            methods.into_iter().map(|method| self.resolver.handler_body(method, self.owner.unwrap_or(method.home)));
        let bodies: Vec<_> = bodies.collect();
        if let [only] = bodies[..] {
            return self.call_body(only, None, arguments, span);
        }
        let mut bindings = Vec::new();
        let arguments: Vec<_> =
            self.arguments([], arguments).into_iter().map(|value| self.bind(value, &mut bindings)).collect();
        let calls = bodies.into_iter().map(|body| {
            let arguments = arguments.iter().map(|argument| self.again(argument)).collect();
            self.make(span, ExprKind::Call { body, receiver: None, arguments })
        });
        let calls = calls.collect();
        let calls = self.sequence(span, calls);
        self.within(bindings, calls)
    }

    /// An argument, or an entry, which `f {a, b}` makes an argument. Here a function's bare name is the function itself.
    pub(super) fn passed(&mut self, argument: &'a ast::Expr) -> Expr {
        match &argument.kind {
            Syntax::Name(name) if self.variable(name).is_none() && self.is_function(&name.key) => {
                self.note(name, Meaning::Function);
                self.literal(name.span, Value::function(Symbol::new(&name.key)))
            }
            Syntax::Name(name) if self.is_builtin_value(name) => {
                self.note(name, Meaning::Builtin);
                self.resolver.passed_builtins.entry(name.key.clone()).or_insert(name.span);
                self.literal(name.span, Value::function(Symbol::new(&name.key)))
            }
            _ => self.expr(argument),
        }
    }

    /// A value that is assigned or returned. A function that needs arguments cannot be meant as a call.
    pub(super) fn stored(&mut self, value: &'a ast::Expr) -> Expr {
        let globals = self.resolver.globals;
        let has_params = |name: &Name| {
            globals.function_ids.get(&*name.key).is_some_and(|id| !globals.functions[id.0].code.params.is_empty())
        };
        match &value.kind {
            Syntax::Name(name) if has_params(name) && self.own_property(name).is_none() => self.passed(value),
            Syntax::Name(name) if self.is_builtin_value(name) => self.passed(value),
            _ => self.expr(value),
        }
    }

    pub(super) fn own_method(&self, name: &Name) -> Option<Handler<'a>> {
        // Only what its own definition knows is in sight, though an heir may replace that.
        self.resolver.members[self.home?].methods.get(name.key.as_str())?;
        self.resolver.members[self.owner?].methods.get(name.key.as_str()).copied()
    }

    fn inherited(&self, base: Option<&Name>, name: &Name) -> Result<Vec<Handler<'a>>, Box<Diagnostic>> {
        let (members, definitions) = (&self.resolver.members, &self.resolver.globals.definitions);
        let direct = self.home.map_or(&[][..], |home| &members[home].bases);
        let method = |id: &usize| members[*id].methods.get(name.key.as_str()).copied();
        let methods: Vec<_> = match base {
            None => direct.iter().rev().find_map(method).into_iter().collect(),
            Some(pattern) if pattern.key.contains(['*', '?']) => direct
                .iter()
                .filter(|id| matches(&pattern.key, &definitions[**id].name.key))
                .filter_map(method)
                .collect(),
            Some(base) => {
                let ancestors = self.ancestors(direct);
                let Some(id) = ancestors.iter().find(|id| definitions[**id].name.key == base.key) else {
                    let error =
                        Diagnostic::new(Code::UnknownBase, base.span, format!("`{}` is not inherited here", base.key));
                    return Err(error
                        .suggest_among(base, ancestors.iter().map(|id| &*definitions[*id].name.key))
                        .into());
                };
                method(id).into_iter().collect()
            }
        };
        if methods.is_empty() {
            let message = format!("no inherited definition has a method `{}`", self.spelling(name));
            let known = direct.iter().flat_map(|id| members[*id].methods.keys().copied());
            return Err(Diagnostic::new(Code::NoInheritedMethod, name.span, message).suggest_among(name, known).into());
        }
        Ok(methods)
    }

    fn ancestors(&self, direct: &[usize]) -> foldhash::HashSet<usize> {
        let (mut found, mut pending) = (foldhash::HashSet::default(), direct.to_vec());
        while let Some(id) = pending.pop() {
            if found.insert(id) {
                pending.extend(&self.resolver.members[id].bases);
            }
        }
        found
    }

    fn call_body(&mut self, body: BodyId, receiver: Option<Expr>, arguments: &'a [ast::Expr], span: Span) -> Expr {
        let arguments = self.arguments([], arguments);
        self.make(span, ExprKind::Call { body, receiver: receiver.map(Box::new), arguments })
    }

    fn call_verb<const N: usize>(
        &mut self,
        verb: &'static Verb,
        head: [Expr; N],
        arguments: &'a [ast::Expr],
        span: Span,
    ) -> Expr {
        let arguments = self.arguments(head, arguments);
        self.make(span, ExprKind::Verb(verb, arguments))
    }

    fn arguments<const N: usize>(&mut self, head: [Expr; N], arguments: &'a [ast::Expr]) -> Vec<Expr> {
        head.into_iter().chain(arguments.iter().map(|argument| self.passed(argument))).collect()
    }

    fn is_dialog(&self, name: &Name) -> bool {
        self.resolver.globals.definition(&name.key).is_some_and(|(_, definition)| definition.kind == BlockKind::Dialog)
    }

    fn not_callable(&mut self, name: &'a Name) -> Expr {
        let what = match self.global_value(name) {
            _ if name.key == "call_other" => {
                let message = "`call_other` takes an object, a method's name, and then the method's arguments";
                return self.fail(Diagnostic::new(Code::ArgumentCount, name.span, message));
            }
            _ if library().properties.contains_key(&name.key) => "a property",
            Some(unknown @ Expr { kind: ExprKind::Error, .. }) => return unknown,
            None if !library().ambients.contains_key(&name.key) => return self.unknown_name(name),
            _ => "a value",
        };
        let message = format!("`{}` is {what}, not a function", self.spelling(name));
        self.fail(Diagnostic::new(Code::NotCallable, name.span, message).help("leave out the brackets"))
    }
}

pub(crate) fn accepts(params: &[Param], count: usize) -> bool {
    let least = params.iter().filter(|param| param.presence == Presence::Required).count();
    count >= least && (count <= params.len() || params.last().is_some_and(|last| last.presence == Presence::Rest))
}

/// Whether `name` fits a pattern in which `*` is any run of characters and `?` any one.
fn matches(pattern: &str, name: &str) -> bool {
    let name: Vec<_> = name.chars().collect();
    // Which lengths of the name's start the pattern so far can match.
    let mut reached: Vec<_> = (0..=name.len()).map(|length| length == 0).collect();
    for wanted in pattern.chars() {
        if wanted == '*' {
            (1..reached.len()).for_each(|length| reached[length] |= reached[length - 1]);
        } else {
            reached.rotate_right(1);
            reached[0] = false;
            name.iter()
                .zip(&mut reached[1..])
                .for_each(|(found, reached)| *reached &= wanted == '?' || wanted == *found);
        }
    }
    reached[name.len()]
}
