"""The controller on the simulated world with no devices between them, which is quicker."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from itertools import count

import numpy as np

from kszp.controller import Controller
from kszp.core.echoes import Echoes
from kszp.core.scan import RECEIVERS, Command, Inputs, Levels, Scan
from kszp.core.state import State
from kszp_sim.devices.scanners.device import ScannerDevice
from kszp_sim.road.geometry import Body
from kszp_sim.script.active_faults import ActiveFaults
from kszp_sim.script.model import SECTIONS, DeviceFault, TimedCommand
from kszp_sim.sensing.radio import Moment
from kszp_sim.world import World

SCAN_EVERY_S = 0.1


class ScriptedCommands:
    """A scenario's commands. Each is taken in the scan after its time."""

    def __init__(self, orders: Sequence[TimedCommand], commands: deque[Command]) -> None:
        self._orders, self._commands = deque(sorted(orders, key=lambda each: each.at_s)), commands

    def give(self, t: float) -> None:
        while self._orders and self._orders[0].at_s <= t:
            self._commands.append(Command(**self._orders.popleft().command))


class LoopWithoutDevices:
    """It gives the verdicts that `LoopWithDevices` would, where devices at most fall silent."""

    def __init__(self, controller: Controller, world: World) -> None:
        self._controller, self._world = controller, world
        self._read: tuple[Mapping[str, bool], Inputs] = {}, Inputs()
        self._faults = ActiveFaults(world.script.faults)
        wired = {name for module in world.site.modules for name, _, _ in module.contacts}
        self._has_sections = SECTIONS[0] in wired  # a site wires every track's, or none
        self.commands: deque[Command] = deque()
        self.bodies: Sequence[Body] = ()
        self.obstacle: Body | None = None
        self.true_inputs: Mapping[str, bool] = {}
        """These three are the truth of the scan that was last given."""
        self._scanners = [ScannerDevice(world, n, self._faults) for n in range(len(world.optics))]
        if world.site.beams:
            world.sweep()  # the one in which the cabinet learns the sweep numbers

    def scans(self, ahead: int = 1) -> Iterator[tuple[Scan, State]]:
        """Without end. A world that does not heed the relays may run so many scans `ahead`."""
        world, commands, relays = self._world, self.commands, None
        for first in count(0, ahead):
            moments, others, obstacles = [], [], [self.obstacle]
            for n in range(first, first + ahead):
                t = round(n * SCAN_EVERY_S, 3)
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
