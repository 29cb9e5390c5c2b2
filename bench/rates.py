"""Misses and false alarms, by `kszp campaign`, and how its input files scale."""

import json
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bench.figure import Figure
from bench.logic import peak_mb, timed
from bench.rig import KSZP
from kszp.files.bundled import bundled_folder

STALLS = {"single-track": 35_000, "double-track": 30_000, "skew": 25_000, "large": 10_000}
CLOSURES, FAULTS, THAWS, HOURS = 250, 250, 1000, 10
# The demand an hour, km/h, and the most false verdicts.
SUMO = ((1140, 20, 0), (1720, 12, 0), (1330, 8, 16))
SUMO_SEEDS, SUMO_SPREADS, LIMITS_S = (1, 2, 3), (0.0, 0.1), (20, 30, 45, 3600)
DETECTORS = ("kszp", "any_beam", "per_beam")


def campaign(folder: Path, site: str, *options: object) -> Any:
    out = tempfile.mkdtemp(dir=folder)
    command = [*KSZP, "campaign", site, "--json", "--out", out, *map(str, options)]
    return json.loads(subprocess.run(command, capture_output=True, check=False).stdout)


def stalls(folder: Path) -> Iterator[Figure]:
    for site, count in STALLS.items():
        found = campaign(folder, site, "--stalls", count)
        yield from _obstacles(site, found, target="none")
        for when, times in found["time_to_alarm_s"].items():
            said = "median {median} s, 99th percentile {p99} s, longest {longest} s"
            yield Figure(f"  {when.replace('_', ' ')}", said.format_map(times["kszp"]))


def troubles(folder: Path) -> Iterator[Figure]:
    for site in STALLS:
        yield from _obstacles(site, campaign(folder, site, "--faults", FAULTS), target="none")
        yield from _obstacles(site, campaign(folder, site, "--thaws", THAWS), target="")


def _obstacles(site: str, found: Any, target: str) -> Iterator[Figure]:
    (row,) = found["obstacles"]
    said = ", ".join(f"{name} {row[name]['missed']}/{row[name]['late']}" for name in DETECTORS)
    is_clean = not (row["kszp"]["missed"] or row["kszp"]["late"])
    what = f"{row['trials']:,} {row['kind']}s, {site}"
    yield Figure(what, f"missed/late: {said}", target, is_clean or not target)


def trains(folder: Path) -> Iterator[Figure]:
    for site in STALLS:
        (row,) = campaign(folder, site, "--trains", CLOSURES)["false_alarms"]
        what = f"{row['trains']} trains, {site}"
        yield Figure(what, _false(row), "none", not row["kszp"]["count"])


def own_traffic(folder: Path) -> Iterator[Figure]:
    for row in campaign(folder, "single-track", "--hours", HOURS)["false_alarms"]:
        yield Figure("{hours:.1f} h of {per_hour}/h, {speed_kmh} km/h".format_map(row), _false(row))


def _false(row: Any) -> str:
    return "false: " + ", ".join(f"{name} {row[name]['count']}" for name in DETECTORS)


def sumo_file(folder: Path, per_hour: int, speed_kmh: int, *options: object) -> Path:
    path = folder / f"{'-'.join(map(str, (per_hour, speed_kmh, *options)))}.xml"
    given = ["--per-hour", per_hour, "--speed", speed_kmh, *options]
    subprocess.run([*KSZP, "traffic", path, *map(str, given)], capture_output=True, check=True)
    return path


def sumo(folder: Path) -> Iterator[Figure]:
    """With drivers who all want the speed limit, and with SUMO's own spread of a tenth."""
    for per_hour, speed_kmh, most in SUMO:
        for spread in SUMO_SPREADS:
            for seed in SUMO_SEEDS:
                path = sumo_file(folder, per_hour, speed_kmh, "--spread", spread, "--seed", seed)
                (row,) = campaign(folder, "single-track", "--traffic", path)["false_alarms"]
                what = f"{row['vehicles']} at {speed_kmh} km/h, spread {spread:g}"
                yield Figure(what, _false(row), f"<= {most}", row["kszp"]["count"] <= most)
                if most and seed == 1:
                    yield _limits(folder, path)
                path.unlink()


def _limits(folder: Path, traffic: Path) -> Figure:
    site, counts = folder / "limited.toml", []
    for limit_s in LIMITS_S:
        usual = (bundled_folder("site") / "single-track.toml").read_text()
        site.write_text(f"{usual}\n[timing]\nclearance_limit_s = {limit_s}\n")
        (row,) = campaign(folder, str(site), "--traffic", traffic)["false_alarms"]
        counts.append(f"{limit_s} s: {row['kszp']['count']}")
    return Figure("  with other clearance limits", ", ".join(counts))


def scaling(folder: Path) -> Iterator[Figure]:
    """Less the time that the command takes with next to no file."""
    files: dict[str, list[tuple[str, ...]]] = {"SUMO file": [], "CSV file": [], "trace": []}
    for seconds in (20, 720, 7200):
        xml = sumo_file(folder, 1140, 20, "--duration", seconds)
        csv, trace = xml.with_suffix(".csv"), xml.with_suffix(".jsonl")
        _write_csv(csv, seconds)
        files["SUMO file"].append(("sim", "--fast", "--json", "--traffic", str(xml)))
        files["CSV file"].append(("sim", "--fast", "--json", "--traffic", str(csv)))
        files["trace"].append(("replay", "--json", "single-track", str(trace)))
        recording = [*KSZP, *files["CSV file"][-1], "--record", str(trace)]
        subprocess.run(recording, capture_output=True, check=True)
    for kind, (least, short, long) in files.items():
        start_s, short_s, long_s = timed(*least), timed(*short), timed(*long, runs=1)
        times, small_mb, large_mb = (
            (long_s - start_s) / (short_s - start_s),
            *(peak_mb(*each) for each in (short, long)),
        )
        said = f"{times:.1f} x the time ({long_s:.0f} s), {small_mb:.0f} and {large_mb:.0f} MB"
        met = times < 13 and large_mb < small_mb + 5
        yield Figure(f"Ten times the {kind}", said, "10 x; the same", met)


def _write_csv(path: Path, seconds: int) -> None:
    """A car every 6 s, at 5 m/s over 120 m."""
    with path.open("w") as file:
        file.write("t,id,x,y\n")
        for tenth in range(10 * seconds):
            for car in range(max(tenth // 60 - 3, 0), tenth // 60 + 1):
                file.write(f"{tenth / 10},{car},{(tenth - 60 * car) / 2 - 60},-1.75\n")
