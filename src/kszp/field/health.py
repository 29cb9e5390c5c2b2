"""The counts of bad replies, and the test for a line that is out as a whole."""

from collections import Counter
from collections.abc import Callable

from kszp.core.timers import LONG_AGO

Clock = Callable[[], float]
BadReplies = Counter[tuple[int, int, str]]
"""Counts by the line, the device's number in the fault codes, and the cause."""

# Shorter than a reading stays good, so that the fault names the line and not each device on it.
LINE_DEAD_AFTER_S = 0.3
REJOIN_S = 0.5  # the line keeps the blame this long, while its devices come back one by one


class Outage:
    """Tells whether a whole line is out, from the times at which anything on it answered."""

    def __init__(self, now: float) -> None:
        self._alive_at, self._holds_until = now, LONG_AGO

    def alive(self, t: float) -> None:
        self._alive_at = max(self._alive_at, t)

    def is_alive(self, now: float) -> bool:
        return now - self._alive_at <= LINE_DEAD_AFTER_S

    def holds(self, now: float) -> bool:
        """True while the line is dead, and for `REJOIN_S` after it was last found so."""
        if not self.is_alive(now):
            self._holds_until = now + REJOIN_S
        return now < self._holds_until
