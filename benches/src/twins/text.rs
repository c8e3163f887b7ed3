//! The twins that work on strings.

use std::fmt::Write;
use std::hint::black_box;

pub(super) fn speech() -> String {
    fn answer(line: &str, number: usize) -> String {
        let words: Vec<_> = line.split(' ').collect();
        if words[0].eq_ignore_ascii_case("vendor") && words[1].eq_ignore_ascii_case("buy") {
            return format!("That is {number} gold for the {}.", words[2]);
        }
        for word in &words {
            if word.eq_ignore_ascii_case("bank") {
                return format!("Your balance is {number}.");
            } else if word.eq_ignore_ascii_case("guards") {
                return "Halt!".into();
            }
        }
        format!("I do not know {}.", words[words.len() - 1])
    }
    let lines =
        black_box(["Vendor Buy longsword", "where is the BANK please", "help me Guards", "a fine day for fishing"]);
    (0..1_200_000).map(|i| answer(lines[i % 4], i).len()).sum::<usize>().to_string()
}

pub(super) fn long_string() -> String {
    let mut total = 0;
    for round in 0..60 {
        let mut report = String::new();
        for i in 0..black_box(40_000) {
            let _ = writeln!(report, "item {i} weighs {}", (i + round) % 50);
        }
        total += report.bytes().step_by(7).map(i64::from).sum::<i64>();
    }
    total.to_string()
}

pub(super) fn dialogs() -> String {
    let row = |top: usize, number: usize| {
        format!("{{ button 20 {top} 4005 4007 1 0 {} }}", number + 1) + &format!("{{ text 60 {top} 1152 {number} }}")
    };
    let shop_dialog = |wares: &[String], purse: usize| {
        let (mut layout, mut texts) = (vec!["{ resizepic 0 0 5054 400 440 }".to_owned()], Vec::new());
        for (number, ware) in wares.iter().enumerate() {
            if number % 10 == 0 {
                layout.push(format!("{{ page {} }}", number / 10 + 1));
            }
            layout.push(row(40 + number % 10 * 30, number));
            texts.push(format!("{ware}: {} gold", (purse + number) % 500));
        }
        layout.concat().len() + texts.join("\n").len()
    };
    let wares: Vec<_> = (0..black_box(30)).map(|i| format!("a fine ware {i}")).collect();
    (0..40_000).map(|purse| shop_dialog(&wares, purse)).sum::<usize>().to_string()
}
