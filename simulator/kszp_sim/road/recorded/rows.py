"""What every reader of traffic gives, and how it reads the time."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import NamedTuple

from kszp.files.errors import InputError, shown
from kszp.files.numbers import parse_number
from kszp.files.times import with_iso_date
from kszp.messages.text import Text, tr
from kszp_sim.script.model import Size

FURTHEST, SIZES_M = 1e10, (0.05, 1000.0)
CARRIED = 0.0, 0.0
"""The size of a passenger or a container inside a vehicle, who is followed but not shown."""
Fail = Callable[[Text], InputError]
BACKWARDS = tr("time runs backwards, from {:.12g} to {:.12g}; sort the rows by time")
_CLOCK = re.compile(r"(?:(\d+):)?(\d+):(\d\d):(\d\d(?:[.,]\d*)?)")
_NO_TIME = tr("time: expected seconds or hh:mm:ss, got {}{}")
IF_MILLISECONDS = tr("; if the times are in milliseconds, head their column t_ms")


class Row(NamedTuple):
    """One road user at one moment, in the file's own frame."""

    t: float
    name: str
    point: complex
    heading_rad: float | None
    size: Size
    at_front: bool = False  # the point is the front's middle, and not the centre
    line: int = 0


@dataclass
class Traits:
    """What a reader learns of its file as it goes."""

    is_sumo: bool = False
    in_degrees: bool | None = None  # if the file says
    may_be_degrees: bool = False  # SUMO was asked for them, though it can't always give them
    y_is_down: bool = False
    says_time_unit: bool = True
    says_heading_unit: bool = True
    notes: dict[str, Text] = field(default_factory=dict)  # what was assumed, by its subject


def time_of(text: str, fail: Fail, unit_s: float = 1.0) -> float:
    # Dividing keeps 300 ms at exactly the 0.3 s that a file in seconds would give.
    t = parse_number(text) * unit_s if unit_s >= 1 else parse_number(text) / round(1 / unit_s)
    if math.isnan(t):
        t = _by_the_clock(text)
    if not abs(t) <= FURTHEST:
        raise fail(_NO_TIME.format(shown(text), IF_MILLISECONDS if t < math.inf else ""))
    return t


def _by_the_clock(text: str) -> float:
    if clock := _CLOCK.fullmatch(text):
        parts = zip(clock.groups("0"), (86400, 3600, 60, 1), strict=True)
        return sum(parse_number(part) * unit_s for part, unit_s in parts)
    try:
        moment = datetime.fromisoformat(with_iso_date(text))
    except ValueError:
        return math.nan
    # Only differences matter, so any zone will do for a time that has none.
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() if ":" in text else math.nan
