"""A line to play with, with or without the detector."""

import functools
import tomllib
from pathlib import Path

from kszp.files.bundled import bundled_folder
from kszp_sim.railway.line.line_file import line_from_data, load_line
from kszp_sim.scenario.file import Scenario
from kszp_sim.world import World
from tests.helpers import proved

line = functools.cache(load_line)
ENERGISED = dict.fromkeys(("T", "PT", "SSP", "B"), True)


def line_text(name="single", *changes):
    text = (bundled_folder("line") / f"{name}.toml").read_text(encoding="utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new, 1)
    return text


def changed(*changes, name="single"):
    return line_from_data(tomllib.loads(line_text(name, *changes)), Path("line.toml"))


def scenario(line="single", duration_s=3600, **sections):
    return Scenario("test", {"format": 1, "duration_s": duration_s, "line": line, **sections})


class Run:
    """The railway by itself. The test plays the detector, with `hears`."""

    def __init__(self, line="single", **sections):
        plan = scenario(line, **sections)
        site, _ = proved(plan.site)
        self.world = World(site, plan.script(site), 1)
        self.railway = self.world.railway
        self.crossing, self.outcome = self.railway.crossing, self.railway.outcome
        self.block = self.railway.tracks[0].block
        self.hears()

    @property
    def trains(self):
        return self.railway.trains[0]

    def hears(self, *released):
        self.crossing.relays = ENERGISED | dict.fromkeys(released, False)
        return self

    def to(self, t):
        self.world.advance(t)
        return self

    def until(self, condition, limit_s=900):
        """The time at which it first holds."""
        while not condition(self):
            assert self.world.t < limit_s
            self.to(self.world.t + 0.05)
        return self.world.t

    def news(self):
        return [text.en for _, text in self.railway.news]
