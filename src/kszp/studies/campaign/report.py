"""A campaign's results for people: tables for the console, and a page with plots."""

from collections.abc import Iterator

import numpy as np

from kszp.messages.language import Language
from kszp.messages.text import Text, figure, tr, verbatim
from kszp.reports.chart import Chart
from kszp.reports.page import Content, bullets, page, paragraph, section, table
from kszp.site.model import Site
from kszp.site.titles import site_title
from kszp.studies.campaign import life_results
from kszp.studies.campaign.life_results import Summary
from kszp.studies.campaign.results import Results
from kszp.studies.text_table import aligned

NAMES = {
    "kszp": verbatim("kszp"),
    "any_beam": tr("One timer, any beam"),
    "per_beam": tr("A timer per beam"),
}
_SORTS = {
    "load": tr("  of them {:,} large loads"),
    "vehicle": tr("  of them {:,} vehicles"),
    "dark vehicle": tr("  of them {:,} dark vehicles"),
    "high trailer": tr("  of them {:,} high trailers"),
    "small load": tr("  of them {:,} small loads"),
    "person": tr("  of them {:,} standing people"),
}
_COUNTED = tr("{} missed, {} late")
_KINDS = {
    "stall": tr("{:,} in traffic and weather"),
    "thaw": tr("{:,} in a sudden thaw"),
    "fault": tr("{:,} with a device fault"),
}
_WHEN = {
    "under_notice": tr("Under notice"),
    "without_notice": tr("Without notice"),
}
_MISSED = tr("{} missed, {} late (≤{:g}%)")
_TITLES = (
    tr("Obstacles: missed, late, and the 95 % upper bound on the share missed"),
    tr("Seconds from the stop to the verdict: median (95 % bounds); 99th percentile; longest"),
    tr("False alarms an hour (95 % bounds), and the share of time that they take"),
)
_SIMULATED = tr(
    "The sensors, the weather and the traffic are simulated, with assumed constants. The bounds "
    "are those of chance within this model; they say nothing of how well it fits the real "
    "crossing."
)
_METHOD = tr(
    "An obstacle is late if its relays have not dropped by the time that rules V2 and V3 allow, "
    "and missed if they do not drop within 30 s more, or pick again. A false alarm is relay KzP "
    "dropping while no vehicle has stood in one place; it stops a train only under notice."
)
_WITH_BEAMS = tr("The two simple detectors get the same beams and the same 9.5 and 19 s.")
_WITH_SCANNERS = tr(
    "By rules L3 and L5, a small or dark thing, or any in bad weather, may be found 3.5 s later."
)
_SAVED = tr("Scenarios that reproduce a miss or a false alarm, with `kszp sim FILE --fast`: {}")
_MOST_LISTED = 40
Table = tuple[Text, list[list[Text]]]


def console_lines(site: Site, summary: Summary) -> list[Text | str]:
    lines: list[Text | str] = [
        tr("{}: simulated, seed {}").format(site_title(site), summary["seed"])
    ]
    for title, rows in _tables(summary):
        if rows:
            lines += ["", title, *aligned([[verbatim(""), *_names(summary)], *rows])]
    if rows := list(life_results.rows(summary["life"])):
        lines += ["", life_results.TITLE, *aligned(rows)]
    return [*lines, "", _SAVED.format(len(summary["scenarios"]))]


def report_page(language: Language, site: Site, results: Results, summary: Summary) -> str:
    plots: list[Content] = [None, _delay_plots(results), _rate_plot(summary)]
    about = tr("Site checksum {}, seed {}.")
    rules = _WITH_SCANNERS if site.scanners else _WITH_BEAMS
    life = list(life_results.rows(summary["life"]))
    cut_short = tr("The campaign was cut short.")
    return page(
        language,
        tr("Simulated campaign: {}").format(site_title(site)),
        paragraph(about.format(site.checksum, summary["seed"]), " ", _SIMULATED, style="soft"),
        None if summary["complete"] else paragraph(cut_short, style="verdict warning"),
        [paragraph(warning, style="verdict warning") for warning in summary["warnings"]],
        [
            section(title, table(["", *_names(summary)], rows), plot)
            for (title, rows), plot in zip(_tables(summary), plots, strict=True)
            if rows
        ],
        section(life_results.TITLE, table(["", NAMES["kszp"]], life)) if life else None,
        section(
            tr("Method"),
            paragraph(_METHOD, " ", rules),
            paragraph(life_results.METHOD) if life else None,
        ),
        paragraph(_SAVED.format(len(summary["scenarios"]))),
        bullets(summary["scenarios"][:_MOST_LISTED]),
    )


def _names(summary: Summary) -> list[Text]:
    return [NAMES[name] for name in summary["detectors"]]


def _tables(summary: Summary) -> list[Table]:
    detectors = summary["detectors"]
    obstacles = [
        [_KINDS[row["kind"]].format(row["trials"]), *(_missed(row[name]) for name in detectors)]
        for row in summary["obstacles"]
    ]
    obstacles += [
        [_SORTS[sort].format(row["trials"]), _COUNTED.format(row["missed"], row["late"])]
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
            tr("{}, {:.1f} h").format(_traffic(row), row["hours"]),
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
    return _MISSED.format(found["missed"], found["late"], share)


def _times(found: Summary | None) -> Text:
    if not found:
        return verbatim("—")
    figures = found["median"], *found["median_between"], found["p99"], found["longest"]
    return figure("{:.1f} ({:.1f}–{:.1f}); {:.1f}; {:.1f}", *figures)


def _rate(found: Summary) -> tuple[float, float, float]:
    low, high = found["per_hour_between"]
    return found["per_hour"], low, high


def _traffic(row: Summary) -> Text:
    if row["kind"] == "traffic":
        return tr("{}/h, {} km/h").format(row["per_hour"], row["speed_kmh"])
    if row["kind"] == "train":
        return tr("{} trains").format(row["trains"])
    return tr("file, {} vehicles").format(row["vehicles"])


def _delay_plots(results: Results) -> Iterator[Content]:
    for notice, when in zip((True, False), _WHEN.values(), strict=True):
        delays = [results.delays_s[name, notice] for name in results.detectors]
        if all(delays):
            seconds = tr("{}: seconds since the stop").format(when)
            found = tr("Found by then, %")
            chart = Chart(seconds, (0, max(map(max, delays))), found, (0, 100))
            shares = np.linspace(0, 100, 201)
            for name, each in zip(results.detectors, delays, strict=True):
                chart.line(NAMES[name], zip(np.percentile(each, shares), shares, strict=True))
            yield chart.drawn()


def _rate_plot(summary: Summary) -> Content:
    rows = summary["false_alarms"]
    rates = [[_rate(row[name]) for row in rows] for name in summary["detectors"]]
    highest = max((high for each in rates for _, _, high in each), default=1)
    x_title, y_title = tr("Traffic"), tr("False alarms an hour")
    chart = Chart(x_title, (0, 1), y_title, (0, 1.1 * highest), list(map(_traffic, rows)))
    for name, each in zip(_names(summary), rates, strict=True):
        chart.bars(name, each, len(rates))
    return chart.drawn()
