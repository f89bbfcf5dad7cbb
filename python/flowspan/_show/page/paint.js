// Paints the rows of the Gantt chart onto the canvas of a uPlot, which keeps the axis of time.
"use strict";

const FILLS = ["#8fbbe0", "#ffbe7d", "#96d296", "#c5b0dd", "#8ad8e0", "#f1b3de", "#dadb84", "#c9a9a1", "#b7e0cd"];
const [INK, OUTLINE, THIN_AND_LATE, NO_FAMILY] = ["#1c2430", "#7b8594", "#e8919a", "#efecd9"];
const WIDEST_NAME = 170;

// The names at the left, cut short where they must be, and the width that they take.
function rowLabels(rows) {
  const ctx = document.createElement("canvas").getContext("2d");
  ctx.font = "600 12px system-ui, sans-serif";
  const width = (text) => ctx.measureText(text).width;
  const cut = (name) => {
    if (width(name) <= WIDEST_NAME) return name;
    // Names often differ only at their end.
    const letters = [...name];
    const shortened = (kept) => `${letters.slice(0, kept).join("")}…${letters.slice(-kept).join("")}`;
    let kept = Math.min(letters.length >> 1, 40);
    while (kept > 1 && width(shortened(kept)) > WIDEST_NAME) kept--;
    return shortened(kept);
  };
  const [stages, machines] = ["stage", "machine"].map((key) => rows.map((row) => cut(row[key])));
  const widest = (names) => names.reduce((most, name) => Math.max(most, width(name)), 0);
  return { stages, machines, width: Math.ceil(widest(stages) + widest(machines)) + 24 };
}

