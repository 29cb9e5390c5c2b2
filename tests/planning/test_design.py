"""`kszp design` for beams."""

import json
import math
import tomllib
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest

from kszp.api import load_site, prove
from kszp.cli.main import main
from kszp.planning.analysis.road_traffic import Body
from kszp.planning.design.beams import place_beams, search
from kszp.planning.design.beams.constraints import Constraint, ConstraintTable, Need
from kszp.planning.design.beams.post_grid import Layout, PostGrid
from kszp.planning.design.mirror import mirrored
from kszp.planning.design.request import DesignRequest, bare_site
from kszp.planning.warnings.beams import BeamReview, beam_warnings
from kszp.planning.warnings.weakness import Kind
from kszp.site.coverage.placement_cells import Box
from kszp.site.coverage.proof import estimate
from tests.helpers import corners, cut


@pytest.fixture(autouse=True)
def little_polish(monkeypatch):
    monkeypatch.setattr(search, "POLISHES", 3)


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.delattr(place_beams, "Search")


@pytest.fixture
def design(tmp_path, capsys):
    def run(options, *more, name="new.toml"):
        out = tmp_path / name
        status = main(["design", *options.split(), *more, "--out", str(out), "--json"])
        said = capsys.readouterr()
        found = json.loads(said.out) | {"said": said.err}
        assert (status, out.exists()) == ((0, True) if found["fits"] else (1, False))
        return found, load_site(out) if found["fits"] else None

    return run


def request(**crossing):
    return DesignRequest(bare_site(None, {"road_width_m": 7} | crossing, for_scanners=False)[1])


def places(posts, way=1):
    return sorted((way * post.x_m, post.y_m) for post in posts)


def nearest_m(posts):
    return min(math.dist(*pair) for pair in combinations(places(posts), 2))


def test_an_ordinary_crossing_gets_six_a_side_facing_each_other_and_both_ends_alike(design):
    found, site = design("--road-width 7")
    assert found["warnings"] == [] and len(site.transmitters) == 6
    assert places(site.transmitters) == places(site.transmitters, -1)
    assert places(site.receivers) == [(x_m, -y_m) for x_m, y_m in places(site.transmitters)]
    assert nearest_m(site.transmitters) > 0.999 and found["site"].startswith("# Made by")


def test_posts_stand_closer_than_usual_where_nothing_else_passes(design, monkeypatch):
    monkeypatch.setattr("kszp.planning.design.request.POSTS_APART_M", 4.0)
    found, site = design("--road-width 7 --sensors 6")
    assert found["warnings"] == [] and 0.499 < nearest_m(site.transmitters) < 4


def test_a_skew_double_track_passes_with_no_post_where_none_may_be(design):
    found, site = design(
        "--road-width 6,5 --angle 75 --track-spacing 5.4 --no-post -12 -6 -11 -3",
        *("--post-spacing", "1.5", "--name", 'Км "5"'),
    )
    coverage = prove(site)
    assert site.name == 'Км "5"' and "track_spacing_m = 5.4" in found["site"]
    assert coverage.covered and not beam_warnings(site, coverage)
    assert len(site.transmitters) == len(site.receivers) <= 7
    assert min(nearest_m(site.transmitters), nearest_m(site.receivers)) > 1.499
    sin, cos = math.sin(math.radians(75)), math.cos(math.radians(75))
    for post in (*site.transmitters, *site.receivers):
        off_m = [post.x_m * sin - post.y_m * cos - axis_m for axis_m in (-2.7, 2.7)]
        is_between = off_m[0] > 0 > off_m[1]
        assert min(map(abs, off_m)) >= (2.44 if is_between else 3.26)
        assert abs(post.y_m) >= 3.25 + 0.75
        assert not (-12 <= post.x_m <= -11 and -6 <= post.y_m <= -3)


