"""Telling systemd how the controller is doing, by the protocol of sd_notify(3)."""

import contextlib
import os
import socket
import sys

from kszp.core.state import State
from kszp.core.timers import LONG_AGO
from kszp.display.phrases import text_of

_BEAT_EVERY_S = 0.25


class Notifier:
    """Does nothing outside a service. It never blocks: a message that can't go is sent later."""

    def __init__(self) -> None:
        name = os.environ.get("NOTIFY_SOCKET", "")
        self._address = "\0" + name[1:] if name.startswith("@") else name
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
        self._beat_at = LONG_AGO
        self._ready = False

    def scan_completed(self, state: State) -> None:
        """Only a finished scan feeds systemd's watchdog, so a loop that hangs is restarted."""
        if self._address and state.t - self._beat_at >= _BEAT_EVERY_S:
            self._beat_at = state.t
            status = " ".join([str(text_of(state.mode)), *state.faults[:8]])
            ready = "" if self._ready else "READY=1\n"
            self._ready |= self._send(f"{ready}WATCHDOG=1\nSTATUS={status}")

    def close(self) -> None:
        if self._ready:
            self._send("STOPPING=1")
        self._socket.close()

    def _send(self, message: str) -> bool:
        with contextlib.suppress(OSError):
            return bool(self._socket.sendto(message.encode(), self._address))
        return False


def output_is_journal() -> bool:
    """The variable is inherited, so it counts only if it names this process's own output."""
    with contextlib.suppress(OSError, ValueError):
        stream = os.fstat(sys.stdout.fileno())
        return os.environ.get("JOURNAL_STREAM") == f"{stream.st_dev}:{stream.st_ino}"
    return False
