"""The checker's own geometry: where the clearance is, and which beams an obstacle there cuts.

x runs along the road and y across it. u is a place along the road, measured parallel to the tracks.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kszp.site.model import Crossing, Sensor

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Places = NDArray[np.complexfloating[Any, Any]]
"""x + iy, in metres."""

CLEARANCE_M, TRAIN_M = 3.26, 1.875  # from a track's axis
LENGTH_M, WIDTH_M = 3.25, 1.45  # a little more than the smallest obstacle
_STEP_M, _HEADINGS = 0.15, 12


class Ground:
    """The crossing's clearance, which runs from `start_m` to `end_m` in u."""

    def __init__(self, crossing: Crossing) -> None:
        self.crossing, angle = crossing, math.radians(crossing.angle_deg)
        self.stretch, self._slant = 1 / math.sin(angle), 1 / math.tan(angle)
        self.start_m = max(crossing.tracks_m[0] - CLEARANCE_M * self.stretch, crossing.zone_m[0])
        self.end_m = min(crossing.tracks_m[-1] + CLEARANCE_M * self.stretch, crossing.zone_m[1])

    def u_m(self, places: Places) -> Floats:
        return np.asarray(places.real - self._slant * places.imag)

    def placements(self, heading: complex) -> Places:
        """The middles of obstacles that are wholly on the road, and reach into the clearance."""
        corners = heading * np.array([LENGTH_M + WIDTH_M * 1j, LENGTH_M - WIDTH_M * 1j]) / 2
        free_m = self.crossing.road_width_m / 2 - abs(corners.imag).max()
        reach_m = abs(self.u_m(corners)).max() - 0.05
        u_m = np.arange(self.start_m - reach_m, self.end_m + reach_m, _STEP_M)
        y_m = np.linspace(-free_m, free_m, int(free_m / _STEP_M) + 2 if free_m > 0 else 0)
        return np.asarray(u_m[:, None] + y_m * (self._slant + 1j)).ravel()


class BeamGeometry:
    """Lays the smallest obstacle at thousands of places, and notes the beams that each cuts.

    A set of beams is an integer with one bit for each, by transmitter and then receiver.
    """

    def __init__(
        self,
        crossing: Crossing,
        transmitters: tuple[Sensor, ...],
        receivers: tuple[Sensor, ...],
        excluded: frozenset[tuple[int, int]],
    ) -> None:
        self._ground = ground = Ground(crossing)
        pairs = [(tx, rx) for tx in transmitters for rx in receivers]
        self._used = np.array([(tx.address, rx.address) not in excluded for tx, rx in pairs])
        self._ends = np.array([[complex(end.x_m, end.y_m) for end in pair] for pair in pairs]).T
        (self.used,) = _as_sets(self._used)
        headings = np.exp(1j * np.pi * np.arange(_HEADINGS) / _HEADINGS)
        cut = np.concatenate([self._cut(ground.placements(way), way) for way in headings])
        rows = dict(zip(_as_sets(cut), cut, strict=True))
        self._obstacles = sorted(rows.keys() - {0}, key=int.bit_count)
        cut = np.array([rows[each] for each in self._obstacles], bool).reshape(-1, len(pairs))
        # Each beam, the most often cut first, with one bit for every obstacle that leaves it open.
        spared = _as_sets(~cut.T)
        self._spared = [(1 << n, spared[n]) for n in np.argsort(-cut.sum(axis=0)).tolist()]
        self._last_found = -1  # it is likely to be there still
        self.holds_an_obstacle = lru_cache(maxsize=4096)(self._holds_an_obstacle)

        u_m = ground.u_m(self._ends)
        axes_m = np.array(crossing.tracks_m)[:, None]
        self.across = _as_sets(self._used & (u_m.min(axis=0) < axes_m) & (axes_m < u_m.max(axis=0)))
        """By track: the beams that cross it."""
        self._entries = self._entry(-1, crossing.tracks_m[0]), self._entry(1, crossing.tracks_m[-1])
        self.road_with_vehicle = lru_cache(maxsize=4096)(self._road_with_vehicle)

    def _road_with_vehicle(self, cut: int) -> int:
        """The beams that no train can cut, on each side where a vehicle is in the innermost."""
        return sum(road for road, sets in self._entries if any(cut & s == s for s in sets))

    def _holds_an_obstacle(self, dark: int) -> bool:
        """Whether an obstacle could be in the clearance while cutting only these dark beams."""
        if not self._last_found & ~dark:
            return True
        possible = (1 << len(self._obstacles)) - 1
        for beam, spared in self._spared:
            if not dark & beam and not (possible := possible & spared):
                break
        if possible:
            self._last_found = self._obstacles[(possible & -possible).bit_length() - 1]
        return bool(possible)

    def _entry(self, side: int, axis_m: float) -> tuple[int, set[int]]:
        """One side's beams, and what a vehicle cuts in any lane with its nose at the innermost."""
        out_m = side * (self._ground.u_m(self._ends) - axis_m)
        on_road = self._used & (out_m.min(axis=0) > TRAIN_M * self._ground.stretch)
        if np.count_nonzero(on_road) < 4:  # too few to tell a vehicle from a cyclist
            return 0, set()
        inner = int(np.where(on_road, out_m.sum(axis=0), np.inf).argmin())
        (a, b), (road,) = self._ends[:, inner], _as_sets(on_road)
        y_m = np.linspace(-1, 1, 15) * (self._ground.crossing.road_width_m - WIDTH_M) / 2
        noses = a + (b - a) * (y_m - a.imag) / (b - a).imag
        cut = _as_sets(self._cut(noses + side * LENGTH_M / 2, 1))
        return road, {road & beams | 1 << inner for beams in cut}

    def _cut(self, middles: Places, heading: complex) -> Flags:
        """For each placement, a row of the beams that it cuts."""
        a, b = self._ends
        square = 1j * abs(b - a) / (b - a)  # turns each beam's normal on to the real axis
        turned = heading * square
        reach_m = (LENGTH_M * abs(turned.real) + WIDTH_M * abs(turned.imag)) / 2
        return np.asarray(self._used & (abs(((middles[:, None] - a) * square).real) <= reach_m))


def _as_sets(rows: Flags) -> list[int]:
    packed = np.packbits(np.atleast_2d(rows), axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in packed]


beam_geometry = lru_cache(maxsize=16)(BeamGeometry)
