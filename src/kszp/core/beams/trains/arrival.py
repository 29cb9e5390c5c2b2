"""Follows something that may be a train, from its first beam until it is proved to be one (V5).

A train's nose meets the beams across its track in a known order. The *stage* is how far along that
order a nose can have come, through beams that are dark. An open beam holds it back. A beam that was
dark already, or is dead, lets it by and proves nothing. It must keep coming, at about the speed
that it has shown, until it is *through* them all.

A fallen load and a few passers-by can get that far together. So one of two more proofs is needed:

    gaps    Every spot that it covered has been uncovered again, or many beams have opened three
            times, as they do between bogies. Nothing can be lying there.
    order   Something larger than a passer-by came in, and then more beams went dark in a train's
            order. If people may be on the tracks, those beams must also stay dark for a while,
            or the first ones must have opened.
"""

import math
from collections.abc import Callable
from functools import reduce
from operator import or_
from typing import NamedTuple

from kszp.core.beams.channels import Beams
from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.timers import EPSILON_S, LONG_AGO, reached
from kszp.site.bitsets import members
from kszp.site.geometry import MOVES_ON_WITHIN_S, STATIONARY_UNDER_NOTICE_S
from kszp.site.road_beams import PasserBy
from kszp.site.track_beams import Approach

SLOWEST_M_S = 0.45  # 2 km/h, and some to spare
MAY_SLOW_BY = 4.0  # times, on its way over the road
SKEW_S = 0.3  # between the readings of two receivers
IN_TURN_SHARE = 0.7  # a passer-by may have cut the others out of turn
STAYS_S = 3.0  # a passer-by is out of any beam by then
LARGE_STAYS_S = 0.8  # and several can't keep to many beams for this long


class TrackReading(NamedTuple):
    """What is known of one track's beams in a scan."""

    t: float
    beams: Beams
    touched: int  # those that a train on this track may cut
    foreign: int  # those that a train on another track may cut
    passer_by: PasserBy  # the largest that may be on the tracks
    is_deserted: bool  # nobody has come through a gate for long

    @property
    def new(self) -> int:
        """The track's beams that have just been blocked, and not by another track's train."""
        return self.beams.newly_blocked & self.touched & ~self.foreign

    @property
    def dead(self) -> int:
        """The beams that have been unknown for more than a moment."""
        unknown = self.beams.unknown
        return unknown and unknown & self.beams.dark_timers.reached(self.t, MOVES_ON_WITHIN_S)

    def is_slight(self, beams: int) -> bool:
        """Whether one passer-by could cut these beams.

        Beside another track's train few beams are left to judge by, so half of those is never
        slight.
        """
        beams, left = beams & ~self.foreign, self.touched & ~self.foreign
        is_few = not self.foreign or 2 * beams.bit_count() < left.bit_count()
        return is_few and self.passer_by.can_cut(beams)


