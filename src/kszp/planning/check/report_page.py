"""The printable page that `kszp check --report` writes."""

from datetime import date

from kszp.field.modbus import cycle_time
from kszp.messages.language import Language
from kszp.messages.text import figure, tr
from kszp.planning.analysis.beam_redundancy import SensorLoss, fewest_beams
from kszp.planning.check.facts import NOT_PROVED, Facts
from kszp.planning.check.loss_wording import in_words
from kszp.planning.check.plan_drawing import PlanDrawing
from kszp.planning.check.scanner_sections import scanner_sections
from kszp.planning.check.scanner_summary import COSTS
from kszp.planning.names import sensor_name
from kszp.reports import coordinates
from kszp.reports.page import Content, bullets, page, paragraph, section, table, tag
from kszp.site import geometry
from kszp.site.titles import site_title

_BLIND_SPOTS_LISTED = 12
_MAP = tr(
    "The fewest beams that the smallest obstacle cuts with its centre at each point, at any of 36 "
    "headings. With 0 it is not seen; with 1 a bird passes for a vehicle. The map is sampled, "
    "and the proof is not: the weakest watched place has {}."
)
_REACH = tr(
    "In doubt, a vehicle is in the clearance. One that fills the road can raise the alarm from "
    "{:.2f} m outside it on the −x side, and from {:.2f} m on the +x side, square to the track. "
    "Further off, it only slows the train to 20 km/h. Vehicles on both sides at once reach "
    "further."
)
_TIMES = tr(
    "Under notice the alarm comes for any vehicle in the {} from {:.1f} s after the notice began, "
    "and for one that has stood in the clearance for 9.5 s, or up to {:g} s in moving traffic. One "
    "that shuffles there is found after {:g} s."
)
_SCOPES = {"clearance": tr("clearance", context="in the"), "zone": tr("zone", context="in the")}
_SUM = tr("({:.2f} m + 24 m) ÷ 8 km/h = {:.1f} s")
_WAYS = (
    tr("Toward +x, from the signal to the clearance's far edge"),
    tr("Toward −x"),
)
_LOSS = tr(
    "A lost sensor's beams count as blocked, and KI drops. With no train it hides nothing, but "
    "the crossing may no longer be proved clear. Beside a train, less may be watched."
)


def report_page(language: Language, facts: Facts) -> str:
    site, coverage, plan = facts.site, facts.coverage, PlanDrawing(facts.site)
    grade = "bad" if not coverage.covered else "warning" if facts.warnings else "good"
    verdict = tr("Coverage is {}. Warnings: {}.")
    return page(
        language,
        tr("Layout check: {}").format(site_title(site)),
        paragraph(date.today().isoformat(), style="soft"),
        paragraph(
            verdict.format(facts.proved if coverage.covered else NOT_PROVED, len(facts.warnings)),
            style=f"verdict {grade}",
        ),
        bullets(facts.warnings),
        table([], facts.rows()),
        section(
            tr("Coordinates"),
            coordinates.coordinates(site.crossing),
            paragraph(coordinates.LEGEND, style="soft"),
        ),
        section(tr("Plan"), plan.with_beams()),
        _guard_map(facts, plan) if facts.by_beams else None,
        scanner_sections(plan, facts.analysis) if facts.analysis else None,
        section(tr("Blind spots"), _blind_spots(facts)),
        section(tr("When the alarm comes"), _alarm(facts)),
        _losses(facts) if site.beams else None,
        section(tr("Scan time"), _lines(facts)) if site.line_keys else None,
    )


def _guard_map(facts: Facts, plan: PlanDrawing) -> Content:
    weakest = fewest_beams(facts.coverage) if facts.coverage.covered else 0
    return section(
        tr("Beams that guard each place"),
        plan.with_guard_map(facts.coverage),
        paragraph(_MAP.format(weakest), style="soft"),
    )


def _blind_spots(facts: Facts) -> Content:
    if facts.coverage.covered:
        return paragraph(tr("None."))
    places = facts.blind_places()[:_BLIND_SPOTS_LISTED]
    drawn = tr("The map shows them all as outlines.")
    return paragraph(facts.blind_at), bullets(places), paragraph(drawn, " ", facts.blind_advice)


def _alarm(facts: Facts) -> Content:
    timing, alarm_s = facts.site.timing, geometry.alarm_time_s(facts.site)
    sums = [
        _SUM.format(way_m, (way_m + geometry.DESIGN_LENGTH_M) / geometry.DESIGN_SPEED_M_S)
        for way_m in geometry.ways_out_m(facts.site.crossing)
    ]
    scope = _SCOPES[timing.alarm_time_scope]
    return (
        table([], zip(_WAYS, sums, strict=True)),
        paragraph(_TIMES.format(scope, alarm_s, facts.allowed_s, timing.clearance_limit_s)),
        paragraph(_REACH.format(*facts.reach_m))
        if facts.reach_m and facts.coverage.covered
        else None,
    )


def _losses(facts: Facts) -> Content:
    site, rows = facts.site, []
    for loss, post in zip(facts.losses, (*site.transmitters, *site.receivers), strict=True):
        name = sensor_name(loss.side, loss.address)
        rows.append([name, figure("{:g}; {:g}", post.x_m, post.y_m), _cost(facts, loss)])
    headings = [tr("Sensor"), tr("x; y, m"), tr("Cost")]
    title = tr("If a sensor fails")
    return section(title, paragraph(_LOSS), table(headings, rows))


def _cost(facts: Facts, loss: SensorLoss) -> Content:
    coverage, cost = facts.coverage, facts.cost_of(loss)
    if cost:
        return tag("span", COSTS[cost].capitalised(), class_="bad")
    if loss in facts.under_train:
        works = tr("Works, but while a train passes, {}")
        return works.format(in_words(facts.site, facts.under_train[loss]))
    if loss.spots or not facts.by_beams:
        return tr("Still works, with the scanners")
    still = tr("Still works; beams left at the weakest place: {}")
    return still.format(fewest_beams(coverage, without=loss.beams))


def _lines(facts: Facts) -> Content:
    site = facts.site
    headings = (tr("Line"), tr("Baud"), tr("A polling cycle on the wire, ms"))
    cycles = cycle_time.wire_times_s(site).items()
    return table(
        headings, ([key, site.lines.of(key).baud, figure("{:.1f}", 1000 * s)] for key, s in cycles)
    )
