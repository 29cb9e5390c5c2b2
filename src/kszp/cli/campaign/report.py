"""A campaign's results for people: tables for the console, and a page with plots."""

from collections.abc import Iterator

import numpy as np

from kszp.cli.campaign.results import Results, Summary
from kszp.cli.console import aligned
from kszp.language import Language, Text, figure
from kszp.paper.chart import Chart
from kszp.paper.page import Content, bullets, page, paragraph, section, table
from kszp.site.model import Site
from kszp.studies import life_results

NAMES = {
    "kszp": Text("kszp", "kszp"),
    "any_beam": Text("One timer, any beam", "Один таймер на все лучи"),
    "per_beam": Text("A timer per beam", "Таймер на каждый луч"),
}
_SORTS = {
    "load": Text("  of them {:,} large loads", "  из них крупных грузов: {}"),
    "vehicle": Text("  of them {:,} vehicles", "  из них ТС: {}"),
    "dark vehicle": Text("  of them {:,} dark vehicles", "  из них тёмных ТС: {}"),
    "high trailer": Text("  of them {:,} high trailers", "  из них высоких прицепов: {}"),
    "small load": Text("  of them {:,} small loads", "  из них мелких грузов: {}"),
    "person": Text("  of them {:,} standing people", "  из них стоящих людей: {}"),
}
_COUNTED = Text("{} missed, {} late", "пропусков {}, позже срока {}")
_KINDS = {
    "stall": Text("{:,} in traffic and weather", "{} в потоке и в непогоду"),
    "thaw": Text("{:,} in a sudden thaw", "{} при внезапной оттепели"),
    "fault": Text("{:,} with a device fault", "{} при отказе устройства"),
}
_WHEN = {
    "under_notice": Text("Under notice", "При извещении"),
    "without_notice": Text("Without notice", "Без извещения"),
}
_MISSED = Text("{} missed, {} late (≤{:g}%)", "пропусков {}, позже срока {} (≤{:g}%)")
_TITLES = (
    Text(
        "Obstacles: missed, late, and the 95 % upper bound on the share missed",
        "Препятствия: пропуски, опоздания и верхняя 95 % граница доли пропусков",
    ),
    Text(
        "Seconds from the stop to the verdict: median (95 % bounds); 99th percentile; longest",
        "Секунды от остановки до решения: медиана (95 % границы); 99-й процентиль; максимум",
    ),
    Text(
        "False alarms an hour (95 % bounds), and the share of time that they take",
        "Ложные тревоги в час (95 % границы) и доля времени под ними",
    ),
)
_SIMULATED = Text(
    "The sensors, the weather and the traffic are simulated, with assumed constants. The bounds "
    "are those of chance within this model; they say nothing of how well it fits the real "
    "crossing.",
    "Датчики, погода и движение смоделированы, постоянные модели приняты без измерений. Границы "
    "отражают только случайность внутри модели, но не её соответствие реальному переезду.",
)
_METHOD = Text(
    "An obstacle is late if its relays have not dropped by the time that rules V2 and V3 allow, "
    "and missed if they do not drop within 30 s more, or pick again. A false alarm is relay KzP "
    "dropping while no vehicle has kept to one spot; it stops a train only under notice.",
    "Опоздание — реле не обесточились в срок по правилам V2 и V3; пропуск — не обесточились и за "
    "30 с после него либо снова встали под ток. Ложная тревога — реле КзП без тока, хотя ни одно "
    "ТС не стояло на месте; поезд она останавливает только при извещении.",
)
_WITH_BEAMS = Text(
    "The two simple detectors get the same beams and the same 9.5 and 19 s.",
    "Два простых детектора получают те же лучи и те же 9,5 и 19 с.",
)
_WITH_SCANNERS = Text(
    "By rules L3 and L5, a small or dark thing, or any in bad weather, may be found 3.5 s later.",
    "По правилам L3 и L5 на мелкий или тёмный предмет, а в непогоду на любой, даётся ещё 3,5 с.",
)
_SAVED = Text(
    "Scenarios that reproduce a miss or a false alarm, with `kszp sim FILE --fast`: {}",
    "Сценариев, повторяющих пропуск или ложную тревогу (`kszp sim ФАЙЛ --fast`): {}",
)
_MOST_LISTED = 40
Table = tuple[Text, list[list[Text]]]


def console_lines(language: Language, summary: Summary) -> Iterator[str]:
    for title, rows in _tables(summary):
        if rows:
            yield f"\n{title.to(language)}"
            yield from aligned(language, [[Text("", ""), *_names(summary)], *rows])
    if rows := list(life_results.rows(summary["life"])):
        yield f"\n{life_results.TITLE.to(language)}"
        yield from aligned(language, rows)
    yield f"\n{_SAVED.about(len(summary['scenarios'])).to(language)}"


