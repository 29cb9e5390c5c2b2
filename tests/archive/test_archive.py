import csv
import io
import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from bench import archive_size
from kszp.api import InputError
from kszp.archive import chunks, database, journal, pruning, stretches
from kszp.archive.entries import Entry, Scanned
from kszp.archive.feed import Feed
from kszp.archive.store import Run
from kszp.archive.writer import ArchiveWriter
from kszp.core.scan import Memory
from kszp.display import journal_rows as tables
from kszp.display.journal_search import parse_filter
from kszp.files.times import format_utc
from kszp.site.model import Terminal
from kszp.terminal.web_side.routes_archive import _by_sensor
from tests.archive.shell import kszp
from tests.helpers import SAMPLES, Crossing

DAY_S, NOW = 86400, 1_800_000_000.0


class Kept(Crossing):
    """A crossing with noisy levels, whose run is archived."""

    def __init__(self, folder, token="one", limit_mb=4096, utc_offset=NOW):
        super().__init__(started=False)
        self.site = replace(self.site, terminal=Terminal(limit_mb))
        self.folder, self.warnings, self.dropping = folder, [], False
        self.utc_offset = utc_offset
        self.archivist = ArchiveWriter(folder, Run(token, self.site), self.warnings.append)
        self.noise, self.scans, self.given = np.random.default_rng(1), [], []
        self.feed = Feed(self.controller, self.coverage, self.take, lambda t: t + self.utc_offset)

    def take(self, item):
        self.given.append(item)
        if not self.dropping:
            self.archivist.add(item)

    def run(self, seconds):
        for _ in range(round(seconds * 10)):
            scan = self.scan()
            levels = tuple(each and each + int(self.noise.integers(-9, 9)) for each in scan.levels)
            self.scans.append(
                scan := scan._replace(levels=levels, quiet=(0,) * 6, quiet_b=(1,) * 6)
            )
            self.states.append(self.controller.step(scan))
            self.feed.observe(scan, self.state)
            self.archivist.flush()
            self._scans += 1
        return self

    def alarm(self):
        return self.set(notice=True).put().run(12).remove().set(notice=False).run(3)

    def rows(self, **given):
        with database.open_to_read(self.folder) as connection:
            return journal.page(connection, parse_filter({"limit": "1000", **given}))

    def said(self, **given):
        return [f"{row['subject']} {row['what']}" for row in self.rows(**given)[::-1]]

    def stretch(self, t, before_s=5, after_s=5):
        self.archivist.flush(whole=True)
        with database.open_to_read(self.folder) as connection:
            return stretches.around(connection, self.rows()[0]["run"], t, before_s, after_s)


@pytest.fixture
def kept(tmp_path):
    crossing = Kept(tmp_path).run(2)
    yield crossing
    crossing.archivist.close()


def test_scans_come_back_exactly(kept):
    kept.silence(2).run(20).forced.update({(1, 1): 1015, (1, 3): 9})
    kept.command(heater="on").run(20)
    assert list(kept.stretch(20, 60, 60).scans()) == kept.scans
    packed = chunks.pack(chunks.Chunk(0, 0, Memory(), "", kept.scans), kept.site)
    assert len(packed) < 0.6 * 72 * len(kept.scans)
    with pytest.raises(ValueError, match=r"Error -\d"):
        chunks.unpack(packed[:50] + b"?" + packed[51:], kept.site, 0, 0)


def test_every_change_is_in_the_journal_with_its_class(kept):
    kept.alarm().silence(3).run(1).set(switched_off=True, charger_failed=True).run(0.1)
    assert kept.said(**{"class": "alarm"}) == ["PT signals", "T signals"]
    assert kept.said(**{"class": "fault"}) == ["L0313 raised", "KI signals"]
    assert kept.said(**{"class": "warning"}) == ["KzP signals", "charger_failed on"]
    assert [said.split()[0] for said in kept.said(**{"class": "action"})] == [
        "controller",
        "switched_off",
    ]
    assert len(kept.rows()) == 1 + sum(len(state.events) for state in kept.states)
    assert kept.said(subject="т") == ["T signals", "T at rest"]  # typed in Cyrillic
    event = tables.as_object("ru", kept.rows(subject="T")[1])
    assert event["text"].startswith("Т без тока (ТРЕВОГА): транспортное средство стоит в габарите")
    assert (event["utc"], event["checksum"]) == ("2027-01-15T08:00:11.500Z", kept.site.checksum)


