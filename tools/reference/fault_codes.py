"""The tables of fault codes.

The meanings and the remedies are the product's own. `fault_codes.toml` sorts the codes into
sections, and says when each is raised and how it clears.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import Any

from kszp.display.fault_codes import explain
from kszp.messages.language import Language
from tools.reference.markdown import DriftError, descriptions, table


@cache
def known_codes() -> tuple[str, ...]:
    """Every code that `kszp explain` takes."""
    spellings = (f"{letter}{number:04X}" for letter in "HLP" for number in range(0x10000))
    return tuple(filter(explain, spellings))


def fault_code_tables(language: Language) -> str:
    described, left = descriptions("fault_codes.toml"), list(known_codes())
    words, parts = described["words"][language], []
    for section in described["sections"]:
        rows: list[Sequence[str]] = []
        for entry in section["entries"]:
            rows += _rows(entry, described, language, left)
        parts += [f"## {section['title'][language]}", section.get("note", {}).get(language, "")]
        parts += _without_repeats(words["heading"], rows, words["same"])
    if left:
        raise DriftError(f"tools/reference/fault_codes.toml lacks {', '.join(left[:10])}")
    return "\n\n".join(filter(None, parts))


def _rows(
    entry: dict[str, Any], described: dict[str, Any], language: Language, left: list[str]
) -> Iterator[Sequence[str]]:
    """Takes this entry's codes out of `left`. A row for many codes explains one of them."""
    words, blanks = described["words"][language], described["blanks"]
    for pattern in entry["codes"]:
        regex = re.compile(pattern.format(**{name: blanks[name]["digits"] for name in blanks}))
        example = pattern.format(**{name: blanks[name]["example"] for name in blanks})
        if not (found := explain(example)):
            raise DriftError(f"tools/reference/fault_codes.toml: the product has no {pattern}")
        left[:] = [code for code in left if not regex.fullmatch(code)]
        shown = " + ".join(
            blanks[piece[1:-1]][language] if piece.startswith("{") else f"`{piece}`"
            for piece in re.findall(r"\{\w+\}|\w+", pattern)
        )
        if example != pattern:
            shown = words["example"].format(shown, example)
        if entry.get("ours", False):
            shown += f" ({words['ours']})"
        raised = f"{entry['raised'][language]}. {words[entry['clears']]}"
        yield shown, found.meaning.to(language), raised, found.remedy.to(language)


def _without_repeats(heading: list[str], rows: list[Sequence[str]], same: str) -> Iterator[str]:
    """A column that never changes becomes a sentence above the table."""
    columns = {}
    for title, cells in zip(heading, zip(*rows, strict=True), strict=True):
        if len(set(cells)) == 1:
            yield f"*{title}:* {cells[0]}."
        else:
            columns[title] = [same if a == b else b for a, b in pairwise(("", *cells))]
    yield table(columns, zip(*columns.values(), strict=True))
