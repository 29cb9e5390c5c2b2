"""B3: the guard against a leak past a vehicle that grows until it reads as open."""

from collections.abc import Sequence
from operator import truediv

from kszp.core.growth import GROWN, LEAK_SHARE, Growth
from kszp.core.level import SAMPLES, BeamLevel
from kszp.core.scan import MAX_LEVEL

# Behind a standing vehicle there is time for ice to fall off a sensor that no beam speaks for.
STANDING_LEAK_SHARE = 0.45
THAWED = 3.0  # so much growth, on more beams than one receiver or transmitter has, is no reflection


class Leaks:
    def __init__(self, beams: Sequence[BeamLevel], receivers: int) -> None:
        self._beams, self._receivers = beams, receivers
        self._peaks: Sequence[int] | None = None
        self._lasting: Sequence[int] = ()  # the peaks that were read twice running
        self._last_levels: Sequence[int] = ()
        self.expected: dict[int, float] = {}
        """What each leaking beam would read if it were open."""

    def forget_growth(self) -> None:
        self._peaks, self._lasting = None, ()

    def find(
        self,
        levels: Sequence[int],
        sensitive: Sequence[int],
        blocked_up_to: Sequence[int],
        open_beams: int,
        standing: int,
    ) -> int:
        """The beams that would pass for open only because the signal has grown.

        `standing` are those that a vehicle may have been cutting for long.
        """
        self.expected = {}
        by_anchor: dict[int, list[int]] = {}
        for n in sensitive:
            if levels[n] > blocked_up_to[n]:
                by_anchor.setdefault(id(self._beams[n].anchor), []).append(n)
        peaks = None
        for beams in by_anchor.values():
            anchor = self._beams[beams[0]].anchor
            now, most = levels, max(map(truediv, levels, anchor))
            if most >= GROWN or self._has_thawed(anchor):
                # While growth lasts, a beam that a vehicle has just cut still bears witness to it.
                peaks = peaks or list(map(max, self._peaks or levels, levels))
                now = peaks
                most = most if most >= GROWN else max(map(truediv, now, anchor))
            elif not standing:
                continue
            growth = None
            for n in beams:
                stands = bool(standing >> n & 1)
                strict = stands and len(self._beams[n].samples) == SAMPLES
                share = STANDING_LEAK_SHARE if strict else LEAK_SHARE
                if levels[n] < share * min(anchor[n] * most, MAX_LEVEL):
                    growth = growth or Growth(anchor, now, self._receivers, open_beams)
                    grown = min(growth.of(n, stands), most)
                    expected = min(anchor[n] * grown, MAX_LEVEL)
                    if (strict or grown >= GROWN) and levels[n] < share * expected:
                        self.expected[n] = expected
        lasted = list(map(min, levels, self._last_levels)) if peaks else []
        self._lasting = list(map(max, self._lasting or lasted, lasted))
        self._peaks, self._last_levels = peaks, levels
        return sum(1 << n for n in self.expected)

    def _has_thawed(self, anchor: Sequence[float]) -> bool:
        """Then the growth is remembered, even while vehicles hide every beam that showed it."""
        risen = sum(ratio >= THAWED for ratio in map(truediv, self._lasting, anchor))
        return risen > max(self._receivers, len(anchor) // self._receivers)
