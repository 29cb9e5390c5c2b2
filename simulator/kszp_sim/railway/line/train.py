"""A train that accelerates and brakes as its driver intends."""

import math

from kszp_sim.railway.line.driver import Driver, Intent
from kszp_sim.road.trains import train_length_m
from kszp_sim.script.railway import Line, Service

PLANNED = 0.9  # of its brakes: what a driver counts on for a stop that is known in advance
STANDING_M_S = 0.02


class DrivenTrain:
    """`nose_m` is from the station that it left."""

    def __init__(self, t: float, number: int, line: Line, service: Service, driver: Driver) -> None:
        self.number, self.service, self.driver = number, service, driver
        self._stock, self._reaction_s = line.stock[service.kind], line.drivers.reaction_s
        self._line_m = line.tracks[service.track].length_m
        self.length_m = train_length_m(service.wagons)
        self.nose_m, self.has_crashed = 0.0, False
        self.intent = driver.intent(t)
        self.speed_m_s = self._allowed_m_s(self.intent)

    @property
    def tail_m(self) -> float:
        return self.nose_m - self.length_m

    @property
    def braking_m(self) -> float:
        """The stopping distance, with the reaction time unless it is already braking."""
        reacts_s = 0.0 if self.intent.for_obstacle or self.has_crashed else self._reaction_s
        return self.speed_m_s * reacts_s + self.speed_m_s**2 / 2 / self._stock.braking_m_s2

    def on_line_m(self, travelled_m: float) -> float:
        """Turns a distance travelled into a place measured from station A."""
        return travelled_m if self.service.direction > 0 else self._line_m - travelled_m

    def move(self, t: float, step_s: float) -> None:
        stock, before = self._stock, self.speed_m_s
        self.intent = self.driver.intent(t - step_s)
        wanted = 0.0 if self.has_crashed else self._allowed_m_s(self.intent, before * step_s)
        speed = min(wanted, before + stock.acceleration_m_s2 * step_s)
        speed = max(speed, before - stock.braking_m_s2 * step_s)
        self.speed_m_s = speed if speed > STANDING_M_S or wanted > STANDING_M_S else 0.0
        self.nose_m += (before + self.speed_m_s) / 2 * step_s

    def _allowed_m_s(self, intent: Intent, ahead_m: float = 0.0) -> float:
        allowed, braking = self.service.speed_m_s, 2 * PLANNED * self._stock.braking_m_s2
        for at_m, speed_m_s in intent.limits:
            room_m = max(at_m - self.nose_m - ahead_m, 0.0)
            allowed = min(allowed, math.sqrt(speed_m_s**2 + braking * room_m))
        return allowed
