//! The names that fit at the cursor.

use foldhash::HashSet;
use serde_json::{Value, json};
use torus_stdlib::game::{self, POINT_FIELDS};
use torus_vm::{TagScope, Type};

use super::context::{Context, Slot};
use super::describe::{Description, describe, imagined};
use super::words::{self, Word};
use crate::diagnostic::{Code, Severity};
use crate::lsp::model::{Analysis, Cursor, Declaration};
use crate::names::{Meaning, Mention, can_inherit, library, tag_word};
use crate::source::Span;
use crate::syntax::ast::{BlockKind, Name};
use crate::syntax::{self, TYPES, Token};

/// Beyond this, only the names that fit what has been typed are sent, and the editor is told to ask again.
const MOST_OFFERS: usize = 1500;
const NEAREST_USES: usize = 20;

/// `trigger` is the character that made the editor ask, if one did.
pub(crate) fn complete(cursor: Cursor<'_>, trigger: &Value) -> Value {
    let Some(context) = Context::at(cursor) else { return Value::Null };
    let (analysis, slot) = (cursor.view.analysis(), context.slot());
    let mut offers = Offers { context: &context, analysis, all: Vec::new() };
    // `>`, `:` and `[` have other uses, where a list would be in the way.
    if trigger.is_null() || !matches!(slot, Slot::Value | Slot::Statement | Slot::Fixed | Slot::Member) {
        offers.fill(slot);
    }
    let (mut all, mut seen) = (offers.all, HashSet::default());
    all.retain(|offer| seen.insert(offer.label.to_lowercase()));
    let is_incomplete = all.len() > MOST_OFFERS;
    if is_incomplete {
        let typed = context.text(context.typed).to_lowercase();
        all.retain(|offer| is_subsequence(&typed, &offer.label));
        all.sort_by_cached_key(|offer| !offer.label.to_lowercase().starts_with(&typed));
        all.truncate(MOST_OFFERS);
    }
    let items = all.into_iter().map(|Offer { label, about }| {
        let (kind, description) = match about {
            About::Name(mention) => (kind_of(mention.meaning), describe(analysis, &mention).unwrap_or_default()),
            About::Word(description) => (KEYWORD, description),
        };
        let rank = if kind == VARIABLE { 0 } else { 1 };
        let mut item = json!({ "label": label, "kind": kind, "sortText": format!("{rank}{}", label.to_lowercase()) });
        item["textEdit"] = cursor.view.edit(context.typed, &label);
        if !description.signature.is_empty() {
            item["detail"] = description.signature.into();
        }
        if !description.help.is_empty() {
            item["documentation"] = json!({ "kind": "markdown", "value": description.help });
        }
        item
    });
    json!({ "isIncomplete": is_incomplete, "items": items.collect::<Vec<_>>() })
}

struct Offer {
    label: String,
    about: About,
}

enum About {
    Name(Mention),
    Word(Description),
}

/// Of two offers of one name the first stands, so they are made in the order that names are looked up.
struct Offers<'a> {
    context: &'a Context<'a>,
    analysis: &'a Analysis,
    all: Vec<Offer>,
}

impl<'a> Offers<'a> {
    fn fill(&mut self, slot: Slot) {
        let own = self.context.block_name();
        match slot {
            Slot::Nothing => {}
            Slot::BlockKind => {
                BlockKind::ALL.iter().for_each(|kind| self.word(kind.keyword(), "", words::block_help(*kind)))
            }
            Slot::Dialog => self.declared(Meaning::Definition, |it| it.kind == BlockKind::Dialog),
            Slot::Type => self.keywords(&TYPES.map(|(name, _)| name)),
            Slot::Warning => {
                let warnings = Code::all().filter(|code| code.severity() != Severity::Error);
                warnings.for_each(|code| self.word(code.name(), code.number(), ""));
            }
            Slot::Member => self.members(),
            Slot::Base => {
                self.declared(Meaning::Definition, |it| can_inherit(it.kind) && Some(&*it.name.key) != own.as_deref())
            }
            Slot::Trigger { has_sign } => {
                for trigger in game::triggers() {
                    let label = format!("{}{}", if has_sign { "" } else { "@" }, trigger.name);
                    self.all.push(Offer { label, about: About::Name(imagined(trigger.name, Meaning::Trigger, None)) });
                }
            }
            Slot::Text => self.texts(),
            Slot::Dotted => self.dotted(),
            Slot::Method => match self.word_before_sign().filter(|name| self.analysis.definition(name).is_some()) {
                Some(definition) => self.methods_of(&definition),
                None => self.declared(Meaning::Method, |_| true),
            },
            Slot::InheritedMethod => {
                let base = self.word_before_sign().filter(|name| self.analysis.definition(name).is_some());
                base.map_or_else(|| self.bases(), |base| vec![base])
                    .iter()
                    .rev()
                    .for_each(|base| self.methods_of(base));
            }
            Slot::Fixed => self.values(),
            Slot::Statement | Slot::Value => {
                self.variables();
                self.library(Meaning::Ambient, game::AMBIENTS.iter().map(|ambient| ambient.name));
                own.iter().for_each(|own| self.methods_of(own));
                self.of_objects();
                if slot == Slot::Statement {
                    self.keywords(words::STATEMENT_KEYWORDS);
                    self.keywords(&TYPES.map(|(name, _)| name));
                }
                self.words(words::OF_CODE);
                self.values();
            }
        }
    }

