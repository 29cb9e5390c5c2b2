"""The beams' ranges in changing weather, on a whole crossing (rules B1-B5)."""

import numpy as np
import pytest

from kszp.core.scan import Memory
from tests.helpers import Crossing

BEAM = (1, 1)


def at_level(level, in_range=0, whole=False):
    """Beam 1-1, or the whole crossing, has settled at this level and range."""
    ranges = (in_range,) * 36 if whole else (in_range,) + (0,) * 35
    crossing = Crossing(memory=Memory(ranges), started=False)
    crossing.clear[: 36 if whole else 1] = level
    crossing.run(6).states[:] = crossing.states[-1:]
    return crossing


def then(crossing, level, seconds):
    crossing.forced[BEAM] = level
    return crossing.run(seconds)


def is_blocked(crossing):
    return bool(crossing.state.blocked_beams & 1)


@pytest.mark.parametrize(
    ("in_range", "usual", "blocked", "opens"),
    [(0, 800, 128, 192), (1, 100, 32, 48), (2, 30, 8, 12), (3, 8, 2, 3)],
)
def test_thresholds_and_hysteresis(in_range, usual, blocked, opens):
    crossing = at_level(usual, in_range)
    assert not is_blocked(then(crossing, blocked + 1, 0.3))
    assert is_blocked(then(crossing, blocked, 0.3))
    assert is_blocked(then(crossing, opens - 1, 0.3))
    assert not is_blocked(then(crossing, opens, 0.3))


def test_a_beam_is_open_only_if_both_channels_say_so():
    crossing = Crossing()
    crossing.forced_b[BEAM] = 100
    assert is_blocked(crossing.run(0.1))


def test_steps_are_300_s_apart_and_start_up_counts_as_one():
    crossing = then(Crossing(), 300, 1)
    assert crossing.until(lambda c: c.range_of(BEAM) == 1, 400) == pytest.approx(298, abs=0.6)
    then(crossing, 60, 0)
    assert crossing.until(lambda c: c.range_of(BEAM) == 2, 400) == pytest.approx(300, abs=0.6)
    assert set(crossing.state.ranges[1:]) == {0}


def test_the_level_must_stay_low_for_60_s_and_blocked_time_does_not_count():
    crossing = then(then(then(Crossing().run(300), 300, 40), 800, 10), 300, 40)
    assert then(crossing, 10, 100).range_of(BEAM) == 0
    then(crossing, 300, 0)
    assert 20 <= crossing.until(lambda c: c.range_of(BEAM) == 1) <= 23


def test_a_step_is_not_reversed_within_the_overlap():
    crossing = then(Crossing(), 280, 700)
    assert crossing.events("range") == ["range 1"]
    assert then(then(crossing, 200, 10), 250, 10).range_of(BEAM) == 0
    assert then(crossing, 250, 400).range_of(BEAM) == 0


def test_a_returning_signal_finds_its_range_within_10_s():
    assert then(at_level(8, 3), 800, 10).range_of(BEAM) == 0
    assert then(at_level(8, 3), 100, 10).range_of(BEAM) == 1


@pytest.mark.parametrize("lasts_s", [0.1, 2, 6, 12])
def test_a_reflection_leaves_no_beam_blocked(lasts_s):
    crossing = then(then(at_level(30, 2), 700, lasts_s), 30, 10)
    assert not is_blocked(crossing)
    assert crossing.range_of(BEAM) == 2


def test_a_vehicle_that_stands_for_an_hour_stays_seen():
    crossing = Crossing().put()
    crossing.leak = 0.15
    assert "PT" in crossing.run(3600).signalling
    assert set(crossing.state.ranges) == {0}


@pytest.mark.parametrize("x", [0.0, -5.6, 3.4])
@pytest.mark.parametrize("over_s", [0, 30, 300])
@pytest.mark.parametrize(("iced", "in_range", "leak"), [(14, 3, 0.05), (40, 2, 0.05), (30, 2, 0.1)])
def test_ice_that_goes_under_a_standing_vehicle_does_not_hide_it(x, over_s, iced, in_range, leak):
    crossing = at_level(iced, in_range, whole=True).put(x=x, y=-2.5)
    crossing.leak = leak
    before = len(crossing.run(20).states)
    for level in np.geomspace(iced, 800, over_s + 2)[1:]:
        crossing.clear[:] = level
        crossing.run(1)
    assert not any(state.relays.KzP for state in crossing.run(30).states[before:])

    restarted = Crossing(memory=crossing.controller.memory, started=False).put(x=x, y=-2.5)
    restarted.leak = leak
    assert "KzP" in restarted.run(20).signalling
    assert crossing.remove().run(10).state.blocked_beams == 0
    assert set(crossing.state.ranges) == {0}


