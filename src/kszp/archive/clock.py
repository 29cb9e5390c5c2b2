"""The wall clock, and noticing that it has been set.

The time since boot never jumps. So the wall clock less that time, which is when the clock says
the computer booted, stays the same until somebody sets the clock.
"""

import contextlib
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from kszp.core.phrase import Phrase

LEAST_STEP_S = 0.9  # so a leap second counts
_READ_WITHIN_S, _TRIES = 0.05, 5


class Reading(NamedTuple):
    boot: str  # the computer's own name for this boot; empty in virtual time
    uptime_s: float
    utc: float

    def step_from(self, earlier: "Reading") -> float:
        """How far forward the clock was set between the two. 0 if it was not."""
        step_s = (self.utc - self.uptime_s) - (earlier.utc - earlier.uptime_s)
        return step_s if abs(step_s) >= LEAST_STEP_S else 0.0

    def follows(self, earlier: "Reading") -> bool:
        """Whether they are of one boot, and so can be compared."""
        return bool(self.boot) and self.boot == earlier.boot and self.uptime_s >= earlier.uptime_s


Clock = Callable[[float], Reading]  # it is given the run's time


def computers_clock() -> Clock:
    boot = ""
    with contextlib.suppress(OSError):
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()

    def read(_: float) -> Reading:
        for _ in range(_TRIES):  # a process that is held up between two clocks would see a step
            reading = Reading(boot, time.clock_gettime(time.CLOCK_BOOTTIME), time.time())
            if time.clock_gettime(time.CLOCK_BOOTTIME) - reading.uptime_s < _READ_WITHIN_S:
                break
        return reading

    return read


def virtual_clock(utc: Callable[[float], float]) -> Clock:
    return lambda t: Reading("", t, utc(t))


def step_phrase(step_s: float) -> str:
    length = length_phrase(abs(step_s))
    return Phrase("set forward by {}", length) if step_s > 0 else Phrase("set back by {}", length)


def length_phrase(length_s: float) -> str:
    minutes, seconds = divmod(round(length_s), 60)
    days, hours = divmod(minutes // 60, 24)
    rest = f"{hours:02}:{minutes % 60:02}:{seconds:02}"
    return Phrase("{} d {}", days, rest) if days else rest
