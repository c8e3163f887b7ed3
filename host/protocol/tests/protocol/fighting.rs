use torus_protocol::Serial;
use torus_protocol::client::{PartyAction, PartyRequest};
use torus_protocol::server::{DeathScreen, Fall, PartyNews, Swing};

use super::*;

const ANN: Serial = Serial(0x0102_0304);
const BOB: Serial = Serial(5);

#[test]
fn blows_and_deaths_have_their_layouts() {
    let seen = |packet: &dyn ServerPacket| seen(packet, ClientVersion::NEWEST);
    assert_eq!(seen(&Swing { attacker: ANN, defender: BOB }), [Event::Other(hex("2F 00 01020304 00000005"))]);
    assert_eq!(seen(&Fall { mobile: ANN, corpse: BOB }), [Event::Other(hex("AF 01020304 00000005 00000000"))]);
    assert_eq!(seen(&DeathScreen), [Event::Died]);
}

#[test]
fn a_client_reads_the_news_of_its_party() {
    let seen = |news: PartyNews| seen(&news, ClientVersion::NEWEST).remove(0);
    assert_eq!(seen(PartyNews::Members(&[ANN, BOB])), Event::Party(vec![ANN, BOB]));
    assert_eq!(seen(PartyNews::Left { player: BOB }), Event::Party(vec![]));
    assert_eq!(seen(PartyNews::Invitation { leader: ANN }), Event::PartyInvitation(ANN));
    let line = PartyNews::Message { speaker: ANN, text: "één 🐉", is_private: false };
    assert_eq!(seen(line), Event::PartyMessage { speaker: ANN, text: "één 🐉".into() });
}

#[test]
fn party_requests_are_read() {
    use PartyAction::*;
    let cases = [
        ("BF 000A 0006 01 00000000", Invite, Serial::NONE, ""),
        ("BF 000A 0006 02 00000005", Remove, BOB, ""),
        ("BF 000E 0006 03 00000005 0068 0000", TellOne, BOB, "h"),
        ("BF 000A 0006 04 0068 0000", TellAll, Serial::NONE, "h"),
        ("BF 0007 0006 06 00", KeepLoot, Serial::NONE, ""),
        ("BF 0007 0006 06 01", ShareLoot, Serial::NONE, ""),
        ("BF 000A 0006 08 00000005", Accept, BOB, ""),
        ("BF 000A 0006 09 00000005", Decline, BOB, ""),
    ];
    for (bytes, action, other, text) in cases {
        let packet = ClientPacket::Party(PartyRequest { action, other, text: text.into() });
        assert_eq!(encode(&packet, ClientVersion::NEWEST), hex(bytes));
        assert_eq!(received(&hex(bytes), ClientVersion::NEWEST), Ok(vec![packet]));
    }
}
