"""Turns evidence into verdicts: where a vehicle may be, and where one has stood for too long.

A vehicle is *present* on each covered spot that no train hides. It is *stationary* once one spot
has been covered for 9.5 s under notice, or 19 s without. While something is seen to move, the
site's allowance for movement is added, so that a long, slow lorry is not taken for a stalled one.
The verdict stays until the spot has been proved empty for half a second. Rules V1-V4 and V6-V8.
"""

from dataclasses import replace

from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.clearance_limit import ClearanceLimit
from kszp.core.evidence import Evidence
from kszp.core.state import Reason
from kszp.core.timers import reached
from kszp.site.geometry import STATIONARY_S, STATIONARY_UNDER_NOTICE_S
from kszp.site.model import Timing


class Vehicles(Checkpointed):
    """Each public number is a set of spots."""

    KEPT = kept("present lasting stationary things", lingering="clearance_limit")

    def __init__(self, timing: Timing, evidence: Evidence) -> None:
        self._evidence, self._grace_s = evidence, timing.motion_grace_s
        self.clearance_limit = ClearanceLimit(timing.clearance_limit_s, evidence)
        self.present = 0
        self.lasting = 0
        """The present spots that count for the alarm time: no passer-by or lost reading (O2)."""
        self.stationary = 0
        self.things = 0
        """Where small things stand. They count neither for the alarm time nor for relay B (L3)."""

    def step(self, t: float, notice: bool) -> None:
        evidence = self._evidence
        covered, timed_out = evidence.covered, 0
        if evidence.hidden:
            covered &= ~evidence.hidden | self.lasting  # a train does not hide what was there
        if self.stationary:
            self.stationary &= evidence.lately_covered()
        wait_s = STATIONARY_UNDER_NOTICE_S if notice else STATIONARY_S
        self.things = evidence.things(t, wait_s)
        if covered:
            if not reached(t, evidence.changed_at, wait_s):
                wait_s += self._grace_s
            timed_out = covered & evidence.covered_for(t, wait_s)
        self.stationary |= timed_out
        self.present = covered | self.stationary
        if covered:
            covered &= ~evidence.fleeting(t) | self.lasting
        self.lasting = covered | self.stationary
        inside = self.present & evidence.in_clearance
        if self.clearance_limit.step(t, bool(inside), bool(inside & timed_out)):
            self.stationary |= inside

    def reason(self, rule: str, cause: str, spots: int) -> Reason:
        """A reason that points to the middle one of these spots, preferring those that are seen."""
        seen = spots ^ self._evidence.unproved(spots)
        example = self._evidence.describe(_middle_member(seen or spots))
        return replace(example, rule=rule, cause=cause, seen=bool(seen))


def _middle_member(bits: int) -> int:
    """The number of the middle set bit, found by bisection because there may be thousands."""
    low, high, above = 0, bits.bit_length() - 1, bits.bit_count() // 2
    while low < high:
        middle = (low + high + 1) // 2
        if (bits >> middle).bit_count() > above:
            low = middle
        else:
            high = middle - 1
    return low