class TrainArrival(Checkpointed):
    """A possible train on one track, coming from one side of the road."""

    KEPT = kept(
        "stage grew_at",
        began_at="_began_at",
        own="_own",
        from_m="_from_m",
        least_m="_least_m",
        moved_at="_moved_at",
        first="_first",
        ahead="_ahead",
        left="_left",
        first_at="_first_at",
        first_m="_first_m",
        idle="_idle",
        in_turn="_in_turn",
        opened="_opened",
        blocked="_blocked",
        was_dark="_was_dark",
        gaps="_gaps",
    )

    def __init__(self, approach: Approach, covers: Callable[[int, int], bool]) -> None:
        """`covers`: whether the first beams cover a spot, with any help from the second."""
        self._stages, self._earliest_m, self._covers = approach.stages, approach.earliest_m, covers
        self._crossing = reduce(or_, (stage.across for stage in self._stages))
        self.stage: int | None = None
        self._began_at = self._moved_at = self._first_at = LONG_AGO
        self.grew_at = LONG_AGO
        """When it became more than a passer-by, or else when it last took a beam."""
        self._own = 0  # the dark beams that were blocked in their turn
        # Along the track: where it began, how far its nose must be, and that when first large.
        self._from_m = self._least_m = self._first_m = 0.0
        self._first = self._ahead = 0  # what was blocked and what open, when it was first large
        self._left = 0  # of the first, those that have not opened since
        self._idle = 0  # the beams that were dark already, and so can show nothing
        self._in_turn = 0  # the beams that it has blocked in their turn, on its way through
        self._opened, self._gaps = 0, (0, 0, 0)  # since it was through, or large
        self._blocked = self._was_dark = 0  # in the scan before

    @property
    def reach(self) -> int:
        """The beams that it may be cutting."""
        return 0 if self.stage is None else self._stages[self.stage].reach

    @property
    def is_through(self) -> bool:
        return self.stage == len(self._stages) - 1

    @property
    def is_large(self) -> bool:
        return self.stage is not None and bool(self._first)

    @property
    def speed_m_s(self) -> float:
        """Its speed, known once it is proved. This errs on the high side."""
        took_s = self._moved_at - self._first_at
        return (self._stages[-1].until_m - self._first_m) / took_s if took_s > 0 else math.inf

    def begin(self, now: TrackReading) -> None:
        self.stage, self._began_at, self._moved_at = 0, now.t, now.t
        self._own = self._first = self._ahead = self._blocked = self._was_dark = 0
        self._idle, self._in_turn = now.beams.blocked & ~now.new | now.dead, 0
        self._from_m = self._stages[self._follow(0, self._idle)].until_m
        self._least_m = min(self._earliest_m)

    def end(self) -> None:
        self.stage = None

    def step(self, now: TrackReading) -> bool:
        """Take one scan, and say whether it is now proved. It ends if it has gone or is overdue."""
        assert self.stage is not None
        t, beams, is_through = now.t, now.beams, self.is_through
        if not is_through:
            is_through = self._advance(now, self.stage)
            self._opened &= ~now.new  # a passer-by may have left them before a load came
            self._gaps = 0, 0, 0
            self._in_turn |= now.new & self.reach
            self._idle |= now.foreign
        if now.new and now.is_slight(self._own):
            self.grew_at = t
        self._own = (self._own | now.new & self.reach) & beams.dark
        still_open = now.touched & ~now.foreign & ~beams.dark & beams.fresh
        if beams.are_read_in_turn and self._first and not is_through:
            self._ahead |= still_open & ~self._in_turn
        may_be_first = not self._first and (is_through or not now.new & ~self.reach)
        if may_be_first and not now.is_slight(self._own & beams.blocked):
            self._first, self._first_at, self._first_m = self._own & beams.blocked, t, self._least_m
            self._left, self._opened = self._first, 0
            # Of receivers that are read in turn, one may have been read before a load fell.
            self._ahead = 0 if beams.are_read_in_turn else still_open
        if beams.are_read_in_turn and not self._crossing & ~beams.blocked:
            self._in_turn = self._crossing  # such readings blur a fast train's order
        self._left &= beams.dark
        self._note_gaps(now)
        may_be_proved = is_through and self._first and self._is_mostly_read(now)
        if may_be_proved and (self._had_gaps(now) or self._came_in_order(now)):
            return True
        has_gone = not beams.lately_dark & self.reach & ~now.foreign
        if (has_gone and reached(t, self._began_at, SKEW_S)) or t >= self._due_at(now, is_through):
            self.end()
        return False

    def _advance(self, now: TrackReading, was: int) -> bool:
        """Move the stage back past beams that have opened, and on through dark ones."""
        self.stage = was
        while self._stages[self.stage].across & ~now.beams.lately_dark:
            self.stage -= 1
        self.stage = self._follow(self.stage, now.beams.blocked | self._blocked | now.dead)
        if self.stage < was:  # that was a passer-by
            self._first = self._ahead = 0
            self._in_turn &= self.reach
        if new := now.new & self.reach:
            least_m = max(self._earliest_m[n] for n in members(new))
            # It can't leap after it has crept: then two things came, and this is the second.
            crept_m = max(self._stages[was].until_m - self._from_m, 0) + 1
            leap_m_s = (least_m - self._stages[was].until_m) / (SKEW_S / 2)
            if max(leap_m_s, 0) * (now.t - self._began_at - SKEW_S) > 2 * crept_m:
                self._own = self._first = self._ahead = 0
                self._from_m, self._began_at = self._stages[was].until_m, now.t
            if least_m > self._least_m:
                self._least_m, self._moved_at = least_m, now.beams.dark_timers.all_set_since(new)
                # That is earlier if it came while they were unknown.
                self._began_at = min(self._began_at, self._moved_at)
        return self.is_through

    def _follow(self, stage: int, dark: int) -> int:
        stages = self._stages
        while stage + 1 < len(stages) and not stages[stage + 1].across & ~dark:
            stage += 1
        return stage

    def _due_at(self, now: TrackReading, is_through: bool) -> float:
        """The time by which it must have reached the next beam, or have been proved."""
        assert self.stage is not None
        latest_s = self._began_at + STATIONARY_UNDER_NOTICE_S - EPSILON_S
        if is_through:
            return max(latest_s, self._moved_at + STAYS_S + SKEW_S)
        shown_m_s = (self._least_m - self._from_m) / (self._moved_at - self._began_at + SKEW_S)
        way_m = self._stages[self.stage].until_m - self._least_m
        wait_s = way_m / max(shown_m_s / MAY_SLOW_BY, SLOWEST_M_S) + 2 * SKEW_S
        if (now.beams.unknown | ~now.beams.fresh) & ~now.dead & self._stages[self.stage + 1].across:
            wait_s += MOVES_ON_WITHIN_S  # it may have come on unseen
        return self._moved_at + min(wait_s, STATIONARY_UNDER_NOTICE_S - EPSILON_S)

    def _note_gaps(self, now: TrackReading) -> None:
        """Record the beams that have opened once, twice and three times.

        A fast train's gaps last for one reading. So does a reflection, but that opens one beam, or
        all of them, and not the same few again and again.
        """
        beams, blocked = now.beams, now.beams.blocked & now.touched
        gap = self._was_dark & ~beams.dark
        self._opened |= gap
        glimpsed = self._was_dark & ~self._blocked & blocked
        if self._blocked and glimpsed.bit_count() > (not beams.are_read_in_turn):
            gap |= glimpsed
        if gap := gap & ~now.foreign:
            once, twice, thrice = self._gaps
            self._gaps = once | gap, twice | gap & once, thrice | gap & twice
        self._was_dark, self._blocked = beams.dark & now.touched & ~beams.unknown, blocked

    def _is_mostly_read(self, now: TrackReading) -> bool:
        """Most beams that could show it were blocked in their turn, or all are blocked at once.

        Passers-by can do neither, though together they can cut each beam at some time.
        """
        if not self._crossing & ~now.beams.blocked:
            return True
        could_show = self._crossing & ~now.foreign & ~self._idle
        return (self._in_turn & could_show).bit_count() >= IN_TURN_SHARE * could_show.bit_count()

    def _had_gaps(self, now: TrackReading) -> bool:
        if not now.is_slight(self._gaps[-1]):
            return True
        return not self._covers(now.beams.dark & now.touched & ~self._opened, now.foreign)

    def _came_in_order(self, now: TrackReading) -> bool:
        came = self._ahead & self._own & now.beams.blocked
        if came.bit_count() < 2:  # a reflection may have held one beam open as a load fell
            return False
        if not now.is_slight(came):
            is_still_there = not self._ahead & self._crossing & ~now.foreign & ~came
            has_stayed = not came & ~now.beams.dark_timers.reached(now.t, LARGE_STAYS_S)
            has_stayed = has_stayed or reached(now.t, self._moved_at, STAYS_S)
            if now.is_deserted or not self._left or (is_still_there and has_stayed):
                return True
        at_the_nose = self._stages[-1].across
        if at_the_nose & now.foreign or not came & at_the_nose:  # then they prove nothing of it
            at_the_nose = at_the_nose & ~now.foreign | came
        return not at_the_nose & ~now.beams.dark_timers.reached(now.t, STAYS_S)
