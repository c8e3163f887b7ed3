//! Relays to a public address, and to other shards.

use std::net::SocketAddrV4;

use torus_client::{Client, Connection, Dialect, Event};
use torus_protocol::client::Credentials;
use torus_protocol::{ClientPacket, ClientVersion};

use crate::harness::{ECHO, PASSWORD, Shard, assert_served, refusal};

fn ann(password: &str) -> Credentials {
    Credentials { account: "Ann".into(), password: password.into() }
}

/// The names that are offered, and the relay to the one at `index`.
fn choose(shard: &Shard, dialect: Dialect, index: u16) -> (Vec<String>, SocketAddrV4, u32) {
    let mut connection = Connection::for_login(shard.address(), dialect).unwrap();
    connection.send(&ClientPacket::AccountLogin(ann(PASSWORD))).unwrap();
    let Ok(Event::Shards(shards)) = connection.receive() else { panic!("no list") };
    connection.send(&ClientPacket::SelectShard { index }).unwrap();
    let Ok(Event::Relay { address, key }) = connection.receive() else { panic!("no relay") };
    (shards.into_iter().map(|(name, _)| name).collect(), address, key)
}

fn follow(address: SocketAddrV4, dialect: Dialect, key: u32, password: &str) -> torus_client::Result<Client> {
    Client::with_key(Connection::for_game(address.into(), dialect, key)?, key, ann(password))
}

fn hub_of(other: &Shard) -> Shard {
    Shard::start_with(&format!("other_shards = [{{ name = 'Test', address = '{}' }}]", other.address()), "")
}

#[test]
fn the_public_address_may_be_a_name_and_is_not_for_the_lan() {
    let relay = |config| {
        let shard = Shard::start_with(config, "");
        choose(&shard, Dialect::default(), 0).1.to_string().replace(&shard.address().port().to_string(), "own")
    };
    assert_eq!(relay("public_address = 'localhost:7'"), "127.0.0.1:7");
    assert_eq!(relay("public_address = '127.0.0.9'\nlan_addresses = ['10.0.0.0/8']"), "127.0.0.9:own");
    assert_eq!(relay("public_address = '127.0.0.9:7'\nlan_addresses = ['127.0.0.0/8']"), "127.0.0.1:own");
}

#[test]
fn every_kind_of_client_plays_on_another_shard_of_the_list() {
    let mut other = Shard::start_with("accept_relays = true", ECHO);
    let hub = hub_of(&other);
    for version in [ClientVersion::new(5, 0, 9, 1), ClientVersion::new(6, 0, 14, 3), ClientVersion::NEWEST] {
        for encrypted in [false, true] {
            let dialect = Dialect { version, encrypted, ..Dialect::default() };
            let (names, address, key) = choose(&hub, dialect, 1);
            assert_eq!(names, ["Torus", "Test"]);
            let mut client = follow(address, dialect, key, PASSWORD).unwrap();
            client.play("Ann").unwrap();
            assert_served(&mut client);
        }
    }
    other.wait_for_log(&format!("with client {}", ClientVersion::NEWEST));
    assert_eq!(choose(&hub, Dialect::default(), 0).1.port(), hub.address().port());
}

#[test]
fn a_relay_from_another_shard_proves_nothing() {
    let dialect = Dialect::default();
    let mut closed = Shard::start("");
    let (_, address, key) = choose(&hub_of(&closed), dialect, 1);
    assert_eq!(refusal(follow(address, dialect, key, PASSWORD)), 0);
    closed.wait_for_log("accept_relays is off");

    let open = Shard::start_with("accept_relays = true\ntrusted_addresses = []\nwrong_passwords_per_address = 1", "");
    open.torusd("account add . Ann another").unwrap();
    let (_, address, key) = choose(&hub_of(&open), dialect, 1);
    assert_eq!([(); 2].map(|()| refusal(follow(address, dialect, key, PASSWORD))), [3, 255]);
}
