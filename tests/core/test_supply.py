"""The power supply's relay (rule O15), and the contacts that are numbered (rule F4)."""

import pytest

from tests.helpers import Crossing


def test_a_supply_that_cannot_be_read_does_not_keep_kf_energised():
    """O15. It is not taken for failed either."""
    crossing = Crossing().set(main_feeder_failed=None)
    assert crossing.until(lambda c: not c.state.KF) == 0.6
    assert not crossing.state.inputs.main_feeder_failed and not crossing.signalling
    assert crossing.state.events[-1].reason.cause == "a supply can't be read"
    assert crossing.set(main_feeder_failed=False).run(0.1).state.KF
    assert crossing.events("relay") == ["KF signals", "KF at rest"]


def test_kf_is_not_energised_before_the_supplies_are_read():
    """O15, V6."""
    crossing = Crossing(started=False).set(charger_failed=None).run(2)
    assert not any(state.KF for state in crossing.states)
    assert crossing.set(charger_failed=False, surge_protector_failed=True).run(0.1).state.KF


@pytest.mark.parametrize(
    ("read", "faults"), [(None, ()), ("both_open", ("L00D2",)), ("both_closed", ("L11D2",))]
)
def test_a_doubtful_section_is_held_for_half_a_second_and_is_then_free(read, faults):
    """F4."""
    crossing = Crossing("double-track")
    crossing.extra["sections"] = (True, True)
    crossing.run(1).extra["sections"] = (True, read)
    assert crossing.until(lambda c: c.state.sections == (True, False)) == 0.6
    crossing.extra["sections"] = (True, False)
    assert crossing.run(2).state.faults == faults
    assert crossing.events("input")[1:] == ["track_2_occupied on", "track_2_occupied off"]
    assert not crossing.press_reset().state.faults


def test_a_surge_protector_stays_failed_while_it_is_doubtful():
    """F4."""
    crossing = Crossing()
    crossing.extra["surge_protectors"] = (False, False, True)
    assert not crossing.run(1).signalling
    crossing.extra["surge_protectors"] = (None, False, "both_open")
    state = crossing.run(1).state
    assert (state.surge_protectors, state.faults) == ((False, False, True), ("L00E3",))
