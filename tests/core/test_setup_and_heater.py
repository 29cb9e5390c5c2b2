"""The technician's setup modes and the heater, each by itself (rules B4 and O8)."""

from types import SimpleNamespace

import pytest

from kszp.core.auxiliary.heater import Heater
from kszp.core.beams.ranging import Ranging
from kszp.core.beams.setup import Setup
from kszp.core.scan import Command
from kszp.core.state import Event
from tests.helpers import Crossing, layout

ACCEPTED = "accepted: the technician confirms that the zone is clear"


def setup_of_two_beams():
    ranging, events = Ranging(layout(1, 2), ()), []
    return Setup(ranging, events), ranging, events


@pytest.mark.parametrize(
    ("t", "command", "switched_off", "reset", "why"),
    [
        (11, None, False, True, "the detector is switched on"),
        (11, None, True, True, "reset"),
        (11, Command(range="R"), True, False, "command R"),
        (1810, None, True, False, "30 minutes are over"),
    ],
)
def test_setup_says_why_it_ended(t, command, switched_off, reset, why):
    setup, ranging, events = setup_of_two_beams()
    setup.obey(10, Command(range=2), True, False)
    setup.obey(t - 0.1, Command(heater="on"), True, False)
    assert setup.active and ranging.needs_stray_guard and setup.wanted == "2"
    setup.obey(t, command, switched_off, reset)
    assert not setup.active and ranging.needs_stray_guard and ranging.ranges == (2, 2)
    assert events == [
        Event("command", "setup 2", ACCEPTED),
        Event("command", "setup", f"ended: {why}"),
    ]


def test_setup_in_service_is_refused_and_r_does_nothing():
    setup, ranging, events = setup_of_two_beams()
    for wanted in ("R", 0, "A"):
        setup.obey(0, Command(range=wanted), False, False)
    setup.obey(0, Command(range="R"), True, False)
    refused = "refused: the detector is switched on"
    assert events == [Event("command", "setup 0", refused), Event("command", "setup A", refused)]
    assert not setup.active and ranging.ranges == (0, 0)


def test_automatic_setup_finishes_once_every_beam_is_known_and_none_steps():
    setup, ranging, events = setup_of_two_beams()
    beams, seen = SimpleNamespace(levels=[30, 100], unknown=0b10), []
    setup.obey(0, Command(range="A"), True, False)
    for half in range(14):
        beams.unknown = 0b10 if half < 4 else 0
        setup.step(half / 2, beams, 0b11)
        seen.append((*ranging.ranges, setup.finished))
    assert seen[::2] == seen[1::2]
    assert seen[::2] == [(1, 0, False), (2, 0, False), (2, 1, False), *[(2, 1, True)] * 4]
    assert events[1:] == [Event("command", "setup A", "finished: no beam needs another step")]
    setup.obey(8, Command(range="A"), True, False)
    assert setup.finished is False


def test_a_dead_sensor_does_not_keep_automatic_setup_going():
    setup, ranging, events = setup_of_two_beams()
    beams = SimpleNamespace(levels=[900, 0], unknown=0b10)
    setup.obey(0, Command(range="A"), True, False)
    for t in range(9):
        beams.levels = [900 if t < 5 else 40, 0]  # a car comes
        setup.step(t, beams, 0b11)
    assert ranging.ranges == (0, 0)
    assert events[1].what == "finished: some beams were unknown or did not settle"


def test_the_terminal_is_told_that_setup_has_finished_only_while_it_lasts():
    crossing = Crossing().set(switched_off=True).command(range="A").run(1)
    assert crossing.controller.insight().setup_finished and crossing.state.mode == "setup"
    assert not crossing.command(range="R").run(0.1).controller.insight().setup_finished


def test_setup_does_not_cut_the_start_short():
    crossing = Crossing(started=False).set(switched_off=True).command(range=0).run(0.1)
    assert crossing.state.mode == "starting" and not any(crossing.state.relays)


def test_the_heater_keeps_its_state_at_zero():
    heater, seen = Heater([]), []
    for weak, air_c in ((1, 0), (1, 0.5), (1, -0.1), (1, 0), (1, 0.1), (1, 0), (1, -9), (0, -9)):
        heater.step(bool(weak), air_c)
        seen.append(heater.on)
    assert seen == [False, False, True, True, False, False, True, False]


def test_the_heater_is_forced_for_half_an_hour():
    events, seen = [], []
    heater = Heater(events)
    heater.step(True, -5)
    for t, wanted, reset in (
        (0, None, True),
        (1, "off", False),
        (1800.9, None, False),
        (1801, None, False),
        (1802, "on", False),
        (1803, "auto", False),
        (1804, "off", False),
        (1805, None, True),
    ):
        heater.obey(t, Command(heater=wanted), reset)
        seen.append((heater.forced, heater.on))
    auto, off = (None, True), (False, False)
    assert seen == [auto, off, off, auto, (True, True), auto, off, auto]
    said = ("off", "automatic again", "on", "auto", "off", "automatic again")
    assert events == [Event("command", "heater", what) for what in said]


def test_the_reset_button_ends_a_forced_heater_and_setup():
    assert "VO" not in Crossing().command(heater="on").press_reset().signalling
    crossing = Crossing().set(switched_off=True).command(range=0).press_reset()
    assert crossing.state.mode == "in_service"
