"""Seeded searches for an obstacle that a train hides from scanners, with troubles combined.

The section reads occupied for good. The referee knows only where things are, and when they stop.
"""

import math
import random

import pytest

from kszp.core.rays.trains import Trains
from tests.helpers import CAR, LANE, SMALLEST, corners
from tests.scanned import PERSON, Scanned

SITES = "scanned-double", "skew alone", "double-track", "single-track"
DUE_S, HOLDS_S = 13.2, 2.0


def put_train(crossing, rng, track, fate):
    """Gives the time from now after which it is off the road for good."""
    site, began = crossing.site.crossing, crossing.t
    x, heading = site.tracks_m[track], math.radians(site.angle_deg)
    edge = (site.deck_width_m / 2 + 1.55 * abs(math.cos(heading))) / math.sin(heading)
    wagons = 200 if fate == "goes on" else rng.randrange(3)
    parts = [(9, 18)] + [(18 + 14 * n + d, 3) for n in range(wagons) for d in (2.5, 11.5)]
    length, speed, way = sum(parts[-1]) - parts[-1][1] / 2, rng.uniform(6, 25), rng.choice((1, -1))
    last = {
        "halts short": -edge - rng.triangular(0.3, 5, 0.3),
        "halts beyond": length + edge + rng.triangular(0.3, 5, 0.3),
        "halts on the road": rng.uniform(0, length),
    }.get(fate, math.inf)

    def outlines(t):
        nose = min(speed * (t - began) - 22, last)
        return [
            corners(x + s * math.cos(heading), s * math.sin(heading), (size, 3.1), heading)
            for behind, size in parts
            if abs(s := way * (nose - behind)) < 30
        ]

    crossing.things[f"train {track}"] = outlines
    return (22 + length + edge) / speed if fate in ("passes", "halts beyond") else 0.0


def put_obstacle(crossing, rng, track, side, after_s):
    """It reaches the track from this side of it, no sooner than that. Gives when it stops."""
    site, arrives = crossing.site.crossing, crossing.t + after_s + rng.uniform(0.1, 2.5)
    y, speed = rng.choice((LANE, -LANE)), rng.uniform(2.2, 8)
    axis = site.tracks_m[track] + y / math.tan(math.radians(site.angle_deg))
    size = rng.choice((CAR, SMALLEST, PERSON))
    speed = 1.3 if size == PERSON else speed
    first, last = size[0] / 2 + 2.2, max(size[0] / 2 - 1.5, 0) + rng.uniform(0, 1)
    crossing.things["obstacle"] = lambda t: [
        corners(axis + side * max(first - speed * (t - arrives), last), y, size)
    ]
    crossing.echo["obstacle"] = rng.choice((1, 0.25)) if size != PERSON else 1
    return arrives + (first - last) / speed


def troubles(crossing, rng, until):
    """Each is a time and what happens then. All but snow and the walker are over by `until`."""

    def for_a_while(seconds, begin, end):
        at = rng.uniform(crossing.t, until)
        return [(at, begin), (at + seconds, end)]

    def flip(name, seconds):
        return for_a_while(
            seconds, lambda: crossing.set(**{name: False}), lambda: crossing.set(**{name: True})
        )

    def once(happen):
        return [(rng.uniform(crossing.t, until), happen)]

    silent = {rng.randrange(2): lambda echoes: None}
    every = [
        for_a_while(0.7, lambda: crossing.tamper.update(silent), crossing.tamper.clear),
        flip("notice", 0.5),
        flip("track_occupied", 4),
        once(lambda: crossing.skip(0.7)),
        once(lambda: setattr(crossing, "snow", 0.05)),
        once(lambda: crossing.drive("walker", -9, y=-3.2, size=PERSON, speed=1.4)),
    ]
    return sorted((at for each in every if rng.random() < 0.4 for at in each), key=lambda e: e[0])


def is_found(name, seed):
    rng = random.Random(seed)
    crossing = Scanned(name, alarm_time_s=600)
    crossing.set(notice=True, closed=True, track_occupied=True).run(1.5)
    outer = len(crossing.site.crossing.tracks_m) - 1
    track, side = rng.choice([(0, -1), (outer, 1)])
    fate = rng.choice(("passes", "halts short", "halts beyond"))
    free_in_s = put_train(crossing, rng, track, fate)
    if outer and rng.random() < 0.5:
        put_train(crossing, rng, outer - track, rng.choice(("goes on", "halts on the road")))
    stops = put_obstacle(crossing, rng, track, side, max(free_in_s, 2))
    for at, happen in troubles(crossing, rng, stops):
        crossing.run(max(at - crossing.t, 0))
        happen()
    crossing.run(max(stops + 5 - crossing.t, 0))
    # This lifts any alarm that a trouble has raised, so that only the obstacle can give the next.
    crossing.set(notice=False).run(1.5).set(notice=True)
    crossing.run(stops + DUE_S + HOLDS_S - crossing.t)
    return all("T" in state.reasons for state in crossing.states[-round(10 * HOLDS_S) :])


@pytest.mark.parametrize("name", SITES)
def test_no_train_hides_what_comes_along_the_road(name):
    assert [seed for seed in range(6) if not is_found(name, seed)] == []


def test_the_search_finds_a_train_that_hides_its_whole_track(monkeypatch):
    step = Trains.step

    def careless(self, t, inputs, present):
        step(self, t, inputs, 0)
        for monitor in self._monitors if self.tracks else ():
            self.explained = self._spots.area
            monitor.things.explain(self._cells.u_m < math.inf)

    monkeypatch.setattr(Trains, "step", careless)
    assert not all(is_found("scanned-double", seed) for seed in range(6))
