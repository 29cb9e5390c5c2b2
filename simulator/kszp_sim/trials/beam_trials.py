"""Random scenarios for a campaign. Each is plain data that can be saved as a scenario file."""

import math
import random
from typing import Any

from kszp.site.model import Site
from kszp_sim.road.geometry import Body, CrossingGeometry
from kszp_sim.road.ground_truth import SMALLEST_M
from kszp_sim.road.trains import SECTION_MARGIN_M, train_length_m
from kszp_sim.script.model import VEHICLES

Data = dict[str, Any]

# Vehicles an hour in both directions, and km/h.
TRAFFIC = ((400, 50), (900, 30), (1140, 20), (1720, 12), (1330, 8))
TRAFFIC_RUN_S = 600
LONGEST_STALL_S = 240
SLOWEST_TRAIN_KMH = 6.0
# A train halts with no braking. From a high speed, that would look just like a load that falls.
HALTS_AT_ONCE_KMH, HARDEST_BRAKING_M_S2 = 60.0, 2.0
# The most ice that falls off in an ordinary trial, as a share of the thickest. It triples a level.
SHED = 0.35
SETUP_ENDS_S, SETTLED_S = 4.0, 8.5  # in bad weather: the ranges are set up, and the levels learnt


class Trials:
    """A trial depends on the seed, its kind and its number, and on nothing else."""

    def __init__(self, site: Site, seed: int) -> None:
        self._site, self._ground, self._seed = site, CrossingGeometry(site), seed
        self._random = random.Random()

    def stall(self, number: int) -> Data:
        """One obstacle within rule V1, in traffic and weather, with or without notice."""
        return self._stall(self._begin("stall", number, LONGEST_STALL_S))

    def thaw(self, number: int) -> Data:
        """The same, while thick ice leaves every sensor within seconds."""
        return self._stall(self._begin("thaw", number, LONGEST_STALL_S), whole_thaw=True)

    def fault(self, number: int) -> Data:
        """The same, with a device that fails before or while the obstacle stands."""
        data = self._stall(self._begin("fault", number, LONGEST_STALL_S))
        at_s = self._between(1, 25)
        span = {"at_s": at_s}
        if self._chance(0.4):
            span["until_s"] = round(at_s + self._between(0.3, 10), 2)
        return data | {"fault": [span | self._device_fault()]}

    def traffic(self, number: int) -> Data:
        """Nothing stalls. Trials take the kinds of `TRAFFIC` in turn."""
        data = self._begin("traffic", number, TRAFFIC_RUN_S)
        per_hour, speed_kmh = TRAFFIC[number % len(TRAFFIC)]
        start_s = self._weather(data)
        if "weather" not in data and self._chance(0.5):
            shower = {self._random.choice(("rain", "snow")): self._between(0.1, 0.7)}
            data["weather"] = [{"at_s": self._between(0, 300), "over_s": 240.0, **shower}]
        return data | {"traffic": [{"at_s": start_s, "per_hour": per_hour, "speed_kmh": speed_kmh}]}

    def train(self, number: int) -> Data:
        """The road closes on traffic, and one train passes, or two at once."""
        data = self._begin("train", number, 1)
        del data["approach_m"]  # so that the queues have room
        start_s, tracks = self._weather(data), range(1, len(self._site.crossing.tracks_m) + 1)
        if self._chance(0.5):
            flow = {"per_hour": self._between(100, 900), "speed_kmh": self._between(20, 60)}
            data["traffic"] = [{"at_s": start_s, **flow}]
        notice_s = self._between(start_s + 1, start_s + 10)
        count = 2 if len(tracks) > 1 and self._chance(0.5) else 1
        trains = [self._train(track, notice_s) for track in self._random.sample(tracks, count)]
        gone_s = round(max(gone_s for _, gone_s in trains) + 3, 1)
        data.setdefault("inputs", []).extend(
            {"at_s": at_s, "notice": on, "closed": on}
            for at_s, on in ((notice_s, True), (gone_s, False))
        )
        return data | {"train": [train for train, _ in trains], "duration_s": gone_s + 5}

    def _begin(self, kind: str, number: int, duration_s: float) -> Data:
        self._random.seed(f"{kind} {number} {self._seed}")
        return {
            "format": 1,
            "duration_s": duration_s,
            "seed": self._random.getrandbits(32),
            "approach_m": 4,
        }

    def _between(self, low: float, high: float) -> float:
        return round(self._random.uniform(low, high), 2)

    def _speed(self) -> float:
        """In km/h, and slow more often than fast."""
        return round(8 * math.pow(60 / 8, self._random.random()), 1)

    def _chance(self, share: float) -> bool:
        return self._random.random() < share

    def _weather(self, data: Data, *, thick_ice: bool = False) -> float:
        """Adds random weather, and gives the time from which the crossing is in service."""
        kind = "ice" if thick_ice else self._random.choice((None, None, "rain", "snow", "ice"))
        if not kind:
            return 1.0
        data["weather"] = [
            {
                kind: self._between(0.5 if thick_ice else 0.1, 1),
                "temperature_c": 5 if kind == "rain" else -8,
            }
        ]
        data["inputs"] = [
            {"switched_off": True},
            {"at_s": SETUP_ENDS_S, "switched_off": False},
        ]
        data["command"] = [{"at_s": 0.1, "range": "A"}]
        return SETTLED_S

    def _stall(self, data: Data, *, whole_thaw: bool = False) -> Data:
        start_s, is_load = self._weather(data, thick_ice=whole_thaw), self._chance(0.6)
        lead_s = 0.5
        if self._chance(0.7):
            speed_kmh = self._speed()
            flow = {"per_hour": self._between(200, 1800), "speed_kmh": speed_kmh}
            data["traffic"], lead_s = [{"at_s": start_s, **flow}], 8.0
        at_s = round(start_s + self._between(0, lead_s), 1)
        data["load" if is_load else "vehicle"] = [
            {"at_s": at_s, **(self._load() if is_load else self._vehicle())}
        ]
        if self._chance(0.7):  # a stalling vehicle must not be held at the signal on its way
            notice = {"notice": True, "closed": is_load and self._chance(0.5)}
            notice_s = round(max(at_s + self._between(-3, 12), start_s), 1)
            data.setdefault("inputs", []).append({"at_s": notice_s, **notice})
        if "weather" in data and (whole_thaw or self._chance(0.3)):
            ice = 0 if whole_thaw else round(max(data["weather"][0].get("ice", 0) - SHED, 0), 2)
            when = {"at_s": round(at_s + self._between(0, 15), 1), "over_s": self._between(0, 10)}
            data["weather"].append(when | {"rain": 0, "snow": 0, "ice": ice})
        return data

    def _load(self) -> Data:
        """A load: mostly the smallest, and often at the road's edge, where beams are fewest."""
        rng, crossing = self._random, self._site.crossing
        while True:
            length_m, width_m = SMALLEST_M
            if self._chance(0.3):
                length_m, width_m = self._between(length_m, 8), self._between(width_m, 2.6)
            heading_deg = round(rng.choice((rng.uniform(0, 180), rng.gauss(0, 5))), 2)
            body = Body(0, 0, math.radians(heading_deg), length_m, width_m, 0, False)
            half_m = rng.choice((crossing.road_width_m, crossing.deck_width_m)) / 2
            room_m = math.floor(1000 * (half_m - body.extent()[1])) / 1000
            y_m = round(rng.choice((rng.uniform(-1, 1), rng.choice((-1, 1)))) * room_m, 3)
            x_m = round(self._ground.x_at(rng.uniform(*crossing.zone_m), y_m), 3)
            if self._ground.is_guarded(body._replace(x_m=x_m, y_m=y_m)):
                size = {"length_m": length_m, "width_m": width_m, "heading_deg": heading_deg}
                return {"place": x_m, "y_m": y_m, **size}

    def _vehicle(self) -> Data:
        rng, ground = self._random, self._ground
        while True:
            kind, direction = rng.choice(("car", "car", *VEHICLES)), rng.choice((1, -1))
            y_m, (length_m, _, _, _) = ground.lane_y(direction), VEHICLES[kind]
            # A rectangle of rule V1, and the vehicle that contains it.
            x_m = ground.x_at(rng.uniform(*ground.crossing.zone_m), y_m)
            centre_m = round(x_m + rng.uniform(-0.49, 0.49) * (length_m - SMALLEST_M[0]), 3)
            on_road_m = max(ground.half_road_m - SMALLEST_M[1] / 2, 0)
            inside = Body(x_m, max(min(y_m, on_road_m), -on_road_m), 0, *SMALLEST_M, 0, False)
            if ground.is_guarded(inside):
                return {
                    "kind": kind,
                    "direction": "+x" if direction > 0 else "-x",
                    "speed_kmh": self._between(8, 60),
                    "stall": centre_m,
                }

    def _train(self, track: int, notice_s: float) -> tuple[Data, float]:
        """A train's entry, and the time by which the train has gone."""
        rng, reach_m = self._random, self._ground.sensors_reach_m
        speed_kmh = round(SLOWEST_TRAIN_KMH * (200 / SLOWEST_TRAIN_KMH) ** rng.random(), 1)
        wagons = rng.choice((0, rng.randint(1, 15), rng.randint(1, min(100, int(2 * speed_kmh)))))
        length_m, at_s = train_length_m(wagons), round(notice_s + self._between(30, 45), 2)
        train: Data = {"at_s": at_s, "track": track, "direction": rng.choice(("+y", "-y"))}
        train |= {"speed_kmh": speed_kmh, "wagons": wagons}
        halt_s = 0.0
        if self._chance(0.3):
            halt_s = self._between(1, 90)
            train |= {
                "halt_s": halt_s,
                "halt_past_m": self._between(reach_m + 1, length_m + reach_m),
            }
            braking_m = (speed_kmh / 3.6) ** 2 / 2 / HARDEST_BRAKING_M_S2
            if speed_kmh > HALTS_AT_ONCE_KMH and train["halt_past_m"] < braking_m:
                halt_s = 0.0
                del train["halt_s"], train["halt_past_m"]
        on_road_s = (length_m + reach_m) / (speed_kmh / 3.6) + halt_s
        if self._chance(0.4):  # at any time after the section has been seen occupied
            occupies_s = 0.3 - (reach_m + SECTION_MARGIN_M) / (speed_kmh / 3.6)
            lost_s = round(at_s + self._between(max(occupies_s, -3), on_road_s), 2)
            train["shunt_lost_s"] = [lost_s, round(lost_s + 2, 2)]
        return train, at_s + on_road_s + SECTION_MARGIN_M / (speed_kmh / 3.6)

    def _device_fault(self) -> Data:
        rng, site = self._random, self._site
        receiver = {"receiver": rng.choice(site.receivers).address}
        transmitter = {"transmitter": rng.choice(site.transmitters).address}
        module, line = {"module": rng.choice(site.modules).device}, {"line": rng.randint(1, 4)}
        some = {"line": rng.choice((1, 2, 4)), "share": self._between(0.05, 0.5)}
        kinds: list[tuple[str, Data]] = [
            *(("silent", victim) for victim in (receiver, transmitter, module)),
            *((kind, receiver) for kind in ("error", "wrong_identity", "frozen", "deaf")),
            ("stuck_on", transmitter),
            ("restart", module),
            *((kind, line) for kind in ("dead_line", "noise")),
            *((kind, some) for kind in ("lost", "bad_crc", "late")),
        ]
        kind, keys = rng.choice(kinds)
        return {"kind": kind, **keys}
