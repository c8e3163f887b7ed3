//! What rules are built with: firing triggers, and looking into definitions.

use std::sync::Arc;

use torus_vm::{Context, Definition, Fault, IntVec, Str, StrVec, Symbol, Value, View};

use super::NATIVES as ALL_NATIVES;
use super::call::{Argument, Unfit, charge, present};
use crate::game::quotas;
use crate::game::shard::Access;
use crate::game::triggers::{Event, Trigger};
use crate::world::{CharId, Object};

natives! { cx;
    verb fire(this: Object, trigger: Trigger, src: Option<CharId>, argo: Option<Object>; ..arguments) {
        let event = Event::on(this).by(src);
        let mut event = with_arguments(if let Some(argo) = argo { event.with(argo) } else { event }, arguments)?;
        let is_over = event.fire(cx, trigger) || !cx.world().holds(this);
        if is_over { Value::NULL } else { IntVec::from(&event.numbers[..]).into() }
    }

    verb setting(_: Value, definition: Defined, key: Str) {
        let program = Arc::clone(cx.program());
        let settings = definition.0.map_or(&[][..], |position| &program.definitions()[position].settings);
        let setting = settings.iter().find(|it| it.key.eq_ignore_ascii_case(&key) && it.index.is_none());
        setting.map_or(Ok(Value::NULL), |setting| cx.evaluate(setting))?
    }
    verb definitions(_: Value, kind: Str, prefix: Option<Str>) {
        charge(cx, cx.program().definitions().len())?;
        let prefix = prefix.unwrap_or_default().to_lowercase();
        let is_wanted = |it: &&Definition| it.kind.eq_ignore_ascii_case(&kind) && it.name.starts_with(&prefix);
        let mut names: Vec<_> = cx.program().definitions().iter().filter(is_wanted).map(|it| &*it.name).collect();
        names.sort_unstable();
        Value::from(names.into_iter().map(Str::from).collect::<StrVec>())
    }
    verb definitionkind(_: Value, name: Defined) { name.0.map_or("", |at| &cx.program().definitions()[at].kind) }

    verb getproperty(this: Object, name: Str) {
        let name = name.to_lowercase();
        let value = match name.strip_prefix("tag.") {
            Some(tag) => Symbol::find(tag).and_then(|tag| cx.world().tags(this)?.get(tag)).cloned(),
            None => accessor(&name, "").and_then(|get| get(cx, &[this.into()]).ok()),
        };
        value.unwrap_or(Value::NULL)
    }
    verb setproperty(this: Object, name: Str, value: Value) {
        let name = name.to_lowercase();
        match (name.strip_prefix("tag."), accessor(&name, "=")) {
            (Some(tag), _) if is_word(tag) => {
                let Some(tag) = quotas::made_up_name(tag) else { fail!("scripts have made up too many names") };
                present(cx.world_mut().edit_tags(this))?.set(tag, value);
                String::new()
            }
            (_, Some(set)) => set(cx, &[this.into(), value]).err().map_or_else(String::new, |it| it.message().into()),
            _ => format!("there is no property `{name}` that can be set"),
        }
    }
}

fn with_arguments(mut event: Event, arguments: &[Value]) -> Result<Event, Fault> {
    let mut numbers = event.numbers.iter_mut();
    for argument in arguments {
        match (argument.as_str(), super::arguments::fitting(argument)) {
            (Some(text), _) => event.text = text.clone(),
            (_, Some(number)) if numbers.len() > 0 => numbers.next().into_iter().for_each(|slot| *slot = number),
            _ => fail!("`fire` takes three integers and a string at most, and cannot pass {}", argument.excerpt()),
        }
    }
    Ok(event)
}

fn is_word(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

/// A property's getter, or with `"="` its setter. No verb passes for one.
fn accessor(name: &str, suffix: &str) -> Option<torus_vm::Native> {
    ALL_NATIVES.get(&format!(".{name}{suffix}")).copied().filter(|_| is_word(name))
}

impl Argument for Trigger {
    fn from_value(_: &mut Context, value: &Value) -> Result<Self, Unfit> {
        let trigger = value.as_str().and_then(|name| Self::named(name.trim_start_matches('@')));
        trigger.ok_or(Unfit::wanted("the name of a trigger"))
    }
}

/// Where the program has the definition that a name or an object stands for.
struct Defined(Option<usize>);

impl Argument for Defined {
    fn from_value(cx: &mut Context, value: &Value) -> Result<Self, Unfit> {
        let name = match value.view() {
            View::Str(name) => Symbol::find(name),
            _ => {
                let object = Object::from_value(cx, value).map_err(|_| Unfit::wanted("a name or an object"))?;
                cx.realm().definition_name(object)
            }
        };
        Ok(Self(name.and_then(|name| cx.realm().rules.positions.get(&name).copied())))
    }
}
