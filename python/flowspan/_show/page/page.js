// What the page does when it is used. Names only ever go into `textContent`.
"use strict";

const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("plan").textContent);
const [origin, tick] = plan.clock ?? [0, 1];
const toAxis = (time) => origin + time * tick;
const dateOf = (seconds) => new Date(1000 * Math.round(seconds));
const dayOf = (seconds) => `${dateOf(seconds).toUTCString().slice(0, 3)} ${dateOf(seconds).toISOString().slice(0, 10)}`;
const hourOf = (seconds) => dateOf(seconds).toISOString().slice(11, 19).replace(/:00$/, "");
const number = (time) => String(Number(time.toPrecision(15)));
const moment = (time) => (plan.clock ? `${dayOf(toAxis(time))} ${hourOf(toAxis(time))}` : number(time));
const nameOf = (job) => (job.lotOf ? `${job.name} of order ${job.lotOf[1]}` : job.name);
const titleOf = (job) => (job.order ? `${nameOf(job)}: ${job.order}` : nameOf(job));
const lateness = (job) => (job.late ? `, ${job.lotOf ? "order " : ""}late by ${job.late} ${plan.unit}`.trimEnd() : "");
const listed = (names) => `${names.slice(0, 10).join(", ")}${names.length > 10 ? " and more" : ""}`;
const lotsWith = (at) => {
  const order = plan.jobs[at]?.lotOf;
  return order ? [...plan.jobs.keys()].filter((other) => plan.jobs[other].lotOf?.[0] === order[0]) : [at];
};

const routes = plan.jobs.map(() => []);
plan.rows.forEach((row, at) => {
  for (const load of row.loads) load.jobs.forEach((job, place) => routes[job].push([at, load, place]));
});
// Where machines work in several stages, the rows are not in the order of a route.
for (const own of routes) own.sort(([, one], [, other]) => (one.stage ? one.stage[0] - other.stage[0] : 0));
const whole = plan.until - plan.since || 1;
let view = [plan.since, plan.since + whole];
let route = [];
const labels = rowLabels(plan.rows);

function dateLabels(_, splits, __, ___, step) {
  const opensDay = (at) => at === 0 || dayOf(splits[at]) !== dayOf(splits[at - 1]);
  return splits.map((split, at) => (step >= 86400 ? dayOf(split) : `${opensDay(at) ? dayOf(split) : ""}\n${hourOf(split)}`));
}

function size() {
  const largestLoad = plan.rows.reduce((most, row) => row.loads.reduce((n, load) => Math.max(n, load.jobs.length), most), 1);
  const row = Math.max(10, Math.min(largestLoad > 1 ? 46 : 32, (0.7 * innerHeight) / plan.rows.length));
  return { width: Math.max(byId("chart").clientWidth, labels.width + 200), height: 48 + Math.min(row * plan.rows.length, 8000) };
}

const chart = new uPlot(
  {
    ...size(),
    padding: [0, 40, 2, labels.width],
    legend: { show: false },
    cursor: { show: false },
    tzDate: (seconds) => uPlot.tzDate(dateOf(seconds), "Etc/UTC"),
    scales: { x: { time: Boolean(plan.clock), range: () => view.map(toAxis) }, y: { range: [0, 1] } },
    axes: [{ side: 0, size: 46, gap: plan.clock ? 12 : 4, space: 110, values: plan.clock ? dateLabels : (_, splits) => splits.map(number) }, { show: false }],
    series: [{}, { paths: () => null, points: { show: false } }],
    hooks: { draw: [(own) => paint(own, plan, labels, view, route)] },
  },
  [view.map(toAxis), [0, 0]],
  byId("chart"),
);

function show(from, length) {
  length = Math.min(whole, Math.max(length, whole / 1e7, plan.clock ? 10 / tick : 1e-5));
  from = Math.max(plan.since, Math.min(from, plan.until - length));
  view = [from, from + length];
  chart.setScale("x", { min: toAxis(view[0]), max: toAxis(view[1]) });
  chart.redraw();
  byId("view").textContent = view.map((time) => moment(plan.clock ? time : Number(time.toPrecision(6)))).join(" to ");
}

