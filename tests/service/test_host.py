"""`kszp run` on a PC that misbehaves, and as a service. `test_run` has the signals."""

import asyncio
import configparser
import errno
import fcntl
import os
import resource
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from bench.rig import Rig
from kszp import __version__
from kszp.api import load_site
from kszp.archive.saved_state import SavedState
from kszp.archive.traces.recorder import Recorder
from kszp.archive.traces.writer import Recording
from kszp.core.scan import Memory
from kszp.service.log import COUNT_EVERY_S, Log
from kszp.service.standard_streams import StandardStreams
from kszp_sim.script.model import Script
from tests.helpers import Crossing
from tests.service.test_run import alarm, at_rest, broken, released, stall_a_car

UNIT = Path(__file__).parents[2] / "packaging" / "kszp.service"
FAKETIME = next(Path("/usr/lib").glob("*/faketime/libfaketime.so.1"), None)


def with_prelude(code):
    return sys.executable, "-c", f"{code}\nimport kszp.__main__"


@pytest.mark.skipif(not FAKETIME and "CI" not in os.environ, reason="needs libfaketime")
async def test_a_step_in_the_wall_clock_changes_no_timer(tmp_path):
    offset = tmp_path / "offset"
    offset.write_text("+0")
    environment = os.environ | {
        "LD_PRELOAD": str(FAKETIME),
        "FAKETIME_TIMESTAMP_FILE": str(offset),
        "FAKETIME_CACHE_DURATION": "1",
        "FAKETIME_DONT_FAKE_MONOTONIC": "1",
    }
    report = (
        "import atexit, sys, time; atexit.register(lambda: print(time.time(), file=sys.stderr))"
    )
    async with Rig.of("single-track", Script(), tmp_path) as rig:
        process = await rig.start(program=with_prelude(report), env=environment)
        await rig.until(at_rest)
        stalled_at = stall_a_car(rig)
        # By the wall clock, the first step would end the wait, and the second would prolong it.
        for step in ("+2h", "-365d"):
            offset.write_text(step)
            seen_at = rig.t + 3  # libfaketime reads its file once a second
            await rig.until(lambda relays, at=seen_at: alarm(relays) or rig.t > at)
        assert await rig.until(alarm) - stalled_at >= 9.5
        process.terminate()
        its_clock = float((await process.communicate())[1].split()[-1])
    assert its_clock < offset.stat().st_mtime - 360 * 86400


async def test_a_full_disk_and_a_blocked_output_stop_no_scan(tmp_path):
    unread, blocked = os.pipe()
    os.write(blocked, bytes(fcntl.fcntl(blocked, fcntl.F_GETPIPE_SZ)))
    async with Rig.of("single-track", Script(), tmp_path) as rig:
        process = await rig.start(
            *("--record", str(tmp_path / "run.jsonl")),
            stdout=blocked,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10)),
            env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        )
        await rig.until(at_rest)
        with broken(rig, "silent", 18):
            await rig.until(lambda relays: relays["T"] and not relays["KI"])
        await rig.until(at_rest)
        process.terminate()
        _, errors = await process.communicate()
    os.close(unread)
    os.close(blocked)
    assert process.returncode == 0
    assert errors.count(b"can't save the state") == errors.count(b"recording ends here") == 1


