"""Line 3 starts the sweeps. In a sweep, each transmitter emits in turn and the receivers measure.

A sensor reports the number of its last sweep, and the time of that start gives the reading's age.
"""

from collections import deque

from kszp.core.timers import LONG_AGO
from kszp.field.health import Clock, Outage
from kszp.field.modbus import frames
from kszp.field.modbus.frames import Request
from kszp.site.model import Site

SWEEP_NUMBERS = 1 << 16
_LATE_START_S = 0.004  # to spare, so that a sweep that starts late is not cut short by the next


class Sweeps:
    def __init__(self, site: Site, clock: Clock) -> None:
        self._clock, self._profile, line = clock, site.sensor_profile, site.lines.of("sweep")
        self.period_s = 8 * line.character_s + max(
            line.modbus_gap_s + self._profile.sweep_s + _LATE_START_S, line.gap_s
        )
        self.outage = Outage(clock())
        self.count = 0
        self._started: deque[float] = deque(maxlen=256)  # the newest first

    def start(self) -> Request:
        """The broadcast that starts the next sweep. The caller must send it at once."""
        self.count += 1
        self._started.appendleft(self._clock())
        return frames.write_one_register(
            0, self._profile.sweep_register, self.count % SWEEP_NUMBERS
        )

    def started_at(self, number: int) -> float:
        """`LONG_AGO` for a number that is not among the latest."""
        back = (self.count - number) % SWEEP_NUMBERS
        return self._started[back] if back < len(self._started) else LONG_AGO


def has_advanced(number: int, before: int | None) -> bool:
    return before is not None and 0 < (number - before) % SWEEP_NUMBERS < SWEEP_NUMBERS // 2
