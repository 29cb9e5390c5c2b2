"""What scanners see of some places, on an empty crossing and beside trains.

A place is a complex number, x + iy. A train is taken as an endless wall, as wide as the widest
rolling stock, because nobody can rely on the rays that pass between its bogies.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kszp.site import geometry
from kszp.site.coverage.placement_cells import Floats
from kszp.site.coverage.ray_grid import WIDEST_GAP_M, Flags, directions
from kszp.site.model import Background, Crossing, Scanner

Places = NDArray[np.complex128]

APPROACH_M = 2.0  # of each track must be seen beyond the road's edges, to know a train (rule L7)
_APPROACH_STEP_M = 0.25


class Visibility(NamedTuple):
    gap_m: Floats  # between the two rays that pass each place; infinite where it is not in sight
    backed: Flags  # in sight, and both rays go on to a steady background


def place_of(scanner: Scanner) -> complex:
    return complex(scanner.x_m, scanner.y_m)


def along(crossing: Crossing, places: Places) -> Floats:
    """Each place's u: the x at which a line through it, along the tracks, meets the road's axis."""
    return places.real - geometry.slant(crossing) * places.imag


def look(scanner: Scanner, places: Places, background: Background | None = None) -> Visibility:
    """What it sees by the site's figures, less whatever its taught background hides."""
    way = (places - place_of(scanner)) * np.exp(-1j * math.radians(scanner.heading_deg))
    angle_deg, distance_m = np.round([np.angle(way, deg=True), np.abs(way)], 6)
    seen = (np.abs(angle_deg) < scanner.field_deg / 2) & (distance_m <= scanner.range_m)
    step_deg, backed = scanner.step_deg, np.zeros(len(places), bool)
    if background:
        step_deg, mm = background.step_deg, np.array(background.mm)
        turn_deg = (-angle_deg if scanner.upside_down else angle_deg) - background.start_deg
        before = (turn_deg % 360 // step_deg).astype(np.intp)
        seen &= before < len(mm) - 1
        pair = np.minimum(before, len(mm) - 2) + np.array([[0], [1]])
        seen &= ((mm[pair] == 0) | (mm[pair] >= 1000 * distance_m)).all(axis=0)
        mm[list(background.flickering)] = 0
        backed = (mm[pair] > 0).all(axis=0)
    gap_m = distance_m * math.radians(step_deg)
    seen &= gap_m <= WIDEST_GAP_M
    return Visibility(np.where(seen, gap_m, np.inf), backed & seen)


def background_echoes(scanner: Scanner, background: Background) -> Places:
    """Where each ray ends. One that meets nothing is left at the scanner."""
    dx, dy = directions(scanner, background.start_deg, background.step_deg, len(background.mm))
    return np.asarray(place_of(scanner) + (dx + 1j * dy) * np.array(background.mm) / 1000)


def behind_trains(crossing: Crossing, trains: Iterable[int], from_m: Floats, to_m: Floats) -> Flags:
    """Whether trains on these tracks stand between one u and the other, or on either."""
    half_m = geometry.along_road(crossing, geometry.TRAIN_HALF_WIDTH_M)
    low_m, high_m = np.minimum(from_m, to_m), np.maximum(from_m, to_m)
    hidden = np.zeros(low_m.shape, bool)
    for track_m in (crossing.tracks_m[n] for n in trains):
        hidden |= (low_m <= track_m + half_m) & (high_m >= track_m - half_m)
    return hidden


def approach(crossing: Crossing, track: int, side: int, length_m: float = APPROACH_M) -> Places:
    """Places on a track's axis, from the deck's edge outward. `side` is the sign of their y."""
    way = np.exp(1j * math.radians(crossing.angle_deg))
    edge_m = geometry.along_road(crossing, crossing.deck_width_m / 2)
    out_m = np.arange(0, length_m + _APPROACH_STEP_M / 2, _APPROACH_STEP_M)
    return np.asarray(crossing.tracks_m[track] + side * way * (edge_m + out_m))


def steady_rays(background: Background) -> int:
    """How many rays meet the background in every scan."""
    return sum(map(bool, background.mm)) - len(background.flickering)
