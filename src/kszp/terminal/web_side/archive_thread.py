"""Writes the archive on a thread of its own, so that a slow disk holds up no page."""

import asyncio
import contextlib
import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future

from kszp.archive.entries import Entry, Scanned
from kszp.archive.writer import ArchiveWriter

_MOST_WAITING, _IN_ONE_BATCH = 20_000, 1000
_MOST_WAITING_WITH_ECHOES = 4000  # tens of megabytes, and more than the controller ever resends
_RETRY_EVERY_S = 2.0
_ANSWER_WITHIN_S = 10.0

Job = Callable[[ArchiveWriter], object]


class ArchiveThread:
    def __init__(self, writer: ArchiveWriter) -> None:
        self.writer = writer
        self._queue: queue.Queue[Entry | Scanned | tuple[Job, Future[object]] | None]
        self._queue = queue.Queue(_MOST_WAITING)
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    @property
    def is_alive(self) -> bool:
        return self._thread.is_alive()

    def add(self, item: Entry | Scanned) -> None:
        """What does not fit is dropped: the archive finds the gap by the numbers."""
        is_large = isinstance(item, Scanned) and item.scan.echoes
        if is_large and self._queue.qsize() >= _MOST_WAITING_WITH_ECHOES:
            return
        with contextlib.suppress(queue.Full):
            self._queue.put_nowait(item)

    async def do(self, job: Job) -> object:
        """Runs a job after all that was added before it. Gives None if the disk is too slow."""
        done: Future[object] = Future()
        with contextlib.suppress(queue.Full, TimeoutError):
            self._queue.put_nowait((job, done))
            return await asyncio.wait_for(asyncio.wrap_future(done), _ANSWER_WITHIN_S)
        return None

    def close(self) -> None:
        with contextlib.suppress(queue.Full):
            self._queue.put(None, timeout=_ANSWER_WITHIN_S)
            self._thread.join(_ANSWER_WITHIN_S)

    def _work(self) -> None:
        writer, tried_at = self.writer, 0.0
        writer.flush()
        while True:
            batch = [self._queue.get()]
            while len(batch) < _IN_ONE_BATCH and not self._queue.empty():
                batch.append(self._queue.get())
            for item in batch:
                if item is None:
                    writer.close()
                    return
                if isinstance(item, Entry | Scanned):
                    writer.add(item)
                elif item[1].set_running_or_notify_cancel():
                    item[1].set_result(item[0](writer))
            if not writer.trouble or time.monotonic() - tried_at >= _RETRY_EVERY_S:
                tried_at = time.monotonic()
                writer.flush()
