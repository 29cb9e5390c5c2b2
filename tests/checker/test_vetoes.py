"""Rule C1: with a fault planted in the core, the checker releases the relay and latches."""

import json
from itertools import islice

import pytest

from kszp.api import Command, Controller, Echoes
from kszp.archive.traces.writer import Recording
from kszp.cli.main import main
from kszp.core.beams.ranging import Ranging
from kszp.core.codes import VETOED
from kszp.core.inputs.apps import AppsInputs
from kszp.core.scan import Memory, Trouble
from kszp.core.state import AT_REST
from kszp.studies.loop_with_devices import LoopWithDevices
from kszp_sim.devices.cabinet import Devices
from kszp_sim.scenario.file import Scenario
from kszp_sim.world import World
from tests.archive.test_checkpoint import assert_resumes
from tests.checker import planted
from tests.helpers import SMALLEST, Crossing, proved
from tests.scanned import Scanned

VEHICLE, FAULT = "the checker finds a stationary vehicle", "the checker finds a fault"


@pytest.fixture
def blind(monkeypatch):
    planted.sees_no_vehicle(monkeypatch)


def why(crossing, relay):
    reason = crossing.state.reasons[relay]
    return reason.rule, reason.cause


def vetoed():
    crossing = Crossing().set(notice=True).drive(stop=0)
    crossing.until_signals("T")
    return crossing


def simulated(name):
    scenario = Scenario(name)
    site, coverage = proved(scenario.site)
    devices = Devices(World(site, scenario.script(site), seed=1))
    return LoopWithDevices(site, Controller(site, coverage), devices).scans()


@pytest.mark.parametrize(("kind", "by_s"), [(Crossing, 15), (Scanned, 16)])
def test_a_stall_that_the_core_misses_releases_t_pt_and_ki(blind, kind, by_s):
    crossing = kind().set(notice=True).run(6).put(x=2.0)
    assert 13 < crossing.until_signals("T") <= by_s
    assert crossing.signalling == {"T", "PT", "KI", "M"} and crossing.state.faults == (VETOED,)
    assert why(crossing, "T") == why(crossing, "PT") == ("C1", VEHICLE)


@pytest.mark.parametrize("kind", [Crossing, Scanned])
def test_without_notice_only_pt_is_released_and_later(blind, kind):
    crossing = kind().run(6).put(x=2.0)
    assert 22.5 < crossing.until_signals("PT") <= 25.5 and "T" not in crossing.signalling


def test_a_core_that_misses_the_notice_loses_t(monkeypatch):
    planted.hears_no_notice(monkeypatch)
    crossing = Crossing().put().run(25).set(notice=True)
    assert crossing.until_signals("T") == 1 and why(crossing, "PT")[0] == "O1"


def test_emergency_opening_holds_the_veto_back(blind):
    crossing = Crossing().set(notice=True, emergency_open=True).put().run(30)
    assert not crossing.ever()
    assert crossing.set(emergency_open=False).until_signals("T") == 1


@pytest.mark.parametrize("name", ["single-track", "double-track", "skew"])
def test_an_occupied_section_hides_no_car_that_drove_in(blind, name):
    crossing = Crossing(name).set(notice=True, track_occupied=True).drive(stop=0)
    assert crossing.until_signals("T") < 18


def test_nor_one_that_stood_there_before(blind):
    crossing = Crossing().run(7).put().run(4).set(notice=True, track_occupied=True)
    assert crossing.until_signals("T") < 11


def test_nor_a_load_that_falls_on_part_of_the_track(blind):
    crossing = Crossing().set(notice=True, track_occupied=True).run(11).put(size=SMALLEST)
    assert crossing.until_signals("T") < 15


def test_scanners_find_a_dark_car_beside_a_train(blind):
    crossing = Scanned().set(notice=True, track_occupied=True).train(wagons=1, halt_s=60).run(5)
    crossing.echo["car"] = 0.25
    assert crossing.drive(start=10, stop=2.6, y=1.75).until_signals("T") < 19


def test_a_range_that_tunes_a_standing_vehicle_away_does_not_fool_it(monkeypatch):
    crossing = Crossing().run(7).put().run(6)
    monkeypatch.setattr(Ranging, "step", lambda self, *_: self.set_all([2] * 36))
    monkeypatch.setattr(Ranging, "needs_stray_guard", False)
    crossing.until_signals("PT")
    assert why(crossing, "PT") == ("C1", VEHICLE)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda crossing: crossing.silence(2),
        lambda crossing: crossing.forced_b.update({(1, 1): None}),
        lambda crossing: crossing.forced_b.update({(1, 1): 20}),
        lambda crossing: crossing.set(closed="both_open"),
        lambda crossing: crossing.extra.update(troubles=(Trouble(4, 0x51, "silent"),)),
        lambda crossing: crossing.extra.update(readback=AT_REST._replace(T=False)),
    ],
    ids=["receiver", "channel", "disagreement", "contact", "module", "relay"],
)
def test_a_fault_that_the_core_misses_releases_ki_alone(monkeypatch, spoil):
    planted.finds_no_fault(monkeypatch)
    crossing = Crossing()
    spoil(crossing)
    assert 2.5 <= crossing.until_signals("KI") <= 6
    assert crossing.signalling == {"KI"} and why(crossing, "KI") == ("C1", FAULT)


