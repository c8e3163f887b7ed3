//! Random expressions of a given sort.
//!
//! Each is drawn from templates in which `$` and a letter is a hole: `i f b s v w t n a` for an
//! expression of each [`Sort`] in order, the capital for a variable to assign, and `k` for a key.
//! A template that starts with `?` is likely to fail, and so is drawn rarely.

use super::program::{Callee, Generator, Sort};

const SMALL_INTS: &[&str] = &["1", "0", "2", "3", "7", "(-1)", "(-5)", "10", "63", "100", "255", "4096"];
const EDGE_INTS: &[&str] = &[
    "0x7fffffffffffffff",
    "0x8000000000000000",
    "0x7ffffffffffffffe",
    "0x8000000000000001",
    "0x4000000000000000",
    "0x7fffffff",
    "0x80000000",
    "0x100000000",
    "3037000500",
    "32768",
    "(-32769)",
];

#[rustfmt::skip]
const INT: &[&str] = &[
    "$i + $i", "$i - $i", "$i * $i", "$i + 1", "$i - 1", "$i * 3", "$i / 2", "$i / 7", "$i / -3", "$i % 8", "$i % 1000",
    "$i / ($i | 1)", "$i % ($i | 1)", "$i & $i", "$i | $i", "$i ^ $i", "$i & 255", "~$i", "-$i", "$i << ($i & 7)",
    "$i >> ($i & 63)", "$i >>> ($i & 63)", "$i >> 1", "$i >>> 1", "($i % 9) ** ($i & 3)", "abs($i)", "min($i, $i)",
    "max($i, $i)", "clamp($i, -9, 9)", "$b + $i", "$i * $b", "$i + null", "lengthOf($s)", "lengthOf($v)", "lengthOf($w)",
    "totalItemsIn($t)", "floor($f)", "toInt($n)", "round($n)", "sign($n)", "sum($v)", "($v + 1)[0]", "($v + 1)[<1]",
    "$V[at($V, $i)]", "($s + \"ñ\")[0]", "$t[$k] + 0", "indexOf($v, $i)", "compare($s, $s)", "int_or_zero($a)",
    "$I++", "--$I", "$I += $i", "$I ^= $i", "TAG0.unset + $i", "randomInt(9)", "{1 6}", "{-3 3} * {5 1 9 2}",
    "($i & 0xffffffff) / 7", "($i & 0xffffffff) % 1000003", "($i & 0xffffffff) % (($i & 255) + 1)", "($i >>> 1) % 10",
    "($i & 0ffff) * ($i & 0ffff)", "toChars($s + \"a\")[0]", "($s + \"ab\")[<2]", "$S ? $S[at($S, $i)] : 0", "$t[\"v\"][0]",
    "ceiling($f)", "round($f)", "clamp($i, $i & 7, 9)", "$i / 1000", "$i % -7", "$t[\"a\"] + $t[\"b\"] + 0",
    "endOf($v)", "endOf($s)", "endOf($t)", "($i % 1000) ** 2", "($i % 99) ** 3", "?$i ** 2", "?$i ** 4", "?$s[<$i]",
    "sum($V * $V)", "sum($V * ($V % 3))", "min($v)", "$i / 16", "$i % 4096", "$i / 0x4000000000000000", "$t[$b ? \"a\" : $i] + 0", "max($v)", "indexOf($w, $s)", "indexOf($t, $s)", "?sum($v * $v)",
    "?$i / $i", "?$i % $i", "?$i << $i", "?$i ** $i", "?$v[$i]", "?$v[<$i]", "?$s[$i]", "?toInt($s)", "?max($v)",
    "?({int}) VAR.x",
];
#[rustfmt::skip]
const FLOAT: &[&str] = &[
    "$f + $f", "$f - $n", "$f * $f", "$i * $f", "$i + $f", "$f / 4", "$n / (abs($f) + 0.5)", "$f % 2.5", "-$f",
    "toFloat($n)", "sqrt(abs($n))", "min($f, $f)", "max($f, $i)", "abs($f)", "$f ** 2", "$F += $n", "$F++",
    "$t[\"f\"] + 0.5", "sin($n)", "cos($f)", "exp(min($n, 9))", "clamp($f, -1, 2.5)",
    "tan($n)", "atan($n, $n)", "logarithm(abs($n) + 1)", "pi() * $n", "$f ** 2.0", "(abs($n) + 0.5) ** ($i & 3)", "2 ** min($f, 9)", "$f / 0.125", "$f / -2", "?logarithm($n)",
    "?$f / $n", "?sqrt($n)", "?$f ** $f", "?$f * 2.0 ** 1000 * 2.0 ** 1000",
];
#[rustfmt::skip]
const BOOL: &[&str] = &[
    "$i < $i", "$i <= $i", "$i > $i", "$i >= $i", "$i == $i", "$i != $i", "$i > 0", "$i <= 0x7fffffffffffffff",
    "$i >= 0x8000000000000000", "7 < $i", "$s == \"A B\"", "$s == \"Fourteen BYTES\"", "$t[$k] == $i", "$t[$k] > 1",
    "$i == 0", "$i % 2 == 0", "$f < $f",
    "$f >= $n", "$n == $n", "$n <= $i", "$s == $s", "$s === $s", "$s != $i", "$i == $s", "$s < $s", "$v == $v", "$v > $i",
    "$w == $s", "$w != $w", "$t == $t", "$a === $a", "$a !== $i", "$a == null", "$t[$k] != null", "!$a", "!$i", "not $b",
    "$b && $b", "$b || $b", "$a && $a", "$i || $s", "$b xor $a", "$b == $b", "equals($a, $a)", "contains($v, $i)",
    "typeOf($a) == \"int\"", "toBool($a)", "hasKey($t, $k)", "hasKey($T, $i)", "hasKey($v, $i)",
    "isInt($a)", "isNumber($a)", "isNumber($b ? $s : $n)", "contains($w, $s)", "contains($t, $a)", "contains({}, $s)", "$v != $i", "$v <= $i",
    "?hasKey($t, $t[$k])", "hasKey($T, \"a\") && $T[\"a\"] == $a",
];
#[rustfmt::skip]
const TEXT: &[&str] = &[
    "$s + $s", "$s + $i", "$i + $s", "$s + $f", "$s + $s + $s", "$a .. $a", "$s .. $n", "$s - ($i & 3)", "($i & 3) - $s",
    "$s - $s", "$s - $w", "$s * ($i & 3)", "\"%d of %s\" % $i % $s", "$s[$i..$i]", "$s[1..]", "$s[..<2]",
    "($w + \"z\")[0]", "$W[at($W, $i)]", "join($w, $s)", "join($v)", "repr($a)", "typeOf($a)", "toUpper($s)",
    "format(\"%s:%3d\", $a, $i)", "getChar($s + \"x\", $i)", "getChar(\"abc\", $i)", "$S += $s", "($w + $s)[<1]", "$S += \"ab\"",
    "format(\"a long way to %d, ñ %s%% %-9s|\", $i, $s, $a)", "format(\"%+05d %x %.1f\", $i, $i, $n)", "?format(\"%d %s\", $a)",
    "?$s - $i", "?$w[$i]",
];
#[rustfmt::skip]
const INTS: &[&str] = &[
    "{$i, $i, $i}", "{$i}", "$v + $i", "$i + $v", "$v + $v", "$v * 2", "3 * $v", "$v / 2", "$v % 5", "$v & $i", "$v ^ $i",
    "$v | $v", "($v & $v) + 1", "$v - $v + $i", "$v - 1 + $i", "1 - $v + $i", "$V * $V", "$v[$i..] + $i", "range(1 + ($i & 7))",
    "sort($v)", "reverse($v)", "getChars($s + \"a\")", "$t[\"v\"] + {$i}", "$V += $i", "map($v, halved)",
    "$v * $i / 100", "$i * $v % 7", "$V * $V / -3", "$V / ($V | 1)", "$V % ($V | 1)", "$v / -2", "$v[..$i] + $i", "?$v * $i / $I",
    "?$v * $v", "?$v / $i", "?$v - $i",
];
#[rustfmt::skip]
const TEXTS: &[&str] = &[
    "{$s}", "{$s, $s}", "$w + $s", "$s + $w", "$w + $i", "$w + $w", "$v + $s", "$w + $v", "$s / \" \"", "($s + \"a\") / 2", "$w * 2",
    "$w % $i", "$w - $s + $s", "$w - $w + $s", "$w | $w", "$w[1..] + $s", "sort($w)", "$W += $s",
    "?$w % $v", "?$s / $i",
];
#[rustfmt::skip]
const TABLE: &[&str] = &[
    "{\"a\": $i, \"f\": $f, \"v\": $v}", "{$i, $i, \"b\": $i, \"v\": $v}", "{\"in\": $t, \"v\": $v, 7: $i}", "$t + $t", "$t + $i",
    "$t - {\"a\": 0}", "$t + {$k: $i}", "{\"v\": $v, \"f\": $f, \"a\": $i}", "{\"s\": $s, \"in\": $t, \"v\": $v}",
];
const NUMBER: &[&str] =
    &["$i", "$f", "$b ? $i : $f", "$n + $n", "$n * $i", "$n - $f", "$n / 2", "-$n", "abs($n)", "min($n, $n)"];
