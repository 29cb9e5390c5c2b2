"""Measure each figure, print it beside its target, and exit 1 if one is missed."""

import argparse
import os
import platform
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from bench import (
    apps,
    archive_size,
    day,
    decoding,
    fuzz,
    layouts,
    lines,
    logic,
    rates,
    rates_life,
    rates_scanners,
    scanners,
    soak,
    terminal,
)
from bench.figure import Figure

PARTS: dict[str, Callable[[Path], Iterator[Figure]]] = {
    "core": lambda _: logic.core_steps(),
    "replay": logic.replays,
    "start": lambda _: logic.start_ups(),
    "alarm": logic.alarms,
    "lines": lines.figures,
    "fuzz": lambda _: fuzz.figures(),
    "decoding": lambda _: decoding.figures(),
    "apps": apps.figures,
    "terminal": terminal.figures,
    "archive": archive_size.figures,
    "scanners-live": scanners.live,
    "scanners-replay": scanners.replay,
    "scanners-archive": scanners.archive,
    "day": day.figures,
    "rates-stalls": rates.stalls,
    "rates-troubles": rates.troubles,
    "rates-trains": rates.trains,
    "rates-traffic": rates.own_traffic,
    "rates-sumo": rates.sumo,
    "rates-scaling": rates.scaling,
    "rates-life-stalls": rates_life.stalls,
    "rates-life-closures": rates_life.closures,
    "rates-scanners-stalls": rates_scanners.stalls,
    "rates-scanners-sumo": rates_scanners.sumo,
    "rates-scanners-trains": rates_scanners.trains,
    "rates-scanners-troubles": rates_scanners.troubles,
    "rates-scanners-traffic": rates_scanners.own_traffic,
    "layouts": layouts.ordinary,
    "layouts-sizes": layouts.of_all_sizes,
    "layouts-scanners": layouts.with_scanners,
    "soak-apps": lambda _: apps.days(),
    "soak-real": soak.in_real_time,
    "soak-virtual": lambda _: soak.in_virtual_time(),
}
LONG = ("rates", "layouts", "soak")


def _ticks() -> tuple[int, int]:
    """Of all the processors: in all, and stolen by a hypervisor."""
    counts = list(map(int, Path("/proc/stat").read_text().split()[1:9]))
    return sum(counts), counts[7]


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)} (all but the long ones)")
    parts = parser.parse_args().parts or [part for part in PARTS if not part.startswith(LONG)]
    if unknown := [part for part in parts if part not in PARTS]:
        parser.error(f"there is no part named {unknown[0]}")
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    missed = 0
    for part in parts:
        before = _ticks()
        with tempfile.TemporaryDirectory() as folder:
            for what, measured, target, met in PARTS[part](Path(folder)):
                verdict = "MISSED" if not met else "ok" if target else ""
                print(f"{what:34} {measured:50} {target:15} {verdict}", flush=True)
                missed += not met
        total, stolen = (now - then for now, then in zip(_ticks(), before, strict=True))
        if stolen > 0.02 * total:
            print(f"(The host of this virtual machine withheld {stolen / total:.0%} of its time.)")
    return 1 if missed else 0


raise SystemExit(main())
