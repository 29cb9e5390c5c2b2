"""V5: telling a train from a vehicle, and which spots a train hides."""

from kszp.core.beams.channels import Beams
from kszp.core.machines import TrainPhase
from kszp.core.parts import Part, kept
from kszp.core.sections import Sections
from kszp.core.state import Event
from kszp.core.timers import LONG_AGO, Spell, exceeded, reached
from kszp.site.coverage import Coverage, Track

ROAD_QUIET_S = 3.0
CONFIRM_WITHIN_S = 9.5
END_AFTER_S = 3.0


class _Watch(Part):
    """One track."""

    KEPT = kept("phase began_at dark_before darkened all_open")

    def __init__(self, number: int, track: Track) -> None:
        self.number, self.track, self.phase = number, track, TrainPhase()
        self.began_at = LONG_AGO
        self.dark_before = 0  # dark since before the train: these count neither way
        self.darkened = 0
        self.all_open = Spell()


class Trains(Part):
    KEPT = kept(
        "tracks hidden_spots",
        watches="_watches",
        road_darkened_at="_road_darkened_at",
        section_free="_section_free",
    )

    def __init__(self, coverage: Coverage, used: int, events: list[Event]) -> None:
        self._coverage, self._events = coverage, events
        self._watches = [_Watch(n, track) for n, track in enumerate(coverage.tracks)]
        self._road_beams = used
        for track in coverage.tracks:
            self._road_beams &= ~track.touched_beams
        self._road_darkened_at = LONG_AGO
        self._section_free = Spell()
        self._section_free.since = LONG_AGO
        self.tracks: tuple[int, ...] = ()
        self.hidden_spots = 0

    def step(self, t: float, beams: Beams, inputs: Sections, present_spots: int) -> None:
        if beams.newly_dark & self._road_beams:
            self._road_darkened_at = t
        self._section_free.update(not any(inputs.occupied), t)
        # A train may lose its shunt just as it reaches the beams.
        may_begin = inputs.may_begin and not self._section_free.reached(t, 0)
        if not may_begin and not self.tracks:
            return

        # Ending comes last, so that what was no train is seen before anything can hide it again.
        if may_begin and exceeded(t, self._road_darkened_at, ROAD_QUIET_S):
            self._begin(t, beams, present_spots)
        for watch in self._in("suspected", "passing"):
            self._follow(t, watch, beams)
        self._end(t)

        tracks = tuple(watch.number for watch in self._in("suspected", "passing"))
        if tracks != self.tracks:
            self.tracks, self.hidden_spots = tracks, self._hidden()

    def _in(self, *phases: str) -> list[_Watch]:
        return [watch for watch in self._watches if watch.phase.state in phases]

    def _touched(self, *phases: str) -> int:
        beams = 0
        for watch in self._in(*phases):
            beams |= watch.track.touched_beams
        return beams

    def _begin(self, t: float, beams: Beams, present_spots: int) -> None:
        unexplained = beams.newly_dark & ~beams.unknown & ~self._touched("passing")
        for watch in self._in("none"):
            # With a vehicle already on this track, more dark beams are that vehicle moving on.
            if unexplained & watch.track.touched_beams and not present_spots & watch.track.spots:
                watch.phase.suspect()
                watch.began_at, watch.darkened = t, 0
                watch.dark_before = beams.dark & ~beams.newly_dark

    def _follow(self, t: float, watch: _Watch, beams: Beams) -> None:
        watch.dark_before &= beams.dark
        own = beams.dark & ~beams.unknown & ~watch.dark_before & watch.track.touched_beams
        watch.darkened |= own
        watch.all_open.update(not own, t)
        missing = watch.track.crossing_beams & ~(watch.darkened | beams.dark)
        if watch.phase.state == "suspected" and watch.track.crossing_beams and not missing:
            watch.phase.confirm()
            self._report(watch, "a train is passing")

    def _end(self, t: float) -> None:
        free = self._section_free.reached(t, 0)
        for watch in self._in("passing"):
            if free or watch.all_open.reached(t, END_AFTER_S):
                watch.phase.end()
                self._report(watch, "the train has gone")
        suspects, explained = self._in("suspected"), self._touched("passing")
        overdue = [watch for watch in suspects if reached(t, watch.began_at, CONFIRM_WITHIN_S)]
        for watch in suspects:
            # Suspects that share beams fail together, or they could take turns to hide one thing.
            if any(watch.darkened & other.darkened & ~explained for other in overdue):
                watch.phase.end()
                self._report(watch, "what darkened its beams was no train")
            elif free or watch.all_open.reached(t, END_AFTER_S) or not watch.darkened & ~explained:
                watch.phase.end()

    def _hidden(self) -> int:
        """What trains alone can cover, and on their own tracks whatever they help to cover."""
        touched, own = self._touched("suspected", "passing"), 0
        for watch in self._in("suspected", "passing"):
            own |= watch.track.spots
        return self._coverage.spots_within(touched) | own & self._coverage.spots_using(touched)

    def _report(self, watch: _Watch, what: str) -> None:
        self._events.append(Event("train", f"track {watch.number + 1}", what))
