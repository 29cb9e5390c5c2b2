"""A scenario's `trajectories` entries."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from kszp.files.errors import InputError
from kszp.files.file_kinds import wrong_kind_error
from kszp.files.table import Table
from kszp.messages.text import Text, tr, verbatim
from kszp_sim.road.recorded.playback import Recording
from kszp_sim.road.recorded.rows import FURTHEST, IF_MILLISECONDS, SIZES_M
from kszp_sim.road.recorded.sizes import sumo_types
from kszp_sim.road.recorded.source import Source
from kszp_sim.road.recorded.validation import read_recording
from kszp_sim.script.model import MAX_DURATION_S, Script

KEYS = ("file", "x_m", "y_m", "heading_deg", "types", "sizes", "frame_rate_hz", "at_s", "from_s")
FRAME_RATES_HZ = 0.01, 1000.0
_TOO_LONG = tr("its rows span over 366 days{}")


def read(table: Table, folder: Path) -> Recording:
    sizes = {}
    if "types" in table:
        with _of_kind("types", folder / table.text("types")) as path:
            sizes = sumo_types(path)
    given = table.raw("sizes", {})
    own = table.table("sizes", given if isinstance(given, dict) else (), required=False)
    for kind in own:
        length_m, width_m = own.numbers(kind, *SIZES_M, 2, 2)
        sizes[kind] = length_m, width_m
    rate_hz = table.number("frame_rate_hz", *FRAME_RATES_HZ) if "frame_rate_hz" in table else None
    at_s = table.number("at_s", 0, MAX_DURATION_S, 0)
    origin = complex(*(table.number(key, -FURTHEST, FURTHEST, 0) for key in ("x_m", "y_m")))
    heading_deg = table.number("heading_deg", -360, 360, 0)
    with _of_kind("traffic", folder / table.text("file")) as path:
        whole = read_recording(Source(path, sizes, rate_hz), origin, heading_deg)
    last_s = round(whole.from_s + whole.lasts_s, 6)
    from_s = table.number("from_s", -FURTHEST, max(last_s, whole.from_s), whole.from_s)
    if last_s - from_s > MAX_DURATION_S:
        raise table.error("file", _TOO_LONG.format(IF_MILLISECONDS))
    return replace(whole, at_s=at_s, from_s=from_s, lasts_s=whole.lasts_s + (whole.from_s - from_s))


def notes(script: Script) -> Iterator[Text]:
    """What had to be assumed about its files of traffic."""
    for each in script.trajectories:
        for note in each.notes if isinstance(each, Recording) else ():
            yield verbatim("{}: {}").format(str(each.path), note)


@contextmanager
def _of_kind(kind: str, path: Path) -> Iterator[Path]:
    """If the file can't be read and is of another kind, the error says that instead."""
    try:
        yield path
    except InputError as error:
        raise wrong_kind_error(path.absolute(), kind) or error from None
