"""Reading a trace, one line at a time, into scans."""

import io
import json
import re
import sys
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path
from typing import Any, get_args

import orjson

from kszp.archive.traces import apps_json, echoes_json
from kszp.archive.traces.decisions import UNKNOWN_RELAY, Decision
from kszp.core.scan import (
    MAX_LEVEL,
    SCANNER_LINE,
    Command,
    Contact,
    Inputs,
    Levels,
    Memory,
    Scan,
    Trouble,
    TroubleKind,
)
from kszp.core.state import Relays
from kszp.core.timers import exceeded
from kszp.files.encoding import OR_WINDOWS_1251, marked_encoding
from kszp.files.errors import (
    NOTHING,
    InputError,
    fault_code,
    in_file,
    shown,
)
from kszp.files.os_errors import os_cause
from kszp.files.syntax_hints import syntax_hint
from kszp.files.table import Table
from kszp.messages.text import Text, joined, tr, verbatim
from kszp.site.background import from_object
from kszp.site.config.site_file import geometry_digest
from kszp.site.hardware import OPTIONAL_RELAYS, RELAYS, SURGE_PROTECTORS
from kszp.site.model import Site

FORMAT = 2
MAX_LINE_CHARS = 1 << 19
MAX_TIME_S = 4e9
MAX_GAP_S = 7 * 86400
FILL_OVER_S, FILL_EVERY_S = 0.2, 0.1
FAULT_CODE = re.compile("[HL][0-9A-F]{4}")

_WRONG_SHAPE = tr(
    "wrong shape: this site needs {} rows (transmitters) of {} values (receivers), got {}"
)
_SCAN_KEYS = {key: n for n, key in enumerate(Scan._fields)}
_COMMAND, _BACKGROUND = _SCAN_KEYS["command"], _SCAN_KEYS["background"]
_LINE_KEYS = frozenset([*_SCAN_KEYS, "decided"])
_FIRST_KEYS = (
    "format",
    "recording",
    "site",
    "ranges",
    "saved_faults",
    "switch_offs",
    "restarted",
    "checkpoint",
    "saved_background",
)
_CONTACTS: tuple[Contact, ...] = (True, False, None, "both_open", "both_closed")
_PLAIN_LEVELS = frozenset([None, *range(2, MAX_LEVEL + 1)])  # true and false would pass for 1 and 0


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


def open_trace(name: str) -> io.BufferedReader:
    """A file, or "-" for standard input."""
    try:
        if name == "-":
            return open(sys.stdin.fileno(), "rb", closefd=False)
        return Path(name).open("rb")
    except OSError as error:
        raise in_file(name, os_cause(error)) from None


