//! Reading a program's definitions.

use foldhash::HashMap;
use torus_protocol::{Graphic, Layer};
use torus_vm::{Context, Definition, Setting, Symbol};

use super::regions::Rect;
use super::{CharDef, DialogDef, Handlers, Initial, ItemDef, Region, Regions, Rules};
use crate::bindings::{self, Argument, Coordinates, Darkness, ItemType, Names, Numbers, Stones};
use crate::game::bits::MT_WALK;
use crate::game::triggers::Trigger;
use crate::world::{RegionId, Writing};

/// The keys of an `ITEMDEF` that set a property of each new item.
const ITEM_PROPERTIES: [&str; 7] = ["id", "color", "events", "amount", "attr", "more1", "more2"];

impl Rules {
    /// Reads the program that is linked. The error names the block and the key at fault.
    pub(crate) fn load(cx: &mut Context) -> Result<Self, String> {
        let program = cx.program().clone();
        let mut rules = Self::default();
        let mut regions = Vec::new();
        // Other blocks name `EVENTS`, so those come first.
        let mut ordered = Vec::new();
        for (position, definition) in program.definitions().iter().enumerate() {
            rules.positions.insert(Symbol::new(&definition.name), position);
            let is_fallback = Block { cx, definition }.get("fallback")?.unwrap_or(false);
            ordered.push(((definition.kind != "EVENTS", is_fallback), definition));
        }
        ordered.sort_by_key(|(rank, _)| *rank);
        for (_, definition) in ordered {
            let (name, mut block) = (Symbol::new(&definition.name), Block { cx, definition });
            let own = block.handlers();
            rules.handled |= own.handled;
            match definition.kind.as_str() {
                "EVENTS" => rules.add_events(name, own, &mut block)?,
                "TYPEDEF" => _ = rules.types.insert(name, own),
                "ITEMDEF" => _ = rules.items.insert(name, block.item(own, &rules.events)?),
                "CHARDEF" => _ = rules.characters.insert(name, block.character(own, &rules.events)?),
                "AREADEF" => regions.push(block.region(own, &rules.events)?),
                "BOOK" => _ = rules.books.insert(name, block.book()?),
                "DIALOG" => {
                    let dialog = DialogDef { body: definition.body, buttons: definition.buttons.clone() };
                    rules.dialogs.insert(name, dialog);
                }
                _ => {}
            }
        }
        rules.regions = Regions::new(regions);
        Ok(rules)
    }

