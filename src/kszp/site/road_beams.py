"""What the beams can tell of the size of something that comes along the road.

A vehicle shows itself by a set of beams that it cuts as it drives along, and that no pedestrian or
cyclist can cut all at once.
"""

from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from kszp.site import geometry
from kszp.site.bitsets import as_bits, as_flags, members
from kszp.site.coverage.cut_beams import cut_intervals
from kszp.site.coverage.placement_cells import Box, Floats
from kszp.site.model import Site

# 0.4 m square and 1.8 by 0.6 m, wherever they are between two rows and two steps.
PEDESTRIAN, CYCLIST = Box(0.26, 0.31, 0.0), Box(0.96, 0.41, 0.0)
# Smaller than the smallest obstacle, which must cut these beams even between two scans or rows.
LEAST_VEHICLE, VEHICLE = Box(1.3, 0.6, 0.0), Box(1.5, 0.6, 0.0)
PLAIN_BY = 3  # a vehicle is beyond doubt when it cuts so many more beams than a cyclist can
_ROW_M, _STEP_M = 0.2, 0.1


class BeamSetIndex:
    """Many sets of beams, indexed to tell quickly whether all the beams of one of them are cut."""

    def __init__(self, sets: Collection[int], beams: int) -> None:
        flags = np.array([as_flags(each, beams) for each in sets], bool).reshape(-1, beams)
        self.all = (1 << len(sets)) - 1
        self.using = list(map(as_bits, flags.T))
        """For each beam, one bit for each set that has it."""
        self._beams = as_bits(np.asarray(flags.any(axis=0)))
        self.any_within = lru_cache(maxsize=256)(self._any_within)

    def _any_within(self, cut: int) -> bool:
        spoilt = 0
        for beam in members(self._beams & ~cut):
            spoilt |= self.using[beam]
        return spoilt != self.all


class PasserBy:
    """The sets of beams that one pedestrian, or one cyclist, can cut at once on the road."""

    def __init__(self, places: BeamSetIndex) -> None:
        self._places = places
        self.leaves = lru_cache(maxsize=4096)(self._leaves)

    def can_cut(self, beams: int) -> bool:
        return not self.leaves(beams)

    def _leaves(self, beams: int) -> int:
        """How many of these beams one passer-by can't account for, counting up to PLAIN_BY."""
        if beams.bit_count() < 2:
            return 0
        leaving = [self._places.all] * PLAIN_BY  # the places that leave at most 0, 1, ...
        for beam in members(beams):
            cutting, fewer = self._places.using[beam], 0
            for n, places in enumerate(leaving):
                leaving[n], fewer = places & cutting | fewer, places
            if not leaving[-1]:
                break
        return leaving.count(0)


class Side(NamedTuple):
    """The road on one side of the tracks."""

    beams: int  # those that no train can cut
    gate: int  # those of them that a vehicle cuts last on its way to the clearance
    vehicles: BeamSetIndex


class RoadBeams:
    def __init__(self, site: Site) -> None:
        self._site, crossing = site, site.crossing
        ways_m = crossing.signals_m[0] - 3, crossing.signals_m[1] + 3
        self.pedestrian, self.cyclist = (
            PasserBy(
                BeamSetIndex(set[int]().union(*self._driven(box, 0.0, *ways_m)), len(site.beams))
            )
            for box in (PEDESTRIAN, CYCLIST)
        )
        road = geometry.used_beams(site)
        for track_m in crossing.tracks_m:
            road &= ~geometry.beams_near(site, track_m, geometry.TRAIN_HALF_WIDTH_M)
        self.sides = tuple(self._side(road, toward) for toward in (1, -1))
        (start_m, end_m), half_m = (
            geometry.clearance_m(crossing),
            geometry.OBSTACLE_LENGTH_M / 2 - _STEP_M,
        )
        self.plain_vehicles = self._telling(VEHICLE, -1, start_m - half_m, end_m + half_m, PLAIN_BY)
        """What a vehicle cuts in the clearance, and a cyclist with a bird or two could not."""

    def _rows(self, from_edge_m: float) -> Floats:
        half_m = max(self._site.crossing.deck_width_m / 2 - from_edge_m, 0.0)
        return np.linspace(-half_m, half_m, 2 + int(2 * half_m / _ROW_M))

    def _side(self, road: int, toward: int) -> Side:
        """The side from which traffic comes that drives `toward` +x (1) or -x (-1)."""
        site, crossing, y_m = self._site, self._site.crossing, self._rows(0.0)
        on_road, _ = cut_intervals(site, Box(0.0, 0.0, 0.0), y_m)
        ahead_m = toward * (on_road - geometry.slant(crossing) * y_m[:, None])
        track_m, edge_m = (
            crossing.tracks_m[-(toward < 0)],
            geometry.clearance_m(crossing)[toward < 0],
        )
        these = as_flags(road, len(site.beams)) & (ahead_m < toward * track_m).all(axis=0)
        ahead_m[:, ~these] = -np.inf
        last_m = np.minimum(ahead_m.max(axis=1, keepdims=True), toward * edge_m)
        beams, gate = as_bits(these), as_bits(these & (ahead_m >= last_m).any(axis=0))
        return Side(beams, gate, self._telling(LEAST_VEHICLE, beams, *crossing.zone_m, 1))

    def _telling(self, box: Box, among: int, from_m: float, to_m: float, by: int) -> BeamSetIndex:
        """The box's sets that exceed a cyclist's `by` so many beams, or else by the most."""
        found: set[int] = set()
        for sets in self._driven(box, geometry.OBSTACLE_WIDTH_M / 2, from_m, to_m):
            beyond = {each & among: self.cyclist.leaves(each & among) for each in sets}
            wanted = min(by, max(beyond.values(), default=0))
            least = 1 if wanted else max([1, *map(int.bit_count, beyond)])
            found |= {k for k, n in beyond.items() if n >= wanted and k.bit_count() >= least}
        return BeamSetIndex(found, len(self._site.beams))

    def _driven(
        self, box: Box, from_edge_m: float, from_m: float, to_m: float
    ) -> Iterator[set[int]]:
        """For each line along the road, what the box cuts as its middle goes over this stretch."""
        y_m, along_m = self._rows(from_edge_m), np.arange(from_m, to_m, _STEP_M)
        slant = geometry.slant(self._site.crossing)
        for first, last, y in zip(*cut_intervals(self._site, box, y_m), y_m, strict=True):
            x_m = (along_m + slant * y)[:, None]
            cut = np.packbits((first <= x_m) & (x_m <= last), axis=1, bitorder="little")
            yield {int.from_bytes(row, "little") for row in set(map(bytes, cut))}


road_beams = lru_cache(maxsize=4)(RoadBeams)
