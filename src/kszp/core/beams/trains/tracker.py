"""Says which tracks have a train, which spots the trains hide, and which tracks go unwatched."""

from functools import lru_cache
from itertools import pairwise

from kszp.core.beams.channels import Beams
from kszp.core.beams.trains.arrival import TrackReading
from kszp.core.beams.trains.track_group import TrackGroup
from kszp.core.beams.trains.vehicle_entry import VehicleEntry
from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.inputs.sections import Sections
from kszp.core.state import Event, track_event
from kszp.core.timers import Timer
from kszp.site.coverage.result import Coverage
from kszp.site.model import Site

SHOWN_AFTER_S = 1.5  # most trains are proved by then


class Trains(Checkpointed):
    KEPT = kept("tracks unwatched hidden_spots beams", groups="_groups", doubt="_doubt")

    def __init__(self, site: Site, coverage: Coverage, events: list[Event]) -> None:
        self._coverage, self._events = coverage, events
        self._groups = [TrackGroup(site, coverage, each) for each in _grouped(coverage)]
        self._shared = 0  # the beams that cross several groups' tracks
        for one, other in pairwise(self._groups):
            self._shared |= one.touched & other.touched
        self._hidden_by = lru_cache(maxsize=64)(self._hidden)
        self._doubt = [Timer() for _ in self._groups]  # something is hidden, with no train proved
        self.tracks: tuple[int, ...] = ()
        self.unwatched: tuple[int, ...] = ()
        self.hidden_spots = self.beams = 0

    def step(
        self, t: float, beams: Beams, sections: Sections, entry: VehicleEntry, covered: int
    ) -> None:
        if not (self.beams or (beams.dark and sections.may_begin)):
            return
        about = entry.passer_by(t), entry.is_deserted(t)
        for group in self._groups:
            foreign = 0
            for other in self._groups:
                if other is not group and other.has_one():
                    foreign |= other.touched
            if entry.inside:
                group.end()
            else:
                group.step(TrackReading(t, beams, group.touched, foreign, *about), sections)
        if self.beams or any(group.beams for group in self._groups):
            self._hide(t, beams, entry, covered)

    def _hide(self, t: float, beams: Beams, entry: VehicleEntry, covered: int) -> None:
        self.beams = hiding = own = idle = 0
        for group in self._groups:
            self.beams |= group.beams
            if group.beams and group.is_shunted:
                hiding, own = hiding | group.beams, own | group.spots
                idle |= group.idle
        # A vehicle that waits in the beams could move on behind them.
        self.hidden_spots, blinded = self._hidden_by(hiding, own, 0 if entry.beside else idle)
        tracks = tuple(group.track for group in self._groups if group.track is not None)
        unwatched: list[int] = []
        for group, doubt in zip(self._groups, self._doubt, strict=True):
            is_hiding = beams.dark & group.beams & ~self._shared and covered & self.hidden_spots
            doubt.update(bool(is_hiding), t)
            is_blinded = tracks and blinded & group.spots
            if group.track is not None or is_blinded or doubt.reached(t, SHOWN_AFTER_S):
                unwatched += [n for n in group.tracks if n != group.track]
        self.unwatched = tuple(unwatched)
        if tracks != self.tracks:
            why = "something is in its way" if entry.inside else "the train has gone"
            self._report([n for n in self.tracks if n not in tracks], why)
            self._report([n for n in tracks if n not in self.tracks], "a train is passing")
            self.tracks = tracks

    def _hidden(self, beams: int, own: int, idle: int) -> tuple[int, int]:
        """The spots that these beams of trains hide, and among them those that are only *blinded*.

        On a train's `own` track, that is every spot that it helps to cover. Elsewhere it must cover
        the spot by itself, or else together with `idle` beams, and then the spot is blinded.
        """
        within, using = self._coverage.spots_within, self._coverage.spots_using(beams)
        plainly = using & (own | within(beams))
        blinded = using & within(beams | idle) & ~plainly
        return plainly | blinded, blinded

    def _report(self, tracks: list[int], what: str) -> None:
        self._events += [track_event(n, what) for n in tracks]


def _grouped(coverage: Coverage) -> list[list[int]]:
    """The tracks, with neighbours in one group unless each has a beam that the other lacks."""
    groups: list[list[int]] = []
    for n, track in enumerate(coverage.tracks):
        last = coverage.tracks[n - 1]
        is_apart = track.crossing_beams & ~last.touched_beams and (
            last.crossing_beams & ~track.touched_beams
        )
        if is_apart or not groups:
            groups.append([])
        groups[-1].append(n)
    return groups