@pytest.mark.parametrize("after_s", [0.1, 1, 3, 5])
def test_a_vehicle_that_arrives_just_after_the_ice_falls_is_seen(after_s):
    crossing = at_level(14, 3, whole=True)
    crossing.clear[:] = 800
    assert crossing.run(after_s).put(x=-5.6, y=-2.5).until_signals("KzP") == 19
    assert "KzP" in crossing.run(60).signalling


def test_ice_that_fell_while_the_controller_was_off_does_not_hide_a_vehicle():
    crossing = Crossing(memory=Memory((3,) * 36), started=False).put()
    assert "PT" in crossing.run(60).signalling


def test_ice_that_falls_sensor_by_sensor_under_traffic_blocks_nothing():
    crossing = at_level(25, 2, whole=True)
    levels = crossing.clear.reshape(6, 6)
    for n in range(12):
        crossing.drive(size=(12, 2.5), start=-16).run(1 + n % 5)
        (levels if n % 2 else levels.T)[n // 2] *= 5.6
        crossing.run(8)
    assert crossing.run(10).state.blocked_beams == 0
    assert crossing.ever() == set()


def test_setup_is_refused_in_service():
    crossing = Crossing().command(range=2).run(1)
    assert crossing.range_of(BEAM) == 0
    assert crossing.events("command") == ["setup 2 refused: the detector is switched on"]


@pytest.mark.parametrize("end", ["R", "reset", "switch on", "time"])
def test_a_forced_range_and_its_ends(end):
    crossing = Crossing().set(switched_off=True).command(range=1).run(20)
    assert (crossing.state.mode, set(crossing.controller.memory.ranges)) == ("setup", {1})
    assert "confirms that the zone is clear" in crossing.events("command")[0]
    if end == "R":
        crossing.command(range="R")
    elif end == "reset":
        crossing.press_reset()
    elif end == "switch on":
        crossing.set(switched_off=False)
    else:
        assert crossing.until(lambda c: c.state.mode != "setup", 2000) == 1780
    assert (crossing.run(10).state.mode, set(crossing.state.ranges)) == ("in_service", {0})


def test_automatic_setup_takes_a_step_a_second_even_when_blocked():
    crossing = then(Crossing(), 10, 1).set(switched_off=True).command(range="A")
    assert [crossing.run(1).range_of(BEAM) for _ in range(4)] == [1, 2, 3, 3]
    assert set(crossing.state.ranges[1:]) == {0}
    assert then(crossing, 100, 5).range_of(BEAM) == 1


def test_a_weak_beam_is_heated_in_frost_and_becomes_pre_failure():
    crossing = then(at_level(8, 3), 3, 10)
    assert crossing.signalling == set()
    for temperature_c, heating in [(0, False), (-1, True), (0, True), (1, False), (-5, True)]:
        crossing.extra["temperature_c"] = temperature_c
        assert ("VO" in crossing.run(2).signalling) == heating
    then(then(crossing, 0, 20), 3, 0)  # the timer pauses
    assert 280 <= crossing.until_signals("PO", 400) <= 290
    assert (crossing.signalling, crossing.state.faults) == ({"PO", "KDzL", "VO", "M"}, ("P0111",))
    assert then(crossing, 5, 10).signalling == set()


@pytest.mark.parametrize("first", [0, 1])
def test_ice_that_falls_off_a_sensor_behind_a_standing_car_does_not_hide_it(first):
    crossing = at_level(25, 2, whole=True).put(x=-5.6, y=-2.2).run(20)
    levels = crossing.clear.reshape(6, 6)
    for fan in [levels[1], *levels.T, levels[0], *levels[2:]][:: 1 if first else -1]:
        fan *= 5.6
        crossing.run(8)
    assert not any(state.relays.KzP for state in crossing.states[200:])
    assert crossing.remove().run(10).state.blocked_beams == 0


def test_beams_that_a_storm_blocks_open_again_as_it_passes():
    crossing = at_level(150, 1, whole=True)
    for level in [*np.geomspace(150, 10, 40), *[10] * 30, *np.geomspace(10, 150, 40)]:
        crossing.clear[:] = level
        crossing.run(1)
    assert "KzP" in crossing.ever()
    assert crossing.signalling == set()
