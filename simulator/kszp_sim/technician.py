"""A technician who does each task that the commissioning procedure sets, when it is set.

The technician is told what a person would read in the prompt, and never sees the controller.
"""

import math

from kszp.files.table import Table
from kszp_sim.devices.cabinet import Devices
from kszp_sim.road.geometry import CrossingGeometry
from kszp_sim.road.people import PlacedBox, Stroll
from kszp_sim.script.model import (
    FIRST_SCANNER,
    INPUTS,
    SCANNER_LINE,
    VEHICLES,
    DeviceFault,
    Place,
    Vehicle,
)
from kszp_sim.script.spans import Change

REACTS_IN_S, HOLDS_S = 0.5, 1.2
WALKING_M_S, DRIVING_M_S = 4 / 3.6, 20 / 3.6
BOX_M = 0.4
STAYS_S, LEAVES_IN_S = 900.0, 3.0  # the run goes on so long after a task, and after "finish"
_FAR_M = 1000
TASKS = {
    "switch": ("input", "on"),
    "operate": ("input",),
    "walk": ("beyond_m",),
    "walk_round": ("from_edge_m",),
    "place_box": ("x_m", "y_m", "stand_x_m", "stand_y_m"),
    "stand": ("x_m", "y_m"),
    "park_on_track": (),
    "park_beside": ("side", "gap_m"),
    "pull_cable": ("scanner",),
    "put_back": (),
    "finish": (),
}
KEYS = ("task", *dict.fromkeys(key for keys in TASKS.values() for key in keys))


class Technician:
    def __init__(self, devices: Devices) -> None:
        self._world, self._faults = devices.world, devices.faults
        self._site, self._ground = devices.world.site, CrossingGeometry(devices.world.site)
        self._pulled: list[DeviceFault] = []
        self._gives_notice = False
        self._hands_free_s = 0.0

    def do(self, table: Table) -> None:
        """Carries out one task. Raises InputError."""
        task, world, ground = table.choice("task", TASKS), self._world, self._ground
        table = table.only(("task", *TASKS[task]))
        match task:
            case "switch":
                self._switch(table.choice("input", INPUTS), table.flag("on"))
            case "operate":
                name = table.choice("input", INPUTS)
                self._switch(name, True)
                self._switch(name, False, HOLDS_S)
            case "walk":
                beyond_m = table.number("beyond_m", 0, _FAR_M)
                self._walk(ground.signal_x(1, 0) - beyond_m, ground.signal_x(-1, 0) + beyond_m)
            case "walk_round":
                y_m = ground.half_road_m - table.number("from_edge_m", 0, ground.half_road_m)
                corners = (1, -y_m), (-1, -y_m), (-1, y_m), (1, y_m)
                self._walk(*(complex(ground.signal_x(way, y), y) for way, y in corners))
            case "place_box":
                aside = Stroll(world.t, (_place(table, ("stand_x_m", "stand_y_m")),), 0.0)
                world.brought = [PlacedBox(_place(table), BOX_M), aside]
            case "stand":
                world.brought = [Stroll(world.t, (_place(table),), 0.0)]
            case "park_on_track":
                self._park(1, Place("track", 0))
            case "park_beside":
                side = table.choice("side", (-1, 1))
                off_m = table.number("gap_m", 0, _FAR_M) + VEHICLES["car"][0] / 2
                on_axis_m = ground.clearance_m[side > 0] + side * off_m
                self._park(-side, Place(ground.x_at(on_axis_m, ground.lane_y(-side)), 0))
            case "pull_cable":
                device = FIRST_SCANNER + table.integer("scanner", 1, len(self._site.scanners)) - 1
                self._pulled.append(DeviceFault(world.t, math.inf, "silent", device, SCANNER_LINE))
                self._faults.now.append(self._pulled[-1])
            case "put_back" | "finish":
                self._put_back()
        world.in_use_until_s = world.t + (LEAVES_IN_S if task == "finish" else STAYS_S)

    def _switch(self, name: str, on: bool, after_s: float = REACTS_IN_S) -> None:
        """One thing at a time, so that no change overtakes an earlier one."""
        self._hands_free_s = max(self._hands_free_s, self._world.t) + after_s
        self._world.change_inputs(Change(self._hands_free_s, {name: on}))
        if name == "notice":
            self._gives_notice = on

    def _walk(self, *route: complex) -> None:
        self._world.brought = [Stroll(self._world.t + REACTS_IN_S, route, WALKING_M_S)]

    def _park(self, direction: int, place: Place) -> None:
        span = self._world.t, math.inf
        self._world.send(Vehicle(*span, "car", direction, DRIVING_M_S, place, obeys_signals=False))

    def _put_back(self) -> None:
        """Undoes all tasks but the switch-off. A fault that the scenario has planted stays."""
        self._world.brought = []
        self._world.move_off()
        if self._gives_notice:
            self._switch("notice", False, 0.0)
        self._faults.now = [each for each in self._faults.now if each not in self._pulled]
        self._pulled = []


def _place(table: Table, keys: tuple[str, str] = ("x_m", "y_m")) -> complex:
    return complex(*(table.number(key, -_FAR_M, _FAR_M) for key in keys))
