// The crossing at one moment: what the live page and a playback share.

import { bannerOf } from "./banner.js";
import { card, h, show } from "./dom.js";
import { number, t } from "./language.js";
import { planOf } from "./plan.js";
import { splitRules } from "./rules.js";

const SPOKEN = {
  RVG: t("“A train is coming. Clear the crossing!”"),
  RVG1: t("“Do not stop on the crossing!”"),
};

export function relayState(frame, id, energised = frame.relays[id]) {
  if (frame.cut_off.includes(id)) return t("released: no link");
  return !energised ? t("released") : id === "M" ? t("pulsing") : t("energised");
}

export function faultList(faults) {
  const item = ({ code, meaning, remedy }) => h("li", {}, h("b", {}, `▲ ${code} `), meaning, h("br"), h("small", {}, remedy));
  return faults.length ? h("ul", { class: "stack" }, faults.map(item)) : t("None");
}

// Once the alarm is raised, nothing counts toward it any more.
function figures({ grade, timer, alarm_in_s: alarmIn, mode }) {
  const figure = (label, value) => h("div", {}, h("small", {}, label), h("b", {}, value));
  const isRaised = grade === "alarm";
  let covered = "—", countdown = t("no notice");
  if (timer?.covered_s === null) covered = t("since start-up");
  else if (timer && (timer.stationary || isRaised)) covered = t("{} s", number(timer.covered_s, 1));
  else if (timer) covered = t("{} of {} s", number(timer.covered_s, 1), number(timer.limit_s, 1));
  if (isRaised) countdown = t("alarm raised");
  else if (alarmIn !== null) countdown = alarmIn ? t("{} s left", number(alarmIn, 1)) : t("has run out");
  return [figure(t("Place covered for"), covered), figure(t("Alarm time"), countdown), figure(t("Mode"), mode)];
}

// The panel is wired to the relays' contacts, so a released relay signals whatever the cause.
function lamps({ relays, inputs, switch_offs: switchOffs }) {
  const lamp = (state, colour = "") => h("span", { class: `lamp ${colour} ${state}` });
  const line = (bulbs, name, state) => h("li", {}, h("span", {}, bulbs), h("span", {}, h("b", {}, name), h("small", {}, state)));
  const [steady, flashing] = [t("all is well: steady yellow"), t("▲ flashing")];
  const single = (name, rests) => line(lamp(rests ? "on" : "flashing"), name, rests ? steady : flashing);
  const failed = !relays.KI || !relays.KF;
  const yellow = failed ? "off" : relays.KDzL ? "flashing" : "on", buzzes = !relays.PT || !relays.T;
  return [
    line([lamp(relays.T ? "on" : "off"), lamp(relays.T ? "off" : "flashing", "red")], t("ALARM"), relays.T ? steady : t("▲ red, flashing")),
    single(t("VEHICLE ON TRACKS"), relays.PT),
    single(t("VEHICLE IN ZONE"), relays.KzP),
    single(t("SLOW DOWN"), relays.SSP),
    line([lamp(yellow), lamp(failed ? "on" : "off", "red")], t("FAULT"), failed ? t("▲ red") : relays.KDzL ? flashing : steady),
    line(h("b", {}, buzzes ? "((♪))" : "♪"), t("Buzzer"), buzzes ? t("▲ sounding") : t("silent")),
    h("li", {}, h("b", {}, String(switchOffs).padStart(3, "0")), h("span", {}, h("b", {}, t("Switch-offs")), inputs.switched_off && h("small", {}, t("▲ switched off now")))),
  ];
}

const tile = (active, name, more, ...lines) =>
  h("li", { class: active && "active", ...more }, h("b", {}, active && "▲ ", name), lines.map((text) => text && h("small", {}, text)));

function relayTile(frame, { id, name, at_rest: atRest, signalling }) {
  const signals = id in frame.reasons, [why, rules] = splitRules(frame.reasons[id] ?? "");
  // With no link a relay is released whatever the verdict, so neither of its meanings would be true.
  const meaning = !frame.cut_off.includes(id) && (signals ? signalling : atRest);
  return tile(signals, [name, rules], { "data-relay": id, title: why || null }, meaning, relayState(frame, id));
}

export function sceneOf(site, onClick) {
  const plan = planOf(site, onClick), banner = bannerOf();
  const [captions, faults] = [h("div", { class: "stack", "aria-live": "polite" }), h("div")];
  const [numbers, panel] = [h("div", { class: "figures" }), h("ul", { class: "lamps" })];
  const [relays, inputs] = [h("ul", { class: "tiles" }), h("ul", { class: "tiles" })];

  function update(frame) {
    plan.update(frame);
    banner.update(frame);
    show(numbers, figures(frame));
    const spoken = Object.keys(SPOKEN).filter((id) => frame.scene && frame.relays[id]);
    show(captions, spoken.map((id) => h("p", { class: "caption" }, SPOKEN[id])));
    captions.hidden = !spoken.length;
    show(panel, lamps(frame));
    show(relays, site.relays.map((relay) => relayTile(frame, relay)));
    show(inputs, Object.entries(frame.inputs).map(([id, on]) => tile(on, site.input_names[id], { "data-input": id }, on ? t("yes") : t("no"))));
    show(faults, faultList(frame.faults));
  }

  return {
    banner: banner.node,
    plan: h("section", { class: "card" }, plan.nodes, numbers, captions),
    panel: h("section", { class: "card panel" }, h("h2", {}, t("Attendant's panel")), panel),
    relays: card(t("Relays"), relays),
    inputs: card(t("Inputs"), inputs),
    faults: card(t("Faults"), faults),
    update,
  };
}
