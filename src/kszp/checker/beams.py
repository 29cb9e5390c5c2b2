"""Since when a vehicle has certainly stood in the clearance, by the beams.

The checker follows no train. While one may be there, dark beams count only if what covers the
clearance was there before, was seen to drive in, or fell on to part of a track and lay still.
"""

from collections.abc import Sequence
from itertools import compress
from operator import is_, le

from kszp.checker.ground import beam_plan
from kszp.checker.scan import Levels, Scan
from kszp.checker.stateful import LONG_AGO, NEVER, Stateful
from kszp.site.model import Site

BLOCKED_UP_TO = (128, 32, 8, 2)  # B1, by range
PLAINLY_OPEN = 512  # more than any leak past a vehicle
LOOK_EVERY_S, UNREAD_S = 0.5, 1.0
BEFORE_A_TRAIN_S = 3.0  # a section that is 1.2 s late, and the 1.5 s that a cyclist is given
ENTERS_WITHIN_S, STILL_BEFORE_S = 0.35, 10.0


class Channel(Stateful):
    def __init__(self, beams: int) -> None:
        self._bits, self._nones = [1 << n for n in range(beams)], [None] * beams
        self.dim = 0
        """By each beam's last reading."""
        self.dark = 0
        """By either of its last two, because one may be a reflection (V7)."""
        self.unread = 0
        """Since the last look."""

    def read(self, levels: Levels, limits: Sequence[int]) -> None:
        try:
            missed, dim = 0, sum(compress(self._bits, map(le, levels, limits)))  # type: ignore[arg-type]
        except TypeError:  # some were not read
            missed = sum(compress(self._bits, map(is_, levels, self._nones)))
            pairs = zip(self._bits, levels, limits, strict=False)
            dim = sum([bit for bit, level, limit in pairs if level is not None and level <= limit])
        self.dark = dim | self.dim | self.dark & missed
        self.dim = dim | self.dim & missed
        self.unread &= missed


class Beams(Stateful):
    def __init__(self, site: Site) -> None:
        self._plan = beam_plan(
            site.crossing, site.transmitters, site.receivers, site.excluded_beams
        )
        self.channels = [Channel(len(site.beams)), Channel(len(site.beams))]
        self.ranges: Sequence[int] = ()
        self.limits = [0] * len(site.beams)
        self.doubt(LONG_AGO)

    def doubt(self, t: float) -> None:
        """Anything may have happened before this scan."""
        for channel in self.channels:
            channel.dim = channel.dark = channel.unread = 0
        self.dark = self.unknown = self.at_odds = 0
        self.is_covered = self.is_vehicle = self.has_fallen = False
        self.changed_at = self.looked_at = self.counted_at = self.alone_since = t
        self.entered_at = LONG_AGO
        self.stayed = 0  # dark in every scan since the last look
        self.spells: list[tuple[float, int]] = []  # a time, and what has been dark ever since
        self.since = NEVER

    def read(self, scan: Scan, ranges: Sequence[int], train_may_hide: bool) -> None:
        t, (a, b) = scan.t, self.channels
        if ranges is not self.ranges:
            self.ranges, self.limits = ranges, [BLOCKED_UP_TO[each] for each in ranges]
        levels_b = scan.levels if scan.levels_b is None else scan.levels_b
        a.read(scan.levels, self.limits)
        b.read(levels_b, self.limits)
        if a.dim != b.dim or self.at_odds:
            self._compare(scan.levels, levels_b)
        if self.unknown:
            self.unknown &= a.unread | b.unread
        if t - self.counted_at >= UNREAD_S:
            self.unknown, self.counted_at = (a.unread | b.unread) & self._plan.used, t
            a.unread = b.unread = self._plan.used
        dark = (a.dark | b.dark) & self._plan.used | self.unknown
        if dark != self.dark:
            self._change(t, dark)
        if self.is_covered:
            if train_may_hide:
                self.alone_since = t
            if t - self.looked_at >= LOOK_EVERY_S:
                self._look(t)

    def _change(self, t: float, dark: int) -> None:
        plan, was_covered = self._plan, self.is_covered
        self.is_covered = plan.holds_an_obstacle(dark)
        if not self.unknown and not self.is_vehicle:
            cut = self.channels[0].dim | self.channels[1].dim
            for road, vehicles in plan.entries:
                if dark & ~self.dark & road and any(cut & each == each for each in vehicles):
                    self.entered_at = t
        self.has_fallen = (
            self.is_covered
            and not (was_covered or self.unknown)
            and t - self.changed_at >= STILL_BEFORE_S
            and all((beams & ~dark).bit_count() > 1 for beams in plan.across)
        )
        self.dark, self.changed_at = dark, t
        self.stayed &= dark
        if not self.is_covered:
            self.is_vehicle, self.spells = False, []
        elif t - self.entered_at <= ENTERS_WITHIN_S:
            self.is_vehicle = True
        if not was_covered:
            self.alone_since = t
        if not self.spells or not plan.holds_an_obstacle(self.spells[0][1] & self.stayed):
            self.since = NEVER

    def _look(self, t: float) -> None:
        self.is_vehicle |= t - self.alone_since >= BEFORE_A_TRAIN_S
        is_no_train = self.is_vehicle or self.has_fallen or self.alone_since < t
        oldest: dict[int, float] = {}
        for since, beams in [*self.spells, (t, self.dark)] if is_no_train else ():
            oldest.setdefault(beams & self.stayed if since < t else beams, since)
        holds = self._plan.holds_an_obstacle
        self.spells = [(since, beams) for beams, since in oldest.items() if holds(beams)]
        self.since = self.spells[0][0] if self.spells else NEVER
        self.stayed, self.looked_at = self.dark, t

    def _compare(self, levels: Levels, levels_b: Levels) -> None:
        """F3: one channel reads blocked, and the other plainly open."""
        a, b = self.channels
        apart, found = (a.dim ^ b.dim) & self._plan.used, 0
        while apart:
            n = apart.bit_length() - 1
            apart ^= 1 << n
            level = (levels_b if a.dim >> n & 1 else levels)[n]
            found |= self.at_odds & 1 << n if level is None else (level >= PLAINLY_OPEN) << n
        self.at_odds = found
