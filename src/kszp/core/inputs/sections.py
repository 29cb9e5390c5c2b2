"""Says which tracks may have a train, by their track sections (rule V5).

A section reads occupied while a train's wheels *shunt* (short-circuit) its rails. That contact can
be lost for some seconds, so a track counts as occupied for a while after it reads free. Where the
tracks have no sections of their own, each goes by the crossing's common one.
"""

from collections.abc import Sequence

from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.timers import EPSILON_S, LONG_AGO

# A train may lose its shunt for 5 s, and its section may be 1 s late. Each has two scans to spare.
SHUNT_LOST_S, SECTION_LATE_S = 5.2, 1.2


class Sections(Checkpointed):
    KEPT = kept("may_begin occupied", occupied_at="_occupied_at")

    def __init__(self, tracks: int) -> None:
        self._occupied_at = [LONG_AGO] * tracks
        self.occupied: tuple[bool, ...] = (False,) * tracks
        """By track: it reads occupied, or did so lately that a train may have lost its shunt."""
        self.may_begin = False
        """A train may come on to the road: there is notice, or the road is closed."""

    def step(self, t: float, reads_occupied: Sequence[bool], is_announced: bool) -> None:
        self.may_begin = is_announced
        if True in reads_occupied or True in self.occupied:
            pairs = zip(reads_occupied, self._occupied_at, strict=True)
            self._occupied_at = [t if reads else at for reads, at in pairs]
            self.occupied = tuple(t - at <= SHUNT_LOST_S + EPSILON_S for at in self._occupied_at)
