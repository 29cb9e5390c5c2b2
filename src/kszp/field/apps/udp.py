"""Sends and receives the APPS link's telegrams on a UDP socket."""

import asyncio
import contextlib
import errno
import socket
from collections.abc import Callable

from kszp.core.state import Relays
from kszp.field.apps.link import AppsLink
from kszp.field.apps.telegram import SIZE
from kszp.field.health import Clock
from kszp.files.addresses import Address, format_address
from kszp.files.errors import InputError
from kszp.files.os_errors import os_cause
from kszp.messages.text import tr
from kszp.site.model import Apps

# Junk is read in batches with a rest between them, so that it can't take the lines' time.
_BATCH, _REST_S = 100, 0.002
_BUFFER_BYTES = 1 << 20
_CAUSES = {
    errno.EADDRINUSE: tr("the port is in use by another program"),
    errno.EADDRNOTAVAIL: tr("this computer has no such address"),
}


def bound_socket(address: Address) -> socket.socket:
    """A UDP socket on this address, which never blocks. Raises InputError."""
    family = socket.AF_INET6 if ":" in address[0] else socket.AF_INET
    with contextlib.ExitStack() as stack:
        try:
            bound = stack.enter_context(
                socket.socket(family, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
            )
            bound.bind(address)
        except OSError as error:
            cause = _CAUSES.get(error.errno or 0) or os_cause(error)
            said = tr("can't listen on {}: {}")
            raise InputError(said.format(format_address(address), cause)) from None
        stack.pop_all()
    return bound


class AppsSocket:
    """`wanted` gives the relays of a verdict that is still fresh, or else all released."""

    def __init__(
        self, apps: Apps, link: AppsLink, clock: Clock, wanted: Callable[[], Relays]
    ) -> None:
        self._link, self._clock, self._wanted = link, clock, wanted
        self._peers = dict(apps.peers)
        self._socket = bound_socket(apps.listen)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER_BYTES)

    def send(self, relays: Relays | None = None) -> None:
        """Sends whatever is due. A telegram that can't be sent counts as lost on the way."""
        for addressee, data in self._link.due(self._clock(), relays or self._wanted()):
            with contextlib.suppress(OSError):
                self._socket.sendto(data, self._peers[addressee])

    async def keep_sending(self) -> None:
        while True:
            self.send()
            await asyncio.sleep(self._link.next_at - self._clock())

    async def keep_hearing(self) -> None:
        loop = asyncio.get_running_loop()
        while True:
            with contextlib.suppress(OSError):  # the batch ends with "would block"
                first = await loop.sock_recv(self._socket, SIZE + 1)
                self._link.receive(self._clock(), first)
                for _ in range(_BATCH):
                    data = self._socket.recv(SIZE + 1)
                    self._link.receive(self._clock(), data)
            await asyncio.sleep(_REST_S)

    def close(self) -> None:
        """APPS is told at once that nothing is at rest, and need not wait for the silence."""
        self.send(Relays())
        self._socket.close()
