"""The crossing's signalling, and the drivers. The test plays the detector."""

import pytest

from tests.simulator.railway.helpers import Run

EXPRESS = {"service": [{"at_s": 4}]}


def to_go_m(run):
    return 2500 - run.railway.half_road_m - run.trains[0].nose_m


def test_the_closing_sequence():
    run = Run("double", **EXPRESS)
    began = run.until(lambda r: r.crossing.notice)
    assert run.crossing.road_signals and to_go_m(run) >= 45 * 120 / 3.6
    moments = [
        run.until(lambda r: r.crossing.barriers > 0),
        run.until(lambda r: r.crossing.barriers == 1),
        run.until(lambda r: r.crossing.blockers and r.crossing.exit_blockers),
    ]
    assert [each - began for each in moments] == pytest.approx([13, 23, 26], abs=0.2)
    assert not run.hears("B").to(run.world.t + 0.05).crossing.exit_blockers
    assert run.crossing.blockers and run.hears().to(run.world.t + 0.05).crossing.exit_blockers
    run.until(lambda r: not r.crossing.notice)
    assert -800 < to_go_m(run) + run.trains[0].length_m < 0


def test_the_detector_never_changes_the_notice():
    quiet, alarmed = Run(**EXPRESS), Run(**EXPRESS).hears("SSP", "B")
    assert quiet.until(lambda r: r.crossing.notice) == alarmed.until(lambda r: r.crossing.notice)


@pytest.mark.parametrize("switched_off", [False, True])
def test_an_alarm_lights_the_signals_and_cuts_the_codes_unless_switched_off(switched_off):
    run = Run(inputs=[{"switched_off": switched_off}]).hears("T", "PT").to(1)
    codes = [run.railway.tracks[0].code(n) for n in range(17)]
    assert run.crossing.obstruction == (not switched_off)
    assert codes == (["Z"] * 17 if switched_off else ["Z"] * 4 + [None] * 5 + ["Z"] * 8)
    assert run.crossing.messages == (() if switched_off else ("alarm", "pre_alarm"))


@pytest.mark.parametrize(
    ("kind", "kmh", "braking"), [("passenger", 120, 0.8), ("freight", 80, 0.35)]
)
def test_a_driver_reacts_in_3_s_brakes_and_goes_on_after_the_alarm(kind, kmh, braking):
    run = Run(service=[{"kind": kind}])
    run.until(lambda r: r.crossing.notice)
    speed, before_m = kmh / 3.6, to_go_m(run)
    run.hears("T").until(lambda r: not r.trains[0].speed_m_s)
    wanted_m = before_m - 3 * speed - speed**2 / 2 / braking
    assert run.outcome.stopped_short_m == pytest.approx(wanted_m, abs=3)
    run.to(run.world.t + 60).hears().until(lambda r: r.outcome.trains)
    assert 10 < run.outcome.crossing_kmh < kmh


def test_with_no_radio_the_lost_code_and_the_obstruction_signal_still_stop_it():
    run = Run(line_fault=[{"kind": "radio"}], **EXPRESS)
    run.until(lambda r: r.crossing.notice)
    run.hears("T").until(lambda r: not r.trains[0].speed_m_s)
    assert 0 < run.outcome.stopped_short_m < 500


def test_slow_means_20_kmh_on_the_crossing():
    run = Run(**EXPRESS)
    run.until(lambda r: r.crossing.notice)
    run.hears("SSP").until(lambda r: r.outcome.trains)
    assert run.outcome.crossing_kmh == pytest.approx(20, abs=0.2)


def test_a_red_signal_stops_it_and_then_it_goes_on_at_sight():
    run = Run(line_fault=[{"kind": "shunt", "circuit": "C13"}], **EXPRESS)
    stopped = run.until(lambda r: r.trains and not r.trains[0].speed_m_s)
    assert 2970 < run.trains[0].nose_m < 3000
    assert run.until(lambda r: r.trains[0].nose_m > 3000) - stopped > 30
    run.until(lambda r: r.trains[0].nose_m > 3700)
    assert 3.6 * run.trains[0].speed_m_s <= 20.01


def test_the_entry_signal_stops_a_train_and_a_diverging_route_slows_it():
    entry = {"do": "entry", "station": "B"}
    run = Run(dispatch=[entry | {"aspect": "red"}], **EXPRESS).to(600)
    assert (run.trains[0].speed_m_s, 4970 < run.trains[0].nose_m < 5000) == (0, True)
    run = Run(dispatch=[entry | {"aspect": "two_yellows"}], **EXPRESS)
    run.until(lambda r: r.trains and r.trains[0].nose_m > 5000)
    assert 3.6 * run.trains[0].speed_m_s == pytest.approx(40, abs=0.5)


def test_in_the_wrong_direction_the_codes_alone_stop_it():
    fault = {"kind": "shunt", "circuit": "D13", "at_s": 5}
    run = Run("double", service=[{"direction": "+y"}], line_fault=[fault])
    run.until(lambda r: r.trains and not r.trains[0].speed_m_s)
    assert 2900 < run.trains[0].nose_m < 3000


def test_a_train_the_other_way_waits_for_a_free_line():
    run = Run(service=[{"at_s": 4}, {"at_s": 10, "direction": "-y"}])
    assert run.until(lambda r: r.block.direction < 0) > 4 + 5000 / (120 / 3.6)
    run.until(lambda r: r.outcome.trains == 2)


@pytest.mark.parametrize(("stations", "direction"), [([], 1), (["A"], 1), (["A", "B"], -1)])
def test_the_auxiliary_change_of_direction_needs_both_stations(stations, direction):
    order = {"at_s": 2, "do": "turn", "direction": "-y", "confirmed_by": stations}
    run = Run(line_fault=[{"kind": "shunt", "circuit": "C2"}], dispatch=[order]).to(3)
    assert run.block.direction == direction
    assert run.news()[-1].endswith("refused") == (direction > 0)


def test_road_traffic_waits_while_it_is_closed():
    run = Run(traffic=[{"per_hour": 900}], **EXPRESS)
    run.until(lambda r: r.crossing.barriers == 1)
    run.to(run.world.t + 12)
    before = run.world.vehicles
    run.until(lambda r: not r.crossing.road_signals)
    assert 0 < before == run.world.vehicles < run.to(run.world.t + 40).world.vehicles
    assert not run.outcome.collision
