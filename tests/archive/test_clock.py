"""A clock that is set while the archive is being kept, or between two runs."""

import json
import shutil

import pytest

from kszp.archive import clock, database, feed, stretches
from kszp.archive.clock import Reading
from kszp.archive.entries import Entry
from kszp.archive.proof_tests import ProofTests
from kszp.archive.store import Run
from kszp.cli.main import main
from kszp.display import journal_rows as tables
from kszp.files.times import format_utc
from tests.archive.test_archive import DAY_S, NOW, Kept
from tests.helpers import SAMPLES

WEEK_S = 7 * DAY_S


def minute(utc):
    return dict.fromkeys(("from", "to"), format_utc(utc)[:16])


def pressed(kept, slow_s, seconds=0.3):
    """Sets the clock, and makes one event. Gives its true time."""
    kept.utc_offset = NOW - slow_s
    kept.set(switched_off=True).run(0.1)
    true_utc = NOW + kept.state.t
    kept.set(switched_off=False).run(seconds)
    return true_utc


def presses(kept, **given):
    return [row for row in kept.rows(subject="switched_off", **given)[::-1] if row["what"] != "off"]


def at(kept, utc):
    kept.archivist.flush(whole=True)
    with database.open_to_read(kept.folder) as connection:
        return stretches.moment(connection, utc)


@pytest.mark.parametrize(
    ("slow_s", "steps"),
    [
        ((WEEK_S, 0), ["set forward by 7 d 00:00:00"]),
        ((-3 * 3600, 0), ["set back by 03:00:00"]),
        ((NOW, 0), ["set forward by 20833 d 08:00:00"]),
        ((90, -DAY_S, 0), ["set forward by 1 d 00:01:30", "set back by 1 d 00:00:00"]),
        ((0, WEEK_S, 0), ["set back by 7 d 00:00:00", "set forward by 7 d 00:00:00"]),
        ((0, NOW), ["set back by 20833 d 08:00:00"]),  # 1970 is not believed
        ((0, 0.4), []),
    ],
)
def test_each_step_is_journalled_and_events_and_scans_are_found_by_true_time(
    tmp_path, slow_s, steps
):
    kept = Kept(tmp_path, utc_offset=NOW - slow_s[0]).run(1)
    times = [pressed(kept, each) for each in slow_s]
    assert [row["what"] for row in kept.rows(subject="clock")[::-1]] == steps
    rows = presses(kept)
    assert [row["true_utc"] for row in rows] == pytest.approx(times, abs=0.5, rel=0)
    assert presses(kept, **minute(NOW)) == rows
    for row, true_utc, each in zip(rows, times, slow_s, strict=True):
        assert row["utc"] == pytest.approx(true_utc - each, abs=1e-3, rel=0)
        assert row in presses(kept, **minute(row["utc"]))
        for utc in (true_utc, row["utc"] + 0.15):
            assert at(kept, utc) == (1, pytest.approx(row["t"], abs=0.6))
    assert presses(kept, **minute(NOW + 600)) == []
    kept.archivist.close()


def test_from_the_shell_an_alarm_has_its_true_time_and_the_clocks(tmp_path, capsys):
    kept = Kept(tmp_path, utc_offset=NOW - WEEK_S).run(2).alarm()
    pressed(kept, 0)
    kept.archivist.close()
    data = "--data", str(tmp_path)
    asked = "events", *data, "--subject", "T", "--class", "alarm", "--from", "2027-01-15T08:00Z"
    assert main([*asked, "--json"]) == 0
    event = json.loads(capsys.readouterr().out)
    assert event["utc"] == "2027-01-08T08:00:11.500Z"
    assert event["true_utc"] == "2027-01-15T08:00:11.500Z"
    main([*asked, "--lang", "ru"])
    assert "(часы показывали 2027-01-0" in capsys.readouterr().out
    main([*asked, "--csv"])
    assert capsys.readouterr().out.endswith(f";{WEEK_S}\r\n")
    exports = []
    for moment in (("--at", event["true_utc"]), ("--event", str(event["id"]))):
        assert main(["export", *data, *moment]) == 0
        exports.append(capsys.readouterr())
    assert exports[0] == exports[1] and "t = 11.50 s" in exports[0].err
    step = tables.as_object("ru", kept.rows(subject="часы")[0])
    assert (step["text"], step["class"]) == ("часы: переведены вперёд на 7 сут 00:00:00", "warning")


def test_the_sample_archive_keeps_its_step_and_its_index_of_words(tmp_path, capsys):
    shutil.copy(SAMPLES / "v5" / database.FILE_NAME, tmp_path)
    main(["events", "--data", str(tmp_path), "--text", "выключение", "--limit", "0", "--json"])
    first = json.loads(capsys.readouterr().out.splitlines()[-1])
    assert (first["utc"][:10], first["true_utc"][:10]) == ("2027-01-08", "2027-01-15")


