"""Notices each vehicle that drives on beyond the clearance, for `clearance_limit.py` (rule V8).

A *gate* is any line across the middle of a lane, outside the clearance, that is proved empty. A
vehicle has passed when it covers a spot beyond a gate, and then leaves that spot.
"""

from collections.abc import Callable

from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.rays.trailers import lane_count
from kszp.core.timers import LONG_AGO, reached
from kszp.site import geometry
from kszp.site.bitsets import as_bits
from kszp.site.coverage.ray_grid import STEP_M
from kszp.site.coverage.ray_spots import RaySpots

_HALF_GATE_ROWS = 3


class _Way(Checkpointed):
    """One lane, on one side of the clearance."""

    KEPT = kept("watched since")

    def __init__(self, spots: RaySpots, middle_m: float, side: int) -> None:
        grid, self._side = spots.grid, side
        row = round((middle_m - grid.origin_m[1]) / STEP_M)
        rows = range(row - _HALF_GATE_ROWS, row + _HALF_GATE_ROWS + 1)
        self._shifts = [each * grid.columns for each in rows]
        self._in_each_row = sum(1 << shift for shift in self._shifts)
        line = slice(row * grid.columns, (row + 1) * grid.columns)
        edge_m = geometry.clearance_m(grid.crossing)[side > 0]
        self._outside = as_bits(side * (grid.u_m[line] - edge_m) > 0)
        self.watched, self.since = 0, LONG_AGO

    def sees_one_pass(self, t: float, dark: int, covered: int, old: Callable[[], int]) -> bool:
        if self.watched and reached(t, self.since, geometry.STATIONARY_S):
            self.watched = 0
        elif self.watched:
            self.watched &= covered
            return not self.watched
        elif covered & self._outside * self._in_each_row:
            gates = self._outside
            for shift in self._shifts:
                gates &= ~(dark >> shift)
            if gates:
                first = gates & -gates if self._side > 0 else 1 << gates.bit_length() - 1
                beyond = self._outside & (-first if self._side > 0 else first - 1)
                if found := covered & beyond * self._in_each_row:
                    self.watched, self.since = found & ~old(), t  # a queue or a drift is old
        return False


class PassingVehicles(Checkpointed):
    KEPT = kept(ways="_ways")

    def __init__(self, spots: RaySpots) -> None:
        width_m = spots.grid.crossing.road_width_m
        lanes = lane_count(spots.grid.crossing)
        middles_m = [((n + 0.5) / lanes - 0.5) * width_m for n in range(lanes)]
        self._ways = [_Way(spots, middle_m, side) for middle_m in middles_m for side in (-1, 1)]
        self._outside = spots.regions[0]

    def sees_one(
        self, t: float, dark: int, covered: int, old: Callable[[], int], occupied: bool
    ) -> bool:
        passed, covered = False, covered & self._outside
        for way in self._ways:
            passed |= way.sees_one_pass(t, dark, covered, old)
            if not occupied:
                way.watched = 0
        return passed
