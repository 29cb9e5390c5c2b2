"""When a vehicle is present or stationary, on a whole crossing (rules V1-V4 and V6-V8)."""

import math

import pytest

from kszp.api import Relays
from tests.helpers import BUS, CAR, LANE, Crossing, corners, cut


def test_a_clear_crossing_is_released_at_first_and_at_rest_within_a_second():
    crossing = Crossing(started=False).run(0.1)
    assert crossing.state.relays == Relays()
    assert crossing.until(lambda c: not c.signalling) <= 0.5
    assert crossing.state.mode == "in_service"


def test_what_is_blocked_at_start_up_has_stood_for_long():
    crossing = Crossing(started=False).put().run(1)
    assert crossing.signalling == {"PT", "KzP", "RVG1", "M"}
    assert not any(state.relays.PT for state in crossing.states)
    assert crossing.state.reasons["PT"].since_s is None


def test_a_notice_found_at_start_up_is_old():
    crossing = Crossing(started=False).set(notice=True).run(1)
    assert crossing.put(x=-4).until_signals("T") == 0


@pytest.mark.parametrize(("notice", "wait_s"), [(False, 19), (True, 9.5)])
def test_a_vehicle_is_stationary_after_its_time(notice, wait_s):
    assert Crossing().set(notice=notice).put().until_signals("PT") == wait_s


def test_time_stood_before_the_notice_counts_and_outlasts_it():
    crossing = Crossing().put().run(12)
    assert crossing.set(notice=True).until_signals("T") == 0
    assert crossing.set(notice=False).run(1).signalling == {"PT", "KzP", "RVG1", "M"}


def test_presence_starts_within_a_scan_and_ends_within_a_second():
    crossing = Crossing().set(closed=True).run(1)
    assert crossing.put().until_signals("B") == 0
    assert crossing.run(25).remove().until_rests("B") <= 1


def test_one_beam_and_a_queue_at_the_signal_are_no_vehicle():
    crossing = Crossing().set(notice=True, closed=True).put("queue", x=-14.5, size=BUS)
    crossing.forced[3, 4] = 0
    assert crossing.run(25).ever() == set()


@pytest.mark.parametrize(("grace_s", "stationary"), [(3, False), (0, True)])
def test_the_design_vehicle_is_moving_unless_the_site_is_strict(grace_s, stationary):
    crossing = Crossing(motion_grace_s=grace_s, alarm_time_s=60).set(notice=True)
    crossing.drive(start=-21, size=(24, 2.5), speed=8 / 3.6).run(25)
    assert ("KzP" in crossing.ever()) == stationary


def test_other_traffic_delays_the_verdict_by_the_grace_at_most():
    crossing = Crossing().put()
    crossing.things["buses"] = lambda t: [corners(30 - (5 * t) % 45, -LANE, BUS)]
    assert 19 < crossing.until_signals("PT") <= 22


def test_a_lorry_that_shuffles_is_stationary():
    crossing = Crossing()
    crossing.things["lorry"] = lambda t: [corners(2 * math.sin(t), LANE, BUS)]
    assert crossing.until_signals("PT") <= 22


@pytest.mark.parametrize(("x", "in_clearance"), [(-6.8, False), (-5.4, True), (6.8, False)])
def test_in_the_clearance_or_outside_it(x, in_clearance):
    crossing = Crossing().put(x=x).run(20)
    assert "KzP" in crossing.signalling
    assert ("PT" in crossing.signalling) == in_clearance


def flash(crossing, *scans):
    """Every beam reads this level, or nothing, for one scan each."""
    for level in scans:
        crossing.forced = dict.fromkeys(crossing.site.beams, level)
        crossing.run(0.1)
    crossing.forced = {}
    return crossing


@pytest.mark.parametrize(
    ("scans", "restarts"), [([800], False), ([800, None, None], False), ([800, 800], True)]
)
def test_it_takes_two_open_sweeps_to_restart_a_timer(scans, restarts):
    crossing = Crossing().put().run(10)
    left_s = flash(crossing, *scans).until_signals("PT")
    assert left_s == pytest.approx(19 if restarts else 9 - len(scans) / 10)


