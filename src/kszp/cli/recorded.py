"""The options that bring in traffic from a file, as a scenario's entry."""

import argparse
from typing import Any

from kszp.files.errors import InputError
from kszp.messages.text import tr


def trajectories_entry(arguments: argparse.Namespace) -> dict[str, Any] | None:
    if not arguments.traffic:
        for option in ("at", "heading", "types", "frame_rate"):
            if getattr(arguments, option) is not None:
                cause = tr("--{} goes with --traffic, which is missing")
                raise InputError(cause.format(option.replace("_", "-")))
        return None
    x_m, y_m = arguments.at or (0, 0)
    entry = {"file": str(arguments.traffic.absolute()), "x_m": x_m, "y_m": y_m}
    entry["heading_deg"] = arguments.heading or 0
    entry |= {"frame_rate_hz": arguments.frame_rate} if arguments.frame_rate else {}
    return entry | ({"types": str(arguments.types.absolute())} if arguments.types else {})
