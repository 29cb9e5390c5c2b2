"""Choosing few columns of a table of flags, so that each row has as many flags as it needs.

One column is swapped at a time. A row that stays short weighs more with each swap, until it pulls
a column to itself. Nothing is random, so the same table gives the same answer.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from kszp.site.coverage.placement_cells import Floats
from kszp.site.coverage.ray_grid import Flags

Numbers = NDArray[np.intp]
_SWAPS, _POLISHES = 150, 6


class SetCover:
    def __init__(self, table: Flags, needs: Numbers, clashes: Flags) -> None:
        """`clashes` says which two columns can't both be chosen. A row that nothing can satisfy
        gets what it can."""
        keyed = np.column_stack((np.packbits(table, axis=1), needs.astype(np.uint8)))
        rows = list({row.tobytes(): n for n, row in enumerate(keyed)}.values())
        self._table = table[rows].astype(np.float32)
        self._needs = np.minimum(needs[rows], table[rows].sum(axis=1)).astype(np.float32)
        self._clashes = clashes

    def fewest(self, least: int, most: int) -> list[int] | None:
        chosen: list[int] = []
        while len(chosen) < least or (len(chosen) < most and self._short(chosen).any()):
            gains = np.where(self._allowed(chosen), self._short(chosen) @ self._table, -1)
            if gains.max() < 0:
                return None
            chosen.append(int(gains.argmax()))
        best = None
        while found := self._mended(chosen):
            best = found
            if len(found) == least:
                break
            chosen = min(_each_without_one(found), key=lambda rest: float(self._short(rest).sum()))
        return best

    def polished(
        self, chosen: list[int], cost: Callable[[list[int], Numbers], Floats]
    ) -> list[int]:
        """Swaps columns to lower the cost, keeping every row satisfied.

        `cost(kept, options)` gives the cost of the kept columns with each of the options.
        """
        chosen = list(chosen)
        for n in list(range(len(chosen))) * _POLISHES:
            rest = chosen[:n] + chosen[n + 1 :]
            fitting = self._table[self._short(rest) > 0].all(axis=0) & self._allowed(rest)
            options = np.flatnonzero(fitting)
            chosen[n] = int(options[cost(rest, options).argmin()])
        return chosen

    def _short(self, chosen: list[int]) -> NDArray[np.float32]:
        return np.asarray((self._needs - self._table[:, chosen].sum(axis=1)).clip(min=0))

    def _allowed(self, chosen: list[int]) -> Flags:
        return np.asarray(~self._clashes[chosen].any(axis=0))

    def _mended(self, chosen: list[int]) -> list[int] | None:
        chosen, weights, last = list(chosen), np.ones_like(self._needs), None
        for _ in range(_SWAPS):
            if not (short := self._short(chosen)).any():
                return chosen
            weights += np.ceil(short * len(short) / 20 / short.sum())
            rests = _each_without_one(chosen)
            shorts = np.array([self._short(rest) for rest in rests])
            left = (shorts @ weights)[:, None] - ((shorts > 0) * weights) @ self._table
            left[~np.array([self._allowed(rest) for rest in rests])] = np.inf
            left[:, chosen] = np.inf
            if last is not None:
                left[last] = np.inf
            last, column = divmod(int(left.argmin()), left.shape[1])
            if np.isinf(left[last, column]):
                break
            chosen[last] = column
        return None


def _each_without_one(chosen: list[int]) -> list[list[int]]:
    return [chosen[:n] + chosen[n + 1 :] for n in range(len(chosen))]
