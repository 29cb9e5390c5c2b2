"""The order in which a train cuts the beams across its track.

At the beams' height a train is a row of *parts*: a locomotive, a bogie, or just a pair of wheels.
Wherever the smallest part stands, it must cut some beams, and the widest may cut some more.
Places are in metres along the track from the road's axis, in the train's direction.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from kszp.site import geometry
from kszp.site.bitsets import as_bits, as_flags
from kszp.site.coverage.placement_cells import Floats
from kszp.site.model import Site

PART_LENGTH_M, PART_HALF_WIDTH_M = 0.8, 1.1  # a pair of wheels, at the least
_STEP_M = 0.05


class Stage(NamedTuple):
    """How far a train's nose has come."""

    across: int  # the beams that it must be cutting
    reach: int  # those that it may have cut by now
    until_m: float  # it is not past here until the next stage


@dataclass(frozen=True)
class Approach:
    """A train's way in from one side. The first stage needs no beam; the last is past them all."""

    stages: tuple[Stage, ...]
    earliest_m: tuple[float, ...]  # by beam: where the widest nose cuts it


@dataclass(frozen=True)
class TrackBeams:
    approaches: tuple[Approach, ...]
    places: tuple[tuple[int, int], ...]  # for each place of a part: what it must cut, and may

    def explain(self, dark: int) -> tuple[int, int]:
        """Which of these dark beams a train may be cutting, and which it then must be cutting."""
        may_cut = must_cut = 0
        for must, may in self.places:
            if not must & ~dark:
                may_cut, must_cut = may_cut | may, must_cut | must
        return may_cut & dark, must_cut


@lru_cache(maxsize=16)
def track_beams(site: Site, track_m: float) -> TrackBeams:
    narrow = _stretches(site, track_m, PART_HALF_WIDTH_M)
    wide = _stretches(site, track_m, geometry.TRAIN_HALF_WIDTH_M)
    noses_m = _noses(*wide)
    places = zip(_cut(noses_m, *narrow, 0), _cut(noses_m, *wide, 2 * _STEP_M), strict=True)
    approaches = (
        _approach(narrow, wide),
        _approach((-narrow[1], -narrow[0]), (-wide[1], -wide[0])),
    )
    return TrackBeams(approaches if np.isfinite(narrow[0]).any() else (), tuple(set(places)))


def _stretches(site: Site, track_m: float, half_width_m: float) -> tuple[Floats, Floats]:
    """For each beam, from where to where it is this near the axis. Backwards if it never is."""
    turn = np.exp(-1j * math.radians(site.crossing.angle_deg))
    pairs = [(tx, rx) for tx in site.transmitters for rx in site.receivers]
    start, end = (
        turn * np.array([[complex(p.x_m - track_m, p.y_m) for p in two] for two in pairs]).T
    )
    sideways = np.where(end.imag == start.imag, 1e-12, end.imag - start.imag)
    shares = (np.array([[-half_width_m], [half_width_m]]) - start.imag) / sideways
    enters, leaves = np.maximum(shares.min(axis=0), 0), np.minimum(shares.max(axis=0), 1)
    meets = (enters <= leaves) & as_flags(geometry.used_beams(site), len(pairs))
    ends_m = start.real + np.array([enters, leaves]) * (end.real - start.real)
    return np.where(meets, ends_m.min(axis=0), np.inf), np.where(meets, ends_m.max(axis=0), -np.inf)


def _noses(first_m: Floats, last_m: Floats) -> Floats:
    return np.arange(
        first_m.min(initial=0) - _STEP_M, last_m.max(initial=0) + PART_LENGTH_M + _STEP_M, _STEP_M
    )


def _cut(noses_m: Floats, first_m: Floats, last_m: Floats, spare_m: float) -> list[int]:
    tails_m = noses_m[:, None] - PART_LENGTH_M
    met = (first_m <= noses_m[:, None] + spare_m) & (last_m >= tails_m - spare_m)
    return list(map(as_bits, met))


def _approach(narrow: tuple[Floats, Floats], wide: tuple[Floats, Floats]) -> Approach:
    noses_m, stages = _noses(*wide), list[Stage]()
    last_m = narrow[0][np.isfinite(narrow[0])].max(initial=-np.inf)
    for nose_m, across in zip(noses_m.tolist(), _cut(noses_m, *narrow, 0), strict=True):
        if stages and across in (0, stages[-1].across):
            across = stages.pop().across
        until_m = nose_m + _STEP_M
        if nose_m >= last_m:
            stages.append(Stage(across, as_bits(np.isfinite(wide[0])), until_m))
            break
        stages.append(Stage(across, as_bits(wide[0] <= until_m), until_m))
    return Approach(tuple(stages), tuple(wide[0].tolist()))
