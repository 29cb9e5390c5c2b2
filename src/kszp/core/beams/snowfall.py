"""Finds beams that are open again, but that snow has made too weak for their range (B3).

A blocked beam's range stands still, while those around it follow the snow down. When the vehicle
leaves, the beam would stay blocked for good. It is taken to be open on two proofs, and a stray
signal past a vehicle gives neither. Its own level has leapt, though its sensors' other beams have
not. And it now reads about what those beams predict for it.
"""

from collections.abc import Sequence

from kszp.core.beams.layout import Layout
from kszp.core.beams.open_level import BeamLevel
from kszp.core.beams.ranges import OPEN_FROM
from kszp.core.beams.stray_signal.growth import GROWN, Growth
from kszp.core.checkpointing import Checkpointed, kept
from kszp.site.bitsets import members

LEAP = 4.0
OPEN_SHARE = 0.35  # of what is predicted. Snow in the air takes more from a long beam
SAMPLES = 3


class Snowfall(Checkpointed):
    KEPT = kept(lowest="_lowest", proved="_proved")

    def __init__(self, layout: Layout, beams: Sequence[BeamLevel]) -> None:
        self._layout, self._beams = layout, beams
        self._lowest: dict[int, Sequence[int]] = {}  # all levels, when each beam's was lowest
        self._proved: dict[int, int] = {}  # for how many samples running

    def uncovered(self, levels: Sequence[int], open_beams: int) -> list[int]:
        """Take one sample, and give the beams that have now been proved open in three running."""
        lowest, proved = {}, {}
        for n in members(self._layout.used & ~open_beams):
            then = self._lowest.get(n, levels)
            lowest[n] = then = levels if levels[n] <= then[n] else then
            has_leapt = levels[n] >= max(LEAP * (then[n] + 0.5), OPEN_FROM[-1])
            if has_leapt and self._is_open(n, then, levels, open_beams):
                proved[n] = self._proved.get(n, 0) + 1
        self._lowest, self._proved = lowest, proved
        return [n for n, samples in proved.items() if samples >= SAMPLES]

    def _is_open(self, n: int, then: Sequence[int], levels: Sequence[int], open_beams: int) -> bool:
        anchor, leapt = self._beams[n].anchor, levels[n] / (then[n] + 0.5)
        fans = [list(members(fan & open_beams)) for fan in self._layout.fans[n]]
        if not all(fans) or not any(levels[k] * GROWN <= anchor[k] for fan in fans for k in fan):
            return False
        for fan in fans:  # by its least risen beam, as the others may have been uncovered too
            leapt /= max(min(levels[k] / (then[k] + 0.5) for k in fan), 1.0)
        faded = Growth(anchor, levels, len(self._layout.receivers), open_beams).of(n)
        return leapt >= LEAP and faded * GROWN <= 1 and levels[n] >= OPEN_SHARE * faded * anchor[n]
