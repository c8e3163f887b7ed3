use torus_protocol::client::GumpReply;
use torus_protocol::gump::*;
use torus_protocol::server::ClilocArgument;
use torus_protocol::{Cliloc, Graphic, Hue, Serial};

use super::*;

const AT: Spot = Spot { x: 1, y: -2 };
const AREA: Area = Area { x: 1, y: 2, width: 3, height: 4 };
const BUTTON: Button = Button { at: AT, up: Graphic(5), down: Graphic(6), replies: true, page: 0, id: 7 };
const SWITCH: Switch = Switch { at: AT, off: Graphic(5), on: Graphic(6), ticked: true, id: 8 };
const ENTRY: Control = Control::TextEntry { area: AREA, hue: Hue(5), id: 9, text: "", limit: Some(4) };

fn build(controls: &[Control]) -> Result<(torus_client::Gump, Inputs), GumpTooLarge> {
    let mut builder = GumpBuilder::default();
    controls.iter().try_for_each(|&control| builder.add(control))?;
    let (gump, inputs) = builder.finish(Serial(1), 2, AT)?;
    let [Event::Gump(gump)] = &seen(&gump, ClientVersion::OLDEST)[..] else { panic!("not one gump") };
    Ok((gump.clone(), inputs))
}

#[test]
fn each_control_has_its_command() {
    let (graphic, hue, cliloc) = (Graphic(5), Hue(6), Cliloc(500_000));
    let pane = Pane { area: AREA, background: true, scrollbar: false };
    let arguments = &[ClilocArgument::Text("a".into()), ClilocArgument::Cliloc(cliloc)];
    for (control, command) in [
        (Control::Page(1), "page 1"),
        (Control::NoClose, "noclose"),
        (Control::Background { area: AREA, graphic }, "resizepic 1 2 5 3 4"),
        (Control::Translucent(AREA), "checkertrans 1 2 3 4"),
        (Control::Picture { at: AT, graphic, hue }, "gumppic 1 -2 5 hue=6"),
        (Control::TiledPicture { area: AREA, graphic }, "gumppictiled 1 2 3 4 5"),
        (Control::CroppedPicture { area: AREA, graphic, from: Spot { x: 8, y: 9 } }, "picinpic 1 2 5 8 9 3 4"),
        (Control::Item { at: AT, graphic, hue }, "tilepichue 1 -2 5 6"),
        (Control::Text { at: AT, hue, text: "a" }, "text 1 -2 6 0"),
        (Control::CroppedText { area: AREA, hue, text: "a" }, "croppedtext 1 2 3 4 6 0"),
        (Control::Html { pane, html: "a" }, "htmlgump 1 2 3 4 0 1 0"),
        (Control::Localized { pane, cliloc, colour: None, arguments: &[] }, "xmfhtmlgump 1 2 3 4 500000 1 0"),
        (
            Control::Localized { pane, cliloc, colour: Some(7), arguments },
            "xmfhtmltok 1 2 3 4 1 0 7 500000 @a\t#500000@",
        ),
        (Control::Button(BUTTON), "button 1 -2 5 6 1 0 7"),
        (Control::Checkbox(SWITCH), "checkbox 1 -2 5 6 1 8"),
        (Control::Radio(SWITCH), "radio 1 -2 5 6 1 8"),
        (ENTRY, "textentrylimited 1 2 3 4 5 9 0 4"),
        (Control::ItemTooltip(Serial(0x4000_0000)), "itemproperty 1073741824"),
    ] {
        assert_eq!(build(&[control]).unwrap().0.layout, format!("{{ {command} }}"));
    }
}

#[test]
fn a_players_text_cannot_become_a_command() {
    let text = "@ }{ button 0 0 1 1 1 0 666 }\n<b>🐉";
    let tooltip = Control::Tooltip { cliloc: Cliloc(1), arguments: &[ClilocArgument::Text(text.into())] };
    let (gump, _) = build(&[Control::Text { at: AT, hue: Hue(0), text }, tooltip]).unwrap();
    assert_eq!(gump.layout, "{ text 1 -2 0 0 }{ tooltip 1 @     button 0 0 1 1 1 0 666   &lt;b&gt;?@ }");
    assert_eq!(gump.lines, [text]);
}

#[test]
fn a_reply_must_fit_the_controls() {
    let turns_page = Button { replies: false, id: 70, ..BUTTON };
    let (_, inputs) =
        build(&[Control::Button(BUTTON), Control::Button(turns_page), Control::Checkbox(SWITCH), ENTRY]).unwrap();
    let allows = |button, ticked: &[u32], texts: &[(u16, &str)]| {
        let texts = texts.iter().map(|&(id, text)| (id, text.into())).collect();
        inputs.allow(&GumpReply { button, ticked: ticked.into(), texts, ..GumpReply::default() })
    };
    assert!(allows(7, &[8], &[(9, "four")]) && allows(0, &[], &[]));
    assert!(!allows(70, &[], &[]));
    assert!(!allows(7, &[9], &[]) && !allows(7, &[8, 8], &[]));
    assert!(!allows(7, &[], &[(9, "fives")]) && !allows(7, &[], &[(8, "")]) && !allows(7, &[], &[(9, ""), (9, "")]));
}

#[test]
fn a_gump_beyond_one_packet_is_an_error() {
    let scattered =
        |n: i32| Control::Translucent(Area { x: n.wrapping_mul(0x5851_F42D), y: n.wrapping_pow(3), ..AREA });
    assert!(build(&Vec::from_iter((0..1000).map(scattered))).is_ok());
    assert_eq!(build(&Vec::from_iter((0..10_000).map(scattered))).err(), Some(GumpTooLarge));
}
