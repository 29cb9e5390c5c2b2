"""The journal's filter, and the times that it takes and shows."""

import json
import re
import shutil
import time
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from kszp.api import InputError, Inputs
from kszp.archive import database, journal, search_index
from kszp.archive.entries import CLASSES, Entry
from kszp.cli.main import main
from kszp.display import journal_rows as tables
from kszp.display.journal_search import parse_filter, subjects_named
from kszp.files.times import format_local, format_utc, parse_time, with_local_time, zone_named
from kszp.terminal.views.names import names_object
from tests.archive.test_archive import NOW, Kept
from tests.helpers import SAMPLES

TAUGHT = "in use: 2026-07-01T21:30:00Z, Пётр, from the terminal"


@pytest.fixture(scope="module")
def kept(tmp_path_factory):
    kept = Kept(tmp_path_factory.mktemp("data")).run(2).alarm()
    kept.command(heater="on").run(0.2).silence(3).run(1)
    kept.set(closed=True, charger_failed=True).run(0.1)
    kept.archivist.add(Entry(NOW + 59.9996, 20, "user", "login", "failed", None, "Пётр", "100%_"))
    kept.archivist.add(Entry(NOW + 20, 20, "command", "setup", "ended: 30 minutes are over"))
    kept.archivist.flush()
    kept.archivist.attempt(lambda store: search_index.catch_up(store.database))
    seen = Entry(NOW + 30, 22, "user", "acknowledgement", "event 9", None, "Ivanov", "трактор")
    alarm = kept.rows(subject="T")[-1]
    kept.archivist.attempt(lambda store: store.acknowledge(alarm["id"], seen))
    kept.archivist.add(Entry(NOW + 60, 21, "run", "background", TAUGHT))
    kept.archivist.close()
    return kept


@pytest.fixture
def in_omsk(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "Asia/Omsk")
        time.tzset()
        yield
    time.tzset()


@pytest.mark.parametrize(
    ("typed", "subjects"),
    [
        ("PT, pt, ПТ, пт, РТ, предтревога, Pre-Alarm", {"PT"}),
        ("KzP, КзП, кзп, KZP", {"KzP"}),
        ("T, т", {"T"}),
        ("notice, Извещение", {"notice"}),
        ("closed, ПЕРЕЕЗД  ЗАКРЫТ, Road closed", {"closed"}),
        ("charger_failed, charger failed, отказ зу", {"charger_failed"}),
        ("L0313, l0313, Л0313, LО313", {"L0313"}),
        ("обогрев", {"heater", "VO"}),
        ("heater", {"heater"}),
        ("не отвечает ПРМ 3, receiver 3", {"L0313"}),
        ("стоит в габарите тревога, STATIONARY alarm", {"PT", "T"}),
        ("петр неверное, 100%, вход", {"login"}),
        ("Трактор, ivanov", {"T", "acknowledgement"}),
        ("с терминала, 2026-07", {"background"}),
        ("ПРМ 4, %%, ' OR 1=1 --, .*, gap, L0314, #0, №999", set()),
    ],
)
def test_what_is_typed_finds(kept, typed, subjects):
    for each in typed.split(", "):
        assert {row["subject"] for row in kept.rows(subject=each)} == subjects, each


@pytest.mark.parametrize("language", ["en", "ru"])
def test_every_event_is_found_by_its_text_by_each_of_its_words_and_by_its_number(kept, language):
    tried = set()
    for row in kept.rows():
        text = tables.as_object(language, row)["text"]
        assert row in kept.rows(subject=text) and kept.rows(subject=f"#{row['id']}") == [row]
        for word in re.findall(r"\w+", text):
            if word not in tried:
                assert row in kept.rows(text=word.swapcase(), before=str(row["id"] + 1), limit="1")
                tried.add(word)


def test_words_narrow_a_subject_and_pages_follow_on(kept):
    assert kept.said(subject="T", text="исходном") == ["T at rest"]
    assert kept.said(text="л0313") == ["L0313 raised", "KI signals"]
    every = kept.rows(text="rest")
    assert kept.rows(text="rest", limit="1", before=str(every[0]["id"])) == every[1:2] != []


def test_an_earlier_releases_archive_is_searched_alike_before_and_after_it_is_sampled(tmp_path):
    shutil.copy(SAMPLES / "v1" / database.FILE_NAME, tmp_path)
    found = []
    for _ in range(2):
        with database.open_to_read(tmp_path) as connection:
            found.append(journal.page(connection, parse_filter({"subject": "в габарите"})))
            sampled_to_id = search_index.sampled_to_id(connection)
        Kept(tmp_path).archivist.close()
    assert found[0] == found[1] != [] and sampled_to_id >= found[0][0]["id"]


