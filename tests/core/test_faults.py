"""Faults of sensors, links, contacts and relays, on a whole crossing (rules F1-F7)."""

import pytest

from kszp.api import Relays
from kszp.core.scan import Memory, Trouble
from kszp.core.state import AT_REST
from tests.helpers import Crossing


def test_one_lost_reply_is_no_fault():
    crossing = Crossing().set(notice=True, closed=True).silence(2).run(0.4)
    crossing.forced.clear()
    assert crossing.run(5).ever() == set()


def test_a_silent_receiver_is_named_and_clears_after_a_good_second():
    crossing = Crossing().silence(2)
    assert crossing.until_signals("KI") == 0.5
    assert (crossing.state.faults, crossing.state.mode) == (("L0312",), "fault")
    assert crossing.state.unknown_beams.bit_count() == 6
    crossing.forced.clear()
    crossing.run(0.8).silence(2).run(0.1).forced.clear()
    assert crossing.until_rests("KI") == 1
    assert crossing.state.mode == "in_service"


def test_detection_goes_on_with_the_beams_that_remain():
    crossing = Crossing().silence(1).run(2).set(notice=True).put()
    assert crossing.until_signals("T") <= 9.5


def test_unknown_beams_never_prove_the_road_clear():
    crossing = Crossing().set(notice=True)
    crossing.forced = dict.fromkeys(crossing.site.beams)
    assert crossing.until_signals("T") == 10
    assert not crossing.state.reasons["T"].seen
    assert {"H070C", "H0716", "L0311"} <= set(crossing.state.faults)


def test_an_excluded_beam_plays_no_part():
    crossing = Crossing("large")
    crossing.forced_b[1, 15] = 0
    crossing.run(35).forced[1, 15] = None
    assert crossing.run(2).ever() == set()


@pytest.mark.parametrize(
    ("trouble", "code", "latches", "unknown"),
    [
        (Trouble(1, 0x03, "silent"), "L0303", False, 6),
        (Trouble(2, 0x14, "stranger"), "L0514", False, 6),
        (Trouble(1, 0x12, "error", 0x1402), "L1412", True, 6),
        (Trouble(3, 0, "silent"), "H0720", False, 0),
        (Trouble(4, 0x51, "silent"), "H0303", False, 0),
        (Trouble(4, 0x90, "silent"), "L0390", False, 0),
    ],
)
def test_device_troubles(trouble, code, latches, unknown):
    crossing = Crossing()
    crossing.extra["troubles"] = (trouble,)
    assert crossing.run(1).state.faults == (code,)
    assert crossing.state.unknown_beams.bit_count() == unknown
    crossing.extra.clear()
    assert crossing.run(2).state.faults == ((code,) if latches else ())
    assert crossing.state.unknown_beams == 0


def disagreeing(seconds):
    crossing = Crossing()
    crossing.forced_b[2, 3] = 0
    crossing.run(seconds).forced_b.clear()
    return crossing.run(1)


def test_channels_that_disagree_for_over_a_second_latch_a_fault():
    assert disagreeing(1.1).state.faults == ()
    assert disagreeing(1.2).run(30).state.faults == ("L23A0",)


def test_two_close_levels_around_a_threshold_are_no_disagreement():
    crossing = Crossing()
    crossing.forced[2, 3], crossing.forced_b[2, 3] = 131, 126
    assert crossing.run(5).state.faults == ()
    assert crossing.state.blocked_beams == 1 << crossing.index((2, 3))


@pytest.mark.parametrize(("held_s", "resets"), [(0.4, 0), (0.5, 1), (10, 1), (10.1, 0)])
def test_the_reset_button_acts_on_release_after_a_proper_press(held_s, resets):
    crossing = disagreeing(2).set(reset=True).run(held_s)
    assert "KI" in crossing.signalling
    assert ("KI" not in crossing.set(reset=False).run(0.1).signalling) == resets


def test_a_button_that_is_stuck_at_start_up_or_lost_resets_nothing():
    crossing = Crossing(memory=Memory(latched_faults=frozenset(["H1B02"])), started=False)
    assert crossing.press_reset(2).state.faults == ("H1B02",)
    crossing.set(reset=True).run(1).set(reset=None).run(1).set(reset=False)
    assert crossing.run(1).state.faults == ("H1B02",)
    assert crossing.press_reset().state.faults == ()


