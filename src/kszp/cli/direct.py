"""The controller on the simulated world with no devices between them: quicker, and never faulty."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from itertools import count

import numpy as np

from kszp.cli.virtual import SCAN_EVERY_S
from kszp.core.controller import Controller
from kszp.core.scan import Command, Inputs, Scan
from kszp.core.state import State
from kszp_sim.ground import Body
from kszp_sim.radio import Moment
from kszp_sim.script import Order
from kszp_sim.world import World


class Orders:
    """A scenario's commands. Each is taken in the scan after its time."""

    def __init__(self, orders: Sequence[Order], commands: deque[Command]) -> None:
        self._orders, self._commands = deque(sorted(orders, key=lambda each: each.at_s)), commands

    def give(self, t: float) -> None:
        while self._orders and self._orders[0].at_s <= t:
            self._commands.append(Command(**self._orders.popleft().command))


class DirectRuntime:
    """It gives the verdicts that `VirtualRuntime` would, where no device fails."""

    def __init__(self, controller: Controller, world: World) -> None:
        self._controller, self._world = controller, world
        self._read: tuple[Mapping[str, bool], Inputs] = {}, Inputs()
        self.commands: deque[Command] = deque()
        self.bodies: Sequence[Body] = ()
        """Those of the scan that was last given."""
        world.sweep()  # the one in which the cabinet learns the sweep numbers

    def scans(self, ahead: int = 1) -> Iterator[tuple[Scan, State]]:
        """Without end. A world that does not heed the relays may run so many scans `ahead`."""
        world, commands, relays = self._world, self.commands, None
        for first in count(0, ahead):
            moments, inputs = [], []
            for n in range(first, first + ahead):
                t = round(n * SCAN_EVERY_S, 3)
                world.advance(t)
                moments.append(Moment(t, world.bodies(), world.weather))
                inputs.append(self._inputs())
            sweeps = np.rint(world.radio.sweeps(moments)).astype(int).reshape(ahead, 2, -1).tolist()
            for (t, self.bodies, weather), (a, b), read in zip(
                moments, sweeps, inputs, strict=True
            ):
                command = commands.popleft() if commands else None
                scan = Scan(
                    t, tuple(a), tuple(b), read, round(weather["temperature_c"], 1), command
                )
                state = self._controller.step(scan)
                if world.railway and state.relays != relays:
                    relays, world.railway.crossing.relays = state.relays, state.relays._asdict()
                yield scan, state

    def _inputs(self) -> Inputs:
        if (now := self._world.inputs()) != self._read[0]:
            self._read = now, Inputs(**now)
        return self._read[1]
