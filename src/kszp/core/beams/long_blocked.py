"""Finds beams that stay blocked with nothing on the crossing, and so need cleaning (rule O6)."""

from kszp.core.beams.channels import Beams
from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.evidence import BLOCKED_FOR_LONG_S, Verdicts
from kszp.core.timers import BitTimers


class LongBlocked(Checkpointed):
    KEPT = kept("beams", clock_s="_clock_s", paused="_paused", spells="_timers")

    def __init__(self) -> None:
        self.beams = 0
        self._clock_s = 0.0  # stands still while a stationary vehicle or a train is there
        self._paused = False
        self._timers = BitTimers()

    def step(self, elapsed_s: float, beams: Beams, verdicts: Verdicts) -> None:
        if not self._paused:
            self._clock_s += elapsed_s
        self._paused = verdicts.train or verdicts.stationary
        self._timers.update(beams.dark ^ beams.unknown, self._clock_s)
        self.beams &= beams.dark
        if beams.dark and not verdicts.present:
            self.beams |= self._timers.exceeded(self._clock_s, BLOCKED_FOR_LONG_S)
