"""`kszp design --scanner`."""

import itertools
import json
import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from kszp.api import load_site
from kszp.cli.main import main
from kszp.files.errors import InputError
from kszp.planning.design.scanners.set_cover import SetCover
from kszp.planning.scanner_models import MODELS, known_model, model_named
from tests.helpers import corners
from tests.planning.layouts import analysis, is_hit
from tests.planning.russian import not_russian
from tests.planning.test_ray_proof import placements


def design(tmp_path, capsys, options):
    path = tmp_path / "site.toml"
    status = main(["design", *options.split(), "--out", str(path), "--json"])
    found = json.loads(capsys.readouterr().out)
    assert (status, path.exists()) == ((0, True) if found["fits"] else (1, False))
    return found, load_site(path) if found["fits"] else None


@pytest.mark.parametrize(
    ("options", "count"),
    [
        ("--scanner LMS111 --road-width 7 --tracks -2.05 2.05", 2),
        ("--scanner LMS511 --road-width 6 --angle 60", 2),
        ("--scanner LMS111 --road-width 14 --angle 120 --tracks -4.8 0 4.8", 4),
        ("--scanner TiM571 --road-width 7", 4),
        ("--scanner UST-30LX --road-width 4 --deck-width 9 --angle 45", 3),
    ],
)
def test_a_design_passes_check_and_another_geometry(tmp_path, capsys, options, count):
    found, site = design(tmp_path, capsys, options)
    assert len(found["scanners"]) == count and found["warnings"] == []
    assert main(["check", site.path, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["warnings"] == []
    crossing, way = site.crossing, np.exp(1j * math.radians(site.crossing.angle_deg))
    for scanner in site.scanners:
        from_axes = [
            ((complex(scanner.x_m, scanner.y_m) - u) / way).imag for u in crossing.tracks_m
        ]
        assert min(from_axes) > 3.26 or max(from_axes) < -3.26
        assert abs(scanner.y_m) >= crossing.road_width_m / 2 + 0.75
        assert scanner.address.startswith("127.")
    worse = replace(
        site, scanners=tuple(replace(s, range_m=s.range_m - 0.5) for s in site.scanners)
    )
    assert all(is_hit(worse, outline) for outline, _ in placements(crossing, 100, 3))
    for train_m, track_m in itertools.permutations(crossing.tracks_m, 2):
        train = corners(train_m, 0, (300, 3.75), np.angle(way))
        assert is_hit(worse, corners(track_m, 0, (0.4, 0.4)), train)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("--scanner TiM571 --road-width 18", "sees a dark target up to 8 m, and the road at"),
        ("--scanner LMS111 --road-width 7 --no-post -99 -99 99 99", "no place for a scanner"),
        ("--scanner TiM571 --road-width 7 --sensors 2", "up to 2 TiM571 scanners"),
        (
            "--scanner LMS111 --road-width 7 --tracks 0 4.1 --no-post 0 -99 99 99",
            "would hide a car",
        ),
    ],
)
def test_it_says_why_nothing_fits(tmp_path, capsys, options, reason):
    found, _ = design(tmp_path, capsys, options)
    assert not found["fits"] and any(reason in each for each in found["reasons"]), found


def test_a_flawed_layout_is_written_only_on_request_and_with_its_warning(tmp_path, capsys):
    options = "--scanner LMS111 --road-width 7 --tracks 0 4.1 --no-post 0 -99 99 99"
    found, site = design(tmp_path, capsys, f"{options} --accept-warnings")
    assert all(scanner.x_m < 0 for scanner in site.scanners)
    assert "# WARNING: A train on the track at 0 m would hide" in found["site"]


def test_a_post_stands_between_tracks_only_where_the_range_needs_it(tmp_path, capsys):
    inner = []
    for model in ("LMS111", "TiM571"):
        (folder := tmp_path / model).mkdir()
        _, site = design(folder, capsys, f"--scanner {model} --road-width 7 --tracks -5.3 0 5.3")
        inner.append(any(abs(scanner.x_m) < 5.3 for scanner in site.scanners))
    assert inner == [False, True]


def test_a_spare_layout_survives_each_loss(tmp_path, capsys):
    costs = []
    for spare in ("", "--spare"):
        (folder := tmp_path / f"site{spare}").mkdir()
        options = f"--scanner LMS111 --road-width 7 --signals -19 19 {spare}"
        costs.append(max(loss.cost for loss in analysis(design(folder, capsys, options)[1]).losses))
    assert costs[0] and not costs[1]


@pytest.mark.parametrize("name", ["single-track", "scanned-double"])
def test_it_takes_the_crossing_from_a_site_and_the_simulator_runs_it(tmp_path, capsys, name):
    _, site = design(tmp_path, capsys, f"{name} --scanner uxm30lx --lang ru --sensors 3")
    assert (site.crossing, site.beams) == (load_site(name).crossing, [])
    assert [scanner.protocol for scanner in site.scanners] == ["hokuyo-scip"] * 3
    assert main(["sim", "--site", site.path, "--fast", "--duration", "3"]) == 0


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("sick lms 111-10100", "LMS111"),
        ("ТиМ571", "TiM571"),
        ("LМS511 PRO", "LMS511"),
        ("Hokuyo utm_30lx", "UTM-30LX-EW"),
        ("LMS11", None),
        ("UST-10LX", None),
        ("", None),
    ],
)
def test_a_model_is_known_however_it_is_spelt(text, name):
    assert getattr(known_model(text), "name", None) == name


@pytest.mark.parametrize(
    ("options", "said"),
    [(["--scanner", "LMS999"], "LMS111 (18 m)"), (["--scanner", "tim571", "--sensors", "9"], "8")],
)
def test_bad_options_are_named(capsys, options, said):
    assert main(["design", "--road-width", "7", *options]) == 2
    assert said in capsys.readouterr().err


def test_the_manual_has_the_catalogues_figures():
    page = (Path(__file__).parents[2] / "docs/reference/layout.md").read_text(encoding="utf-8")
    keys = ("range_m", "field_deg", "step_deg", "rate_hz", "ingress", "temperature_c")
    for model in MODELS:
        row = re.search(rf"^\| {model.maker} [^|]*{model.name}[^|]*\|(.*)\|$", page, re.M)[1]
        cells = row.replace("−", "-").split("|")[: len(keys)]
        for key, cell in zip(keys, cells, strict=True):
            given = re.findall(r"-?[\d.]+", str(vars(model)[key]))
            assert re.findall(r"-?[\d.]+", cell)[: len(given)] == given
            assert ("(?)" in cell) == (key in model.unconfirmed)


@pytest.mark.parametrize("seed", range(10))
def test_the_search_finds_as_few_columns_as_trying_them_all(seed):
    table = np.random.default_rng(seed).random((40, 16)) < 0.35
    table = table[table.any(axis=1)]
    chosen = SetCover(table, np.ones(len(table), int), np.eye(16, dtype=bool)).fewest(1, 8)
    assert table[:, chosen].any(axis=1).all()
    fewer = itertools.combinations(range(16), len(chosen) - 1)
    assert not any(table[:, columns].any(axis=1).all() for columns in fewer)


def test_an_unknown_model_is_refused_in_both_languages():
    with pytest.raises(InputError) as refused:
        model_named("LMS999")
    assert "LMS111 (18 m)" in refused.value.text.en
    assert "LMS111 (18 м)" in (russian := refused.value.text.to("ru")) and not not_russian(russian)
