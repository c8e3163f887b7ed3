//! Finding the function behind a function value or a method's name.

use std::cell::{Cell, RefCell};
use std::ptr;

use super::Context;
use crate::bytecode::{FunctionId, Instr};
use crate::jit::profile::Target;
use crate::value::{Tag, Typed};
use crate::{Fault, Str, Symbol, Value, View};

/// What is found for a method that the receiver does not have.
const NO_FUNCTION: i64 = -1;
const REMEMBERED: usize = 256;

/// Recent findings, by instruction and receiver.
pub(super) struct Findings {
    recent: Box<[Cell<Finding>; REMEMBERED]>,
    /// The long strings that the profile knows by their words. While they are here, those words mean no others.
    kept: RefCell<Vec<Value>>,
}

#[derive(Clone, Copy, Default)]
struct Finding {
    site: usize,
    target: Target,
    /// For a receiver that is a long string, the definition that it names. Its key is only a hash.
    definition: &'static str,
}

impl Default for Findings {
    fn default() -> Self {
        Self { recent: Box::new(std::array::from_fn(|_| Cell::default())), kept: RefCell::default() }
    }
}

impl Context<'_> {
    #[inline]
    pub(crate) fn find_function(&self, site: &Instr, function: &Value) -> Result<i64, Fault> {
        let name = function.as_function().ok_or_else(|| fault!("cannot call a value of type {}", function.kind()))?;
        self.remember(site, function.words(), function.words(), None, || Ok((self.named(name)?.0.into(), "")))
    }

    /// `receiver->name`.
    #[inline]
    pub(crate) fn find_method(&self, site: &Instr, receiver: &Value, name: &Value) -> Result<i64, Fault> {
        let search = |definition| self.search(receiver, definition, name);
        let by_name = |text: &str| search(Symbol::find(text));
        match receiver.view() {
            View::Object(object) => {
                let definition = self.machine.host.definition(object)?;
                let key = [Tag::Object as u64, definition.map_or(0, |symbol| symbol.number().into())];
                self.remember(site, key, name.words(), None, || search(definition))
            }
            View::Str(text) => match text.long_hash() {
                Some(hash) => {
                    self.remember(site, [Tag::LongStr as u64, hash], name.words(), Some(text), || by_name(text))
                }
                None => self.remember(site, receiver.words(), name.words(), None, || by_name(text)),
            },
            _ => Err(fault!("`->` needs an object or the name of a definition, not {}", receiver.kind())),
        }
    }

    #[inline(always)]
    fn remember(
        &self,
        site: &Instr,
        receiver: [u64; 2],
        name: [u64; 2],
        long_name: Option<&Str>,
        search: impl FnOnce() -> Result<(i64, &'static str), Fault>,
    ) -> Result<i64, Fault> {
        let site = ptr::from_ref(site).addr();
        let hash = (site as u64 ^ receiver[0] ^ receiver[1] ^ name[0]).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let slot = &self.image.findings.recent[(hash >> 56) as usize];
        let known = slot.get();
        if (known.site, known.target.receiver, known.target.name) == (site, receiver, name)
            && long_name.is_none_or(|text| text.eq_ignore_ascii_case(known.definition))
        {
            return Ok(known.target.function);
        }
        let (function, definition) = search()?;
        // The words of a long string say only where it is for now.
        if name[0] != Tag::LongStr as u64 {
            let target = Target { receiver, name, function };
            slot.set(Finding { site, target, definition });
            let receiver = long_name.map_or(receiver, |text| text.as_value().words());
            if self.image.profile.observe_target(site, Target { receiver, ..target }) {
                self.image.findings.kept.borrow_mut().extend(long_name.map(|text| text.as_value().clone()));
            }
        }
        Ok(function)
    }

    #[cold]
    fn search(&self, receiver: &Value, definition: Option<Symbol>, name: &Value) -> Result<(i64, &'static str), Fault> {
        let name = match name.view() {
            View::Function(name) => Some(name),
            View::Str(name) => Symbol::find(name),
            _ => return Err(fault!("a method's name must be a string, not {}", name.kind())),
        };
        let methods = definition.and_then(|definition| self.image.methods.get(&definition));
        if methods.is_none() && receiver.as_str().is_some() {
            return Err(fault!("there is no definition {}", receiver.excerpt()));
        }
        let method = methods.zip(name).and_then(|(methods, name)| methods.get(&name));
        Ok((method.map_or(NO_FUNCTION, |FunctionId(id)| i64::from(*id)), definition.map_or("", Symbol::name)))
    }
}
