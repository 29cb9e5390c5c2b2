"""Decides which of T, PT and KI must be released, and vetoes the core if it disagrees."""

from collections.abc import Sequence
from typing import Protocol

from kszp.checker.beams import Beams
from kszp.checker.checkpointing import LONG_AGO, NEVER, Checkpointed
from kszp.checker.faults import Faults
from kszp.checker.scan import Scan
from kszp.checker.scanners import Scanners
from kszp.checker.signals import RailwayInputs
from kszp.site.model import Background, Site

UNDER_NOTICE_S, WITHOUT_NOTICE_S = 9.5, 19.0  # until a vehicle is stationary (V2)
SCANNERS_LATE_S = 3.5  # how much later the core may be with scanners (L3, L5)
MARGIN_S, DISAGREES_S, NO_SCAN_S = 0.5, 1.0, 0.5001
_FIRST_SCANNER = 0xC1  # in the fault codes


class Relays(Protocol):
    """True is energised."""

    @property
    def T(self) -> bool: ...
    @property
    def PT(self) -> bool: ...
    @property
    def KI(self) -> bool: ...


class Checker(Checkpointed):
    def __init__(
        self, site: Site, backgrounds: Sequence[Background], beams_suffice: bool, has_vetoed: bool
    ) -> None:
        """`beams_suffice` is false where the beams only help the scanners, and give no verdict."""
        self._site, self._beams_suffice = site, beams_suffice or not site.scanners
        self._beams_late_s = site.timing.motion_grace_s + MARGIN_S
        self._scanners_late_s = max(site.timing.motion_grace_s, SCANNERS_LATE_S) + MARGIN_S
        self.signals, self.faults = RailwayInputs(len(site.crossing.tracks_m)), Faults()
        self.beams = Beams(site) if site.beams else None
        self.scanners = Scanners(site, backgrounds) if site.scanners else None
        self.finds_vehicle = self.finds_fault = False
        self.has_vetoed = has_vetoed
        """It stays true until a reset. Meanwhile a new disagreement is vetoed at once."""
        self.read_at, self.disagrees_since = LONG_AGO, NEVER

    def teach(self, backgrounds: Sequence[Background]) -> None:
        self.scanners = Scanners(self._site, backgrounds)
        self.scanners.start_again(self.read_at)

    def read(
        self, scan: Scan, ranges: Sequence[int], commanded: Sequence[bool], codes: Sequence[str]
    ) -> None:
        """Take one scan. The ranges, relays and fault codes are those from before it."""
        t, signals, beams, scanners = scan.t, self.signals, self.beams, self.scanners
        if t - self.read_at > NO_SCAN_S:
            self._start_again(t)
        self.read_at = t
        signals.read(scan)
        wait_s, stands = UNDER_NOTICE_S if signals.notice else WITHOUT_NOTICE_S, False
        if beams:
            beams.read(scan, ranges, signals.train_may_hide)
            stands = self._beams_suffice and t - beams.since >= wait_s + self._beams_late_s
        if scanners:
            stands = stands and not codes  # rays may overrule beams that are unknown (L2)
            out = [int(code[3:], 16) - _FIRST_SCANNER for code in codes if code[0] == "L"]
            scanners.read(scan, signals.occupied, wait_s + self._scanners_late_s, out)
            stands = stands or scanners.finds_one
        self.finds_vehicle = stands and signals.in_force
        self.finds_fault = self.faults.any_lasts(scan, commanded, signals.no_apps, beams, scanners)

    def vetoes(self, relays: Relays) -> list[str]:
        """The names of the core's relays that are energised and must be released."""
        wrong = []
        if self.finds_vehicle:
            wrong += ["PT"] * relays.PT + ["T"] * (relays.T and self.signals.notice)
        if self.finds_fault and relays.KI:
            wrong.append("KI")
        self.disagrees_since = min(self.disagrees_since, self.read_at) if wrong else NEVER
        self.has_vetoed |= self.read_at - self.disagrees_since >= DISAGREES_S
        return wrong if self.has_vetoed else []

    def _start_again(self, t: float) -> None:
        """Restart every timer: at start-up, and after a time with no scan."""
        for part in (self.signals, self.beams, self.scanners):
            if part:
                part.start_again(t)
        self.faults.since, self.disagrees_since = {}, NEVER
