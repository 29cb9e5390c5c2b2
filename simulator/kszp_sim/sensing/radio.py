"""What each receiver measures. All the constants are assumed: no real sensor was measured."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kszp.site.model import Site
from kszp_sim.road.geometry import Body

Floats = NDArray[np.float64]

FULL_SCALE = 1023
SHORTEST_LEVEL, FALL_OFF = 900.0, 0.7  # level = 900 * (shortest beam / length) ** 0.7
ALIGNMENT, CHANNEL_SPREAD = 0.05, 0.02  # fixed differences between beams, and between channels
NOISE, NOISE_IN_STORM, FLOOR_NOISE = 0.015, 0.03, 0.15
RAIN_PER_M, SNOW_PER_M = 0.03, 0.05  # loss in nepers at strength 1
ICE_SHARE, ICE_SPREAD = 0.03, 0.1  # what the thickest ice on both sensors lets through
FLASH_CHANCE, FLASH_REST_S = 0.002, 1.0  # a reflection opens a cut beam for one sweep
GLINT_CHANCE, GLINT_GAIN = 0.05, 1.5  # a reflection adds to an open beam


class Moment(NamedTuple):
    t: float
    bodies: Sequence[Body]
    weather: Mapping[str, float]


class Radio:
    def __init__(self, site: Site, seed: int) -> None:
        self._random = rng = np.random.default_rng(seed)
        self._shape = shape = len(site.transmitters), len(site.receivers)
        posts = [
            (complex(tx.x_m, tx.y_m), complex(rx.x_m, rx.y_m))
            for tx in site.transmitters
            for rx in site.receivers
        ]
        self._from, to = np.array(posts).T
        self._along = to - self._from
        self._length_m = np.abs(self._along)
        count = len(posts)
        self._clear = SHORTEST_LEVEL * (self._length_m.min() / self._length_m) ** FALL_OFF
        self._clear *= 1 + rng.uniform(-ALIGNMENT, ALIGNMENT, count)
        self._clear[[beam in site.excluded_beams for beam in site.beams]] = 0
        self._channel_gain = 1 + rng.uniform(-CHANNEL_SPREAD, CHANNEL_SPREAD, (2, count))
        on_tx, on_rx = (rng.uniform(1 - ICE_SPREAD, 1, n) for n in shape)
        self._ice_loss = -np.log(ICE_SHARE) * np.add.outer(on_tx, on_rx).ravel() / 2
        self._flashed_at = np.full(count, -np.inf)
        self._stretch_m = float(np.min(np.real(posts))), float(np.max(np.real(posts)))
        self._air = lru_cache(maxsize=1)(self._clear_air)

    def cut(self, bodies: Sequence[Body]) -> NDArray[np.bool_]:
        """For each body and each beam: is any of the beam left after clipping it to the body?"""
        boxes = np.array([body[:5] for body in bodies]).T[..., None]
        centre, turn = boxes[0] + 1j * boxes[1], np.exp(-1j * boxes[2])
        start, step = (self._from - centre) * turn, self._along * turn
        at, by = np.array((start.real, start.imag)), np.array((step.real, step.imag))
        by[by == 0], half = 1e-12, boxes[3:] / 2
        one, other = (-half - at) / by, (half - at) / by
        enter, leave = np.minimum(one, other), np.maximum(one, other)
        first, last = np.maximum(enter[0], enter[1]), np.minimum(leave[0], leave[1])
        return np.asarray(np.maximum(first, 0.0) <= np.minimum(last, 1.0))

    def sweep(self, t: float, bodies: Sequence[Body], weather: Mapping[str, float]) -> Floats:
        """The levels, by channel, transmitter and receiver, before rounding."""
        rng, count = self._random, len(self._clear)
        level, noise = self._air(weather["rain"], weather["snow"], weather["ice"])
        share = self._passing(near).prod(axis=0) if (near := self._near(bodies)) else None
        if any(body.moving for body in bodies):
            luck, glint = rng.random(count), 1 + (GLINT_GAIN - 1) * rng.random()
            if share is None:
                share = np.where(luck < GLINT_CHANCE, glint, 1.0)
            else:
                share = self._reflected([t], share[None], luck[None], glint)[0]
        level = level if share is None else share * level
        levels = self._measured(level, noise, rng.standard_normal((2, count)))
        return levels.reshape(2, *self._shape)

    def sweeps(self, moments: Sequence[Moment]) -> Floats:
        """Gives what `sweep` would give for each moment in turn, but much more quickly."""
        if len(moments) == 1:
            return self.sweep(*moments[0])[None]
        rng, count = self._random, len(self._clear)
        share, stirred = self._shares(moments), False
        luck, glint = np.ones(share.shape), np.ones((len(moments), 1))
        noise = np.empty((len(moments), 2, count))
        for n, moment in enumerate(moments):
            if any(body.moving for body in moment.bodies):
                rng.random(out=luck[n])
                glint[n], stirred = 1 + (GLINT_GAIN - 1) * rng.random(), True
            rng.standard_normal(out=noise[n])
        if stirred:
            share = self._reflected([moment.t for moment in moments], share, luck, glint)
        airs = [self._air(w["rain"], w["snow"], w["ice"]) for _, _, w in moments]
        level = (share * np.array([clear for clear, _ in airs]))[:, None]
        spread = np.array([each for _, each in airs])[:, None, None]
        return self._measured(level, spread, noise).reshape(-1, 2, *self._shape)

    def _reflected(
        self, times: Sequence[float], share: Floats, luck: Floats, glint: Floats | float
    ) -> Floats:
        """The shares with flashes and glints, by moment and beam."""
        is_cut = share < 1
        for n, beam in zip(*(is_cut & (luck < FLASH_CHANCE)).nonzero(), strict=True):
            if times[n] - self._flashed_at[beam] > FLASH_REST_S:
                self._flashed_at[beam], share[n, beam] = times[n], 1.0
        return np.where(~is_cut & (luck < GLINT_CHANCE), glint, share)

    def _measured(self, level: Floats, spread: Floats | float, noise: Floats) -> Floats:
        """The noisy levels on both channels. It overwrites `noise` with them."""
        noise *= spread * level + FLOOR_NOISE
        noise += level * self._channel_gain
        return np.minimum(np.maximum(noise, 0.0, out=noise), float(FULL_SCALE), out=noise)

    def _clear_air(self, rain: float, snow: float, ice: float) -> tuple[Floats, float]:
        """The open beams' levels, and their noise as a share of them."""
        loss = (RAIN_PER_M * rain + SNOW_PER_M * snow) * self._length_m + ice * self._ice_loss
        return self._clear * np.exp(-loss), NOISE + NOISE_IN_STORM * max(rain, snow)

    def _shares(self, moments: Sequence[Moment]) -> Floats:
        """How much of each beam gets past the bodies."""
        share = np.ones((len(moments), len(self._clear)))
        near: list[Body] = []
        starts: dict[int, int] = {}
        for n, moment in enumerate(moments):
            if found := self._near(moment.bodies):
                starts[n] = len(near)
                near += found
        if near:
            share[list(starts)] = np.multiply.reduceat(self._passing(near), list(starts.values()))
        return share

    def _near(self, bodies: Sequence[Body]) -> list[Body]:
        low_m, high_m = self._stretch_m
        return [
            body
            for body in bodies
            if low_m - (half_m := (body.length_m + body.width_m) / 2) < body.x_m < high_m + half_m
        ]

    def _passing(self, bodies: Sequence[Body]) -> Floats:
        """For each body and each beam, the share of the beam that gets past."""
        return np.where(self.cut(bodies), np.array([body.leak for body in bodies])[:, None], 1.0)
