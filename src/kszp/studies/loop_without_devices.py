"""The controller on the simulated world with no devices between them: the quickest loop."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from itertools import count

import numpy as np

from kszp.controller import Controller
from kszp.core.echoes import Echoes
from kszp.core.scan import RECEIVERS, Command, Inputs, Levels, Scan
from kszp.core.state import State
from kszp.studies.virtual_time import VIRTUAL_SCAN_S
from kszp_sim.devices.scanners.device import ScannerDevice
from kszp_sim.road.geometry import Body
from kszp_sim.script.active_faults import ActiveFaults
from kszp_sim.script.model import SECTIONS, DeviceFault
from kszp_sim.sensing.radio import Moment
from kszp_sim.world import World


class LoopWithoutDevices:
    """Gives the same verdicts as `LoopWithDevices`, if no device does worse than fall silent."""

    def __init__(self, controller: Controller, world: World) -> None:
        self._controller, self._world = controller, world
        self._read: tuple[Mapping[str, bool], Inputs] = {}, Inputs()
        self._faults = ActiveFaults(world.script.faults)
        wired = {name for module in world.site.modules for name, _, _ in module.contacts}
        self._has_sections = SECTIONS[0] in wired  # a site wires every track's, or none
        self.commands: deque[Command] = deque()
        # What was really on the crossing, and on the inputs, at the scan that was last given.
        self.bodies: Sequence[Body] = ()
        self.obstacle: Body | None = None
        self.true_inputs: Mapping[str, bool] = {}
        self._scanners = [ScannerDevice(world, n, self._faults) for n in range(len(world.optics))]
        if world.site.beams:
            # A cabinet spends one sweep on learning the sweep numbers. Spending it here too keeps
            # the random noise the same in both loops.
            world.sweep()

    def scans(self, ahead: int = 1) -> Iterator[tuple[Scan, State]]:
        """Goes on without end.

        The beams' levels are worked out far faster in batches. So the world may run `ahead` by so
        many scans, but only if nothing in it, such as a train's driver, heeds the relays.
        """
        world, commands, relays = self._world, self.commands, None
        for first in count(0, ahead):
            moments, others, obstacles = [], [], [self.obstacle]
            for n in range(first, first + ahead):
                t = round(n * VIRTUAL_SCAN_S, 3)
                world.advance(t)
                moments.append(Moment(t, world.bodies(), world.weather))
                self._faults.advance(t)
                others.append((self._inputs(), self._sections(), self._echoes(t), self._faults.now))
                obstacles.append(obstacles[-1] or world.obstacle(with_people=False))
            rows = zip(moments, self._levels(moments), others, obstacles[1:], strict=True)
            for (t, self.bodies, weather), (a, b), other, self.obstacle in rows:
                (self.true_inputs, read), sections, seen, faults = other
                if faults and b:
                    a, b = self._unless_silent(a, faults), self._unless_silent(b, faults)
                command = commands.popleft() if commands else None
                temperature_c = round(weather["temperature_c"], 1)
                scan = Scan(t, a, b, read, temperature_c, command, echoes=seen, sections=sections)
                state = self._controller.step(scan)
                if world.railway and state.relays != relays:
                    relays, world.railway.crossing.relays = state.relays, state.relays._asdict()
                yield scan, state

    def _levels(self, moments: Sequence[Moment]) -> list[tuple[Levels, Levels | None]]:
        if not self._world.site.transmitters:
            return [((), None)] * len(moments)
        sweeps = np.rint(self._world.radio.sweeps(moments)).astype(int)
        return [(tuple(a), tuple(b)) for a, b in sweeps.reshape(len(moments), 2, -1).tolist()]

    def _unless_silent(self, levels: Levels, faults: Sequence[DeviceFault]) -> Levels:
        lost = {fault.device for fault in faults if fault.kind == "silent"}
        is_dead = any(fault.kind == "dead_line" for fault in faults)
        pairs = zip(levels, self._world.site.beams, strict=True)
        return tuple(None if is_dead or RECEIVERS + rx in lost else x for x, (_, rx) in pairs)

    def _echoes(self, t: float) -> tuple[Echoes | None, ...]:
        if not self._scanners:
            return ()
        measured = (scanner.measure(t) for scanner in self._scanners)
        return tuple(each and Echoes(*each) for each in measured)

    def _sections(self) -> tuple[bool, ...]:
        return self._world.sections() if self._has_sections else ()

    def _inputs(self) -> tuple[Mapping[str, bool], Inputs]:
        if (now := self._world.inputs()) != self._read[0]:
            self._read = now, Inputs(**now)
        return self._read
