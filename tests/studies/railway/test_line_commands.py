"""`kszp line margins`, `kszp line verify`, and the outcome of `kszp sim`."""

import json
from itertools import islice

import pytest

from kszp.api import Controller
from kszp.cli.main import main
from kszp.studies.loop_with_devices import LoopWithDevices
from kszp.studies.loop_without_devices import LoopWithoutDevices
from kszp_sim.devices.cabinet import Devices
from kszp_sim.scenario.file import Scenario
from kszp_sim.world import World
from tests.helpers import Page, proved
from tests.simulator.railway.helpers import Run, line_text, scenario


def said(capsys, *arguments, status=0):
    assert main([*map(str, arguments), "--json"]) == status
    return json.loads(capsys.readouterr().out.splitlines()[-1])


def margin(capsys, kind, kmh):
    found = said(capsys, "line", "margins", "single", "--speeds", kmh)
    return found | next(row for row in found["rows"] if row["kind"] == kind)


def test_the_margins_by_hand(capsys):
    """The approach begins at 1200 m, and the deck at 2496.5 m. The alarm time is 16.23 s.

    At 33.33 m/s: 100 m of reaction and 694.4 m of braking leave 502.1 m, or 15.06 s. Less 0.3 s
    for the relay and 9.5 s of standing, that is 5.26 s. Warned at 16.53 s it overruns by 48.8 m,
    and hits at the root of 2 x 0.8 x 48.8, which is 8.84 m/s.
    """
    found = margin(capsys, "passenger", 120)
    wanted = {
        "approach_m": 1296.5,
        "stopping_m": 794.4,
        "arrives_s": 38.9,
        "latest_stall_s": 5.26,
        "latest_stall_in_traffic_s": 2.26,
        "impact_kmh": 31.8,
        "approach_needed_m": 1345.3,
    }
    assert {key: found[key] for key in wanted} == pytest.approx(wanted, abs=0.11)


def simulated(kind, kmh, stall_s):
    """So long after the notice, a load lies from the road on to the track, as a lorry would."""
    service = [{"at_s": 2, "kind": kind, "speed_kmh": kmh, "wagons": 2}]
    notice_s = Run(service=service).until(lambda run: run.crossing.notice)
    site, coverage = proved("single-track")
    load = [{"at_s": notice_s + stall_s, "place": -3, "length_m": 10}]
    world = World(site, scenario(service=service, load=load).script(site), 1)
    outcome = world.railway.outcome
    for scan, _ in LoopWithoutDevices(Controller(site, coverage), world).scans():
        if outcome.collision or outcome.stopped_short_m is not None or scan.t > 400:
            return outcome
    raise AssertionError


@pytest.mark.parametrize(("kind", "kmh"), [("passenger", 120), ("passenger", 80), ("freight", 80)])
def test_the_margins_agree_with_simulated_runs(capsys, kind, kmh):
    found = margin(capsys, kind, kmh)
    in_time = simulated(kind, kmh, found["latest_stall_s"])
    assert not in_time.collision and 0 <= in_time.stopped_short_m < 0.4 * kmh / 3.6
    assert simulated(kind, kmh, found["latest_stall_s"] + 0.5).collision
    worst = simulated(kind, kmh, found["alarm_time_s"])
    assert found["impact_kmh"] - 4 <= (worst.impact_kmh or 0) <= found["impact_kmh"]


def test_the_margins_page_has_a_table_and_plots(tmp_path, capsys):
    (tmp_path / "line.toml").write_text(line_text("double", ("Double", "<script>")))
    options = "--report", str(tmp_path / "page.html"), "--lang", "ru"
    assert main(["line", "margins", str(tmp_path / "line.toml"), *options]) == 0
    page = Page(tmp_path / "page.html")
    assert (page.tags.count("tr"), "svg" in page.tags, "script" in page.tags) == (11, True, False)
    assert "извещения 45,0 с" in page.text
    assert "не управляет настоящими сигналами" in page.text and "|####" in capsys.readouterr().out


