"""Pedestrians, cyclists, the technician with a test box, and birds and clods of snow."""

import cmath
import math
from itertools import pairwise
from typing import NamedTuple

from kszp_sim.road.geometry import Body, CrossingGeometry
from kszp_sim.script.model import PEOPLE, Clutter, Person

PERSON_M, LEAK = 0.4, 0.08
FROM_EDGE_M = 0.4
_LOOKS = {"pedestrian": "person", "cyclist": "plain"}
SWAY_S = 3.4, 5.3  # along the road, and across it


class Walker:
    def __init__(self, ground: CrossingGeometry, plan: Person, number: int) -> None:
        self.plan, self._tag, way = plan, f"person {number}", plan.direction
        edge_m = -way * (ground.half_road_m - FROM_EDGE_M)
        self._y_m = y_m = edge_m if plan.y_m is None else plan.y_m
        self._from_m, length_m = ground.signal_x(way, y_m), PEOPLE[plan.kind][0]
        if plan.place:
            self._from_m = ground.centre_x(plan.place, y_m, length_m, way)
        self.stops_s = math.inf if plan.speed_m_s else plan.at_s
        if plan.stop and plan.speed_m_s:
            ahead_m = way * (ground.centre_x(plan.stop, y_m, length_m, way) - self._from_m)
            self.stops_s = plan.at_s + max(ahead_m, 0) / plan.speed_m_s

    def stands(self, t: float) -> bool:
        return self.plan.holds(t) and 0 <= t - self.stops_s < self.plan.stands_s

    def body(self, t: float) -> Body:
        plan, stood_s = self.plan, min(max(t - self.stops_s, 0), self.plan.stands_s)
        walked_m = plan.speed_m_s * (t - plan.at_s - stood_s)
        along_m, across_m = (plan.sway_m * math.sin(math.tau * stood_s / s) for s in SWAY_S)
        place = self._from_m + plan.direction * walked_m + along_m, self._y_m + across_m
        stride_m, look = 0.0 if self.stands(t) else walked_m, _LOOKS[plan.kind]
        return Body(*place, 0.0, *PEOPLE[plan.kind], LEAK, False, self._tag, look, stride_m)


class Stroll(NamedTuple):
    """The technician, who walks through these places, x + iy, or at speed 0 stands at the first."""

    at_s: float
    route: tuple[complex, ...]
    speed_m_s: float

    def body(self, t: float) -> Body | None:
        if t < self.at_s:
            return None
        if not self.speed_m_s:
            sway = (Person.sway_m * math.sin(math.tau * (t - self.at_s) / s) for s in SWAY_S)
            return _person(self.route[0] + complex(*sway), 0.0, 0.0)
        left_m = walked_m = self.speed_m_s * (t - self.at_s)
        for start, end in pairwise(self.route):
            length_m, heading_rad = cmath.polar(end - start)
            if left_m <= length_m:
                return _person(start + cmath.rect(left_m, heading_rad), heading_rad, walked_m)
            left_m -= length_m
        return None


class PlacedBox(NamedTuple):
    """A square test box that the technician has set down."""

    place: complex
    size_m: float

    def body(self, _: float) -> Body:
        size = self.size_m, self.size_m
        return Body(self.place.real, self.place.imag, 0.0, *size, LEAK, False, "box")


def _person(at: complex, heading_rad: float, walked_m: float) -> Body:
    size = PEOPLE["pedestrian"]
    return Body(at.real, at.imag, heading_rad, *size, LEAK, False, "technician", "person", walked_m)


def clutter_body(plan: Clutter, t: float) -> Body:
    x_m = plan.x_m + plan.speed_m_s * (t - plan.at_s)
    return Body(x_m, plan.y_m, 0.0, plan.size_m, plan.size_m, LEAK, False, "clutter")