@pytest.mark.parametrize("sensors", ["--sensors 5", "--scanner LMS111"])
def test_mirror_image_crossings_get_mirror_image_layouts(design, sensors):
    _, one = design(f"--road-width 6 --angle 77.3 --tracks 0.4 --no-post 4 3 6 4 {sensors}")
    _, other = design(
        f"--road-width 6 --angle 102.7 --tracks -0.4 --no-post -6 3 -4 4 {sensors}", name="b.toml"
    )
    assert len(one.beams) == 25 or len(one.scanners) == 2
    for kind in ("transmitters", "receivers", "scanners"):
        assert places(getattr(one, kind)) == places(getattr(other, kind), -1)
    for a, b in zip(one.scanners, other.scanners, strict=True):
        assert (a.heading_deg + b.heading_deg) % 360 == 180


def test_keeping_left_gives_the_warnings_of_the_mirror_image():
    site = load_site("skew")
    site = replace(site, timing=replace(site.timing, alarm_time_s=12.0))

    def warned(of, **is_mirrored):
        found = BeamReview(of, estimate(of), **is_mirrored).weaknesses()[Kind.ALARM_TIME]
        return {each.text for each in found}

    assert warned(site, keeps_left=True) == warned(mirrored(site)) != warned(site)


def test_it_takes_under_six_only_on_request(design):
    found, site = design("--road-width 7 --fewest")
    assert len(site.transmitters) == 5 and not found["warnings"] + beam_warnings(site, prove(site))


def test_a_number_is_reached_by_adding_posts_where_its_own_search_finds_nothing(
    design, monkeypatch
):
    of_size = search.Search.of_size

    def only_by_growing(self, count, grown_from=None, **options):
        return of_size(self, count, grown_from, **options) if count == 5 or grown_from else None

    monkeypatch.setattr(search.Search, "of_size", only_by_growing)
    monkeypatch.setattr(
        search.LocalSearch,
        "is_possible",
        property(lambda walk: walk._count == 5 or walk._symmetry.name == "NONE"),
    )
    found, site = design("--road-width 7 --sensors 7")
    assert (len(site.transmitters), len(site.receivers), found["warnings"]) == (7, 7, [])
    assert nearest_m(site.receivers) > 0.999


def test_with_a_spare_any_one_sensor_may_be_out(design):
    _, site = design("single-track --spare")
    assert len(site.transmitters) == len(site.receivers) == 6
    for row, n in (("transmitters", 0), ("receivers", 2)):
        posts = getattr(site, row)
        assert prove(replace(site, **{row: posts[:n] + posts[n + 1 :]})).covered


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--track-spacing 4.1", ["4.10 m apart", "--scanner", "--accept-warnings"]),
        ("--tracks -2.5 2.5 --angle 75", ["4.83 m apart", "use --track-spacing"]),
        ("--track-spacing 5.3 4.1 --lang ru", ["равно 4,10 м"]),
        ("--track-spacing 5.3 --between-tracks 3", ["With --between-tracks 2.45 one would fit"]),
        ("--track-spacing 5.3 --no-post -1 -99 1 99", ["--no-post rules out every place"]),
        ("--no-post -50 3 50 50", ["no room", "--no-post"]),
        ("--no-post 0 -50 50 50", ["no room"]),
        ("--sensors 9 --post-spacing 2", ["only 8 posts a side have room 2 m apart"]),
    ],
)
def test_what_follows_from_the_arguments_is_said_with_no_search(design, no_search, options, said):
    found, _ = design(f"--road-width 7 {options}")
    assert "is possible" in found["reasons"][0]
    assert all(each in found["said"] for each in said), found["said"]


@pytest.mark.parametrize("angle_deg", [60, 75, 90, 111])
def test_a_post_just_fits_between_tracks_4_9_m_apart(angle_deg):
    asked = request(angle_deg=angle_deg, track_spacing_m=[4.9])
    assert PostGrid(asked).has_place_between(*asked.site.crossing.tracks_m)


def test_tracks_too_close_for_a_post_get_advice_on_scanners_in_the_file(design):
    found, site = design("--road-width 7 --tracks -2.05 2.05 --accept-warnings")
    [warning] = found["warnings"]
    assert "kszp design --scanner" in warning and f"# WARNING: {warning}" in found["site"]
    assert len(site.transmitters) == 6 and "--track-spacing" not in found["said"]


