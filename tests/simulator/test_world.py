import math
import random
from itertools import pairwise

import numpy as np
import pytest

from kszp.api import load_site
from kszp_sim.road.geometry import Body
from kszp_sim.script.model import VEHICLES, Flow, Load, Place, Script, Train, Vehicle
from kszp_sim.script.spans import Change
from kszp_sim.sensing.radio import Moment, Radio
from kszp_sim.world import FAIR_WEATHER, World
from tests.helpers import corners, cut

SITE = load_site("single-track")
BUSY = (Flow(0, math.inf, 900, 8, (1, -1), tuple(VEHICLES)),)


def film(seconds, seed=1, every_s=0.25, **script):
    world = World(SITE, Script(**script), seed)
    for n in range(round(seconds / every_s) + 1):
        world.advance(n * every_s)
        yield world


def noses(world, way=1):
    return [way * b.x_m + b.length_m / 2 for b in world.bodies() if way * b.y_m < 0]


def test_its_geometry_agrees_with_a_third_one():
    rng, site = random.Random(1), load_site("skew")
    radio = Radio(site, 1)
    for _ in range(500):
        x, y, heading = rng.uniform(-12, 12), rng.uniform(-3, 3), rng.choice([0, rng.uniform(0, 7)])
        size = rng.uniform(0.3, 12), rng.uniform(0.3, 1)
        if all(
            not Body(x, y, heading, *size, 0, False).contains(s.x_m, s.y_m) for s in site.receivers
        ):
            wanted = cut(site, corners(x, y, size, heading))
            assert (radio.cut([Body(x, y, heading, *size, 0, False)])[0] == wanted).all()


def test_a_seed_fixes_the_traffic_at_any_pace():
    def bodies(**how):
        return [world.bodies() for world in film(60, flows=BUSY, **how)][-1]

    assert bodies(seed=3) == bodies(seed=3, every_s=4) != bodies(seed=4)


def test_every_kind_of_vehicle_comes_and_none_runs_into_another():
    lengths = set()
    for world in film(2500, flows=BUSY, every_s=1):
        for way in (1, -1):
            lane = [body for body in world.bodies() if way * body.y_m < 0]
            lengths |= {body.length_m for body in lane}
            for leader, follower in pairwise(lane):
                gap = way * (leader.x_m - follower.x_m) - (leader.length_m + follower.length_m) / 2
                assert gap > 1.9
    assert lengths == {4.5, 6, 12, 16.5, 24}


def test_traffic_queues_at_the_signals_and_moves_off():
    closure = (Change(20, {"closed": True}), Change(70, {"closed": False}))
    for world in film(80, flows=BUSY, inputs=closure):
        if world.t == 69:
            assert not any(body.moving for body in world.bodies())
            for way in (1, -1):
                assert len(noses(world, way)) > 1
                assert max(noses(world, way)) == pytest.approx(-9.8, abs=0.5)
    assert max(noses(world)) > 0


def test_a_vehicle_stalls_holds_up_the_next_and_moves_off():
    cars = (Vehicle(0, 30, "car", 1, 8, Place("track", 0)), Vehicle(3, math.inf, "van", 1, 8))
    for world in film(50, vehicles=cars):
        if world.t == 29:
            assert noses(world) == pytest.approx([2.25, -4.25], abs=0.05)
    assert world.bodies() == []


def test_traffic_stops_for_a_fallen_load():
    load = Load(0, math.inf, Place("track", 0), None, 3.2, 1.42, 0)
    *_, world = film(30, loads=(load,), vehicles=(Vehicle(0, math.inf, "car", 1, 8),))
    assert noses(world)[0] == pytest.approx(-3.6, abs=0.05)


def test_a_train_occupies_its_section_first_and_beams_flicker_between_its_bogies():
    occupied, dark = [], []
    for world in film(40, every_s=0.05, trains=(Train(5, 0, 1, 10, 10, 0),)):
        occupied.append(world.inputs()["track_occupied"])
        dark.append(world.sweep()[0, 2, 3] < 128)
    assert all(on for on, is_dark in zip(occupied, dark, strict=True) if is_dark)
    assert 0 < occupied.index(True) < dark.index(True)
    assert not occupied[-1]
    assert sum(now and not before for before, now in pairwise(dark)) >= 10


def test_levels_fall_with_distance_weather_and_vehicles_and_are_noisy():
    radio = Radio(SITE, 1)
    clear = radio.sweep(0, [], FAIR_WEATHER)
    assert clear[0, 0, 0] > 1.4 * clear[0, 0, 5] > 320
    assert 0.005 < np.std(radio.sweep(0, [], FAIR_WEATHER) / clear) < 0.05
    for kind, share in (("rain", 0.7), ("snow", 0.56), ("ice", 0.036)):
        levels = radio.sweep(0, [], FAIR_WEATHER | {kind: 1})
        assert np.median(levels / clear) == pytest.approx(share, rel=0.1)
    leak = radio.sweep(0, [Body(0, 0, 0, 30, 2, 0.05, False)], FAIR_WEATHER) / clear
    assert leak.mean() == pytest.approx(0.05, rel=0.05)


def test_a_reflection_opens_a_cut_beam_for_one_sweep():
    radio, lorry = Radio(SITE, 1), [Body(0, 0, 0, 30, 2, 0.05, True)]
    opened = np.array([radio.sweep(n / 10, lorry, FAIR_WEATHER)[0] > 192 for n in range(500)])
    assert opened.any()
    assert not (opened[1:] & opened[:-1]).any()


def test_sweeps_taken_together_are_those_taken_one_by_one():
    site, moments = load_site("single-track"), []
    for n in range(600):
        bodies = [Body(n / 5 - 40, y, 0.1 * y, 12, 2.5, 0.05, n % 50 > 5) for y in (-1.75, 1.75)]
        moments.append(Moment(n / 10, bodies[: n % 3], FAIR_WEATHER | {"rain": n // 300}))
    single = Radio(site, 1)
    assert (Radio(site, 1).sweeps(moments) == [single.sweep(*each) for each in moments]).all()
