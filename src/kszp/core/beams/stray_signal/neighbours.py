"""Holds a beam blocked while it reads far less than the open beams beside it predict (B3)."""

from collections.abc import Sequence
from operator import truediv

from kszp.core.beams.open_level import SAMPLES, BeamLevel
from kszp.core.beams.stray_signal.growth import GROWN, STRAY_SHARE, Growth
from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.scan import MAX_LEVEL

# This is stricter, because behind a standing vehicle there is time for ice to fall off a sensor
# that has no open beam to show it.
STANDING_STRAY_SHARE = 0.45


class NeighbourGuard(Checkpointed):
    KEPT = kept("expected", peaks="_peaks")

    def __init__(self, beams: Sequence[BeamLevel], receivers: int) -> None:
        self._beams, self._receivers = beams, receivers
        self._peaks: Sequence[int] | None = None
        self.expected: dict[int, float] = {}
        """What each beam that is held blocked would read if it were open."""

    def forget_growth(self) -> None:
        self._peaks = None

    def find(
        self,
        levels: Sequence[int],
        sensitive: Sequence[int],
        blocked_up_to: Sequence[int],
        open_beams: int,
        standing: int,
    ) -> int:
        """The beams that would pass for open only because the signal has grown.

        `sensitive` lists the beams in ranges 1 to 3. `standing` are those that a vehicle may have
        been cutting for long, which must reach a larger share of what is expected.
        """
        self.expected = {}
        by_anchor: dict[int, list[int]] = {}
        for n in sensitive:
            if levels[n] > blocked_up_to[n]:
                by_anchor.setdefault(id(self._beams[n].anchor), []).append(n)
        peaks = None
        for beams in by_anchor.values():
            anchor = self._beams[beams[0]].anchor
            most = max(map(truediv, levels, anchor))
            if most >= GROWN:
                # While growth lasts, a beam that a vehicle has just cut still counts, at its peak.
                peaks = peaks or list(map(max, self._peaks or levels, levels))
            elif not standing:
                continue
            growth = None
            for n in beams:
                stands = bool(standing >> n & 1)
                strict = stands and len(self._beams[n].samples) == SAMPLES
                share = STANDING_STRAY_SHARE if strict else STRAY_SHARE
                if levels[n] < share * min(anchor[n] * most, MAX_LEVEL):
                    now = peaks if peaks and most >= GROWN else levels
                    growth = growth or Growth(anchor, now, self._receivers, open_beams)
                    grown = min(growth.of(n, stands), most)
                    expected = min(anchor[n] * grown, MAX_LEVEL)
                    if (strict or grown >= GROWN) and levels[n] < share * expected:
                        self.expected[n] = expected
        self._peaks = peaks
        return sum(1 << n for n in self.expected)
