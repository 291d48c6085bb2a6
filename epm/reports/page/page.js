"use strict";

const OTHERS = ["#4E79A7", "#E15759", "#76B7B2", "#B07AA1", "#9C755F", "#7F7F7F", "#BCBD22", "#FF9DA7", "#17BECF",
  "#D4A6C8", "#499894", "#B6992D", "#86BCB6", "#D37295", "#A0CBE8", "#79706E"];
const FLOWS = new Map([["Imports", "#B9C0C9"], ["Exports", "#B9C0C9"], ["External imports", "#8F98A3"],
  ["External exports", "#8F98A3"], ["Unserved", "#E00000"], ["Surplus", "#E00000"], ["Charging", "#CDB9E8"]]);
const MOST_BUILDS = 45;
let figures, colours;

// Names go into the page as text nodes. Plotly reads its labels as markup, so there they are escaped.
const plain = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const decimalsFor = (size) => size >= 1000 || !size ? 0 : Math.min(Math.max(3 - Math.floor(Math.log10(size)), 1), 4);
const digits = (value, decimals = decimalsFor(Math.abs(value))) =>
  value.toLocaleString("en", { minimumFractionDigits: decimals, maximumFractionDigits: decimals, signDisplay: "negative" });
const isWithinGaps = (row) => row["Within the gaps"] === "yes";
const distinct = (values) => [...new Set(values)];
const records = ({ headers, rows }) =>
  rows.map((row) => Object.fromEntries(headers.map((header, at) => [header.split(" [")[0], row[at]])));

function add(parent, tag, text = "", className = "") {
  const child = parent.appendChild(document.createElement(tag));
  child.textContent = text;
  child.className = className;
  return child;
}

function clear(parent) {
  parent.querySelectorAll(".js-plotly-plot").forEach((plot) => Plotly.purge(plot));
  parent.replaceChildren();
}

function picker(parent, name, options, draw, chosen = 0) {
  const select = add(add(parent, "label", name), "select");
  select.name = name;
  options.forEach((option) => add(select, "option", option));
  select.selectedIndex = chosen;
  select.onchange = draw;
  return select;
}

function table(parent, { headers, rows }) {
  const element = add(add(parent, "div", "", "scroll"), "table");
  const sizes = headers.map((_, at) => rows.reduce((most, row) => typeof row[at] === "number" ? Math.max(most, Math.abs(row[at])) : most, -1));
  const head = add(add(element, "thead"), "tr"), body = add(element, "tbody");
  headers.forEach((header, at) => add(head, "th", header.replace(" [share]", ""), sizes[at] < 0 ? "" : "figure"));
  for (const row of rows) {
    const line = add(body, "tr");
    row.forEach((cell, at) => {
      if (typeof cell !== "number") return add(line, "td", cell ?? "");
      const text = headers[at].endsWith("[share]") ? `${digits(100 * cell, 1)}%`
        : /year$/i.test(headers[at]) ? String(cell)
        : digits(cell, !headers[at].endsWith("]") && Number.isInteger(cell) ? 0 : decimalsFor(sizes[at]));
      add(line, "td", text, "figure");
    });
  }
}

// Charts are drawn once their neighbours are in place, so that each knows its width.
const waiting = [];

function chart(parent, title, unit, traces, layout = {}) {
  if (!traces.length) return;
  const figure = add(parent, "figure");
  add(add(figure, "figcaption", title), "span", unit ? ` [${unit}]` : "");
  const plot = add(figure, "div");
  const whole = {
    height: 340, margin: { l: 55, r: 10, t: 10, b: 35 }, font: { size: 12, family: "system-ui, sans-serif" },
    barmode: "relative", showlegend: true, legend: { traceorder: "reversed" }, ...layout,
    xaxis: { type: "category", automargin: true, ...layout.xaxis },
    yaxis: { automargin: true, gridcolor: "#E8EBF0", exponentformat: "none", separatethousands: true, ...layout.yaxis },
  };
  plot.style.height = `${whole.height}px`;
  waiting.push(() => Plotly.newPlot(plot, traces, whole, { displayModeBar: false, responsive: true }));
}

