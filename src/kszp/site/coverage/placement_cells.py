"""Cells: patches of the obstacle's heading and of its place across the road.

A cell stands for all the real placements in it. Its *inner* box lies inside them all, and its
*outer* box contains them all. That is what makes a finite number of cells a proof.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from kszp.site import geometry

Floats = NDArray[np.float64]
_HALF_LENGTH_M, _HALF_WIDTH_M = geometry.OBSTACLE_LENGTH_M / 2, geometry.OBSTACLE_WIDTH_M / 2


@dataclass(frozen=True)
class Box:
    """One box, or a column of them."""

    half_length_m: Floats | float
    half_width_m: Floats | float
    heading_rad: Floats | float

    @cached_property
    def direction(self) -> tuple[Floats, Floats]:
        """Cosine and sine. numpy's own differ in the last bit from one processor to another."""
        angles = np.ravel(self.heading_rad).tolist()
        cos, sin = (np.array(list(map(of, angles)))[:, None] for of in (math.cos, math.sin))
        return cos, sin

    def reach(self, nx: Floats | float, ny: Floats | float) -> Floats:
        """The greatest value of nx * x + ny * y within the box, when its centre is at 0."""
        cos, sin = self.direction
        along, across = np.abs(nx * cos + ny * sin), np.abs(ny * cos - nx * sin)
        return np.asarray(self.half_length_m * along + self.half_width_m * across)

    def corners(self) -> tuple[Floats, Floats]:
        cos, sin = self.direction
        a = self.half_length_m * np.array([1.0, 1, -1, -1])
        b = self.half_width_m * np.array([1.0, -1, -1, 1])
        return a * cos - b * sin, a * sin + b * cos


def obstacle(heading_rad: Floats | float) -> Box:
    return Box(_HALF_LENGTH_M, _HALF_WIDTH_M, heading_rad)


@dataclass(frozen=True)
class Cells:
    """An array of cells. Each spans `turn_rad` on both sides of its heading, and `shift_m` of y."""

    deck_width_m: float
    heading_rad: Floats
    y_m: Floats
    turn_rad: float
    shift_m: float

    @classmethod
    def grid(cls, deck_width_m: float, step_m: float, headings: int) -> "Cells":
        """Cells for every placement. `headings` is even, so none straddles a right angle."""
        turn_rad, shift_m = math.pi / headings / 2, step_m / 2
        angles = np.array([(n + 0.5) * math.pi / headings for n in range(headings)])
        rows = [
            np.linspace(-last_m, last_m, math.ceil(2 * room_m / step_m) + 1 if room_m >= 0 else 0)
            for room_m in _room_m(deck_width_m, angles, turn_rad).tolist()
            for last_m in [max(room_m - shift_m, 0)]
        ]
        heading = np.repeat(angles, list(map(len, rows)))
        return cls(deck_width_m, heading, np.concatenate(rows), turn_rad, shift_m)

    def __len__(self) -> int:
        return len(self.y_m)

    def __getitem__(self, which: slice | NDArray[np.bool_]) -> "Cells":
        return replace(self, heading_rad=self.heading_rad[which], y_m=self.y_m[which])

    def batches(self, size: int) -> Iterator["Cells"]:
        return (self[start : start + size] for start in range(0, len(self), size))

    @property
    def margin_m(self) -> float:
        """The most by which an inner box is smaller than the obstacle, on each side."""
        return self.shift_m + (_HALF_LENGTH_M + self.shift_m) * self.turn_rad

    def boxes(self) -> tuple[Box, Box]:
        """The cells' inner boxes, and their outer boxes."""
        a, b, turn = _HALF_LENGTH_M, _HALF_WIDTH_M, self.turn_rad
        heading = self.heading_rad[:, None]
        cos, sin = obstacle(heading).direction
        along = b * turn + self.shift_m * (np.abs(sin) + turn)
        across = a * turn + self.shift_m * (np.abs(cos) + turn)
        return Box(a - along, b - across, heading), Box(a + along, b + across, heading)

    def samples(self) -> "Cells":
        """One real placement for each cell: against the deck's edge, if the cell reaches that."""
        room_m = _room_m(self.deck_width_m, self.heading_rad, 0.0)
        at_edge = np.abs(self.y_m) + self.shift_m >= room_m - 1e-9
        y_m = np.where(at_edge, np.copysign(room_m, self.y_m), self.y_m)
        return replace(self, y_m=y_m, turn_rad=0.0, shift_m=0.0)[room_m >= 0]

    def quartered(self) -> "Cells":
        """Splits each cell in four, and drops the quarters that are off the deck."""
        turn_rad, shift_m = self.turn_rad / 2, self.shift_m / 2
        heading = (self.heading_rad[:, None] + turn_rad * np.array([-1, -1, 1, 1])).ravel()
        y_m = (self.y_m[:, None] + shift_m * np.array([-1, 1, -1, 1])).ravel()
        on_deck = np.abs(y_m) - shift_m <= _room_m(self.deck_width_m, heading, turn_rad)
        return Cells(self.deck_width_m, heading, y_m, turn_rad, shift_m)[on_deck]


def _room_m(deck_width_m: float, heading_rad: Floats, turn_rad: float) -> Floats:
    """How far from the axis the centre can be. The obstacle is narrowest at one end of a turn."""
    one, other = (obstacle(heading_rad + d).reach(0, 1) for d in (-turn_rad, turn_rad))
    return np.asarray(deck_width_m / 2 - np.minimum(one, other)[:, 0])