def test_a_sweep_that_is_read_twice_counts_once():
    crossing = Crossing().put().run(10)
    flash(flash(crossing, 800).skip(-0.1), 800)
    assert crossing.until_signals("PT") == pytest.approx(8.9)


@pytest.mark.parametrize(
    ("scans", "lifts"), [([800] * 5, False), ([800] * 2 + [None] * 4, False), ([800] * 6, True)]
)
def test_it_takes_half_a_second_to_lift_the_alarm(scans, lifts):
    crossing = flash(Crossing().set(notice=True).put().run(10), *scans)
    assert ("T" not in crossing.signalling) == ("KzP" not in crossing.signalling) == lifts


def test_time_without_scans_proves_nothing():
    crossing = Crossing().set(notice=True).run(1).skip(20).put().run(0.1)
    assert "T" in crossing.signalling
    assert Crossing().skip(8).put().until_signals("PT") < 15


def test_the_verdict_names_its_beams_place_time_and_rule():
    crossing = Crossing().set(notice=True).put(x=1.0).run(10)
    reason = crossing.state.reasons["T"]
    truly_cut = cut(crossing.site, corners(1.0, LANE, (4.5, 1.8)))
    assert (reason.rule, reason.since_s, reason.seen) == ("O2", 1.0, True)
    assert reason.beams
    assert all(truly_cut[crossing.index(beam)] for beam in reason.beams)
    assert math.dist(reason.place_m, (1.0, LANE)) < 3
    assert crossing.state.reasons.keys() == crossing.signalling


def test_time_may_not_run_backwards():
    with pytest.raises(ValueError, match="backwards"):
        Crossing().skip(-1).run(0.1)


def shuffling(crossing, reach=4.5, period_s=16.0):
    """A car that uncovers every spot in turn, and never leaves the clearance."""
    began = crossing.t
    crossing.things["car"] = lambda t: [
        corners(reach * math.sin(2 * math.pi * (t - began) / period_s), LANE, CAR)
    ]
    return crossing


@pytest.mark.parametrize("name", ["single-track", "double-track"])
@pytest.mark.parametrize("limit_s", [30, 60])
def test_a_car_that_shuffles_is_found_at_the_limit(name, limit_s):
    crossing = shuffling(Crossing(name, clearance_limit_s=limit_s))
    assert crossing.until_signals("PT", 70) == limit_s
    reason = crossing.state.reasons["PT"]
    assert (reason.cause.split()[0], reason.since_s) == ("lingering", 1.0)
    assert all(not state.relays.PT for state in crossing.run(20).states[-200:])
    assert crossing.set(notice=True).until_signals("T") == 0
    assert crossing.remove().until(lambda c: not c.signalling) <= 1


def test_a_queue_a_walker_and_a_lost_receiver_do_not_restart_the_limit():
    crossing = shuffling(Crossing(clearance_limit_s=30), reach=2.6, period_s=9)
    crossing.drive("queue", start=-14, stop=-8.6, speed=2)
    crossing.things["walker"] = lambda t: [corners(6.5 + 2 * math.sin(t), 3, (0.4, 0.4))]
    crossing.run(22).silence(1).run(2).forced.clear()
    assert crossing.until_signals("PT") == 6


@pytest.mark.parametrize("way", [1, -1])
def test_a_column_that_never_frees_the_clearance_is_seen_to_pass(way):
    crossing = Crossing(clearance_limit_s=20).set(closed=True)
    crossing.things["column"] = lambda t: [
        corners(way * ((2.2 * t) % 9 + start), way * LANE, CAR) for start in range(-18, 10, 9)
    ]
    crossing.run(60)
    assert all(
        state.present_spots & crossing.coverage.in_clearance for state in crossing.states[1:]
    )
    assert crossing.ever() == {"B"}


def test_a_car_that_has_long_stood_still_is_not_said_to_linger():
    crossing = Crossing().put().run(70).set(notice=True).run(0.1)
    assert crossing.state.reasons["T"].cause == "stationary in the clearance"
