// Asking the terminal, and the dialogs that come before a command.

import { button, h, labelled, row, toast } from "./dom.js";
import { language, t } from "./language.js";

export const session = { user: null, onChange() {} };

export const url = (path, query = {}) => `${path}?${new URLSearchParams({ ...query, lang: language })}`;

async function call(address, options) {
  const response = await fetch(address, options).catch(() => {
    throw new Error(t("the terminal does not answer"));
  });
  const said = await response.json().catch(() => ({}));
  if (response.ok) return said;
  const { status, headers } = response;
  if (status === 401 && session.user) setUser(null);
  const known = { 401: t("Wrong name or password"), 429: t("Too many tries. Wait {} s", headers.get("Retry-After")) };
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
    const form = h("form", { class: "stack", onsubmit }, h("h3", {}, title), fields, error, row(go, button(t("Cancel"), () => dialog.close())));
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
  const fields = [labelled(t("Name"), user), labelled(t("Password"), password), h("small", {}, t("There is no default password: “kszp user add” makes a user."))];
  return ask(t("Log in"), fields, t("Log in"), async () => {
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
    toast(t("Not done: {}", failure.message));
  }
}

export const asUser = (work) => attempt(async () => ((await refreshSession()).user || (await logIn())) && work());

export function command(title, wanted, done = t("Done")) {
  return asUser(async () => {
    const prepared = await post("/api/command", wanted);
    const clear = h("input", { type: "checkbox", required: true });
    const fields = prepared.needs_zone_clear && [h("p", {}, t("Setup can hide a standing vehicle.")), h("label", { class: "check" }, clear, t("I have looked, and the zone is clear"))];
    const confirm = () => post("/api/command/confirm", { confirm: prepared.confirm, zone_clear: clear.checked });
    if (await ask(title, fields, t("Confirm"), confirm)) toast(done);
  });
}
