"use strict";

const SYMBOLS = ["circle", "square", "diamond", "triangle-up"], DASHES = ["solid", "dash", "dot", "dashdot"];
const LEGEND_ACROSS = 440, LETTER = 7, LEGEND_LINE = 21;  // pixels
const LONG_WORD = /\S{16}/;  // it may be broken on paper, or it would widen its table
const SHORT_TABLE = 35;  // rows, which are kept on one page
let figures, colours, words, marks;

// Names go into the page as text nodes. Plotly reads its labels as markup, so there they are escaped.
const plain = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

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

// Charts are drawn once their neighbours are in place, so that each knows its width.
const waiting = [];

// A legend that does not fit would scroll, which paper cannot do, so the chart grows to hold it.
function legendHeight(traces) {
  const names = traces.filter((trace) => trace.showlegend !== false).map((trace) => String(trace.name ?? ""));
  const widest = 50 + LETTER * Math.max(0, ...names.map((name) => name.length));
  return LEGEND_LINE * Math.ceil(names.length / Math.max(1, Math.floor(LEGEND_ACROSS / widest)));
}

// With a viewBox, the style sheet can scale a chart to the paper as it is.
function makeScalable(plot) {
  for (const svg of plot.querySelectorAll("svg.main-svg")) {
    svg.setAttribute("viewBox", `0 0 ${svg.getAttribute("width")} ${svg.getAttribute("height")}`);
  }
}

function chart(parent, title, unit, traces, layout = {}, note = "") {
  if (!traces.length) return;
  const figure = add(parent, "figure");
  add(add(figure, "figcaption", title), "span", unit ? ` [${unit}]` : "");
  const plot = add(figure, "div");
  if (note) add(figure, "p", note, "note");
  const legend = layout.showlegend === false ? 0 : legendHeight(traces), axis = layout.xaxis?.title ? 50 : 30;
  const whole = {
    height: 235 + axis + legend, margin: { l: 50, r: 14, t: 10, b: axis },
    font: { size: 13, family: "system-ui, sans-serif", color: "#333" }, barmode: "relative", showlegend: true,
    separators: marks["."] + marks[","],
    legend: { orientation: "h", traceorder: "normal", x: 0, xref: "container", y: 0, yref: "container", yanchor: "bottom", maxheight: 5000, tracegroupgap: 0, font: { size: 12 } },
    ...layout,
    xaxis: { type: "category", automargin: true, ticklabelstandoff: 3, ...layout.xaxis },
    yaxis: { automargin: true, ticklabelstandoff: 4, gridcolor: "#E8EBF0", exponentformat: "none", separatethousands: true, ...layout.yaxis },
  };
  plot.style.height = `${whole.height}px`;
  waiting.push(async () => {
    await Plotly.newPlot(plot, traces, whole, { displayModeBar: false, responsive: true });
    makeScalable(plot);
    plot.on("plotly_afterplot", () => makeScalable(plot));
  });
}

const drawCharts = () => Promise.all(waiting.splice(0).map((draw) => draw()));

function traceOf({ name, x, y, colour, kind, labels, in_legend }, alike, isHorizontal) {
  x = x.map((place) => typeof place === "string" ? plain(place) : place);
  const trace = { name: plain(name), showlegend: in_legend, legendgroup: name, ...isHorizontal ? { x: y, y: x, orientation: "h" } : { x, y } };
  if (kind === "bar") return { ...trace, type: "bar", ...colour ? { marker: { color: colour } } : { opacity: 0, hoverinfo: "skip" } };
  const isLone = y.filter((value) => value !== null).length < 2;  // a line through one point would not show
  const looks = {
    line: { mode: "lines+markers" },
    curve: { mode: isLone ? "markers" : "lines", line: { color: colour, dash: DASHES[alike % DASHES.length] } },
    reference: { mode: "lines+markers", line: { color: colour, dash: "dash" }, marker: { symbol: "line-ew-open", size: isLone ? 40 : 10, color: colour, line: { width: 2 } } },
    points: { mode: "markers", marker: { color: colour, size: in_legend ? 10 : 6, symbol: SYMBOLS[in_legend ? alike % SYMBOLS.length : 0] } },
    band: { mode: "lines", line: { color: colour, width: 10 }, opacity: 0.2, hoverinfo: "skip" },
  }[kind];
  const texts = labels.some(Boolean) ? { mode: `${looks.mode}+text`, text: labels.map(plain), textposition: "top center" } : {};
  return { ...trace, line: { color: colour }, cliponaxis: false, ...looks, ...texts };
}