@pytest.mark.parametrize(
    "options", [["single"], ["double", "--ballast", 0.5], ["single", "--ballast", 50, "--first"]]
)
def test_a_sound_line_passes_every_check(capsys, options):
    found = said(capsys, "line", "verify", *options)
    steps = [check["step"] for check in found["checks"] if check["track"] == 1]
    assert [steps.count(step) for step in ("voltage", "shunt", "code_current")] == [17] * 3
    assert found["passed"] and steps.count("signals") > 2 * 17


C5, FAULT = "to_m = 1800, carrier_hz = 580", "[crossing]"


@pytest.mark.parametrize(
    ("old", "new", "step", "seen"),
    [
        (C5, f"{C5}, voltage_v = 115", "voltage", "C5: the voltage: it was too high"),
        (C5, f"{C5}, voltage_v = 5", "voltage", "C5: the voltage: it was too low"),
        (C5, f"{C5}, standby_voltage_v = 20", "voltage", "the standby's 20 V differs"),
        (C5, f"{C5}, code_v = 0.5", "code_current", "C5: the code current"),
        ('"5", at_m = 2000', '"5", overlap = 0, at_m = 2000', "signals", "7 shows yellow"),
        (FAULT, 'fault = [{ kind = "no_overlap", signal = "4" }]', "signals", "6 shows yellow"),
        (FAULT, 'fault = [{ kind = "swapped_codes", signal = "3" }]', "signals", "3 shows green/Ж"),
        (
            FAULT,
            'fault = [{ kind = "swapped_codes", signal = "2", codes = ["Ж", "КЖ"] }]',
            "signals",
            "2 shows red/Ж, and should show red/КЖ",
        ),
        (FAULT, 'fault = [{ kind = "broken_rail", circuit = "C3" }]', "voltage", "C3: the voltage"),
        (
            FAULT,
            'fault = [{ kind = "protective", circuit = "C3", controller = "standby" }]',
            "voltage",
            "a controller is not active",
        ),
    ],
)
def test_each_planted_fault_is_found(tmp_path, capsys, old, new, step, seen):
    path, record = tmp_path / "line.toml", tmp_path / "record.html"
    path.write_text(line_text("single", (old, new + f"\n{old}" * (old == FAULT))), encoding="utf-8")
    found = said(capsys, "line", "verify", path, "--report", record, status=1)
    failed = [check for check in found["checks"] if check["outcome"] == "failed"]
    assert any(
        check["step"] == step and seen in "{what}: {seen}".format_map(check) for check in failed
    )
    assert seen in Page(record).text and found["began"][:10] in Page(record).text


def test_the_outcome_line(capsys):
    stopped = said(capsys, "sim", "stall-train-stops", "--fast")["outcome"]
    assert stopped == {"collision": False, "stopped_short_m": pytest.approx(172, abs=10)}
    hit = said(capsys, "sim", "stall-detector-off", "--fast")["outcome"]
    assert hit == {"collision": True, "stopped_short_m": None, "impact_kmh": 120}
    assert "outcome" not in said(capsys, "sim", "stall", "--fast", "--duration", 2)


def test_a_collision_that_the_scenario_does_not_expect_fails_it(tmp_path, capsys):
    text = Scenario("stall-detector-off").path.read_text().partition("outcome")[0]
    (tmp_path / "hit.toml").write_text(text)
    assert main(["sim", str(tmp_path / "hit.toml"), "--fast"]) == 1
    assert "expected no collision, but a train hit at 120" in capsys.readouterr().err


def test_the_short_cut_gives_the_verdicts_of_the_modbus_path():
    site, coverage = proved("single-track")
    changes = []
    for is_direct in (True, False):
        world = World(site, Scenario("stall-train-stops").script(site), 1)
        controller = Controller(site, coverage)
        runtime = (
            LoopWithoutDevices(controller, world)
            if is_direct
            else LoopWithDevices(site, controller, Devices(world))
        )
        changes.append([state.relays for _, state in islice(runtime.scans(), 600)])
    assert changes[0] == changes[1] and not changes[0][-1].T
