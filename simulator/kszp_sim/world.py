"""Everything on the crossing, moved on in fixed steps, so that a seed fixes it at any pace."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from kszp.site.background import background_path, save_background, with_background
from kszp.site.model import Site
from kszp_sim.railway.line.simulation import Railway
from kszp_sim.road.geometry import Body, CrossingGeometry
from kszp_sim.road.people import PlacedBox, Stroll, Walker, clutter_body
from kszp_sim.road.recorded.playback import Playback
from kszp_sim.road.traffic import Lane
from kszp_sim.road.trains import ScriptedTrain
from kszp_sim.script.model import CONTACTS, INPUTS, SECTIONS, Load, Person, Script, Train, Vehicle
from kszp_sim.script.spans import Change
from kszp_sim.script.timeline import Timeline
from kszp_sim.sensing.optics import Optics, background_of
from kszp_sim.sensing.radio import Floats, Radio
from kszp_sim.sensing.scenery import scenery

STEP_S = 0.05
FAIR_WEATHER = dict.fromkeys(("rain", "snow", "ice", "sun", "blizzard"), 0.0) | {
    "temperature_c": 15.0
}
LOAD_LEAK = 0.04
TAUGHT = "by the simulator, from its own ground"


def taught(site: Site) -> Site:
    """The site with the backgrounds of the simulated ground, in place of any of its own."""
    if not site.scanners:
        return site
    backgrounds = tuple(background_of(scanner, scenery(site)) for scanner in site.scanners)
    return replace(site, backgrounds=backgrounds, taught=TAUGHT, untaught="")


def save_taught(site: Site, site_file: Path) -> None:
    """Saves the simulated backgrounds beside a site file. A real one gets a numbered name."""
    if site.scanners:
        placed = replace(site, path=str(site_file), taught="")
        if with_background(placed).taught == TAUGHT:
            background_path(placed).unlink()
        save_background(placed, taught(site).backgrounds, TAUGHT)


class World:
    def __init__(self, site: Site, script: Script, seed: int) -> None:
        self.site, self.script, self.seed = site, script, seed
        self._ground = ground = CrossingGeometry(site)
        self._lanes = [Lane(ground, script, direction, seed) for direction in (1, -1)]
        self._trains = [ScriptedTrain(ground, train) for train in script.trains]
        self._inputs = Timeline(dict.fromkeys(INPUTS, False), script.inputs)
        self._scripted: tuple[Mapping[str, float], dict[str, bool]] = {}, {}
        self._weather = Timeline(FAIR_WEATHER, script.weather)
        self._dropped = list(script.loads)
        self._walkers = [Walker(ground, person, n) for n, person in enumerate(script.people)]
        self._recorded = list(map(Playback, script.trajectories))
        self.brought: list[Stroll | PlacedBox] = []
        self.in_use_until_s = 0.0
        """These two are the technician's: what is on the road, and how long the work goes on."""
        self._steps, self.t = 0, 0.0
        self.weather = self._weather.at(0)
        self.railway: Railway | None = None
        if script.railway:
            self.railway = Railway(script.railway, ground, self._on_road)

    @cached_property
    def radio(self) -> Radio:
        """The beams' model. Only a site with beams has one."""
        return Radio(self.site, self.seed)

    @cached_property
    def optics(self) -> list[Optics]:
        site = self.site
        return [Optics(each, scenery(site), self.seed, n) for n, each in enumerate(site.scanners)]

    def advance(self, t: float) -> None:
        while (self._steps + 1) * STEP_S <= t + 1e-9:
            self._steps += 1
            now = self.t = round(self._steps * STEP_S, 6)
            inputs, in_the_way = self._inputs.at(now), self._loads() + self._standing()
            red = bool(inputs["closed"] and not inputs["emergency_open"])
            if railway := self.railway:
                railway.step(now, STEP_S, inputs)
                red = railway.crossing.road_signals
            for lane in self._lanes:
                gates_m = railway.crossing.in_the_way(lane.direction) if railway else ()
                lane.step(now, STEP_S, red, in_the_way, gates_m)
            self.weather = self._weather.at(now)

    def inputs(self) -> dict[str, bool]:
        """The contacts' inputs: the script's, with what the trains and the line do to them."""
        scripted = self._inputs.at(self.t)
        if scripted is not self._scripted[0]:
            self._scripted = scripted, {name: bool(scripted[name]) for name in CONTACTS}
        inputs = dict(self._scripted[1])
        if self.railway:
            inputs |= self.railway.inputs()
        inputs["track_occupied"] = any(self.sections())
        return inputs

    def sections(self) -> tuple[bool, ...]:
        """For each track, whether its own section reads occupied."""
        scripted, tracks = self._inputs.at(self.t), len(self.site.crossing.tracks_m)
        common = scripted["track_occupied"]
        if self.railway:
            common = common or self.railway.inputs()["track_occupied"]
        found = [bool(common or scripted[name]) for name in SECTIONS[:tracks]]
        for train in self._trains:
            found[train.plan.track] |= train.occupies_section(self.t)
        return tuple(found)

    def scripted(self, name: str) -> bool:
        """One input, as the script has it now."""
        return bool(self._inputs.at(self.t)[name])

    def bodies(self) -> list[Body]:
        return [*self._on_road(), *self.railway.bodies()] if self.railway else self._on_road()

    @property
    def vehicles(self) -> int:
        """How many vehicles have driven over the crossing and away, not counting a file's."""
        return sum(lane.gone for lane in self._lanes)

    def _on_road(self) -> list[Body]:
        found = self._lanes[0].bodies() + self._lanes[1].bodies()
        for train in self._trains:
            found += train.bodies(self.t)
        for playback in self._recorded:
            found += playback.bodies(self.t)
        found += self._loads()
        for walker in self._walkers:
            if walker.plan.holds(self.t):
                found.append(walker.body(self.t))
        for each in self.script.clutter:
            if each.holds(self.t):
                found.append(clutter_body(each, self.t))
        if self.brought:
            found += filter(None, (each.body(self.t) for each in self.brought))
        return found

    def obstacle(self, *, with_people: bool = True) -> Body | None:
        """A load that has fallen, a person who stands, or a vehicle that has stalled."""
        found = self._loads() or (with_people and self._standing())
        return found[0] if found else self._lanes[0].stalled() or self._lanes[1].stalled()

    def sweep(self) -> Floats:
        return self.radio.sweep(self.t, self.bodies(), self.weather)

    def change_inputs(self, *changes: Change) -> None:
        for change in changes:
            self._inputs.add(change)

    def change_weather(self, change: Change) -> None:
        self._weather.add(change)

    def drop(self, load: Load) -> None:
        self._dropped.append(load)

    def walk(self, person: Person) -> None:
        self._walkers.append(Walker(self._ground, person, len(self._walkers)))

    def run_train(self, train: Train) -> None:
        self._trains.append(ScriptedTrain(self._ground, train))

    def send(self, vehicle: Vehicle) -> bool:
        """False if its lane is full."""
        return self._lanes[vehicle.direction < 0].send(vehicle)

    def move_off(self) -> None:
        for lane in self._lanes:
            lane.move_off()
        for walker in self._walkers:
            stood_s = min(max(self.t - walker.stops_s, 0), walker.plan.stands_s)
            walker.plan = replace(walker.plan, stands_s=stood_s)

    def _standing(self) -> list[Body]:
        return [walker.body(self.t) for walker in self._walkers if walker.stands(self.t)]

    def _loads(self) -> list[Body]:
        if not self._dropped:
            return []
        return [self._load(load, n) for n, load in enumerate(self._dropped) if load.holds(self.t)]

    def _load(self, load: Load, number: int) -> Body:
        y_m = self._ground.lane_y(1) if load.y_m is None else load.y_m
        x_m = self._ground.centre_x(load.place, y_m, load.length_m, 1)
        x_m += load.shuffle_m * math.sin(math.tau * (self.t - load.at_s) / load.shuffle_s)
        heading, size = math.radians(load.heading_deg), (load.length_m, load.width_m)
        moving, tag = bool(load.shuffle_m), f"load {number}"
        return Body(x_m, y_m, heading, *size, LOAD_LEAK, moving, tag, load.look)