def test_the_pages_names_of_inputs_and_classes_are_known(kept):
    for shown in map(names_object, ("en", "ru")):
        assert {*Inputs._fields, "track_2_occupied"} <= shown["input_names"].keys()
        for name, words in shown["input_names"].items():
            assert subjects_named(words) == subjects_named(name) == (name,)
        for name in CLASSES:
            typed = shown["class_names"][name].upper()
            assert kept.rows(**{"class": typed}) == kept.rows(**{"class": name}) != []


@pytest.mark.parametrize(
    ("typed", "first", "last"),
    [
        ("2026-03-01", "01T00:00:00.000", "01T23:59:59.999"),
        ("1.3.2026 3:12", "01T03:12:00.000", "01T03:12:59.999"),
        ("01.03.2026, 03:12:05", "01T03:12:05.000", "01T03:12:05.999"),
        ("2026-03-01T03", "01T03:00:00.000", "01T03:59:59.999"),
        ("20260301T031205,2z", "01T03:12:05.200", "01T03:12:05.299"),
        ("2026-03-02 01:12:05 +03:00", "01T22:12:05.000", "01T22:12:05.999"),
        ("2026-03-01T08:42 05:30", "01T03:12:00.000", "01T03:12:59.999"),
        ("2026-03-01 03:12 UTC-2", "01T05:12:00.000", "01T05:12:59.999"),
        ("2026-03-02+03:00", "01T21:00:00.000", "02T20:59:59.999"),
    ],
)
def test_a_time_is_the_whole_of_the_unit_that_was_typed(typed, first, last):
    assert [format_utc(utc)[8:-1] for utc in parse_time(typed)[:2]] == [first, last]


@pytest.mark.parametrize("typed", ["03:12", "31.02.2026", "2026-03-01T24:61", "вчера", ""])
def test_what_is_no_time_is_named(typed):
    with pytest.raises(InputError, match="expected a time such as"):
        parse_time(typed)


def test_summer_time():
    berlin = ZoneInfo("Europe/Berlin")
    twice = [format_local(utc, berlin) for utc in parse_time("2026-10-25 02:30", berlin)[:2]]
    assert twice == ["2026-10-25 02:30:00 +02:00", "2026-10-25 02:30:59 +01:00"]
    short = parse_time("2026-03-29", berlin)
    assert round(short.last_utc - short.first_utc) == 23 * 3600
    assert with_local_time(TAUGHT, berlin).startswith("in use: 2026-07-01 23:30:00 +02:00, Пётр")
    assert [zone_named(name) for name in ("Mars/Olympus", "../passwd", "Europe")] == [None] * 3


def test_a_ranges_last_minute_is_included_and_no_more(kept):
    for to in ("2027-01-15T08:00", "2027-01-15T08:00:59", "2027-01-15T08:00:59.999Z"):
        assert kept.rows(to=to, subject="login") and not kept.rows(to=to, subject="фон")


@pytest.mark.usefixtures("in_omsk")
def test_the_shell_shows_local_time_and_says_how_a_bare_time_was_taken(kept, capsys):
    def run(command, *options):
        status = main([command, "--data", str(kept.folder), *options])
        return status, *capsys.readouterr()

    _, out, err = run("events", "--from", "2027-01-15 08:01")
    assert out.split()[1:3] == ["2027-01-15T14:01:00.000+06:00", "action"]
    assert "in use: 2026-07-02 03:30:00 +06:00, Пётр" in out
    assert "taken as UTC: that is 2027-01-15 14:01:00 +06:00 here" in err
    assert run("events", "--from", "2027-01-15T14:01+06:00") == (0, out, "")
    _, same, err = run("events", "--from", "15.01.2027 14:01", "--local")
    assert same == out and "taken as local time" in err
    assert run("events", "--from", "0001-01-01", "--to", "9999-12-31")[:2] == run("events")[:2]
    event = json.loads(run("events", "--limit", "1", "--json")[1])
    assert datetime.fromisoformat(event["local"]) == datetime.fromtimestamp(NOW + 60, UTC)
    assert (event["utc"], event["what"]) == ("2027-01-15T08:01:00.000Z", TAUGHT)
    heading, row = (line.split(";") for line in run("events", "--csv")[1].splitlines()[:2])
    assert [(heading[n], row[n]) for n in (1, 10)] == [
        ("Time, UTC", "2027-01-15 08:01:00"),
        ("Local time", "2027-01-15 14:01:00 +06:00"),
    ]
    status, _, err = run("export", "--at", "2027-01-15 14:00:05", "--lang", "ru")
    assert status == 2 and "это время UTC" in err and "2027-01-15 20:00:05 +06:00" in err
    assert "t = 5.00 s" in run("export", "--at", "2027-01-15 14:00:05", "--local")[2]
