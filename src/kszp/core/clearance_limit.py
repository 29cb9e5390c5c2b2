"""V8: a clearance that is never proved empty, while nothing is seen to pass through it.

A car that shuffles far enough uncovers each spot in turn, so no spot's timer runs out. What tells
it from a jam is that vehicles come and go. One *passes* when it covers a spot beyond an open gate,
and then leaves it. Whatever is in the clearance can't do that without leaving the clearance, and a
queue that stands behind it does not.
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
        """Whether the limit has run out. `stands`: a spot's own timer has, in the clearance."""
        if not occupied and self._occupied.since is None:
            return False
        if self._evidence.sees_one_pass(t, occupied):
            self._occupied.update(False, t)
        self._occupied.update(occupied, t)
        is_over = self._occupied.reached(t, self._limit_s)
        self.since = self._occupied.since if is_over and not stands else None
        return is_over
