"""One connection to a scanner, over TCP or a serial port. Nothing here blocks."""

import asyncio
import contextlib
import socket
from collections.abc import AsyncIterator
from typing import Protocol

from kszp.field.loop import readable
from kszp.field.port import Port, PortError
from kszp.field.scanners.problems import Problem
from kszp.files.addresses import numeric_address
from kszp.files.os_errors import os_cause
from kszp.site.config.scanners import is_serial
from kszp.site.model import Lines, Scanner

CONNECT_WITHIN_S = 1.2  # the kernel's second try comes after 1 s
_MOST_IN_ONE_READ = 1 << 14  # so that a flood can't hold up the rest of the loop


class NoConnectionError(Exception):
    def __init__(self, problem: Problem) -> None:
        self.problem = problem


class Transport(Protocol):
    @property
    def is_open(self) -> bool: ...

    def read(self) -> bytes: ...

    def write(self, frame: bytes) -> None: ...

    async def wait(self, until: float) -> None:
        """Waits until there may be something to read, or until this time of the event loop."""


class _Tcp:
    def __init__(self, connection: socket.socket) -> None:
        self._socket, self.is_open = connection, True

    def read(self) -> bytes:
        try:
            data = self._socket.recv(_MOST_IN_ONE_READ)
        except BlockingIOError:
            return b""
        except OSError:
            data = b""
        self.is_open &= bool(data)
        return data

    def write(self, frame: bytes) -> None:
        try:
            self.is_open &= self._socket.send(frame) == len(frame)
        except OSError:
            self.is_open = False

    async def wait(self, until: float) -> None:
        await readable(self._socket.fileno(), until)


def connected(scanner: Scanner) -> contextlib.AbstractAsyncContextManager[Transport]:
    """Opens a connection for an `async with` block. Raises NoConnectionError."""
    return _serial(scanner) if is_serial(scanner.address) else _tcp(scanner.address)


@contextlib.asynccontextmanager
async def _serial(scanner: Scanner) -> AsyncIterator[Transport]:
    port = Port(scanner.address, Lines(baud=scanner.baud, stop_bits=1))
    try:
        await port.open()
        yield port
    except PortError as error:
        raise NoConnectionError(Problem("no port", error.text)) from None
    finally:
        await port.close()


@contextlib.asynccontextmanager
async def _tcp(text: str) -> AsyncIterator[Transport]:
    with contextlib.ExitStack() as stack:
        try:
            address = numeric_address(text)
            family = socket.AF_INET6 if ":" in address[0] else socket.AF_INET
            connection = stack.enter_context(socket.socket(family))
            connection.setblocking(False)
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            async with asyncio.timeout(CONNECT_WITHIN_S):
                await asyncio.get_running_loop().sock_connect(connection, address)
            # On loopback, a port with no listener is now and then connected to itself.
            if connection.getsockname() == connection.getpeername():
                raise ConnectionRefusedError
        except ConnectionRefusedError:
            raise NoConnectionError(Problem("no listener")) from None
        except (OSError, ValueError) as error:
            raise NoConnectionError(Problem("unreachable", os_cause(error))) from None
        yield _Tcp(connection)
