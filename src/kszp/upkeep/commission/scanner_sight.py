"""Finds the things that each scanner sees in front of its background, and predicts what it should.

The controller merges all scanners into one verdict. The acceptance must judge each scanner alone,
so it works from the raw echoes in the terminal's views. A place is a complex number, x + iy.
"""

import cmath
import math
from collections import deque
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from kszp.site.coverage.ray_grid import Grid, directions
from kszp.site.model import Background, Site

PERSON_UP_TO_M = 1.2  # from foot to foot, in the middle of a stride
_NEARER_MM, _ONE_SURFACE_MM = 200, 200
_NARROWEST_M = 0.1  # a snowflake is narrower, and a leg is not
_ONE_THING_M, _HALF_THING_M = 0.8, 0.3
_RAYS_APART_M = 0.18  # wider than this, they pass on both sides of a leg
_TO_THE_MIDDLE_M = 0.1  # a scanner sees only the near side
_STAYS_FOR_VIEWS, _MOVES_UP_TO_M = 3, 0.45  # the sun's false echoes last a scan or two


class Thing(NamedTuple):
    place: complex  # x + iy, if the scanner is mounted as the site says
    size_m: float
    rays: int
    is_in_zone: bool


Things = tuple[tuple[Thing, ...], ...]
"""For each scanner, the things that it sees."""


class ScannerSight:
    """`things` must get every view, in order. `backgrounds` are the controller's present ones."""

    def __init__(self, site: Site, backgrounds: Sequence[Background]) -> None:
        self.site, self.backgrounds, self._grid = site, backgrounds, Grid(site.crossing)
        self._directions = []
        for scanner, each in zip(site.scanners, backgrounds, strict=True):
            x, y = directions(scanner, each.start_deg, each.step_deg, len(each.mm))
            self._directions.append(x + 1j * y)
        self._recent: deque[Things] = deque(maxlen=_STAYS_FOR_VIEWS)

    def things(self, scans: Sequence[Mapping[str, Any]]) -> Things:
        self._recent.append(tuple(self._found(n, scan) for n, scan in enumerate(scans)))
        return tuple(
            tuple(thing for thing in now if self._has_stayed(n, thing))
            for n, now in enumerate(self._recent[-1])
        )

    def origin(self, number: int) -> complex:
        scanner = self.site.scanners[number]
        return complex(scanner.x_m, scanner.y_m)

    def is_in_zone(self, place: complex) -> bool:
        return bool(self._grid.is_in_zone(np.array([place.real]), np.array([place.imag]))[0])

    def scanners_seeing(self, place: complex) -> list[int]:
        return [n for n in range(len(self.site.scanners)) if self.should_see(n, place)]

    def is_planned_to_see(self, number: int, place: complex) -> bool:
        """Whether the site's figures let this scanner see a person or a box at this place."""
        scanner, way = self.site.scanners[number], place - self.origin(number)
        turn_rad = cmath.phase(way * cmath.rect(1, -math.radians(scanner.heading_deg)))
        to_edge_rad = math.radians(scanner.field_deg / 2) - abs(turn_rad)
        reach_m = min(scanner.range_m, _RAYS_APART_M / math.radians(scanner.step_deg))
        is_in_field = scanner.field_deg >= 360 or to_edge_rad * abs(way) >= _HALF_THING_M
        return is_in_field and abs(way) <= reach_m

    def should_see(self, number: int, place: complex) -> bool:
        """Whether it is planned to see the place, and its background is not in the way."""
        if not self.is_planned_to_see(number, place):
            return False
        ahead = place - self.origin(number)
        ray = int(np.argmax((self._directions[number].conjugate() * ahead).real))
        return not 0 < self.backgrounds[number].mm[ray] < 1000 * abs(ahead) + 2 * _NEARER_MM

    def _has_stayed(self, number: int, thing: Thing) -> bool:
        return len(self._recent) == _STAYS_FOR_VIEWS and all(
            any(abs(thing.place - other.place) <= age * _MOVES_UP_TO_M for other in then[number])
            for age, then in enumerate(reversed(self._recent))
        )

    def _found(self, number: int, scan: Mapping[str, Any]) -> tuple[Thing, ...]:
        if not scan["runs"] or "sector" in scan:
            return ()
        groups: list[list[complex]] = []
        for surface in self._surfaces(number, scan["runs"]):
            near = (each for each in groups if abs(each[-1] - surface[0]) <= _ONE_THING_M)
            if group := next(near, None):
                group += surface
            else:
                groups.append(surface)
        return tuple(self._thing(number, group) for group in groups)

    def _surfaces(self, number: int, runs: Sequence[Sequence[int]]) -> list[list[complex]]:
        """Groups the echoes of neighbouring rays that are at nearly the same distance."""
        background, way, origin = (
            self.backgrounds[number],
            self._directions[number],
            self.origin(number),
        )
        found: list[list[tuple[int, int]]] = []
        for first, *distances in runs:
            for ray, mm in enumerate(distances, first):
                if 0 < mm < (background.mm[ray] or math.inf) - _NEARER_MM:
                    last_ray, last_mm = found[-1][-1] if found else (ray, 0)
                    if ray != last_ray + 1 or abs(mm - last_mm) > _ONE_SURFACE_MM:
                        found.append([])
                    found[-1].append((ray, mm))
        return [
            [origin + complex(way[ray]) * mm / 1000 for ray, mm in each]
            for each in found
            if sum(mm for _, mm in each) * math.radians(background.step_deg) >= 1000 * _NARROWEST_M
        ]

    def _thing(self, number: int, echoes: list[complex]) -> Thing:
        place = sum(echoes) / len(echoes)
        place += cmath.rect(_TO_THE_MIDDLE_M, cmath.phase(place - self.origin(number)))
        return Thing(place, abs(echoes[-1] - echoes[0]), len(echoes), self.is_in_zone(place))
