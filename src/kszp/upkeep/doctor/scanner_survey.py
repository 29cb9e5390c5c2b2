"""What some seconds of each scanner's scans show: its settings, its status and its aim."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from kszp.controller import Controller
from kszp.core import codes
from kszp.core.echoes import Echoes, Status
from kszp.core.rays.rounding import fits
from kszp.core.scan import Scan
from kszp.field.scanners.inbox import HAND_OVER_EVERY_S
from kszp.field.scanners.listen import ListenResult
from kszp.site.coverage.proof import prove
from kszp.site.model import Background, Scanner, Site
from kszp.upkeep.scanner_settings import ScannerSettings

LISTEN_S = 11.0  # the core may need 10 s to find that a scanner has been turned (rule L6)


@dataclass
class ScannerSurvey:
    scanner: Scanner
    heard: ListenResult
    background: Background | None
    background_share: float | None = None  # the most that it met, so that traffic does not count
    turned_deg: float = 0.0

    @property
    def scans(self) -> list[Echoes]:
        return [echoes for _, echoes in self.heard.scans]

    @property
    def settings(self) -> ScannerSettings | None:
        if not self.heard.scans:
            return None
        (lasted_s, last), facts = self.heard.scans[-1], self.heard.facts
        rate_hz = (len(self.heard.scans) - 1) / lasted_s if lasted_s else 0.0
        sector = last.start_deg, last.step_deg, len(last.mm)
        return ScannerSettings(facts.model, *sector, rate_hz, facts.farthest_mm)

    @property
    def status(self) -> Status | None:
        """The worst status that it has reported."""
        said = {self.heard.facts.health, *(echoes.status for echoes in self.scans)}
        worst_first: tuple[Status, ...] = ("error", "dirty", "ok")
        return next((status for status in worst_first if status in said), None)


def survey_scanners(site: Site, heard: Sequence[ListenResult]) -> list[ScannerSurvey]:
    """The core itself compares the scans with the background, so `run` will find the same."""
    backgrounds = site.backgrounds or (None,) * len(heard)
    surveys = list(map(ScannerSurvey, site.scanners, heard, backgrounds))
    if not site.backgrounds:
        return surveys
    controller = Controller(site, prove(site))
    for scan in _scans(site, heard):
        faults, insight = controller.step(scan).faults, controller.insight()
        for n, (survey, seen) in enumerate(zip(surveys, insight.scanners, strict=True)):
            echoes = scan.echoes[n]
            if echoes and echoes.status != "error" and fits(echoes, seen.background):
                best = 0.0 if codes.scanner("blind", n) in faults else survey.background_share
                survey.background_share = max(best or 0.0, seen.background_share)
                survey.turned_deg = seen.turned_deg
    return surveys


def _scans(site: Site, heard: Sequence[ListenResult]) -> Iterator[Scan]:
    """Groups the scans as the live loop would: at each of its steps, every scanner's newest."""
    newest = [{math.ceil(t / HAND_OVER_EVERY_S): e for t, e in each.scans} for each in heard]
    for step in range(max((step + 1 for each in newest for step in each), default=0)):
        echoes = tuple(each.get(step) for each in newest)
        yield Scan(step * HAND_OVER_EVERY_S, (None,) * len(site.beams), echoes=echoes)
