"""Warnings about one scanner's place, height and figures, and about two that face each other."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from kszp.messages.text import Text
from kszp.planning.analysis import visibility
from kszp.planning.names import scanner_name
from kszp.planning.scanner_models import known_model
from kszp.planning.warnings import scanner_wording
from kszp.planning.warnings.weakness import BETWEEN_TRACKS_M
from kszp.site import geometry
from kszp.site.model import Crossing, Scanner

FROM_ROAD_M = 0.75
HEIGHTS_M, HEIGHTS_APART_M = (0.3, 0.8), 0.05
LEAST_RATE_HZ = 10.0
GRAZING_DEG = 20.0
_ROUNDING_M = 0.005


def looks_along_road(scanner: Scanner, seen: visibility.Places) -> bool:
    """Whether most of what it sees of the zone lies at a grazing angle to the lanes."""
    way = seen - visibility.place_of(scanner)
    grazing = np.abs(way.imag) < math.tan(math.radians(GRAZING_DEG)) * np.abs(way.real)
    return 2 * int(grazing.sum()) > len(seen)


def warnings_for(crossing: Crossing, scanner: Scanner, seen: visibility.Places) -> Iterator[Text]:
    """`seen` are the places of the zone that it has in sight."""
    name = scanner_name(scanner)
    if not len(seen):
        yield scanner_wording.SEES_NOTHING.format(name)
    if looks_along_road(scanner, seen):
        yield scanner_wording.FLANK.format(name, GRAZING_DEG)
    yield from _place(crossing, scanner)
    if not HEIGHTS_M[0] <= scanner.height_m <= HEIGHTS_M[1]:
        text = scanner_wording.LOW if scanner.height_m < HEIGHTS_M[0] else scanner_wording.HIGH
        yield text.format(name, scanner.height_m, *HEIGHTS_M)
    if scanner.rate_hz < LEAST_RATE_HZ:
        yield scanner_wording.SLOW.format(name, scanner.rate_hz, LEAST_RATE_HZ)
    yield from _against_model(scanner)


def facing(scanners: tuple[Scanner, ...]) -> Iterator[Text]:
    for one, other in combinations(scanners, 2):
        is_level = abs(one.height_m - other.height_m) < HEIGHTS_APART_M - _ROUNDING_M
        if is_level and _has_in_field(one, other) and _has_in_field(other, one):
            yield scanner_wording.FACING.format(
                scanner_name(one), scanner_name(other), HEIGHTS_APART_M
            )


def _has_in_field(scanner: Scanner, other: Scanner) -> bool:
    """Distance does not matter: a laser's direct light carries much further than an echo."""
    bearing_deg = math.degrees(math.atan2(other.y_m - scanner.y_m, other.x_m - scanner.x_m))
    return abs(math.remainder(bearing_deg - scanner.heading_deg, 360)) <= scanner.field_deg / 2


def _place(crossing: Crossing, scanner: Scanner) -> Iterator[Text]:
    from_road_m = abs(scanner.y_m) - crossing.road_width_m / 2
    if from_road_m < FROM_ROAD_M - _ROUNDING_M:
        yield scanner_wording.NEAR_ROAD.format(scanner_name(scanner), from_road_m, FROM_ROAD_M)
    u_m, tracks_m = scanner.x_m - geometry.slant(crossing) * scanner.y_m, crossing.tracks_m
    track_m = min(tracks_m, key=lambda each: abs(each - u_m))
    from_axis_m = abs(u_m - track_m) / geometry.along_road(crossing, 1.0)
    is_between = tracks_m[0] < u_m < tracks_m[-1]
    least_m = BETWEEN_TRACKS_M if is_between else geometry.CLEARANCE_FROM_AXIS_M
    if from_axis_m < least_m - _ROUNDING_M:
        yield scanner_wording.NEAR_TRACK.format(
            scanner_name(scanner), from_axis_m, track_m, least_m
        )


def _against_model(scanner: Scanner) -> Iterator[Text]:
    if not (model := known_model(scanner.model)):
        return
    name = scanner_name(scanner)
    if scanner.range_m > model.range_m:
        yield scanner_wording.RANGE.format(name, scanner.range_m, model.name, model.range_m)
    if scanner.field_deg > model.field_deg:
        yield scanner_wording.FIELD.format(name, scanner.field_deg, model.name, model.field_deg)
    if not scanner.protocol.startswith(model.maker.lower()):
        yield scanner_wording.PROTOCOL.format(name, scanner.protocol, model.name, model.protocol)
