"""What the page is sent of scanners says all that the core saw, in little room."""

import json

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from kszp.core.echoes import Echoes
from kszp.core.insight import ScannerInsight
from kszp.site.bitsets import as_bits
from kszp.site.model import Background
from kszp.terminal.views.scanners import boxes, scan_object
from tests.helpers import proved

DISTANCES = st.lists(st.sampled_from([-1, 0, 4000, 4000, 5200]), min_size=12, max_size=12)


def sent(echoes, background, age_s=0):
    return json.loads(
        json.dumps(scan_object(ScannerInsight(echoes, age_s, True, background, 1, 0)))
    )


@given(DISTANCES, DISTANCES)
def test_the_runs_and_the_background_give_the_scan_back(mm, usual):
    background = Background(-3.0, 0.5, tuple(max(each, 0) for each in usual))
    found = sent(Echoes(-3.0, 0.5, mm), background)
    rebuilt = list(background.mm)
    for first, *distances in found["runs"]:
        rebuilt[first : first + len(distances)] = distances
    assert rebuilt == mm


def test_an_empty_crossing_is_no_runs_and_silence_is_none():
    background = Background(-135, 0.25, (4000,) * 1081)
    assert sent(Echoes(-135, 0.25, background.mm), background)["runs"] == []
    assert sent(Echoes(-135, 0.25, background.mm), background, age_s=0.6)["runs"] is None
    assert sent(None, background)["runs"] is None


def test_boxes_hold_every_spot_and_little_else():
    rays = proved("scanned-double")[1].rays
    x_m, y_m = rays.grid.x_m, rays.grid.y_m
    points = (np.hypot(x_m - 2, y_m + 1) < 1.4) | ((abs(x_m + 6) < 2) & (y_m > 2))
    found = boxes(rays, rays.centred_on(as_bits(points)))
    held = np.zeros_like(points)
    for left, low, right, high in found:
        held |= (
            (left - 0.07 < x_m) & (x_m < right + 0.07) & (low - 0.07 < y_m) & (y_m < high + 0.07)
        )
    assert held[points].all() and held.sum() < 1.2 * points.sum() and len(found) < 15
