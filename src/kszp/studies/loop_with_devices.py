"""The controller and the simulated devices in virtual time: the same requests, with no wires."""

import contextlib
import math
import random
from collections.abc import Iterator
from itertools import count

from kszp.controller import Controller
from kszp.core.echoes import Echoes
from kszp.core.scan import MODULE_LINE, SWEEP_LINE, Scan
from kszp.core.state import State
from kszp.field.apps.key import Key
from kszp.field.cabinet import Cabinet
from kszp.field.modbus.frames import Answer, Dialogue, Request
from kszp.field.scanners.link import COMPLAIN_AFTER_S
from kszp.site.model import LINE_KEYS, Site
from kszp.studies.virtual_time import VIRTUAL_SCAN_S
from kszp_sim.devices.cabinet import Devices
from kszp_sim.devices.line_faults import PIECES_APART_S, FaultyLine
from kszp_sim.script.model import CONTACTS, Script


class LoopWithDevices:
    def __init__(self, site: Site, controller: Controller, devices: Devices) -> None:
        self._site, self._controller, self._devices = site, controller, devices
        self._now = -2 * VIRTUAL_SCAN_S
        self._cables = {line: FaultyLine(line, devices) for line, _ in enumerate(LINE_KEYS, 1)}
        self._late = dict.fromkeys(self._cables, b"")
        key = Key(devices.network.computers.secret) if devices.network else None
        self.cabinet = Cabinet(site, lambda: self._now, key)
        self.commands = self.cabinet.commands
        self._heard_at: dict[int, float] = {}
        self._chance = random.Random(f"{devices.world.seed} scanners")
        self._poll_sensors(-VIRTUAL_SCAN_S)  # learns the sweep numbers
        self._exchange_telegrams()

    @staticmethod
    def is_needed(site: Site, script: Script) -> bool:
        """Whether the run has something that `LoopWithoutDevices` can't play."""
        contacts = (name for module in site.modules for name, _, _ in module.contacts)
        return bool(
            script.faults
            or site.apps
            or any(name not in CONTACTS for name in contacts)
            or any("proof_test" in order.command for order in script.commands)
        )

    def scans(self) -> Iterator[tuple[Scan, State]]:
        """Goes on without end."""
        return (self.scan(round(n * VIRTUAL_SCAN_S, 3)) for n in count())

    def scan(self, t: float) -> tuple[Scan, State]:
        """Does one polling cycle. The simulated relays have the verdict when this returns."""
        modules = self.cabinet.modules
        self._poll_sensors(t)
        self._hear_scanners()
        self._talk(MODULE_LINE, modules.listen())
        self._exchange_telegrams()
        scan = self.cabinet.scan()
        state = modules.verdict = self._controller.step(scan)
        self._talk(MODULE_LINE, modules.drive())
        self._exchange_telegrams()
        return scan, state

    def _exchange_telegrams(self) -> None:
        link, network, t = self.cabinet.apps, self._devices.network, self._now
        if link and network:
            arrived = network.advance(t)
            for addressee, data in link.due(t, self.cabinet.modules.fresh_relays()):
                network.from_controller(t, addressee, data)
            for _, data in arrived + network.advance(t):
                link.receive(t, data)

    def _poll_sensors(self, t: float) -> None:
        self._now = max(t - 2 * self._site.sensor_profile.sweep_s, self._now)
        if self.cabinet.channels:
            self._devices.answer(self._now, SWEEP_LINE, self.cabinet.sweeps.start().pdu)
        self._now = t
        self._devices.advance(t)
        for line, channel in enumerate(self.cabinet.channels, 1):
            self._talk(line, channel.poll())

    def _hear_scanners(self) -> None:
        """A scan comes whole or not at all. The scanners' protocols run only in real time."""
        inbox, t = self.cabinet.scanners, self._now
        for device in self._devices.scanners:
            measured, corrupt = device.measure(t), device.fault("corrupt")
            if not measured:
                continue
            if not (corrupt and self._chance.random() < corrupt.share):
                rate_hz, before = device.plan.rate_hz, t - VIRTUAL_SCAN_S
                # The count is of the scans that its rate gives. Only the newest is worked out.
                made = math.floor(t * rate_hz) - math.floor(before * rate_hz)
                inbox.receptions[device.number].received += made - 1
                inbox.offer(device.number, Echoes(*measured))
                self._heard_at[device.number] = t
            elif t - self._heard_at.get(device.number, 0.0) > COMPLAIN_AFTER_S:
                inbox.fail(device.number, "garbled")

    def _talk(self, line: int, dialogue: Dialogue) -> None:
        with contextlib.suppress(StopIteration):
            request = next(dialogue)
            while True:
                request = dialogue.send(self._ask(line, request))

    def _ask(self, line: int, request: Request) -> Answer:
        """A frame becomes bytes only while a fault may spoil them, since that is slow.

        Bytes that come too late for this request are heard in front of the next reply.
        """
        t = self._now
        if not self._devices.faults.now:
            return Answer.of(self._devices.answer(t, line, request.pdu))
        cable, settings = self._cables[line], self._site.lines.of(LINE_KEYS[line - 1])
        heard, self._late[line] = self._late[line], b""
        if settings.echo or cable.has("echo"):
            heard += request.frame
        if cable.has("noise"):
            heard += cable.noise(request.reply_bytes)
        for n, (late_s, piece) in enumerate(cable.carry(t, request.pdu)[1]):
            if late_s - n * PIECES_APART_S <= settings.reply_timeout_s:
                heard += piece
            else:
                self._late[line] += piece
        return request.answer(*request.find_reply(request.without_echo(heard, settings)))
