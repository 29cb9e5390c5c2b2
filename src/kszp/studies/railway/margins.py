"""How late a stall still lets each kind of train stop, on a line or on a bare approach."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from kszp.files.file_kinds import kind_of
from kszp.messages.text import Text, tr
from kszp.site import geometry
from kszp.site.config.site_file import load_site
from kszp.site.model import Site
from kszp.studies.railway.notice import Notice, notice_on_line
from kszp_sim.railway.line.line_file import load_line
from kszp_sim.railway.line.margins import Margin
from kszp_sim.road.geometry import CrossingGeometry
from kszp_sim.script.railway import STOCK, CrossingTiming, Drivers, Line, Stock

_STEP_KMH = 20
_TOO_FAST = tr(
    "At {:g} km/h, which is above this line's top speed, the notice would be too short: {:.1f} s."
)


class Row(NamedTuple):
    kind: str
    speed_kmh: float
    stopping_m: float
    arrives_s: float
    latest_stall_s: float | None
    latest_stall_in_traffic_s: float | None
    impact_kmh: float
    approach_needed_m: float


@dataclass(frozen=True)
class MarginStudy:
    line: Line | None
    site: Site
    notice: Notice
    drivers: Drivers
    stock: Mapping[str, Stock]
    speeds_kmh: Sequence[float]  # if it is empty: steps up to each kind's top speed

    @property
    def alarm_time_s(self) -> float:
        return geometry.alarm_time_s(self.site)

    def margins(self) -> dict[str, list[Margin]]:
        """For each kind of train, the slowest first."""
        return {
            kind: [
                Margin(stock, self.drivers, kmh / 3.6, self.notice.approach_m, self.alarm_time_s)
                for kmh in sorted(self.speeds_kmh or _speeds_kmh(stock.speed_kmh))
            ]
            for kind, stock in self.stock.items()
        }

    def rows(self) -> list[Row]:
        allowance_s, margins = self.site.timing.motion_grace_s, self.margins()
        return [
            _row(kind, each, allowance_s) for kind, several in margins.items() for each in several
        ]

    def warnings(self) -> list[Text]:
        """The verdict is for the line's own trains. A higher speed only gets a warning."""
        notice = self.notice
        faster = replace(notice, speed_kmh=max([notice.speed_kmh, *self.speeds_kmh]))
        too_fast = _TOO_FAST.format(faster.speed_kmh, faster.given_s)
        return notice.lengthening() + [too_fast] * (notice.is_enough and not faster.is_enough)

    def for_programs(self) -> dict[str, Any]:
        notice = self.notice
        figures = {
            "approach_m": notice.approach_m,
            "notice_time_s": notice.needed_s,
            "alarm_time_s": self.alarm_time_s,
            "approach_wanted_m": notice.wanted_m,
            "least_approach_m": notice.least_m,
            "top_speed_kmh": notice.speed_kmh,
            "notice_given_s": notice.given_s,
        }
        return {
            "line": self.line.name if self.line else None,
            "site": self.site.name,
            **{key: round(value, 2) for key, value in figures.items()},
            "passed": notice.is_enough,
            "verdict": notice.verdict().en,
            "lengthened": bool(notice.lengthened),
            "warnings": [each.en for each in self.warnings()],
            "approaches": [
                side._replace(length_m=round(side.length_m, 2))._asdict() for side in notice.sides
            ],
            "rows": [row._asdict() for row in self.rows()],
        }


def study_margins(
    line_name: str | None,
    site_name: str | None,
    *,
    approach_m: float | None,
    has_blockers: bool,
    speeds_kmh: Sequence[float],
) -> MarginStudy:
    """With an approach and no line, the site alone is studied. It may then be given as the line."""
    if approach_m and line_name and not site_name and kind_of(line_name, "line") == "site":
        line_name, site_name = None, line_name
    if approach_m and not line_name:
        site = load_site(site_name or "single-track")
        top_kmh = max(speeds_kmh or [stock.speed_kmh for stock in STOCK.values()])
        notice = Notice(CrossingGeometry(site), CrossingTiming(), has_blockers, top_kmh, approach_m)
        return MarginStudy(None, site, notice, Drivers(), STOCK, speeds_kmh)
    line = load_line(line_name or "single")
    line = replace(
        line,
        approach_m=approach_m or line.approach_m,
        has_blockers=has_blockers or line.has_blockers,
    )
    site = load_site(site_name or line.site)
    notice = notice_on_line(line, site)
    return MarginStudy(line, site, notice, line.drivers, line.stock, speeds_kmh)


def _speeds_kmh(top_kmh: float) -> set[float]:
    return {*range(_STEP_KMH, round(top_kmh), _STEP_KMH), top_kmh}


def _row(kind: str, margin: Margin, allowance_s: float) -> Row:
    alone_s, in_traffic_s = (
        None if each is None else round(each, 2)
        for each in (margin.latest_stall_s, replace(margin, grace_s=allowance_s).latest_stall_s)
    )
    return Row(
        kind,
        round(3.6 * margin.speed_m_s, 1),
        round(margin.stopping_m, 1),
        round(margin.arrives_s, 2),
        alone_s,
        in_traffic_s,
        round(3.6 * margin.impact_m_s(margin.alarm_time_s), 1),
        round(margin.needed_m, 1),
    )