function showChart(parent, { title, unit, axis, x, series, x_title, is_horizontal, top, from_zero, note }) {
  const traces = series.map((own, at) => {
    const alike = series.slice(0, at).filter((other) => other.kind === own.kind && other.colour === own.colour).length;
    return traceOf(own, alike, is_horizontal);
  });
  const step = Math.min(...x.slice(1).map((year, at) => year - x[at]), 5), isCrowded = (x.at(-1) - x[0]) / step > 11;
  const along = {
    time: { type: "linear", tickformat: "d", range: [x[0] - 0.6 * step, x.at(-1) + 0.6 * step], ...isCrowded ? { tickmode: "auto" } : { tickvals: x } },
    category: { type: "category", categoryarray: x.map(plain), ...is_horizontal ? { autorange: "reversed", dtick: 1 } : {} },
    number: { type: "linear" },
    share: { type: "linear", range: [0, 1], tickformat: ".0%", labelalias: Object.fromEntries(Array.from({ length: 101 }, (_, at) => [`${at}%`, at + marks["%"]])) },
  }[axis];
  Object.assign(along, { showgrid: false }, x_title ? { title: { text: plain(x_title), standoff: 6, font: { size: 13 } } } : {});
  const up = { type: "linear", exponentformat: "none", ...top ? { range: [0, top] } : { rangemode: from_zero ? "tozero" : "normal" } };
  const layout = is_horizontal ? { xaxis: up, yaxis: along, height: 110 + 24 * x.length } : { xaxis: along, yaxis: up };
  const isNamed = series.some((own) => own.in_legend);
  chart(parent, title, unit, traces, { ...layout, showlegend: isNamed }, note);
}

function showFigures(parent, { figures: lines }) {
  const grid = add(parent, "div", "", "tiles");
  for (const { name, text, unit, remark, is_bad } of lines) {
    const tile = add(grid, "div", name, is_bad ? "tile bad" : "tile"), value = add(tile, "div");
    add(value, "b", text);
    value.append(` ${unit}`);
    add(tile, "small", remark);
  }
}

function showParagraph(parent, { text, tone, topic }) {
  const paragraph = add(parent, "p", "", topic ? `finding ${tone}` : tone);
  if (topic) add(paragraph, "strong", topic);
  add(paragraph, "span", text);
}

function addColumns(parent, { headers, is_figure, lines }, columns, className) {
  const element = add(add(parent, "div", "", `scroll ${className}`), "table");
  const head = add(add(element, "thead"), "tr"), body = add(element, "tbody");
  columns.forEach((at) => add(head, "th", headers[at], is_figure[at] ? "figure" : ""));
  for (const { cells, role } of lines) {
    const row = add(body, "tr", "", role);
    if (role === "section") add(row, "td", cells[0]).colSpan = columns.length;
    else columns.forEach((at) => add(row, "td", cells[at], is_figure[at] ? "figure" : LONG_WORD.test(cells[at]) ? "long" : ""));
  }
}

