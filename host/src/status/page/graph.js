"use strict";

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue("--" + name);

/** Clears a canvas, and makes its units the page's pixels. */
function penOf(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "11px system-ui, sans-serif";
  return { pen, width, height };
}

/** The first of 1, 2, 5, 10, 20... that is at least `value`. */
function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return [1, 2, 5, 10].map((step) => step * power).find((bound) => bound >= value);
}

/** Draws `lines`, each a key of the history and a colour. The span grows from a minute to `seconds`. */
function drawGraph(canvas, history, { seconds, lines, least, label }) {
  const { pen, width, height } = penOf(canvas);
  const [left, top, bottom] = [56, 8, height - 18];
  const now = history.at(-1)?.second ?? 0;
  const span = Math.min(seconds, Math.max(60, Math.ceil(now / 60) * 60));
  const most = 2 * roundUp(Math.max(least, ...history.flatMap((it) => lines.map(([key]) => it[key]))) / 2);
  const x = (second) => width - 1 - ((now - second) / span) * (width - 1 - left);
  const y = (value) => bottom - (value / most) * (bottom - top);

  pen.textAlign = "right";
  for (const value of [0, most / 2, most]) {
    pen.fillStyle = colour("rule");
    pen.fillRect(left, Math.round(y(value)), width, 1);
    pen.fillStyle = colour("faint");
    pen.fillText(value ? label(value) : "0", left - 6, y(value) + 4);
  }
  pen.fillText("now", width, height - 3);
  pen.textAlign = "left";
  pen.fillText(`${span / 60} min ago`, left, height - 3);

  if (!history.length) return;
  for (const [key, name] of lines) {
    pen.strokeStyle = pen.fillStyle = colour(name);
    pen.lineWidth = 1.5;
    pen.lineJoin = "round";
    pen.beginPath();
    for (const it of history) pen.lineTo(x(it.second), y(it[key]));
    pen.stroke();
    pen.lineTo(x(now), bottom);
    pen.lineTo(x(history[0].second), bottom);
    pen.globalAlpha = 0.12;
    pen.fill();
    pen.globalAlpha = 1;
  }
}

