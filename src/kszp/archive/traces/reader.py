"""Reading a trace, one line at a time, into scans."""

import io
import json
import sys
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path
from typing import Any

import orjson

from kszp.archive.traces.decisions import Decision
from kszp.archive.traces.values import parse_faults, parse_ranges, parse_value
from kszp.core.scan import (
    Memory,
    Scan,
)
from kszp.core.timers import exceeded
from kszp.files.encoding import OR_WINDOWS_1251, marked_encoding
from kszp.files.errors import NOTHING, InputError, in_file
from kszp.files.os_errors import os_cause
from kszp.files.syntax_hints import syntax_hint
from kszp.files.table import Table
from kszp.messages.text import Text, tr
from kszp.site.background import from_object
from kszp.site.config.site_file import geometry_digest
from kszp.site.model import Site

FORMAT = 2
MAX_LINE_CHARS = 1 << 19
MAX_TIME_S = 4e9
MAX_GAP_S = 7 * 86400
FILL_OVER_S, FILL_EVERY_S = 0.2, 0.1

_OTHER_SITE = tr("{} was recorded with another site, so the verdicts may differ")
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
            warn(str(_OTHER_SITE.format(name)))
        self.decided: Decision | None = None
        """What the run decided in the scan that was last given, if the trace says."""
        self.checkpoint = table.text("checkpoint", "")
        self.memory = Memory(
            parse_ranges(table, site) if "ranges" in table else (),
            parse_faults(table, "saved_faults"),
            table.integer("switch_offs", 0, 1 << 53, 0),
            table.flag("restarted", False),
            from_object(table, "saved_background", site) if "saved_background" in table else (),
        )

    def __iter__(self) -> Iterator[Scan]:
        nothing = (None,) * len(self._site.beams)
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
                values[field] = parse_value(table, key, self._site, last)
        return Scan._make(values)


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
