//! Dialogs and their replies.

use torus_client::Gump;
use torus_protocol::client::GumpReply;

use super::*;
use crate::ClientId;

/// The dialog that a client was last sent.
#[track_caller]
pub(super) fn gump(shard: &mut Sandbox, who: ClientId) -> Gump {
    let mut seen = shard.seen(who).into_iter().rev();
    seen.find_map(|it| if let Seen::Gump(gump) = it { Some(gump) } else { None }).expect("a dialog was sent")
}

pub(super) fn press(gump: &Gump, button: u32) -> GumpReply {
    GumpReply { serial: gump.serial, type_id: gump.type_id, button, ..GumpReply::default() }
}

const FORM: &str = r#"
[DIALOG d_form]
page(1); button(0, 0, 1, 2, 1, 0, 7); button(0, 0, 1, 2, 0, 2, 8);
page(2); checkbox(0, 0, 1, 2, 0, 30); dtextentry(0, 0, 9, 9, 0, 4, ARGV[0]);
[BUTTONEVENTS d_form]
ON_BUTTON(0) { note("closed"); }
ON_BUTTONS(1, 9) { note(join({name, SRC.name, ARGV[0], argchk[30], argchk[31], argtxt[4]}, " ")); }
[ITEMDEF i_desk] name = "desk"; ON @DClick { dialog(d_form); }
[FUNCTION setup] VAR.desk = SERV.newitem(i_desk); VAR.desk.p = p;
[FUNCTION second_page] d_form(2, "draft");
[FUNCTION shut] dialogclose(d_form);
[FUNCTION demote] account.plevel = 0;
[FUNCTION burn] VAR.desk.remove();
"#;

fn at_the_desk() -> (Sandbox, ClientId, Gump) {
    let mut shard = Sandbox::new(FORM);
    let ann = shard.join("Ann");
    shard.call(ann, "setup");
    shard.send(ann, ClientPacket::Use(shard.var("desk")));
    let gump = gump(&mut shard, ann);
    (shard, ann, gump)
}

#[test]
fn a_reply_reaches_its_handler_once() {
    let (mut shard, ann, gump) = at_the_desk();
    let reply = GumpReply { ticked: vec![30], texts: vec![(4, "a\nb".into())], ..press(&gump, 7) };
    shard.send(ann, ClientPacket::GumpReply(reply.clone()));
    shard.send(ann, ClientPacket::GumpReply(reply));
    assert_eq!(shard.notes(), ["desk Ann 7 true null a b"]);
}

#[test]
fn forged_replies_reach_nothing() {
    let (mut shard, ann, gump) = at_the_desk();
    let (bob, honest) = (shard.join("Bob"), press(&gump, 7));
    shard.send(bob, ClientPacket::GumpReply(honest.clone()));
    for forged in [
        press(&gump, 8),
        GumpReply { type_id: 1, ..honest.clone() },
        GumpReply { serial: shard.serial(ann), ..honest.clone() },
        GumpReply { ticked: vec![31], ..honest.clone() },
        GumpReply { texts: vec![(4, "x".repeat(240))], ..honest.clone() },
        press(&gump, 0),
    ] {
        shard.send(ann, ClientPacket::GumpReply(forged));
    }
    assert_eq!(shard.notes(), ["closed"]);
}

#[test]
fn rights_and_range_are_checked_again_at_the_reply() {
    for change in ["shut", "demote", "burn", "walk away"] {
        let (mut shard, ann, gump) = at_the_desk();
        if change == "walk away" {
            shard.walk(ann, Direction::East, 3)
        } else {
            drop(shard.call(ann, change))
        }
        shard.send(ann, ClientPacket::GumpReply(press(&gump, 7)));
        assert_eq!(shard.notes(), [""; 0], "{change}");
    }
}

#[test]
fn a_dialog_opens_at_a_page_with_arguments_and_outlasts_a_reload() {
    let (mut shard, ann, _) = at_the_desk();
    shard.call(ann, "second_page");
    let gump = gump(&mut shard, ann);
    assert!(
        gump.layout.starts_with("{ page 2 }{ button 0 0 1 2 1 0 7 }{ button 0 0 1 2 0 1 8 }{ page 1 }"),
        "{gump:?}"
    );
    assert_eq!(gump.lines, ["draft"]);
    shard.game.reload(compile(&FORM.replace("closed", "shut anew"))).unwrap();
    shard.send(ann, ClientPacket::GumpReply(press(&gump, 0)));
    assert_eq!(shard.notes(), ["shut anew"]);
}

