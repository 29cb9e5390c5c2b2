// The crossing from above, in metres. The site's y goes up the screen.

import { h, s, show } from "./dom.js";
import { t } from "./language.js";
import { rayLayers } from "./rays.js";

const HALF_GAUGE_M = 0.76;
const HIDDEN_REACH_M = 1.7; // to each side of a track that is not watched
const SPOT_REACH_M = 0.5; // how far a shade goes beyond the middles of the scanners' watched places
const DOTS = {
  echo: t("echo"),
  background: t("background"),
  taught: t("taught background"),
  met: t("echo from the background"),
  vanished: t("background has vanished"),
  error: t("error value"),
};
const AREAS = {
  shadow: t("shadow: no ray proves it empty"),
  clearance: t("clearance"),
  moving: t("vehicle seen"),
  standing: t("stationary"),
  thing: t("person or thing that stands"),
  unproved: t("not proved clear"),
  hidden: t("track not watched"),
  body: t("simulated vehicle"),
};
export const BEAM_STATES = {
  o: t("open beam"),
  b: t("blocked"),
  u: t("unknown"),
  x: t("excluded"),
};

const box = (x, y, heading, length, width, more) =>
  s("rect", { x: -length / 2, y: -width / 2, width: length, height: width, transform: `translate(${x} ${-y}) rotate(${-heading})`, ...more });
const line = (x1, y1, x2, y2, kind) => s("line", { x1, y1: -y1, x2, y2: -y2, class: kind });

function outline(x, y, heading, length, width) {
  const [cos, sin] = [Math.cos((heading * Math.PI) / 180), Math.sin((heading * Math.PI) / 180)];
  const corner = ([a, b]) => `${x + (a * length * cos - b * width * sin) / 2} ${-y - (a * length * sin + b * width * cos) / 2}`;
  return `M${[[1, 1], [1, -1], [-1, -1], [-1, 1]].map(corner).join("L")}z`;
}

// It runs the same way round as `outline`, so that the two join where they overlap.
function rounded([left, low, right, high], r) {
  const turn = (dx, dy) => `a${r} ${r} 0 0 1 ${dx * r} ${dy * r}`;
  return `M${left} ${-high - r}H${right}${turn(1, 1)}V${-low}${turn(-1, 1)}H${left}${turn(-1, -1)}V${-high}${turn(1, -1)}z`;
}

function band({ slant }, [from, to], width, kind) {
  const corners = [[from, -1], [to, -1], [to, 1], [from, 1]];
  return s("polygon", { class: kind, points: corners.map(([u, side]) => [u + (slant * side * width) / 2, (-side * width) / 2]).join(" ") });
}

function patterns() {
  const tile = (id, size, ...marks) =>
    s("pattern", { id, width: size, height: size, patternUnits: "userSpaceOnUse" }, s("rect", { width: size, height: size, class: `${id}-ground` }), marks);
  const hatch = tile("hatch", 0.4, s("rect", { width: 0.14, height: 0.4, class: "hatch-line" }));
  hatch.setAttribute("patternTransform", "rotate(45)");
  const bars = tile("bars", 0.7, s("rect", { width: 0.3, height: 0.7, class: "bars-line" }));
  bars.setAttribute("patternTransform", "rotate(-45)");
  return s("defs", {}, hatch, bars, tile("dots", 0.45, s("circle", { cx: 0.22, cy: 0.22, r: 0.09, class: "dots-dot" })));
}

export function ground(site, reachY) {
  const { slant, road_width_m: road } = site;
  const along = (u, fromY, toY, kind) => line(u + slant * fromY, fromY, u + slant * toY, toY, kind);
  const stretch = Math.hypot(1, slant), sleepers = [];
  for (const u of site.tracks_m) {
    for (let y = -reachY; y <= reachY; y += 0.7 / stretch) {
      const [x, dx, dy] = [u + slant * y, 1.3 / stretch, (-1.3 * slant) / stretch];
      if (Math.abs(y) > site.deck_width_m / 2 + Math.abs(dy)) sleepers.push(line(x - dx, y - dy, x + dx, y + dy, "sleeper"));
    }
  }
  return [
    s("rect", { x: -300, y: -road / 2, width: 600, height: road, class: "road" }),
    band(site, site.zone_m, road, "zone"),
    band(site, site.clearance_m, site.deck_width_m, "clearance"),
    line(-150, 0, site.signals_m[0], 0, "axis"),
    line(150, 0, site.signals_m[1], 0, "axis"),
    along(site.signals_m[0], -road / 2, 0, "stop-line"),
    along(site.signals_m[1], 0, road / 2, "stop-line"),
    sleepers,
    site.tracks_m.flatMap((u) => [-1, 1].map((side) => along(u + side * HALF_GAUGE_M * stretch, -reachY, reachY, "rail"))),
  ];
}

// The band over each track that is hidden, and the words along it.
function hiddenTracks(site, { unwatched, hidden_for_long: forLong }) {
  const reach = HIDDEN_REACH_M * Math.hypot(1, site.slant), tracks = [...new Set([...unwatched, ...forLong])];
  const words = (n) =>
    s("text", { class: "name", transform: `translate(${site.tracks_m[n]} 0) rotate(${-site.angle_deg})` },
      forLong.includes(n) ? t("{}: hidden too long", n + 1) : t("{}: not watched", n + 1));
  return [tracks.map((n) => band(site, [site.tracks_m[n] - reach, site.tracks_m[n] + reach], site.deck_width_m, "hidden")), tracks.map(words)];
}

export const transmitterName = ({ address }) => t("TX {}", address);
export const receiverName = ({ address }) => t("RX {}", address);

