"""Beams on tracks with no room for a post between them."""

import math
from dataclasses import replace

import pytest

from kszp.api import load_site
from kszp.planning.warnings.beams import beam_warnings
from kszp.planning.warnings.narrow_tracks import narrow_tracks
from kszp.site.coverage.proof import estimate
from kszp.site.model import Sensor


def tracks(*axes_m, angle_deg=90.0, between_m=()):
    """A site and its estimated spots. All figures are square to the tracks."""
    sine, slant = math.sin(math.radians(angle_deg)), 1 / math.tan(math.radians(angle_deg))
    outer = [axes_m[0] - m for m in (7.7, 5.5, 3.3)] + [axes_m[-1] + m for m in (3.3, 5.5, 7.7)]
    places = sorted([*outer, *between_m])
    tx, rx = (
        tuple(Sensor(n, m / sine + slant * y_m, y_m) for n, m in enumerate(places, 1))
        for y_m in (-5.0, 5.0)
    )
    ends = (places[0] / sine, places[-1] / sine)
    crossing = replace(
        load_site("single-track").crossing,
        angle_deg=angle_deg,
        tracks_m=tuple(m / sine for m in axes_m),
        zone_m=ends,
        signals_m=(ends[0] - 1, ends[1] + 1),
    )
    site = replace(load_site("single-track"), crossing=crossing, transmitters=tx, receivers=rx)
    return site, estimate(site)


@pytest.mark.parametrize(
    ("axes_m", "options", "scanners", "posts"),
    [
        ((-2.05, 2.05), {}, True, False),
        ((-2.4, 2.4), {"angle_deg": 75.0}, True, False),  # 4.97 m along the road
        ((-2.45, 2.45), {}, False, True),
        ((-2.05, 2.05), {"between_m": [0.0]}, False, False),
        ((-4.1, 0.0, 5.3), {"between_m": [2.65]}, True, False),
        ((-4.1, 0.0, 5.3), {"between_m": [-2.05]}, False, True),
    ],
)
def test_posts_are_advised_only_where_they_fit(axes_m, options, scanners, posts):
    site, coverage = tracks(*axes_m, **options)
    warnings, narrow = beam_warnings(site, coverage), narrow_tracks(site, coverage)
    assert (narrow is not None, narrow in warnings) == (scanners, scanners)
    assert any("Put a pair of sensors" in each.en for each in warnings) == posts


def test_scanners_lift_the_warning_only_if_they_watch_the_tracks():
    site, scanned = tracks(-2.05, 2.05)[0], load_site("scanned-double")
    assert narrow_tracks(scanned) is None
    assert narrow_tracks(replace(site, scanners=scanned.scanners)) is None
    said = narrow_tracks(replace(site, scanners=scanned.scanners[:1]))
    assert "a load that falls there" in said.en and "уже 4,9 м" in said.to("ru")