def test_too_few_sensors_are_refused_as_not_found_and_with_the_number_that_would_do(design):
    found, _ = design("single-track --sensors 2")
    _, blind, honest, instead = found["reasons"]
    assert "It is blind near" in blind and "not proved that no layout" in honest
    assert instead == "5 sensors a side would do as the crossing is."


def test_a_warning_that_no_beam_can_mend_is_named_and_can_be_accepted(design, tmp_path):
    path = tmp_path / "hasty.toml"
    path.write_text("[crossing]\nroad_width_m = 7\n[timing]\nalarm_time_s = 5\n")
    found, _ = design(str(path))
    assert "the alarm time is 5.0 s" in found["reasons"][1]
    assert "More posts would not help" in found["reasons"][2]
    accepted, _ = design(f"{path} --accept-warnings")
    assert accepted["warnings"] == found["reasons"][1:2]


def test_a_site_keeps_its_other_tables_and_a_file_is_never_replaced(design, tmp_path):
    found, site = design("bought-modules --sensors 6")
    assert site.modules == load_site("bought-modules").modules
    assert len(tomllib.loads(found["site"])["sensors"]["receivers"]) == 6
    assert main(["design", "--road-width", "7", "--out", site.path]) == 2
    assert (tmp_path / "new.toml").read_text() == found["site"]


@pytest.mark.parametrize(
    ("own", "given", "tracks_m"),
    [
        ("tracks_m = [10, 15]", {"track_spacing_m": [4.1]}, (10.45, 14.55)),
        ("tracks_m = [-5, 0, 5]", {"track_spacing_m": [4.1]}, (-4.1, 0, 4.1)),
        ("track_spacing_m = 4.1", {"tracks_m": [0]}, (0,)),
        ("track_spacing_m = 4.1", {"angle_deg": 75}, (-2.122, 2.122)),
    ],
)
def test_an_option_replaces_the_files_tracks_however_each_gives_them(
    tmp_path, own, given, tracks_m
):
    path = tmp_path / "site.toml"
    path.write_text(f"[crossing]\nroad_width_m = 7\n{own}\n")
    assert bare_site(str(path), given, for_scanners=False)[1].crossing.tracks_m == tracks_m


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "give --road-width"),
        ("--road-width 7000", "road_width_m: must be from"),
        ("--road-width 7 --tracks 0 1", "tracks_m"),
        ("--road-width 7 --angle 75 --tracks -2.05 2.05 --track-spacing 4.1", "3.96 m apart"),
    ],
)
def test_a_wrong_crossing_is_refused_before_any_search(capsys, no_search, options, cause):
    assert main(["design", *options.split()]) == 2
    assert cause in capsys.readouterr().err


def test_the_table_of_demands_agrees_with_another_geometry():
    """The deck is wider than the rows of outer posts are apart, so some beams stop short of it."""
    grid = PostGrid(request(road_width_m=4, deck_width_m=9, angle_deg=65, track_spacing_m=[5.3]))
    rng, table, layout = np.random.default_rng(1), ConstraintTable(grid), grid.even(5)
    site, expected = grid.site(Layout(*layout[:2], 0)), []
    for _ in range(120):
        x_m, y_m, heading_rad = rng.uniform((-8, -3.5, 0), (8, 3.5, math.pi)).tolist()
        body = Body(Box(1.0, 0.4, heading_rad), x_m, y_m)
        cuts, near = (
            cut(site, corners(x_m, y_m, (2 + by_m, 0.8 + by_m), heading_rad)).reshape(5, 5)
            for by_m in (-0.03, 0.03)
        )
        if (cuts != near).any() or table.add(Constraint(0, need, body) for need in Need):
            continue
        is_spared = all(np.delete(cuts, n, axis).any() for n, axis in product(range(5), (0, 1)))
        expected.append((len(table.all), [cuts.any(), cuts.sum() > 1, is_spared, not cuts.any()]))
    table.waive(kinds=())
    [unmet] = table.unmet(*(np.array([row]) for row in layout[:2]), np.array([0]))
    assert all((~unmet[end - 4 : end]).tolist() == met for end, met in expected)
    assert len({tuple(met) for _, met in expected}) == 4
