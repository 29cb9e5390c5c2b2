// One scanner, large: its rays over the plan and over its taught background.

import { card, h, labelled, s, select, show } from "./dom.js";
import { number, percent, signed, t } from "./language.js";
import { dotKey, ground, key } from "./plan.js";
import { backgroundDots, dotsOf, placeAt, point, provedArea, raysOf, scannerMark, setOutline } from "./rays.js";

const KINDS = ["met", "echo", "vanished", "error"], NEAR_M = 6, SHAPE = 4 / 3;
const ZOOMS = {
  crossing: t("The crossing"),
  range: t("Its whole range"),
  near: t("Close to it"),
};
const FIGURES = {
  turned: t("Turned"),
  background_met: t("Background met"),
  pointer: t("Distance and bearing"),
  this_ray: t("The ray that way"),
};

// The middle of the picture and half its height, in metres.
function framing(site, scanner, zoom) {
  if (zoom !== "crossing") return [scanner.x_m, scanner.y_m, zoom === "near" ? NEAR_M : 1.08 * scanner.range_m];
  const lean = (Math.abs(site.slant) * site.deck_width_m) / 2;
  const xs = [site.signals_m[0] - lean, site.signals_m[1] + lean, scanner.x_m], [left, right] = [Math.min(...xs), Math.max(...xs)];
  const halfY = Math.max(site.deck_width_m / 2, Math.abs(scanner.y_m)) + 3;
  return [(left + right) / 2, 0, Math.max(halfY, ((right - left) / 2 + 3) / SHAPE)];
}

function rings(scanner, halfM, size) {
  const every = halfM <= NEAR_M ? 1 : halfM < 30 ? 5 : 10, { x_m: cx, y_m } = scanner;
  const radii = Array.from({ length: Math.ceil((3 * halfM) / every) }, (_, n) => (n + 1) * every);
  const label = (r) => s("text", { transform: `translate(${point(placeAt(scanner, 0, r))}) scale(${0.85 * size})`, class: "name ring-label" }, t("{} m", r));
  return {
    lines: [
      radii.map((r) => s("circle", { cx, cy: -y_m, r, class: "ring" })),
      s("path", { class: "ahead", d: `M${point(placeAt(scanner, 0, 0))}L${point(placeAt(scanner, 0, 4 * halfM))}` }),
    ],
    labels: radii.map(label),
  };
}

export function turnText(turned) {
  if (!turned) return t("No turn is seen");
  return turned > 0 ? t("{}° anticlockwise, seen from above", number(turned, 1)) : t("{}° clockwise, seen from above", number(-turned, 1));
}

// What is under the pointer, and what the ray that goes that way reports.
function readings(rays, place) {
  if (!place) return [["pointer", "—", t("point at the plan")], ["this_ray", "—", "\u00a0"]];
  const { scanner, mm, usual, start, step } = rays, [dx, dy] = [place[0] - scanner.x_m, place[1] - scanner.y_m];
  const turn = (Math.atan2(dy, dx) * 180) / Math.PI - scanner.heading_deg, wrapped = (degrees) => ((degrees % 360) + 360) % 360;
  const angle = wrapped((scanner.upside_down ? -turn : turn) + 180) - 180, ray = Math.floor(wrapped(angle - start + step / 2) / step);
  const distance = (each) => (each > 0 ? t("{} m", number(each / 1000, 2)) : each ? t("error value") : t("no echo"));
  return [
    ["pointer", t("{} m", number(Math.hypot(dx, dy), 2)) + ` · ${signed(angle, 1)}°`, t("x = {} m, y = {} m", signed(place[0], 1), signed(place[1], 1))],
    ["this_ray", ...(ray < mm.length ? [distance(mm[ray]), t("background: {}", distance(usual[ray]))] : [t("no ray"), "\u00a0"])],
  ];
}

export function aimOf(site) {
  const choice = select(site.scanners.map(({ name }, n) => [n, `${n + 1}. ${name}`]), { name: "scanner", onchange: lay });
  const zoom = select(Object.entries(ZOOMS), { name: "zoom", onchange: lay });
  const [lit, background, pointer] = ["proved", "dot taught", "pointer"].map((kind) => s("path", { class: kind }));
  const dots = KINDS.map((kind) => s("path", { class: `dot ${kind}` })), [lines, labels, mark] = [s("g"), s("g"), s("g")];
  const picture = { class: "plan aim aiming", role: "img", "aria-label": t("Aiming one scanner"), onpointermove: follow, onpointerdown: follow };
  const svg = s("svg", picture, ground(site, 120), lit, lines, background, dots, pointer, labels, mark);
  const [figures, advice] = [h("div", { class: "figures readings" }), h("p", { id: "advice", role: "status" })];
  let view = null, place = null, size = 1;

  function lay() {
    const scanner = site.scanners[choice.value], [x, y, halfM] = framing(site, scanner, zoom.value);
    svg.setAttribute("viewBox", `${x - SHAPE * halfM} ${-y - halfM} ${2 * SHAPE * halfM} ${2 * halfM}`);
    [size, place] = [(halfM / 11) * (innerWidth < 600 ? 1.8 : 1), null];
    const drawn = rings(scanner, halfM, size);
    show(lines, drawn.lines);
    show(labels, drawn.labels);
    if (view) draw();
  }

  function follow(event) {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    place = [x, -y];
    if (view) drawReadings(raysOf(site, view, +choice.value));
  }

  function drawReadings(rays) {
    const { share, turned_deg: turned } = view.health[choice.value];
    const rows = [["turned", turned ? `${turned > 0 ? "↺" : "↻"} ${number(Math.abs(turned), 1)}°` : "0°", t("since it was taught")]];
    rows.push(["background_met", percent(share), t("of the steady background")]);
    if (!rays.mm.length) rows.forEach((row) => (row[1] = "?"));
    show(figures, [...rows, ...readings(rays, place)].map(([label, value, more]) => h("div", { "data-figure": label }, h("small", {}, FIGURES[label]), h("b", {}, value), h("small", {}, more))));
    const back = turned && h("b", {}, `▲ ${turnText(turned)}. `, turned > 0 ? t("Turn it back clockwise.") : t("Turn it back anticlockwise."));
    show(advice, !rays.mm.length ? h("b", {}, t("▲ This scanner gives no scan that can be used.")) : back || t("A scanner that is aimed as it was taught has its echoes on the taught background. A line of echoes on the empty road means that it is tilted down."));
    setOutline(pointer, place ? `M${point(placeAt(rays.scanner, 0, 0))}L${point(place)}` : "");
  }

  function draw() {
    const rays = raysOf(site, view, +choice.value);
    setOutline(lit, provedArea(rays));
    setOutline(background, backgroundDots(rays));
    KINDS.forEach((kind, n) => setOutline(dots[n], dotsOf(rays, kind)));
    show(mark, scannerMark(rays.scanner, +choice.value, rays.trusted, size));
    drawReadings(rays);
  }

  lay();
  const legend = h(
    "ul",
    { class: "legend" },
    key(s("rect", { x: 0.08, y: 0.08, width: 1.84, height: 0.84, class: "proved" }), t("where its rays reach")),
    ["taught", ...KINDS].map(dotKey),
    key(s("path", { class: "ahead", d: "M0 .5h2" }), t("straight ahead")),
  );
  return {
    node: card(t("Aiming one scanner"), h("div", { class: "row" }, labelled(t("Scanner"), choice), labelled(t("Show"), zoom)), figures, svg, advice, legend),
    update(latest) {
      view = latest;
      draw();
    },
  };
}