    fn variables(&mut self) {
        for span in self.context.variables() {
            let label = self.context.text(span).to_owned();
            let name = Name { key: label.to_lowercase().into(), span };
            self.all.push(Offer {
                label,
                about: About::Name(Mention { name, meaning: Meaning::Variable(span), target: None }),
            });
        }
    }

    /// What needs no object.
    fn values(&mut self) {
        for meaning in [Meaning::Function, Meaning::Definition, Meaning::Defname, Meaning::Group] {
            self.declared(meaning, |_| true);
        }
        self.library(Meaning::Builtin, torus_stdlib::functions().map(|function| function.name));
        self.library(Meaning::Constant, game::constants().map(|constant| constant.name));
        self.words(words::OF_VALUES);
        self.keywords(words::VALUE_KEYWORDS);
    }

    fn of_objects(&mut self) {
        let analysis = self.analysis;
        let stands = |name: &&str| {
            !library().yielding.contains(name) || analysis.declared(Meaning::Function, name).next().is_none()
        };
        self.library(Meaning::Property, game::properties().map(|property| property.name).filter(stands));
        self.library(Meaning::Verb, game::verbs().map(|verb| verb.name).filter(stands));
        self.words(words::OF_OBJECTS);
        self.declared(Meaning::Function, |_| true);
        self.declared(Meaning::Definition, |it| it.kind == BlockKind::Dialog);
    }

    fn members(&mut self) {
        let Some(kind) = self.context.section.kind else { return };
        self.keys(kind, None);
        match kind {
            BlockKind::ButtonEvents => self.keywords(&["ON_BUTTON", "ON_BUTTONS"]),
            BlockKind::Book => self.keywords(&["page"]),
            _ => self.keywords(&["ON", "function", "inherit"]),
        }
        match kind {
            BlockKind::ButtonEvents => {}
            BlockKind::Itemdef | BlockKind::Chardef => self.words(&[words::TAG, words::TRAIT]),
            _ => self.words(&[words::TRAIT]),
        }
    }

    /// A setting's choices, or else the definitions, whose names are strings.
    fn texts(&mut self) {
        let first = self.context.statement().first().filter(|_| !self.context.is_in_code());
        let key = first.and_then(|first| library().keys.get(self.context.text(first.span).to_lowercase().as_str()));
        match key {
            Some(key) if !key.choices.is_empty() => self.keywords(key.choices),
            _ => self.declared(Meaning::Definition, |_| true),
        }
    }

    fn dotted(&mut self) {
        let analysis = self.analysis;
        let word = self.word_before_sign().unwrap_or_default();
        let is_bare = self.context.back(2).is_none_or(|it| it.token != Token::Dot);
        let variable =
            self.context.variables().into_iter().find(|it| is_bare && self.context.text(*it).to_lowercase() == word);
        let mut ty = library().properties.get(word.as_str()).map(|property| property.ty);
        match word.as_str() {
            _ if let Some(variable) = variable => {
                // The statement does not parse yet, so its nearest uses that do must speak for it.
                let uses = analysis.mentions.iter().rev().filter(|it| it.meaning == Meaning::Variable(variable));
                let nearest = uses.filter(|it| it.name.span.start < self.context.typed.start).take(NEAREST_USES);
                ty = nearest.filter_map(|it| analysis.type_of_variable(it)).reduce(Type::or);
            }
            _ if let Some((scope, _)) = tag_word(&word).filter(|it| is_bare || it.0 != TagScope::Var) => {
                return self.mentioned(|it| it.meaning == Meaning::Tag(scope));
            }
            "trait" => return self.mentioned(|it| it.meaning == Meaning::Trait),
            _ if !is_bare => {}
            "local" => {
                let Span { file, start, end } = self.context.routine();
                let is_own = |first: Span| first.file == file && (start..end).contains(&first.start);
                return self.mentioned(|it| matches!(it.meaning, Meaning::Local(first) if is_own(first)));
            }
            "def" | "def0" => {
                self.declared(Meaning::Defname, |_| true);
                self.declared(Meaning::Definition, |_| true);
                return self.library(Meaning::Constant, game::constants().map(|constant| constant.name));
            }
            _ if let Some(ambient) = library().ambients.get(word.as_str()) => ty = Some(ambient.ty),
            _ if analysis.declared(Meaning::Group, &word).next().is_some() => {
                self.declared(Meaning::Defname, |it| it.within.as_ref().is_some_and(|group| group.key == word));
                if ty.is_none() {
                    return;
                }
            }
            _ if let (None, Some(definition)) = (ty, analysis.definition(&word)) => {
                self.keys(definition.kind, Some(&word));
                return self.words(&[words::TRAIT]);
            }
            _ => {}
        }
        let ty = ty.filter(|ty| *ty != Type::NULL).unwrap_or(Type::MIXED);
        if ty.overlaps(Type::OBJECT) {
            self.of_objects();
        }
        if ty.overlaps(Type::VEC_INT) {
            self.library(Meaning::PointField, POINT_FIELDS.into_iter());
        }
    }

