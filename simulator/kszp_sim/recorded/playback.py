"""Samples, moved onto the crossing and joined up in time."""

import cmath
import heapq
import math
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from kszp.files.errors import InputError
from kszp_sim.ground import Body
from kszp_sim.recorded.samples import Sample, samples
from kszp_sim.script import Trajectories

MOST_GAP_S = 120.0  # between a vehicle's rows. So much is read ahead, which bounds the memory
STAGE_M, CROSSING_M = 60.0, 5.0  # from the crossing's middle
JUMP_M_S = 100.0  # faster than this, SUMO has teleported it
TURN_AFTER_M = 1.0  # with no heading given, smaller moves are noise
LEAK = 0.04
_MOST_LEFT_BEHIND = 10_000


class _Leg(NamedTuple):
    start: Sample
    end: Sample
    nearest_m: float

    def body(self, t: float) -> Body:
        a, b = self.start, self.end
        share, heading = (t - a.t) / (b.t - a.t), b.heading_rad or 0.0
        if a.heading_rad is not None:  # a box turned half round is the same box
            heading -= (1 - share) * math.remainder(heading - a.heading_rad, math.pi)
        centre = a.centre + share * (b.centre - a.centre)
        return Body(centre.real, centre.imag, heading, *b.size, LEAK, a.centre != b.centre, b.name)


class Survey(NamedTuple):
    first_s: float
    last_s: float
    vehicles: int  # that come to the crossing


def survey(plan: Trajectories) -> Survey:
    """Reads the whole file once, so that what is wrong with it is said before a run starts."""
    first_s, last_s, vehicles, nearest = math.inf, -math.inf, 0, (math.inf, 0j)
    arrived: dict[str, float] = {}
    for sample, leg in _legs(plan):
        first_s, last_s = min(first_s, sample.t), sample.t
        if abs(sample.centre) < nearest[0]:
            nearest = abs(sample.centre), sample.centre
        if leg and leg.nearest_m < CROSSING_M + sample.size[1]:
            vehicles += sample.name not in arrived
            arrived[sample.name] = sample.t
            if not vehicles % 256:
                arrived = {name: t for name, t in arrived.items() if last_s - t <= MOST_GAP_S}
    if first_s > last_s:
        raise InputError(f"{plan.path}: has no vehicles")
    if not vehicles:
        there = nearest[1] * cmath.rect(1, math.radians(plan.heading_deg)) + plan.origin
        raise InputError(
            f"{plan.path}: nothing drives over the crossing at x = {plan.origin.real:.12g}, "
            f"y = {plan.origin.imag:.12g}; the nearest vehicle is at x = {there.real:.1f}, "
            f"y = {there.imag:.1f}. Give the crossing's place in the file's own metres"
        )
    return Survey(first_s, last_s, vehicles)


class Playback:
    def __init__(self, plan: Trajectories) -> None:
        self._plan, self._legs = plan, _legs(plan)
        self._read_to_s = -math.inf
        self._coming: list[tuple[float, int, _Leg]] = []
        self._order = count()
        self._now: list[_Leg] = []

    def bodies(self, world_t: float) -> list[Body]:
        """Time never goes back."""
        if world_t < self._plan.at_s:
            return []
        t = round(world_t - self._plan.at_s + self._plan.from_s, 6)
        while self._read_to_s <= t + MOST_GAP_S:
            sample, leg = next(self._legs, (None, None))
            self._read_to_s = sample.t if sample else math.inf
            if leg and leg.nearest_m < STAGE_M and leg.end.t > t:
                heapq.heappush(self._coming, (leg.start.t, next(self._order), leg))
        while self._coming and self._coming[0][0] <= t:
            self._now.append(heapq.heappop(self._coming)[2])
        self._now = [leg for leg in self._now if t < leg.end.t]
        return [leg.body(t) for leg in self._now]


def _legs(plan: Trajectories) -> Iterator[tuple[Sample, _Leg | None]]:
    """Each sample in the site's frame, with the leg that leads to it."""
    turn_rad = math.radians(plan.heading_deg)
    turn, tidied_at = cmath.rect(1, -turn_rad), -math.inf
    latest: dict[str, tuple[Sample, complex]] = {}  # and where its heading was last taken
    left_behind: dict[str, None] = {}  # those whose rows stopped on the stage
    for t, name, centre, heading, size in samples(plan.path, plan.sizes):
        if t > tidied_at + MOST_GAP_S:
            tidied_at = t
            _forget(latest, left_behind, t)
        centre = (centre - plan.origin) * turn
        last, mark = latest.get(name, (None, centre))
        if heading is not None:
            heading -= turn_rad
        elif last and abs(centre - mark) >= TURN_AFTER_M:
            heading, mark = cmath.phase(centre - mark), centre
        elif last:
            heading = last.heading_rad
        sample = Sample(t, name, centre, heading, size)
        latest[name] = sample, mark
        if last and 0 < t - last.t <= MOST_GAP_S:
            is_jump = abs(centre - last.centre) > JUMP_M_S * (t - last.t)
            yield sample, None if is_jump else _Leg(last, sample, _nearest_m(last.centre, centre))
            continue
        if last and t == last.t:
            if centre != last.centre:
                raise InputError(f"{plan.path}: {name} is in two places at {t:.12g} s")
        elif name in left_behind or (last and abs(last.centre) < STAGE_M / 2):
            raise InputError(
                f"{plan.path}: {name} has no row for over {MOST_GAP_S:g} s before {t:.12g} s. "
                "Add rows in between, or give it another id if it is another vehicle"
            )
        yield sample, None


def _forget(
    latest: dict[str, tuple[Sample, complex]], left_behind: dict[str, None], t: float
) -> None:
    for name in [name for name, (sample, _) in latest.items() if t - sample.t > MOST_GAP_S]:
        if abs(latest.pop(name)[0].centre) < STAGE_M / 2:
            left_behind[name] = None
    for name in list(left_behind)[:-_MOST_LEFT_BEHIND]:
        del left_behind[name]


def _nearest_m(a: complex, b: complex) -> float:
    """How near to the origin the way from a to b comes."""
    return abs(a if a == b else a + (b - a) * min(max((a / (a - b)).real, 0), 1))
