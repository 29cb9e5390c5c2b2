from itertools import islice

import pytest

from kszp.api import Controller, InputError, load_site
from kszp.studies.loop_with_devices import LoopWithDevices
from kszp.studies.loop_without_devices import LoopWithoutDevices
from kszp_sim.devices.cabinet import Devices
from kszp_sim.railway.line.outcome import Outcome
from kszp_sim.scenario.file import Scenario, bundled
from kszp_sim.scenario.judge import Judge
from kszp_sim.script.model import Expectation
from kszp_sim.script.railway import ExpectedOutcome
from kszp_sim.world import World, taught
from tests.helpers import proved

LONG_S = 600


def assert_met(scenario, site_name, seed):
    site, coverage = proved(site_name)
    site, script = taught(site), scenario.script(site)
    world = World(site, script, seed)
    devices, judge = Devices(world), Judge(script.expectations)
    # Long weather and traffic try the rules and not the lines, and run six times as fast without.
    is_wired = scenario.duration_s < LONG_S or LoopWithDevices.is_needed(site, script)
    if is_wired:
        scans = LoopWithDevices(site, Controller(site, coverage), devices).scans()
    else:
        scans = LoopWithoutDevices(Controller(site, coverage), world).scans(
            1 if world.railway else 100
        )
    for _, state in islice(scans, round(scenario.duration_s * 10) + 1):
        shown = world.railway.crossing.indications() if world.railway else {}
        relays = devices.relays(state.t) if is_wired else state.relays._asdict()
        judge.observe(state.t, relays | {"M": state.relays.M} | shown, state.faults)
    if world.railway:
        judge.close(world.railway.outcome, script.railway.outcome, has_ended=True)
    assert (judge.failed, judge.open) == ([], [])
    assert judge.met


@pytest.mark.parametrize("scenario", bundled(), ids=lambda scenario: scenario.path.stem)
def test_each_bundled_scenario_meets_its_expectations(scenario):
    assert scenario.description
    assert_met(scenario, scenario.site, scenario.seed)


@pytest.mark.parametrize("site", ["double-track", "skew", "large"])
def test_the_demo_works_on_every_bundled_site(site):
    assert Scenario("demo").duration_s <= 90
    assert_met(Scenario("demo"), site, seed=5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("vehicles = []", 'did you mean "vehicle"'),
        ('vehicle = [{ kind = "lory" }]', r'vehicle\[1\].kind: .*did you mean "lorry"'),
        ("vehicle = [{ at_s = nan }]", r"vehicle\[1\].at_s: must be from"),
        ("vehicle = [{ until_s = 3 }]", "goes with `stall`"),
        ('load = [{ place = "track", at_s = 5, until_s = 4 }]', "time runs backwards"),
        ("train = [{ track = 2 }]", "there is no track 2"),
        ("train = [{ wagons = 1000000 }]", "wagons: must be from 0 to 200"),
        ('fault = [{ kind = "silent" }]', "exactly one"),
        ('fault = [{ kind = "silent", receiver = 9 }]', "receiver: expected 1 or 2"),
        ('fault = [{ kind = "dead_line", line = 1, relay = "T" }]', 'unknown key "relay"'),
        ('expect = [{ within_s = [1, 2], signal = ["Т"] }]', 'Cyrillic.*did you mean "T"'),
        ('expect = [{ within_s = [2, 1], signal = ["T"] }]', "time runs backwards"),
        ('expect = [{ within_s = [1, 99], signal = ["T"] }]', "must be from 0 to 10"),
        ('expect = [{ signal = ["T"] }]', "either within_s or throughout_s"),
        ("expect = [{ within_s = [1, 2] }]", "expects nothing"),
        ("command = [{ at_s = 1 }]", 'expected "range", "heater",'),
    ],
)
def test_a_wrong_scenario_names_the_file_the_key_and_the_cause(tmp_path, text, message):
    (tmp_path / "play.toml").write_text(f"format = 1\nduration_s = 10\n{text}\n", encoding="utf-8")
    with pytest.raises(InputError, match=f"play.toml: .*{message}"):
        Scenario(str(tmp_path / "play.toml")).script(load_site("single-track"))


@pytest.mark.parametrize(
    ("window", "throughout", "outcome"),
    [
        ((2, 3), True, "met"),
        ((2, 5), True, "failed"),
        ((1, 2), True, "failed"),
        ((0, 2), False, "met"),
        ((0, 1.9), False, "failed"),
        ((2.2, 2.3), False, "met"),
        ((4.2, 4.3), True, "failed"),
        ((5, 9), False, "open"),
        ((8, 9), True, "open"),
    ],
)
def test_the_judge(window, throughout, outcome):
    judge = Judge([Expectation(*window, throughout, ("T",), (), ())])
    for t in range(7):
        judge.observe(t, {"T": t not in (2, 3)}, ())
    assert [name for name in ("met", "failed", "open") if getattr(judge, name)] == [outcome]


def test_the_judge_words_a_failure_in_both_languages():
    judge = Judge([Expectation(0.5, 2.0, True, ("T",), ("KI",), ("L0311",))])
    judge.observe(1.5, {"T": True, "KI": True}, ())
    judge.close(Outcome(impact_kmh=20.5), ExpectedOutcome(), has_ended=True)
    assert [each.en for each in judge.failed] == [
        "expected T signalling and KI at rest and L0311 shown throughout 0.5-2 s, "
        "but at 1.5 s T was at rest, L0311 was not shown",
        "expected no collision, but a train hit at 20.5 km/h",
    ]
    assert "в момент 1,5 с сигнала от T не было" in judge.failed[0].to("ru")
    assert "20,5 км/ч" in judge.failed[1].to("ru")
