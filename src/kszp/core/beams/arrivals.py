"""V5: something that may be a train, from its first beam until it has been proved to be one.

Its *stage* is how far a nose can have come along the track, through beams that are dark. An open
beam holds it back. A beam that was dark already, or is unknown, lets it by and proves nothing.
It must keep coming at about the speed that it has shown.

A load that drops can darken every beam too, and a passer-by can add a few before or after. So the
proof is that something larger than a passer-by was seen, and was then seen to move.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from kszp.core.beams.channels import Beams
from kszp.core.parts import Part, kept
from kszp.core.timers import LONG_AGO, reached
from kszp.site.bits import members
from kszp.site.geometry import STATIONARY_UNDER_NOTICE_S
from kszp.site.road_beams import PasserBy
from kszp.site.track_beams import Approach

SLOWEST_M_S = 0.45  # 2 km/h, and some to spare
MAY_SLOW_BY = 4.0  # times, on its way over the road
SKEW_S = 0.3  # between the readings of two receivers
GLIMPSES = 3
STAYS_S = 3.0  # a passer-by is out of any beam by then


class Sight(NamedTuple):
    """What an arrival is told in each scan."""

    t: float
    beams: Beams
    new: int  # the beams that have just been blocked, and not by a train on another track
    foreign: int  # those that such a train may cut
    passer_by: PasserBy  # the largest that may be on the tracks


class Arrival(Part):
    """On one track, from one side of the road."""

    KEPT = kept(
        "stage began_at own",
        from_m="_from_m",
        least_m="_least_m",
        moved_at="_moved_at",
        seen="_seen",
        ahead="_ahead",
        seen_at="_seen_at",
        seen_m="_seen_m",
        glimpses="_glimpses",
    )

    def __init__(self, approach: Approach, explain: Callable[[int], tuple[int, int]]) -> None:
        self._stages, self._earliest_m = approach.stages, approach.earliest_m
        self._explain, self._touched = explain, approach.stages[-1].reach
        self.stage: int | None = None
        self.began_at = self._moved_at = self._seen_at = LONG_AGO
        self.own = 0
        """The dark beams that have been blocked since it began."""
        self._from_m = self._least_m = self._seen_m = 0.0
        self._seen = self._ahead = 0  # what was blocked and what open, when it was first large
        self._glimpses: frozenset[int] = frozenset()

    @property
    def reach(self) -> int:
        """The beams that it may be cutting."""
        return 0 if self.stage is None else self._stages[self.stage].reach

    @property
    def speed_m_s(self) -> float:
        """Once it is proved. It errs on the high side."""
        took_s = self._moved_at - self._seen_at
        return (self._stages[-1].until_m - self._seen_m) / took_s if took_s > 0 else math.inf

    def begin(self, now: Sight) -> None:
        self.stage, self.began_at, self._moved_at = 0, now.t, now.t
        self.own = self._seen = self._ahead = 0
        self._glimpses = frozenset()
        self._from_m = self._stages[self._follow(0, now.beams.dark & ~now.new)].until_m
        self._least_m = min(self._earliest_m)

    def end(self) -> None:
        self.stage = None

    def step(self, now: Sight) -> bool:
        """Whether it is proved."""
        assert self.stage is not None
        t, beams, last = now.t, now.beams, len(self._stages) - 1
        if self.stage < last:
            was, self.stage = self.stage, self._follow(self.stage, beams.lately_dark)
            if self.stage < was:  # that was a passer-by
                self._seen = self._ahead = 0
        _, reach, until_m = self._stages[self.stage]
        self.own = (self.own | now.new) & beams.dark & self._touched & ~now.foreign
        own = self.own & beams.blocked
        if now.new & reach:
            least_m = max(self._earliest_m[n] for n in members(now.new & reach))
            if least_m > self._least_m:
                self._least_m = least_m
                self._moved_at = beams.dark_spells.all_set_since(now.new & reach)
        if (
            not own & ~reach
            and now.passer_by.can_cut(self._seen)
            and not now.passer_by.can_cut(own)
        ):
            self._seen, self._seen_at, self._seen_m = own, t, self._least_m
            self._ahead = self._touched & ~beams.dark & beams.fresh
        if self.stage == last and self._has_moved(now):
            return True
        wait_s = STATIONARY_UNDER_NOTICE_S
        if self.stage < last:
            shown_m_s = (self._least_m - self._from_m) / (
                max(self._moved_at - self.began_at, 0) + SKEW_S
            )
            speed_m_s = max(shown_m_s / MAY_SLOW_BY, SLOWEST_M_S)
            wait_s = min((until_m - self._least_m) / speed_m_s + 2 * SKEW_S, wait_s)
        has_gone = not beams.lately_dark & reach and reached(t, self.began_at, SKEW_S)
        if has_gone or reached(t, self._moved_at, wait_s):
            self.end()
        return False

    def _follow(self, stage: int, dark: int) -> int:
        stages = self._stages
        while stages[stage].across & ~dark:
            stage -= 1
        while stage + 1 < len(stages) and not stages[stage + 1].across & ~dark:
            stage += 1
        return stage

    def _has_moved(self, now: Sight) -> bool:
        beams, is_slight = now.beams, now.passer_by.can_cut
        if is_slight(self._seen):
            return False
        came = self._ahead & beams.blocked & ~now.foreign
        went = self._seen & ~beams.dark & ~now.foreign
        if not is_slight(came | went) or came & beams.dark_spells.reached(now.t, STAYS_S):
            return True
        # The gaps in a fast train last for one reading each. So does a reflection, but that does
        # not leave the shape of bogies, again and again, and each time in another place.
        blocked = beams.blocked & self._touched
        gap = self._seen & ~blocked & ~beams.unknown & ~now.foreign
        if blocked and not is_slight(gap) and not blocked & self.own & ~self._explain(blocked)[0]:
            self._glimpses |= {gap}
        return len(self._glimpses) >= GLIMPSES
