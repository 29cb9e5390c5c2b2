// The page's language: its sentences and its numbers.
//
// A sentence is written in English where it is used, and Babel extracts it into browser.po. Babel
// finds only a call with a literal sentence that is neither inside a template string nor inside
// another such call. Events, reasons, faults and names come from the server already translated.

const RETRY_MS = 1000;

export const language =
  localStorage.getItem("language") ??
  navigator.languages.map((tag) => tag.slice(0, 2)).find((tag) => tag === "ru" || tag === "en") ??
  "en";

async function fetchTranslations() {
  for (;;) {
    try {
      const response = await fetch(`/api/translations?lang=${language}`);
      if (response.ok) return await response.json();
    } catch { /* the terminal may be restarting */ }
    await new Promise((resume) => setTimeout(resume, RETRY_MS));
  }
}

// Every module that imports this one waits here, so it may translate as soon as it is loaded.
const translations = new Map(language === "en" ? [] : Object.entries(await fetchTranslations()));

const formats = new Map(); // making one is slow, and a table has hundreds of numbers

// With the language's decimal sign. With no `digits` it has as many decimals as it needs, up to 3.
export function number(value, digits) {
  if (!formats.has(digits)) formats.set(digits, new Intl.NumberFormat(language, { minimumFractionDigits: digits, maximumFractionDigits: digits, useGrouping: false }));
  return formats.get(digits).format(value);
}

export const signed = (value, digits) => (value < 0 ? "−" : "+") + number(Math.abs(value), digits);
export const percent = (share) => `${number(100 * share, 0)}\u00a0%`;
export const minutes = (seconds) => `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
export const asText = (part) => (typeof part === "number" ? number(part) : part);

// A unit of one sign stays on the same line as its number.
function filled(sentence, parts) {
  let next = 0;
  return sentence.replace(/([}\d]) (?=[%\p{L}](?!\p{L}))/gu, "$1\u00a0").replace(/\{(\d*)\}/g, (_, n) => asText(parts[n || next++]));
}

export function t(english, ...parts) {
  return filled(translations.get(english) ?? english, parts);
}

// A context tells apart two sentences that are the same in English and differ in Russian.
export function tc(context, english, ...parts) {
  return filled(translations.get(`${context}\u0004${english}`) ?? english, parts);
}
