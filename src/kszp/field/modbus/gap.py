"""Finding the silence that a line's devices need before a request.

Some devices ignore a request that follows the last frame too closely. That looks like any other
lost reply, so a device that has missed is asked again after a longer silence. If it misses time
after time with short silences, and answers time after time with longer ones, the line keeps the
longer one. Noise can't pass for that, since it spoils requests after any silence alike.

A device that had been answering may only have been unlucky, and a longer gap slows the whole line.
So in that case the next shorter gap is tried now and then, ever more rarely.
"""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from dataclasses import dataclass

from kszp.field.health import Outage

GAPS_S = (0.005, 0.01, 0.02, 0.035, 0.05)
# A longer gap is taken after so many recoveries in a row: a miss, then an answer to the retry.
# With half of all replies lost at random, 1 streak in 4,000 is as long.
RECOVERIES = 6
ENOUGH_AFTER = 40  # answers in a row with no retry
FIRST_TRY_AFTER_S, EACH_TRY_LATER, LAST_TRY_AFTER_S = 10.0, 4, 86400.0


@dataclass
class _Streak:
    """One device's latest requests, as far back as its misses all had the shorter silences."""

    longest_missed: int = -1  # this and the next are steps: indexes into the list of gaps
    shortest_answered: float = math.inf
    recoveries: int = 0  # answers that followed a miss


class Gap:
    def __init__(self, least_s: float, *, tries_shorter: bool = True) -> None:
        self._gaps_s = [least_s, *(each for each in GAPS_S if each > 1.2 * least_s)]
        self._step, self._outage = 0, Outage(0.0)
        self._streaks: defaultdict[int, _Streak] = defaultdict(_Streak)
        self._missed: dict[int, int] = {}  # the devices that missed last time, and at which gap
        self._answers: Counter[int] = Counter()  # each device's, at the present gap
        self._least_step = 0  # no shorter gap is tried
        self._at_once = 0  # answers in a row that needed no retry
        self._on_trial: set[int] = set()  # devices that have yet to answer at a shorter gap
        self._tries_shorter = tries_shorter
        self._wait_s, self._changed_at = FIRST_TRY_AFTER_S, 0.0

    @property
    def seconds(self) -> float:
        return self._gaps_s[self._step]

    @property
    def is_enough(self) -> bool:
        """The gap may grow in several steps. At this one, no device has needed a retry of late."""
        return self._at_once >= ENOUGH_AFTER

    def for_retry_s(self, device: int) -> float:
        """The next longer silence for a device that has just missed, or 0 for the usual gap."""
        step = self._missed.get(device, math.inf) + 1
        return self._gaps_s[int(step)] if step < len(self._gaps_s) else 0.0

    def note(self, now: float, device: int, silence_s: float, *, answered: bool) -> None:
        """Records one request's result with the silence before it, and may change the gap."""
        if answered:
            self._outage.alive(now)
        elif not self._outage.is_alive(now):  # misses on a dead line say nothing about pauses
            self._missed.clear()
            self._streaks.clear()
            return
        step = max(bisect_right(self._gaps_s, silence_s + 1e-6) - 1, 0)
        streak = self._streaks[device]
        if step <= streak.longest_missed if answered else step >= streak.shortest_answered:
            streak = self._streaks[device] = _Streak()
        was_on_trial = device in self._on_trial and step <= self._step
        if was_on_trial:
            self._on_trial.remove(device)
        if not answered:
            self._missed[device], streak.longest_missed = step, max(streak.longest_missed, step)
            if was_on_trial:
                self._change_to(now, self._step + 1, self._wait_s * EACH_TRY_LATER)
            return
        has_recovered = self._missed.pop(device, None) is not None and streak.longest_missed >= 0
        streak.recoveries += has_recovered
        self._at_once = 0 if has_recovered else self._at_once + 1
        streak.shortest_answered = min(streak.shortest_answered, step)
        self._answers[device] += step <= self._step
        if streak.recoveries >= RECOVERIES and streak.longest_missed >= self._step:
            if self._answers[device] < RECOVERIES or not self._tries_shorter:
                self._least_step = streak.longest_missed + 1
            self._change_to(now, streak.longest_missed + 1, FIRST_TRY_AFTER_S)
        elif self._step > self._least_step and now - self._changed_at >= self._wait_s:
            self._change_to(now, self._step - 1, self._wait_s)
            self._on_trial = self._streaks.keys() - self._missed.keys()
            self._streaks.clear()

    def _change_to(self, now: float, step: int, wait_s: float) -> None:
        self._step, self._changed_at, self._on_trial = step, now, set()
        self._answers.clear()
        self._wait_s = min(wait_s, LAST_TRY_AFTER_S)
