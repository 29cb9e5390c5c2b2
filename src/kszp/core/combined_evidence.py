"""Joins the evidence of a site that has both beams and scanners (rule L2).

The spots are numbered with the beams' first, and the scanners' after them. An open beam proves
empty the scanners' points that lie along it.

If the beams alone cover the zone, each kind can also prove a whole *region* empty: the zone outside
the clearance, or one track's share of it. That lifts the other kind's doubt there, but never what
the other kind sees. A ray may pass under a trailer that blocks a beam, and a beam over a load.
"""

from functools import lru_cache

import numpy as np

from kszp.core.beams.evidence import BeamEvidence
from kszp.core.checkpointing import kept
from kszp.core.evidence import LIFT_AFTER_S, Evidence
from kszp.core.inputs.sections import Sections
from kszp.core.rays.evidence import RayEvidence
from kszp.core.state import Reason
from kszp.core.timers import LONG_AGO, RecentBits
from kszp.site.bitsets import as_bits, as_flags
from kszp.site.coverage.ray_grid import Grid
from kszp.site.coverage.ray_proof import on_beams
from kszp.site.coverage.result import Coverage
from kszp.site.model import Site


class PointsOnBeams:
    """Called, it gives the scanners' points that the beams prove empty just now."""

    def __init__(self, site: Site, grid: Grid, beams: BeamEvidence) -> None:
        self._beams, self._on_beams = beams.beams, on_beams(site, grid)
        self._proved = lru_cache(maxsize=64)(self._unless)

    def __call__(self) -> int:
        return self._proved(self._beams.dark)

    def _unless(self, dark: int) -> int:
        return as_bits(np.asarray(self._on_beams[~as_flags(dark, len(self._on_beams))].any(axis=0)))


class CombinedEvidence(Evidence):
    KEPT = kept(lately="_lately")

    def __init__(self, coverage: Coverage, beams: BeamEvidence, rays: RayEvidence) -> None:
        self._beams, self._rays, self._beams_suffice = beams, rays, coverage.beams_suffice
        self._shift = len(coverage.spots)
        self._of_beams = (1 << self._shift) - 1
        self.in_clearance = coverage.all_in_clearance
        self.covered = self.hidden = 0
        self.trains, self.unwatched, self.changed_at = (), (), LONG_AGO
        self._lately = RecentBits(LIFT_AFTER_S)

    def follow_trains(self, t: float, sections: Sections, present: int, lasting: int) -> None:
        beams, rays = self._beams, self._rays
        rays.follow_trains(t, sections, present >> self._shift, lasting >> self._shift)
        if self._beams_suffice:
            beams.follow_trains(t, sections, present & self._of_beams, lasting & self._of_beams)
        # Rays that see a train know its track better than beams can, and watch all the others.
        self.trains = rays.trains or beams.trains
        self.unwatched = () if rays.trains else beams.unwatched
        self.changed_at = max(beams.changed_at, rays.changed_at)
        self.covered, self.hidden = self._joined(beams.covered, rays.covered), 0
        if beams.hidden or rays.hidden:
            watched = self._joined(beams.covered, rays.covered & ~rays.hidden) & ~beams.hidden
            self.hidden = self.covered & ~watched  # a spot hidden from beams is still covered
        self._lately.update(self.covered, t)

    def fleeting(self, t: float) -> int:
        return self._beams.fleeting(t) | self._rays.fleeting(t) << self._shift

    def lately_covered(self) -> int:
        return self._lately.bits

    def covered_for(self, t: float, duration_s: float) -> int:
        each = (kind.covered_for(t, duration_s) for kind in (self._beams, self._rays))
        return self._joined(*each)

    def things(self, t: float, wait_s: float) -> int:
        return self._rays.things(t, wait_s) << self._shift

    def is_clear(self) -> bool:
        return not self._lately.bits and not self._rays.has_things()

    def unproved(self, spots: int) -> int:
        of_rays = self._rays.unproved(spots >> self._shift)
        return self._beams.unproved(spots & self._of_beams) | of_rays << self._shift

    def sees_one_pass(self, t: float, occupied: bool) -> bool:
        by_beams = self._beams_suffice and self._beams.sees_one_pass(t, occupied)
        return self._rays.sees_one_pass(t, occupied) or by_beams

    def describe(self, spot: int) -> Reason:
        if spot < self._shift:
            return self._beams.describe(spot)
        return self._rays.describe(spot - self._shift)

    def _joined(self, of_beams: int, of_rays: int) -> int:
        """One set of spots from each kind's, less the doubts that the other kind lifts."""
        if not self._beams_suffice:  # then they only help the rays, and give no verdict
            return of_rays << self._shift
        beams_stand = of_beams & ~self._beams.unproved(of_beams)
        rays_stand = 0
        for by_beams, by_rays in zip(self._beams.regions, self._rays.regions, strict=True):
            if of_beams & by_beams and of_rays & by_rays:
                beams_stand |= of_beams & by_beams
                rays_stand |= of_rays & by_rays
        # Where rays are only in doubt, the beams' spots say all that is known.
        return beams_stand | (rays_stand & ~self._rays.unproved(rays_stand)) << self._shift
