// The page of devices: all that the original unit's display shows in its ten views.

import { bannerOf } from "./banner.js";
import { heaterText } from "./beams.js";
import { card, h, show, table } from "./dom.js";
import { minutes, number, t } from "./language.js";
import { lower, sensorsOf } from "./levels.js";
import { BEAM_STATES } from "./plan.js";
import { rateOf, scannerState, shareOf } from "./scanners.js";
import { faultList, relayState } from "./scene.js";
import { isOwnOffset, local } from "./times.js";

const RECEIVERS = 0x10, MODULE_LINE = 4, FLAGS = ["ST", "PV", "IP", "PP", "VT", "WRK", "KM", "AO"];
const TROUBLES = {
  silent: t("▲ no answer"),
  frozen: t("▲ no new sweep"),
  stranger: t("▲ another device"),
  unguarded: t("▲ no watchdog"),
};
// For those who know the original unit: which views of its display each card stands for.
const ORIGINAL_VIEWS = {
  controller: t("KSZP (the controller's state), SEtuP (setting up the beams), HEAT (the heater)"),
  modules: t("UVIR, MVI and KSK (the modules' state, relays and contacts)"),
  sensors: t("KSZP-TX (transmitters), KSZP-RX (receivers), TEStDat (bad replies)"),
  apps: t("APPS (the flags from the crossing's signalling)"),
};
const TITLES = {
  faults: t("Faults"),
  controller: t("Controller"),
  apps: t("APPS"),
  sensors: t("Beam sensors"),
  scanners: t("Scanners"),
  modules: t("Relay and contact modules"),
};

const yesOrNo = (holds) => (holds ? h("b", {}, "▲ ", t("yes")) : t("no"));
const tracks = (each) => (each.length ? h("b", {}, t("▲ track {}", each.map((n) => n + 1).join(", "))) : t("no"));
const hex = (value) => value.toString(16).toUpperCase().padStart(2, "0");

function health(view, line, source) {
  const find = (wanted) => view.troubles.find((each) => each.line === line && each.source === wanted);
  const [own, dead] = [find(source), find(0)];
  if (!own && !dead) return t("OK");
  return h("td", { class: "bad" }, own ? TROUBLES[own.kind] ?? t("▲ own error {}", [own.error >> 8, own.error & 255].map(hex).join(".")) : t("▲ line {} is dead", line));
}

function badReplies(view, line, source) {
  const rows = view.bad_replies.filter((each) => each[0] === line && each[1] === source);
  return h("span", { title: rows.map(([, , cause, count]) => `${view.bad_reply_names[cause]}: ${count}`).join(", ") }, rows.reduce((sum, each) => sum + each[3], 0));
}

const clock = (now, east) => [local(now), !isOwnOffset(now, east) && h("div", { class: "soft" }, t("in the cabinet's zone: {}", local(now, east)))];

function controller(site, view) {
  const { timer } = view, doubtful = (holds) => (holds && !timer.seen ? h("b", {}, "? ", t("not proved clear")) : yesOrNo(holds));
  const stood = (limit) => [t("Stationary over {} s", limit), doubtful(timer && (timer.covered_s ?? Infinity) > limit)];
  const zone = (n) => (view.occupied[n] ? t("▲ occupied") : t("clear"));
  const channel = (name, n) => [t("Channel {}", name), t("{}; a polling cycle takes {} ms", zone(n), number(view.rounds_ms[n], 0))];
  const hasBeams = site.transmitters.length > 0;
  return table([], [
    [t("Mode"), view.mode],
    ...(hasBeams ? ["A", "B"] : []).map(channel),
    [t("Train"), view.trains.length ? h("b", {}, t("on track {}", view.trains.map((n) => n + 1).join(", "))) : t("no")],
    [t("Not watched"), tracks(view.unwatched)],
    [t("Hidden for too long"), tracks(view.hidden_for_long)],
    [t("Moving vehicle"), doubtful(timer && !timer.stationary)],
    stood(9.5),
    stood(19),
    [t("In the clearance"), doubtful(timer?.in_clearance)],
    hasBeams && [t("Setup"), view.setup ? t("Setup {}: {} left", view.setup.mode, minutes(view.setup.left_s)) : t("no")],
    [t("Heater"), heaterText(site, view)],
    [t("Archive"), view.archive_trouble ? h("td", { class: "bad" }, t("▲ The archive is not being written: {}", view.archive_trouble)) : t("OK")],
    [t("Version"), site.version],
    [t("Site's checksum"), view.checksum],
    [t("Clock"), clock(1000 * view.utc, view.offset_s / 60)],
    [t("Terminal's address"), location.host],
  ].filter(Boolean));
}

