//! `key = value;` in a definition.

use std::collections::BTreeMap;

use torus_stdlib::game::Key;
use torus_vm::{Type, Value};

use super::{Resolver, library};
use crate::diagnostic::{Code, Diagnostic};
use crate::hir::{self, Demand, ExprKind, Fixed};
use crate::source::Span;
use crate::syntax::ast;

impl<'a> Resolver<'a> {
    /// A definition's settings. Of two statements with one index, the later wins.
    pub(super) fn settings(&mut self, definition: usize) -> Vec<hir::Setting> {
        let mut settings = BTreeMap::new();
        for setting in self.members[definition].settings.values().flatten().copied().collect::<Vec<_>>() {
            let index = setting.index.as_ref().and_then(|index| self.integer(index, "a setting's index"));
            settings.insert((&setting.name.key, index), self.setting(setting));
        }
        settings.into_iter().map(|((key, index), value)| hir::Setting { key: key.clone(), index, value }).collect()
    }

    pub(super) fn setting(&mut self, setting: &'a ast::Setting) -> Fixed {
        let key = library().keys.get(&setting.name.key).copied();
        self.fix(&setting.name, |body| {
            let value = body.expr(&setting.value);
            match (key, &value.constant) {
                (None, _) => value,
                (Some(key), Some(constant)) => match mismatch(key, constant, value.span) {
                    Some(diagnostic) => body.fail(diagnostic),
                    None => value,
                },
                (Some(key), None) => {
                    let demand = Demand { ty: key.ty, converts: false, subject: format!("`{}`", key.name) };
                    body.make(value.span, ExprKind::Expect(demand.into(), value.into()))
                }
            }
        })
    }
}

fn mismatch(key: &Key, value: &Value, span: Span) -> Option<Diagnostic> {
    let is_no_names = value.as_int_vec().is_some_and(|vector| vector.is_empty()) && key.ty.overlaps(Type::VECTOR);
    let message = if !key.ty.admits(value.kind()) && !is_no_names {
        format!("`{}` must be {}, not {}", key.name, key.ty, value.kind())
    } else if value.as_str().is_some_and(|text| !key.choices.is_empty() && !is_choice(key, text)) {
        format!("`{}` must be one of \"{}\", not {}", key.name, key.choices.join("\", \""), value.excerpt())
    } else {
        return None;
    };
    Some(Diagnostic::new(Code::TypeMismatch, span, message).help(key.help))
}

fn is_choice(key: &Key, text: &str) -> bool {
    key.choices.iter().any(|choice| choice.eq_ignore_ascii_case(text))
}
