"""Every verdict can be explained: the reasons, the journal's events, and the core's insight."""

import math
from dataclasses import replace

import pytest

from kszp.api import Controller, Inputs, Reason, Scan
from kszp.core.scan import Memory
from kszp.core.state import Event
from tests.helpers import SMALLEST, Crossing, bits, corners, cut, proved

ALL = 2**36 - 1


def causes(crossing):
    return {relay: f"{r.rule}: {r.cause}" for relay, r in crossing.state.reasons.items()}


def test_while_starting_every_safety_relay_says_so():
    state = Crossing(started=False).run(0.1).state
    named = ("PT", "T", "B", "KI", "SSP", "KzP", "PO")
    assert dict(state.reasons) == dict.fromkeys(named, Reason("V6", "starting"))
    assert state.events == (Event("mode", "mode", "starting"),)
    assert not any(state.relays) and not state.present_spots and not state.stationary_spots


def test_a_stall_on_the_track():
    crossing = Crossing().put().run(19.1)
    stands = "stationary in the clearance"
    assert causes(crossing) == {
        "PT": f"O1: {stands}",
        "KzP": f"O4: {stands}",
        "RVG1": f"O11: {stands}",
        "M": "O12: flashing for PT, KzP",
    }
    assert crossing.state.reasons["M"].since_s == 20.0
    assert crossing.state.stationary_spots == crossing.state.present_spots != 0
    crossing.set(notice=True, closed=True).run(1.1)
    reasons = crossing.state.reasons
    assert causes(crossing) == {
        "T": f"O2: {stands}",
        "PT": f"O1: {stands}",
        "KzP": f"O4: {stands}",
        "B": "O5: present while the road is closed",
        "RVG": "O10: present under notice",
        "M": "O12: flashing for PT, KzP",
    }
    witnesses = {(r.since_s, r.beams, r.place_m, r.seen) for n, r in reasons.items() if n != "M"}
    assert len(witnesses) == 1 and reasons["T"].since_s == 1.0 and reasons["T"].seen is True


def test_a_stall_beside_the_track():
    crossing = Crossing().set(notice=True).put(x=-7).run(9.6)
    assert causes(crossing) == {
        "SSP": "O3: stationary outside the clearance",
        "KzP": "O4: stationary outside the clearance",
        "RVG": "O10: present under notice",
        "M": "O12: flashing for SSP, KzP",
    }


@pytest.mark.parametrize(("scope", "x"), [("clearance", 0), ("zone", 0), ("zone", -7), ("zone", 7)])
def test_a_late_vehicle(scope, x):
    crossing = Crossing(alarm_time_s=2, alarm_time_scope=scope).set(notice=True).run(2)
    late = f"in the {scope} after the alarm time"
    found = causes(crossing.put(x=x).run(0.1 if x else 1.6))  # on a track, it may be a train
    assert {relay: why for relay, why in found.items() if relay != "RVG"} == {
        "T": f"O2: {late}",
        "PT": f"O1: {late}",
        "KzP": f"O4: {late}",
        "M": "O12: flashing for T, PT, KzP",
    }


