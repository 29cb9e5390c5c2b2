"""`kszp design` beside `kszp check` of what it wrote: whole commands, in processor time."""

import json
import resource
import subprocess
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

from bench.figure import Figure
from bench.rig import KSZP

TIMES_A_CHECK = 10
ORDINARY = (  # the options, and the most posts a side that they may take
    ("--road-width 6", 6),
    ("--road-width 7", 6),
    ("--road-width 10", 6),
    ("--road-width 7 --angle 75", 6),
    ("--road-width 7 --angle 105", 6),
    ("--road-width 7 --angle 60", 6),
    ("--road-width 10 --angle 75", 6),
    ("--road-width 7 --spare", 6),
    ("--road-width 7 --fewest", 5),
    ("--road-width 7 --angle 75 --fewest", 5),
    ("--road-width 7 --track-spacing 5.3", 6),
    ("--road-width 10 --track-spacing 5.3", 6),
    ("--road-width 7 --track-spacing 5.3 --angle 75", 6),
    ("--road-width 7 --track-spacing 5.3 --angle 60", 6),
    ("--road-width 7 --track-spacing 5.3 --spare", 6),
    ("--road-width 7 --track-spacing 4.1 --accept-warnings", 6),
    ("--road-width 7 --track-spacing 4.1 --angle 75 --accept-warnings", 6),
)
TRACKS, ROADS_M, ANGLES_DEG = (1, 2, 3, 4), (6, 10, 14), (90, 60)
MODELS = ("LMS111", "TiM571")


def ordinary(folder: Path) -> Iterator[Figure]:
    for options, most in ORDINARY:
        yield _figure(folder, options, most)
    refused, took_s = _run("design", "--road-width", 7, "--track-spacing", 4.1)
    _, check_s = _run("check", "double-track")
    is_met = not refused["fits"] and took_s <= check_s
    yield Figure("refusing tracks 4.1 m apart", f"{took_s:.1f} s", f"<= {check_s:.1f} s", is_met)


def of_all_sizes(folder: Path) -> Iterator[Figure]:
    return (_figure(folder, options) for options in _sizes(5.3))


def with_scanners(folder: Path) -> Iterator[Figure]:
    for model, options in product(MODELS, _sizes(4.1)):
        yield _figure(folder, f"--scanner {model} {options}")


def _sizes(spacing_m: float) -> Iterator[str]:
    for tracks, road_m, angle_deg in product(TRACKS, ROADS_M, ANGLES_DEG):
        spacings = " --track-spacing" * (tracks > 1) + f" {spacing_m}" * (tracks - 1)
        yield f"--road-width {road_m} --angle {angle_deg}{spacings}"


def _figure(folder: Path, options: str, most: int | None = None) -> Figure:
    """With no `most`, there is no target but that `check` agrees with what `design` said."""
    site = folder / "designed.toml"
    site.unlink(missing_ok=True)
    found, took_s = _run("design", *options.split(), "--out", site)
    target = f"<= {most} a side, <= {TIMES_A_CHECK} checks" if most else ""
    if not found["fits"]:
        return Figure(options, f"none, {took_s:.1f} s", target, not most)
    checked, check_s = _run("check", site)
    count = max(len(found[kind]) for kind in ("transmitters", "receivers", "scanners"))
    said = f"{count}{', warned' * bool(found['warnings'])}, {took_s:.1f} s"
    is_met = checked["covered"] and checked["warnings"] == found["warnings"]
    if most:
        is_met = is_met and count <= most and took_s <= TIMES_A_CHECK * check_s
    return Figure(options, f"{said} = {took_s / check_s:.1f} x {check_s:.2f} s", target, is_met)


def _run(*arguments: object) -> tuple[Any, float]:
    before_s = _children_s()
    done = subprocess.run([*KSZP, *map(str, arguments), "--json"], capture_output=True, check=False)
    return json.loads(done.stdout), _children_s() - before_s


def _children_s() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime
