"""Turns levels into dark beams, and finds those on which the two channels fail or disagree."""

from collections.abc import Sequence
from itertools import compress
from operator import is_, le

from kszp.checker.checkpointing import Checkpointed
from kszp.checker.scan import Levels

BLOCKED_UP_TO = (128, 32, 8, 2)  # by range (B1)
PLAINLY_OPEN = 512  # more than any stray signal past a vehicle
CUT_TO_SHARE, LEAP = 1 / 3, 8


class Channel(Checkpointed):
    """One channel's sets of beams, each an integer with one bit for a beam."""

    def __init__(self, beams: int) -> None:
        self._bits, self._nones = [1 << n for n in range(beams)], [None] * beams
        self.forget()

    def forget(self) -> None:
        self.dim = 0
        """The beams whose last reading was at or below their threshold."""
        self.dark = 0
        """Those for which either of the last two was, because one may be a reflection (V7)."""
        self.missed = self.unread = 0
        """Those with no reading in the last scan, and with none since `unread` was set."""

    def read(self, levels: Levels, limits: Sequence[float]) -> None:
        try:
            missed, dim = 0, sum(compress(self._bits, map(le, levels, limits)))  # type: ignore[arg-type]
        except TypeError:  # some were not read
            missed = sum(compress(self._bits, map(is_, levels, self._nones)))
            pairs = zip(self._bits, levels, limits, strict=False)
            dim = sum([bit for bit, level, limit in pairs if level is not None and level <= limit])
        self.dark = dim | self.dim | self.dark & missed
        self.dim = dim | self.dim & missed
        self.missed, self.unread = missed, self.unread & missed


def at_odds(apart: int, were_at_odds: int, levels: Levels, levels_b: Levels) -> int:
    """Of the beams that are dim on one channel only, those plainly open on the other (F3)."""
    found = 0
    while apart:
        n = apart.bit_length() - 1
        apart ^= 1 << n
        a, b = levels[n], levels_b[n]
        if max(a or 0, b or 0) >= PLAINLY_OPEN or (were_at_odds >> n & 1 and None in (a, b)):
            found |= 1 << n
    return found


class StrayGuard(Checkpointed):
    """When ice falls off, the stray signal past a vehicle may grow until it reads as open (B3).

    So a beam that a standing vehicle has cut stays cut until its level leaps, or is back at a third
    of what it was. That third is lowered by the worst fading among the other beams.
    """

    def __init__(self, beams: int) -> None:
        self.levels: Sequence[int] = [0] * beams
        self.lowest: Sequence[int] = self.levels  # since the clearance was covered
        self.before: tuple[Sequence[int], Sequence[int]] = self.levels, self.levels
        """The levels at two looks on an empty road, because one may hold a reflection."""

    def look(self, levels: Levels, is_empty: bool, is_covered: bool) -> None:
        if None in levels:
            pairs = zip(levels, self.levels, strict=True)
            levels = [old if new is None else new for new, old in pairs]
        self.levels = levels  # type: ignore[assignment]
        self.lowest = list(map(min, self.lowest, self.levels)) if is_covered else self.levels
        if is_empty:
            self.before = self.before[1], self.levels

    def limits(self, by_range: Sequence[int], standing: int) -> list[float]:
        """Each beam's blocked threshold: that of its range, but higher for `standing` beams."""
        rows = list(enumerate(zip(self.levels, map(min, *self.before), self.lowest, strict=True)))
        others = [
            now / before
            for n, (now, before, lowest) in rows
            if before and not standing >> n & 1
            if LEAP * lowest > before or now > CUT_TO_SHARE * before  # or else it is cut too
        ]
        share = CUT_TO_SHARE * min(*others, 1.0) if 4 * len(others) >= len(rows) else 0.0
        return [
            max(by_range[n], min(share * before, LEAP * (lowest + 0.5), BLOCKED_UP_TO[0]))
            if standing >> n & 1
            else by_range[n]
            for n, (_, before, lowest) in rows
        ]
