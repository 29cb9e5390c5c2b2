"""The `echoes` of a trace's line."""

import struct
from collections.abc import Sequence
from typing import Any, get_args

import numpy as np

from kszp.core.echoes import ERROR, Echoes, Status
from kszp.files.table import Table
from kszp.messages.text import tr
from kszp.site.background import angles_of
from kszp.site.model import MAX_ECHO_MM, MAX_RAYS, Site

_KEYS = ("start_deg", "step_deg", "mm", "counter", "status")
_STATUSES = get_args(Status)


def as_row(echoes: Echoes) -> dict[str, Any]:
    row = {"start_deg": echoes.start_deg, "step_deg": echoes.step_deg, "mm": echoes.listed()}
    if echoes.counter is not None:
        row["counter"] = echoes.counter
    return row if echoes.status == "ok" else row | {"status": echoes.status}


def changed_rows(
    site: Site, now: Sequence[Echoes | None], before: Sequence[Echoes | None]
) -> dict[str, Any]:
    nothing = (None,) * len(site.scanners)
    triples = zip(site.scanners, now or nothing, before or nothing, strict=True)
    return {each.name: new and as_row(new) for each, new, old in triples if new != old}


def from_rows(
    table: Table, key: str, site: Site, before: Sequence[Echoes | None]
) -> tuple[Echoes | None, ...]:
    """A scanner that is not named keeps its last scan."""
    names = [scanner.name for scanner in site.scanners]
    if not names:
        raise table.error(key, tr("{} has no scanners").format(str(site.path)))
    if table.raw(key) is None:
        return (None,) * len(names)
    given = table.table(key, names)
    return tuple(
        last if name not in given else None if given.raw(name) is None else _echoes(given, name)
        for name, last in zip(names, before or (None,) * len(names), strict=True)
    )


def _echoes(given: Table, name: str) -> Echoes:
    # `kszp scanner decode` adds whatever else the scanner said, and its lines are taken whole.
    entry = given.table(name, (*_KEYS, "said"))
    has_counter = entry.raw("counter", None) is not None
    return Echoes(
        *angles_of(entry),
        _distances(entry),
        entry.integer("counter", 0, 1 << 53) if has_counter else None,
        entry.choice("status", _STATUSES) if "status" in entry else "ok",
    )


def _distances(entry: Table) -> np.ndarray:
    """Replay spends much time here, so cells are checked one by one only if they look odd."""
    cells = entry.array("mm", 1, MAX_RAYS)
    mm, errors = _whole(cells), 0
    if mm is None:
        mm, errors = _whole([ERROR if cell is None else cell for cell in cells]), cells.count(None)
    # True would pass for 1 mm. False passes for no echo, which is what it says.
    if (
        mm is not None
        and np.count_nonzero((mm.view(np.uint32) > MAX_ECHO_MM) | (mm == 1)) == errors
    ):
        return mm
    checked = (
        ERROR if cell is None else entry.checked_integer("mm", cell, 0, MAX_ECHO_MM)
        for cell in cells
    )
    return np.fromiter(checked, np.int32)


def _whole(cells: list[Any]) -> np.ndarray | None:
    try:
        return np.frombuffer(struct.pack(f"{len(cells)}i", *cells), np.int32)
    except struct.error:
        return None
