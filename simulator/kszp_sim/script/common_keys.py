"""Reads the keys that the entries of scenarios and line files have in common."""

import math
from pathlib import Path

from kszp.files.table import Table
from kszp.messages.text import tr
from kszp_sim.script.model import MAX_DURATION_S

MAX_ENTRIES = 1000
_NEEDS = tr("goes with `{}`, which is missing")
_ENDS_FIRST = tr("time runs backwards: it must be after at_s, {}")
_BACKWARDS = tr("time runs backwards: give the earlier time first")


def beside(path: Path, name: str) -> str:
    """A bundled name as it is, or else a path from this file's folder."""
    return str(path.parent / name) if "." in name or "/" in name else name


def require_with(table: Table, key: str, needed: str) -> None:
    """Refuses a key that means nothing without another one."""
    if key in table and needed not in table:
        raise table.error(key, _NEEDS.format(needed))


def at_of(table: Table) -> float:
    return table.number("at_s", 0, MAX_DURATION_S, 0)


def span_of(table: Table) -> tuple[float, float]:
    at_s = at_of(table)
    until_s = table.number("until_s", 0, MAX_DURATION_S) if "until_s" in table else math.inf
    if until_s <= at_s:
        raise table.error("until_s", _ENDS_FIRST.format(f"{at_s:g}"))
    return at_s, until_s


def window_of(table: Table, key: str, latest_s: float) -> tuple[float, float]:
    start, end = table.numbers(key, 0, latest_s, 2, 2)
    if end < start:
        raise table.error(key, _BACKWARDS)
    return start, end


def direction_of(table: Table, axis: str) -> int:
    forward = "+" + axis
    return 1 if table.choice("direction", (forward, "-" + axis), forward) == forward else -1
