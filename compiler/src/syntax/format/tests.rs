use super::format_script;

fn format(script: &str) -> String {
    let formatted = format_script(script.as_bytes(), None).unwrap_or_else(|| panic!("refused:\n{script}"));
    String::from_utf8(formatted).unwrap()
}

#[track_caller]
fn check(script: &str, expected: &str) {
    let expected = expected.strip_prefix('\n').unwrap_or(expected);
    let formatted = format(script);
    assert!(formatted == expected, "expected:\n{expected}\nbut got:\n{formatted}");
    assert_eq!(format(expected), expected, "a second pass changes it");
}

/// For the body of a function.
#[track_caller]
fn check_body(body: &str, expected: &str) {
    check(&format!("[FUNCTION f]\n{body}"), &format!("[FUNCTION f]\n{}\n", expected.trim_matches('\n')));
}

#[test]
fn operators_and_brackets_are_spaced() {
    for (written, expected) in [
        ("x=a+b*-c**2 ;", "x = a + b * -c ** 2;"),
        ("LOCAL . x+=f( 1 ,2 ) [ 0 ] ;", "LOCAL.x += f(1, 2)[0];"),
        ("x = a?b:c?d:e;", "x = a ? b : c ? d : e;"),
        ("x = { \"k\" :a?1:2 ,3 , };", "x = {\"k\": a ? 1 : 2, 3,};"),
        ("x = ( [ 1 : 2 ] )+( { 1 , 2 } );", "x = ([1: 2]) + ({1, 2});"),
        ("x = v[ 1 .. < 2 ]..v[ < 1 ]..v[ .. ];", "x = v[1..<2] .. v[<1] .. v[..];"),
        ("x = ! a&&not(b)||~ c;", "x = !a && not (b) || ~c;"),
        ("x = - - a - -- b+c ++;", "x = - -a - --b + c++;"),
        ("x = ( int )y+( { vector < int > } )z;", "x = (int) y + ({vector<int>}) z;"),
        ("vector < string >  names,more={};", "vector<string> names, more = {};"),
        ("x = - 9223372036854775808;", "x = -9223372036854775808;"),
        ("a -> b( :: c( ) , d :: e( ), \"e_*\" :: g() );", "a->b(::c(), d::e(), \"e_*\"::g());"),
        ("RETURN(0X1f),010,TRUE;", "RETURN (0X1f), 010, TRUE;"),
        ("x = abs   -1+max{1,2};", "x = abs -1 + max {1, 2};"),
        ("for( ; ; ){}", "for (;;) {}"),
        ("for(local i=0;i<9;i++){break;}", "for (local i = 0; i < 9; i++) { break; }"),
    ] {
        check_body(written, expected);
    }
}

#[test]
fn blanks_in_dice_keep_their_meaning() {
    for (written, expected) in [
        ("x = { 5   -5 };", "x = {5 -5};"),
        ("x = {5-5};", "x = {5 - 5};"),
        ("x = {5- 5 - 1};", "x = {5 - 5 - 1};"),
        ("x = {a  (b)};", "x = {a (b)};"),
        ("x = {a(b)  2};", "x = {a(b) 2};"),
        ("x = {{1 2}3{4 5}6};", "x = {{1 2} 3 {4 5} 6};"),
        ("x = {a\n++b};", "x = {a\n    ++b};"),
        ("x = {5 -\n5};", "x = {5\n    - 5};"),
    ] {
        check_body(written, expected);
    }
}

#[test]
fn statements_get_a_line_each() {
    check_body(
        "\n\n\ta();b();\n\n\n\nif(a)\n{\n\nb();\n\n}\nelse if (c) {d();}\nELSE\n{\n}\nwhile (a) {b();c();};\nif (a) {\n}",
        "
a();
b();

if (a) {
    b();
} else if (c) {
    d();
} ELSE {
}
while (a) {
    b();
    c();
};
if (a) {}",
    );
}

#[test]
fn blocks_are_set_apart() {
    check(
        "\n\n// Top.\n[ resources ]\n  a b.tscp  // first\n\n\n c.tscp\n[FUNCTION  f ( int a,b ) ] return;\n\
         // Of the book.\n[BOOK b]\n\ntitle=\"t\";page 1=\n{\n\"a\"\n  \"b\" }page 2={\"c\"}\n\n\n\
         [EVENTS e]\ninherit  d;on  @Hit{return 1;}\nfunction g ( a ){}\n[eof]  \n  not  read\n\n",
        &(r#"
// Top.
[resources]
a b.tscp // first

c.tscp

[FUNCTION f(int a, b)]
return;

// Of the book.
[BOOK b]
title = "t";
page 1 = {
    "a"
    "b"
}
page 2 = {"c"}

[EVENTS e]
inherit d;
on @Hit { return 1; }
function g(a) {}

"#
        .to_owned()
            + "[eof]  \n  not  read\n\n"),
    );
    check("", "");
    check(" \n\n// Alone.  ", "// Alone.\n");
}

