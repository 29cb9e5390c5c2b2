"""The options that bring in traffic from a file, as a scenario's entry."""

import argparse
from typing import Any

from kszp.files.errors import InputError


def trajectories_entry(arguments: argparse.Namespace) -> dict[str, Any] | None:
    if not arguments.traffic:
        for option in ("at", "heading", "types"):
            if getattr(arguments, option) is not None:
                raise InputError(f"--{option} goes with --traffic, which is missing")
        return None
    x_m, y_m = arguments.at or (0, 0)
    entry = {"file": str(arguments.traffic.absolute()), "x_m": x_m, "y_m": y_m}
    entry["heading_deg"] = arguments.heading or 0
    return entry | ({"types": str(arguments.types.absolute())} if arguments.types else {})
