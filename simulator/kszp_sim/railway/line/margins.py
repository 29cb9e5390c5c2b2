"""Can the train still stop? The arithmetic, for a train that keeps its speed until it is warned.

Moments are in seconds from the start of the notice.
"""

import math
from dataclasses import dataclass

from kszp_sim.road.ground_truth import STANDS_AFTER_S
from kszp_sim.script.railway import Drivers, Stock

RELAY_S = 0.3  # from the verdict to the radio: the most that rule V2 allows for a lone vehicle


@dataclass(frozen=True)
class Margin:
    stock: Stock
    drivers: Drivers
    speed_m_s: float
    approach_m: float  # as far as the road's edge
    alarm_time_s: float
    grace_s: float = 0.0  # by which other traffic delays the verdict

    @property
    def stopping_m(self) -> float:
        speed = self.speed_m_s
        return speed * self.drivers.reaction_s + speed**2 / 2 / self.stock.braking_m_s2

    @property
    def arrives_s(self) -> float:
        return self.approach_m / self.speed_m_s

    def warning_s(self, stall_s: float) -> float:
        """When the driver hears of a vehicle that stalls in the clearance at this moment."""
        with_notice_s, without_s = (
            stall_s + self.grace_s + STANDS_AFTER_S[n] for n in (True, False)
        )
        alarm_s = max(min(with_notice_s, max(stall_s, self.alarm_time_s)), 0.0)
        in_range_s = (self.approach_m - self.drivers.radio_m) / self.speed_m_s
        return max(min(alarm_s, without_s) + RELAY_S, in_range_s)

    def short_m(self, stall_s: float) -> float:
        """How far short of the road it stops. Below 0, the train can't stop in time."""
        return self.approach_m - self.speed_m_s * self.warning_s(stall_s) - self.stopping_m

    def impact_m_s(self, stall_s: float) -> float:
        overrun_m = max(0.0, -self.short_m(stall_s))
        return min(math.sqrt(2 * self.stock.braking_m_s2 * overrun_m), self.speed_m_s)

    @property
    def latest_stall_s(self) -> float | None:
        """The last stall for which the train still stops. None if radio range is too short."""
        if self.drivers.radio_m < self.stopping_m:
            return None
        last_s = (self.approach_m - self.stopping_m) / self.speed_m_s - RELAY_S
        if last_s >= self.alarm_time_s:
            return last_s
        return last_s - self.grace_s - STANDS_AFTER_S[last_s >= 0]

    @property
    def needed_m(self) -> float:
        """The approach that stops it for whatever is still there when the alarm time has run."""
        return self.speed_m_s * (self.alarm_time_s + RELAY_S) + self.stopping_m
