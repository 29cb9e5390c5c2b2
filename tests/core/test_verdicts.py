"""From dark beams to spots to relays, on made-up spots, where each single one can be seen."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from kszp.core.outputs import Outputs
from kszp.core.scan import Inputs
from kszp.core.timers import LONG_AGO, BitSpells
from kszp.core.vehicles import Vehicles
from kszp.site.coverage import Coverage, Placement, Spot
from kszp.site.model import Timing
from tests.helpers import bits, layout, proved

# Each spot has the one beam of its own number. The first is outside the clearance.
COVERAGE = Coverage(
    tuple(Spot(bits(n), Placement(n, 0, 0)) for n in range(3)),
    tuple(bits(n) if n < 3 else 0 for n in range(36)),
    bits(1, 2),
    (),
    (),
    0.0,
)
OUTSIDE, LEFT, RIGHT = bits(0), bits(1), bits(2)


class Judged:
    def __init__(self, **timing):
        site = replace(proved("single-track")[0], timing=Timing(**timing))
        self.beams = SimpleNamespace(unknown=0, dark_spells=BitSpells(), changed_at=LONG_AGO)
        self.vehicles = Vehicles(site, COVERAGE, layout(6, 6), self.beams)
        self.vehicles.lingering._sides = []  # nothing is ever seen to pass
        quiet = SimpleNamespace(pre_failure=0, on=False)
        self.outputs = Outputs(site, COVERAGE, layout(6, 6), self.vehicles, quiet, quiet)
        self.t = 0

    def run(self, dark, seconds=1, lately_dark=0, **inputs):
        self.beams.dark, self.beams.lately_dark = dark, dark | lately_dark
        for _ in range(seconds):
            self.beams.dark_spells.update(dark, self.t)
            self.vehicles.step(self.t, inputs.get("notice", False), 0)
            self.outputs.follow_notice(self.t, Inputs(**inputs))
            self.outputs.step(self.t, Inputs(**inputs), 0, ())
            self.t += 1
        return self

    def why(self, relay):
        reason = self.outputs.reasons[relay]
        return reason.rule, reason.cause


@pytest.mark.parametrize("spot", [OUTSIDE, LEFT, RIGHT])
@pytest.mark.parametrize("scope", ["zone", "clearance"])
def test_the_alarm_time_applies_to_every_spot_of_its_scope(scope, spot):
    judged = Judged(alarm_time_scope=scope).run(spot, notice=True)
    assert (scope == "clearance" and spot == OUTSIDE) == judged.outputs.relays.T


def test_a_shuffle_is_a_verdict_at_the_limit_and_keeps_the_one_beside_the_track():
    judged = Judged(clearance_limit_s=20).run(OUTSIDE, 25).run(OUTSIDE | LEFT, 10)
    assert judged.run(OUTSIDE | RIGHT, 10).vehicles.stationary == OUTSIDE
    assert judged.run(LEFT, lately_dark=OUTSIDE).vehicles.stationary == OUTSIDE | LEFT
    assert judged.why("PT") == ("O1", "lingering in the clearance, with nothing passing")
    assert judged.vehicles.lingering.since == 25


def test_lingering_is_named_only_while_no_spot_in_the_clearance_has_stood():
    judged = Judged(clearance_limit_s=20).run(OUTSIDE | LEFT, 10).run(OUTSIDE | RIGHT, 11)
    assert judged.vehicles.lingering.since == 0
    assert judged.run(OUTSIDE | RIGHT, 10).vehicles.lingering.since is None


def test_an_alarm_that_emergency_opening_hides_is_no_reason_for_another_relay():
    judged = Judged().run(LEFT, notice=True)
    assert judged.why("KzP") == ("O4", "in the clearance after the alarm time")
    judged.run(LEFT, 11, notice=True, emergency_open=True)
    assert judged.why("KzP") == ("O4", "stationary in the clearance")
