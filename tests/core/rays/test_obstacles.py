"""Vehicles, people and weather, as scanners see them (rules L1-L5)."""

from dataclasses import replace

import numpy as np
import pytest

from kszp.api import Controller
from kszp.core.echoes import ERROR
from tests.helpers import BUS, CAR, LANE, SMALLEST, corners
from tests.scanned import PERSON, RAYS, Scanned, site_of

TRACK = -2.05


def reading(value, rays=slice(None)):
    def tamper(echoes):
        mm = echoes.mm.copy()
        mm[rays] = value
        return replace(echoes, mm=mm)

    return tamper


def test_a_controller_needs_the_background():
    with pytest.raises(ValueError, match="kszp teach"):
        Controller(*site_of("scanned-double"))


def test_an_empty_crossing_is_at_rest_within_a_second_and_not_on_trust():
    crossing = Scanned(started=False)
    assert not any(crossing.run(0.2).state.relays)
    assert not crossing.run(0.8).signalling


@pytest.mark.parametrize("name", ["scanned-double", "skew alone"])
@pytest.mark.parametrize(("notice", "wait_s"), [(True, 9.5), (False, 19)])
def test_a_lone_car_is_stationary_on_time_and_the_reason_says_where(name, notice, wait_s):
    crossing = Scanned(name).set(notice=notice).drive(stop=-1).run(2.6)
    assert wait_s - 1 <= crossing.until_signals("PT") <= wait_s + 0.3
    reason = crossing.state.reasons["PT"]
    assert reason.seen and reason.scanners and reason.place_m == pytest.approx((-1, LANE), abs=2.4)
    assert 2 < reason.since_s < 4
    assert 0.5 <= crossing.remove().until_rests("PT") <= 1.5


@pytest.mark.parametrize("seed", range(6))
def test_the_smallest_obstacle_is_present_at_once_wherever_it_lies(seed):
    crossing, rng = Scanned(enabled=False).set(closed=True), np.random.default_rng(seed)
    for _ in range(25):
        x, y, heading = rng.uniform((-7.5, -1.7, 0), (7.5, 1.7, np.pi))
        assert "B" in crossing.put(x=x, y=y, size=SMALLEST, heading=heading).run(0.1).signalling
        assert not crossing.remove().run(0.2).signalling


def test_a_car_outside_the_clearance_slows_the_train_and_does_not_stop_it():
    crossing = Scanned().set(notice=True).put(x=-7.9, size=SMALLEST).run(25)
    assert crossing.ever() == {"SSP", "KzP", "RVG", "M"}


def test_a_jam_gives_no_verdict_though_the_clearance_is_never_empty():
    crossing = Scanned(clearance_limit_s=30).jam(70).run(70)
    assert not crossing.ever() and all(state.present_spots for state in crossing.states[100:])


def test_the_ends_of_cars_that_are_glimpsed_through_one_gap_are_no_thing_that_stands():
    crossing = Scanned()
    for way, first_s in ((1, 8), (-1, 8.8)):
        crossing.things[f"jam {way}"] = lambda t, way=way, first_s=first_s: [
            corners(way * x, way * LANE, CAR)
            for n in range(12)
            if abs(x := (t - first_s - 4 * n) * 8 / 3.6) < 25
        ]
    assert not crossing.run(35).ever()


@pytest.mark.parametrize("echo", [1, 0.25])
def test_the_design_vehicle_is_moving_even_under_notice(echo):
    crossing = Scanned(alarm_time_s=60).set(notice=True)
    crossing.echo["car"] = echo
    assert crossing.drive(start=-23, size=(24, 2.5), speed=8 / 3.6).run(22).ever() <= {"RVG"}


def test_a_car_that_shuffles_is_found_by_the_limit():
    crossing = Scanned(clearance_limit_s=25, enabled=False)
    crossing.things["car"] = lambda t: [corners(3 * np.sin(t / 1.5), LANE, CAR)]
    assert crossing.until_signals("PT") == 25
    assert "lingering" in crossing.state.reasons["PT"].cause


