"""`kszp teach`, and what `run` and `replay` make of its file."""

import io
import json
import shutil
from dataclasses import replace

import pytest

from kszp.archive.site_lock import in_use
from kszp.archive.traces.echoes_json import changed_rows
from kszp.cli.main import main
from kszp.site.config.site_file import load_site
from kszp.upkeep import teaching_scans
from tests.helpers import SAMPLES, site_text
from tests.scanned import Scanned


class Keyboard(io.StringIO):
    def isatty(self):
        return True


def write_trace(path, crossing, seconds):
    lines = []
    for _ in range(round(10 * seconds)):
        scan = crossing.scan()
        lines.append(
            json.dumps({"t": scan.t, "echoes": changed_rows(crossing.site, scan.echoes, ())})
        )
        crossing.skip(0.1)
    path.write_text("\n".join(lines))
    return path


@pytest.fixture
def site(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LANGUAGE", "en")
    write_trace(tmp_path / "empty.jsonl", Scanned(started=False), 3.5)
    (path := tmp_path / "site.toml").write_text(site_text("scanned-double"))
    return path


@pytest.fixture
def run(capsys):
    def status_and_text(*words):
        status = main(list(map(str, words)))
        return status, "".join(capsys.readouterr())

    return status_and_text


def teach(run, site, *more):
    return run("teach", site, "--trace", "empty.jsonl", "--yes", *more)


def test_run_and_replay_say_how_to_teach_and_then_a_car_is_found(site, run):
    trace = write_trace(site.with_name("car.jsonl"), Scanned(started=False).put(), 1.5)
    for words in (("run", site), ("replay", site, trace)):
        status, said = run(*words)
        assert status == 2 and f"kszp teach {site}" in said and '"west", "east"' in said
    assert teach(run, site) == (
        0,
        f"The background is saved as {site.parent}/site.background.json.\n",
    )
    assert load_site(site).taught.endswith("from the trace empty.jsonl")
    assert "PT drops (pre-alarm): obstacle stationary" in run("replay", site, trace)[1]


def test_a_refusal_names_the_place_and_keeps_the_earlier_background(site, run):
    teach(run, site)
    before = load_site(site).checksum
    write_trace(site.with_name("empty.jsonl"), Scanned(started=False).put(x=3), 3.5)
    status, said = teach(run, site, "--lang", "ru")
    assert status == 1 and "неподвижный предмет" in said and load_site(site).checksum == before
    found = json.loads(teach(run, site, "--json")[1])
    assert found["saved"] is None and "stands in the zone" in found["refusals"][0]


@pytest.mark.parametrize(
    ("typed", "status"), [("Да\n", 0), ("y\n", 0), ("\n", 1), ("", 1), (None, 2)]
)
def test_it_must_be_confirmed(site, run, monkeypatch, typed, status):
    monkeypatch.setattr("sys.stdin", io.StringIO("y\n") if typed is None else Keyboard(typed))
    assert run("teach", site, "--trace", "empty.jsonl")[0] == status
    assert bool(load_site(site).backgrounds) == (status == 0)


def test_it_is_refused_while_a_controller_runs_with_the_site_by_any_path(site, run):
    with in_use(load_site("site.toml")) as already:
        status, said = teach(run, site)
    assert not already and status == 1 and "A controller is running" in said
    assert teach(run, site)[0] == 0


def test_teaching_again_keeps_the_old_file_and_says_that_the_seal_is_broken(site, run):
    teach(run, site)
    first = site.with_name("site.background.json").read_bytes()
    run("seal", site)
    write_trace(site.with_name("empty.jsonl"), Scanned(started=False).skip(1), 4)
    assert "seal, which is now broken" in teach(run, site)[1]
    assert site.with_name("site.background.json.1").read_bytes() == first
    assert run("run", site)[0] == 1


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("site.toml", "heading_deg = 65.0", "heading_deg = 66.0", "another layout"),
        ("site.toml", "road_width_m = 7.0", "road_width_m = 7.5", "another layout"),
        ("site.background.json", '"mm":[', '"mm":[1', "checksum does not match"),
        ("site.background.json", "}}", "", "not valid JSON"),
        ("site.background.json", '"format":1', '"format":2', "format"),
    ],
)
def test_a_background_that_does_not_belong_is_refused(site, run, name, old, new, cause):
    teach(run, site)
    path = site.with_name(name)
    path.write_text(path.read_text().replace(old, new, 1))
    status, said = run("replay", site, "empty.jsonl")
    assert status == 2 and cause in said and "kszp teach" in said


def test_the_order_and_the_addresses_of_the_scanners_may_change(site, run):
    teach(run, site)
    before = load_site(site).backgrounds
    top, west, east = site.read_text().replace("127.0.0.1", "127.0.0.2").split("[[scanners]]")
    site.write_text("[[scanners]]".join((top, east, west)))
    assert load_site(site).backgrounds == before[::-1]


@pytest.mark.parametrize(("name", "cause"), [("scanned-double", "a copy"), ("skew", "no scanners")])
def test_a_bundled_site_and_one_with_no_scanners_are_not_taught(site, run, name, cause):
    status, said = teach(run, name)
    assert status == 2 and cause in said


def test_a_long_trace_is_read_only_so_far_and_that_is_said(site, run, monkeypatch):
    monkeypatch.setattr(teaching_scans, "MOST_SCANS", 33)
    status, said = teach(run, site)
    assert status == 0 and "only up to 3 s" in said


async def test_a_scanner_that_does_not_answer_is_named_and_nothing_is_taught(site):
    loaded = load_site(site)
    absent = replace(loaded.scanners[0], protocol="hokuyo-scip", address=str(site.parent / "tty"))
    scans, problems = await teaching_scans.live_scans(replace(loaded, scanners=(absent,)))
    assert scans == [[]] and problems[0].en.startswith('Scanner "west": ')


def test_the_samples_of_format_1_still_give_their_alarm(tmp_path, capsys):
    for name in ("scanner-site.toml", "scanner-site.background.json", "scanner-trace.jsonl"):
        shutil.copy(SAMPLES / "v1" / name, tmp_path)
    status = main(["replay", str(tmp_path / "scanner-site.toml"), str(tmp_path / name), "--json"])
    # Standard error gets a line of progress on a slow machine.
    lines = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    (alarm, *_) = (line for line in lines if line["t"] > 1 and not line["relays"]["T"])
    assert status == 0 and 11.5 <= alarm["t"] <= 12 and alarm["reasons"]["T"]["scanners"] == ["юг"]
    assert lines[-1]["faults"] == ["L03C1"]
