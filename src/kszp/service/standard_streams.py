"""Standard output and standard error: written at once, or from threads while relays are driven."""

import os
import sys
from collections.abc import Callable
from typing import TextIO

from kszp.archive.background_worker import BackgroundWorker
from kszp.messages.text import Text, printable, tr

WARNING = tr("warning: {}")
_LINES_LOST = tr("standard output was blocked, and {} lines were lost")
_MOST_WAITING = 10_000


class StandardStreams:
    def out(self, text: str) -> None:
        sys.stdout.write(text)
        sys.stdout.flush()

    def err(self, text: str) -> None:
        sys.stderr.write(text)
        sys.stderr.flush()

    def remark(self, message: Text | str) -> None:
        """One line on standard error, after the program's name."""
        self.err(f"kszp: {printable(str(message))}\n")

    def warn(self, message: Text | str) -> None:
        self.remark(WARNING.format(message))

    def close(self) -> None:
        """Writes whatever is still waiting."""


class NonBlockingStreams(StandardStreams):
    """A reader that stops reading loses lines, and is told how many. It never stops a scan."""

    def __init__(self) -> None:
        self.on_reader_gone: Callable[[], object] = lambda: None
        self._out = BackgroundWorker[str](lambda text: self._write(sys.stdout, text), _MOST_WAITING)
        self._err = BackgroundWorker[str](lambda text: self._write(sys.stderr, text), _MOST_WAITING)
        self._lost = 0

    def out(self, text: str) -> None:
        if not self._out.offer(text):
            self._lost += 1
        elif self._lost:
            self.warn(_LINES_LOST.format(self._lost))
            self._lost = 0

    def err(self, text: str) -> None:
        self._err.offer(text)

    def close(self) -> None:
        self._out.close()
        self._err.close()

    def _write(self, stream: TextIO, text: str) -> None:
        # This avoids Python's buffer. A thread that blocked with its lock would hang the exit.
        data = text.encode(stream.encoding, "replace")
        try:
            while data:
                data = data[os.write(stream.fileno(), data) :]
        except OSError:
            self.on_reader_gone()