@pytest.mark.parametrize("x", [-7, -3, 0, 2, 7])
def test_the_witness_is_the_middle_one_of_the_spots(x):
    crossing = Crossing().set(closed=True).put(x=x).run(0.1)
    present = crossing.state.present_spots
    spots = [spot for n, spot in enumerate(crossing.coverage.spots) if present >> n & 1]
    middle, reason = spots[(len(spots) - 1) // 2], crossing.state.reasons["B"]
    assert reason.place_m == (middle.placement.x_m, middle.placement.y_m)
    assert bits(*map(crossing.index, reason.beams)) == middle.beams
    outline = corners(*reason.place_m, SMALLEST, math.radians(middle.placement.heading_deg))
    assert all(cut(crossing.site, outline)[crossing.index(beam)] for beam in reason.beams)


def test_the_witness_is_a_spot_that_is_seen_if_there_is_one():
    crossing = Crossing().silence(1).silence(2).silence(3).put(x=7).run(1)
    reason = crossing.set(closed=True).run(0.1).state.reasons["B"]
    assert reason.seen and all(receiver > 3 for _, receiver in reason.beams)
    crossing.remove().run(1).set(closed=False).run(0.1)
    assert crossing.set(closed=True).run(0.1).state.reasons["B"].seen is False


def test_a_blocked_beam_a_fault_and_a_forced_heater():
    crossing = Crossing()
    crossing.forced[1, 1] = 0
    assert dict(crossing.run(30.2).state.reasons) == {
        "KDzL": Reason("O6", "blocked for over 30 s", 31.1, ((1, 1),)),
        "M": Reason("O12", "flashing for KDzL", 31.1),
    }
    crossing = Crossing().silence(6).command(heater="on").run(1)
    assert dict(crossing.state.reasons) == {
        "VO": Reason("O8", "forced on", 1.0),
        "KI": Reason("O13", "fault", 1.5, codes=("L0316",)),
    }


def test_a_weak_beam_in_frost():
    crossing = Crossing(memory=Memory((0, 3) + (0,) * 34), started=False)
    crossing.forced[1, 2], crossing.extra["temperature_c"] = 3, -1
    crossing.until_signals("VO")
    weak_at, beams = crossing.state.t, ((1, 2),)
    assert crossing.state.reasons["VO"] == Reason("O8", "weak in frost", weak_at, beams)
    assert crossing.controller.insight().weak_beams == 2
    crossing.until_signals("PO", 301)
    reasons = crossing.state.reasons
    assert reasons["PO"] == Reason("O7", "weak for 300 s", weak_at + 300, beams)
    assert reasons["KDzL"] == replace(reasons["PO"], rule="O6")
    assert crossing.state.faults == ("P0112",) and crossing.state.relays.KI


def test_the_journal_of_relays_and_inputs():
    crossing = Crossing(started=False).run(1).set(closed=True).put().run(1)
    reason = crossing.state.reasons["B"]
    crossing.set(closed=False).run(0.1)
    assert [event for state in crossing.states for event in state.events] == [
        Event("mode", "mode", "starting"),
        Event("mode", "mode", "in_service"),
        Event("input", "closed", "on"),
        Event("relay", "B", "signals", reason),
        Event("input", "closed", "off"),
        Event("relay", "B", "at rest"),
    ]


def test_what_holds_at_start_up_is_logged_and_is_no_switch_off():
    memory = Memory(latched_faults=frozenset({"H1B02"}), switch_offs=4, unclean_stop=True)
    crossing = Crossing(memory=memory, started=False).set(switched_off=True).run(1)
    assert crossing.timeline("fault", "input", "mode", "relay") == [
        (0.0, "H0000", "logged"),
        (0.0, "switched_off", "on"),
        (0.0, "H1B02", "raised"),
        (0.0, "mode", "starting"),
        (0.5, "mode", "fault"),
        (0.5, "KI", "signals"),
    ]
    assert crossing.controller.memory == Memory((0,) * 36, frozenset({"H1B02"}), 4)
    crossing.states.clear()
    crossing.silence(6).run(1).set(switched_off=False).press_reset()
    assert crossing.timeline("fault", "command") == [
        (1.5, "L0316", "raised"),
        (3.0, "reset", "accepted"),
        (3.0, "H1B02", "cleared"),
    ]
    crossing.forced.clear()
    crossing.set(switched_off=True).run(2)
    assert crossing.events("input")[-1] == "switched_off on (switch-off number 5)"
    assert crossing.events("mode") == ["mode in_service"]
    assert crossing.controller.insight().switch_offs == 5


def test_steps_are_logged_by_the_range_that_they_reach():
    crossing = Crossing(memory=Memory((1, 3, 1) + (0,) * 33), started=False)
    crossing.clear[1] = 100
    steps = [e for state in crossing.run(6).states for e in state.events if e.kind == "range"]
    assert steps == [
        Event("range", "range", "0", Reason("B2, B3", "stepped", beams=((1, 1), (1, 3)))),
        Event("range", "range", "1", Reason("B2, B3", "stepped", beams=((1, 2),))),
    ]
    step = crossing.set(switched_off=True).command(range=0).run(0.1).state.events[-1]
    assert step == Event("range", "range", "0", Reason("B4", "stepped", beams=((1, 2),)))


def test_insight():
    crossing = Crossing().set(notice=True, switched_off=True).run(1)
    crossing.forced[1, 1], crossing.forced_b[1, 2], crossing.forced_b[1, 3] = 10, 20, None
    seen = crossing.run(0.7).controller.insight()
    a, b = seen.channels
    assert (list(a.levels[:3]), a.known, a.open) == ([10, 800, 800], ALL, ALL ^ 1)
    assert (list(b.levels[:3]), b.known, b.open) == ([10, 20, 800], ALL ^ 4, ALL ^ 7)
    assert (crossing.state.blocked_beams, crossing.state.unknown_beams) == (3, 4)
    assert seen[1:7] == (((2.0, 3), (2.5, 4)), 2.0, 1.0, 0, None, -math.inf)
    assert seen[7:] == (False, None, -math.inf, 1, (), 0, None)
    seen = crossing.command(range=2, heater="off").run(0.1).controller.insight()
    assert seen[5:10] == ("2", 1802.7, False, False, 1802.7)


def test_a_memory_of_another_size_is_refused():
    for count in (1, 35, 37):
        with pytest.raises(ValueError, match=f"^expected 36 ranges, got {count}$"):
            Controller(*proved("single-track"), Memory((0,) * count))


def test_the_clock_may_start_anywhere():
    controller, levels = Controller(*proved("single-track")), (0,) + (300,) * 35
    states = [controller.step(Scan(1000 + n / 10, levels, inputs=Inputs())) for n in range(700)]
    assert [state.mode for state in states].index("in_service") == 9
    assert not states[0].faults and not any(states[-1].ranges)
