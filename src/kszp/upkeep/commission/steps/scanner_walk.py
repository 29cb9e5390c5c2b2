"""A walk along both edges of the road, which checks that each scanner sees a person everywhere."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations

from kszp.messages.text import Text, joined, tr, verbatim
from kszp.planning.names import place_name
from kszp.reports.record import Check
from kszp.site import geometry
from kszp.site.model import Crossing
from kszp.upkeep.commission.observer import Observer
from kszp.upkeep.commission.scanner_sight import PERSON_UP_TO_M, Thing, Things
from kszp.upkeep.commission.steps import scanner_agreement
from kszp.upkeep.commission.steps.beam_walk import CLEAR_FOR_S, repeat_until_alone

FROM_EDGE_M, LEG_M, LOST_AFTER_S, SLOW_M_S = 0.5, 2.0, 8.0, 0.8
_SEEN_IN_VIEWS, _PLACES_NAMED = 3, 4
_SHARED_LEGS = 3  # on fewer, two scanners have too little to compare
TITLE = tr("The walk round the zone")
_HOW = tr(
    "Stop the traffic. Walk slowly from one signal to the other, {:g} m inside one edge of the "
    "road. Cross it there, and walk back along the other edge."
).format(FROM_EDGE_M)
_WHOLE = tr("The walker is seen all round the zone")
_SEES = tr('Scanner "{}" sees the walker')
_LEGS = tr("on {} of {} stretches")
_MISSED = tr("{}; not near {}. Walk there, or check the aim, the tilt and what is in the way")
_TOO_FAR = tr(
    "{} of the {} stretches are not judged: no scanner is near enough to see a person there."
)
_NOT_TRIED = tr(
    'Scanner "{}" is not tried by the walk: it is too far from the way to see a person.'
)

Leg = tuple[int, int]
"""A stretch of the way: its number along the road, and the side, -1 or 1."""


class Route:
    """The walker's way along both edges of the zone, cut into legs of about 2 m."""

    def __init__(self, crossing: Crossing) -> None:
        self._slant, self._half_m = geometry.slant(crossing), crossing.road_width_m / 2
        self._start_m, end_m = crossing.zone_m
        count = math.ceil((end_m - self._start_m) / LEG_M)
        self._leg_m = (end_m - self._start_m) / count
        self.legs: list[Leg] = [(n, side) for side in (-1, 1) for n in range(count)]
        past_zone_m = max(self._start_m - crossing.signals_m[0], crossing.signals_m[1] - end_m)
        self._turn_m = 2 * past_zone_m + geometry.along_road(crossing, crossing.road_width_m)

    def unseen_m(self, in_view: set[Leg]) -> float:
        """How far the walker goes unseen: the turn at the far signal, and any legs out of view."""
        return self._turn_m + (len(self.legs) - len(in_view)) * self._leg_m

    def place(self, leg: Leg, share: float = 0.5) -> complex:
        y_m = leg[1] * (self._half_m - FROM_EDGE_M)
        return complex(self._start_m + (leg[0] + share) * self._leg_m + self._slant * y_m, y_m)

    def legs_where(self, holds: Callable[[complex], bool]) -> list[Leg]:
        shares = 0.05, 0.5, 0.95
        return [leg for leg in self.legs if all(holds(self.place(leg, each)) for each in shares)]

    def legs_of(self, things: Sequence[Thing]) -> set[Leg]:
        places = (thing.place for thing in things if thing.is_in_zone)
        return {
            (int((at.real - self._slant * at.imag - self._start_m) / self._leg_m), side)
            for at in places
            for side in (-1, 1)
            if side * at.imag >= self._half_m / 2
        }


def walk(observer: Observer) -> Iterator[Check]:
    site, sight, route = observer.site, observer.sight, Route(observer.site.crossing)
    numbers = range(len(site.scanners))
    planned = [route.legs_where(partial(sight.is_planned_to_see, n)) for n in numbers]
    for n in numbers:
        if not planned[n]:
            observer.note(_NOT_TRIED.format(site.scanners[n].name))
    if not any(planned):
        return
    ask = partial(observer.ask, _HOW, "walk_round", from_edge_m=FROM_EDGE_M)
    views = repeat_until_alone(
        observer, ask, partial(_follow_walker, observer, route, set().union(*planned))
    )
    seen, expected = [], []
    for n in numbers:
        counts = Counter(leg for things in views for leg in route.legs_of(things[n]))
        seen.append({leg for leg, count in counts.items() if count >= _SEEN_IN_VIEWS})
        expected.append(route.legs_where(partial(sight.should_see, n)))
    # Beams may watch what the background hides from every scanner.
    wanted = sorted(set().union(*(expected if site.beams else planned)))
    if not site.beams and len(wanted) < len(route.legs):
        observer.note(_TOO_FAR.format(len(route.legs) - len(wanted), len(route.legs)))
    yield _all_seen(_WHOLE, route, wanted, set().union(*seen))
    for n, scanner in enumerate(site.scanners):
        if planned[n]:
            yield _all_seen(_SEES.format(scanner.name), route, expected[n], seen[n])
    for pair in combinations(numbers, 2):
        if len(set(expected[pair[0]]) & set(expected[pair[1]])) >= _SHARED_LEGS:
            yield scanner_agreement.judge(site, pair, views)


def _follow_walker(observer: Observer, route: Route, in_view: set[Leg]) -> list[Things] | None:
    """What the scanners saw until the walker left. None if something larger was in the zone."""
    views, left = [], set(in_view)
    lost_after_s = LOST_AFTER_S + route.unseen_m(in_view) / SLOW_M_S
    (first,) = observer.until(
        tr("the walk to begin", context="along the edges"), lambda f: f.in_zone
    )
    last_seen_at = first.t
    for frame in observer.frames(lambda: tr("the walk to end", context="along the edges")):
        if any(thing.size_m > PERSON_UP_TO_M for thing in frame.in_zone):
            return None
        views.append(frame.things)
        left -= route.legs_of(frame.in_zone)
        last_seen_at = frame.t if frame.in_zone else last_seen_at
        if frame.t - last_seen_at >= (lost_after_s if left else CLEAR_FOR_S / 2):
            break
    return views


def _all_seen(what: Text, route: Route, wanted: Sequence[Leg], seen: set[Leg]) -> Check:
    missed = [leg for leg in wanted if leg not in seen]
    said = _LEGS.format(len(wanted) - len(missed), len(wanted))
    if missed:
        places = [place_name(route.place(leg)) for leg in missed[:_PLACES_NAMED]]
        more = [verbatim("…")] * (len(missed) > _PLACES_NAMED)
        said = _MISSED.format(said, joined(places + more, "; "))
    return Check.of("walk", what, bool(wanted) and not missed, said)