    fn add_events(&mut self, name: Symbol, handlers: Handlers, block: &mut Block) -> Result<(), String> {
        match block.get::<String>("applies")?.map(|kind| kind.to_lowercase()).as_deref() {
            None => {}
            Some("players") => self.all_players.append(&handlers),
            Some("npcs") => self.all_npcs.append(&handlers),
            Some("items") => self.all_items.append(&handlers),
            Some(_) => return Err(block.mistake("applies", r#"must be "players", "npcs" or "items""#)),
        }
        self.events.insert(name, handlers);
        Ok(())
    }
}

/// One definition being read.
struct Block<'a, 'vm> {
    cx: &'a mut Context<'vm>,
    definition: &'a Definition,
}

type Events = HashMap<Symbol, Handlers>;

impl<'a> Block<'a, '_> {
    fn item(&mut self, own: Handlers, events: &Events) -> Result<ItemDef, String> {
        let is_rolled_name = |setting: &Setting| setting.key == "name" && !setting.is_constant();
        Ok(ItemDef {
            name: self.get("name")?,
            kind: self.get("type")?.map(|ItemType(kind)| kind),
            weight: self.get("weight")?.map(|Stones { tenths }| tenths),
            value: self.get("value")?.unwrap_or(0),
            layer: self.get("layer")?.map(Layer),
            height: self.get("height")?,
            can: self.get("can")?.unwrap_or(0),
            gump: self.get("gump")?.map(Graphic),
            max_items: self.get("maxitems")?,
            max_weight: self.get("maxweight")?.map(|Stones { tenths }| tenths.into()),
            book: self.get::<String>("book")?.map(|name| Symbol::new(&name)),
            pages: self.get("pages")?,
            initial: self.initial(|setting| ITEM_PROPERTIES.contains(&&*setting.key) || is_rolled_name(setting)),
            tevents: self.attached("tevents", events)?,
            own,
        })
    }

    fn character(&mut self, own: Handlers, events: &Events) -> Result<CharDef, String> {
        Ok(CharDef {
            can: self.get("can")?.unwrap_or(MT_WALK),
            initial: self.initial(|_| true),
            tevents: self.attached("tevents", events)?,
            own,
        })
    }

    fn region(&mut self, own: Handlers, events: &Events) -> Result<Region, String> {
        let rects: Vec<_> = self.settings("rect").map(|setting| self.rect(setting)).collect::<Result<_, _>>()?;
        let middle = rects.first().map(|rect| rect.middle());
        let landing = self.get::<Coordinates>("p")?.map(|at| at.over(middle.unwrap_or_default()));
        let mut handlers = self.attached("events", events)?;
        handlers.append(&own);
        Ok(Region {
            id: RegionId::named(&self.definition.name),
            definition: Symbol::new(&self.definition.name),
            name: self.get("name")?.unwrap_or_else(|| self.definition.name.clone()),
            flags: self.get("flags")?.unwrap_or(0),
            landing: landing.or(middle),
            light: self.get("light")?.map(|Darkness(level)| level),
            music: self.get("music")?,
            handlers,
            rects,
        })
    }

    fn rect(&mut self, setting: &Setting) -> Result<Rect, String> {
        let Numbers(numbers) = self.evaluate(setting)?;
        let edge = |position: usize| u16::try_from(*numbers.get(position)?).ok();
        let rect = || {
            let facet = numbers.get(4).map_or(Ok(0), |facet| u8::try_from(*facet)).ok()?;
            Some(Rect { left: edge(0)?, top: edge(1)?, right: edge(2)?, bottom: edge(3)?, facet })
        };
        rect().filter(|rect| rect.left < rect.right && rect.top < rect.bottom && numbers.len() <= 5).ok_or_else(|| {
            self.mistake(
                "rect",
                "must be {left, top, right, bottom} and maybe a facet, with left < right and top < bottom",
            )
        })
    }

    fn book(&mut self) -> Result<Writing, String> {
        let mut pages = vec![Vec::new(); self.get::<u8>("pages")?.unwrap_or(1).into()];
        for setting in self.settings("page") {
            let number = setting.index.and_then(|number| u8::try_from(number).ok()).filter(|number| *number > 0);
            let number = usize::from(number.ok_or_else(|| self.mistake("page", "needs a number from 1 to 255"))?);
            pages.resize(pages.len().max(number), Vec::new());
            pages[number - 1] = self.evaluate::<Names>(setting)?.0;
        }
        let (title, author) = (self.get("title")?.unwrap_or_default(), self.get("author")?.unwrap_or_default());
        Ok(Writing { title, author, pages })
    }

    fn handlers(&self) -> Handlers {
        let triggers = self.definition.triggers.iter();
        let functions: Vec<_> =
            triggers.filter_map(|(name, function)| Some((Trigger::named(name)?, *function))).collect();
        Handlers { handled: functions.iter().fold(0, |set, (trigger, _)| set | trigger.bit()), functions }
    }

    /// The handlers of the `EVENTS` that a key names.
    fn attached(&mut self, key: &'static str, events: &Events) -> Result<Handlers, String> {
        let mut handlers = Handlers::default();
        for setting in self.settings(key) {
            for name in self.evaluate::<Names>(setting)?.0 {
                let block = Symbol::find(&name).and_then(|name| events.get(&name));
                let unknown = || self.mistake(key, &format!("names `{name}`, which is not an EVENTS block"));
                handlers.append(block.ok_or_else(unknown)?);
            }
        }
        Ok(handlers)
    }

    fn initial(&self, is_property: impl Fn(&Setting) -> bool) -> Initial {
        let settings = self.definition.settings.iter().filter(|setting| is_property(setting));
        let bound =
            settings.filter_map(|setting| Some((bindings::native(&format!(".{}=", setting.key))?, setting.clone())));
        let tags = self.definition.settings.iter();
        let tags = tags.filter_map(|setting| Some((Symbol::new(setting.key.strip_prefix("tag.")?), setting.clone())));
        Initial { settings: bound.collect(), tags: tags.collect(), origin: self.origin() }
    }

    fn settings(&self, key: &'static str) -> impl Iterator<Item = &'a Setting> + use<'a> {
        self.definition.settings.iter().filter(move |setting| setting.key == key)
    }

    fn get<T: Argument>(&mut self, key: &'static str) -> Result<Option<T>, String> {
        self.settings(key).last().map(|setting| self.evaluate(setting)).transpose()
    }

    fn evaluate<T: Argument>(&mut self, setting: &Setting) -> Result<T, String> {
        let value = self.cx.evaluate(setting);
        let value = value.map_err(|fault| self.mistake(&setting.key, &format!("failed: {}", fault.message())))?;
        T::from_value(self.cx, &value).map_err(|unfit| self.mistake(&setting.key, &unfit.explain(&value)))
    }

    fn mistake(&self, key: &str, what: &str) -> String {
        format!("{}: `{key}` {what}", self.origin())
    }

    fn origin(&self) -> String {
        let Definition { kind, name, file, line, .. } = self.definition;
        format!("{file}:{line}: [{kind} {name}]")
    }
}
