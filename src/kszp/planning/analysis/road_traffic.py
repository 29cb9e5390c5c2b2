"""Lays ordinary road traffic on a layout of beams: which spots it covers, and for how long."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kszp.site import geometry
from kszp.site.bitsets import as_bits, as_flags
from kszp.site.coverage.cut_beams import cut_intervals
from kszp.site.coverage.placement_cells import Box, Floats
from kszp.site.coverage.result import Coverage, Spot
from kszp.site.model import Crossing, Site

CAR_LENGTH_M = 4.5
CAR, PERSON = Box(CAR_LENGTH_M / 2, 0.9, 0.0), Box(0.2, 0.2, 0.0)
DESIGN_VEHICLE = Box(geometry.DESIGN_LENGTH_M / 2, 1.25, 0.0)
INNER_LANE_M = 1.75  # from the road's axis to the middle of a 3.5 m lane
SCAN_S = 0.1  # the controller may see a beam open this much later than it does
WALKING_M_S, WALKING_LINE_STEP_M = 3 / 3.6, 0.1


class Body(NamedTuple):
    """A vehicle or a person, with its centre at this place."""

    box: Box
    x_m: float
    y_m: float


class Walkers(NamedTuple):
    """The result of a slow walk along the road, repeated on parallel lines across the deck."""

    lines: int
    with_spot: int  # the lines on which the walker covers a spot in the clearance
    longest_s: float = 0.0  # on one such spot
    at_m: tuple[float, float] | None = None  # x and y of the walker then


def lanes_m(crossing: Crossing) -> list[float]:
    """The y of the innermost and the outermost lane, on each side."""
    half_m = crossing.road_width_m / 2
    lanes = {min(INNER_LANE_M, half_m - 1.25), max(half_m - INNER_LANE_M, 0.0)}
    return [side * y for y in sorted(lanes) for side in (-1, 1)]


class Traffic:
    def __init__(self, site: Site, coverage: Coverage) -> None:
        self._site, self._crossing, self._coverage = site, site.crossing, coverage
        self._slant = geometry.slant(site.crossing)
        self._clearance = geometry.clearance_m(site.crossing)
        self._lanes = lanes_m(site.crossing)
        self._known: dict[tuple[Box, float], tuple[Floats, Floats]] = {}

    def longest_covered(self) -> Iterator[tuple[float, Spot]]:
        """In each lane: the spot that the 24 m vehicle covers longest, and for how many seconds."""
        for y_m in self._lanes if self._coverage.spots else ():
            start, end = self._covering(DESIGN_VEHICLE, y_m)
            covers_s = (end - start) / geometry.DESIGN_SPEED_M_S + SCAN_S
            yield float(covers_s.max()), self._coverage.spots[int(covers_s.argmax())]

    def alarm_reach_m(self) -> tuple[float, float]:
        """On each side: from how far outside the clearance a vehicle can count as being in it.

        This is for a vehicle as wide as the road, the worst case. It is measured square to the
        track.
        """
        site, half_m = self._site, self._crossing.road_width_m / 2
        on_road = np.array(
            [
                [
                    tx.x_m
                    + (rx.x_m - tx.x_m) * (y_m - tx.y_m) / (rx.y_m - tx.y_m)
                    - self._slant * y_m
                    for y_m in (-half_m, half_m)
                ]
                for tx in site.transmitters
                for rx in site.receivers
            ]
        )
        first, last = self._all_cut(on_road.min(axis=1), on_road.max(axis=1))
        timed = as_flags(self._coverage.in_clearance, len(self._coverage.spots))
        (start_m, end_m), metre = self._clearance, geometry.along_road(self._crossing, 1.0)
        return (
            float(start_m - first[timed].min(initial=start_m)) / metre,
            float(last[timed].max(initial=end_m) - end_m) / metre,
        )

    def walkers(self) -> Walkers:
        y_m, start, end, covers_m = self._walks
        if not (with_spot := int((covers_m > 0).any(axis=0).sum())):
            return Walkers(len(y_m), 0)
        worst = np.unravel_index(covers_m.argmax(), covers_m.shape)
        at_m = float(start[worst] + end[worst]) / 2, float(y_m[worst[1]])
        return Walkers(len(y_m), with_spot, float(covers_m[worst]) / WALKING_M_S + SCAN_S, at_m)

    @cached_property
    def _walks(self) -> tuple[Floats, Floats, Floats, Floats]:
        """Gives each walking line's y, and then three arrays, by spot and line.

        They are the x at which the walker begins to cover the spot, the x at which that ends, and
        the distance between the two. The distance is 0 for a spot outside the clearance.
        """
        width_m, coverage = self._crossing.deck_width_m, self._coverage
        y_m = np.linspace(-width_m / 2, width_m / 2, round(width_m / WALKING_LINE_STEP_M) + 1)
        first, last = cut_intervals(self._site, PERSON, y_m)
        start, end = self._all_cut(first.T, last.T)
        # A beam that is never cut has an interval of no length.
        timed = as_flags(coverage.in_clearance, len(coverage.spots))
        return y_m, start, end, (end - start) * timed[:, None]

    def _intervals(self, box: Box, y_m: float) -> tuple[Floats, Floats]:
        if (box, y_m) not in self._known:
            first, last = cut_intervals(self._site, box, np.array([y_m]))
            self._known[box, y_m] = first[0], last[0]
        return self._known[box, y_m]

    def body(self, box: Box, u_m: float, y_m: float) -> Body:
        return Body(box, u_m + self._slant * y_m, y_m)

    def beams_cut_by(self, body: Body) -> int:
        first, last = self._intervals(body.box, body.y_m)
        return as_bits((first <= body.x_m) & (body.x_m <= last))

    def _covering(self, box: Box, y_m: float) -> tuple[Floats, Floats]:
        """For each spot, the first and last x at which a box that drives along covers it."""
        return self._all_cut(*self._intervals(box, y_m))

    def _all_cut(self, first: Floats, last: Floats) -> tuple[Floats, Floats]:
        """For each spot, the latest of its beams' `first`, and the earliest of their `last`."""
        beams, starts = self._beams_of_spots
        if not len(beams):
            return first[:0], last[:0]
        return np.maximum.reduceat(first[beams], starts), np.minimum.reduceat(last[beams], starts)

    @cached_property
    def _beams_of_spots(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Every spot's beams in one flat array, and the index at which each spot's beams begin."""
        count = len(self._coverage.spots)
        using = np.array([as_flags(spots, count) for spots in self._coverage.spots_by_beam])
        spots, beams = np.nonzero(using.T)
        return beams, np.searchsorted(spots, np.arange(count))
