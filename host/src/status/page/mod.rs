//! The status page, and the report that it draws.
//!
//! Names and script text reach the page only as JSON, and its script only ever makes text of them.
//! The policy has the browser enforce that: no markup from strings, and no script but ours.

use std::time::{Duration, SystemTime};

use serde_json::{Value, json};

use super::http::{Response, Status};
use super::recorder::HISTORY_SECONDS;
use super::{Site, Survey, seconds_since_1970};
use crate::accounts::plevel_name;

pub(super) fn html(site: &Site, survey: Option<&Survey>) -> Response {
    let Ok(nonce) = getrandom::u64().and_then(|high| Ok(format!("{high:016x}{:016x}", getrandom::u64()?))) else {
        return Response::text(Status::UNAVAILABLE, "the system gives no random numbers");
    };
    let first_report = crate::log::json(&report(site, survey), |c| matches!(c, '<' | '>' | '&'));
    let body = format!(
        "{}<style nonce=\"{nonce}\">\n{}</style>\n{}<script type=\"application/json\" id=\"report\">{first_report}</script>\n\
         <script nonce=\"{nonce}\">\n{}{}{}</script>\n",
        include_str!("head.html"),
        include_str!("style.css"),
        include_str!("body.html"),
        include_str!("graph.js"),
        include_str!("map.js"),
        include_str!("page.js"),
    );
    let policy = format!(
        "; script-src 'nonce-{nonce}'; style-src 'nonce-{nonce}'; connect-src 'self'; img-src data:; base-uri 'none'; \
         require-trusted-types-for 'script'"
    );
    Response { policy, ..Response::of("text/html; charset=utf-8", body) }
}

pub(super) fn json(site: &Site, survey: Option<&Survey>) -> Response {
    Response::of("application/json", report(site, survey).to_string())
}

fn report(site: &Site, survey: Option<&Survey>) -> Value {
    json!({
        "name": site.name,
        "version": env!("CARGO_PKG_VERSION"),
        "now": seconds_since_1970(SystemTime::now()),
        "started": seconds_since_1970(site.started),
        "ailment": super::ailment(survey),
        "residentBytes": super::resident_bytes(),
        "lastBackup": site.chores.backups.last_success(),
        "historySeconds": HISTORY_SECONDS,
        "world": survey.map(world),
    })
}

/// Addresses and the names of accounts are left out, as they are of use to an attacker.
fn world(survey: &Survey) -> Value {
    let ms = |time: Duration| time.as_nanos() as f64 / 1e6;
    let players = survey.visitors.iter().filter_map(|visitor| {
        let ((name, at), plevel) = (visitor.character.as_ref()?, plevel_name(visitor.plevel));
        Some(json!({ "name": name, "plevel": plevel, "since": visitor.since, "x": at.x, "y": at.y, "facet": at.facet }))
    });
    let history = survey.history.iter().map(|it| {
        let (mean, longest) = (ms(it.busy / it.ticks), ms(it.longest));
        json!({ "second": it.number, "meanMs": mean, "longestMs": longest, "unsaved": it.most_unsaved })
    });
    let triggers = survey.costliest.iter().map(|it| {
        json!({
            "name": it.name, "file": it.file, "line": it.line,
            "tier": if it.is_native { "native" } else { "interpreted" },
            "calls": it.calls, "totalMs": ms(it.total), "longestMs": ms(it.longest),
        })
    });
    let errors = survey.failures.iter().rev().map(|it| {
        json!({
            "message": it.message, "function": it.function, "file": it.file, "line": it.line, "source": it.source,
            "time": it.time, "count": it.count,
        })
    });
    json!({
        "items": survey.items,
        "timers": survey.timers,
        "creatureCount": survey.creature_count,
        "errorCount": survey.script_errors,
        "players": Value::from_iter(players),
        "creatures": Value::from_iter(survey.creatures.iter().flat_map(|at| [at.x, at.y, at.facet.into()])),
        "history": Value::from_iter(history),
        "triggers": Value::from_iter(triggers),
        "errors": Value::from_iter(errors),
    })
}
