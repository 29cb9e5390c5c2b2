"""Holds a beam blocked while its level only creeps up, as under a long vehicle in a thaw (B3).

A vehicle cuts a beam with a jump, and uncovers it with one. A thaw lifts a level by degrees, and
lifts the sensor's other beams with it. So a beam that was cut with a jump stays blocked while it
only creeps up, if a third of all beams, or most of one of its sensors', have risen too. One that a
slow vehicle uncovers by degrees rises alone, and opens.
"""

from collections.abc import Sequence

from kszp.core.beams.layout import Layout
from kszp.core.beams.open_level import SAMPLE_EVERY_S, BeamLevel
from kszp.core.beams.ranges import OPEN_FROM
from kszp.core.beams.stray_signal.growth import GROWN, STRAY_SHARE
from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.timers import LONG_AGO, reached
from kszp.site.bitsets import members

JUMP = 3.0  # a level that grows this many times from its highest has been uncovered


class CreepGuard(Checkpointed):
    KEPT = kept(cut="_cut", earlier="_earlier", sampled_at="_sampled_at")

    def __init__(self, layout: Layout, beams: Sequence[BeamLevel]) -> None:
        self._layout, self._beams = layout, beams
        self._cut: dict[int, tuple[int, int]] = {}  # by beam: its level when cut, highest since
        self._earlier: tuple[Sequence[int], ...] = ()  # the levels at the last two samples
        self._sampled_at = LONG_AGO

    def find(self, t: float, levels: Sequence[int], blocked_up_to: Sequence[int], dark: int) -> int:
        """Those of the `dark` beams that must not open yet."""
        if reached(t, self._sampled_at, SAMPLE_EVERY_S):
            self._earlier, self._sampled_at = (*self._earlier[-1:], levels), t
        cut, held = {}, []
        for n in members(dark):
            level = levels[n]
            if n in self._cut:
                first, highest = cut[n] = self._cut[n]
                if level <= blocked_up_to[n]:
                    cut[n] = first, max(highest, level)
                elif level < min(JUMP * highest, OPEN_FROM[0]):
                    cut[n] = first, max(highest, level)
                    held.append(n)
            elif level <= STRAY_SHARE * self._earlier[0][n]:
                cut[n] = level, level
        self._cut = cut
        if not held:
            return 0
        risen = sum(1 << n for n, level in enumerate(levels) if self._has_risen(n, level))
        if 3 * risen.bit_count() <= len(levels):
            held = [n for n in held if self._is_one_of_many(1 << n, risen)]
        return sum(1 << n for n in held)

    def _has_risen(self, beam: int, level: int) -> bool:
        if beam in self._cut:
            first, highest = self._cut[beam]
            return highest >= GROWN * first + 1
        return level >= GROWN * self._beams[beam].anchor[beam]

    def _is_one_of_many(self, bit: int, risen: int) -> bool:
        """Whether most of the other beams of its transmitter, or of its receiver, have risen."""
        others = (fan ^ bit for fan in self._layout.by_source.values() if fan & bit)
        return any(2 * (each & risen).bit_count() > each.bit_count() for each in others)
