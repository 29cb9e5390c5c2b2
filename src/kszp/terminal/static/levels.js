// The table of every beam's level. Where the full table can't fit, each beam is one small square.

import { h, labelled, row, select, show } from "./dom.js";
import { number, signed, t } from "./language.js";
import { BEAM_STATES, receiverName, transmitterName } from "./plan.js";

const LOW_SHARE = 0.7;
const FULL_CELL_PX = 92, LEVEL_FITS_PX = 32;
const WIDE_PX = 900; // on a screen this wide the full table is shown, even if it has to scroll
const SIGNS = { b: "×", u: "?", x: "" };

export const lower = (view, n) => (view.levels.some((channel) => channel[n] === null) ? null : Math.min(view.levels[0][n], view.levels[1][n]));

// Each sensor, with its beams' numbers and the sensors at their other ends.
export function sensorsOf(site) {
  const width = site.receivers.length, names = { receivers: receiverName, transmitters: transmitterName };
  const of = (kind, otherKind, beam) =>
    site[kind].map((sensor, n) => ({
      kind, n,
      address: sensor.address,
      name: names[kind](sensor),
      beams: site[otherKind].map((other, k) => [beam(n, k), names[otherKind](other)]),
    }));
  return [...of("receivers", "transmitters", (n, k) => k * width + n), ...of("transmitters", "receivers", (n, k) => n * width + k)];
}

function readingOf(view, reference, n) {
  const state = view.beams[n], level = lower(view, n), usual = reference?.levels[n];
  const isLow = state === "o" && (view.weak.includes(n) || level < LOW_SHARE * usual);
  const margin = state === "o" && level !== null ? view.margins[n] : null;
  return {
    state, level, isLow, margin,
    style: isLow ? "low" : state,
    range: view.ranges[n],
    channels: (isLow ? "▼ " : "") + view.levels.map((channel) => channel[n] ?? "?").join(" / "),
    marginText: margin === null ? BEAM_STATES[state] : `×${number(margin, 1)}`,
    againstReference: usual ? usual + (level === null ? "" : ` · ${signed(Math.round((100 * level) / usual - 100), 0)} %`) : null,
  };
}

// `names` gives each row's and each column's heading.
function grid(site, kind, [rowName, columnName], cell) {
  const head = h("tr", {}, h("td"), site.receivers.map((each) => h("th", {}, columnName(each))));
  const cells = (tx) => site.receivers.map((_, rx) => cell(tx * site.receivers.length + rx));
  return h("table", { class: kind }, head, site.transmitters.map((each, tx) => h("tr", {}, h("th", {}, rowName(each)), cells(tx))));
}

function fullCell({ state, style, channels, range, marginText, againstReference }) {
  if (state === "x") return h("td", {}, h("small", {}, BEAM_STATES.x));
  return h("td", { class: style }, h("b", {}, channels), h("small", {}, t("R{}", range), ` · ${marginText}`), againstReference && h("small", {}, againstReference));
}

function squareText({ state, isLow, level, margin }, levelFits) {
  if (state !== "o" || margin === null) return SIGNS[state] ?? "?";
  if (levelFits) return [isLow && "▼", level];
  return isLow ? "▼" : Math.min(Math.floor(margin), 9);
}

function figures({ state, style, channels, range, marginText, againstReference }) {
  const figure = (label, value, kind) => h("div", { class: kind }, h("small", {}, label), h("b", {}, state === "x" ? BEAM_STATES.x : value));
  return [
    figure(t("Channel A / B"), channels, style),
    figure(t("Margin"), marginText),
    figure(t("Range"), range),
    figure(t("Reference"), againstReference ?? "—"),
  ];
}

// The squares, and the figures of the one beam that is chosen. At first that is the weakest.
function squaresOf(site, redraw) {
  const width = site.receivers.length, address = (sensor) => sensor.address;
  const choice = (sensors, name) => select(sensors.map((each, n) => [n, name(each)]), { onchange: redraw });
  const [tx, rx] = [choice(site.transmitters, transmitterName), choice(site.receivers, receiverName)];
  const choose = (n) => ([tx.value, rx.value] = [Math.floor(n / width), n % width]);
  const onclick = ({ target }) => {
    if (!target.dataset.beam) return;
    choose(+target.dataset.beam);
    redraw();
  };
  const [squares, chosen, key] = [h("div", { onclick }), h("div", { class: "figures", id: "beam" }), h("small")];
  let isFirst = true;

  function update(readings, levelFits) {
    const margins = readings.map(({ margin }) => margin ?? Infinity);
    if (isFirst) choose(margins.indexOf(Math.min(...margins)));
    isFirst = false;
    const picked = tx.value * width + +rx.value;
    const square = (n) => h("td", { class: `${readings[n].style} ${n === picked ? "chosen" : ""}`, "data-beam": n }, squareText(readings[n], levelFits));
    show(squares, grid(site, "levels squares", [address, address], square));
    show(chosen, figures(readings[picked]));
    show(
      key,
      t("Rows are transmitters, and columns receivers. Tap a square for that beam's figures."),
      " ",
      levelFits
        ? t("A number is the lower of the two channels' levels.")
        : t("A number is the margin: how many times the level exceeds the open threshold."),
      " ",
      t("▼ is weak, or under 70 % of the reference. × is blocked, and ? has no data."),
    );
  }

  const choices = row(labelled(t("Transmitter"), tx), labelled(t("Receiver"), rx));
  return { nodes: [squares, choices, chosen, key], update };
}

function fullTableOf(site) {
  const table = h("div", { class: "scroll" });
  return {
    nodes: [table, h("small", {}, t("Rows are transmitters, and columns receivers. Each cell has channel A / channel B; then the range (R) and the margin over the open threshold; then the reference and the change from it. ▼ is weak, or under 70 % of the reference."))],
    update: (readings) => show(table, grid(site, "levels", [transmitterName, receiverName], (n) => fullCell(readings[n]))),
  };
}

export function levelTableOf(site) {
  const node = h("div", { class: "stack" }), columns = site.receivers.length + 1;
  const [full, squares] = [fullTableOf(site), squaresOf(site, draw)];
  let readings = [], shown = null;

  function draw() {
    const width = node.clientWidth, wanted = width >= Math.min(WIDE_PX, FULL_CELL_PX * columns) ? full : squares;
    if (wanted !== shown) node.replaceChildren(...(shown = wanted).nodes);
    shown.update(readings, width / columns >= LEVEL_FITS_PX);
  }

  function update(view, reference) {
    readings = [...view.beams].map((_, n) => readingOf(view, reference, n));
    draw();
  }

  return { node, update };
}
