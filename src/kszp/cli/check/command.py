"""The command, and what it prints."""

import argparse
import json
from collections.abc import Iterator
from dataclasses import asdict

from kszp.cli import FAILED, OK
from kszp.cli.check.facts import BLIND_ADVICE, BLIND_AT, BLIND_SPOT, NOT_PROVED, PROVED, Facts
from kszp.cli.check.report import report_page
from kszp.field.registers import wire_time_s
from kszp.files.writing import claim, write
from kszp.language import Text, joined, locale_language, printable
from kszp.paper.page import MARK
from kszp.site import geometry
from kszp.site.assessment import fewest_beams
from kszp.site.file import load_site
from kszp.site.proof import prove
from kszp.site.seal import broken_seal

_BLIND_SPOTS_SHOWN = 8


def main(arguments: argparse.Namespace) -> int:
    site, language = load_site(arguments.site), arguments.lang or locale_language()
    if arguments.report:
        claim(arguments.report, MARK)
    facts = Facts(site, prove(site))
    if arguments.report:
        write(arguments.report, report_page(language, facts), MARK)
    if arguments.json:
        print(json.dumps(_for_programs(facts)))
    else:
        print(printable(f"{site.name} ({site.path})"))
        print(*(line.to(language) for line in _for_people(facts)), sep="\n")
        if arguments.report:
            print(Text("Report: {}", "Отчёт: {}").about(str(arguments.report)).to(language))
    return OK if facts.coverage.covered and not broken_seal(site) else FAILED


def _for_programs(facts: Facts) -> dict[str, object]:
    site, coverage = facts.site, facts.coverage
    return {
        "name": site.name,
        "checksum": site.checksum,
        "sealed": site.seal == site.checksum,
        "covered": coverage.covered,
        "blind_spots": [asdict(spot) for spot in coverage.blind_spots],
        "alarm_time_s": round(geometry.alarm_time_s(site), 3),
        "warnings": [warning.en for warning in facts.warnings],
        "zone_m": [round(u, 3) for u in site.crossing.zone_m],
        "clearance_m": [round(u, 3) for u in geometry.clearance_m(site.crossing)],
        "spots": len(coverage.spots),
        "wire_time_s": round(wire_time_s(site), 4),
        "fewest_beams": fewest_beams(coverage) if coverage.covered else 0,
        "alarm_reach_m": [round(each, 3) for each in facts.reach_m],
        "design_vehicle_covers_s": round(facts.covers_s, 2),
        "needed_sensors": {
            kind: [loss.address for loss in facts.losses if loss.spots and loss.side == side]
            for side, kind in enumerate(("transmitters", "receivers"))
        },
    }


def _for_people(facts: Facts) -> Iterator[Text]:
    row, blind = Text("{:12} {}", "{:14} {}"), facts.coverage.blind_spots
    yield from (row.about(*each) for each in facts.rows())
    yield row.about(
        Text("Coverage", "Покрытие"), joined([NOT_PROVED, BLIND_AT], ". ") if blind else PROVED
    )
    for spot in blind[:_BLIND_SPOTS_SHOWN]:
        yield Text("  {}", "  {}").about(BLIND_SPOT.about(spot.x_m, spot.y_m, spot.heading_deg))
    if len(blind) > _BLIND_SPOTS_SHOWN:
        yield Text("  and in more places, which --json lists", "  и в других местах; см. --json")
    if blind:
        yield BLIND_ADVICE
    yield from map(Text("Warning: {}", "Предупреждение: {}").about, facts.warnings)
