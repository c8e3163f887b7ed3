//! Cursors, prompts, tooltips, context menus and books.

use torus_protocol::Graphic;
use torus_protocol::client::{BookPage, Target};

use super::*;
use crate::ClientId;

const TOOLS: &str = r#"
[ITEMDEF i_wand] name = "<wand>";
ON @DClick { SRC.targetg("Point."); }
ON @TargOn_Char { note("char " + ARGO.name); }
ON @TargOn_Item { note("item " + SRC.targ.name); }
ON @TargOn_Ground { note("ground " + repr(SRC.targp)); }
ON @TargOn_Cancel { note("cancel"); }
ON @ClientTooltip { addtooltip("for <" + SRC.name); SRC.addcliloc(1060658, "a\tb", 2); }
ON @ContextMenuRequest { SRC.addcontextentry(4, 6123); SRC.addcontextentry(5, 1015001, true); }
ON @ContextMenuSelect { note("chose " + ARGN1); }
[ITEMDEF i_wall] can = can_i_blocklos; height = 30;
[ITEMDEF i_diary] type = t_book; pages = 2;
[ITEMDEF i_tome] book = b_tome;
[BOOK b_tome] title = "Tome"; author = "Me"; page 2 = { "one" "two" }
[FUNCTION lay(def, east)] local it = SERV.newitem(def); it.p = {p.x + east, p.y}; return it;
[FUNCTION setup]
VAR.wand = lay(i_wand, 0); VAR.diary = lay(i_diary, 0); VAR.tome = lay(i_tome, 0);
lay(i_wall, 3); VAR.behind = lay(i_wand, 5); VAR.far = lay(i_wand, -19);
[FUNCTION picked(word)] note(word + ARGO.name);
[FUNCTION point] targetf(picked, "got ");
[FUNCTION ask] promptconsole(note, "Well?");
"#;

fn scene() -> (Sandbox, ClientId) {
    let mut shard = Sandbox::new(TOOLS);
    let ann = shard.join("Ann");
    shard.call(ann, "setup");
    shard.seen(ann);
    (shard, ann)
}

/// The id of the cursor or the prompt that a client was last given.
fn question(shard: &mut Sandbox, who: ClientId) -> u32 {
    let Some(Seen::TargetCursor(id) | Seen::Prompt(id)) = shard.seen(who).pop() else { panic!("nothing was asked") };
    id
}

fn use_wand(shard: &mut Sandbox, who: ClientId) -> u32 {
    shard.send(who, ClientPacket::Use(shard.var("wand")));
    question(shard, who)
}

#[test]
fn a_cursor_takes_one_answer_with_its_own_id() {
    let (mut shard, ann) = scene();
    let land = torus_protocol::Point { z: 99, ..near(1, 1) };
    for target in
        [Target::Object(shard.serial(ann)), Target::Object(shard.var("wand")), Target::Land(land), Target::Cancelled]
    {
        let id = use_wand(&mut shard, ann);
        for cursor in [id - 1, id, id] {
            shard.send(ann, ClientPacket::Target { cursor, target });
        }
    }
    assert_eq!(shard.notes(), ["char Ann", "item <wand>", "ground {5446, 1154, 0, 0}", "cancel"]);
}

#[test]
fn what_is_not_there_or_not_in_sight_cannot_be_picked() {
    let (mut shard, ann) = scene();
    let objects = [shard.var("behind"), shard.var("far"), Serial(0x7000_0000)].map(Target::Object);
    let ground =
        [Target::Land(near(0, 19)), Target::Land(near(5, 0)), Target::Static { at: near(1, 0), graphic: Graphic(9) }];
    for target in objects.into_iter().chain(ground) {
        let cursor = use_wand(&mut shard, ann);
        shard.send(ann, ClientPacket::Target { cursor, target });
        assert_eq!(shard.heard(ann), ["You cannot target that."], "{target:?}");
    }
    let cursor = use_wand(&mut shard, ann);
    shard.walk(ann, Direction::North, 3);
    shard.send(ann, ClientPacket::Target { cursor, target: Target::Object(shard.serial(ann)) });
    assert_eq!(shard.notes(), [""; 0]);
}

