// The simulated railway around the crossing, as a strip. Station A is on the left.

import { h, s, show } from "./dom.js";
import { number, t } from "./language.js";

const [WIDTH, MARGIN, ROW, RAIL_Y, LEAST_REACH_M] = [1140, 26, 84, 50, 2500];
const CIRCUITS = {
  free: t("free"),
  occupied: t("occupied"),
  held: t("logically occupied"),
};
const RADIO = {
  alarm: t("alarm"),
  pre_alarm: t("pre-alarm"),
  slow: t("slow to 20 km/h"),
};
// Each is the letter in the lamp, a colon, and its name.
const ASPECTS = {
  green: t("G: green"),
  flashing_green: t("G*: flashing green"),
  yellow: t("Y: yellow"),
  flashing_yellow: t("Y*: flashing yellow"),
  two_yellows: t("2Y: two yellows"),
  red: t("R: red"),
  calling_on: t("C: calling-on"),
  dark: t("–: dark"),
};

const text = (x, y, words, kind) => s("text", { x, y, class: kind }, words);
const bar = (a, b, y, height, more) => s("rect", { x: Math.min(a, b), y: y - height / 2, width: Math.max(Math.abs(b - a), 1), height, ...more });

// A long line is shown only around the crossing.
function scaleOf(line) {
  const reach = Math.max(LEAST_REACH_M, ...line.tracks.map((track) => 1.5 * track.approach_m));
  const [from, to] = [Math.max(line.crossing_m - reach, 0), Math.min(line.crossing_m + reach, line.length_m)];
  const x = (at) => Math.round(MARGIN + ((Math.min(Math.max(at, from), to) - from) / (to - from)) * (WIDTH - 2 * MARGIN));
  return { x, sees: (...places) => Math.max(...places) >= from && Math.min(...places) <= to };
}

function circuit({ name, span_m: [from, to], state, code }, x) {
  const [left, right] = [x(from) + 1, x(to) - 1];
  return s(
    "g",
    { "data-circuit": name },
    s("title", {}, `${name}: ${CIRCUITS[state]}, `, code ?? t("no code")),
    s("line", { x1: left, x2: right, y1: RAIL_Y, y2: RAIL_Y, class: `circuit ${state}` }),
    right - left > 22 && text((left + right) / 2, RAIL_Y + 21, code ?? "–", "code"),
  );
}

function signal({ name, at_m: at, aspect }, x, direction) {
  const post = x(at), head = post + 11 * direction;
  const [letter, meaning] = ASPECTS[aspect].split(": ");
  return s(
    "g",
    { class: `signal ${aspect}`, "data-signal": name },
    s("title", {}, `${name}: ${meaning}`),
    s("path", { d: `M${post} ${RAIL_Y}V17H${head}` }),
    s("circle", { cx: head, cy: 17, r: 10 }),
    text(head, 17, letter, "letter"),
    name.length <= 4 && text(post - 13 * direction, 17, name, "code"),
  );
}

function train({ number: id, tail_m: tail, nose_m: nose, stop_m: stop }, x) {
  return s(
    "g",
    { class: "train" },
    stop !== nose && [bar(x(nose), x(stop), RAIL_Y, 16, { class: "braking" }), bar(x(stop) - 1, x(stop) + 1, RAIL_Y, 26)],
    bar(x(tail), x(nose), RAIL_Y, 20, { rx: 5 }),
    Math.abs(x(nose) - x(tail)) > 24 && text((x(tail) + x(nose)) / 2, RAIL_Y, nose > tail ? `${id} ▶` : `◀ ${id}`, "number"),
  );
}

function track(line, each, n, { x, sees }) {
  const { direction } = each, road = x(line.crossing_m), guard = road - direction * Math.max(road - x(line.crossing_m - line.obstruction_m), 20);
  return s(
    "g",
    { transform: `translate(0 ${n * ROW})` },
    bar(x(line.crossing_m - direction * each.approach_m), road, RAIL_Y + 7, 46, { class: "approach" }),
    sees(0) && text(11, RAIL_Y, "A"),
    sees(line.length_m) && text(WIDTH - 11, RAIL_Y, "B"),
    each.circuits.filter(({ span_m: span }) => sees(...span)).map((one) => circuit(one, x)),
    each.signals.filter(({ at_m: at }) => sees(at)).map((one) => signal(one, x, direction)),
    s("path", { class: `obstruction ${line.obstruction ? "lit" : ""}`, d: `M${guard} ${RAIL_Y}V29l-11-12 11-12 11 12-11 12` }, s("title", {}, t("Obstruction signals"))),
    line.obstruction && text(guard, 17, "!", "number"),
  );
}

