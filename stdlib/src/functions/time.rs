//! The wall clock and the calendar, in UTC.

use std::time::{SystemTime, UNIX_EPOCH};

use torus_vm::{Context, Fault, Str};

use super::numbers::whole;
use super::types::*;

declare! {
    "Time"

    /// The seconds since the start of 1970, UTC.
    time() -> FLOAT = time;
    /// The seconds that have passed since a `time()`.
    timeSince(required then: NUMBER) -> FLOAT = time_since;
    /// A `time()` as text, in UTC. The template may hold `%Y %m %d %H %M %S`, `%w` for the day of the week
    /// (0 on Sunday) and `%%`; left out, it is `"%Y-%m-%d %H:%M:%S"`.
    formatTime(required time: NUMBER, optional template: STR) -> STR = format_time;
}

const SECONDS_A_DAY: i64 = 24 * 60 * 60;

fn time(_: &mut Context) -> Result<f64, Fault> {
    Ok(SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64())
}

fn time_since(context: &mut Context, then: f64) -> Result<f64, Fault> {
    Ok(time(context)? - then)
}

fn format_time(context: &mut Context, time: f64, template: Option<&Str>) -> Result<Str, Fault> {
    /// 1970 began on a Thursday.
    const FIRST_WEEKDAY: i64 = 4;
    let time = whole(time.floor())?;
    let (days, seconds) = (time.div_euclid(SECONDS_A_DAY), time.rem_euclid(SECONDS_A_DAY));
    let (year, month, day) = date(days);
    let mut template = template.map_or("%Y-%m-%d %H:%M:%S", Str::as_str).chars();
    let mut text = Str::EMPTY;
    while let Some(character) = template.next() {
        context.meter().charge(1)?;
        let field = match (character == '%').then(|| template.next()) {
            None | Some(Some('%')) => character.to_string(),
            Some(Some('Y')) => format!("{year:04}"),
            Some(Some('m')) => format!("{month:02}"),
            Some(Some('d')) => format!("{day:02}"),
            Some(Some('H')) => format!("{:02}", seconds / 3600),
            Some(Some('M')) => format!("{:02}", seconds / 60 % 60),
            Some(Some('S')) => format!("{:02}", seconds % 60),
            Some(Some('w')) => (days + FIRST_WEEKDAY).rem_euclid(7).to_string(),
            Some(other) => fail!("`formatTime` has no field `%{}`", String::from_iter(other)),
        };
        text.push_str(context.meter(), &field)?;
    }
    Ok(text)
}

/// The year, month and day that come `days` after the start of 1970.
fn date(days: i64) -> (i64, i64, i64) {
    /// The calendar repeats itself every 400 years.
    const DAYS_A_CYCLE: i64 = 146_097;
    let leap_day = |year: i64| i64::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0));
    let (mut year, mut day) = (1970 + 400 * days.div_euclid(DAYS_A_CYCLE), days.rem_euclid(DAYS_A_CYCLE));
    while day >= 365 + leap_day(year) {
        day -= 365 + leap_day(year);
        year += 1;
    }
    let mut month = 1;
    for length in [31, 28 + leap_day(year), 31, 30, 31, 30, 31, 31, 30, 31, 30] {
        if day < length {
            break;
        }
        (month, day) = (month + 1, day - length);
    }
    (year, month, day + 1)
}