// A table that is too wide for the paper is whole on the screen, and is printed in pieces.
function showTable(parent, content) {
  const place = add(parent, content.is_detail ? "details" : "div", "", "table"), isSplit = content.pieces.length > 1;
  place.classList.toggle("short", content.lines.length <= SHORT_TABLE);
  add(place, content.is_detail ? "summary" : "h3", content.title);
  addColumns(place, content, [...content.headers.keys()], isSplit ? "on-screen" : "");
  if (isSplit) content.pieces.forEach((columns) => addColumns(place, content, columns, "on-paper"));
  content.notes.forEach((note) => add(place, "p", note, "note"));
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
    const bars = (series, sign, colourOf) => series.map(([name, values]) => ({
      type: "bar", name: plain(name), x, y: cut(values).map((value) => sign * value), marker: { color: colourOf(name) },
    })).filter((trace) => trace.y.some(Boolean));
    const ofFlow = (name) => new Map(figures.flowColours).get(name);
    const demand = { name: words.demand, x, y: cut(own.demand), mode: "lines", line: { color: "black", shape: "hvh" } };
    const traces = [...bars(own.made, 1, (name) => colours.get(name)), ...bars(own.sources, 1, ofFlow), ...bars(own.uses, -1, ofFlow)];
    const pair = add(place, "div", "", "pair");
    chart(pair, words.balance, "MW", [...traces, demand], { bargap: 0, xaxis: { nticks: 8 } });
    const price = { name: words.price, x, y: cut(own.price), mode: "lines", line: { color: "#1F3864", shape: "hvh" } };
    chart(pair, words.marginalCost, plan.price, [price], { showlegend: false, xaxis: { nticks: 8 }, yaxis: { rangemode: "tozero" } });
  };
  const redraw = () => (draw(), drawCharts());
  const zone = picker(controls, words.zone, zones.map(([name]) => name), redraw);
  const year = picker(controls, words.year, plan.years, redraw, plan.years.length - 1);
  const day = picker(controls, words.day, days.map(({ name }) => name), redraw);
  draw();
}

const SLOTS = { dispatch, map: (parent, plan) => plan.map && showMap(parent, plan.map) };

function showSections(parent, sections, plan) {
  for (const { title, parts } of sections) {
    const section = add(parent, "section");
    add(section, "h2", title);
    for (const content of parts) {
      const last = section.lastElementChild;
      if (content.part === "Chart") showChart(last.className === "pair" ? last : add(section, "div", "", "pair"), content);
      else if (content.part === "Slot") SLOTS[content.name](section, plan);
      else ({ Paragraph: showParagraph, Figures: showFigures, Table: showTable })[content.part](section, content);
    }
    if (section.children.length === 1) section.remove();
  }
}

function unfoldForPrinting() {
  let folded = [];
  addEventListener("beforeprint", () => (folded = [...document.querySelectorAll("details:not([open])")]).forEach((own) => own.open = true));
  addEventListener("afterprint", () => folded.forEach((own) => own.open = false));
}

async function start() {
  const packed = Uint8Array.from(atob(document.getElementById("figures").textContent), (letter) => letter.charCodeAt(0));
  figures = await new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
  colours = new Map(figures.colours);
  ({ words, marks } = figures);
  const main = document.querySelector("main"), { report } = figures;
  const { logo, text } = figures.cover;
  if (logo) Object.assign(add(main, "img", "", "logo"), { src: `data:image/png;base64,${logo}`, alt: "" });
  add(main, "h1", report.title);
  const subtitle = add(main, "p", "", "subtitle");
  report.alerts.forEach((alert) => showParagraph(main, alert));
  if (text) add(main, "div", "", "own-text").innerHTML = text; // made from Markdown, with any HTML in it escaped
  const [controls, opening, studies, closing] = [0, 1, 2, 3].map(() => add(main, "div"));
  const draw = () => {
    const at = run?.selectedIndex ?? 0, plan = report.plans[at];
    [opening, closing].forEach(clear);
    subtitle.textContent = plan.subtitle;
    showSections(opening, plan.sections, figures.plans[at][1]);
    showSections(closing, plan.closing);
  };
  const names = report.plans.map(({ name }) => name);
  const run = names.length > 1 ? picker(controls, words.scenario, names, () => (draw(), drawCharts())) : null;
  if (names.length) draw();
  showSections(studies, report.studies);
  add(main, "footer", report.footer);
  await drawCharts();
  unfoldForPrinting();
  document.body.dataset.ready = "yes";
}

start();
