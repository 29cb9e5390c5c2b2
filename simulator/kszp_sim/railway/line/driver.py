"""What a driver makes of the aspects, the cab signal and the radio.

Places are in metres from the station that the train left.
"""

import math
from bisect import bisect_right
from collections import deque
from typing import NamedTuple

from kszp_sim.railway.line.block import CODE_BEFORE
from kszp_sim.railway.line.cab_codes import CabDecoder
from kszp_sim.railway.line.track import Track
from kszp_sim.script.railway import Line

AT_SIGHT_M_S = SLOW_M_S = 20 / 3.6
SHORT_OF_SIGNAL_M, BEHIND_TRAIN_M, AT_SIGNAL_WITHIN_M = 10.0, 50.0, 30.0
_FREE_SECTIONS = {"Z": 2, "Zh": 1, "KZh": 0, None: 0}
_DIVERGING = ("flashing_yellow", "two_yellows")


class Limit(NamedTuple):
    at_m: float
    speed_m_s: float


class Intent(NamedTuple):
    limits: tuple[Limit, ...]  # each holds from its place on
    for_obstacle: bool = False


class Warnings(NamedTuple):
    """What the crossing tells a driver: its radio messages, and its obstruction signals."""

    messages: tuple[str, ...]
    obstruction: bool


class Driver:
    """Acts on what was seen and heard a reaction time ago."""

    def __init__(self, t: float, line: Line, track: Track, road_m: tuple[float, float]) -> None:
        """The train is at the exit signal. `road_m` has the road's near and far edges."""
        self._line, self._track, self._road_m = line, track, road_m
        self._signals = track.block.signals
        self._marks_m = [abs(each.at_m - self._signals[0].at_m) for each in self._signals]
        self.cab = CabDecoder(t)
        self._next, self._stood_since = 0, t
        self._clear_to = _FREE_SECTIONS[CODE_BEFORE[track.block.aspects[0]]]  # a signal's number
        self._passes_red = 0 if not self._clear_to else -1  # that signal's number
        self._diverges = False
        self._intents = deque([(-math.inf, Intent(tuple(self._by_signals())))])

    @property
    def runs_at_sight(self) -> bool:
        """Whether it has passed a red signal, after a stop or on the calling-on signal."""
        return self._passes_red >= max(self._next - 1, 0)

    def intent(self, t: float) -> Intent:
        intents = self._intents
        while len(intents) > 1 and intents[1][0] <= t + 1e-9:
            intents.popleft()
        return intents[0][1]

    def look(
        self,
        t: float,
        span_m: tuple[float, float],
        is_standing: bool,
        circuit: int,
        warnings: Warnings,
        train_ahead_m: float,
    ) -> None:
        (tail_m, nose_m), drivers = span_m, self._line.drivers
        self._read_signals(t, nose_m, is_standing, circuit)
        limits, for_obstacle = self._by_signals(), False
        if train_ahead_m - nose_m < drivers.sight_m:
            limits.append(Limit(train_ahead_m - BEHIND_TRAIN_M, 0.0))
        (near_m, far_m), signal_m = self._road_m, self._road_m[0] - self._line.timing.obstruction_m
        heard = warnings.messages if near_m - nose_m <= drivers.radio_m else ()
        sees_red = warnings.obstruction and signal_m - nose_m <= drivers.sight_m
        if nose_m < far_m and (sees_red or "alarm" in heard):
            limits, for_obstacle = [Limit(0.0, 0.0)], True
        elif nose_m < far_m and "pre_alarm" in heard:
            limits, for_obstacle = [*limits, Limit(signal_m - SHORT_OF_SIGNAL_M, 0.0)], True
        elif tail_m < far_m and "slow" in heard:
            limits.append(Limit(near_m, SLOW_M_S))
        intent = Intent(tuple(limits), for_obstacle)
        if intent != self._intents[-1][1]:
            self._intents.append((t + drivers.reaction_s, intent))

    def _read_signals(self, t: float, nose_m: float, is_standing: bool, circuit: int) -> None:
        """Of the aspect and the code, the more restrictive counts."""
        drivers, cab, last = self._line.drivers, self.cab, len(self._marks_m) - 1
        ahead = bisect_right(self._marks_m, nose_m)
        if ahead != self._next:
            self._next = ahead
            cab.pass_signal()
        if ahead > last:
            self._clear_to = ahead
            return
        cab.feel(t, self._track.has_pulse(t, circuit))
        to_go_m, aspect = self._marks_m[ahead] - nose_m, self._track.block.aspects[ahead]
        said = [cab.code] if cab.is_fresh else []
        if self._signals[ahead].is_lit and to_go_m <= drivers.sight_m:
            said.append(CODE_BEFORE.get(aspect))
            self._diverges |= aspect in _DIVERGING and ahead == last - _DIVERGING[::-1].index(
                aspect
            )
            if aspect == "calling_on":
                self._passes_red = ahead
        if said or cab.is_lost:
            self._clear_to = ahead + min(map(_FREE_SECTIONS.__getitem__, said or [None]))
        if not (is_standing and self._clear_to == ahead and to_go_m < AT_SIGNAL_WITHIN_M):
            self._stood_since = t
        elif t - self._stood_since >= drivers.wait_s and ahead < last:
            self._passes_red = ahead

    def _by_signals(self) -> list[Limit]:
        marks_m, limits = self._marks_m, []
        stop_at = max(self._clear_to, self._passes_red + 1)
        if stop_at < len(marks_m):
            limits.append(Limit(marks_m[stop_at] - SHORT_OF_SIGNAL_M, 0.0))
        if self.cab.is_lost and self._next < len(marks_m):
            limits.append(Limit(0.0, AT_SIGHT_M_S))
        if self.runs_at_sight:
            limits.append(Limit(marks_m[self._passes_red], AT_SIGHT_M_S))
        if self._diverges:
            limits.append(Limit(marks_m[-1], self._line.drivers.diverging_kmh / 3.6))
        return limits
