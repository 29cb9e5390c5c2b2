"""A scanner site's archive. Run this module to make its sample again."""

import json
import shutil
import sqlite3
import tempfile
import threading
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from bench import scanners as bench
from kszp.api import load_site
from kszp.archive import database, feed, journal, stretches
from kszp.archive.background_worker import BackgroundWorker
from kszp.archive.store import Run
from kszp.archive.writer import ArchiveWriter
from kszp.site.background import save_background
from kszp_sim.scenario.file import Scenario
from kszp_sim.world import World, taught
from tests.archive.shell import kszp
from tests.helpers import SAMPLES

SAMPLE = SAMPLES / "v3"
SITE = taught(load_site("scanned-double"))
LOAD = {"at_s": 8, "until_s": 23, "place": "track", "length_m": 1.0, "width_m": 0.8}


def world_of(site, **sections):
    return World(site, Scenario("test", {"format": 1, "duration_s": 99} | sections).script(site), 1)


def version_of(folder):
    with closing(sqlite3.connect(folder / database.FILE_NAME)) as connection:
        return connection.execute("PRAGMA user_version").fetchone()[0]


def replayed(site, trace):
    result = kszp("replay", site, "-", "--json", input=trace)
    assert (result.returncode, result.stderr) == (0, "")
    return list(map(json.loads, result.stdout.splitlines()))


def said_in(folder):
    with database.open_to_read(folder) as connection:
        rows = journal.page(connection, journal.Filter.parse({"limit": "1000"}))
    return {f"{row['subject']} {row['what']}" for row in rows}


def alarm_of(folder):
    with database.open_to_read(folder) as connection:
        (row,) = journal.page(connection, journal.Filter.parse({"class": "alarm", "subject": "T"}))
    return row


@pytest.mark.parametrize("is_off", [True, False])
def test_an_alarm_replays_exactly_across_teaching_whether_it_is_taken_or_refused(tmp_path, is_off):
    """Another background rounds the echoes otherwise, so the wrong one would show."""
    moved = tuple(replace(b, mm=tuple(mm and mm + 90 for mm in b.mm)) for b in SITE.backgrounds)
    inputs = [{"switched_off": is_off, "notice": True}, {"at_s": 6, "switched_off": False}]
    world = world_of(SITE, load=[LOAD], inputs=inputs, weather=[{"snow": 1, "sun": 0.5}])
    scans = (
        scan._replace(background=moved) if scan.t == 4 else scan
        for scan in bench.simulated(world, 20, 0.1)
    )
    states = bench.archived(world, scans, tmp_path)
    with database.open_to_read(tmp_path) as connection:
        whole, stretch = (stretches.around(connection, 1, 10, before_s, 20) for before_s in (20, 0))
    assert bench.replays_exactly(whole, states) and bench.replays_exactly(stretch, states)
    assert (whole.first.scans[0].t, stretch.first.scans[0].t) == (0, 4.1)
    assert stretch.first.memory.backgrounds == (moved if is_off else SITE.backgrounds)
    assert "T signals" in said_in(tmp_path)
    assert not bench.replays_exactly(replace(stretch, until_t=5), states | {4.5: 0})


def test_every_checkpoint_resumes_exactly_amid_traffic_a_train_and_faults(tmp_path, monkeypatch):
    monkeypatch.setattr(feed, "WITH_SCANNERS_EVERY_S", 3.0)
    faults = [
        {"at_s": 4, "until_s": 10, "kind": "turned", "scanner": 1},
        {"at_s": 11, "until_s": 13, "kind": "silent", "scanner": 2},
    ]
    world = world_of(
        SITE,
        traffic=[{"per_hour": 1500, "until_s": 8, "dark_share": 0.5}],
        person=[{"at_s": 9, "place": "track", "speed_kmh": 0}],
        train=[{"at_s": 14, "track": 2}],
        inputs=[{"at_s": 10, "notice": True}],
        weather=[{"snow": 1}],
        fault=faults,
    )
    states = bench.archived(world, bench.simulated(world, 30, 0.1), tmp_path)
    with database.open_to_read(tmp_path) as connection:
        pieces = [stretches.around(connection, 1, t + 1.5, 0, 3) for t in range(0, 27, 3)]
    assert said_in(tmp_path) >= {"T signals", "L0AC1 raised", "L03C2 raised"}
    assert len({each.first.checkpoint for each in pieces}) == 9
    assert all(bench.replays_exactly(each, states) for each in pieces)