const drawCharts = () => Promise.all(waiting.splice(0).map((draw) => draw()));

function stacked(parent, title, unit, { x, series }, byTechnology) {
  const waterfall = series.some(([name]) => name === figures.undrawn) ? new Map(figures.waterfall) : null;
  chart(parent, title, unit, series.map(([name, y], at) => ({
    type: "bar", name: plain(name), x: x.map(plain), y,
    marker: { color: byTechnology ? colours.get(name) : waterfall?.get(name) ?? OTHERS[at % OTHERS.length] },
    ...waterfall && name === figures.undrawn ? { opacity: 0, showlegend: false, hoverinfo: "skip" } : {},
  })));
}

function tiles(parent, lines, withRemarks = false) {
  const grid = add(parent, "div", "", "tiles");
  for (const [name, value, unit, remark] of lines) {
    const isBad = ["Status", "Audit", "Target"].includes(name) && !["optimal", "passed", "met"].includes(value);
    const tile = add(grid, "div", name.trim(), isBad ? "tile bad" : "tile");
    add(tile, "b", typeof value === "number" ? digits(value, unit === "%" ? 3 : undefined) : value ?? "unknown");
    tile.append(unit);
    tile.title = remark;
    if (withRemarks) add(tile, "small", remark);
  }
}

function timeline(parent, plan) {
  const changes = records(plan.schedule).filter((row) => row.Unit === "MW");
  const moved = new Map();
  changes.forEach((row) => moved.set(row.Name, (moved.get(row.Name) ?? 0) + row.Built + row.Retired));
  const largest = new Set([...moved].sort((a, b) => b[1] - a[1]).slice(0, MOST_BUILDS).map(([name]) => name));
  const shown = changes.filter((row) => largest.has(row.Name));
  const top = Math.max(...shown.flatMap((row) => [row.Built, row.Retired]));
  const traces = ["Built", "Retired"].map((kind) => {
    const rows = shown.filter((row) => row[kind] > 0);
    return {
      mode: "markers+text", x: rows.map((row) => row.Year), y: rows.map((row) => plain(row.Name)), hoverinfo: "x+y+text",
      text: rows.map((row) => (kind === "Built" ? " +" : " \u2212") + digits(row[kind], row[kind] < 10 ? 1 : 0)),
      textposition: "middle right", textfont: { size: 11 }, cliponaxis: false,
      marker: {
        symbol: kind === "Built" ? "circle" : "circle-open", line: { width: kind === "Built" ? 0 : 2 }, opacity: 1,
        color: rows.map((row) => colours.get(row.Technology)), size: rows.map((row) => 5 + 15 * Math.sqrt(row[kind] / top)),
      },
    };
  });
  const title = moved.size > MOST_BUILDS ? `Built and retired: the ${MOST_BUILDS} largest of ${moved.size}` : "Built and retired";
  const span = plan.years.at(-1) - plan.years[0] || 1;
  chart(parent, title, "MW", shown.length ? traces : [], {
    height: 60 + 22 * largest.size, showlegend: false,
    xaxis: { type: "linear", tickvals: plan.years, tickformat: "d", range: [plan.years[0] - span / 20, plan.years.at(-1) + span / 8] },
    yaxis: { type: "category", categoryarray: distinct(shown.map((row) => plain(row.Name))), range: [largest.size - 0.4, -0.6], dtick: 1 },
  });
}

