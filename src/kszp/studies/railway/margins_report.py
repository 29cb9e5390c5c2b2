"""A study of the margins, for people: on the console, and as a page to print."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from kszp.messages.language import Language
from kszp.messages.text import Text, figure, tr, verbatim
from kszp.reports.chart import Chart
from kszp.reports.page import Content, page, paragraph, table
from kszp.site.titles import site_title
from kszp.studies.railway.margins import MarginStudy, Row
from kszp.studies.text_table import aligned
from kszp_sim.railway.line.margins import Margin
from kszp_sim.scenario.titles import line_title
from kszp_sim.script.railway import KINDS

_PLOT_WIDTH = 40
ONLY_A_MODEL = tr(
    "This is a model for testing the detector and studying a crossing, with assumed constants. It "
    "controls no real signal, and stands in for no measurement on a real line."
)
_TITLE = tr("Stopping margins: {}")
_GIVEN = tr(
    "{}. The shortest approach is {:.0f} m. Road users need {:.1f} s of notice. The alarm time is "
    "{:.1f} s, and a driver reacts in {:g} s."
)
_HEADINGS = (
    tr("Train"),
    tr("km/h"),
    tr("Stops in, m"),
    tr("Arrives, s"),
    tr("Latest stall, s"),
    tr("In traffic, s"),
    tr("Impact, km/h"),
    tr("Approach needed, m"),
)
_KEY = tr(
    "Times count from the notice; a negative one is before it. A vehicle that stalls in the "
    "clearance by the latest moment stops the train short of the road. The impact and the approach "
    "are for the worst lawful case: one that is found only when the alarm time has run."
)
_STALL = tr("The stall, in seconds after the notice")
_IMPACT = tr("Speed at impact, km/h")
_TRAIN = tr("{}, {:.0f} km/h")


def _title(study: MarginStudy) -> Text:
    return _TITLE.format(line_title(study.line) if study.line else site_title(study.site))


def _given(study: MarginStudy) -> Text:
    notice, reaction_s = study.notice, study.drivers.reaction_s
    figures = notice.approach_m, notice.needed_s, study.alarm_time_s, reaction_s
    return _GIVEN.format(site_title(study.site), *figures)


def _cells(row: Row) -> list[Text]:
    specs = "{:g}", "{:.0f}", "{:.1f}", "{:.1f}", "{:.1f}", "{:.0f}", "{:.0f}"
    values: Sequence[float | None] = row[1:]
    return [KINDS[row.kind]] + [
        tr("none") if value is None else figure(spec, value)
        for spec, value in zip(specs, values, strict=True)
    ]


def console_lines(study: MarginStudy) -> list[Text | str]:
    lines: list[Text | str] = [
        _title(study),
        _given(study),
        study.notice.rule(),
        *study.warnings(),
        "",
    ]
    lines += aligned([_HEADINGS, *map(_cells, study.rows())])
    lines += ["", _KEY]
    for kind, margins in study.margins().items():
        lines += ["", *_text_chart(kind, margins[-1])]
    return [*lines, "", study.notice.verdict()]


def margins_page(language: Language, study: MarginStudy) -> str:
    notice = study.notice
    return page(
        language,
        _title(study),
        paragraph(notice.verdict(), style="verdict good" if notice.is_enough else "verdict bad"),
        [paragraph(each, style="warning") for each in study.warnings()],
        paragraph(_given(study), " ", notice.rule()),
        table(_HEADINGS, map(_cells, study.rows())),
        paragraph(_KEY),
        _plots(study.margins()),
        paragraph(ONLY_A_MODEL, style="soft"),
    )


def _stalls_s(margin: Margin, count: int) -> list[float]:
    first_s = min(margin.latest_stall_s or 0, 0)
    return list(map(float, np.linspace(first_s, margin.arrives_s, count)))


def _text_chart(kind: str, margin: Margin) -> Iterator[Text]:
    name = _TRAIN.format(KINDS[kind], 3.6 * margin.speed_m_s)
    yield verbatim("{}. {} → {}").format(name, _STALL, _IMPACT)
    for stall_s in _stalls_s(margin, 9):
        speed_m_s = margin.impact_m_s(stall_s)
        marks = "#" * round(_PLOT_WIDTH * speed_m_s / margin.speed_m_s)
        yield figure(f"{{:7.1f}} |{marks} {{:.0f}}", stall_s, 3.6 * speed_m_s)


def _plots(margins: dict[str, list[Margin]]) -> Content:
    fastest = {kind: several[-1] for kind, several in margins.items()}
    stalls_s = [each for margin in fastest.values() for each in _stalls_s(margin, 2)]
    top_kmh = 3.6 * max(margin.speed_m_s for margin in fastest.values())
    impacts = Chart(_STALL, (min(stalls_s), max(stalls_s)), _IMPACT, (0, top_kmh))
    approach_m = max(margin.approach_m for margin in fastest.values())
    longest_m = max(approach_m, *(margin.needed_m for margin in fastest.values()))
    speed = tr("The train's speed, km/h")
    lengths = Chart(speed, (0, top_kmh), _HEADINGS[-1], (0, longest_m))
    for kind, margin in fastest.items():
        name = _TRAIN.format(KINDS[kind], 3.6 * margin.speed_m_s)
        impacts.line(name, [(s, 3.6 * margin.impact_m_s(s)) for s in _stalls_s(margin, 400)])
        slower = [replace(margin, speed_m_s=margin.speed_m_s * n / 40) for n in range(41)]
        lengths.line(KINDS[kind], [(3.6 * each.speed_m_s, each.needed_m) for each in slower])
    lengths.line(tr("this approach"), [(0, approach_m), (top_kmh, approach_m)])
    return impacts.drawn(), lengths.drawn()
