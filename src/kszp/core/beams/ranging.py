"""Keeps each beam in the range that its open level calls for, and finds weak beams (B1-B5).

A step *on*, to a more sensitive range, could hide a vehicle. So it is slow, and only an open beam
takes it. A step *back* can only make a beam read blocked, so it is taken within seconds.
"""

import math
from collections.abc import Sequence
from itertools import compress
from operator import ge
from typing import Any

from kszp.core.beams.layout import Layout
from kszp.core.beams.open_level import SAMPLE_EVERY_S, SAMPLES, BeamLevel
from kszp.core.beams.ranges import (
    BLOCKED_UP_TO,
    HIGHEST,
    LAST_RANGE,
    NEXT_BELOW,
    OPEN_FROM,
    PREVIOUS_FROM,
    WEAK_BELOW,
)
from kszp.core.beams.snowfall import Snowfall
from kszp.core.beams.stray_signal.creep import CreepGuard
from kszp.core.beams.stray_signal.growth import GROWN, STRAY_SHARE, Growth
from kszp.core.beams.stray_signal.neighbours import NeighbourGuard
from kszp.core.beams.stray_signal.thaw import ThawGuard
from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.timers import reached
from kszp.site.bitsets import members

STEP_EVERY_S, LOW_FOR_S = 300.0, 60.0
PRE_FAILURE_AFTER_S = 300.0
UNDO_WITHIN_S = 60.0