def test_pages_and_times(kept):
    kept.alarm().alarm()
    everything = [row["id"] for row in kept.rows()]
    first = [row["id"] for row in kept.rows(limit="5")]
    assert first + [row["id"] for row in kept.rows(before=str(first[-1]))] == everything
    within = {"from": "2027-01-15T11:00:20+03:00", "to": "15.01.2027 08:00:27", "subject": "T"}
    assert kept.said(**within) == ["T signals"]
    assert len(kept.rows(to="2027-01-15")) == len(everything) and not kept.rows(to="2027-01-14")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"class": "alarms"}, 'did you mean "alarm"'),
        ({"form": "2026-01-01"}, 'did you mean "from"'),
        ({"from": "yesterday"}, "expected a time"),
        ({"limit": "1001"}, "up to 1000"),
        ({"before": "1 OR 1"}, "whole number"),
    ],
)
def test_a_wrong_filter_is_named(given, message):
    with pytest.raises(InputError, match=message):
        parse_filter(given)


def test_a_note_stays_text_in_sql_and_in_csv(kept):
    notes = ["=1+1", "@x", " -2", "1-2", "'); DROP TABLE events; --", 'Стоял; "трактор"\nуехал']
    for note in notes:
        kept.archivist.add(Entry(NOW, 1.5, "user", "login", "accepted", user="+Иван", note=note))
    kept.archivist.flush()
    assert [row["note"] for row in kept.rows(subject="login")[::-1]] == notes
    assert kept.rows(subject="' OR 1=1 --") == []
    data = b"".join(tables.as_csv("ru", [kept.rows(subject="login")[::-1]]))
    heading, *rows = csv.reader(io.StringIO(data.decode("utf-8-sig"), newline=""), delimiter=";")
    assert data.startswith(b"\xef\xbb\xbf") and len(heading) == len(rows[0])
    assert [row[8] for row in rows] == [f"'{note}" for note in notes[:4]] + notes[4:]
    assert rows[0][1:4] + rows[0][6:7] == ["2027-01-15 08:00:00", "1,500", "действие", "'+Иван"]


def test_what_is_sent_again_is_stored_once_and_what_is_missing_is_a_gap(kept):
    kept.alarm().run(20)
    before = kept.said()
    for item in kept.given:
        kept.archivist.add(item)
    kept.archivist.flush()
    assert kept.said() == before and list(kept.stretch(20, 60, 60).scans()) == kept.scans
    kept.dropping = True
    kept.alarm().dropping = False
    kept.run(10).alarm().run(10)
    gaps = kept.said(subject="gap")
    assert gaps[0].endswith(" events") and gaps[1] == "gap missing: 23.2 s of scans"
    assert next(kept.stretch(70, 60).scans()).t == 60.1
    with pytest.raises(InputError, match="in a gap"):
        kept.stretch(50)


def test_a_run_that_was_cut_off_leaves_a_gap_and_a_clean_one_does_not(tmp_path):
    for token, closes in (("a", True), ("b", False), ("c", True)):
        crossing = Kept(tmp_path, token).run(1)
        crossing.archivist.close() if closes else crossing.archivist._drop_store()
    assert crossing.said(subject="gap") == ["gap missing: the end of the last run"]
    assert crossing.rows(subject="gap")[0]["run"] == 3


def test_a_full_disk_loses_no_event_and_its_lost_scans_are_a_gap(kept):
    connection = kept.archivist._store.database
    connection.execute("PRAGMA max_page_count = 1")
    kept.run(20).alarm().run(150)
    assert "disk is full" in kept.archivist.trouble.en and len(kept.warnings) == 1
    connection.execute("PRAGMA max_page_count = 1000000")
    kept.run(1)
    assert kept.said(subject="T") == ["T signals", "T at rest"] and not kept.archivist.trouble
    assert ["s of scans" in said for said in kept.said(subject="gap")] == [True]


