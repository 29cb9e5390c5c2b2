"""Where a car or a person should stand for a check, by the site's own figures.

A layout that `kszp check` passes may still take a car near the clearance for one inside it, or
have no room for a car beyond it. That is no fault of the installation, so a check asks only for
what the layout can do.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from kszp.planning.analysis.road_traffic import CAR, CAR_LENGTH_M
from kszp.planning.warnings.weakness import BESIDE_M
from kszp.site import geometry
from kszp.site.bitsets import as_bits, as_flags
from kszp.site.coverage.cut_beams import cut_intervals
from kszp.site.coverage.ray_grid import Flags, Grid
from kszp.site.coverage.ray_proof import on_beams
from kszp.site.coverage.result import Coverage
from kszp.site.model import Scanner
from kszp.upkeep.commission.scanner_sight import ScannerSight

STEP_M, LEEWAYS_M = 0.2, (0.8, 0.4)  # how exactly a driver is asked to stop
ASIDE_M, _OUT_OF_LINE_M = 3.0, 1.0
PERSON_SEEN_AS_M = 0.2  # a scanner meets the legs
_HALF_CAR = complex(CAR_LENGTH_M / 2, 0.9)
_FRONT_M = 0.5  # ahead of its centre: scanners near the tracks see more of that end
_BLURRED_BY_M = 0.2  # the edges of its shadow, by the gaps between rays and by where it stops


class Parking(NamedTuple):
    side: int  # of the tracks: -1 or 1 along the road
    least_m: float  # from the car's front to the clearance
    most_m: float


def parking(sight: ScannerSight, coverage: Coverage) -> Parking | None:
    """The nearest stretch on which a car is found, and is not taken to be in the clearance."""
    crossing = sight.site.crossing
    ends = zip((-1, 1), geometry.clearance_m(crossing), crossing.zone_m, strict=True)
    is_good = {}
    for side, edge_m, end_m in ends:
        y_m = side * crossing.road_width_m / 4  # traffic keeps right
        for n in range(int((abs(end_m - edge_m) - BESIDE_M) / STEP_M)):
            u_m = edge_m + side * (BESIDE_M + n * STEP_M + CAR_LENGTH_M / 2)
            centre = complex(u_m + geometry.slant(crossing) * y_m, y_m)
            is_good[n, side] = _is_found_outside(sight, coverage, centre, centre - side * _FRONT_M)
    for leeway_m, (first, side) in product(LEEWAYS_M, sorted(is_good)):
        if all(is_good.get((first + n, side)) for n in range(round(leeway_m / STEP_M) + 1)):
            least_m = BESIDE_M + first * STEP_M
            return Parking(side, round(least_m, 1), round(least_m + leeway_m, 1))
    return None


def standing_place(sight: ScannerSight) -> complex | None:
    """The place on a track that the most scanners see. None if none could find a person there."""
    site, quarter_m = sight.site, sight.site.crossing.road_width_m / 4
    places = [
        complex(track_m + geometry.slant(site.crossing) * y_m, y_m)
        for y_m, track_m in product((0.0, -quarter_m, quarter_m), site.crossing.tracks_m)
    ]
    best = max(places, key=lambda place: len(sight.scanners_seeing(place)))
    return (
        best
        if sight.scanners_seeing(best) and site.small_things.smallest_m <= PERSON_SEEN_AS_M
        else None
    )


def place_aside(sight: ScannerSight, box: complex) -> complex | None:
    """The place nearest to the box where a person is seen, and hides the box from no scanner."""
    crossing = sight.site.crossing
    (start_m, end_m), half_m = crossing.zone_m, math.floor(crossing.road_width_m / 2 - 0.5)
    along = np.arange(start_m + 1, end_m - 1, 0.5).tolist()
    places = [
        complex(round(u_m + geometry.slant(crossing) * y_m, 1), y_m)
        for u_m, y_m in product(along, range(-half_m, half_m + 1))
    ]
    origins = list(map(sight.origin, sight.scanners_seeing(box)))

    def will_do(place: complex) -> bool:
        hides = any(is_between(place, each, box, _OUT_OF_LINE_M) for each in origins)
        seen_from = map(sight.origin, sight.scanners_seeing(place))
        is_seen = not all(is_between(box, each, place, _OUT_OF_LINE_M) for each in seen_from)
        return abs(place - box) >= ASIDE_M and is_seen and not hides

    return next(filter(will_do, sorted(places, key=lambda place: abs(place - box))), None)


def is_between(at: complex, start: complex, end: complex, within_m: float) -> bool:
    along = (at - start) / (end - start)
    return 0 < along.real < 1 and abs(along.imag * (end - start)) < within_m


def _is_found_outside(
    sight: ScannerSight, coverage: Coverage, centre: complex, front: complex
) -> bool:
    site, cut = sight.site, 0
    if site.beams:
        (first,), (last,) = cut_intervals(site, CAR, np.array([centre.imag]))
        cut = as_bits((first <= centre.real) & (centre.real <= last))
    if coverage.beams_suffice or not coverage.rays:
        spots = coverage.spots_within(cut)
        return bool(spots) and not spots & coverage.in_clearance
    rays, grid = coverage.rays, coverage.rays.grid
    by_beams = on_beams(site, grid)[~as_flags(cut, len(site.beams))].any(axis=0)

    def covered(scanners: Iterable[Scanner], grown_m: float) -> int:
        half = _HALF_CAR + complex(grown_m, grown_m)
        seen = [grid.in_sight(each) & ~_shadow(grid, each, centre, half) for each in scanners]
        return rays.unproved(np.any([by_beams, *seen], axis=0))

    # A ray that meets something bright proves the road empty beyond `range_m` too.
    far_sighted = [replace(each, range_m=math.inf) for each in site.scanners]
    is_a_thing = (
        site.small_things.enabled and sight.is_in_zone(front) and sight.scanners_seeing(front)
    )
    is_found = bool(is_a_thing or covered(far_sighted, -_BLURRED_BY_M))
    return is_found and not covered(site.scanners, _BLURRED_BY_M) & rays.in_clearance


def _shadow(grid: Grid, scanner: Scanner, centre: complex, half: complex) -> Flags:
    """The points that lie in a box along the road, or behind it."""
    start = np.array([[scanner.x_m - centre.real], [scanner.y_m - centre.imag]])
    way = np.array([grid.x_m - scanner.x_m, grid.y_m - scanner.y_m])
    way[way == 0], size = 1e-12, np.array([[half.real], [half.imag]])
    enter, leave = np.sort([(-size - start) / way, (size - start) / way], axis=0)
    return np.asarray(np.maximum(enter.max(axis=0), 0) <= np.minimum(leave.min(axis=0), 1))
