// A sensor's level over days.

import { attempt, get } from "./api.js";
import { card, h, labelled, s, select, show } from "./dom.js";
import { percent, t } from "./language.js";
import { localMinute } from "./times.js";

const FADING_BELOW = 0.7, LATEST_POINTS = 6;
const [LEFT, RIGHT, TOP, BOTTOM] = [52, 470, 10, 170];

// Points are evenly spaced, since a wall clock may have been stepped.
function chart(times, shares, name) {
  const x = (n) => LEFT + ((RIGHT - LEFT) * n) / (times.length - 1);
  const y = (share) => BOTTOM - ((BOTTOM - TOP) * Math.min(share, 1.2)) / 1.2;
  const day = (n) => localMinute(1000 * times[n]);
  const path = shares.map((share, n) => (share === null ? "" : `${shares[n - 1] == null ? "M" : "L"}${x(n)} ${y(share)}`));
  return s(
    "svg",
    { class: "chart", viewBox: "0 0 480 195", role: "img", "aria-label": [t("Trends"), name].join(": ") },
    [0, 0.35, FADING_BELOW, 1].map((share) => [
      s("line", { class: "grid", x1: LEFT, x2: RIGHT, y1: y(share), y2: y(share) }),
      s("text", { x: LEFT - 6, y: y(share) + 4, "text-anchor": "end" }, percent(share)),
    ]),
    s("path", { class: "series", d: path.join("") }),
    s("text", { x: LEFT, y: 190 }, day(0)),
    s("text", { x: RIGHT, y: 190, "text-anchor": "end" }, day(times.length - 1)),
  );
}

function latest(shares) {
  const last = shares.filter((share) => share !== null).slice(-LATEST_POINTS).sort((a, b) => a - b);
  return last[last.length >> 1] ?? 1;
}

// `choice` says which of the sensors is drawn.
export function trendsOf(sensors, choice) {
  const picture = h("div", { class: "stack", id: "trend" });
  let trends = null;

  function draw() {
    if (!trends || trends.utc.length < 2) return show(picture, t("There are less than two hours of data so far."));
    const of = ({ kind, n }) => trends[kind][n], chosen = sensors[choice.value];
    const fading = sensors.filter((each) => latest(of(each)) < FADING_BELOW).map((each) => `${each.name} (${percent(latest(of(each)))})`);
    const verdict = fading.length ? h("b", {}, t("▼ The signal is fading. Clean and align: {}", fading.join(", "))) : h("p", {}, t("No sensor is under 70 % of its best."));
    show(picture, verdict, h("h3", {}, chosen.name), chart(trends.utc, of(chosen), chosen.name), h("small", {}, t("The sensor's level each hour, as a share of its best in this period.")));
  }

  const load = () => attempt(async () => draw((trends = await get("/api/trends", { days: period.value }))));
  const period = select([14, 60, 365].map((days) => [days, t("{} days", days)]), { onchange: load });
  choice.addEventListener("change", draw);
  load();
  return card(t("Trends"), h("div", { class: "row" }, labelled(t("Period"), period)), picture);
}
