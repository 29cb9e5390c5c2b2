// Asking the terminal, and the dialogs that come before a command.

import { button, h, labelled, row, toast } from "./dom.js";
import { language, t } from "./words.js";

export const session = { user: null, onChange() {} };

export const url = (path, query = {}) => `${path}?${new URLSearchParams({ ...query, lang: language })}`;

async function call(address, options) {
  const response = await fetch(address, options).catch(() => {
    throw new Error(t("no_answer"));
  });
  const said = await response.json().catch(() => ({}));
  if (response.ok) return said;
  const { status, headers } = response;
  if (status === 401 && session.user) setUser(null);
  const known = { 401: t("wrong_password"), 429: t("too_many_tries", headers.get("Retry-After")) };
  throw Object.assign(new Error(known[status] ?? said.error ?? status), { status, said });
}

export const get = (path, query) => call(url(path, query));
export const post = (path, body = {}) =>
  call(url(path), { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });

function setUser(user) {
  session.user = user;
  session.onChange();
}

export async function refreshSession() {
  const found = await get("/api/session");
  if (found.user !== session.user) setUser(found.user);
  return found;
}

// Resolves to whether `submit` went through. Its error is shown in the dialog.
export function ask(title, fields, verb, submit) {
  return new Promise((resolve) => {
    const error = h("p", { class: "error", role: "alert" });
    const go = h("button", { class: "primary" }, verb);
    const onsubmit = async (event) => {
      event.preventDefault();
      go.disabled = true;
      try {
        await submit();
        dialog.close("done");
      } catch (failure) {
        error.textContent = failure.message;
        go.disabled = false;
      }
    };
    const form = h("form", { class: "stack", onsubmit }, h("h3", {}, title), fields, error, row(go, button(t("cancel"), () => dialog.close())));
    const onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue === "done");
    };
    const dialog = h("dialog", { onclose }, form);
    document.body.append(dialog);
    dialog.showModal();
  });
}

export function logIn() {
  const user = h("input", { name: "user", required: true, autocomplete: "username", autocapitalize: "none" });
  const password = h("input", { name: "password", type: "password", required: true, autocomplete: "current-password" });
  const fields = [labelled(t("user"), user), labelled(t("password"), password), h("small", {}, t("no_default"))];
  return ask(t("log_in"), fields, t("log_in"), async () => {
    await post("/api/login", { user: user.value.trim(), password: password.value });
    await refreshSession();
  });
}

export async function logOut() {
  await post("/api/logout").catch(() => {});
  location.reload();
}

export async function attempt(work) {
  try {
    return await work();
  } catch (failure) {
    toast(t("not_done", failure.message));
  }
}

export const asUser = (work) => attempt(async () => ((await refreshSession()).user || (await logIn())) && work());

export function command(title, wanted, done = t("done")) {
  return asUser(async () => {
    const prepared = await post("/api/command", wanted);
    const clear = h("input", { type: "checkbox", required: true });
    const fields = prepared.needs_zone_clear && [h("p", {}, t("tunes_away")), h("label", { class: "check" }, clear, t("zone_clear"))];
    const confirm = () => post("/api/command/confirm", { confirm: prepared.confirm, zone_clear: clear.checked });
    if (await ask(title, fields, t("confirm"), confirm)) toast(done);
  });
}
