// The live crossing.

import { get } from "./api.js";
import { controlsOf } from "./controls.js";
import { card, h, stack } from "./dom.js";
import { eventItem, onNews } from "./journal.js";
import { t } from "./language.js";
import { stripOf } from "./line.js";
import { proofTestOf } from "./proof.js";
import { sceneOf } from "./scene.js";
import { zone } from "./times.js";

export function crossingPage(site) {
  const controls = site.simulated ? controlsOf(site) : null, scene = sceneOf(site, controls?.stallAt);
  const events = h("ul", { class: "events" }), strip = stripOf(), proofTest = proofTestOf(site);
  const news = onNews(async () => {
    const found = await get("/api/events", { limit: 4, class: "alarm,fault,warning,action", zone });
    events.replaceChildren(...found.map((event) => eventItem(site, event)));
  });
  const columns = (...cards) => h("div", { class: "columns" }, cards);
  const below = columns(stack(controls?.node, scene.relays, scene.inputs), stack(scene.faults, proofTest?.node, card(t("Latest events"), events)));
  return {
    nodes: [h("div", { class: "stack live" }, scene.banner, strip.node, columns(scene.plan, scene.panel), below)],
    update(view) {
      scene.update(view);
      strip.update(view.scene?.line);
      controls?.update(view);
      proofTest?.update(view);
      news(view);
    },
  };
}
