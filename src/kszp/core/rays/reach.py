"""Works out how far each of a scanner's rays proves the road empty (rules L1 and L5).

A ray must get there in two scans running (V7). A snowflake, a clump of the sun's false echoes or a
lost ray is too narrow to be a vehicle, and so leaves the ray's earlier proof standing for a moment.
A lone echo that was not there in the scan before is a *stray*, and any other echo that is not the
background is on a *body*.
"""

import numpy as np

from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.echoes import NO_ECHO
from kszp.core.rays.health import AT_THE_WINDOW_MM, ENOUGH_RAYS
from kszp.core.rays.rounding import Millimetres
from kszp.core.rays.view import Rays, View
from kszp.core.timers import LONG_AGO
from kszp.site.coverage.ray_grid import Flags

ONE_BODY_MM = 300  # echoes on neighbouring rays that differ by no more
NARROW_MM, BRIDGED_FOR_S = 600, 0.35
MOST_STRAY_SHARE = 0.2  # beyond it a person could stand unseen among the flakes
GONE_AFTER_S = 60.0
_BOUND = np.ones(1, bool)


class Reach(Checkpointed):
    KEPT = kept(
        "mm went_mm proved bodies narrow stray_share steady",
        no_echo_mm="_no_echo_mm",
        reach_mm="_reach_mm",
        reach_at="_reach_at",
        vanished_s="_vanished_s",
    )

    def __init__(self, view: View) -> None:
        self._view = view
        self.steady, self._no_echo_mm = view.is_steady.copy(), view.no_echo_mm.copy()
        self._vanished_s = np.zeros(view.rays)
        within = np.flatnonzero(view.is_steady & (view.background_mm <= view.range_mm))
        farther = within[np.argsort(view.background_mm[within], kind="stable")][len(within) // 2 :]
        self._far_rays = farther if len(farther) >= ENOUGH_RAYS else farther[:0]
        self.mm: Millimetres = np.zeros(view.rays, np.int32)
        self.stray_share = 0.0
        self.forget()

    def forget(self) -> None:
        """Nothing is proved until two more scans have come."""
        rays = self._view.rays
        self.proved = 0
        self.went_mm: Millimetres = np.zeros(rays, np.int32)
        """How far each ray of the last scan is sure to have gone."""
        self.bodies = np.zeros(rays, bool)
        """The rays of the last scan that ended on something: no background, and no stray."""
        self._reach_mm: Millimetres = np.zeros(rays, np.int32)
        self._reach_at = np.full(rays, LONG_AGO)
        self.narrow = np.zeros(rays, bool)

    @property
    def is_swamped(self) -> bool:
        """Whether there are so many stray echoes that the scanner proves nothing."""
        return self.stray_share > MOST_STRAY_SHARE

    def read(self, t: float, mm: Millimetres) -> None:
        view = self._view
        went_mm = np.where(mm == NO_ECHO, self._no_echo_reach(mm), mm)
        narrow = self._classify(mm, (mm != view.background_mm).nonzero()[0])
        reach_mm = np.minimum(went_mm, self.went_mm)
        bridged = (narrow | self.narrow) & (reach_mm < self._reach_mm)
        bridged &= self._reach_at >= t - BRIDGED_FOR_S
        np.putmask(reach_mm, bridged, self._reach_mm)
        self._reach_mm, self._reach_at[~bridged] = reach_mm, t
        self.mm, self.went_mm, self.narrow = mm, went_mm, narrow
        self.proved = 0 if self.is_swamped else view.proved(self._reach_mm)

    def adapt(self, elapsed_s: float, is_clear: bool) -> None:
        """Let a part of the background go for good, as when a parked car leaves (L8).

        Its rays then count as having no background, but only after a minute in which other sensors
        have proved the crossing clear, and once each has shown by an echo that it still works.
        """
        vanished = self.steady & (self.mm == NO_ECHO)
        ready = self._vanished_s >= GONE_AFTER_S
        if is_clear:
            self._vanished_s += elapsed_s * vanished
        gone = ready & self.bodies & (self.mm > 2 * AT_THE_WINDOW_MM)
        self.steady &= ~gone
        self._no_echo_mm[gone] = self._view.range_mm
        is_back = self._view.is_steady & (self.mm == self._view.background_mm)
        self._vanished_s[is_back] = self._no_echo_mm[is_back] = 0
        self.steady |= is_back

    def _no_echo_reach(self, mm: Millimetres) -> Millimetres:
        """In fog the far background goes first. No ray then gets beyond the farthest echo."""
        if 10 * np.count_nonzero(mm[self._far_rays]) < len(self._far_rays):
            return np.asarray(np.minimum(self._no_echo_mm, mm.max()))
        return self._no_echo_mm

    def _classify(self, mm: Millimetres, odd: Rays) -> Flags:
        """Sort the `odd` rays, which missed their background: set `bodies`, give the narrow."""
        view, strays = self._view, 0
        narrow, self.bodies = np.zeros(view.rays, bool), np.zeros(view.rays, bool)
        if len(odd):
            odd_mm = mm[odd]
            has_echo = odd_mm > 0
            ends_mm = np.where(has_echo, odd_mm, view.range_mm)
            apart = (odd[1:] - odd[:-1] > 1) | (abs(ends_mm[1:] - ends_mm[:-1]) > ONE_BODY_MM)
            _, lengths = runs(apart)
            lengths = lengths.repeat(lengths)
            narrow[odd] = lengths * ends_mm < int(NARROW_MM / view.step_rad)
            is_body = has_echo & ((lengths > 1) | (abs(odd_mm - self.mm[odd]) <= ONE_BODY_MM))
            self.bodies[odd] = is_body
            strays = int(np.count_nonzero(has_echo) - np.count_nonzero(is_body))
        self.stray_share = round(0.7 * self.stray_share + 0.3 * strays / view.rays, 6)
        return narrow


def are_mixed(mm: Millimetres) -> Flags:
    """The rays that grazed an edge, and so report a distance between it and what is behind it."""
    steps_mm, found = mm[1:] - mm[:-1], np.zeros(len(mm), bool)
    rises, falls = steps_mm > ONE_BODY_MM, steps_mm < -ONE_BODY_MM
    found[1:-1] = rises[:-1] & rises[1:] & (mm[:-2] > 0) | falls[:-1] & falls[1:] & (mm[2:] > 0)
    return found


def runs(apart: Flags) -> tuple[Rays, Rays]:
    """Where each run of echoes starts, and its length, given which neighbours are apart."""
    bounds = np.concatenate((_BOUND, apart, _BOUND)).nonzero()[0]
    return bounds[:-1], bounds[1:] - bounds[:-1]
