"""What the runs on the simulator share: the step of virtual time, and a scenario's commands."""

from collections import deque
from collections.abc import Sequence

from kszp.core.scan import Command
from kszp_sim.script.model import TimedCommand

VIRTUAL_SCAN_S = 0.1


class ScriptedCommands:
    """Puts a scenario's commands into a loop's queue. Each is taken in the scan after its time."""

    def __init__(self, orders: Sequence[TimedCommand], queue: deque[Command]) -> None:
        self._orders, self._queue = deque(sorted(orders, key=lambda each: each.at_s)), queue

    def give(self, t: float) -> None:
        while self._orders and self._orders[0].at_s <= t:
            self._queue.append(Command(**self._orders.popleft().command))
