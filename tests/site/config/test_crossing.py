"""The tracks' spacing, square to them, and what `check` says of a crossing's figures."""

import json
from pathlib import Path

import pytest

from kszp.api import InputError, load_site
from kszp.cli.main import main
from kszp.messages.language import speaking
from kszp.reports.coordinates import coordinates
from kszp.reports.page import markup
from kszp.site import geometry
from kszp.site.config.site_file import geometry_digest, site_from_bytes
from kszp.site.config.writer import geometry_text, site_text
from kszp.site.model import Crossing

SCANNER = """
[[scanners]]
name = "A"
protocol = "sick-cola-a"
address = "127.0.0.1:2111"
x_m = -15.0
y_m = -5.0
heading_deg = 45.0
range_m = 40.0
"""


@pytest.fixture
def load(tmp_path):
    def site(tracks, angle_deg=75, signal_m=16):
        path = tmp_path / "site.toml"
        path.write_text(
            f"format = 1\n[crossing]\nroad_width_m = 7\nangle_deg = {angle_deg}\n{tracks}\n"
            f"signals_m = [-{signal_m}, {signal_m}]\n{SCANNER}"
        )
        return load_site(path)

    return site


@pytest.mark.parametrize(
    ("tracks", "angle_deg", "axes_m", "spacings_m"),
    [
        ("track_spacing_m = 4.1", 90, (-2.05, 2.05), [4.1]),
        ("track_spacing_m = 4.1", 75, (-2.122, 2.122), [4.1]),
        ("track_spacing_m = [4.1]", 105, (-2.122, 2.122), [4.1]),
        ("track_spacing_m = [4.1, 5.3]", 60, (-5.427, -0.693, 5.427), [4.1, 5.3]),
        ("tracks_m = [-2.05, 2.05]", 75, (-2.05, 2.05), [3.96]),
        ("tracks_m = [4.24, 0, -4.24]\ntrack_spacing_m = 4.1", 75, (-4.24, 0, 4.24), [4.1, 4.1]),
    ],
)
def test_the_spacing_is_square_to_the_tracks_and_survives_being_written_again(
    load, tracks, angle_deg, axes_m, spacings_m
):
    site = load(tracks, angle_deg)
    assert site.crossing.tracks_m == axes_m
    assert geometry.track_spacings_m(site.crossing) == spacings_m
    for text in (site_text(site), geometry_text(site)):
        again = site_from_bytes(text.encode(), Path(site.path))
        assert geometry_digest(again) == geometry_digest(site)


def test_the_least_spacing_is_read_back_whatever_the_rounding(load):
    for other_m in (3.1, 3.333, 4.101, 5.3, 6.007):
        site = load(f"track_spacing_m = [3, {other_m}]", 90)
        assert site_from_bytes(geometry_text(site).encode(), Path("a")).crossing == site.crossing


@pytest.mark.parametrize(
    ("tracks", "cause"),
    [
        ("", "tracks_m: this key is missing; give it, or track_spacing_m"),
        ("tracks_m = [-2.05, 2.05]\ntrack_spacing_m = 4.1", "4.1 m disagrees .* are 3.96 m apart"),
        ("tracks_m = [0]\ntrack_spacing_m = 4.1", "spacings is 1, and of tracks 1"),
        ("tracks_m = [-5, 0, 5]\ntrack_spacing_m = [4.83]", "spacings is 1, and of tracks 3"),
        ("track_spacing_m = 4100", "track_spacing_m: must be from 3 to 100"),
        ("track_spacing_m = []", "expected 1 to 7 entries"),
        ("track_spacing_m = [99, 99]", "over 100 m from the crossing's middle"),
        ("track_spacing_m = [5,3]", "3 tracks were read.* one spacing of 5.3 m"),
        ("tracks_m = [0,5]", r"tracks_m: two tracks were read, at 0 and 5 m.* 0\.5 m.*decimal com"),
        ("tracks_m = [0,2]", "3 m apart, and two tracks were read, at 0 and 2 m"),
        ("tracks_m = [0.0, 5.0]", "signals_m: the zone.*two tracks were read, at 0 and 5 m$"),
    ],
)
def test_a_slip_in_the_tracks_is_named(load, tracks, cause):
    with speaking("en"), pytest.raises(InputError, match=cause):
        load(tracks, signal_m=8)


def test_check_lists_the_figures_and_warns_of_tracks_too_close_square_to_them(load, capsys):
    path = load("tracks_m = [-1.6, 1.6]", 60).path
    main(["check", path, "--json"])
    found = json.loads(capsys.readouterr().out)
    keys = ("road_width_m", "deck_width_m", "angle_deg", "tracks_m", "track_spacing_m")
    assert [found[key] for key in keys] == [7, 7, 60, [-1.6, 1.6], [2.77]]
    assert any("2.77 m apart, square to them" in each for each in found["warnings"])
    main(["check", path, "--lang", "ru"])
    said = capsys.readouterr().out
    assert "2,77 м между осями" in said and "60°" in said and "ширина 7 м" in said


def test_the_manual_has_the_reports_own_drawing():
    crossing = Crossing(7.0, 8.0, 75.0, (-2.122, 2.122), (-11.2, 11.2), (-10.3, 10.3))
    drawn = markup("en", coordinates(crossing))
    assert all(f">{each}<" in drawn for each in ("4.10", "-2.122", "angle_deg 75", "11.2"))
    assert (Path(__file__).parents[3] / "docs/images/coordinates.svg").read_text().strip() == drawn
