"""Where a scanner may stand and where it may point, and the places that scanners are to see."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from kszp.planning.analysis import visibility
from kszp.planning.design.request import DesignRequest
from kszp.planning.scanner_models import Model
from kszp.planning.warnings.scanners import PERSON_GAP_M
from kszp.site import geometry
from kszp.site.config.scanners import MAX_RANGE_M
from kszp.site.model import Crossing, Scanner

SPARE_RANGE_M, SPARE_TURN_DEG = 0.5, 3.0  # for a post that stands or points a little off
_FROM_CLEARANCE_M, _BEYOND_ZONE_M = 0.3, 3.0
_POST_STEP_M, _MOST_POSTS = 0.5, 20  # along each of the four verges
_FURTHER_BACK_M = (0.0, 1.25, 2.5, 5.0)
_TURNS_DEG = {True: (15, 40), False: (0, 10, 20, 35, 50)}  # toward the tracks; True: a wide field
_PLACE_STEP_M, _MOST_PLACES = 0.4, 2500
_HALF_POST_M = 0.1


def with_margin(scanner: Scanner) -> Scanner:
    """The scanner as a design relies on it: with some range and field to spare."""
    sharp_m = PERSON_GAP_M / math.radians(scanner.step_deg)
    return replace(
        scanner,
        range_m=min(scanner.range_m, sharp_m) - SPARE_RANGE_M,
        field_deg=scanner.field_deg - 2 * SPARE_TURN_DEG,
    )


def candidates(request: DesignRequest, model: Model, *, between_tracks: bool) -> list[Scanner]:
    crossing = request.site.crossing
    plain = replace(
        Scanner("", model.protocol, "", 0, 0, 0, float(model.range_m), model=model.name),
        field_deg=float(model.field_deg),
        step_deg=float(model.step_deg),
        rate_hz=float(model.rate_hz),
    )
    posts = [(u_m, crossing.road_width_m) for u_m in _outside(crossing)]
    posts += [(u_m, crossing.deck_width_m) for u_m in gaps(request) if between_tracks]
    middle_m, found = sum(geometry.clearance_m(crossing)) / 2, []
    for back_m, (u_m, width_m), side in product(_FURTHER_BACK_M, posts, (-1, 1)):
        y_m = side * math.ceil(round(100 * (width_m / 2 + request.setback_m + back_m), 6)) / 100
        x_m = round(u_m + geometry.slant(crossing) * y_m, 2) + 0.0
        if _is_free(request, x_m, y_m):
            inward = side * math.copysign(1, middle_m - u_m)
            found += [
                replace(plain, x_m=x_m, y_m=y_m, heading_deg=-90.0 * side + inward * turn_deg)
                for turn_deg in _TURNS_DEG[model.field_deg > 240]
            ]
    return found


def gaps(request: DesignRequest) -> list[float]:
    """The middles between tracks, where there is room for a post."""
    crossing = request.site.crossing
    pairs = zip(pairwise(crossing.tracks_m), geometry.track_spacings_m(crossing), strict=True)
    return [(a + b) / 2 for (a, b), apart_m in pairs if apart_m >= 2 * request.between_tracks_m]


def zone_places(crossing: Crossing) -> visibility.Places:
    """Evenly over the zone and the deck, with their edges and corners."""
    (first_m, last_m), (start_m, end_m) = crossing.zone_m, geometry.clearance_m(crossing)
    step_m = max(
        _PLACE_STEP_M, math.sqrt((last_m - first_m) * crossing.deck_width_m / _MOST_PLACES)
    )
    parts = []
    for low_m, high_m, width_m in (
        (first_m, start_m, crossing.road_width_m),
        (start_m, end_m, crossing.deck_width_m),
        (end_m, last_m, crossing.road_width_m),
    ):
        u_m, y_m = np.meshgrid(
            np.linspace(low_m, high_m, math.ceil((high_m - low_m) / step_m) + 1),
            np.linspace(-width_m / 2, width_m / 2, math.ceil(width_m / step_m) + 1),
        )
        parts.append((u_m + (geometry.slant(crossing) + 1j) * y_m).ravel())
    return np.concatenate(parts)


def track_places(crossing: Crossing) -> visibility.Places:
    """The places beyond the road's edges where a train must be seen to come (rule L7)."""
    ends = product(range(len(crossing.tracks_m)), (-1, 1))
    return np.concatenate([visibility.approach(crossing, track, side) for track, side in ends])


def _outside(crossing: Crossing) -> Iterator[float]:
    metre = geometry.along_road(crossing, 1.0)
    for way, edge_m, zone_m in zip(
        (-1, 1), geometry.clearance_m(crossing), crossing.zone_m, strict=True
    ):
        length_m = abs(zone_m - edge_m) + _BEYOND_ZONE_M * metre
        step_m = max(_POST_STEP_M, length_m / _MOST_POSTS)
        for out_m in np.arange(_FROM_CLEARANCE_M * metre, length_m, step_m).tolist():
            yield edge_m + way * out_m


def _is_free(request: DesignRequest, x_m: float, y_m: float) -> bool:
    return abs(x_m) <= MAX_RANGE_M and not any(
        x0 - _HALF_POST_M < x_m < x1 + _HALF_POST_M and y0 - _HALF_POST_M < y_m < y1 + _HALF_POST_M
        for x0, y0, x1, y1 in request.no_posts
    )
