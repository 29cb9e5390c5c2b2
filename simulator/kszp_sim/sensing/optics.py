"""What one scanner measures. Noise, lost rays and edges follow recordings of real scanners."""

import math
import zlib
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kszp.site.model import Background, Scanner
from kszp_sim.road.geometry import SIGHT, Body
from kszp_sim.sensing.ray_casting import (
    ECHOES,
    FAR_M,
    REMISSIONS,
    Box,
    Metres,
    first_met,
    surfaces,
    ways,
)
from kszp_sim.sensing.shapes import boxes_of
from kszp_sim.sensing.weather_echoes import WeatherEchoes

Millimetres = NDArray[np.int32]
NO_ECHO, ERROR = 0, -1

NOISE_M, LOST_SHARE = 0.010, 0.013
EDGE_M, MIXES_WITHIN_M, GRAZED_SHARE = 0.3, 3.2, 0.45  # of edges, where a ray falls on both sides
GRAZING_RETURNS = 0.6  # if there is nothing close behind the edge, the ray flickers instead
NEAREST_M = 0.05
FADES_OVER = 0.05  # of a surface's range, beyond it
STORM_COSTS = 0.15  # of the range, in the heaviest rain or snow: assumed
STEADY, NOW_AND_THEN = 0.8, 0.4  # a background ray's chance of an echo


class Sector(NamedTuple):
    """In the scanner's own angles: 0 is straight ahead."""

    start_deg: float
    step_deg: float
    rays: int


def sector_of(scanner: Scanner) -> Sector:
    """The nearest to the site's figures that the scanner's protocol can state."""
    step_deg, per_degree = round(scanner.step_deg, 4), max(round(1 / scanner.step_deg), 1)
    if abs(step_deg * per_degree - 1) < 0.011:  # a data sheet's 0.33° is a third
        step_deg = 1 / per_degree
    if scanner.protocol == "hokuyo-scip":
        step_deg = 360 / round(360 / step_deg)
    half = math.floor(min(scanner.field_deg, 360 - step_deg) / 2 / step_deg + 1e-6)
    return Sector(-half * step_deg, step_deg, 2 * half + 1)


class _View:
    """One scanner's rays, and where the scenery stops them. It is the same for every seed."""

    def __init__(
        self, scanner: Scanner, scenery: Sequence[Box], sector: Sector, turned_deg: float
    ) -> None:
        self._scanner, self._rays = scanner, np.arange(sector.rays)
        own_deg = sector.start_deg + sector.step_deg * self._rays
        own_deg *= -1 if scanner.upside_down else 1
        self.bearings_deg = scanner.heading_deg + turned_deg + own_deg
        self._way, self._most_m = ways(self.bearings_deg), SIGHT * scanner.range_m
        rng = np.random.default_rng(zlib.crc32(scanner.name.encode(errors="replace")))
        sides = rng.choice(
            (-1, 1, 0), sector.rays, p=(GRAZED_SHARE, GRAZED_SHARE, 1 - 2 * GRAZED_SHARE)
        )
        self._neighbours = np.clip(self._rays + sides, 0, sector.rays - 1)
        self._mix = rng.uniform(0.2, 0.8, sector.rays).astype(np.float32)
        self._empty_m = np.full(sector.rays, FAR_M, np.float32)
        self._empty_m = self._met(scenery)
        self._ranges_m = scanner.range_m * np.sqrt(REMISSIONS / 0.1)

    def expected(self, boxes: Sequence[Box], storm: float) -> tuple[Metres, Metres]:
        """Each ray's distance with no noise, and its chance of an echo."""
        metres = self._met(boxes)
        ends_m = np.minimum(self._ranges_m * (1 + FADES_OVER - STORM_COSTS * storm), self._most_m)
        surface = surfaces(metres)
        chance = (1 - metres / ends_m[surface]) * (1 + 1 / FADES_OVER)
        chance = np.minimum(chance, 1 - LOST_SHARE, out=chance) * ECHOES[surface]
        behind_m = metres[self._neighbours] - metres
        (edges,) = (behind_m > EDGE_M).nonzero()
        behind_m = behind_m[edges]
        mixes = behind_m < MIXES_WITHIN_M
        metres[edges] += mixes * behind_m * self._mix[edges]
        chance[edges[~mixes]] *= GRAZING_RETURNS
        return metres, chance

    def _met(self, boxes: Sequence[Box]) -> Metres:
        x_m, y_m, most_m = self._scanner.x_m, self._scanner.y_m, self._most_m
        near = [
            box
            for box in boxes
            if math.hypot(box.x_m - x_m, box.y_m - y_m) < most_m + (box.length_m + box.width_m) / 2
        ]
        if not near:
            return self._empty_m.copy()
        return np.minimum(first_met(near, x_m, y_m, self._way), self._empty_m)


_view = lru_cache(maxsize=64)(_View)


def background_of(scanner: Scanner, scenery: tuple[Box, ...]) -> Background:
    """What teaching would find on the empty crossing, with no noise."""
    sector = sector_of(scanner)
    metres, chance = _view(scanner, scenery, sector, 0.0).expected((), 0.0)
    mm = np.where(chance >= NOW_AND_THEN, np.rint(1000 * metres), 0).astype(int)
    (flickering,) = ((mm > 0) & (chance < STEADY)).nonzero()
    return Background(*sector[:2], tuple(mm.tolist()), tuple(flickering.tolist()))


class Optics:
    def __init__(self, scanner: Scanner, scenery: tuple[Box, ...], seed: int, number: int) -> None:
        self._scanner, self._scenery = scanner, scenery
        self.sector = sector_of(scanner)
        self._aim, self._view = (self.sector, 0.0), _view(scanner, scenery, self.sector, 0.0)
        self._random = np.random.default_rng([seed, 1 + number])
        self._strays = WeatherEchoes(
            self._random, sun_deg=np.random.default_rng(seed).uniform(0, 360)
        )
        self._still: tuple[object, tuple[Metres, Metres]] | None = None  # the last scene

    def aim(self, sector: Sector, turned_deg: float) -> None:
        if (sector, turned_deg) != self._aim:
            self._aim, self.sector, self._still = (sector, turned_deg), sector, None
            self._view = _view(self._scanner, self._scenery, sector, turned_deg)

    def scan(self, bodies: Sequence[Body], weather: Mapping[str, float]) -> Millimetres:
        """For each ray: the distance, NO_ECHO or ERROR."""
        rng, storm = self._random, max(weather["rain"], weather["snow"])
        if not self._still or self._still[0] != (bodies, storm):
            boxes = boxes_of(bodies, self._scanner.height_m)
            self._still = (bodies, storm), self._view.expected(boxes, storm)
        true_m, chance = self._still[1]
        metres = true_m.copy()
        self._strays.add(metres, self._view.bearings_deg, weather)
        returns = (rng.random(len(metres), np.float32) < chance) | (metres < true_m)
        noisy_m = metres + NOISE_M * rng.standard_normal(len(metres), np.float32)
        mm: Millimetres = (noisy_m * returns * 1000 + 0.5).astype(np.int32)
        mm[metres < NEAREST_M] = ERROR
        return mm
