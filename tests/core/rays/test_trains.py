"""Trains as scanners see them, and all that must not pass for one (rule L7)."""

import math

import pytest

from tests.helpers import CAR, LANE, SMALLEST, corners
from tests.scanned import PERSON, Scanned

WEST, EAST = -2.05, 2.05


def closed(name="scanned-double", **settings):
    """The alarm time is over, so whatever is present in the clearance drops T at once."""
    crossing = Scanned(name, alarm_time_s=1, **settings).set(notice=True, closed=True).run(1.5)
    return crossing.set(track_occupied=True)


@pytest.mark.parametrize("name", ["scanned-double", "skew alone"])
@pytest.mark.parametrize(("speed", "way"), [(44, 1), (15, -1), (4, 1)])
def test_a_train_raises_nothing(name, speed, way):
    crossing = closed(name).train(speed=speed, wagons=2, way=way)
    crossing.snow = 0.05
    assert not crossing.run(75 / speed + 4).ever()
    assert crossing.events("train") == ["track 1 a train is passing", "track 1 the train has gone"]


def test_a_train_may_creep_in_halt_and_lose_its_shunt():
    crossing = closed()
    crossing.things["train"] = lambda t: [corners(WEST, min(t * 0.55 - 16, -8), (3.1, 18))]
    crossing.run(16).set(track_occupied=False).run(4.9).set(track_occupied=True)
    assert not crossing.run(14).ever() and crossing.state.trains == (0,)
    assert crossing.set(track_occupied=False).until_signals("T") <= 5.2


def test_trains_that_meet_raise_nothing():
    crossing = closed().train(wagons=4).run(2).train(1, wagons=3, speed=20, way=-1).run(9)
    assert not crossing.ever() and (0, 1) in {state.trains for state in crossing.states}


@pytest.mark.parametrize("size", [SMALLEST[::-1], PERSON])
def test_the_other_track_stays_watched(size):
    crossing = closed().train(wagons=20).run(2).put(x=EAST, y=0, size=size)
    assert crossing.until_signals("T") == pytest.approx(9.7 if size == PERSON else 0, abs=0.2)
    assert crossing.state.reasons["T"].place_m[0] > 0


@pytest.mark.parametrize("off_axis_m", [0, 0.25, 0.5])
def test_a_wide_train_is_no_train_on_the_next_track_even_to_a_scanner_aimed_badly(off_axis_m):
    crossing = closed()
    crossing.things["train"] = lambda t: [corners(WEST + off_axis_m, 15 * t - 90, (3.75, 80))]
    assert {state.trains for state in crossing.run(2.5).states} == {(), (0,)}
    assert "T" in crossing.put(x=EAST + 0.3, y=0, size=(1.42, 3.2)).run(0.1).signalling


@pytest.mark.parametrize("missing", ["notice", "track_occupied"])
def test_without_the_signalling_it_is_a_vehicle(missing):
    crossing = Scanned().set(**{"notice": True, "track_occupied": True, missing: False})
    assert crossing.run(1).train().run(3).state.present_spots and not crossing.state.trains


@pytest.mark.parametrize("how", ["drives", "falls", "was there"])
def test_an_occupied_section_hides_nothing(how):
    if how == "was there":
        crossing = Scanned(started=False).set(notice=True, track_occupied=True)
        crossing.put(x=WEST, y=-3, size=(2.5, 8)).run(1)
    else:
        crossing = closed()
        crossing.drive(stop=WEST) if how == "drives" else crossing.put(x=WEST, size=(1.42, 3.2))
    assert "T" in crossing.run(3).signalling and not crossing.events("train")


@pytest.mark.parametrize("what", ["car", "load", "person"])
def test_a_train_that_halts_short_of_the_road_hides_nothing_on_it(what):
    crossing = closed()
    crossing.things["train"] = lambda t: [corners(WEST, min(5 * t - 35, -14.5), (3.1, 18))]
    assert crossing.run(3).state.trains == (0,)
    if what == "car":
        crossing.drive(stop=WEST, size=SMALLEST)
    else:
        crossing.put(x=WEST, y=0, size=(1.42, 3.2) if what == "load" else PERSON)
    assert crossing.until_signals("T") <= (10 if what == "person" else 2)
    assert all("T" in state.reasons for state in crossing.run(5).states[-50:])