// The time at `share` of the way across stays where it is.
function zoom(factor, share = 0.5) {
  const length = view[1] - view[0];
  show(view[0] + share * length * (1 - factor), length * factor);
}

function add(parent, tag, text = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text }));
}

// With a negative number, lights up nothing.
function choose(at, note = "") {
  const [job, panel] = [plan.jobs[at], byId("route")];
  const lots = lotsWith(at);
  route = lots.flatMap((lot) => routes[lot] ?? []);
  panel.textContent = note;
  chart.redraw();
  if (!job) return;
  add(panel, "h3", `${titleOf(job)}${job.due === null ? "" : `, due ${moment(job.due)}`}${lateness(job)}`);
  if (lots.length > 1) add(panel, "p", `The order's ${lots.length} lots are lit: ${listed(lots.map((lot) => plan.jobs[lot].name))}.`);
  const table = add(panel, "table");
  for (const reason of job.reasons) {
    const row = add(table, "tr");
    for (const cell of reason) add(row, "td", cell);
  }
}

// Brings a route into view, at a scale at which it can be seen.
function reveal() {
  if (!route.length) return;
  const first = route.reduce((least, [, load]) => Math.min(least, load.times[0]), Infinity);
  const last = route.reduce((most, [, load]) => Math.max(most, load.times[3]), 0);
  const isSeen = first >= view[0] && last <= view[1] && last - first > (view[1] - view[0]) / 30;
  if (!isSeen) show(first - 0.25 * (last - first), 1.5 * (last - first));
}

function pointedAt(event) {
  const box = chart.over.getBoundingClientRect();
  const [share, down] = [(event.clientX - box.left) / box.width, ((event.clientY - box.top) / box.height) * plan.rows.length];
  const [row, length] = [plan.rows[Math.floor(down)], view[1] - view[0]];
  const [time, reach] = [view[0] + share * length, (2 * length) / box.width];
  const under = (margin) => {
    const load = row?.loads[firstLoadFrom(row, time - margin)];
    return load?.times[0] <= time + margin ? load : undefined;
  };
  const load = under(0) ?? under(reach);
  const place = load && Math.floor((Math.min(Math.max((down % 1) - 0.1, 0), 0.799) / 0.8) * load.jobs.length);
  const step = row?.resource?.steps.find(([begin, end]) => begin <= time && time < end);
  return { share, time, row, load, step, job: load ? load.jobs[place] : -1 };
}

function describeUse({ row: { resource }, step: [from, to, amount], time }) {
  const holders = resource.holds.filter(([begin, end]) => begin <= time && time < end).map(([, , job]) => plan.jobs[job].name);
  return `${resource.name}: ${amount} of ${resource.count} in use\nfrom ${moment(from)}\nto ${moment(to)}\nheld by ${listed(holders)}`;
}

function describe({ row, load, job }) {
  const [setupStart, setupEnd, start, end, leave] = load.times;
  const mates = load.jobs.filter((other) => other !== job).map((other) => plan.jobs[other].name);
  const holds = load.holds?.[load.jobs.indexOf(job)];
  const lines = [
    titleOf(plan.jobs[job]) + lateness(plan.jobs[job]),
    `${load.stage?.[1] ?? row.stage}: ${row.machine}`,
    holds && `holds ${holds}`,
    load.colour in plan.legend && `family ${plan.legend[load.colour]}`,
    setupEnd > setupStart && `setup from ${moment(setupStart)}`,
    `start ${moment(start)}`,
    `end ${moment(end)}`,
    leave > end && `blocked until ${moment(leave)}`,
    load.status?.[load.jobs.indexOf(job)],
    load.change?.[load.jobs.indexOf(job)],
    mates.length && `in a load with ${listed(mates)}`,
  ];
  return lines.filter(Boolean).join("\n");
}

