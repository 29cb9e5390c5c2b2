"""Adjustments to MkDocs. mkdocs.yml names this file, and MkDocs calls each `on_` function."""

import itertools
import json
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig

_LIST_INDENT = 4
_SENTENCE_LENGTH = 40
_TAG = re.compile("<[^>]+>")
_LINK_TO_OTHER_LANGUAGE = re.compile('<p><a href="[^"]*">(По-русски|In English)</a></p>')


def on_page_markdown(markdown: str, **_: object) -> str:
    """Indents what continues a list item by four spaces.

    A git browser is content with two or three. MkDocs would end the list there.
    """
    lines, shift, fence = [], 0, ""
    for line in markdown.splitlines():
        text = line.lstrip(" ")
        if not fence:
            indent = len(line) - len(text)
            shift = -indent % _LIST_INDENT if indent < _LIST_INDENT else 0
            fence = found[0] if (found := re.match("```+", text)) else ""
        elif text.rstrip() == fence:
            fence = ""
        lines.append(" " * shift + line if text else "")
    return "\n".join(lines)


def on_page_content(html: str, **_: object) -> str:
    html = _LINK_TO_OTHER_LANGUAGE.sub("", html)  # that is for a git browser; the header has one
    return re.sub("<table>.*?</table>", lambda found: _labelled(found[0]), html, flags=re.DOTALL)


def _labelled(table: str) -> str:
    """Gives each cell of a table of sentences its column's heading, so a phone can stack them."""
    cells = re.findall("<td[^>]*>(.*?)</td>", table)
    if all(len(_TAG.sub("", cell)) < _SENTENCE_LENGTH for cell in cells):
        return table
    headings = re.findall("<th(?: [^>]*)?>(.*?)</th>", table)
    labels = itertools.cycle(_TAG.sub("", each).replace('"', "&quot;") for each in headings)
    table = re.sub("<td", lambda _: f'<td data-label="{next(labels)}"', table)
    return table.replace("<table>", '<table class="sentences">')


def on_post_build(config: MkDocsConfig) -> None:
    """Shrinks the search index, which a phone has to load, to one entry for each section.

    MkDocs stores each page's text twice, and spells each Russian letter with six characters. It
    also puts a space around every link and piece of code, which shows before a full stop.
    """
    path = Path(config.site_dir, "search", "search_index.json")
    entries = json.loads(path.read_text(encoding="utf-8"))["docs"]
    titles = {entry["location"]: entry["title"] for entry in entries}
    sections = [
        {
            **entry,
            "page": titles[entry["location"].partition("#")[0]],
            "text": re.sub(r"(?<=\() | (?=[.,:;)]+(?: |$))", "", entry["text"]),
        }
        for entry in entries
        if "#" in entry["location"]
    ]
    path.write_text(json.dumps(sections, ensure_ascii=False), encoding="utf-8")
