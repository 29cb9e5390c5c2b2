"""Aspects and codes. Toward B the sections are C1-3, C4-6, C7-11, C12-14 and C15-17."""

from itertools import groupby, pairwise

import pytest

from kszp_sim.railway.line.block import Block
from kszp_sim.railway.line.cab_codes import CabDecoder, is_pulse
from kszp_sim.script.railway import LineFault
from tests.simulator.railway.helpers import line


class Line:
    def __init__(self, name="single"):
        self.block, self.t = Block(line(name).tracks[0], 15), 0

    def shunt(self, *numbers, arrived=False):
        self.t += 1
        self.block.read(self.t, [n + 1 in numbers for n in range(17)], arrived)
        return self

    def pass_over(self, *numbers):
        for before, number in pairwise([numbers[0], *numbers]):
            self.shunt(before, number).shunt(number)
        return self

    @property
    def aspects(self):
        return " ".join(self.block.aspects)

    def codes(self, *numbers):
        return [self.block.codes[n - 1] for n in numbers]


def test_a_train_in_an_overlap_has_two_reds_behind_it():
    track = Line().pass_over(*range(1, 13))
    assert track.aspects == "green yellow red red green green"
    assert track.codes(3, 6, 11, 12, 14) == ["Zh", "KZh", None, "Z", "Z"]


def test_past_the_overlap_it_has_one():
    track = Line().pass_over(*range(1, 14))
    assert track.aspects == "green green yellow red green green"
    assert track.codes(3, 6, 11, 12) == ["Z", "Zh", "KZh", None]


def test_a_whole_passage_frees_the_line():
    track = Line().pass_over(*range(1, 18)).shunt(arrived=True)
    assert not any(track.block.held) and set(track.block.aspects) == {"green"}


@pytest.mark.parametrize("number", [1, 8, 17])
def test_a_lost_shunt_keeps_its_signal_red_until_it_is_released(number):
    track = Line().pass_over(*range(1, number + 1))
    before = track.aspects
    assert track.shunt().aspects == before and "red" in before
    assert not track.block.release(track.t + 14) and track.aspects == before
    assert track.block.release(track.t + 15) and "red" not in track.aspects


def test_or_until_a_later_train_passes_properly():
    track = Line().shunt(8).shunt()
    assert track.block.held[7]
    assert not any(track.pass_over(*range(1, 18)).shunt(arrived=True).block.held)


def test_an_old_occupancy_ahead_does_not_count_as_the_train_moving_on():
    assert Line().shunt(9).shunt(8, 9).shunt(9).block.held[7]


def test_a_release_never_frees_what_reads_occupied():
    assert not Line().shunt(8).block.release(1000)


def test_the_direction_changes_on_a_free_line_or_by_the_auxiliary_command():
    assert Line().block.turn(-1)
    locked = Line()
    locked.block.lock(0)
    for track in (Line().shunt(8), Line().shunt(8).shunt(), locked):
        assert not track.block.turn(-1) and track.block.direction == 1
        assert track.block.turn(-1, auxiliary=True) and "red" in track.aspects


def test_the_wrong_direction_has_the_codes_and_no_lit_signals():
    track = Line("double")
    assert track.block.turn(1) and not any(each.is_lit for each in track.block.signals[1:-1])
    assert track.pass_over(*range(1, 14)).codes(3, 6, 11) == ["Z", "Zh", "KZh"]


@pytest.mark.parametrize(
    ("entry", "lamp_failed", "before", "code"),
    [
        ("green", False, "green", "Z"),
        ("flashing_green", False, "green", "Z"),
        ("flashing_yellow", False, "green", "Z"),
        ("yellow", False, "green", "Zh"),
        ("two_yellows", False, "flashing_yellow", "Zh"),
        ("red", False, "yellow", "KZh"),
        ("red", True, "red", None),
        ("calling_on", True, "yellow", "KZh"),
    ],
)
def test_the_signal_before_the_entry(entry, lamp_failed, before, code):
    track = Line()
    track.block.suffer([LineFault(0, 1, "red_lamp", signal="B1-entry")] * lamp_failed)
    track.block.set_entry(1, entry)
    assert (track.block.aspects[-2], *track.codes(17)) == (before, code)
    assert track.codes(14) == [{"yellow": "Zh", "red": "KZh"}.get(before, "Z")]


@pytest.mark.parametrize(
    ("transmitter", "code", "lengths"),
    [
        ("KPTSh-5", "Z", "320 160 180 160 180 600"),
        ("KPTSh-5", "Zh", "340 160 340 760"),
        ("KPTSh-5", "KZh", "200 600 200 600"),
        ("KPTSh-7", "Z", "320 140 200 140 200 800"),
        ("KPTSh-7", "Zh", "300 140 560 800"),
        ("KPTSh-7", "KZh", "260 640 260 640"),
    ],
)
def test_the_pulses_and_their_decoding(transmitter, code, lengths):
    cycle_ms = 1600 if transmitter == "KPTSh-5" else 1800
    pulses = [is_pulse(transmitter, code, ms / 1000) for ms in range(2 * cycle_ms)]
    assert pulses[0]
    assert " ".join(str(len(list(run))) for _, run in groupby(pulses)) == f"{lengths} {lengths}"
    for first in range(0, 36, 5):
        cab, shown = CabDecoder(0), []
        for step in range(200):
            cab.feel(step / 20, step < 110 and is_pulse(transmitter, code, (first + step) / 20))
            shown.append(cab.code)
        assert (set(shown), shown[109], shown[-1]) == ({None, code}, code, None)
