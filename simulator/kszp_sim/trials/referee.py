"""Which relays had to be released in a trial of railway life, and whether they were.

A referee sees only the bodies, the real inputs and the relays. If a verdict does not come in a case
that the manual states as a limit, the case is counted under that limit's name. So is a false alarm
that the rules demand.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

from kszp.site.model import Site
from kszp_sim.road.geometry import TRAIN, Body, CrossingGeometry
from kszp_sim.road.ground_truth import NEAR_M, STANDS_AFTER_S
from kszp_sim.road.trains import train_length_m
from kszp_sim.script.model import Script, Train
from kszp_sim.trials.beam_trials import SETTLED_S
from kszp_sim.trials.deadlines import LATE_AFTER_S, MISSED_AFTER_S, MUST_HOLD_S, allowance_s

MOVES_ON_S = 1.5  # rule O2
READING_GOOD_S = 0.5  # the last reading stands for so long (rule F1)
BRIEF_BREAK_S, SHUNT_LOST_S = 1.0, 5.0  # rules O2 and V5
STARTS_IN_S = 1.0
POST_FITS_M = 4.9
NEXT_BOGIE_M, NEXT_BOGIE_S = 25.0, 25.0  # how long a train may yet be taken to go on

LOAD_BY_A_TRAIN = "load by a train"
RESTART, UNSEEN_ARRIVAL = "restart", "readings lost as the train came"


class Observation(NamedTuple):
    t: float
    bodies: Sequence[Body]
    inputs: Mapping[str, bool]
    released: frozenset[str]  # of T, PT and B


class Ruling(NamedTuple):
    kind: str  # found, late, miss, limit or false-alarm; or else quiet: nothing was due or given
    from_s: float = 0.0
    until_s: float = 0.0
    relays: tuple[str, ...] = ()
    name: str = ""  # of the limit, or of what demands the false alarm
    delay_s: float | None = None  # from the stop to T, under notice
    was_vetoed: bool = False  # rightly, with the obstacle there


class _Referee:
    def __init__(self, site: Site, script: Script, alarm_time_s: float) -> None:
        self._site, self._script, self._ground = site, script, CrossingGeometry(site)
        self._alarm_time_s = alarm_time_s
        self._notice_since = self._notice_at = -math.inf  # one found at the start is old
        self._inputs: Mapping[str, bool] = {}
        self._changed_at = -math.inf

    def _follow_inputs(self, now: Observation) -> None:
        if self._inputs and now.inputs != self._inputs:
            self._changed_at = now.t
        if now.inputs["notice"]:
            if self._inputs and now.t - self._notice_at > BRIEF_BREAK_S:
                self._notice_since = now.t
            self._notice_at = now.t
        self._inputs = now.inputs

    def _is_in(self, body: Body, by_m: float = 0.0) -> bool:
        (low_m, high_m), (start_m, end_m) = self._ground.span_m(body), self._ground.clearance_m
        return low_m < end_m + by_m and high_m > start_m - by_m


class ClosureReferee(_Referee):
    """Nothing stalls, so `T` and `PT` may drop only for a vehicle that is late in leaving."""

    def __init__(self, site: Site, script: Script, alarm_time_s: float) -> None:
        super().__init__(site, script, alarm_time_s)
        self._starts = [0.0, *(c.at_s for c in script.commands if c.command.get("restart"))]
        self._was_signalling = False

    def see(self, now: Observation) -> Ruling | None:
        self._follow_inputs(now)
        is_starting = any(0 <= now.t - at_s <= STARTS_IN_S + LATE_AFTER_S for at_s in self._starts)
        if is_starting or (now.inputs["switched_off"] and now.t < SETTLED_S):
            self._was_signalling = False
            return None
        began = "PT" in now.released and not self._was_signalling
        self._was_signalling = "PT" in now.released
        if not began or any(_is_vehicle(b) and self._is_in(b, NEAR_M) for b in now.bodies):
            return None
        return Ruling("false-alarm", now.t, now.t + 0.1, ("PT",), self._demanded_by(now))

    def at_the_end(self) -> Ruling:
        return Ruling("quiet")

    def _demanded_by(self, now: Observation) -> str:
        """Names what demands a false alarm: only fresh readings prove a train (rules V5, V6)."""
        restarts = [at_s for at_s in self._starts[1:] if at_s <= now.t]
        if any(now.t - at_s <= STARTS_IN_S + 2 * LATE_AFTER_S + MOVES_ON_S for at_s in restarts):
            return RESTART
        for train, fault in product(self._script.trains, self._script.faults):
            crossing_s = (self._ground.sensors_reach_m + 1) / train.speed_m_s
            is_unseen = fault.at_s - crossing_s < train.at_s < fault.until_s + crossing_s
            if is_unseen and 0 < now.t - fault.at_s < crossing_s + 2 * STANDS_AFTER_S[True]:
                return UNSEEN_ARRIVAL
        return ""


class StallReferee(_Referee):
    def __init__(self, site: Site, script: Script, alarm_time_s: float) -> None:
        super().__init__(site, script, alarm_time_s)
        self._grace_s = allowance_s(site)
        self._obstacle: Body | None = None
        self._stopped_s = self._occupied_at = -math.inf
        self._excused = self._has_signalled = self._was_excused = False
        self._owed_since: float | None = None
        self._failure: Ruling | None = None
        self._delay_s: float | None = None
        self._last_change_s = max((each.at_s for each in script.inputs), default=0.0)

    def stops(self, t: float, obstacle: Body, by_a_train: bool) -> None:
        is_unread = any(fault.holds(t) for fault in self._script.faults)
        self._obstacle, self._stopped_s = obstacle, t + READING_GOOD_S * is_unread
        self._excused = by_a_train and not _is_vehicle(obstacle)

    def see(self, now: Observation) -> Ruling | None:
        self._follow_inputs(now)
        if now.inputs["track_occupied"]:
            self._occupied_at = now.t
        if not self._obstacle:
            return None
        if any(b.tag == TRAIN and b.overlaps(self._obstacle) for b in now.bodies):
            return self.at_the_end()
        if "T" in now.released and self._delay_s is None:
            self._delay_s = now.t - max(self._stopped_s, self._notice_since, self._changed_at)
        owed, stands = self._owed(now)
        missing = tuple(sorted(owed - now.released))
        if (
            missing
            and self._excused
            and now.t - self._occupied_at <= SHUNT_LOST_S + 2 * LATE_AFTER_S
        ):
            self._was_excused = True
            return self.at_the_end() if now.t - self._stopped_s > MISSED_AFTER_S else None
        if missing:
            was = self._failure or Ruling("late", now.t, relays=missing)
            is_miss = self._has_signalled or now.t - was.from_s >= MISSED_AFTER_S
            self._failure = was._replace(kind="miss" if is_miss else "late", until_s=now.t)
            return self._failure if is_miss else None
        if stands and self._owed_since is None:
            self._owed_since = now.t
        self._has_signalled |= stands
        if stands and now.t >= max(self._owed_since or 0, self._last_change_s) + MUST_HOLD_S:
            return self.at_the_end()
        return None

    def at_the_end(self) -> Ruling:
        if self._failure:
            return self._failure
        if self._was_excused:
            return Ruling("limit", name=LOAD_BY_A_TRAIN)
        return Ruling("found", delay_s=self._delay_s) if self._has_signalled else Ruling("quiet")

    def _owed(self, now: Observation) -> tuple[set[str], bool]:
        """The relays that must be released, and whether that is because it is stationary."""
        assert self._obstacle
        inputs, stood_s, owed = now.inputs, now.t - self._stopped_s, set[str]()
        if now.t - self._changed_at < LATE_AFTER_S:
            return owed, False
        drove_in = _is_vehicle(self._obstacle) and stood_s >= MOVES_ON_S + LATE_AFTER_S
        if drove_in and inputs["closed"]:
            owed.add("B")
        if inputs["emergency_open"]:
            return owed, False
        stands = stood_s >= STANDS_AFTER_S[inputs["notice"]] + self._grace_s + LATE_AFTER_S
        is_late = now.t - self._notice_since >= self._alarm_time_s + LATE_AFTER_S
        if stands or (drove_in and inputs["notice"] and is_late):
            owed |= {"PT", "T"} if inputs["notice"] else {"PT"}
        return owed, stands


def _is_vehicle(body: Body) -> bool:
    return not str(body.tag).startswith((TRAIN, "load", "person", "clutter"))


def falls_by_a_train(site: Site, script: Script, t: float, load: Body) -> bool:
    """Whether a load falls as a train passes, with no sensor's post between the two."""
    ground = CrossingGeometry(site)
    low_m, high_m = ground.span_m(load)
    reach_m, square = ground.sensors_reach_m + 1, math.sin(ground.track_heading_rad)
    posts_m = [ground.x_at(p.x_m, -p.y_m) for p in (*site.transmitters, *site.receivers)]
    slowest = min((train.speed_m_s for train in script.trains), default=1.0)
    goes_on_s = min(NEXT_BOGIE_M / slowest, NEXT_BOGIE_S) + 1
    for train in script.trains:
        axis_m, speed = site.crossing.tracks_m[train.track], train.speed_m_s
        near_m = min(max(axis_m, low_m), high_m)
        between = (min(axis_m, near_m) < post_m < max(axis_m, near_m) for post_m in posts_m)
        is_apart = any(between) if site.beams else abs(near_m - axis_m) * square > POST_FITS_M / 2
        from_s = train.at_s - reach_m / speed - MOVES_ON_S
        until_s = train.at_s + _way_m(train, reach_m) / speed + train.halt_s
        if not is_apart and from_s <= t <= until_s + goes_on_s:
            return True
    return False


def _way_m(train: Train, reach_m: float) -> float:
    """How far a train goes from the road's axis until it has left the sensors."""
    if train.backs_out:
        return 2 * train.halt_past_m + reach_m
    return train_length_m(train.wagons, train.stock) + reach_m
