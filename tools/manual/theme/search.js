// Finds the sections that have all the typed words, each as the beginning of a word.
// Sections in the page's language come first, and then those with the words in their heading.

const MOST_SHOWN = 40;
const SNIPPET_BEFORE = 60, SNIPPET_LENGTH = 220;
// A word is looked for without its ending, so that «пломбы» finds «пломба», and "seals" "sealed".
const ENDING = /(?<=\p{L}{3})(?:[ая]ми|[ое]го|[ое]му|[ыи]ми|[ая][мх]|[ое][йвм]|[ыи][ехйм]|ая|ое|ую|и[яюи]|[аеиоуыьюя]|ing|e[sd]|s)$/u;
// A rule or a fault code may be typed with Cyrillic letters that look Latin, as in «О2».
const CYRILLIC = "авсенор", LATIN = "abcehop";

const query = document.getElementById("query"), results = document.getElementById("results");
const isRussianPage = document.documentElement.lang === "ru";
let index;

function loadIndex() {
  index ??= fetch(new URL("search/search_index.json", import.meta.url)).then((reply) => reply.json());
  return index;
}

function patternsOf(typed) {
  const words = typed.toLowerCase().match(/[\p{L}\p{N}_]+/gu) ?? [];
  return words.map((word) => {
    const stem = /\d/.test(word)
      ? word.replace(/./g, (letter) => (CYRILLIC.includes(letter) ? `[${letter}${LATIN[CYRILLIC.indexOf(letter)]}]` : letter))
      : word.replace(ENDING, "").replace(/[её]/g, "[её]");
    const end = word.length < 3 ? "(?![\\p{L}\\p{N}])" : "\\p{L}*"; // "T" is a relay, not a beginning
    return new RegExp(`(?<![\\p{L}\\p{N}])${stem}${end}`, "giu");
  });
}

function score(section, patterns) {
  let total = section.location.startsWith("ru/") === isRussianPage ? 1000 : 0;
  for (const pattern of patterns) {
    const count = (text) => text.match(pattern)?.length ?? 0;
    const inHeading = count(section.title), inText = count(section.text);
    if (!inHeading && !inText) return 0;
    total += (inHeading ? 20 : 0) + (count(section.page) ? 3 : 0) + Math.min(inText, 10);
  }
  return total;
}

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

// The index holds HTML's escapes, such as &lt;.
const plain = (text) => new DOMParser().parseFromString(text, "text/html").body.textContent;

function snippet(text, patterns) {
  const anyWord = new RegExp(`(${patterns.map((pattern) => pattern.source).join("|")})`, "iu");
  const start = text.lastIndexOf(" ", text.search(anyWord) - SNIPPET_BEFORE) + 1;
  const parts = text.slice(start, start + SNIPPET_LENGTH).split(anyWord);
  const marked = parts.map((part, n) => (n % 2 ? element("mark", part) : part));
  return element("p", start ? "… " : "", ...marked, start + SNIPPET_LENGTH < text.length ? "…" : "");
}

function result(section, patterns) {
  const link = element("a", plain([...new Set([section.page, section.title])].join(" › ")));
  link.href = new URL(section.location, import.meta.url);
  return element("li", link, snippet(plain(section.text), patterns));
}

async function search() {
  const sections = await loadIndex().catch(() => (index = undefined)); // the next key tries again
  const patterns = patternsOf(query.value);
  results.hidden = !patterns.length;
  if (results.hidden) return;
  scrollTo(0, 0);
  if (!sections) return results.replaceChildren(element("p", results.dataset.failed));
  const found = sections
    .map((section) => ({ section, points: score(section, patterns) }))
    .filter(({ points }) => points)
    .sort((a, b) => b.points - a.points);
  results.replaceChildren(
    element("p", found.length ? `${results.dataset.found} ${found.length}` : results.dataset.nothing),
    element("ol", ...found.slice(0, MOST_SHOWN).map(({ section }) => result(section, patterns))),
  );
}

query.addEventListener("input", search);
// A result may lie on this very page, which the results are covering.
results.addEventListener("click", (event) => {
  if (event.target.closest("a") && !event.ctrlKey) results.hidden = true;
});
