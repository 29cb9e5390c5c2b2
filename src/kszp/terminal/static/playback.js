// The crossing as it was around one event.

import { get, url } from "./api.js";
import { button, card, h, row, stack } from "./dom.js";
import { journalAddress, whenOf } from "./journal.js";
import { signed, t } from "./language.js";
import { splitRules } from "./rules.js";
import { sceneOf } from "./scene.js";
import { timelineOf } from "./timeline.js";
import { local, zone } from "./times.js";

const STEP_S = 0.1;

function player({ plan, backgrounds, frames, event, exact, differences, gap }) {
  const scene = sceneOf({ ...plan, backgrounds }), clock = h("b"), [first, last] = [frames[0].t, frames.at(-1).t];
  const slider = h("input", { type: "range", min: first, max: last, step: "any", "aria-label": t("Time"), oninput: () => seek(+slider.value) });
  const lanes = timelineOf(plan, frames, event, seek);
  const otherwise = h("p", { id: "otherwise", class: "card warned" });
  const difference = ({ from_t: from, to_t: to, text }) => h("li", {}, h("b", {}, t("{} to {} s", signed(from - event.t, 1), signed(to - event.t, 1))), `: ${text}`);
  let timer = null;

  function seek(wanted) {
    const at = Math.min(Math.max(wanted, first), last), offset = at - event.t;
    slider.value = at;
    const frame = frames.findLast((each) => each.t <= at + 1e-6);
    scene.update(frame);
    otherwise.hidden = !frame.otherwise;
    otherwise.textContent = t("▲ This was decided then. By today's rules: {}.", frame.otherwise);
    lanes.moveTo(at);
    const then = Date.parse(event.true_utc) + 1000 * offset, fromEvent = t("{} s", signed(offset, 1));
    clock.textContent = `${local(then)} (${fromEvent})`;
    if (at >= last && timer) toggle();
  }

  function toggle() {
    if (timer) timer = clearInterval(timer);
    else {
      if (+slider.value >= last - STEP_S) seek(first);
      timer = setInterval(() => seek(+slider.value + STEP_S), 1000 * STEP_S);
    }
    play.textContent = timer ? t("Pause") : t("▶ Play");
  }

  const play = button(t("▶ Play"), toggle, { class: "primary" });
  const download = (path, name) => h("a", { class: "button", download: true, href: url(path, { event: event.id }) }, name);
  seek(event.t);
  return [
    card(
      t("Playback: this is not live"),
      h("p", {}, h("b", {}, `${whenOf(event)} `), splitRules(event.text)),
      !exact && h("p", { class: "error" }, t("▲ Recorded by another version, so the first shading and timers may be wrong.")),
      gap && h("p", { class: "error" }, `▲ ${gap}`),
      h("small", {}, t("The relays and verdicts are those that were stored then. The plan's shading and the timers are worked out by today's rules.")),
      differences.length > 0 && h("div", { id: "differences" }, h("p", { class: "warned" }, t("▲ Today's rules would decide otherwise:")), h("ul", {}, differences.map(difference))),
      h("div", { class: "slider" }, slider, lanes.axis()),
      row(play, button(t("To the event"), () => seek(event.t)), clock),
    ),
    scene.banner,
    otherwise,
    h(
      "div",
      { class: "columns" },
      stack(scene.plan, card(t("When each relay signalled"), lanes.nodes, row(download("/api/trace.jsonl", t("Download the trace")), download("/api/site.toml", t("Download the site"))))),
      stack(scene.panel, scene.faults, scene.inputs),
    ),
  ];
}

export function playbackPage() {
  const page = h("div", { class: "stack" }, card(t("Playback: this is not live"), t("Loading…")));
  get("/api/playback", { event: new URLSearchParams(location.search).get("event") ?? "", zone }).then(
    (played) => page.replaceChildren(...player(played)),
    (failure) => page.replaceChildren(card(t("Playback: this is not live"), failure.status === 400 ? t("There are no scans from that moment: they are too old, or in a gap.") : t("Not done: {}", failure.message))),
  );
  return { nodes: [row(h("a", { class: "button", href: journalAddress() }, t("← Back to the journal"))), page] };
}
