"""Notices each vehicle that drives on beyond the clearance, for `clearance_limit.py` (rule V8).

The *gate* is the beams between the clearance and the rest of the road. A vehicle has passed when it
covers a spot beyond an open gate, and then all its beams open.
"""

from collections.abc import Callable

from kszp.core.beams.channels import Beams
from kszp.core.checkpointing import Checkpointed, kept
from kszp.site import geometry
from kszp.site.model import Site


class _Side(Checkpointed):
    """The zone on one side of the clearance."""

    KEPT = kept("watched")

    def __init__(self, gate: int, beyond: int) -> None:
        self._gate, self._beyond = gate, beyond
        self.watched = 0  # the beams of a vehicle beyond the gate that have not opened since

    def sees_one_pass(self, t: float, beams: Beams, covered_by: Callable[[int], int]) -> bool:
        blocked = beams.dark & self._beyond
        if not blocked and not self.watched:
            return False
        # Beams that have long been dark are a queue or snow, and unknown ones prove nothing.
        idle = beams.dark_timers.reached(t, geometry.STATIONARY_S) | beams.unknown
        if self.watched & idle:
            self.watched = 0
        elif self.watched:
            self.watched &= blocked
            return not self.watched
        elif not beams.dark & self._gate and covered_by(blocked & ~idle):
            self.watched = blocked & ~idle
        return False


class PassingVehicles(Checkpointed):
    KEPT = kept(sides="_sides")

    def __init__(self, site: Site, covered_by: Callable[[int], int]) -> None:
        self._covered_by = covered_by
        self._sides = [_Side(*beams) for beams in geometry.gates(site)]

    def sees_one(self, t: float, beams: Beams, occupied: bool) -> bool:
        passed = False
        for side in self._sides:
            passed |= side.sees_one_pass(t, beams, self._covered_by)
            if not occupied:
                side.watched = 0
        return passed
