"""The result of the coverage proof, as the core uses it.

A set of beams is an integer with one bit a beam, and a set of spots likewise.
"""

from dataclasses import dataclass
from functools import cached_property

from kszp.site.coverage.ray_spots import RaySpots

_GROUP = 6
_GROUP_MASK = (1 << _GROUP) - 1


@dataclass(frozen=True, slots=True)
class Placement:
    x_m: float
    y_m: float
    heading_deg: float


@dataclass(frozen=True, slots=True)
class Spot:
    """A set of beams that the smallest obstacle can cut, and one placement where it does."""

    beams: int
    placement: Placement


@dataclass(frozen=True)
class Track:
    spots: int  # those in this track's share of the clearance
    crossing_beams: int  # every train darkens these
    touched_beams: int  # the widest train may darken these


@dataclass(frozen=True)
class Coverage:
    """With no blind spots, every obstacle cuts all the beams of some spot (rule V1)."""

    spots: tuple[Spot, ...]  # in order along the road
    spots_by_beam: tuple[int, ...]
    in_clearance: int
    tracks: tuple[Track, ...]
    blind_spots: tuple[Placement, ...]
    margin_m: float  # by how much the obstacle was shrunk on each side, at most
    rays: RaySpots | None = None  # the scanners' spots. In a state they follow the beams' spots
    beams_suffice: bool = True  # the beams alone leave no blind spot

    @cached_property
    def all_in_clearance(self) -> int:
        """The beams' spots and the scanners' spots that lie in the clearance."""
        return self.in_clearance | (self.rays.in_clearance << len(self.spots) if self.rays else 0)

    @property
    def covered(self) -> bool:
        return not self.blind_spots

    def spots_within(self, dark: int) -> int:
        """The spots whose beams are all among these. One other beam proves a spot empty."""
        if not dark:
            return 0
        return ((1 << len(self.spots)) - 1) ^ self.spots_using(~dark)

    def spots_using(self, beams: int) -> int:
        """The spots that have at least one of these beams."""
        found = 0
        for table in self._tables:
            found |= table[beams & _GROUP_MASK]
            beams >>= _GROUP
        return found

    @cached_property
    def _tables(self) -> list[list[int]]:
        """For each group of six beams, `spots_using` of each of its 64 subsets."""
        by_beam, tables = self.spots_by_beam + (0,) * _GROUP, []
        for first in range(0, len(self.spots_by_beam), _GROUP):
            table = [0]
            for spots in by_beam[first : first + _GROUP]:
                table += [found | spots for found in table]
            tables.append(table)
        return tables
