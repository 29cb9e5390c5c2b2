"""`kszp traffic`."""

import argparse
import json
import sys

from kszp.cli import OK
from kszp.files.output import require_writable
from kszp_sim.road.recorded.source import Source
from kszp_sim.road.recorded.sumo_generator import make_traffic
from kszp_sim.road.recorded.validation import read_recording


def main(arguments: argparse.Namespace) -> int:
    out = arguments.file
    require_writable(out)
    print("kszp: SUMO is running", file=sys.stderr)
    make_traffic(
        out,
        per_hour=arguments.per_hour,
        speed_kmh=arguments.speed,
        spread=arguments.spread,
        road_width_m=arguments.road_width,
        duration_s=arguments.duration,
        seed=arguments.seed,
    )
    vehicles = read_recording(Source(out, {})).vehicles
    if arguments.json:
        print(json.dumps({"file": str(out), "vehicles": vehicles}))
    else:
        print(f"Wrote {out}: {vehicles} vehicles cross in {arguments.duration:g} s.")
        print(f"Try `kszp campaign single-track --traffic {out}`.")
    return OK
