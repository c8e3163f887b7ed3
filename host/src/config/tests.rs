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

    let with_defaults = |Config { game, network: net, log_level, live_reload, .. }| {
        let game = (game.name, game.start, game.decay, game.scripts.jit, game.scripts.limits);
        let limits = (net.max_connections, net.login_timeout, net.idle_timeout, net.send_queue_bytes);
        (game, limits, net.listen, net.create_accounts, log_level, live_reload)
    };
    assert_eq!(with_defaults(Config::parse(&settings.join("\n")).unwrap()), with_defaults(Config::default()));
}

#[test]
fn values_are_read() {
    let text = "start = [1_000, 0x10, -5]\npublic_address = '192.0.2.1'\nfacet_sizes = { 6 = [64, 32] }\njit = 'OFF'";
    let config = Config::parse(text).unwrap();
    assert_eq!(config.game.start, Point::new(1000, 16, -5, 0));
    assert_eq!(config.network.public_address, Some((Ipv4Addr::new(192, 0, 2, 1), None)));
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
    for bytes in [format!("\u{FEFF}{text}").as_bytes(), &utf16, b"name = \"Caf\xE9\"\r\n"] {
        assert_eq!(Config::parse(&decode(bytes)).unwrap().game.name, "Café");
    }
}
