const REFRESH_MS = 1000;
const MOST_LISTED_PLAYERS = 200;

const byId = (id) => document.getElementById(id);
const map = new WorldMap(byId("map"), byId("facet"), byId("fit"));
let latest = JSON.parse(byId("report").textContent);

/** The only way that anything gets on the page. A child that is a string becomes text. */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** Leaves alone what has not changed, and what is being selected to be copied. */
function fill(id, children) {
  const [parent, selection] = [byId(id), getSelection()];
  const isSame = parent.children.length === children.length && children.every((it, n) => it.isEqualNode(parent.children[n]));
  const isSelected = !selection.isCollapsed && parent.contains(selection.anchorNode);
  if (!isSame && !isSelected) parent.replaceChildren(...children);
}

const count = (number) => number.toLocaleString("en");

function shortTime(ms) {
  const [amount, unit] = ms >= 1000 ? [ms / 1000, "s"] : ms >= 1 ? [ms, "ms"] : [ms * 1000, "µs"];
  return `${amount >= 100 ? count(Math.round(amount)) : Number(amount.toPrecision(2))} ${unit}`;
}

function longTime(seconds) {
  const [minutes, hours, days] = [60, 3600, 86400].map((unit) => Math.floor(seconds / unit));
  if (days) return `${days} d ${hours % 24} h`;
  if (hours) return `${hours} h ${minutes % 60} min`;
  return minutes ? `${minutes} min` : `${Math.max(0, seconds)} s`;
}

function remark(text) {
  return element("tr", "", Object.assign(element("td", "faint", text), { colSpan: 6 }));
}

function showHealth(ailment) {
  byId("health").textContent = ailment ?? "healthy";
  byId("health").className = ailment ? "bad" : "";
}

function showFigures({ world, now, residentBytes, lastBackup }) {
  const figures = [
    ["Players", count(world.players.length)],
    ["Creatures", count(world.creatureCount)],
    ["Items", count(world.items)],
    ["Timers", count(world.timers)],
    ["Script errors", count(world.errorCount)],
    ["Memory", residentBytes && `${count(Math.round(residentBytes / 2 ** 20))} MiB`],
    ["Last backup", lastBackup ? `${longTime(now - lastBackup)} ago` : "none"],
  ];
  const tile = ([name, value]) => element("div", "", element("dt", "", name), element("dd", "", value));
  fill("figures", figures.filter(([, value]) => value).map(tile));
}

function showPlayers({ world, now }) {
  const wanted = byId("search").value.toLowerCase();
  const found = world.players.filter((player) => player.name.toLowerCase().includes(wanted));
  found.sort((a, b) => a.name.localeCompare(b.name));
  const rows = found.slice(0, MOST_LISTED_PLAYERS).map(({ name, plevel, x, y, facet, since }) => {
    const at = `${x}, ${y}` + (facet ? `, ${WorldMap.facetName(facet)}` : "");
    const cells = [name, plevel, at].map((text) => element("td", "", text));
    const row = element("tr", "", ...cells, element("td", "number", longTime(now - since)));
    row.dataset.at = [x, y, facet];
    return row;
  });
  if (found.length > rows.length) rows.push(remark(`and ${count(found.length - rows.length)} more`));
  fill("players", rows.length ? rows : [remark("Nobody.")]);
}

function showTriggers({ world }) {
  const rows = world.triggers.map(({ name, file, line, tier, calls, totalMs, longestMs }) => {
    const what = element("td", "", name, element("span", "faint", `${file}:${line}`));
    what.title = `${name} at ${file}:${line}`;
    const numbers = [count(calls), ...[totalMs, totalMs / calls, longestMs].map(shortTime)];
    return element("tr", "", what, element("td", tier, tier), ...numbers.map((it) => element("td", "number", it)));
  });
  fill("triggers", rows.length ? rows : [remark("None has run.")]);
}

function showErrors({ world, now }) {
  const entries = world.errors.map((error) => {
    const place = error.file && `${error.file}:${error.line} in ${error.function}`;
    const often = error.count > 1 && `${count(error.count)} times`;
    const about = [place, often, `${longTime(now - error.time)} ago`].filter(Boolean).join(" · ");
    const source = error.source === null ? [] : [element("pre", "", element("span", "faint", `${error.line}  `), error.source)];
    return element("li", "", element("div", "message", error.message), element("div", "faint", about), ...source);
  });
  fill("errors", entries.length ? entries : [element("li", "faint", "None.")]);
}

function show(report) {
  const { name, version, now, started, world, historySeconds: seconds } = report;
  document.title = `${name}: status`;
  document.body.className = world ? "" : "stale";
  byId("name").textContent = name;
  byId("about").textContent = `torusd ${version} · up ${longTime(now - started)}`;
  showHealth(report.ailment);
  if (!world) return;
  latest = report;
  for (const showPart of [showFigures, showPlayers, showTriggers, showErrors]) showPart(report);
  map.update(world.players, world.creatures);
  const ticks = [["longestMs", "second"], ["meanMs", "first"]];
  drawGraph(byId("ticks"), world.history, { seconds, lines: ticks, least: 1, label: shortTime });
  drawGraph(byId("backlog"), world.history, { seconds, lines: [["unsaved", "first"]], least: 10, label: count });
}

async function refresh() {
  if (!document.hidden) {
    const answer = fetch("status.json", { signal: AbortSignal.timeout(10 * REFRESH_MS) });
    const report = await answer.then((response) => response.json()).catch(() => null);
    show(report ?? { ...latest, world: null, ailment: "the shard cannot be reached" });
  }
  setTimeout(refresh, REFRESH_MS);
}

byId("search").oninput = () => latest.world && showPlayers(latest);
byId("players").onclick = ({ target }) => {
  const at = target.closest("tr")?.dataset.at;
  if (at) map.focus(...at.split(",").map(Number));
};
show(latest);
setTimeout(refresh, REFRESH_MS);
