"""Scenarios, campaigns and the devices alone, on a site with scanners."""

import json
import math
from collections import Counter
from dataclasses import replace
from itertools import islice
from pathlib import Path

import pytest

from kszp.api import Controller, load_site
from kszp.cli.main import main
from kszp.site.model import SmallThings
from kszp.site.scanner_protocols import PROTOCOLS
from kszp.studies.campaign.single_trials import TrialJudge
from kszp.studies.loop_with_devices import LoopWithDevices
from kszp.studies.loop_without_devices import LoopWithoutDevices
from kszp_sim.controls import Controls
from kszp_sim.devices.cabinet import Devices
from kszp_sim.road.ground_truth import GroundTruth, sort_of
from kszp_sim.scenario.file import Scenario
from kszp_sim.script.model import FIRST_SCANNER, SCANNER_LINE, DeviceFault, Script
from kszp_sim.trials.scanner_trials import SORTS, ScannerTrials
from kszp_sim.world import World, taught
from tests.helpers import proved, site_text
from tests.wired import wired

NAME = "scanned-double"


def printed(capfd, *words):
    status = main([*map(str, words), "--json"])
    out, err = capfd.readouterr()
    return status, json.loads(out.splitlines()[0]), err


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_faults_over_sockets_have_the_codes_of_a_fast_run_and_heal(protocol):
    site, coverage = proved(NAME)
    first, second = (replace(each, rate_hz=12.5) for each in site.scanners)
    site = taught(replace(site, scanners=(replace(first, protocol=protocol), second)))
    kinds = {"silent": "L03", "power_cut": "L03", "frozen": "L04", "corrupt": "L07", "error": "L08"}
    faults = tuple(
        DeviceFault(1 + 4 * n, 2.5 + 4 * n, kind, FIRST_SCANNER, SCANNER_LINE)
        for n, kind in enumerate(kinds)
    )
    live = wired(21, name=NAME, world=World(site, Script(faults=faults), 1))
    devices = Devices(World(site, Script(faults=faults), 1))
    fast = islice(LoopWithDevices(site, Controller(site, coverage), devices).scans(), 210)
    for states in (live.states, [state for _, state in fast]):
        for fault, code in zip(faults, kinds.values(), strict=True):
            during, after = (
                next(state for state in states if state.t > fault.at_s + by_s)
                for by_s in (1.3, 3.7)
            )
            assert f"{code}C1" in during.faults and not during.relays.KI, fault.kind
            assert not after.faults, fault.kind
    assert not any(scanner.changes for scanner in live.devices.scanners)


def test_a_campaign_and_a_fast_run_see_the_same_echoes():
    site, coverage = proved(NAME)
    site, script = taught(site), Scenario("scanner-weather").script(site)
    quick = LoopWithoutDevices(Controller(site, coverage), World(site, script, 3)).scans()
    slow = LoopWithDevices(
        site, Controller(site, coverage), Devices(World(site, script, 3))
    ).scans()
    for (scan, _), (other, _) in islice(zip(quick, slow, strict=True), 40):
        assert scan.echoes == other.echoes and all(scan.echoes)


def test_trials_have_every_sort_of_obstacle_and_no_queue_behind_a_small_one():
    site, _ = proved(NAME)
    trials, sorts = ScannerTrials(site, 4), Counter()
    for number in range(80):
        data = trials.stall(number)
        world = World(site, Scenario("stall", data).script(site), data["seed"])
        while not (body := world.obstacle()):
            world.advance(world.t + 0.5)
        sorts[sort_of(body)] += 1
        if sort_of(body) not in ("load", "vehicle") and "traffic" in data:
            assert (data["traffic"][0]["direction"] == "+x") == (body.y_m > 0)
    assert sorts.keys() == SORTS.keys()
    assert trials.stall(17) == ScannerTrials(site, 4).stall(17)
    for kind in ("fault", "train", "traffic"):
        assert all(Scenario(kind, getattr(trials, kind)(n)).script(site) for n in range(30))
    without = ScannerTrials(replace(site, small_things=SmallThings(enabled=False)), 4)
    assert not any("person" in without.stall(number) for number in range(40))


