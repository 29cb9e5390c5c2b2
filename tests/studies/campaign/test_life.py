"""The search among combined troubles: it finds nothing today, and it finds each planted fault."""

import json
from pathlib import Path
from unittest.mock import patch

import pytest

from kszp.core.beams.setup import Setup
from kszp.core.beams.trains.arrival import TrainArrival
from kszp.core.beams.trains.track_group import TrackGroup
from kszp.core.beams.trains.vehicle_entry import VehicleEntry
from kszp.studies.campaign.life import FAILURES, LifeSearch
from kszp.studies.campaign.life_results import LifeResults, rows
from kszp_sim.scenario.file import Scenario
from kszp_sim.trials.referee import LOAD_BY_A_TRAIN, RESTART
from kszp_sim.trials.shrink import ingredients, shrink
from tests.helpers import NARROW, kszp, proved


def search(name=NARROW):
    return LifeSearch(*proved(name), seed=1)


@pytest.mark.parametrize(
    ("name", "stalls", "closures"),
    [(NARROW, 30, 8), ("double-track", 20, 8), ("scanned-double", 2, 1)],
)
def test_a_quick_search_finds_nothing(name, stalls, closures):
    """V5, O2."""
    found, results = search(name), LifeResults()
    for kind, count in (("obstructed", stalls), ("closure", closures)):
        for number in range(count):
            results.add(kind, getattr(found, kind)(number))
    summary = results.summary()
    assert not results.has_failed and not summary["false_alarm_causes"]
    assert summary["stalls"] >= stalls - 1 and summary["closures"] == closures


def nothing_is_remembered(self, *_):
    self.inside = False


def a_train_never_ends(self, now, sections):
    return self.touched


def setup_goes_on(self, t, beams, used):
    if self.active:
        self._ranging.step_all(beams.levels, used)


def has(*wanted):
    return lambda data: set(wanted) <= set(ingredients(data))


@pytest.mark.parametrize(
    ("faults", "worth_trying", "cause"),
    [
        ([(TrackGroup, "_renew", a_train_never_ends)], has("train", "stuck section"), "train"),
        ([(TrainArrival, "step", lambda self, now: True)], has("stuck section"), "stuck section"),
        ([(VehicleEntry, "step", nothing_is_remembered)], has("stuck section"), "stuck section"),
        (
            [(Setup, "step", setup_goes_on)],
            lambda data: "weather" not in data and has("setup")(data),
            "setup",
        ),
    ],
)
def test_it_finds_a_planted_fault_and_shrinks_it(faults, worth_trying, cause, monkeypatch):
    found = search()
    for owner, name, fault in faults:
        monkeypatch.setattr(owner, name, fault)
    numbers = (n for n in range(400) if worth_trying(found.lives.obstructed(n)))
    number = next(
        n for n in numbers if found.judge_stall(found.lives.obstructed(n)).kind in FAILURES
    )
    life = found.obstructed(number)
    assert cause in life.causes and len(life.causes) <= 3
    monkeypatch.undo()
    assert found.judge_stall(life.scenario).kind not in FAILURES


def test_a_campaign_saves_each_failure_as_a_scenario_that_fails_by_itself(tmp_path):
    site, out = tmp_path / "blind.toml", tmp_path / "out"
    cut_by_masts = [[tx, rx] for tx in range(1, 7) for rx in range(1, 7) if (tx < 4) != (rx < 4)]
    site.write_text(f"{Path(NARROW).read_text()}excluded_beams = {cut_by_masts}\n")
    result = kszp("campaign", site, "--life-stalls", 12, "--json", "--out", out, "--jobs", 1)
    found = json.loads(result.stdout)
    assert "Use laser scanners" in found["warnings"][0] and found["warnings"][0] in result.stderr
    assert result.returncode == 1 and "Railway life" in (out / "report.html").read_text()
    assert len(found["scenarios"]) == found["life"]["missed"] + found["life"]["late"] > 0
    again = kszp("sim", out / found["scenarios"][0], "--fast")
    assert again.returncode == 1 and "was at rest" in again.stderr


def test_the_referee_names_the_limit_only_for_a_load_that_comes_with_a_train():
    inputs = [{"notice": True, "track_occupied": True}]
    life = {"format": 1, "seed": 1, "duration_s": 90, "inputs": inputs}
    life["train"] = [{"at_s": 5, "wagons": 10}]
    load = {"place": "track", "track": 2, "y_m": 0}
    assert search().judge_stall(life | {"load": [load | {"at_s": 8}]}).name == LOAD_BY_A_TRAIN
    late = life | {"load": [load | {"at_s": 25}]}
    assert search().judge_stall(late).kind == "found"
    with patch.object(TrackGroup, "_renew", a_train_never_ends):
        assert search().judge_stall(late).kind in ("miss", "late")


def test_the_referee_counts_a_false_alarm_and_names_one_that_the_rules_demand():
    life = {"format": 1, "seed": 1, "duration_s": 30, "inputs": [{"notice": True}]}
    life["train"] = [{"at_s": 5, "wagons": 20}]
    assert search().judge_closure(life).kind == "quiet"
    restarted = search().judge_closure(life | {"command": [{"at_s": 9, "restart": True}]})
    assert (restarted.kind, restarted.name) == ("false-alarm", RESTART)
    life["train"][0]["shunt_lost_s"] = [6, 20]
    assert search().judge_closure(life)[::4] == ("false-alarm", "")


def test_shrinking_keeps_only_what_the_failure_needs():
    trains = [
        {"at_s": 1, "stock": "coach"},
        {"at_s": 2, "halt_s": 3, "halt_past_m": 4, "pushed": True},
    ]
    data = {"seed": 1, "train": trains, "weather": [{"rain": 1}]}
    small = shrink(data, lambda d: any("halt_s" in each for each in d.get("train", ())))
    assert small == {"seed": 1, "train": [{"at_s": 2, "halt_s": 3, "halt_past_m": 4}]}


def test_lives_are_valid_scenarios_with_every_trouble_and_each_has_its_russian_name():
    site, seen = proved("double-track")[0], set()
    lives = search("double-track").lives
    for kind in (lives.closure, lives.obstructed):
        made = [kind(number) for number in range(150)]
        assert made[17] == kind(17) and all(Scenario("a life", data).script(site) for data in made)
        seen = seen.union(*map(ingredients, made))
    assert len(seen) == 15
    names = dict.fromkeys([*seen, RESTART, LOAD_BY_A_TRAIN], 1)
    summary = LifeResults().summary() | {"stalls": 1, "missed_causes": names}
    assert not any(
        row[0].to("ru").rpartition(":")[2].isascii() for row in list(rows(summary))[1:-1]
    )
