"""Echoes from nothing solid: snow, rain and the sun."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from kszp_sim.sensing.ray_casting import Metres

# The share of rays that end early at strength 1, and within what distance. Snow is rule L5's.
SNOW_SHARE, RAIN_SHARE, FLAKES_WITHIN_M = 0.05, 0.03, 8.0
BLIZZARD_SHARE, BLIZZARD_WITHIN_M = 1.0, 3.0
NEAREST_FLAKE_M = 0.3

# As measured in a recording of an indoor scanner in the sun, over the sector that it kept.
SUN_SHARE, SUN_SECTOR_DEG, SUN_BETWEEN_M, SUN_RECURS = 0.09, 86.0, (2.2, 5.2), 0.012
CLUMP_SHARES = 0.55, 0.29, 0.10, 0.045, 0.009, 0.003, 0.002, 0.001  # of 1 ray, of 2 rays, ...
DAZZLED_DEG = 0.6  # to either side of the sun itself: assumed
_CLUMP_STEPS = np.cumsum(CLUMP_SHARES)[:-1]
_MEAN_CLUMP = sum(n * share for n, share in enumerate(CLUMP_SHARES, 1))


class WeatherEchoes:
    def __init__(self, random: np.random.Generator, sun_deg: float) -> None:
        self._random, self._sun_deg = random, sun_deg
        self._clumps: list[tuple[int, int, float]] = []  # the first ray, how many, how far

    def add(
        self, metres: Metres, bearings_deg: NDArray[np.float64], weather: Mapping[str, float]
    ) -> None:
        """Ends some of these rays early. A dazzled one gets 0."""
        if share := max(SNOW_SHARE * weather["snow"], RAIN_SHARE * weather["rain"]):
            self._flakes(metres, share, FLAKES_WITHIN_M)
        if share := BLIZZARD_SHARE * weather["blizzard"]:
            self._flakes(metres, share, BLIZZARD_WITHIN_M)
        if weather["sun"]:
            self._sun(metres, np.abs((bearings_deg - self._sun_deg + 180) % 360 - 180), weather)

    def _flakes(self, metres: Metres, share: float, within_m: float) -> None:
        luck = self._random.random(len(metres), np.float32)
        (rays,) = ((luck < share) & (metres > NEAREST_FLAKE_M)).nonzero()
        room_m = np.minimum(metres[rays], within_m) - NEAREST_FLAKE_M
        metres[rays] = NEAREST_FLAKE_M + room_m * luck[rays] / share

    def _sun(
        self, metres: Metres, off_deg: NDArray[np.float64], weather: Mapping[str, float]
    ) -> None:
        rng, (lit,) = self._random, (off_deg < SUN_SECTOR_DEG / 2).nonzero()
        self._clumps = [clump for clump in self._clumps if rng.random() < SUN_RECURS]
        count = rng.poisson(SUN_SHARE * weather["sun"] * len(lit) / _MEAN_CLUMP)
        where, size, far = rng.random((3, count))
        self._clumps += zip(
            lit[(where * len(lit)).astype(int)].tolist(),
            (1 + np.searchsorted(_CLUMP_STEPS, size)).tolist(),
            (SUN_BETWEEN_M[0] + far * (SUN_BETWEEN_M[1] - SUN_BETWEEN_M[0])).tolist(),
            strict=True,
        )
        for first, rays, far_m in self._clumps:
            clump = metres[first : first + rays]
            np.minimum(clump, far_m, out=clump)
        metres[off_deg < DAZZLED_DEG] = 0
