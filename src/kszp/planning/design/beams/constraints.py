"""What a layout must do, as a table with a bit for each constraint and each beam that could exist.

Testing a layout against the table takes a few microseconds, and no geometry.
"""

import math
from collections.abc import Collection, Iterable
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kszp.planning.analysis.road_traffic import Body
from kszp.planning.design.beams.post_grid import Layout, Numbers, PostGrid
from kszp.site.coverage.cut_beams import Words
from kszp.site.coverage.placement_cells import Box, Floats
from kszp.site.coverage.ray_grid import Flags

_MOST_LISTED = 3000
_DOUBT_M = 0.006  # more than the table's rounding, and always against the layout


class Need(Enum):
    """How many of a layout's beams are to be among those that meet a constraint."""

    ONE = auto()
    TWO = auto()
    TWO_WITH_NO_POST_IN_COMMON = auto()
    NONE = auto()


class Constraint(NamedTuple):
    """A beam meets it if `body` cuts that beam, unless all of `innocent` cut it too."""

    kind: int
    need: Need
    body: Body
    innocent: tuple[Body, ...] = ()


class ConstraintTable:
    def __init__(self, grid: PostGrid) -> None:
        self._grid = grid
        self.all: list[Constraint] = []
        self._known: set[Constraint] = set()
        # Seen from a transmitter, x and y are as they are. Seen from a receiver, both are turned.
        turned = np.array([1, -1])[:, None]
        self._x_m, self._y_m = grid.x_m * turned, grid.y_m * turned
        dx_m, dy_m = (each[:, 1, None, :] - each[:, 0, :, None] for each in (grid.x_m, grid.y_m))
        self._bearings = _rounded(np.arctan2(dx_m, dy_m))
        self._possible = grid.is_open[:, 0, :, None] & grid.is_open[:, 1, None, :]
        self._bits: Words = np.zeros((self._bearings.size, 0), np.uint64)
        self._meeting: dict[int, Numbers] = {}
        self._wanted: dict[Need, Words] = {}

    def add(self, constraints: Iterable[Constraint]) -> list[Constraint]:
        """Adds constraints, and gives back those that no possible beam can meet."""
        hopeless, first, columns = [], len(self.all), []
        for constraint in constraints:
            if constraint in self._known:
                continue
            self._known.add(constraint)
            doubt_m = _DOUBT_M if constraint.need is Need.NONE else -_DOUBT_M
            meets = self._cut_by(constraint.body, doubt_m) & self._possible
            if constraint.innocent:
                cuts = [self._cut_by(each, _DOUBT_M) for each in constraint.innocent]
                meets &= ~np.logical_and.reduce(cuts)
            if constraint.need is not Need.NONE and not meets.any():
                hopeless.append(constraint)
                continue
            self.all.append(constraint)
            columns.append(meets.ravel().view(np.uint8))
        if more := math.ceil(len(self.all) / 64) - self._bits.shape[1]:
            self._bits = np.pad(self._bits, ((0, 0), (0, more)))
        planes: dict[int, NDArray[np.uint8]] = {}
        for n, column in enumerate(columns, first):
            plane = planes.setdefault(n // 8, np.zeros_like(column))
            plane |= column * np.uint8(1 << n % 8)
        for n, plane in planes.items():
            self._bits.view(np.uint8)[:, n] |= plane
        return hopeless

    def waive(self, kinds: Collection[int]) -> None:
        """Says which kinds of constraint do not count."""
        for need in Need:
            flags = np.zeros(64 * self._bits.shape[1], bool)
            flags[: len(self.all)] = [d.need is need and d.kind not in kinds for d in self.all]
            self._wanted[need] = np.packbits(flags, bitorder="little").view(np.uint64)

    def unmet(self, transmitters: Numbers, receivers: Numbers, setbacks: Numbers) -> Flags:
        """Tests many layouts at once. Each argument, and the result, has a row for each layout."""
        places, wanted = len(self._grid), self._wanted
        beams = ((setbacks * places + transmitters.T) * places)[:, None] + receivers.T
        bits = self._bits.take(beams, axis=0)
        one, two_transmitters = _one_and_two(np.bitwise_or.reduce(bits, axis=1))
        _, two_receivers = _one_and_two(np.bitwise_or.reduce(bits, axis=0))
        unmet = wanted[Need.ONE] & ~one | wanted[Need.NONE] & one
        unmet |= wanted[Need.TWO] & ~(two_transmitters | two_receivers)
        unmet |= wanted[Need.TWO_WITH_NO_POST_IN_COMMON] & ~(two_transmitters & two_receivers)
        as_bytes = np.ascontiguousarray(unmet).view(np.uint8)
        return np.unpackbits(as_bytes, axis=1, count=len(self.all), bitorder="little").view(bool)

    def beams_meeting(self, constraint: int) -> Numbers:
        """A row for each beam: its setback, its transmitter's place and its receiver's."""
        if constraint not in self._meeting:
            plane = self._bits.view(np.uint8)[:, constraint // 8] & (1 << constraint % 8)
            beams = np.flatnonzero(plane)
            beams = beams[:: 1 + len(beams) // _MOST_LISTED]
            self._meeting[constraint] = np.transpose(np.unravel_index(beams, self._bearings.shape))
        return self._meeting[constraint]

    def are_met_by(self, layout: Layout) -> bool:
        return not self.unmet(*(np.array([each]) for each in layout)).any()

    def _cut_by(self, body: Body, grown_m: float) -> Flags:
        """A beam meets a box if, from each of its two ends, it points into the box."""
        turned = np.array([1, -1])[:, None]
        dx_m, dy_m = body.x_m * turned - self._x_m, body.y_m * turned - self._y_m
        box = body.box
        box = Box(box.half_length_m + grown_m, box.half_width_m + grown_m, box.heading_rad)
        x_m, y_m = (each.reshape(4, 1, 1, 1) * turned for each in box.corners())
        aside = np.arctan2(x_m * dy_m - y_m * dx_m, (x_m + dx_m) * dx_m + (y_m + dy_m) * dy_m)
        middle = np.arctan2(dx_m, dy_m)
        low, high = _rounded(middle + aside.min(axis=0)), _rounded(middle + aside.max(axis=0))
        cut = (low[:, 0, :, None] <= self._bearings) & (self._bearings <= high[:, 0, :, None])
        cut &= low[:, 1, None, :] <= self._bearings
        cut &= self._bearings <= high[:, 1, None, :]
        return np.asarray(cut)


def _rounded(angles_rad: Floats) -> NDArray[np.int16]:
    """Rounds to 0.2 mm in a metre, so that processors' slightly different arctangents agree."""
    return np.asarray(np.rint(angles_rad * 5000), np.int16)


def _one_and_two(bits: Words) -> tuple[Words, Words]:
    """The bits that are set in at least one of these, and in at least two."""
    one, two = bits[0].copy(), np.zeros_like(bits[0])
    for each in bits[1:]:
        two |= one & each
        one |= each
    return one, two