@pytest.mark.parametrize("snow", [0, 0.05])
@pytest.mark.parametrize("what", ["person", "dark car", "small load"])
def test_a_thing_is_found_by_its_own_echoes(what, snow):
    crossing = Scanned().set(notice=True)
    crossing.snow, crossing.echo["dark car"] = snow, 0.25
    if what == "person":
        crossing.person(TRACK)
    else:
        crossing.put(what, TRACK, size=CAR if what == "dark car" else (0.5, 0.3))
    assert 9.4 <= crossing.until_signals("T") <= 10.5
    assert crossing.state.reasons["T"].seen
    assert "T" in crossing.run(5).signalling and len(crossing.timeline("relay")) <= 6
    assert crossing.remove(what).until_rests("T") <= 3.5


def test_people_who_walk_raise_nothing_even_after_the_alarm_time():
    crossing = Scanned(alarm_time_s=1).set(notice=True, closed=True)
    for n in range(6):
        crossing.drive(f"walker {n}", start=-10.5, y=-2.6, size=PERSON, speed=1.0).run(3)
    assert not crossing.run(8).ever()


def test_a_person_is_found_behind_a_jam_and_the_verdict_outlasts_being_hidden():
    crossing = Scanned().jam(45, gaps=(4, 6)).run(8).remove("jam 1").person(TRACK)
    crossing.unseen_by["person"] = 0  # only the scanner beyond the jam can see him
    assert crossing.until_signals("PT") <= 19 + 8  # he is first seen through the next gap
    assert all("PT" in state.reasons for state in crossing.run(10).states[-100:])


def test_a_ray_that_passes_at_another_height_overrules_no_echo():
    crossing = Scanned().set(notice=True).put(x=TRACK)
    crossing.unseen_by["car"] = 1
    assert crossing.until_signals("T") <= 10
    assert crossing.state.reasons["T"].scanners == ("west",)


@pytest.mark.parametrize("settings", [{"enabled": False}, {"smallest_m": 1.0}])
def test_a_site_can_leave_out_small_things_but_not_a_trailers_wheels(settings):
    crossing = Scanned("single-track alone", **settings).set(notice=True).person(0)
    assert not crossing.run(14).remove("person").ever()
    for x in (-4.4, 4.4):
        for y in (-2.8, -0.7):
            crossing.put(f"wheel {x} {y}", x, y, (0.6, 0.3))
    assert crossing.until_signals("T") <= 10


@pytest.mark.parametrize(("y", "relay"), [(LANE, "T"), (-LANE, "SSP")])
def test_things_on_both_sides_of_a_track_are_in_the_clearance_only_in_one_lane(y, relay):
    crossing = Scanned("single-track alone").set(notice=True).person(-4.5).person(4.5, y, "other")
    assert crossing.run(11).ever() & {"T", "SSP"} == {relay}


@pytest.mark.parametrize(
    ("echo", "size", "found"), [(1, CAR, True), (0.25, CAR, True), (1, PERSON, False)]
)
def test_a_vehicle_that_is_there_at_start_up_has_stood_for_long(echo, size, found):
    crossing = Scanned(started=False).put(x=TRACK, size=size)
    crossing.echo["car"] = echo
    assert any(state.relays.PT for state in crossing.run(3).states) != found


def test_heavy_snow_gives_nothing_and_a_blizzard_is_not_proved_clear():
    crossing = Scanned(alarm_time_s=1).set(notice=True, closed=True)
    crossing.snow = 0.05
    assert not crossing.run(20).ever()
    crossing.snow = 0.5
    assert crossing.until_signals("T") <= 2 and not crossing.state.reasons["T"].seen
    assert crossing.until_signals("KDzL") <= 31 and "P04C1" in crossing.state.faults
    crossing.snow = 0
    assert not crossing.run(4).signalling


def test_the_suns_clumps_give_nothing_even_to_a_scanner_that_is_alone():
    crossing = Scanned(alarm_time_s=1).set(notice=True)
    rng = crossing.random

    def sun(echoes):
        mm = echoes.mm.copy()
        for first in rng.integers(200, 330, 3):
            mm[first : first + rng.integers(3, 9)] = rng.integers(2200, 5200)
        return replace(echoes, mm=mm)

    crossing.tamper = {0: sun, 1: lambda echoes: None}
    assert crossing.run(30).ever() == {"KI"}