def test_a_step_that_drift_explains_had_built_up_slowly(tmp_path):
    kept = Kept(tmp_path).run(1)
    for _ in range(3):
        pressed(kept, 0)
        kept.skip(50 * DAY_S)
    pressed(kept, -300)
    corrections = [round(row["true_utc"] - row["utc"]) for row in presses(kept)]
    assert corrections == [0, 100, 200, 0]
    assert presses(kept, **minute(presses(kept)[2]["true_utc"])) == [presses(kept)[2]]
    kept.archivist.close()


def test_a_step_is_known_even_if_its_own_event_is_lost(tmp_path):
    kept = Kept(tmp_path, utc_offset=NOW - WEEK_S).run(1)
    pressed(kept, WEEK_S)
    kept.dropping = True
    pressed(kept, 0)
    kept.dropping = False
    pressed(kept, 0)
    assert len(presses(kept, **minute(NOW))) == 2 and not kept.rows(subject="clock")
    kept.archivist.close()


def test_a_step_while_the_terminal_is_down_is_stored_once_when_it_is_back(tmp_path):
    kept = Kept(tmp_path, utc_offset=NOW - WEEK_S).run(1)
    pressed(kept, WEEK_S)
    kept.dropping = True
    pressed(kept, 0)
    kept.archivist._drop_store()
    again = type(kept.archivist)(tmp_path, Run("one", kept.site), pytest.fail)
    again.add(Entry(NOW + 1.3, 1.3, "user", "login", "accepted"))  # before it hears of the step
    for item in kept.given:
        again.add(item)
    again.close()
    assert len(kept.rows(subject="clock")) == 1 and len(presses(kept, **minute(NOW))) == 2
    assert kept.rows(subject="login")[0]["true_utc"] == NOW + 1.3


@pytest.fixture
def run_on(tmp_path, monkeypatch):
    """One run, on a computer that has been up for some time."""

    def run(boot, uptime_s, utc):
        def read(t):
            return Reading(boot, uptime_s + t, utc + t)

        monkeypatch.setattr(feed, "virtual_clock", lambda _: read)
        kept = Kept(tmp_path, f"{boot} {uptime_s}").run(1)
        kept.feed.note("command", "proof test", "passed" if uptime_s == 10 else "accepted")
        kept.archivist.close()
        return kept

    return run


def proof_tests(kept):
    with database.open_to_read(kept.folder) as connection:
        return ProofTests.read(connection)


def test_a_clock_that_is_set_between_two_runs_corrects_that_boot_alone(run_on):
    run_on("a", 50, NOW - 30 * DAY_S)
    run_on("b", 10, NOW - WEEK_S)
    run_on("b", 100, NOW - WEEK_S + 90)
    kept = run_on("b", 200, NOW + 190)
    starts = [row["true_utc"] - NOW for row in kept.rows(subject="controller")[::-1]]
    assert starts == [-30 * DAY_S, 0, 90, 190]
    assert [tables.as_object("ru", row)["text"] for row in kept.rows(subject="clock")] == [
        "часы: переведены вперёд на 7 сут 00:00:00, пока контроллер был остановлен"
    ]
    assert at(kept, NOW + 90.5) == (3, pytest.approx(0.5))
    overdue = [proof_tests(kept).is_overdue(NOW + days * DAY_S, 5) for days in (4.9, 5.1)]
    assert overdue == [False, True]


def test_a_boot_with_the_clock_behind_the_journal_is_a_warning(run_on):
    run_on("a", 10, NOW)
    kept = run_on("b", 20, NOW - DAY_S + 1)
    assert kept.said(subject="clock") == [
        "clock 1 d 00:00:00 behind the last run's events; check it"
    ]
    assert all(row["true_utc"] == row["utc"] for row in kept.rows())


def test_no_clock_keeps_a_proof_test_good_for_longer_than_controllers_have_run(run_on):
    run_on("a", 10, NOW)
    tests = proof_tests(run_on("b", 20, NOW))
    assert [tests.is_overdue(NOW, 5, t=days * DAY_S) for days in (4.9, 5.1)] == [False, True]


def test_a_step_of_ten_years_prunes_nothing(tmp_path):
    kept = Kept(tmp_path).run(1)
    pressed(kept, 0)
    pressed(kept, -3650 * DAY_S)
    kept.skip(61).run(16)
    assert len(presses(kept)) == 2 and kept.stretch(1)
    kept.archivist.close()


def test_a_process_that_is_held_up_between_two_clocks_sees_no_step(monkeypatch):
    uptimes, walls = iter([5, 5, 6, 36, 36, 36]), iter([NOW + 5, NOW + 36, NOW + 36])
    read = clock.computers_clock()
    with monkeypatch.context() as patch:
        patch.setattr(clock.time, "clock_gettime", lambda _: next(uptimes))
        patch.setattr(clock.time, "time", lambda: next(walls))
        first, second = read(0), read(0)
    assert second.follows(first) and second.step_from(first) == 0