// The first load of a row that has not left its machine by `time`.
function firstLoadFrom(row, time) {
  let [low, high] = [0, row.loads.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (row.loads[middle].times[4] < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

// `route` lists the row, the load and the place in that load of each operation to light up.
function paint(chart, plan, names, [from, to], route) {
  const { ctx, bbox } = chart;
  const style = getComputedStyle(document.documentElement);
  const colour = (name) => style.getPropertyValue(`--${name}`);
  const [setup, blocked, off, stop, late, some, all] = ["setup", "blocked", "off", "stop", "late", "some", "all"].map(colour);
  const [now, done, underWay, pinned, moved] = ["now", "done", "under-way", "pinned", "moved"].map(colour);
  const dot = devicePixelRatio;
  const height = bbox.height / plan.rows.length;
  const x = (time) => bbox.left + bbox.width * Math.min(2, Math.max(-1, (time - from) / (to - from)));
  const top = (row) => bbox.top + row * height;
  // Boxes lie on whole pixels and wait to be filled a colour at a time, which is many times faster.
  const [boxes, labels, stripes] = [new Map([[OUTLINE, []], [late, []]]), [], []];
  const box = (fill, ...edges) => {
    if (!boxes.has(fill)) boxes.set(fill, []);
    boxes.get(fill).push(edges.map(Math.round));
  };
  const flush = (alpha) => {
    ctx.globalAlpha = alpha;
    for (const [fill, list] of boxes) {
      if (list.length) ctx.fillStyle = fill;
      for (const [left, right, y, bottom] of list.splice(0)) ctx.fillRect(left, y, Math.max(right - left, 1), Math.max(bottom - y, 1));
    }
  };
  const letter = (alpha) => {
    for (const stripe of stripes.splice(0)) span(...stripe);
    flush(alpha);
    [ctx.globalAlpha, ctx.fillStyle] = [alpha, INK];
    for (const label of labels.splice(0)) ctx.fillText(...label);
  };
  const span = (begin, end, y, tall, fill) => box(fill, x(begin), x(end), y, y + tall);
  const slice = (row, load, place) => {
    const tall = (0.8 * height) / load.jobs.length;
    return [top(row) + 0.1 * height + place * tall, tall];
  };
  const bar = (row, load, place) => {
    const [, , start, end] = load.times;
    const [[y, tall], job] = [slice(row, load, place), plan.jobs[load.jobs[place]]];
    const [left, right] = [Math.max(x(start), bbox.left), Math.min(x(end), bbox.left + bbox.width)];
    const [status, stripe] = [load.status?.[place], Math.min(4 * dot, tall / 4)];
    const fill = status === "done" ? done : (FILLS[load.colour % FILLS.length] ?? NO_FAMILY);
    if (status && status !== "done") stripes.push([start, end, y, stripe, status === "pinned" ? pinned : underWay]);
    if (/^(moved|new)/.test(load.change?.[place])) stripes.push([start, end, y + tall - stripe, stripe, moved]);
    if (right - left < 7 * dot) return span(start, end, y, tall, job.late ? THIN_AND_LATE : fill);
    const rim = Math.round(dot * (job.late ? 2 : 1));
    span(start, end, y, tall, job.late ? late : OUTLINE);
    box(fill, x(start) + rim, x(end) - rim, y + rim, y + tall - rim);
    if (tall >= 10 * dot && right - left > 20 * dot && ctx.measureText(job.name).width + 4 * dot < right - left) {
      labels.push([job.name, (left + right) / 2, y + tall / 2]);
    }
  };
  const shade = (spans, row, fill) => {
    for (const [begin, end] of spans) if (end > from && begin < to) span(begin, end, top(row), height, fill);
  };

  ctx.save();
  ctx.textBaseline = "middle";
  plan.rows.forEach((row, at) => {
    const opensStage = at === 0 || plan.rows[at - 1].stage !== row.stage;
    ctx.font = `${Math.min(12 * dot, height)}px system-ui, sans-serif`;
    ctx.fillStyle = INK;
    ctx.textAlign = "right";
    ctx.fillText(names.machines[at], bbox.left - 6 * dot, top(at) + height / 2);
    if (!opensStage) return;
    ctx.font = `600 ${ctx.font}`;
    ctx.textAlign = "left";
    ctx.fillText(names.stages[at], 0, top(at) + height / 2);
    ctx.fillStyle = stop;
    ctx.fillRect(0, top(at) - dot, bbox.left + bbox.width, dot);
  });
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  ctx.font = `${11 * dot}px system-ui, sans-serif`;
  ctx.textAlign = "center";
  plan.rows.forEach((row, at) => {
    shade(row.off, at, off);
    shade(row.stops, at, stop);
  });
  flush(1);
  plan.rows.forEach((row, at) => {
    // A resource's row fills from the bottom, and is full when all of it is held.
    for (const [begin, end, amount] of row.resource?.steps ?? []) {
      const share = Math.min(1, amount / row.resource.count);
      if (end > from && begin < to) span(begin, end, top(at) + (0.9 - 0.8 * share) * height, 0.8 * share * height, share < 1 ? some : all);
    }
    let painted = -Infinity;
    for (let next = firstLoadFrom(row, from); row.loads[next]?.times[0] <= to; next++) {
      const load = row.loads[next];
      const [setupStart, setupEnd, , end, leave] = load.times;
      // Of the loads within one pixel, the first stands for all.
      if (x(leave) < painted + dot) continue;
      painted = x(leave);
      if (setupEnd > setupStart) span(setupStart, setupEnd, top(at) + 0.3 * height, 0.4 * height, setup);
      if (leave > end) span(end, leave, top(at) + 0.2 * height, 0.6 * height, blocked);
      load.jobs.forEach((_, place) => bar(at, load, place));
    }
  });
  flush(route.length ? 0.25 : 1);
  // Work that pauses shows its pauses.
  plan.rows.forEach((row, at) => {
    if (!row.unattended) shade(row.off, at, off);
    shade(row.stops, at, stop);
  });
  flush(0.65);
  letter(route.length ? 0.25 : 1);
  for (const operation of route) bar(...operation);
  const jobOf = ([, load, place]) => load.jobs[place];
  const lit = new Set(route.map(jobOf));
  plan.rows.forEach((row, at) => {
    for (const [begin, end, job] of row.resource?.holds ?? []) if (lit.has(job)) span(begin, end, top(at) + 0.75 * height, 0.15 * height, INK);
  });
  flush(1);
  letter(1);
  route.forEach(([row, load, place], step) => {
    const [[y, tall], [, , start, end]] = [slice(row, load, place), load.times];
    ctx.strokeStyle = INK;
    ctx.lineWidth = 2 * dot;
    ctx.strokeRect(x(start), y, x(end) - x(start), tall);
    if (step === 0 || jobOf(route[step - 1]) !== load.jobs[place]) return;
    const [lastY, lastTall] = slice(...route[step - 1]);
    ctx.lineWidth = dot;
    ctx.beginPath();
    ctx.moveTo(x(route[step - 1][1].times[3]), lastY + lastTall / 2);
    ctx.lineTo(x(start), y + tall / 2);
    ctx.stroke();
  });
  const due = route.length ? plan.jobs[jobOf(route[0])].due : null;
  if (due !== null) span(due, due, bbox.top, bbox.height, late);
  if (plan.now !== null) box(now, x(plan.now) - dot, x(plan.now) + dot, bbox.top, bbox.top + bbox.height);
  flush(1);
  ctx.restore();
}
