"""`kszp check --report`, and the figures behind it."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

from kszp.api import prove
from kszp.cli.main import main
from kszp.planning.analysis.beam_redundancy import NO_PLACE, guard_map, losses
from kszp.planning.warnings.beams import BeamReview
from tests.helpers import SMALLEST, Crossing, Page, corners, cut, proved, site_text
from tests.planning.russian import not_russian


def report(tmp_path, text, *options):
    (tmp_path / "site.toml").write_text(text, encoding="utf-8")
    page = tmp_path / "report.html"
    status = main(["check", str(tmp_path / "site.toml"), "--report", str(page), *options])
    return status, Page(page)


def test_the_page_has_the_arithmetic_and_keeps_a_name_as_text(tmp_path):
    status, page = report(tmp_path, site_text().replace("Single track", "<script>Км 5"))
    assert (status, page.tags.count("svg")) == (0, 3) and "script" not in page.tags
    for part in (
        "<script>Км 5",
        "(12.06 m + 24 m) ÷ 8 km/h = 16.2 s",
        "passes as moving",
        "46.6 ms at 115200 baud",
        "Receiver 6",
    ):
        assert part in page.text


def test_a_blind_site_in_russian(tmp_path, capsys):
    status, page = report(
        tmp_path, site_text().replace("5.55", "7.6").replace("3.4", "7"), "--lang", "ru"
    )
    assert status == 1 and "НЕ доказано" in page.text and "= 16,2 с" in page.text
    assert re.search(r"x = +-?\d,\d\d м, y = +-?\d,\d\d м, курс", page.text)
    said = capsys.readouterr().out.partition("\n")[2]  # after the site's own name
    assert "Покрытие" in said and not_russian(said) == []


def test_a_layout_with_no_posts_between_the_tracks_is_warned_of(tmp_path, capsys):
    text = site_text().replace("[0.0]", "[-2.05, 2.05]").replace("8.8", "10.8")
    text = text.replace("7.75", "9.9").replace("5.55", "7.6").replace("3.4", "5.4")
    text = text.replace("4.4", "4.25")
    status, page = report(tmp_path, text, "--json")
    found = json.loads(capsys.readouterr().out)
    assert (status, found["covered"]) == (0, True)
    assert "the other is not watched" in found["warnings"][-1] and "--scanner" in page.text
    assert "Put a pair of sensors" not in page.text
    assert all(each in page.text for each in found["warnings"])


def test_it_replaces_its_own_page_and_no_other_file(tmp_path):
    for _ in range(2):
        assert report(tmp_path, site_text())[0] == 0
    site = tmp_path / "site.toml"
    assert main(["check", str(site), "--report", str(site)]) == 2
    assert site.read_text() == site_text()


def test_the_map_is_the_fewest_beams_by_another_geometry():
    site, _ = proved("single-track")
    found, headings = guard_map(site), (np.arange(36) + 0.5) * np.pi / 36
    row = int(np.abs(found.y_m).argmin())
    for x_m in (-4.0, 0.0, 2.5):
        column = int(np.abs(found.x_m - x_m).argmin())
        counts = [
            cut(site, corners(found.x_m[column], y_m, SMALLEST, heading)).sum()
            for heading in headings
            for y_m in (-0.125, 0, 0.125)
        ]
        assert min(counts) <= found.beams[row, column] <= min(counts[1::3]) + 2
    assert (found.beams[:, 0] == NO_PLACE).all()


def test_a_sensor_is_needed_exactly_if_the_site_is_blind_without_it():
    site, coverage = proved("skew")
    needed = []
    for loss in list(losses(site, coverage))[:3]:
        others = tuple(each for each in site.transmitters if each.address != loss.address)
        needed.append(bool(loss.spots))
        assert needed[-1] != prove(replace(site, transmitters=others)).covered
    assert set(needed) == {True, False}


@pytest.mark.parametrize(("beyond_m", "relay"), [(-0.05, "T"), (0.05, "SSP")])
def test_the_alarm_reaches_as_far_outside_the_clearance_as_it_says(beyond_m, relay):
    reach_m, _ = BeamReview(*proved("single-track")).alarm_reach_m()
    crossing = Crossing().set(notice=True)
    crossing.put(x=-3.26 - reach_m - beyond_m - 5, y=0, size=(10, 7)).run(11)
    assert crossing.signalling & {"T", "SSP"} == {relay}
