"""Which beams the smallest obstacle cuts, wherever it lies.

Along the road nothing is sampled: as a cell's box slides along, it cuts each beam over one
interval, so sorting the intervals' ends gives every set of beams that occurs there. The beams are
those of the inner box, and whether it reaches the clearance is judged by the outer one.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from kszp.site import geometry
from kszp.site.coverage.placement_cells import Box, Cells, Floats
from kszp.site.model import Crossing, Site

Words = NDArray[np.uint64]

_FAR_M = 1e6
_INTERVALS_AT_ONCE = 20_000  # this bounds the memory
# A set's `kind` has a bit for each of these, then one for each track's share of the clearance...
OUTSIDE_BITS, FIRST_TRACK_BIT = 0b11, 2
# ...and from here up, one for each given set of beams that it has a beam outside of.
FIRST_ESCAPE_BIT = 16


@dataclass(frozen=True)
class BeamSets:
    """Sets of beams as rows of 64-bit words, each with its kind and a place where it occurs."""

    beams: Words
    kinds: Words
    places: Floats  # x, y, heading in degrees, and the length of road over which it holds
    cells: NDArray[np.intp]  # the index of the cell that it comes from

    def __len__(self) -> int:
        return len(self.kinds)

    def __getitem__(self, which: NDArray[np.intp] | NDArray[np.bool_]) -> "BeamSets":
        return BeamSets(self.beams[which], self.kinds[which], self.places[which], self.cells[which])

    def distinct(self) -> "BeamSets":
        return self.numbered()[0]

    def numbered(self) -> tuple["BeamSets", NDArray[np.intp]]:
        """The distinct sets, and where each set is among them."""
        order = np.lexsort((*self.beams.T, self.kinds))
        keys = np.column_stack((self.beams, self.kinds))[order]
        first = np.ones(len(order), bool)
        first[1:] = (keys[1:] != keys[:-1]).any(axis=1)
        numbers = np.empty_like(order)
        numbers[order] = np.cumsum(first) - 1
        return self[order[first]], numbers

    @staticmethod
    def joined(parts: list["BeamSets"]) -> "BeamSets":
        return BeamSets(
            np.concatenate([part.beams for part in parts]),
            np.concatenate([part.kinds for part in parts]),
            np.concatenate([part.places for part in parts]),
            np.concatenate([part.cells for part in parts]),
        )


@lru_cache(maxsize=1)
def _segments(site: Site) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """Each beam's middle, the way from there to its receiver, and whether it is excluded."""
    starts = np.array([(tx.x_m, tx.y_m) for tx in site.transmitters for _ in site.receivers]).T
    ends = np.array([(rx.x_m, rx.y_m) for _ in site.transmitters for rx in site.receivers]).T
    excluded = np.array([beam in site.excluded_beams for beam in site.beams])
    return (starts + ends) / 2, (ends - starts) / 2, excluded


def cut_intervals(site: Site, box: Box, y_m: Floats) -> tuple[Floats, Floats]:
    """For each y and each beam, the first and last x at which a box centred there cuts the beam.

    A beam that is excluded or never cut gets an empty interval far up the road.
    """
    (mid_x, mid_y), (half_x, half_y), excluded = _segments(site)
    cos, sin = box.direction
    low = np.full((len(y_m), len(excluded)), -_FAR_M)
    high = -low
    # A box and a segment meet unless one of three directions separates them.
    along, across = np.where(cos, cos, 1e-12), np.where(sin, -sin, 1e-12)
    for nx, ny in ((along, sin), (across, cos), (half_y, -half_x)):
        reach = (box.reach(nx, ny) + np.abs(nx * half_x + ny * half_y)) / np.abs(nx)
        centre = mid_x - (y_m[:, None] - mid_y) * (ny / nx)
        low, high = np.maximum(low, centre - reach), np.minimum(high, centre + reach)
    never = (low > high) | excluded
    return np.where(never, _FAR_M, low), np.where(never, _FAR_M, high)


