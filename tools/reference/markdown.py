"""What the makers of tables share."""

import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any


class DriftError(Exception):
    """The code and the descriptions don't match, so a table can't be made."""


def descriptions(name: str) -> dict[str, Any]:
    """A TOML file of this folder. In it, each text for people is a table with `en` and `ru`."""
    return tomllib.loads(Path(__file__).with_name(name).read_text("utf-8"))


def table(heading: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    lines = [_row(heading)]
    lines.append("|---" * (lines[0].count("|") - 1) + "|")
    return "\n".join([*lines, *map(_row, rows)])


def _row(cells: Iterable[str]) -> str:
    return "| " + " | ".join(" ".join(cell.split()).replace("|", "&#124;") for cell in cells) + " |"
