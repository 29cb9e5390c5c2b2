"""Everything on the crossing, moved on in fixed steps, so that a seed fixes it at any pace."""

import math
from bisect import bisect_right, insort
from collections.abc import Mapping, Sequence

from kszp.site.model import Site
from kszp_sim.ground import Body, Ground
from kszp_sim.radio import Floats, Radio
from kszp_sim.recorded.playback import Playback
from kszp_sim.script import CONTACTS, Change, Load, Person, Script, Train, Vehicle
from kszp_sim.traffic import Lane
from kszp_sim.trains import RunningTrain

STEP_S = 0.05
FAIR_WEATHER = {"rain": 0.0, "snow": 0.0, "ice": 0.0, "temperature_c": 15.0}
PERSON_M, PERSON_LEAK, LOAD_LEAK = 0.4, 0.08, 0.04
PERSON_FROM_EDGE_M = 0.4


class _Timeline:
    """Named values that jump or ramp. A change starts from wherever the last one has got to."""

    def __init__(self, start: Mapping[str, float], changes: Sequence[Change]) -> None:
        self._start = start
        self._held: tuple[float, float, Mapping[str, float]] = 0.0, 0.0, start  # from, until, what
        self._ramps: dict[str, list[tuple[float, float, float, float]]] = {}
        for change in sorted(changes, key=lambda change: change.at_s):
            self.add(change)

    def add(self, change: Change) -> None:
        for name, target in change.values.items():
            ramp = change.at_s, change.over_s, self._value(name, change.at_s), target
            insort(self._ramps.setdefault(name, []), ramp, key=lambda ramp: ramp[0])
        self._held = 0.0, 0.0, self._start

    def at(self, t: float) -> Mapping[str, float]:
        if not self._held[0] <= t < self._held[1]:
            values = {**self._start, **{name: self._value(name, t) for name in self._ramps}}
            ramps = [ramp for each in self._ramps.values() for ramp in each]
            starts = [at_s for at_s, over_s, _, _ in ramps if t < at_s + over_s]
            self._held = t, min(starts, default=math.inf), values
        return self._held[2]

    def _value(self, name: str, t: float) -> float:
        ramps = self._ramps.get(name, [])
        begun = bisect_right(ramps, t, key=lambda ramp: ramp[0])
        if not begun:
            return self._start[name]
        at_s, over_s, origin, target = ramps[begun - 1]
        return target if t >= at_s + over_s else origin + (target - origin) * (t - at_s) / over_s


class World:
    def __init__(self, site: Site, script: Script, seed: int) -> None:
        self.site, self.script, self.seed = site, script, seed
        self._ground = ground = Ground(site)
        self.radio = Radio(site, seed)
        self._lanes = [Lane(ground, script, direction, seed) for direction in (1, -1)]
        self._trains = [RunningTrain(ground, train) for train in script.trains]
        self._inputs = _Timeline(dict.fromkeys(CONTACTS, False), script.inputs)
        self._weather = _Timeline(FAIR_WEATHER, script.weather)
        self._dropped = list(script.loads)
        self._recorded = list(map(Playback, script.trajectories))
        self._steps, self.t = 0, 0.0
        self.weather = self._weather.at(0)

    def advance(self, t: float) -> None:
        while (self._steps + 1) * STEP_S <= t + 1e-9:
            self._steps += 1
            now = self.t = round(self._steps * STEP_S, 6)
            inputs, loads = self._inputs.at(now), self._loads()
            red = bool(inputs["closed"] and not inputs["emergency_open"])
            for lane in self._lanes:
                lane.step(now, STEP_S, red, loads)
            self.weather = self._weather.at(now)

    def inputs(self) -> dict[str, bool]:
        """The script's, and the track section as the trains occupy it."""
        inputs = {name: bool(value) for name, value in self._inputs.at(self.t).items()}
        inputs["track_occupied"] |= any(train.occupies_section(self.t) for train in self._trains)
        return inputs

    def bodies(self) -> list[Body]:
        return [
            *(body for lane in self._lanes for body in lane.bodies()),
            *(body for train in self._trains for body in train.bodies(self.t)),
            *(body for playback in self._recorded for body in playback.bodies(self.t)),
            *self._loads(),
            *(self._person(person) for person in self.script.people if person.holds(self.t)),
        ]

    def obstacle(self) -> Body | None:
        """A load that has fallen, or a vehicle that has stalled."""
        return next(filter(None, (*self._loads(), *(lane.stalled() for lane in self._lanes))), None)

    def sweep(self) -> Floats:
        return self.radio.sweep(self.t, self.bodies(), self.weather)

    def change_inputs(self, *changes: Change) -> None:
        for change in changes:
            self._inputs.add(change)

    def change_weather(self, change: Change) -> None:
        self._weather.add(change)

    def drop(self, load: Load) -> None:
        self._dropped.append(load)

    def run_train(self, train: Train) -> None:
        self._trains.append(RunningTrain(self._ground, train))

    def send(self, vehicle: Vehicle) -> bool:
        """False if its lane is full."""
        return self._lanes[vehicle.direction < 0].send(vehicle)

    def move_off(self) -> None:
        for lane in self._lanes:
            lane.move_off()

    def _loads(self) -> list[Body]:
        return [self._load(load, n) for n, load in enumerate(self._dropped) if load.holds(self.t)]

    def _load(self, load: Load, number: int) -> Body:
        y_m = self._ground.lane_y(1) if load.y_m is None else load.y_m
        x_m = self._ground.centre_x(load.place, y_m, load.length_m, 1)
        x_m += load.shuffle_m * math.sin(math.tau * (self.t - load.at_s) / load.shuffle_s)
        heading, size = math.radians(load.heading_deg), (load.length_m, load.width_m)
        return Body(x_m, y_m, heading, *size, LOAD_LEAK, bool(load.shuffle_m), f"load {number}")

    def _person(self, person: Person) -> Body:
        ground, way = self._ground, person.direction
        y_m = -way * (ground.half_road_m - PERSON_FROM_EDGE_M) if person.y_m is None else person.y_m
        x_m = ground.signal_x(way, y_m)
        if person.place:
            x_m = ground.centre_x(person.place, y_m, PERSON_M, way)
        x_m += way * person.speed_m_s * (self.t - person.at_s)
        return Body(x_m, y_m, 0.0, PERSON_M, PERSON_M, PERSON_LEAK, moving=False)
