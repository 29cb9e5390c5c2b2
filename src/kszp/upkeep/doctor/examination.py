"""Surveys all the lines and scanners of a site at the same time, and lists the findings."""

import asyncio
from typing import NamedTuple

from kszp.field.scanners.listen import listen
from kszp.messages.text import tr
from kszp.site.model import Site
from kszp.upkeep.doctor.findings import Finding
from kszp.upkeep.doctor.line_findings import diagnose
from kszp.upkeep.doctor.line_survey import LineSurvey, survey
from kszp.upkeep.doctor.scanner_findings import diagnose_scanners
from kszp.upkeep.doctor.scanner_survey import LISTEN_S, ScannerSurvey, survey_scanners

_UNNAMED = tr("The site names no port for this line. Add lines.{} before `kszp run`.")


class Examination(NamedTuple):
    site: Site
    swept: bool
    lines: list[LineSurvey]
    scanners: list[ScannerSurvey]
    findings: list[Finding]


async def examine(site: Site, ports: dict[str, str], *, sweep: bool) -> Examination:
    lines, heard = await asyncio.gather(
        survey(site, ports, sweep=sweep),
        asyncio.gather(*(listen(scanner, LISTEN_S) for scanner in site.scanners)),
    )
    scanners = survey_scanners(site, heard)
    findings = [
        Finding(key, "port", None, _UNNAMED.format(key))
        for key in site.line_keys
        if key not in ports
    ]
    findings += diagnose(site, lines, swept=sweep) + diagnose_scanners(site, scanners)
    return Examination(site, sweep, lines, scanners, findings)
