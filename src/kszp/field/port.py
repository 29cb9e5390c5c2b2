"""A serial port or a pyserial URL: held by one program, never blocking, and reopened if faulty."""

import array
import asyncio
import contextlib
import errno
import fcntl
import hashlib
import io
import os
import socket
import termios
import time
from collections.abc import Callable
from typing import Literal

import serial
import serial.rs485

from kszp.files.errors import worded
from kszp.messages.text import tr
from kszp.site.model import Lines

REOPEN_EVERY_S = 0.5
DEAF_AFTER_S = 3.0  # with no good reply. It is longer than a module is ever left to its watchdog
_DRAIN_WITHIN_S = 0.2
_GET_RS485, _RS485_ON, _RTS_WHILE_SENDING = 0x542E, 1, 2  # from Linux's serial.h and ioctls.h
# A converter's connection is dropped before a frame that is stuck in it can be an old verdict.
UNACKNOWLEDGED_MS = 400
_POLL_EVERY_S = 0.002  # for ports that have no file descriptor to wait on
_MOST_IN_ONE_READ = 4096
_ERRORS = (OSError, ValueError, termios.error)  # pyserial's own errors are OSErrors
_NO_DIRECTION = tr(
    'the driver of {} has no RS-485 mode for direction = "{}". A USB adapter turns round by itself '
    'and needs "auto"; an on-board port may need RS-485 enabled in its device tree or BIOS'
)


Ailment = Literal["deaf", "changed"]


class PortError(Exception):
    """A port could not be opened. The message gives the cause."""


class Port:
    """While it is lost, writes go nowhere and nothing is read."""

    def __init__(self, name: str, settings: Lines) -> None:
        self.name, self.settings = name, settings
        self._serial: serial.SerialBase | None = None
        self._lost: serial.SerialBase | None = None
        self._descriptor: int | None = None
        self._claim: socket.socket | None = None
        self._readable = False
        self._as_opened: object = None
        self._quiet_looks = 0
        self._woken: asyncio.Future[bool] | None = None

    @property
    def is_open(self) -> bool:
        return self._serial is not None

    async def open(self) -> None:
        if "://" in self.name and not self._claim:
            self._claim = _claim(self.name)
        port = self._serial = await asyncio.to_thread(self._open)
        with contextlib.suppress(io.UnsupportedOperation):
            self._descriptor = port.fileno()
        self._as_opened, self._quiet_looks = self._line_settings(), 0

    async def close(self) -> None:
        self._lose()
        await self._close_lost()
        if self._claim:
            self._claim.close()
            self._claim = None

    def prove_alive(self) -> None:
        """Something has shown that it carries frames. That it is open shows nothing."""
        self._quiet_looks = 0

    async def keep_open(self, tell: Callable[[Ailment], None] = lambda _: None) -> None:
        """Runs until cancelled."""
        while True:
            await asyncio.sleep(REOPEN_EVERY_S)
            if ailment := self.is_open and self._ailment():
                tell(ailment)
                self._lose()
            if not self.is_open:
                await self._close_lost()  # or the kernel would give the adapter another name
                with contextlib.suppress(PortError):
                    await self.open()

    def write(self, frame: bytes) -> None:
        if not self._serial:
            return
        try:
            if self._descriptor is None:
                self._serial.write(frame)
            elif os.write(self._descriptor, frame) < len(frame):
                raise BlockingIOError
        except _ERRORS:  # also when it takes no more: what waits in it must never be sent
            self._lose()

    def read(self) -> bytes:
        if not self._serial:
            return b""
        was_readable, self._readable = self._readable, False
        try:
            if self._descriptor is None:
                # With no timeout, pyserial's RFC 2217 port gives one byte for each read.
                waiting = min(self._serial.in_waiting, _MOST_IN_ONE_READ)  # type: ignore[attr-defined]
                return b"".join(self._serial.read(1) for _ in range(waiting))
            data = os.read(self._descriptor, _MOST_IN_ONE_READ)
            if data or not was_readable:
                return data
        except BlockingIOError:
            return b""
        except _ERRORS:
            pass
        self._lose()
        return b""

    async def wait(self, until: float) -> None:
        """Until there may be something to read, or this time of the event loop."""
        loop, descriptor = asyncio.get_running_loop(), self._descriptor
        if descriptor is None:
            await asyncio.sleep(min(until - loop.time(), _POLL_EVERY_S))
            return
        self._woken = loop.create_future()
        self._readable = await readable(descriptor, until, self._woken)

    def _ailment(self) -> Ailment | None:
        """It counts looks, not seconds: if this process is held up, the port is not at fault."""
        self._quiet_looks += 1
        if self._line_settings() != self._as_opened:  # it may spoil only some devices' frames
            return "changed"
        return "deaf" if self._quiet_looks * REOPEN_EVERY_S > DEAF_AFTER_S else None

    def _line_settings(self) -> object:
        """The baud rate, the parity and the rest, as the kernel has them. A socket has none."""
        with contextlib.suppress(*_ERRORS):
            return self._descriptor is not None and termios.tcgetattr(self._descriptor)
        return None

    def _open(self) -> serial.SerialBase:
        settings = self.settings
        try:
            port = serial.serial_for_url(
                self.name,
                baudrate=settings.baud,
                parity=settings.parity,
                stopbits=settings.stop_bits,
                timeout=0,
                exclusive=True,
            )
        except Exception as error:  # at a misspelt URL, pyserial may raise anything
            number = error.args[0] if error.args else None
            if number == errno.EAGAIN:
                raise PortError(f"{self.name} is in use by another program") from None
            cause = os.strerror(number) if isinstance(number, int) else error
            raise PortError(f"can't open {self.name}: {cause}") from None
        if settings.direction != "auto" and not _turns_round_by_rts(port, settings):
            _close(port)
            raise PortError(worded(_NO_DIRECTION.format(self.name, settings.direction)))
        with contextlib.suppress(*_ERRORS):
            if connection := getattr(port, "_socket", None):
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                connection.setsockopt(
                    socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, UNACKNOWLEDGED_MS
                )
            elif isinstance(port, serial.Serial):
                port.set_low_latency_mode(True)  # on an FTDI adapter, 1 ms instead of 16
        return port

    def _lose(self) -> None:
        if self._descriptor is not None and self._woken:  # the loop can't wait on a closed port
            self._woken.get_loop().remove_reader(self._descriptor)
            _wake(self._woken, False)
        self._lost = self._serial or self._lost
        self._serial = self._descriptor = None

    async def _close_lost(self) -> None:
        port, self._lost = self._lost, None
        if port:
            await asyncio.to_thread(_close, port)  # closing a socket URL takes 0.3 s