def test_on_a_full_disk_old_scans_give_way_to_an_alarm(kept):
    kept.run(600).archivist._store.database.execute("PRAGMA max_page_count = 1")
    kept.alarm().run(30)
    assert kept.said(subject="T") and kept.said(subject="full") and not kept.warnings
    assert next(kept.stretch(611.5, 120).scans()).t < 492


def test_alarms_that_fill_the_limit_leave_the_next_one_its_run_up(tmp_path, monkeypatch):
    monkeypatch.setattr(pruning, "_SPARE_BYTES", (1 << 20) - 400_000)
    crossing = Kept(tmp_path, limit_mb=1).run(2)
    for _ in range(5):
        crossing.alarm().run(150)
    crossing.run(300).alarm()
    assert next(crossing.stretch(crossing.t - 5, 120).scans()).t < crossing.t - 125
    crossing.archivist.close()


def test_scans_last_a_week_but_those_of_an_alarm_as_long_as_its_event(kept):
    kept.run(300).alarm().run(300)
    kept.skip(6.9 * DAY_S).run(16)
    assert kept.stretch(30)
    kept.skip(0.2 * DAY_S).run(16)
    assert len(list(kept.stretch(311.5, 120, 120).scans())) >= 2400
    for t in (30, 590):
        with pytest.raises(InputError):
            kept.stretch(t)
    kept.skip(357 * DAY_S).run(16)
    assert kept.stretch(311.5) and kept.said(subject="T")
    kept.skip(DAY_S).run(16)
    assert not kept.said(subject="T")
    with pytest.raises(InputError):
        kept.stretch(311.5)


@pytest.mark.parametrize("offsets", [(0, NOW), (NOW, 0), (NOW, NOW - 3600), (NOW, NOW + 3e9)])
def test_a_wrong_wall_clock_disturbs_no_order_and_prunes_nothing(tmp_path, offsets):
    for token, offset in enumerate([*offsets, offsets[0]]):
        crossing = Kept(tmp_path, str(token))
        crossing.run(1).utc_offset = offset
        crossing.alarm().run(50).archivist.close()
    alarms = crossing.rows(subject="T", **{"class": "alarm"})
    assert [row["run"] for row in alarms] == [3, 2, 1]
    for row in alarms:
        with database.open_to_read(tmp_path) as connection:
            assert (
                len(list(stretches.around(connection, row["run"], row["t"], 99, 99).scans())) == 660
            )
        second = {
            "from": format_utc(row["utc"] - 0.5),
            "to": format_utc(row["utc"] + 0.5),
        }
        assert row["id"] in [each["id"] for each in crossing.rows(**second)]


def test_the_size_limit_takes_plain_scans_first_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(pruning, "_SPARE_BYTES", (1 << 20) - 400_000)
    crossing = Kept(tmp_path, limit_mb=1).run(2).alarm().run(1300)
    assert crossing.said(subject="full") == ["full dropped early: scans"]
    assert crossing.stretch(11.5) and crossing.stretch(1310)
    with pytest.raises(InputError):
        crossing.stretch(400)
    crossing.archivist.close()
    assert (tmp_path / database.FILE_NAME).stat().st_size < 500_000


def test_trends_show_the_sensor_that_is_getting_dirty(kept):
    for day in range(8):
        kept.clear[[kept.index(beam) for beam in kept.site.beams if beam[1] == 4]] = 800 - 60 * day
        kept.run(16).drive().run(16).remove().skip(DAY_S)
    with database.open_to_read(kept.folder) as connection:
        trends = _by_sensor(kept.site, *stretches.trends(connection, kept.site, 14 * 24))
        assert _by_sensor(kept.site, *stretches.trends(connection, kept.site, 0))["utc"] == []
    assert len(trends["utc"]) == 8
    assert [row[-1] < 0.7 for row in trends["receivers"]] == [False] * 3 + [True] + [False] * 2
    assert min(row[-1] for row in trends["transmitters"]) > 0.95


