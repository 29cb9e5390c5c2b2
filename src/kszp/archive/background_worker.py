"""Slow work on a thread of its own, so that a stuck disk or pipe never holds up a scan."""

import queue
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

Item = TypeVar("Item")
CLOSE_WITHIN_S = 3.0


class BackgroundWorker(Generic[Item]):
    """Hands items to `work` in order. `work` deals with its own errors."""

    def __init__(self, work: Callable[[Item], None], most_waiting: int) -> None:
        self._work, self._most_waiting = work, most_waiting
        self._queue: queue.SimpleQueue[tuple[Item, int] | None] = queue.SimpleQueue()
        self._waiting, self._lock = 0, threading.Lock()
        self._thread = threading.Thread(target=self._drain, daemon=True)
        self._thread.start()

    def offer(self, item: Item, size: int = 1) -> bool:
        """False if too much is waiting already. `size` is in the unit of `most_waiting`."""
        with self._lock:
            if self._waiting >= self._most_waiting:
                return False
            self._waiting += size
        self._queue.put((item, size))
        return True

    def close(self) -> bool:
        """False if the work that was left did not finish in time."""
        self._queue.put(None)
        self._thread.join(CLOSE_WITHIN_S)
        return not self._thread.is_alive()

    def _drain(self) -> None:
        while entry := self._queue.get():
            with self._lock:
                self._waiting -= entry[1]
            self._work(entry[0])
