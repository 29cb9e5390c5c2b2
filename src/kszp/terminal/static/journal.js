// The journal.

import { ask, asUser, attempt, get, post, url } from "./api.js";
import { button, card, h, labelled, row, select } from "./dom.js";
import { t } from "./language.js";
import { splitRules } from "./rules.js";
import { local, offset, withOffset, zone } from "./times.js";

const PAGE = 50, FETCH_EVERY_MS = 700;

// The filter lives in the page's address, and a playback's address carries it there and back.
function withFilter(path, more = {}) {
  const kept = [...new URLSearchParams(location.search)].filter(([name]) => name !== "event");
  const query = new URLSearchParams([...Object.entries(more), ...kept]).toString();
  return query ? `${path}?${query}` : path;
}

export const journalAddress = () => withFilter("/journal");

export function whenOf({ utc, true_utc: trueUtc }) {
  const wasWrong = Math.abs(Date.parse(trueUtc) - Date.parse(utc)) >= 500;
  const shown = t("the clock showed {}", local(utc));
  return local(trueUtc) + (wasWrong ? ` (${shown})` : "");
}

// Gives a function for each view, which calls `refresh` when there are new events.
export function onNews(refresh) {
  let seen = null, isResting = false;
  return (view) => {
    if (view.journal === seen || isResting || view.archive_trouble) return;
    [seen, isResting] = [view.journal, true];
    refresh().catch(() => (seen = null)).finally(() => setTimeout(() => (isResting = false), FETCH_EVERY_MS));
  };
}

function acknowledge(event, then) {
  const note = h("input", { name: "note", maxlength: 500 });
  const fields = [h("p", {}, splitRules(event.text)), labelled(t("Note"), note)];
  const submit = () => post("/api/acknowledge", { event: event.id, note: note.value });
  return asUser(async () => (await ask(t("Acknowledge"), fields, t("Confirm"), submit)) && then());
}

// With `onChange` it is the full item, with its buttons.
export function eventItem(site, event, onChange) {
  const href = withFilter("/playback", { event: event.id }), when = [whenOf(event), event.user];
  const after = [event.acknowledged_by && t("✓ acknowledged by {}", event.acknowledged_by), event.note].filter(Boolean);
  const grade = h("span", { class: `class ${event.class}` }, site.class_names[event.class]), [text, rules] = splitRules(event.text);
  const said = h(
    "div",
    { class: "said" },
    h("small", { title: [t("Site's checksum"), event.checksum].join(": ") }, grade, " ", [...when, `#${event.id}`].filter(Boolean).join(" · ")),
    h("span", {}, onChange ? text : h("a", { href }, text), rules),
    after.length > 0 && h("small", {}, after.join(": ")),
  );
  const buttons = onChange && row(
    event.open && button(t("Acknowledge"), () => acknowledge(event, onChange)),
    h("a", { class: "button", href }, t("Play back")),
  );
  return h("li", {}, said, buttons);
}

export function journalPage(site) {
  const fields = {
    class: select([["", t("All")], ...Object.entries(site.class_names)], { name: "class" }),
    subject: h("input", { name: "subject", type: "search", size: 18, placeholder: t("PT, notice, L0311") }),
    from: h("input", { name: "from", type: "datetime-local", max: "9999-12-31T23:59" }),
    to: h("input", { name: "to", type: "datetime-local", max: "9999-12-31T23:59" }),
  };
  const captions = { class: t("Class"), subject: t("Relay, input, code or words"), from: h("span"), to: h("span") };
  const onlyOpen = h("input", { name: "open", type: "checkbox" }), csv = h("a", { class: "button", download: true }, "CSV");
  const list = h("ul", { class: "events" });
  let events = [], asked = 0, drawn = "", wanted = {};

  function fill(given) {
    for (const [name, field] of Object.entries(fields)) field.value = given.get(name) ?? "";
    onlyOpen.checked = given.has("open");
    apply();
  }

  function apply() {
    const typed = Object.entries(fields).map(([name, { value }]) => [name, value]);
    const query = new URLSearchParams([...typed, ["open", onlyOpen.checked ? "1" : ""]].filter(([, value]) => value)).toString();
    history.replaceState(null, "", query ? `?${query}` : location.pathname);
    const [from, to] = [withOffset(fields.from.value, { isEnd: false }), withOffset(fields.to.value, { isEnd: true })];
    wanted = { ...Object.fromEntries(typed), from, to, open: onlyOpen.checked, zone };
    const offsetOf = (time) => time.slice(-6) || offset(Date.now());
    captions.from.textContent = t("From ({})", offsetOf(from));
    captions.to.textContent = t("To, inclusive ({})", offsetOf(to));
    csv.href = url("/api/events.csv", wanted);
    showAll.disabled = !query;
    attempt(load);
  }

  async function load({ kept = [], limit = PAGE } = {}) {
    const mine = ++asked;
    const found = await get("/api/events", { ...wanted, limit, before: kept.at(-1)?.id ?? "" });
    if (mine !== asked) return;
    events = [...kept, ...found];
    older.hidden = found.length < limit;
    const shown = JSON.stringify([events, location.search]);
    if (shown === drawn) return;
    drawn = shown;
    list.replaceChildren(...(events.length ? events.map((event) => eventItem(site, event, refresh)) : [h("li", {}, t("No such events"))]));
  }

  const refresh = () => attempt(() => load({ limit: Math.min(Math.max(events.length, PAGE), 1000) }));
  const older = button(t("Older"), () => attempt(() => load({ kept: events })), { hidden: true });
  const showAll = button(t("Show all"), () => fill(new URLSearchParams()));
  const controls = h(
    "div",
    { class: "row bottom", onchange: apply },
    Object.entries(fields).map(([name, field]) => labelled(captions[name], field)),
    h("label", { class: "check button" }, onlyOpen, t("Not acknowledged")),
    showAll,
    csv,
  );
  const news = onNews(async () => events.length > PAGE || load()); // not while someone reads older pages
  fill(new URLSearchParams(location.search));
  return { nodes: [card(t("Journal"), controls, list, older)], update: news };
}
