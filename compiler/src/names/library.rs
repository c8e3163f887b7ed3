//! The built-in names, by their lower-case spelling.

use std::sync::LazyLock;

use compact_str::CompactString;
use foldhash::{HashMap, HashSet};
use torus_stdlib::Function;
use torus_stdlib::game::{self, Ambient, Constant, Key, Property, Trigger, Verb};

type Names<T> = HashMap<CompactString, &'static T>;

pub(crate) struct Library {
    pub(crate) functions: Names<Function>,
    pub(crate) ambients: Names<Ambient>,
    pub(crate) properties: Names<Property>,
    pub(crate) verbs: Names<Verb>,
    /// The properties and verbs that give way to a script's own names.
    pub(crate) yielding: HashSet<&'static str>,
    pub(crate) constants: Names<Constant>,
    pub(crate) triggers: Names<Trigger>,
    pub(crate) keys: Names<Key>,
}

pub(crate) fn library() -> &'static Library {
    fn by_name<T>(items: impl Iterator<Item = &'static T>, name: fn(&T) -> &str) -> Names<T> {
        items.map(|item| (CompactString::from_str_to_lowercase(name(item)), item)).collect()
    }
    static LIBRARY: LazyLock<Library> = LazyLock::new(|| Library {
        functions: by_name(torus_stdlib::functions(), |function| function.name),
        ambients: by_name(game::AMBIENTS.iter(), |ambient| ambient.name),
        properties: by_name(game::properties(), |property| property.name),
        verbs: by_name(game::verbs(), |verb| verb.name),
        yielding: game::yielding_names().collect(),
        constants: by_name(game::constants(), |constant| constant.name),
        triggers: by_name(game::triggers(), |trigger| trigger.name),
        keys: by_name(game::keys(), |key| key.name),
    });
    &LIBRARY
}

impl Library {
    /// A function that the compiler itself calls on.
    pub(crate) fn function(&self, name: &str) -> &'static Function {
        self.functions[name]
    }
}
