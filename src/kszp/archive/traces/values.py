"""Checking each value of a trace's line, with an error that names its key."""

import re
from typing import Any, get_args

from kszp.archive.traces import apps_json, echoes_json
from kszp.archive.traces.decisions import UNKNOWN_RELAY
from kszp.core.scan import (
    MAX_LEVEL,
    SCANNER_LINE,
    Command,
    Contact,
    Inputs,
    Levels,
    Scan,
    Trouble,
    TroubleKind,
)
from kszp.core.state import Relays
from kszp.files.errors import (
    fault_code,
    shown,
)
from kszp.files.table import Table
from kszp.messages.text import Text, joined, tr, verbatim
from kszp.site.background import from_object
from kszp.site.hardware import OPTIONAL_RELAYS, RELAYS, SURGE_PROTECTORS
from kszp.site.model import Site

FAULT_CODE = re.compile("[HL][0-9A-F]{4}")
_WRONG_SHAPE = tr(
    "wrong shape: this site needs {} rows (transmitters) of {} values (receivers), got {}"
)
_CONTACTS: tuple[Contact, ...] = (True, False, None, "both_open", "both_closed")
_PLAIN_LEVELS = frozenset([None, *range(2, MAX_LEVEL + 1)])  # true and false would pass for 1 and 0


def parse_value(table: Table, key: str, site: Site, last: Scan) -> object:
    """The field of a `Scan` that has this name. Some keys give only what differs from `last`."""
    match key:
        case "levels" | "levels_b":
            return _levels(table, key, _cells(table, key, site))
        case "quiet" | "quiet_b":
            return _levels(table, key, table.array(key, len(site.receivers), len(site.receivers)))
        case "inputs":
            return _inputs(table, last.inputs)
        case "temperature_c":
            return table.number(key, -3276.8, 3276.7)
        case "command":
            return parse_command(table.table(key, ("range", "heater", "restart", "proof_test")))
        case "troubles":
            return _troubles(table)
        case "apps":
            return apps_json.from_rows(table, key)
        case "echoes":
            return echoes_json.from_rows(table, key, site, last.echoes)
        case "background":
            return from_object(table, key, site)
        case "sections":
            tracks = len(site.crossing.tracks_m)
            return _contacts(table, key, tracks, tracks)
        case "surge_protectors":
            return _contacts(table, key, 1, len(SURGE_PROTECTORS))
        case "readback_kf":
            return table.choice(key, (True, False, None))
        case "coil_readbacks":
            return _relay_names(table, key)
        case "partial":
            return table.flag(key)
    return _readback(table, last.readback)


def parse_ranges(table: Table, site: Site) -> tuple[int, ...]:
    return tuple(table.checked_integer("ranges", r, 0, 3) for r in _cells(table, "ranges", site))


def parse_command(table: Table) -> Command:
    """The table's own keys say what may be asked for."""
    ranges: tuple[Any, ...] = (0, 1, 2, 3, "A", "R")
    heaters: tuple[Any, ...] = ("on", "off", "auto")
    if not list(table):
        raise table.error("", tr('expected "range", "heater" or "proof_test"'))
    return Command(
        table.choice("range", ranges) if "range" in table else None,
        table.choice("heater", heaters) if "heater" in table else None,
        "restart" in table and table.flag("restart"),
        "proof_test" in table and table.choice("proof_test", (True,)),
    )


def parse_faults(table: Table, key: str) -> frozenset[str]:
    faults = [
        fault_code(each) if isinstance(each, str) else each for each in table.array(key, 0, 10_000)
    ]
    for code in faults:
        if not isinstance(code, str) or not FAULT_CODE.fullmatch(code):
            raise table.error(key, tr("expected an H or L fault code, got {}").format(shown(code)))
    return frozenset(faults)


def _cells(table: Table, key: str, site: Site) -> list[Any]:
    rows, height, width = table.raw(key), len(site.transmitters), len(site.receivers)
    cells: list[Any] = []
    if isinstance(rows, list) and len(rows) == height:
        for row in rows:
            if type(row) is list and len(row) == width:
                cells += row
    if len(cells) != height * width:
        raise table.error(key, _WRONG_SHAPE.format(height, width, _shape(rows)))
    return cells


def _levels(table: Table, key: str, cells: list[Any]) -> Levels:
    try:
        all_plain = _PLAIN_LEVELS.issuperset(cells)
    except TypeError:
        all_plain = False
    if all_plain:
        return tuple(cells)
    for cell in cells:
        if cell is not None and not (type(cell) is int and 0 <= cell <= MAX_LEVEL):
            table.checked_integer(key, cell, 0, MAX_LEVEL)
    return tuple(cells)


def _inputs(table: Table, last: Inputs) -> Inputs:
    given = table.table("inputs", Inputs._fields)
    return last._replace(**{name: given.choice(name, _CONTACTS) for name in given})


def _contacts(table: Table, key: str, least: int, most: int) -> tuple[Contact, ...]:
    given = table.array(key, least, most)
    for each in given:
        if not any(each == known and type(each) is type(known) for known in _CONTACTS):
            wanted = joined((verbatim(shown(known)) for known in _CONTACTS), tr(" or "))
            raise table.error(key, tr("expected {}, got {}{}").format(wanted, shown(each), ""))
    return tuple(given)


def _relay_names(table: Table, key: str) -> tuple[str, ...]:
    names = table.array(key, 0, 100)
    for name in names:
        if name not in RELAYS + OPTIONAL_RELAYS:
            raise table.error(key, UNKNOWN_RELAY.format(shown(name), ""))
    return tuple(names)


def _troubles(table: Table) -> tuple[Trouble, ...]:
    return tuple(
        Trouble(
            entry.integer("line", 1, SCANNER_LINE),
            entry.integer("source", 0, 0xFF),
            entry.choice("kind", get_args(TroubleKind)),
            entry.integer("error", 0, 0xFFFF, 0),
        )
        for entry in table.tables("troubles", Trouble._fields, 0, 100)
    )


def _readback(table: Table, last: tuple[bool | None, ...]) -> tuple[bool | None, ...]:
    given = table.table("readback", Relays._fields)
    before = last or (None,) * len(Relays._fields)
    return tuple(
        given.choice(name, (True, False, None)) if name in given else was
        for name, was in zip(Relays._fields, before, strict=True)
    )


def _shape(rows: object) -> Text | str:
    if isinstance(rows, list) and rows and all(isinstance(row, list) for row in rows):
        widths = (verbatim(str(width)) for width in sorted(set(map(len, rows))))
        return tr("{} rows of {}").format(len(rows), joined(widths, tr(" or ")))
    return shown(rows)
