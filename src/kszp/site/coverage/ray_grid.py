"""A grid of points laid over the crossing, at which scanners prove the road empty.

A set of points is a flat array of flags, row after row, or an integer with one bit a point.
"""

import math

import numpy as np
from numpy.typing import NDArray

from kszp.site import geometry
from kszp.site.coverage.placement_cells import Floats
from kszp.site.model import Crossing, Scanner

Flags = NDArray[np.bool_]

STEP_M = 0.125
# Two rays further apart than this could pass on both sides of an obstacle's rounded end.
WIDEST_GAP_M = 0.4
SPARE_COLUMNS = 16  # never on the road, so that a set that is shifted does not wrap into a row
_OBSTACLE_DIAGONAL_M = math.hypot(geometry.OBSTACLE_LENGTH_M, geometry.OBSTACLE_WIDTH_M)


class Grid:
    def __init__(self, crossing: Crossing) -> None:
        self.crossing, self._slant = crossing, geometry.slant(crossing)
        self._clearance_m = start_m, end_m = geometry.clearance_m(crossing)
        # An obstacle that reaches into the clearance may stick out of a short zone.
        overhang_m = geometry.along_road(crossing, _OBSTACLE_DIAGONAL_M)
        low_m = min(crossing.zone_m[0], start_m - overhang_m)
        high_m = max(crossing.zone_m[1], end_m + overhang_m)
        skew_m = abs(self._slant) * crossing.deck_width_m / 2
        half_rows = math.floor(crossing.deck_width_m / 2 / STEP_M)
        first = math.floor((low_m - skew_m) / STEP_M)
        self.columns = math.ceil((high_m + skew_m) / STEP_M) - first + 1 + SPARE_COLUMNS
        self.rows = 2 * half_rows + 1
        self.size = self.rows * self.columns
        self.origin_m = first * STEP_M, -half_rows * STEP_M
        row, column = np.divmod(np.arange(self.size), self.columns)
        self.x_m: Floats = self.origin_m[0] + column * STEP_M
        self.y_m: Floats = self.origin_m[1] + row * STEP_M
        self.u_m = self.along(self.x_m, self.y_m)
        self.area = self.is_paved(self.u_m, self.y_m) & (low_m <= self.u_m) & (self.u_m <= high_m)
        """Where any part of an obstacle of rule V1 can be."""

    def along(self, x_m: Floats, y_m: Floats) -> Floats:
        """A point's u: the x at which a line through it, along the tracks, meets the axis."""
        return x_m - self._slant * y_m

    def is_paved(self, u_m: Floats, y_m: Floats) -> Flags:
        on_deck = self.is_in_clearance(u_m) & (np.abs(y_m) <= self.crossing.deck_width_m / 2)
        return np.asarray(on_deck | (np.abs(y_m) <= self.crossing.road_width_m / 2))

    def is_in_clearance(self, u_m: Floats) -> Flags:
        return np.asarray((self._clearance_m[0] <= u_m) & (u_m <= self._clearance_m[1]))

    def is_in_zone(self, x_m: Floats, y_m: Floats) -> Flags:
        u_m, (start_m, end_m) = self.along(x_m, y_m), self.crossing.zone_m
        return np.asarray(self.is_paved(u_m, y_m) & (start_m <= u_m) & (u_m <= end_m))

    def nearest(self, x_m: Floats, y_m: Floats) -> NDArray[np.intp]:
        """The number of the point nearest to each of these places."""
        column = np.clip(np.rint((x_m - self.origin_m[0]) / STEP_M), 0, self.columns - 1)
        row = np.clip(np.rint((y_m - self.origin_m[1]) / STEP_M), 0, self.rows - 1)
        return np.asarray(row * self.columns + column, np.intp)

    def seen_from(self, scanner: Scanner) -> tuple[Floats, Floats]:
        """Each point's angle as the scanner reports it, from -180 to 180, and its distance."""
        dx, dy = self.x_m - scanner.x_m, self.y_m - scanner.y_m
        turn_deg = np.degrees(np.arctan2(dy, dx)) - scanner.heading_deg
        angle_deg = (-turn_deg if scanner.upside_down else turn_deg) + 180
        # Rounded, so that the last bit of a processor's arctangent decides nothing.
        angle_deg, distance_m = np.round([angle_deg % 360 - 180, np.hypot(dx, dy)], 6)
        return angle_deg, distance_m

    def in_sight(self, scanner: Scanner) -> Flags:
        """The points that it can prove empty with nothing in the way, by the site's figures."""
        angle_deg, distance_m = self.seen_from(scanner)
        reach_m = min(scanner.range_m, sharp_up_to_m(scanner.step_deg))
        in_field = np.abs(angle_deg) < scanner.field_deg / 2
        return np.asarray(self.area & in_field & (distance_m <= reach_m))


def sharp_up_to_m(step_deg: float) -> float:
    """Beyond this the rays are too far apart to prove anything."""
    return WIDEST_GAP_M / math.radians(step_deg)


def directions(scanner: Scanner, start_deg: float, step_deg: float, rays: int) -> Floats:
    """Two rows: how far each ray goes in x and in y for each metre of its length."""
    way = -1 if scanner.upside_down else 1
    turns = [scanner.heading_deg + way * (start_deg + n * step_deg) for n in range(rays)]
    return np.array([[of(math.radians(each)) for each in turns] for of in (math.cos, math.sin)])
