"""The spots that scanners watch, and the proof that no obstacle escapes them (rule L2).

Wherever the smallest obstacle lies, it holds three discs in a row: one about the grid point nearest
to its centre, and one toward each end, in the nearest of 20 directions. The discs' radius, 0.5 m,
is half its width less the grid's error (0.09 m), the direction's (0.09 m) and 0.03 m for the gap
between two rays. So no ray proves a point of those discs empty while the obstacle is there. A spot
is a middle point, and it is *covered* while that holds in some direction.

A set of spots has one *layer* of the grid's bits for each region: the zone outside the clearance,
then each track's share of it. Two more layers are for the things of rule L3: outside, and inside.
"""

import math
from collections.abc import Iterable
from functools import reduce
from operator import or_

import numpy as np

from kszp.site import geometry
from kszp.site.bitsets import as_bits, as_flags
from kszp.site.coverage.ray_grid import STEP_M, Flags, Grid
from kszp.site.model import Crossing

_DISC = (4, 3, 3, 2, 0)  # how many points to each side, in the middle row and in those beyond it
_EIGHTH = ((7, 0), (7, 1), (7, 2), (7, 3), (6, 4), (5, 5))  # from the middle disc to the next
_QUARTER = (*_EIGHTH, *((b, a) for a, b in _EIGHTH[-2::-1]))
_ARMS = (*_QUARTER, *((-a, b) for a, b in _QUARTER[-2:0:-1]))
_HALF_LENGTH_M, _HALF_WIDTH_M = geometry.OBSTACLE_LENGTH_M / 2, geometry.OBSTACLE_WIDTH_M / 2


class RaySpots:
    def __init__(self, crossing: Crossing) -> None:
        self.grid = grid = Grid(crossing)
        self.area = as_bits(grid.area)
        tracks = len(crossing.tracks_m)
        self.regions = tuple(((1 << grid.size) - 1) << n * grid.size for n in range(tracks + 1))
        """The layers: outside the clearance, then each track's."""
        self._things_at = (tracks + 1) * grid.size
        self.count = self._things_at + 2 * grid.size
        self.in_clearance = sum(self.regions[1:]) | self.things(0, self.regions[0])
        angles = [math.atan2(b, a) for a, b in _ARMS]
        around = [angles[-1] - math.pi, *angles, math.pi]
        self._directions = []
        for n, (a, b) in enumerate(_ARMS):
            low, high = (around[n] + around[n + 1]) / 2, (around[n + 1] + around[n + 2]) / 2
            centres = tuple(map(as_bits, self._centres(low, high)))
            self._directions.append((b * grid.columns + a, centres))
        by_region = zip(*(centres for _, centres in self._directions), strict=True)
        self._centres_in = [reduce(or_, each) for each in by_region]

    def within(self, dark: int) -> int:
        """The spots whose points are all among these. One other point proves a spot empty."""
        discs = self._discs(dark & self.area)
        if not discs:
            return 0
        layers = [0] * len(self.regions)
        near = [n for n, may in enumerate(self._centres_in) if discs & may]
        for arm, centres in self._directions:
            if (found := discs & discs >> arm) and (found := found & discs << arm):
                for n in near:
                    layers[n] |= found & centres[n]
        return self._stacked(layers)

    def unproved(self, proved: Flags) -> int:
        """The spots that these points leave covered."""
        return self.within(as_bits(~proved))

    def centred_on(self, points: int) -> int:
        """The spots of every region whose middle is among these points."""
        return self._stacked([points] * len(self.regions))

    def things(self, outside: int, inside: int) -> int:
        """The spots for things that stand at these points."""
        return (outside | inside << self.grid.size) << self._things_at

    def is_thing(self, spot: int) -> bool:
        return spot >= self._things_at

    def points(self, spots: int) -> Flags:
        """The middles of these spots."""
        return np.asarray(as_flags(spots, self.count).reshape(-1, self.grid.size).any(axis=0))

    def place(self, spot: int) -> tuple[float, float]:
        point = spot % self.grid.size
        return float(self.grid.x_m[point]), float(self.grid.y_m[point])

    def widened(self, points: int, steps: int) -> int:
        """Adds all points within a square of so many steps about these. `steps` is at most 16."""
        for stride in (1, self.grid.columns):
            done = 0
            while done < steps:
                shift = min(done + 1, steps - done)
                points |= points << shift * stride | points >> shift * stride
                done += shift
        return points & self.regions[0]

    def _stacked(self, layers: Iterable[int]) -> int:
        spots = 0
        for n, layer in enumerate(layers):
            if layer:
                spots |= layer << n * self.grid.size
        return spots

    def _discs(self, dark: int) -> int:
        """The points whose whole disc is dark."""
        runs = [dark]
        for _ in range(_DISC[0]):
            runs.append(runs[-1] & runs[-1] << 1 & runs[-1] >> 1)
        discs = runs[-1]
        for row, half in enumerate(_DISC[1:], 1):
            if discs:
                shift = row * self.grid.columns
                discs &= runs[half] << shift & runs[half] >> shift
        return discs

    def _centres(self, low_rad: float, high_rad: float) -> list[Flags]:
        """For each region, the points that can be nearest to the centre at such a heading."""
        grid, crossing = self.grid, self.grid.crossing
        slant, turns = geometry.slant(crossing), np.linspace(low_rad, high_rad, 25).tolist()
        # Half a step, and what the reach can change by between two of these headings.
        spare_m = STEP_M / 2 + 0.01
        spare_u_m = spare_m * (1 + abs(slant))
        along = [_reach_m(turn, 1, -slant) for turn in turns]
        least_m, most_m = min(along) - spare_u_m, max(along) + spare_u_m
        across_m = min(_reach_m(turn, 0, 1) for turn in turns) - spare_m
        u_m, side_m = grid.u_m, np.abs(grid.y_m) + across_m
        (zone_start, zone_end), (start, end) = crossing.zone_m, geometry.clearance_m(crossing)
        outside = (side_m <= crossing.road_width_m / 2) & (
            (zone_start + least_m <= u_m) & (u_m <= start - least_m)
            | (end + least_m <= u_m) & (u_m <= zone_end - least_m)
        )
        on_deck = side_m <= crossing.deck_width_m / 2
        bands = geometry.track_bands_m(crossing)
        return [outside, *(on_deck & (a - most_m <= u_m) & (u_m <= b + most_m) for a, b in bands)]


def _reach_m(heading_rad: float, nx: float, ny: float) -> float:
    """The greatest nx * x + ny * y within the obstacle, when its centre is at 0."""
    cos, sin = math.cos(heading_rad), math.sin(heading_rad)
    return _HALF_LENGTH_M * abs(nx * cos + ny * sin) + _HALF_WIDTH_M * abs(ny * cos - nx * sin)
