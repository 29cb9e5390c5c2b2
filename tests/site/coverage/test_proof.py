import math
import random
from dataclasses import replace

import numpy as np
import pytest

from kszp.api import prove
from kszp.planning.warnings.beams import beam_warnings
from kszp.site.bitsets import as_bits
from kszp.site.model import Crossing, Sensor, Timing
from tests.helpers import SAMPLES, SMALLEST, corners, cut, proved
from tests.helpers import Crossing as Running

BUNDLED = ["single-track", "double-track", "skew", "large"]


def legal(site, outline):
    """Rule V1, from points all along the outline: None, "outside" or "clearance"."""
    crossing, angle = site.crossing, math.radians(site.crossing.angle_deg)
    points = (outline + np.linspace(0, 1, 120)[:, None] * (np.roll(outline, 1) - outline)).ravel()
    u, y = points.real - points.imag / math.tan(angle), np.abs(points.imag)
    reach = 3.26 / math.sin(angle)
    on_deck = (u >= crossing.tracks_m[0] - reach) & (u <= crossing.tracks_m[-1] + reach)
    if (y > np.where(on_deck, crossing.deck_width_m, crossing.road_width_m) / 2).any():
        return None
    if on_deck.any():
        return "clearance"
    return "outside" if crossing.zone_m[0] <= u.min() and u.max() <= crossing.zone_m[1] else None


def placements(site, count, seed):
    """Random ones, half of them pushed against an edge, where beams are fewest."""
    rng, crossing = random.Random(seed), site.crossing
    while count:
        heading = rng.choice([rng.uniform(0, math.pi), rng.gauss(0, 0.03), math.pi / 2])
        half = rng.choice([crossing.road_width_m, crossing.deck_width_m]) / 2
        room = half - corners(0, 0, SMALLEST, heading).imag.max() - 1e-9
        x = rng.uniform(crossing.zone_m[0] - 3, crossing.zone_m[1] + 3)
        y = rng.choice([rng.uniform(-room, room), rng.choice([-room, room])])
        if where := legal(site, corners(x, y, SMALLEST, heading)):
            count -= 1
            yield x, y, heading, where


def assert_none_missed(site, coverage, count):
    for x, y, heading, where in placements(site, count, seed=1):
        spots = coverage.spots_within(as_bits(cut(site, corners(x, y, SMALLEST, heading))))
        assert spots & coverage.in_clearance if where == "clearance" else spots, (x, y, heading)


def layout(xs, y=4.5, tracks=(0.0,), signal=8.8, road=7.0, deck=None, angle=90.0):
    slant = 1 / math.tan(math.radians(angle))
    zone = (0.9 - signal, signal - 0.9)
    return replace(
        proved("single-track")[0],
        crossing=Crossing(road, deck or road, angle, tracks, (-signal, signal), zone),
        transmitters=tuple(Sensor(n, x - slant * y, -y) for n, x in enumerate(xs, 1)),
        receivers=tuple(Sensor(n, x + slant * y, y) for n, x in enumerate(xs, 1)),
    )


def mirrored(*xs):
    return sorted({*xs, *(-x for x in xs)})


@pytest.mark.parametrize("name", [*BUNDLED, str(SAMPLES / "v1" / "site.toml")])
def test_every_placement_covers_a_spot(name):
    site, coverage = proved(name)
    assert coverage.covered
    assert_none_missed(site, coverage, 5000)


@pytest.mark.parametrize("angle", [55, 125])
def test_a_skew_deck_is_covered_too(angle):
    site = layout(mirrored(4.1, 5.8, 7.5, 9.2), y=4.2, signal=10.3, deck=8.0, angle=angle)
    coverage = prove(site)
    assert coverage.covered
    assert_none_missed(site, coverage, 3000)


@pytest.mark.parametrize("name", BUNDLED)
def test_the_smallest_obstacle_is_never_missed_under_notice(name):
    for x, y, heading, where in placements(proved(name)[0], 60, seed=2):
        crossing = Running(name).set(notice=True).put("load", x, y, SMALLEST, heading)
        assert crossing.until_signals("KzP") == 9.5
        assert "T" in crossing.signalling or (where == "outside" and "SSP" in crossing.signalling)


@pytest.mark.parametrize("name", BUNDLED)
def test_bundled_sites_have_no_warnings(name):
    assert beam_warnings(*proved(name)) == []


@pytest.mark.parametrize(
    "site",
    [
        layout([-7.8, 7.8]),
        layout([0.0]),
        layout(mirrored(5.6, 6.7, 7.8), y=6),
        layout(mirrored(3.4, 5.6, 7.8), deck=14),
        replace(
            layout(mirrored(3.4, 5.6, 7.8)),
            excluded_beams=frozenset((tx, rx) for tx in (1, 2, 3, 4) for rx in range(1, 7)),
        ),
    ],
    ids=["too few", "one beam", "far from the road", "wide deck", "excluded beams"],
)
def test_blind_spots_are_real(site):
    coverage = prove(site)
    used = [beam not in site.excluded_beams for beam in site.beams]
    assert not coverage.covered
    for spot in coverage.blind_spots:
        outline = corners(spot.x_m, spot.y_m, (3.19, 1.41), math.radians(spot.heading_deg))
        assert legal(site, outline) or legal(site, outline + 0.01) or legal(site, outline - 0.01)
        assert not (cut(site, outline) & used).any()


@pytest.mark.parametrize(
    ("site", "wanted"),
    [
        (
            layout(mirrored(5.35, 6.9, 8.4, 9.9), y=4.3, tracks=(-2.05, 2.05), signal=10.8),
            ["24 m vehicle at 8 km/h would be taken", "would hide a car", "count as being in it"],
        ),
        (layout(mirrored(3.4, 5.2, 7.0, 8.7)), ["waiting at the signal"]),
        (layout(mirrored(1.0, 3.4, 5.6, 7.8)), ["a train would hit it"]),
        (layout(mirrored(3.4, 5.6, 7.8), y=4, road=5.5), ["road is narrow"]),
        (
            replace(layout(mirrored(3.4, 5.6, 7.8)), timing=Timing(alarm_time_s=10)),
            ["the alarm time is 10.0 s"],
        ),
    ],
)
def test_a_weak_layout_is_warned_about(site, wanted):
    coverage = prove(site)
    warnings = " ".join(warning.en for warning in beam_warnings(site, coverage))
    assert coverage.covered
    assert [words for words in wanted if words not in warnings] == []