def test_a_read_only_disk_at_the_start_is_only_reported_and_is_tried_again(tmp_path, monkeypatch):
    def read_only(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    site, warnings = load_site("single-track"), []
    with monkeypatch.context() as patch:
        patch.setattr(Path, "mkdir", read_only)
        saved = SavedState(tmp_path / "data", site)
        assert saved.load(warnings.append) == Memory()
        patch.setattr(Path, "open", read_only)
        Recorder(
            tmp_path / "run.jsonl", Recording(site, Memory()), warnings.append, live=True
        ).close()
    assert "Read-only" in warnings[0]
    with closing(saved):
        saved.save(Memory((1,) * 36), running=False)
        assert saved.load(warnings.append).ranges == (1,) * 36


async def test_a_crash_releases_the_relays_and_exits_with_a_failure(tmp_path):
    sabotage = (
        "import signal; from kszp.controller import Controller\n"
        "signal.signal(signal.SIGUSR1, lambda *_: setattr(Controller, 'step', None))"
    )
    async with Rig.of("single-track", Script(), tmp_path) as rig:
        process = await rig.start(program=with_prelude(sabotage))
        await rig.until(at_rest)
        for module in rig.devices.modules.values():
            module._time_out = lambda: None  # so that only the controller can release them
        process.send_signal(signal.SIGUSR1)
        _, errors = await process.communicate()
        assert released(rig.devices.relays(rig.t))
    assert (process.returncode, b"TypeError" in errors) == (1, True)
    assert '"running": true' in (rig.data / "state.json").read_text()


async def test_the_services_watchdog_is_fed_by_completed_scans_only(tmp_path, monkeypatch):
    hang = (
        "import asyncio, signal; from kszp.service.live_loop import LiveLoop\n"
        "signal.signal(signal.SIGUSR1, lambda *_: setattr(LiveLoop, '_step', lambda *_: None))"
    )
    monkeypatch.setenv("NOTIFY_SOCKET", f"@kszp-test-{os.getpid()}")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK) as manager:
        manager.bind(f"\0kszp-test-{os.getpid()}")
        loop, heard = asyncio.get_running_loop(), []
        loop.add_reader(manager, lambda: heard.append(manager.recv(4096).decode()))
        async with Rig.of("single-track", Script(), tmp_path) as rig:
            process = await rig.start(program=with_prelude(hang))
            await rig.until(lambda _: "WATCHDOG=1\nSTATUS=in service" in heard)
            await rig.until(at_rest)
            process.send_signal(signal.SIGUSR1)
            released_at, count = await rig.until(released), len(heard)
            await rig.until(lambda _: rig.t > released_at + 1)
            process.terminate()
            _, errors = await process.communicate()
            await rig.until(lambda _: "STOPPING=1" in heard)
        loop.remove_reader(manager)
    assert heard[0].startswith("READY=1\n") and heard[count:] == ["STOPPING=1"]
    start = f"kszp {__version__}: Single track, checksum {load_site(rig.site_file).checksum}"
    assert errors.decode().startswith(start)


def test_the_unit(tmp_path):
    unit = configparser.ConfigParser()
    unit.read(UNIT)
    wanted = {"type": "notify", "user": "kszp", "restart": "always", "watchdogsec": "5"}
    assert wanted.items() <= dict(unit["Service"]).items()
    if shutil.which("systemd-analyze"):
        copy = tmp_path / UNIT.name
        copy.write_text(UNIT.read_text().replace("/opt/kszp/bin/kszp", "/bin/true"))
        verdict = subprocess.run(
            ["systemd-analyze", "verify", copy], capture_output=True, text=True
        )
        assert (verdict.returncode, "kszp" in verdict.stderr) == (0, False)


def test_a_fault_that_repeats_does_not_flood_the_journal(capsys):
    crossing = Crossing()
    log = Log(StandardStreams(), crossing.site, to_journal=True)
    for n in range(250):
        if n == 100:
            crossing.set(notice=True).put()
        crossing.silence(2).run(1).forced.clear()
        crossing.run(2)
    crossing.remove().run(2 * COUNT_EVERY_S).silence(2).run(1)
    for state in crossing.states:
        log.show(state)
    log.close()
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) < 40 and all(line[0] + line[2] == "<>" for line in lines)
    assert sum(line.startswith("<3>") and "L0312 No answer" in line for line in lines) == 3 + 1
    assert sum(int(line.split(" came ")[1].split()[0]) for line in lines if " came " in line) == 247
    assert any(line.startswith("<3>") and "T drops" in line for line in lines)


async def test_a_mistake_on_the_way_to_the_terminal_stops_no_scan(tmp_path):
    sabotage = "from kszp.core.controller import Controller; del Controller.insight"
    async with Rig.of("single-track", Script(), tmp_path) as rig:
        process = await rig.start(program=with_prelude(sabotage))
        await rig.until(at_rest)
        process.terminate()
        _, errors = await process.communicate()
    assert (process.returncode, errors.count(b"could not be handed to the terminal")) == (0, 1)
