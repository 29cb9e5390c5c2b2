"""Warnings about a layout that is covered, but would raise false alarms or mistake a train.

Each check lays ordinary traffic on the crossing and asks what the spots would make of it.
"""

import math
from collections.abc import Collection, Iterator
from enum import IntEnum, auto
from functools import cached_property
from itertools import permutations, product
from statistics import fmean
from typing import NamedTuple

import numpy as np

from kszp.messages.text import Text
from kszp.planning.analysis.loss_with_train import entry_beams
from kszp.planning.analysis.road_traffic import (
    CAR,
    CAR_LENGTH_M,
    DESIGN_VEHICLE,
    INNER_LANE_M,
    PERSON,
    SCAN_S,
    WALKING_M_S,
    Body,
    Traffic,
    lanes_m,
)
from kszp.planning.warnings import beam_wording
from kszp.site import geometry
from kszp.site.bits import as_bits, as_flags, members
from kszp.site.cells import Box, obstacle
from kszp.site.coverage import Coverage, Placement
from kszp.site.geometry import MOVES_ON_WITHIN_S
from kszp.site.model import Crossing, Site

BESIDE_M = 1.2  # a car this far from the clearance should not stop a train
QUEUE_OVERSHOOT_M = 0.3
PASSED_SIGNAL_S = 1.0  # the design vehicle is tried this far ahead of the notice
BETWEEN_TRACKS_M = 2.45  # from their axes to a post
TRAIN_STEPS, TRAIN_STEP_M = 3, 0.3  # a train's order shows in so many beams, so far apart
_TRAIN_HALF_LENGTH_M = 300.0

Pairs = Collection[tuple[int, int]]
"""A train's track and another, numbered from 0 along +x."""


class Kind(IntEnum):
    SINGLE_BEAM = auto()
    PERSON = auto()
    WALKER = auto()
    QUEUE = auto()
    DESIGN_VEHICLE = auto()
    ALARM_TIME = auto()
    BESIDE_THE_TRACK = auto()
    VERGE = auto()
    POST = auto()
    FEW_ACROSS = auto()
    NO_WAY_IN = auto()
    OTHER_TRACK = auto()
    NARROW_TRACKS = auto()

    @property
    def depends_on_traffic_side(self) -> bool:
        """Whether it depends on the side that traffic keeps to."""
        return self in (Kind.QUEUE, Kind.ALARM_TIME, Kind.BESIDE_THE_TRACK)


class Weakness(NamedTuple):
    """One more beam would mend it, if it met `unseen` and missed at least one of `innocent`."""

    text: Text
    unseen: Placement | Body | None = None  # a placement is one of the smallest obstacle
    innocent: tuple[Body, ...] = ()


def review(site: Site, coverage: Coverage) -> list[Text]:
    return BeamReview(site, coverage).warnings()


def queues(crossing: Crossing, *, keeps_left: bool = False) -> Iterator[tuple[float, Body]]:
    """In each lane: its signal, and the long vehicle that waits there."""
    for y_m in lanes_m(crossing):
        side = _comes_from(y_m, keeps_left)
        signal_m = crossing.signals_m[side > 0]
        centre_m = signal_m + side * (geometry.DESIGN_LENGTH_M / 2 - QUEUE_OVERSHOOT_M)
        yield signal_m, Body(DESIGN_VEHICLE, centre_m + geometry.slant(crossing) * y_m, y_m)


def _comes_from(y_m: float, keeps_left: bool) -> int:
    return 1 if (y_m > 0) != keeps_left else -1


def _stretch(box: Box, middle_m: float, length_m: float, y_m: float) -> tuple[Body, Body]:
    """At both ends of a stretch of road. A beam that is cut at both is cut all along it."""
    return Body(box, middle_m - length_m / 2, y_m), Body(box, middle_m + length_m / 2, y_m)


