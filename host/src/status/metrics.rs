//! `/metrics`, in Prometheus's text format.

use std::collections::BTreeMap;
use std::fmt::{Display, Write};

use super::counters::Chore;
use super::http::Response;
use super::recorder::{TICK_BOUNDS, Ticks};
use super::{Site, Survey};
use crate::game::costs::Cost;

/// What the world's thread would tell is left out if it does not answer.
pub(super) fn respond(site: &Site, survey: Option<&Survey>) -> Response {
    let mut out = Exposition::default();
    out.family("torus_build_info", "gauge", "The version of torusd");
    out.sample("", &[("version", env!("CARGO_PKG_VERSION"))], 1);
    out.gauge("torus_healthy", "Whether /healthz answers ok", u8::from(super::ailment(survey).is_none()));
    out.gauge("process_start_time_seconds", "When the shard started", super::seconds_since_1970(site.started));
    if let Some(bytes) = super::resident_bytes() {
        out.gauge("process_resident_memory_bytes", "The memory that the process has in RAM", bytes);
    }
    network(&mut out, site);
    out.chore("torus_reloads_total", "Reloads of the scripts", &site.chores.reloads);
    out.chore("torus_backups_total", "Backups that the shard has made", &site.chores.backups);
    if let Some(time) = site.chores.backups.last_success() {
        out.gauge("torus_last_backup_timestamp_seconds", "When the latest backup was made", time);
    }
    if let Some(survey) = survey {
        world(&mut out, survey);
        ticks(&mut out, &survey.ticks);
        triggers(&mut out, &survey.costliest);
    }
    Response::of("text/plain; version=0.0.4; charset=utf-8", out.text)
}

fn network(out: &mut Exposition, site: &Site) {
    let traffic = &site.server.traffic;
    out.gauge("torus_connections", "Open connections", site.server.connection_count());
    for (name, help, counter) in [
        ("torus_connections_refused_total", "Connections closed at once, for a limit", &traffic.connections_refused),
        ("torus_slow_clients_dropped_total", "Clients dropped for send_queue_kib", &traffic.slow_clients_dropped),
        ("torus_logins_total", "Logins that reached the list of characters", &traffic.logins),
        ("torus_logins_refused_total", "Logins that were refused", &traffic.logins_refused),
        ("torus_received_packets_total", "Packets from clients", &traffic.packets_received),
        ("torus_delayed_packets_total", "Packets held back by packets_per_second", &traffic.packets_delayed),
        ("torus_received_bytes_total", "Bytes from clients", &traffic.bytes_received),
        ("torus_sent_bytes_total", "Bytes to clients", &traffic.bytes_sent),
    ] {
        out.counter(name, help, counter.get());
    }
}

fn world(out: &mut Exposition, survey: &Survey) {
    for (name, help, value) in [
        ("torus_players_online", "Players in the world", survey.players),
        ("torus_accounts", "Accounts", survey.accounts),
        ("torus_characters", "Creatures and players' characters", survey.characters),
        ("torus_items", "Items", survey.items),
        ("torus_timers", "Timers that are waiting", survey.timers),
        ("torus_unsaved_changes", "Changes that are not yet on the disk", survey.backlog.changes),
        ("torus_script_memory_bytes", "The memory of all script values", survey.script_bytes),
        ("torus_native_functions", "Script functions and loops that have native code", survey.native_functions),
    ] {
        out.gauge(name, help, value);
    }
    out.gauge("torus_unsaved_seconds", "The age of the oldest unsaved change", survey.backlog.age.as_secs_f64());
    let hold = survey.backlog.longest_hold.as_secs_f64();
    out.gauge("torus_longest_save_hold_seconds", "The longest that saving has held the world's thread", hold);
    let work = survey.backlog.longest_work.as_secs_f64();
    out.gauge("torus_longest_save_work_seconds", "The most processor time that one such hold has taken", work);
    out.counter("torus_script_errors_total", "Script errors, logged or not", survey.script_errors);
}

fn ticks(out: &mut Exposition, ticks: &Ticks) {
    out.family("torus_tick_seconds", "histogram", "How long the world's thread works from waking to waiting");
    let bounds = TICK_BOUNDS.iter().map(f64::to_string).chain(["+Inf".into()]);
    let mut so_far = 0;
    for (bound, count) in bounds.zip(ticks.counts) {
        so_far += count;
        out.sample("_bucket", &[("le", &bound)], so_far);
    }
    out.sample("_sum", &[], ticks.total.as_secs_f64());
    out.sample("_count", &[], so_far);
}

fn triggers(out: &mut Exposition, costliest: &[Cost]) {
    // Two series may not have the same labels.
    let by_labels = BTreeMap::from_iter(costliest.iter().rev().map(|cost| ((&cost.name, &cost.file), cost)));
    let mut family = |name, kind, help, value: fn(&Cost) -> f64| {
        out.family(name, kind, help);
        for ((function, file), cost) in &by_labels {
            out.sample("", &[("trigger", function), ("file", file)], value(cost));
        }
    };
    family("torus_trigger_seconds_total", "counter", "Time in each of the costliest triggers", |it| {
        it.total.as_secs_f64()
    });
    family("torus_trigger_calls_total", "counter", "Calls of each of the costliest triggers", |it| it.calls as f64);
    family("torus_trigger_native", "gauge", "Whether that trigger runs as native code", |it| it.is_native.into());
}

#[derive(Default)]
struct Exposition {
    text: String,
    family: &'static str,
}

impl Exposition {
    fn gauge(&mut self, name: &'static str, help: &str, value: impl Display) {
        self.family(name, "gauge", help);
        self.sample("", &[], value);
    }

    fn counter(&mut self, name: &'static str, help: &str, value: u64) {
        self.family(name, "counter", help);
        self.sample("", &[], value);
    }

    fn chore(&mut self, name: &'static str, help: &str, chore: &Chore) {
        self.family(name, "counter", help);
        self.sample("", &[("outcome", "success")], chore.successes.get());
        self.sample("", &[("outcome", "failure")], chore.failures.get());
    }

    fn family(&mut self, name: &'static str, kind: &str, help: &str) {
        self.family = name;
        _ = writeln!(self.text, "# HELP {name} {help}.\n# TYPE {name} {kind}");
    }

    fn sample(&mut self, suffix: &str, labels: &[(&str, &str)], value: impl Display) {
        let escape = |text: &str| text.replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n");
        let pairs = Vec::from_iter(labels.iter().map(|(name, text)| format!("{name}=\"{}\"", escape(text))));
        let labels = if pairs.is_empty() { String::new() } else { format!("{{{}}}", pairs.join(",")) };
        _ = writeln!(self.text, "{}{suffix}{labels} {value}", self.family);
    }
}
