// A playback's timeline: a lane for each relay and for two inputs, between two time axes.

import { h, s } from "./dom.js";
import { signed, t } from "./language.js";
import { local } from "./times.js";

const TICKS_EVERY_S = [1, 2, 5, 10, 15, 30, 60, 120], MOST_TICKS = innerWidth < 600 ? 5 : 10;
const LAST_FRAME_S = 0.1; // how long the last frame is drawn as lasting

// `seek` is given the run's time at a click.
export function timelineOf(plan, frames, event, seek) {
  const start = frames[0].t, end = frames.at(-1).t + LAST_FRAME_S, cursors = [];
  const x = (at) => `${(100 * (at - start)) / (end - start)}%`;
  const mark = (at, kind) => s("line", { x1: x(at), x2: x(at), y1: 0, y2: "100%", class: kind });

  // The ticks are counted from the event.
  const every = TICKS_EVERY_S.find((each) => (end - start) / each <= MOST_TICKS) ?? TICKS_EVERY_S.at(-1), ticks = [];
  for (let n = Math.ceil((start - event.t) / every); event.t + n * every <= end; n++) ticks.push(n * every);

  function onclick({ currentTarget, clientX }) {
    const { left, width } = currentTarget.getBoundingClientRect();
    seek(start + ((end - start) * (clientX - left)) / width);
  }

  function axis() {
    const label = (tick) => s("text", { x: x(event.t + tick), y: "75%" }, tick ? signed(tick, 0) : "0");
    return s("svg", { class: "time-axis", onclick }, ticks.map(label));
  }

  function lane(name, kind, holds) {
    const spans = [];
    frames.forEach((frame, n) => {
      if (!holds(frame)) return;
      if (!n || !holds(frames[n - 1])) spans.push([frame.t]);
      spans.at(-1)[1] = frames[n + 1]?.t ?? end;
    });
    const cursor = mark(start, "cursor");
    cursors.push(cursor);
    const bars = spans.map(([from, to]) => s("rect", { x: x(from), width: x(start + to - from), height: "100%", class: "span" }));
    const grid = ticks.map((tick) => mark(event.t + tick, tick ? "tick" : "moment"));
    return [h("span", {}, name), s("svg", { class: kind, onclick }, bars, grid, cursor)];
  }

  const namedAxis = () => [h("small", {}, t("Seconds")), axis()];
  const clock = (at) => local(Date.parse(event.true_utc) + 1000 * (at - event.t)).slice(11, 19);
  const node = h(
    "div",
    { class: "timeline" },
    namedAxis(),
    ["notice", "track_occupied"].map((id) => lane(h("b", {}, plan.input_names[id]), "input", (frame) => frame.inputs[id])),
    plan.relays.map(({ id, name, signalling }) => lane([h("b", {}, name), " ", h("small", { class: "meaning" }, signalling)], "relay", (frame) => id in frame.reasons)),
    frames.some((frame) => frame.otherwise) && lane(h("b", {}, t("Today's rules differ")), "input", (frame) => frame.otherwise),
    namedAxis(),
    h("small", {}, t("Clock")),
    h("small", { class: "ends" }, h("span", {}, clock(start)), h("span", {}, clock(end))),
  );
  const key = h("small", {}, t("Time is counted from the event, which is at 0. The thick line is the moment shown."));

  function moveTo(at) {
    for (const cursor of cursors) for (const name of ["x1", "x2"]) cursor.setAttribute(name, x(at));
  }

  return { nodes: [node, key], axis, moveTo };
}
