// What can be done to a simulated crossing.

import { attempt, post } from "./api.js";
import { button, card, h, labelled, row, select } from "./dom.js";
import { t } from "./language.js";

const OBSTACLES = { car: { do: "stall" }, dark: { do: "stall", look: "dark" }, person: { do: "person" } };
const OBSTACLE_NAMES = {
  car: t("a car"),
  dark: t("a dark car"),
  person: t("a person"),
};
const SCANNER_FAULTS = {
  silent: t("cable pulled"),
  turned: t("knocked round"),
  blind: t("blind"),
  dirty: t("dirty window"),
  frozen: t("frozen"),
};
const WEATHERS = {
  fair: t("Fair"),
  rain: t("Rain"),
  snow: t("Snow"),
  ice: t("Ice"),
};
const SCANNER_WEATHERS = {
  sun: t("Low sun"),
  blizzard: t("Blizzard"),
};

function breakable(site) {
  const silent = (key, number, name) => [{ kind: "silent", [key]: number }, name];
  const kzp = site.modules.some((module) => module.relays.includes("KzP")) && site.relays.find(({ id }) => id === "KzP");
  return [
    ...site.receivers.map(({ address }) => silent("receiver", address, t("RX {}", address))),
    ...site.transmitters.map(({ address }) => silent("transmitter", address, t("TX {}", address))),
    ...site.scanners.flatMap(({ name }, n) => Object.entries(SCANNER_FAULTS).map(([kind, fault]) => [{ kind, scanner: n + 1 }, `${name}: ${fault}`])),
    ...site.modules.map(({ id }) => silent("module", id, t("Module {}", id))),
    ...[...(site.transmitters.length ? [1, 2, 3] : []), ...(site.modules.length ? [4] : [])].map((line) => [{ kind: "dead_line", line }, t("Line {}", line)]),
    ...(kzp ? [[{ kind: "stuck_relay", relay: "KzP", state: "energised" }, t("Relay {} welded", kzp.name)]] : []),
  ].map(([fault, name]) => [JSON.stringify(fault), name]);
}

export function controlsOf(site) {
  const act = (control) => attempt(() => post("/api/sim", control));
  const hasScanners = site.scanners.length > 0, obstacle = select(Object.entries(OBSTACLE_NAMES));
  const stallAt = (x_m, y_m) => act({ ...OBSTACLES[obstacle.value], x_m, y_m });
  const laneY = -site.road_width_m / 4;
  let inputs = {}, direction = -1;
  const toggle = (input, name) => [input, button(name, () => act({ do: "set", input, on: !inputs[input] }))];
  const toggles = [toggle("notice", t("Notice")), toggle("switched_off", t("Switch off")), toggle("emergency_open", t("Emergency opening"))];
  const weathers = Object.entries({ ...WEATHERS, ...(hasScanners && SCANNER_WEATHERS) });
  const weather = select(weathers, { onchange: () => act({ do: "weather", weather: weather.value }) });
  const device = select(breakable(site));
  const node = card(
    t("Simulator"),
    hasScanners ? row(labelled(t("Click the road to place"), obstacle)) : h("p", { class: "soft" }, t("Click the road to stall a car there.")),
    row(
      button(t("Send a car"), () => act({ do: "car", direction: (direction = -direction) })),
      button(t("Stall a car on the track"), () => act({ do: "stall", x_m: site.tracks_m[0] + site.slant * laneY, y_m: laneY })),
      button(t("Move off"), () => act({ do: "move_off" })),
      button(t("Send a train"), () => act({ do: "train" })),
    ),
    row(toggles.map(([, each]) => each), button(t("Reset"), () => act({ do: "reset" }))),
    h(
      "div",
      { class: "row bottom" },
      labelled(t("Weather"), weather),
      labelled(t("Device"), device),
      button(t("Break"), () => act({ do: "break", fault: JSON.parse(device.value) })),
      button(t("Repair all"), () => act({ do: "repair" })),
    ),
  );
  return {
    node,
    stallAt,
    update(view) {
      inputs = view.inputs;
      for (const [input, each] of toggles) each.setAttribute("aria-pressed", inputs[input]);
    },
  };
}
