//! The trees that valid text gives. Mistakes are tested through `torusc`, where their messages show.

mod show;

use super::ast::{Block, Body, StmtKind};
use crate::source::Sources;

fn blocks(script: &str) -> Vec<Block> {
    let mut sources = Sources::new();
    sources.add("test.tscp", script);
    let parsed = super::parse(&sources);
    assert_eq!(parsed.diagnostics, [], "in {script}");
    parsed.blocks
}

/// Each line of a table is some text and, after `=>`, its tree.
fn check(table: &str, tree: impl Fn(&str) -> String) {
    for (text, expected) in table.trim().lines().map(|line| line.split_once("=>").unwrap()) {
        assert_eq!(tree(text.trim()), expected.trim(), "for {}", text.trim());
    }
}

fn check_expressions(table: &str) {
    check(table, |text| {
        let Body::Code(code) = blocks(&format!("[FUNCTION f]\nreturn {text};")).remove(0).body else { panic!() };
        let StmtKind::Return(values) = &code.statements[0].kind else { panic!() };
        show::expr(&values[0])
    });
}

fn check_statements(table: &str) {
    check(table, |text| {
        let Body::Code(code) = blocks(&format!("[FUNCTION f]\n{text}")).remove(0).body else { panic!() };
        show::statements(&code.statements)
    });
}

#[test]
fn literals() {
    check_expressions(
        r#"
        {255, 0xff, 0XFF, 0ff, 010, 0, 0b00000101, 0bad} => {255, 255, 255, 255, 16, 0, 5, 2989}
        {0ffffffffffffffff, -9223372036854775808}        => {-1, -9223372036854775808}
        {0.5, 12.0, 1e3, 2.5e-1, 0.1E+1}                 => {0.5, 12.0, 1000.0, 0.25, 1.0}
        02e-1                                            => (46 - 1)
        1..2                                             => (1 .. 2)
        "a\"\\\n\u{f1} // /*"                            => "a\"\\\nñ // /*"
        {TRUE, False, null, Größe}                       => {true, false, null, größe}
        "#,
    );
}

#[test]
fn precedence() {
    check_expressions(
        "
        a || b xor c && not d | e ^ f & g == h < i => (a Or (b Xor (c And (Not (d | (e ^ (f & (g == (h < i)))))))))
        a < b .. c << d + e * -f ** g.h            => (a < (b .. (c << (d + (e * (Negate (f ** g.h)))))))
        -a * b + c >>> d .. e >= f !== g           => (((((((Negate a) * b) + c) >>> d) .. e) >= f) !== g)
        a - b - c ** d ** -e                       => ((a - b) - (c ** (d ** (Negate e))))
        not a and !b or ~c                         => (((Not a) And (Not b)) Or (Complement c))
        a = b += c ? d : e ? f : g                 => (a = (b += (c ? d : (e ? f : g))))
        a &&= b ||= c >>>= 1                       => (a &&= (b ||= (c >>>= 1)))
        -a++ + --b                                 => ((Negate (a++)) + (--b))
        (a, b) * (c)                               => (group<a, b> * group<c>)
        ",
    );
}

#[test]
fn braces_are_collections_or_dice() {
    check_expressions(
        r#"
        {{}, {5}, {1, 2,}, ({ 1, 2 })}  => {{}, {5}, {1, 2}, {1, 2}}
        {{1 - 2}, {1-2}, {a -1, 2}}     => {{(1 - 2)}, {(1 - 2)}, {(a - 1), 2}}
        {-10 -6}                        => roll<(Negate 10), (Negate 6)>
        {a 1 {2 3} 4}                   => pick<a: 1, roll<2, 3>: 4>
        {a (b -1)}                      => roll<a, group<(b - 1)>>
        {f(1, 2) v[i -1] + 1}           => roll<f(1, 2), (v[(i - 1)] + 1)>
        {c ? 1 : 2 9}                   => roll<(c ? 1 : 2), 9>
        {"k": a -1}                     => {"k": (a - 1)}
        {int dex}                       => roll<int, dex>
        {(["k": 1, 2]), ([])}           => {(["k": 1, 2]), ([])}
        "#,
    );
}

#[test]
fn library_functions_need_no_brackets() {
    check_expressions(
        r#"
        lengthOf v - 1       => (lengthof(v) - 1)
        floor sqrt v[1] ** 2 => (floor(sqrt(v[1])) ** 2)
        max {1, 2} * 3       => (max({1, 2}) * 3)
        sign -5 + abs - 5    => ((sign((Negate 5)) + abs) - 5)
        abs (int) "1"        => abs(("1" to int))
        {sqrt 4}             => {sqrt(4)}
        {sqrt (4)}           => {sqrt(4)}
        {1 lengthOf v}       => roll<1, lengthof(v)>
        {p.max 5}            => roll<p.max, 5>
        "#,
    );
}

