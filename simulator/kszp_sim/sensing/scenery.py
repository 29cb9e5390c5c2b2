"""What stands round the crossing and gives the scanners a background.

Fences line the road, with a mast by each signal and a hut in two corners. The view along the road
and along the tracks is open, so those rays have no background.
"""

import cmath
import math
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

import numpy as np

from kszp.site.model import Scanner, Site
from kszp_sim.road.geometry import Body, CrossingGeometry
from kszp_sim.sensing.optics import background_of
from kszp_sim.sensing.ray_casting import FAR_M, FENCE, PAINT, WALL, Box, Strip, crossings, ways

PANEL_M, PANELS, FENCE_FROM_ROAD_M, MAST_FROM_ROAD_M = 2.0, 6, 2.2, 1.0
_ROOM_M = 0.3  # that is kept free round the road, the clearance and each scanner
_FEWEST_RAYS = 20  # that meet a steady background: with fewer, a site is not accepted
_OVERHANG_M = 3.6  # of an obstacle that only reaches into the clearance


@lru_cache(maxsize=8)
def scenery(site: Site) -> tuple[Box, ...]:
    """Nothing is built on the road or the tracks, or where it would hide them from a scanner."""
    ground, scanners = CrossingGeometry(site), site.scanners
    boxes = _allowed(ground, scanners, _planned(ground, scanners))
    bare = [each for each in scanners if _steady_rays(each, boxes) < _FEWEST_RAYS]
    if bare:  # an installer would put up boards for them
        boxes += _allowed(ground, scanners, (box for each in bare for box in _boards(each)))
    return boxes


def _allowed(
    ground: CrossingGeometry, scanners: Sequence[Scanner], wanted: Iterable[Box]
) -> tuple[Box, ...]:
    boxes = [box for box in wanted if _is_out_of_the_way(ground, box)]
    if not boxes:
        return ()
    way, hides = ways(np.arange(0, 360, 0.1)), np.zeros(len(boxes), bool)
    for scanner in scanners:
        enter, leave = crossings(list(_watched(ground, scanner)), way)
        watched_to_m = np.where(enter < FAR_M, leave, _ROOM_M).max(axis=0)
        met_m, _ = crossings([box.strips(scanner.x_m, scanner.y_m) for box in boxes], way)
        hides |= (met_m < watched_to_m).any(axis=1)
    return tuple(box for box, is_bad in zip(boxes, hides, strict=True) if not is_bad)


def _planned(ground: CrossingGeometry, scanners: Sequence[Scanner]) -> Iterator[Box]:
    for side in (-1, 1):
        y_m = side * (ground.half_road_m + FENCE_FROM_ROAD_M)
        for outward, edge_m in zip((-1, 1), ground.clearance_m, strict=True):
            for n in range(PANELS):
                x_m = ground.x_at(edge_m + outward * (0.5 + (n + 0.5) * PANEL_M), y_m)
                yield Box(x_m, y_m, 0.0, PANEL_M, 0.08, FENCE)
        y_m = side * (ground.half_road_m + MAST_FROM_ROAD_M)
        yield Box(ground.signal_x(-side, y_m), y_m, 0.0, 0.2, 0.2, PAINT)
        y_m = side * (ground.half_road_m + 7)
        x_m = ground.x_at(ground.clearance_m[side < 0] - side * 3, y_m)
        yield Box(x_m, y_m, ground.track_heading_rad, 3.0, 2.4, WALL)
    for scanner in scanners:  # a cabinet at each end of its view, for those of short range
        for side in (-1, 1):
            turn = math.radians(scanner.heading_deg + side * (scanner.field_deg / 2 - 12))
            place = complex(scanner.x_m, scanner.y_m) + cmath.rect(2.5, turn)
            yield Box(place.real, place.imag, turn, 0.4, 0.8, PAINT)


def _steady_rays(scanner: Scanner, boxes: tuple[Box, ...]) -> int:
    background = background_of(scanner, boxes)
    return sum(map(bool, background.mm)) - len(background.flickering)


def _boards(scanner: Scanner) -> Iterator[Box]:
    for turn_deg in np.arange(-scanner.field_deg / 2, scanner.field_deg / 2, 10).tolist():
        turn = math.radians(scanner.heading_deg + turn_deg + 5)
        place = complex(scanner.x_m, scanner.y_m) + cmath.rect(1.5, turn)
        yield Box(place.real, place.imag, turn, 0.05, 0.3, PAINT)


def _is_out_of_the_way(ground: CrossingGeometry, box: Box) -> bool:
    body = Body(*box[:5], leak=0.0, moving=False)
    is_off_road = abs(box.y_m) - body.extent()[1] > ground.half_road_m + _ROOM_M
    return is_off_road and not ground.is_in_clearance(body)


def _watched(ground: CrossingGeometry, scanner: Scanner) -> Iterator[tuple[Strip, Strip]]:
    """The road and the deck, which no scenery may hide from this scanner."""
    crossing, (start_m, end_m) = ground.crossing, ground.clearance_m
    overhang_m = _OVERHANG_M / math.sin(ground.track_heading_rad)
    road_m = (
        min(crossing.zone_m[0], start_m - overhang_m),
        max(crossing.zone_m[1], end_m + overhang_m),
    )
    slant, here_m = ground.x_at(0, 1), ground.x_at(scanner.x_m, -scanner.y_m)
    for (low_m, high_m), width_m in (
        (road_m, crossing.road_width_m),
        (ground.clearance_m, crossing.deck_width_m),
    ):
        yield (
            (1.0, -slant, (low_m + high_m) / 2 - here_m, (high_m - low_m) / 2),
            (0.0, 1.0, -scanner.y_m, width_m / 2),
        )
