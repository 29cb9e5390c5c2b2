"""Takes one scanner's scans through each stage: rounding, health, reach and standing echoes."""

import numpy as np
from numpy.typing import NDArray

from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.echoes import Echoes
from kszp.core.evidence import BLOCKED_FOR_LONG_S
from kszp.core.insight import ScannerInsight
from kszp.core.rays.health import AT_THE_WINDOW_MM, ScannerHealth
from kszp.core.rays.reach import Reach
from kszp.core.rays.rounding import rounded
from kszp.core.rays.standing_echoes import Cells, StandingEchoes
from kszp.core.rays.view import View
from kszp.core.timers import LONG_AGO, Timer, reached
from kszp.site.coverage.placement_cells import Floats

MAINTAIN_EVERY_S = 0.5
BLOCKED_FROM_SHARE = 0.1  # of its rays


class ScannerMonitor(Checkpointed):
    """All that the core knows of one scanner."""

    KEPT = kept(
        "things out lost_at",
        condition="health",
        sight="reach",
        has_scanned="_has_scanned",
        blocked="_blocked",
        tended_at="_maintained_at",
    )

    def __init__(self, view: View, cells: Cells, smallest_m: float) -> None:
        self.view, self.name = view, view.scanner.name
        self.health, self.reach = ScannerHealth(view), Reach(view)
        self.things = StandingEchoes(view, cells, smallest_m)
        self.out = Timer()
        """Since when its rays have proved nothing."""
        self.lost_at = LONG_AGO
        """When that last began."""
        self._has_scanned, self._blocked, self._maintained_at = False, Timer(), LONG_AGO

    def read(self, t: float, echoes: Echoes | None, at_start: bool) -> None:
        health, reach = self.health, self.reach
        if health.is_silent(t) and self.out.since is None:
            self._stop_trusting(t)
        if health.takes(t, echoes) and echoes:
            mm, self._has_scanned = rounded(echoes.mm, self.view.background_mm), True
            health.compare(t, mm, reach.steady)
            if health.is_believed:
                self.out.since = None
                reach.read(t, mm)
                self.things.read(t, reach, at_start)
            else:
                reach.mm = mm
        if not health.is_believed and self.out.since is None:
            self._stop_trusting(t)

    def maintain(self, t: float, is_clear: bool) -> None:
        if reached(t, self._maintained_at, MAINTAIN_EVERY_S):
            self._maintained_at, reach = t, self.reach
            is_in = self.out.since is None
            near = np.count_nonzero(reach.bodies & (reach.mm <= AT_THE_WINDOW_MM))
            is_blocked = reach.is_swamped or near >= BLOCKED_FROM_SHARE * self.view.rays
            self._blocked.update(bool(is_in and is_blocked), t)
            if is_in:
                reach.adapt(MAINTAIN_EVERY_S, is_clear)

    def is_blocked(self, t: float) -> bool:
        """Whether snow or something on its window has blocked it for long enough to report (O6)."""
        return self._blocked.reached(t, BLOCKED_FOR_LONG_S)

    def bodies(self) -> tuple[NDArray[np.complex128], Floats]:
        """Where its rays end on something, and how much of that each ray stands for, in metres."""
        rays = self.reach.bodies.nonzero()[0]
        mm = self.reach.mm[rays]
        return self.view.places(rays, mm), np.asarray(mm * (self.view.step_rad / 1000))

    def wide_bodies(self) -> NDArray[np.complex128]:
        """Where its rays end on something that could be part of a vehicle."""
        rays = (self.reach.bodies & ~self.reach.narrow).nonzero()[0]
        return self.view.places(rays, self.reach.mm[rays])

    def insight(self, t: float) -> ScannerInsight:
        health, background = self.health, self.view.background
        echoes = age_s = None
        if self._has_scanned and health.scanned_at is not None:
            angles = background.start_deg, background.step_deg
            echoes = Echoes(*angles, self.reach.mm, status="dirty" if health.dirty else "ok")
            age_s = t - health.scanned_at
        is_trusted = bool(self.reach.proved)
        return ScannerInsight(
            echoes, age_s, is_trusted, background, health.share, health.turned_deg
        )

    def _stop_trusting(self, t: float) -> None:
        self.out.since = self.lost_at = t
        self.reach.forget()
