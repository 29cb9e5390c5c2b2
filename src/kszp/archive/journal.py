"""Reading the journal: filters and pages."""

import heapq
import json
import math
import re
import sqlite3
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from itertools import islice
from pathlib import Path

from kszp.archive.database import open_to_read
from kszp.archive.entries import CLASSES, Entry
from kszp.core.state import Reason, Relays
from kszp.files.errors import InputError, latin, shown, suggestion

PAGE, LONGEST_PAGE = 50, 1000
_EPOCH = datetime.fromtimestamp(0, UTC)
_SELECT = "SELECT events.*, runs.checksum FROM events {} CROSS JOIN runs ON runs.id = events.run"


@dataclass(frozen=True)
class Filter:
    classes: tuple[str, ...] = ()
    subject: str = ""  # a relay, an input or a code
    from_utc: float = -math.inf
    to_utc: float = math.inf
    only_open: bool = False
    before_id: int = 1 << 62
    limit: int = PAGE

    @classmethod
    def parse(cls, given: Mapping[str, str]) -> "Filter":
        """Raises InputError."""
        keys = ("class", "subject", "from", "to", "open", "before", "limit")
        for key in given:
            if key not in keys:
                raise InputError(f"unknown filter {shown(key)}{suggestion(key, keys)}")
        classes = tuple(filter(None, given.get("class", "").replace(" ", "").lower().split(",")))
        for name in classes:
            if name not in CLASSES:
                raise InputError(f"unknown class {shown(name)}{suggestion(name, CLASSES)}")
        return cls(
            tuple(dict.fromkeys(classes)),
            _subject(given.get("subject", "")),
            parse_utc(given["from"]) if given.get("from") else -math.inf,
            parse_utc(given["to"], end_of_day=True) if given.get("to") else math.inf,
            given.get("open", "") not in ("", "0", "false"),
            whole_number(given, "before", 1 << 62, 1 << 62),
            whole_number(given, "limit", LONGEST_PAGE, PAGE),
        )


def whole_number(given: Mapping[str, str], key: str, most: int, default: int) -> int:
    text = given.get(key) or str(default)
    if not re.fullmatch("[0-9]{1,19}", text) or int(text) > most:
        raise InputError(f"{key}: expected a whole number up to {most}, got {shown(text)}")
    return int(text)


def parse_utc(text: str, *, end_of_day: bool = False) -> float:
    """ISO 8601, or day.month.year. With no offset it is UTC."""
    iso = re.sub(r"^(\d\d)\.(\d\d)\.(\d{4})", r"\3-\2-\1", text.strip())
    try:
        moment = datetime.fromisoformat(iso)
    except ValueError:
        raise InputError(f"expected a time such as 2026-03-01T03:12, got {shown(text)}") from None
    whole_day_s = 86400 - 1e-6 if end_of_day and ":" not in iso and "T" not in iso else 0
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() + whole_day_s


def spelt_utc(utc: float) -> str:
    return (_EPOCH + timedelta(seconds=utc)).isoformat(timespec="milliseconds")[:-6] + "Z"


def page(database: sqlite3.Connection, wanted: Filter) -> list[sqlite3.Row]:
    """The newest first. Each class is read by its own index, so that no filter scans them all."""
    low, high = 0, wanted.before_id - 1
    if (wanted.from_utc, wanted.to_utc) != (-math.inf, math.inf):
        hours = "SELECT min(first_id), max(last_id) FROM hours WHERE hour BETWEEN ? - 1 AND ?"
        low, last = database.execute(
            hours, [wanted.from_utc / 3600, wanted.to_utc / 3600]
        ).fetchone()
        high = min(high, last or 0)
    terms = ["class = :class", "events.id BETWEEN :low AND :high", "utc BETWEEN :first AND :last"]
    terms += ["subject = :subject"] * bool(wanted.subject) + ["is_open = 1"] * wanted.only_open
    index = ("open" if wanted.only_open else "events") + (
        "_by_subject" if wanted.subject else "_by_class"
    )
    select = _SELECT.format(f"INDEXED BY {index}")
    query = f"{select} WHERE {' AND '.join(terms)} ORDER BY events.id DESC LIMIT :limit"
    given: dict[str, object] = {
        "low": low,
        "high": high,
        "first": wanted.from_utc,
        "last": wanted.to_utc,
    }
    given |= {"subject": wanted.subject, "limit": wanted.limit}
    by_class = [database.execute(query, given | {"class": c}) for c in wanted.classes or CLASSES]
    return list(islice(heapq.merge(*by_class, key=lambda row: -row["id"]), wanted.limit))


def all_pages(folder: Path, wanted: Filter) -> Iterator[list[sqlite3.Row]]:
    """Nothing is held open between two pages, so a slow reader holds up no writer."""
    wanted = replace(wanted, limit=LONGEST_PAGE)
    while True:
        with open_to_read(folder) as database:
            rows = page(database, wanted)
        yield rows
        if len(rows) < wanted.limit:
            return
        wanted = replace(wanted, before_id=rows[-1]["id"])


def event(database: sqlite3.Connection, event_id: int) -> sqlite3.Row:
    query = _SELECT.format("") + " WHERE events.id = ?"
    row: sqlite3.Row | None = database.execute(query, [event_id]).fetchone()
    if row is None:
        raise InputError(f"there is no event {event_id} in the archive")
    return row


def as_entry(row: sqlite3.Row) -> Entry:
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


def _subject(text: str) -> str:
    """Relays and codes in any case, and with Cyrillic look-alikes."""
    word = latin(text.strip().upper())
    relays = {name.upper(): name for name in (*Relays._fields, "KF")}
    return relays.get(word) or (word if re.fullmatch("[HLP][0-9A-F]{4}", word) else text.strip())
