//! Random statements: updates in place, aliases, branches, and the loops that a JIT reasons about.

use super::program::{Generator, Sort};

#[rustfmt::skip]
const UPDATES: &[&str] = &[
    "$I += $i", "$I = $i", "$I -= $i", "$I = ($I * 31 + $i) % 1000003", "$I++", "$I--", "$I ^= $i", "$I *= 2", "$I /= 2",
    "$I >>= 1", "$I = $I + $i", "$I ||= $i", "$F += $n", "$F = $f", "$F *= 0.5", "$B = $b", "$B = !$B",
    "$S += $s", "$S += $i", "$S = $S + $s + $s", "$S = $s + $S", "$S = $s", "$S -= 1", "$S = $S[1..]",
    "$V += $i", "$V = $v", "$V = $V + $i", "$V[0] = $i", "$V[0] = $V[0] + $i", "$V[<1] += $i", "$V[at($V, $i)] = $i", "$V[at($V, $i)]++",
    "$V[at($V, $i)] ^= $V[0]", "$V *= 2", "$V %= 100", "$V |= $v", "$V = $V - 1 + $i", "ARRAY_PUSH($V, $i)",
    "ARRAY_INSERT($V, 0, $i)", "$V += $i; ARRAY_REMOVE($V, 0)",
    "$W += $s", "$W = $w", "$W[0] = $s", "$W[<1] += $s", "ARRAY_PUSH($W, $s)",
    "$T[$k] = $i", "$T[$k] += $i", "$T[$k]++", "$T[\"v\"] = $T[\"v\"] + $i",
    "$T[$k] ||= $i", "$T = $t", "$T[\"v\"] = $v", "$T[\"v\"] += $i",
    "$T[\"v\"][0] += $i", "$T[\"in\"][\"a\"] = $i", "$T[\"in\"] = $T", "clear($T[\"a\"])", "$T[\"b\"] = null",
    "ARRAY_PUSH($T, $i)", "$T[\"f\"] += $f", "$T[\"f\"] *= $i", "$T[\"a\"] |= $i", "$T[\"s\"] += $s", "$T[\"s\"] = $s",
    "ARRAY_PUSH($T[\"v\"], $i)", "$T[\"in\"][\"v\"] += $v", "ARGN1 += $i", "OBJ = $b ? SELF : SRC; OBJ.TAG.n += $i",
    "$N = $n", "$N += $n", "$N *= 1.5", "$N = $i", "$A = $a", "$A = $a", "$A += 1", "$A = $A .. $i", "$A = {$A}",
    "$V += $I++", "$S += ($I += $i) .. $s", "$V = same(same($V) + $i)", "$S = both($S, lengthOf($S))[0]", "$W += {$s}", "$V += {$i}", "ARRAY_INSERT($W, at($W, $i), $s)", "$W += $s; ARRAY_REMOVE($W, at($W, $i))",
    "ARRAY_INSERT($T, 0, $i); ARRAY_REMOVE($T, endOf($T))", "ARRAY_INSERT($T[\"v\"], 1, $i)", "$T[\"v\"] += {$i}",
    "$T[\"v\"] += $v; ARRAY_REMOVE($T[\"v\"], 0)", "$T[\"w\"] += {$s}", "$T[\"w\"] += $w", "$V = $V * $i / 7", "$V = $V * $V % 1000",
    "$S = \"%d:%s\" % $i % $s", "$S += \"%s %s %d\" % $s % $s % $i", "?$S = \"%d%s\" % VAR.x % $s", "$N = max($n, $i, $n)", "$I = min {$i, $i}",
    "VAR.s = VAR.s + $s + $i", "?VAR.x = VAR.x + \"-\" + $a + $a", "CTAG.t[\"s\"] = CTAG.t[\"s\"] .. $a .. $s",
    "$F = $f % 0.75", "$S += fromChars($i & 255)", "$I += (int) $b", "$V += $i; $V -= 1", "$W += $s; $W -= 1",
    "print($a)", "print($i, $b)", "print($f, $n)", "print($s, $v)",
    "?$V[$i] = $i", "?$V -= 1", "?$V += $V", "?$V /= $i", "?$I *= $I", "?$I <<= $i", "?assert($b, $s)", "?ARRAY_REMOVE($V, $i)",
];

/// Bounds for `for (local # = ...)`, around which ranges are easy to get wrong.
#[rustfmt::skip]
const COUNTS: &[&str] = &[
    "0; # < 3; #++", "0; # < ($i & 7); #++", "1; # <= 4; # += 2", "5; # > 0; #--", "3; # >= -3; # -= 2", "1; # < 200; # *= 3",
    "-2; # != 2; ++#", "0; # < 40; #++", "0x7ffffffffffffffc; # < 0x7fffffffffffffff; #++",
    "?0x7ffffffffffffffd; # <= 0x7fffffffffffffff; #++", "?0x7ffffffffffffffc; # < 0x7fffffffffffffff; # += 2",
    "?0x8000000000000002; # >= 0x8000000000000000; #--",
];

