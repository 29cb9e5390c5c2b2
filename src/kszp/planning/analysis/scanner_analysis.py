"""What all the scanners of a site see together, and what is left beside a train or after a loss."""

from collections.abc import Sequence
from enum import IntEnum
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from kszp.planning.analysis import visibility
from kszp.planning.analysis.beam_redundancy import SensorLoss
from kszp.planning.analysis.loss_with_train import LossWithTrain, under_train
from kszp.site import geometry
from kszp.site.bitsets import as_bits, as_flags
from kszp.site.coverage.placement_cells import Floats
from kszp.site.coverage.ray_grid import Flags
from kszp.site.coverage.ray_proof import on_beams
from kszp.site.coverage.ray_spots import RaySpots
from kszp.site.coverage.result import Coverage
from kszp.site.model import Site

_LONGEST_APPROACH_M = 10.0


class LossCost(IntEnum):
    """What happens to every train while a sensor is out of order."""

    NOTHING = 0
    SLOWED = 1
    ALARM = 2

    @classmethod
    def of(cls, unproved: int, in_clearance: int) -> "LossCost":
        return cls.ALARM if unproved & in_clearance else cls.SLOWED if unproved else cls.NOTHING


class TrackBesideTrains(NamedTuple):
    """One track, while trains stand on others. Tracks are numbered from 0, along +x."""

    trains: tuple[int, ...]
    track: int
    in_sight: float  # the share of its part of the clearance
    watched: bool  # the smallest obstacle has no room to hide


class ScannerLoss(NamedTuple):
    name: str
    cost: LossCost
    in_sight: float  # the share of the clearance that the others see
    unwatched: tuple[int, ...]  # the tracks that a train on another then hides, and did not before


