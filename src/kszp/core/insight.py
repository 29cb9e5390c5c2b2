"""What the terminal may see of the core's inner workings: levels, timers and echoes.

`Controller.insight` fills these in on request. No verdict depends on any of it.
"""

from collections.abc import Sequence
from typing import NamedTuple

from kszp.core.echoes import Echoes
from kszp.site.model import Background


class ChannelInsight(NamedTuple):
    levels: Sequence[int]  # the last that were read
    known: int  # the beams that have a good reading
    open: int


class ScannerInsight(NamedTuple):
    echoes: Echoes | None  # the last scan, rounded: an echo near its background equals it
    age_s: float | None
    is_trusted: bool  # its rays prove something just now
    background: Background
    background_share: float  # of its steady background, how much the last scan met
    turned_deg: float  # anticlockwise from above, since it was taught. 0 if no turn is evident


class Insight(NamedTuple):
    channels: tuple[ChannelInsight, ...]
    dark_since: tuple[tuple[float, int], ...]  # sets of beams, the oldest first
    changed_at: float  # when a beam last opened or closed
    notice_since: float | None
    weak_beams: int
    setup: str | None  # the mode: "0" to "3", or "A"
    setup_until: float
    setup_finished: bool
    heater_forced: bool | None
    heater_until: float
    switch_offs: int
    scanners: tuple[ScannerInsight, ...] = ()
    unproved_spots: int = 0  # present only because they are not proved clear: nothing is seen there
    covered_since: float | None = None  # of the scanners' spot or thing that has been there longest
