"""One scanner's fixed geometry: where its rays go, and which points of the grid they can prove.

It all follows from the scanner's place and background, and never changes.
"""

import math

import numpy as np
from numpy.typing import NDArray

from kszp.core.rays.rounding import Millimetres
from kszp.site import geometry
from kszp.site.bitsets import as_bits
from kszp.site.coverage.placement_cells import Floats
from kszp.site.coverage.ray_grid import Flags, Grid, directions, sharp_up_to_m
from kszp.site.model import Background, Scanner

Rays = NDArray[np.intp]
"""Some of a scanner's rays, by number and in order."""

SHORT_OF_ECHO_MM = 100  # a ray's proof ends this far before its echo, for noise and rounding
_NEVER_MM = 1 << 30


class View:
    def __init__(self, scanner: Scanner, background: Background, grid: Grid) -> None:
        self.scanner, self.background = scanner, background
        self.background_mm = mm = np.array(background.mm, np.int32)
        self.rays, self.step_rad = len(mm), math.radians(background.step_deg)
        self.is_steady: Flags = mm > 0
        self.is_steady[list(background.flickering)] = False
        self.range_mm = round(1000 * scanner.range_m) + SHORT_OF_ECHO_MM
        unsteady_mm = np.where(mm > 0, np.minimum(mm, self.range_mm), self.range_mm)
        self.no_echo_mm: Millimetres = np.where(self.is_steady, 0, unsteady_mm).astype(np.int32)
        """How far a ray with no echo is sure to have gone. Nowhere, if it should have one (L1)."""
        way = directions(scanner, background.start_deg, background.step_deg, self.rays)
        self._way_m = (way[0] + 1j * way[1]) / 1000
        self._place_m = complex(scanner.x_m, scanner.y_m)

        angle_deg, distance_m = grid.seen_from(scanner)
        before = np.floor((angle_deg - background.start_deg) % 360 / background.step_deg)
        can = grid.area & (before < self.rays - 1)
        can &= distance_m <= sharp_up_to_m(background.step_deg)
        self._ray_before = np.where(can, before, 0).astype(np.intp)
        needs_mm = np.ceil(1000 * distance_m) + SHORT_OF_ECHO_MM
        self._needs_mm = np.where(can, needs_mm, _NEVER_MM).astype(np.int32)
        self.provable = self.proved(np.where(mm > 0, mm, self.no_echo_mm))
        """The points that it proves on the empty crossing."""

        crossing, slant = grid.crossing, geometry.slant(grid.crossing)
        self.u_m = scanner.x_m - slant * scanner.y_m
        along = self.u_m, way[0] - slant * way[1]
        across = scanner.y_m, way[1]
        start_m, end_m = geometry.clearance_m(crossing)
        self._zone_mm = [
            1000 * both_stretches(stretch(*along, *ends_m), stretch(*across, -half_m, half_m))
            for ends_m, half_m in (
                (crossing.zone_m, crossing.road_width_m / 2),
                ((start_m, end_m), crossing.deck_width_m / 2),
            )
        ]

    def proved(self, reach_mm: Millimetres) -> int:
        """The grid's points that the rays on both sides of them have passed."""
        both_mm = np.minimum(reach_mm[:-1], reach_mm[1:])
        return as_bits(both_mm.take(self._ray_before) >= self._needs_mm)

    def is_in_zone(self, mm: Millimetres) -> Flags:
        road, deck = self._zone_mm
        on_road, on_deck = (mm > road[0]) & (mm <= road[1]), (mm > deck[0]) & (mm <= deck[1])
        return np.asarray(on_road | on_deck)

    def places(self, rays: Rays, mm: Millimetres) -> NDArray[np.complex128]:
        """x + iy, in metres, of echoes on these rays."""
        return np.asarray(self._way_m[rays] * mm + self._place_m)


def stretch(start: float, per_step: Floats, low: float, high: float) -> Floats:
    """Where each line lies between these bounds, as two rows: its first step (from 0) and last."""
    per_step = np.where(np.abs(per_step) < 1e-12, 1e-12, per_step)
    first, last = np.sort([(low - start) / per_step, (high - start) / per_step], axis=0)
    return np.array([np.maximum(first, 0), last])


def both_stretches(one: Floats, other: Floats) -> Floats:
    """The part that two stretches share."""
    return np.array([np.maximum(one[0], other[0]), np.minimum(one[1], other[1])])
