"""Finds a vehicle that keeps moving in the clearance but never leaves it (rule V8).

A car that shuffles back and forth uncovers each spot in turn, so no spot's timer runs out. This
timer runs instead, while any part of the clearance is covered. A traffic jam covers the clearance
too, but in a jam vehicles come out at the far side, and each one that does restarts the timer. The
shuffling car can't do that without leaving the clearance, and a queue behind it stands still.
"""

from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.evidence import Evidence
from kszp.core.timers import Timer


class ClearanceLimit(Checkpointed):
    KEPT = kept("since", occupied="_occupied")

    def __init__(self, limit_s: float, evidence: Evidence) -> None:
        self._limit_s, self._evidence = limit_s, evidence
        self._occupied = Timer()
        self.since: float | None = None
        """When the time began to run, while this rule alone gives the verdict."""

    def step(self, t: float, occupied: bool, stands: bool) -> bool:
        """Whether the limit has run out. `stands`: rule V2 has found a vehicle there already."""
        if not occupied and self._occupied.since is None:
            return False
        if self._evidence.sees_one_pass(t, occupied):
            self._occupied.update(False, t)
        self._occupied.update(occupied, t)
        is_over = self._occupied.reached(t, self._limit_s)
        self.since = self._occupied.since if is_over and not stands else None
        return is_over
