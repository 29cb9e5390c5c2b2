"""The commands, as a user runs them."""

import contextlib
import json
import os
import re
import signal
import subprocess
import sys

import pytest

from kszp.cli.main import main
from tests.helpers import SAMPLES, kszp, site_text

V1 = SAMPLES / "v1"


def states(text):
    return [json.loads(line) for line in text.splitlines()]


def here(capsys, *arguments):
    """As `kszp`, but in this process, which saves the time of a start."""
    try:
        status = main(list(map(str, arguments)))
    except SystemExit as usage:
        status = usage.code
    return subprocess.CompletedProcess(arguments, status, *capsys.readouterr())


def live_until(is_reached, *arguments):
    """A run in real time, stopped by Ctrl-C once a state line meets the condition."""
    command = [sys.executable, "-m", "kszp", *map(str, arguments), "--duration", "300"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        printed = ""
        for line in process.stdout:
            printed += line
            if is_reached(json.loads(line)):
                break
        process.send_signal(signal.SIGINT)
        return printed + process.stdout.read()


@pytest.fixture
def blind(tmp_path):
    path = tmp_path / "blind.toml"
    path.write_text(re.sub(r".*address = [2-5].*\n", "", site_text()))
    return path


def test_check_for_programs_and_for_people(capsys):
    done = here(capsys, "check", "single-track", "--json")
    report = json.loads(done.stdout)
    assert (done.returncode, report["covered"], report["blind_spots"]) == (0, True, [])
    assert (report["alarm_time_s"], report["warnings"]) == (16.227, [])
    assert (
        "16.2 s: (12.06 m from the signal + 24 m) at 8 km/h"
        in here(capsys, "check", "single-track").stdout
    )


def test_check_warns_about_a_slow_line(capsys, tmp_path):
    (tmp_path / "slow.toml").write_text(site_text() + "[lines]\nbaud = 9600\n")
    done = here(capsys, "check", tmp_path / "slow.toml")
    assert (done.returncode, "Warning: At 9600 baud" in done.stdout) == (0, True)


def test_blind_spots_fail_the_check_and_are_refused_by_run(capsys, blind):
    done = here(capsys, "check", blind, "--json")
    assert done.returncode == 1
    assert json.loads(done.stdout)["blind_spots"][0].keys() == {"x_m", "y_m", "heading_deg"}
    done = here(capsys, "run", blind)
    assert (done.returncode, "blind spots" in done.stderr) == (1, True)


def test_the_demo_prints_plain_lines_when_piped():
    done = kszp("sim", "--fast", "--http", "127.0.0.1:0")
    assert done.returncode == 0
    assert "\x1b" not in done.stdout
    story = "a train is passing.*T drops .ALARM.: vehicle stationary.*beams.*O2.*T at rest.*5 met"
    assert re.search(story, done.stdout, re.DOTALL)


def test_the_list_describes_scenarios_and_sites(capsys):
    done = here(capsys, "sim", "--list")
    assert re.search(r"stall +60 s  A car stalls.*skew", done.stdout, re.DOTALL)


@pytest.mark.parametrize("pace", ["fast", "live"])
def test_a_recording_replays_to_exactly_the_state_lines_of_its_run(tmp_path, pace):
    def is_played_out(state):
        return state["ranges"][0] == [1] * 6 and "L1402" in state["faults"]

    trace = tmp_path / "run.jsonl"
    arguments = "sim", V1 / "scenario.toml", "--json", "--record", trace
    if pace == "fast":
        run = kszp(*arguments, "--fast")
        assert run.returncode == 0, run.stderr
        printed = run.stdout
    else:  # the scenario's expectations have half a second, which a busy machine may not give
        printed = live_until(is_played_out, *arguments, "--http", "127.0.0.1:0")
    assert any(map(is_played_out, states(printed)))
    with trace.open() as file:
        assert kszp("replay", V1 / "site.toml", "-", "--json", stdin=file).stdout == printed

    trace.write_bytes(trace.read_bytes()[:-30])
    cut_off = kszp("replay", V1 / "site.toml", trace, "--json")
    assert cut_off.returncode == 0
    assert states(cut_off.stdout) in (states(printed), states(printed)[:-1])
    assert "cut off" in cut_off.stderr


def test_a_recording_of_format_1_replays_whole(capsys):
    done = here(capsys, "replay", V1 / "site.toml", V1 / "recording.jsonl", "--json")
    last = states(done.stdout)[-1]
    assert (done.returncode, done.stderr.count("warning")) == (0, 0)
    assert (last["relays"]["VO"], last["ranges"][5]) == (True, [1] * 6)
    assert {"L1402", "L0319"} <= {code for line in states(done.stdout) for code in line["faults"]}


def test_ranges_and_latched_faults_survive_a_restart_and_replay(capsys, tmp_path):
    data = ("--fast", "--json", "--data", tmp_path / "data", "--site", V1 / "site.toml")
    here(capsys, "sim", V1 / "scenario.toml", *data)
    again = here(
        capsys, "sim", "people", *data, "--duration", 1, "--record", tmp_path / "run.jsonl"
    )
    first = states(again.stdout)[0]
    assert ("L1402" in first["faults"], first["ranges"][0]) == (True, [1] * 6)
    assert (
        here(capsys, "replay", V1 / "site.toml", tmp_path / "run.jsonl", "--json").stdout
        == again.stdout
    )


def test_a_failed_expectation_exits_1_unless_it_is_past_the_duration(capsys, tmp_path):
    path = tmp_path / "play.toml"
    path.write_text('format = 1\nduration_s = 9\nexpect = [{ within_s = [4, 8], signal = ["T"] }]')
    done = here(capsys, "sim", path, "--fast", "--json")
    assert done.returncode == 1
    assert "expected T signalling at some moment in 4-8 s" in done.stderr
    assert here(capsys, "sim", path, "--fast", "--duration", 6).returncode == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check", "nowhere/site.toml"], "nowhere/site.toml: no such file"),
        (["run", "single-track"], "lines.channel_a: missing"),
        (["run", V1 / "site.toml"], "lines.channel_a: can't open .*ports/a: No such file"),
        (["replay", "single-track", "nowhere.jsonl"], "nowhere.jsonl: No such file"),
        (["replay", "large", V1 / "trace.jsonl"], "line 1: ranges: wrong shape"),
        (["sim", "stal"], 'did you mean "stall"'),
        (["sim", "--duration", "nan"], "seconds above 0"),
        (["sim", "--seed", "-1"], "whole number"),
        (["sim", "--http", "8080"], "HOST:PORT"),
        (["sim", "--fast", "--record", "nowhere/run.jsonl"], "can't record here"),
        (["sim", "--fast", "--data", V1 / "site.toml"], "can't keep data here"),
        (["explain", "X1"], "not a fault code"),
        ([], "required"),
    ],
    ids=str,
)
def test_bad_input_exits_2_with_its_cause_and_no_traceback(capsys, arguments, message):
    done = here(capsys, *arguments)
    assert (done.returncode, done.stdout.count('"relays"')) == (2, 0)
    assert re.search(message, done.stderr)
    assert "Traceback" not in done.stderr


