"""The whole line, with its trains and its crossing, moved on one step at a time."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain, count

from kszp.messages.text import Text, tr
from kszp_sim.railway.line.approach import Approach, half_road_m
from kszp_sim.railway.line.crossing_signalling import CrossingSignalling
from kszp_sim.railway.line.driver import Driver, Warnings
from kszp_sim.railway.line.outcome import HIT, Outcome
from kszp_sim.railway.line.rails import Shunt
from kszp_sim.railway.line.stations import Stations
from kszp_sim.railway.line.track import Track
from kszp_sim.railway.line.train import DrivenTrain
from kszp_sim.road.geometry import TRAIN, Body, CrossingGeometry
from kszp_sim.road.trains import WIDTH_M, train_bodies
from kszp_sim.script.active_faults import ActiveSpans
from kszp_sim.script.railway import KINDS, STATIONS, RailwayScript, Service
from kszp_sim.script.timeline import Timeline

_LEAVES = tr("Train {} ({}) leaves station {} on track {} at {:.0f} km/h")
_WARNED = tr("Train {}: the driver acts on the warning, {:.0f} m from the road at {:.0f} km/h")
_STOPS = tr("Train {} stops {:.0f} m short of the road")
_CROSSES = tr("Train {} crosses at {:.0f} km/h")
_HITS = tr("Train {}: {}")
_OBSTRUCTION = (
    tr("The obstruction signals are dark"),
    tr("The obstruction signals are lit"),
)
_STARTING_S = 3.0  # until the detector's relays have picked, nothing is worth telling


class Railway:
    """`on_road` gives whatever a train could hit."""

    def __init__(
        self, script: RailwayScript, ground: CrossingGeometry, on_road: Callable[[], Sequence[Body]]
    ) -> None:
        self.line, self._ground, self._on_road = script.line, ground, on_road
        line, self.half_road_m = self.line, half_road_m(ground)
        self.tracks = [Track(line, n) for n in range(len(line.tracks))]
        self.approaches = [Approach(line, n, ground) for n in range(len(line.tracks))]
        self.trains: list[list[DrivenTrain]] = [[] for _ in line.tracks]
        """On each track, the leader first."""
        self._by_track = list(zip(self.tracks, self.approaches, self.trains, strict=True))
        self.crossing, self.outcome = CrossingSignalling(line, ground), Outcome()
        self.stations = Stations(script, self.tracks, self.trains, self._tell)
        self.news: deque[tuple[float, Text]] = deque(maxlen=100)
        self._faults, self._numbers = ActiveSpans(script.faults), count(1)
        self._ballast = Timeline({"ohm_km": line.rails.ballast_ohm_km}, script.ballast)
        self._was_obstructed, self._t = False, 0.0
        self.step(
            0.0, 0.0, dict.fromkeys(("notice", "closed", "switched_off", "emergency_open"), 0)
        )

    def step(self, t: float, step_s: float, panel: Mapping[str, float]) -> None:
        self._t, crossing, before = t, self.crossing, self._faults.now
        self._faults.advance(t)
        if self._faults.now != before:
            for track in self.tracks:
                track.suffer(t, self._faults.now)
        for service in self.stations.departures(t) if step_s else ():
            self._depart(t, service)
        announced, ballast_ohm_km = False, round(self._ballast.at(t)["ohm_km"], 2)
        for track, approach, trains in self._by_track:
            for train in trains:
                self._move(t, step_s, train)
            shunts, length_m = self._shunts(t, track, trains) if trains else {}, track.plan.length_m
            track.read(t, ballast_ohm_km, shunts, bool(trains and trains[0].nose_m > length_m))
            announced |= approach.gives_notice(track.block)
            if trains and trains[0].tail_m > length_m:
                del trains[0]
        crossing.step(t, step_s, announced, panel)
        if crossing.obstruction != self._was_obstructed and t >= _STARTING_S:
            self._was_obstructed = crossing.obstruction
            self._tell(_OBSTRUCTION[crossing.obstruction])
        for track, approach, trains in self._by_track:
            track.cut = approach.circuits[track.block.direction] if crossing.obstruction else ()
            if trains:
                self._show_drivers(t, track, trains)

    def inputs(self) -> dict[str, bool]:
        """What the detector is told."""
        occupied = [track.block.occupied[each.on_crossing] for track, each, _ in self._by_track]
        return {
            "notice": self.crossing.notice,
            "closed": self.crossing.road_signals,
            "track_occupied": any(occupied),
        }

    def bodies(self) -> Iterator[Body]:
        near_m = self._ground.sight_m + 2 * WIDTH_M
        for train in chain(*self.trains):
            plan, past_m = train.service, self._past_axis_m(train)
            if -near_m < past_m < train.length_m + near_m:
                place = plan.track, plan.direction, past_m
                yield from train_bodies(
                    self._ground, *place, plan.wagons, moving=train.speed_m_s > 0
                )

    def _tell(self, text: Text) -> None:
        self.news.append((self._t, text))

    def _past_axis_m(self, train: DrivenTrain) -> float:
        return train.nose_m - train.on_line_m(self.line.crossing_m)

    def _depart(self, t: float, service: Service) -> None:
        track, axis_m = self.tracks[service.track], self.line.crossing_m
        axis_m = axis_m if service.direction > 0 else track.plan.length_m - axis_m
        driver = Driver(t, self.line, track, (axis_m - self.half_road_m, axis_m + self.half_road_m))
        train = DrivenTrain(t, next(self._numbers), self.line, service, driver)
        self.trains[service.track].append(train)
        track.block.lock(t)
        origin = STATIONS[-service.direction], service.track + 1
        self._tell(
            _LEAVES.format(train.number, KINDS[service.kind], *origin, 3.6 * train.speed_m_s)
        )

    def _move(self, t: float, step_s: float, train: DrivenTrain) -> None:
        was_past_m, was_moving, intended = self._past_axis_m(train), train.speed_m_s, train.intent
        train.move(t, step_s)
        past_m, kmh, half_m = self._past_axis_m(train), 3.6 * train.speed_m_s, self.half_road_m
        if train.has_crashed:
            return
        if (
            -half_m <= past_m <= train.length_m + half_m
            and was_moving
            and self._hits(train, past_m)
        ):
            train.has_crashed = True
            self.outcome.hit(kmh)
            self._tell(_HITS.format(train.number, HIT.format(kmh)))
            return
        short_m = max(-past_m - half_m, 0.0)
        if was_past_m < 0 <= past_m:
            self.outcome.crossed(kmh)
            self._tell(_CROSSES.format(train.number, kmh))
        if train.intent.for_obstacle and not intended.for_obstacle and t >= _STARTING_S:
            self._tell(_WARNED.format(train.number, short_m, kmh))
        if train.intent.for_obstacle and was_moving and not kmh:
            self.outcome.stopped(short_m)
            self._tell(_STOPS.format(train.number, short_m))

    def _hits(self, train: DrivenTrain, past_m: float) -> bool:
        """The train is a solid box here, wagons and all."""
        ground, way, heading = self._ground, train.service.direction, self._ground.track_heading_rad
        middle_m = way * (past_m - train.length_m / 2)
        x_m = ground.crossing.tracks_m[train.service.track] + middle_m * math.cos(heading)
        box = Body(
            x_m, middle_m * math.sin(heading), heading, train.length_m, WIDTH_M, 0, True, TRAIN
        )
        return any(map(box.overlaps, self._on_road()))

    def _shunts(
        self, t: float, track: Track, trains: Sequence[DrivenTrain]
    ) -> dict[int, list[Shunt]]:
        found: dict[int, list[Shunt]] = {}
        for train in trains:
            if not ((lost := train.service.shunt_lost) and lost.holds(t)):
                ends_m = sorted(map(train.on_line_m, (train.tail_m, train.nose_m)))
                for circuit, axles in track.under(*ends_m).items():
                    found.setdefault(circuit, []).extend(axles)
        return found

    def _show_drivers(self, t: float, track: Track, trains: Sequence[DrivenTrain]) -> None:
        is_deaf = any(each.kind == "radio" for each in (*self.line.faults, *self._faults.now))
        warnings = Warnings(() if is_deaf else self.crossing.messages, self.crossing.obstruction)
        ahead_m = math.inf
        for train in trains:
            circuit = track.circuit_at(train.on_line_m(train.nose_m))
            span_m = train.tail_m, train.nose_m
            train.driver.look(t, span_m, not train.speed_m_s, circuit, warnings, ahead_m)
            ahead_m = train.tail_m