    /// The settings that a kind of block takes, with the values that one definition gives them.
    fn keys(&mut self, kind: BlockKind, definition: Option<&str>) {
        for key in game::keys().filter(|key| key.blocks.contains(&kind.keyword())) {
            let is_own = |it: &&Declaration| it.within.as_ref().is_some_and(|block| Some(&*block.key) == definition);
            let target = self.analysis.declared(Meaning::Key, key.name).rfind(is_own).map(|it| it.name.span);
            self.name(key.name, Meaning::Key, target);
        }
    }

    fn methods_of(&mut self, definition: &str) {
        let analysis = self.analysis;
        for (_, body) in analysis.definition(definition).into_iter().flat_map(|definition| &definition.methods) {
            let name = analysis.program.bodies[body.0].span;
            self.name(analysis.sources.text(name), Meaning::Method, Some(name));
        }
    }

    /// What this block inherits, in lower case.
    fn bases(&self) -> Vec<String> {
        let tokens = syntax::tokens_until(self.context.cursor.view.text(), self.context.section, u32::MAX);
        let bases = tokens.array_windows().filter(|[word, _]| word.token == Token::Inherit);
        bases.map(|[_, base]| self.context.text(base.span).trim_matches('"').to_lowercase()).collect()
    }

    /// The name or string before the last `.`, `->` or `::`, in lower case.
    fn word_before_sign(&self) -> Option<String> {
        let word = self.context.back(1).filter(|it| matches!(it.token, Token::Name | Token::Str))?;
        Some(self.context.text(word.span).trim_matches('"').to_lowercase())
    }

    fn declared(&mut self, meaning: Meaning, fits: impl Fn(&Declaration) -> bool) {
        let analysis = self.analysis;
        for declaration in analysis.declarations.iter().filter(|it| it.meaning == meaning && fits(it)) {
            self.name(analysis.sources.text(declaration.name.span), meaning, None);
        }
    }

    /// Names that exist by being used. The one that is being typed is not yet a use.
    fn mentioned(&mut self, fits: impl Fn(&Mention) -> bool) {
        let (analysis, typed) = (self.analysis, self.context.typed);
        // After a lone dot, the parser takes the next word for the name, on whatever line it is.
        let rest =
            syntax::lexemes(self.context.cursor.view.text(), Span { start: typed.start, ..self.context.section.body });
        let taken = rest.first().map(|first| first.span);
        for mention in analysis.mentions.iter().filter(|it| fits(it) && Some(it.name.span) != taken) {
            self.all.push(Offer {
                label: analysis.sources.text(mention.name.span).into(),
                about: About::Name(mention.clone()),
            });
        }
    }

    fn library(&mut self, meaning: Meaning, names: impl Iterator<Item = &'static str>) {
        names.for_each(|name| self.name(name, meaning, None));
    }

    fn name(&mut self, label: &str, meaning: Meaning, target: Option<Span>) {
        self.all.push(Offer { label: label.into(), about: About::Name(imagined(label, meaning, target)) });
    }

    fn words(&mut self, words: &[Word]) {
        words.iter().for_each(|(name, usage, help)| self.word(name, usage, help));
    }

    fn keywords(&mut self, keywords: &[&str]) {
        keywords.iter().for_each(|keyword| self.word(keyword, "", ""));
    }

    fn word(&mut self, label: &str, usage: &str, help: &str) {
        self.all.push(Offer { label: label.into(), about: About::Word(Description::new(usage, help)) });
    }
}

/// Whether the letters of `typed`, which is in lower case, come in `label` in order.
pub(super) fn is_subsequence(typed: &str, label: &str) -> bool {
    let mut letters = label.chars().flat_map(char::to_lowercase);
    typed.chars().all(|wanted| letters.any(|letter| letter == wanted))
}

const VARIABLE: u8 = 6;
const KEYWORD: u8 = 14;

/// The protocol's `CompletionItemKind`.
fn kind_of(meaning: Meaning) -> u8 {
    match meaning {
        Meaning::Method | Meaning::Verb => 2,
        Meaning::Function | Meaning::Builtin | Meaning::Test => 3,
        Meaning::Tag(_) | Meaning::Trait | Meaning::PointField => 5,
        Meaning::Variable(_) | Meaning::Local(_) | Meaning::Ambient => VARIABLE,
        Meaning::Definition => 7,
        Meaning::Group => 9,
        Meaning::Property | Meaning::Key => 10,
        Meaning::Defname | Meaning::Constant => 21,
        Meaning::Trigger => 23,
    }
}
