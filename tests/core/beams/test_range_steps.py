"""Steps between ranges, sample by sample, with nothing else of the core (rules B1-B5)."""

import pytest

from kszp.core.beams.open_level import BeamLevel
from kszp.core.beams.ranging import Ranging
from tests.helpers import layout


class Sampled:
    """Two beams a side. The first reads what it is given, and the others `others`."""

    def __init__(self, in_range, others=800, others_range=0):
        self.ranging = Ranging(layout(2, 2), (in_range, *[others_range] * 3))
        self.t, self.others = 0.0, others

    def run(self, level, seconds, is_open=True, clear=True, every_s=0.5):
        levels, open_beams = [level, *[self.others] * 3], 0b1110 | is_open
        for _ in range(round(seconds / every_s)):
            self.t += every_s
            if self.ranging.needs_stray_guard:
                self.stray = self.ranging.stray_beams(self.t, levels, open_beams, 0)
            self.ranging.step(self.t, levels, open_beams, clear)
        return self

    def until_step(self, level, limit_s=700, **options):
        began, before = self.t, self.range
        while self.range == before and self.t - began < limit_s:
            self.run(level, options.get("every_s", 0.5), **options)
        return self.t - began if self.range != before else None

    @property
    def range(self):
        return self.ranging.ranges[0]


@pytest.mark.parametrize(("in_range", "below"), [(0, 320), (1, 64), (2, 20)])
def test_the_level_below_which_a_beam_steps_on(in_range, below):
    low = {0: 239, 1: 59, 2: 14}[in_range]
    assert Sampled(in_range).until_step(below, 310) is None
    beam = Sampled(in_range)
    assert beam.until_step(below - 1) == 300 and beam.range == in_range + 1
    assert Sampled(in_range).run(below, 300).until_step(low) == 62


@pytest.mark.parametrize(
    ("in_range", "level", "to"),
    [(1, 320, 0), (1, 319, 1), (2, 64, 1), (2, 63, 2), (3, 20, 2), (3, 19, 3), (3, 240, 0)],
)
def test_a_saved_range_steps_back_only_from_above_the_overlap(in_range, level, to):
    beam = Sampled(in_range)
    assert beam.until_step(level, 10) == (4 if to != in_range else None) and beam.range == to


@pytest.mark.parametrize(
    ("in_range", "usual", "back_from"), [(1, 100, 240), (2, 30, 60), (3, 8, 15)]
)
def test_a_beam_that_has_left_the_overlap_steps_back_from_its_foot(in_range, usual, back_from):
    beam = Sampled(in_range).run(usual, 5)
    assert beam.until_step(back_from - 1, 10) is None
    assert beam.until_step(back_from) == 4 and beam.range == in_range - 1
    assert beam.until_step(back_from, 400) is None
    assert beam.until_step(back_from - 1) == 2.5 and beam.range == in_range


def test_a_step_on_is_not_reversed_within_the_overlap_and_the_next_waits():
    beam = Sampled(0)
    assert beam.until_step(300) == 300 and beam.until_step(319, 20) is None
    assert beam.until_step(50) == 280 and beam.range == 2


def test_the_low_time_starts_again_after_each_step_and_each_good_level():
    beam = Sampled(0).run(400, 300).run(200, 55).run(400, 4)
    assert beam.until_step(200) == 62
    beam = Sampled(1).run(100, 300).run(50, 30).run(250, 4)
    assert beam.range == 0 and beam.until_step(200) == 60


def test_a_gap_between_samples_counts_as_a_second_at_most():
    beam = Sampled(0)
    assert beam.until_step(200, every_s=10) == 600
    beam = Sampled(0).run(400, 10, every_s=10).run(200, 10, every_s=10).run(400, 10, every_s=10)
    assert beam.until_step(200, every_s=10) == 600


def test_one_automatic_step():
    ranging = Ranging(layout(2, 4), (0, 0, 1, 1, 2, 2, 3, 3))
    ranging.step_all([320, 319, 319, 320, 64, 19, 0, 20], 0xFF)
    assert ranging.ranges == (0, 1, 1, 0, 1, 3, 3, 2)
    ranging.step_all([1023, 0, 0, 0, 0, 0, 0, 0], 0b11)
    assert ranging.ranges == (0, 2, 1, 0, 1, 3, 3, 2)


def test_ranges_stay_as_they_are_in_setup():
    beam = Sampled(2)
    beam.ranging.restart(0.0, standard=False)
    assert beam.until_step(800, 10) is None


def test_a_leak_moves_its_beam_to_the_range_of_half_what_the_others_predict():
    for others, to in ((479, 1), (480, 0)):
        beam = Sampled(2, others=40, others_range=2).run(40, 5).run(2, 1, is_open=False)
        beam.others = others
        assert beam.until_step(20, is_open=False, clear=False) == 4
        assert (beam.range, beam.stray) == (to, 1)


