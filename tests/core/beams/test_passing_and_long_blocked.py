"""Passing vehicles (rule V8) and beams that stay blocked (rule O6), on made-up beams."""

from types import SimpleNamespace

import pytest

from kszp.core.beams.long_blocked import LongBlocked
from kszp.core.beams.passing_vehicles import PassingVehicles
from kszp.core.clearance_limit import ClearanceLimit
from kszp.core.evidence import Verdicts
from kszp.core.timers import BitTimers
from kszp.site.geometry import gates
from tests.helpers import bits, proved


class Lingered:
    """Something stays in the clearance of `single-track`. Two beams or more are a vehicle."""

    def __init__(self):
        site = proved("single-track")[0]
        (self.gate, self.beyond), (_, self.far) = gates(site)
        self.passages = PassingVehicles(site, lambda beams: beams.bit_count() > 1)
        self.rule = ClearanceLimit(site.timing.clearance_limit_s, self)
        self.spells, self.t = BitTimers(), 0

    def run(self, dark, seconds=1, unknown=0, occupied=True, stands=False):
        for _ in range(seconds):
            self.spells.update(dark, self.t)
            self.beams = SimpleNamespace(dark=dark, unknown=unknown, dark_timers=self.spells)
            self.is_over = self.rule.step(self.t, occupied, stands)
            self.t += 1
        return self

    def sees_one_pass(self, t, occupied):
        return self.passages.sees_one(t, self.beams, occupied)

    def since(self):
        return self.run(0, 61).rule.since


def test_the_limit_runs_from_when_the_clearance_was_last_empty():
    lingered = Lingered()
    assert lingered.rule.since is None
    assert not lingered.run(0, 5).run(0, occupied=False).run(0, 60).is_over
    assert lingered.run(0).is_over and lingered.rule.since == 6
    assert lingered.run(0, stands=True).is_over and lingered.rule.since is None
    assert not lingered.run(0, 2, occupied=False).is_over


def test_what_passes_through_the_clearance():
    known = Lingered()
    car, gate = known.beyond, known.gate
    one = car & -car
    assert Lingered().run(car, 19).since() == 19
    assert Lingered().run(known.far, 3).since() == 3
    assert Lingered().run(car).run(one, 4).run(known.gate).since() == 5
    assert Lingered().run(car, 20).since() == 0
    assert Lingered().run(one).since() == 0
    assert Lingered().run(car | gate, 3).since() == 0
    assert Lingered().run(car, unknown=car).since() == 0
    assert Lingered().run(car).run(car, unknown=one).run(one).since() == 0
    assert Lingered().run(one, 20).run(car, 2).run(one, 5).since() == 22
    assert Lingered().run(car).run(car, occupied=False).run(car | gate, 4).since() == 2


@pytest.mark.parametrize("pause", ["train", "stationary"])
def test_the_time_of_a_blocked_beam_pauses(pause):
    watch, beams = LongBlocked(), SimpleNamespace(dark=bits(0, 1, 2), unknown=bits(2))

    def after(seconds, present=0, **why):
        verdicts = Verdicts(False, present, why.get("stationary", False), why.get("train", False))
        watch.step(seconds, beams, verdicts)
        return watch.beams

    assert not after(0) and not after(20, **{pause: True}) and not after(100) and not after(10)
    assert not after(0.1, present=1) and after(0) == bits(0, 1)
    beams.dark = beams.unknown = bits(1)
    assert after(1) == bits(1)
