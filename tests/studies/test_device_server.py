"""`kszp devices` in its own process, tried by other masters."""

import contextlib
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from bench.rig import KSZP
from kszp.api import load_site
from tests.helpers import kszp
from tests.wired import RESTING


@contextlib.contextmanager
def devices(folder, *arguments):
    command = [*KSZP, "devices", "--json", "--duration", "600", *arguments]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            lines = map(json.loads, process.stdout)
            yield next(lines), lines
        finally:
            process.terminate()
    assert process.returncode == 0


def mbpoll(port, device, table, first, *more):
    common = [
        "mbpoll",
        "-m",
        "rtu",
        "-b",
        "115200",
        "-P",
        "none",
        "-s",
        "2",
        "-0",
        "-1",
        "-q",
        "-o",
        "10",
    ]
    command = [*common, "-a", device, "-t", table, "-r", first, port, *more]
    said = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True)
    return [int(value) for value in re.findall(r"^\[\d+\]:\s+(\d+)", said.stdout, re.M)]


@pytest.mark.skipif(not shutil.which("mbpoll") and "CI" not in os.environ, reason="needs mbpoll")
def test_mbpoll_reads_a_receiver_and_drives_a_relay(tmp_path):
    with devices(tmp_path) as (started, changes):
        ports = started["ports"]
        _, identity, error, _, quiet, *levels = mbpoll(ports["channel_b"], 18, 3, 0, "-c", 11)
        assert (identity, error) == (18 * 256 + 2, 0)
        assert quiet < 10 and len(levels) == 6 and min(levels) > 400
        mbpoll(ports["modules"], 80, 0, 1, 1)
        assert [name for name, on in next(changes)["relays"].items() if on] == ["T"]
        assert mbpoll(ports["modules"], 80, 1, 0, "-c", 4) == [0, 1, 0, 0]


def test_doctor_and_then_run_on_the_site_that_it_writes(tmp_path):
    (tmp_path / "one.toml").write_text(
        'format = 1\nduration_s = 9\nsite = "bought-modules"\n'
        'fault = [{ kind = "silent", receiver = 3, line = 2 }]'
    )
    with devices(tmp_path, "one.toml") as (started, changes):
        doctor = kszp("doctor", started["site"])
        assert doctor.returncode == 1
        assert "- channel_b: Receiver 3 (jumpers АДР3-АДР0 = 0011) is missing" in doctor.stdout
        assert re.search(r"id  17  receiver 1 .* of 20 bad +\d+\.\d ms", doctor.stdout)
        with subprocess.Popen([*KSZP, "run", started["site"]], stdout=subprocess.PIPE) as run:
            assert RESTING | {"KI": False} in (change["relays"] for change in changes)
            refused = json.loads(kszp("doctor", started["site"], "--json").stdout)["findings"]
            run.terminate()
            assert b"L0313" in run.stdout.read()
    assert [finding["kind"] for finding in refused] == ["port"] * 4
    assert not any(map(os.path.lexists, started["ports"].values()))


def test_it_replaces_its_own_file_and_no_other(tmp_path):
    for _ in range(2):
        assert kszp("devices", "--duration", "0.1", cwd=tmp_path).returncode == 0
    (tmp_path / "mine.toml").write_text("# mine")
    result = kszp("devices", "--out", "mine.toml", cwd=tmp_path)
    assert (result.returncode, (tmp_path / "mine.toml").read_text()) == (2, "# mine")


@pytest.mark.parametrize("options", [[], ["--no-apps"]])
def test_it_plays_apps_with_a_key_that_does_not_outlast_it(tmp_path, options):
    kszp("devices", "--site", "apps", "--duration", "0.1", *options, cwd=tmp_path)
    apps = load_site(tmp_path / "devices.toml").apps
    assert (apps == load_site("apps").apps) == bool(options)
    assert not Path(apps.key_file).exists()
