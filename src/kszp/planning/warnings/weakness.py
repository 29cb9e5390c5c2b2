"""The kinds of weakness in a layout of beams, and the distances by which they are judged."""

from collections.abc import Collection
from enum import IntEnum, auto
from typing import NamedTuple

from kszp.messages.text import Text
from kszp.planning.analysis.road_traffic import Body
from kszp.site.coverage.result import Placement

BESIDE_M = 1.2  # a car this far from the clearance should not stop a train
QUEUE_OVERSHOOT_M = 0.3  # how far past its signal a waiting vehicle may stand
BETWEEN_TRACKS_M = 2.45  # the least distance from a track's axis to a post between two tracks

Pairs = Collection[tuple[int, int]]
"""Pairs of tracks: one with a train, and another. Tracks are numbered from 0, along +x."""


class Kind(IntEnum):
    SINGLE_BEAM = auto()
    PERSON = auto()
    WALKER = auto()
    QUEUE = auto()
    DESIGN_VEHICLE = auto()
    ALARM_TIME = auto()
    BESIDE_THE_TRACK = auto()
    VERGE = auto()
    POST = auto()
    FEW_ACROSS = auto()
    NO_WAY_IN = auto()
    OTHER_TRACK = auto()
    NARROW_TRACKS = auto()

    @property
    def depends_on_traffic_side(self) -> bool:
        """Whether it depends on the side that traffic keeps to."""
        return self in (Kind.QUEUE, Kind.ALARM_TIME, Kind.BESIDE_THE_TRACK)


class Weakness(NamedTuple):
    """A warning, and for the search of `kszp design`, how to mend it.

    One more beam would mend it if `unseen` cut that beam, and at least one of `innocent` did not.
    For example, `unseen` is an obstacle, and `innocent` is the person who looks just like it.
    """

    text: Text
    unseen: Placement | Body | None = None  # a placement is one of the smallest obstacle
    innocent: tuple[Body, ...] = ()
