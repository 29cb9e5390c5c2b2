"""What `check` works out for scanners, and what it warns of."""

from dataclasses import replace

import numpy as np
import pytest

from kszp.api import Controller, Scan, load_site, prove
from kszp.core.echoes import Echoes
from kszp.planning.analysis.scanner_analysis import LossCost
from kszp.planning.warnings import scanners
from kszp.site.model import SmallThings
from tests.helpers import SMALLEST, corners
from tests.planning.layouts import analysis, backgrounds, cast, double, fence, is_hit, skew
from tests.planning.russian import not_russian

FENCES = fence(8.0), fence(-8.0)


def warnings(site):
    found = scanners.warnings(analysis(site))
    assert not_russian(" ".join(warning.to("ru") for warning in found)) == []
    return [warning.en for warning in found]


def taught(site, *outlines):
    return replace(site, backgrounds=backgrounds(site, *outlines), taught="today")


@pytest.mark.parametrize("site", [double({"field_deg": 90.0}, {"step_deg": 2.0}), skew(60.0)])
def test_it_sees_what_the_controllers_proof_does(site):
    found = analysis(site)
    assert (found.seen == [found.grid.in_sight(scanner) for scanner in site.scanners]).all()


def test_a_thing_of_the_mapped_size_is_hit_and_a_smaller_one_can_slip_through():
    site = skew(60.0, step_deg=1.0)
    found, ring = analysis(site), np.exp(2j * np.pi * np.arange(24) / 24) / 2
    points = np.random.default_rng(1).choice(np.flatnonzero(found.clearance), 150)
    hits = {
        size: [is_hit(site, found.places[n] + size * found.gap_m[n] * ring) for n in points]
        for size in (1.02, 0.6)
    }
    assert all(hits[1.02]) and not all(hits[0.6])


@pytest.mark.parametrize(
    ("range_m", "zone_m", "cost"),
    [(18.0, 9.5, LossCost.NOTHING), (15.5, 15.0, LossCost.SLOWED), (9.0, 9.5, LossCost.ALARM)],
)
def test_a_loss_costs_what_the_proof_without_that_scanner_says(range_m, zone_m, cost):
    site = double(second={"range_m": range_m}, zone_m=(-zone_m, zone_m))
    loss = analysis(site).losses[0]
    assert (loss.name, loss.cost, loss.unwatched) == ("west", cost, (0,))
    assert prove(replace(site, scanners=site.scanners[1:])).covered == (cost == LossCost.NOTHING)


def test_a_track_is_watched_exactly_if_rays_reach_a_car_on_it_past_the_trains():
    site = double({"x_m": -8.0}, {"x_m": 8.0}, tracks_m=(-4.1, 0.0, 4.1))
    tracks_m, beside_trains = site.crossing.tracks_m, analysis(site).beside_trains
    for watch in beside_trains:
        trains = [corners(tracks_m[n], 0, (3.75, 200)) for n in watch.trains]
        car = corners(tracks_m[watch.track], 1.0, SMALLEST)
        assert watch.watched == is_hit(site, car, *trains)
    hidden = {(watch.trains, watch.track) for watch in beside_trains if not watch.watched}
    assert (len(beside_trains), hidden) == (9, {((0, 2), 1)})


@pytest.mark.parametrize("upside_down", [False, True])
def test_a_place_has_a_background_if_a_ray_through_it_goes_on_to_one(upside_down):
    boards = fence(6.0, -2.0, 4.0)
    site = double({"upside_down": upside_down})
    found = analysis(taught(replace(site, scanners=site.scanners[:1]), boards))
    west = found.site.scanners[0]
    for n in np.random.default_rng(2).choice(np.flatnonzero(found.clearance), 100):
        bearing_deg = np.angle(found.places[n] - complex(west.x_m, west.y_m), deg=True)
        ends = cast(replace(west, heading_deg=bearing_deg, field_deg=1.0), boards) < np.inf
        assert ends.all() <= found.backed[n] <= ends.any()
    assert 0.1 < found.share(found.backed) < 0.4


def test_a_background_counts_only_if_every_scanner_that_sees_the_place_has_one():
    found = analysis(taught(double(), fence(8.0)))
    assert found.share(found.backed) < 0.01


