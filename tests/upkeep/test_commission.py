"""The acceptance procedure: on sites with beams, in virtual time."""

import os
import pty
import re
import select
from dataclasses import replace

import pytest

from kszp.api import load_site
from kszp.upkeep.commission.keyboard import Keyboard
from kszp.upkeep.commission.procedure import STEPS
from kszp.upkeep.commission.record_page import verdict
from kszp.upkeep.commission.steps.inputs import wired
from tests.helpers import NARROW, SAMPLES, proved
from tests.upkeep.technician import OFF, failures, follow

WALK = {"at_s": 4, "y_m": 0.2, "speed_kmh": 5}


def commission(steps, name="single-track", **how):
    return follow(steps, *proved(name), **how)


def test_a_walk_goes_past_the_signals_where_beams_do():
    site, coverage = proved("single-track")
    site = replace(site, crossing=replace(site.crossing, signals_m=(-8.8, 6.5)))
    procedure, said = follow(["walk"], site, coverage)
    assert (failures(procedure), verdict(procedure, ["walk"])) == ([], "incomplete")
    assert "Begin and end 2 m beyond the signals" in said


@pytest.mark.parametrize(
    ("name", "swap", "found"),
    [
        ("single-track", {"receivers": [1, 6]}, "Receiver 6 stands in the place of number 1; Re"),
        ("skew", {"transmitters": [4, 5]}, "Transmitter 5 stands in the place of number 4; Tr"),
    ],
)
def test_a_walk_names_swapped_sensors(name, swap, found):
    procedure, _ = commission(["walk"], name, fault=[{"kind": "swapped", **swap}])
    (failure,) = failures(procedure)
    assert found in failure and failure.count("stands in") == 2
    assert verdict(procedure, ["walk"]) == "failed"


def test_a_walk_finds_a_post_that_is_not_where_the_site_says():
    site, _ = proved("single-track")
    moved = (*site.receivers[:2], replace(site.receivers[2], x_m=2.5), *site.receivers[3:])
    procedure, _ = commission(["walk"], built=replace(site, receivers=moved))
    assert re.search(r"out of order: .*\d-3", *failures(procedure))


def test_a_walk_from_the_wrong_end_is_told_from_a_swap():
    procedure, _ = commission(["walk"], obeys=False, person=[WALK | {"direction": "-x"}])
    assert "began at the other end" in failures(procedure)[0]


def test_a_car_is_no_walk_and_an_unasked_notice_is_called_out():
    inputs = [{"at_s": 14, "notice": True}]
    procedure, said = commission(["walk"], vehicle=[{"at_s": 2}], inputs=inputs)
    assert not failures(procedure)
    assert "walk again" in said and "A TRAIN MAY BE COMING" in said


def test_a_walk_that_traffic_always_spoils_is_given_up():
    cars = [{"at_s": at_s} for at_s in range(2, 40, 6)]
    procedure, said = commission(["walk"], patience_s=10, vehicle=cars)
    assert "each time something larger than a person was seen" in failures(procedure)[0]
    assert said.count("walk again") >= 1


def test_weak_beams_fail_and_dark_ones_are_named():
    procedure, _ = commission(["levels"], weather=[{"ice": 0.27}])
    assert "clean and align 1-5, 1-6" in failures(procedure)[0]
    procedure, _ = commission(["levels"], patience_s=3, fault=[{"kind": "deaf", "receiver": 2}])
    assert "waited 3 s for a clear road (not open: 1-2, 2-2" in failures(procedure)[0]


def test_crossed_wires_a_skip_and_a_switch_on():
    inputs = [OFF, {"at_s": 2, "reset": True}, {"at_s": 3, "reset": False}]
    inputs.append({"at_s": 8, "switched_off": False})
    procedure, _ = commission(["inputs"], obeys=False, skip_at_s=5, inputs=inputs)
    crossed, skipped, *_, ended = failures(procedure)
    assert "Notice: it stayed at rest while another changed: Reset button" in crossed
    assert skipped == "[not done] Closed: skipped by the technician"
    assert "the detector was switched on" in ended


def test_a_post_outside_775_to_825_mm_fails_and_none_passes_unmeasured():
    procedure, _ = commission(["height"], heights_mm=[775, 825, 774, *[800] * 8, 825.5])
    assert failures(procedure) == [
        f"[FAILED] Height of {post}: {mm} mm as measured, and 775–825 mm are allowed"
        for post, mm in (("transmitter 3", 774), ("receiver 6", 825.5))
    ]
    procedure, _ = commission(["height"])
    assert "[not done] The posts' height" in failures(procedure)[0]


def test_heights_are_asked_for_at_the_keyboard_until_they_are_in_millimetres():
    typing, terminal = pty.openpty()
    keyboard, lines = Keyboard(terminal), ["0,8", "высокая", "790,5 мм", *["810"] * 11]

    def typed():
        """The first call after each question only discards what came before it."""
        calls.append(None)
        if len(calls) % 5 == 0 and lines:
            os.write(typing, f"{lines.pop(0)}\n".encode())
            select.select([terminal], [], [], 5)
            assert not keyboard.skips()
        return keyboard.typed()

    calls = []
    procedure, said = commission(["height"], typed=typed)
    os.write(typing, b"\n")
    assert select.select([terminal], [], [], 5)[0] and keyboard.skips()
    os.close(typing), os.close(terminal)
    assert not failures(procedure) and said.count("Type only the height") == 2
    assert "transmitter 1: 790.5 mm" in said and "receiver 6: 810 mm" in said


def test_each_section_and_surge_protector_is_worked_by_itself():
    site, coverage = proved(NARROW)
    site = replace(site, modules=load_site(SAMPLES / "v4" / "wired-site.toml").modules)
    worked = [[name] for name in wired(site)]
    assert worked[-4:] == [
        [f"{kind}_{n}_{state}"]
        for kind, state in (("track", "occupied"), ("surge_protector", "failed"))
        for n in (1, 2)
    ]
    worked[-4] = ["track_1_occupied", "track_2_occupied"]
    worked[-2] = ["surge_protector_2_failed"]
    inputs = [
        {"at_s": 2 + n + late_s, **dict.fromkeys(names, not late_s)}
        for n, names in enumerate(worked)
        for late_s in (0, 0.4)
    ]
    procedure, _ = follow(["inputs"], site, coverage, obeys=False, inputs=[OFF, *inputs])
    together, crossed = failures(procedure)
    assert "Section of track 1: another changed with it: Section of track 2" in together
    assert "protector 1: it stayed at rest while another changed: Surge protector 2." in crossed


def test_nothing_is_asked_while_the_detector_is_switched_on():
    procedure, said = commission(STEPS, patience_s=2, obeys=False, inputs=[])
    assert len(procedure.checks) == 1 and "waited 2 s for the switch-off" in said
