"""Devices that need a pause before each request."""

import math
import random
from dataclasses import replace

import pytest

from kszp.api import load_site
from kszp.field.modbus.gap import Gap
from kszp_sim.script.model import DeviceFault
from tests.wired import wired

MODBUS_S = 0.00175


def pause(delay_s, device=None, line=4, at_s=0):
    return DeviceFault(at_s, math.inf, "needs_pause", device, line, delay_s=delay_s)


@pytest.mark.parametrize(
    ("faults", "said"),
    [
        ([pause(0.003)], "lines.modules: a device answers only after a pause, so 5 ms"),
        ([pause(0.008)], "gap_s = 0.01 "),
        ([pause(0.016, 144)], "gap_s = 0.02 "),
        ([pause(0.008, line=1)], "lines.channel_a: a device answers only after a pause, so 10 ms"),
        ([pause(0.008, 19, 2)], "lines.channel_b"),
        ([pause(0.008), DeviceFault(0, 5, "bad_crc", None, 4, share=0.05)], "gap_s = 0.01 "),
    ],
)
def test_they_come_into_service_unaided(faults, said):
    run = wired(8, *faults)
    assert run.rests_from(7) and [said in each for each in run.warnings] == [True]


def test_a_gap_that_the_site_gives_is_kept_from_the_start():
    site = load_site("single-track")
    run = wired(2, pause(0.008), site=replace(site, lines=replace(site.lines, gap_s=0.008)))
    assert run.rests_from(1.8) and not (run.bad or run.codes or run.warnings)
    assert [wire.short_gaps for wire in run.wires.each] == [0] * 4


def poll(gap, seconds, answers, began=0.0):
    """Four devices in turn. Gives the time, the gap, and whether each request was answered."""
    now, waited_s, seen = began, 0.0, []
    while now < began + seconds:
        for device in range(4):
            silence_s = max(gap.seconds, gap.for_retry_s(device), waited_s)
            now += silence_s + 0.01
            answered = answers(device, silence_s)
            gap.note(now, device, silence_s, answered=answered)
            waited_s = 0.0 if answered else 0.02
            seen.append((now, gap.seconds, answered))
    return seen


@pytest.mark.parametrize("share", [0.05, 0.3, 0.5, 0.8, 1])
@pytest.mark.parametrize("victims", [{2}, {0, 1, 2, 3}])
def test_replies_lost_at_random_do_not_slow_the_line(share, victims):
    chance = random.Random(1)
    seen = poll(Gap(MODBUS_S), 300, lambda d, _: d not in victims or chance.random() > share)
    assert sum(gap_s for _, gap_s, _ in seen) / len(seen) < 2 * MODBUS_S


def test_a_gap_without_which_a_device_has_never_worked_is_not_tried_again():
    seen = poll(Gap(MODBUS_S), 300, lambda _, silence_s: silence_s >= 0.008)
    assert {(gap_s, answered) for t, gap_s, answered in seen if t > 5} == {(0.01, True)}


def test_any_other_gap_costs_ever_fewer_replies_and_goes_when_it_is_not_needed():
    gap = Gap(MODBUS_S)
    poll(gap, 1, lambda *_: True, began=-1)
    seen = poll(gap, 300, lambda _, silence_s: silence_s >= 0.008)
    assert [round(t, -1) for t, _, answered in seen if t > 5 and not answered] == [10, 50, 210]
    assert gap.seconds == 0.01
    poll(gap, 1300, lambda *_: True, began=300)
    assert gap.seconds == MODBUS_S