def test_a_reset_does_not_clear_a_fault_whose_cause_remains():
    crossing = Crossing()
    crossing.forced_b[2, 3] = 0
    assert not any(s.relays.KI for s in crossing.run(2).press_reset().run(2).states[-30:])


def test_a_reset_restarts_no_timer_and_lifts_no_alarm():
    crossing = Crossing().set(notice=True).put().run(4).press_reset()
    assert crossing.until_signals("T") == pytest.approx(4.4)
    assert "T" in crossing.press_reset().signalling


def test_unreadable_inputs_are_restrictive_after_half_a_second():
    names = ("notice", "closed", "track_occupied", "emergency_open", "switched_off")
    crossing = Crossing().set(track_occupied=True, emergency_open=True, switched_off=True).run(1)
    crossing.set(**dict.fromkeys(names))
    assert crossing.run(0.6).state.inputs[:5] == (False, False, True, True, True)
    assert crossing.run(0.1).state.inputs[:5] == (True, True, False, False, False)


@pytest.mark.parametrize(
    ("name", "halves", "code"),
    [
        ("notice", "both_open", "H0C00"),
        ("reset", "both_closed", "H0A11"),
        ("emergency_open", "both_open", "H2100"),
        ("switched_off", "both_closed", "H1B05"),
        ("closed", "both_closed", "L1193"),
        ("track_occupied", "both_open", "L0094"),
    ],
)
def test_equal_halves_latch_a_fault_unless_they_are_brief(name, halves, code):
    crossing = Crossing().set(**{name: halves}).run(0.6).set(**{name: False}).run(1)
    assert crossing.ever() == set()
    assert not any(getattr(state.inputs, name) for state in crossing.states)
    crossing.set(**{name: halves}).run(0.7).set(**{name: False})
    assert crossing.run(5).state.faults == (code,)


def test_a_failed_feeder_is_logged_and_is_no_fault():
    crossing = Crossing().set(main_feeder_failed=True).run(2)
    assert (crossing.signalling, crossing.events("input")) == (set(), ["main_feeder_failed on"])


@pytest.mark.parametrize(
    ("relay", "code"),
    [("PT", "H1B01"), ("T", "H1B02"), ("SSP", "L1B73"), ("VO", "L1B87"), ("M", "H2011")],
)
def test_a_relay_that_does_not_follow(relay, code):
    crossing = Crossing()
    crossing.extra["readback"] = AT_REST._replace(**{relay: not getattr(AT_REST, relay)})
    assert crossing.until_signals("KI") == 0.6
    assert crossing.state.faults == (code,)


@pytest.mark.parametrize(("stuck", "faults"), [(None, ()), (False, ("H2000",)), (True, ("H2011",))])
def test_a_pulsing_flasher_must_show_edges(stuck, faults):
    crossing = Crossing().put().run(20)
    for _ in range(40):
        flasher = crossing.t % 1 < 0.5 if stuck is None else stuck
        crossing.extra["readback"] = Relays(*crossing.state.relays[:-1], flasher)
        crossing.run(0.1)
    assert crossing.state.faults == faults


def test_a_signal_in_the_quiet_slot_spoils_the_beams_it_could_pass_for():
    crossing = Crossing(memory=Memory((0,) * 6 + (0, 0, 1, 0, 0, 0) + (0,) * 24), started=False)
    crossing.clear[8] = 100
    crossing.extra["quiet_b"] = (0, 0, 32, 0, 0, 0)
    assert crossing.run(1).state.faults == ()
    crossing.extra["quiet_b"] = (0, 0, 33, 0, 0, 0)
    assert crossing.run(0.1).state.unknown_beams == 1 << 8
    crossing.extra.clear()
    assert crossing.run(5).state.faults == ("H1C13",)


def test_an_unclean_stop_is_logged_only():
    crossing = Crossing(memory=Memory(unclean_stop=True), started=False).run(1)
    assert (crossing.events("fault"), crossing.signalling) == (["H0000 logged"], set())