async def readable(
    descriptor: int, until: float, woken: "asyncio.Future[bool] | None" = None
) -> bool:
    """False once this time of the event loop has come. `woken` can end the wait sooner."""
    loop = asyncio.get_running_loop()
    woken = woken or loop.create_future()
    timer = loop.call_at(until, _wake, woken, False)
    loop.add_reader(descriptor, _wake, woken, True)
    try:
        return await woken
    finally:
        timer.cancel()
        loop.remove_reader(descriptor)


def _wake(woken: "asyncio.Future[bool]", is_readable: bool) -> None:
    if not woken.done():
        woken.set_result(is_readable)


def _turns_round_by_rts(port: serial.SerialBase, settings: Lines) -> bool:
    """The kernel must do it, since no program is quick enough. False if it can't."""
    while_sending, mode = settings.direction == "rts", array.array("i", [0] * 8)
    try:
        port.rs485_mode = serial.rs485.RS485Settings(
            while_sending, not while_sending, settings.echo
        )
        fcntl.ioctl(port.fileno(), _GET_RS485, mode)  # it silently drops what the port can't do
    except _ERRORS:
        return False
    return bool(mode[0] & _RS485_ON) and bool(mode[0] & _RTS_WHILE_SENDING) == while_sending


def _close(port: serial.SerialBase) -> None:
    """The kernel would wait 30 s for a stalled adapter to send what is left."""
    until = time.monotonic() + _DRAIN_WITHIN_S
    with contextlib.suppress(*_ERRORS):
        while isinstance(port, serial.Serial) and port.out_waiting:
            if time.monotonic() >= until:
                port.reset_output_buffer()
                break
            time.sleep(_POLL_EVERY_S)
    with contextlib.suppress(*_ERRORS):
        port.close()


def _claim(url: str) -> socket.socket:
    """A URL has no file to lock, so hold a name that the kernel frees when this process ends."""
    claim = socket.socket(socket.AF_UNIX, socket.SOCK_STREAM)
    try:
        claim.bind("\0kszp-" + hashlib.sha256(url.encode()).hexdigest())
    except OSError:
        claim.close()
        raise PortError(f"{url} is in use by another program") from None
    return claim
