"""The archive's SQLite file: its tables, opening it, and setting a damaged one aside."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import count
from pathlib import Path

from kszp.files.errors import InputError, in_file
from kszp.files.os_errors import os_cause
from kszp.files.permissions import share_with_folder_owner, why_denied
from kszp.messages.text import Text, tr

FORMAT = 3  # earlier ones have the same tables, so a run that writes to one only raises its number
FILE_NAME = "archive.sqlite"
FILE_NAMES = FILE_NAME, f"{FILE_NAME}-wal", f"{FILE_NAME}-shm"
_APPLICATION_ID = int.from_bytes(b"KSZP")
_CHECKED_UP_TO_BYTES = 64 << 20  # a larger file would take too long; its damage is found in use
# Each commit writes a whole page of every table and index that it touches, first to the log and
# then to the file. With SQLite's usual 4,096 bytes those pages outweigh the scans themselves.
_PAGE_BYTES = 1024  # of a new archive
_LOG_BYTES = 1 << 20
# `age_clock_s` is the time that controllers have run on this archive. It never goes back or jumps,
# so it, and never the wall clock, says what is old. Order is by `id`.
_TABLES = """
CREATE TABLE sites (digest TEXT PRIMARY KEY, text TEXT NOT NULL);
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, token TEXT NOT NULL UNIQUE, site TEXT NOT NULL, checksum TEXT NOT NULL,
    version TEXT NOT NULL, age_clock_s REAL NOT NULL, is_closed INTEGER NOT NULL DEFAULT 0,
    next_event INTEGER NOT NULL DEFAULT 0, next_scan INTEGER NOT NULL DEFAULT 0,
    scanned_to_t REAL NOT NULL DEFAULT 0, last_t REAL NOT NULL DEFAULT 0);
CREATE TABLE events (
    id INTEGER PRIMARY KEY AUTOINCREMENT, run INTEGER NOT NULL, t REAL NOT NULL, utc REAL NOT NULL,
    age_clock_s REAL NOT NULL, class TEXT NOT NULL, kind TEXT NOT NULL, subject TEXT NOT NULL,
    what TEXT NOT NULL, reason TEXT, user TEXT, note TEXT, is_open INTEGER NOT NULL,
    acknowledged_by TEXT, acknowledged_utc REAL);
CREATE INDEX events_by_class ON events (class);
CREATE INDEX events_by_subject ON events (subject, class);
CREATE INDEX open_by_class ON events (class) WHERE is_open = 1;
CREATE INDEX open_by_subject ON events (subject, class) WHERE is_open = 1;
CREATE INDEX alarms ON events (age_clock_s) WHERE class = 'alarm';
CREATE TABLE hours (hour INTEGER PRIMARY KEY, first_id INTEGER NOT NULL, last_id INTEGER NOT NULL);
CREATE TABLE chunks (
    id INTEGER PRIMARY KEY, run INTEGER NOT NULL, first_n INTEGER NOT NULL, count INTEGER NOT NULL,
    first_t REAL NOT NULL, last_t REAL NOT NULL, utc REAL NOT NULL, age_clock_s REAL NOT NULL,
    is_kept INTEGER NOT NULL, data BLOB NOT NULL, UNIQUE (run, first_n));
CREATE INDEX chunks_by_age ON chunks (is_kept, age_clock_s);
CREATE INDEX chunks_by_time ON chunks (run, first_t);
CREATE TABLE trends (
    hour INTEGER PRIMARY KEY, run INTEGER NOT NULL, utc REAL NOT NULL, levels BLOB NOT NULL);
"""
# A release that does not know these tables passes them by, so they need no format of their own.
_ADDED_TABLES = """
CREATE TABLE IF NOT EXISTS clocks (
    id INTEGER PRIMARY KEY, run INTEGER NOT NULL, t REAL NOT NULL, boot TEXT NOT NULL,
    uptime_s REAL NOT NULL, utc REAL NOT NULL);
