"""Finds since when a vehicle has certainly stood in the clearance, by the beams.

The checker follows no train. While one may be there, dark beams count only if what covers the
clearance was there before, was seen to drive in, or fell on to part of a track and lay still.

It looks twice a second. It reads every scan only while it has something to follow, because one scan
may hold the gap between two vehicles. Channel A gives the verdict, and B is compared with it.
"""

from collections.abc import Sequence

from kszp.checker.checkpointing import LONG_AGO, NEVER, Checkpointed
from kszp.checker.geometry import beam_geometry
from kszp.checker.levels import BLOCKED_UP_TO, Channel, StrayGuard, at_odds
from kszp.checker.scan import Scan
from kszp.site.model import Site

LOOK_EVERY_S, UNREAD_S, STRAY_GUARD_AFTER_S = 0.49, 1.4, 4.0
BEFORE_A_TRAIN_S = 3.0  # a section that is 1.2 s late, and the 1.5 s that a cyclist is given
KEEPS_ITS_PLACE_S = 1.9
ENTERS_WITHIN_S, STILL_BEFORE_S = 0.35, 10.0
FEW_BEAMS = 2  # may be snowed over on a road that is empty


class Beams(Checkpointed):
    def __init__(self, site: Site) -> None:
        sensors, beams = (site.transmitters, site.receivers), len(site.beams)
        self._geometry = beam_geometry(site.crossing, *sensors, site.excluded_beams)
        # `leaks` and `leaking` are the stored names of the guard, and of the beams that it holds.
        self.a, self.b, self.leaks = Channel(beams), Channel(beams), StrayGuard(beams)
        self.ranges: Sequence[int] = ()
        self.by_range: Sequence[int] = ()
        self.limits: Sequence[float] = ()
        self.start_again(LONG_AGO)

    def start_again(self, t: float) -> None:
        """Forget everything, as nothing is known of the time before this scan."""
        self.a.forget()
        self.b.forget()
        self.dark = self.unknown = self.at_odds = self.leaking = 0
        self.is_covered = self.is_vehicle = self.has_fallen = self.is_troubled = False
        self.changed_at = self.counted_at = self.no_train_since = t
        self.looked_at = self.entered_at = LONG_AGO
        self.stayed = 0  # dark in every scan since the last look
        self.spells: list[tuple[float, int]] = []  # a time, and what has been dark ever since
        self.since = NEVER

    def read(self, scan: Scan, ranges: Sequence[int], train_may_hide: bool) -> None:
        t = scan.t
        looks = t - self.looked_at >= LOOK_EVERY_S
        if not (self.is_covered or train_may_hide or self.is_troubled):
            self.changed_at = t  # it may have changed in a scan that was skipped
            if not looks:
                return
        if ranges is not self.ranges:
            self.ranges, self.by_range = ranges, [BLOCKED_UP_TO[each] for each in ranges]
            self._set_limits(self.leaking)
        self.a.read(scan.levels, self.limits)
        if looks or self.is_troubled or self.a.missed:
            self._compare(scan)
        dark = self.a.dark & self._geometry.used | self.unknown
        if dark != self.dark:
            self._change(t, dark)
        if train_may_hide:
            self.no_train_since = t
        if looks:
            self.looked_at = t
            self.leaks.look(scan.levels, dark.bit_count() <= FEW_BEAMS, self.is_covered)
            if self.is_covered:
                self._time(t)
            # In setup the technician may tune a vehicle away (B4).
            stands = t - self.since >= STRAY_GUARD_AFTER_S and scan.inputs.switched_off is False
            if stands or self.leaking:
                self._set_limits(self.spells[0][1] if stands else 0)

    def _set_limits(self, leaking: int) -> None:
        self.leaking = leaking
        self.limits = self.leaks.limits(self.by_range, leaking) if leaking else self.by_range

    def _compare(self, scan: Scan) -> None:
        """Read channel B, and find the beams that are unread or on which the channels disagree."""
        a, b, used = self.a, self.b, self._geometry.used
        levels_b = scan.levels if scan.levels_b is None else scan.levels_b
        b.read(levels_b, self.limits)
        self.at_odds = at_odds((a.dim ^ b.dim) & used, self.at_odds, scan.levels, levels_b)
        self.unknown &= a.unread | b.unread
        if scan.t - self.counted_at >= UNREAD_S:
            self.unknown, self.counted_at = a.unread | b.unread, scan.t
            a.unread = b.unread = used
        self.is_troubled = bool(self.at_odds or (a.missed | b.missed) & used)

    def _change(self, t: float, dark: int) -> None:
        """See whether the change in the dark beams is a vehicle driving in, or a load falling."""
        geometry, was_covered = self._geometry, self.is_covered
        self.is_covered = geometry.holds_an_obstacle(dark)
        if not (self.unknown or self.is_vehicle) and (
            dark & ~self.dark & geometry.road_with_vehicle(self.a.dim)
        ):
            self.entered_at = t
        self.has_fallen = (
            self.is_covered
            and not (was_covered or self.unknown)
            and t - self.changed_at >= STILL_BEFORE_S
            and all((beams & ~dark).bit_count() > 1 for beams in geometry.across)
        )
        self.dark, self.changed_at, self.stayed = dark, t, self.stayed & dark
        if not self.is_covered:
            self.is_vehicle, self.spells, self.since = False, [], NEVER
        elif t - self.entered_at <= ENTERS_WITHIN_S:
            self.is_vehicle = True
        if not was_covered:
            self.no_train_since = t

    def _time(self, t: float) -> None:
        """Set `since` to the earliest time from which one obstacle's beams have all stayed dark."""
        # A cyclist can cover one place after another for that long, but keeps to none.
        has_stood = t - self.since >= KEEPS_ITS_PLACE_S
        self.is_vehicle |= has_stood and t - self.no_train_since >= BEFORE_A_TRAIN_S
        oldest: dict[int, float] = {}
        if self.is_vehicle or self.has_fallen or self.no_train_since < t:
            for since, beams in self.spells:
                oldest.setdefault(beams & self.stayed, since)
            oldest.setdefault(self.dark, t)
        holds = self._geometry.holds_an_obstacle
        self.spells = [(since, beams) for beams, since in oldest.items() if holds(beams)]
        self.since, self.stayed = self.spells[0][0] if self.spells else NEVER, self.dark