def test_the_controller_finds_a_black_car_where_the_map_shows_a_background():
    site, car = taught(double(), corners(0, 0, (30, 16))), corners(2.0, -1.5, SMALLEST)
    found = analysis(site)
    assert found.backed[np.abs(found.places - car.mean()) < 1.75].all()
    controller, clear = Controller(site, found.coverage), []
    for shown in [False] * 30 + [True] * 230:
        echoes = tuple(
            Echoes(b.start_deg, b.step_deg, np.int32(b.mm) * ~(shown & (cast(s, car) < np.inf)))
            for s, b in zip(site.scanners, site.backgrounds, strict=True)
        )
        clear.append(controller.step(Scan(t=len(clear) / 10, levels=(), echoes=echoes)).relays.PT)
    assert clear[29] and not clear[-1]


def test_a_flickering_background_does_not_count():
    site = taught(double(), *FENCES)
    unsteady = [replace(b, flickering=tuple(np.flatnonzero(b.mm))) for b in site.backgrounds]
    assert analysis(site).backed.any()
    assert not analysis(replace(site, backgrounds=tuple(unsteady))).backed.any()


@pytest.mark.parametrize("site", [double(), skew(60.0), taught(double(), *FENCES)])
def test_a_good_layout_has_no_warning(site):
    assert warnings(site) == []


BESIDE_WEST = corners(-5.0, -4.1, (1.6, 0.4))


@pytest.mark.parametrize(
    ("site", "said"),
    [
        (replace(double(), scanners=double().scanners[:1]), '"west" is alone'),
        (double(second={"y_m": -4.6, "heading_deg": 115.0}), "from one side of the road only"),
        (double(second={"x_m": -5.9}), "at -2.05 m would hide a car on the track at 2.05 m"),
        (double({"x_m": -19.0}), '"west" looks along the road'),
        (double({"heading_deg": -90.0, "field_deg": 90.0}), '"west" sees none of the zone'),
        (double({"y_m": -3.8}), '"west" is 0.30 m from the road'),
        (double({"x_m": -4.5}), '"west" is 2.45 m from the axis of the track at -2.05 m'),
        (double({"height_m": 0.15}), '"west" is only 0.15 m above'),
        (double({"height_m": 1.2}), "pass over a low bonnet"),
        (double({"rate_hz": 5.0}), '"west" gives 5 scans'),
        (double(*[{"step_deg": 2.0}] * 2), "fewer than two may hit a person"),
        (double(*[{"range_m": 8.0}] * 2), "a person or a small load there would be missed"),
        (double({"height_m": 0.6}), '"west" and "east" face each other'),
        (double({"model": "sick tim571-2050101"}), "the TiM571 is sure to see a dark target only"),
        (double({"model": "LMS511"}), "but the LMS511 has 190"),
        (double({"protocol": "hokuyo-scip"}), "the LMS111 does not speak"),
        (
            double({"field_deg": 130.0}),
            "of the track at -2.05 m is in sight beyond the road's edge on the -y side while",
        ),
        (taught(double(), fence(4.7), fence(-4.7)), "Only 1.0 m of the track at -2.05 m"),
        (taught(double(), fence(8.0, -8.0, -6.0)), "no background behind the clearance"),
        (taught(double(), fence(8.0, -8.0, -6.0)), '"west" has a steady background on 1'),
        (taught(double(second={"range_m": 9.0}), BESIDE_WEST, *FENCES), "never be proved clear"),
    ],
)
def test_each_weakness_is_named(site, said):
    assert any(said in warning for warning in warnings(site)), warnings(site)


def test_people_are_not_warned_of_where_small_things_are_off():
    coarse = double(*[{"step_deg": 2.0}] * 2)
    off = replace(coarse, small_things=SmallThings(enabled=False))
    assert [any("person" in each for each in warnings(s)) for s in (coarse, off)] == [True, False]


def test_one_scanner_beside_beams_that_suffice_is_not_alone():
    beams = load_site("single-track")
    found = analysis(replace(beams, scanners=double().scanners[:1]))
    assert scanners.warnings(found) == [] and found.losses[0].cost == LossCost.NOTHING
