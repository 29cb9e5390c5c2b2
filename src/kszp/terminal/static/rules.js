// A rule's number is a button wherever it is shown, and a click explains the rule.

import { attempt, get } from "./api.js";
import { button, h, row } from "./dom.js";
import { language, t } from "./language.js";

const IN_BRACKETS = / ?\[([A-Z]\d+(?:, [A-Z]\d+)*)\]/; // as the server's sentences have them

export const manualAddress = language === "ru" ? "/manual/ru/" : "/manual/";

function ruleButton(number) {
  const title = t("What rule {} means", number);
  return [" ", h("button", { type: "button", class: "rule", "data-rule": number, title, "aria-label": title }, number)];
}

// The sentence with no numbers, and a button for each number that it had.
export function splitRules(sentence) {
  return [sentence.replace(IN_BRACKETS, ""), (sentence.match(IN_BRACKETS)?.[1].split(", ") ?? []).map(ruleButton)];
}

async function explain(number) {
  const rule = (await get("/api/rules"))[number];
  const href = `${manualAddress}reference/rules/${rule ? `#${number.toLowerCase()}` : ""}`;
  const content = h(
    "div",
    { class: "stack" },
    h("h3", {}, t("Rule {}", number), rule && `. ${rule.title}`),
    h("p", {}, rule?.meaning ?? t("This version has no such rule.")),
    row(
      button(t("Close"), () => dialog.close(), { class: "primary" }),
      h("a", { href, target: "_blank" }, t("Read it in the manual")),
    ),
  );
  const dialog = h("dialog", { id: "rule", onclose: () => dialog.remove() }, content);
  document.body.append(dialog);
  dialog.showModal();
}

// One listener serves them all, because the buttons are drawn again many times a second.
document.addEventListener("click", ({ target }) => {
  if (target.dataset?.rule) attempt(() => explain(target.dataset.rule));
});
