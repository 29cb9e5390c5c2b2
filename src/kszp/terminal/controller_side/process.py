"""Starts the web process, starts it again if it dies, and talks to it without ever waiting."""

import asyncio
import contextlib
import json
import socket
import subprocess
import sys
from collections.abc import Callable
from typing import Any

from kszp.files.os_errors import os_cause
from kszp.messages.text import Text, tr
from kszp.terminal.protocol import shared_clock

SILENT_FOR_S = 30.0  # it reports every second, so one that is silent for so long is stuck
RESTART_AFTER_S, RESTART_AT_MOST_AFTER_S, STEADY_AFTER_S = 0.2, 10.0, 3.0
_LOOK_EVERY_S = 0.1
_MOST_IN_ONE_READ = 1 << 16
_LONGEST_LINE = 1 << 20  # room for the largest background


class TerminalProcess:
    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._socket: socket.socket | None = None
        self._unsent, self._unread = memoryview(b""), b""
        self._heard_at = 0.0

    async def keep_running(
        self, greeting: Callable[[], bytes], died: Callable[[Text], None]
    ) -> None:
        """Runs until cancelled. `greeting` gives the first bytes to send to each new process."""
        wait_s = RESTART_AFTER_S
        while True:
            began = shared_clock()
            try:
                ours = await asyncio.to_thread(self._start)
                self._socket, self._heard_at = ours, shared_clock()
                self._unsent, self._unread = memoryview(greeting()), b""
                cause = await self._until_dead()
            except OSError as error:
                cause = tr("it can't start: {}").format(os_cause(error))
            self._hang_up()
            died(cause)
            was_killed = self._process and (self._process.returncode or 0) < 0
            is_steady = was_killed or shared_clock() - began > STEADY_AFTER_S
            wait_s = RESTART_AFTER_S if is_steady else 2 * wait_s
            wait_s = min(wait_s, RESTART_AT_MOST_AFTER_S)
            await asyncio.sleep(wait_s)

    def send(self, more: Callable[[], bytes]) -> bool:
        """Sends what the socket takes at once. `more` is called only when nothing is left over."""
        if not self._socket:
            return False
        self._unsent = self._unsent or memoryview(more())
        if not self._unsent:
            return False
        try:
            self._unsent = self._unsent[self._socket.send(self._unsent) :]
        except OSError:
            return False
        return True

    def receive(self) -> list[Any]:
        data, found = b"", []
        with contextlib.suppress(OSError):
            data = self._socket.recv(_MOST_IN_ONE_READ) if self._socket else b""
        if data:
            self._heard_at = shared_clock()
            *lines, self._unread = (self._unread[-_LONGEST_LINE:] + data).split(b"\n")
            for line in lines:
                with contextlib.suppress(ValueError, RecursionError):
                    found.append(json.loads(line))
        return found

    def close(self, more: Callable[[], bytes], within_s: float) -> None:
        """Closes the socket, at which the process stores what it has and exits."""
        until = shared_clock() + within_s
        if self._socket and self._process and within_s:
            self._socket.settimeout(within_s)
            while shared_clock() < until and self.send(more):
                pass
            with contextlib.suppress(OSError, subprocess.TimeoutExpired):
                self._socket.shutdown(socket.SHUT_WR)
                self._process.wait(max(until - shared_clock(), 0))
        self._hang_up()
        if self._process:
            self._process.kill()
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(1)

    def _start(self) -> socket.socket:
        self._process = None
        ours, theirs = socket.socketpair()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "kszp.terminal"],
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                start_new_session=True,  # Ctrl-C is for the controller, which then ends it in order
            )
        ours.setblocking(False)
        return ours

    async def _until_dead(self) -> Text:
        assert self._process
        # Counting looks, and not seconds, spares the process when it is the controller that froze.
        looks = 0
        while self._process.poll() is None:
            await asyncio.sleep(_LOOK_EVERY_S)
            looks = looks + 1 if shared_clock() - self._heard_at > 2 else 0
            if looks * _LOOK_EVERY_S > SILENT_FOR_S:
                self._process.kill()
        return tr("exit status {}").format(self._process.returncode)

    def _hang_up(self) -> None:
        if self._socket:
            self._socket.close()
        self._socket = None
