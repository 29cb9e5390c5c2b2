"""Misses and false alarms of the bundled site with scanners, by `kszp campaign`.

KSZP_BENCH_SHARE=0.05 runs a twentieth of each part. Every failing trial is named with the command
that runs it alone. That saves it as a scenario, for `kszp sim FILE --fast --record TRACE`.
"""

import math
import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from bench.figure import Figure, share_of
from bench.rates import SUMO, SUMO_SPREADS, campaign, sumo_file
from kszp.site.config.site_file import load_site
from kszp_sim.trials.scanner_trials import ScannerTrials

SITE = "scanned-double"
STALLS, TRAINS, FAULTS, HOURS, SUMO_S = 10_000, 500, 250, 2.5, 3600
_MOST_NAMED = 20


def stalls(folder: Path) -> Iterator[Figure]:
    found = campaign(folder, SITE, "--stalls", math.ceil(share_of(STALLS)))
    yield _missed(found)
    said = "{trials:,}: {missed} missed, {late} late"
    for sort, counts in found["obstacle_sorts"].items():
        yield Figure(f"  {sort}", said.format_map(counts))
    said = "median {median} s, 99th percentile {p99} s, longest {longest} s"
    for when, times in found["time_to_alarm_s"].items():
        if times["kszp"]:
            yield Figure(f"  {when.replace('_', ' ')}", said.format_map(times["kszp"]))
    yield from _named(found, "--stalls 1")


def troubles(folder: Path) -> Iterator[Figure]:
    found = campaign(folder, SITE, "--faults", math.ceil(share_of(FAULTS)))
    yield _missed(found)
    yield from _named(found, "--faults 1")


def _missed(found: Any) -> Figure:
    (row,) = found["obstacles"]
    said = "{missed} missed (at most {missed_share_at_most:.3%}), {late} late"
    is_clean = not (row["kszp"]["missed"] or row["kszp"]["late"])
    what = f"{row['trials']:,} {row['kind']}s, {SITE}"
    return Figure(what, said.format_map(row["kszp"]), "none", is_clean)


def trains(folder: Path) -> Iterator[Figure]:
    trials, closures, count, doubles = ScannerTrials(load_site(SITE), seed=1), 0, 0, 0
    while count < share_of(TRAINS):
        at_once = len(trials.train(closures)["train"])
        closures, count, doubles = closures + 1, count + at_once, doubles + (at_once > 1)
    found = campaign(folder, SITE, "--trains", closures)
    (row,) = found["false_alarms"]
    said = f"{row['kszp']['count']} false in {closures} closures, {doubles} with two trains"
    yield Figure(f"{row['trains']} trains, {SITE}", said, "none", not row["kszp"]["count"])
    yield from _named(found, "--trains 1")


def own_traffic(folder: Path) -> Iterator[Figure]:
    """With dark cars, high trailers, walkers and weather, none of which SUMO's traffic has."""
    found = campaign(folder, SITE, "--hours", share_of(HOURS))
    for row in found["false_alarms"]:
        what = "{hours:.1f} h of {per_hour}/h, {speed_kmh} km/h".format_map(row)
        yield Figure(what, f"{row['kszp']['count']} false")
    yield from _named(found, "--hours 0.1")


def sumo(folder: Path) -> Iterator[Figure]:
    """An hour of each speed, with drivers alike and with SUMO's own spread. A file takes a core."""

    def run(case: tuple[int, int, int, float]) -> list[Figure]:
        per_hour, speed_kmh, most, spread = case
        options = "--spread", spread, "--duration", math.ceil(share_of(SUMO_S))
        path = sumo_file(folder, per_hour, speed_kmh, *options)
        found = campaign(folder, SITE, "--traffic", path)
        path.unlink()
        (row,) = found["false_alarms"]
        what = f"{row['vehicles']} at {speed_kmh} km/h, spread {spread:g}"
        said = f"{row['kszp']['count']} false in {row['hours']:.2f} h"
        met = row["kszp"]["count"] <= most * share_of(1)
        given = " ".join(map(str, ("--per-hour", per_hour, "--speed", speed_kmh, *options)))
        again = f"kszp traffic jam.xml {given}; kszp campaign {SITE} --traffic jam.xml"
        named = [Figure("  run it alone with", again)] * bool(found["scenarios"])
        return [Figure(what, said, f"<= {most} an hour", met), *named]

    cases = [(*each, spread) for each in SUMO for spread in SUMO_SPREADS]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for figures in pool.map(run, cases):
            yield from figures


def _named(found: Any, part: str) -> Iterator[Figure]:
    for name in found["scenarios"][:_MOST_NAMED]:
        number = name.split("-")[-2]
        yield Figure(f"  {name}", f"kszp campaign {SITE} {part} --first {number}")
