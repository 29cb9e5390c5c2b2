"""How many beams guard each place, and which spots depend on a single transmitter or receiver."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kszp.site import geometry
from kszp.site.coverage.cut_beams import cut_intervals, region_intervals
from kszp.site.coverage.placement_cells import Cells, Floats
from kszp.site.coverage.result import Coverage
from kszp.site.model import Site

MAP_STEP_M, _MAP_HEADINGS, _MOST_MAP_COLUMNS = 0.25, 36, 160
NO_PLACE = 1000


class SensorLoss(NamedTuple):
    """A lost sensor's beams count as blocked. So it hides no obstacle, but may look like one."""

    side: int  # 0 for a transmitter
    address: int
    beams: int
    spots: int  # those that no other beam can prove empty


def losses(site: Site, coverage: Coverage) -> Iterator[SensorLoss]:
    used = geometry.used_beams(site)
    for side, sensors in enumerate((site.transmitters, site.receivers)):
        for sensor in sensors:
            fan = sum(1 << n for n, beam in enumerate(site.beams) if beam[side] == sensor.address)
            yield SensorLoss(side, sensor.address, fan & used, coverage.spots_within(fan))


def fewest_beams(coverage: Coverage, without: int = 0) -> int:
    """How many beams the weakest spot has, not counting those in `without`."""
    return min(((spot.beams & ~without).bit_count() for spot in coverage.spots), default=0)


class GuardMap(NamedTuple):
    x_m: Floats
    y_m: Floats
    beams: NDArray[np.intp]  # by y, then x. NO_PLACE where rule V1 puts no obstacle's centre


def guard_map(site: Site) -> GuardMap:
    """The fewest beams that the smallest obstacle cuts, at any heading, around each point."""
    crossing, half_m = site.crossing, site.crossing.deck_width_m / 2
    beyond_m = abs(geometry.slant(crossing)) * half_m + geometry.OBSTACLE_LENGTH_M
    start_m, end_m = crossing.zone_m[0] - beyond_m, crossing.zone_m[1] + beyond_m
    step_m = max(MAP_STEP_M, (end_m - start_m) / _MOST_MAP_COLUMNS)
    x_m, rows = np.arange(start_m, end_m, step_m), round(half_m / step_m)
    fewest = np.full((2 * rows + 1, len(x_m)), NO_PLACE)
    samples = Cells.grid(crossing.deck_width_m, step_m, _MAP_HEADINGS).samples()
    for cells in samples.batches(100):
        box, _ = cells.boxes()
        counts, regions = (
            ((low[..., None] <= x_m) & (x_m <= high[..., None])).sum(axis=1)
            for low, high in (
                cut_intervals(site, box, cells.y_m),
                region_intervals(crossing, box, box, cells.y_m),
            )
        )
        row = np.rint(cells.y_m / step_m).astype(np.intp) + rows
        np.minimum.at(fewest, row, np.where(regions, counts, NO_PLACE))
    return GuardMap(x_m, step_m * np.arange(-rows, rows + 1.0), fewest)
