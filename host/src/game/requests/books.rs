//! Reading books, and writing in blank ones.

use std::borrow::Cow;

use torus_protocol::Serial;
use torus_protocol::client::BookPage;
use torus_protocol::server::{BookHeader, BookPages, LINES_PER_PAGE};
use torus_vm::{Context, Symbol};

use super::{plain, shown};
use crate::game::client::Client;
use crate::game::realm::Realm;
use crate::game::rules::TYPES;
use crate::game::shard::Access;
use crate::world::{CharId, Id, Item, ItemId, Notice, Writing};

const BLANK_PAGES: u8 = 16;
const WRITING_RANGE: u16 = 1;
const LONGEST_TITLE: usize = 60;
const LONGEST_AUTHOR: usize = 30;
const LONGEST_LINE: usize = 79;

/// The `BOOK` that an item shows.
pub(crate) fn printed_text(realm: &Realm, item: &Item) -> Option<Symbol> {
    item.extra().and_then(|extra| extra.book).or(realm.rules.item_def(item).book)
}

/// What an item says if it is a book, and whether players can change that.
fn read(realm: &Realm, id: ItemId) -> Option<(Cow<'_, Writing>, bool)> {
    let item = realm.world.item(id)?;
    if let Some(name) = printed_text(realm, item) {
        return Some((Cow::Borrowed(realm.rules.books.get(&name)?), false));
    }
    let blank = || {
        let pages = realm.rules.item_def(item).pages.unwrap_or(BLANK_PAGES);
        Cow::Owned(Writing { pages: vec![Vec::new(); pages.into()], ..Writing::default() })
    };
    let written = item.extra().and_then(|extra| extra.writing.as_deref());
    (realm.kind(item) == TYPES.book).then(|| (written.map_or_else(blank, Cow::Borrowed), true))
}

pub(super) fn open(client: &mut Client, realm: &Realm, id: ItemId) -> Option<()> {
    let (writing, writable) = read(realm, id).filter(|_| client.is_shown(realm, id.into()))?;
    let (book, Writing { title, author, pages }) = (id.serial(), &*writing);
    client.send(&BookHeader { book, writable, pages: pages.len() as u16, title, author });
    client.send(&BookPages { book, first: 1, pages });
    Some(())
}

pub(super) fn retitle(cx: &mut Context, player: CharId, book: Serial, title: &str, author: &str) -> Option<()> {
    let (title, author) = (ink(title, LONGEST_TITLE)?, ink(author, LONGEST_AUTHOR)?);
    let writing = edit(cx, player, book)?;
    (writing.title, writing.author) = (title, author);
    Some(())
}

pub(super) fn turn_or_write(cx: &mut Context, player: CharId, book: Serial, pages: &[BookPage]) -> Option<()> {
    for page in pages.iter().take(u8::MAX.into()) {
        let position = usize::from(page.number).checked_sub(1)?;
        if let Some(lines) = &page.lines {
            let lines = lines.iter().map(|line| ink(line, LONGEST_LINE)).collect::<Option<Vec<_>>>();
            let lines = lines.filter(|lines| lines.len() <= LINES_PER_PAGE)?;
            *edit(cx, player, book)?.pages.get_mut(position)? = lines;
        } else {
            let id = shown(cx, player, book)?.as_item()?;
            let (client, realm) = cx.client(player)?;
            client.reach(realm, id.into()).ok()?;
            let (writing, _) = read(realm, id)?;
            client.send(&BookPages { book, first: page.number, pages: writing.pages.get(position..=position)? });
        }
    }
    Some(())
}

/// The text of a book that the player may write in.
fn edit<'a>(cx: &'a mut Context, player: CharId, book: Serial) -> Option<&'a mut Writing> {
    let id = shown(cx, player, book)?.as_item()?;
    let (client, realm) = cx.client(player)?;
    client.reach(realm, id.into()).ok()?;
    let is_at_hand = realm.world.position(player)?.within(WRITING_RANGE, realm.world.point_of(id.into())?);
    let (writing, _) = read(realm, id).filter(|(_, writable)| *writable && is_at_hand && realm.has_hands(player))?;
    let blank = if let Cow::Owned(blank) = writing { blank } else { Writing::default() };
    Some(cx.world_mut().edit_item(id, Notice::NONE)?.extra_mut().writing.get_or_insert_with(|| Box::new(blank)))
}

/// A player's text, if it is short enough. Some clients read books as HTML, and have no escapes.
fn ink(text: &str, longest: usize) -> Option<String> {
    (text.chars().count() <= longest).then(|| plain(text).replace('<', "(").replace('>', ")"))
}
