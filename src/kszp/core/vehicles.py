"""V1-V4, V6-V8: where a vehicle may be, and where one has stood for too long.

A spot is *covered* while all of its beams are dark. So it has been covered for some time exactly if
each of its beams has been dark for that time, and the beams' timers serve all the spots.
"""

from functools import lru_cache

from kszp.core.beams import Beams
from kszp.core.layout import Layout
from kszp.core.lingering import Lingering
from kszp.core.state import Reason
from kszp.core.timers import LONG_AGO, reached
from kszp.site.coverage import Coverage
from kszp.site.geometry import STATIONARY_S, STATIONARY_UNDER_NOTICE_S
from kszp.site.model import Site


class Vehicles:
    def __init__(self, site: Site, coverage: Coverage, layout: Layout, beams: Beams) -> None:
        self._coverage, self._layout, self._beams = coverage, layout, beams
        self._grace_s = site.timing.motion_grace_s
        self._covered_by = lru_cache(maxsize=64)(coverage.spots_within)
        self.lingering = Lingering(site, self._covered_by)
        self.present = 0
        self.stationary = 0

    @property
    def zone_clear(self) -> bool:
        """Every spot is proved empty, for long enough to lift a verdict. Trains count too."""
        return not self._covered_by(self._beams.lately_dark)

    def step(self, t: float, notice: bool, hidden_by_trains: int) -> None:
        beams = self._beams
        covered = self._covered_by(beams.dark)
        if hidden_by_trains:
            covered &= ~hidden_by_trains | self.present  # a train lifts nothing
        if self.stationary:
            self.stationary &= self._covered_by(beams.lately_dark)
        timed_out = 0
        if covered:
            wait_s = STATIONARY_UNDER_NOTICE_S if notice else STATIONARY_S
            if not reached(t, beams.changed_at, wait_s):
                wait_s += self._grace_s
            if dark_for_long := beams.dark_spells.reached(t, wait_s):
                timed_out = covered & self._covered_by(dark_for_long)
        self.stationary |= timed_out
        self.present = covered | self.stationary
        inside = self.present & self._coverage.in_clearance
        if self.lingering.step(t, beams, bool(inside), bool(inside & timed_out)):
            self.stationary |= inside

    def reason(self, rule: str, cause: str, spots: int) -> Reason:
        """Name one of these spots as the witness: the middle one along the road, seen if any is."""
        beams = self._beams
        seen = spots & ~self._coverage.spots_using(beams.unknown) if beams.unknown else spots
        spot = self._coverage.spots[_middle_member(seen or spots)]
        since = beams.dark_spells.all_set_since(spot.beams)
        return Reason(
            rule,
            cause,
            since_s=None if since == LONG_AGO else since,
            beams=self._layout.named(spot.beams),
            place_m=(spot.placement.x_m, spot.placement.y_m),
            seen=bool(seen),
        )


def _middle_member(bits: int) -> int:
    low, high, above = 0, bits.bit_length() - 1, bits.bit_count() // 2
    while low < high:
        middle = (low + high + 1) // 2
        if (bits >> middle).bit_count() > above:
            low = middle
        else:
            high = middle - 1
    return low