CREATE TABLE IF NOT EXISTS wordings (sample TEXT PRIMARY KEY) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS worded (id INTEGER PRIMARY KEY, to_id INTEGER NOT NULL);
"""
_UNREADABLE = tr("can't read the archive: {}")
_NONE_HERE = tr("{}: there is no archive here")
_SQLITE_CAUSES = {  # the English is SQLite's own
    sqlite3.SQLITE_BUSY: tr("database is locked"),
    sqlite3.SQLITE_CANTOPEN: tr("unable to open database file"),
    sqlite3.SQLITE_CORRUPT: tr("database disk image is malformed"),
    sqlite3.SQLITE_FULL: tr("database or disk is full"),
    sqlite3.SQLITE_IOERR: tr("disk I/O error"),
    sqlite3.SQLITE_NOTADB: tr("file is not a database"),
    sqlite3.SQLITE_READONLY: tr("attempt to write a readonly database"),
}


class _Damage(sqlite3.DatabaseError):
    """Damage that we have found, and SQLite has not."""

    sqlite_errorcode = sqlite3.SQLITE_CORRUPT

    def __init__(self, text: Text) -> None:
        super().__init__(text.en)
        self.text = text


def is_damage(error: Exception) -> bool:
    return _code(error) in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def cause_of(error: Exception) -> Text:
    """Why the archive could not be read or written."""
    if isinstance(error, _Damage | InputError):
        return error.text
    return _SQLITE_CAUSES.get(_code(error)) or os_cause(error)


def _code(error: Exception) -> int:
    """SQLite's main code, without its extension. 0 if the error is not SQLite's."""
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def open_to_write(folder: Path) -> sqlite3.Connection:
    """Makes it if there is none. Raises InputError for a later version's."""
    path = folder / FILE_NAME
    database = sqlite3.connect(path)
    try:
        _hand_over(folder)
        if _version(database, path):
            small = path.stat().st_size <= _CHECKED_UP_TO_BYTES
            if small and database.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
                raise _Damage(tr("its pages are inconsistent"))
        else:
            marks = f"PRAGMA application_id = {_APPLICATION_ID}; PRAGMA user_version = {FORMAT};"
            database.executescript(
                f"PRAGMA page_size = {_PAGE_BYTES}; PRAGMA auto_vacuum = INCREMENTAL;"
                f"BEGIN; {_TABLES} {marks} COMMIT"
            )
        log_pages = _LOG_BYTES // database.execute("PRAGMA page_size").fetchone()[0]
        # Whatever a reader has seen is on the disk already.
        database.executescript(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
            f"PRAGMA journal_size_limit = {4 * _LOG_BYTES}; PRAGMA wal_autocheckpoint = {log_pages}"
        )
        # Some builds overwrite what is deleted, which would write every old scan twice more.
        database.execute("PRAGMA secure_delete = FAST")
        database.executescript(f"BEGIN; {_ADDED_TABLES} COMMIT")
        _hand_over(folder)  # the log's two files are there only now
    except BaseException:
        database.close()
        raise
    database.row_factory = sqlite3.Row
    return database


def open_to_read(folder: Path) -> "closing[sqlite3.Connection]":
    path = folder / FILE_NAME
    if denied := why_denied(folder, *FILE_NAMES, to_write=False):
        raise InputError(_UNREADABLE.format(denied))
    if not path.is_file():
        raise InputError(_NONE_HERE.format(str(folder)))
    # Even a reader makes the log's files if they are missing, and only root can give them to the
    # archive's owner. With no log, nobody is writing, and the one file is the whole archive.
    is_guest = os.geteuid() not in (0, path.stat().st_uid)
    is_at_rest = not (folder / FILE_NAMES[1]).exists()
    how = "immutable=1" if is_guest and is_at_rest else "mode=ro"
    database = sqlite3.connect(f"{path.resolve().as_uri()}?{how}", uri=True)
    try:
        if not _version(database, path):
            raise in_file(path, tr("the archive is empty"))
    except BaseException:
        database.close()
        raise
    database.row_factory = sqlite3.Row
    return closing(database)


@contextmanager
def reading_archive(folder: Path) -> Iterator[None]:
    """Turns an error of SQLite into bad input that names the file."""
    try:
        yield
    except sqlite3.Error as error:
        raise in_file(folder / FILE_NAME, _UNREADABLE.format(cause_of(error))) from None


def has_table(database: sqlite3.Connection, name: str) -> bool:
    return bool(database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [name]).fetchone())


def set_aside(folder: Path) -> Path:
    names = (folder / f"archive.damaged-{n}.sqlite" for n in count(1))
    aside = next(name for name in names if not name.exists())
    for ending in ("-wal", "-shm", ""):
        if (part := folder / f"{FILE_NAME}{ending}").exists():
            part.rename(f"{aside}{ending}")
    return aside


def _hand_over(folder: Path) -> None:
    for name in FILE_NAMES:
        share_with_folder_owner(folder / name)


def _version(database: sqlite3.Connection, path: Path) -> int:
    """0 for a file with nothing in it yet."""
    if not database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
        return 0
    version: int = database.execute("PRAGMA user_version").fetchone()[0]
    if database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID or version < 1:
        raise _Damage(tr("it is not an archive of kszp"))
    if version > FORMAT:
        raise in_file(
            path, tr("format {} needs a newer kszp; this one reads {}").format(version, FORMAT)
        )
    return version
