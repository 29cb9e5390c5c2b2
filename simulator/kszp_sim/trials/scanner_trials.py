"""A campaign's trials for a site with scanners: people, small loads, dark cars and trailers too."""

import math

from kszp_sim.road.geometry import Body
from kszp_sim.road.ground_truth import LARGE
from kszp_sim.road.people import PERSON_M
from kszp_sim.sensing.shapes import LEG_M
from kszp_sim.trials.beam_trials import LONGEST_STALL_S, Data, Trials

# Of each hundred obstacles.
SORTS = {
    "load": 25, "vehicle": 25, "dark vehicle": 10, "high trailer": 5,
    "small load": 10, "person": 25,
}  # fmt: skip
MIX = {"dark_share": 0.1, "high_share": 0.5}
SMALL_LOAD_M = 0.4, 1.4
WITHIN_M = 0.15  # how far a small thing keeps from the ends of the zone and the road's edge
PASSES_AT_M = 1.75  # from a lane's middle: the widest vehicle then passes half a metre off
LEAD_S, WALKERS = 4.0, 6


class ScannerTrials(Trials):
    def stall(self, number: int) -> Data:
        data, small = self._begin("stall", number, LONGEST_STALL_S), self._site.small_things
        sorts = {sort: n for sort, n in SORTS.items() if small.enabled or sort in LARGE}
        if small.smallest_m > LEG_M[0]:
            sorts.pop("person", None)
        (sort,) = self._random.choices(list(sorts), list(sorts.values()))
        start_s = self._weather(data)
        at_s, (section, entry, lanes) = start_s, self._obstacle(sort)
        if lanes and self._chance(0.75):
            at_s = round(start_s + self._between(0, LEAD_S), 1)
            flow = {"per_hour": self._between(200, 900) * len(lanes), "speed_kmh": self._speed()}
            way = {"direction": lanes[0]} if len(lanes) == 1 else {}
            data["traffic"] = [{"at_s": start_s, **flow, **way, **MIX}]
        data[section] = [{"at_s": at_s, **entry}]
        if self._chance(0.9):  # a stalling vehicle must not be held at the signal on its way
            notice = {"notice": True, "closed": section != "vehicle" and self._chance(0.3)}
            notice_s = round(max(at_s + self._between(-3, 10), start_s), 1)
            data.setdefault("inputs", []).append({"at_s": notice_s, **notice})
        return data

    def traffic(self, number: int) -> Data:
        """People walk over too."""
        data = super().traffic(number)
        data["traffic"][0] |= MIX
        times_s = [self._between(10, data["duration_s"]) for _ in range(WALKERS)]
        data["person"] = [
            {
                "at_s": at_s,
                "until_s": round(at_s + 60, 2),
                "direction": self._random.choice(("+x", "-x")),
                "speed_kmh": self._between(3, 6),
            }
            for at_s in times_s
        ]
        return data

    def _weather(self, data: Data, *, thick_ice: bool = False) -> float:
        if self._site.beams:
            return super()._weather(data, thick_ice=thick_ice)
        if kind := self._random.choice((None, None, "rain", "snow", "sun")):
            data["weather"] = [{kind: self._between(0.1, 1)}]
        return 1.0

    def _obstacle(self, sort: str) -> tuple[str, Data, list[str]]:
        """Its section, its entry, and the lanes that may have traffic.

        A small thing gets no queue behind it, or the queue would be found in its place.
        """
        both = ["+x", "-x"]
        if sort in LARGE:
            return sort, self._load() if sort == "load" else self._vehicle(), both
        if sort in ("dark vehicle", "high trailer"):
            entry = self._trailer() if sort == "high trailer" else self._vehicle()
            entry.setdefault("look", "dark")
            return "vehicle", entry, [way for way in both if way != entry["direction"]]
        least_m = max(SMALL_LOAD_M[0], 2 * self._site.small_things.smallest_m)
        size = [self._between(least_m, max(SMALL_LOAD_M[1], least_m)) for _ in range(2)]
        if sort == "person":
            body = self._placed(PERSON_M, PERSON_M, 0.0)
            place = round(body.x_m - self._between(0, 1.5), 3)
            entry = {"place": place, "stop": body.x_m, "sway_m": self._between(0.01, 0.05)}
        else:
            heading_deg = self._between(0, 180)
            body = self._placed(size[0], min(size[1], SMALL_LOAD_M[1]), heading_deg)
            entry = {"place": body.x_m, "length_m": body.length_m, "width_m": body.width_m}
            entry["heading_deg"] = heading_deg
        far = 1 if body.y_m > 0 else -1
        has_room = abs(body.y_m - self._ground.lane_y(far)) > body.extent()[1] + PASSES_AT_M
        section = "person" if sort == "person" else "load"
        return section, entry | {"y_m": body.y_m}, [both[far < 0]] * has_room

    def _placed(self, length_m: float, width_m: float, heading_deg: float) -> Body:
        crossing, rng = self._site.crossing, self._random
        while True:
            y_m = round(rng.uniform(-0.5, 0.5) * crossing.deck_width_m, 3)
            x_m = round(self._ground.x_at(rng.uniform(*crossing.zone_m), y_m), 3)
            body = Body(x_m, y_m, math.radians(heading_deg), length_m, width_m, 0, False)
            if self._ground.is_guarded(body.grown(WITHIN_M)):
                return body

    def _trailer(self) -> Data:
        """It stalls astride a track."""
        direction, track_m = self._random.choice((1, -1)), self._site.crossing.tracks_m
        on_axis_m = self._random.choice(track_m) + self._between(-2, 2)
        return {
            "kind": self._random.choice(("bus", "lorry")),
            "look": "high",
            "direction": "+x" if direction > 0 else "-x",
            "speed_kmh": self._between(8, 60),
            "stall": round(self._ground.x_at(on_axis_m, self._ground.lane_y(direction)), 3),
        }

    def _device_fault(self) -> Data:
        rng, site = self._random, self._site
        if site.beams and self._chance(0.5):
            return super()._device_fault()
        kinds = ("silent", "power_cut", "frozen", "error", "blind", "covered", "changed_sector")
        fault: Data = {"kind": rng.choice((*kinds, "turned", "corrupt"))}
        if fault["kind"] == "turned":
            fault["by_deg"] = rng.choice((-1, 1)) * self._between(4, 30)
        elif fault["kind"] == "corrupt":
            fault["share"] = self._between(0.05, 0.5)
        return fault | {"scanner": rng.randint(1, len(site.scanners))}
