"""`kszp commission --rehearse`, and the same technician under `kszp sim`."""

import contextlib
import json
import re
import signal
import socket
import subprocess
import urllib.request
from dataclasses import replace
from pathlib import Path

import pytest

from bench.rig import KSZP
from kszp.api import InputError, load_site, prove
from kszp.cli.main import main
from kszp.site.model import SmallThings, Timing
from kszp.terminal.users import Users
from kszp.upkeep.commission.scanner_sight import ScannerSight
from kszp.upkeep.commission.steps import beam_levels, positions
from kszp_sim.controls import Controls
from kszp_sim.devices.cabinet import Devices
from kszp_sim.scenario.file import Scenario
from kszp_sim.world import World, taught
from tests.helpers import Page, proved, site_text
from tests.planning.russian import not_russian
from tests.upkeep.technician import failures, follow


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def commission(capsys, *arguments):
    """The exit status, the result for programs, and what was said to people."""
    status = main(["commission", *map(str, arguments), "--json"])
    out, err = capsys.readouterr()
    return status, json.loads(out) if out else None, err


def failed(found):
    return [f"{c['what']}: {c['seen']}" for c in found["checks"] if c["outcome"] != "passed"]


def written(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def test_one_command_rehearses_a_site_and_opens_nothing_of_the_real_one(
    capsys, tmp_path, monkeypatch
):
    ports = "".join(f'{key} = "absent-{key}"\n' for key in ("channel_a", "channel_b", "sweep"))
    site = written("мой.toml", f'{site_text("apps")}[lines]\n{ports}modules = "absent"\n')
    monkeypatch.setattr(socket, "socket", None)
    status, found, said = commission(capsys, site, "--rehearse", "--user", "иван", "--lang", "ru")
    assert (status, found["verdict"], failed(found), found["simulated"]) == (
        0,
        "accepted",
        [],
        True,
    )
    steps = {check["step"] for check in found["checks"]} - {"switch", "faults"}
    assert steps == {"levels", "walk", "height", "stalls", "inputs", "relays"}
    assert "КзП без тока; ПТ под током; Т под током; ССП без тока" in said and "ПОЕЗД" not in said
    assert [check["step"] for check in found["checks"]].count("inputs") == 9
    assert "Репетиция на имитаторе. Все проверки пройдены" in said
    assert not_russian(said.replace(found["record"], "")) == []
    assert {each.name for each in tmp_path.iterdir()} == {site, found["record"]}
    page = Page(tmp_path / found["record"]).text
    assert found["record"].startswith("rehearsal-мой-") and "не является актом приёмки" in page
    assert "Акт приёмки" not in page and "Подпись" not in page


def test_planted_faults_and_crossed_wires_fail_it(capsys):
    faults = '{ kind = "swapped", transmitters = [2, 3] }, '
    faults += '{ kind = "stuck_relay", relay = "T", state = "energised", until_s = 60 }, '
    faults += '{ kind = "stuck_relay", relay = "B", state = "energised" }'
    scenario = written("faults.toml", f"format = 1\nduration_s = 1\nfault = [{faults}]\n")
    right = "notice = [0, 1], closed = [2, 3], track_occupied = [4, 5]"
    crossed = "notice = [0, 1], closed = [4, 5], track_occupied = [2, 3]"
    built = written("built.toml", site_text("bought-modules").replace(right, crossed))
    options = "--scenario", scenario, "--as-built", built
    status, found, _ = commission(capsys, "bought-modules", "--rehearse", *options)
    swapped, alarm, closed, section, blockers, shown = failed(found)
    assert (status, found["verdict"]) == (1, "failed")
    assert "Transmitter 3 stands in the place of number 2; Transmitter 2" in swapped
    assert "on the track, under notice: " in alarm and "T released, but its contact is" in alarm
    assert "relay B does not follow" in blockers and shown.startswith("No fault is shown: H")
    assert closed.startswith("Closed: it stayed at rest while another changed: Track occupied")
    assert section.startswith("Track occupied: it stayed at rest while another changed: Closed")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--watch"], "--watch goes with --rehearse"),
        (["--as-built", "skew"], "--as-built goes with --rehearse"),
        (["--rehearse", "--as-built", "scanned-double"], "as many tracks and scanners"),
        (["--rehearse", "--scenario", "stall-train-stops"], "no scenario with a railway line"),
    ],
)
def test_options_that_do_not_fit_are_refused(capsys, tmp_path, options, cause):
    status, _, said = commission(capsys, "single-track", *options)
    assert status == 2 and cause in said and not list(tmp_path.iterdir())


def test_a_car_outside_is_judged_by_what_the_sites_layout_and_alarm_time_allow():
    site, _ = proved("single-track")
    rows = {
        side: tuple(replace(p, x_m=1.4 * p.x_m) for p in getattr(site, side))
        for side in ("transmitters", "receivers")
    }
    crossing = replace(site.crossing, signals_m=(-12.0, 12.0), zone_m=(-11.0, 11.0))
    site = replace(site, crossing=crossing, timing=Timing(0.5, "zone", motion_grace_s=0), **rows)
    procedure, said = follow(["stalls"], site, prove(site))
    assert not failures(procedure)
    assert "outside the clearance: KzP released; PT energised; T energised" in said
    assert "outside the clearance, under notice: KzP released; PT released; T released" in said
    (note,) = procedure.notes
    assert float(re.search(r"stands (\S+) to", note.en)[1]) > 1.2


