"""The proof for scanners, against rays that are cast at real rectangles."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from kszp.api import prove
from kszp.site.coverage import ray_proof, ray_spots
from kszp.site.coverage.ray_grid import Grid
from tests.helpers import SMALLEST, corners
from tests.planning.layouts import cast, double, is_hit, rays, skew

SITES = {
    "square": double(),
    "coarse": double({"step_deg": 1.5}, {"step_deg": 2.0, "upside_down": True}),
    "wide deck": double(deck_width_m=8.6),
    "short zone": double(zone_m=(-5.4, 5.4)),
    "60 degrees": skew(60.0),
    "135 degrees": skew(135.0, step_deg=1.0),
}


def placements(crossing, count, seed):
    """Rule V1's obstacles, and whether each is in the clearance. Half of them touch an edge."""
    chance, angle = random.Random(seed), math.radians(crossing.angle_deg)
    reach = 3.26 / math.sin(angle)
    start, end = crossing.tracks_m[0] - reach, crossing.tracks_m[-1] + reach
    while count:
        box = corners(0, 0, SMALLEST, chance.uniform(0, math.pi))
        half_u = (box.real - box.imag / math.tan(angle)).max()
        u = chance.uniform(crossing.zone_m[0] - 2, crossing.zone_m[1] + 2)
        if chance.random() < 0.2:
            u = chance.choice([start - half_u + 1e-3, end + half_u - 1e-3])
        inside = start - half_u < u < end + half_u
        room = (crossing.deck_width_m if inside else crossing.road_width_m) / 2 - box.imag.max()
        y = chance.choice([-room, room, chance.uniform(-room, room), chance.uniform(-room, room)])
        outline = box + complex(u + y / math.tan(angle), y)
        in_zone = crossing.zone_m[0] + half_u <= u <= crossing.zone_m[1] - half_u
        if (inside or in_zone) and is_paved(crossing, outline, start, end):
            count -= 1
            yield outline, inside


def is_paved(crossing, outline, start, end):
    edge = np.linspace(outline, np.roll(outline, 1), 40).ravel()
    u = edge.real - edge.imag / math.tan(math.radians(crossing.angle_deg))
    on_road = np.abs(edge.imag) <= crossing.road_width_m / 2 + 1e-9
    return (on_road | ((start <= u) & (u <= end))).all()


def unseen(site, count):
    return [o for o, _ in placements(site.crossing, count, 1) if not is_hit(site, o)]


def at_the_limit(site):
    """With the least range at which the proof holds, so that it has nothing to spare."""
    low, high = 1.0, 18.0
    while high - low > 0.02:
        middle = (low + high) / 2
        low, high = (low, middle) if prove(with_range(site, middle)).covered else (middle, high)
    return with_range(site, high)


def with_range(site, range_m):
    return replace(site, scanners=tuple(replace(s, range_m=range_m) for s in site.scanners))


def overlooked(site, count):
    """The obstacles that leave no spot of the right kind covered."""
    spots = prove(site).rays
    places, pairs = spots.grid.x_m + 1j * spots.grid.y_m, []
    for scanner in site.scanners:
        way, first = places - complex(scanner.x_m, scanner.y_m), rays(scanner)[0]
        turn = np.angle(way / first, deg=True) * (-1 if scanner.upside_down else 1) % 360
        before = np.minimum(turn // scanner.step_deg, len(rays(scanner)) - 2).astype(int)
        pairs.append((scanner, before, np.abs(way), spots.grid.in_sight(scanner)))
    for outline, inside in placements(site.crossing, count, 2):
        proved = np.zeros(len(places), bool)
        for scanner, before, distance, in_sight in pairs:
            lengths = cast(scanner, outline)
            proved |= in_sight & (distance < np.minimum(lengths[before], lengths[before + 1]))
        # Its shadow may not count, nor the 0.03 m of it that a beam passing by can prove empty.
        own = (places - outline.mean()) * np.exp(-1j * np.angle(outline[0] - outline[1]))
        proved |= (np.abs(own.real) > 1.6 - 0.03) | (np.abs(own.imag) > 0.71 - 0.03)
        if not spots.unproved(proved) & (spots.in_clearance if inside else -1):
            yield outline


@pytest.mark.parametrize("name", SITES)
def test_on_a_site_that_is_just_proved_a_ray_hits_every_obstacle(name):
    site = at_the_limit(SITES[name])
    assert prove(site).covered and site.scanners[0].range_m < 17
    assert not unseen(site, 800)


@pytest.mark.parametrize("name", SITES)
def test_every_obstacle_leaves_a_spot_covered(name):
    assert not list(overlooked(SITES[name], 250))


@pytest.mark.parametrize(
    "site",
    [
        with_range(double(), 6.0),
        with_range(skew(60.0), 6.0),
        double(*[{"field_deg": 40.0}] * 2),
        double({"heading_deg": -90.0, "field_deg": 190.0}, {"range_m": 12.0}),
    ],
)
def test_both_geometries_find_a_planted_hole(site):
    holes, blind = unseen(site, 400), prove(site).blind_spots
    assert holes and blind
    for hole in holes:
        assert min(abs(complex(at.x_m, at.y_m) - hole.mean()) for at in blind) < 3


def test_a_proof_that_overrates_the_range_is_caught(monkeypatch):
    def boasting(site, grid):
        return np.any([Grid.in_sight(grid, s) for s in with_range(site, 12.0).scanners], axis=0)

    monkeypatch.setattr(ray_proof, "provable", boasting)
    site = with_range(double(), 6.0)
    assert prove(site).covered and unseen(site, 400)


def test_spots_that_are_larger_than_the_obstacle_are_caught(monkeypatch):
    monkeypatch.setattr(ray_spots, "_DISC", (6, 6, 5, 5, 4, 3, 0))
    assert next(overlooked(double(), 250), None) is not None
