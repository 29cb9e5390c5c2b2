"""Campaigns: the judging, the bounds, and the scenarios that they save."""

import json
import math
from itertools import islice

import pytest

from kszp.api import Controller
from kszp.cli.main import main
from kszp.studies.campaign.confidence import mean_between, share_at_most
from kszp.studies.campaign.single_trials import TrialJudge
from kszp.studies.loop_with_devices import LoopWithDevices
from kszp.studies.loop_without_devices import LoopWithoutDevices
from kszp_sim.devices.cabinet import Devices
from kszp_sim.scenario.file import Scenario
from kszp_sim.trials.beam_trials import Trials
from kszp_sim.world import World
from tests.helpers import kszp, proved, site_text


def campaign(site, out, *options):
    result = kszp("campaign", site, "--json", "--out", out, *options)
    return result.returncode, json.loads(result.stdout)


def test_bounds_match_the_tables():
    assert share_at_most(0, 100_000) == pytest.approx(1 - 0.05 ** (1 / 100_000))
    assert share_at_most(2, 20) == pytest.approx(0.2826, abs=1e-4)
    assert mean_between(0) == pytest.approx((0, -math.log(0.025)))
    assert mean_between(10) == pytest.approx((4.795, 18.39), abs=1e-3)


def test_a_sound_site_misses_nothing_and_the_cores_change_no_result(tmp_path):
    parts = "--stalls", 30, "--trains", 2, "--faults", 1
    (status, one), (_, two) = (
        campaign("skew", tmp_path / str(jobs), *parts, "--jobs", jobs) for jobs in (1, 2)
    )
    assert status == 0 and one | {"folder": ""} == two | {"folder": ""}
    assert [(row["trials"], row["kszp"]["missed"]) for row in one["obstacles"]] == [(30, 0), (1, 0)]
    assert one["false_alarms"][0]["kszp"]["count"] == 0 and not one["scenarios"]
    assert 9.5 <= one["time_to_alarm_s"]["under_notice"]["kszp"]["longest"] <= 12.8
    assert (tmp_path / "1" / "report.html").read_text().count('role="img"') == 3
    assert main(["campaign", "skew", "--out", str(tmp_path / "1")]) == 2


def test_each_miss_on_a_blind_site_is_saved_as_a_scenario_that_fails(tmp_path):
    (tmp_path / "blind.toml").write_text(site_text().replace("8.8", "30"))
    status, found = campaign(tmp_path / "blind.toml", tmp_path / "out", "--stalls", 20)
    counts = found["obstacles"][0]["kszp"]
    assert status == 1 and counts["missed"]
    assert len(found["scenarios"]) == counts["missed"] + counts["late"]
    again = kszp("sim", tmp_path / "out" / found["scenarios"][-1], "--fast")
    assert again.returncode == 1 and "KzP was at rest" in again.stderr


@pytest.mark.parametrize(
    ("section", "false_alarms"),
    [
        ({"fault": [{"at_s": 9, "kind": "dead_line", "line": 1}]}, 1),
        ({"vehicle": [{"at_s": 5, "stall": "track"}]}, 0),
    ],
)
def test_a_verdict_is_false_only_if_nothing_stands_there(section, false_alarms):
    found = TrialJudge(*proved("single-track")).passing(
        {"format": 1, "duration_s": 40, "seed": 1} | section
    )
    assert found.false_alarms[0] == len(found.failures) == false_alarms


def test_a_stream_of_cars_fools_one_timer_and_not_the_others():
    flow = {"at_s": 1, "per_hour": 2400, "speed_kmh": 20, "kinds": ["car"]}
    data = {"format": 1, "duration_s": 90, "seed": 1, "traffic": [flow]}
    ours, any_beam, per_beam = TrialJudge(*proved("single-track")).passing(data).false_alarms
    assert ours == per_beam == 0 < any_beam


def test_the_quick_way_gives_the_scans_and_verdicts_of_the_modbus_way():
    site, coverage = proved("single-track")
    script = Scenario("stall").script(site)
    quick = LoopWithoutDevices(Controller(site, coverage), World(site, script, 3)).scans(70)
    wired = LoopWithDevices(site, Controller(site, coverage), Devices(World(site, script, 3)))
    for (scan, state), (other, wanted) in islice(zip(quick, wired.scans(), strict=True), 600):
        assert (scan.t, scan.levels, state.relays) == (other.t, other.levels, wanted.relays)


def test_trials_are_valid_scenarios_and_depend_on_their_number_alone():
    site, _ = proved("double-track")
    for kind in ("stall", "thaw", "fault", "train", "traffic"):
        trials = Trials(site, 4)
        made = [getattr(trials, kind)(number) for number in range(40)]
        assert made[17] == getattr(Trials(site, 4), kind)(17) != getattr(Trials(site, 5), kind)(17)
        assert all(Scenario(kind, data).script(site) for data in made)
