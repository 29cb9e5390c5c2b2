// Where the page starts: it draws the header, builds the page for this address, and keeps it live.
//
// Each page is a function from the site to `{ nodes, update }`. `update` is given each live view that
// `stream.js` receives. `dom.js` builds elements, `api.js` asks the server, `language.js` translates.

import { get, logIn, logOut, refreshSession, session } from "./api.js";
import { beamsPage } from "./beams.js";
import { crossingPage } from "./crossing.js";
import { devicesPage } from "./devices.js";
import { button, h, row } from "./dom.js";
import { journalAddress, journalPage } from "./journal.js";
import { language, t } from "./language.js";
import { playbackPage } from "./playback.js";
import { manualAddress } from "./rules.js";
import { scannersPage } from "./scanners.js";
import { watch } from "./stream.js";

const TABS = {
  "/": t("Crossing"),
  "/beams": t("Beams"),
  "/scanners": t("Scanners"),
  "/devices": t("Devices"),
  "/journal": t("Journal"),
};
const PAGES = { "/": crossingPage, "/beams": beamsPage, "/scanners": scannersPage, "/devices": devicesPage, "/journal": journalPage, "/playback": playbackPage };

// A kind of sensor that the site does not have has no page.
const hasPage = (site, path) => ({ "/beams": site?.transmitters.length > 0, "/scanners": site?.scanners.length > 0 })[path] ?? true;

function switchLanguage() {
  localStorage.setItem("language", language === "ru" ? "en" : "ru");
  location.reload();
}

function drawHeader(site) {
  const here = location.pathname === "/playback" ? "/journal" : location.pathname;
  const address = (path) => (location.pathname === "/playback" && path === here ? journalAddress() : path);
  const tabs = Object.entries(TABS).map(([path, name]) => hasPage(site, path) && h("a", { href: address(path), "aria-current": path === here && "page" }, name));
  const account = session.user ? button(t("Log out {}", session.user), logOut) : button(t("Log in"), logIn);
  document.getElementById("top").replaceChildren(
    h("h1", {}, site?.title ?? "KSZP"),
    row(button(language === "ru" ? "Eng" : "Рус", switchLanguage, { id: "language" }), account),
    h("nav", {}, tabs, h("a", { id: "manual", href: manualAddress, target: "_blank" }, t("Manual"))),
  );
}

async function mayRead() {
  while (!(await refreshSession()).may_read) {
    if (!document.querySelector("dialog")) await logIn();
    else await new Promise((resume) => setTimeout(resume, 1000));
  }
}

async function start() {
  document.documentElement.lang = language;
  drawHeader(null);
  await mayRead();
  const site = { ...(await get("/api/site")), backgrounds: {} };
  if (!hasPage(site, location.pathname)) return location.replace(hasPage(site, "/beams") ? "/beams" : "/scanners");
  session.onChange = () => drawHeader(site);
  session.onChange();
  document.title = `${site.title} · KSZP`;
  const page = PAGES[location.pathname](site);
  document.getElementById("page").replaceChildren(...page.nodes);
  if (!page.update) return;
  const [trouble, seal] = ["trouble", "seal"].map((id) => document.getElementById(id));
  let isReloading = false, fetching = null;

  function draw(view) {
    if (view.run !== site.run) { // a new controller may have another site
      if (!isReloading) location.reload();
      isReloading = true;
      return false;
    }
    if (site.scanners.length && !site.backgrounds[view.background]) { // at first, and after teaching
      fetching ??= get("/api/backgrounds").then((found) => (site.backgrounds = found), () => {}).finally(() => (fetching = null));
      return false;
    }
    seal.hidden = !view.seal_broken;
    seal.textContent = `▲ ${view.seal_broken}`;
    trouble.hidden = !view.archive_trouble;
    trouble.textContent = t("▲ The archive is not being written: {}", view.archive_trouble);
    page.update(view);
    return true;
  }

  watch(draw, () => mayRead().catch(() => {}));
}

function keepStarting() {
  start().catch((failure) => {
    document.getElementById("page").replaceChildren(h("p", { class: "card" }, t("Not done: {}", failure.message)));
    setTimeout(keepStarting, 2000);
  });
}

keepStarting();