// At the foot of the plan, because the banner names a track by its number.
const trackNames = (site, y) =>
  site.tracks_m.map((u, n) => s("text", { x: u + site.slant * y, y: -y, class: "name track" }, t("track {}", n + 1)));

function sensors(site) {
  const square = ({ x_m, y_m }) => box(x_m, y_m, 0, 0.85, 0.85, { class: "sensor", rx: 0.1 });
  const circle = ({ x_m, y_m }) => s("circle", { cx: x_m, cy: -y_m, r: 0.48, class: "sensor" });
  const numbered = (shape, name) => (each) =>
    s("g", {}, s("title", {}, name(each)), shape(each), s("text", { x: each.x_m, y: -each.y_m, class: "sensor-number" }, each.address));
  return [site.transmitters.map(numbered(square, transmitterName)), site.receivers.map(numbered(circle, receiverName))];
}

export const key = (mark, text) => h("li", {}, s("svg", { class: "key", viewBox: "0 0 2 1", "aria-hidden": "true" }, mark), text);
export const dotKey = (kind) => key(s("path", { class: `dot ${kind}`, d: "M.3 .5h0M1 .5h0M1.7 .5h0" }), DOTS[kind]);

function legend(site, withBodies) {
  const withScanners = site.scanners.length > 0;
  const areas = [withScanners && "shadow", "clearance", "moving", "standing", withScanners && "thing", "unproved", site.tracks_m.length > 1 && "hidden", withBodies && "body"].filter(Boolean);
  return h(
    "ul",
    { class: "legend" },
    site.transmitters.length > 0 && ["o", "b", "u"].map((kind) => key(line(0, -0.5, 2, -0.5, `beam ${kind}`), BEAM_STATES[kind])),
    withScanners && ["echo", "background", "vanished"].map(dotKey),
    areas.map((kind) => key(s("rect", { x: 0.08, y: 0.08, width: 1.84, height: 0.84, class: kind }), AREAS[kind])),
  );
}

// `onClick` is given the place, in metres.
export function planOf(site, onClick) {
  const posts = [...site.transmitters, ...site.receivers, ...site.scanners], lean = (Math.abs(site.slant) * site.road_width_m) / 2;
  const xs = [...posts.map((each) => each.x_m), site.signals_m[0] - lean, site.signals_m[1] + lean];
  const [left, right] = [Math.min(...xs) - 2, Math.max(...xs) + 2];
  const reachY = Math.max(site.deck_width_m / 2, ...posts.map((each) => Math.abs(each.y_m))) + (site.scanners.length ? 2.2 : 1.3);
  const beams = site.transmitters.flatMap((tx) => site.receivers.map((rx) => line(tx.x_m, tx.y_m, rx.x_m, rx.y_m, "beam x")));
  const shades = Object.fromEntries(["moving", "unproved", "standing", "thing"].map((kind) => [kind, s("path", { class: kind })]));
  const watched = [band(site, site.zone_m, site.road_width_m), band(site, site.clearance_m, site.deck_width_m)];
  const rays = site.scanners.length ? rayLayers(site, watched) : null;
  const bodies = s("g"), hiddenBands = s("g"), hiddenWords = s("g"), tag = s("g");
  const svg = s(
    "svg",
    {
      class: `plan ${beams.length > 64 ? "dense" : ""} ${rays ? "scanned" : ""} ${onClick ? "aiming" : ""}`,
      viewBox: `${left} ${-reachY} ${right - left} ${2 * reachY}`,
      role: "img",
      "aria-label": t("Plan of the crossing"),
    },
    patterns(), ground(site, 2 * reachY), rays?.below, hiddenBands, Object.values(shades), beams, bodies, sensors(site), rays?.above, hiddenWords, trackNames(site, 0.5 - reachY), tag,
  );
  if (onClick) {
    svg.addEventListener("click", (event) => {
      const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
      if (Math.abs(y) <= site.deck_width_m / 2) onClick(x, -y);
    });
  }

  function update(frame) {
    beams.forEach((beam, n) => {
      if (beam.className.baseVal !== `beam ${frame.beams[n]}`) beam.className.baseVal = `beam ${frame.beams[n]}`;
    });
    rays?.update(frame);
    const [bands, words] = hiddenTracks(site, frame);
    show(hiddenBands, bands);
    show(hiddenWords, words);
    const placements = (kind) => frame[kind] ?? [], boxes = (kind) => frame.boxes[kind] ?? [];
    for (const [kind, path] of Object.entries(shades)) {
      const ofBeams = placements(kind).map((place) => outline(...place, ...site.obstacle_m));
      path.setAttribute("d", [...ofBeams, ...boxes(kind).map((each) => rounded(each, SPOT_REACH_M))].join(""));
    }
    show(bodies, (frame.scene?.bodies ?? []).map((body) => box(...body, { class: "body", rx: 0.35 })));
    const lift = (kind) => (kind === "thing" ? 1.3 : 0); // or the figure would hide it
    const middles = (kind) => [...placements(kind), ...boxes(kind).map(([left, low, right, high]) => [(left + right) / 2, (low + high) / 2 + lift(kind)])];
    const places = ["standing", "thing", "unproved", "moving"].map(middles).find((each) => each.length);
    const mean = (axis) => places.reduce((sum, place) => sum + place[axis], 0) / places.length;
    const stood = frame.timer?.covered_s ?? 0;
    show(tag, places && stood >= 2 && s("text", { x: mean(0), y: -mean(1), class: "tag" }, (frame.timer.seen ? "" : "? ") + t("{} s", Math.floor(stood))));
  }

  return { nodes: [svg, legend(site, Boolean(onClick))], update };
}
