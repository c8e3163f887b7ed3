//! From the seed to the character list.

use std::net::{Ipv4Addr, SocketAddr};

use torus_client::{Client, Connection, Dialect, Error, Event, Result};
use torus_protocol::client::Credentials;
use torus_protocol::{ClientPacket, ClientVersion};

use crate::harness::{ECHO, PASSWORD, Shard, assert_contains, assert_served, refusal};

fn credentials(account: &str, password: &str) -> Credentials {
    Credentials { account: account.into(), password: password.into() }
}

fn connect(shard: &Shard) -> Connection {
    Connection::for_login(shard.address(), Dialect::default()).unwrap()
}

fn key_for(shard: &Shard, account: &str) -> u32 {
    connect(shard).get_relay(&credentials(account, PASSWORD)).unwrap().1
}

fn use_key(shard: &Shard, key: u32, account: &str, password: &str) -> Result<Client> {
    Client::with_key(
        Connection::for_game(shard.address(), Dialect::default(), key)?,
        key,
        credentials(account, password),
    )
}

#[test]
fn the_list_and_the_relay_name_the_shard() {
    let shard = Shard::start_with("name = 'Avalon'", ECHO);
    let mut connection = connect(&shard);
    connection.send(&ClientPacket::AccountLogin(credentials("ann", PASSWORD))).unwrap();
    assert_eq!(connection.receive().unwrap(), Event::Shards(vec![("Avalon".into(), Ipv4Addr::LOCALHOST)]));
    connection.send_bytes([vec![0xD9], vec![0; 267]].concat()).unwrap();
    connection.send(&ClientPacket::Ping(7)).unwrap();
    assert_eq!(connection.receive().unwrap(), Event::Pong(7));
    connection.send(&ClientPacket::SelectShard { index: 0 }).unwrap();
    assert!(
        matches!(connection.receive(), Ok(Event::Relay { address, .. }) if shard.address() == SocketAddr::V4(address))
    );
}

#[test]
fn the_relay_gives_the_public_address() {
    let shard = Shard::start_with("public_address = '127.0.0.9:2600'", ECHO);
    let (address, _) = connect(&shard).get_relay(&credentials("ann", PASSWORD)).unwrap();
    assert_eq!(address.to_string(), "127.0.0.9:2600");
}

#[test]
fn a_name_ignores_case_and_a_password_does_not() {
    let shard = Shard::start(ECHO);
    drop(shard.player("Ann"));
    assert_eq!(shard.log_in("aNN", PASSWORD).unwrap().characters[0], "Ann");
    assert_eq!(refusal(shard.log_in("Ann", "SECRET")), 3);
    shard.log_in("Émile", PASSWORD).unwrap();
    assert_eq!(refusal(shard.log_in("éMILE", "another")), 3);
}

#[test]
fn no_account_is_made_from_nonsense() {
    let mut shard = Shard::start(ECHO);
    for (account, password) in [("", PASSWORD), ("ann", ""), ("a\nb\x1b", PASSWORD)] {
        assert_eq!(refusal(shard.log_in(account, password)), 0);
    }
    assert_contains(&shard.wait_for_log("printable"), r#"the login of "a\nb\u{1b}" is refused"#);
    assert_eq!(shard.torusd("account list .").unwrap().lines().count(), 1);
}

#[test]
fn of_two_first_logins_with_one_name_one_wins() {
    let shard = Shard::start(ECHO);
    let mut rivals = ["one", "two"].map(|password| {
        let mut connection = connect(&shard);
        connection.send(&ClientPacket::AccountLogin(credentials("ann", password))).unwrap();
        connection
    });
    let answers = rivals.each_mut().map(|connection| connection.receive().unwrap());
    assert!(matches!(answers, [Event::Shards(_), Event::Refused(3)] | [Event::Refused(3), Event::Shards(_)]));
}

#[test]
fn a_key_is_good_once_and_only_for_its_own_login() {
    let shard = Shard::start(ECHO);
    let key = key_for(&shard, "bob");
    assert_eq!(refusal(use_key(&shard, key ^ 1, "bob", PASSWORD)), 0);
    use_key(&shard, key, "BOB", PASSWORD).unwrap();
    assert_eq!(refusal(use_key(&shard, key, "bob", PASSWORD)), 0);
    assert_eq!(refusal(use_key(&shard, key_for(&shard, "ann"), "bob", PASSWORD)), 0);
    assert_eq!(refusal(use_key(&shard, key_for(&shard, "ann"), "ann", "guess")), 0);
}

#[test]
fn a_key_is_void_after_a_ban_or_a_new_password() {
    let shard = Shard::start(ECHO);
    let (anns, bobs) = (key_for(&shard, "ann"), key_for(&shard, "bob"));
    shard.torusd("account ban . ann").unwrap();
    shard.torusd("account passwd . bob other").unwrap();
    assert_eq!(refusal(use_key(&shard, anns, "ann", PASSWORD)), 2);
    assert_eq!(refusal(use_key(&shard, bobs, "bob", PASSWORD)), 3);
}

#[test]
fn a_client_may_stay_on_its_first_socket() {
    let shard = Shard::start(ECHO);
    for encrypted in [false, true] {
        let mut connection =
            Connection::for_login(shard.address(), Dialect { encrypted, ..Dialect::default() }).unwrap();
        let (_, key) = connection.get_relay(&credentials("ann", PASSWORD)).unwrap();
        connection.stay_for_game(key);
        let mut client = Client::with_key(connection, key, credentials("ann", PASSWORD)).unwrap();
        client.play("Ann").unwrap();
        assert_served(&mut client);
    }
}

#[test]
fn a_second_login_takes_over() {
    let shard = Shard::start(ECHO);
    let mut first = shard.player("Ann");
    let mut second = shard.player("Ann");
    first.wait_for_close().unwrap();
    assert_eq!(second.view.player, first.view.player);
    assert_served(&mut second);
}

#[test]
fn a_packet_out_of_turn_closes_the_connection() {
    let shard = Shard::start(ECHO);
    let login = ClientPacket::AccountLogin(credentials("ann", PASSWORD));
    let choice = ClientPacket::SelectShard { index: 0 };
    for packets in [[&login, &login], [&login, &ClientPacket::PlayCharacter { slot: 0 }]] {
        let mut connection = connect(&shard);
        packets.iter().for_each(|packet| connection.send(packet).unwrap());
        assert!(matches!(connection.receive(), Ok(Event::Shards(_))));
        assert!(matches!(connection.receive(), Err(Error::Closed)));
    }
    for packet in [login, choice] {
        let mut client = shard.player("Ann");
        client.send(packet).unwrap();
        client.wait_for_close().unwrap();
    }
}

#[test]
fn a_client_from_before_five_is_told_so_in_the_log() {
    let mut shard = Shard::start(ECHO);
    let old = Dialect { version: ClientVersion::new(4, 0, 11, 0), ..Dialect::default() };
    let mut client = Client::log_in(shard.address(), old, "ann", PASSWORD).unwrap();
    assert!(client.play("Ann").is_err());
    shard.wait_for_log("4.0.11.0, is before 5.0");
}
