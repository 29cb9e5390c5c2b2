"""The search for a layout, with little effort, and `kszp design`."""

import json
import math
import tomllib
from dataclasses import replace

import pytest

from kszp.api import load_site, prove
from kszp.cli.main import main
from kszp.site.design import search
from kszp.site.design.excuses import why_not
from kszp.site.design.plots import Brief
from kszp.site.review import review
from tests.helpers import proved


@pytest.fixture(autouse=True)
def little_effort(monkeypatch):
    monkeypatch.setattr(search.Search.__init__, "__defaults__", (250,))


def quiet(*_):
    pass


def design(tmp_path, capsys, *options):
    out = tmp_path / "new.toml"
    status = main(["design", "--out", str(out), "--json", *map(str, options)])
    return status, json.loads(capsys.readouterr().out), out


def test_a_skew_double_track_gets_a_site_that_passes_with_no_post_where_none_may_be(
    tmp_path, capsys
):
    crossing = "--road-width", "8,5", "--angle", 75, "--tracks", -2.8, 2.8, "--sensors", 7
    status, found, out = design(
        tmp_path, capsys, *crossing, "--no-post", -12, -6, -9, -4, "--name", 'Км "5"'
    )
    site = load_site(out)
    coverage = prove(site)
    assert (status, found["fits"], site.name) == (0, True, 'Км "5"')
    assert coverage.covered and not review(site, coverage)
    sin, cos = math.sin(math.radians(75)), math.cos(math.radians(75))
    for post in (*site.transmitters, *site.receivers):
        off_m = [(post.x_m - track_m) * sin - post.y_m * cos for track_m in (-2.8, 2.8)]
        is_between = off_m[0] > 0 > off_m[1]
        assert min(map(abs, off_m)) >= (2.44 if is_between else 3.26)
        assert abs(post.y_m) >= 4.25 + 0.75
        assert not (-12 <= post.x_m <= -9 and -6 <= post.y_m <= -4)
    assert out.read_text().startswith("# Made by")


def test_it_takes_fewer_sensors_than_the_regular_layout_when_it_can():
    site, _ = proved("single-track")
    finder = search.Search(Brief(site), quiet, 1800)
    found = finder.fewest()
    assert found.passes and not review(found.site, prove(found.site))
    assert len(found.site.beams) < 36


def test_a_wide_skew_road_gets_two_posts_in_the_narrow_gap_between_its_tracks(tmp_path, capsys):
    crossing = "--road-width", 14, "--angle", 60, "--tracks", -3.06, 3.06, "--sensors", 10
    status, found, _ = design(tmp_path, capsys, *crossing)
    assert (status, found["warnings"]) == (0, [])
    slant = 1 / math.tan(math.radians(60))
    assert sum(abs(post["x_m"] - slant * post["y_m"]) < 1 for post in found["receivers"]) == 2


def test_with_a_spare_any_one_sensor_may_be_out():
    site, _ = proved("single-track")
    found = search.Search(Brief(site, spare=True), quiet).of_size(6).site
    assert len(found.transmitters) == len(found.receivers) == 6
    for row in ("transmitters", "receivers"):
        for n in (0, 2, 5):
            posts = getattr(found, row)
            assert prove(replace(found, **{row: posts[:n] + posts[n + 1 :]})).covered


def test_tracks_too_close_for_a_post_get_advice_on_scanners_in_the_file(
    tmp_path, capsys, monkeypatch
):
    monkeypatch.setattr(search.Search.__init__, "__defaults__", (1,))
    crossing = "--road-width", 7, "--tracks", -2.05, 2.05, "--sensors", 6, "--accept-warnings"
    status, found, out = design(tmp_path, capsys, *crossing)
    assert status == 0 and "kszp design --scanner" in found["warnings"][-1]
    assert f"# WARNING: {found['warnings'][-1]}" in out.read_text()
    assert "Put a pair" not in out.read_text()


def test_too_few_sensors_are_refused_with_the_number_that_would_do(tmp_path, capsys):
    status, found, out = design(tmp_path, capsys, "single-track", "--sensors", 2)
    assert (status, found["fits"], out.exists()) == (1, False, False)
    assert "It is blind near" in found["reasons"][1]
    assert "6 sensors a side would do as the crossing is." in found["reasons"]


def test_with_no_room_for_posts_it_says_so():
    brief = Brief(proved("single-track")[0], no_posts=((-50, 3, 50, 50),))
    assert search.Search(brief, quiet).fewest() is None
    no_room, instead = (reason.en for reason in why_not(brief, None, None, quiet))
    assert "no room" in no_room and "without the --no-post places" in instead


def test_a_site_keeps_its_other_tables_and_a_file_is_never_replaced(tmp_path, capsys):
    _, _, out = design(tmp_path, capsys, "bought-modules", "--sensors", 6)
    assert load_site(out).modules == load_site("bought-modules").modules
    assert len(tomllib.loads(text := out.read_text())["sensors"]["receivers"]) == 6
    assert main(["design", "--road-width", "7", "--out", str(out)]) == 2
    assert out.read_text() == text


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ([], "give --road-width"),
        (["--road-width", "7000"], "road_width_m: must be from"),
        (["--road-width", "7", "--tracks", "0", "1"], "tracks_m"),
    ],
)
def test_a_wrong_crossing_is_refused_before_any_search(capsys, options, cause):
    assert main(["design", *options]) == 2
    assert cause in capsys.readouterr().err
