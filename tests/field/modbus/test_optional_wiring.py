"""Sections, surge protectors, relay KF and the proof test, through the simulated modules."""

from dataclasses import replace
from itertools import groupby

import pytest

from kszp.api import Controller, load_site
from kszp.core.state import AT_REST
from kszp.display.events import event_text
from kszp.studies.loop_with_devices import LoopWithDevices
from kszp.studies.virtual_time import ScriptedCommands
from kszp_sim.devices.cabinet import Devices
from kszp_sim.scenario.file import Scenario
from kszp_sim.world import World
from tests.helpers import SAMPLES, proved

SITE = SAMPLES / "v4" / "wired-site.toml"
RESTS = AT_REST._asdict() | {"KF": True}
OFF, TEST = {"switched_off": True}, [{"at_s": 1, "proof_test": True}]


class Run:
    def __init__(self, seconds, name=None, **sections):
        site, coverage = proved(name or "double-track")
        site = site if name else replace(site, modules=load_site(SITE).modules)
        script = Scenario("test", {"format": 1, "duration_s": 99} | sections).script(site)
        devices = Devices(World(site, script, 1))
        runtime = LoopWithDevices(site, Controller(site, coverage), devices)
        orders, self.states, self.real = ScriptedCommands(script.commands, runtime.commands), [], []
        for _, state in runtime.scans():
            self.states.append(state)
            self.real.append(devices.relays(state.t))
            orders.give(state.t)
            if state.t >= seconds:
                break
        self.events = [event for state in self.states for event in state.events]
        self.said = [event.what for event in self.events if event.subject == "proof test"]

    def moved(self):
        """The real relays that left their rest after the first second, in their order."""
        away = (tuple(n for n, on in real.items() if on != RESTS[n]) for real in self.real[10:])
        return [names for names, _ in groupby(away) if names]


def test_each_section_and_surge_protector_is_read_and_named():
    inputs = [{"at_s": 1, "track_2_occupied": True, "surge_protector_2_failed": True}]
    run = Run(2, inputs=inputs)
    last = run.states[-1]
    assert (last.sections, last.surge_protectors) == ((False, True), (False, True))
    assert run.real[-1] == RESTS
    assert [event_text("ru", event) for event in run.events if event.kind == "input"] == [
        "участок пути 2 занят: да",
        "отказ разрядника 2: да",
    ]


@pytest.mark.parametrize("supply", ["charger", "main_feeder", "reserve_feeder"])
def test_kf_drops_while_a_supply_has_failed(supply):
    """O15."""
    inputs = [{"at_s": at_s, f"{supply}_failed": at_s == 2} for at_s in (2, 3)]
    run = Run(4, inputs=inputs)
    assert run.moved() == [("KF",)] and run.real[-1] == RESTS and not run.real[20]["KF"]
    assert {state.relays for state in run.states[10:]} == {AT_REST}


def test_a_welded_kf_latches_its_code():
    """O15, F6."""
    stuck = {"kind": "stuck_relay", "relay": "KF", "state": "energised", "at_s": 1}
    run = Run(3, fault=[stuck], inputs=[{"at_s": 2, "charger_failed": True}])
    assert (run.states[24].faults, run.states[-1].faults) == ((), ("L1B88",))


def test_the_proof_test_moves_each_real_relay_in_turn_and_raises_no_alarm():
    """F8."""
    run = Run(17, inputs=[OFF], command=TEST)
    assert [names for names, _ in groupby(run.moved())] == [(name,) for name in RESTS]
    assert run.said == ["accepted", *(f"relay {name} follows" for name in RESTS), "passed"]
    assert run.real[-1] == RESTS and not [e for e in run.events if e.kind in ("relay", "fault")]


@pytest.mark.parametrize(
    ("relay", "state", "code"),
    [
        ("T", "energised", "H1B02"),
        ("KI", "energised", "H1B04"),
        ("RVG", "released", "L1B85"),
        ("M", "released", "H2000"),
        ("KF", "energised", "L1B88"),
    ],
)
def test_the_proof_test_finds_a_relay_that_is_stuck_at_rest(relay, state, code):
    """F8. Until then nothing shows it."""
    stuck = {"kind": "stuck_relay", "relay": relay, "state": state, "at_s": 0.8}
    run = Run(list(RESTS).index(relay) * 1.1 + 4, inputs=[OFF], command=TEST, fault=[stuck])
    assert run.said[-1] == f"failed: relay {relay} does not follow"
    assert (run.states[10].faults, run.states[-1].faults) == ((), (code,))


def test_the_proof_test_says_where_it_reads_no_real_contact_and_skips_what_is_not_wired():
    """F8."""
    run = Run(17, "bought-modules", inputs=[OFF], command=TEST)
    assert {"relay T follows", "only the coil of RVG is proved"} < set(run.said)
    assert run.said[-1] == "passed, but no real contact is read for RVG, RVG1, KDzL, VO, M"
    assert not [what for what in run.said if "KF" in what]
    assert event_text("ru", run.events[-1]).endswith("реле РВГ, РВГ1, КДзЛ, ВО, М")


def test_a_silent_module_is_not_taken_for_unwired_relays():
    """F8."""
    run = Run(6, inputs=[OFF], command=TEST, fault=[{"kind": "silent", "module": 112, "at_s": 4.9}])
    assert run.said[-1] == "ended: relay KI is not at rest"
