"""A scanner that can't be believed, and teaching its background (rules L6 and L8)."""

from dataclasses import replace
from itertools import combinations, count

import numpy as np
import pytest

from kszp.api import Echoes
from kszp.core.echoes import ERROR
from kszp.core.rays.rounding import rounded
from kszp.core.scan import FIRST_SCANNER, SCANNER_LINE, Trouble
from kszp.display.fault_codes import explain
from kszp.display.teaching import remark_text
from tests.core.rays.test_obstacles import reading
from tests.helpers import CAR, corners
from tests.scanned import PERSON, Scanned

TROUBLES = {  # the code, the time within which it is raised, and what happens to the scans
    "silent": ("L03", 0.6, lambda echoes: None),
    "frozen": ("L04", 0.7, lambda echoes: replace(echoes, counter=7)),
    "error": ("L08", 0.0, lambda echoes: replace(echoes, status="error")),
    "blind": ("L09", 3.0, reading(0)),
    "dazzled": ("L09", 3.0, reading(ERROR)),
    "snowed up": ("L09", 3.0, reading(150)),
    "narrower": ("L0B", 0.6, lambda echoes: replace(echoes, mm=echoes.mm[:-20])),
    "coarser": ("L0B", 0.6, lambda echoes: replace(echoes, step_deg=0.25)),
}


@pytest.mark.parametrize("trouble", TROUBLES)
def test_each_trouble_has_its_code_and_clears_by_itself_while_the_other_scanner_goes_on(trouble):
    code, within_s, tamper = TROUBLES[trouble]
    crossing = Scanned()
    crossing.tamper[1] = tamper
    assert crossing.until_signals("KI") <= within_s
    assert crossing.state.faults == (f"{code}C2",) and "2" in explain(f"{code}C2").meaning.to("ru")
    assert [each.is_trusted for each in crossing.controller.insight().scanners] == [True, False]
    del crossing.tamper[1]
    assert 0.9 <= crossing.until_rests("KI") <= 1.2 and crossing.ever() == {"KI"}


@pytest.mark.parametrize(("first", "second"), list(combinations(TROUBLES, 2))[::3])
def test_no_two_troubles_prove_the_road_clear(first, second):
    crossing = Scanned().set(closed=True)
    crossing.tamper = {0: TROUBLES[first][2], 1: TROUBLES[second][2]}
    assert crossing.until_signals("B") <= 0.7
    assert all("B" in state.reasons for state in crossing.run(4).states[-40:])


def test_the_links_trouble_names_the_cause_of_a_silence():
    crossing = Scanned()
    crossing.extra = {"troubles": (Trouble(SCANNER_LINE, FIRST_SCANNER, "garbled"),)}
    assert not crossing.run(1).state.faults  # some telegrams still get through
    crossing.tamper[0] = lambda echoes: None
    assert crossing.run(1).state.faults == ("L07C1",)


def test_a_counter_that_swings_between_two_values_is_frozen():
    crossing, numbers = Scanned(), count()
    crossing.tamper[0] = lambda echoes: replace(echoes, counter=next(numbers) % 2)
    assert crossing.run(1).state.faults == ("L04C1",)


@pytest.mark.parametrize("degrees", [4, -4, 25, -100])
@pytest.mark.parametrize("busy", [False, True])
def test_a_scanner_that_is_knocked_round_is_found_in_traffic_and_snow_too(degrees, busy):
    crossing = Scanned()
    if busy:
        crossing.jam(20).run(5).snow = 0.05
    crossing.turned[0] = degrees
    assert crossing.until_signals("KI") <= (10 if busy else 3)
    if busy and degrees == -100:  # too little of its background is in sight to say how far
        assert crossing.state.faults == ("L09C1",)
    else:
        assert crossing.state.faults == ("L0AC1",)
        assert crossing.controller.insight().scanners[0].turned_deg == pytest.approx(degrees, abs=1)
    del crossing.turned[0]
    assert crossing.until_rests("KI") <= 2


