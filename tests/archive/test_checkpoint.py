import base64
import json
import zlib
from itertools import islice

import pytest

from kszp.api import Command, Controller
from kszp.archive.traces.checkpoint import Checkpoints, resume
from kszp.core.scan import Memory
from kszp.studies.loop_with_devices import LoopWithDevices
from kszp_sim.devices.cabinet import Devices
from kszp_sim.scenario.file import Scenario
from kszp_sim.world import World
from tests.archive.shell import kszp
from tests.helpers import SAMPLES, Crossing, proved


def assert_resumes(site, coverage, scans, every, memory=None):
    """A second controller is replaced from a checkpoint again and again, and never strays."""
    steady = Controller(site, coverage, memory)
    resumed, checkpoints = None, Checkpoints(steady, coverage)
    for n, scan in enumerate(scans):
        if n % every == 0:
            resumed = resume(site, coverage, Memory(), checkpoints.take(), pytest.fail)
        assert resumed.step(scan) == steady.step(scan)
    assert resumed.insight() == steady.insight()


@pytest.mark.parametrize(
    ("name", "seconds", "every"),
    [
        ("demo", 88, 13),
        ("apps-outage", 32, 7),
        ("lines-out", 32, 7),
        ("ice", 700, 131),
        ("other-track", 60, 17),
    ],
)
def test_a_controller_goes_on_from_any_checkpoint_as_if_it_had_never_stopped(name, seconds, every):
    scenario = Scenario(name)
    site, coverage = proved(scenario.site)
    devices = Devices(World(site, scenario.script(site), seed=1))
    run = LoopWithDevices(site, Controller(site, coverage), devices).scans()
    assert_resumes(site, coverage, [scan for scan, _ in islice(run, 10 * seconds)], every)


def test_setup_the_heater_a_leak_and_a_latched_fault_go_through_a_checkpoint():
    memory = Memory((2,) * 36, frozenset(["H1B02"]), 5, True)
    crossing, scans = Crossing(memory=memory, started=False), []
    crossing.clear[:] = 40
    for n in range(600):
        if n == 100:
            crossing.put()
        crossing.clear *= 1.02 if 250 < n < 400 else 1
        crossing.set(switched_off=n > 450, reset=550 < n < 560)
        command = {50: Command(heater="on"), 470: Command(range="A")}.get(n)
        scans.append(crossing.scan()._replace(t=n / 10, command=command))
    assert_resumes(crossing.site, crossing.coverage, scans, 11, memory)


def repacked(checkpoint, change):
    fit, text = checkpoint.split(":")
    values = change(json.loads(zlib.decompress(base64.b64decode(text))))
    return f"{fit}:{base64.b64encode(zlib.compress(json.dumps(values).encode())).decode()}"


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: "0" * 16 + text[16:], "another version"),
        (lambda text: text[:-20], "damaged"),
        (lambda text: repacked(text, lambda state: state | {"beams": {}}), "damaged"),
        (lambda text: repacked(text, lambda state: state | {"clear": ["eval", "1"]}), "damaged"),
    ],
)
def test_a_checkpoint_that_does_not_fit_is_left_out_with_a_warning(spoil, cause):
    crossing, warnings = Crossing().put().run(25), []
    checkpoint = spoil(Checkpoints(crossing.controller, crossing.coverage).take())
    controller = resume(crossing.site, crossing.coverage, Memory(), checkpoint, warnings.append)
    assert cause in warnings[0] and controller.step(crossing.scan()).mode == "starting"


@pytest.mark.parametrize("version", ["v1", "v2"])
def test_the_sample_export_still_starts_in_the_middle_of_its_alarm(version):
    """If the core's attributes have changed, bring old checkpoints along, or say so."""
    result = kszp("replay", "single-track", SAMPLES / version / "export.jsonl", "--json")
    first = json.loads(result.stdout.splitlines()[0])
    assert "warning" not in result.stderr and first["t"] > 15
    assert (first["relays"]["T"], first["relays"]["KI"]) == (False, True)


@pytest.mark.parametrize("version", ["v3", "v4"])
def test_the_sample_export_still_starts_under_its_halted_train(version):
    """Its section reads free from 40 s on."""
    result = kszp("replay", "single-track", SAMPLES / version / "train-export.jsonl", "--json")
    lines = [json.loads(line) for line in result.stdout.splitlines()]
    assert "checkpoint" not in result.stderr and lines[0]["relays"]["T"]
    assert next(line["t"] for line in lines if not line["relays"]["T"]) == 45.2