class Trace:
    """Reads the first line at once, for `memory`. Iterate once for the scans."""

    def __init__(
        self, file: io.BufferedReader, name: str, site: Site, warn: Callable[[str], None]
    ) -> None:
        self._name, self._site, self._warn = name, site, warn
        self._shape = len(site.transmitters), len(site.receivers)
        self._lines = self._objects(file)
        first = next(self._lines, None)
        if first is None:
            raise in_file(name, tr("the trace is empty"))
        origin, data = first
        if isinstance(data, dict):
            Table(data, data, origin).version(FORMAT, FORMAT)
        self._first = table = Table(data, (*_SCAN_KEYS, "decided", *_FIRST_KEYS), origin)
        self._is_recording = table.flag("recording", False)
        if table.text("site", geometry_digest(site)) != geometry_digest(site):
            warn(
                str(
                    tr("{} was recorded with another site, so the verdicts may differ").format(name)
                )
            )
        self.decided: Decision | None = None
        """What the run decided in the scan that was last given, if the trace says."""
        self.checkpoint = table.text("checkpoint", "")
        self.memory = Memory(
            self._ranges(table) if "ranges" in table else (),
            parse_faults(table, "saved_faults"),
            table.integer("switch_offs", 0, 1 << 53, 0),
            table.flag("restarted", False),
            from_object(table, "saved_background", site) if "saved_background" in table else (),
        )

    def __iter__(self) -> Iterator[Scan]:
        nothing = (None,) * (self._shape[0] * self._shape[1])
        scan = self._scan(self._first, Scan(-MAX_TIME_S, nothing))
        if "decided" in self._first:
            self.decided = Decision.read(self._first, "decided")
        yield scan
        for origin, data in self._lines:
            try:
                table = Table(data, _LINE_KEYS, origin)
            except InputError:
                for key in _FIRST_KEYS:
                    if isinstance(data, dict) and key in data:
                        raise in_file(
                            origin, tr("{}: belongs in the first line").format(key)
                        ) from None
                raise
            earlier, scan = scan, self._scan(table, scan)
            if not self._is_recording and exceeded(scan.t, earlier.t, FILL_OVER_S):
                if scan.t - earlier.t > MAX_GAP_S:
                    raise table.error(
                        "t", tr("lines may be at most {} s (7 days) apart").format(MAX_GAP_S)
                    )
                for n in count(1):
                    t = round(earlier.t + n * FILL_EVERY_S, 6)
                    if not exceeded(scan.t, t, 0):
                        break
                    yield earlier._replace(t=t, command=None, background=())
            if "decided" in table:
                self.decided = Decision.read(table, "decided")
            yield scan

    def _objects(self, file: io.BufferedReader) -> Iterator[tuple[str, object]]:
        text = io.TextIOWrapper(file, marked_encoding(file.peek(4)), errors=OR_WINDOWS_1251)
        any_yet, place = False, str(tr("{}, line {}"))
        for number in count(1):
            line, origin = text.readline(MAX_LINE_CHARS + 1), place.format(self._name, number)
            if not line:
                return
            if line.isspace():
                continue
            if len(line) > MAX_LINE_CHARS:
                raise in_file(
                    origin, tr("longer than the limit of {} characters").format(MAX_LINE_CHARS)
                )
            try:
                data = _parse(line)
            except (ValueError, RecursionError) as error:
                if any_yet and _is_cut_off(line):
                    self._warn(str(tr("{} is cut off; replayed up to there").format(origin)))
                    return
                raise in_file(origin, _not_json(error)) from None
            any_yet = True
            yield origin, data

    def _scan(self, table: Table, last: Scan) -> Scan:
        t = table.number("t", -MAX_TIME_S, MAX_TIME_S)
        if t < last.t:
            raise table.error(
                "t", tr("time runs backwards, from {} to {}").format(f"{last.t:.12g}", f"{t:.12g}")
            )
        values: list[Any] = list(last)
        values[0], values[_COMMAND], values[_BACKGROUND] = t, None, ()
        for key in table:
            if field := _SCAN_KEYS.get(key):  # not `t`, which is field 0
                values[field] = self._value(table, key, last)
        return Scan._make(values)

    def _value(self, table: Table, key: str, last: Scan) -> object:
        match key:
            case "levels" | "levels_b":
                return _levels(table, key, self._cells(table, key))
            case "quiet" | "quiet_b":
                return _levels(table, key, table.array(key, self._shape[1], self._shape[1]))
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
                return echoes_json.from_rows(table, key, self._site, last.echoes)
            case "background":
                return from_object(table, key, self._site)
            case "sections":
                tracks = len(self._site.crossing.tracks_m)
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

    def _cells(self, table: Table, key: str) -> list[Any]:
        rows, (height, width) = table.raw(key), self._shape
        cells: list[Any] = []
        if isinstance(rows, list) and len(rows) == height:
            for row in rows:
                if type(row) is list and len(row) == width:
                    cells += row
        if len(cells) != height * width:
            raise table.error(key, _WRONG_SHAPE.format(height, width, _shape(rows)))
        return cells

    def _ranges(self, table: Table) -> tuple[int, ...]:
        return tuple(table.checked_integer("ranges", r, 0, 3) for r in self._cells(table, "ranges"))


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


def _parse(line: str) -> object:
    try:
        return orjson.loads(line)
    except ValueError:
        return json.loads(line)  # this one takes NaN, so that the error can name its key


def _is_cut_off(line: str) -> bool:
    """An unfinished last line, or the zeros that a power cut can leave in its place."""
    text = line.strip(" \t\0")
    return not line.endswith("\n") and (not text or text.count("{") > text.count("}"))


def _not_json(error: Exception) -> Text:
    if isinstance(error, json.JSONDecodeError):
        hint = (
            NOTHING if error.msg == "Extra data" else syntax_hint(error.doc.rstrip("\n"), error.pos)
        )
        usual = tr("; a trace has one JSON object on each line")
        wrong = tr("not valid JSON at column {}{}")
        return wrong.format(error.pos + 1, usual if hint == NOTHING else hint)
    is_deep = isinstance(error, RecursionError)
    cause = tr("brackets are nested too deeply") if is_deep else str(error)
    return tr("not valid JSON: {}").format(cause)


def _shape(rows: object) -> Text | str:
    if isinstance(rows, list) and rows and all(isinstance(row, list) for row in rows):
        widths = (verbatim(str(width)) for width in sorted(set(map(len, rows))))
        return tr("{} rows of {}").format(len(rows), joined(widths, tr(" or ")))
    return shown(rows)
