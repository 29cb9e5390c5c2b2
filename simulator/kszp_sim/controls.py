"""What the terminal's page can do to a running simulation."""

import math
from dataclasses import replace
from typing import Any

from kszp.files.errors import InputError
from kszp.files.table import Table
from kszp.messages.text import tr
from kszp_sim import technician
from kszp_sim.devices.cabinet import Devices
from kszp_sim.railway.line.scene import line_scene
from kszp_sim.scenario import device_fault_reader
from kszp_sim.scenario.railway_reader import service
from kszp_sim.script.model import LOOKS, VEHICLES, Person, Place, Train, Vehicle
from kszp_sim.script.spans import Change
from kszp_sim.world import FAIR_WEATHER

NOTICE_AHEAD_S, TRAIN_SPEED_M_S, WAGONS, TRAIN_TAKES_S = 25.0, 60 / 3.6, 10, 14.0
CAR_SPEED_M_S, WEATHER_OVER_S, PRESS_S = 30 / 3.6, 5.0, 1.0
WALKING_M_S, WALKS_IN_M, STAYS_S = 5 / 3.6, 2.0, 3600.0
_WEATHER = {
    "fair": {},
    "rain": {"rain": 0.7},
    "snow": {"snow": 0.6, "temperature_c": -8.0},
    "ice": {"ice": 0.35, "temperature_c": -3.0},
    "sun": {"sun": 1.0},
    "blizzard": {"snow": 1.0, "blizzard": 0.9, "temperature_c": -8.0},
}
_NO_TECHNICIAN = tr("this scenario has no technician; give it technician = true")
_KEYS = {
    "car": ("kind", "direction", "look"),
    "stall": ("kind", "x_m", "y_m", "look"),
    "person": ("x_m", "y_m"),
    "move_off": (),
    "train": ("track",),
    "weather": ("weather",),
    "break": ("fault",),
    "repair": (),
    "set": ("input", "on"),
    "reset": (),
    "ask": ("technician",),
}
_TRAIN_COMING = tr("a train is on its way already")
_LANE_FULL = tr("this lane is full")


class Controls:
    def __init__(self, devices: Devices) -> None:
        self._devices, self._world = devices, devices.world
        self._train_gone_at = 0.0
        has_technician = self._world.script.has_technician
        self._technician = technician.Technician(devices) if has_technician else None

    def scene(self) -> dict[str, Any]:
        bodies = [
            [
                round(each, 2)
                for each in (b.x_m, b.y_m, math.degrees(b.heading_rad), b.length_m, b.width_m)
            ]
            for b in self._world.bodies()
        ]
        railway, staff = self._world.railway, {"technician": True} if self._technician else {}
        return {"bodies": bodies} | staff | ({"line": line_scene(railway)} if railway else {})

    def obey(self, control: object) -> None:
        """Carries out one request from the page. Raises InputError."""
        table = Table(control, control if isinstance(control, dict) else (), tr("the control"))
        action, world, t = table.choice("do", _KEYS), self._world, self._world.t
        table = table.only(("do", *_KEYS[action]))
        match action:
            case "car" | "stall":
                self._send(table, t, stalls=action == "stall")
            case "person":
                x_m, y_m = self._x_m(table), table.number("y_m", -100, 100)
                start, stop = Place(x_m - WALKS_IN_M, 0), Place(x_m, 0)
                world.walk(Person(t, t + STAYS_S, start, y_m, 1, WALKING_M_S, stop))
            case "move_off":
                world.move_off()
            case "train" if world.railway:
                plan = replace(service(table, world.railway.line), at_s=t)
                if world.railway.stations.waiting[plan.track]:
                    raise InputError(_TRAIN_COMING)
                world.railway.stations.plan(plan)
            case "train":
                self._train(table.integer("track", 1, len(world.site.crossing.tracks_m), 1) - 1, t)
            case "weather":
                wanted = FAIR_WEATHER | _WEATHER[table.choice("weather", _WEATHER)]
                world.change_weather(Change(t, wanted, WEATHER_OVER_S))
            case "break":
                entry = table.table("fault", device_fault_reader.KEYS)
                self._devices.faults.add(
                    device_fault_reader.read_fault(entry, (t, math.inf), world.site)
                )
            case "repair":
                self._devices.faults.now.clear()
            case "set":
                name = table.choice("input", ("notice", "switched_off", "emergency_open"))
                names = (name, "closed") if name == "notice" else (name,)
                world.change_inputs(Change(t, dict.fromkeys(names, table.flag("on"))))
            case "reset":
                world.change_inputs(
                    Change(t, {"reset": True}), Change(t + PRESS_S, {"reset": False})
                )
            case "ask" if self._technician:
                self._technician.do(table.table("technician", technician.KEYS))
            case "ask":
                raise InputError(_NO_TECHNICIAN)

    def _send(self, table: Table, t: float, *, stalls: bool) -> None:
        kind, stall = table.choice("kind", VEHICLES, "car"), None
        direction = table.choice("direction", (1, -1), 1)
        if stalls:
            stall = Place(self._x_m(table), 0)
            direction = 1 if table.number("y_m", -100, 100) < 0 else -1
        plan = Vehicle(t, math.inf, kind, direction, CAR_SPEED_M_S, stall, obeys_signals=not stalls)
        if not self._world.send(replace(plan, look=table.choice("look", LOOKS, "plain"))):
            raise InputError(_LANE_FULL)

    def _x_m(self, table: Table) -> float:
        low, high = self._world.site.crossing.signals_m
        return table.number("x_m", low - 20, high + 20)

    def _train(self, track: int, t: float) -> None:
        if t < self._train_gone_at:
            raise InputError(_TRAIN_COMING)
        self._train_gone_at = t + NOTICE_AHEAD_S + TRAIN_TAKES_S
        self._world.run_train(Train(t + NOTICE_AHEAD_S, track, 1, TRAIN_SPEED_M_S, WAGONS, 0.0))
        self._world.change_inputs(
            Change(t, {"notice": True, "closed": True}),
            Change(self._train_gone_at, {"notice": False, "closed": False}),
        )
