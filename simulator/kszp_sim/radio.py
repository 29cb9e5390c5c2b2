"""What each receiver measures. All the constants are assumed: no real sensor was measured."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kszp.site.model import Site
from kszp_sim.ground import Body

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
        self._from, self._to = np.array(posts).T
        self._length_m = np.abs(self._to - self._from)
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
        x, y, heading, length, width = np.array([body[:5] for body in bodies]).T[..., None]
        turn = np.exp(-1j * heading)
        start, step = (self._from - (x + 1j * y)) * turn, (self._to - self._from) * turn
        enter, leave = np.zeros(start.shape), np.ones(start.shape)
        for at, by, size in ((start.real, step.real, length), (start.imag, step.imag, width)):
            by = np.where(by == 0, 1e-12, by)
            one, other = (-size / 2 - at) / by, (size / 2 - at) / by
            enter = np.maximum(enter, np.minimum(one, other))
            leave = np.minimum(leave, np.maximum(one, other))
        return enter <= leave

    def sweep(self, t: float, bodies: Sequence[Body], weather: Mapping[str, float]) -> Floats:
        """The levels, by channel, transmitter and receiver, before rounding."""
        levels: Floats = self.sweeps([Moment(t, bodies, weather)])[0]
        return levels

    def sweeps(self, moments: Sequence[Moment]) -> Floats:
        """The same as one by one, and much quicker."""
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
            is_cut = share < 1
            for n, beam in zip(*np.nonzero(is_cut & (luck < FLASH_CHANCE)), strict=True):
                if moments[n].t - self._flashed_at[beam] > FLASH_REST_S:
                    self._flashed_at[beam], share[n, beam] = moments[n].t, 1.0
            share = np.where(~is_cut & (luck < GLINT_CHANCE), glint, share)
        airs = [self._air(w["rain"], w["snow"], w["ice"]) for _, _, w in moments]
        level = (share * np.array([clear for clear, _ in airs]))[:, None]
        spread = np.array([each for _, each in airs])[:, None, None] * level + FLOOR_NOISE
        measured = np.maximum(level * self._channel_gain + spread * noise, 0)
        return np.asarray(np.minimum(measured, FULL_SCALE).reshape(-1, 2, *self._shape))

    def _clear_air(self, rain: float, snow: float, ice: float) -> tuple[Floats, float]:
        """The open beams' levels, and their noise as a share of them."""
        loss = (RAIN_PER_M * rain + SNOW_PER_M * snow) * self._length_m + ice * self._ice_loss
        return self._clear * np.exp(-loss), NOISE + NOISE_IN_STORM * max(rain, snow)

    def _shares(self, moments: Sequence[Moment]) -> Floats:
        """How much of each beam gets past the bodies."""
        share, (low_m, high_m) = np.ones((len(moments), len(self._clear))), self._stretch_m
        near: list[Body] = []
        starts: dict[int, int] = {}
        for n, moment in enumerate(moments):
            for body in moment.bodies:
                half_m = (body.length_m + body.width_m) / 2
                if low_m - half_m < body.x_m < high_m + half_m:
                    starts.setdefault(n, len(near))
                    near.append(body)
        if near:
            passing = np.where(self.cut(near), np.array([body.leak for body in near])[:, None], 1.0)
            share[list(starts)] = np.multiply.reduceat(passing, list(starts.values()))
        return share