#[test]
fn a_local_may_have_the_name_of_a_function() {
    check_statements(
        "
        local min = 1, max; f({min max}, max -1); => local min = 1, max; f(roll<min, max>, (max - 1));
        for (max in v) { f({max 9}); }            => for max in v {f(roll<max, 9>);}
        local max = max {1, 2};                   => local max = max({1, 2});
        ",
    );
    let function = show::block(&blocks("[FUNCTION roll(min, int max)]\nreturn {min max};")[0]);
    assert_eq!(function, "[FUNCTION roll] (min, int max) {return roll<min, max>;}");
}

#[test]
fn a_type_in_brackets_is_a_cast_only_before_a_value() {
    check_expressions(
        r#"
        (int) 1.5 ** 2 + (Float) (string) x => (((1.5 ** 2) to int) + ((x to string) to float))
        {(int) -1, (int)-1, (int) - 1}      => {((Negate 1) to int), ((Negate 1) to int), (group<int> - 1)}
        f(int) + (int) * ({int})            => (f(int) + (group<int> * {int}))
        ({vector<string>}) {} + ({mixed})x  => (({} is vector<string>) + (x is mixed))
        "#,
    );
}

#[test]
fn members_and_indexes() {
    check_expressions(
        r#"
        {v[<1], v[1..<2], v[..a + 1], v[<3..]} => {v[<1], v[1 to <2], v[ to (a + 1)], v[<3 to ]}
        t[(a .. b)][a < b]                     => t[group<(a .. b)>][(a < b)]
        (["a" .. "b": 1])                      => ([("a" .. "b"): 1])
        SRC.TAG.for.f(1)->g()                  => src.tag.for.f(1)->g()
        c ? ::f(1) : base::f() + "E_*"::f()    => (c ? ::f(1) : (base::f() + e_*::f()))
        "#,
    );
}

#[test]
fn statements() {
    check_statements(
        "
        if (a) {} elif (b) {} else if (c) {} ELSE { f(); }; => if a {} elseif b {} elseif c {} else {f();}
        if (int) { int = 1; int int; }                      => if int {(int = 1); int int;}
        local a = 1, b; LOCAL.a++; vector<int> v = {};      => local a = 1, b; (local.a++); vector<int> v = {};
        for (;;) { break; } while (a) { continue; }         => for ; ;  {break;} while a {continue;}
        for (int i = 0, j; i < 9; i++, j--) {}              => for int i = 0, j; (i < 9); group<(i++), (j--)> {}
        for (i, j = 0;;) {}                                 => for group<i, (j = 0)>; ;  {}
        for (string k, v in {1, 2}) { { return k, v -1; } } => for string k, v in {1, 2} {{return k, (v - 1);}}
        {} {1, 2}[0].f(); {1 2} + 3;                        => {} {1, 2}[0].f(); (roll<1, 2> + 3);
        function f = g; return;                             => function f = g; return ;
        ",
    );
}

#[test]
fn every_kind_of_block() {
    let script = r#"
        [RESOURCES]
        a/b.tscp // first
        [ defname  Prices ] a = 1; b[2] = {1 2};
        [ITEMDEF i_a]
        inherit i_b; inherit "I_C";
        events = e_a, e_b;
        ON @DClick { page(1); }
        function greet(int a,
                       b) { }
        [BUTTONEVENTS d]
        ON_BUTTON(1) {} on_buttons(2, 3) {}
        [BOOK b]
        page 1 = { "a" "b" }
        page 2 = { "c", };
        [TEST "Any Words"]
        [EOF]
        "not read
    "#;
    let expected = [
        "[RESOURCES] ",
        "[DEFNAME prices] a = 1; b[2] = roll<1, 2>;",
        "[ITEMDEF i_a] inherit i_b; inherit i_c; events = {e_a, e_b}; @dclick() {page(1);} greet(int a, b) {}",
        "[BUTTONEVENTS d] buttons 1..() {} buttons 2..3() {}",
        r#"[BOOK b] page 1 ["a", "b"] page 2 ["c"]"#,
        "[TEST any words] () {}",
    ];
    assert_eq!(blocks(script).iter().map(show::block).collect::<Vec<_>>(), expected);
}

#[test]
fn blocks_keep_their_order_across_threads() {
    let script: String = (0..5000).map(|n| format!("[FUNCTION f{n}]\nreturn {n} + lengthOf ARGS;\n")).collect();
    let names = blocks(&script).into_iter().map(|block| block.name.unwrap().key.to_string());
    assert!(names.eq((0..5000).map(|n| format!("f{n}"))));
}
