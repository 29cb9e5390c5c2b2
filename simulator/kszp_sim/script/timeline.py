"""Values that a scenario changes as time goes on."""

import math
from bisect import bisect_right, insort
from collections.abc import Mapping, Sequence

from kszp_sim.script.spans import Change


class Timeline:
    """Named values that jump or ramp. A change starts from wherever the last one has got to."""

    def __init__(self, start: Mapping[str, float], changes: Sequence[Change]) -> None:
        self._start = start
        self._held: tuple[float, float, Mapping[str, float]] = 0.0, 0.0, start  # from, until, what
        self._ramps: dict[str, list[tuple[float, float, float, float]]] = {}
        for change in sorted(changes, key=lambda change: change.at_s):
            self.add(change)

    def add(self, change: Change) -> None:
        for name, target in change.values.items():
            ramp = change.at_s, change.over_s, self._value(name, change.at_s), target
            insort(self._ramps.setdefault(name, []), ramp, key=lambda ramp: ramp[0])
        self._held = 0.0, 0.0, self._start

    def at(self, t: float) -> Mapping[str, float]:
        if not self._held[0] <= t < self._held[1]:
            values = {**self._start, **{name: self._value(name, t) for name in self._ramps}}
            ramps = [ramp for each in self._ramps.values() for ramp in each]
            starts = [at_s for at_s, over_s, _, _ in ramps if t < at_s + over_s]
            self._held = t, min(starts, default=math.inf), values
        return self._held[2]

    def _value(self, name: str, t: float) -> float:
        ramps = self._ramps.get(name, [])
        begun = bisect_right(ramps, t, key=lambda ramp: ramp[0])
        if not begun:
            return self._start[name]
        at_s, over_s, origin, target = ramps[begun - 1]
        return target if t >= at_s + over_s else origin + (target - origin) * (t - at_s) / over_s
