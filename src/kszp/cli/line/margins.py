"""`kszp line margins`."""

import argparse
import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kszp.cli import OK
from kszp.cli.console import aligned
from kszp.cli.line.notes import MODEL
from kszp.files.writing import write
from kszp.language import Language, Text, figure, printable
from kszp.paper.chart import Chart
from kszp.paper.page import MARK, Content, page, paragraph, table
from kszp.site import geometry
from kszp.site.file import load_site
from kszp_sim.ground import Ground
from kszp_sim.railway.approach import Approach, notice_time_s
from kszp_sim.railway.margins import Margin
from kszp_sim.railway.plan import KINDS, Line

_STEP_KMH, _PLOT_WIDTH = 20, 40
_TITLE = Text("Stopping margins: {}", "Запас на остановку: {}")
_GIVEN = Text(
    "{}. The shortest approach is {:.0f} m. Road users need {:.1f} s of notice. The alarm time is "
    "{:.1f} s, and a driver reacts in {:g} s.",
    "{}. Кратчайший участок приближения {:.0f} м. Расчётное время извещения {:.1f} с. Время "
    "тревоги {:.1f} с, реакция машиниста {:g} с.",
)
_HEADINGS = (
    Text("Train", "Поезд"),
    Text("km/h", "км/ч"),
    Text("Stops in, m", "Путь, м"),
    Text("Arrives, s", "Подход, с"),
    Text("Latest stall, s", "Крайняя остановка ТС, с"),
    Text("In traffic, s", "В потоке, с"),
    Text("Impact, km/h", "Удар, км/ч"),
    Text("Approach needed, m", "Нужен участок, м"),
)
_KEY = Text(
    "Times count from the notice; a negative one is before it. A vehicle that stalls in the "
    "clearance by the latest moment stops the train short of the road. The impact and the approach "
    "are for the worst lawful case: one that is found only when the alarm time has run.",
    "Время отсчитано от извещения; отрицательное — до него. Если ТС встало в габарите не позже "
    "крайнего момента, поезд остановится до дороги. Удар и нужный участок даны для худшего случая "
    "без нарушения правил: ТС обнаружено лишь по истечении времени тревоги.",
)
_STALL = Text("The stall, in seconds after the notice", "Остановка ТС, секунды после извещения")
_IMPACT = Text("Speed at impact, km/h", "Скорость при ударе, км/ч")
_TRAIN = Text("{}, {:.0f} km/h", "{}, {:.0f} км/ч")


class Row(NamedTuple):
    kind: str
    speed_kmh: float
    stopping_m: float
    arrives_s: float
    latest_stall_s: float | None
    latest_stall_in_traffic_s: float | None
    impact_kmh: float
    approach_needed_m: float

    def cells(self) -> list[Text]:
        specs = "{:g}", "{:.0f}", "{:.1f}", "{:.1f}", "{:.1f}", "{:.0f}", "{:.0f}"
        values: Sequence[float | None] = self[1:]
        return [KINDS[self.kind]] + [
            Text("none", "нет") if value is None else figure(spec, value)
            for spec, value in zip(specs, values, strict=True)
        ]


def run(arguments: argparse.Namespace, line: Line, language: Language) -> int:
    site = load_site(arguments.site or line.site)
    ground, alarm_s = Ground(site), geometry.alarm_time_s(site)
    approaches = [Approach(line, n, ground) for n in range(len(line.tracks))]
    approach_m = min(length_m for each in approaches for length_m in each.length_m.values())
    margins = {
        kind: [
            Margin(stock, line.drivers, kmh / 3.6, approach_m, alarm_s)
            for kmh in sorted(arguments.speeds or _speeds_kmh(stock.speed_kmh))
        ]
        for kind, stock in line.stock.items()
    }
    grace_s = site.timing.motion_grace_s
    rows = [_row(kind, each, grace_s) for kind, several in margins.items() for each in several]
    notice_s, title = notice_time_s(line, ground), _TITLE.about(line.name)
    given = _GIVEN.about(site.name, approach_m, notice_s, alarm_s, line.drivers.reaction_s)
    if arguments.report:
        parts = paragraph(given), table(_HEADINGS, map(Row.cells, rows)), paragraph(_KEY)
        text = page(language, title, parts, _plots(margins), paragraph(MODEL, style="soft"))
        write(arguments.report, text, MARK)
    if arguments.json:
        said = {"approach_m": approach_m, "notice_time_s": notice_s, "alarm_time_s": alarm_s}
        figures = {key: round(value, 2) for key, value in said.items()}
        print(json.dumps({"line": line.name, **figures, "rows": list(map(Row._asdict, rows))}))
        return OK
    print(*(printable(each.to(language)) for each in (title, given)), "", sep="\n")
    print(*aligned(language, [_HEADINGS, *map(Row.cells, rows)]), "", _KEY.to(language), sep="\n")
    for kind, several in margins.items():
        print("", *(each.to(language) for each in _bars(kind, several[-1])), sep="\n")
    return OK


def _speeds_kmh(top_kmh: float) -> set[float]:
    return {*range(_STEP_KMH, round(top_kmh), _STEP_KMH), top_kmh}


def _row(kind: str, margin: Margin, grace_s: float) -> Row:
    alone_s, in_traffic_s = (
        None if each is None else round(each, 2)
        for each in (margin.latest_stall_s, replace(margin, grace_s=grace_s).latest_stall_s)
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


def _stalls_s(margin: Margin, count: int) -> list[float]:
    first_s = min(margin.latest_stall_s or 0, 0)
    return list(map(float, np.linspace(first_s, margin.arrives_s, count)))


def _bars(kind: str, margin: Margin) -> Iterator[Text]:
    name = _TRAIN.about(KINDS[kind], 3.6 * margin.speed_m_s)
    yield Text("{}. {} → {}", "{}. {} → {}").about(name, _STALL, _IMPACT)
    for stall_s in _stalls_s(margin, 9):
        speed_m_s = margin.impact_m_s(stall_s)
        bar = "#" * round(_PLOT_WIDTH * speed_m_s / margin.speed_m_s)
        yield figure(f"{{:7.1f}} |{bar} {{:.0f}}", stall_s, 3.6 * speed_m_s)


def _plots(margins: dict[str, list[Margin]]) -> Content:
    fastest = {kind: several[-1] for kind, several in margins.items()}
    stalls_s = [each for margin in fastest.values() for each in _stalls_s(margin, 2)]
    top_kmh = 3.6 * max(margin.speed_m_s for margin in fastest.values())
    impacts = Chart(_STALL, (min(stalls_s), max(stalls_s)), _IMPACT, (0, top_kmh))
    approach_m = max(margin.approach_m for margin in fastest.values())
    longest_m = max(approach_m, *(margin.needed_m for margin in fastest.values()))
    speed = Text("The train's speed, km/h", "Скорость поезда, км/ч")
    lengths = Chart(speed, (0, top_kmh), _HEADINGS[-1], (0, longest_m))
    for kind, margin in fastest.items():
        name = _TRAIN.about(KINDS[kind], 3.6 * margin.speed_m_s)
        impacts.line(name, [(s, 3.6 * margin.impact_m_s(s)) for s in _stalls_s(margin, 400)])
        slower = [replace(margin, speed_m_s=margin.speed_m_s * n / 40) for n in range(41)]
        lengths.line(KINDS[kind], [(3.6 * each.speed_m_s, each.needed_m) for each in slower])
    lengths.line(Text("this line's", "на этой линии"), [(0, approach_m), (top_kmh, approach_m)])
    return impacts.drawn(), lengths.drawn()
