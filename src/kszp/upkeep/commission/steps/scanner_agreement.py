"""Checks that two scanners put the walker in the same place, and finds a wrong mounting."""

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kszp.messages.text import Text, joined, tr
from kszp.reports.record import Check
from kszp.site.model import Scanner, Site
from kszp.upkeep.commission.scanner_sight import Thing, Things

MOST_APART_M, FOR_SHARE, FEWEST_VIEWS = 0.5, 0.9, 20
_FITS_WITHIN_M, _SAME_PLACE_M, _REFITS = 0.3, 0.4, 4
_AGREE = tr('Scanners "{}" and "{}" agree')
_APART = tr("they put the walker up to {:.2f} m apart, and {:g} m are allowed")
_NEVER_TOGETHER = tr("they hardly ever saw the walker together")
_IF = tr("{}. They would agree {}. Measure how it is mounted")
_POSE = tr('if "{}" had x_m = {}, y_m = {}, heading_deg = {}, upside_down = {}')

Places = NDArray[np.complex128]


class _Pose(NamedTuple):
    moved_m: float
    text: Text


def judge(site: Site, pair: tuple[int, int], views: Sequence[Things]) -> Check:
    scanners = [site.scanners[n] for n in pair]
    what = _AGREE.format(*(scanner.name for scanner in scanners))
    in_zone = (
        [[each.place for each in things[n] if each.is_in_zone] for n in pair] for things in views
    )
    gaps_m = [min(abs(a - b) for a, b in product(*both)) for both in in_zone if all(both)]
    gap_m, seen = math.inf, _NEVER_TOGETHER
    if len(gaps_m) >= FEWEST_VIEWS:
        gap_m = float(np.quantile(gaps_m, FOR_SHARE))
        seen = _APART.format(gap_m, MOST_APART_M)
    if gap_m > MOST_APART_M and (poses := _likely_poses(scanners, pair, views)):
        seen = _IF.format(seen, joined(poses, tr(", or ")))
    return Check.of("walk", what, gap_m <= MOST_APART_M, seen)


def _likely_poses(
    scanners: Sequence[Scanner], pair: tuple[int, int], views: Sequence[Things]
) -> list[Text]:
    """The mountings that would explain the difference.

    Either scanner could be the wrong one. A turn is likelier than a move, so the explanations that
    move a scanner least are given.
    """
    both = [[_walker(things[n]) for n in pair] for things in views]
    tracks = np.array([places for places in both if None not in places], np.complex128).T
    if tracks.size < 2 * FEWEST_VIEWS:
        return []
    poses = sorted(
        pose for n, each in enumerate(scanners) for pose in _poses(each, tracks[n], tracks[1 - n])
    )
    return [pose.text for pose in poses if pose.moved_m <= poses[0].moved_m + _SAME_PLACE_M]


def _walker(things: Sequence[Thing]) -> complex | None:
    """A scanner that is wrongly mounted may put the walker outside the zone."""
    likely = [thing for thing in things if thing.is_in_zone] or things
    return likely[0].place if len(likely) == 1 else None


def _poses(scanner: Scanner, track: Places, true_track: Places) -> Iterator[_Pose]:
    """The heading and place at which its track would match the other's, upright or upside down."""
    origin = complex(scanner.x_m, scanner.y_m)
    ahead = (track - origin) * cmath.rect(1, -math.radians(scanner.heading_deg))
    for is_flipped, own in ((False, ahead), (True, ahead.conjugate())):
        heading_rad, place, off_m = _fit(own, true_track)
        if off_m <= _FITS_WITHIN_M:
            # These are typed into the site file, so they keep a decimal point in every language.
            keys = (f"{each:z.1f}" for each in (place.real, place.imag, math.degrees(heading_rad)))
            way_up = str(scanner.upside_down != is_flipped).lower()
            yield _Pose(abs(place - origin), _POSE.format(scanner.name, *keys, way_up))


def _fit(track: Places, true_track: Places) -> tuple[float, complex, float]:
    """The turn and shift that best lay one track on the other, and the median distance left.

    A far fence that echoes now and then may have been taken for the walker, so the fit is repeated
    without the places that suit it worst.
    """
    good = np.ones(len(track), bool)
    for _ in range(_REFITS):
        own, true = track[good], true_track[good]
        turn_rad = cmath.phase(np.vdot(own - own.mean(), true - true.mean()))
        offsets = true_track - track * cmath.rect(1, turn_rad)
        shift = complex(offsets[good].mean())
        off_m = np.abs(offsets - shift)
        good = off_m <= 2 * np.median(off_m)
    return turn_rad, shift, float(np.median(off_m))
