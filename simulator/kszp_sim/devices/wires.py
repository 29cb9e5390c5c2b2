"""The RS-485 lines, as pseudo-terminals with the simulated devices at their far ends.

A pseudo-terminal ignores the baud rate, so each frame is held back for the time a wire would take.
"""

import asyncio
import contextlib
import os
import socket
import tempfile
import tty
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from pymodbus.exceptions import ModbusException
from pymodbus.framer import FramerRTU
from pymodbus.pdu import DecodePDU, ModbusPDU

from kszp.site.model import LINE_KEYS, Apps, Lines
from kszp_sim.devices.apps.network import Network
from kszp_sim.devices.apps.sockets import AppsSockets
from kszp_sim.devices.cabinet import Devices
from kszp_sim.devices.line_faults import FaultyLine
from kszp_sim.devices.scanners.servers import ScannerServer
from kszp_sim.script.model import DeviceFault

_LONGEST_FRAME = 256
_ABANDON_AFTER_S = 0.05  # a device drops half a frame once the line has been silent
_NOISE_EVERY_S, _LOOK_EVERY_S = 0.001, 0.02

Clock = Callable[[], float]
Tap = Callable[[int, float, ModbusPDU], None]
"""Is told the line, the time and the request, once a device has had it."""


class Wire:
    """`port` is a link to the pseudo-terminal, so that it can go and come back under one name."""

    def __init__(self, cable: FaultyLine, settings: Lines, port: Path, clock: Clock) -> None:
        self._cable, self._settings, self.port, self._clock = cable, settings, port, clock
        self._loop = asyncio.get_running_loop()
        self._framer = FramerRTU(DecodePDU(is_server=True))
        self._ends: tuple[int, int] | None = None
        self._pending, self._heard_at, self._replied_at = b"", 0.0, -1.0
        self._stalls: dict[DeviceFault, tuple[int, int]] = {}
        self._watch: asyncio.TimerHandle | None = None
        self.tap: Tap | None = None
        self.short_gaps = 0
        """Requests that followed a reply with too little silence."""
        self._plug_in()

    def watch(self) -> None:
        """Starts looking for faults of the port itself. Call it once the world's time runs."""
        faults = self._cable.devices.world.script.faults
        if any(fault.kind in ("noise", "unplugged", "stalled_port") for fault in faults):
            self._watch = self._loop.call_later(0, self._look)

    def close(self) -> None:
        if self._watch:
            self._watch.cancel()
        self._unplug()
        for ends in self._stalls.values():
            self._close(ends)

    def _plug_in(self) -> None:
        # The port's end stays open here too, or ours would fail whenever no controller has it.
        device_end, port_end = self._ends = os.openpty()
        tty.setraw(port_end)
        os.set_blocking(device_end, False)
        self.port.symlink_to(os.ttyname(port_end))
        self._loop.add_reader(device_end, self._hear, device_end)

    def _unplug(self) -> None:
        if self._ends:
            self.port.unlink(missing_ok=True)
            self._close(self._ends)
            self._ends = None

    def _close(self, ends: tuple[int, int]) -> None:
        self._loop.remove_reader(ends[0])
        for end in ends:
            os.close(end)

    def _stall(self, fault: DeviceFault) -> None:
        """A port that is already open goes silent, but opening its name again gives a good one."""
        assert self._ends
        self._stalls[fault], self._ends = self._ends, None
        self._loop.add_reader(
            self._stalls[fault][0], os.read, self._stalls[fault][0], _LONGEST_FRAME
        )
        self.port.unlink()
        self._plug_in()

    def _look(self) -> None:
        """Applies the faults that act with no request: noise, and a stalled or unplugged port."""
        self._cable.devices.advance(self._clock())
        if self._cable.has("unplugged"):
            self._unplug()
        elif not self._ends:
            self._plug_in()
        elif (
            stall := self._cable.devices.faults.find("stalled_port", self._cable.line)
        ) and stall not in self._stalls:
            self._stall(stall)
        if noisy := self._cable.has("noise"):
            self._write(self._cable.noise(1 + int(_NOISE_EVERY_S / self._settings.character_s)))
        self._watch = self._loop.call_later(_NOISE_EVERY_S if noisy else _LOOK_EVERY_S, self._look)

    def _hear(self, device_end: int) -> None:
        try:
            data = os.read(device_end, _LONGEST_FRAME)
        except BlockingIOError:
            return
        settings, cable, loop_time, now = (
            self._settings,
            self._cable,
            self._loop.time(),
            self._clock(),
        )
        silence_s = loop_time - self._replied_at
        self.short_gaps += silence_s < settings.silence_s - 1e-6
        if settings.echo or cable.has("echo"):
            self._write(data)
        earlier = self._pending if now - self._heard_at < _ABANDON_AFTER_S else b""
        self._pending, self._heard_at = (earlier + data)[-_LONGEST_FRAME:], now
        for size, request in self._requests():
            reply_size, pieces = cable.carry(now, request, silence_s)
            due = loop_time + (size + reply_size) * settings.character_s + settings.modbus_gap_s
            for late_s, piece in pieces:
                self._loop.call_at(due + late_s, self._reply, piece)
            if self.tap:
                self.tap(cable.line, now, request)

    def _requests(self) -> Iterator[tuple[int, ModbusPDU]]:
        while self._pending:
            try:
                size, request = self._framer.handleFrame(self._pending, 0, 0)
            except (ModbusException, ValueError):
                size, request = len(self._pending), None
            if not size:
                return
            self._pending = self._pending[size:]
            if request:
                yield size, request

    def _reply(self, piece: bytes) -> None:
        self._replied_at = self._loop.time()
        self._write(piece)

    def _write(self, data: bytes) -> None:
        if self._ends:
            with contextlib.suppress(BlockingIOError):  # nobody is reading the port
                os.write(self._ends[0], data)


