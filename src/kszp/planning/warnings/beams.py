"""Warnings about a layout of beams that is covered, but would raise false alarms.

Each check lays ordinary traffic on the crossing, and asks what the controller would make of it.
"""

import math
from collections.abc import Iterator
from itertools import product
from statistics import fmean

import numpy as np

from kszp.messages.text import Text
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
from kszp.planning.names import point_name
from kszp.planning.warnings import beam_wording
from kszp.planning.warnings.beams_and_trains import TrainReview
from kszp.planning.warnings.weakness import (
    BESIDE_M,
    QUEUE_OVERSHOOT_M,
    Kind,
    Pairs,
    Weakness,
)
from kszp.site import geometry
from kszp.site.bitsets import as_bits, as_flags, members
from kszp.site.coverage.placement_cells import Box, obstacle
from kszp.site.coverage.result import Coverage
from kszp.site.geometry import MOVES_ON_WITHIN_S
from kszp.site.model import Crossing, Site

PASSED_SIGNAL_S = 1.0  # the 24 m vehicle is tried as passing its signal this long before the notice


def beam_warnings(site: Site, coverage: Coverage) -> list[Text]:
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
    """A body at each end of a stretch of road. A beam that both cut is cut all along it."""
    return Body(box, middle_m - length_m / 2, y_m), Body(box, middle_m + length_m / 2, y_m)


class BeamReview(Traffic):
    """With `keeps_left`, it finds what the crossing's mirror image would be warned of."""

    def __init__(self, site: Site, coverage: Coverage, *, keeps_left: bool = False) -> None:
        super().__init__(site, coverage)
        self._keeps_left = keeps_left
        self.trains = TrainReview(site, coverage)

    @property
    def allowed_s(self) -> float:
        """How long a moving vehicle may cover a spot under notice."""
        return geometry.STATIONARY_UNDER_NOTICE_S + self._site.timing.motion_grace_s

    def warnings(self, watched: Pairs = ()) -> list[Text]:
        """One sentence for each kind of weakness that the layout has, with what to change."""
        firsts = (next(found, None) for found in self.weaknesses(watched).values())
        return [first.text for first in firsts if first]

    def weaknesses(self, watched: Pairs = ()) -> dict[Kind, Iterator[Weakness]]:
        """Every weakness by kind, found lazily. Scanners may keep some tracks `watched`."""
        return {
            Kind.SINGLE_BEAM: self._single_beams(),
            Kind.PERSON: self._person(),
            Kind.WALKER: self._slow_walker(),
            Kind.QUEUE: self._queue(),
            Kind.DESIGN_VEHICLE: self._design_vehicle(),
            Kind.ALARM_TIME: self._alarm_time(),
            Kind.BESIDE_THE_TRACK: self._beside_the_track(),
            Kind.VERGE: self._verge(),
            Kind.POST: self.trains.posts_in_the_way(),
            Kind.FEW_ACROSS: self.trains.too_few_beams_across(),
            Kind.NO_WAY_IN: self.trains.unwatched_entries(),
            Kind.OTHER_TRACK: self.trains.hidden_tracks(watched),
            Kind.NARROW_TRACKS: self.trains.narrow_tracks(watched),
        }

    def _single_beams(self) -> Iterator[Weakness]:
        for spot in self._coverage.spots:
            if spot.beams.bit_count() == 1:
                place = point_name(spot.placement.x_m, spot.placement.y_m)
                text = beam_wording.SINGLE_BEAM.format(place, self._named(spot.beams))
                yield Weakness(text, spot.placement)

    def _person(self) -> Iterator[Weakness]:
        """A person is tried only in the outermost beams, where people wait.

        Further in, beams cross each other, and no layout could tell a person from a vehicle.
        """
        rows = self._site.transmitters, self._site.receivers
        for outermost in (min, max):
            u_m = fmean(outermost(p.x_m - self._slant * p.y_m for p in row) for row in rows)
            person = self.body(PERSON, u_m, 0.0)
            covered = self._coverage.spots_within(self.beams_cut_by(person))
            yield from self._mistaken(beam_wording.PERSON.format(_at(person)), covered, person)

    def _slow_walker(self) -> Iterator[Weakness]:
        first, last = self._intervals(PERSON, 0.0)
        slanting = as_bits((last - first) / WALKING_M_S + SCAN_S >= MOVES_ON_WITHIN_S)
        if not self._coverage.spots_within(slanting) & self._coverage.in_clearance:
            return  # a quick test, which spares the search the full one for most layouts
        y_m, start, end, covers_m = self._walks
        allowed_m = (MOVES_ON_WITHIN_S - SCAN_S) * WALKING_M_S
        for spot in np.argsort(-covers_m.max(axis=1), kind="stable").tolist():
            at = spot, int(covers_m[spot].argmax())
            if (covers_s := float(covers_m[at]) / WALKING_M_S + SCAN_S) < MOVES_ON_WITHIN_S:
                return
            x_m, line_m = float(start[at] + end[at]) / 2, float(y_m[at[1]])
            text = beam_wording.WALKER.format(point_name(x_m, line_m), covers_s, MOVES_ON_WITHIN_S)
            yield from self._mistaken(text, 1 << spot, *_stretch(PERSON, x_m, allowed_m, line_m))

    def _queue(self) -> Iterator[Weakness]:
        for signal_m, vehicle in queues(self._crossing, keeps_left=self._keeps_left):
            if cut := self.beams_cut_by(vehicle):
                yield Weakness(beam_wording.QUEUE.format(signal_m, self._named(cut)))

    def _design_vehicle(self) -> Iterator[Weakness]:
        allowed_m = (self.allowed_s - SCAN_S) * geometry.DESIGN_SPEED_M_S
        for y_m in self._lanes:
            start, end = self._covering(DESIGN_VEHICLE, y_m)
            covers_s = (end - start) / geometry.DESIGN_SPEED_M_S + SCAN_S
            for n in np.argsort(-covers_s, kind="stable")[: (covers_s >= self.allowed_s).sum()]:
                at = self._coverage.spots[n].placement
                place = point_name(at.x_m, at.y_m)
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
            car = self.body(CAR, u_m, y_m)
            cut, track = self.beams_cut_by(car), coverage.tracks[-1 if side > 0 else 0]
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
            body = self.body(box, track_m, side * (half_m - box.reach(0, 1).item()))
            if (
                not self._coverage.spots_within(self.beams_cut_by(body))
                & self._coverage.in_clearance
            ):
                yield Weakness(beam_wording.VERGE.format(_at(body), 2 * half_m))

    def _mistaken(self, text: Text, spots: int, *innocent: Body) -> Iterator[Weakness]:
        return (Weakness(text, self._coverage.spots[n].placement, innocent) for n in members(spots))

    def _named(self, beams: int) -> Text:
        names = [f"{tx}-{rx}" for n, (tx, rx) in enumerate(self._site.beams) if beams >> n & 1]
        return (beam_wording.BEAMS if names[1:] else beam_wording.BEAM).format(
            names[0], len(names) - 1
        )


def _at(body: Body) -> Text:
    return point_name(body.x_m, body.y_m)
