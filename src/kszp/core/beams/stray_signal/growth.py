"""Estimates how much a beam's signal has grown, from the other beams of its two sensors (B3).

Ice and dirt sit on sensors, and rain fills the air. So a beam's growth is its transmitter's times
its receiver's. A vehicle only ever lowers a level, so a sensor's growth is that of its best beam.

A sensor whose beams are all dark shows nothing, and is taken to have grown as most of the others
did. Behind a standing vehicle, one other sensor is enough for that. Behind a passing one it takes
two: else ice falling off a single sensor would leave every beam behind a bus blocked for good.
"""

from collections.abc import Sequence
from operator import truediv
from statistics import median_high, median_low

GROWN = 1.5  # growth from here up is more than noise
STRAY_SHARE = 0.2  # less than this much of a beam's expected level is a stray signal


class _Side:
    """The transmitters or the receivers. `fans` are each one's beams."""

    def __init__(self, ratios: list[float], fans: list[range], open_beams: int) -> None:
        self._best = [max(ratios[fan.start : fan.stop : fan.step]) for fan in fans]
        self._heard = [any(open_beams >> n & 1 for n in fan) for fan in fans]
        witnesses = [ratio for ratio, heard in zip(self._best, self._heard, strict=True) if heard]
        self._if_standing = median_high(witnesses or [max(ratios)])
        self._if_passing = median_low(witnesses) if len(witnesses) > 1 else 0.0

    def of(self, sensor: int, standing: bool) -> float:
        if self._heard[sensor]:
            return self._best[sensor]
        return max(self._best[sensor], self._if_standing if standing else self._if_passing)


class Growth:
    """From every beam's level `then` and `now`. By default all the beams count as open."""

    def __init__(
        self, then: Sequence[float], now: Sequence[int], receivers: int, open_beams: int = -1
    ) -> None:
        ratios, count = list(map(truediv, now, then)), len(now)
        self._width, self._most = receivers, max(ratios) or 1.0
        rows = [range(n, n + receivers) for n in range(0, count, receivers)]
        columns = [range(n, count, receivers) for n in range(receivers)]
        self._transmitters = _Side(ratios, rows, open_beams)
        self._receivers = _Side(ratios, columns, open_beams)

    def of(self, beam: int, standing: bool = False) -> float:
        """A sensor's best beam includes the best growth at its far end, which is divided out."""
        tx, rx = divmod(beam, self._width)
        return self._transmitters.of(tx, standing) * self._receivers.of(rx, standing) / self._most
