"""Rule C1: the checker names only what is certain.

The core sees no vehicle in these tests, so whatever the checker found would show as a veto.
"""

import numpy as np
import pytest

from kszp.checker.geometry import BeamGeometry
from kszp.core.scan import Memory
from kszp.site.bitsets import as_bits
from kszp.studies.campaign.life import LifeSearch
from tests.checker import planted
from tests.helpers import LANE, NARROW, SMALLEST, Crossing, corners, cut, proved
from tests.scanned import Scanned

LORRY = (24.0, 2.5)


@pytest.fixture(autouse=True)
def blind(monkeypatch):
    planted.sees_no_vehicle(monkeypatch)


def is_silent(crossing):
    return not crossing.ever() & {"T", "PT", "KI"}


@pytest.mark.parametrize("name", ["single-track", "double-track", "skew"])
def test_whatever_it_takes_for_an_obstacle_the_proof_does_too(name):
    site, coverage = proved(name)
    plan = BeamGeometry(site.crossing, site.transmitters, site.receivers, site.excluded_beams)
    random, found = np.random.default_rng(1), 0
    for x, y, heading, more in random.uniform((-9, -3, 0, 0.3), (9, 3, np.pi, 1.5), (500, 4)):
        dark = as_bits(cut(site, corners(x, y, more * np.array(SMALLEST), heading)))
        if plan.holds_an_obstacle(dark):
            found += 1
            assert coverage.spots_within(dark) & coverage.in_clearance
    assert found > 50


@pytest.mark.parametrize("kind", [Crossing, Scanned])
def test_the_longest_vehicles_may_crawl_over_one_after_another(kind):
    crossing = kind().set(notice=True)
    for n in range(2):
        crossing.drive(str(n), start=-20 - 28 * n, size=LORRY, speed=8 / 3.6)
    assert is_silent(crossing.run(30))


def test_a_gap_of_two_scans_between_its_looks_is_not_missed():
    crossing = Crossing().set(notice=True).run(7.1)
    for _ in range(4):
        crossing.put().run(9.8).remove().run(0.2)
    assert is_silent(crossing)


@pytest.mark.parametrize("speed_kmh", [2, 60, 200])
@pytest.mark.parametrize("announced", ["notice", "closed"])
def test_a_train_may_halt_and_lose_its_shunt(speed_kmh, announced):
    speed = speed_kmh / 3.6
    crossing = Crossing("double-track").run(7).set(**{announced: True})
    crossing.train(speed=speed, wagons=1, halt_s=600).run(10.6 / speed + 1.2)
    crossing.set(track_occupied=True).run(14 / speed + 5).set(**{announced: False})
    crossing.set(track_occupied=False).run(5.2).set(track_occupied=True)
    assert is_silent(crossing.run(26))


def test_scanners_let_a_train_halt_too():
    crossing = Scanned().set(notice=True, track_occupied=True).train(wagons=1, halt_s=600)
    assert is_silent(crossing.run(18))


def test_a_car_may_wait_and_a_cyclist_pass_beside_a_halted_train():
    crossing = Crossing().set(notice=True, track_occupied=True).train(wagons=1, halt_s=600).run(3)
    crossing.drive(stop=-6.5).drive("cyclist", start=9, stop=3, y=-LANE, size=(1.8, 0.6))
    assert is_silent(crossing.run(25))


def test_beams_that_come_back_weak_after_snow_are_not_held_for_a_leak():
    crossing = Crossing(memory=Memory((1,) * 36))
    crossing.clear[:] = 300
    crossing.run(7).put().run(8)
    crossing.clear[:] = 70
    assert is_silent(crossing.run(4).remove().run(25))


def test_setup_may_tune_a_vehicle_away():
    crossing = Crossing().run(7).put().run(8).set(switched_off=True).run(0.1).command(range="A")
    assert is_silent(crossing.run(25))


def test_small_things_are_left_to_the_core():
    assert is_silent(Scanned().set(notice=True).person(2.0).run(22))


def test_a_cyclist_who_crosses_just_ahead_of_a_train_does_not_make_it_a_vehicle():
    life = {"format": 1, "seed": 1, "duration_s": 50, "inputs": [{"at_s": 5, "notice": True}]}
    life["person"] = [{"at_s": 24.47, "kind": "cyclist", "y_m": 1.59, "speed_kmh": 11.3}]
    train = {"at_s": 30.98, "speed_kmh": 15.1, "wagons": 1, "halt_s": 23, "halt_past_m": 18.57}
    life["train"] = [train | {"shunt_lost_s": [0, 30.18]}]
    assert LifeSearch(*proved(NARROW), seed=1).judge_closure(life).kind == "quiet"