function modules(site, view) {
  function relay(id) {
    const real = view.readback[id], differs = id !== "M" && real != null && real !== view.relays[id];
    const text = `${site.relays.find((each) => each.id === id).name}: ${relayState(view, id)}`;
    return h("div", {}, text, differs && h("b", {}, " ", t("▲ reads back {}", relayState(view, id, real))));
  }
  const isRead = (source) => !view.troubles.some((each) => each.line === MODULE_LINE && [0, source].includes(each.source));
  const contact = (source) => (id) => h("div", {}, `${site.input_names[id]}: `, isRead(source) ? yesOrNo(view.inputs[id]) : "?");
  return table(
    ["", t("State"), t("Outputs and inputs"), t("Bad replies")],
    site.modules.map(({ id, source, profile, relays, contacts }) => [
      [h("b", {}, t("Module {}", id)), h("br"), h("small", {}, t("{} in fault codes; profile {}", hex(source), profile))],
      health(view, MODULE_LINE, source),
      [relays.map(relay), contacts.map(contact(source))],
      badReplies(view, MODULE_LINE, source),
    ]),
  );
}

function sensors(site, view) {
  const span = (values) => (values.length ? [...new Set([Math.min(...values), Math.max(...values)])].join("–") : "?");
  return table(
    ["", t("Channel {}", "A"), t("Channel {}", "B"), t("Ranges"), t("Levels"), [t("Bad replies"), " A / B"]],
    sensorsOf(site).map(({ kind, address, name, beams }) => {
      const source = address + (kind === "receivers" ? RECEIVERS : 0), used = beams.map(([n]) => n).filter((n) => view.beams[n] !== "x");
      if (!used.length) return [h("b", {}, name), BEAM_STATES.x];
      return [
        h("b", {}, name),
        health(view, 1, source),
        health(view, 2, source),
        span(used.map((n) => view.ranges[n])),
        span(used.map((n) => lower(view, n)).filter((level) => level !== null)),
        [badReplies(view, 1, source), " / ", badReplies(view, 2, source)],
      ];
    }),
  );
}

function scanners(site, view) {
  const line = ({ name }, n) => [`${n + 1}. ${name}`, scannerState(view, n), rateOf(view.health[n]), shareOf(view.health[n]), view.health[n].bad];
  return table(["", t("State"), t("Rate"), t("Background met"), t("Bad telegrams")], site.scanners.map(line));
}

function apps(site, view) {
  if (!view.apps) return t("This site takes its inputs from relay contacts.");
  const rows = view.apps.channels.map(({ sender, flags, age_s, round_trip_s, refused }) => [
    sender ? t("Channel {}", sender) : "—",
    flags === null ? "—" : FLAGS.map((name, bit) => `${name}=${(flags >> bit) & 1}`).join(" "),
    flags === null ? "—" : h("td", { class: age_s > 0.5 && "bad" }, `${number(1000 * age_s, 0)} / ${number(1000 * round_trip_s, 0)}`),
    Object.entries(refused).map(([cause, count]) => `${view.apps.refusal_names[cause]}: ${count}`).join(", ") || 0,
  ]);
  const links = {
    starting: t("The link at {} is starting", site.apps_address),
    up: t("The link at {} is up", site.apps_address),
    changeover: t("▲ The link at {} is changing over", site.apps_address),
    down: t("▲ The link at {} is down", site.apps_address),
  };
  return [
    h("b", {}, links[view.apps.link]),
    view.apps.remarks.map((remark) => h("p", {}, `▲ ${remark}`)),
    table(["", t("Flags"), t("Age / round trip, ms"), t("Refused")], rows),
  ];
}

export function devicesPage(site) {
  const parts = { faults: (_, view) => faultList(view.faults), controller, apps };
  if (site.transmitters.length) parts.sensors = sensors;
  if (site.scanners.length) parts.scanners = scanners;
  if (site.modules.length) parts.modules = modules;
  const boxes = Object.fromEntries(Object.keys(parts).map((name) => [name, h("div")])), banner = bannerOf();
  const original = (name) => name in ORIGINAL_VIEWS && h("small", {}, t("On the original unit's display: {}.", ORIGINAL_VIEWS[name]));
  const stack = (...names) => h("div", { class: "stack" }, names.map((name) => name in parts && card(TITLES[name], boxes[name], original(name))));
  return {
    nodes: [h("div", { class: "stack live" }, banner.node, h("div", { class: "columns even" }, stack("faults", "controller", "apps"), stack("sensors", "scanners", "modules")))],
    update(view) {
      banner.update(view);
      for (const [name, draw] of Object.entries(parts)) show(boxes[name], draw(site, view));
    },
  };
}
