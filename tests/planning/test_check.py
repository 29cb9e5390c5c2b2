"""`kszp check` and `kszp seal` on sites with scanners, and their files written again."""

import json
import math
import shutil
from dataclasses import replace

import pytest

from kszp.api import load_site, prove
from kszp.cli.main import main
from kszp.core.state import State
from kszp.service.text_map import TextMap
from kszp.site.background import background_path, save_background
from kszp.site.config.writer import site_text
from kszp.site.model import SmallThings
from tests.helpers import Page
from tests.planning.layouts import backgrounds, double, fence, saved
from tests.planning.russian import not_russian

OF_BEAMS = ("beam", "Transmitter", "24 m vehicle", "Alarm reach", "baud")


def teach(path, y_m=6.0):
    site = load_site(path)
    save_background(site, backgrounds(site, fence(y_m), fence(-y_m)), f"with fences at {y_m} m")


def check(capsys, path, *options):
    capsys.readouterr()
    status = main(["check", str(path), *map(str, options)])
    said = capsys.readouterr().out
    return status, json.loads(said) if "--json" in options else said


def test_an_untaught_site_is_proved_and_told_how_to_teach(tmp_path, capsys):
    path, page = saved(double(), tmp_path), tmp_path / "page.html"
    status, said = check(capsys, path, "--report", page)
    assert status == 0 and "Warning" not in said
    for text in (said, Page(page).text):
        assert f"run `kszp teach {path}`" in text and "on -2.05 m: 2.05 m is watched" in text
        assert not [word for word in OF_BEAMS if word in text.replace(str(tmp_path), "")]


def test_the_json_keeps_its_keys_and_adds_the_scanners(tmp_path, capsys):
    _, of_beams = check(capsys, "single-track", "--json")
    _, found = check(capsys, saved(double(), tmp_path), "--json")
    assert found.keys() == of_beams.keys() and of_beams["scanners"] is None
    scanners = found["scanners"]
    worst_m = 8.7 * math.radians(0.5)  # on the road's edge, as far from one as from the other
    assert scanners["smallest_hit_m"]["clearance"] == pytest.approx(worst_m, abs=0.002)
    assert (found["covered"], found["alarm_reach_m"], scanners["taught"]) == (True, None, None)
    assert [loss["unwatched_m"] for loss in scanners["losses"]] == [[-2.05], [2.05]]


@pytest.mark.parametrize("language", ["en", "ru"])
def test_a_taught_site_draws_its_background_and_keeps_names_as_text(tmp_path, capsys, language):
    name = "<script>\x1b[2J{0}"
    path, page = saved(double({"name": name, "model": name}), tmp_path), tmp_path / "page.html"
    teach(path)
    status, said = check(capsys, path, "--report", page, "--lang", language)
    assert status == 0 and "with fences at 6.0 m" in said and "\x1b" not in said
    assert "*" * 20 in said and "+" * 20 in said
    shown = Page(page)
    assert shown.tags.count("svg") == 4 and "script" not in shown.tags and "<script>" in shown.text


def test_a_taught_site_in_russian_has_no_english(tmp_path, capsys):
    path = saved(double(), tmp_path)
    site = load_site(path)
    note = "2026-03-01 03:12:05 +03:00, иванов, from the scanners"
    save_background(site, backgrounds(site, fence(6.0), fence(-6.0)), note)
    _, said = check(capsys, path, "--lang", "ru")
    rows = [row for row in said.splitlines()[1:] if not row.startswith("  ")]  # not the maps
    assert "иванов" in said and not_russian("\n".join(rows)) == []


def test_a_blind_site_fails_and_says_where(tmp_path, capsys):
    path = saved(double(*[{"range_m": 5.0}] * 2), tmp_path)
    status, said = check(capsys, path, "--report", tmp_path / "page.html")
    assert status == 1 and "NOT proved" in said and "!" * 20 in said and "design --scanner" in said


def test_a_scanner_that_sees_nothing_at_all(tmp_path, capsys):
    site = double({"x_m": -90.0})
    path = saved(replace(site, scanners=site.scanners[:1]), tmp_path)
    status, found = check(capsys, path, "--json", "--report", tmp_path / "page.html")
    assert (status, found["scanners"]["smallest_hit_m"]["zone"]) == (1, None)
    assert "sees none of the zone" in check(capsys, path)[1]


def test_a_background_from_another_layout_is_warned_of(tmp_path, capsys):
    teach(saved(double(), tmp_path))
    _, found = check(capsys, saved(double({"heading_deg": 70.0}), tmp_path), "--json")
    assert ["from another layout" in warning for warning in found["warnings"]] == [True]


