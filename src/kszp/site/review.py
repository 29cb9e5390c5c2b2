"""Warnings about a layout that is covered, but would raise false alarms or mistake a train.

Each check lays ordinary traffic on the crossing and asks what the spots would make of it.
"""

import math
from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import pairwise, permutations, product
from statistics import fmean
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kszp.language import Text
from kszp.site import advice, geometry
from kszp.site.bits import as_bits, as_flags, members
from kszp.site.cells import Box, Floats, obstacle
from kszp.site.coverage import Coverage, Spot
from kszp.site.geometry import MOVES_ON_WITHIN_S
from kszp.site.model import Site
from kszp.site.placements import cut_intervals
from kszp.site.train_losses import entry_beams

CAR_LENGTH_M = 4.5
CAR, PERSON = Box(CAR_LENGTH_M / 2, 0.9, 0.0), Box(0.2, 0.2, 0.0)
DESIGN_VEHICLE = Box(geometry.DESIGN_LENGTH_M / 2, 1.25, 0.0)
INNER_LANE_M = 1.75  # from the road's axis to the middle of a 3.5 m lane
BESIDE_M = 1.2  # a car this far from the clearance should not stop a train
QUEUE_OVERSHOOT_M = 0.3
SCAN_S = 0.1  # the controller sees a beam open this much later
PASSED_SIGNAL_S = 1.0  # the design vehicle is tried this far ahead of the notice
BETWEEN_TRACKS_M = 2.45  # from their axes to a post
WALKING_M_S, WALKING_LINE_STEP_M = 3 / 3.6, 0.1
TRAIN_STEPS, TRAIN_STEP_M = 3, 0.3  # a train's order shows in so many beams, so far apart

Pairs = Collection[tuple[int, int]]
"""A train's track and another, numbered from 0 along +x."""


class Weakness(NamedTuple):
    text: Text
    excess: float = 0.0  # in seconds or metres, where there is a measure of how bad it is


class Walkers(NamedTuple):
    """A slow pedestrian on each line along the road, from one edge of the deck to the other."""

    lines: int
    with_spot: int  # the lines on which the walker covers a spot in the clearance
    longest_s: float = 0.0  # on one such spot
    at_m: tuple[float, float] | None = None  # x and y of the walker then


def review(site: Site, coverage: Coverage) -> list[Text]:
    return Review(site, coverage).warnings()


