"""Joins all the scanners, and presents them to the rest of the core as `Sensors`.

A point of the grid is *dark* while no sensor proves it empty, and a spot is covered while all its
points are dark (L2). As with beams, the points' timers serve all the spots.
"""

from collections.abc import Callable, Collection, Sequence
from functools import cache, lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from kszp.core import codes
from kszp.core.checkpointing import kept
from kszp.core.evidence import (
    HEALTHY,
    LIFT_AFTER_S,
    READING_GOOD_S,
    Health,
    Sensors,
    Verdicts,
)
from kszp.core.inputs.sections import Sections
from kszp.core.rays.passing_vehicles import PassingVehicles
from kszp.core.rays.scanner import ScannerMonitor
from kszp.core.rays.standing_echoes import Cells
from kszp.core.rays.thing_spots import thing_spots
from kszp.core.rays.trains import Trains
from kszp.core.rays.view import View
from kszp.core.scan import FIRST_SCANNER, SCANNER_LINE, Inputs, Scan
from kszp.core.state import Event, Reason
from kszp.core.timers import EPSILON_S, LONG_AGO, RecentBits, reached
from kszp.site import geometry
from kszp.site.bitsets import as_bits, as_flags
from kszp.site.coverage.placement_cells import Floats
from kszp.site.coverage.ray_grid import STEP_M
from kszp.site.coverage.ray_spots import RaySpots
from kszp.site.geometry import MOVES_ON_WITHIN_S
from kszp.site.model import Background, Site

SEEN_WITHIN_M = 1.75  # an echo this near a spot's middle may belong to what covers the spot
TRAIN_SIDE_M = 0.75  # beyond the points that a train explains, its own echoes may lie
COMPARED_OVER_S = 2.0  # a shadow's edge that shifts by three points in this time is moving (V3)


