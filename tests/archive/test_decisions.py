"""A playback shows what was decided then, and a replay says where today's rules differ."""

import json
import shutil
from dataclasses import replace

import pytest

from kszp.api import Controller, InputError, Relays
from kszp.archive import database, journal, stretches
from kszp.archive.entries import Entry
from kszp.archive.history import History
from kszp.archive.proof_tests import DAY_S, ProofTests
from kszp.archive.traces.decisions import Decision
from kszp.core.scan import Memory
from kszp.files.table import Table
from kszp.terminal.protocol import RunInfo
from kszp.terminal.views.playback import play
from tests.archive.shell import kszp
from tests.archive.test_archive import Kept
from tests.helpers import SAMPLES


class ReadBack(Kept):
    """Its relays follow their command by the next scan."""

    def scan(self):
        real = self.state.relays if self.states else Relays()
        return super().scan()._replace(readback=(*real[:-1], real.M and self.t % 1 < 0.5))


def played(kept, stretch, language="en"):
    return play(language, RunInfo(kept.site, kept.coverage, "", kept.folder, False), stretch, 0)


def test_the_journal_gives_every_scans_decision_from_wherever_it_is_read(tmp_path):
    earlier = Kept(tmp_path, "earlier").silence(5).put().set(notice=True).run(2)
    earlier.archivist.close()
    kept = Kept(tmp_path).run(2).silence(2).set(notice=True, closed="both_open").put().run(20)
    kept.forced.clear()
    kept.set(closed=True).run(10).remove().command(restart=True).run(15).press_reset().run(1)
    decided = {state.t: Decision.of(state) for state in kept.states}
    assert len(set(decided.values())) > 5
    for t in (1, 20, 33, 47):
        stretch = kept.stretch(t, 0, 60)
        history, scans = History(stretch.entries), list(stretch.scans())
        assert scans == kept.scans[-len(scans) :] and stretch.is_journal_whole
        assert [history.at(scan.t) for scan in scans] == [decided[scan.t] for scan in scans]
    assert played(kept, kept.stretch(33, 20, 5))["differences"] == []
    kept.archivist.close()


def test_an_alarm_that_todays_rules_would_not_give_is_shown_as_it_was(tmp_path):
    """The run has an alarm time of 1 s, and the archive is told of the usual one."""
    kept = ReadBack(tmp_path)
    then = replace(kept.site, timing=replace(kept.site.timing, alarm_time_s=1))
    kept.controller = Controller(then, kept.coverage, Memory())
    kept.run(2).set(notice=True).run(2).put().run(4).remove().set(notice=False).run(2)
    (dropped, _), (picked, _) = (
        (t, what) for t, name, what in kept.timeline("relay") if name == "T"
    )
    stretch = kept.stretch(5, 60, 60)
    kept.archivist.close()

    found = played(kept, stretch)
    alarmed = [frame for frame in found["frames"] if not frame["relays"]["T"] and frame["t"] > 1]
    assert alarmed[0]["t"] == dropped and alarmed[-1]["t"] < picked
    assert {frame["title"] for frame in alarmed} == {
        "ALARM: vehicle in the clearance after the alarm time"
    }
    (difference,) = found["differences"]
    assert (difference["from_t"], difference["to_t"]) == (dropped, picked)
    assert "T was released, and would now be energised" in alarmed[0]["otherwise"]
    assert "реле Т было без тока" in played(kept, stretch, "ru")["differences"][0]["text"]

    lines = list(stretch.trace_lines())
    bare = [{k: v for k, v in json.loads(line).items() if k != "decided"} for line in lines]
    told, untold = (
        kszp("replay", "single-track", "-", "--json", input=trace)
        for trace in ("".join(lines), "\n".join(map(json.dumps, bare)))
    )
    assert (told.returncode, untold.returncode, untold.stderr) == (0, 0, "")
    states = list(map(json.loads, told.stdout.splitlines()))
    assert all(state["relays"]["T"] and not state["faults"] for state in states if state["t"] > 1)
    assert f"today's rules decide otherwise from {dropped:.2f} to {picked:.2f} s" in told.stderr


def test_a_journal_that_has_lost_events_says_so(tmp_path):
    kept = Kept(tmp_path).run(1)
    next(kept.feed._entries)
    assert "were lost" in played(kept, kept.set(notice=True).run(1).stretch(1))["gap"]
    kept.archivist.close()


def test_the_samples_keep_their_sections_restart_proof_test_and_decisions(tmp_path):
    shutil.copy(SAMPLES / "v4" / database.FILE_NAME, tmp_path)
    with database.open_to_read(tmp_path) as connection:
        tests = ProofTests.read(connection)
        stretch = stretches.around(connection, 1, 10, 60, 60)
        scans = list(stretch.scans())
        (named,) = journal.page(
            connection, journal.Filter(subjects=("surge_protector_2_failed",), limit=1)
        )
    assert tests.last_pass.what == "passed" and named["class"] == "warning"
    assert [scan.command.restart for scan in scans if scan.command] == [False, True]
    assert (scans[-1].sections, scans[-1].readback_kf) == ((False, True), True)
    exported = "".join(stretch.trace_lines())
    site = SAMPLES / "v4" / "wired-site.toml"
    result = kszp("replay", site, "-", input=exported)
    assert "proof test: passed" in result.stdout and "otherwise" not in result.stderr
    result = kszp("replay", site, SAMPLES / "v4" / "recording.jsonl")
    assert "track 2 occupied: on" in result.stdout and result.stderr == ""


@pytest.mark.parametrize(
    ("decided", "message"),
    [
        ({"faults": []}, "energised: this key is missing"),
        ({"energised": ["KZP"]}, "unknown relay"),
        ({"energised": [], "faults": [7]}, "expected a fault code"),
    ],
)
def test_a_wrong_decision_in_a_trace_is_named(decided, message):
    with pytest.raises(InputError, match=message):
        Decision.read(Table({"decided": decided}, ["decided"], "line 1"), "decided")


def test_a_proof_test_is_overdue_until_it_passes_and_after_it_fails():
    """F8."""

    def after(*results):
        tests = ProofTests()
        for what in results:
            tests = tests.after(Entry(10 * DAY_S, 0, "command", "proof test", what))
        return [tests.is_overdue(day * DAY_S, 30) for day in (8, 10, 40, 40.1)]

    assert after("passed") == after("passed", "ended: reset") == [True, False, False, True]
    assert after("failed: relay T", "passed, but no real contact") == after("passed")
    assert after() == after("accepted") == after("passed", "failed: relay T") == [True] * 4