class Review:
    def __init__(self, site: Site, coverage: Coverage) -> None:
        self._site, self._crossing, self._coverage = site, site.crossing, coverage
        self._slant = geometry.slant(site.crossing)
        self._clearance = geometry.clearance_m(site.crossing)
        half_m = site.crossing.road_width_m / 2
        lanes = {min(INNER_LANE_M, half_m - 1.25), max(half_m - INNER_LANE_M, 0.0)}
        self._lanes = [side * y for y in sorted(lanes) for side in (-1, 1)]

    @property
    def allowed_s(self) -> float:
        """How long a moving vehicle may cover a spot under notice."""
        return geometry.STATIONARY_UNDER_NOTICE_S + self._site.timing.motion_grace_s

    def warnings(self, watched: Pairs = ()) -> list[Text]:
        """One sentence for each kind of weakness that the layout has, with what to change."""
        firsts = (next(found, None) for found in self.weaknesses(watched))
        return [first.text for first in firsts if first]

    def misplaced_posts(self) -> list[Text]:
        return [found.text for found in self._posts()]

    def weaknesses(self, watched: Pairs = ()) -> list[Iterator[Weakness]]:
        """Of each kind, everywhere that it occurs. Scanners may keep some tracks `watched`."""
        return [
            self._single_beams(),
            self._person(),
            self._slow_walker(),
            self._queue(),
            self._design_vehicle(),
            self._alarm_time(),
            self._beside_the_track(),
            self._verge(),
            self._posts(),
            self._trains(),
            self._ways_in(),
            self._other_track(watched),
            self.narrow_tracks(watched),
        ]

    def narrow_tracks(self, watched: Pairs = ()) -> Iterator[Weakness]:
        """Where a train hides another track, and no post between them can mend that."""
        for train_m, track_m in self._hidden_tracks(watched):
            if not self._post_fits(train_m, track_m):
                yield Weakness(advice.NARROW_TRACKS.about(train_m, track_m, 2 * BETWEEN_TRACKS_M))

    def longest_covered(self) -> Iterator[tuple[float, Spot]]:
        """In each lane: the spot that the 24 m vehicle covers longest, and for how many seconds."""
        for y_m in self._lanes if self._coverage.spots else ():
            start, end = self._covering(DESIGN_VEHICLE, y_m)
            covers_s = (end - start) / geometry.DESIGN_SPEED_M_S + SCAN_S
            yield float(covers_s.max()), self._coverage.spots[int(covers_s.argmax())]

    def alarm_reach_m(self) -> tuple[float, float]:
        """On each side: from how far outside the clearance a vehicle can count as being in it.

        That is for one that fills the road, so nothing further off can. It is square to the track.
        """
        site, half_m = self._site, self._crossing.road_width_m / 2
        on_road = np.array(
            [
                [
                    tx.x_m
                    + (rx.x_m - tx.x_m) * (y_m - tx.y_m) / (rx.y_m - tx.y_m)
                    - self._slant * y_m
                    for y_m in (-half_m, half_m)
                ]
                for tx in site.transmitters
                for rx in site.receivers
            ]
        )
        first, last = self._all_cut(on_road.min(axis=1), on_road.max(axis=1))
        timed = as_flags(self._coverage.in_clearance, len(self._coverage.spots))
        (start_m, end_m), metre = self._clearance, geometry.along_road(self._crossing, 1.0)
        return (
            float(start_m - first[timed].min(initial=start_m)) / metre,
            float(last[timed].max(initial=end_m) - end_m) / metre,
        )

    def walkers(self) -> Walkers:
        width_m, coverage = self._crossing.deck_width_m, self._coverage
        y_m = np.linspace(-width_m / 2, width_m / 2, round(width_m / WALKING_LINE_STEP_M) + 1)
        first, last = cut_intervals(self._site, PERSON, y_m)
        start, end = self._all_cut(first.T, last.T)
        # A beam that is never cut has an interval of no length.
        covers_m = (end - start) * as_flags(coverage.in_clearance, len(coverage.spots))[:, None]
        if not (with_spot := int((covers_m > 0).any(axis=0).sum())):
            return Walkers(len(y_m), 0)
        worst = np.unravel_index(covers_m.argmax(), covers_m.shape)
        at_m = float(start[worst] + end[worst]) / 2, float(y_m[worst[1]])
        return Walkers(len(y_m), with_spot, float(covers_m[worst]) / WALKING_M_S + SCAN_S, at_m)

    def _single_beams(self) -> Iterator[Weakness]:
        for spot in self._coverage.spots:
            if spot.beams.bit_count() == 1:
                place = advice.AT.about(spot.placement.x_m, spot.placement.y_m)
                yield Weakness(advice.SINGLE_BEAM.about(place, self._named(spot.beams)))

    def _person(self) -> Iterator[Weakness]:
        """In the outermost beams, where people wait. Further in, beams meet and no layout helps."""
        rows = self._site.transmitters, self._site.receivers
        for outermost in (min, max):
            u_m = fmean(outermost(p.x_m - self._slant * p.y_m for p in row) for row in rows)
            if self._coverage.spots_within(self._cut(PERSON, u_m, 0.0)):
                yield Weakness(advice.PERSON.about(self._at(u_m, 0.0)))

    def _slow_walker(self) -> Iterator[Weakness]:
        first, last = self._intervals(PERSON, 0.0)
        slanting = as_bits((last - first) / WALKING_M_S + SCAN_S >= MOVES_ON_WITHIN_S)
        if not self._coverage.spots_within(slanting) & self._coverage.in_clearance:
            return  # no spot's beams are all cut for so long, which spares the search most lines
        walkers = self.walkers()
        if walkers.at_m and walkers.longest_s >= MOVES_ON_WITHIN_S:
            place = advice.AT.about(*walkers.at_m)
            text = advice.WALKER.about(place, walkers.longest_s, MOVES_ON_WITHIN_S)
            yield Weakness(text, walkers.longest_s - MOVES_ON_WITHIN_S)

    def _queue(self) -> Iterator[Weakness]:
        for y_m in self._lanes:
            side = 1 if y_m > 0 else -1  # traffic keeps right
            signal_m = self._crossing.signals_m[side > 0]
            centre_m = signal_m + side * (geometry.DESIGN_LENGTH_M / 2 - QUEUE_OVERSHOOT_M)
            if cut := self._cut(DESIGN_VEHICLE, centre_m, y_m):
                yield Weakness(advice.QUEUE.about(signal_m, self._named(cut)))

    def _design_vehicle(self) -> Iterator[Weakness]:
        for covers_s, spot in self.longest_covered():
            if covers_s >= self.allowed_s:
                place = advice.AT.about(spot.placement.x_m, spot.placement.y_m)
                text = advice.DESIGN_VEHICLE.about(place, covers_s, self.allowed_s)
                yield Weakness(text, covers_s - self.allowed_s)

    def _alarm_time(self) -> Iterator[Weakness]:
        alarm_s = geometry.alarm_time_s(self._site)
        if self._site.timing.alarm_time_scope == "zone":
            return  # this scope is meant to catch whatever is still leaving
        timed = as_flags(self._coverage.in_clearance, len(self._coverage.spots))
        for y_m in self._lanes:
            start, end = self._covering(DESIGN_VEHICLE, y_m)
            counts = timed & (start <= end)
            if not counts.any():
                continue
            signal_m = self._crossing.signals_m[y_m > 0] + self._slant * y_m
            way_m = signal_m - start[counts].min() if y_m > 0 else end[counts].max() - signal_m
            needs_s = float(way_m + geometry.DESIGN_LENGTH_M / 2) / geometry.DESIGN_SPEED_M_S
            if (excess_s := needs_s + SCAN_S - alarm_s - PASSED_SIGNAL_S) >= 0:
                yield Weakness(advice.ALARM_TIME.about(needs_s, alarm_s), excess_s)

    def _beside_the_track(self) -> Iterator[Weakness]:
        coverage = self._coverage
        for y_m in self._lanes:
            side = 1 if y_m > 0 else -1
            u_m = self._clearance[side > 0] + side * (BESIDE_M + CAR_LENGTH_M / 2)
            cut, track = self._cut(CAR, u_m, y_m), coverage.tracks[-1 if side > 0 else 0]
            with_train = coverage.spots_within(cut | track.touched_beams)
            with_train &= ~coverage.spots_within(track.touched_beams) & ~track.spots
            if (coverage.spots_within(cut) | with_train) & coverage.in_clearance:
                yield Weakness(advice.BESIDE_STOPS.about(BESIDE_M, self._at(u_m, y_m)))
            elif not coverage.spots_within(cut):
                yield Weakness(advice.BESIDE_UNSEEN.about(BESIDE_M, self._at(u_m, y_m)))

    def _verge(self) -> Iterator[Weakness]:
        """On a road narrower than two full lanes, vehicles pass each other with wheels off it."""
        half_m = 2 * INNER_LANE_M
        if self._crossing.deck_width_m / 2 >= half_m:
            return
        for track_m, side, degrees in product(self._crossing.tracks_m, (-1, 1), range(-30, 31, 3)):
            box = obstacle(math.radians(degrees))
            y_m = side * (half_m - box.reach(0, 1).item())
            covered = self._coverage.spots_within(self._cut(box, track_m, y_m))
            if not covered & self._coverage.in_clearance:
                yield Weakness(advice.VERGE.about(self._at(track_m, y_m), 2 * half_m))

    def _posts(self) -> Iterator[Weakness]:
        reach_m = geometry.along_road(self._crossing, geometry.TRAIN_HALF_WIDTH_M)
        sides = self._site.transmitters, self._site.receivers
        for kind, sensors in zip(advice.SENSORS, sides, strict=True):
            for sensor in sensors:
                u_m = sensor.x_m - self._slant * sensor.y_m
                if any(abs(u_m - track_m) <= reach_m for track_m in self._crossing.tracks_m):
                    yield Weakness(advice.POST.about(kind.about(sensor.address)))

    def _trains(self) -> Iterator[Weakness]:
        """V5 knows a train by the order in which it darkens the beams across its track."""
        posts = self._site.transmitters, self._site.receivers
        ends = list(product(*([(p.x_m - self._slant * p.y_m, p.y_m) for p in r] for r in posts)))
        for track_m, track in zip(self._crossing.tracks_m, self._coverage.tracks, strict=True):
            across = (ends[n] for n in members(track.crossing_beams))
            places_m = (
                y + (to_y - y) * (track_m - u) / (to_u - u)
                for (u, y), (to_u, to_y) in across
                if u != to_u
            )
            steps, last_m = 0, -math.inf
            for y_m in sorted(places_m):
                if y_m - last_m >= TRAIN_STEP_M:
                    steps, last_m = steps + 1, y_m
            if steps < TRAIN_STEPS:
                yield Weakness(advice.FEW_ACROSS.about(track_m, TRAIN_STEPS))

    def _ways_in(self) -> Iterator[Weakness]:
        """V5 remembers a vehicle that it saw drive in, through beams that no train touches."""
        for side, beam in entry_beams(self._site, self._coverage).items():
            if not beam:
                yield Weakness(advice.NO_WAY_IN.about("+x" if side > 0 else "-x"))

    def _other_track(self, watched: Pairs) -> Iterator[Weakness]:
        for train_m, track_m in self._hidden_tracks(watched):
            if self._post_fits(train_m, track_m):
                yield Weakness(advice.OTHER_TRACK.about(train_m, track_m))

    def _hidden_tracks(self, watched: Pairs) -> Iterator[tuple[float, float]]:
        """The axes of a train's track and of one where it hides a car, once for each lane."""
        tracks_m = self._crossing.tracks_m
        for train, track in self._hidden:
            if (train, track) not in watched:
                yield tracks_m[train], tracks_m[track]

    @cached_property
    def _hidden(self) -> list[tuple[int, int]]:
        coverage, found = self._coverage, []
        for (train, with_train), (n, track) in permutations(enumerate(coverage.tracks), 2):
            in_sight = track.spots & ~coverage.spots_within(with_train.touched_beams)
            cuts = (self._cut(CAR, self._crossing.tracks_m[n], y_m) for y_m in self._lanes)
            found += [(train, n) for cut in cuts if not coverage.spots_within(cut) & in_sight]
        return found

    def _post_fits(self, *axes_m: float) -> bool:
        """Anywhere between these two tracks."""
        tracks_m = (each for each in self._crossing.tracks_m if min(axes_m) <= each <= max(axes_m))
        apart_m = geometry.along_road(self._crossing, BETWEEN_TRACKS_M)
        return any(b - a >= 2 * apart_m for a, b in pairwise(tracks_m))

    def _intervals(self, box: Box, y_m: float) -> tuple[Floats, Floats]:
        first, last = cut_intervals(self._site, box, np.array([y_m]))
        return first[0], last[0]

    def _cut(self, box: Box, u_m: float, y_m: float) -> int:
        (first, last), x_m = self._intervals(box, y_m), u_m + self._slant * y_m
        return as_bits((first <= x_m) & (x_m <= last))

    def _covering(self, box: Box, y_m: float) -> tuple[Floats, Floats]:
        """For each spot, the first and last x at which a box that drives along covers it."""
        return self._all_cut(*self._intervals(box, y_m))

    def _all_cut(self, first: Floats, last: Floats) -> tuple[Floats, Floats]:
        """For each spot, the latest of its beams' `first`, and the earliest of their `last`."""
        beams, starts = self._members
        if not len(beams):
            return first[:0], last[:0]
        return np.maximum.reduceat(first[beams], starts), np.minimum.reduceat(last[beams], starts)

    @cached_property
    def _members(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The beams of all spots in a row, and where each spot's begin."""
        count = len(self._coverage.spots)
        using = np.array([as_flags(spots, count) for spots in self._coverage.spots_by_beam])
        spots, beams = np.nonzero(using.T)
        return beams, np.searchsorted(spots, np.arange(count))

    def _at(self, u_m: float, y_m: float) -> Text:
        return advice.AT.about(u_m + self._slant * y_m, y_m)

    def _named(self, beams: int) -> Text:
        names = [f"{tx}-{rx}" for n, (tx, rx) in enumerate(self._site.beams) if beams >> n & 1]
        return (advice.BEAMS if names[1:] else advice.BEAM).about(names[0], len(names) - 1)