class RayEvidence(Sensors):
    KEPT = kept(
        "covered changed_at",
        watchers="monitors",
        starting="_starting",
        dark="_dark",
        dark_since="_dark_since",
        earlier="_earlier",
        lately="_lately",
        trains="_trains",
        passages="_passing",
    )

    def __init__(
        self,
        site: Site,
        spots: RaySpots,
        backgrounds: Sequence[Background],
        events: list[Event],
        proved_by_beams: Callable[[], int] = int,
    ) -> None:
        self._site, self._spots, self._events = site, spots, events
        self._cells, self._proved_by_beams = Cells(spots.grid), proved_by_beams
        self.in_clearance, self.regions = spots.in_clearance, spots.regions
        self._within = lru_cache(maxsize=4)(spots.within)
        self._as_things = lru_cache(maxsize=1)(
            partial(thing_spots, spots, self._cells, site.small_things.enabled)
        )
        self._starting = True
        self._dark, self._dark_since = spots.area, np.full(spots.grid.size, LONG_AGO)
        self._earlier = LONG_AGO, spots.area  # a time, and what was dark then
        self.covered, self.changed_at = spots.within(spots.area), LONG_AGO
        self._lately, self._passing = RecentBits(LIFT_AFTER_S), PassingVehicles(spots)
        self.teach(backgrounds)

    def teach(self, backgrounds: Sequence[Background]) -> None:
        """Take new backgrounds, and forget all that was seen against the old ones."""
        site, grid = self._site, self._spots.grid
        self.backgrounds = tuple(backgrounds)
        self.monitors = [
            ScannerMonitor(
                View(scanner, background, grid), self._cells, site.small_things.smallest_m
            )
            for scanner, background in zip(site.scanners, backgrounds, strict=True)
        ]
        self._trains = Trains(self._spots, self._cells, self.monitors, self._events)
        self.trains, self.hidden = (), 0

    def read(
        self, scan: Scan, last_t: float, inputs: Inputs, distrusted: Collection[int], clear: bool
    ) -> None:
        t, proved = scan.t, self._proved_by_beams()
        for monitor, echoes in zip(
            self.monitors, scan.echoes or [None] * len(self.monitors), strict=True
        ):
            monitor.read(t, echoes, self._starting)
            proved |= monitor.reach.proved
        dark = self._spots.area & ~proved
        if dark != self._dark:
            if newly := dark & ~self._dark:
                since = min(t, last_t + READING_GOOD_S)  # time with no scan proves nothing (V6)
                self._dark_since[as_flags(newly, len(self._dark_since))] = since
            self._dark, self.covered = dark, self._within(dark)
        self._notice_motion(t)
        self._lately.update(self.covered, t)

    def is_settling(self) -> bool:
        return bool(self._lately.bits) or any(m.reach.bodies.any() for m in self.monitors)

    def follow_trains(self, t: float, sections: Sections, present: int, lasting: int) -> None:
        self._starting = False
        self._trains.step(t, sections, lasting)  # a passer-by's shadow is not in a train's way
        self.trains, self.hidden = self._trains.tracks, 0
        if self._trains.explained and self.covered:
            self.hidden = self.covered ^ self._within(self._dark & ~self._trains.explained)

    def fleeting(self, t: float) -> int:
        """With every scanner in play, only a vehicle casts a shadow that covers a spot."""
        just_lost = not all(reached(t, m.lost_at, MOVES_ON_WITHIN_S) for m in self.monitors)
        if not (just_lost or self._trains.explained) and all(m.reach.proved for m in self.monitors):
            return 0
        new = self.covered & ~self.hidden & ~self.covered_for(t, MOVES_ON_WITHIN_S)
        if just_lost or not new:
            return new
        of_trains = self._spots.widened(self._trains.explained, round(TRAIN_SIDE_M / STEP_M))
        return self._unseen(new, of_trains)

    def lately_covered(self) -> int:
        return self._lately.bits

    def covered_for(self, t: float, duration_s: float) -> int:
        return self._within(self._dark & as_bits(self._dark_since <= t - duration_s + EPSILON_S))

    def things(self, t: float, wait_s: float) -> int:
        standing, large = [], []
        for monitor in self.monitors:
            if monitor.out.reached(t, geometry.STATIONARY_S):
                monitor.things.give_up(self._unproved_since)
            if len(cells := monitor.things.standing(t, wait_s, self._unproved_since)):
                standing += cells.tolist()
                large += cells[monitor.things.is_large[cells]].tolist()
        return self._as_things(frozenset(standing), frozenset(large)) if standing else 0

    def is_clear(self) -> bool:
        return not self._lately.bits and not self.has_things()

    def has_things(self) -> bool:
        """Whether a thing that is large enough to count is in the zone, even if it moves."""
        return self._site.small_things.enabled and any(
            m.things.any_in_sight() for m in self.monitors
        )

    def unproved(self, spots: int) -> int:
        return spots and self._unseen(spots, 0)

    def _unseen(self, spots: int, ignored: int) -> int:
        """Those of these spots with no wide body near them, except on the `ignored` points."""
        grid, hit = self._spots.grid, np.zeros(self._spots.grid.size, bool)
        for monitor in self.monitors:
            places_m = monitor.wide_bodies()
            on_road = grid.is_in_zone(places_m.real, places_m.imag)
            hit[grid.nearest(places_m.real, places_m.imag)[on_road]] = True
        near = self._spots.widened(as_bits(hit) & ~ignored, round(SEEN_WITHIN_M / STEP_M))
        return spots & self._spots.centred_on(self.regions[0] ^ near)

    def sees_one_pass(self, t: float, occupied: bool) -> bool:
        old = cache(lambda: self.covered_for(t, geometry.STATIONARY_S))
        return self._passing.sees_one(t, self._dark, self.covered, old, occupied)

    def describe(self, spot: int) -> Reason:
        place = complex(*self._spots.place(spot))
        if self._spots.is_thing(spot):
            away_m = abs(self._cells.x_m + 1j * self._cells.y_m - place)
            nearest = [(away_m[m.things.stands].min(initial=np.inf), m) for m in self.monitors]
            within_m = min(each for each, _ in nearest) + SEEN_WITHIN_M / 2
            seeing = [monitor for each, monitor in nearest if each <= within_m]
            since = min(
                m.things.since[m.things.stands & (away_m <= within_m)].min() for m in seeing
            )
        else:
            seeing = [m for m in self.monitors if (abs(m.wide_bodies() - place) <= 2.5).any()]
            since = self._covered_since(1 << spot)
        return Reason(
            "",
            "",
            since_s=None if since == LONG_AGO else float(since),
            place_m=(place.real, place.imag),
            scanners=tuple(monitor.name for monitor in seeing),
        )

    def oldest_since(self, spots: int) -> float | None:
        """For the terminal: since when the oldest of these spots, or of the things, is there."""
        found = [float(m.things.since[m.things.stands].min(initial=np.inf)) for m in self.monitors]
        oldest = min(self._covered_since(spots), *found)
        return None if oldest == np.inf else oldest

    def maintain(self, scan: Scan, last_t: float, verdicts: Verdicts) -> Health:
        t, failed, dirty, blocked = scan.t, [], {}, {}
        links = {f.source - FIRST_SCANNER: f.kind for f in scan.troubles if f.line == SCANNER_LINE}
        for n, monitor in enumerate(self.monitors):
            monitor.maintain(t, verdicts.is_clear)
            link = links.get(n)
            if kind := monitor.health.fault(t, link if link in codes.SCANNER else None):
                failed.append(codes.scanner(kind, n))
            if monitor.health.dirty:
                dirty[codes.scanner("dirty", n)] = monitor.name
            if monitor.is_blocked(t):
                blocked[codes.scanner("blocked", n)] = monitor.name
        if not (failed or dirty or blocked):
            return HEALTHY
        return Health(
            failed=failed,
            warnings=(*dirty, *blocked),
            blocked=_about("blocked for over 30 s", blocked.values()),
            pre_failure=_about("dirty window", dirty.values()),
        )

    def _notice_motion(self, t: float) -> None:
        """Date a movement from the earlier picture, so that noise after a stop adds no time."""
        then, was_dark = self._earlier
        if changed := self._dark ^ was_dark:
            row = self._spots.grid.columns
            changed &= changed << 1 & changed >> 1
            changed &= changed << row & changed >> row
        if changed:
            self.changed_at = then
        if changed or reached(t, then, COMPARED_OVER_S):
            self._earlier = t, self._dark

    def _unproved_since(self, places_m: NDArray[np.complex128]) -> Floats:
        """Since when each place has been dark. Infinity for one that is proved empty."""
        points = self._spots.grid.nearest(places_m.real, places_m.imag)
        is_dark = as_flags(self._dark, len(self._dark_since))[points]
        return np.where(is_dark, self._dark_since[points], np.inf)

    def _covered_since(self, spots: int) -> float:
        """Since when the oldest of these spots has been covered. Infinity if none is."""
        if not spots & self.covered:
            return np.inf
        times = np.unique(self._dark_since[as_flags(self._dark, len(self._dark_since))]).tolist()
        low, high = 0, len(times) - 1
        while low < high:
            middle = (low + high) // 2
            if spots & self._spots.within(self._dark & as_bits(self._dark_since <= times[middle])):
                high = middle
            else:
                low = middle + 1
        return float(times[low])


def _about(cause: str, names: Collection[str]) -> Reason | None:
    return Reason("", cause, scanners=tuple(names)) if names else None
