"""Rows, moved onto the crossing and joined up in time."""

import cmath
import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from kszp.files.errors import at_line, in_file
from kszp.messages.text import Text, tr
from kszp_sim.road.geometry import Body
from kszp_sim.road.recorded.coordinates import Frame
from kszp_sim.road.recorded.rows import BACKWARDS, CARRIED, IF_MILLISECONDS, Row, Traits
from kszp_sim.road.recorded.source import Source, by_time
from kszp_sim.script.model import Trajectories

MOST_GAP_S = 120.0  # between a vehicle's rows. So much is read ahead, which bounds the memory
STAGE_M = 60.0  # the stage is the circle about the crossing's middle in which traffic is played
JUMP_M_S = 100.0  # faster than this, SUMO has teleported it
TURN_AFTER_M = 1.0  # with no heading given, smaller moves are noise
LEAK = 0.04
_MOST_LEFT_BEHIND = 10_000
_ROAD_USERS = {
    "vehicle": tr("vehicle {}", context="row of traffic"),
    "person": tr("person {}", context="row of traffic"),
    "container": tr("container {}", context="row of traffic"),
}
_TWO_PLACES = tr("{} is in two places at {:.12g} s")
_GAP = tr(
    "{} has no row for over {:g} s before {:.12g} s. Add rows in between, or give it another id "
    "if it is another vehicle{}"
)


@dataclass(frozen=True, kw_only=True)
class Recording(Trajectories):
    """A file of traffic, with what reading it through has shown."""

    source: Source
    frame: Frame
    is_in_order: bool
    notes: tuple[Text, ...] = ()  # what was assumed, for the user to check


class Leg(NamedTuple):
    """One road user's way from a row to the next. `nearest_m` is from the crossing's middle."""

    start: Row
    end: Row
    nearest_m: float

    def body(self, t: float) -> Body:
        a, b = self.start, self.end
        share, heading = (t - a.t) / (b.t - a.t), b.heading_rad or 0.0
        if a.heading_rad is not None:  # a box turned half round is the same box
            heading -= (1 - share) * math.remainder(heading - a.heading_rad, math.pi)
        centre = a.point + share * (b.point - a.point)
        if b.at_front and b.heading_rad is not None:
            centre -= cmath.rect(b.size[0] / 2, heading)
        return Body(centre.real, centre.imag, heading, *b.size, LEAK, a.point != b.point, b.name)


class Playback:
    def __init__(self, plan: Trajectories) -> None:
        assert isinstance(plan, Recording)
        self._plan, self._legs = plan, legs(plan, Traits())
        self._read_to_s = -math.inf
        self._coming: list[tuple[float, int, Leg]] = []
        self._order = count()
        self._now: list[Leg] = []
        self._read_ahead(plan.from_s)  # sorting takes time, which a live run has none of

    def bodies(self, world_t: float) -> list[Body]:
        """The road users at this time, which must not be before that of the last call."""
        if world_t < self._plan.at_s:
            return []
        t = round(world_t - self._plan.at_s + self._plan.from_s, 6)
        self._read_ahead(t)
        while self._coming and self._coming[0][0] <= t:
            self._now.append(heapq.heappop(self._coming)[2])
        self._now = [leg for leg in self._now if t < leg.end.t]
        return [leg.body(t) for leg in self._now]

    def _read_ahead(self, t: float) -> None:
        while self._read_to_s <= t + MOST_GAP_S:
            row, leg = next(self._legs, (None, None))
            self._read_to_s = row.t if row else math.inf
            if leg and leg.end.t > t and leg.nearest_m < max(STAGE_M, leg.end.size[0]):
                heapq.heappush(self._coming, (leg.start.t, next(self._order), leg))


def legs(plan: Recording, traits: Traits) -> Iterator[tuple[Row, Leg | None]]:
    """Each row in the site's frame, with the leg that leads to it."""
    tidied_at = -math.inf
    latest: dict[str, tuple[Row, complex]] = {}  # and where its heading was last taken
    left_behind: dict[str, None] = {}  # those whose rows stopped on the stage
    rows = plan.source.rows(traits)
    for t, name, point, heading, size, at_front, line in (
        rows if plan.is_in_order else by_time(rows, plan.path)
    ):
        if t > tidied_at + MOST_GAP_S:
            tidied_at = t
            _forget(latest, left_behind, t)
        point = plan.frame.on_site(point)
        last, mark = latest.get(name, (None, point))
        if heading is not None:
            heading = plan.frame.heading_on_site(heading)
            if at_front:
                point, at_front = point - cmath.rect(size[0] / 2, heading), False
        elif last and abs(point - mark) >= TURN_AFTER_M:
            heading, mark = cmath.phase(point - mark), point
        elif last:
            heading = last.heading_rad
        row = Row(t, name, point, heading, size, at_front, line)
        latest[name] = row, mark
        if last and line < last.line:
            raise at_line(plan.path, last.line, BACKWARDS.format(t, last.t))
        if last and 0 < t - last.t <= MOST_GAP_S:
            is_jump = abs(point - last.point) > JUMP_M_S * (t - last.t)
            is_shown = not is_jump and CARRIED not in (size, last.size)
            yield row, Leg(last, row, _nearest_m(last.point, point)) if is_shown else None
            continue
        if last and t == last.t:
            if point != last.point:
                raise in_file(plan.path, _TWO_PLACES.format(_road_user(name), t))
        elif name in left_behind or (last and abs(last.point) < STAGE_M / 2):
            hint = "" if traits.says_time_unit else IF_MILLISECONDS
            raise in_file(plan.path, _GAP.format(_road_user(name), MOST_GAP_S, t, hint))
        yield row, None


def _road_user(name: str) -> Text:
    """A row's name is its tag and its id, as in "vehicle 12"."""
    tag, _, own_id = name.partition(" ")
    return _ROAD_USERS[tag].format(own_id)


def _forget(latest: dict[str, tuple[Row, complex]], left_behind: dict[str, None], t: float) -> None:
    for name in [name for name, (row, _) in latest.items() if t - row.t > MOST_GAP_S]:
        if abs(latest.pop(name)[0].point) < STAGE_M / 2:
            left_behind[name] = None
    for name in list(left_behind)[:-_MOST_LEFT_BEHIND]:
        del left_behind[name]


def _nearest_m(a: complex, b: complex) -> float:
    """How near to the origin the way from a to b comes."""
    return abs(a if a == b else a + (b - a) * min(max((a / (a - b)).real, 0), 1))
