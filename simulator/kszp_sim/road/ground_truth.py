"""What is really on the crossing, to judge a verdict by."""

import math
from collections import deque
from collections.abc import Sequence

from kszp.site.model import Site
from kszp_sim.road.geometry import TRAIN, Body, CrossingGeometry

SMALLEST_M = 3.2, 1.42
STANDS_AFTER_S = {True: 9.5, False: 19.0}  # with notice, and without
# A vehicle darkens a place's beams a little before it is there, and from a little way off.
EARLY_S, NEAR_M = 1.5, 1.2
LARGE = ("load", "vehicle")
SWAYS_M = 0.5  # a person who has gone no further is standing
SCANS_A_SECOND = 10


def sort_of(body: Body) -> str:
    """Names an obstacle. Any sensor finds the sorts in LARGE, but only scanners the others."""
    if body.look != "plain":
        return {"person": "person", "high": "high trailer"}.get(body.look, "dark vehicle")
    if body.length_m < SMALLEST_M[0] or body.width_m < SMALLEST_M[1]:
        return "small load"
    return "load" if str(body.tag).startswith("load") else "vehicle"


class GroundTruth:
    """Remembers the bodies of the last scans. Call `see` once for each scan."""

    def __init__(self, site: Site, alarm_time_s: float) -> None:
        self._ground, self._alarm_time_s = CrossingGeometry(site), alarm_time_s
        self._limit_s, crossing = site.timing.clearance_limit_s, site.crossing
        self._timed = self._ground.clearance_m
        if site.timing.alarm_time_scope == "zone":
            self._timed = crossing.zone_m
        self._past: deque[Sequence[Body]] = deque(maxlen=round(self._limit_s * SCANS_A_SECOND))
        self._notice_scans = 0
        self._sees_people = bool(site.scanners) and site.small_things.enabled

    def see(self, bodies: Sequence[Body], notice: bool) -> None:
        self._past.append(bodies)
        self._notice_scans = self._notice_scans + 1 if notice else 0

    def calls_for_a_verdict(self) -> bool:
        """A vehicle has kept to one place, lingers on the tracks, or is there too late. Or a
        person stands where scanners watch.
        """
        ground, notice = self._ground, bool(self._notice_scans)
        is_late = notice and self._notice_scans >= (self._alarm_time_s - 0.3) * SCANS_A_SECOND
        for body in self._past[-1]:
            if body.tag == TRAIN or not self._reaches(body, ground.crossing.zone_m):
                continue
            if body.look == "person":
                before = self._earlier(body, STANDS_AFTER_S[notice])
                if self._sees_people and before and math.dist(before[:2], body[:2]) <= SWAYS_M:
                    return True
                continue
            before = self._earlier(body, STANDS_AFTER_S[notice])
            overlap_m = max(body.length_m - SMALLEST_M[0], 0.5)
            if before and math.dist(before[:2], body[:2]) <= overlap_m:
                return True
            before = self._earlier(body, self._limit_s)
            if before and all(self._reaches(each, ground.clearance_m) for each in (before, body)):
                return True
            if is_late and self._reaches(body, self._timed):
                return True
        return False

    def _earlier(self, body: Body, by_s: float) -> Body | None:
        scans = round((by_s - EARLY_S) * SCANS_A_SECOND)
        then = self._past[-scans] if scans <= len(self._past) else ()
        return next((each for each in then if each.tag == body.tag), None)

    def _reaches(self, body: Body, stretch_m: tuple[float, float]) -> bool:
        low_m, high_m = self._ground.span_m(body)
        on_road = abs(body.y_m) - body.extent()[1] < self._ground.crossing.deck_width_m / 2
        return on_road and low_m <= stretch_m[1] + NEAR_M and high_m >= stretch_m[0] - NEAR_M
