"""A simulated scanner on a free loopback port, or on a pseudo-terminal if it is a serial one.

The address in the site file only says which of the two. It is never bound or connected to.
"""

import asyncio
import contextlib
import os
import random
import socket
import tty
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from kszp_sim.devices.scanners.cola import ColaSession
from kszp_sim.devices.scanners.device import ScannerDevice
from kszp_sim.devices.scanners.scip import ScipSession

_MOST_UNSENT, _MOST_CLIENTS = 1 << 16, 16
_CUT_BYTES = 40


def session_of(device: ScannerDevice) -> ColaSession | ScipSession:
    if device.plan.protocol == "hokuyo-scip":
        return ScipSession(device)
    return ColaSession(device, binary=device.plan.protocol == "sick-cola-b")


def corrupted(telegram: bytes, chance: random.Random, *, has_sum: bool) -> bytes:
    """With a piece cut out or a bit changed. CoLa A has no sum, and leaves bits to TCP's."""
    at = chance.randrange(len(telegram) // 3, 2 * len(telegram) // 3)
    if has_sum and chance.random() < 0.5:
        return telegram[:at] + bytes([telegram[at] ^ 1]) + telegram[at + 1 :]
    return telegram[:at] + telegram[at + _CUT_BYTES :]


@dataclass
class _Client:
    session: ColaSession | ScipSession
    connection: socket.socket | None  # None on the pseudo-terminal
    unsent: bytes = b""


class ScannerServer:
    """Make and close it in a running event loop. `now` brings the world up to date, and gives its
    time. It is first called when a client speaks. `port` is the name for a pseudo-terminal.
    """

    def __init__(self, device: ScannerDevice, now: Callable[[], float], port: Path) -> None:
        self.device, self._now, self._loop = device, now, asyncio.get_running_loop()
        self._chance = random.Random(f"scanner {device.number}")
        self._clients: dict[int, _Client] = {}
        self._timer: asyncio.TimerHandle | None = None
        self._ends = contextlib.ExitStack()
        self.address = self._open_serial(port) if "/" in device.plan.address else self._listen()

    def close(self) -> None:
        if self._timer:
            self._timer.cancel()
        for number in list(self._clients):
            self._drop(number)
        self._ends.close()

    def _listen(self) -> str:
        listener = self._ends.enter_context(socket.create_server(("127.0.0.1", 0)))
        listener.setblocking(False)
        self._loop.add_reader(listener, self._accept, listener)
        self._ends.callback(self._loop.remove_reader, listener)
        return "{}:{}".format(*listener.getsockname())

    def _open_serial(self, port: Path) -> str:
        device_end, port_end = os.openpty()
        for end in (device_end, port_end):
            self._ends.callback(os.close, end)
        tty.setraw(port_end)
        os.set_blocking(device_end, False)
        port.symlink_to(os.ttyname(port_end))
        self._ends.callback(port.unlink, missing_ok=True)
        self._add(device_end, None)
        return str(port)

    def _accept(self, listener: socket.socket) -> None:
        with contextlib.suppress(OSError):
            connection, _ = listener.accept()
            if len(self._clients) >= _MOST_CLIENTS:
                return connection.close()
            connection.setblocking(False)
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._add(connection.fileno(), connection)
        return None

    def _add(self, number: int, connection: socket.socket | None) -> None:
        self._clients[number] = _Client(session_of(self.device), connection)
        self._loop.add_reader(number, self._hear, number)

    def _drop(self, number: int) -> None:
        self._loop.remove_reader(number)
        if connection := self._clients.pop(number).connection:
            connection.close()

    def _hear(self, number: int) -> None:
        try:
            data = os.read(number, 4096)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        if not data:
            self._drop(number)
            return
        t = self._now()
        if not self._timer:
            self._turn(self._loop.time())
        if number in self._clients and not self.device.is_cut_off:
            self._send(number, self._clients[number].session.hear(t, data))

    def _turn(self, due: float) -> None:
        """One turn of the mirror. A pulled cable closes no connection; a power cut ends all."""
        device, t = self.device, self._now()
        due = max(due + 1 / device.plan.rate_hz, self._loop.time())
        self._timer = self._loop.call_at(due, self._turn, due)
        measured, corrupt = device.measure(t), device.fault("corrupt")
        for number, client in list(self._clients.items()):
            if measured and (telegram := client.session.stream(t, measured)):
                if corrupt and self._chance.random() < corrupt.share:
                    has_sum = device.plan.protocol != "sick-cola-a"
                    telegram = corrupted(telegram, self._chance, has_sum=has_sum)
                self._send(number, telegram)
            elif device.fault("power_cut"):
                client.session = session_of(device)
                if client.connection:
                    self._drop(number)

    def _send(self, number: int, data: bytes) -> None:
        """A client that does not read loses whole telegrams."""
        client = self._clients[number]
        if len(client.unsent) < _MOST_UNSENT:
            client.unsent += data
        try:
            if client.connection:
                sent = client.connection.send(client.unsent, socket.MSG_NOSIGNAL)
            else:
                sent = os.write(number, client.unsent)
        except BlockingIOError:
            return
        except OSError:
            self._drop(number)
        else:
            client.unsent = client.unsent[sent:]
