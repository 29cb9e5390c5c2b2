// Building the page. Text only ever becomes a text node, so no name or note can be markup.

import { asText } from "./language.js";

const SVG = "http://www.w3.org/2000/svg";

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...shown(children));
  return node;
}

const shown = (children) => children.flat(Infinity).filter((child) => child != null && child !== false).map(asText);

export const h = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
export const s = (tag, attributes, ...children) => fill(document.createElementNS(SVG, tag), attributes, children);

// Gives `parent` these children. It touches only what differs, so selected text stays selected and
// a lamp keeps flashing. An element that is kept keeps its old listeners, so these must have none.
export function show(parent, ...children) {
  const wanted = shown(children).map((child) => (child instanceof Node ? child : new Text(child)));
  wanted.forEach((node, n) => {
    const present = parent.childNodes[n];
    if (!present) parent.append(node);
    else if (present.isEqualNode(node)) return;
    else if (node instanceof Element && present.cloneNode().isEqualNode(node.cloneNode())) show(present, [...node.childNodes]);
    else present.replaceWith(node);
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

export const card = (title, ...children) => h("section", { class: "card" }, h("h2", {}, title), children);
export const stack = (...children) => h("div", { class: "stack" }, children);
export const row = (...children) => h("div", { class: "row" }, children);
export const button = (text, onclick, more) => h("button", { type: "button", onclick, ...more }, text);
export const labelled = (text, control) => h("label", {}, text, control);

export function select(options, more) {
  return h("select", more, options.map(([value, text]) => h("option", { value }, text)));
}

export function table(headings, rows) {
  const cell = (each) => (each instanceof HTMLTableCellElement ? each : h("td", {}, each));
  const head = h("tr", {}, headings.map((text) => h("th", {}, text)));
  return h("div", { class: "scroll" }, h("table", {}, head, rows.map((cells) => h("tr", {}, cells.map(cell)))));
}

let toastTimer;
export function toast(text) {
  const box = document.getElementById("toast");
  box.textContent = text;
  box.hidden = false;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (box.hidden = true), 4000);
}
