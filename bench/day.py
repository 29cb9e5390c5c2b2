"""A whole day of a crossing on its line, in virtual time."""

import os
import re
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

from bench.figure import Figure
from bench.rig import KSZP

TRAINS, VEHICLES, WITHIN_S = 100, 10_000, 300
DAY = """
format = 1
line = "single"
duration_s = 86400
approach_m = 150
service = [
  { at_s = 60, every_s = 1728, kind = "passenger" },
  { at_s = 924, every_s = 1728, kind = "freight" },
]
traffic = [{ at_s = 2, per_hour = 430 }]
expect = [{ throughout_s = [2, 86400], rest = ["T", "PT", "SSP", "KzP"] }]
"""


def figures(folder: Path) -> Iterator[Figure]:
    scenario = folder / "day.toml"
    scenario.write_text(DAY)
    command, english = [*KSZP, "sim", str(scenario), "--fast"], os.environ | {"LANGUAGE": "en"}
    began = time.perf_counter()
    run = subprocess.run(command, capture_output=True, check=False, text=True, env=english)
    took_s = time.perf_counter() - began
    (counts,) = re.findall(r"crossing: (\d+)\. Vehicles: (\d+)", run.stdout + run.stderr)
    trains, vehicles = map(int, counts)
    yield Figure(
        f"{trains} trains, {vehicles:,} vehicles",
        f"{took_s:.0f} s",
        f"<= {WITHIN_S} s",
        took_s <= WITHIN_S and trains >= TRAINS and vehicles >= VEHICLES,
    )
    is_quiet = run.returncode == 0
    yield Figure("  false alarms", "none" if is_quiet else run.stderr.strip(), "none", is_quiet)
