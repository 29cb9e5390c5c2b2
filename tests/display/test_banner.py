"""The banner says where the vehicle stands, and no more exactly than the sensors know."""

import random
import re
from dataclasses import replace

import numpy as np
import pytest

from kszp.core.insight import Insight
from kszp.core.state import Reason
from kszp.display.banner import details, headline
from kszp.display.vehicle_place import Locator, place_text
from kszp.site import geometry
from kszp.site.bitsets import as_bits
from kszp.terminal.views.crossing import Viewer
from tests.helpers import BUS, CAR, SMALLEST, Crossing, corners, cut, proved
from tests.scanned import Scanned

STANDS = Reason("O2", "stationary in the clearance", 0.0, place_m=(0.0, 0.0))


def frame(crossing, language="en"):
    viewer = Viewer(crossing.site, crossing.coverage)
    return viewer.frame(language, crossing.state, crossing.controller.insight())


def test_the_banner_has_words_and_its_details_have_figures():
    crossing = Crossing("double-track").put(x=2.7, y=1.75).set(notice=True).run(12.5)
    english, russian = frame(crossing), frame(crossing, "ru")
    assert english["title"] == "ALARM: vehicle stationary in the clearance"
    assert english["why"] == "On track 2, left lane, for 12 s"
    assert russian["why"] == "На пути 2, левая полоса, уже 12 с"
    assert re.search(r"x=\d\.\d .*beams? \d-\d.*\[O2\]", english["details"][0])
    assert "right lane is the lower one" in english["details"][1]
    assert not re.search(r"\d\.\d", str(russian["details"]))

    crossing.put("other", x=-8.4).remove().run(2)  # this keeps the alarm up
    assert frame(crossing)["why"].startswith("The relay stays released until the whole zone")


def test_scanners_place_a_car_between_the_tracks_and_a_person_beside_one():
    crossing = Scanned().put(x=0, y=0).set(notice=True).run(11)
    assert frame(crossing)["why"].startswith("Between tracks 1 and 2, middle of the road, for")
    corner = crossing.coverage.rays.grid.nearest(np.array([-2.2]), np.array([0.9]))[0]
    only_a_corner = crossing.coverage.rays.things(0, 1 << int(corner))
    state = crossing.state._replace(stationary_spots=only_a_corner)
    locator = Locator(crossing.site, crossing.coverage)
    assert locator.place(state, crossing.controller.insight(), STANDS).en.startswith("between")
    crossing = Scanned().person(x=4.6, y=2).set(notice=True).run(11)
    assert frame(crossing)["why"].startswith("Beside track 2, left lane, for")


@pytest.mark.parametrize("name", ["single-track", "double-track", "skew"])
def test_what_the_beams_say_of_the_place_is_never_false(name):
    (site, coverage), chance, said = proved(name), random.Random(1), []
    crossing, locator, at_rest = site.crossing, Locator(site, coverage), Crossing(name).state
    insight = Insight((), (), 0, None, 0, None, 0, False, None, 0, 0)
    for _ in range(200):
        size, y = chance.choice([SMALLEST, CAR, CAR, BUS]), chance.uniform(-2.2, 2.2)
        along = chance.uniform(*geometry.clearance_m(crossing))
        x, heading = along + geometry.slant(crossing) * y, chance.uniform(-0.1, 0.1)
        outline = corners(x, y, size, heading)
        dark = as_bits(cut(site, outline))
        state = at_rest._replace(blocked_beams=dark, stationary_spots=coverage.spots_within(dark))
        said.append(words := locator.place(state, insight, STANDS).en)
        assert "right lane" not in words or y < 0
        assert "left lane" not in words or y > 0
        assert "middle" not in words or abs(y) < 1.2
        if track := re.match(r"on track (\d)", words):
            ends = outline.real - geometry.slant(crossing) * outline.imag
            ends -= crossing.tracks_m[int(track[1]) - 1]
            reach = geometry.along_road(crossing, geometry.TRAIN_HALF_WIDTH_M)
            assert ends.min() < reach and ends.max() > -reach
    for claim in ("on track", "right lane", "left lane"):
        assert any(claim in words for words in said)


@pytest.mark.parametrize(
    ("points", "words"),
    [
        ([(-4.4, -3)], "on track 1, right lane"),  # on a skew crossing, x alone would mislead
        ([(4.4, 3.6)], "on track 2, off the roadway"),
        ([(-0.5, 0), (0.5, 0.2)], "between tracks 1 and 2, middle of the road"),
        ([(-3, -1), (-6, 1.5)], "on or beside track 1"),
        ([(-3, 0), (4, 2)], "on or beside tracks 1, 2"),
        ([(-8, 1), (9, 2)], "beside tracks 1, 2, left lane"),
    ],
)
def test_the_words_hold_for_every_point(points, words):
    crossing = replace(proved("skew")[0].crossing, tracks_m=(-3.0, 3.0))
    assert place_text(crossing, *np.array(points).T, is_vehicle=False).en == words


@pytest.mark.parametrize(
    ("changes", "title", "why"),
    [
        ({"since_s": None}, "vehicle stationary", "On track 1, since before start-up"),
        ({"since_s": -4000.0}, "vehicle stationary", "On track 1, for 1 h 6 min"),
        ({"seen": False}, "not proved clear", "On track 1, for 0 s. A place that the sensors"),
        ({"place_m": None, "cause": "the checker finds a fault"}, "the checker finds", "The main"),
    ],
)
def test_the_other_kinds_of_alarm(changes, title, why):
    crossing = Crossing()
    state = crossing.state._replace(reasons={"T": replace(STANDS, **changes)})
    place = place_text(crossing.site.crossing, np.zeros(2), np.array([-2, 2]), is_vehicle=True)
    said = headline("en", state, 0, place)
    assert said[1].startswith(f"ALARM: {title}") and said[2].startswith(why)
    assert "[O2]" in details("en", state)[0]
