"""A crossing for tests, whose geometry shares nothing with the proof's or the simulator's."""

import functools
import math
import subprocess
import sys
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import numpy as np

from kszp.api import Command, Controller, Inputs, Scan, load_site, prove
from kszp.core.beams.layout import Layout
from kszp.core.state import AT_REST
from kszp.site.model import Timing

SAMPLES = Path(__file__).parent / "samples"
CAR, BUS, SMALLEST = (4.5, 1.8), (12.0, 2.5), (3.2, 1.42)
LANE = -1.75
NARROW = str(Path(__file__).parents[1] / "bench/sites/narrow.toml")  # two tracks, 4.1 m apart


@functools.cache
def proved(name):
    site = load_site(name)
    return site, prove(site)


def layout(transmitters, receivers, *excluded):
    """For tests of one part of the core, where the geometry does not matter."""
    site = proved("single-track")[0]
    sides = {
        "transmitters": site.transmitters[:transmitters],
        "receivers": site.receivers[:receivers],
    }
    return Layout(replace(site, excluded_beams=frozenset(excluded), **sides))


def bits(*numbers):
    return sum(1 << n for n in numbers)


def kszp(*arguments, **options):
    command = [sys.executable, "-m", "kszp", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, **options)


def site_text(name="single-track"):
    return Path(load_site(name).path).read_text()


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)

    def handle_data(self, data):
        self.text += data + " "


def corners(x, y, size, heading=0.0):
    half = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
    half = half.real * size[0] / 2 + 1j * half.imag * size[1] / 2
    return complex(x, y) + half * np.exp(1j * heading)


@functools.cache
def _ends(site):
    pairs = [(a, b) for a in site.transmitters for b in site.receivers]
    return np.array([[complex(a.x_m, a.y_m), complex(b.x_m, b.y_m)] for a, b in pairs]).T[..., None]


def cut(site, outline):
    """A beam is cut if it crosses one of the outline's edges."""

    def side(a, b, point):
        return np.sign(((b - a).conjugate() * (point - a)).imag)

    (p, q), a, b = _ends(site), outline, np.roll(outline, 1)
    return ((side(p, q, a) != side(p, q, b)) & (side(a, b, p) != side(a, b, q))).any(axis=1)


class Crossing:
    """Drives a controller ten times a second. Set its attributes, then `run`."""

    now = None  # for a test that keeps time by itself

    def __init__(self, name="single-track", memory=None, started=True, **timing):
        site, self.coverage = proved(name)
        self.site = replace(site, timing=Timing(**timing))
        self.controller = Controller(self.site, self.coverage, memory)
        self.clear = np.full(len(site.beams), 800.0)
        self.leak, self._cuts = 0.05, {}
        self.things = {}  # name -> function of time, giving outlines
        self.forced = {}  # beam -> level or None, on both channels
        self.forced_b = {}
        self.inputs = Inputs()
        self.extra = {}  # further fields of each scan
        self.states, self._command, self._scans = [], None, 0
        if started:
            self.run(1)
            self.states = self.states[-1:]

    @property
    def t(self):
        """The time of the next scan."""
        return round(self._scans / 10, 1) if self.now is None else self.now

    @property
    def state(self):
        return self.states[-1]

    @property
    def signalling(self):
        relays = self.state.relays._asdict()
        return {name for name, on in relays.items() if on != getattr(AT_REST, name)}

    def index(self, beam):
        return self.site.beams.index(beam)

    def range_of(self, beam):
        return self.state.ranges[self.index(beam)]

    def set(self, **inputs):
        self.inputs = self.inputs._replace(**inputs)
        return self

    def command(self, **command):
        self._command = Command(**command)
        return self

    def press_reset(self, seconds=1.0):
        self.set(reset=True).run(seconds)
        return self.set(reset=False).run(0.1)

    def put(self, name="car", x=0.0, y=LANE, size=CAR, heading=0.0):
        outlines = [corners(x, y, size, heading)]
        self.things[name] = lambda t: outlines
        return self

    def drive(self, name="car", start=-14.0, stop=math.inf, y=LANE, size=CAR, speed=5.0):
        """From `start` toward the other side, halting with its centre at `stop`."""
        began, way = self.t, 1 if start < 0 else -1
        reach = abs(stop - start)
        self.things[name] = lambda t: [
            corners(start + way * min(speed * (t - began), reach), y, size)
        ]
        return self

    def train(self, track=0, speed=15.0, wagons=10, halt_s=0.0, way=1):
        """Its nose is 15 m from the road now. It halts with the locomotive on the road."""
        began, x = self.t, self.site.crossing.tracks_m[track]
        heading = math.radians(self.site.crossing.angle_deg)
        parts = [(9, 18)] + [(18 + 14 * n + d, 3) for n in range(wagons) for d in (2.5, 11.5)]

        def outlines(t):
            free = speed * (t - began) - 15
            nose = min(free, max(9, free - speed * halt_s))
            spots = [(way * (nose - behind), length) for behind, length in parts]
            return [
                corners(x + s * math.cos(heading), s * math.sin(heading), (length, 3.1), heading)
                for s, length in spots
                if abs(s) < 25
            ]

        self.things[f"train {track}"] = outlines
        return self

    def remove(self, name="car"):
        del self.things[name]
        return self

    def silence(self, receiver):
        self.forced |= {beam: None for beam in self.site.beams if beam[1] == receiver}
        return self

    def scan(self):
        dark = np.zeros(len(self.clear), bool)
        for thing in self.things.values():
            for outline in thing(self.t):
                key = outline.tobytes()
                if key not in self._cuts:
                    self._cuts[key] = cut(self.site, outline)
                dark |= self._cuts[key]
        levels = np.where(dark, self.leak * self.clear, self.clear).round().astype(int).tolist()
        for beam, level in self.forced.items():
            levels[self.index(beam)] = level
        levels_b = list(levels)
        for beam, level in self.forced_b.items():
            levels_b[self.index(beam)] = level
        command, self._command = self._command, None
        return Scan(
            self.t, tuple(levels), tuple(levels_b), self.inputs, command=command, **self.extra
        )

    def run(self, seconds):
        for _ in range(round(seconds * 10)):
            self.states.append(self.controller.step(self.scan()))
            self._scans += 1
        return self

    def skip(self, seconds):
        """No scans at all, as when the controller is frozen."""
        self._scans += round(seconds * 10)
        return self

    def until(self, condition, limit_s=60):
        """How long it takes from the next scan until this holds."""
        began = self.t
        while self.t - began <= limit_s:
            if condition(self.run(0.1)):
                return round(self.state.t - began, 1)
        raise AssertionError(f"not within {limit_s} s; signalling: {self.signalling}")

    def until_signals(self, relay, limit_s=60):
        return self.until(lambda c: relay in c.signalling, limit_s)

    def until_rests(self, relay, limit_s=60):
        return self.until(lambda c: relay not in c.signalling, limit_s)

    def ever(self):
        """Every relay that has signalled since the start-up."""
        return {relay for state in self.states for relay in state.reasons}

    def timeline(self, *kinds):
        found = ((state.t, event) for state in self.states for event in state.events)
        return [(t, e.subject, e.what) for t, e in found if e.kind in kinds]

    def events(self, kind):
        found = (e for state in self.states for e in state.events if e.kind == kind)
        return [f"{event.subject} {event.what}" for event in found]
