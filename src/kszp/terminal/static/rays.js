// A scanner's rays on a plan: what they prove empty, what they meet, and what they met when taught.

import { s, show } from "./dom.js";
import { t } from "./language.js";

const RADIANS = Math.PI / 180, LONGEST_NAME = 18;

// The place at this distance, and at this angle as the scanner reports it.
export function placeAt(scanner, angle, metres) {
  const turn = RADIANS * (scanner.heading_deg + (scanner.upside_down ? -angle : angle));
  return [scanner.x_m + metres * Math.cos(turn), scanner.y_m + metres * Math.sin(turn)];
}

export const point = ([x, y]) => `${x.toFixed(2)} ${(-y).toFixed(2)}`;

// Scanner `n` in this frame. A distance of 0 is no echo, and -1 an error value.
export function raysOf(site, frame, n) {
  const background = site.backgrounds[frame.background][n], { runs, trusted } = frame.scans[n];
  const { start_deg: start, step_deg: step, mm: usual } = background, mm = runs ? [...usual] : [];
  for (const [first, ...distances] of runs ?? []) distances.forEach((each, k) => (mm[first + k] = each));
  const flickering = new Set(background.flickering), scanner = site.scanners[n];

  function kind(ray) {
    if (mm[ray] < 0) return "error";
    if (mm[ray] > 0) return mm[ray] === usual[ray] ? "met" : "echo";
    return usual[ray] && !flickering.has(ray) ? "vanished" : "nothing";
  }

  // How far this ray proves the road empty (rule L1).
  function reach(ray) {
    const withNoEcho = kind(ray) === "nothing" ? Math.min(scanner.range_m, usual[ray] / 1000 || Infinity) : 0;
    const metres = mm[ray] > 0 ? mm[ray] / 1000 : withNoEcho;
    return Math.min(metres, site.widest_gap_m / (RADIANS * step));
  }

  return { scanner, background, start, step, mm, usual, trusted, kind, reach, angle: (ray) => start + ray * step };
}

// Outlines, as a path's `d`.
export function provedArea({ scanner, mm, step, angle, reach }) {
  const corners = mm.flatMap((_, ray) => [-0.5, 0.5].map((side) => point(placeAt(scanner, angle(ray) + side * step, reach(ray)))));
  return mm.length ? `M${point(placeAt(scanner, 0, 0))}L${corners.join(" ")}z` : "";
}

const dot = (scanner, angle, mm) => `M${point(placeAt(scanner, angle, mm / 1000))}h0`;

export function dotsOf({ scanner, mm, usual, angle, kind }, wanted) {
  const at = (ray) => (wanted === "vanished" ? usual[ray] : wanted === "error" ? 1000 : mm[ray]);
  return mm.map((_, ray) => (kind(ray) === wanted ? dot(scanner, angle(ray), at(ray)) : "")).join("");
}

export const backgroundDots = ({ scanner, background, angle }) =>
  (background.dots ??= background.mm.map((each, ray) => (each ? dot(scanner, angle(ray), each) : "")).join(""));

export function setOutline(path, d) {
  if (path.getAttribute("d") !== d) path.setAttribute("d", d);
}

// Its number, a nose that points straight ahead, and its name on the side away from the road.
export function scannerMark({ name, x_m, y_m, heading_deg }, n, isTrusted, size = 1) {
  const letters = [...name], label = letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME - 1).join("")}…` : name;
  return s(
    "g",
    { class: `scanner ${isTrusted ? "" : "out"}`, transform: `translate(${x_m} ${-y_m}) scale(${size})` },
    s("title", {}, t("Scanner “{}”", name)),
    s("path", { d: "M.95 0L.25 .42A.49 .49 0 1 1 .25 -.42z", class: "sensor", transform: `rotate(${-heading_deg})` }),
    s("text", { class: "sensor-number" }, isTrusted ? n + 1 : "!"),
    s("text", { y: y_m < 0 ? 1.05 : -1.05, class: "name" }, label),
  );
}

// All scanners together. `below` goes under the shading of watched places, and `above` over it.
export function rayLayers(site, watched) {
  const lit = site.scanners.map(() => s("path", { fill: "#000" }));
  const [background, vanished, echoes] = ["background", "vanished", "echo"].map((kind) => s("path", { class: `dot ${kind}` }));
  const everywhere = { x: -300, y: -300, width: 600, height: 600 }, marks = s("g");
  const mask = s("mask", { id: "unlit" }, s("rect", { ...everywhere, fill: "#fff" }), lit);
  return {
    below: [mask, s("g", { class: "shadow", mask: "url(#unlit)" }, watched), background, vanished],
    above: [echoes, marks],
    update(frame) {
      const all = site.scanners.map((_, n) => raysOf(site, frame, n)), joined = (draw) => all.map(draw).join("");
      all.forEach((rays, n) => setOutline(lit[n], rays.trusted ? provedArea(rays) : ""));
      setOutline(background, joined(backgroundDots));
      setOutline(vanished, joined((rays) => dotsOf(rays, "vanished")));
      setOutline(echoes, joined((rays) => (rays.trusted ? dotsOf(rays, "echo") : "")));
      show(marks, all.map((rays, n) => scannerMark(rays.scanner, n, rays.trusted)));
    },
  };
}
