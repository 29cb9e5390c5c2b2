"""Learns the scanners' background from some seconds of an empty crossing (rule L8).

It refuses if anything stands or moves in the zone, as that would be learnt and then never seen.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from kszp.core.echoes import ERROR, Echoes
from kszp.core.rays.health import ENOUGH_RAYS
from kszp.core.rays.reach import ONE_BODY_MM, are_mixed
from kszp.core.rays.rounding import SAME_AS_BACKGROUND_MM, Millimetres
from kszp.core.rays.view import View
from kszp.core.timers import reached
from kszp.site.bitsets import as_bits
from kszp.site.coverage.proof import prove
from kszp.site.coverage.ray_grid import Flags, Grid, directions
from kszp.site.coverage.ray_proof import on_beams, some_places
from kszp.site.coverage.ray_spots import RaySpots
from kszp.site.model import Background, Scanner, Site

SHORTEST_S, FEWEST_SCANS = 3.0, 10
STEADY_SHARE, FLICKERING_SHARE = 0.8, 0.4  # of the scans in which a ray has its usual echo
_BODY_M = 0.15  # echoes this wide, that are there scan after scan, are no snow and no sun
_MOVING_SCANS = 3

Timed = tuple[float, Echoes]


class Remark(NamedTuple):
    """`kszp.display.teaching` has the sentence for each kind."""

    kind: str
    scanner: str
    figures: tuple[float, ...] = ()


class Lesson(NamedTuple):
    backgrounds: tuple[Background, ...]  # none, if there is a refusal
    refusals: tuple[Remark, ...]
    warnings: tuple[Remark, ...]


def learn(site: Site, scans: Sequence[Sequence[Timed]]) -> Lesson:
    """`scans` has, for each scanner of the site, its scans with their times."""
    grid, backgrounds = Grid(site.crossing), []
    refusals: list[Remark] = []
    warnings: list[Remark] = []
    for scanner, given in zip(site.scanners, scans, strict=True):
        usable = _usable(given)
        lasted_s = usable[-1][0] - usable[0][0] if usable else 0.0
        if len(usable) < FEWEST_SCANS or not reached(lasted_s, 0, SHORTEST_S):
            refusals.append(Remark("too short", scanner.name, (len(usable), lasted_s)))
            continue
        mm, first = np.array([echoes.mm for _, echoes in usable]), usable[0][1]
        background = _background(first, mm)
        backgrounds.append(background)
        refusals += _refusals(grid, scanner, background, mm)
        steady = sum(map(bool, background.mm)) - len(background.flickering)
        if steady < ENOUGH_RAYS:
            warnings.append(Remark("little background", scanner.name, (steady, ENOUGH_RAYS)))
        if any(echoes.status == "dirty" for _, echoes in usable):
            warnings.append(Remark("dirty", scanner.name))
    if not refusals:
        warnings += _unproved(site, backgrounds)
    return Lesson(() if refusals else tuple(backgrounds), tuple(refusals), tuple(warnings))


def _unproved(site: Site, backgrounds: Sequence[Background]) -> list[Remark]:
    """Where something that is now background, or a narrower sector, leaves a spot out of sight."""
    spots = RaySpots(site.crossing)
    proved = as_bits(np.asarray(on_beams(site, spots.grid).any(axis=0)))
    for scanner, background in zip(site.scanners, backgrounds, strict=True):
        proved |= View(scanner, background, spots.grid).provable
    places = some_places(spots, spots.within(~proved))
    if not places or prove(site).beams_suffice:
        return []
    return [Remark("not proved clear", "", (places[0].x_m, places[0].y_m))]


def _usable(scans: Sequence[Timed]) -> list[Timed]:
    """The new, healthy scans, with the sector that has most rays among the common ones."""
    before = [None, *(echoes.counter for _, echoes in scans)]
    good = [
        (t, echoes)
        for (t, echoes), last in zip(scans, before, strict=False)
        if echoes.status != "error"
        and len(echoes.mm) > 1
        and (last is None or echoes.counter != last)
    ]
    sectors = Counter(_sector(echoes) for _, echoes in good)
    common = [sector for sector, n in sectors.items() if 2 * n >= max(sectors.values())]
    return [each for each in good if _sector(each[1]) == max(common)]


def _sector(echoes: Echoes) -> tuple[int, float, float]:
    return len(echoes.mm), -echoes.start_deg, echoes.step_deg


def _background(first: Echoes, mm: Millimetres) -> Background:
    """Each ray's usual echo. Stray echoes do not agree with each other, and so give none."""
    counts = np.count_nonzero(mm > 0, axis=0)
    middles = np.minimum(len(mm) - counts + counts // 2, len(mm) - 1)
    usual = np.sort(mm, axis=0)[middles, np.arange(mm.shape[1])]
    share = ((mm > 0) & (np.abs(mm - usual) <= SAME_AS_BACKGROUND_MM)).mean(axis=0)
    usual = np.where(share >= FLICKERING_SHARE, usual, 0)
    flickering = np.flatnonzero((usual > 0) & (share < STEADY_SHARE))
    return Background(
        first.start_deg, first.step_deg, tuple(usual.tolist()), tuple(flickering.tolist())
    )


def _refusals(
    grid: Grid, scanner: Scanner, background: Background, mm: Millimetres
) -> Iterator[Remark]:
    """Why this background can't be used: something was in the zone, or most rays gave errors."""
    usual = np.array(background.mm, np.int32)
    way = directions(scanner, background.start_deg, background.step_deg, len(usual))

    def places(distances: Millimetres) -> tuple[np.ndarray, np.ndarray]:
        return scanner.x_m + way[0] * distances / 1000, scanner.y_m + way[1] * distances / 1000

    def remark(kind: str, distances: Millimetres, these: Flags) -> Remark:
        x_m, y_m = (float(each[these][these.sum() // 2]) for each in places(distances))
        return Remark(kind, scanner.name, (x_m, y_m))

    in_zone = (mm > 0) & grid.is_in_zone(*places(mm))
    strange = in_zone & (np.abs(mm - usual) > SAME_AS_BACKGROUND_MM)
    bodies = _bodies(np.where(strange, mm, 0), background.step_deg)
    stands = (usual > 0) & grid.is_in_zone(*places(usual)) & ~are_mixed(usual)
    stands &= _widths_m(usual, background.step_deg) >= _BODY_M  # or it is a wire, or a flaw
    if stands.any():
        yield remark("stands in the zone", usual, stands)
    elif len(bodies) and bodies.any():
        scan = int(bodies.sum(axis=1).argmax())
        yield remark("moves", mm[scan], bodies[scan])
    if (mm == ERROR).mean() > 0.5:
        yield Remark("error values", scanner.name)


def _bodies(mm: Millimetres, step_deg: float) -> Flags:
    """By scan and ray: echoes that have a like one nearby in each of the next few scans."""
    alive = mm > 0
    for _ in range(_MOVING_SCANS):
        now, after, followed = mm[: len(alive) - 1], mm[1 : len(alive)], np.zeros_like(alive[1:])
        for shift in range(-2, 3):
            near = np.abs(now - np.roll(after, shift, axis=1)) <= 1000 * _BODY_M
            followed |= near & np.roll(alive[1:], shift, axis=1)
        alive = alive[:-1] & followed
    widths_m = (alive * mm[: len(alive)]).sum(axis=1) * np.radians(step_deg) / 1000
    return np.asarray(alive & (widths_m >= _BODY_M)[:, None])


def _widths_m(mm: Millimetres, step_deg: float) -> np.ndarray:
    """For each ray, how wide its body may be: from the ray before that to the ray after."""
    bodies = np.cumsum(np.abs(np.diff(mm, prepend=0)) > ONE_BODY_MM)
    return np.asarray((np.bincount(bodies)[bodies] + 1) * mm * np.radians(step_deg) / 1000)