class Wires:
    """Make and close it in a running event loop. `site` has what a controller should open.

    The world's time starts at `epoch` on the loop's clock, or else with the first request.
    """

    def __init__(self, devices: Devices, epoch: float | None = None) -> None:
        self._loop, self._devices, site = asyncio.get_running_loop(), devices, devices.world.site
        settings, keys = site.lines, LINE_KEYS if site.beams else site.line_keys
        self._folder = tempfile.TemporaryDirectory(prefix="kszp-")
        self._epoch: float | None = None
        # Masters such as mbpoll take a name without "tty" in it for a network host.
        paths = {key: f"{self._folder.name}/tty-{key}" for key in keys}
        self.each = [
            Wire(FaultyLine(line, devices), settings.of(key), Path(paths[key]), self._clock)
            for line, key in enumerate(LINE_KEYS, 1)
            if key in keys
        ]
        self.scanners = [
            ScannerServer(each, self._now, Path(self._folder.name, f"tty-scanner-{n}"))
            for n, each in enumerate(devices.scanners, 1)
        ]
        # A pseudo-terminal has no parity bit and no RTS. The devices still take the bit's time.
        plain = partial(replace, parity="N", direction="auto")
        own = tuple((key, plain(line)) for key, line in settings.own)
        self.lines = plain(settings, ports=tuple(paths.items()), own=own)
        served = tuple(replace(each.device.plan, address=each.address) for each in self.scanners)
        self.site = replace(site, lines=self.lines, scanners=served)
        self.apps: AppsSockets | None = None
        if devices.network and self.site.apps:
            self.site = replace(self.site, apps=self._serve_apps(devices.network, self.site.apps))
        if epoch is not None:
            self._start(epoch)

    @property
    def t(self) -> float:
        return 0.0 if self._epoch is None else self._loop.time() - self._epoch

    def close(self) -> None:
        for wire in self.each:
            wire.close()
        for server in self.scanners:
            server.close()
        if self.apps:
            self.apps.close()
        self._folder.cleanup()

    def _serve_apps(self, network: Network, apps: Apps) -> Apps:
        """On free loopback ports, wherever the site says that APPS is."""
        sockets = {sender: _loopback_socket() for sender, _ in apps.peers}
        with _loopback_socket() as free:
            listen = free.getsockname()
        self.apps = AppsSockets(network, sockets, listen, self._clock)
        key_file = Path(self._folder.name, "apps.key")
        key_file.touch(0o600)
        key_file.write_text(network.computers.secret.hex())
        peers = tuple((sender, each.getsockname()) for sender, each in sockets.items())
        return replace(apps, listen=listen, peers=peers, key_file=str(key_file))

    def _now(self) -> float:
        self._devices.advance(t := self._clock())
        return t

    def _clock(self) -> float:
        if self._epoch is None:
            self._start(self._loop.time())
        return self.t

    def _start(self, epoch: float) -> None:
        self._epoch = epoch
        for wire in self.each:
            wire.watch()
        if self.apps:
            self.apps.start()


def _loopback_socket() -> socket.socket:
    bound = socket.socket(socket.AF_INET, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
    bound.bind(("127.0.0.1", 0))
    return bound