#[rustfmt::skip]
const ANY: &[&str] = &[
    "$i", "$f", "$b", "$s", "$v", "$w", "$t", "$n", "null", "$a + 1", "{$a, $a}", "$t[$k]", "$t[\"in\"]", "$A ||= $a",
    "$A &&= $a", "VAR.x + $i", "?VAR.x * $i", "?VAR.x - $a", "?VAR.x < $n",
];
const KEY: &[&str] =
    &["\"a\"", "\"b\"", "$i & 7", "\"k\" + ($i & 3)", "\"a key that is not short \" + ($i & 1)", "SELF"];

impl Generator<'_> {
    /// An expression that can stand as an operand.
    pub(super) fn expression(&mut self, sort: Sort, depth: usize) -> String {
        let choice = if depth == 0 { 0 } else { self.below(20) };
        let callees: Vec<_> = self.callees.iter().filter(|callee| callee.result == sort).cloned().collect();
        match choice {
            0..=4 => self.leaf(sort),
            5 => self.fill(&format!("($b ? ${0} : ${0})", sort.letter()), depth),
            6 => {
                let template = self.pick(&["same($x)", "($X = $x)", "($i, $x)"]);
                let (letter, capital) = (sort.letter(), sort.letter().to_ascii_uppercase());
                self.fill(&template.replace('x', &letter.to_string()).replace('X', &capital.to_string()), depth)
            }
            7..=10 if !callees.is_empty() => {
                let callee = self.pick(&callees);
                self.call(&callee, depth)
            }
            _ => format!("({})", self.draw(sort.templates(), depth)),
        }
    }

    pub(super) fn call(&mut self, callee: &Callee, depth: usize) -> String {
        let mut call = callee.opening.clone();
        for sort in &callee.params {
            let separator = if call.ends_with('(') { "" } else { ", " };
            call.extend([separator, &self.expression(*sort, depth - 1)]);
        }
        call + ")"
    }

    /// One of the templates whose variables exist, filled in.
    pub(super) fn draw(&mut self, templates: &[&str], depth: usize) -> String {
        let daring = self.one_in(5);
        let possible: Vec<_> = (templates.iter())
            .filter(|template| (daring || !template.starts_with('?')) && self.has_variables(template))
            .collect();
        let template = self.pick(&possible).trim_start_matches('?');
        self.fill(template, depth)
    }

    /// A capital means the same variable throughout.
    pub(super) fn fill(&mut self, template: &str, depth: usize) -> String {
        let mut template = template.to_owned();
        for sort in Sort::BY_LETTER.map(|(_, sort)| sort) {
            let hole = format!("${}", sort.letter().to_ascii_uppercase());
            if template.contains(&hole) {
                let Some(variable) = self.variable(sort, true) else { return self.leaf(sort) };
                template = template.replace(&hole, &variable);
            }
        }
        let mut pieces = template.split('$');
        let mut filled = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let (letter, text) = piece.split_at(1);
            let hole = match Sort::BY_LETTER.iter().find(|(known, _)| letter.starts_with(*known)) {
                Some((_, sort)) => self.expression(*sort, depth.saturating_sub(1)),
                None => format!("({})", self.draw(KEY, 1)),
            };
            filled.extend([&hole, text]);
        }
        filled
    }

    fn has_variables(&self, template: &str) -> bool {
        Sort::BY_LETTER.iter().all(|(letter, sort)| {
            let is_wanted = template.split('$').skip(1).any(|piece| piece.starts_with(letter.to_ascii_uppercase()));
            !is_wanted || self.variables.iter().any(|variable| variable.sort == *sort && variable.writable)
        })
    }

    fn leaf(&mut self, sort: Sort) -> String {
        if self.below(3) > 0
            && let Some(variable) = self.variable(sort, false)
        {
            return variable;
        }
        let literals: &[&str] = match sort {
            Sort::Int if self.one_in(16) => EDGE_INTS,
            Sort::Int => SMALL_INTS,
            Sort::Float => &["0.5", "0.0", "2.0", "(-1.25)", "0.1", "(-0.0)", "1000000.5"],
            Sort::Bool => &["true", "false"],
            Sort::Text => &[
                "\"a\"",
                "\"\"",
                "\"12\"",
                "\"A b\"",
                "\"ñ€😀\"",
                "\"fourteen bytes\"",
                "\"%d is too long to be inline\"",
            ],
            Sort::Ints => &["{1}", "{3, 1, 2}", "{0, -4, 9, 9, 100}", "{5, 70, 1, 8, 8, 0, 33, 2, 64}"],
            Sort::Texts => &["{\"a\"}", "{\"b\", \"\", \"A\"}", "{\"ñ %d\", \"another string on the heap\"}"],
            Sort::Table => &["{\"v\": {1}}", "{5, 6, \"a\": 2, \"v\": {7, 8}}"],
            Sort::Number => &["2", "1.5", "(-3)"],
            Sort::Any => &["null", "4", "\"a string of any sort\"", "2.5", "{1, 2}", "true"],
        };
        self.pick(literals).into()
    }
}

impl Sort {
    const BY_LETTER: [(char, Self); 9] = [
        ('i', Self::Int),
        ('f', Self::Float),
        ('b', Self::Bool),
        ('s', Self::Text),
        ('v', Self::Ints),
        ('w', Self::Texts),
        ('t', Self::Table),
        ('n', Self::Number),
        ('a', Self::Any),
    ];

    fn letter(self) -> char {
        Self::BY_LETTER[self as usize].0
    }

    fn templates(self) -> &'static [&'static str] {
        [INT, FLOAT, BOOL, TEXT, INTS, TEXTS, TABLE, NUMBER, ANY][self as usize]
    }
}