#[test]
fn every_control_has_its_command() {
    let controls = [
        ("nomove; noclose(); nodispose()", "nomove }{ noclose }{ nodispose"),
        ("mastergump(1); group(2); endgroup()", "mastergump 1 }{ group 2 }{ endgroup"),
        ("resizepic(1, 2, 3, 4, 5)", "resizepic 1 2 3 4 5"),
        ("checkertrans(1, 2, 3, 4)", "checkertrans 1 2 3 4"),
        ("gumppic(1, 2, 3, 4)", "gumppic 1 2 3 hue=4"),
        ("gumppictiled(1, 2, 3, 4, 5)", "gumppictiled 1 2 3 4 5"),
        ("picinpic(1, 2, 3, 4, 5, 6, 7)", "picinpic 1 2 3 4 5 6 7"),
        ("tilepic(1, 2, 3); tilepichue(1, 2, 3, 4)", "tilepic 1 2 3 }{ tilepichue 1 2 3 4"),
        ("text(1, 2, 3, account); croppedtext(1, 2, 3, 4, 5, 6)", "text 1 2 3 0 }{ croppedtext 1 2 3 4 5 1"),
        (r#"htmlgump(1, 2, 3, 4, "c", 1, 0)"#, "htmlgump 1 2 3 4 2 1 0"),
        (r#"textentrylimited(1, 2, 3, 4, 5, 6, "d", 7)"#, "textentrylimited 1 2 3 4 5 6 3 7"),
        ("xmfhtmlgump(1, 2, 3, 4, 5, 0, 1)", "xmfhtmlgump 1 2 3 4 5 0 1"),
        ("xmfhtmlgumpcolor(1, 2, 3, 4, 5, 0, 1, 6)", "xmfhtmlgumpcolor 1 2 3 4 5 0 1 6"),
        ("xmfhtmltok(1, 2, 3, 4, 0, 1, 5, 6, 7)", "xmfhtmltok 1 2 3 4 0 1 5 6 @7@"),
        ("buttontileart(1, 2, 3, 4, 1, 0, 5, 6, 7, 8, 9)", "buttontileart 1 2 3 4 1 0 5 6 7 8 9"),
        ("checkbox(1, 2, 3, 4, hval(0), 5); radio(1, 2, 3, 4, true, 6)", "checkbox 1 2 3 4 0 5 }{ radio 1 2 3 4 1 6"),
        ("tooltip(1); itemproperty(SELF)", "tooltip 1 }{ itemproperty 1"),
        ("dorigin(10, 20); tilepic(1, 2, 3)", "tilepic 11 22 3"),
    ];
    let body = controls.map(|(code, _)| code).join("; ");
    let mut shard = Sandbox::new(&format!("[DIALOG d_all] {body};\n[FUNCTION show] dialog(d_all);"));
    let ann = shard.join("Ann");
    shard.call(ann, "show");
    let gump = gump(&mut shard, ann);
    assert_eq!(gump.layout.trim_end_matches('\0'), controls.map(|(_, command)| format!("{{ {command} }}")).concat());
    assert_eq!(gump.lines, ["Ann", "6", "c", "d"]);
}

#[test]
fn a_players_text_stays_text() {
    let mut shard = Sandbox::new(
        r#"[EVENTS e] applies = "players"; ON @Speech { dialog(d_echo, 1, ARGS); }
        [DIALOG d_echo] dtext(0, 0, 0, ARGV[0]); dhtmlgump(0, 0, 1, 1, 0, 0, "<b>%s</b>%s", ARGV[0], 1); tooltip(1, ARGV[0]);"#,
    );
    let ann = shard.join("Ann");
    shard.say(ann, "@}{ button <a>%s");
    let gump = gump(&mut shard, ann);
    assert_eq!(gump.lines, ["@}{ button <a>%s", "<b>@}{ button &lt;a&gt;%s</b>1"]);
    assert_eq!(gump.layout.matches('{').count(), 3);
}
