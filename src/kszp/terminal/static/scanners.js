// Each scanner's link and health, aiming one, and teaching them all.

import { aimOf, turnText } from "./aim.js";
import { ask, asUser, post } from "./api.js";
import { heaterOf } from "./beams.js";
import { button, card, h, row, show, stack, table } from "./dom.js";
import { number, percent, signed, t } from "./language.js";
import { faultList } from "./scene.js";
import { withLocalTime } from "./times.js";

const TROUBLES = {
  silent: t("no answer"),
  frozen: t("no new scan"),
  stranger: t("another device or protocol"),
  garbled: t("garbled telegrams"),
  error: t("own error"),
  dirty: t("dirty window"),
};

// As a table's cell.
export function scannerState(view, n) {
  const { trouble, codes, status } = view.health[n], { trusted } = view.scans[n];
  if (trusted && !codes.length && status !== "dirty") return h("td", {}, t("OK"));
  const what = trouble ? TROUBLES[trouble] : !trusted ? t("its rays are not used") : status === "dirty" ? TROUBLES.dirty : t("works");
  return h("td", { class: "bad" }, `▲ ${[what, ...codes].join(" · ")}`);
}

export const rateOf = ({ rate_hz: rate }) => (rate === null ? "?" : t("{} Hz", number(rate, rate < 10 ? 1 : 0)));
export const shareOf = ({ share }) => (share === null ? "?" : percent(share));

function details(site, view, n) {
  const scanner = site.scanners[n], health = view.health[n], { facts } = health;
  const { start_deg: start, step_deg: step, mm: { length: count } } = site.backgrounds[view.background][n];
  const rows = [
    [t("Link"), scanner.address],
    [t("Protocol"), scanner.protocol],
    [t("Model"), facts.model ?? (scanner.model && t("{}, by the site file", scanner.model))],
    [t("Firmware"), facts.firmware],
    [t("Serial number"), facts.serial],
    [t("Its own name"), facts.name],
    [t("Self-check"), view.self_checks[n]],
    [t("Rate"), facts.rate_hz ? t("{}, of {} that it states", rateOf(health), number(facts.rate_hz, 0)) : rateOf(health)],
    [t("Last scan"), health.age_s === null ? t("none yet") : health.age_s < 0.5 ? t("just now") : t("{} s ago", number(health.age_s, 0))],
    [t("Rays"), t("{}, from {}° to {}°", count, signed(start, 1), signed(start + (count - 1) * step, 1))],
    [t("Background met"), shareOf(health)],
    [t("Turned"), view.scans[n].runs ? turnText(health.turned_deg) : "?"],
    [t("Bad telegrams"), String(health.bad)],
  ];
  return [h("h3", {}, `${n + 1}. ${scanner.name}`), table([], rows.filter(([, value]) => value))];
}

function summary(site, view) {
  const faults = view.faults.filter(({ code }) => view.health.some(({ codes }) => codes.includes(code)));
  return [table([], site.scanners.map(({ name }, n) => [`${n + 1}. ${name}`, scannerState(view, n)])), faults.length > 0 && faultList(faults)];
}

function teaching() {
  const [now, outcome] = [h("div", { class: "stack" }), h("div", { id: "lesson", class: "stack", role: "status" })];
  const tick = (text) => {
    const box = h("input", { type: "checkbox", required: true });
    return [box, h("label", { class: "check" }, box, text)];
  };

  async function teach() {
    const [[clear, clearField], [seal, sealField]] = [tick(t("I have looked, and the zone is clear")), tick(t("I will seal the site again"))], busy = h("p", { role: "status" });
    const prepared = await post("/api/command", { teach: true });
    const fields = [h("p", {}, t("This replaces the background of every scanner. The crossing must stay empty for 5 s.")), clearField, prepared.breaks_seal && [h("p", { class: "error" }, t("This site is sealed, and teaching breaks the seal. The controller will run on, but will not start again until “kszp seal” is run.")), sealField], busy];
    await ask(t("Teach the background"), fields, t("Confirm"), async () => {
      busy.textContent = t("Watching the crossing…");
      const lines = (texts, kind) => texts.map((text) => h("p", { class: kind }, `▲ ${text}`));
      try {
        const { warnings } = await post("/api/command/confirm", { confirm: prepared.confirm, zone_clear: clear.checked, break_seal: seal.checked });
        show(outcome, h("b", {}, t("✓ The new background is in use.")), lines(warnings, "warned"));
      } catch (failure) { // a confirmation is good once, so the dialog can't be used again
        const isRefused = [400, 401, 409].includes(failure.status);
        show(outcome, h("b", {}, isRefused ? t("Not taught. The earlier background stays in use.") : t("There was no answer in time. The journal says which background is in use.")), lines(failure.said?.refusals ?? [failure.message], "error"));
      }
    });
  }

  const start = button(t("Teach the background"), () => asUser(teach));
  return {
    node: card(t("Teaching"), now, row(start), outcome),
    update(view) {
      start.disabled = !view.inputs.switched_off;
      show(now, h("p", {}, t("The background is what each ray meets on the empty crossing.")), view.taught && h("p", {}, t("Taught: {}", withLocalTime(view.taught))), start.disabled && h("small", {}, t("Teaching needs the detector switched off at the panel.")));
    },
  };
}

export function scannersPage(site) {
  const cards = site.scanners.map((_, n) => h("section", { class: "card facts", "data-scanner": n + 1 }));
  const aim = aimOf(site), teach = teaching(), states = h("div", { class: "stack", id: "states" });
  // With beams, the heater is on their page.
  const heater = !site.transmitters.length && site.modules.some(({ relays }) => relays.includes("VO")) ? heaterOf(site) : null;
  let drawnAt = -Infinity;
  return {
    nodes: [
      h("div", { class: "columns live" }, aim.node, stack(card(t("Scanners"), states), teach.node, heater?.node)),
      h("div", { class: "cards live" }, cards),
    ],
    update(view) {
      for (const part of [aim, teach, heater]) part?.update(view);
      if (Math.abs(view.t - drawnAt) < 0.4) return; // figures that flicker can't be read
      drawnAt = view.t;
      show(states, summary(site, view));
      cards.forEach((each, n) => show(each, details(site, view, n)));
    },
  };
}
