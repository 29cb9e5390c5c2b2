"""`kszp design`, over the range of ordinary crossings."""

import json
import math
import subprocess
import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

from bench.figure import Figure
from bench.rig import KSZP

TRACKS, ROADS_M, ANGLES_DEG = (1, 2, 3, 4), (6, 10, 14), (60, 90, 120)
TRACKS_APART_M, WITHIN_S = 5.3, 120


def figures(folder: Path) -> Iterator[Figure]:
    for tracks, road_m, angle_deg in product(TRACKS, ROADS_M, ANGLES_DEG):
        apart_m = TRACKS_APART_M / math.sin(math.radians(angle_deg))
        axes = [round((n - (tracks - 1) / 2) * apart_m, 2) for n in range(tracks)]
        site = folder / f"{tracks}-{road_m}-{angle_deg}.toml"
        options = ["--road-width", road_m, "--angle", angle_deg, "--out", site, "--tracks", *axes]
        began = time.perf_counter()
        found = _json("design", *options)
        took_s, is_sound = time.perf_counter() - began, bool(found["reasons"])
        said = " ".join(found["reasons"])
        if found["fits"]:
            checked = _json("check", site)
            is_sound = checked["covered"] and not checked["warnings"]
            said = f"{len(found['transmitters'])} x {len(found['receivers'])}"
        what, met = f"{tracks} tracks, {road_m} m, {angle_deg} degrees", took_s <= WITHIN_S
        yield Figure(what, f"{took_s:.0f} s: {said}", f"<= {WITHIN_S} s", met and is_sound)


def _json(*arguments: object) -> Any:
    command = [*KSZP, *map(str, arguments), "--json"]
    return json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