function dispatch(parent, plan) {
  const { steps, zones } = plan.dispatch, days = [];
  steps.forEach(([season, day], at) => {
    if (!at || steps[at - 1][0] !== season || steps[at - 1][1] !== day) days.push({ name: `${season}, ${day}`, first: at });
    days.at(-1).end = at + 1;
  });
  const controls = add(parent, "div"), place = add(parent, "div");
  const draw = () => {
    clear(place);
    const own = zones[zone.selectedIndex][1], { first, end } = days[day.selectedIndex], start = year.selectedIndex * steps.length;
    const x = steps.slice(first, end).map((step) => plain(step[2])), cut = (values) => values.slice(start + first, start + end);
    const bars = (series, sign, colourOf) => series.map(([name, values], at) => ({
      type: "bar", name: plain(name), x, y: cut(values).map((value) => sign * value), marker: { color: colourOf(name, at) },
    })).filter((trace) => trace.y.some(Boolean));
    const ofFlow = (name, at) => FLOWS.get(name) ?? OTHERS[at];
    const demand = { name: "Demand", x, y: cut(own.demand), mode: "lines", line: { color: "black", shape: "hvh" } };
    const traces = [...bars(own.made, 1, (name) => colours.get(name)), ...bars(own.sources, 1, ofFlow), ...bars(own.uses, -1, ofFlow)];
    const pair = add(place, "div", "", "pair");
    chart(pair, "Supply, demand and other uses", "MW", [...traces, demand], { bargap: 0 });
    const price = { name: "Price", x, y: cut(own.price), mode: "lines", line: { color: "#1F3864", shape: "hvh" } };
    chart(pair, "Marginal cost", figures.price, [price], { showlegend: false, yaxis: { rangemode: "tozero" } });
  };
  const redraw = () => (draw(), drawCharts());
  const zone = picker(controls, "Zone", zones.map(([name]) => name), redraw);
  const year = picker(controls, "Year", plan.years, redraw, plan.years.length - 1);
  const day = picker(controls, "Day", days.map(({ name }) => name), redraw);
  draw();
}

// A case has no coordinates, so zones are placed on a ring, each beside one that it trades with.
function ringOf(zones, flows) {
  const ring = [];
  const visit = (zone) => {
    if (ring.includes(zone)) return;
    ring.push(zone);
    flows.filter((flow) => flow.From === zone || flow.To === zone).forEach((flow) => [flow.From, flow.To].forEach(visit));
  };
  zones.forEach(visit);
  const angle = (at) => 2 * Math.PI * (at + 0.5) / ring.length;
  return new Map(ring.map((zone, at) => [zone, [Math.sin(angle(at)), Math.cos(angle(at))]]));
}

function trade(parent, plan) {
  const flows = records(plan.flows), demand = new Map(plan.demand.series);
  const places = ringOf(plan.dispatch.zones.map(([name]) => name), flows);
  const controls = add(parent, "div"), place = add(parent, "div");
  const draw = () => {
    clear(place);
    const sent = flows.filter((flow) => flow.Year === plan.years[year.selectedIndex] && flow.Sent > 0);
    const back = (flow) => sent.find((other) => other.From === flow.To && other.To === flow.From)?.Sent ?? 0;
    const net = sent.map((flow) => ({ ...flow, Net: flow.Sent - back(flow), Back: back(flow) }))
      .filter((flow) => flow.Net > 0 || (flow.Net === 0 && flow.From < flow.To)).sort((a, b) => b.Net - a.Net);
    const arrows = net.map((flow) => {
      const [[ax, ay], [x, y]] = [places.get(flow.From), places.get(flow.To)];
      return { ax, ay, x, y, axref: "x", ayref: "y", text: "", arrowhead: 2, arrowsize: 0.6, arrowcolor: "#4E79A7", opacity: 0.75,
        arrowwidth: 1.5 + 7 * Math.sqrt(flow.Net / (net[0].Net || 1)), standoff: 15, startstandoff: 15 };
    });
    const zones = [...places.keys()], sizes = zones.map((zone) => Math.abs(demand.get(zone)?.[year.selectedIndex] ?? 0));
    const nodes = {
      mode: "markers+text", x: zones.map((zone) => places.get(zone)[0]), y: zones.map((zone) => places.get(zone)[1]),
      text: zones.map(plain), textposition: zones.map((zone) => places.get(zone)[1] > 0 ? "top center" : "bottom center"),
      hoverinfo: "text", cliponaxis: false,
      marker: { color: "#1F3864", opacity: 1, size: sizes.map((size) => 8 + 20 * Math.sqrt(size / (Math.max(...sizes) || 1))) },
    };
    const pair = add(place, "div", "", "pair"), axis = { type: "linear", visible: false, fixedrange: true };
    chart(pair, "Net flows between zones (a circle's size shows demand)", "", [nodes], {
      height: 420, showlegend: false, annotations: arrows, xaxis: { ...axis, range: [-1.3, 1.3] }, yaxis: { ...axis, range: [-1.25, 1.25] },
    });
    table(pair, { headers: ["From", "To", "Sent [GWh]", "Sent back [GWh]", "Net [GWh]"], rows: net.map((f) => [f.From, f.To, f.Sent, f.Back, f.Net]) });
  };
  const year = picker(controls, "Year of trade", plan.years, () => (draw(), drawCharts()), plan.years.length - 1);
  draw();
}

function showPlan(parent, plan) {
  tiles(parent, plan.headlines);
  plan.warnings.forEach((warning) => add(parent, "p", warning, "warning"));
  let pair = add(parent, "div", "", "pair");
  stacked(pair, "Capacity by technology", "MW", plan.capacity, true);
  stacked(pair, "Output by technology", "GWh", plan.energy, true);
  if (plan.schedule.rows.length || plan.notBuilt.rows.length) add(parent, "h2", "What is built");
  timeline(parent, plan);
  if (plan.notBuilt.rows.length) {
    add(parent, "h3", "Candidates that are closest to being built");
    table(parent, plan.notBuilt);
  }
  add(parent, "h2", "Dispatch");
  dispatch(parent, plan);
  if (plan.flows.rows.length) {
    add(parent, "h2", "Trade");
    trade(parent, plan);
  }
  add(parent, "h2", "Costs, prices and emissions");
  pair = add(parent, "div", "", "pair");
  stacked(pair, "Yearly cost by component", figures.money, plan.costs);
  chart(pair, "Mean price by zone", figures.price, plan.prices.series.map(([name, y], at) => (
    { name: plain(name), x: plan.prices.x, y, mode: "lines+markers", line: { color: OTHERS[at % OTHERS.length] } }
  )), { yaxis: { rangemode: "tozero" }, legend: {} });
  stacked(pair, "Emissions by country", "Mt CO2", plan.emissions);
  if (plan.dayErrors.rows.length) {
    add(parent, "h2", "Error of the representative days, against the whole year");
    table(parent, plan.dayErrors);
  }
}

function showFindings(parent, found) {
  add(parent, "h2", found.name);
  tiles(parent, found.headlines, true);
  found.warnings.forEach((warning) => add(parent, "p", warning, "warning"));
  const pair = add(parent, "div", "", "pair");
  found.charts.forEach(([title, unit, wide]) => stacked(pair, title, unit, wide, title.includes("technology")));
  for (const [name, note, isMain, cells, count] of found.tables) {
    const place = add(parent, "details");
    place.open = isMain;
    add(place, "summary", name);
    add(place, "p", note + (count > cells.rows.length ? ` Its workbook has all ${count} rows.` : ""));
    table(place, cells);
  }
  found.reading.forEach((text) => add(parent, "p", text));
}

function tornado(parent, sweep, rows) {
  const swing = (label) => Math.max(...rows.filter((row) => row.Label === label).map((row) => Math.abs(row.Change)));
  const labels = distinct(rows.map((row) => row.Label)).sort((a, b) => swing(a) - swing(b));
  const longestFirst = rows.toSorted((a, b) => Math.abs(b.Change) - Math.abs(a.Change));
  chart(parent, `${sweep}: the change in NPV from ${rows[0].From}`, figures.money, [{
    type: "bar", orientation: "h", x: longestFirst.map((row) => row.Change), y: longestFirst.map((row) => plain(row.Label)),
    text: longestFirst.map((row) => plain(row.Value) + (isWithinGaps(row) ? ", within the gaps" : "")), textposition: "auto",
    marker: { color: longestFirst.map((row) => isWithinGaps(row) ? "#BAB0AC" : row.Change > 0 ? "#E15759" : "#4E79A7"), line: { color: "white", width: 1 } },
  }], {
    barmode: "overlay", showlegend: false, height: Math.max(340, 60 + 34 * labels.length),
    xaxis: { type: "linear", exponentformat: "none" }, yaxis: { type: "category", categoryarray: labels.map(plain) },
  });
}