/// Bounds for a counter that indexes the vector `@`.
#[rustfmt::skip]
const WALKS: &[&str] = &[
    "0; # < lengthOf(@) && # < 20; #++", "0; # < min(lengthOf(@), 9); #++", "lengthOf(@) - 1; # >= 0; #--",
    "0; # < lengthOf(@); #++", "1; # <= endOf(@); # += 2",
    "?0; # <= lengthOf(@); #++", "?-1; # < lengthOf(@); #++", "?lengthOf(@); # > 0; #--",
];

/// What native code may borrow, or leave unmade, with the parts that are then read.
const WHOLES: &[(&str, &[(&str, Sort)])] = &[
    ("{$i, $i}", &[("[0]", Sort::Int), ("[1]", Sort::Int)]),
    ("$b ? {$i, $n} : both($i, $f)", &[("[0]", Sort::Int), ("[1]", Sort::Number)]),
    ("same(both($a, $s))", &[("[0]", Sort::Any), ("[1]", Sort::Text)]),
    (
        "{\"x\": $i, \"y\": $n, \"z\": $b}",
        &[("[\"x\"]", Sort::Int), ("[\"y\"]", Sort::Number), ("[\"z\"]", Sort::Bool)],
    ),
    ("$b ? {\"x\": $i, \"y\": $a} : {\"y\": $i, \"x\": 1}", &[("[\"x\"]", Sort::Int), ("[\"y\"]", Sort::Any)]),
    ("$T[\"v\"]", &[("", Sort::Ints)]),
    ("$b ? $T[\"in\"] : $T[\"s\"]", &[("", Sort::Any)]),
];

/// Enough rounds for the loop to be handed to native code while it runs.
const HOT_COUNT: &str = "0; # < 6000; #++";
const HOT_UPDATES: &[&str] = &[
    "$I = ($I * 31 + $i) % 1000003",
    "$I += $i & 15",
    "$F += $f",
    "$V[at($V, $i)] = $i",
    "$T[$k]++",
    "$V[0] += $i & 7",
    "$T[\"in\"][$k] += 1",
    "$T[\"in\"][$k] = $b ? $i : null",
    "$I ^= $T[\"a\"] + 0",
    "$V = $b ? $V : $v",
    "$N = $b ? $i : $f",
    "$A = $a",
    "$T = $t",
    "$V = $v * ($i & 7) % 101",
    "$I ^= sum($v % 9 * 3) + indexOf($w, $s)",
    "$W += {$s}; ARRAY_REMOVE($W, 0)",
    "ARRAY_INSERT($T[\"v\"], 0, $i); ARRAY_REMOVE($T[\"v\"], 1)",
    "$T[\"a\"] = ($T[\"a\"] + $i) % 1000",
    "$T[\"v\"][0] ^= $i",
    "$T[\"f\"] += $f",
    "$A = $T; $T[\"v\"][0] ^= $i",
    "$A = $T[\"v\"]; $T[\"v\"][0] = $i; $I ^= $T[\"v\"][0]",
    "$A = $T; $T[\"a\"] = $i; $I ^= $T[\"a\"]",
    "$A = $T[\"in\"]; $T[\"in\"][\"a\"] += 1",
    "$A = $V; $V[0] = $i",
    "OBJ = $b ? SELF : SRC; OBJ.TAG.n ^= $i",
];

