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

from kszp.field.loop import readable, wake
from kszp.files.errors import InputError
from kszp.files.os_errors import os_cause
from kszp.messages.text import tr
from kszp.site.model import Lines

REOPEN_EVERY_S = 0.5
DEAF_AFTER_S = 3.0  # with no good reply. No module is left to its watchdog for so long
_DRAIN_WITHIN_S = 0.2
_GET_RS485, _RS485_ON, _RTS_WHILE_SENDING = 0x542E, 1, 2  # from Linux's serial.h and ioctls.h
# A stalled TCP connection is dropped this soon, so that it can't deliver an old verdict later.
UNACKNOWLEDGED_MS = 400
_POLL_EVERY_S = 0.002  # for ports that have no file descriptor to wait on
_MOST_IN_ONE_READ = 4096
_ERRORS = (OSError, ValueError, termios.error)  # pyserial's own errors are OSErrors
_CANT_OPEN = tr("can't open {}: {}")
_NO_DIRECTION = tr(
    'the driver of {} has no RS-485 mode for direction = "{}". A USB adapter changes direction by '
    'itself and needs "auto"; an on-board port may need RS-485 enabled in its device tree or BIOS'
)

PortTrouble = Literal["deaf", "changed"]


class PortError(InputError):
    """A port could not be opened. Its `text` gives the cause."""


class PortInUseError(PortError):
    def __init__(self, name: str) -> None:
        super().__init__(tr("{} is in use by another program").format(name))


class Port:
    """Reads and writes never raise. After an error they do nothing, until the port is reopened."""

    def __init__(self, name: str, settings: Lines) -> None:
        self.name, self.settings = name, settings
        self._serial: serial.SerialBase | None = None
        self._lost: serial.SerialBase | None = None
        self._descriptor: int | None = None
        self._claim: socket.socket | None = None
        self._readable = False
        self._as_opened: object = None
        self._silent_checks = 0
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
        self._as_opened, self._silent_checks = self._line_settings(), 0

    async def close(self) -> None:
        self._mark_lost()
        await self._close_lost()
        if self._claim:
            self._claim.close()
            self._claim = None

    def prove_alive(self) -> None:
        """Notes that a frame got through. A port can be open and still carry nothing."""
        self._silent_checks = 0

    async def keep_open(self, tell: Callable[[PortTrouble], None] = lambda _: None) -> None:
        """Reopens the port whenever it is lost, deaf or changed. Runs until it is cancelled."""
        while True:
            await asyncio.sleep(REOPEN_EVERY_S)
            if trouble := self.is_open and self._find_trouble():
                tell(trouble)
                self._mark_lost()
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
        except _ERRORS:  # a full buffer too: the old frames in it must never be sent
            self._mark_lost()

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
        self._mark_lost()
        return b""

    async def wait(self, until: float) -> None:
        """Waits until there may be something to read, or until this time of the event loop."""
        loop, descriptor = asyncio.get_running_loop(), self._descriptor
        if descriptor is None:
            await asyncio.sleep(min(until - loop.time(), _POLL_EVERY_S))
            return
        self._woken = loop.create_future()
        self._readable = await readable(descriptor, until, self._woken)

    def _find_trouble(self) -> PortTrouble | None:
        """It counts checks and not seconds, so that a stalled process does not blame the port."""
        self._silent_checks += 1
        if self._line_settings() != self._as_opened:  # some devices may still answer
            return "changed"
        return "deaf" if self._silent_checks * REOPEN_EVERY_S > DEAF_AFTER_S else None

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
            if error.args[:1] == (errno.EAGAIN,):
                raise PortInUseError(self.name) from None
            raise PortError(_CANT_OPEN.format(self.name, os_cause(_system_error(error)))) from None
        if settings.direction != "auto" and not _set_rts_direction(port, settings):
            _close(port)
            raise PortError(_NO_DIRECTION.format(self.name, settings.direction))
        with contextlib.suppress(*_ERRORS):
            if connection := getattr(port, "_socket", None):
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                connection.setsockopt(
                    socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, UNACKNOWLEDGED_MS
                )
            elif isinstance(port, serial.Serial):
                port.set_low_latency_mode(True)  # on an FTDI adapter, 1 ms instead of 16
        return port

    def _mark_lost(self) -> None:
        if self._descriptor is not None and self._woken:  # the loop can't wait on a closed port
            self._woken.get_loop().remove_reader(self._descriptor)
            wake(self._woken, False)
        self._lost = self._serial or self._lost
        self._serial = self._descriptor = None

    async def _close_lost(self) -> None:
        port, self._lost = self._lost, None
        if port:
            await asyncio.to_thread(_close, port)  # closing a socket URL takes 0.3 s


def _system_error(error: Exception) -> Exception:
    """The system's own error, which pyserial wraps in an English sentence of its own."""
    for each in (error, error.__context__):
        if each and each.args and isinstance(number := each.args[0], int):
            return OSError(number, os.strerror(number))
    return error


def _set_rts_direction(port: serial.SerialBase, settings: Lines) -> bool:
    """Has the kernel move RTS, since no program is quick enough. False if the port can't."""
    while_sending, mode = settings.direction == "rts", array.array("i", [0] * 8)
    try:
        port.rs485_mode = serial.rs485.RS485Settings(
            while_sending, not while_sending, settings.echo
        )
        fcntl.ioctl(port.fileno(), _GET_RS485, mode)  # the kernel silently drops unsupported flags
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
        raise PortInUseError(url) from None
    return claim
