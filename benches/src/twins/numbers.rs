//! The twins that only compute.

use std::hint::black_box;

pub(super) fn integer_loop() -> String {
    (0..black_box(150_000_000i64)).map(|i| i % 7 * 3 + 1).sum::<i64>().to_string()
}

pub(super) fn formulas() -> String {
    let hit_chance = |attack: i64, defence: i64| (attack + 500) * 100 / ((defence + 500) * 2);
    let bonus = |base: i64, strength: i64, tactics: i64| base + base * (strength * 3 + tactics / 2) / 1000;
    let absorb = |blow: i64, armour: i64| (blow - armour / 2).max(1);
    let (mut seed, mut total) = (black_box(42i64), 0);
    for round in 0..12_000_000 {
        seed = (seed * 48271 + 11) % 2_147_483_647;
        if seed % 100 < hit_chance(round % 1000, seed % 1200) {
            total += absorb(bonus(10 + seed % 25, round % 125, seed % 1000), round % 40);
        }
    }
    total.to_string()
}

pub(super) fn recursion() -> String {
    fn fib(n: i64) -> i64 {
        if n < 2 { n } else { fib(n - 1) + fib(n - 2) }
    }
    fn tak(x: i64, y: i64, z: i64) -> i64 {
        if y >= x { z } else { tak(tak(x - 1, y, z), tak(y - 1, z, x), tak(z - 1, x, y)) }
    }
    (fib(black_box(36)) + tak(black_box(29), 20, 10)).to_string()
}

pub(super) fn recursion_argv() -> String {
    fn choose(n: i64, k: i64) -> i64 {
        if k == 0 || k == n { 1 } else { choose(n - 1, k) + choose(n - 1, k - 1) }
    }
    choose(black_box(28), 13).to_string()
}

pub(super) fn state_machine() -> String {
    #[derive(Clone, Copy)]
    enum State {
        Idle,
        Wander,
        Chase,
        Fight,
        Flee,
    }
    use State::*;
    let (mut state, mut health, mut gap, mut seed, mut kills) = (Idle, 100, 20, black_box(7i64), 0);
    for _ in 0..15_000_000 {
        seed = (seed * 1_664_525 + 1_013_904_223) % 4_294_967_296;
        let roll = seed % 97;
        match state {
            Idle => health += i64::from(health < 100),
            Wander if roll < 25 => gap = 3 + roll % 8,
            Wander => {}
            Chase => gap += if roll < 70 { -1 } else { 1 },
            Fight => (health, kills) = (health - roll % 9, kills + i64::from(roll > 75)),
            Flee => health += 4,
        }
        state = match state {
            Idle if roll < 30 => Wander,
            Wander if roll < 25 => Chase,
            Wander if roll > 80 => Idle,
            Chase if gap <= 1 => Fight,
            Chase if gap > 12 => Wander,
            Fight if roll > 75 => Idle,
            Fight if health < 25 => Flee,
            Flee if health > 60 => Idle,
            same => same,
        };
    }
    format!("{kills} {health} {}", state as u8)
}

pub(super) fn float_maths() -> String {
    let flight = |mut dx: f64, mut dy: f64| {
        let (mut across, mut up) = (0.0, 1.5);
        while up > 0.0 {
            let drag = 0.002 * (dx * dx + dy * dy).sqrt();
            dx -= dx * drag * 0.01;
            dy -= (9.81 + dy * drag) * 0.01;
            across += dx * 0.01;
            up += dy * 0.01;
        }
        across
    };
    let shots = (0..black_box(30_000)).map(|shot| flight(20.0 + f64::from(shot % 40), 5.0 + f64::from(shot % 25)));
    shots.sum::<f64>().floor().to_string()
}

pub(super) fn methods() -> String {
    trait Creature {
        fn power(&self, level: i64) -> i64 {
            level + 2
        }
        fn strike(&self, level: i64) -> i64 {
            self.power(level) * 3 % 17
        }
    }
    struct Beast;
    struct Wolf;
    struct Dragon;
    impl Creature for Beast {}
    impl Creature for Wolf {
        fn power(&self, level: i64) -> i64 {
            Beast.power(level) + 5
        }
    }
    impl Creature for Dragon {
        fn power(&self, level: i64) -> i64 {
            level * 4
        }
        fn strike(&self, level: i64) -> i64 {
            self.power(level) * 3 % 17 + 20
        }
    }
    let kinds: [&dyn Creature; 3] = black_box([&Beast, &Wolf, &Dragon]);
    (0..20_000_000).map(|i| kinds[i % 3].strike(i as i64 % 100)).sum::<i64>().to_string()
}
