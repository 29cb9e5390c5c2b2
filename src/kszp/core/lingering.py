"""V8: a clearance that is never proved empty, while nothing is seen to pass through it.

A car that shuffles far enough uncovers each spot in turn, so no spot's timer runs out. What tells
it from a jam is that vehicles come and go. One *passes* when it covers a spot beyond an open gate,
and then all its beams open. Whatever is in the clearance can't do that without leaving it, and a
queue that stands behind it does not.
"""

from collections.abc import Callable

from kszp.core.beams import Beams
from kszp.core.timers import Spell
from kszp.site import geometry
from kszp.site.model import Site


class _Side:
    """The zone on one side of the clearance."""

    def __init__(self, gate: int, beyond: int) -> None:
        self._gate, self._beyond = gate, beyond
        self.watched = 0  # the beams of a vehicle beyond the gate that have not opened since

    def sees_one_pass(self, t: float, beams: Beams, covered_by: Callable[[int], int]) -> bool:
        blocked = beams.dark & self._beyond
        if not blocked and not self.watched:
            return False
        # These are a queue or snow, or prove nothing.
        idle = beams.dark_spells.reached(t, geometry.STATIONARY_S) | beams.unknown
        if self.watched & idle:
            self.watched = 0
        elif self.watched:
            self.watched &= blocked
            return not self.watched
        elif not beams.dark & self._gate and covered_by(blocked & ~idle):
            self.watched = blocked & ~idle
        return False


class Lingering:
    def __init__(self, site: Site, covered_by: Callable[[int], int]) -> None:
        self._limit_s, self._covered_by = site.timing.clearance_limit_s, covered_by
        self._sides = [_Side(*beams) for beams in geometry.gates(site)]
        self._occupied = Spell()
        self.since: float | None = None
        """When the time began to run, while this rule alone gives the verdict."""

    def step(self, t: float, beams: Beams, occupied: bool, stands: bool) -> bool:
        """Whether the limit has run out. `stands`: a spot's own timer has, in the clearance."""
        if not occupied and self._occupied.since is None:
            return False
        for side in self._sides:
            if side.sees_one_pass(t, beams, self._covered_by):
                self._occupied.update(False, t)
            if not occupied:
                side.watched = 0
        self._occupied.update(occupied, t)
        is_over = self._occupied.reached(t, self._limit_s)
        self.since = self._occupied.since if is_over and not stands else None
        return is_over
