"""The link on real loopback sockets, and the errors that keep it from starting."""

import asyncio
import json
import math
import os
import re
import signal
import socket
from pathlib import Path

import pytest

from bench.rig import Rig
from kszp.api import InputError, load_site
from kszp.field.apps.key import read_secret
from kszp_sim.script.model import AppsEvent, Load, Place, Script
from kszp_sim.script.spans import Change
from tests.helpers import SAMPLES, kszp, site_text
from tests.service.test_run import alarm, at_rest
from tests.wired import wired

CAR = Load(0, math.inf, Place("track", 0), None, 4.5, 1.8, 0)


def heard(rig):
    return rig.devices.network.computers.relays(rig.t)


async def test_notice_in_and_alarm_out_and_the_recording_replays_without_the_key(tmp_path):
    script = Script(
        loads=(CAR,),
        apps=(
            AppsEvent(3.5, 3.8, "changeover"),
            AppsEvent(0, math.inf, "corrupt", inward=True, share=0.05),
            AppsEvent(0, 4.5, "corrupt", inward=False, share=0.05),  # but not the last telegram
        ),
    )
    recording = tmp_path / "run.jsonl"
    async with Rig.of("apps", script, tmp_path) as rig:
        process = await rig.start("--record", str(recording))
        await rig.until(lambda _: heard(rig)["T"] and heard(rig)["B"])
        rig.devices.world.change_inputs(Change(rig.t, {"notice": True, "closed": True}))
        await rig.until(lambda _: rig.t > 4.5 and alarm(heard(rig)) and not heard(rig)["B"])
        assert not rig.devices.modules[80].outputs(rig.t)[2]  # where `B` would be
        process.terminate()
        said = (await process.communicate())[1].decode()
        await rig.until(lambda _: rig.devices.network.computers.channels[3]._heard == 0)
    replayed = kszp("replay", rig.site_file, recording, "--json").stdout
    assert list(map(json.loads, replayed.splitlines())) == rig.states()
    scans = map(json.loads, reversed(recording.read_text().splitlines()))
    last = next(scan["apps"] for scan in scans if (scan["apps"][2].get("flags") or 0) & 1)
    assert 0 <= last[2]["round_trip_s"] <= 0.5
    assert sum(row["refused"].get("signature", 0) for row in last) and "Refused telegrams" in said
    key = rig.devices.network.computers.secret.hex()
    assert key not in said + replayed + recording.read_text() + rig.site_file.read_text()


async def test_a_killed_controller_falls_silent_and_a_new_one_is_taken_up(tmp_path):
    async with Rig.of("apps", Script(), tmp_path) as rig:
        for _ in range(2):
            process = await rig.start()
            await rig.until(lambda relays: at_rest(relays) and all(heard(rig).values()))
            process.send_signal(signal.SIGKILL)
            await process.wait()
            await rig.until(lambda _: not any(heard(rig).values()))


def test_a_verdict_is_sent_in_its_own_scan_and_never_once_it_is_old():
    sent = []

    def each_scan(run, state):
        run.wires.apps.tap = lambda t, data: sent.append((t, data[33]))
        if 3 < state.t < 3.05:
            run.runtime._step = lambda _: None
            asyncio.get_running_loop().call_later(1, delattr, run.runtime, "_step")

    run = wired(
        4, name="apps", loads=(CAR,), inputs=(Change(2, {"notice": True}),), each_scan=each_scan
    )
    alarm_at = next(state.t for state in run.states if "T" in state.reasons and state.t > 1)
    assert next(t for t, flags in sent if t > 1.5 and not flags & 1) == pytest.approx(
        alarm_at, abs=0.002
    )
    assert {flags for t, flags in sent if 3.5 < t < 4} == {0}


def test_closed_ports_and_a_flood_of_junk_disturb_nothing():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as stranger:

        def each_scan(run, state):
            if state.t > 1.5:
                for channel in (3, 4):
                    if (own := run.wires.apps._sockets[channel]).fileno() >= 0:
                        asyncio.get_running_loop().remove_reader(own)
                        own.close()
                for n in range(150):
                    stranger.sendto(b"KSZP\x01\x01".ljust(n % 60), run.wires.site.apps.listen)

        run = wired(4, name="apps", each_scan=each_scan)
        stranger.setblocking(False)
        with pytest.raises(BlockingIOError):
            stranger.recv(99)
    assert run.codes == {"L0363", "L0364"} and run.states[-1].apps.link == "up"
    assert dict(run.scans[-1].apps[-1].refused)["length"] > 8000
    assert run.longest_unread_s(1) < 0.09


