// The live view, and saying so when it is old.

import { url } from "./api.js";
import { t } from "./language.js";

const OLD_AFTER_MS = 1000, GIVE_UP_AFTER_MS = 3000, RETRY_MS = 1000, CLOCK_DRIFT = 2e-4;

// `onView` says whether it has drawn the view. One that is not drawn does not count as news.
export function watch(onView, onLost) {
  const notice = document.getElementById("stale");
  const openedAt = performance.now();
  let socket, heardAt = openedAt, madeAt = null, isConnected = false;

  function connect() {
    heardAt = performance.now();
    let quickest = Infinity; // our clock less the terminal's, for the view that came soonest
    socket = new WebSocket(location.origin.replace("http", "ws") + url("/api/live", { paced: 1 }));
    socket.onmessage = ({ data }) => {
      const { view, age_s, sent_s, utc, offset_s } = JSON.parse(data), now = performance.now();
      socket.send("");
      quickest = Math.min(quickest + CLOCK_DRIFT * (now - heardAt), now - 1000 * sent_s);
      [heardAt, isConnected] = [now, true];
      if (view && onView({ ...view, utc, offset_s })) madeAt = quickest + 1000 * (sent_s - age_s);
      judge();
    };
    socket.onclose = reconnect;
  }

  function reconnect() {
    socket.onclose = socket.onmessage = null;
    socket.close();
    socket = null;
    isConnected = false;
    setTimeout(() => onLost().finally(connect), RETRY_MS);
  }

  function judge() {
    const now = performance.now(), age = now - (madeAt ?? openedAt), isOld = age > OLD_AFTER_MS;
    document.body.classList.toggle("is-stale", isOld);
    notice.hidden = !isOld;
    const isHeard = isConnected && now - heardAt < OLD_AFTER_MS * 0.7, seconds = Math.round(age / 1000);
    if (isOld) notice.textContent = madeAt === null ? t("Waiting for the controller…") : isHeard ? t("The controller is silent. What you see is {} s old.", seconds) : t("No connection. What you see is {} s old. Reconnecting…", seconds);
    if (socket && now - heardAt > GIVE_UP_AFTER_MS) reconnect();
  }

  // A phone's steady clock may stand still while it sleeps.
  document.addEventListener("visibilitychange", () => {
    if (madeAt !== null) madeAt -= OLD_AFTER_MS;
    judge();
  });
  connect();
  setInterval(judge, 100);
}