#[test]
fn comments_stay_where_they_are() {
    check_body(
        "a(/*1*/b/*2*/,c);// x\nlonger();   // y\n\n  /* p\n     q */\nif (a) // why\n{\n// only\n}\n// or\nelse { // so\n\
         x = {1, // one\n2\n// last\n};}",
        "
a(/*1*/ b /*2*/, c); // x
longer();            // y

/* p
     q */
if (a) // why
{
    // only
}
// or
else { // so
    x = {1, // one
        2
        // last
    };
}",
    );
}

#[test]
fn a_step_after_a_comment_stays_with_what_is_before_it() {
    check_body("x // c\n++ ;", "x // c\n    ++;");
    check_body("f(a // c\n-- , v[b // d\n++ ]);", "f(a // c\n    --, v[b // d\n        ++]);");
    check_body("x /* a\nb */ ++ ;", "x /* a\nb */ ++;");
}

#[test]
fn a_line_that_an_allowance_covers_stays_whole() {
    let long = "1 + ".repeat(40);
    let body =
        format!("local a;local b;// allow(unused-local)\n// allow(unused-local)\nlocal c={long}1;local d;\ne();f();");
    let expected = "local a; local b; // allow(unused-local)\n// allow(unused-local)";
    check_body(&body, &format!("{expected}\nlocal c = {long}1; local d;\ne();\nf();"));
    check_body("f(\n1 ); // allow(unused-local)", "f(\n    1); // allow(unused-local)");
}

#[test]
fn an_authors_rows_are_kept() {
    check_body(
        "x = {\n1, 2,\n\n\n3, 4};\nf(a,\nb\n);\ny = a +\nb\n;\nif (a &&\nb) { c(); }\ng(1, {\n\"k\":\n2});",
        r#"
x = {
    1, 2,

    3, 4
};
f(a,
    b);
y = a
    + b;
if (a
        && b) {
    c();
}
g(1, {
    "k":
        2
});"#,
    );
}

#[test]
fn long_lines_are_broken() {
    let [a, b, c] = ["a", "b", "c"].map(|letter| letter.repeat(50));
    for (written, expected) in [
        (format!("if ({a} && {b}) {{ return 100000; }}"), format!("if ({a} && {b}) {{\n    return 100000;\n}}")),
        (format!("if ({a} && {b} || {c}) {{}}"), format!("if (\n    {a} && {b}\n    || {c}\n) {{}}")),
        (format!("x = {a} ? {b} : {c};"), format!("x = {a}\n    ? {b}\n    : {c};")),
        (format!("f({a}, {b}, {c});"), format!("f(\n    {a}, {b},\n    {c}\n);")),
        (format!("f({a}, g({b}), {c});"), format!("f(\n    {a},\n    g({b}),\n    {c}\n);")),
        (format!("f(1, {{{a}: {b}, 2: {c}}});"), format!("f(1, {{\n    {a}: {b},\n    2: {c}\n}});")),
        (format!("x = {{{a} 1 {b} 2 {c} 3}};"), format!("x = {{\n    {a} 1 {b} 2\n    {c} 3\n}};")),
        (format!("t[1 + 2] = \"{a}{b}{c}\"; // {a}"), format!("t[1 + 2] = \"{a}{b}{c}\"; // {a}")),
    ] {
        check_body(&written, &expected);
    }
}

#[test]
fn each_character_and_line_end_keeps_its_bytes() {
    let check = |saved: &[u8], code_page: Option<&str>, expected: &[u8]| {
        let formatted = format_script(saved, code_page.map(|name| name.parse().unwrap())).unwrap();
        assert_eq!(formatted.escape_ascii().to_string(), expected.escape_ascii().to_string());
    };
    check(b"[TEST t]\r\na();b();\nc() ;\rd();\x1A", None, b"[TEST t]\r\na();\r\nb();\nc();\rd();\r\x1A");
    check(b"[TEST t]\na();\r \nb() ;", None, b"[TEST t]\na();\r\rb();\r");
    check(b"\xEF\xBB\xBF[TEST t]\nx=\xC2\xA0\"\xC2\xA0\";\n", None, b"\xEF\xBB\xBF[TEST t]\nx = \"\xC2\xA0\";\n");
    // In code page 866 this comment ends with a letter, and not with a no-break space.
    check(b"[TEST t]\nx=1;// \xA4\xA0 \n", None, b"[TEST t]\nx = 1; // \xA4\xA0\n");
    // Shift JIS has these two ways to write one sign, and a character whose second byte is a backslash.
    let signs = b"\"\x81\xE6\x87\x9A\x95\x5C\";\n";
    check(&[b"[TEST t]\nx=", &signs[..]].concat(), Some("shift_jis"), &[b"[TEST t]\nx = ", &signs[..]].concat());
}

#[test]
fn a_script_with_a_syntax_error_is_refused() {
    for script in ["[FUNCTION f]\nx = ;", "[FUNCTION f]\nx = 1\ny = 2;", "x = 1;", "[FUNCTION f]\n/* open", "\0x\0\0y"]
    {
        assert_eq!(format_script(script.as_bytes(), None), None, "{script}");
    }
}
