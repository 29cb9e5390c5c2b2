// The relays' proof test: when it last passed, and the button that starts one.

import { command } from "./api.js";
import { button, card, h, row, show } from "./dom.js";
import { t } from "./language.js";
import { local, localDay } from "./times.js";

export function proofTestOf(site) {
  if (!site.modules.some((module) => module.relays.length)) return null;
  const lines = h("div", { id: "proof-test" }), named = (id) => site.relays.find((each) => each.id === id).name;
  const start = button(t("Test the relays"), () => command(t("Each relay will signal in turn, the buzzer and the spoken warnings too"), { proof_test: true }, t("The test has begun")));

  function update({ proof_test: test, inputs }) {
    const line = (text, kind) => h("p", { class: kind }, text);
    start.disabled = Boolean(test.relay) || !inputs.switched_off;
    show(
      lines,
      test.relay && line(h("b", {}, t("Testing relay {}…", named(test.relay)))),
      test.overdue && line(t("▲ The test is overdue"), "warned"),
      test.failed && line(`▲ ${test.result}`, "error"),
      line(test.passed_utc ? t("Last passed {}. Good until {}.", local(test.passed_utc), localDay(test.due_utc)) : t("The journal has no test that passed.")),
      test.coil_readbacks.length > 0 && line(t("No real contact is read for {}, so the test can't find a weld there.", test.coil_readbacks.map(named).join(", ")), "soft"),
      !inputs.switched_off && line(t("The test needs the detector switched off at the panel."), "soft"),
    );
  }

  return { node: card(t("Proof test of the relays"), lines, row(start)), update };
}