def test_a_dirty_window_is_pre_failure_and_the_scanner_goes_on():
    crossing = Scanned()
    crossing.tamper = dict.fromkeys((0, 1), lambda echoes: replace(echoes, status="dirty"))
    assert crossing.run(1).signalling == {"PO", "KDzL", "M"} and not crossing.state.present_spots
    assert crossing.state.faults == ("P03C1", "P03C2")
    assert crossing.state.reasons["PO"].scanners == ("west", "east")


def test_a_person_outlasts_the_loss_of_the_only_scanner_that_saw_him_but_not_for_ever():
    crossing = Scanned().person(0).run(20)
    crossing.unseen_by["person"] = 1
    crossing.run(2).tamper[0] = lambda echoes: None
    assert 19 <= crossing.until_rests("PT") <= 20


def test_rounding_twice_changes_nothing_more():
    rng = np.random.default_rng(3)
    background = rng.integers(0, 9000, 5000).astype(np.int32)
    mm = np.maximum(background + rng.integers(-250, 250, 5000), -1).astype(np.int32)
    once = rounded(mm, background)
    assert np.array_equal(rounded(once, background), once) and abs(once - mm).max() <= 120


def kinds(remarks):
    assert all(remark_text(remark).to("ru") for remark in remarks)
    return {remark.kind for remark in remarks}


def test_teaching_ignores_snow():
    crossing = Scanned()
    crossing.snow = 0.05
    lesson = crossing.lesson()
    assert not lesson.refusals and not lesson.warnings
    for found, clean in zip(lesson.backgrounds, crossing.site.backgrounds, strict=True):
        assert abs(np.subtract(found.mm, clean.mm)).max() < 30


@pytest.mark.parametrize("echo", [1, 0.6, 0.25])
@pytest.mark.parametrize("size", [CAR, PERSON])
def test_teaching_refuses_what_stands_in_the_zone(size, echo):
    crossing = Scanned().put(x=-3, size=size)
    crossing.echo["car"] = echo
    lesson = crossing.lesson()
    assert kinds(lesson.refusals) <= {"stands in the zone", "moves"} and not lesson.backgrounds
    assert lesson.refusals[0].figures == pytest.approx((-3, -1.75), abs=2.5)


@pytest.mark.parametrize(("size", "speed"), [(CAR, 16), (CAR, 5), (PERSON, 1.4)])
def test_teaching_refuses_a_scene_that_moves(size, speed):
    lesson = Scanned().drive(start=-11, size=size, speed=speed).lesson()
    assert "moves" in kinds(lesson.refusals) and not lesson.backgrounds


def test_teaching_needs_three_seconds_of_new_and_healthy_scans():
    crossing = Scanned()
    assert kinds(crossing.lesson(2.9).refusals) == {"too short"}
    for trouble in ("silent", "frozen", "error"):
        crossing.tamper[0] = TROUBLES[trouble][2]
        assert kinds(crossing.lesson().refusals) == {"too short"}
    crossing.tamper[0] = reading(ERROR)
    assert kinds(crossing.lesson().refusals) == {"error values"}


def test_teaching_warns_of_too_little_background_and_of_a_place_out_of_sight():
    crossing = Scanned()
    crossing.scenery = []
    assert kinds(crossing.lesson().warnings) == {"little background"}
    crossing.scenery = [corners(-5.9, -4.1, (3, 0.1)), corners(5.9, 4.1, (3, 0.1))]
    assert kinds(crossing.lesson().warnings) == {"not proved clear"}


@pytest.mark.parametrize("switched_off", [False, True])
def test_a_running_controller_takes_a_new_background_only_while_switched_off(switched_off):
    crossing = Scanned().set(switched_off=switched_off)
    crossing.tamper[0] = lambda echoes: Echoes(-125, 0.5, echoes.mm[20:])
    assert "KI" in crossing.run(1).signalling
    crossing.extra = {"background": (new := crossing.lesson().backgrounds)}
    crossing.run(0.1).extra = {}
    assert ("KI" not in crossing.run(2).signalling) == switched_off
    assert (crossing.controller.memory.backgrounds == new) == switched_off
    assert crossing.events("command")[0].startswith(f"teach {'acc' if switched_off else 'ref'}")


def test_a_range_command_is_refused_where_there_are_no_beams():
    crossing = Scanned().set(switched_off=True).command(range="A").run(0.1)
    assert crossing.events("command") == ["setup A refused: no beams"]