def test_explain_takes_a_code_typed_in_cyrillic(capsys):
    said = here(capsys, "explain", "н1в02", "--lang", "ru").stdout
    assert said.startswith("H1B02  Реле Т не выполняет команду") and "Relay" not in said


def test_the_live_view_on_a_terminal_shows_the_alarm_and_stops_on_ctrl_c(tmp_path):
    site, play = tmp_path / "site.toml", tmp_path / "play.toml"
    site.write_text(site_text().replace("Single track", "Evil \\u001b[2J name"))
    play.write_text(
        'format = 1\nduration_s = 99\nload = [{ place = "track" }]\ninputs = [{ notice = true }]'
    )
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "kszp", "sim", play, "--site", site, "--http", "127.0.0.1:0"]
    size = {"TERM": "xterm", "COLUMNS": "80", "LINES": "24"}
    shown = b""
    with subprocess.Popen(command, stdout=terminal, env=os.environ | size) as process:
        os.close(terminal)
        while b"ALARM: vehicle stationary" not in shown:
            shown += os.read(screen, 65536)
        process.send_signal(signal.SIGINT)
        with contextlib.suppress(OSError):  # how a terminal says that its last user has left
            while piece := os.read(screen, 65536):
                shown += piece
    os.close(screen)
    # Plain lines follow the last frame. On a busy machine a long one counts the late replies.
    last_frame, _, after = shown.decode().split("\x1b[H")[-1].partition("\x1b[J")
    frame = re.sub(r"\x1b\[[\d;?]*\w", "", last_frame).splitlines()
    assert (process.returncode, "Every relay is released" in after) == (0, True)
    assert frame[1] == "ALARM: vehicle stationary in the clearance"
    assert any("[PT] [T] B KI" in line for line in frame)
    assert any("#" in line and "." in line for line in frame[4:12])
    assert "log in as guest with the password" in frame[2]
    assert max(map(len, frame)) < 80
    assert b"\x1b[2J" not in shown
    assert b"\x1b[?25h" in shown