def test_no_check_asks_for_what_the_layout_cannot_do():
    site, coverage = proved("scanned-double")
    sight = ScannerSight(site, taught(site).backgrounds)
    assert positions.parking(sight, coverage) == (-1, 1.2, 2.0) and positions.standing_place(sight)
    coarse = replace(site, scanners=tuple(replace(each, step_deg=1.0) for each in site.scanners))
    far_corner, coarsely = complex(-8.5, 2.5), ScannerSight(coarse, taught(coarse).backgrounds)
    assert (sight.scanners_seeing(far_corner), coarsely.scanners_seeing(far_corner)) == (
        [0, 1],
        [0],
    )
    site = replace(
        site,
        crossing=replace(site.crossing, zone_m=(-6.0, 6.0)),
        small_things=SmallThings(smallest_m=1.0),
    )
    sight = ScannerSight(site, taught(site).backgrounds)
    assert (positions.parking(sight, prove(site)), positions.standing_place(sight)) == (None, None)


def test_a_scanner_that_the_usual_scenery_leaves_bare_gets_a_background():
    site = load_site("scanned-double")
    lone = replace(site.scanners[0], x_m=-30.0, y_m=-4.2, heading_deg=90.0, range_m=2.0)
    (background,) = taught(replace(site, scanners=(replace(lone, step_deg=2.0),))).backgrounds
    assert sum(map(bool, background.mm)) - len(background.flickering) >= 20


def test_long_beams_are_set_up_before_their_levels_are_judged():
    site, _ = proved("single-track")
    far = (*site.receivers[:-1], replace(site.receivers[-1], x_m=65.0))
    procedure, _ = follow(["levels"], site, proved("single-track")[1], replace(site, receivers=far))
    assert not failures(procedure) and {each.range for each in procedure.levels} == {0, 1}


def test_a_switch_off_that_is_not_wired_takes_the_technicians_word():
    site, coverage = proved("single-track")
    *others, contacts = site.modules
    kept = tuple(each for each in contacts.contacts if each[0] != "switched_off")
    site = replace(site, modules=(*others, replace(contacts, contacts=kept)))
    lines = iter(["yes", "", "no", "Да"])  # the first was typed before the question
    procedure, said = follow([], site, coverage, is_simulated=False, typed=lambda: next(lines))
    assert "by the technician's word" in said and not failures(procedure) and not list(lines)
    procedure, said = follow(["inputs"], site, coverage, is_simulated=False)
    assert len(procedure.checks) == 1 and "no keyboard to confirm it" in failures(procedure)[0]
    assert not failures(follow([], site, coverage)[0])


def test_only_a_scenario_with_a_technician_takes_tasks_and_it_lasts_until_they_end():
    site = load_site("skew")
    task = {"do": "ask", "technician": {"task": "operate", "input": "reset"}}
    with pytest.raises(InputError, match="has no technician"):
        Controls(Devices(World(site, Scenario("stall").script(site), 1))).obey(task)
    scenario = Scenario("commissioning")
    world = World(site, scenario.script(site), 1)
    controls = Controls(Devices(world))
    controls.obey(task)
    assert world.in_use_until_s > scenario.duration_s
    controls.obey({"do": "ask", "technician": {"task": "finish"}})
    assert world.in_use_until_s < scenario.duration_s


@contextlib.contextmanager
def running(*arguments, **options):
    """A command with a terminal, and that terminal's address."""
    with subprocess.Popen(
        [*KSZP, *arguments], stdout=subprocess.PIPE, text=True, **options
    ) as process:
        try:
            yield process, next(m[0] for s in process.stdout if (m := re.search(r"http://\S+/", s)))
        finally:
            process.terminate()


def test_the_technician_of_kszp_sim_is_prompted_over_http(capsys, tmp_path, monkeypatch):
    scenario = written("own.toml", "format = 1\nduration_s = 900\ntechnician = true\n")
    (tmp_path / "data").mkdir()
    Users(tmp_path / "data").add("иван", "long enough")
    monkeypatch.setenv("KSZP_PASSWORD", "long enough")
    monkeypatch.setattr(beam_levels, "MEASURE_FOR_S", 0.5)
    with running("sim", scenario, "--http", "127.0.0.1:0", "--data", "data") as (_, url):
        options = "--steps", "levels", "--user", "иван", "--technician", "<b>Петров"
        options += "--patience", 30
        # A starved controller reports late or loses replies, and the procedure rightly says so.
        for _ in range(10):
            passed, found, _ = commission(capsys, "single-track", "--url", url, *options)
            if passed == 0:
                break
        status, _, said = commission(capsys, "apps", "--url", url)
    assert (failed(found), len(found["checks"])) == ([], 5)
    page = (tmp_path / found["record"]).read_text()
    assert found["began"][:10] in page and "&lt;b&gt;Петров" in page and "A REHEARSAL" in page
    assert (tmp_path / "data" / "reference.json").exists()
    assert status == 2 and "give the file that it was started with" in said


def test_it_can_be_watched_and_ctrl_c_leaves_only_its_record(tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    with running("commission", "single-track", "--rehearse", "--watch") as (process, url):
        assert any("is switched off" in line for line in process.stdout)
        with urllib.request.urlopen(f"{url}api/site") as reply:
            assert json.load(reply)["simulated"]
        process.send_signal(signal.SIGINT)
        assert "stopped by the technician" in process.stdout.read() and process.wait() == 1
    with pytest.raises(OSError, match="refused"):
        urllib.request.urlopen(url)
    assert not list(scratch.iterdir()) and len(list(tmp_path.glob("rehearsal-*.html"))) == 1


def test_with_no_controller_it_says_so_and_writes_nothing(capsys, tmp_path):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        url = f"127.0.0.1:{unused.getsockname()[1]}"
        status, _, said = commission(capsys, "single-track", "--url", url)
    assert status == 2 and "no terminal answers" in said and not list(tmp_path.iterdir())