def smallest_sets(site: Site, cells: Cells, escapes: list[int]) -> Iterator[BeamSets]:
    """A few cells at a time, each set of beams that has no smaller neighbour of the same kind."""
    count, crossing = len(site.beams), site.crossing
    words = (count + 63) // 64
    regions = FIRST_TRACK_BIT + len(crossing.tracks_m)
    # The ends of all intervals on a row: what each one toggles, and whether it adds a beam.
    beam_bits = np.array([_words(1 << n, words) for n in range(count)] + [[0] * words] * regions)
    beam_bits = np.tile(beam_bits.astype(np.uint64), (2, 1))
    region_bits = np.array(2 * ([0] * count + [1 << n for n in range(regions)]), np.uint64)
    adds = np.arange(2 * (count + regions)) < count + regions
    others = [_words(~beams, words) for beams in escapes]

    size = _INTERVALS_AT_ONCE // count
    for number, batch in enumerate(cells.batches(size)):
        (inner, outer), y_m = batch.boxes(), batch.y_m
        first, last = cut_intervals(site, inner, y_m)
        enter, leave = region_intervals(crossing, inner, outer, y_m)
        ends = np.hstack((first, enter, last, leave))
        order = np.argsort(ends, axis=1, kind="stable")  # so that every processor finds the same
        cut = [np.bitwise_xor.accumulate(bits[order], axis=1) for bits in beam_bits.T]
        kinds = np.bitwise_xor.accumulate(region_bits[order], axis=1)
        wanted = kinds != 0
        for n, other in enumerate(others):
            escaped = np.any([word & bits for word, bits in zip(cut, other, strict=True)], axis=0)
            kinds |= escaped.astype(np.uint64) << np.uint64(FIRST_ESCAPE_BIT + n)
        same_kind, grows = kinds[:, 1:] == kinds[:, :-1], adds[order[:, 1:]]
        wanted[:, 1:] &= ~(same_kind & grows)
        wanted[:, :-1] &= ~(same_kind & ~grows)
        row, column = np.nonzero(wanted)
        start, end = ends[row, order[row, column]], ends[row, order[row, column + 1]]
        real = start > -_FAR_M
        row, column, start, end = row[real], column[real], start[real], end[real]
        heading = np.degrees(batch.heading_rad[row])
        yield BeamSets(
            np.column_stack([word[row, column] for word in cut]),
            kinds[row, column],
            np.column_stack(((start + end) / 2, y_m[row], heading, end - start)),
            number * size + row,
        )


def _words(bits: int, count: int) -> Words:
    return np.array([bits >> 64 * n & (1 << 64) - 1 for n in range(count)], np.uint64)


def region_intervals(
    crossing: Crossing, inner: Box, outer: Box, y_m: Floats
) -> tuple[Floats, Floats]:
    """Per row, the x interval in which the obstacle may be in each region, in their order."""
    k = geometry.slant(crossing)
    least, most = inner.reach(1, -k), outer.reach(1, -k)
    (zone_start, zone_end), (start, end) = crossing.zone_m, geometry.clearance_m(crossing)
    regions = np.array(
        [
            (zone_start + least, start - least),
            (end + least, zone_end - least),
            *((low - most, high + most) for low, high in geometry.track_bands_m(crossing)),
        ]
    )
    overhang_low, overhang_high = _overhang(crossing, inner, y_m)
    enter = np.maximum(regions[:, 0, :, 0].T, (start - overhang_low)[:, None]) + k * y_m[:, None]
    leave = np.minimum(regions[:, 1, :, 0].T, (end - overhang_high)[:, None]) + k * y_m[:, None]
    # An empty interval goes to the far end of the row, and has no length there.
    never = enter >= leave
    return np.where(never, -_FAR_M, enter), np.where(never, -_FAR_M, leave)


def _overhang(crossing: Crossing, box: Box, y_m: Floats) -> tuple[Floats, Floats]:
    """The span in u, from the box's centre, of what lies off the road. That must be on the deck."""
    x, y = box.corners()
    u = x - geometry.slant(crossing) * y
    low, high = np.full(len(y_m), _FAR_M), np.full(len(y_m), -_FAR_M)
    if crossing.deck_width_m == crossing.road_width_m:
        return low, high
    for side in (1, -1):
        beyond = side * (y_m[:, None] + y) - crossing.road_width_m / 2
        following = np.roll(beyond, -1, axis=1)
        at_edge = u + (np.roll(u, -1, axis=1) - u) * beyond / (beyond - following)
        for points, counts in ((u, beyond > 0), (at_edge, (beyond > 0) != (following > 0))):
            low = np.minimum(low, np.where(counts, points, _FAR_M).min(axis=1))
            high = np.maximum(high, np.where(counts, points, -_FAR_M).max(axis=1))
    return low, high
