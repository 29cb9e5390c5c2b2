"""A scenario's `trajectories` entries."""

from dataclasses import replace
from pathlib import Path

from kszp.files.table import Table
from kszp_sim.recorded.playback import survey
from kszp_sim.recorded.samples import FURTHEST, sumo_types
from kszp_sim.script import MAX_DURATION_S, Trajectories

KEYS = ("file", "x_m", "y_m", "heading_deg", "types", "sizes", "at_s", "from_s")


def read(table: Table, folder: Path) -> Trajectories:
    sizes = sumo_types(folder / table.text("types")) if "types" in table else {}
    given = table.raw("sizes", {})
    own = table.table("sizes", given if isinstance(given, dict) else (), required=False)
    for kind in own:
        length_m, width_m = own.numbers(kind, 0.05, 100, 2, 2)
        sizes[kind] = length_m, width_m
    plan = Trajectories(
        folder / table.text("file"),
        complex(*(table.number(key, -FURTHEST, FURTHEST, 0) for key in ("x_m", "y_m"))),
        table.number("heading_deg", -360, 360, 0),
        sizes,
        table.number("at_s", 0, MAX_DURATION_S, 0),
    )
    found = survey(plan)
    from_s = table.number("from_s", -FURTHEST, found.last_s, found.first_s)
    if found.last_s - from_s > MAX_DURATION_S:
        raise table.error("file", "its rows span over 366 days; times must be in seconds")
    return replace(plan, from_s=from_s, lasts_s=found.last_s - from_s, vehicles=found.vehicles)
