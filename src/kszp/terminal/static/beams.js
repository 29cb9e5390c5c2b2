// The page of beams: the level table, aligning one sensor, setup and the heater.

import { ask, asUser, attempt, command, get, post } from "./api.js";
import { button, card, h, labelled, row, s, select, show } from "./dom.js";
import { minutes, number, t } from "./language.js";
import { levelTableOf, lower, sensorsOf } from "./levels.js";
import { local } from "./times.js";
import { trendsOf } from "./trends.js";

const FULL_SCALE = 1023;

function aligner(sensors) {
  const bars = h("ul", { class: "bars" });
  let peaks = {};
  const forget = () => (peaks = {});
  const choice = select(sensors.map(({ name }, n) => [n, name]), { onchange: forget });
  const width = (level) => 100 * Math.sqrt(level / FULL_SCALE); // so that a weak beam's changes show too
  return {
    choice,
    node: card(t("Aligning one sensor"), h("div", { class: "row bottom" }, labelled(t("Sensor"), choice), button(t("Reset the peaks"), forget)), bars, h("small", {}, t("The tall mark holds the peak. The short one is the reference."))),
    update(view, reference) {
      show(bars, sensors[choice.value].beams.filter(([n]) => view.beams[n] !== "x").map(([n, other]) => {
        const level = lower(view, n), usual = reference?.levels[n];
        peaks[n] = Math.max(peaks[n] ?? 0, level ?? 0);
        const bar = s(
          "svg",
          { class: "bar", viewBox: "0 0 100 10", preserveAspectRatio: "none", "aria-hidden": "true" },
          s("rect", { class: "now", y: 2, height: 6, width: width(level ?? 0) }),
          usual ? s("rect", { class: "usual", x: width(usual) - 1, y: 5, height: 5, width: 1.5 }) : null,
          s("rect", { class: "peak", x: width(peaks[n]) - 1, height: 10, width: 1 }),
        );
        return h("li", {}, other, bar, h("b", {}, level ?? "?", h("small", {}, t("peak {}", peaks[n]))));
      }));
    },
  };
}

const order = (what, name, wanted) => button(name, () => command(`${what}: ${name}`, wanted));

// Only the beams' sensors measure the air.
export function heaterText(site, view) {
  const state = view.relays.VO ? t("on") : t("off");
  if (view.heater) return h("b", {}, t("Forced {}: {} left", state, minutes(view.heater.left_s)));
  return site.transmitters.length ? t("Automatic, now {}. The air is at {} °C", state, number(view.temperature_c, 1)) : t("Automatic, now {}", state);
}

export function heaterOf(site) {
  const heats = [["on", t("On")], ["off", t("Off")], ["auto", t("Automatic")]].map(([heater, name]) => order(t("Heater"), name, { heater }));
  const state = h("p");
  return { node: card(t("Heater"), state, row(heats)), update: (view) => show(state, heaterText(site, view)) };
}

function overrides(site) {
  const setup = h("div", { id: "setup", role: "status" }), heater = heaterOf(site);
  const ranges = [0, 1, 2, 3].map((range) => order(t("Setup"), t("Range {}", range), { range }));
  return {
    nodes: [
      card(t("Setup"), setup, row(order(t("Setup"), t("Automatic"), { range: "A" }), ranges, order(t("Setup"), t("End setup"), { range: "R" }))),
      heater.node,
    ],
    update(view) {
      show(
        setup,
        h("p", {}, view.setup ? h("b", {}, t("Setup {}: {} left", view.setup.mode, minutes(view.setup.left_s))) : t("Standard: the ranges follow the levels")),
        view.setup?.finished && h("p", {}, h("b", {}, t("✓ Automatic setup has finished"))),
        !view.inputs.switched_off && h("small", {}, t("Setup needs the detector switched off at the panel.")),
      );
      heater.update(view);
    },
  };
}

export function beamsPage(site) {
  const sensors = sensorsOf(site), align = aligner(sensors), forced = overrides(site);
  const [levels, saved] = [levelTableOf(site), h("small")];
  let reference = null, drawnAt = -Infinity;
  const loadReference = () =>
    attempt(async () => {
      reference = await get("/api/reference");
      saved.textContent = reference ? t("Reference saved {} by {}", local(reference.utc), reference.user) : t("No reference is saved yet");
    });
  const save = () =>
    asUser(async () => (await ask(t("Save as the reference"), h("p", {}, t("The present levels will replace the reference table.")), t("Confirm"), () => post("/api/reference"))) && loadReference());
  loadReference();
  const stack = (kind, ...cards) => h("div", { class: `stack ${kind}` }, cards);
  return {
    nodes: [
      stack("live", card(t("Levels"), levels.node, row(button(t("Save as the reference"), save), saved))),
      h("div", { class: "columns even" }, stack("", stack("live", align.node), trendsOf(sensors, align.choice)), stack("live", forced.nodes)),
    ],
    update(view) {
      align.update(view, reference);
      forced.update(view);
      if (Math.abs(view.t - drawnAt) < 0.4) return; // figures that flicker can't be read
      drawnAt = view.t;
      levels.update(view, reference);
    },
  };
}