class Ranging(Checkpointed):
    KEPT = kept(
        "weak pre_failure ranges",
        standard="_standard",
        guarded="_guarded",
        beams="_beams",
        sampled_at="_sampled_at",
        leaks="_neighbour_guard",
        creep="_creep_guard",
        thaw="_thaw_guard",
        snowfall="_snowfall",
    )

    def __init__(self, layout: Layout, ranges: Sequence[int]) -> None:
        self._layout = layout
        self._receivers = len(layout.receivers)
        self.weak = self.pre_failure = 0
        self.set_all(ranges or [0] * len(layout.beams))
        self.restart(0.0)

    def set_all(self, ranges: Sequence[int]) -> None:
        self.ranges = tuple(ranges)
        self.blocked_up_to = [BLOCKED_UP_TO[r] for r in ranges]
        self.lowest_threshold = min(self.blocked_up_to)
        self._open_from = [OPEN_FROM[r] for r in ranges]
        self._sensitive = [n for n in members(self._layout.used) if ranges[n]]

    def restore(self, state: dict[str, Any]) -> None:
        super().restore(state)
        self.set_all(self.ranges)

    def restart(self, t: float, *, standard: bool = True, guarded: bool = True) -> None:
        """Forget all levels, and start the wait for the next step again.

        Only `standard` ranges move by themselves. `guarded` turns the stray-signal guards on.
        """
        self._standard, self._guarded = standard, guarded
        # An excluded beam counts as infinitely bright, so it never seems to have grown.
        used = self._layout.used
        start = tuple(HIGHEST[r] if used >> n & 1 else math.inf for n, r in enumerate(self.ranges))
        self._beams = [
            BeamLevel(level, start, t, r - 1 if r else None)
            for level, r in zip(start, self.ranges, strict=True)
        ]
        self._sampled_at = t
        self._neighbour_guard = NeighbourGuard(self._beams, self._receivers)
        self._creep_guard = CreepGuard(self._layout, self._beams)
        self._thaw_guard = ThawGuard(self._layout, self._beams)
        self._snowfall = Snowfall(self._layout, self._beams)

    def resume(self, t: float) -> None:
        """End setup. The levels that were learnt in it still hold, so the guards can use them."""
        if not self._guarded:
            self.restart(t)
        elif not self._standard:
            self._standard = True
            ranges = list(self.ranges)
            for n in members(self._layout.used):
                beam = self._beams[n]
                beam.stepped_at, beam.overlap = t, None
                beam.unsettle()
                if beam.samples and beam.level >= NEXT_BELOW[ranges[n]]:
                    ranges[n] = self._step_back(beam, ranges[n], beam.level)
            self.set_all(ranges)

    @property
    def needs_stray_guard(self) -> bool:
        """Not in range 0, whose threshold is above any stray signal, nor during setup A."""
        return self._guarded and bool(self._sensitive)

    def is_due(self, t: float) -> bool:
        return reached(t, self._sampled_at, SAMPLE_EVERY_S)

    def bright(self, levels: Sequence[int]) -> int:
        """The beams whose level is at or above their open threshold."""
        return sum(compress(self._layout.bits, map(ge, levels, self._open_from)))

    def dim(self, levels: Sequence[int], among: int) -> int:
        """Those of these beams whose level is at or below their blocked threshold."""
        dim = 0
        while among:
            n = among.bit_length() - 1
            among ^= 1 << n
            dim |= (levels[n] <= self.blocked_up_to[n]) << n
        return dim

    def stray_beams(self, t: float, levels: Sequence[int], open_beams: int, standing: int) -> int:
        """The beams to hold blocked whatever they read (B3). Ask only if `needs_stray_guard`."""
        shown = self._neighbour_guard.find(
            levels, self._sensitive, self.blocked_up_to, open_beams, standing
        )
        dark = self._layout.used ^ open_beams
        crept = self._creep_guard.find(t, levels, self.blocked_up_to, dark)
        if not self._standard:  # in a forced range, even a usual stray signal may read as open
            shown |= sum(
                1 << n for n in self._sensitive if levels[n] < STRAY_SHARE * self._beams[n].level
            )
        return shown | crept | self._thaw_guard.find(levels, self._sensitive, open_beams)

    def step(self, t: float, levels: Sequence[int], open_beams: int, zone_clear: bool) -> None:
        """Take a sample, when one is due."""
        elapsed_s, self._sampled_at = min(t - self._sampled_at, 2 * SAMPLE_EVERY_S), t
        ranges, steady = list(self.ranges), []
        expected = (
            self._neighbour_guard.expected if self.needs_stray_guard and self._standard else {}
        )
        for n, (bit, beam, level) in enumerate(
            zip(self._layout.bits, self._beams, levels, strict=True)
        ):
            if open_beams & bit:
                low, high = beam.calm
                if low <= level <= high:
                    beam.was_calm = True
                    steady.append(beam)
                    continue
                beam.measure(level, elapsed_s)
                if self._standard:
                    ranges[n] = self._follow(beam, ranges[n], t, elapsed_s)
                if ranges[n] == LAST_RANGE or self.weak:
                    self._judge_strength(n, beam, ranges[n], elapsed_s)
                if level < GROWN * beam.level:
                    steady.append(beam)
                beam.calm = beam.calm_band(ranges[n])
            elif n in expected:
                ranges[n] = self._follow_neighbours(beam, ranges[n], expected[n])
            elif beam.undo and zone_clear:
                ranges[n] = self._undo_step(n, beam, ranges[n], levels)
        for n in self._snowfall.uncovered(levels, open_beams) if self._standard else ():
            ranges[n] = self._step_to(self._beams[n], ranges[n], levels[n], t)
            steady.append(self._beams[n])
        now = tuple([beam.level for beam in self._beams])
        for beam in steady:
            beam.anchor = now
        if tuple(ranges) != self.ranges:
            self.set_all(ranges)

    def step_all(self, levels: Sequence[int], known: int) -> None:
        """Setup mode A: one step for every beam, blocked or not (B4)."""
        ranges = list(self.ranges)
        for n in members(known):
            if levels[n] < NEXT_BELOW[ranges[n]]:
                ranges[n] += 1
            elif ranges[n] and levels[n] >= HIGHEST[ranges[n]]:
                ranges[n] -= 1
        self.set_all(ranges)

    def _follow(self, beam: BeamLevel, now: int, t: float, elapsed_s: float) -> int:
        """The range for an open beam, which is in range `now` (B2)."""
        if len(beam.samples) < SAMPLES:
            low = beam.samples[-1] < NEXT_BELOW[now]
            beam.low_s = beam.low_s + elapsed_s if low else 0.0
            return now
        last = beam.overlap
        if last is not None and not PREVIOUS_FROM[last + 1] <= beam.level < NEXT_BELOW[last]:
            beam.overlap = None
        if beam.level >= NEXT_BELOW[now]:
            beam.low_s = 0.0
            if now and beam.overlap != now - 1:
                return self._step_back(beam, now, min(beam.samples))
            return now
        beam.low_s += elapsed_s
        due = reached(beam.low_s, 0, LOW_FOR_S) and reached(t, beam.stepped_at, STEP_EVERY_S)
        if not due or beam.overlap == now:
            return now
        beam.stepped_at, beam.overlap, beam.low_s, beam.undo = t, now, 0.0, None
        return now + 1

    def _follow_neighbours(self, beam: BeamLevel, now: int, expected: float) -> int:
        """The range for a beam that is held blocked, so that a restart finds it blocked (B3)."""
        beam.unsettle()
        beam.stray_samples += 1
        if beam.stray_samples < SAMPLES:
            return now
        # Half of what is expected: too coarse a range would keep it blocked for good.
        beam.level = expected / 2
        beam.undo, beam.undo_left_s = beam.undo or (now, beam.anchor), UNDO_WITHIN_S
        return self._step_back(beam, now, beam.level)

    @staticmethod
    def _step_to(beam: BeamLevel, now: int, level: int, t: float) -> int:
        """Go at once to the range that suits a beam uncovered after snow (B3)."""
        while level < NEXT_BELOW[now]:
            now += 1
        beam.start_again(level, beam.anchor)
        beam.stepped_at, beam.overlap, beam.low_s = t, now - 1 if now else None, 0.0
        return now

    @staticmethod
    def _step_back(beam: BeamLevel, now: int, level: float) -> int:
        wanted = now
        while level >= PREVIOUS_FROM[wanted]:
            wanted -= 1
        if wanted != now:
            beam.undo, beam.undo_left_s = beam.undo or (now, beam.anchor), UNDO_WITHIN_S
            beam.overlap, beam.low_s = wanted, 0.0
        return wanted

    def _undo_step(self, n: int, beam: BeamLevel, now: int, levels: Sequence[int]) -> int:
        """Undo a step back that a long reflection caused, once the beam reads as before (B3).

        The zone is proved clear and the beams beside it have not grown, so this hides no vehicle.
        """
        assert beam.undo
        before, anchor = beam.undo
        as_before = abs(levels[n] - anchor[n]) <= 1 + anchor[n] / 4
        alone = as_before and Growth(anchor, levels, self._receivers).of(n) < GROWN
        beam.undo_samples = beam.undo_samples + 1 if alone else 0
        if beam.undo_samples < SAMPLES:
            return now
        beam.start_again(anchor[n], anchor)
        self._neighbour_guard.forget_growth()
        return before

    def _judge_strength(self, n: int, beam: BeamLevel, now: int, elapsed_s: float) -> None:
        """Mark the beam as weak, and after 300 s of that as in pre-failure (B5)."""
        bit = 1 << n
        if now == LAST_RANGE and beam.level < WEAK_BELOW:
            beam.weak_s += elapsed_s if self.weak & bit else 0.0
            self.weak |= bit
            if reached(beam.weak_s, 0, PRE_FAILURE_AFTER_S):
                self.pre_failure |= bit
        elif now != LAST_RANGE or len(beam.samples) == SAMPLES:
            beam.weak_s = 0.0
            self.weak &= ~bit
            self.pre_failure &= ~bit