@pytest.mark.parametrize(
    "tamper",
    [
        lambda echoes: None,
        lambda echoes: Echoes(echoes.start_deg, echoes.step_deg, echoes.mm, counter=7),
        lambda echoes: Echoes(echoes.start_deg, echoes.step_deg, echoes.mm, status="error"),
    ],
    ids=["silent", "frozen", "error"],
)
def test_so_does_a_failed_scanner(monkeypatch, tamper):
    planted.finds_no_fault(monkeypatch)
    crossing = Scanned()
    crossing.tamper[1] = tamper
    assert 2.5 <= crossing.until_signals("KI") <= 3.5 and why(crossing, "KI") == ("C1", FAULT)


def test_so_does_a_lost_apps_link(monkeypatch):
    monkeypatch.setattr(AppsInputs, "faults", ())
    states = (state for _, state in islice(simulated("apps-outage"), 320))
    assert any(state.faults == (VETOED,) for state in states)


def test_the_events_say_what_the_relays_do_and_say_it_once(blind):
    crossing = vetoed().run(3).remove().run(3)
    assert crossing.signalling == {"KI"} and crossing.state.mode == "fault"
    assert crossing.events("relay") == [
        *("PT signals", "T signals", "KI signals", "M signals"),
        *("PT at rest", "T at rest", "M at rest"),
    ]
    assert crossing.events("fault") == [f"{VETOED} raised"]
    (raised,) = [e for state in crossing.states for e in state.events if e.kind == "fault"]
    assert (raised.reason.rule, raised.reason.cause) == ("C1", VEHICLE)


def test_a_reset_clears_the_fault_only_once_the_disagreement_has_gone(blind):
    crossing = vetoed().press_reset().run(1)
    assert all(not state.relays.T and not state.relays.KI for state in crossing.states[-21:])
    assert "KI" in crossing.remove().run(2).press_reset(0.2).signalling
    assert not crossing.press_reset().run(1).signalling
    assert crossing.events("fault") == [f"{VETOED} raised", f"{VETOED} cleared"]
    assert not crossing.controller.memory.latched_faults


@pytest.mark.parametrize("plant", [planted.finds_no_fault, planted.is_always_reset])
def test_a_broken_core_cannot_clear_the_fault(blind, monkeypatch, plant):
    crossing = vetoed().remove()
    plant(monkeypatch)
    assert all(not state.relays.KI for state in crossing.run(5).states[-50:])
    assert crossing.events("fault") == [f"{VETOED} raised"]
    assert VETOED in crossing.controller.memory.latched_faults


def test_the_fault_outlives_a_restart(blind):
    crossing = vetoed().remove()
    restarted = Crossing(memory=crossing.controller.memory)
    for each in (restarted, crossing.command(restart=True).run(2)):
        assert each.state.faults == (VETOED,) and each.signalling == {"KI"}
        assert not each.press_reset().signalling


def test_a_veto_goes_through_a_checkpoint(blind):
    crossing, scans = Crossing(started=False).set(notice=True).drive(stop=0), []
    for n in range(220):
        scans.append(crossing.scan()._replace(command=Command(restart=True) if n == 200 else None))
        crossing.run(0.1)
    assert "T" in crossing.signalling
    assert_resumes(crossing.site, crossing.coverage, scans, 13)


def test_in_the_simulator_the_relays_follow_the_veto_with_no_other_fault(blind):
    scan, state = list(islice(simulated("stall"), 400))[-1]
    assert scan.readback[:2] == (False, False)
    assert [code for code in state.faults if code[0] != "P"] == [VETOED]


def test_a_replay_vetoes_too(blind, tmp_path, capsys):
    crossing, trace = Crossing(started=False).set(notice=True).drive(stop=0), tmp_path / "t.jsonl"
    recording, lines = Recording(crossing.site, Memory()), []
    for _ in range(200):
        lines.append(recording.line(crossing.scan()))
        crossing.skip(0.1)
    trace.write_text("".join(lines))
    main(["replay", "single-track", str(trace), "--json"])
    last = json.loads(capsys.readouterr().out.splitlines()[-1])
    assert not last["relays"]["T"] and last["faults"] == [VETOED]