#[test]
fn functions_take_picks_and_typed_lines() {
    let (mut shard, ann) = scene();
    for target in [Target::Land(near(0, 0)), Target::Object(shard.serial(ann))] {
        shard.call(ann, "point");
        let cursor = question(&mut shard, ann);
        shard.send(ann, ClientPacket::Target { cursor, target });
    }
    for text in [None, Some("x".repeat(129)), Some("yes\r".into())] {
        shard.call(ann, "ask");
        let id = question(&mut shard, ann);
        for id in [id + 1, id, id] {
            shard.send(ann, ClientPacket::PromptReply { id, text: text.clone() });
        }
    }
    assert_eq!(shard.notes(), ["got Ann", "yes "]);
}

#[test]
fn tooltips_show_text_as_text_and_only_for_what_is_in_view() {
    let (mut shard, ann) = scene();
    shard.send(ann, ClientPacket::Tooltips(vec![shard.var("far"), shard.var("wand")]));
    let lines = [(1042971, "&lt;wand&gt;"), (1070722, "for &lt;Ann"), (1060658, "a b\t2")];
    let lines = lines.map(|(cliloc, text)| (cliloc, text.into())).into();
    assert_eq!(shard.seen(ann), [Seen::Tooltip { object: shard.var("wand"), lines }]);
}

#[test]
fn a_menu_takes_one_enabled_choice() {
    let (mut shard, ann) = scene();
    let object = shard.var("wand");
    for index in [5, 6, 4] {
        shard.send(ann, ClientPacket::ContextMenu(object));
        assert_eq!(shard.seen(ann), [Seen::ContextMenu { object, entries: vec![(4, 3006123), (5, 1015001)] }]);
        shard.send(ann, ClientPacket::ContextMenuChoice { object, index });
        shard.send(ann, ClientPacket::ContextMenuChoice { object, index: 4 });
    }
    assert_eq!(shard.notes(), ["chose 4"]);
}

#[test]
fn only_blank_books_at_hand_can_be_written_in() {
    let (mut shard, ann) = scene();
    let write = |shard: &mut Sandbox, name: &str, number, lines: &[&str]| {
        let (book, lines) = (shard.var(name), Some(lines.iter().map(|line| line.to_string()).collect()));
        shard.send(ann, ClientPacket::BookHeader { book, title: "<Mine>".into(), author: "Ann".into() });
        shard.send(ann, ClientPacket::BookPages { book, pages: vec![BookPage { number, lines }] });
        shard.seen(ann);
        shard.send(ann, ClientPacket::Use(book));
        let [Seen::BookHeader { title, .. }, Seen::BookPages { pages, .. }] = &shard.seen(ann)[..] else { panic!() };
        format!("{title}: {}", pages.iter().map(|(_, lines)| lines.join(" ")).collect::<Vec<_>>().join("|"))
    };
    assert_eq!(write(&mut shard, "tome", 1, &["scrawl"]), "Tome: |one two");
    assert_eq!(write(&mut shard, "diary", 1, &["dear", "diary"]), "(Mine): dear diary|");
    for (number, lines) in [(0, &["x"][..]), (3, &["x"]), (1, &["x"; 9]), (1, &[&"x".repeat(80)])] {
        assert_eq!(write(&mut shard, "diary", number, lines), "(Mine): dear diary|");
    }
    shard.walk(ann, Direction::North, 2);
    assert_eq!(write(&mut shard, "diary", 2, &["too far"]), "(Mine): dear diary|");
}

#[test]
fn a_reload_renews_the_tooltips_that_staff_have() {
    let (mut shard, ann) = scene();
    shard.game.put_account(crate::Credentials { name: "Ann".into(), plevel: 7, ..Default::default() });
    shard.game.reload(compile(TOOLS)).unwrap();
    shard.deliver();
    let renewal = [&[0xDC][..], &shard.var("wand").0.to_be_bytes(), &[0x40, 1, 0]].concat();
    assert!(shard.seen(ann).iter().any(|it| matches!(it, Seen::Other(bytes) if bytes.starts_with(&renewal))));
}
