"""Pedestrians, the beams that trains need, and what a lost sensor costs under a train."""

import json
from dataclasses import replace

import numpy as np
import pytest

from kszp.cli.main import main
from kszp.planning.analysis.beam_redundancy import losses
from kszp.planning.analysis.loss_with_train import LossWithTrain, under_train
from kszp.planning.analysis.scanner_analysis import ScannerAnalysis
from kszp.planning.warnings.beams import BeamReview, beam_warnings
from kszp.site.bitsets import as_bits
from kszp.site.config.site_file import load_site
from kszp.site.coverage.proof import prove
from kszp.site.coverage.ray_proof import add_scanners
from kszp.site.model import Sensor
from tests.helpers import Page, corners, cut, proved
from tests.planning.russian import not_russian


def wide(half_m, *excluded):
    """Two posts on each side of one track, the nearer so far from it. It may have blind spots."""
    places = (-half_m - 2, -half_m, half_m, half_m + 2)
    tx, rx = (tuple(Sensor(n, x, y) for n, x in enumerate(places, 1)) for y in (-3.8, 3.8))
    site = proved("single-track")[0]
    site = replace(site, transmitters=tx, receivers=rx, excluded_beams=frozenset(excluded))
    return site, prove(site)


def warned(words, site, coverage):
    warnings = beam_warnings(site, coverage)
    assert not_russian(" ".join(warning.to("ru") for warning in warnings)) == []
    return any(words in warning.en for warning in warnings)


def test_the_walkers_are_those_of_another_geometry():
    site, coverage = proved("single-track")
    found = BeamReview(site, coverage).walkers()

    def covers(x_m, y_m):
        beams = as_bits(cut(site, corners(x_m, y_m, (0.4, 0.4))))
        return bool(coverage.spots_within(beams) & coverage.in_clearance)

    x_m, y_m = found.at_m
    walked_m = 0.005 * sum(covers(x_m + by_m, y_m) for by_m in np.arange(-0.5, 0.5, 0.005))
    assert found.longest_s == pytest.approx(walked_m / (3 / 3.6) + 0.1, abs=0.02)
    lines = [y_m for y_m in np.linspace(-3.5, 3.5, 71) if covers(x_m, y_m)]
    assert (found.lines, found.with_spot) == (71, len(lines))


@pytest.mark.parametrize(("half_m", "is_slow"), [(5.0, False), (8.0, True)])
def test_a_walker_who_covers_a_spot_for_too_long_is_warned_of(half_m, is_slow):
    site, coverage = wide(half_m)
    walkers = BeamReview(site, coverage).walkers()
    assert walkers.with_spot and (walkers.longest_s >= 1.5) == is_slow
    assert warned("walks at 3 km/h", site, coverage) == is_slow


def test_a_train_needs_beams_that_cross_its_track_at_different_places():
    # The four that are left across the track all meet at the middle of the road.
    assert warned("fewer than 3 places", *wide(3.4, (1, 3), (2, 4), (3, 1), (4, 2)))
    assert not warned("fewer than 3 places", *wide(3.4))


def test_each_side_needs_a_beam_that_no_train_cuts():
    site, coverage = wide(3.4, (3, 3), (3, 4), (4, 3), (4, 4))
    assert warned("On the +x side", site, coverage) and not warned("the -x side", site, coverage)


def test_a_sensor_is_spare_only_if_its_loss_costs_nothing_under_a_train(tmp_path, capsys):
    assert main(["check", "double-track", "--json", "--report", str(tmp_path / "page.html")]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["needed_sensors"]["receivers"] == [4]
    assert found["spare_sensors"]["receivers"] == [1, 2, 6, 7]
    assert found["losses_under_train"]["receivers"][-1] == {
        "address": 5,
        "unwatched_tracks_m": [2.7],
        "unwatched_outside": False,
        "alarm_sides": ["+x"],
    }
    assert found["pedestrian"] == {"lines": 71, "lines_with_spot": 0, "longest_s": 0}
    text = Page(tmp_path / "page.html").text
    assert "Works, but while a train passes, part of the track at 2.7 m is not watched" in text
    assert "none of 71 walking lines" in text


def test_scanners_watch_what_a_lost_sensor_and_a_train_hide():
    site, coverage = proved("double-track")
    loss = next(each for each in losses(site, coverage) if (each.side, each.address) == (1, 5))
    assert under_train(site, coverage, loss) == LossWithTrain((1,), False, (1,))
    scanners = load_site("scanned-double").scanners
    site = replace(site, scanners=tuple(replace(s, x_m=s.x_m * 1.2) for s in scanners))
    analysis = ScannerAnalysis(site, add_scanners(site, coverage))
    assert analysis.under_train(loss) == LossWithTrain((), False, (1,))
