"""Building a page. Whatever is not a `Node` is text, so no name or note can become markup."""

import html
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from kszp import __version__
from kszp.messages.language import Language
from kszp.messages.text import Text, printable, tr

MARK = "<!doctype html>\n<!-- Written by kszp, which may replace this file. -->\n"
NOT_CERTIFIED = tr("Made by kszp {}, which is not certified for safety use.").format(__version__)
_STYLE = """
@page { size: A4; margin: 14mm }
body { font: 10.5pt/1.4 system-ui, "DejaVu Sans", sans-serif; color: #111; background: #fff;
  max-width: 186mm; margin: 1em auto; padding: 0 .6em; print-color-adjust: exact }
h1 { font-size: 1.5em; margin: 0; overflow-wrap: anywhere }
h2 { font-size: 1.15em; margin: 1.2em 0 .3em; break-after: avoid }
p, ul { margin: .4em 0 } svg, tr, li, .verdict { break-inside: avoid }
svg { width: 100%; max-height: 115mm; display: block }
table { border-collapse: collapse; width: 100%; font-size: .92em; margin: .4em 0 }
th, td { border: 1px solid #bbb; padding: .15em .45em; text-align: left; vertical-align: top }
th { background: #f0f0f0 } .soft { color: #555; font-size: .9em }
.verdict { border: 2px solid; border-left-width: 10px; padding: .5em .8em; font-weight: bold }
.good { color: #11622b } .warning { color: #8a5200 } .bad { color: #b3140c; font-weight: bold }
.legend span { margin-right: 1.2em; white-space: nowrap }
"""

Content: TypeAlias = "Node | Text | str | int | Iterable[Content] | None"


@dataclass(frozen=True)
class Node:
    name: str
    attributes: dict[str, object]
    children: tuple[Content, ...]


def tag(name: str, /, *children: Content, **attributes: object) -> Node:
    """An element. Write the attribute `class` as `class_`, and `font-size` as `font_size`."""
    spelt = {key.strip("_").replace("_", "-"): value for key, value in attributes.items()}
    return Node(name, spelt, children)


def section(title: Text, *children: Content) -> Node:
    return tag("section", tag("h2", title), *children)


def paragraph(*children: Content, style: str | None = None) -> Node:
    return tag("p", *children, class_=style)


def bullets(items: Iterable[Content]) -> Node:
    return tag("ul", [tag("li", item) for item in items])


def table(headings: Sequence[Content], rows: Iterable[Sequence[Content]]) -> Node:
    head = tag("thead", tag("tr", [tag("th", each) for each in headings])) if headings else None
    return tag("table", head, [tag("tr", [tag("td", cell) for cell in row]) for row in rows])


def page(language: Language, title: Text, *children: Content) -> str:
    body = tag("body", tag("h1", title), *children, paragraph(NOT_CERTIFIED, style="soft"))
    return (
        f'{MARK}<html lang="{language}"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"{markup(language, tag('title', title))}<style>{_STYLE}</style></head>\n"
        f"{markup(language, body)}</html>\n"
    )


def markup(language: Language, content: Content) -> str:
    if isinstance(content, Node):
        attributes = "".join(
            f' {key}="{html.escape(f"{value:.5g}" if isinstance(value, float) else str(value))}"'
            for key, value in content.attributes.items()
            if value is not None
        )
        return f"<{content.name}{attributes}>{markup(language, content.children)}</{content.name}>"
    if isinstance(content, Text | str | int):
        text = content.to(language) if isinstance(content, Text) else str(content)
        return html.escape(printable(text))
    return "".join(markup(language, each) for each in content or ())
