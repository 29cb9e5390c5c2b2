"""Weaknesses of a layout of beams that show when a train passes."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import permutations, product

from kszp.messages.text import Text
from kszp.planning.analysis.loss_with_train import entry_beams
from kszp.planning.analysis.road_traffic import (
    CAR,
    Body,
    Traffic,
)
from kszp.planning.names import sensor_name
from kszp.planning.warnings import beam_wording
from kszp.planning.warnings.weakness import (
    BETWEEN_TRACKS_M,
    Pairs,
    Weakness,
)
from kszp.site import geometry
from kszp.site.bitsets import members
from kszp.site.coverage.placement_cells import Box

TRAIN_STEPS, TRAIN_STEP_M = 3, 0.3  # a train is known by cutting so many beams, so far apart
_TRAIN_HALF_LENGTH_M = 300.0


class TrainReview(Traffic):
    def hidden_tracks(self, watched: Pairs) -> Iterator[Weakness]:
        """Where a train hides another track, and a post between the two would mend that."""
        return self._hidden_cars(watched, beam_wording.OTHER_TRACK, post_fits=True)

    def narrow_tracks(self, watched: Pairs) -> Iterator[Weakness]:
        """Where a train hides another track, and no post fits between the two."""
        return self._hidden_cars(watched, beam_wording.NARROW_TRACKS, post_fits=False)

    def posts_in_the_way(self) -> Iterator[Weakness]:
        reach_m = geometry.along_road(self._crossing, geometry.TRAIN_HALF_WIDTH_M)
        sides = self._site.transmitters, self._site.receivers
        for side, sensors in enumerate(sides):
            for sensor in sensors:
                u_m = sensor.x_m - self._slant * sensor.y_m
                if any(abs(u_m - track_m) <= reach_m for track_m in self._crossing.tracks_m):
                    yield Weakness(beam_wording.POST.format(sensor_name(side, sensor.address)))

    def too_few_beams_across(self) -> Iterator[Weakness]:
        """A train is known by the order in which it cuts the beams across its track (rule V5)."""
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

    def unwatched_entries(self) -> Iterator[Weakness]:
        """A vehicle is remembered if it drives in through beams that no train cuts (rule V5)."""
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
        """Each hidden car: the train's track, the car's track, and the car."""
        coverage, found = self._coverage, []
        for (train, with_train), (n, track) in permutations(enumerate(coverage.tracks), 2):
            in_sight = track.spots & ~coverage.spots_within(with_train.touched_beams)
            for car in (self.body(CAR, self._crossing.tracks_m[n], y_m) for y_m in self._lanes):
                if not coverage.spots_within(self.beams_cut_by(car)) & in_sight:
                    found.append((train, n, car))
        return found
