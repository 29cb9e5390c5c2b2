"""What the simulated scanners see."""

import cmath
import math
import random
from dataclasses import replace

import numpy as np
import pytest

from kszp.api import InputError, load_site
from kszp.core.echoes import Echoes
from kszp.core.rays.teaching import learn
from kszp_sim.devices.scanners.device import ScannerDevice
from kszp_sim.road.geometry import Body, CrossingGeometry
from kszp_sim.scenario.file import Scenario
from kszp_sim.script.model import Script
from kszp_sim.sensing.optics import Optics, sector_of
from kszp_sim.sensing.ray_casting import FAR_M, Box, first_met, surfaces, ways
from kszp_sim.sensing.scenery import scenery
from kszp_sim.world import FAIR_WEATHER, World, taught

SITE = load_site("scanned-double")
AT_ORIGIN = replace(SITE.scanners[0], x_m=0.0, y_m=0.0, heading_deg=0.0)
AHEAD = 270


def scans(bodies, count=200, scanner=AT_ORIGIN, **weather):
    optics = Optics(scanner, (), 1, 0)
    return np.array([optics.scan(bodies, FAIR_WEATHER | weather) for _ in range(count)])


def body(x_m, y_m, length_m, width_m, look="plain"):
    return Body(x_m, y_m, 0.0, length_m, width_m, 0.0, False, look=look)


def script(site=SITE, **sections):
    return Scenario("play", {"format": 1, "duration_s": 60, **sections}).script(site)


def test_a_ray_ends_where_a_walk_along_it_first_enters_a_box():
    rng, bearings = random.Random(1), np.arange(0.0, 360, 15)
    for _ in range(6):
        boxes = [
            Box(*(rng.uniform(-6, 6) for _ in range(3)), rng.uniform(1, 5), rng.uniform(1, 3), n)
            for n in range(3)
        ]
        met = first_met(boxes, 1.0, -2.0, ways(bearings))
        solid = [Body(*box[:5], 0, False) for box in boxes]
        for bearing, met_m, surface in zip(bearings, met, surfaces(met), strict=True):
            walk = [1 - 2j + cmath.rect(n / 20, math.radians(bearing)) for n in range(300)]
            inside = [any(each.contains(at.real, at.imag) for each in solid) for at in walk]
            assert not any(inside[: int(min(met_m, 15) * 20)])
            if met_m < FAR_M / 2:
                end = 1 - 2j + cmath.rect(met_m, math.radians(bearing))
                assert solid[surface].grown(0.001).contains(end.real, end.imag)


def test_noise_and_lost_rays_are_those_of_the_recordings():
    mm = scans([body(5.5, 0, 1, 20)])[:, AHEAD - 60 : AHEAD + 60]
    assert (mm == 0).mean() == pytest.approx(0.013, abs=0.003)
    errors = (mm - 5000 / np.cos(np.radians(np.arange(-60, 60) / 2)))[mm > 0]
    assert abs(errors.mean()) < 1 and errors.std() == pytest.approx(10, abs=0.5)


def test_about_half_of_the_edges_give_a_range_between_the_two_sides():
    posts = [body(4, y_m / 2, 0.02, 0.25) for y_m in range(-8, 9)]
    mm = np.median(scans([*posts, body(6, 0, 0.02, 30)], 9), axis=0)
    x_m = mm * np.cos(np.radians(np.arange(-270, 271) / 2)) / 1000
    assert 0.25 < ((x_m > 4.2) & (x_m < 5.8)).sum() / (2 * len(posts)) < 0.7


@pytest.mark.parametrize(
    ("look", "x_m", "share"),
    [("plain", 22, 0.99), ("plain", 24, 0), ("dark", 17, 0.25), ("dark", 20, 0), ("black", 3, 0)],
)
def test_dark_surfaces_return_fewer_rays_and_less_far(look, x_m, share):
    mm = scans([body(x_m + 0.5, 0, 1, 8, look)])[:, AHEAD - 5 : AHEAD + 5]
    assert (mm > 0).mean() == pytest.approx(share, abs=0.03)


def test_rays_pass_under_a_high_trailer_and_between_legs_unless_the_plane_is_high():
    trailer, person = body(0, 6, 12, 2.5, "high"), body(1, 0, 0.4, 0.4, "person")
    low, high = (
        np.median(scans([trailer, person], 9, replace(AT_ORIGIN, height_m=height_m)), axis=0)
        for height_m in (0.5, 1.2)
    )
    assert low[AHEAD + 180] == low[AHEAD] == 0 and low[AHEAD + 88] > 0 < low[AHEAD + 12]
    assert high[[AHEAD + 180, AHEAD]] == pytest.approx([4750, 800], abs=15)


def test_an_upside_down_scanner_swaps_left_and_right():
    mm = scans([body(0, 5, 2, 1)], 5, replace(AT_ORIGIN, upside_down=True)).max(axis=0)
    assert mm[AHEAD - 180] and not mm[AHEAD + 180]


def test_snow_ends_one_ray_in_twenty_and_a_blizzard_all():
    mm = scans([], snow=1.0)
    assert (mm > 0).mean() == pytest.approx(0.05, abs=0.003) and mm.max() < 8050
    assert (np.abs(scans([], 5, blizzard=1.0) - 1650) < 1400).all()


