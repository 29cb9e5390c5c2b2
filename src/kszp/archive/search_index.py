"""One sample of each way in which an event is worded, so that a search need not read them all.

A year's events differ in little but their figures. The samples say which subjects and classes can
hold a word, and those have an index. Events that are not sampled yet are simply read.
"""

import json
import re
import sqlite3
from collections.abc import Iterable, Iterator
from typing import Any

from kszp.archive.database import has_table

_IN_ONE_GO = 5000  # so that an earlier release's archive holds up no new event for long
_FIGURES = re.compile("[0-9]+")
# Elsewhere a figure may be part of a phrase, which would not be translated without it.
_COUNTING = ("acknowledgement", "clock", "gap", "switched_off")
_MOST_BEAMS = 7  # more are worded alike


def catch_up(database: sqlite3.Connection) -> bool:
    """Samples the next events. False if there were none."""
    query = "SELECT * FROM events WHERE id > ? ORDER BY id LIMIT ?"
    if rows := database.execute(query, [sampled_to_id(database), _IN_ONE_GO]).fetchall():
        with database:
            add(database, rows)
            database.execute("REPLACE INTO worded VALUES (1, ?)", [rows[-1]["id"]])
    return bool(rows)


def add(database: sqlite3.Connection, rows: Iterable[sqlite3.Row]) -> None:
    new = [(each,) for each in set(map(_sample, rows))]
    database.executemany("INSERT OR IGNORE INTO wordings VALUES (?)", new)


def sampled_to_id(database: sqlite3.Connection) -> int:
    row = has_table(database, "worded") and database.execute("SELECT to_id FROM worded").fetchone()
    return row[0] if row else 0


def samples(database: sqlite3.Connection) -> Iterator[dict[str, Any]]:
    """Each like an event's row."""
    for (sample,) in database.execute("SELECT sample FROM wordings").fetchall():
        yield json.loads(sample) | {"utc": 0.0, "t": 0.0}


def _sample(row: sqlite3.Row) -> str:
    said = {key: row[key] for key in ("class", "kind", "subject", "user", "acknowledged_by")}
    said["what"] = _FIGURES.sub("0", row["what"]) if row["subject"] in _COUNTING else row["what"]
    said["note"] = row["note"] and _FIGURES.sub("0", row["note"])
    if reason := row["reason"] and json.loads(row["reason"]):
        reason["beams"] = [(0, 0)] * min(len(reason["beams"]), _MOST_BEAMS)
        reason["codes"] = sorted({_FIGURES.sub("0", code) for code in reason["codes"]})
        reason["place_m"] = reason["place_m"] and (0, 0)
        reason["since_s"] = None if reason["since_s"] is None else 0
    return json.dumps(said | {"reason": reason and json.dumps(reason)}, ensure_ascii=False)
