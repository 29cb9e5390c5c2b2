"""A1-A4: which channels are believed."""

import math

import pytest

from kszp.api import Controller, Inputs, Scan
from kszp.core.inputs.apps import AO, IP, PP, PV, ST, WRK
from kszp.core.scan import AppsChannel
from kszp.core.state import AT_REST, Relays
from kszp.field.apps.telegram import parse
from kszp_sim.script.model import AppsEvent
from tests.field.apps.test_threats import Watched
from tests.helpers import proved

ALL, STANDBY = 0xFF, 0xFF ^ ST
NAMES = ("notice", "closed", "track_occupied", "emergency_open")
RESTRICTIVE = {"notice", "closed"}


def states(*stretches, **scan):
    """Each stretch is its seconds, and the four channels' flags."""
    controller, found = Controller(*proved("apps")), []
    for seconds, *flags in stretches:
        for _ in range(round(seconds * 10)):
            apps = tuple(
                AppsChannel(n) if each is None else AppsChannel(n, each, 0.05, 0.05)
                for n, each in enumerate(flags, 1)
            )
            found.append(controller.step(Scan(len(found) / 10, (800,) * 36, apps=apps, **scan)))
    return found


def taken(state):
    return {name for name in NAMES if getattr(state.inputs, name)}


@pytest.mark.parametrize(
    ("flags", "inputs", "faults"),
    [
        ((ALL, ALL, STANDBY, STANDBY), set(), ()),
        ((ALL ^ IP ^ PP, ALL ^ IP ^ PP, STANDBY, STANDBY), {"notice", "track_occupied"}, ()),
        ((ALL ^ PV ^ AO, ALL ^ PV ^ AO, STANDBY, STANDBY), {"closed", "emergency_open"}, ()),
        ((ALL, ALL, STANDBY ^ IP, STANDBY ^ PV), set(), ()),
        ((ALL ^ WRK ^ IP, ALL ^ IP, ALL, ALL), set(), ()),
        ((ALL, ALL, ALL, ALL), set(), ()),
        ((ALL ^ IP, ALL, STANDBY, STANDBY), {"notice"}, ("H1D01",)),
        ((ALL, ALL ^ PP ^ AO, STANDBY, STANDBY), set(), ("H1D01",)),
        ((STANDBY, STANDBY, ALL, ALL ^ PV), {"closed"}, ("H1D02",)),
        ((ALL ^ AO, ALL ^ AO, ALL ^ IP, ALL ^ IP), {"notice"}, ("H1D03",)),
        ((ALL, STANDBY, STANDBY, ALL), RESTRICTIVE, ("H1DFF",)),
        ((ALL ^ WRK, ALL, STANDBY, STANDBY), RESTRICTIVE, ("H1DFF",)),
        ((ALL, None, ALL, ALL), set(), ("L0362",)),
    ],
)
def test_the_vote(flags, inputs, faults):
    last = states((2, *flags))[-1]
    assert (taken(last), last.faults, last.relays.KI) == (inputs, faults, not faults)


def test_channels_may_differ_for_a_second_and_the_fault_clears_by_itself():
    agreed, at_odds = (ALL, ALL, STANDBY, STANDBY), (ALL, ALL ^ IP, STANDBY, STANDBY)
    seen = states((1, *agreed), (1.1, *at_odds), (1, *agreed))
    assert not any(state.faults for state in seen) and taken(seen[10]) == {"notice"}
    seen = states((1, *agreed), (1.2, *at_odds), (1.2, *agreed))
    assert seen[21].faults == ("H1D01",) and seen[-1].relays == AT_REST


def test_nothing_is_energised_while_the_link_is_still_starting():
    seen = states((2, None, None, None, None))
    assert not any(state.relays.KI for state in seen)
    assert seen[8].relays == Relays() and "H1DFF" in seen[9].faults


@pytest.mark.parametrize("at_s", [2, 2.02, 2.05, 2.08])
@pytest.mark.parametrize(("gap_s", "is_fault"), [(0.01, False), (0.5, False), (0.7, True)])
def test_a_changeover_keeps_the_last_inputs_for_half_a_second(at_s, gap_s, is_fault):
    pair = Watched(AppsEvent(at_s, at_s + gap_s, "changeover")).go(5, track_occupied=True)
    kept = {inputs[:4] for t, inputs, _ in pair.scans if t > 1} == {(False, False, True, False)}
    assert (kept, pair.codes) == (not is_fault, {"H1DFF"} if is_fault else set())
    assert pair.is_well and pair.computers.active == (3, 4)


def test_a_main_computer_that_dies_is_named_while_the_standby_carries_on():
    pair = Watched(AppsEvent(2, math.inf, "silent", (1, 2)), AppsEvent(2, 2.5, "changeover")).go(5)
    assert not any(inputs.notice for t, inputs, _ in pair.scans if t > 1)
    assert pair.codes == {"L0361", "L0362"}


@pytest.mark.parametrize("switched_off", [False, True])
def test_only_its_own_contact_switches_the_detector_off(switched_off):
    flags = ALL if switched_off else ALL ^ 0x10
    seen = states((2, flags, flags, STANDBY, STANDBY), inputs=Inputs(switched_off=switched_off))
    remark = "APPS's VT disagrees with the switch-off contact"
    assert (seen[-1].inputs.switched_off, seen[-1].faults) == (switched_off, ())
    assert seen[-1].apps.remarks == (remark,)
    assert [e.what for state in seen for e in state.events if e.subject == remark] == ["on"]


def test_telegrams_go_every_100_ms_and_on_any_change():
    pair = Watched().go(0.95)
    pair.relays = AT_REST._replace(T=False, KzP=False)
    sent = [parse(data) for addressee, data in pair.go(0.04).went if addressee == 3]
    assert [telegram.sequence for telegram in sent] == list(range(1, 12))
    assert [telegram.flags for telegram in sent] == [0b111111] * 10 + [0b011110]
