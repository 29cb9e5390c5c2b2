"""Random stretches of railway life, each as plain data that can be saved as a scenario file.

Troubles are far more frequent here than on any real crossing, and are timed to meet each other.
"""

import math

from kszp.site.model import Site
from kszp_sim.road.geometry import Body
from kszp_sim.road.trains import LOCOMOTIVE_M, SECTION_MARGIN_M, train_length_m
from kszp_sim.script.model import STOCK, VEHICLES
from kszp_sim.trials.beam_trials import Data
from kszp_sim.trials.troubles import KEEPS_AWAY_M, Passage, TrialsWithTroubles

LONGEST_S = 90  # from when the obstacle should come
APPROACH_M = 4
PASSES_WITHIN_S = 20.0  # a train is no longer than this, unless it is a locomotive alone


class LifeTrials(TrialsWithTroubles):
    def __init__(self, site: Site, seed: int, alarm_time_s: float) -> None:
        super().__init__(site, seed)
        self._alarm_time_s, self._tracks = alarm_time_s, range(len(site.crossing.tracks_m))

    def closure(self, number: int) -> Data:
        """The road closes, and trains or a shunting move go over. Nothing stalls."""
        start_s = self._start("closure", number)
        del self._data["approach_m"]  # so that the queues have room
        is_shunting = self._chance(0.15)
        signals = {"closed": True} if is_shunting else {"notice": True, "closed": True}
        closed_s, arrives_s = 0.0, self._between(start_s + 3, start_s + 10)
        if self._chance(0.5):  # otherwise it has been closed since before the start
            self._flow(start_s, slowest_kmh=20)
            closed_s = self._between(start_s + 2, start_s + 8)
            arrives_s = closed_s + self._alarm_time_s + self._between(1, 6)
            if not is_shunting and self._chance(0.15):
                arrives_s += (lasts_s := self._between(5, 15))
                self._input_for("emergency_open", closed_s + self._between(0, 3), lasts_s)
        self._inputs(closed_s, **signals)
        self._trains(arrives_s, is_shunting)
        gone_s = max(each.until_s for each in self._passages)
        self._inputs(gone_s + self._between(1, 6), **dict.fromkeys(signals, False))
        if self._chance(0.25):
            self._occupy_section(self._random.choice((0.0, arrives_s)))
        moments = [arrives_s, arrives_s, gone_s, self._between(start_s, gone_s)]
        self._troubles(start_s, moments, is_closure=True)
        if not is_shunting and self._chance(0.15):
            at_s = self._between(arrives_s - 2, gone_s - 1)
            self._input_for("notice", at_s, self._between(0.1, 0.9), value=False)
        return self._finish(gone_s + 7)

    def obstructed(self, number: int) -> Data:
        """A vehicle stalls in the clearance, or a load falls there, often just as a train goes."""
        start_s, rng = self._start("obstructed", number), self._random
        at_s = self._between(start_s + 3, start_s + 7)
        notice_s = rng.choice((0.0, 0.0, self._between(start_s, at_s + 5), math.inf))
        closed = notice_s == math.inf or self._chance(0.7)
        if self._chance(0.5):
            notice_s = notice_s if notice_s == math.inf else min(notice_s, at_s - 1)
            self._inputs(min(notice_s, at_s - 1), closed=closed)
            self._trains(at_s, is_shunting=notice_s == math.inf)
            at_s = self._near_a_train(notice_s)
        else:
            self._inputs(min(notice_s, at_s + 5), closed=closed)
        if notice_s < math.inf:
            self._inputs(notice_s, notice=True)
        if self._chance(0.6):
            self._occupy_section(rng.choice((0.0, self._between(start_s, at_s))))
        if not self._passages and self._chance(0.15):
            self._input_for("emergency_open", start_s, at_s + self._between(0, 8) - start_s)
        direction = self._drop_load(at_s) if self._chance(0.3) else self._drive_in(start_s, at_s)
        if self._chance(0.3) and (closed or not self._passages):
            self._flow(start_s, slowest_kmh=8, direction="+x" if direction < 0 else "-x")
        self._troubles(start_s, [at_s, at_s - 2, at_s + 3], is_closure=False)
        if notice_s < at_s - 2 and not self._passages and self._chance(0.15):
            self._input_for(
                "notice", self._between(at_s - 2, at_s + 2), self._between(0.1, 0.9), value=False
            )
        if self._site.beams and self._chance(0.04):
            self._lose_readings(self._between(start_s, at_s + 3), math.inf, whole=False)
        return self._finish(at_s + LONGEST_S)

    def _start(self, kind: str, number: int) -> float:
        """Starts a new trial, and gives the time from which anything may be on the crossing."""
        self._data, self._passages = self._begin(kind, number, LONGEST_S), []
        if self._site.scanners:
            if self._chance(0.3):
                sort = self._random.choice(("rain", "snow", "sun"))
                self._add("weather", **{sort: self._between(0.1, 1)})
            return 1.0
        if self._chance(0.3):
            return self._weather(self._data)
        if self._chance(0.06):  # the technician takes a while to switch it on again
            forced = self._random.choice((0, 1, 2, 3)) if kind == "obstructed" else "A"
            self._add("command", at_s=1, range=self._random.choice(("A", forced)))
            self._input_for("switched_off", 0.0, self._between(7, 30))
            return 7.0
        return 1.0

    def _finish(self, duration_s: float) -> Data:
        self._data["inputs"].sort(key=lambda entry: entry.get("at_s", 0))
        return self._data | {"duration_s": round(duration_s, 1)}

    def _inputs(self, at_s: float, **values: bool) -> None:
        self._add("inputs", at_s=at_s, **values)

    def _input_for(self, name: str, at_s: float, lasts_s: float, value: bool = True) -> None:
        self._inputs(at_s, **{name: value})
        self._inputs(at_s + lasts_s, **{name: not value})

    def _occupy_section(self, at_s: float) -> None:
        """A section that reads occupied for good: a broken rail, or wagons clear of the road."""
        self._inputs(at_s, **{f"track_{self._random.choice(self._tracks) + 1}_occupied": True})

    def _flow(self, at_s: float, slowest_kmh: float, **keys: str) -> None:
        rate, speed_kmh = self._between(200, 1200), self._between(slowest_kmh, 60)
        self._add("traffic", at_s=at_s, per_hour=rate, speed_kmh=speed_kmh, **keys)

    def _trains(self, at_s: float, is_shunting: bool) -> None:
        count = 2 if len(self._tracks) > 1 and self._chance(0.3) else 1
        for n, track in enumerate(self._random.sample(self._tracks, count)):
            self._run_train(track, at_s + n * self._between(0, 10), is_shunting)

    def _run_train(self, track: int, at_s: float, is_shunting: bool) -> None:
        """Adds a train whose nose comes among the sensors at this time."""
        rng, reach_m = self._random, self._ground.sensors_reach_m + 1
        least, most = (2, 6) if self._chance(0.05) else (6, 25) if is_shunting else (10, 160)
        speed_kmh = round(least * (most / least) ** rng.random(), 1)
        speed, stock = speed_kmh / 3.6, rng.choice(("freight", *STOCK))
        room = max(speed * PASSES_WITHIN_S - LOCOMOTIVE_M, 0) / STOCK[stock][0]
        pushed = self._chance(0.5 if is_shunting else 0.05 * (speed_kmh < 60))
        wagons = rng.randint(pushed, max(min(int(room), 12 if stock == "skirted" else 60), pushed))
        way_m = train_length_m(wagons, stock) + 2 * reach_m
        keys: Data = {"track": track + 1, "direction": rng.choice(("+y", "-y")), "stock": stock}
        keys |= {"speed_kmh": speed_kmh, "wagons": wagons, "pushed": pushed}
        halt_s = 0.0
        if speed_kmh < 60 and self._chance(0.3):
            # Its first part has crossed, though a wagon's may be some way behind the buffers.
            least_m = reach_m + 2.5 * pushed
            halt_s, past_m = self._between(1, 25), self._between(least_m, way_m - reach_m)
            keys |= {"halt_s": halt_s, "halt_past_m": past_m}
            if is_shunting and self._chance(0.4):
                keys["backs_out"], way_m = True, 2 * (past_m + reach_m)
        until_s = at_s + way_m / speed + halt_s
        if self._chance(0.15):
            keys["shunt_lost_s"] = [0, round(at_s + self._between(0.2, 1), 2)]
        elif self._chance(0.25):
            lost_s = self._between(max(at_s - min(SECTION_MARGIN_M / speed - 0.4, 3), 1), until_s)
            keys["shunt_lost_s"] = [lost_s, round(lost_s + self._between(0.5, 5), 2)]
        self._add("train", at_s=at_s + reach_m / speed, **keys)
        self._passages.append(Passage(track, at_s, until_s))

    def _near_a_train(self, notice_s: float) -> float:
        """When the obstacle comes: as a train passes on another track, or after the last."""
        first, gone_s = self._passages[0], max(each.until_s for each in self._passages)
        if len(self._passages) < len(self._tracks) and self._chance(0.45):
            return self._between(first.from_s - 2, first.until_s)
        at_s = gone_s + self._between(0, self._random.choice((2, 12)))
        if notice_s < math.inf and self._chance(0.4):  # this notice ends, and another comes
            self._input_for("notice", gone_s, at_s + self._between(1, 12) - gone_s, value=False)
        return at_s

    def _free_stretch(self, at_s: float) -> tuple[float, float, int]:
        """A part of the clearance that trains leave alone from now on, and the way to it."""
        (low_m, high_m), tracks = self._ground.clearance_m, self._site.crossing.tracks_m
        busy = [tracks[each.track] for each in self._passages if each.until_s > at_s]
        away_m = KEEPS_AWAY_M / math.sin(self._ground.track_heading_rad)
        if not busy:
            return low_m, high_m, self._random.choice((1, -1))
        if min(busy) - low_m > high_m - max(busy):
            return low_m, min(busy) - away_m, 1
        return max(busy) + away_m, high_m, -1

    def _drive_in(self, start_s: float, at_s: float) -> int:
        """Adds a vehicle that stalls in the clearance at about this time. Gives its direction."""
        rng, ground = self._random, self._ground
        low_m, high_m, way = self._free_stretch(at_s)
        kind, speed_kmh = rng.choice(("car", "car", "car", *VEHICLES)), self._between(8, 50)
        entry_m, last_m = (low_m, high_m) if way > 0 else (high_m, low_m)
        nose_m = entry_m + way * self._between(1, abs(last_m - entry_m))
        signal_m = self._site.crossing.signals_m[way < 0]
        sets_out_s = at_s - (abs(entry_m - signal_m) + APPROACH_M) / (speed_kmh / 3.6)
        keys = {"direction": "+x" if way > 0 else "-x", "speed_kmh": speed_kmh}
        keys["obeys_signals"] = False
        if not self._passages and self._chance(0.2):  # the one ahead of it gets over
            self._add("vehicle", at_s=max(sets_out_s - self._between(2, 4), start_s), **keys)
        centre_m = ground.x_at(nose_m, ground.lane_y(way)) - way * VEHICLES[kind][0] / 2
        self._add("vehicle", at_s=max(sets_out_s, start_s + 0.1), kind=kind, stall=centre_m, **keys)
        return way

    def _drop_load(self, at_s: float) -> int:
        low_m, high_m, way = self._free_stretch(at_s)
        (start_m, end_m), ground = self._ground.clearance_m, self._ground
        while True:
            load = self._load()
            size, heading = (load["length_m"], load["width_m"]), math.radians(load["heading_deg"])
            body = Body(load["place"], load["y_m"], heading, *size, 0, False)
            from_m, to_m = ground.span_m(body)
            is_free = (low_m == start_m or from_m > low_m) and (high_m == end_m or to_m < high_m)
            if is_free and ground.is_in_clearance(body):
                self._data["load"] = [{"at_s": round(at_s, 1), **load}]
                return way
