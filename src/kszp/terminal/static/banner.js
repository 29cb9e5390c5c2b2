// What is going on at the crossing, in two lines, with the details folded away.

import { h, show } from "./dom.js";
import { t } from "./language.js";
import { splitRules } from "./rules.js";

const SIGNS = { good: "✓", busy: "→", warning: "▲", alarm: "!" };

export function bannerOf() {
  const [sign, headline, lines] = [h("span", { class: "sign", "aria-hidden": "true" }), h("p", { class: "headline" }), h("div", { class: "stack" })];
  const details = h("details", { hidden: true }, h("summary", {}, t("Details")), lines);
  const node = h("div", { id: "verdict" }, sign, headline, details);

  function update(frame) {
    node.className = `banner ${frame.grade}`;
    show(sign, SIGNS[frame.grade]);
    show(headline, h("strong", {}, frame.title), frame.why.replace(/ (\d+) /g, "\u00a0$1\u00a0")); // "for 12 s" stays on one line
    details.hidden = !frame.details.length;
    show(lines, frame.details.map((line) => h("p", {}, splitRules(line))));
  }

  return { node, update };
}
