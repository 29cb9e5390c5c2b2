"""Where a post may stand."""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from kszp.site import geometry
from kszp.site.model import Sensor, Site
from kszp.site.review import BETWEEN_TRACKS_M

STEP_M = 0.05
_FURTHEST_BACK_M = 8.0  # beyond the least setback, to get round a place where no post can stand
_BEYOND_SIGNAL_M = 1.0
_SPARE_M = 0.05  # from any limit, so that rounding and the post's own width stay clear of it

Row = tuple[float, ...]
"""Places along the road, as u, in order."""


class Layout(NamedTuple):
    transmitters: Row
    receivers: Row
    back_m: float  # beyond the least setback. On a wide road, beams from further back cross sooner

    @property
    def rows(self) -> tuple[Row, Row]:
        return self.transmitters, self.receivers


@dataclass(frozen=True)
class Brief:
    site: Site  # its own sensors don't count
    no_posts: tuple[tuple[float, float, float, float], ...] = ()  # least x and y, greatest x and y
    setback_m: float = 0.75  # from the edge of the road or the deck
    between_tracks_m: float = BETWEEN_TRACKS_M  # from their axes
    spare: bool = False


class Plots:
    """For each side of the road, the places at every few centimetres along it."""

    def __init__(self, brief: Brief) -> None:
        self._brief, crossing = brief, brief.site.crossing
        start_m, end_m = geometry.clearance_m(crossing)
        apart_m = geometry.along_road(crossing, brief.between_tracks_m)
        self.gaps = [
            (a + apart_m, b - apart_m)
            for a, b in pairwise(crossing.tracks_m)
            if b - a >= 2 * apart_m
        ]
        """Between tracks, where there is room."""
        first_m, last_m = crossing.signals_m
        outer = (
            (first_m - _BEYOND_SIGNAL_M, start_m - _SPARE_M),
            (end_m + _SPARE_M, last_m + _BEYOND_SIGNAL_M),
        )
        along = [(low + high) / 2 for low, high in self.gaps] + [
            n * STEP_M
            for low, high in (*outer, *self.gaps)
            for n in range(math.ceil(low / STEP_M), math.floor(high / STEP_M) + 1)
        ]
        self._along = [
            [round(u_m, 3) for u_m in sorted(along) if self._nearest_free(u_m, side, 0.0)]
            for side in (-1, 1)
        ]

    @property
    def has_room(self) -> bool:
        return all(self._along)

    def snapped(self, side: int, u_m: float) -> float:
        """`side` is 0 for the transmitters."""
        along = self._along[side]
        after = bisect_left(along, u_m)
        return min(along[max(after - 1, 0) : after + 1], key=lambda each: abs(each - u_m))

    def site(self, layout: Layout) -> Site:
        transmitters, receivers = (
            tuple(
                Sensor(n, *at)
                for n, u_m in enumerate(row, 1)
                if (at := self._nearest_free(u_m, side, layout.back_m))
            )
            for row, side in zip(layout.rows, (-1, 1), strict=True)
        )
        return replace(self._brief.site, transmitters=transmitters, receivers=receivers)

    def _nearest_free(self, u_m: float, side: int, back_m: float) -> tuple[float, float] | None:
        brief, crossing = self._brief, self._brief.site.crossing
        start_m, end_m = geometry.clearance_m(crossing)
        width_m = crossing.deck_width_m if start_m < u_m < end_m else crossing.road_width_m
        for tried_m in _nearest_first(back_m):
            y_m = round(side * (width_m / 2 + brief.setback_m + tried_m), 2)
            x_m = round(u_m + geometry.slant(crossing) * y_m, 2) + 0.0
            if not any(
                x0 - _SPARE_M < x_m < x1 + _SPARE_M and y0 - _SPARE_M < y_m < y1 + _SPARE_M
                for x0, y0, x1, y1 in brief.no_posts
            ):
                return x_m, y_m
        return None


@cache
def _nearest_first(back_m: float) -> list[float]:
    steps = (n * STEP_M for n in range(round(_FURTHEST_BACK_M / STEP_M)))
    return sorted(steps, key=lambda each: abs(each - back_m))
