"""When the proof test may run, and that it never lifts a signal (rule F8)."""

import pytest

from kszp.api import Scan
from kszp.archive.traces.checkpoint import Checkpoints, resume
from kszp.core.scan import Memory
from kszp.core.state import AT_REST, Relays
from tests.helpers import Crossing


class ReadBack(Crossing):
    """Its relays follow their command by the next scan."""

    def scan(self):
        real = self.state.relays if self.states else Relays()
        return super().scan()._replace(readback=tuple(real))

    def said(self):
        return [each.removeprefix("proof test ") for each in self.events("command")]


def while_t_is_dropped():
    crossing = ReadBack().set(switched_off=True).command(proof_test=True)
    crossing.until_signals("T")
    return crossing


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ({"switched_off": False}, "the detector is switched on"),
        ({"notice": True}, "a train may be coming"),
        ({"closed": True}, "a train may be coming"),
        ({"charger_failed": True}, "relay KF is not at rest"),
    ],
)
def test_what_refuses_it_also_ends_it_in_the_same_scan(inputs, cause):
    """F8."""
    crossing = while_t_is_dropped().set(**inputs).run(0.1)
    assert (crossing.state.relays, crossing.state.proof_relay) == (AT_REST, None)
    crossing.command(proof_test=True).run(2)
    assert crossing.said()[-2:] == [f"ended: {cause}", f"refused: {cause}"]
    assert not crossing.signalling and not crossing.state.faults


def test_it_never_energises_a_relay_that_a_verdict_has_dropped():
    """F8. A car's verdict comes at each stage of the test, and is as if there were no test."""
    for began_s in (17.2, 18.4, 18.9, 20):
        tested, plain = (ReadBack().set(switched_off=True).put().run(began_s) for _ in range(2))
        tested.command(proof_test=True).run(3)
        plain.run(3)
        for with_test, verdict in zip(tested.states, plain.states, strict=True):
            assert verdict.relays in (AT_REST, with_test.relays)
        assert tested.timeline("relay") == plain.timeline("relay") and "PT" in tested.signalling
        assert tested.said()[-1].endswith("relay PT is not at rest")


def test_it_is_refused_with_nothing_to_read_or_while_it_runs():
    """F8."""
    crossing = Crossing().set(switched_off=True).command(proof_test=True).run(0.1)
    assert crossing.events("command") == ["proof test refused: no relay is read back"]
    crossing = while_t_is_dropped().command(proof_test=True).run(0.1)
    assert crossing.said()[-1] == "refused: it is running already" and "T" in crossing.signalling


def test_a_read_back_that_is_lost_on_the_way_fails_it():
    """F8."""
    crossing = while_t_is_dropped()
    for n in range(40):
        unread = Scan(
            crossing.t + n / 10, (800,) * 36, None, crossing.inputs, readback=(None,) * 12
        )
        crossing.states.append(crossing.controller.step(unread))
    assert crossing.said()[-1] == "failed: relay T is not read back" and not crossing.signalling


def test_it_goes_on_from_a_checkpoint():
    crossing = while_t_is_dropped()
    taken = Checkpoints(crossing.controller, crossing.coverage).take()
    other = resume(crossing.site, crossing.coverage, Memory(), taken, pytest.fail)
    for _ in range(15):
        scan = crossing.scan()
        assert other.step(scan) == crossing.run(0.1).state
    assert crossing.state.proof_relay == "B"
