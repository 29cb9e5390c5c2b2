"""Keeping the archive up to date, even while the disk is full, slow or damaged."""

import shutil
import sqlite3
import time
from collections import deque
from collections.abc import Callable
from pathlib import Path

from kszp.archive import database, pruning, search_index
from kszp.archive.chunks import Chunk
from kszp.archive.entries import Entry, Scanned
from kszp.archive.store import Run, Store
from kszp.core.phrase import Phrase
from kszp.files.errors import InputError
from kszp.files.os_errors import os_cause
from kszp.files.permissions import make_folder, why_denied
from kszp.messages.text import Text, tr

PRUNE_EVERY_S = 60.0
_MOST_ENTRIES_WAITING, _MOST_CHUNKS_WAITING = 20_000, 8
_MOST_SCANS_WAITING = 3200  # two minutes, in long chunks as in short ones
_UNWRITABLE = tr("{}: can't write the archive: {}")
_WRITTEN_AGAIN = tr("the archive is being written again")


class ArchiveWriter:
    """Use it from one thread. What can't be written waits, and what can't wait leaves a gap."""

    def __init__(self, folder: Path, run: Run, warn: Callable[[str], None]) -> None:
        self._folder, self._run, self._warn = folder, run, warn
        self._store: Store | None = None
        self._entries: deque[Entry] = deque(maxlen=_MOST_ENTRIES_WAITING)
        self._chunks: deque[Chunk] = deque(maxlen=_MOST_CHUNKS_WAITING)
        self._open: Chunk | None = None
        self._t = 0.0
        self._pruned_at, self._pruned_early_at = -PRUNE_EVERY_S, -float(pruning.DAY_S)
        self.trouble: Text | None = None
        """Why the archive can't be written, while that lasts."""
        self.stored = 0, 0
        """The controller need not keep its entries and its scans from before these numbers."""

    def add(self, item: Entry | Scanned) -> None:
        if isinstance(item, Entry):
            self._entries.append(item)
            return
        self._t, chunk = item.scan.t, self._open
        if chunk and (item.before or item.n != chunk.first_n + len(chunk.scans)):
            self._chunks.append(chunk)
            self._open = None
            while sum(len(each.scans) for each in list(self._chunks)[1:]) > _MOST_SCANS_WAITING:
                self._chunks.popleft()
        if item.before:
            self._open = Chunk(item.n, item.utc, *item.before)
        if self._open:  # after a gap, scans are of no use until the next checkpoint
            self._open.scans.append(item.scan)

    def flush(self, *, whole: bool = False) -> None:
        """`whole`: the unfinished chunk too. An alarm's scans never wait for it to finish."""
        whole = whole or any(entry.grade == "alarm" for entry in self._entries)
        if whole or self._entries or self._chunks or not self._store:
            self.attempt(lambda store: self._write_with_room(store, whole))

    def attempt(self, work: Callable[[Store], object]) -> object:
        """None if the archive can't be written just now."""
        try:
            self._store = self._store or self._open_store()
            outcome = work(self._store)
        except (sqlite3.Error, OSError, InputError) as error:
            self.fail(error)
            return None
        if self.trouble:
            self.trouble = None
            self._warn(str(_WRITTEN_AGAIN))
        return outcome

    def fail(self, error: Exception) -> None:
        cause = database.cause_of(error)
        if database.is_damage(error):
            self._drop_store()
            try:
                aside = database.set_aside(self._folder)
                self._warn(
                    str(
                        tr("the archive is damaged ({}); it is kept as {}").format(
                            cause, str(aside)
                        )
                    )
                )
                self._note("damaged", Phrase("set aside as {}", aside.name))
                return
            except OSError as second:
                cause = tr("it is damaged, and can't be set aside: {}").format(os_cause(second))
        if denied := why_denied(self._folder, *database.FILE_NAMES):
            cause = denied
        if not self.trouble:
            self._warn(str(_UNWRITABLE.format(str(self._folder), cause)))
        self.trouble = cause

    def check(self, error: Exception) -> None:
        """A reader has found damage, perhaps in a file that has been set aside since."""

        def verify(store: Store) -> None:
            if store.database.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
                raise error

        self.attempt(verify)

    def close(self) -> None:
        for _ in range(2):  # the second time for a damaged archive's successor
            self.flush(whole=True)
        if not self.trouble:
            self.attempt(Store.close_run)
        self._drop_store()

    def _open_store(self) -> Store:
        make_folder(self._folder)
        connection = database.open_to_write(self._folder)
        try:
            return Store(connection, self._run, time.time())
        except BaseException:
            connection.close()
            raise

    def _drop_store(self) -> None:
        if self._store:
            self._store.database.close()
        self._store = None

    def _write(self, store: Store, whole: bool) -> None:
        if self._entries:
            store.add_entries(self._entries)
            numbers = [entry.n + 1 for entry in self._entries if entry.n is not None]
            self.stored = max([self.stored[0], *numbers]), self.stored[1]
            self._entries.clear()
        while self._chunks:
            store.add_chunk(self._chunks[0])
            chunk = self._chunks.popleft()
            self.stored = self.stored[0], chunk.first_n + len(chunk.scans)
        if whole and self._open:
            store.add_chunk(self._open)
        if self._t - self._pruned_at >= PRUNE_EVERY_S:
            limit_bytes = self._run.site.terminal.archive_limit_mb << 20
            free_bytes = shutil.disk_usage(self._folder).free
            early = pruning.prune(store.database, store.age_clock_s, limit_bytes, free_bytes)
            self._pruned_at = self._t
            self._dropped_early(early)
            search_index.catch_up(store.database)

    def _write_with_room(self, store: Store, whole: bool) -> None:
        """On a full disk, old scans give way to what is new."""
        while True:
            try:
                return self._write(store, whole)
            except sqlite3.OperationalError as error:
                is_full = error.sqlite_errorcode == sqlite3.SQLITE_FULL
                if not (is_full and pruning.make_room(store.database, store.age_clock_s)):
                    raise
                self._dropped_early("scans")

    def _dropped_early(self, what: str | None) -> None:
        if what and self._t - self._pruned_early_at >= pruning.DAY_S:
            self._pruned_early_at = self._t
            self._note("full", Phrase("dropped early: {}", what))

    def _note(self, subject: str, what: str) -> None:
        self._entries.append(Entry(time.time(), self._t, "archive", subject, what))
