"""Checking a site, and the answer for programs and for the console."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path

from kszp.field.modbus.cycle_time import wire_time_s
from kszp.messages.text import Text, joined, tr, verbatim
from kszp.planning.analysis import scanner_maps as maps
from kszp.planning.analysis.beam_redundancy import SensorLoss, fewest_beams
from kszp.planning.analysis.scanner_analysis import ScannerAnalysis
from kszp.planning.check import scanner_summary as summary
from kszp.planning.check.facts import NOT_PROVED, Facts
from kszp.planning.check.loss_wording import SIDES
from kszp.planning.check.report_page import report_page
from kszp.reports.report_file import ReportFile
from kszp.site import geometry
from kszp.site.config.site_file import load_site
from kszp.site.coverage.proof import prove
from kszp.site.seal import broken_seal
from kszp.site.titles import site_title

_BLIND_SPOTS_SHOWN = 8
_KINDS = "transmitters", "receivers"
_ROW, _BLANK = tr("{:12} {}"), verbatim("")


def check_site(name: str, report_path: Path | None) -> Facts:
    """Proves the site's coverage, and writes the page if a path is given. Raises InputError."""
    site, report = load_site(name), ReportFile(report_path)
    facts = Facts(site, prove(site))
    report.write(lambda language: report_page(language, facts))
    return facts


def has_passed(facts: Facts) -> bool:
    """Warnings don't fail a check. What `kszp run` would refuse does."""
    return facts.coverage.covered and not broken_seal(facts.site)


def for_programs(facts: Facts) -> dict[str, object]:
    site, coverage = facts.site, facts.coverage
    walkers = facts.walkers
    return {
        "name": site.name,
        "checksum": site.checksum,
        "sealed": site.seal == site.checksum,
        "covered": coverage.covered,
        "blind_spots": [asdict(spot) for spot in coverage.blind_spots],
        "alarm_time_s": round(geometry.alarm_time_s(site), 3),
        "warnings": [warning.en for warning in facts.warnings],
        "road_width_m": site.crossing.road_width_m,
        "deck_width_m": site.crossing.deck_width_m,
        "angle_deg": site.crossing.angle_deg,
        "tracks_m": site.crossing.tracks_m,
        "track_spacing_m": geometry.track_spacings_m(site.crossing),
        "zone_m": [round(u, 3) for u in site.crossing.zone_m],
        "clearance_m": [round(u, 3) for u in geometry.clearance_m(site.crossing)],
        "spots": len(coverage.spots),
        "wire_time_s": round(wire_time_s(site), 4),
        "fewest_beams": fewest_beams(coverage) if coverage.covered and facts.by_beams else 0,
        "alarm_reach_m": facts.reach_m and [round(each, 3) for each in facts.reach_m],
        "design_vehicle_covers_s": facts.covers_s and round(facts.covers_s, 2),
        "needed_sensors": _addresses(list(filter(facts.cost_of, facts.losses))),
        "spare_sensors": _addresses(facts.spare),
        "losses_under_train": {
            kind: [
                {
                    "address": loss.address,
                    "unwatched_tracks_m": [site.crossing.tracks_m[n] for n in cost.unwatched],
                    "unwatched_outside": cost.outside,
                    "alarm_sides": [SIDES[each] for each in cost.alarm_sides],
                }
                for loss, cost in facts.under_train.items()
                if loss.side == side
            ]
            for side, kind in enumerate(_KINDS)
        },
        "pedestrian": walkers
        and {
            "lines": walkers.lines,
            "lines_with_spot": walkers.with_spot,
            "longest_s": round(walkers.longest_s, 2),
        },
        "scanners": summary.for_programs(facts.analysis) if facts.analysis else None,
    }


def _addresses(losses: Sequence[SensorLoss]) -> dict[str, list[int]]:
    return {
        kind: [loss.address for loss in losses if loss.side == side]
        for side, kind in enumerate(_KINDS)
    }


def for_people(facts: Facts) -> Iterator[Text]:
    blind = facts.blind_places()
    yield verbatim("{} ({})").format(site_title(facts.site), facts.site.path)
    yield from (_ROW.format(*each) for each in facts.rows())
    if facts.analysis:
        yield from _of_scanners(facts.analysis)
    verdict = joined([NOT_PROVED, facts.blind_at], ". ") if blind else facts.proved
    yield _ROW.format(tr("Coverage"), verdict)
    yield from map(verbatim("  {}").format, blind[:_BLIND_SPOTS_SHOWN])
    if len(blind) > _BLIND_SPOTS_SHOWN:
        yield tr("  and in more places, which --json lists")
    if blind:
        yield facts.blind_advice
    yield from map(tr("Warning: {}").format, facts.warnings)


def _of_scanners(analysis: ScannerAnalysis) -> Iterator[Text]:
    rows = (*summary.loss_rows(analysis), *summary.train_rows(analysis))
    yield from (_ROW.format(*each) for each in rows)
    yield from (_BLANK, *maps.in_characters(analysis, maps.smallest_things(analysis)), _BLANK)
    if analysis.site.backgrounds:
        yield from (*maps.in_characters(analysis, maps.backgrounds(analysis)), _BLANK)
