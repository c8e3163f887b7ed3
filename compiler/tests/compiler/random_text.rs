//! Random text gets an answer, and never a crash.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use torus_compiler::{Format, Options, Sources, check, compile, render};

const FRAGMENTS: &str = r#"( ) ( ) [ ] { } { } , ; ; ; . .. : :: ? -> = += - -1 + * < > == && ++ not ! if else elseif while for in
    return break local int vector<int> function inherit page ON @Create ON_BUTTON a b SRC TAG LOCAL max print 1 0b1 2.5 1x
    "s" " \ “ ' é /* */ // allow(a) ENDIF <SRC.NAME> ON=@a"#;

proptest! {
    #![proptest_config(Config { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_text_gives_a_program_or_an_error_that_can_be_drawn(
        header in prop::sample::select(&["[FUNCTION f]\n", "[ITEMDEF i]\n", "[DEFNAME d]\n", "[FUNCTION f(", "["][..]),
        pieces in prop::collection::vec(
            (prop::sample::select(FRAGMENTS.split_whitespace().collect::<Vec<_>>()), "[ \n]?"),
            0..30,
        ),
    ) {
        let mut sources = Sources::new();
        sources.add("soup.tscp", pieces.iter().fold(header.to_owned(), |text, (piece, gap)| text + piece + gap));
        let compilation = compile(&sources, Options::default());
        let has_error = compilation.diagnostics.iter().any(|diagnostic| diagnostic.code().starts_with('E'));
        prop_assert_ne!(compilation.program.is_some(), has_error);
        prop_assert_eq!(&check(&sources), &compilation.diagnostics);
        for format in [Format::Human, Format::Json] {
            render(&compilation.diagnostics, &sources, format, &mut Vec::new()).unwrap();
        }
    }
}
