"""Reading the journal: filters and pages."""

import heapq
import json
import math
import re
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from datetime import UTC
from itertools import islice, product
from pathlib import Path
from typing import Any, Protocol

from kszp.archive import search_index
from kszp.archive.clock_corrections import Corrections, Span
from kszp.archive.database import open_to_read
from kszp.archive.entries import CLASSES, Entry
from kszp.core.state import Reason
from kszp.files.errors import InputError, shown, suggested
from kszp.files.times import Zone, parse_time
from kszp.messages.text import tr

PAGE, LONGEST_PAGE = 50, 1000
Row = sqlite3.Row | Mapping[str, Any]
Event = dict[str, Any]  # a row, with its `true_utc`
_SELECT = "SELECT events.*, runs.checksum FROM events {} CROSS JOIN runs ON runs.id = events.run"
_UNKNOWN_FILTER = tr("unknown filter {}{}")
UNKNOWN_CLASS = tr("unknown class {}{}")
_NO_EVENT = tr("there is no event {} in the archive")


class Words(Protocol):
    def are_in(self, row: Row) -> bool: ...

    def may_be_in(self, row: Row) -> bool:
        """In this event, or in one that differs only in its figures."""


@dataclass(frozen=True)
class Filter:
    classes: tuple[str, ...] = ()
    subjects: tuple[str, ...] = ()  # as they are stored
    from_utc: float = -math.inf
    to_utc: float = math.inf
    only_open: bool = False
    before_id: int = 1 << 62
    limit: int = PAGE
    after_id: int = 0
    words: Words | None = None

    @classmethod
    def parse(cls, given: Mapping[str, str], zone: Zone = UTC) -> "Filter":
        """By the stored names; `display.journal_search` knows those shown. Raises InputError."""
        keys = ("class", "subject", "from", "to", "open", "before", "limit")
        for key in given:
            if key not in keys:
                raise InputError(_UNKNOWN_FILTER.format(shown(key), suggested(key, keys)))
        classes = tuple(filter(None, given.get("class", "").replace(" ", "").lower().split(",")))
        for name in classes:
            if name not in CLASSES:
                raise InputError(UNKNOWN_CLASS.format(shown(name), suggested(name, CLASSES)))
        return cls(
            tuple(dict.fromkeys(classes)),
            (given["subject"],) if given.get("subject") else (),
            parse_time(given["from"], zone).first_utc if given.get("from") else -math.inf,
            parse_time(given["to"], zone).last_utc if given.get("to") else math.inf,
            given.get("open", "") not in ("", "0", "false"),
            whole_number(given, "before", 1 << 62, 1 << 62),
            whole_number(given, "limit", LONGEST_PAGE, PAGE),
        )

    def covers(self, utc: float) -> bool:
        return self.from_utc <= round(utc, 6) <= self.to_utc  # rounded as it is when it is shown


def whole_number(given: Mapping[str, str], key: str, most: int, default: int) -> int:
    text = given.get(key) or str(default)
    if not re.fullmatch("[0-9]{1,19}", text) or int(text) > most:
        raise InputError(
            tr("{}: expected a whole number up to {}, got {}").format(key, most, shown(text))
        )
    return int(text)


def page(database: sqlite3.Connection, wanted: Filter) -> list[Event]:
    """The newest first. An event is found by its true time, and by the time that the clock showed.

    Each class is read by its own index, so that no filter scans them all.
    """
    corrections = Corrections(database)
    spans = corrections.shown_spans(wanted.from_utc - 1e-6, wanted.to_utc + 1e-6)
    with ExitStack() as stack:
        cursors = [
            stack.enter_context(closing(_read(database, part, span)))
            for part, span in product(_parts(database, wanted), spans)
        ]
        merged = heapq.merge(*cursors, key=lambda row: -row["id"])
        rows = filter(wanted.words.are_in, merged) if wanted.words else merged
        events = (_dated(row, corrections) for row in rows)
        found = (e for e in events if wanted.covers(e["true_utc"]) or wanted.covers(e["utc"]))
        return list(islice(found, wanted.limit))


def all_pages(
    folder: Path, wanted: Filter, rows_in_one: int = LONGEST_PAGE
) -> Iterator[list[Event]]:
    """Nothing is held open between two pages, so a slow reader holds up no writer."""
    wanted = replace(wanted, limit=rows_in_one)
    while True:
        with open_to_read(folder) as database:
            rows = page(database, wanted)
        yield rows
        if len(rows) < wanted.limit:
            return
        wanted = replace(wanted, before_id=rows[-1]["id"])


def event(database: sqlite3.Connection, event_id: int) -> Event:
    query = _SELECT.format("") + " WHERE events.id = ?"
    row: sqlite3.Row | None = database.execute(query, [event_id]).fetchone()
    if row is None:
        raise InputError(_NO_EVENT.format(event_id))
    return _dated(row, Corrections(database))


def as_entry(row: Row) -> Entry:
    reason = None
    if row["reason"]:
        said = json.loads(row["reason"])
        said |= {"beams": tuple(map(tuple, said["beams"])), "codes": tuple(said["codes"])}
        reason = Reason(**said | {"scanners": tuple(said.get("scanners", ()))})
    return Entry(
        row["utc"],
        row["t"],
        row["kind"],
        row["subject"],
        row["what"],
        reason,
        row["user"],
        row["note"],
    )


def _dated(row: sqlite3.Row, corrections: Corrections) -> Event:
    return dict(row) | {"true_utc": corrections.true_utc(row["run"], row["t"], row["utc"])}


def _parts(database: sqlite3.Connection, wanted: Filter) -> Iterator[Filter]:
    """Filters of one class and at most one subject, which together find all that is wanted."""
    classes = wanted.classes or CLASSES
    if wanted.words and not wanted.subjects and (to_id := search_index.sampled_to_id(database)):
        samples = filter(wanted.words.may_be_in, search_index.samples(database))
        sampled = replace(wanted, before_id=min(wanted.before_id, to_id + 1))
        for grade, subject in {(each["class"], each["subject"]) for each in samples}:
            if grade in classes:
                yield replace(sampled, classes=(grade,), subjects=(subject,))
        wanted = replace(wanted, after_id=max(wanted.after_id, to_id))
    for grade, n in product(classes, range(len(wanted.subjects) or 1)):
        yield replace(wanted, classes=(grade,), subjects=wanted.subjects[n : n + 1])


def _read(database: sqlite3.Connection, part: Filter, shown: Span) -> sqlite3.Cursor:
    low, high = part.after_id + 1, part.before_id - 1
    if shown != (-math.inf, math.inf):
        hours = "SELECT min(first_id), max(last_id) FROM hours WHERE hour BETWEEN ? - 1 AND ?"
        first, last = database.execute(hours, [utc / 3600 for utc in shown]).fetchone()
        low, high = max(low, first or 0), min(high, last or 0)
    terms = ["events.id BETWEEN ? AND ?", "utc BETWEEN ? AND ?", "class = ?"]
    terms += ["subject = ?"] * len(part.subjects) + ["is_open = 1"] * part.only_open
    index = f"{'open' if part.only_open else 'events'}_by_{'subject' if part.subjects else 'class'}"
    select = _SELECT.format(f"INDEXED BY {index}")
    query = f"{select} WHERE {' AND '.join(terms)} ORDER BY events.id DESC"
    return database.execute(query, [low, high, *shown, *part.classes, *part.subjects])
