"""Turns the survey of each scanner into findings."""

from collections.abc import Iterator, Sequence

from kszp.core.echoes import ERROR, Status
from kszp.core.rays.rounding import fits
from kszp.field.scanners.problems import FLAWS
from kszp.messages.text import Text, joined, tr, verbatim
from kszp.site.background import why_untaught
from kszp.site.model import Background, Site
from kszp.upkeep.doctor.findings import Finding
from kszp.upkeep.doctor.scanner_survey import ScannerSurvey
from kszp.upkeep.scanner_settings import LEAST_BACKGROUND_SHARE, shortfalls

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


def diagnose_scanners(site: Site, surveys: Sequence[ScannerSurvey]) -> list[Finding]:
    found, serials = [], dict[str, str]()
    for survey in surveys:
        name, serial = survey.scanner.name, survey.heard.facts.serial
        wrong = list(_scanner_faults(survey))
        if serial.strip("0") and serials.setdefault(serial, name) != name:
            wrong.append(("doubled", _SAME_DEVICE.format(serials[serial])))
        found += [Finding("scanners", kind, name, text) for kind, text in wrong]
    if site.scanners and not site.backgrounds:
        advice = _UNTAUGHT.format(why_untaught(site), site.path)
        found.append(Finding("scanners", "untaught", None, advice))
    return found


def _scanner_faults(survey: ScannerSurvey) -> Iterator[tuple[str, Text]]:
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
        yield from _background_faults(survey, survey.background)


def _background_faults(survey: ScannerSurvey, taught: Background) -> Iterator[tuple[str, Text]]:
    share = survey.background_share
    if not fits(survey.scans[-1], taught):
        yield "changed", _CHANGED.format(len(taught.mm), taught.start_deg, taught.step_deg)
    elif survey.turned_deg:
        yield "turned", _TURNED.format(survey.turned_deg)
    elif share is not None and share < LEAST_BACKGROUND_SHARE:
        yield "background", _LOST.format(share)
