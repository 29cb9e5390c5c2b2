"""When each relay signals, and until when (rules O1-O14)."""

import pytest

from tests.helpers import Crossing

BESIDE = -6.8


def test_the_alarm_holds_until_the_whole_zone_is_clear():
    crossing = Crossing().set(notice=True).put().run(10)
    assert crossing.signalling == {"T", "PT", "KzP", "RVG", "M"}
    assert {"T", "PT", "KzP"} <= crossing.put(x=BESIDE).run(5).signalling
    assert crossing.remove().until_rests("T") == 0.5
    assert crossing.signalling == set()


def test_after_the_alarm_time_any_vehicle_in_the_clearance_raises_the_alarm():
    crossing = Crossing().set(notice=True).run(14).put()
    assert crossing.until_signals("T") == pytest.approx(16.3 - 14)
    assert "alarm time" in crossing.state.reasons["T"].cause


@pytest.mark.parametrize(("scope", "alarm"), [("clearance", False), ("zone", True)])
def test_the_alarm_time_has_a_scope(scope, alarm):
    crossing = Crossing(alarm_time_s=5, alarm_time_scope=scope).set(notice=True).run(6)
    assert ("T" in crossing.put(x=BESIDE).run(1).signalling) == alarm


def test_a_later_alarm_does_not_lift_the_slow_order():
    crossing = Crossing().set(notice=True).put(x=BESIDE).run(10)
    assert crossing.signalling == {"SSP", "KzP", "RVG", "M"}
    assert {"T", "SSP"} <= crossing.put().run(10).signalling
    assert not {"T", "SSP"} & crossing.set(notice=False).run(0.1).signalling


def test_no_slow_order_starts_during_an_alarm():
    assert "SSP" not in Crossing().set(notice=True).put().run(2).put("2", x=BESIDE).run(20).ever()


def test_the_blockers_are_held_while_closed_and_a_vehicle_is_present():
    crossing = Crossing().put().run(1)
    assert crossing.signalling == set()
    assert crossing.set(closed=True).run(0.1).signalling == {"B"}
    assert crossing.set(closed=False).run(0.1).signalling == set()


def test_the_warning_needs_a_second_of_notice_and_presence():
    crossing = Crossing().put().run(3)
    assert crossing.set(notice=True).until_signals("RVG") == 1
    assert crossing.set(notice=False).until_rests("RVG") == 0


@pytest.mark.parametrize(("x", "relays"), [(0, {"T", "PT"}), (BESIDE, {"SSP"})])
def test_emergency_opening_holds_the_signals_back_and_they_return_at_once(x, relays):
    crossing = Crossing().set(notice=True).put(x=x).run(10)
    assert crossing.set(emergency_open=True).run(0.1).signalling == {"KzP", "RVG", "M"}
    assert relays <= crossing.run(5).set(emergency_open=False).run(0.1).signalling


def test_the_alarm_time_runs_on_through_emergency_opening():
    crossing = Crossing().set(notice=True, emergency_open=True).run(20).put().run(2)
    assert "T" not in crossing.ever()
    assert crossing.set(emergency_open=False).until_signals("T") == 0


def test_a_beam_blocked_for_long_asks_for_cleaning():
    crossing = Crossing()
    crossing.forced[1, 2] = 0
    assert crossing.until_signals("KDzL") == 30.1
    assert (crossing.state.faults, crossing.signalling) == (("P0212",), {"KDzL", "M"})
    assert "KDzL" in crossing.drive().run(2).signalling
    crossing.run(5).forced.clear()
    assert crossing.until_rests("KDzL") <= 0.2


def test_time_with_a_stationary_vehicle_is_not_counted_as_blocked():
    crossing = Crossing().put(x=5.0)
    crossing.forced[1, 1] = 0
    assert "KDzL" not in crossing.run(100).ever()
    assert crossing.remove().until_signals("KDzL") == pytest.approx(30 - 19 + 0.6, abs=0.15)


@pytest.mark.parametrize("end", ["auto", "reset", "time"])
def test_a_forced_heater_ends(end):
    crossing = Crossing().command(heater="on").run(1)
    assert crossing.signalling == {"VO"}
    if end == "auto":
        crossing.command(heater="auto").run(0.1)
    elif end == "reset":
        crossing.press_reset()
    else:
        assert crossing.until_rests("VO", 2000) == 1799
    assert crossing.signalling == set()


def test_switching_off_changes_no_verdict_and_is_counted():
    crossing = Crossing().set(notice=True, switched_off=True).put()
    assert crossing.until_signals("T") == 9.5
    crossing.set(switched_off=False).run(1).set(switched_off=True).run(1)
    assert crossing.controller.memory.switch_offs == 2
    assert "switched_off on (switch-off number 2)" in crossing.events("input")


@pytest.mark.parametrize(("break_s", "is_late"), [(0.9, True), (1.2, False)])
def test_a_brief_break_in_the_notice_does_not_restart_the_alarm_time(break_s, is_late):
    """O2."""
    crossing = Crossing().set(notice=True).run(15).set(notice=False).run(break_s)
    assert ("T" in crossing.set(notice=True).run(1).drive().run(5).ever()) == is_late


@pytest.mark.parametrize("how", ["no scan", "silence"])
def test_a_moment_without_readings_raises_no_alarm_after_the_alarm_time(how):
    """O2."""
    crossing = Crossing().set(notice=True).run(20)
    if how == "silence":
        crossing.forced = dict.fromkeys(crossing.site.beams)
        crossing.run(0.7).forced = {}
    else:
        crossing.skip(0.7)
    assert "T" not in crossing.run(3).ever()


@pytest.mark.parametrize(("after_s", "is_old"), [(0.4, True), (0.6, False)])
def test_a_start_in_a_brief_break_does_not_restart_the_alarm_time(after_s, is_old):
    """O2, V6."""
    crossing = Crossing(started=False).run(after_s).set(notice=True).run(1)
    assert any(not s.relays.T for s in crossing.drive().run(5).states[-50:]) == is_old