def test_a_ray_that_grazes_a_post_and_ends_between_it_and_the_fence_is_no_thing():
    crossing = Scanned().set(notice=True)
    ray = 340  # across the road, to a fence
    assert crossing.site.backgrounds[0].mm[ray + 1] > 9000
    crossing.tamper[0] = reading([800, 800, 4000], slice(ray - 2, ray + 1))
    assert not crossing.run(14).ever()
    crossing.tamper[0] = reading([800, 4000, 4000], slice(ray - 2, ray + 1))
    assert crossing.until_signals("SSP") <= 13


def test_error_values_prove_nothing():
    crossing = Scanned().set(closed=True)
    crossing.tamper = dict.fromkeys((0, 1), reading(ERROR, slice(130, 280)))
    assert "B" in crossing.run(0.1).signalling and not crossing.state.reasons["B"].seen


@pytest.mark.parametrize("walls", [True, False])
def test_a_body_that_returns_nothing_is_found_only_before_a_background(walls):
    scenery = [corners(0, y, (12, 0.1)) for y in (-6, 6)] * walls
    scenery += [corners(x, 0, (0.1, 12)) for x in (-10.5, 10.5)] * walls
    crossing = Scanned(scenery=scenery).set(closed=True).put(x=0)
    crossing.echo["car"] = 0
    assert ("B" in crossing.run(1).signalling) == walls


def test_a_ray_with_no_echo_proves_only_as_far_as_the_range():
    site = site_of("scanned-double")[0]
    short = replace(site, scanners=tuple(replace(each, range_m=7) for each in site.scanners))
    assert "PT" in Scanned(site=short).signalling


def test_in_fog_that_hides_the_far_background_no_echo_proves_nothing_far_away():
    crossing = Scanned().set(closed=True)

    def fog(echoes):
        return replace(echoes, mm=np.where(echoes.mm > 2500, 0, echoes.mm))

    crossing.tamper = {0: fog, 1: fog}
    assert "B" in crossing.run(0.2).signalling


def test_what_comes_and_goes_outside_the_zone_gives_nothing():
    parked = corners(-8, 4.9, CAR)
    crossing = Scanned(scenery=[parked], alarm_time_s=1).set(notice=True)
    crossing.scenery.pop()
    crossing.put("van", 8, -4.9).put("boom", -10.6, LANE, (0.1, 3.5)).put("queue", 17, -LANE, BUS)
    assert not crossing.run(35).ever()


def test_rays_whose_background_has_left_prove_again_after_a_clear_minute_and_an_echo():
    def proves_alone():
        crossing.tamper[1] = lambda echoes: None
        found = not crossing.run(1).state.present_spots
        del crossing.tamper[1]
        return crossing.run(2) and found

    crossing = Scanned(scenery=[corners(-6, 4.9, CAR)])
    assert proves_alone()
    crossing.scenery.pop()
    assert not crossing.drive().run(6).remove().state.present_spots and not proves_alone()
    assert not crossing.run(61).state.present_spots and not proves_alone()
    assert not crossing.drive().run(6).remove().state.present_spots and proves_alone()


def test_a_scanner_that_hangs_upside_down_sees_the_same_places():
    site = site_of("scanned-double")[0]
    hung = replace(site, scanners=tuple(replace(each, upside_down=True) for each in site.scanners))
    crossing = Scanned(site=hung).set(notice=True).person(2.5, 1.0)
    assert crossing.until_signals("T") <= 10
    assert crossing.state.reasons["T"].place_m == pytest.approx((2.5, 1.0), abs=0.5)


def test_one_scan_that_sees_through_a_car_restarts_no_timer():
    crossing = Scanned(enabled=False).set(notice=True).put().run(5)
    crossing.remove().run(0.1).put()
    assert crossing.until_signals("T") <= 4.5


def test_the_insight_shows_each_scanner_and_the_oldest_spot():
    crossing = Scanned().put().run(2)
    seen = crossing.controller.insight()
    assert seen.covered_since == 1.0 and [each.age_s for each in seen.scanners] == [0, 0]
    assert all(each.is_trusted and len(each.echoes.mm) == RAYS for each in seen.scanners)
    assert seen.unproved_spots != crossing.state.present_spots


def test_time_with_no_scan_proves_nothing():
    crossing = Scanned().set(notice=True).run(1).skip(14).put()
    assert {"T", "KI"} <= crossing.run(0.5).signalling