def test_the_sample_recording_replays():
    result = kszp(
        "replay",
        SAMPLES / "v1" / "apps-site.toml",
        SAMPLES / "v1" / "apps-recording.jsonl",
        "--json",
    )
    states = [json.loads(line) for line in result.stdout.splitlines()]
    assert [state["apps"]["link"] for state in states][
        -1
    ] == "down" and "warning" not in result.stderr
    assert "H1DFF" in states[-1]["faults"] and states[1]["relays"]["KI"]


@pytest.mark.parametrize(
    ("content", "mode", "message"),
    [
        (None, 0, "key file is missing"),
        ("5a" * 16, 0o600, "too short: it has 32 digits"),
        ("5a" * 33, 0o600, "too long"),
        ("5a" * 31 + "5g", 0o600, "hexadecimal digits and nothing else"),
        ("5a" * 32, 0o644, "world-readable"),
        ("5a" * 32, 0o660, "writable by other users"),
        ("port", 0o600, r"apps.listen: can't listen on 127.0.0.1:\d+: the port is in use"),
    ],
)
async def test_a_bad_key_or_port_is_an_error_before_any_relay_is_energised(
    tmp_path, content, mode, message
):
    async with Rig.of("apps", Script(), tmp_path) as rig:
        apps, energised = rig.wires.site.apps, []
        rig.wires.each[3].tap = lambda _line, _t, request: energised.extend(
            filter(None, request.bits)
        )
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as other:
            if content == "port":
                other.bind(apps.listen)
            else:
                rewrite(Path(apps.key_file), content, mode)
            process = await rig.start()
            said = (await process.communicate())[1].decode()
    assert (process.returncode, energised) == (2, [])
    assert re.search(message, said) and "5a5a" not in said and "Traceback" not in said


def rewrite(path, content, mode):
    path.unlink(missing_ok=True)
    if content is not None:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        path.chmod(mode)


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_a_key_reads_the_same_however_it_was_saved(tmp_path, encoding):
    secret = os.urandom(32)
    rewrite(tmp_path / "key", f" {secret.hex(' ').upper()}\r\n".encode(encoding), 0o640)
    assert read_secret(tmp_path / "key") == secret


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("127.0.0.1:5150", "127.0.0.1", "apps.listen: expected HOST:PORT"),
        ("127.0.0.1:5150", "127.0.0.1:70000", "a port up to 65535"),
        ("127.0.0.1:5150", "127.0.0.300:5150", "is not an IP address"),
        ("127.0.0.1:5152", "127.0.0.1:0", r"peers\[2\].address: .* a port from 1 up"),
        ("127.0.0.1:5152", "127.0.0.1:5150", "at which this channel listens"),
        ("127.0.0.1:5152", "[::1]:5152", "both be IPv4"),
        ("sender = 2", "sender = 1", "sender 1 is repeated"),
        ("sender = 2", "sender = 5", "must be from 1 to 4"),
        ('"apps.key"', f'"{"5a" * 32}"', "the key itself belongs in that file$"),
        ("crossing_id = 1", "", "apps.crossing_id: this key is missing"),
    ],
)
def test_a_wrong_apps_table_is_refused(tmp_path, old, new, message):
    (tmp_path / "site.toml").write_text(site_text("apps").replace(old, new))
    with pytest.raises(InputError, match=message):
        load_site(tmp_path / "site.toml")


def test_a_contact_can_not_come_both_ways_and_a_computer_needs_both_channels(tmp_path):
    apps = "\n[apps]" + site_text("apps").split("[apps]")[1]
    (tmp_path / "site.toml").write_text(site_text("bought-modules") + apps)
    with pytest.raises(InputError, match="notice comes from APPS"):
        load_site(tmp_path / "site.toml")
    rows = site_text("apps").splitlines()
    (tmp_path / "site.toml").write_text(
        "\n".join(r for r in rows if "5152" not in r and "5153" not in r)
    )
    with pytest.raises(InputError, match="needs both channels of a computer"):
        load_site(tmp_path / "site.toml")