@pytest.mark.parametrize(
    ("name", "speed_kmh", "is_called_for"), [(NAME, 0, True), (NAME, 1, False), ("skew", 0, False)]
)
def test_the_truth_wants_a_verdict_for_a_person_who_stands_before_scanners(
    name, speed_kmh, is_called_for
):
    site = load_site(name)
    data = {"format": 1, "duration_s": 20, "person": [{"place": -2, "speed_kmh": speed_kmh}]}
    world, truth = World(site, Scenario("a person", data).script(site), 1), GroundTruth(site, 5.0)
    for n in range(120):
        world.advance(n / 10)
        truth.see(world.bodies(), notice=True)
    assert truth.calls_for_a_verdict() == is_called_for


def test_a_campaign_finds_a_planted_miss_which_can_be_run_alone_and_traced(
    tmp_path, capfd, monkeypatch
):
    trials = ScannerTrials(load_site(NAME), 1)
    parts = {"person", "inputs", "traffic"}
    number = next(n for n in range(99) if parts - trials.stall(n).keys() == {"traffic"})
    alone = "campaign", NAME, "--stalls", 1, "--first", number, "--out"
    status, found, _ = printed(capfd, *alone, tmp_path / "sound")
    assert (status, found["detectors"], found["scenarios"]) == (0, ["kszp"], [])
    assert 'role="img"' in (tmp_path / "sound" / "report.html").read_text()

    def blind_to_people(site, *others):
        return Controller(replace(site, small_things=SmallThings(enabled=False)), *others)

    for module in ("studies.campaign.single_trials", "service.controller_run"):
        monkeypatch.setattr(f"kszp.{module}.Controller", blind_to_people)
    status, found, _ = printed(capfd, *alone, tmp_path / "planted")
    assert status == 1 and found["scenarios"] == [f"miss-stall-{number}-1.toml"]
    assert found["obstacle_sorts"] == {"person": {"trials": 1, "missed": 1, "late": 0}}
    saved, trace = tmp_path / "planted" / found["scenarios"][0], tmp_path / "miss.jsonl"
    status, _, said = printed(capfd, "sim", saved, "--fast", "--record", trace)
    assert status == 1 and "KzP was at rest" in said and '"echoes"' in trace.read_text()


def test_a_verdict_on_an_empty_crossing_counts_as_false():
    data = {"format": 1, "duration_s": 35, "seed": 1, "weather": [{"at_s": 9, "blizzard": 1}]}
    assert TrialJudge(*proved(NAME)).passing(data).false_alarms == (1,)


def test_thaws_are_refused_without_beams(tmp_path, capfd):
    assert main(["campaign", NAME, "--thaws", "1", "--out", str(tmp_path / "out")]) == 2
    assert "no beams" in capfd.readouterr().err and not (tmp_path / "out").exists()


def test_a_site_with_beams_and_scanners_plays_a_scenario_of_each(tmp_path):
    text = site_text(NAME)
    mixed = tmp_path / "mixed.toml"
    mixed.write_text(site_text("single-track") + text[text.index("[[scanners]]") :])
    assert main(["sim", "fallen-load", "--fast", "--site", str(mixed)]) == 0
    assert main(["sim", "scanner-faults", "--fast", "--duration", "7", "--site", str(mixed)]) == 0


def test_devices_writes_loopback_addresses_and_a_background_but_keeps_a_taught_one(tmp_path, capfd):
    out = tmp_path / "devices.toml"
    for _ in range(2):
        _, started, _ = printed(capfd, "devices", "--site", NAME, "--duration", 0.1, "--out", out)
    site = load_site(out)
    assert {each.name: each.address for each in site.scanners} == started["scanners"]
    assert site.backgrounds == taught(site).backgrounds and list(started["ports"]) == ["modules"]
    assert len(list(tmp_path.iterdir())) == 2
    (tmp_path / "devices.background.json").write_text("someone's own")
    printed(capfd, "devices", "--site", NAME, "--duration", 0.1, "--out", out)
    assert Path(tmp_path, "devices.background.json.1").read_text() == "someone's own"


def test_the_page_can_put_a_person_on_the_track_and_move_them_off():
    world = World(load_site(NAME), Script(), 1)
    controls = Controls(Devices(world))
    controls.obey({"do": "person", "x_m": 2, "y_m": -1})
    world.advance(9)
    assert math.dist(world.obstacle()[:2], (2, -1)) < 0.1
    controls.obey({"do": "move_off"})
    world.advance(19)
    assert not world.obstacle() and world.bodies()[0].x_m > 14
