// The crossing at one moment: what the live page and a playback share.

import { card, h, show } from "./dom.js";
import { planOf } from "./plan.js";
import { inputName, number, t } from "./words.js";

const SIGNS = { good: "✓", busy: "→", warning: "▲", alarm: "!" };

export const banner = (frame) =>
  h("div", { class: `banner ${frame.grade}` }, h("span", { class: "sign", "aria-hidden": "true" }, SIGNS[frame.grade]), h("p", {}, h("strong", {}, frame.title), frame.why));

export function relayState(frame, id, energised = frame.relays[id]) {
  return t(frame.cut_off.includes(id) ? "cut_off" : !energised ? "released" : id === "M" ? "pulsing" : "energised");
}

export function faultList(faults) {
  const item = ({ code, meaning, remedy }) => h("li", {}, h("b", {}, `▲ ${code} `), meaning, h("br"), h("small", {}, remedy));
  return faults.length ? h("ul", { class: "stack" }, faults.map(item)) : t("no_faults");
}

function figures({ timer, alarm_in_s: alarmIn, mode }) {
  const figure = (label, value) => h("div", {}, h("small", {}, t(label)), h("b", {}, value));
  let covered = "—";
  if (timer?.covered_s === null) covered = t("since_start");
  else if (timer?.stationary) covered = t("seconds", number(timer.covered_s, 1));
  else if (timer) covered = t("of_limit", number(timer.covered_s, 1), number(timer.limit_s, 1));
  const countdown = alarmIn === null ? t("no_notice") : alarmIn ? t("time_left", number(alarmIn, 1)) : t("run_out");
  return [figure("covered_for", covered), figure("alarm_time", countdown), figure("mode", mode)];
}

// The panel is wired to the relays' contacts, so a released relay signals whatever the cause.
function lamps({ relays, inputs, switch_offs: switchOffs }) {
  const lamp = (state, colour = "") => h("span", { class: `lamp ${colour} ${state}` });
  const line = (bulbs, name, state) => h("li", {}, h("span", {}, bulbs), h("span", {}, h("b", {}, t(name)), h("small", {}, t(state))));
  const single = (name, rests) => line(lamp(rests ? "on" : "flashing"), name, rests ? "steady" : "flashing");
  const failed = !relays.KI || !relays.KF;
  const yellow = failed ? "off" : relays.KDzL ? "flashing" : "on", buzzes = !relays.PT || !relays.T;
  return [
    line([lamp(relays.T ? "on" : "off"), lamp(relays.T ? "off" : "flashing", "red")], "lamp_alarm", relays.T ? "steady" : "red_flashing"),
    single("lamp_tracks", relays.PT),
    single("lamp_zone", relays.KzP),
    single("lamp_slow", relays.SSP),
    line([lamp(yellow), lamp(failed ? "on" : "off", "red")], "lamp_fault", failed ? "red_steady" : relays.KDzL ? "flashing" : "steady"),
    line(h("b", {}, buzzes ? "((♪))" : "♪"), "buzzer", buzzes ? "sounds" : "quiet"),
    h("li", {}, h("b", {}, String(switchOffs).padStart(3, "0")), h("span", {}, h("b", {}, t("switch_offs")), inputs.switched_off && h("small", {}, t("is_off")))),
  ];
}

const chip = (active, name, more, ...lines) =>
  h("li", { class: active && "active", ...more }, h("b", {}, active ? `▲ ${name}` : name), lines.map((text) => h("small", {}, text)));

export function sceneOf(site, onClick) {
  const plan = planOf(site, onClick);
  const [top, captions, faults] = [h("div", { id: "verdict" }), h("div", { class: "stack", "aria-live": "polite" }), h("div")];
  const [numbers, panel] = [h("div", { class: "figures" }), h("ul", { class: "lamps" })];
  const [relays, inputs] = [h("ul", { class: "chips" }), h("ul", { class: "chips" })];

  function update(frame) {
    plan.update(frame);
    show(top, banner(frame));
    show(numbers, figures(frame));
    const spoken = ["RVG", "RVG1"].filter((id) => frame.scene && frame.relays[id]);
    show(captions, spoken.map((id) => h("p", { class: "caption" }, t(id))));
    captions.hidden = !spoken.length;
    show(panel, lamps(frame));
    show(relays, site.relays.map(({ id, name, meaning }) =>
      chip(id in frame.reasons, name, { "data-relay": id, title: frame.reasons[id] }, meaning, relayState(frame, id))));
    show(inputs, Object.entries(frame.inputs).map(([id, on]) => chip(on, inputName(id), {}, t(on ? "yes" : "no"))));
    show(faults, faultList(frame.faults));
  }

  return {
    banner: top,
    plan: h("section", { class: "card" }, plan.nodes, numbers, captions),
    panel: h("section", { class: "card panel" }, h("h2", {}, t("panel")), panel),
    relays: card(t("relays"), relays),
    inputs: card(t("inputs"), inputs),
    faults: card(t("faults"), faults),
    update,
  };
}