class BeamReview(Traffic):
    """With `keeps_left`, it finds what the crossing's mirror image would be warned of."""

    def __init__(self, site: Site, coverage: Coverage, *, keeps_left: bool = False) -> None:
        super().__init__(site, coverage)
        self._keeps_left = keeps_left

    @property
    def allowed_s(self) -> float:
        """How long a moving vehicle may cover a spot under notice."""
        return geometry.STATIONARY_UNDER_NOTICE_S + self._site.timing.motion_grace_s

    def warnings(self, watched: Pairs = ()) -> list[Text]:
        """One sentence for each kind of weakness that the layout has, with what to change."""
        firsts = (next(found, None) for found in self.weaknesses(watched).values())
        return [first.text for first in firsts if first]

    def misplaced_posts(self) -> list[Text]:
        return [found.text for found in self._posts()]

    def weaknesses(self, watched: Pairs = ()) -> dict[Kind, Iterator[Weakness]]:
        """Of each kind, everywhere that it occurs. Scanners may keep some tracks `watched`."""
        return {
            Kind.SINGLE_BEAM: self._single_beams(),
            Kind.PERSON: self._person(),
            Kind.WALKER: self._slow_walker(),
            Kind.QUEUE: self._queue(),
            Kind.DESIGN_VEHICLE: self._design_vehicle(),
            Kind.ALARM_TIME: self._alarm_time(),
            Kind.BESIDE_THE_TRACK: self._beside_the_track(),
            Kind.VERGE: self._verge(),
            Kind.POST: self._posts(),
            Kind.FEW_ACROSS: self._trains(),
            Kind.NO_WAY_IN: self._ways_in(),
            Kind.OTHER_TRACK: self._hidden_cars(watched, beam_wording.OTHER_TRACK, post_fits=True),
            Kind.NARROW_TRACKS: self.narrow_tracks(watched),
        }

    def narrow_tracks(self, watched: Pairs = ()) -> Iterator[Weakness]:
        """Where a train hides another track, and no post between them can mend that."""
        return self._hidden_cars(watched, beam_wording.NARROW_TRACKS, post_fits=False)

    def _single_beams(self) -> Iterator[Weakness]:
        for spot in self._coverage.spots:
            if spot.beams.bit_count() == 1:
                place = beam_wording.AT.format(spot.placement.x_m, spot.placement.y_m)
                text = beam_wording.SINGLE_BEAM.format(place, self._named(spot.beams))
                yield Weakness(text, spot.placement)

    def _person(self) -> Iterator[Weakness]:
        """In the outermost beams, where people wait. Further in, beams meet and no layout helps."""
        rows = self._site.transmitters, self._site.receivers
        for outermost in (min, max):
            u_m = fmean(outermost(p.x_m - self._slant * p.y_m for p in row) for row in rows)
            person = self._body(PERSON, u_m, 0.0)
            covered = self._coverage.spots_within(self._cut(person))
            yield from self._mistaken(beam_wording.PERSON.format(_at(person)), covered, person)

    def _slow_walker(self) -> Iterator[Weakness]:
        first, last = self._intervals(PERSON, 0.0)
        slanting = as_bits((last - first) / WALKING_M_S + SCAN_S >= MOVES_ON_WITHIN_S)
        if not self._coverage.spots_within(slanting) & self._coverage.in_clearance:
            return  # no spot's beams are all cut for so long, which spares the search most lines
        y_m, start, end, covers_m = self._walks
        allowed_m = (MOVES_ON_WITHIN_S - SCAN_S) * WALKING_M_S
        for spot in np.argsort(-covers_m.max(axis=1), kind="stable").tolist():
            at = spot, int(covers_m[spot].argmax())
            if (covers_s := float(covers_m[at]) / WALKING_M_S + SCAN_S) < MOVES_ON_WITHIN_S:
                return
            x_m, line_m = float(start[at] + end[at]) / 2, float(y_m[at[1]])
            text = beam_wording.WALKER.format(
                beam_wording.AT.format(x_m, line_m), covers_s, MOVES_ON_WITHIN_S
            )
            yield from self._mistaken(text, 1 << spot, *_stretch(PERSON, x_m, allowed_m, line_m))

    def _queue(self) -> Iterator[Weakness]:
        for signal_m, vehicle in queues(self._crossing, keeps_left=self._keeps_left):
            if cut := self._cut(vehicle):
                yield Weakness(beam_wording.QUEUE.format(signal_m, self._named(cut)))

    def _design_vehicle(self) -> Iterator[Weakness]:
        allowed_m = (self.allowed_s - SCAN_S) * geometry.DESIGN_SPEED_M_S
        for y_m in self._lanes:
            start, end = self._covering(DESIGN_VEHICLE, y_m)
            covers_s = (end - start) / geometry.DESIGN_SPEED_M_S + SCAN_S
            for n in np.argsort(-covers_s, kind="stable")[: (covers_s >= self.allowed_s).sum()]:
                at = self._coverage.spots[n].placement
                place = beam_wording.AT.format(at.x_m, at.y_m)
                text = beam_wording.DESIGN_VEHICLE.format(place, float(covers_s[n]), self.allowed_s)
                middle_m = float(start[n] + end[n]) / 2
                yield Weakness(text, at, _stretch(DESIGN_VEHICLE, middle_m, allowed_m, y_m))

    def _alarm_time(self) -> Iterator[Weakness]:
        alarm_s, speed_m_s = geometry.alarm_time_s(self._site), geometry.DESIGN_SPEED_M_S
        if self._site.timing.alarm_time_scope == "zone":
            return  # this scope is meant to catch whatever is still leaving
        timed = as_flags(self._coverage.in_clearance, len(self._coverage.spots))
        for y_m in self._lanes:
            start, end = self._covering(DESIGN_VEHICLE, y_m)
            side = _comes_from(y_m, self._keeps_left)
            signal_m = self._crossing.signals_m[side > 0] + self._slant * y_m
            last_m = start if side > 0 else end
            needs_s = (side * (signal_m - last_m) + geometry.DESIGN_LENGTH_M / 2) / speed_m_s
            late_s = needs_s + SCAN_S - alarm_s - PASSED_SIGNAL_S
            late = np.flatnonzero(timed & (start <= end) & (late_s >= 0))
            for n in late[np.argsort(-needs_s[late], kind="stable")].tolist():
                x_m = np.clip(last_m[n] + side * late_s[n] * speed_m_s, start[n], end[n])
                text = beam_wording.ALARM_TIME.format(float(needs_s[n]), alarm_s)
                yield from self._mistaken(text, 1 << n, Body(DESIGN_VEHICLE, float(x_m), y_m))

    def _beside_the_track(self) -> Iterator[Weakness]:
        coverage = self._coverage
        for y_m in self._lanes:
            side = _comes_from(y_m, self._keeps_left)
            u_m = self._clearance[side > 0] + side * (BESIDE_M + CAR_LENGTH_M / 2)
            car = self._body(CAR, u_m, y_m)
            cut, track = self._cut(car), coverage.tracks[-1 if side > 0 else 0]
            with_train = coverage.spots_within(cut | track.touched_beams)
            with_train &= ~coverage.spots_within(track.touched_beams) & ~track.spots
            if stops := (coverage.spots_within(cut) | with_train) & coverage.in_clearance:
                yield from self._mistaken(
                    beam_wording.BESIDE_STOPS.format(BESIDE_M, _at(car)), stops, car
                )
            elif not coverage.spots_within(cut):
                yield Weakness(beam_wording.BESIDE_UNSEEN.format(BESIDE_M, _at(car)))

    def _verge(self) -> Iterator[Weakness]:
        """On a road narrower than two full lanes, vehicles pass each other with wheels off it."""
        half_m = 2 * INNER_LANE_M
        if self._crossing.deck_width_m / 2 >= half_m:
            return
        for track_m, side, degrees in product(self._crossing.tracks_m, (-1, 1), range(-30, 31, 3)):
            box = obstacle(math.radians(degrees))
            body = self._body(box, track_m, side * (half_m - box.reach(0, 1).item()))
            if not self._coverage.spots_within(self._cut(body)) & self._coverage.in_clearance:
                yield Weakness(beam_wording.VERGE.format(_at(body), 2 * half_m))

    def _posts(self) -> Iterator[Weakness]:
        reach_m = geometry.along_road(self._crossing, geometry.TRAIN_HALF_WIDTH_M)
        sides = self._site.transmitters, self._site.receivers
        for kind, sensors in zip(beam_wording.SENSORS, sides, strict=True):
            for sensor in sensors:
                u_m = sensor.x_m - self._slant * sensor.y_m
                if any(abs(u_m - track_m) <= reach_m for track_m in self._crossing.tracks_m):
                    yield Weakness(beam_wording.POST.format(kind.format(sensor.address)))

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
                yield Weakness(beam_wording.FEW_ACROSS.format(track_m, TRAIN_STEPS))

    def _ways_in(self) -> Iterator[Weakness]:
        """V5 remembers a vehicle that it saw drive in, through beams that no train touches."""
        for side, beam in entry_beams(self._site, self._coverage).items():
            if not beam:
                yield Weakness(beam_wording.NO_WAY_IN.format("+x" if side > 0 else "-x"))

    def _hidden_cars(self, watched: Pairs, text: Text, *, post_fits: bool) -> Iterator[Weakness]:
        tracks_m, spacings_m = self._crossing.tracks_m, geometry.track_spacings_m(self._crossing)
        heading_rad = math.radians(self._crossing.angle_deg)
        wall = Box(_TRAIN_HALF_LENGTH_M, geometry.TRAIN_HALF_WIDTH_M, heading_rad)
        for train, track, car in self._hidden:
            widest_m = max(spacings_m[min(train, track) : max(train, track)])
            if (train, track) not in watched and (widest_m >= 2 * BETWEEN_TRACKS_M) == post_fits:
                said = text.format(tracks_m[train], tracks_m[track], 2 * BETWEEN_TRACKS_M)
                yield Weakness(said, car, (Body(wall, tracks_m[train], 0.0),))

    @cached_property
    def _hidden(self) -> list[tuple[int, int, Body]]:
        """A train's track, one where it hides a car, and that car."""
        coverage, found = self._coverage, []
        for (train, with_train), (n, track) in permutations(enumerate(coverage.tracks), 2):
            in_sight = track.spots & ~coverage.spots_within(with_train.touched_beams)
            for car in (self._body(CAR, self._crossing.tracks_m[n], y_m) for y_m in self._lanes):
                if not coverage.spots_within(self._cut(car)) & in_sight:
                    found.append((train, n, car))
        return found

    def _mistaken(self, text: Text, spots: int, *innocent: Body) -> Iterator[Weakness]:
        return (Weakness(text, self._coverage.spots[n].placement, innocent) for n in members(spots))

    def _named(self, beams: int) -> Text:
        names = [f"{tx}-{rx}" for n, (tx, rx) in enumerate(self._site.beams) if beams >> n & 1]
        return (beam_wording.BEAMS if names[1:] else beam_wording.BEAM).format(
            names[0], len(names) - 1
        )


def _at(body: Body) -> Text:
    return beam_wording.AT.format(body.x_m, body.y_m)
