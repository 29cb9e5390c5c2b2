"""The report's sections about scanners."""

from kszp.messages.text import tr
from kszp.planning.analysis import scanner_maps
from kszp.planning.analysis.scanner_analysis import ScannerAnalysis
from kszp.planning.check import scanner_summary
from kszp.planning.check.plan_drawing import PlanDrawing
from kszp.reports.page import Content, paragraph, section, table

_SIZES = tr(
    "The gap between two rays of the best scanner for each point, on an empty crossing. A thing "
    "that is wider can't slip between them. To return a full echo it must also be wider by the "
    "width of the ray itself. Nothing wholly above or below the scanners' planes is seen."
)
_BACKGROUND = tr(
    "The background is what a ray meets on an empty crossing. A body that returns no ray at all is "
    "sure to be found only where it hides a background from every scanner that sees it."
)
_LOSS = tr(
    "A scanner at fault proves nothing, and KI drops. The others go on, but people and small loads "
    "are found only where one of them sees."
)
_TRAINS = tr(
    "A train is taken as a wall 3.75 m wide. A track is watched if the smallest vehicle can't hide "
    "on it. Tracks are named by where their axes meet the road's."
)


def scanner_sections(plan: PlanDrawing, analysis: ScannerAnalysis) -> Content:
    sizes, backed = scanner_maps.smallest_things(analysis), scanner_maps.backgrounds(analysis)
    trains = list(scanner_summary.train_rows(analysis))
    return (
        section(sizes.title, plan.with_map(analysis, sizes), paragraph(_SIZES, style="soft")),
        section(
            backed.title,
            plan.with_map(analysis, backed) if analysis.site.backgrounds else None,
            paragraph(_BACKGROUND, style="soft"),
            paragraph(tr("It is {}.").format(scanner_summary.background(analysis))),
        ),
        section(
            tr("If a scanner fails"),
            paragraph(_LOSS),
            table([], scanner_summary.loss_rows(analysis)),
        ),
        section(tr("Beside a train"), paragraph(_TRAINS), table([], trains)) if trains else None,
    )