def stepped_back_by_a_reflection():
    beam = Sampled(1).run(100, 10)
    assert beam.until_step(300) == 4
    return beam


@pytest.mark.parametrize(("level", "undone_s"), [(74, 4), (126, 4), (73, None), (127, None)])
def test_a_step_back_is_undone_when_the_beam_reads_what_it_did(level, undone_s):
    assert stepped_back_by_a_reflection().until_step(level, 10, is_open=False) == undone_s


def test_a_step_back_is_not_undone_in_doubt():
    assert stepped_back_by_a_reflection().until_step(100, 10, is_open=False, clear=False) is None
    beam = Sampled(1, others=400).run(100, 10).run(300, 4)
    beam.others = 600
    assert beam.until_step(100, 10, is_open=False) is None
    beam = stepped_back_by_a_reflection().run(100, 3.5, is_open=False).run(10, 0.5, is_open=False)
    assert beam.until_step(100, is_open=False) == 4


@pytest.mark.parametrize(("open_s", "undone_s"), [(59.5, 4), (60, None)])
def test_a_step_back_stands_after_a_minute_of_open_readings(open_s, undone_s):
    beam = stepped_back_by_a_reflection().run(400, open_s)
    assert beam.until_step(100, 10, is_open=False) == undone_s


def test_two_steps_back_are_undone_together_and_the_beam_starts_afresh():
    beam = Sampled(2).run(30, 10).run(100, 4).run(400, 4)
    assert beam.range == 0 and beam.until_step(30, is_open=False) == 4 and beam.range == 2
    assert beam.until_step(30, 10) is None and beam.until_step(100) == 4


def test_each_weak_beam_has_its_own_time():
    ranging, seen = Ranging(layout(1, 3), (3, 3, 3)), {}
    for half in range(1, 1400):
        t = half / 2
        levels = [4 if 400 < t <= 410 else 3, 3 if t > 10 else 4, 4]
        ranging.step(t, levels, 0b111, True)
        seen.setdefault((ranging.weak, ranging.pre_failure, t > 400), t)
    assert list(seen.items()) == [
        ((0, 0, False), 0.5),
        ((1, 0, False), 4),
        ((3, 0, False), 12.5),
        ((3, 1, False), 304),
        ((3, 3, False), 312.5),
        ((3, 3, True), 400.5),
        ((2, 2, True), 404),
        ((3, 2, True), 412.5),
    ]


def test_a_weak_beam_stays_so_until_it_is_measured_again_or_leaves_the_range():
    beam = Sampled(3).run(3, 5)
    beam.ranging.restart(beam.t)
    assert beam.run(10, 3.5).ranging.weak == 1 and beam.run(10, 0.5).ranging.weak == 0
    beam.run(3, 5).ranging.set_all([2, 0, 0, 0])
    assert beam.run(3, 0.5).ranging.weak == 0


def test_an_excluded_beam_is_no_witness():
    ranging = Ranging(layout(2, 2, (2, 2)), (2,) * 4)
    assert ranging.stray_beams(0, [12, 64, 64, 1000], 0b0110, 0) == 0
    assert Ranging(layout(2, 2, (2, 2)), (0, 0, 0, 2)).needs_stray_guard is False


def test_the_steady_level_falls_with_the_median_and_rises_with_the_least():
    beam, seen = BeamLevel(100, (), 0, None), []
    for level in (10, 20, 30, 40, 50, 60, 70, 80, *[90] * 8):
        beam.measure(level, 0.5)
        seen.append(beam.level)
    assert seen == [100] * 7 + [50] * 5 + [60, 70, 80, 90]


@pytest.mark.parametrize(
    ("level", "in_range", "band"),
    [
        (800, 0, (700, 900)),
        (320 / 0.875, 0, (320, 320 / 0.875 * 1.125)),
        (360, 0, None),
        (200, 1, (175, 225)),
        (240 / 1.125, 1, None),
        (8, 3, (7, 9)),
        (4.5, 3, None),
    ],
)
def test_only_a_settled_level_far_from_any_threshold_is_spared_its_samples(level, in_range, band):
    def spared():
        low, high = beam.calm_band(in_range)
        return (low, high) if low <= high else None

    beam = BeamLevel(level, (), 0, None)
    for _ in range(8):
        assert spared() is None
        beam.measure(level, 0.5)
    assert spared() == (band and pytest.approx(band))
    beam.undo = (1, ())
    assert spared() is None


def test_samples_that_were_spared_count_as_the_steady_level():
    beam = Sampled(1).run(100, 5).run(300, 3.5).run(100, 0.5)
    assert beam.until_step(300) == 4
