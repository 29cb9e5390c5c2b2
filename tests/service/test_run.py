"""`kszp run` in its own process, on pseudo-terminals. What is judged is the real relays."""

import asyncio
import contextlib
import json
import math
import signal

import pytest

from bench.rig import Rig
from kszp.core.state import AT_REST
from kszp_sim.script.model import DeviceFault, Load, Place, Script
from kszp_sim.script.spans import Change
from tests.helpers import kszp


def at_rest(relays):
    return relays == AT_REST._asdict()


def released(relays):
    return not any(relays.values())


def alarm(relays):
    """And not a busy machine, which would release KI too."""
    return relays["KI"] and not relays["T"]


def stall_a_car(rig):
    """Now, with the notice. These tests act on what the relays show, and never at a set time."""
    rig.devices.world.change_inputs(Change(t := rig.t, {"notice": True}))
    rig.devices.world.drop(Load(t, math.inf, Place("track", 0), None, 4.5, 1.8, 0))
    return t


@contextlib.contextmanager
def broken(rig, *fault, **more):
    rig.devices.faults.add(DeviceFault(rig.t, math.inf, *fault, **more))
    yield
    rig.devices.faults.now.clear()


async def test_a_car_on_the_track_under_notice_drops_the_alarm_relay(tmp_path):
    async with Rig.of("single-track", Script(), tmp_path) as rig:
        process = await rig.start("--record", str(tmp_path / "run.jsonl"))
        await rig.until(at_rest)
        assert [rig.devices.modules[device].watchdog_s for device in (80, 112, 128)] == [1] * 3
        stalled_at = stall_a_car(rig)
        assert await rig.until(alarm) - stalled_at >= 9.5  # the benchmark measures how soon
        for lit in (True, False, True):
            await rig.until(lambda relays, lit=lit: relays["M"] == lit)
        rig.devices.world._dropped.clear()
        await rig.until(at_rest)
        process.terminate()
        await process.wait()
    replayed = kszp("replay", rig.site_file, tmp_path / "run.jsonl", "--json").stdout
    assert list(map(json.loads, replayed.splitlines())) == rig.states()
    assert rig.states()[-1]["relays"]["T"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
async def test_a_stop_releases_the_relays_without_the_watchdog(tmp_path, number):
    async with Rig.of("single-track", Script(), tmp_path) as rig:
        process = await rig.start()
        await rig.until(at_rest)
        for module in rig.devices.modules.values():
            module._time_out = lambda: None  # a watchdog that never acts
        process.send_signal(number)
        _, errors = await process.communicate()
        assert (process.returncode, b"Traceback" in errors) == (0, False)
        assert released(rig.devices.relays(rig.t))
    assert json.loads((rig.data / "state.json").read_text())["running"] is False


async def test_after_a_kill_the_watchdog_releases_and_a_latched_fault_survives(tmp_path):
    async with Rig.of("single-track", Script(), tmp_path) as rig:
        process = await rig.start()
        saved = rig.data / "state.json"
        await rig.until(at_rest)
        with broken(rig, "error", 18, value=0x14):
            await rig.until(lambda _: saved.exists() and "L1412" in saved.read_text())
        await rig.until(lambda relays: relays["T"])
        process.kill()
        await rig.until(released)

        process = await rig.start()
        await rig.until(lambda relays: relays["T"])
        assert not rig.devices.relays(rig.t)["KI"]
        process.terminate()
        _, errors = await process.communicate()
    assert "L1412" in rig.states()[0]["faults"]
    assert b"H0000" in errors


async def test_a_controller_that_wakes_from_a_freeze_sends_no_old_verdict(tmp_path):
    script = Script(inputs=(Change(0, {"notice": True}),))
    async with Rig.of("single-track", script, tmp_path) as rig:
        process = await rig.start()
        await rig.until(at_rest)
        process.send_signal(signal.SIGSTOP)
        stalled_at = stall_a_car(rig)
        # For its first 1.5 s, something that comes so suddenly may still prove to be a train.
        await rig.until(lambda relays: released(relays) and rig.t > stalled_at + 2)
        process.send_signal(signal.SIGCONT)
        await rig.until(lambda relays: relays["T"] or relays["RVG"])
        assert not rig.devices.relays(rig.t)["T"]


async def test_a_second_controller_on_the_same_lines_is_refused(tmp_path):
    async with Rig.of("single-track", Script(), tmp_path) as rig:
        await rig.start()
        await rig.until(at_rest)
        second = await asyncio.to_thread(kszp, "run", rig.site_file)
    assert (second.returncode, "in use by another program" in second.stderr) == (2, True)
