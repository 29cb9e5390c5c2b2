"""Decides whether a scanner's scans may be believed, and names the fault if not (rule L6).

A scanner that is blind or has been knocked round still sends scans, and they could prove an
occupied road empty. So each scan is compared with the *steady* background: the rays that always had
an echo when it was taught.
"""

import numpy as np

from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.echoes import NO_ECHO, Echoes
from kszp.core.evidence import READING_GOOD_S
from kszp.core.rays.rounding import SAME_AS_BACKGROUND_MM, Millimetres, fits
from kszp.core.rays.view import View
from kszp.core.timers import LONG_AGO, Timer, exceeded, reached
from kszp.site.coverage.ray_grid import Flags

ENOUGH_RAYS = 20  # with a steady background. With fewer, a lost one can't be told from traffic
SEES_WITH_SHARE = 0.12  # half of what comes back from a dark lorry that hides all the background
AT_THE_WINDOW_MM = 700  # a nearer echo may be snow on the window, and does not show that it sees
LOST_FOR_S, LOOK_EVERY_S, TURNED_FROM_DEG = 3.0, 0.5, 2.0
_COUNTERS, _PROBES, _PAST_FOR_SCANS = 4, 96, 12
_LOST_SHARE = 0.04  # of its rays, a sound scanner loses up to 3 %


class ScannerHealth(Checkpointed):
    KEPT = kept(
        "scanned_at refusal dirty blind turned turned_deg share",
        counters="_counters",
        scans_past="_scans_past",
        looked_at="_looked_at",
        looked_share="_looked_share",
    )

    def __init__(self, view: View) -> None:
        self._view = view
        self.scanned_at: float | None = None  # the last good scan, or else the start
        self.refusal = ""  # why the last scan was not taken
        self.dirty = False
        self.blind, self.turned = Timer(), Timer()
        self.turned_deg = 0.0
        self.share = 0.0  # of the steady background, how much the last scan met
        self._counters: tuple[int, ...] = ()
        # For each ray: in how many scans running it has had no echo up to its background.
        self._scans_past = np.zeros(view.rays, np.int8)
        self._looked_at, self._looked_share = LONG_AGO, 1.0

    @property
    def is_believed(self) -> bool:
        """The first doubt stops its rays proving anything, though a fault needs more."""
        return self.refusal != "error" and self.blind.since is None and self.turned.since is None

    def is_silent(self, t: float) -> bool:
        return self.scanned_at is not None and exceeded(t, self.scanned_at, READING_GOOD_S)

    def fault(self, t: float, link_trouble: str | None) -> str | None:
        """What is wrong, as a key of `codes.SCANNER`, or None."""
        if self.is_silent(t) or self.refusal == "error":
            return link_trouble or self.refusal or "silent"
        if self.turned.reached(t, LOST_FOR_S):
            return "turned"
        return "blind" if self.blind.reached(t, LOST_FOR_S) else None

    def takes(self, t: float, echoes: Echoes | None) -> bool:
        """Whether this is a new scan, from a healthy scanner with the sector that was taught."""
        if self.scanned_at is None:
            self.scanned_at = t
        if echoes is None:
            return False
        if echoes.status == "error":
            self.refusal = "error"
        elif not fits(echoes, self._view.background):
            self.refusal = "changed"
        elif echoes.counter in self._counters:
            self.refusal = "frozen"
        else:
            self.refusal, self.scanned_at, self.dirty = "", t, echoes.status == "dirty"
            if echoes.counter is not None:
                self._counters = (echoes.counter, *self._counters[: _COUNTERS - 1])
        return not self.refusal

    def compare(self, t: float, mm: Millimetres, steady: Flags) -> None:
        """Compare a scan with the steady background, to see if the scanner is blind or turned."""
        now, usual = mm[steady], self._view.background_mm[steady]
        met = np.count_nonzero(now == usual)
        self.share = int(met) / max(len(usual), 1)
        if len(usual) < ENOUGH_RAYS or self.share > 0.9:
            self.blind.since = self.turned.since = None
            self.turned_deg, self._looked_share = 0.0, self.share
            self._scans_past.fill(0)
            return
        is_lost = False
        if self.share < SEES_WITH_SHARE:
            # Traffic may hide it. But traffic echoes in its place, if only with one ray in four.
            met += np.count_nonzero((now > AT_THE_WINDOW_MM) & (now < usual))
            is_past = steady & ((mm > self._view.background_mm) | (mm == NO_ECHO))
            self._scans_past = np.minimum(self._scans_past + 1, _PAST_FOR_SCANS) * is_past
            long_past = np.count_nonzero(self._scans_past == _PAST_FOR_SCANS)
            is_lost = bool(long_past > SEES_WITH_SHARE * len(usual))
        else:
            self._scans_past.fill(0)
        self.blind.update(bool(met < SEES_WITH_SHARE * len(usual) or is_lost), t)
        if reached(t, self._looked_at, LOOK_EVERY_S) or self.share < self._looked_share - 0.25:
            self._looked_at, self._looked_share = t, self.share
            # Traffic only makes a ray shorter, but a turn lets some of them go further.
            lost = np.count_nonzero((now > usual) | (now == NO_ECHO))
            if self.turned_deg or lost > 2 + _LOST_SHARE * self.share * len(usual):
                self._look_for_a_turn(mm, steady)
                self.turned.update(abs(self.turned_deg) >= TURNED_FROM_DEG, t)

    def _look_for_a_turn(self, mm: Millimetres, steady: Flags) -> None:
        """Try the background at every angle. While traffic hides it, the last answer stands."""
        view, rays = self._view, np.flatnonzero(steady)
        probes = rays[:: -(-len(rays) // _PROBES)]
        padded = np.full(3 * view.rays, -1000, np.int32)
        padded[view.rays : -view.rays] = np.where(mm > 0, mm, -1000)
        shifted = np.lib.stride_tricks.sliding_window_view(padded, 2 * view.rays + 1)[probes]
        off_mm = np.abs(shifted - view.background_mm[probes, None])
        met = (off_mm <= SAME_AS_BACKGROUND_MM).sum(axis=0, dtype=np.int16)
        step_deg = view.background.step_deg * (-1 if view.scanner.upside_down else 1)
        best, last = int(met.argmax()), view.rays - round(self.turned_deg / step_deg)
        if met[best] - met[view.rays] >= max(6, 0.15 * len(probes)):
            self.turned_deg = (view.rays - best) * step_deg
        elif met[view.rays] > met[last] + 2:
            self.turned_deg = 0.0