@pytest.mark.parametrize("size", [(1.42, 3.2), PERSON])
def test_what_a_train_leaves_behind_is_found_though_the_section_stays_occupied(size):
    crossing = closed().train(wagons=1).run(3).put(x=WEST, y=0, size=size)
    assert crossing.until_signals("T") <= (12 if size == PERSON else 5)


@pytest.mark.parametrize(("halts_at", "way"), [(-13.5, 1), (-13.5, -1), (13.9, 1)])
@pytest.mark.parametrize("lane", [LANE, -LANE])
def test_a_dark_car_that_drives_in_by_a_halted_train_is_no_part_of_it(halts_at, way, lane):
    """The nose halts 1 m short of the road, or the tail 1.4 m beyond it."""
    crossing = Scanned(alarm_time_s=600).set(notice=True, track_occupied=True).run(1.5)
    began = crossing.t
    crossing.things["train"] = lambda t: [
        corners(WEST, way * min(5 * (t - began) - 26, halts_at), (3.1, 18))
    ]
    assert crossing.run((halts_at + 25) / 5).state.trains == (0,)
    crossing.echo["car"] = 0.25
    crossing.drive(start=-6, stop=WEST, y=lane, size=SMALLEST, speed=8).run(0.5)
    assert crossing.until_signals("T") <= 13


def test_a_load_that_falls_near_a_halted_nose_is_no_part_of_it():
    crossing = closed()
    crossing.things["train"] = lambda t: [corners(WEST, min(5 * t - 35, -13.5), (3.1, 18))]
    assert crossing.run(5).put(x=WEST, y=-2, size=SMALLEST).until_signals("T") <= 13


@pytest.mark.parametrize("nose_m", range(20, 34, 2))
def test_a_train_that_halts_with_only_a_bogie_on_the_road_raises_nothing(nose_m):
    crossing = closed()
    parts = [(9, 18)] + [(18 + 14 * n + d, 3) for n in range(3) for d in (2.5, 11.5)]
    crossing.things["train"] = lambda t: [
        corners(WEST, min(8 * t - 35, nose_m) - behind, (3.1, size)) for behind, size in parts
    ]
    crossing.snow = 0.05
    assert not crossing.run(21).ever()


def test_a_person_who_comes_along_the_track_is_no_train():
    crossing = closed()
    crossing.things["person"] = lambda t: [corners(WEST, min(1.4 * t - 10, 0), PERSON)]
    assert crossing.until_signals("T") <= 15 and not crossing.events("train")


def test_a_heap_beside_the_road_is_no_train_when_a_load_falls_next_to_it():
    crossing = Scanned(alarm_time_s=1).put("heap", WEST, -5.5, (2.5, 3))
    crossing.set(notice=True, track_occupied=True).run(3).put(x=WEST, y=-1.8, size=(1.42, 3.2))
    assert "T" in crossing.run(1).signalling and not crossing.state.trains


@pytest.mark.parametrize("size", [CAR, PERSON])
def test_a_train_lifts_no_verdict(size):
    crossing = Scanned().set(notice=True).put(x=WEST, size=size).run(10.5)
    assert "T" in crossing.signalling
    crossing.set(track_occupied=True).train(wagons=3).run(5)
    assert all("T" in state.reasons for state in crossing.states[-50:])


def test_a_scanner_that_is_lost_beside_a_train_leaves_its_track_not_proved_clear():
    crossing = closed().train(halt_s=math.inf).run(3)
    assert not crossing.ever()
    crossing.tamper[1] = lambda echoes: None
    assert crossing.until_signals("T") <= 2.1 and crossing.state.reasons["T"].place_m[0] > LANE