def report_page(language: Language, site: Site, results: Results, summary: Summary) -> str:
    plots: list[Content] = [None, _delay_plots(results), _rate_plot(summary)]
    about = Text("Site checksum {}, seed {}.", "Контрольная сумма {}, зерно {}.")
    rules = _WITH_SCANNERS if site.scanners else _WITH_BEAMS
    life = list(life_results.rows(summary["life"]))
    cut_short = Text("The campaign was cut short.", "Испытание прервано.")
    return page(
        language,
        Text("Simulated campaign: {}", "Испытание на модели: {}").about(site.name),
        paragraph(about.about(site.checksum, summary["seed"]), " ", _SIMULATED, style="soft"),
        None if summary["complete"] else paragraph(cut_short, style="verdict warning"),
        [paragraph(warning, style="verdict warning") for warning in summary["warnings"]],
        [
            section(title, table(["", *_names(summary)], rows), plot)
            for (title, rows), plot in zip(_tables(summary), plots, strict=True)
            if rows
        ],
        section(life_results.TITLE, table(["", NAMES["kszp"]], life)) if life else None,
        section(
            Text("Method", "Метод"),
            paragraph(_METHOD, " ", rules),
            paragraph(life_results.METHOD) if life else None,
        ),
        paragraph(_SAVED.about(len(summary["scenarios"]))),
        bullets(summary["scenarios"][:_MOST_LISTED]),
    )


def _names(summary: Summary) -> list[Text]:
    return [NAMES[name] for name in summary["detectors"]]


def _tables(summary: Summary) -> list[Table]:
    detectors = summary["detectors"]
    obstacles = [
        [_KINDS[row["kind"]].about(row["trials"]), *(_missed(row[name]) for name in detectors)]
        for row in summary["obstacles"]
    ]
    obstacles += [
        [_SORTS[sort].about(row["trials"]), _COUNTED.about(row["missed"], row["late"])]
        for sort, row in summary["obstacle_sorts"].items()
        if len(detectors) == 1
    ]
    times = [
        [_WHEN[when], *(_times(row[name]) for name in detectors)]
        for when, row in summary["time_to_alarm_s"].items()
        if any(row.values())
    ]
    rates = [
        [
            Text("{}, {:.1f} h", "{}, {:.1f} ч").about(_traffic(row), row["hours"]),
            *(
                figure("{:.1f} ({:.1f}–{:.1f}); {:.1%}", *_rate(each), each["share_of_time"])
                for each in map(row.__getitem__, detectors)
            ),
        ]
        for row in summary["false_alarms"]
    ]
    return list(zip(_TITLES, (obstacles, times, rates), strict=True))


def _missed(found: Summary) -> Text:
    share = float(f"{100 * found['missed_share_at_most']:.2g}")
    return _MISSED.about(found["missed"], found["late"], share)


def _times(found: Summary | None) -> Text:
    if not found:
        return Text("—", "—")
    figures = found["median"], *found["median_between"], found["p99"], found["longest"]
    return figure("{:.1f} ({:.1f}–{:.1f}); {:.1f}; {:.1f}", *figures)


def _rate(found: Summary) -> tuple[float, float, float]:
    low, high = found["per_hour_between"]
    return found["per_hour"], low, high


def _traffic(row: Summary) -> Text:
    if row["kind"] == "traffic":
        return Text("{}/h, {} km/h", "{}/ч, {} км/ч").about(row["per_hour"], row["speed_kmh"])
    if row["kind"] == "train":
        return Text("{} trains", "поездов: {}").about(row["trains"])
    return Text("file, {} vehicles", "из файла, {} ТС").about(row["vehicles"])


def _delay_plots(results: Results) -> Iterator[Content]:
    for notice, when in zip((True, False), _WHEN.values(), strict=True):
        delays = [results.delays_s[name, notice] for name in results.detectors]
        if all(delays):
            seconds = Text("{}: seconds since the stop", "{}: секунды после остановки").about(when)
            found = Text("Found by then, %", "Обнаружено к этому времени, %")
            chart = Chart(seconds, (0, max(map(max, delays))), found, (0, 100))
            shares = np.linspace(0, 100, 201)
            for name, each in zip(results.detectors, delays, strict=True):
                chart.line(NAMES[name], zip(np.percentile(each, shares), shares, strict=True))
            yield chart.drawn()


def _rate_plot(summary: Summary) -> Content:
    rows = summary["false_alarms"]
    rates = [[_rate(row[name]) for row in rows] for name in summary["detectors"]]
    highest = max((high for each in rates for _, _, high in each), default=1)
    x_title, y_title = (
        Text("Traffic", "Движение"),
        Text("False alarms an hour", "Ложных тревог в час"),
    )
    chart = Chart(x_title, (0, 1), y_title, (0, 1.1 * highest), list(map(_traffic, rows)))
    for name, each in zip(_names(summary), rates, strict=True):
        chart.bars(name, each, len(rates))
    return chart.drawn()
