//! The order of handlers, failures, and reloading.

use torus_terrain::Terrain;
use torus_vm::JitMode;

use super::*;
use crate::game::triggers::{Event, Trigger};
use crate::{DEFAULT_SCRIPTS, World};

/// A block whose handlers note its name.
fn noting(kind: &str, name: &str, settings: &str) -> String {
    let handler = format!(r#"{{ note("{name}"); return TAG.last === "{name}"; }}"#);
    format!("[{kind} {name}] {settings} ON @Create {handler} ON @Click {handler}\n")
}

#[test]
fn handlers_run_in_spheres_order_until_one_returns_1() {
    let script = [
        noting("EVENTS", "own", ""),
        noting("EVENTS", "shared", ""),
        noting("EVENTS", "all_items", r#"applies = "items";"#),
        noting("EVENTS", "all_npcs", r#"applies = "npcs";"#),
        noting("TYPEDEF", "t_thing", ""),
        noting("ITEMDEF", "i_thing", "type = t_thing; events = own; tevents = shared;"),
        noting("CHARDEF", "c_thing", "events = own; tevents = shared;"),
        r#"[FUNCTION make_item] VAR.it = SERV.newitem(i_thing); VAR.it.p = p;
        [FUNCTION make_npc] VAR.it = SERV.newnpc(c_thing); VAR.it.p = p;
        [FUNCTION cut_short] VAR.it.TAG.last = "c_thing"; VAR.it.events -= own;"#
            .into(),
    ];
    let mut shard = Sandbox::new(&script.concat());
    let ann = shard.join("Ann");
    shard.notes();
    let mut order = |function| {
        shard.call(ann, function);
        let created = shard.notes().join(" ");
        shard.send(ann, ClientPacket::Click(shard.var("it")));
        (created, shard.notes().join(" "), shard.heard(ann).len())
    };
    assert_eq!(
        order("make_item"),
        ("i_thing own shared all_items t_thing".into(), "own shared all_items t_thing i_thing".into(), 1)
    );
    assert_eq!(order("make_npc"), ("c_thing own shared all_npcs".into(), "own shared c_thing all_npcs".into(), 1));
    assert_eq!(order("cut_short"), (String::new(), "shared c_thing".into(), 0));
}

#[test]
fn a_failing_or_endless_trigger_is_logged_and_the_game_goes_on() {
    let mut shard = Sandbox::new(
        "[EVENTS e] applies = \"players\";\nON @Speech {\nif (ARGS == \"spin\") { while (true) {} }\nerror(ARGS + \"\\n\");\n}",
    );
    let ann = shard.join("Ann");
    shard.say(ann, "spin");
    shard.say(ann, "oops");
    assert_eq!(shard.heard(ann), ["spin", "oops"]);
    let log = shard.log();
    assert!(log[0].contains("ran out of fuel") && log[0].contains("test.tscp:3"), "{log:?}");
    assert!(log[1].starts_with("script error: oops\\n, at test.tscp:4"), "{log:?}");
}

#[test]
fn one_failing_line_cannot_fill_the_log() {
    let mut shard = Sandbox::new("[FUNCTION f_onserver_start] timerf(1, f_onserver_start); error(\"again\");");
    shard.wait(SECOND * 60);
    let log = shard.log();
    assert_eq!(log.len(), 21);
    assert!(log[20].starts_with("script error: 41 more at test.tscp:1 in the last minute"), "{log:?}");
}

#[test]
fn triggers_that_set_one_another_off_are_stopped() {
    let mut shard = Sandbox::new(
        "[ITEMDEF i_rabbit] ON @Create { SERV.newitem(i_rabbit); }\n[FUNCTION go_on] SERV.newitem(i_rabbit);",
    );
    let ann = shard.join("Ann");
    let items = shard.game.world().item_count();
    shard.call(ann, "go_on");
    assert!(matches!(&shard.log()[..], [line] if line.contains("in a circle") && line.contains("test.tscp:1")));
    shard.wait(settings().decay);
    assert_eq!(shard.game.world().item_count(), items, "what was never put anywhere is discarded");
}

#[test]
fn misuse_is_an_error_that_names_its_cause() {
    let cases = [
        ("it.remove(); assert(!it && !it.isvalid); it.color = 1;", "`color` was used on an item that has been deleted"),
        ("it.remove(); it.TAG.x = 1;", "the tags of an item that has been deleted"),
        ("it.remove(); bounce(it);", "`bounce` was given an item that has been deleted"),
        ("return it.hits;", "`hits` belongs to a character, not to an item"),
        ("it.amount = 70000;", "`amount` must be an integer from 0 to 65535, not 70000"),
        ("it.p = {9000, 1};", "the point 9000,1,0,0 is off the map"),
        ("it.p = {1};", "`p` must be a point"),
        ("it.CTAG.x = 1;", "only a player who is logged in has CTAGs"),
        ("SERV.newitem(i_rock, 1, it);", "\"i_rock\" is not a container"),
        ("SERV.newitem(\"i_\" + name);", "there is no ITEMDEF `i_Ann`"),
        ("SERV.newitem(i_bad);", "[ITEMDEF i_bad]: `color` must be a hue"),
        ("events = \"e_\" + name;", "there is no EVENTS block `e_Ann`"),
        ("nomove();", "only be added while a DIALOG is being drawn"),
        ("account.plevel = 8;", "`plevel` must be from 0 to 7"),
    ];
    let functions = cases
        .iter()
        .enumerate()
        .map(|(n, (code, _))| format!("[FUNCTION f{n}] local it = SERV.newitem(i_rock); {code}\n"));
    let mut shard =
        Sandbox::new(&format!("[ITEMDEF i_rock]\n[ITEMDEF i_bad] color = -1;\n{}", functions.collect::<String>()));
    let ann = shard.join("Ann");
    for (n, (_, message)) in cases.into_iter().enumerate() {
        let error = shard.try_call(ann, &format!("f{n}")).unwrap_err();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn destroy_can_refuse_rescue_and_repeat_itself() {
    let mut shard = Sandbox::new(
        r#"[ITEMDEF i_box] type = t_container;
        ON @Destroy { local name_was = name; note(name); if (name == "gem") { p = SRC.p; } if (name == "eager") { remove(); } return name_was == "stubborn"; }
        [FUNCTION box(called, inside)] local it = SERV.newitem(i_box, 1, inside); it.name = called; return it;
        [FUNCTION check]
        local outer = box("outer", SELF); local eager = box("eager", outer); local gem = box("gem", eager);
        local stubborn = box("stubborn", outer);
        stubborn.remove(); assert(stubborn);
        outer.remove();
        return !outer && !eager && !stubborn && gem.p === p;"#,
    );
    let ann = shard.join("Ann");
    assert_eq!(shard.call(ann, "check"), true.into());
    assert_eq!(shard.notes(), ["stubborn", "outer", "eager", "gem", "stubborn"]);
}

#[test]
fn a_script_may_delete_or_disconnect_the_player_it_runs_on() {
    for ending in ["remove();", "disconnect();", "kick();"] {
        let mut shard = Sandbox::new(&format!("[EVENTS e] applies = \"players\"; ON @Speech {{ {ending} }}"));
        let (ann, bob) = (shard.join("Ann"), shard.join("Bob"));
        shard.say(ann, "farewell");
        assert!(shard.is_closed(ann) && shard.view(bob).mobiles.is_empty());
    }
}

#[test]
fn allclients_keeps_src_and_trysrc_changes_it() {
    let mut shard = Sandbox::new(
        r#"[FUNCTION tell(word)] note(word + name + SRC.name); VAR.last = SELF;
        [FUNCTION check] SERV.allclients(tell, "+"); trysrc(VAR.last, tell, "-"); tell("=");"#,
    );
    let (ann, _) = (shard.join("Ann"), shard.join("Bob"));
    shard.call(ann, "check");
    assert_eq!(shard.notes(), ["+AnnAnn", "+BobAnn", "-AnnBob", "=AnnAnn"]);
}

#[test]
fn a_reload_changes_existing_objects_unless_it_is_unsound() {
    let version = |word: &str, more: &str| {
        format!(
            r#"[ITEMDEF i_sign] name = "{word}"; {more} ON @DClick {{ SRC.sysmessage("{word}"); }}
            [FUNCTION setup] VAR.sign = SERV.newitem(i_sign); VAR.sign.p = p;"#
        )
    };
    let mut shard = Sandbox::new(&version("old", ""));
    let ann = shard.join("Ann");
    shard.call(ann, "setup");
    let read = |shard: &mut Sandbox| {
        shard.send(ann, ClientPacket::Click(shard.var("sign")));
        shard.send(ann, ClientPacket::Use(shard.var("sign")));
        shard.heard(ann)
    };
    let error = shard.game.reload(compile(&version("bad", "layer = 300;"))).unwrap_err();
    assert_eq!(error.to_string(), "test.tscp:1: [ITEMDEF i_sign]: `layer` must be an integer from 0 to 255, not 300");
    assert_eq!(read(&mut shard), ["old", "old"]);

    shard.game.reload(compile("")).unwrap();
    assert_eq!(shard.log(), ["the definition [ITEMDEF i_sign] is missing; its objects are kept (1 in all)"]);
    assert_eq!(read(&mut shard), ["i_sign"]);
    shard.game.reload(compile(&version("new", ""))).unwrap();
    assert_eq!(read(&mut shard), ["new", "new"]);
}

#[test]
fn firing_a_hot_trigger_allocates_nothing() {
    let script = r#"[EVENTS e] applies = "players";
        ON @Speech { if (hits > 10 && SRC.name == "Ann" && ARGS == "hail") { TAG.score += str + ARGN1; } }
        [FUNCTION score] return TAG.score;"#;
    for jit in [JitMode::Off, JitMode::Always] {
        let thread = std::thread::Builder::new().stack_size(torus_vm::STACK_BYTES);
        let test = move || {
            let mut settings = settings();
            settings.scripts.jit = jit;
            let mut shard = Sandbox::with(script, World::default(), Terrain::flat(), settings);
            let ann = shard.join("Ann");
            let player = shard.game.world().characters().next().unwrap().0;
            let mut fire = || {
                shard.game.event(|cx| Event::on(player).by(player).text("hail").numbers([1]).fire(cx, Trigger::Speech))
            };
            fire();
            assert_eq!(allocation_counter::measure(|| (0..99).for_each(|_| _ = fire())).count_total, 0);
            assert_eq!(shard.call(ann, "score"), 5100.into());
        };
        thread.spawn(test).unwrap().join().unwrap();
    }
}

#[track_caller]
fn assert_clean(files: &[(&str, &str)]) {
    let mut sources = torus_compiler::Sources::new();
    files.iter().for_each(|(path, text)| sources.add(*path, text));
    let diagnostics = torus_compiler::compile(&sources, torus_compiler::Options::default()).diagnostics;
    assert!(diagnostics.is_empty(), "{diagnostics:#?}");
}

#[test]
fn the_default_scripts_are_clean() {
    assert_clean(DEFAULT_SCRIPTS);
}

#[test]
fn the_manuals_examples_are_clean_and_its_first_one_works() {
    let examples: String = include_str!("../../../../docs/world.md").split("```").skip(1).step_by(2).collect();
    assert_clean(&[("world.md", &examples)]);
    let mut shard = Sandbox::new(&examples);
    let ann = shard.join("Ann");
    shard.say(ann, "lantern");
    let lantern = shard.view(ann).items.values().find(|item| item.graphic == 0xA25).unwrap().serial;
    shard.send(ann, ClientPacket::Use(lantern));
    assert_eq!(shard.view(ann).items[&lantern].graphic, 0xA22);
    shard.wait(SECOND * 60);
    assert_eq!(shard.view(ann).items[&lantern].graphic, 0xA25);
}

#[test]
fn the_manuals_examples_can_be_added_to_the_default_scripts() {
    let pages = [
        include_str!("../../../../docs/world.md"),
        include_str!("../../../../docs/shard.md"),
        include_str!("../../../../docs/testing.md"),
    ];
    let blocks = pages.iter().flat_map(|page| page.split("```").skip(1).step_by(2));
    let examples: String = blocks.filter(|block| block.starts_with('\n')).collect();
    assert_clean(&[DEFAULT_SCRIPTS, &[("examples.tscp", &examples)]].concat());
}