@pytest.mark.parametrize(
    "spoil", [lambda data: b"junk" * 999, lambda data: data[:8192] + b"\xff" * (len(data) - 8192)]
)
def test_a_damaged_archive_is_set_aside_and_never_deleted(tmp_path, spoil):
    Kept(tmp_path).run(20).archivist.close()
    path = tmp_path / database.FILE_NAME
    path.write_bytes(damaged := spoil(path.read_bytes()))
    result = kszp("events", "--data", tmp_path)
    assert (result.returncode, "can't read the archive" in result.stderr) == (2, True)
    crossing = Kept(tmp_path, "two").run(1)
    crossing.archivist.close()
    assert (tmp_path / "archive.damaged-1.sqlite").read_bytes() == damaged
    assert crossing.said(subject="damaged") and "is damaged" in crossing.warnings[0]


def test_a_later_versions_archive_is_refused_and_left_alone(tmp_path):
    shutil.copy(SAMPLES / "v1" / database.FILE_NAME, tmp_path)
    with closing(sqlite3.connect(tmp_path / database.FILE_NAME)) as connection:
        connection.execute("PRAGMA user_version = 4")
    before, crossing = (tmp_path / database.FILE_NAME).read_bytes(), Kept(tmp_path).run(1)
    crossing.archivist.close()
    assert len(crossing.warnings) == 1 and "format 4 needs a newer kszp" in crossing.warnings[0]
    assert "needs a newer kszp" in kszp("events", "--data", tmp_path).stderr
    assert (tmp_path / database.FILE_NAME).read_bytes() == before


def test_from_the_shell_the_sample_archives_alarm_is_found_exported_and_replayed(tmp_path):
    shutil.copy(SAMPLES / "v1" / database.FILE_NAME, tmp_path)
    listed = kszp("events", "--data", tmp_path, "--subject", "T", "--json").stdout.splitlines()
    rest, alarm = map(json.loads, listed)
    assert "T drops (ALARM)" in kszp("events", "--data", tmp_path, "--class", "alarm").stdout
    assert kszp("events", "--data", tmp_path, "--csv", "--limit", "3").stdout.count("\n") == 4
    for n, moment in enumerate((["--event", rest["id"]], ["--at", rest["utc"]])):
        site = tmp_path / f"then-{n}.toml"
        trace = kszp(
            "export", "--data", tmp_path, *moment, "--before", 2, "--site-out", site
        ).stdout
        states = [
            json.loads(line)
            for line in kszp("replay", site, "-", "--json", input=trace).stdout.splitlines()
        ]
        assert (
            states[0]["t"] > alarm["t"]
            and states[0]["reasons"]["T"]["since_s"] == alarm["reason"]["since_s"]
        )
        assert next(state["t"] for state in states if state["relays"]["T"]) == rest["t"]
    assert "no event 9999" in kszp("export", "--data", tmp_path, "--event", 9999).stderr
    assert "no archive here" in kszp("events", "--data", tmp_path / "none").stderr


def test_no_filter_reads_more_than_it_must(tmp_path):
    """Counted in SQLite's own steps: a scan of every event would take over 200 of these."""
    archive_size.fill(tmp_path, 60_000)
    with database.open_to_read(tmp_path) as connection:
        for given in archive_size.FILTERS:
            steps = []
            connection.set_progress_handler(lambda steps=steps: steps.append(1), 1000)
            journal.page(connection, parse_filter(given))
            assert len(steps) < 120, given


def test_scans_before_the_first_checkpoint_are_not_stored(kept):
    archivist = ArchiveWriter(kept.folder / "other", Run("x", kept.site), pytest.fail)
    archivist.add(Scanned(7, NOW, kept.scans[7], None))
    archivist.close()
    with database.open_to_read(kept.folder / "other") as connection:
        assert connection.execute("SELECT count(*) FROM chunks").fetchone()[0] == 0
