"""Holds the beams' parts together, and presents them to the rest of the core as `Sensors`.

A spot is covered while all of its beams are dark. So it has been covered for some time exactly if
each of its beams has been dark for that time, and the beams' timers serve all the spots.
"""

from collections.abc import Collection, Sequence
from functools import lru_cache

from kszp.core import codes
from kszp.core.beams.channels import Beams
from kszp.core.beams.layout import Layout
from kszp.core.beams.long_blocked import LongBlocked
from kszp.core.beams.missing_readings import missing_reading_codes
from kszp.core.beams.passing_vehicles import PassingVehicles
from kszp.core.beams.ranging import Ranging
from kszp.core.beams.setup import Setup
from kszp.core.beams.trains.tracker import Trains
from kszp.core.beams.trains.vehicle_entry import VehicleEntry
from kszp.core.checkpointing import kept
from kszp.core.evidence import HEALTHY, Health, Sensors, Verdicts
from kszp.core.inputs.sections import Sections
from kszp.core.scan import Inputs, Scan
from kszp.core.state import Event, Reason
from kszp.core.timers import LONG_AGO
from kszp.site.coverage.result import Coverage
from kszp.site.geometry import MOVES_ON_WITHIN_S
from kszp.site.model import Site
from kszp.site.road_beams import road_beams


class BeamEvidence(Sensors):
    KEPT = kept(
        "beams ranging setup",
        entries="_entry",
        trains="_trains",
        passages="_passing",
        long_blocked="_long_blocked",
    )

    def __init__(
        self, site: Site, coverage: Coverage, ranges: Sequence[int], events: list[Event]
    ) -> None:
        self._coverage, self._layout = coverage, Layout(site)
        self._covered_by = lru_cache(maxsize=64)(coverage.spots_within)
        self.ranging = Ranging(self._layout, ranges)
        self.setup, self.beams = Setup(self.ranging, events), Beams(self._layout, self.ranging)
        road = road_beams(site)
        self._entry = VehicleEntry(coverage, road)
        self._trains = Trains(site, coverage, events)
        self._passing, self._long_blocked = PassingVehicles(site, self._covered_by), LongBlocked()
        self.in_clearance = coverage.in_clearance
        outside = (1 << len(coverage.spots)) - 1 & ~coverage.in_clearance
        self.regions = outside, *(track.spots for track in coverage.tracks)
        self.covered = self.hidden = 0
        self.trains, self.unwatched, self.changed_at = (), (), LONG_AGO

    def read(
        self, scan: Scan, last_t: float, inputs: Inputs, distrusted: Collection[int], clear: bool
    ) -> None:
        self.beams.step(scan, last_t, self._layout.of(distrusted) if distrusted else 0, clear)
        self.covered, self.changed_at = self._covered_by(self.beams.dark), self.beams.changed_at

    def is_settling(self) -> bool:
        return bool(self.beams.lately_dark)

    def follow_trains(self, t: float, sections: Sections, present: int, lasting: int) -> None:
        beams, entry, trains = self.beams, self._entry, self._trains
        stayed = 0 if entry.is_plain else present & self.in_clearance
        if stayed:
            stayed &= self.covered_for(t, MOVES_ON_WITHIN_S)
        entry.step(t, beams, self.covered, present, bool(stayed))
        trains.step(t, beams, sections, entry, self.covered)
        self.trains, self.unwatched, self.hidden = (
            trains.tracks,
            trains.unwatched,
            trains.hidden_spots,
        )
        if not entry.is_plain and self.covered & ~self.hidden & self.in_clearance:
            entry.check_size(t, beams, trains.beams)

    def fleeting(self, t: float) -> int:
        if self._entry.is_plain:
            return 0
        new = self.covered & ~self.covered_for(t, MOVES_ON_WITHIN_S)
        return new & self.in_clearance if self._entry.beside else new

    def lately_covered(self) -> int:
        return self._covered_by(self.beams.lately_dark)

    def covered_for(self, t: float, duration_s: float) -> int:
        return self._covered_by(self.beams.dark_timers.reached(t, duration_s))

    def unproved(self, spots: int) -> int:
        unknown = self.beams.unknown
        return spots & self._coverage.spots_using(unknown) if unknown else 0

    def sees_one_pass(self, t: float, occupied: bool) -> bool:
        return self._passing.sees_one(t, self.beams, occupied)

    def describe(self, spot: int) -> Reason:
        found = self._coverage.spots[spot]
        since = self.beams.dark_timers.all_set_since(found.beams)
        return Reason(
            "",
            "",
            since_s=None if since == LONG_AGO else since,
            beams=self._layout.named(found.beams),
            place_m=(found.placement.x_m, found.placement.y_m),
        )

    def maintain(self, scan: Scan, last_t: float, verdicts: Verdicts) -> Health:
        t, beams, ranging, used = scan.t, self.beams, self.ranging, self._layout.used
        self._long_blocked.step(t - last_t, beams, verdicts)
        if ranging.is_due(t):
            ranging.step(t, beams.levels, used & ~beams.dark, verdicts.is_clear)
        self.setup.step(t, beams, used)
        (a, b), blocked = beams.channels, self._long_blocked.beams
        if not (beams.faults or a.missed or b.missed or blocked or ranging.weak):
            return HEALTHY
        named = self._layout.named
        return Health(
            beams.faults,
            *missing_reading_codes(self._layout, beams.channels, scan),
            (
                *map(codes.pre_failure, named(ranging.pre_failure)),
                *map(codes.blocked_for_long, named(blocked)),
            ),
            self._about("blocked for over 30 s", blocked),
            self._about("weak for 300 s", ranging.pre_failure),
            self._about("weak in frost", ranging.weak),
        )

    def _about(self, cause: str, beams: int) -> Reason | None:
        return Reason("", cause, beams=self._layout.named(beams)) if beams else None
