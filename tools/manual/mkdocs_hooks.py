"""Adjustments to MkDocs. mkdocs.yml names this file, and MkDocs calls each `on_` function."""

import json
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig

_LIST_INDENT = 4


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


def on_post_build(config: MkDocsConfig) -> None:
    """Shrinks the search index, which a phone has to load, to one entry for each section.

    MkDocs stores each page's text twice, and spells each Russian letter with six characters.
    """
    path = Path(config.site_dir, "search", "search_index.json")
    entries = json.loads(path.read_text(encoding="utf-8"))["docs"]
    titles = {entry["location"]: entry["title"] for entry in entries}
    sections = [
        {**entry, "page": titles[entry["location"].partition("#")[0]]}
        for entry in entries
        if "#" in entry["location"]
    ]
    path.write_text(json.dumps(sections, ensure_ascii=False), encoding="utf-8")