// The road runs up the screen, and a barrier's arm grows across it as it falls.
function road(line, x, height) {
  const middle = x(line.crossing_m), arm = (y, side) => bar(middle + 9 * side, middle + side * (9 - 18 * line.barriers), y, 5, { class: "barrier" });
  return [bar(middle - 7, middle + 7, height / 2, height, { class: "way" }), arm(RAIL_Y - 16, 1), arm(height - 8, -1)];
}

function words(line) {
  const barriers = line.barriers === 1 ? t("down") : line.barriers ? t("moving") : t("up");
  const blockers = !line.blockers ? t("down") : line.exit_blockers ? t("up") : t("up, but not at the exit"), noCode = t("no code");
  const trains = line.tracks.flatMap((each) => each.trains).map(({ number: id, kmh, nose_m: nose, stop_m: stop, cab }) =>
    [t("Train {}", id), t("{} km/h, stops in {} m, {}", kmh, Math.abs(stop - nose), cab ?? noCode), false]);
  const items = [
    [t("Barriers"), barriers, line.barriers > 0],
    line.has_blockers && [t("Road blockers"), blockers, line.blockers],
    [t("Obstruction signals"), line.obstruction ? t("lit") : t("dark"), line.obstruction],
    [t("Radio"), line.radio.length ? RADIO[line.radio[0]] : t("silent"), line.radio.length > 0],
    ...trains,
  ];
  return items.filter(Boolean).map(([name, state, active]) => h("li", { class: active && "active" }, `${name}: `, h("b", {}, state)));
}

function outcome({ collision, impact_kmh: kmh, stopped_short_m: short }) {
  if (collision) return h("li", { class: "outcome hit" }, t("▲ Collision at {} km/h", number(kmh, 0)));
  return short !== null && h("li", { class: "outcome" }, t("✓ Stopped {} m short of the road", number(short, 0)));
}

function legend() {
  const key = (mark, name) => h("li", {}, s("svg", { class: "key", viewBox: "0 0 32 16", "aria-hidden": "true" }, mark), name);
  return h(
    "ul",
    { class: "legend" },
    ["free", "occupied", "held"].map((state) => key(s("line", { x1: 0, x2: 32, y1: 8, y2: 8, class: `circuit ${state}` }), CIRCUITS[state])),
    key(bar(1, 31, 8, 14, { class: "approach" }), t("approach")),
    key(bar(1, 31, 8, 12, { class: "braking" }), t("braking distance")),
    h("li", {}, t("З, Ж, КЖ: cab codes")),
  );
}

export function stripOf() {
  const svg = s("svg", { class: "strip", role: "img", "aria-label": t("The simulated line") });
  const [scroller, states] = [h("div", { class: "scroll" }, svg), h("ul", { class: "states" })];
  const node = h("section", { class: "card", id: "railway", hidden: true }, scroller, states, legend());

  function update(line) {
    const isNew = node.hidden;
    node.hidden = !line;
    if (!line) return;
    const scale = scaleOf(line), height = ROW * line.tracks.length;
    svg.setAttribute("viewBox", `0 0 ${WIDTH} ${height}`);
    const trains = line.tracks.map((each, n) =>
      s("g", { transform: `translate(0 ${n * ROW})` }, each.trains.filter((one) => scale.sees(one.tail_m, one.stop_m)).map((one) => train(one, scale.x))));
    show(svg, road(line, scale.x, height), line.tracks.map((each, n) => track(line, each, n, scale)), trains);
    show(states, words(line), outcome(line.outcome));
    if (isNew) scroller.scrollLeft = (scroller.scrollWidth * scale.x(line.crossing_m)) / WIDTH - scroller.clientWidth / 2;
  }

  return { node, update };
}