def test_the_sun_makes_clumps_that_do_not_last():
    mm = scans([], 600, replace(AT_ORIGIN, field_deg=360.0), sun=1.0)
    lit = mm > 0
    assert lit.sum(axis=1).mean() / 172 == pytest.approx(0.09, abs=0.015)
    alike = lit[:, 1:] & (np.abs(np.diff(mm)) < 100)
    assert (alike[:, 1:] & alike[:, :-1]).any(axis=1).mean() > 0.6
    assert 0.003 < (lit[1:] & (np.abs(np.diff(mm, axis=0)) < 100)).sum() / lit.sum() < 0.03


@pytest.mark.parametrize(
    ("protocol", "step_deg", "field_deg", "sector"),
    [
        ("sick-cola-a", 0.33, 270, (-135, 1 / 3, 811)),
        ("sick-cola-b", 0.1667, 190, (-95, 1 / 6, 1141)),
        ("hokuyo-scip", 0.25, 360, (-179.75, 0.25, 1439)),
    ],
)
def test_sectors_are_those_of_real_models(protocol, step_deg, field_deg, sector):
    scanner = replace(AT_ORIGIN, protocol=protocol, step_deg=step_deg, field_deg=field_deg)
    assert sector_of(scanner) == pytest.approx(sector)


@pytest.mark.parametrize("seed", range(6))
def test_on_any_layout_the_scenery_keeps_clear_and_teaching_finds_the_same_background(seed):
    rng = random.Random(seed)
    site = replace(SITE, crossing=replace(SITE.crossing, angle_deg=rng.uniform(45, 135)))
    ground, placed = CrossingGeometry(site), []
    for scanner, side in zip(site.scanners, (-1, 1), strict=True):
        y_m = rng.choice((-1, 1)) * rng.uniform(4, 9)
        x_m = ground.x_at(side * (ground.clearance_m[1] + rng.uniform(0.2, 5)), y_m)
        heading_deg = math.degrees(math.atan2(-y_m, -x_m))
        placed.append(replace(scanner, x_m=x_m, y_m=y_m, heading_deg=heading_deg))
    site = taught(replace(site, scanners=tuple(placed)))
    for box in scenery(site):
        solid = Body(*box[:5], 0, False)
        assert not ground.is_in_clearance(solid)
        assert min(abs(corner.imag) for corner in solid.corners()) > ground.half_road_m
    world = World(site, Script(), seed)
    devices = [ScannerDevice(world, n) for n in (0, 1)]
    lesson = learn(site, [[(n / 10, Echoes(*d.measure(0))) for n in range(40)] for d in devices])
    assert not lesson.refusals and not lesson.warnings
    for learnt, known in zip(lesson.backgrounds, site.backgrounds, strict=True):
        assert (np.abs(np.subtract(learnt.mm, known.mm)) > 30).sum() < 8
        assert known.mm.count(0) > 50


def test_a_person_walks_stands_swaying_holds_up_a_car_and_walks_on():
    person = {"y_m": -1.75, "place": -3, "stop": 2, "stands_s": 20, "speed_kmh": 3.6}
    world, places = World(SITE, script(person=[person], vehicle=[{"at_s": 5}]), 1), []
    for t in range(29):
        world.advance(t)
        places.append(world.bodies()[-1].x_m)
        assert bool(world.obstacle()) == (5 <= t < 25)
        if t == 24:
            assert not world.bodies()[0].moving and world.bodies()[0].x_m < -2
    assert 0.03 < np.ptp(places[5:26]) <= 0.06 and places[28] == pytest.approx(5, abs=0.04)


def test_a_train_is_seen_far_along_its_track_with_gaps_between_its_bogies():
    world = World(SITE, script(train=[{"at_s": 10, "speed_kmh": 36}]), 1)
    device, usual, changed = ScannerDevice(world, 1), np.array(taught(SITE).backgrounds[1].mm), []
    for n in range(70, 200):
        world.advance(n / 10)
        mm = device.measure(n / 10).mm
        changed.append((mm > 0) & (np.abs(mm - usual) > 200))
    assert changed[0].sum() < 3 and changed[19].sum() > 5  # its nose is 11 m from the road
    assert 0.2 < np.mean(changed[70:], axis=0)[AHEAD - 100] < 0.8


@pytest.mark.parametrize(
    ("site", "sections", "message"),
    [
        (SITE, {"fault": [{"kind": "silent", "receiver": 1}]}, "receiver: there are no beams"),
        (SITE, {"fault": [{"kind": "noise", "line": 3}]}, "no beams .* no line 3"),
        (SITE, {"fault": [{"kind": "blind"}]}, "scanner: this key is missing"),
        (SITE, {"fault": [{"kind": "silent"}]}, 'name the device .* "scanner = 1"'),
        (SITE, {"fault": [{"kind": "blind", "scanner": "wets"}]}, 'did you mean "west"'),
        (SITE, {"fault": [{"kind": "blind", "scanner": 3}]}, "from 1 to 2"),
        (SITE, {"fault": [{"kind": "deaf", "scanner": 1}]}, "kind: unknown value"),
        (SITE, {"person": [{"stands_s": 3}]}, "goes with `stop`"),
        (SITE, {"vehicle": [{"look": "drak"}]}, 'did you mean "dark"'),
        (load_site("skew"), {"fault": [{"kind": "blind", "scanner": 1}]}, "no scanners"),
    ],
)
def test_what_the_site_does_not_have_is_refused(site, sections, message):
    with pytest.raises(InputError, match=message):
        script(site, **sections)
