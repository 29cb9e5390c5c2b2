"""What gets in the way in a trial of railway life: passers-by, birds, snow, lost readings."""

import math
from typing import NamedTuple

from kszp.site.model import Site
from kszp_sim.script.model import PEOPLE
from kszp_sim.trials.beam_trials import Data, Trials

KEEPS_AWAY_M = 2.3  # from the axis of a track with a train on it


class Passage(NamedTuple):
    """When a train is among the sensors."""

    track: int  # from 0
    from_s: float
    until_s: float


class TrialsWithTroubles(Trials):
    """`_data` is the scenario that is being made, and `_passages` are its trains so far."""

    def __init__(self, site: Site, seed: int) -> None:
        super().__init__(site, seed)
        self._data: Data = {}
        self._passages: list[Passage] = []

    def _add(self, section: str, **keys: object) -> None:
        entry = {k: round(v, 2) if isinstance(v, float) else v for k, v in keys.items()}
        self._data.setdefault(section, []).append({k: v for k, v in entry.items() if v != math.inf})

    def _troubles(self, start_s: float, moments: list[float], *, is_closure: bool) -> None:
        rng = self._random

        def when(before_s: float = 3.0) -> float:
            return max(rng.choice(moments) + self._between(-before_s, 1), start_s)

        # Two cyclists who meet are as large as a car, so closures have a crowd less often.
        for _ in range(rng.choices(range(4), (62, 35, 2, 1) if is_closure else (2, 2, 1, 1))[0]):
            self._passer_by(start_s, when(8))
        for _ in range(rng.choice((0, 0, 0, 1, 2))):
            self._bird(when())
        if self._site.beams and self._passages and self._chance(0.03 if is_closure else 0.15):
            x_m, y_m = self._on_a_beam()  # the train throws up snow, which stays
            at_s = self._between(*rng.choice(self._passages)[1:])
            self._add("clutter", at_s=at_s, x_m=x_m, y_m=y_m, size_m=0.05)
        if self._chance(0.12 if is_closure else 0.25):
            at_s = when()
            self._lose_readings(at_s, at_s + self._between(0.3, 1.2), whole=self._chance(0.5))
        if self._chance(0.03 if is_closure else 0.1):
            at_s = when() if is_closure else max(moments[0] + self._between(-2, 1), start_s)
            self._add("command", at_s=at_s, restart=True)

    def _passer_by(self, start_s: float, at_s: float) -> None:
        """Adds a person who is on the tracks at this time, or waits beside them for a train."""
        rng, crossing = self._random, self._site.crossing
        kind, way = rng.choice(("pedestrian", *PEOPLE)), rng.choice((1, -1))
        speed_kmh = self._between(10, 25) if kind == "cyclist" else self._between(3.5, 6.5)
        speed, half_m = speed_kmh / 3.6, crossing.deck_width_m / 2 - 0.3
        y_m = self._between(-half_m, half_m)
        from_m, to_m = crossing.signals_m[::way]
        sets_out_s = at_s - abs(rng.choice(crossing.tracks_m) - from_m) / speed
        if sets_out_s < start_s:
            from_m, sets_out_s = from_m + way * speed * (start_s - sets_out_s), start_s
        keys: Data = {"kind": kind, "direction": "+x" if way > 0 else "-x", "y_m": y_m}
        keys |= {"speed_kmh": speed_kmh, "place": self._ground.x_at(from_m, y_m)}
        away_s, waits_s = (KEEPS_AWAY_M + PEOPLE[kind][0]) / speed, 0.0
        for each in self._passages:
            there_s = sets_out_s + way * (crossing.tracks_m[each.track] - from_m) / speed
            if each.from_s - away_s < there_s < each.until_s + away_s:
                waits_s = max(waits_s, max(p.until_s for p in self._passages) - sets_out_s)
        if waits_s:
            if way * (self._ground.clearance_m[way < 0] - from_m) < 3.5:
                return
            keys |= {"stop": "beside", "stands_s": waits_s}
        until_s = sets_out_s + waits_s + (abs(to_m - from_m) + 2) / speed
        self._add("person", at_s=sets_out_s, until_s=until_s, **keys)

    def _bird(self, at_s: float) -> None:
        x_m, y_m = self._on_a_beam()
        flight = {"direction": self._random.choice(("+x", "-x"))} | (
            {"speed_kmh": self._between(15, 50)} if self._chance(0.5) else {}
        )
        until_s = at_s + self._between(0.1, 1)
        self._add("clutter", at_s=at_s, until_s=until_s, x_m=x_m, y_m=y_m, **flight)

    def _on_a_beam(self) -> tuple[float, float]:
        """A random point on a beam, over the road. With no beams, anywhere in the zone."""
        rng, site, half_m = self._random, self._site, self._ground.half_road_m
        y_m = self._between(-half_m, half_m)
        if not site.beams:
            return self._between(*site.crossing.zone_m), y_m
        tx, rx = rng.choice(site.transmitters), rng.choice(site.receivers)
        return tx.x_m + (rx.x_m - tx.x_m) * (y_m - tx.y_m) / (rx.y_m - tx.y_m), y_m

    def _lose_readings(self, at_s: float, until_s: float, *, whole: bool) -> None:
        site, rng, span = self._site, self._random, {"at_s": at_s, "until_s": until_s}
        numbers = range(1, len(site.scanners) + 1)
        for number in numbers if whole or not numbers else [rng.choice(numbers)]:
            self._add("fault", **span, kind="silent", scanner=number)
        if site.beams and whole:
            self._add("fault", **span, kind="dead_line", line=3)
        elif site.beams:
            self._add("fault", **span, kind="silent", receiver=rng.choice(site.receivers).address)
