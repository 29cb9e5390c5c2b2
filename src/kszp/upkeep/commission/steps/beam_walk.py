"""A walk along the middle of the road, which checks the sensors' addresses.

The site file predicts the order in which a walker blocks the beams. If two sensors have each
other's addresses, their beams are blocked in each other's turn.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import combinations
from statistics import fmean
from typing import TypeVar

import numpy as np

from kszp.messages.text import Text, joined, tr
from kszp.planning.names import sensor_name
from kszp.reports.record import Check
from kszp.site.coverage.cut_beams import cut_intervals
from kszp.site.coverage.placement_cells import Box, Floats
from kszp.site.model import Site
from kszp.upkeep.commission.observer import GaveUp, Observer

CLEAR_FOR_S, LOST_AFTER_S = 2.0, 10.0
WALKER = Box(0.3, 0.4, 0.0)  # with room for straying from the axis
ROOMY_WALKER = Box(0.9, 0.6, 0.0)  # and for beams that have not been taken as open again yet
TITLE = tr("The walk")
_HOW = tr(
    "Stop the traffic. Walk slowly along the middle of the road, from one signal to the other, "
    "with the transmitters on your {}."
)
_HANDS = tr("left", context="hand of a walker"), tr("right", context="hand of a walker")
_FURTHER = tr("{} Begin and end {} m beyond the signals.")
_NEVER_ALONE = tr(
    "each time something larger than a person was seen. If nothing crossed, check the sensors' "
    "addresses and places"
)
_AGAIN = tr("Something larger than a person has crossed. Leave the road, and walk again.")
_BACKWARDS = tr(
    "the order is reversed: the walk began at the other end, or both rows are numbered from it"
)
_ELSEWHERE = tr("{} stands in the place of number {}")
_JUMPERS = tr("{}. Check their address jumpers")
_MISPLACED = tr("out of order: {}. Measure where their posts stand")
Seen = TypeVar("Seen")


def walk(observer: Observer) -> Iterator[Check]:
    site = observer.site
    used = [n for n, beam in enumerate(site.beams) if beam not in site.excluded_beams]
    how = _HOW.format(_HANDS[site.transmitters[0].y_m < 0])
    if beyond_m := _beyond_signals_m(site, used):
        how = _FURTHER.format(how, beyond_m)
    ask = partial(observer.ask, how, "walk", beyond_m=beyond_m)
    dark_at = repeat_until_alone(observer, ask, partial(_blocking_times, observer, len(used)))
    missed = [n for n in used if n not in dark_at]
    seen = tr("{} of {}; never dark: {}")
    title = tr("A person cuts every beam")
    yield Check.of(
        "walk", title, not missed, seen.format(len(dark_at), len(used), observer.beam_names(missed))
    )
    wrong = _wrong_addresses(site, dark_at)
    if not wrong and (beams := _out_of_order(site, dark_at)):
        wrong = _MISPLACED.format(observer.beam_names(beams))
    title = tr("Beams go dark in the site's order")
    yield Check.of("walk", title, not wrong, wrong or tr("as predicted"))


def repeat_until_alone(
    observer: Observer, ask: Callable[[], None], follow: Callable[[], Seen | None]
) -> Seen:
    """Repeats a walk until `follow` gives a result. None means that a vehicle spoilt the walk."""
    began = observer.now.t
    while True:
        observer.clear_road(CLEAR_FOR_S)
        ask()
        if (seen := follow()) is not None:
            return seen
        if observer.now.t - began > observer.patience_s:
            raise GaveUp("failed", _NEVER_ALONE)
        observer.ask(_AGAIN, "put_back")


def _beyond_signals_m(site: Site, used: list[int]) -> int:
    """How far a walk must go past the signals to pass through every beam."""
    (first, last), (start_m, end_m) = _spans(site, WALKER), site.crossing.signals_m
    return max(math.ceil(max(start_m - first[used].min(), last[used].max() - end_m)), 0)


def _blocking_times(observer: Observer, count: int) -> dict[int, float] | None:
    """For each beam, the middle of the first time for which it was blocked.

    None if more beams were blocked at once than a person can block.
    """
    first, last = _spans(observer.site, ROOMY_WALKER)
    most = int(((first[:, None] <= first) & (first <= last[:, None]) & (first < last)).sum(0).max())
    runs: dict[int, list[float]] = {}
    before = observer.until(tr("the walk to begin"), lambda f: f.dark)[0]
    last_dark_at = before.t
    for frame in observer.frames(lambda: tr("the walk to end")):
        if len(frame.dark) > most:
            return None
        for beam in frame.dark:
            run, last_dark_at = runs.setdefault(beam, [frame.t, frame.t]), frame.t
            if run[1] == before.t:
                run[1] = frame.t
        before = frame
        if frame.t - last_dark_at >= (CLEAR_FOR_S / 2 if len(runs) == count else LOST_AFTER_S):
            break
    return {beam: fmean(run) for beam, run in runs.items()}


def _spans(site: Site, box: Box) -> tuple[Floats, Floats]:
    """For each beam, from where to where on the axis this box cuts it."""
    first, last = cut_intervals(site, box, np.zeros(1))
    return first[0], last[0]


def _wrong_addresses(site: Site, dark_at: Mapping[int, float]) -> Text | None:
    """Names the sensors that stand in another's place, if any do.

    Take two sensors in one row, and any post opposite. The walker blocks the nearer sensor's beam
    to that post first, so the times give the real order of the row.
    """
    place = dict(enumerate(np.add(*_spans(site, WALKER)).tolist()))
    planned, found = (
        [_order(site, side, {n: values[n] for n in dark_at}) for side in (0, 1)]
        for values in (place, dark_at)
    )
    if found != planned and found == [order[::-1] for order in planned]:
        return _BACKWARDS
    wrong = [
        _ELSEWHERE.format(sensor_name(side, address), instead)
        for side, orders in enumerate(zip(found, planned, strict=True))
        for address, instead in zip(*orders, strict=True)
        if address != instead
    ]
    return _JUMPERS.format(joined(wrong, "; ")) if wrong else None


def _order(site: Site, side: int, values: Mapping[int, float]) -> list[int]:
    """Sorts one row's addresses by their beams' values, comparing only beams to the same post."""
    fans: dict[int, dict[int, float]] = {}
    for n, value in values.items():
        fans.setdefault(site.beams[n][side], {})[site.beams[n][1 - side]] = value
    return sorted(
        sorted(fans),
        key=lambda address: sum(
            sum(fans[address][post] - other[post] for post in fans[address].keys() & other) > 0
            for other in fans.values()
        ),
    )


def _out_of_order(site: Site, dark_at: Mapping[int, float]) -> list[int]:
    """The beams that came out of turn. Two that a walker can block at once are not compared."""
    (first, last), wrong = _spans(site, WALKER), set[int]()
    for early, late in combinations(sorted(dark_at, key=lambda n: first[n]), 2):
        if last[early] < first[late] and dark_at[early] >= dark_at[late]:
            wrong |= {early, late}
    return sorted(wrong)