impl Generator<'_> {
    pub(super) fn statements(&mut self, most: usize, depth: usize) {
        for _ in 0..self.below(most + 1) {
            match self.below(if depth == 0 { 12 } else { 20 }) {
                0..=6 => self.update(UPDATES, 3),
                7 => self.parts(),
                8 | 9 => self.declaration(),
                10 => self.alias(),
                11 => self.exit(),
                12..=14 => self.branch(depth - 1),
                _ if self.loops >= 2 => self.branch(depth - 1),
                _ => self.repetition(depth - 1),
            }
        }
    }

    pub(super) fn declaration(&mut self) {
        let (sort, name) = (self.sort(), self.fresh("x"));
        let value = self.expression(sort, 2);
        let (keyword, name) = match (self.below(6), sort.annotation()) {
            (4, Some(ty)) => (format!("{ty} "), name),
            (5, _) => (String::new(), format!("LOCAL.{name}")),
            _ => ("local ".into(), name),
        };
        self.line(&format!("{keyword}{name} = {value};"));
        self.bind(&name, sort, true);
    }

    fn update(&mut self, templates: &[&str], depth: usize) {
        let update = self.draw(templates, depth);
        self.line(&format!("{update};"));
    }

    /// Shares a value between two names, changes something, and shows both.
    fn alias(&mut self) {
        let sort = self.pick(&[Sort::Ints, Sort::Text, Sort::Table, Sort::Texts]);
        let Some(original) = self.variable(sort, false) else { return };
        let copy = self.fresh("c");
        self.line(&format!("local {copy} = {original};"));
        self.bind(&copy, sort, true);
        self.update(UPDATES, 2);
        self.update(UPDATES, 2);
        self.line(&format!("print({original}, {copy});"));
    }

    /// Names a small collection, or an entry of a larger one, and goes on to use only its parts.
    fn parts(&mut self) {
        let (template, parts) = self.pick(WHOLES);
        let (name, value) = (self.fresh("w"), self.fill(template, 2));
        self.line(&format!("local {name} = {value};"));
        parts.iter().for_each(|(key, sort)| self.bind(&format!("{name}{key}"), *sort, false));
    }

    fn exit(&mut self) {
        let condition = self.expression(Sort::Bool, 2);
        let stays_inside = self.loops > 0 && !self.one_in(4);
        let exit = match self.result {
            _ if stays_inside => self.pick(&["continue", "break"]).into(),
            Some(sort) => format!("return {}", self.expression(sort, 2)),
            None => "print(\"so\")".into(),
        };
        self.line(&format!("if ({condition}) {{ {exit}; }}"));
    }

    fn branch(&mut self, depth: usize) {
        let condition = self.draw(&["$b", "$b", "$I < $i", "$I >= 0 && $I < 9", "$a"], 3);
        self.block(&format!("if ({condition})"), |generator| generator.statements(3, depth));
        if self.one_in(4) {
            let condition = self.expression(Sort::Bool, 2);
            self.block(&format!("elseif ({condition})"), |generator| generator.statements(2, depth));
        }
        if self.one_in(2) {
            self.block("else", |generator| generator.statements(2, depth));
        }
    }

    fn repetition(&mut self, depth: usize) {
        let name = self.fresh("i");
        let counting = |bounds: &str| format!("for (local {name} = {})", bounds.replace('#', &name));
        let mut bound = vec![(name.clone(), Sort::Int)];
        let (mut is_hot, mut first_line) = (false, None);
        let header = match (self.below(9), self.variable(Sort::Ints, true)) {
            (2 | 3, Some(vector)) => {
                let entry = format!("{vector}[{name}]");
                let access = self.pick(&["print(@);", "@ += 1;", "@ = @ % 7 * 3;", "TAG.n ^= @;"]);
                first_line = Some(access.replace('@', &entry));
                counting(&self.draw(WALKS, 1).replace('@', &vector))
            }
            (4, _) => {
                format!("for ({name} in {})", self.draw(&["$v", "$s", "range($i & 7)", "range($i & 7, -2, -1)"], 2))
            }
            (5, _) => {
                let (sort, collection) = self.pick(&[(Sort::Text, "$w"), (Sort::Any, "$t")]);
                bound = vec![(name.clone(), sort), (format!("{name}_key"), Sort::Any)];
                format!("for ({name}_key, {name} in {})", self.fill(collection, 2))
            }
            (6, _) => {
                self.line(&format!("local {name} = 0;"));
                format!("while ({name}++ < 5 && {})", self.fill("($b || $b)", 2))
            }
            (7, _) if self.loops == 0 && self.result.is_none() => {
                is_hot = true;
                counting(HOT_COUNT)
            }
            _ => counting(&self.draw(COUNTS, 1)),
        };
        self.loops += 1;
        self.block(&header, |generator| {
            bound.iter().for_each(|(name, sort)| generator.bind(name, *sort, false));
            first_line.iter().for_each(|line| generator.line(line));
            if is_hot {
                // A loop that is short enough is peeled.
                let (count, depth) = generator.pick(&[(3, 2), (1, 1), (2, 1)]);
                if generator.one_in(2) {
                    generator.parts();
                }
                (0..count).for_each(|_| generator.update(HOT_UPDATES, depth));
            } else {
                generator.statements(4, depth);
            }
        });
        self.loops -= 1;
    }

    fn block(&mut self, header: &str, body: impl FnOnce(&mut Self)) {
        let outer = self.variables.len();
        self.line(&format!("{header} {{"));
        self.indent += 1;
        body(self);
        self.indent -= 1;
        self.line("}");
        self.variables.truncate(outer);
    }
}
