"""From evidence to relays, on made-up spots, where each single one can be seen."""

from dataclasses import replace

import pytest

from kszp.core.auxiliary.heater import Heater
from kszp.core.evidence import HEALTHY, Evidence
from kszp.core.outputs import Outputs
from kszp.core.scan import Inputs
from kszp.core.state import Reason
from kszp.core.timers import LONG_AGO, BitTimers
from kszp.core.vehicles import Vehicles
from kszp.site.model import Timing
from tests.helpers import bits, proved

OUTSIDE, LEFT, RIGHT = bits(0), bits(1), bits(2)


class ThreeSpots(Evidence):
    """Evidence from neither beams nor rays. Nothing is ever seen to pass."""

    in_clearance, hidden, trains, changed_at = LEFT | RIGHT, 0, (), LONG_AGO

    def __init__(self):
        self.covered, self.lately, self.spells, self.standing = 0, 0, BitTimers(), 0

    def follow_trains(self, t, sections, present, lasting):
        pass

    def fleeting(self, t):
        return 0

    def lately_covered(self):
        return self.lately

    def covered_for(self, t, duration_s):
        return self.spells.reached(t, duration_s)

    def things(self, t, wait_s):
        return self.standing

    def unproved(self, spots):
        return 0

    def sees_one_pass(self, t, occupied):
        return False

    def describe(self, spot):
        return Reason("", "", place_m=(spot, 0))


class Judged:
    def __init__(self, **timing):
        site = replace(proved("single-track")[0], timing=Timing(**timing))
        self.evidence = ThreeSpots()
        self.vehicles = Vehicles(site.timing, self.evidence)
        self.outputs = Outputs(site, self.evidence, self.vehicles, Heater([]))
        self.t = 0

    def run(self, dark, seconds=1, lately_dark=0, **inputs):
        self.evidence.covered, self.evidence.lately = dark, dark | lately_dark
        for _ in range(seconds):
            self.evidence.spells.update(dark, self.t)
            self.vehicles.step(self.t, inputs.get("notice", False))
            self.outputs.follow_notice(self.t, Inputs(**inputs))
            self.outputs.step(self.t, Inputs(**inputs), HEALTHY, ())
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
    assert judged.vehicles.clearance_limit.since == 25


def test_lingering_is_named_only_while_no_spot_in_the_clearance_has_stood():
    judged = Judged(clearance_limit_s=20).run(OUTSIDE | LEFT, 10).run(OUTSIDE | RIGHT, 11)
    assert judged.vehicles.clearance_limit.since == 0
    assert judged.run(OUTSIDE | RIGHT, 10).vehicles.clearance_limit.since is None


def test_an_alarm_that_emergency_opening_hides_is_no_reason_for_another_relay():
    judged = Judged().run(LEFT, notice=True)
    assert judged.why("KzP") == ("O4", "in the clearance after the alarm time")
    judged.run(LEFT, 11, notice=True, emergency_open=True)
    assert judged.why("KzP") == ("O4", "stationary in the clearance")


def test_a_thing_that_stands_gives_the_verdicts_and_holds_the_alarm_but_not_the_blockers():
    judged = Judged()
    judged.evidence.standing = LEFT
    assert set(judged.run(0, 3, notice=True, closed=True).outputs.reasons) == {
        *("T", "PT", "KzP", "RVG", "M")
    }
    judged.evidence.standing = 0
    assert not judged.run(0, notice=True, closed=True).outputs.reasons
