"""B3: a leak that grows where no open beam can show it, as under a long vehicle.

A vehicle cuts a beam with a jump, and uncovers it with one. A thaw lifts a level by degrees, and
lifts the sensor's other beams with it. So a beam that was cut with a jump stays blocked while it
only creeps up, if most beams of its transmitter or of its receiver have risen too. One that a slow
vehicle uncovers by degrees rises alone, and opens.
"""

from collections.abc import Sequence

from kszp.core.growth import GROWN, LEAK_SHARE
from kszp.core.level import SAMPLE_EVERY_S, BeamLevel
from kszp.core.ranges import OPEN_FROM
from kszp.core.timers import LONG_AGO, members, reached

JUMP = 3.0  # from one reading to the next


class Creep:
    def __init__(self, beams: Sequence[BeamLevel], receivers: int) -> None:
        self._beams, self._receivers = beams, receivers
        self._cut: dict[int, tuple[int, int]] = {}  # each one's first leak, and its highest since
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
            elif level <= LEAK_SHARE * self._earlier[0][n]:
                cut[n] = level, level
        self._cut = cut
        return sum(1 << n for n in held if self._rises_with_others(n, levels))

    def _rises_with_others(self, beam: int, levels: Sequence[int]) -> bool:
        width, anchor = self._receivers, self._beams[beam].anchor
        first = beam - beam % width
        for fan in (range(first, first + width), range(beam % width, len(levels), width)):
            votes = [
                self._cut[n][1] >= GROWN * self._cut[n][0] + 1
                if n in self._cut
                else levels[n] >= GROWN * anchor[n]
                for n in fan
                if n != beam
            ]
            if 2 * sum(votes) > len(votes):
                return True
        return False
