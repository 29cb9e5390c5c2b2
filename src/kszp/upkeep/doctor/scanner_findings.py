"""From some seconds of each scanner's scans to what the technician should fix."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from kszp.controller import Controller
from kszp.core import codes
from kszp.core.echoes import ERROR, Echoes, Status
from kszp.core.rays.rounding import fits
from kszp.core.scan import Scan
from kszp.field.scanners.inbox import HAND_OVER_EVERY_S
from kszp.field.scanners.listen import Heard
from kszp.field.scanners.problems import FLAWS
from kszp.messages.text import Text, joined, tr, verbatim
from kszp.site.model import Background, Scanner, Site
from kszp.site.proof import prove
from kszp.upkeep.doctor.findings import Finding
from kszp.upkeep.scanner_settings import LEAST_BACKGROUND_SHARE, ScannerSettings, shortfalls

LISTEN_S = 11.0  # rule L6 gives the core 10 s to find that a scanner has been knocked round
MOST_ERROR_VALUES = 0.25

_UNTAUGHT = tr("{0}. With the crossing empty, run `kszp teach {1}`.")
_SAME_DEVICE = tr(
    'It has the serial number of "{}", so both addresses reach one scanner. Correct the addresses.'
)
_BAD_TELEGRAMS = tr("Telegrams were not taken: {}. Check the cable, its shield and its plugs.")
_STATUSES: dict[Status, Text] = {
    "error": tr(
        "It reports an error of its own. Clean its window and switch it off and on. If the error "
        "stays, replace it."
    ),
    "dirty": tr("It reports a dirty window. Wipe the window with a soft, damp cloth."),
}
_ERROR_VALUES = tr(
    "{:.0%} of its rays give error values. Clean its window, and shade it from the sun."
)
_CHANGED = tr(
    "Its background was taught with {} rays from {:z.1f}°, {:.3g}° apart, and it now sends others. "
    "Restore its settings, or run `kszp teach`."
)
_TURNED = tr(
    "It has been knocked round by {:+.1f}° (anticlockwise from above is +). Turn it back, and "
    "tighten its bracket."
)
_LOST = tr(
    "It meets only {:.0%} of its background. Clean its window, clear what stands in front of it, "
    "and check its aim and its address. If the surroundings have changed, run `kszp teach`."
)


@dataclass
class ScannerSurvey:
    scanner: Scanner
    heard: Heard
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
        """The worst that it has said."""
        said = {self.heard.facts.health, *(echoes.status for echoes in self.scans)}
        worst_first: tuple[Status, ...] = ("error", "dirty", "ok")
        return next((status for status in worst_first if status in said), None)


def survey_scanners(site: Site, heard: Sequence[Heard]) -> list[ScannerSurvey]:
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


def diagnose_scanners(site: Site, surveys: Sequence[ScannerSurvey]) -> list[Finding]:
    found, serials = [], dict[str, str]()
    for survey in surveys:
        name, serial = survey.scanner.name, survey.heard.facts.serial
        wrong = list(_of_scanner(survey))
        if serial.strip("0") and serials.setdefault(serial, name) != name:
            wrong.append(("doubled", _SAME_DEVICE.format(serials[serial])))
        found += [Finding("scanners", kind, name, text) for kind, text in wrong]
    if site.scanners and not site.backgrounds:
        found.append(
            Finding("scanners", "untaught", None, _UNTAUGHT.format(site.untaught, site.path))
        )
    return found


def _scans(site: Site, heard: Sequence[Heard]) -> Iterator[Scan]:
    """Each scanner's newest, at the pace of the live loop."""
    newest = [{math.ceil(t / HAND_OVER_EVERY_S): e for t, e in each.scans} for each in heard]
    for step in range(max((step + 1 for each in newest for step in each), default=0)):
        echoes = tuple(each.get(step) for each in newest)
        yield Scan(step * HAND_OVER_EVERY_S, (None,) * len(site.beams), echoes=echoes)


def _of_scanner(survey: ScannerSurvey) -> Iterator[tuple[str, Text]]:
    heard, scans, status = survey.heard, survey.scans, survey.status
    if heard.problem:
        yield "dialect" if heard.speaks else heard.trouble or "silent", heard.problem
    elif heard.bad:
        counts = joined(
            verbatim("{} ({})").format(text, heard.bad[flaw])
            for flaw, text in FLAWS.items()
            if flaw in heard.bad
        )
        yield "errors", _BAD_TELEGRAMS.format(counts)
    if status in _STATUSES and not (heard.problem and status == heard.trouble):
        yield status, _STATUSES[status]
    if not (settings := survey.settings):
        return
    yield from shortfalls(survey.scanner, settings)
    share = sum(float((echoes.mm == ERROR).mean()) for echoes in scans) / len(scans)
    if share > MOST_ERROR_VALUES:
        yield "error_values", _ERROR_VALUES.format(share)
    if survey.background:
        yield from _of_background(survey, survey.background)


def _of_background(survey: ScannerSurvey, taught: Background) -> Iterator[tuple[str, Text]]:
    share = survey.background_share
    if not fits(survey.scans[-1], taught):
        yield "changed", _CHANGED.format(len(taught.mm), taught.start_deg, taught.step_deg)
    elif survey.turned_deg:
        yield "turned", _TURNED.format(survey.turned_deg)
    elif share is not None and share < LEAST_BACKGROUND_SHARE:
        yield "background", _LOST.format(share)
