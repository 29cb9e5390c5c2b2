"""Where rays from one point meet rectangles."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Metres = NDArray[np.float32]
FAR_M = 1e6  # stands for a ray that meets nothing

PAINT, CLOTH, DARK_GLOSS, BLACK, FENCE, WALL = range(6)
# For each surface, all assumed: the share of light that it sends back, which is 0.1 for a data
# sheet's dark target, and the share of rays that return at all, since gloss sends some elsewhere.
REMISSIONS = np.array([0.3, 0.1, 0.1, 0.1, 0.25, 0.5], np.float32)
ECHOES = np.array([1.0, 1.0, 0.25, 0.0, 1.0, 1.0], np.float32)
_SURFACE_BITS = 7

Strip = tuple[float, float, float, float]
"""The land between two parallel lines: their normal's x and y, how far along it the middle lies
from the rays' origin, and half the width. A rectangle is what two strips share."""


class Box(NamedTuple):
    x_m: float
    y_m: float
    heading_rad: float
    length_m: float
    width_m: float
    surface: int

    def strips(self, x_m: float, y_m: float) -> tuple[Strip, Strip]:
        cos, sin = math.cos(self.heading_rad), math.sin(self.heading_rad)
        dx, dy = self.x_m - x_m, self.y_m - y_m
        return (
            (cos, sin, dx * cos + dy * sin, self.length_m / 2),
            (-sin, cos, dy * cos - dx * sin, self.width_m / 2),
        )


def ways(bearings_deg: NDArray[np.float64]) -> Metres:
    """Two rows: each ray's x and y for a metre of its length."""
    turns = np.radians(bearings_deg)
    return np.array([np.cos(turns), np.sin(turns)], np.float32)


def crossings(shapes: Sequence[tuple[Strip, Strip]], way: Metres) -> tuple[Metres, Metres]:
    """By shape and ray: where it enters, or FAR_M if it never does, and where it leaves."""
    strips = np.array([each for shape in shapes for strip in shape for each in strip], np.float32)
    strips = strips.reshape(-1, 4)
    slowness = strips[:, :2] @ way
    slowness += 1e-9  # so that no ray is exactly parallel
    np.reciprocal(slowness, out=slowness)
    middle, half = strips[:, 2:3] * slowness, np.abs(slowness) * strips[:, 3:]
    first, last = middle - half, middle + half
    enter, leave = np.maximum(first[::2], first[1::2]), np.minimum(last[::2], last[1::2])
    np.maximum(enter, 0, out=enter)
    return np.where(enter > leave, np.float32(FAR_M), enter), leave


def first_met(boxes: Sequence[Box], x_m: float, y_m: float, way: Metres) -> Metres:
    """By ray. A distance carries its surface in its last bits, so one `min` finds both."""
    enter, _ = crossings([box.strips(x_m, y_m) for box in boxes], way)
    bits = enter.view(np.int32)
    bits &= ~_SURFACE_BITS
    bits |= np.array([box.surface for box in boxes], np.int32)[:, None]
    return np.asarray(bits.min(axis=0).view(np.float32))


def surfaces(met_m: Metres) -> NDArray[np.intp]:
    return (met_m.view(np.int32) & _SURFACE_BITS).astype(np.intp)
