"""Telling how far a long command has come."""

import sys
import time

from kszp.messages.text import Text, tr
from kszp.service.standard_streams import StandardStreams

QUIET_AT_FIRST_S, ON_TERMINAL_EVERY_S, PIPED_EVERY_S = 2.0, 0.25, 10.0
_AT = tr("at {:,.0f} s", context="progress")
_SHARE = tr("{}, {:.0%} done")


class Progress:
    """It writes to standard error: over its own last line on a terminal, or else now and then."""

    def __init__(self, streams: StandardStreams) -> None:
        self._streams, self._on_terminal = streams, bool(sys.stderr and sys.stderr.isatty())
        self._due_at = time.monotonic() + QUIET_AT_FIRST_S
        self._drawn = False

    def is_due(self) -> bool:
        return time.monotonic() >= self._due_at

    def say_time(self, t: float, share_done: float | None) -> None:
        self.say(_AT.format(float(t)), share_done)

    def say(self, text: Text, share_done: float | None = None) -> None:
        if share_done is not None:
            text = _SHARE.format(text, min(share_done, 1.0))
        if self._on_terminal:
            self._streams.err(f"\r{text}\x1b[K")
        else:
            self._streams.remark(text)
        self._drawn = self._on_terminal
        every_s = ON_TERMINAL_EVERY_S if self._on_terminal else PIPED_EVERY_S
        self._due_at = time.monotonic() + every_s

    def wipe(self) -> None:
        if self._drawn:
            self._drawn = False
            self._streams.err("\r\x1b[K")
