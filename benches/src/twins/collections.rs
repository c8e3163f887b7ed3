//! The twins that work on vectors and tables.

use std::hint::black_box;

pub(super) fn vectors() -> String {
    let primes_below = |limit: usize| {
        let (mut marks, mut primes) = (Vec::new(), Vec::new());
        (0..limit).for_each(|_| marks.push(0i64));
        for i in 2..limit {
            if marks[i] == 0 {
                primes.push(i);
                (i * i..limit).step_by(i).for_each(|j| marks[j] = 1);
            }
        }
        primes
    };
    (0..500)
        .flat_map(|round| primes_below(black_box(40_000) + round))
        .map(|prime| prime % 10)
        .sum::<usize>()
        .to_string()
}

pub(super) fn whole_vectors() -> String {
    let (mut prices, amounts): (Vec<i64>, Vec<i64>) = (0..black_box(200)).map(|i| (5 + i * 7 % 90, 1 + i % 12)).unzip();
    let mut total = 0;
    for day in 0..60_000 {
        let worth: Vec<_> =
            prices.iter().zip(&amounts).map(|(price, amount)| price * (100 + day % 30) / 100 * amount).collect();
        if worth.iter().all(|each| *each > 0) {
            total += worth.iter().map(|each| each % 1000).sum::<i64>();
        }
        prices.remove(0);
        prices.push(5 + day % 90);
    }
    total.to_string()
}

pub(super) fn paths() -> String {
    let farthest = |side: i64, wall: i64| {
        let (mut steps, mut queue, mut longest) = (vec![vec![-1i64; side as usize]; side as usize], vec![0], 0);
        steps[0][0] = 0;
        let mut head = 0;
        while let Some(&cell) = queue.get(head) {
            let (column, line) = (cell % side, cell / side);
            longest = steps[line as usize][column as usize];
            for (x, y) in [(column + 1, line), (column - 1, line), (column, line + 1), (column, line - 1)] {
                let is_inside = (0..side).contains(&x) && (0..side).contains(&y);
                if is_inside && steps[y as usize][x as usize] < 0 && (x * 7 + y * 13) % wall != 3 {
                    steps[y as usize][x as usize] = longest + 1;
                    queue.push(y * side + x);
                }
            }
            head += 1;
        }
        longest
    };
    (0..500).map(|round| farthest(black_box(80), 17 + round % 11)).sum::<i64>().to_string()
}

pub(super) fn tables() -> String {
    let names: Vec<_> = (0..500).map(|i| format!("ware_{i}")).collect();
    let (mut stock, mut visits) = (foldhash::HashMap::<&str, i64>::default(), foldhash::HashMap::<i64, i64>::default());
    let mut seed = black_box(1i64);
    for i in 0..10_000_000 {
        seed = seed * 48271 % 2_147_483_647;
        *stock.entry(&names[seed as usize % 500]).or_default() += i % 5;
        *visits.entry(seed % 4001 * 64).or_default() += 1;
    }
    let by_name = stock.iter().map(|(ware, count)| count * ware.len() as i64);
    by_name.chain(visits.iter().map(|(sector, count)| sector % 1000 * count)).sum::<i64>().to_string()
}

pub(super) fn records() -> String {
    struct Creature {
        position: [f64; 2],
        speed: [f64; 2],
        hits: i32,
    }
    let creature =
        |i| Creature { position: [f64::from(i) * 1.5, 0.0], speed: [0.25 + f64::from(i % 3), 0.5], hits: i % 50 };
    let mut herd: Vec<_> = (0..black_box(200)).map(creature).collect();
    for _ in 0..60_000 {
        for Creature { position, speed, hits } in &mut herd {
            *position = [position[0] + speed[0], position[1] + speed[1]];
            if !(0.0..=1000.0).contains(&position[0]) {
                speed[0] = -speed[0];
            }
            *hits += i32::from(*hits < 100);
        }
    }
    herd.iter().map(|it| it.position[0] + it.position[1] + f64::from(it.hits)).sum::<f64>().floor().to_string()
}

pub(super) fn tags() -> String {
    #[derive(Default)]
    struct Tags {
        wounds: i64,
        rage: i64,
        is_angry: bool,
        blows: i64,
        furies: i64,
    }
    let mut tags = black_box(Tags::default());
    for i in 0..25_000_000 {
        tags.wounds += i % 13;
        tags.blows += 1;
        if tags.is_angry {
            tags.rage += 2;
            if tags.rage > 50 {
                (tags.is_angry, tags.rage) = (false, 0);
            }
        } else if tags.wounds > 200 {
            (tags.is_angry, tags.wounds) = (true, 0);
            tags.furies += 1;
        }
    }
    format!("{} {} {}", tags.wounds, tags.blows, tags.furies)
}
