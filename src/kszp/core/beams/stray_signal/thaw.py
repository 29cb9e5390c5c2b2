"""Doubts every beam after a thaw that may be everywhere, though few beams show it (B3).

Traffic can hide nearly all the beams while the ice falls. Afterwards a stray signal may read just
what the open beam did. So when more beams have risen than were seen to stay level, and the risen
ones are not simply all those of a sensor or two, every beam is in doubt until it has risen as well.
"""

from collections.abc import Sequence
from operator import truediv

from kszp.core.beams.layout import Layout
from kszp.core.beams.open_level import BeamLevel
from kszp.core.beams.stray_signal.growth import GROWN, STRAY_SHARE
from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.scan import MAX_LEVEL
from kszp.site.bitsets import members

RISEN = 3.0  # a beam has risen when it reads this many times its old level, twice running


class ThawGuard(Checkpointed):
    KEPT = kept(
        last_levels="_last_levels",
        unsettled="_unsettled",
        risen="_risen",
        stayed="_stayed",
        growth="_growth",
    )

    def __init__(self, layout: Layout, beams: Sequence[BeamLevel]) -> None:
        self._layout, self._beams = layout, beams
        self._last_levels: Sequence[int] = [0] * len(beams)
        self._unsettled = 0  # the beams not yet seen open at a steady level since the thaw began
        self._risen = self._stayed = 0
        self._growth = 0.0

    def find(self, levels: Sequence[int], sensitive: Sequence[int], open_beams: int) -> int:
        """The beams in doubt."""
        last_levels, self._last_levels = self._last_levels, levels
        before = [beam.anchor[n] for n, beam in enumerate(self._beams)]
        if not self._unsettled and max(map(truediv, levels, before)) < RISEN:
            return 0
        ratios = list(map(truediv, map(min, levels, last_levels), before))
        risen = sum(1 << n for n, ratio in enumerate(ratios) if ratio >= RISEN)
        steady = sum(1 << n for n in members(open_beams) if 1 / GROWN < ratios[n] < GROWN)
        if risen & ~self._unsettled:
            self._unsettled, self._risen, self._growth = self._layout.used ^ steady, 0, 0.0
            self._stayed = steady.bit_count()
        self._risen |= risen
        self._growth = max(self._growth, *ratios)
        self._unsettled &= risen | sum(1 << n for n in sensitive)
        doubted = 0
        if self._risen.bit_count() > max(self._stayed, 1) and not self._is_by_sensors():
            for n in members(self._unsettled):
                expected = min(before[n] * self._growth, MAX_LEVEL)
                doubted |= (levels[n] < STRAY_SHARE * expected) << n
        self._unsettled &= doubted | ~steady
        return doubted

    def _is_by_sensors(self) -> bool:
        """Whether the risen beams are exactly those of some sensors, which alone have cleared."""
        whole = 0
        for fan in self._layout.by_source.values():
            if not fan & ~self._risen:
                whole |= fan
        return whole == self._risen != self._layout.used