def test_a_chunk_lasts_a_minute_but_ends_with_an_alarm(tmp_path):
    world = world_of(SITE, load=[LOAD | {"at_s": 70, "until_s": 99}], inputs=[{"notice": True}])
    bench.archived(world, bench.simulated(world, 85, 0.25), tmp_path)
    with database.open_to_read(tmp_path) as connection:
        ends = [row[0] for row in connection.execute("SELECT last_t FROM chunks ORDER BY id")]
    assert ends == [60, alarm_of(tmp_path)["t"], 84.75]


def test_beams_and_scanners_with_no_counters_replay_exactly(tmp_path):
    """Rounded, two scans of an empty crossing can be equal, and both must still count."""
    site = taught(replace(load_site("single-track"), scanners=SITE.scanners))
    world = world_of(site, load=[LOAD], inputs=[{"notice": True}])
    last = {}

    def scans():
        for scan in bench.simulated(world, 22, 0.1):
            echoes = tuple(replace(each, counter=None) for each in scan.echoes)
            last["echoes"] = last["echoes"] if round(scan.t * 10) % 3 else echoes
            yield scan._replace(levels=(800,) * 36, echoes=last["echoes"])

    states = bench.archived(world, scans(), tmp_path)
    assert list(bench.alarms_replay_exactly(tmp_path, states, 20)) == [True, True]


def test_an_old_archive_stays_old_until_a_run_writes_and_then_opens_whole(tmp_path):
    shutil.copy(SAMPLES / "v1" / database.FILE_NAME, tmp_path)
    export = "export", "--data", tmp_path, "--event", alarm_of(tmp_path)["id"]
    before = kszp(*export).stdout
    assert version_of(tmp_path) == 1
    for site in (load_site("single-track"), SITE):
        ArchiveWriter(tmp_path, Run(site.name, site), pytest.fail).close()
        assert version_of(tmp_path) == 3
    assert before.count("\n") > 100 and kszp(*export).stdout == before


def test_the_samples_alarm_replays_with_its_own_background_whatever_the_file_holds(tmp_path):
    shutil.copy(SAMPLE / database.FILE_NAME, tmp_path)
    alarm, site = alarm_of(tmp_path), tmp_path / "then.toml"
    options = "--event", alarm["id"], "--before", 1, "--after", 1, "--site-out", site
    exported = kszp("export", "--data", tmp_path, *options).stdout
    blind = [replace(each, mm=(2000,) * len(each.mm)) for each in SITE.backgrounds]
    save_background(load_site(site), blind, "later")
    for trace in (exported, (SAMPLE / "scanners-export.jsonl").read_text()):
        states = replayed(site, trace)
        dropped = next(state for state in states if not state["relays"]["T"])
        assert states[0]["t"] > 15 and states[0]["relays"]["T"] and dropped["t"] == alarm["t"]
        assert dropped["reasons"]["T"]["since_s"] == json.loads(alarm["reason"])["since_s"]


def test_a_spool_is_bounded_by_its_items_sizes():
    started, stuck, done = threading.Event(), threading.Event(), []
    spool = BackgroundWorker(lambda item: (started.set(), stuck.wait(), done.append(item)), 100)
    assert spool.offer("first", 100) and started.wait(30)
    assert [spool.offer(n, 60) for n in range(3)] == [True, True, False]
    stuck.set()
    assert spool.close() and done == ["first", 0, 1]


def make_sample(folder):
    """Coarse rays and few scans keep it small. The alarm comes just after a checkpoint."""
    site = taught(replace(SITE, scanners=tuple(replace(s, step_deg=1.0) for s in SITE.scanners)))
    feed.WITH_SCANNERS_EVERY_S = 15.0
    car = LOAD | {"at_s": 7, "length_m": 4.5, "width_m": 1.8}
    world = world_of(site, load=[car], inputs=[{"at_s": 1, "notice": True}])
    bench.archived(world, bench.simulated(world, 18, 0.2), folder)
    options = "--event", alarm_of(folder)["id"], "--before", 1, "--after", 1
    export = kszp("export", "--data", folder, *options)
    assert export.returncode == 0, export.stderr
    (SAMPLE / "scanners-export.jsonl").write_text(export.stdout)
    shutil.copy(folder / database.FILE_NAME, SAMPLE)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        make_sample(Path(temporary))
