"""Dropping what is old, and what does not fit.

Age is counted in the time for which controllers have run, so a wrong clock drops nothing.
"""

import sqlite3

from kszp.archive.store import AROUND_ALARM_S

DAY_S = 86400
EVENTS_KEPT_S, SCANS_KEPT_S = 365 * DAY_S, 7 * DAY_S
DISK_RESERVE_BYTES = 32 << 20  # left free for the saved state, at the cost of plain scans only
_NEWEST_S = AROUND_ALARM_S + 60
_SPARE_BYTES = 5 << 20  # for the write-ahead log, and for what comes before the next pruning
_FREE_SHARE, _SHRINK_BY_BYTES = 0.01, 16 << 20
_CHUNKS = (
    "DELETE FROM chunks WHERE id IN (SELECT id FROM chunks WHERE is_kept = {} AND age_clock_s < ? "
    "ORDER BY age_clock_s LIMIT 8)"
)
# The oldest events are the first, so these need no index on their age.
_EVENTS = (
    "DELETE FROM events WHERE id IN (SELECT id FROM events ORDER "
    "BY id LIMIT 500) AND age_clock_s < ?"
)
_TRENDS = (
    "DELETE FROM trends WHERE hour IN (SELECT hour FROM trends ORDER "
    "BY hour LIMIT 24) AND hour * 3600 < ?"
)


def size_bytes(database: sqlite3.Connection) -> int:
    return _file_bytes(database) - _pragma(database, "freelist_count") * _pragma(
        database, "page_size"
    )


def make_room(database: sqlite3.Connection, now_s: float) -> bool:
    """A few of the oldest plain scans. The newest may yet turn out to have led to an alarm."""
    return _delete(database, _CHUNKS.format(0), now_s - _NEWEST_S)


def prune(
    database: sqlite3.Connection, now_s: float, limit_bytes: int, free_bytes: int
) -> str | None:
    """The most valuable kind of record that had to go early to keep under the limit, if any."""
    order = (
        ("scans", _CHUNKS.format(0), SCANS_KEPT_S),
        ("scans around alarms", _CHUNKS.format(1), EVENTS_KEPT_S + 2 * AROUND_ALARM_S),
        ("trends", _TRENDS, EVENTS_KEPT_S),
        ("events", _EVENTS, EVENTS_KEPT_S),
    )
    early = None
    for _, delete, kept_s in order:
        while _delete(database, delete, now_s - kept_s):
            pass
    fits_bytes = _file_bytes(database) + free_bytes - DISK_RESERVE_BYTES
    while size_bytes(database) > fits_bytes and make_room(database, now_s):
        early = "scans"
    for what, delete, _ in order:
        while size_bytes(database) > limit_bytes - _SPARE_BYTES and _delete(
            database, delete, now_s - _NEWEST_S
        ):
            early = what
    with database:
        database.execute("DELETE FROM hours WHERE last_id < (SELECT min(id) FROM events)")
        database.execute(
            "DELETE FROM clocks WHERE run < (SELECT run FROM events ORDER BY id LIMIT 1)"
        )
    # Shrinking the file moves the newest scans into the room of the oldest, and so writes them
    # again. A little room is better left for the next scans to fill.
    unused_bytes = _file_bytes(database) - size_bytes(database)
    if unused_bytes > _file_bytes(database) * _FREE_SHARE or _file_bytes(database) > min(
        limit_bytes, fits_bytes
    ):
        pages = _SHRINK_BY_BYTES // _pragma(database, "page_size")
        database.executescript(f"PRAGMA incremental_vacuum({pages})")
    return early


def _delete(database: sqlite3.Connection, statement: str, before_s: float) -> bool:
    with database:
        return database.execute(statement, [before_s]).rowcount > 0


def _file_bytes(database: sqlite3.Connection) -> int:
    return _pragma(database, "page_count") * _pragma(database, "page_size")


def _pragma(database: sqlite3.Connection, name: str) -> int:
    return int(database.execute(f"PRAGMA {name}").fetchone()[0])
