"""The result of an examination, as text for people and as JSON for programs."""

from collections.abc import Iterator
from statistics import median
from typing import Any

from kszp.messages.text import Text, joined, tr, verbatim
from kszp.planning.names import teaching_note
from kszp.site.model import LINE_KEYS, Site
from kszp.upkeep.doctor.examination import Examination
from kszp.upkeep.doctor.findings import Finding, device_name, sensor_at, setting_names
from kszp.upkeep.doctor.line_survey import DeviceSurvey, LineSurvey
from kszp.upkeep.doctor.scanner_survey import ScannerSurvey
from kszp.upkeep.scanner_settings import STATUSES, identity

_LINE = tr("Line {}, {}: {}, {} baud")
_DEVICE = tr("  id {:3}  {:42} {:2} of {:2} bad")
_TIMES = tr("{:5.1f} ms, longest {:5.1f}")
_WATCHDOG = tr("`run` will set its watchdog")
_TO_SET = tr("          `run` will set: {}")
_LACKING = tr("          its firmware does without: {}")
_NO_SWEEP = tr("  No sweep was started. Add --sweep to see that the sensors hear this line.")
_SCANNER = tr('Scanner "{}": {}, {}')
_SHARE = tr("it meets {:.0%} of its background")
_TAUGHT = tr("The background was taught: {}")


def for_programs(found: Examination) -> dict[str, Any]:
    return {
        "lines": [_line(found.site, each) for each in found.lines],
        "scanners": list(map(_scanner, found.scanners)),
        "findings": [each.for_programs() for each in found.findings],
    }


def for_people(found: Examination) -> Iterator[Text]:
    site, findings = found.site, found.findings
    for line in found.lines:
        yield from _line_rows(site, line)
        if line.key == "sweep" and not found.swept:
            yield _NO_SWEEP
    for survey in found.scanners:
        yield _SCANNER.format(survey.scanner.name, survey.scanner.address, survey.scanner.protocol)
        yield from (verbatim("  {}").format(row) for row in _scanner_rows(survey))
    if site.taught:
        yield _TAUGHT.format(teaching_note(site.taught))
    yield verbatim("")
    if not findings:
        yield tr("Nothing to fix.")
        return
    yield tr("To fix: {}").format(len(findings))
    yield from map(_finding_row, findings)


def _line(site: Site, found: LineSurvey) -> dict[str, Any]:
    return {
        "line": found.key,
        "port": found.port,
        "baud": site.lines.of(found.key).baud,
        "echo": found.echo,
        "needs_gap_s": found.gap_s,
        "devices": [_device(site, found.key, *each) for each in found.expected.items()],
        "unexpected": found.others,
    }


def _device(site: Site, key: str, device: int, answers: DeviceSurvey) -> dict[str, Any]:
    sensor, times_ms = sensor_at(site, device), [round(1000 * each, 1) for each in answers.times_s]
    return {
        "id": device,
        "name": device_name(site, key, device).en,
        "jumpers": f"{sensor[1]:04b}" if sensor and key != "modules" else None,
        "asked": answers.asked,
        "bad": answers.asked - len(answers.replies),
        "median_ms": round(median(times_ms), 1) if times_ms else None,
        "longest_ms": max(times_ms, default=None),
        "watchdog_set": answers.watchdog_set,
        "exceptions": sorted(answers.exceptions),
    }


def _scanner(survey: ScannerSurvey) -> dict[str, Any]:
    heard, settings, share = survey.heard, survey.settings, survey.background_share
    return {
        **{key: getattr(survey.scanner, key) for key in ("name", "address", "protocol")},
        **{key: getattr(heard.facts, key) for key in ("model", "serial", "firmware")},
        "speaks": heard.speaks or (survey.scanner.protocol if heard.scans else None),
        "scans": len(heard.scans),
        "bad": heard.bad,
        **{key: getattr(settings, key, None) for key in ("start_deg", "step_deg", "rays")},
        "rate_hz": settings and round(settings.rate_hz, 1),
        "status": survey.status,
        "background_share": share and round(share, 2),
        "turned_deg": survey.turned_deg,
    }


def _line_rows(site: Site, line: LineSurvey) -> Iterator[Text]:
    baud = site.lines.of(line.key).baud
    yield _LINE.format(LINE_KEYS.index(line.key) + 1, line.key, line.port, baud)
    for device, answers in line.expected.items():
        said = _device(site, line.key, device, answers)
        parts = [
            _DEVICE.format(device, device_name(site, line.key, device), said["bad"], said["asked"])
        ]
        if answers.times_s:
            parts.append(_TIMES.format(said["median_ms"], said["longest_ms"]))
        yield joined(parts + [_WATCHDOG] * (answers.watchdog_set is False), "  ")
        for text, settings in ((_TO_SET, answers.to_set), (_LACKING, answers.lacking)):
            if settings:
                yield text.format(setting_names(settings))


def _scanner_rows(survey: ScannerSurvey) -> Iterator[Text]:
    facts, settings = survey.heard.facts, survey.settings
    if facts.model or settings:
        yield identity(facts.model, facts.serial, facts.firmware)
    yield settings.described() if settings else tr("no scans")
    health = [STATUSES[survey.status]] if survey.status else []
    if survey.background_share is not None:
        health.append(_SHARE.format(survey.background_share))
    if health:
        yield joined(health, "; ")


def _finding_row(finding: Finding) -> Text:
    where: Text | str = finding.line
    if isinstance(finding.device, str):
        where = tr('scanner "{}"').format(finding.device)
    elif finding.line == "scanners":
        where = tr("scanners", context="doctor")
    # A finding about no device may begin with the name of a file, which must keep its case.
    text = finding.text if finding.device is None else finding.text.capitalised()
    return verbatim("- {}: {}").format(where, text)