@pytest.mark.parametrize("sensors", [6, 2])
def test_scanners_stand_in_for_lost_or_missing_beams(tmp_path, capsys, sensors):
    beams = load_site("skew")
    few = {key: getattr(beams, key)[:sensors] for key in ("transmitters", "receivers")}
    scanners = double({"x_m": -8.0, "y_m": -5.0}, {"x_m": 8.0, "y_m": 5.0}).scanners
    alone = replace(beams, **few)
    assert any(check(capsys, saved(alone, tmp_path), "--json")[1]["needed_sensors"].values()) or (
        not prove(alone).covered
    )
    path, page = saved(replace(alone, scanners=scanners), tmp_path), tmp_path / "page.html"
    status, found = check(capsys, path, "--json", "--report", page)
    assert status == 0 and not any(found["needed_sensors"].values())
    assert "If a sensor fails" in Page(page).text and "If a scanner fails" in Page(page).text
    assert (found["alarm_reach_m"] is not None) == prove(alone).covered


def test_an_untaught_site_is_not_sealed(tmp_path, capsys):
    path = saved(double(), tmp_path)
    before = path.read_bytes()
    assert main(["seal", str(path)]) == 2 and path.read_bytes() == before
    said = capsys.readouterr().err
    assert "the background is part of the seal" in said and "kszp teach" in said


@pytest.fixture
def sealed(tmp_path, capsys):
    path = saved(double(), tmp_path)
    teach(path)
    assert main(["seal", str(path)]) == 0 and "site.background.json" in capsys.readouterr().out
    assert check(capsys, path, "--json")[1]["sealed"]
    return path


def test_teaching_again_breaks_the_seal_and_the_way_back_works(sealed, capsys):
    teach(sealed, 7.0)
    teach(sealed, 8.0)
    assert main(["run", str(sealed)]) == 1
    for said in (capsys.readouterr().err, check(capsys, sealed)[1]):
        assert "the background has changed since it was sealed" in said
        assert "with fences at 8.0 m" in said and "site.background.json.1," in said
    status, said = check(capsys, sealed, "--lang", "ru")
    assert status == 1 and "фон снят заново" in said
    newest = background_path(load_site(sealed))
    shutil.copy(f"{newest}.1", newest)
    assert check(capsys, sealed)[0] == 0


def test_a_changed_file_is_not_blamed_on_the_background_alone(sealed, capsys):
    teach(sealed, 7.0)
    sealed.write_text(sealed.read_text().replace("range_m = 18.0", "range_m = 17.0"))
    status, said = check(capsys, sealed)
    assert status == 1 and "the site or its background has changed" in said


def test_a_lost_background_breaks_the_seal(sealed, capsys):
    background_path(load_site(sealed)).unlink()
    status, said = check(capsys, sealed)
    assert status == 1 and "no background that it can use" in said
    assert main(["seal", str(sealed)]) == 2


def test_scanners_and_small_things_survive_being_written_again(tmp_path):
    odd = {"name": 'Юг "1"\\', "upside_down": True, "rate_hz": 12.5, "field_deg": 190.0}
    serial = {"protocol": "hokuyo-scip", "address": "ttyACM0", "baud": 500_000}
    site = replace(double(odd, serial), small_things=SmallThings(False, 0.25))
    first = load_site(saved(site, tmp_path))
    (other := tmp_path / "other").mkdir()
    (other / "site.toml").write_text(site_text(first), encoding="utf-8")
    again = load_site(other / "site.toml")
    port = str(tmp_path.resolve() / "ttyACM0")
    assert again.scanners == (site.scanners[0], replace(site.scanners[1], address=port))
    assert again.small_things == site.small_things


def test_the_console_plan_shows_scanners_their_background_and_their_spots():
    site = double()
    site = replace(site, backgrounds=backgrounds(site, fence(6.0, 0.0, 4.0)))
    coverage = prove(site)
    grid = coverage.rays.grid
    point = 1 << int(grid.nearest(2.05, 3.0))
    fields = dict.fromkeys(State.__annotations__, 0)
    state = State(**fields | {"stationary_spots": coverage.rays.things(0, point)})
    rows = ["".join(mark for mark, _ in row) for row in TextMap(site, coverage).draw(state, ())]
    assert "@2" in rows[0] and "~" in rows[0] and "@1" in rows[-1] and "~" not in rows[-1]
    assert [(n, row.index("#")) for n, row in enumerate(rows) if "#" in row] == [(1, 43)]
