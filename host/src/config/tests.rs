use torus_terrain::Point;

use super::*;

fn mistakes(text: &str) -> Vec<String> {
    let mistakes = Config::parse(text).err().unwrap_or_default();
    mistakes.into_iter().map(|(line, mistake)| format!("{line}: {mistake}")).collect()
}

#[test]
fn the_template_shows_every_key_with_its_default() {
    let settings = TEMPLATE.lines().filter_map(|line| line.strip_prefix("# ")).filter(|line| line.contains(" = "));
    let settings: Vec<_> = settings.collect();
    let shown: Vec<_> = settings.iter().filter_map(|line| line.split(' ').next()).collect();
    assert_eq!(shown, KEYS.iter().map(|(key, _)| *key).collect::<Vec<_>>());

    let mut config = Config::parse(&settings.join("\n")).unwrap();
    assert_eq!(config.status, StatusListen::At(USUAL_STATUS));
    // These are shown with examples.
    (config.network.public_address, config.network.lan_addresses, config.network.other_shards) = Default::default();
    let with_defaults = |Config { game, network, backups, log_level, log_format, console, live_reload, .. }| {
        let scripts = (game.scripts.jit, game.scripts.limits, game.quotas, game.errors_logged);
        (game.name, game.start, game.decay, scripts, network, backups, log_level, log_format, console, live_reload)
    };
    assert_eq!(with_defaults(config), with_defaults(Config::default()));
}

#[test]
fn values_are_read() {
    let text = "start = [1_000, 0x10, -5]\npublic_address = '192.0.2.1'\nfacet_sizes = { 6 = [64, 32] }\njit = 'OFF'";
    let config = Config::parse(text).unwrap();
    assert_eq!(config.game.start, Point::new(1000, 16, -5, 0));
    assert_eq!(config.network.public_address, Some(Endpoint { host: "192.0.2.1".into(), port: None }));
    assert_eq!(config.facet_sizes, [(6, Size::new(64, 32))]);
    assert_eq!(config.game.scripts.jit, JitMode::Off);
}

#[test]
fn every_mistake_is_named_with_its_key_and_line() {
    let text =
        "max_connections = 0\n\nlissten = 1\nlive_reload = 'yes'\nclient_files = \"C:\\temp\"\n[network]\nport = 1";
    assert_eq!(
        mistakes(text),
        [
            "1: `max_connections` must be a whole number from 1 to 1000000",
            "3: there is no setting `lissten`; did you mean `listen`?",
            "4: `live_reload` must be true or false, without quotes",
            "5: `client_files` must be the path of a folder, in single quotes if it has backslashes",
            "6: there is no setting `network`; this file has no sections",
        ]
    );
}

#[test]
fn broken_syntax_is_named_with_advice() {
    for (text, start, end) in [
        ("\nclient_files = \"C:\\Games\"", "2: `client_files`: ", "in single quotes"),
        ("name = “Avalon”", "1: `name`: ", "not curly ones"),
        ("name\u{A0}= 'Avalon'", "1: `name`: ", "from a web page may"),
        ("jit = 'off'\njit = 'auto'", "2: `jit`: ", "duplicate key"),
    ] {
        let found = mistakes(text).concat();
        assert!(found.starts_with(start) && found.ends_with(end), "{found}");
    }
}

#[test]
fn files_from_windows_editors_are_read() {
    let text = "name = \"Café\"\r\n";
    let utf16: Vec<u8> = format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [format!("\u{FEFF}{text}").as_bytes(), &utf16, b"name = \"Caf\xE9\"\r\n", b"#\rname = 'Caf\xE9'"] {
        assert_eq!(Config::parse(&decode(bytes)).unwrap().game.name, "Café");
    }
}

#[test]
fn shards_may_be_listed_in_either_form() {
    let other = Endpoint { host: "test.example.org".into(), port: Some(2594) };
    for text in [
        "other_shards = [{ name = 'Test', address = 'test.example.org:2594' }]",
        "[[other_shards]]\nname = 'Test'\naddress = 'test.example.org:2594'",
    ] {
        assert_eq!(Config::parse(text).unwrap().network.other_shards, [("Test".into(), other.clone())]);
    }
}

#[test]
fn what_only_looks_like_an_address_is_refused() {
    for text in [
        "public_address = '203.0.113'",
        "public_address = '203.0.113.256'",
        "public_address = 'shard.example.org:70000'",
        "public_address = 'http://shard.example.org'",
        "trusted_addresses = ['10.0.0.0/33']",
        "trusted_addresses = '10.0.0.1'",
        "other_shards = [{ name = 'Test', adress = '203.0.113.7' }]",
        "status_listen = 9593",
    ] {
        let key = text.split(' ').next().unwrap();
        assert!(mistakes(text).concat().starts_with(&format!("1: `{key}` must be ")), "{text}");
    }
}

#[test]
fn subnets_hold_what_their_prefixes_say() {
    let config = Config::parse("trusted_addresses = ['10.1.2.3/23', '192.0.2.1', '2001:db8::/32']").unwrap();
    let holds = |address: &str| config.network.strangers.trusted.contains(address.parse().unwrap());
    assert_eq!(["10.1.2.0", "10.1.3.255", "192.0.2.1", "2001:db8:1::1"].map(holds), [true; 4]);
    assert_eq!(["10.1.4.0", "192.0.2.2", "2001:db9::", "127.0.0.1"].map(holds), [false; 4]);
    let all = Config::parse("lan_addresses = ['0.0.0.0/0']").unwrap().network.lan_addresses;
    assert!(all.contains([198, 51, 100, 1].into()) && !all.contains("::1".parse().unwrap()));
}
