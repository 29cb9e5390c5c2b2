"""The web process's end of the socket to the controller, and the state that the routes share."""

import asyncio
import contextlib
import json
import pickle
import sqlite3
import time
from collections.abc import Callable
from itertools import count
from typing import Any, TypeVar

from aiohttp import web

from kszp.archive import database
from kszp.archive.entries import Entry, Scanned
from kszp.archive.proof_tests import ProofTests
from kszp.archive.store import Run
from kszp.archive.writer import ArchiveWriter
from kszp.core.scan import Scan
from kszp.files.errors import InputError
from kszp.messages.text import Text
from kszp.terminal.protocol import (
    COMMAND_GOOD_S,
    LENGTH,
    Live,
    Message,
    Outcome,
    RunInfo,
    Taught,
    shared_clock,
)
from kszp.terminal.views.crossing import Viewer
from kszp.terminal.views.scanners import Rates
from kszp.terminal.web_side.archive_thread import ArchiveThread

Found = TypeVar("Found")
_MOST_UNSENT_BYTES = 1 << 16
_RECALL_AGAIN_S = 10.0


async def read_message(reader: asyncio.StreamReader) -> Message | None:
    """None once the controller has gone."""
    try:
        (size,) = LENGTH.unpack(await reader.readexactly(LENGTH.size))
        message: Message = pickle.loads(await reader.readexactly(size))
    except (asyncio.IncompleteReadError, OSError):
        return None
    return message


class Backend:
    def __init__(self, run: RunInfo, writer: asyncio.StreamWriter) -> None:
        self.run, self.site, self._writer = run, run.site, writer
        self.viewer = Viewer(run.site, run.coverage)
        self._loop = asyncio.get_running_loop()
        stored_run = Run(run.run_token, run.site)
        self.archive = ArchiveThread(ArchiveWriter(run.folder, stored_run, self._warn_from_thread))
        self.live: Live | None = None
        self.on_live: Callable[[], None] = lambda: None
        self.on_scan: Callable[[Scan], None] = lambda _: None
        self.taught, self.rates = Taught(self.site.taught, self.site.checksum), Rates()
        self.entries_seen = 0  # the page fetches the journal again when this changes
        self.has_relays = any(module.relays for module in self.site.modules)
        self.proof_tests = ProofTests()
        self._setting: object = None
        self._clock_was_set = asyncio.Event()
        self._waiting: dict[int, asyncio.Future[Outcome]] = {}
        self._requests = count()

    async def listen(self, reader: asyncio.StreamReader) -> None:
        """Takes the controller's messages until it stops or dies."""
        said_goodbye = False
        while message := await read_message(reader):
            if isinstance(message, Live):
                self.live = message
                self.rates.add(message)
                self.on_live()
            elif isinstance(message, Taught):
                self.taught = message
            elif isinstance(message, Outcome):
                if (waiting := self._waiting.get(message.request)) and not waiting.done():
                    waiting.set_result(message)
            elif isinstance(message, Scanned):
                self.archive.add(message)
                self.on_scan(message.scan)
            elif isinstance(message, Entry):
                self.archive.add(message)
                self.entries_seen += 1
                self.proof_tests = self.proof_tests.after(message)
                if message.setting != self._setting:
                    self._setting = message.setting
                    self._clock_was_set.set()
                is_last = message.what in ("stopped", "failed")
                said_goodbye = message.subject == "controller" and is_last
        if not said_goodbye:
            self.note("run", "controller", "lost")

    async def recall_proof_tests(self) -> None:
        """Reads the past tests from the journal, and again when the clock is set.

        Setting the clock changes their dates. Until they have been read, a test counts as overdue.
        """
        while True:
            self._clock_was_set.clear()
            known = self.proof_tests
            try:
                stored = await self.read(ProofTests.read)
            except (sqlite3.Error, OSError, InputError):
                await asyncio.sleep(_RECALL_AGAIN_S)
                continue
            if known == self.proof_tests:  # otherwise a test has ended meanwhile, so read again
                is_behind = self.archive.writer.trouble
                self.proof_tests = stored.followed_by(known) if is_behind else stored
                await self._clock_was_set.wait()

    async def report_progress(self) -> None:
        """Says each second what is stored. If the archive's thread fails, this ends the process."""
        while self.archive.is_alive:
            entries, scans = self.archive.writer.stored
            self.tell("stored", entries=entries, scans=scans)
            await asyncio.sleep(1)
        raise RuntimeError("the archive's thread has failed")

    def tell(self, kind: str, **said: Any) -> None:
        transport = self._writer.transport
        if not transport.is_closing() and transport.get_write_buffer_size() < _MOST_UNSENT_BYTES:
            self._writer.write(json.dumps({"kind": kind, **said}).encode() + b"\n")

    def warn(self, text: Text) -> None:
        """Has the controller print it."""
        self.tell("warning", text=str(text))

    async def ask(self, kind: str, good_s: float = COMMAND_GOOD_S, **said: Any) -> Outcome:
        request = next(self._requests)
        self._waiting[request] = self._loop.create_future()
        self.tell(kind, request=request, until=shared_clock() + good_s, **said)
        try:
            return await asyncio.wait_for(self._waiting[request], good_s + 0.5)
        except TimeoutError:
            return Outcome(request, "expired")
        finally:
            del self._waiting[request]

    def entry(
        self, kind: str, subject: str, what: str, user: str | None = None, note: str | None = None
    ) -> Entry:
        self.entries_seen += 1
        t = self.live.state.t if self.live else 0.0
        return Entry(time.time(), t, kind, subject, what, user=user, note=note)

    def note(
        self, kind: str, subject: str, what: str, user: str | None = None, note: str | None = None
    ) -> None:
        self.archive.add(self.entry(kind, subject, what, user, note))

    async def read(
        self, query: Callable[[sqlite3.Connection], Found], *, whole: bool = False
    ) -> Found:
        """Runs a query once every event so far is stored. With `whole`, every scan is too."""

        def work() -> Found:
            with database.open_to_read(self.run.folder) as connection:
                return query(connection)

        if not self.archive.writer.trouble:
            await self.archive.do(lambda writer: writer.flush(whole=whole))
        try:
            return await asyncio.to_thread(work)
        except sqlite3.Error as error:
            failure = error
            if database.is_damage(failure):
                await self.archive.do(lambda writer: writer.check(failure))
            raise

    def _warn_from_thread(self, text: str) -> None:
        with contextlib.suppress(RuntimeError):  # the loop has ended
            self._loop.call_soon_threadsafe(lambda: self.tell("warning", text=text))


BACKEND = web.AppKey("backend", Backend)
