"""Moves posts about until they meet all the known constraints.

Each step tries a few hundred small changes at once, and takes the best. If none is better, each
unmet constraint gets more weight, until the weights pull the layout out of that dead end.
"""

from collections.abc import Iterator
from enum import Enum, auto

import numpy as np

from kszp.planning.design.beams.constraints import ConstraintTable
from kszp.planning.design.beams.post_grid import SETBACKS_M, Layout, Numbers, PostGrid
from kszp.site.coverage.ray_grid import Flags

_CHANGES = 256
_SHIFTS = np.array([1, 1, 1, 2, 2, 3, 4, 6, 9, 14])  # in places


class Symmetry(Enum):
    """In order, from the most regular."""

    FULL = auto()  # posts face each other along the tracks, and both ends are alike
    HALF_TURN = auto()  # the receivers are the transmitters, turned about the crossing's middle
    NONE = auto()


class LocalSearch:
    """A layout is held as *genes*: the places that its symmetry leaves free, then its setback."""

    def __init__(
        self,
        grid: PostGrid,
        constraints: ConstraintTable,
        symmetry: Symmetry,
        start: Layout,
        seed: int = 0,
    ) -> None:
        self._grid, self._constraints, self._symmetry = grid, constraints, symmetry
        self._count = len(start.transmitters)
        self._random = np.random.RandomState(seed)  # its numbers are the same in every numpy
        free = {
            Symmetry.FULL: start.transmitters[: self._count // 2],
            Symmetry.HALF_TURN: start.transmitters,
            Symmetry.NONE: start.transmitters + start.receivers,
        }
        self._genes: Numbers = np.array([*free[symmetry], start.setback])
        self._weights = np.ones(0, np.float32)
        self._unmet: Numbers = np.zeros(0, np.intp)
        self.steps = 0
        self.best, self.fewest_unmet = start, 1 << 30

    @property
    def is_possible(self) -> bool:
        """Full symmetry with an odd number of posts needs a free place in the very middle."""
        has_middle = len(self._grid) % 2 and self._grid.is_open[0, :, len(self._grid) // 2].all()
        return bool(self._symmetry is not Symmetry.FULL or self._count % 2 == 0 or has_middle)

    def until_met(self, most_steps: int, banned: set[Layout]) -> Layout | None:
        more = len(self._constraints.all) - len(self._weights)
        self._weights = np.pad(self._weights, (0, more), constant_values=1)
        self.fewest_unmet = 1 << 30
        while self.steps < most_steps:
            self.steps += 1
            genes, rows, unmet, stands = self._tried()
            if not len(genes):
                continue
            costs = unmet.astype(np.float32) @ self._weights  # whole numbers, so exact
            for n in _nearest_road_first(genes, costs == 0):
                if (layout := _layout(rows, genes, n)) not in banned:
                    self._genes = genes[n]
                    return layout
            best = stands + int(costs[stands:].argmin()) if len(costs) > stands else 0
            if (count := int(unmet[best].sum())) < self.fewest_unmet:
                self.best, self.fewest_unmet = _layout(rows, genes, best), count
            if stands and costs[best] >= costs[0]:
                self._weights += unmet[0]
            if not stands or costs[best] <= costs[0]:
                self._genes, self._unmet = genes[best], np.flatnonzero(unmet[best])
        return None

    def neighbours(self) -> Iterator[Layout]:
        """Some layouts that differ a little from this one, and meet every constraint."""
        genes, rows, unmet, _ = self._tried()
        return (_layout(rows, genes, n) for n in np.flatnonzero(~unmet.any(axis=1)).tolist())

    def _tried(self) -> tuple[Numbers, tuple[Numbers, Numbers], Flags, int]:
        """Random changes that can be built: their genes, rows of posts and unmet constraints.

        The last value is 1 if the first of them is the unchanged layout, and otherwise 0.
        """
        genes, grid = self._changed(), self._grid
        rows, setbacks = self._rows(genes[:, :-1]), genes[:, -1:]
        fits = np.ones(len(genes), bool)
        for side, row in enumerate(rows):
            fits &= grid.may_follow[setbacks, side, row[:, :-1], row[:, 1:]].all(axis=1)
        fits[1:] &= (genes[1:] != genes[0]).any(axis=1)
        genes, rows = genes[fits], (rows[0][fits], rows[1][fits])
        return genes, rows, self._constraints.unmet(*rows, genes[:, -1]), int(fits[0])

    def _changed(self) -> Numbers:
        """One post shifts or jumps. Sometimes a second shifts too, or the setback changes."""
        draw, posts, last = self._random.randint, len(self._genes) - 1, len(self._grid) - 1
        genes, each = np.tile(self._genes, (_CHANGES, 1)), np.arange(1, _CHANGES)
        for these in (each, each[::2], each[::8]):
            shifts = _SHIFTS[draw(len(_SHIFTS), size=len(these))]
            genes[these, draw(posts, size=len(these))] += shifts * (
                2 * draw(2, size=len(these)) - 1
            )
        jumping, set_back = each[1::6], each[::5]
        genes[jumping] = self._genes
        genes[jumping, draw(posts, size=len(jumping))] = draw(last + 1, size=len(jumping))
        genes[set_back, -1] += 2 * draw(2, size=len(set_back)) - 1
        if len(self._unmet):
            genes[2::4] = self._with_beams_for(int(self._random.choice(self._unmet)), _CHANGES // 4)
        genes[:, :-1] = genes[:, :-1].clip(0, last)
        genes[:, -1] = genes[:, -1].clip(0, len(SETBACKS_M) - 1)
        return genes

    def _with_beams_for(self, constraint: int, count: int) -> Numbers:
        """Changes that each add a beam which meets this constraint.

        If few beams meet it, two posts and the setback may all have to change at once.
        """
        draw, beams = self._random.randint, self._constraints.beams_meeting(constraint)
        genes, each = np.tile(self._genes, (count, 1)), np.arange(count)
        if not len(beams):
            return genes
        genes[:, -1], transmitter, receiver = beams[draw(len(beams), size=count)].T
        if self._symmetry is Symmetry.NONE:
            rows, places = np.split(genes[:, :-1], 2, axis=1), (transmitter, receiver)
        else:
            rows, places = [genes[:, :-1]] * 2, (transmitter, len(self._grid) - 1 - receiver)
        for row, place in zip(rows, places, strict=True):
            nearest = np.abs(row - place[:, None]).argmin(axis=1)
            row[each, np.where(draw(3, size=count), nearest, draw(row.shape[1], size=count))] = (
                place
            )
        return genes

    def _rows(self, places: Numbers) -> tuple[Numbers, Numbers]:
        last, count = len(self._grid) - 1, self._count
        if self._symmetry is Symmetry.NONE:
            return np.sort(places[:, :count]), np.sort(places[:, count:])
        if self._symmetry is Symmetry.FULL:
            middle = np.full((len(places), count % 2), last // 2)
            places = np.hstack([places, middle, last - places])
        row = np.sort(places)
        return row, last - row[:, ::-1]


def _nearest_road_first(genes: Numbers, among: Flags) -> list[int]:
    found = np.flatnonzero(among)
    return list(found[np.argsort(genes[found, -1], kind="stable")].tolist())


def _layout(rows: tuple[Numbers, Numbers], genes: Numbers, n: int) -> Layout:
    return Layout(tuple(rows[0][n].tolist()), tuple(rows[1][n].tolist()), int(genes[n, -1]))