class ScannerAnalysis:
    """Arrays have a row for each scanner, and a column for each point of the grid."""

    def __init__(self, site: Site, coverage: Coverage) -> None:
        self.site, self.coverage, crossing = site, coverage, site.crossing
        self.spots = coverage.rays or RaySpots(crossing)
        self.grid = grid = self.spots.grid
        self.beams_suffice = bool(site.beams) and coverage.beams_suffice
        self.places: visibility.Places = grid.x_m + 1j * grid.y_m
        self.clearance: Flags = grid.area & grid.is_in_clearance(grid.u_m)
        self.zone: Flags = grid.is_in_zone(grid.x_m, grid.y_m)
        looks = self._looks(self.places)
        self.gap_m: Floats = np.min([each.gap_m for each in looks], axis=0)
        """The smallest thing that is sure to be hit, by the best scanner. Infinite for none."""
        self.seen: Flags = np.isfinite([each.gap_m for each in looks]) & grid.area
        backed = np.array([each.backed for each in looks])
        self.backed: Flags = np.asarray(backed.any(axis=0) & (backed | ~self.seen).all(axis=0))
        """Whether every scanner that sees a point has a background behind it. One that has none
        would prove the point empty through a body that returns no ray."""
        self._posts_m = visibility.along(
            crossing, np.array([[*map(visibility.place_of, site.scanners)]]).T
        )
        self._on_beams = on_beams(site, grid)

    def share(self, points: Flags) -> float:
        """The share of the clearance that these points make up."""
        return float(points[self.clearance].mean())

    def smallest_hit_m(self, where: Flags) -> float | None:
        """The smallest thing that a ray is sure to hit, at the worst visible point of these."""
        gaps_m = self.gap_m[where & np.isfinite(self.gap_m)]
        return float(gaps_m.max()) if len(gaps_m) else None

    @cached_property
    def in_sight(self) -> Flags:
        return np.asarray(self.seen.any(axis=0))

    @cached_property
    def from_both_sides(self) -> Flags:
        """The points seen from both sides of the road, which no vehicle in one lane can hide."""
        left = np.array([scanner.y_m > 0 for scanner in self.site.scanners])
        return np.asarray(self.seen[left].any(axis=0) & self.seen[~left].any(axis=0))

    @cached_property
    def never_proved(self) -> int:
        """The spots that stay covered on an empty crossing, with the background as taught."""
        return 0 if self.beams_suffice else self.spots.unproved(self._provable())

    def room_in(self, points: Flags) -> int:
        """The spots at which the smallest obstacle fits among these points."""
        return self.spots.within(as_bits(points))

    @cached_property
    def beside_trains(self) -> list[TrackBesideTrains]:
        """Each free track, with a train on each other track, and then on each two others."""
        tracks = range(len(self.site.crossing.tracks_m))
        groups = [*combinations(tracks, 1), *combinations(tracks, 2)]
        return [beside for trains in groups for beside in self._beside(trains)]

    @cached_property
    def watched(self) -> set[tuple[int, int]]:
        """Each train's track, with each other track that stays watched beside that one train."""
        return {
            (w.trains[0], w.track) for w in self.beside_trains if w.watched and not w.trains[1:]
        }

    @cached_property
    def losses(self) -> list[ScannerLoss]:
        return [self._loss(n) for n in range(len(self.site.scanners))]

    def cost_of(self, loss: SensorLoss) -> LossCost:
        """The cost of a lost transmitter or receiver, given that scanners may stand in for it."""
        unproved = self.spots.unproved(self._provable(lost_beams=loss.beams))
        cost = LossCost.of(unproved, self.spots.in_clearance)
        by_beams = LossCost.of(loss.spots, self.coverage.in_clearance)
        return min(cost, by_beams) if self.beams_suffice else cost

    def under_train(self, loss: SensorLoss) -> LossWithTrain:
        """What a lost transmitter or receiver costs beside a train, less what the scanners see."""
        more = 0
        for train in range(len(self.site.crossing.tracks_m)):
            free = ~visibility.behind_trains(
                self.site.crossing, (train,), self.grid.u_m, self.grid.u_m
            )
            had, left = (self._provable((train,), lost_beams=each) for each in (0, loss.beams))
            hidden = self.room_in(free & ~left) & ~self.room_in(free & ~had)
            more |= hidden & ~self.spots.regions[1 + train]
        outside, *tracks = (bool(more & region) for region in self.spots.regions)
        unwatched = tuple(n for n, is_hidden in enumerate(tracks) if is_hidden)
        if not self.beams_suffice:  # then only the scanners follow trains
            return LossWithTrain(unwatched, outside)
        by_beams = under_train(self.site, self.coverage, loss)
        unwatched = tuple(n for n in unwatched if n in by_beams.unwatched)
        return by_beams._replace(unwatched=unwatched, outside=outside and by_beams.outside)

    def approach_m(self, track: int, side: int, trains: Sequence[int] = ()) -> float:
        """How much of a track is in sight without a break, from the road's edge outward."""
        crossing = self.site.crossing
        places = visibility.approach(crossing, track, side, _LONGEST_APPROACH_M)
        seen = np.isfinite([each.gap_m for each in self._looks(places)])
        seen &= ~visibility.behind_trains(
            crossing, trains, self._posts_m, visibility.along(crossing, places)
        )
        unbroken = places[np.logical_and.accumulate(seen.any(axis=0))]
        return round(float(abs(unbroken[-1] - unbroken[0])), 2) if len(unbroken) else 0.0

    def _looks(self, places: visibility.Places) -> list[visibility.Visibility]:
        site = self.site
        backgrounds = site.backgrounds or (None,) * len(site.scanners)
        return [
            visibility.look(s, places, b) for s, b in zip(site.scanners, backgrounds, strict=True)
        ]

    def _provable(
        self, trains: Sequence[int] = (), lost: int | None = None, lost_beams: int = 0
    ) -> Flags:
        site = self.site
        seen = self.seen & ~visibility.behind_trains(
            site.crossing, trains, self._posts_m, self.grid.u_m
        )
        if lost is not None:
            seen[lost] = False
        for train in trains if site.beams else ():
            lost_beams |= self.coverage.tracks[train].touched_beams
        beams = self._on_beams[~as_flags(lost_beams, len(self._on_beams))]
        return np.asarray(seen.any(axis=0) | beams.any(axis=0))

    def _beside(self, trains: tuple[int, ...], lost: int | None = None) -> list[TrackBesideTrains]:
        crossing, u_m = self.site.crossing, self.grid.u_m
        free = ~visibility.behind_trains(crossing, trains, u_m, u_m)
        proved = self._provable(trains, lost)
        hidden, found = self.room_in(free & ~proved), []
        for track, (start_m, end_m) in enumerate(geometry.track_bands_m(crossing)):
            own = proved[self.clearance & free & (start_m <= u_m) & (u_m <= end_m)]
            if track not in trains:
                in_sight = float(own.mean()) if len(own) else 0.0
                watched = in_sight > 0 and not hidden & self.spots.regions[1 + track]
                found.append(TrackBesideTrains(trains, track, in_sight, watched))
        return found

    def _loss(self, lost: int) -> ScannerLoss:
        unproved = 0 if self.beams_suffice else self.spots.unproved(self._provable(lost=lost))
        unwatched = {
            beside.track
            for train in range(len(self.site.crossing.tracks_m))
            for beside in self._beside((train,), lost)
            if not beside.watched and (train, beside.track) in self.watched
        }
        return ScannerLoss(
            self.site.scanners[lost].name,
            LossCost.of(unproved, self.spots.in_clearance),
            self.share(self.seen.sum(axis=0) > self.seen[lost]),
            tuple(sorted(unwatched)),
        )