function curves(parent, rows) {
  const { Sweep: sweep, Along: along } = rows[0], isNumbered = rows.every((row) => row.Number !== null);
  const groups = distinct(rows.map((row) => row.With));
  const lines = (figure) => groups.map((others, at) => {
    const own = rows.filter((row) => row.With === others);
    return { name: plain(others), mode: "lines+markers+text", line: { color: OTHERS[at % OTHERS.length] },
      text: own.map((row) => figure !== "NPV" && isWithinGaps(row) ? "within the gaps" : ""), textposition: "top center", cliponaxis: false,
      marker: { symbol: own.map((row) => isWithinGaps(row) ? "circle-open" : "circle") },
      x: own.map((row) => isNumbered ? row.Number : plain(row.Value)), y: own.map((row) => row[figure]) };
  });
  const layout = { showlegend: groups.length > 1, xaxis: { type: isNumbered ? "linear" : "category", title: { text: plain(along) } } };
  chart(parent, `${sweep}: NPV`, figures.money, lines("NPV"), layout);
  const step = isNumbered ? "For each unit moved" : "Cost of the step";
  const title = isNumbered ? `${sweep}: the change in NPV at each step, per unit of the input` : `${sweep}: the change in NPV at each step`;
  chart(parent, title, figures.money, lines(step), layout);
}

function showComparison(parent, compared) {
  add(parent, "h2", "Scenarios");
  compared.warnings.forEach((warning) => add(parent, "p", warning, "warning"));
  table(parent, compared.runs);
  if (records(compared.runs).some(isWithinGaps)) add(parent, "p", compared.withinGaps);
  if (compared.shared) {
    add(parent, "h3", "On the years that they share");
    table(parent, compared.shared);
  }
  let pair = add(parent, "div", "", "pair");
  compared.charts.forEach(([title, unit, wide]) => stacked(pair, title, unit, wide, title.includes(" by technology in ")));
  if (compared.inputs.rows.length) {
    add(parent, "h3", "What each scenario changes");
    table(parent, compared.inputs);
  }
  const steps = records(compared.steps), moves = records(compared.sensitivities);
  if (steps.length || moves.length) add(parent, "h2", "Sweeps and sensitivities");
  pair = add(parent, "div", "", "pair");
  const curveOf = (row) => JSON.stringify([row.Sweep, row.Along]);
  distinct(steps.map(curveOf)).forEach((curve) => curves(pair, steps.filter((row) => curveOf(row) === curve)));
  distinct(moves.map((row) => row.Sweep)).forEach((sweep) => tornado(pair, sweep, moves.filter((row) => row.Sweep === sweep)));
}

async function start() {
  const packed = Uint8Array.from(atob(document.getElementById("figures").textContent), (letter) => letter.charCodeAt(0));
  figures = await new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
  colours = new Map(figures.colours);
  const main = document.querySelector("main");
  add(main, "h1", figures.title);
  figures.caveats.forEach((caveat) => add(main, "p", caveat, "warning"));
  const controls = add(main, "div"), place = add(main, "section");
  const draw = () => {
    clear(place);
    showPlan(place, figures.plans[run?.selectedIndex ?? 0][1]);
  };
  const names = figures.plans.map(([name]) => name);
  const run = names.length > 1 ? picker(controls, "Scenario", names, () => (draw(), drawCharts())) : null;
  if (names.length) draw();
  if (figures.compared) showComparison(add(main, "section"), figures.compared);
  figures.findings.forEach((found) => showFindings(add(main, "section"), found));
  add(main, "footer", `Made by epm ${figures.version}. The result workbooks and the results store hold every figure.`);
  await drawCharts();
  // Printing changes the page's width, and sends no resize event to the charts.
  matchMedia("print").onchange = () => document.querySelectorAll(".js-plotly-plot").forEach((plot) => Plotly.relayout(plot, { autosize: true }));
  document.body.dataset.ready = "yes";
}

start();
