"""The simulated APPS on real UDP sockets."""

import asyncio
import contextlib
import socket
from collections.abc import Callable, Mapping

from kszp.files.addresses import Address
from kszp_sim.devices.apps.network import Network

_LOOK_EVERY_S = 0.01  # for flags that have changed
_ADDRESSEE = 34  # the byte that says so


class AppsSockets:
    """Channels may share a socket. It is silent until `start`, or until it is spoken to."""

    def __init__(
        self,
        network: Network,
        sockets: Mapping[int, socket.socket],
        controller: Address,
        clock: Callable[[], float],
    ) -> None:
        self._network, self._sockets, self._controller, self._clock = (
            network,
            sockets,
            controller,
            clock,
        )
        self._loop = asyncio.get_running_loop()
        self._timer: asyncio.TimerHandle | None = None
        self.tap: Callable[[float, bytes], None] | None = None
        for each in set(sockets.values()):
            self._loop.add_reader(each, self._hear, each)

    def start(self) -> None:
        if not self._timer:
            self._timer = self._loop.call_later(0, self._advance)

    def close(self) -> None:
        if self._timer:
            self._timer.cancel()
        for each in set(self._sockets.values()):
            if each.fileno() >= 0:
                self._loop.remove_reader(each)
                each.close()

    def _hear(self, source: socket.socket) -> None:
        with contextlib.suppress(OSError):
            data, t = source.recv(256), self._clock()
            if self.tap:
                self.tap(t, data)
            if len(data) > _ADDRESSEE and self._sockets.get(data[_ADDRESSEE]) is source:
                self._network.from_controller(t, data[_ADDRESSEE], data)
                self._advance()

    def _advance(self) -> None:
        t = self._clock()
        for sender, data in self._network.advance(t):
            with contextlib.suppress(OSError):
                self._sockets[sender].sendto(data, self._controller)
        if self._timer:
            self._timer.cancel()
        wait_s = min(self._network.next_at - t, _LOOK_EVERY_S)
        self._timer = self._loop.call_later(wait_s, self._advance)