let drag = null;
chart.over.addEventListener("pointerdown", (event) => {
  drag = { x: event.clientX, from: view[0], hasMoved: false };
  chart.over.setPointerCapture(event.pointerId);
});
chart.over.addEventListener("pointermove", (event) => {
  const [tip, pointed, length] = [byId("tip"), pointedAt(event), view[1] - view[0]];
  if (drag && (drag.hasMoved ||= Math.abs(event.clientX - drag.x) > 3)) {
    show(drag.from - ((event.clientX - drag.x) / chart.over.clientWidth) * length, length);
  }
  tip.hidden = !(pointed.load || pointed.step) || Boolean(drag?.hasMoved);
  if (tip.hidden) return;
  tip.textContent = pointed.step ? describeUse(pointed) : describe(pointed);
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${Math.min(event.clientY + 16, innerHeight - tip.offsetHeight)}px`;
});
chart.over.addEventListener("pointerup", (event) => {
  if (drag && !drag.hasMoved) {
    const { job } = pointedAt(event);
    [byId("search").value, matches] = [plan.jobs[job]?.name ?? "", []];
    choose(job);
  }
  drag = null;
});
chart.over.addEventListener("pointercancel", () => (drag = null));
chart.over.addEventListener("pointerleave", () => (byId("tip").hidden = true));
chart.over.addEventListener("wheel", (event) => {
  event.preventDefault();
  const length = view[1] - view[0];
  if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) show(view[0] + (event.deltaX / chart.over.clientWidth) * length, length);
  else zoom(Math.exp(Math.max(-200, Math.min(200, event.deltaY * (event.deltaMode ? 30 : 1))) / 400), pointedAt(event).share);
});

const folded = (text) => text.normalize("NFKC").toLowerCase();
const names = plan.jobs.map((job) => folded(job.name));
const titles = plan.jobs.map((job) => folded(titleOf(job)));
let [matches, match] = [[], 0];
function showMatch(typed) {
  const count = matches.length > 1 ? `${match + 1} of ${matches.length} that match; Enter shows the next.` : "";
  choose(matches[match] ?? -1, typed && !matches.length ? "No job has that name." : count);
  reveal();
}
byId("search").addEventListener("input", ({ target }) => {
  const typed = folded(target.value.trim());
  const rank = (at) => (plan.jobs[at].name === target.value ? 0 : names[at] === typed ? 1 : 2);
  matches = typed ? [...titles.keys()].filter((at) => titles[at].includes(typed)).sort((a, b) => rank(a) - rank(b)) : [];
  match = 0;
  showMatch(typed);
});
byId("search").addEventListener("keydown", ({ key, target }) => {
  if (key !== "Enter" || matches.length < 2) return;
  match = (match + 1) % matches.length;
  showMatch(target.value);
});
byId("late").addEventListener("click", ({ target }) => {
  if (!target.dataset.job) return;
  [byId("search").value, matches] = [plan.jobs[target.dataset.job].name, []];
  choose(Number(target.dataset.job));
  reveal();
  byId("overview").scrollIntoView();
});
if (plan.legend.length <= FILLS.length) {
  plan.legend.forEach((name, at) => {
    const entry = add(byId("families"), "span", name);
    entry.prepend(Object.assign(document.createElement("i"), { style: `background: ${FILLS[at]}` }));
  });
}
const keys = [
  ...(plan.rows.some((row) => row.resource) ? [["some", "resource partly in use"], ["all", "all in use"]] : []),
  ...(plan.now === null ? [] : [["now", "now"], ["done", "done"], ["under-way", "under way (stripe above)"], ["moved", "moved or new (stripe below)"]]),
  ...(plan.rows.some((row) => row.loads.some((load) => load.status?.includes("pinned"))) ? [["pinned", "pinned (stripe above)"]] : []),
];
for (const [name, meaning] of keys) {
  add(byId("families"), "span", meaning).prepend(Object.assign(document.createElement("i"), { style: `background: var(--${name})` }));
}
byId("zoom-in").addEventListener("click", () => zoom(0.5));
byId("zoom-out").addEventListener("click", () => zoom(2));
byId("zoom-all").addEventListener("click", () => show(plan.since, whole));
addEventListener("resize", () => chart.setSize(size()));

byId("print").addEventListener("click", () => {
  document.body.classList.add("lists-only");
  print();
});
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((list) => (list.open = true)));
addEventListener("afterprint", () => document.body.classList.remove("lists-only"));
show(plan.since, whole);
