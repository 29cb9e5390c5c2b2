"""The record of an acceptance, as a page to print and sign."""

from collections.abc import Collection
from datetime import datetime
from typing import NamedTuple

from kszp.messages.language import Language
from kszp.messages.text import figure, tr, verbatim
from kszp.planning.check.plan_drawing import PlanDrawing
from kszp.reports.page import Content, page, paragraph, section, table
from kszp.reports.record import checks_table, dated
from kszp.site.model import Site
from kszp.site.titles import site_title
from kszp.upkeep.commission.procedure import Procedure
from kszp.upkeep.commission.steps import scanner_health
from kszp.upkeep.commission.steps.beam_levels import TITLE

VERDICTS = {
    "accepted": (tr("Every check has passed."), "good"),
    "incomplete": (tr("INCOMPLETE: not all was done."), "warning"),
    "failed": (tr("NOT ACCEPTED. Leave the detector switched off."), "bad"),
}
_SIMULATED = tr(
    "A REHEARSAL. The controller was on simulated devices. This record accepts no crossing, and "
    "is no proof test of any relay."
)
_REAL = tr("Acceptance record: {}")
_REHEARSED = tr("Rehearsal on simulated devices: {}")
_LEVELS = tr("Channel 1 / channel 2 (range), by transmitter and receiver.")
_SCANNER_COLUMNS = (
    tr("Name"),
    tr("Link"),
    tr("x; y, m"),
    tr("Heading"),
    tr("Height, m"),
    tr("Height as measured, m"),
)
_WAY_UP = verbatim(""), tr(", upside down")


class RecordHeader(NamedTuple):
    began: datetime
    technician: str
    url: str
    version: str
    is_simulated: bool


def verdict(procedure: Procedure, steps: Collection[str]) -> str:
    if any(check.outcome == "failed" for check in procedure.checks):
        return "failed"
    return "accepted" if procedure.has_passed and procedure.is_whole(steps) else "incomplete"


def record_page(
    language: Language, site: Site, header: RecordHeader, procedure: Procedure, result: str
) -> str:
    word, style = VERDICTS[result]
    controller = ", ".join(filter(None, (f"kszp {header.version}", header.url)))
    facts = [
        (tr("Site checksum"), site.checksum),
        (tr("Controller"), controller),
        (tr("Technician"), header.technician),
        *([] if header.is_simulated else [(tr("Signature"), "")]),
    ]
    return page(
        language,
        (_REHEARSED if header.is_simulated else _REAL).format(site_title(site)),
        dated(header.began),
        paragraph(_SIMULATED, style="verdict warning") if header.is_simulated else None,
        paragraph(word, style=f"verdict {style}"),
        table([], facts),
        checks_table(procedure.checks),
        [paragraph(note) for note in procedure.notes],
        section(TITLE, _levels(site, procedure)) if procedure.levels else None,
        section(scanner_health.TITLE, _scanners(site)) if site.scanners else None,
        section(tr("Plan"), PlanDrawing(site).with_beams()),
    )


def _scanners(site: Site) -> Content:
    """The last column is empty: the technician writes each measured height there."""
    rows: list[list[Content]] = [
        [
            each.name,
            f"{each.address}, {each.protocol}",
            figure("{:g}; {:g}", each.x_m, each.y_m),
            [figure("{:g}°", each.heading_deg), _WAY_UP[each.upside_down]],
            figure("{:g}", each.height_m),
            "",
        ]
        for each in site.scanners
    ]
    return table(_SCANNER_COLUMNS, rows)


def _levels(site: Site, procedure: Procedure) -> Content:
    cells = {
        site.beams[beam]: figure("{:.0f} / {:.0f} ({:.0f})", a, b, range_)
        for beam, a, b, range_, _ in procedure.levels
    }
    columns = [rx.address for rx in site.receivers]
    rows = [
        [tx.address, *(cells.get((tx.address, rx), "—") for rx in columns)]
        for tx in site.transmitters
    ]
    return table(["", *columns], rows), paragraph(_LEVELS, style="soft")
