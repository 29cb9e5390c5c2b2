"""A train at the sensors' height: a solid locomotive, and wagons that are mostly only bogies."""

import math
from collections.abc import Iterator

from kszp_sim.road.geometry import TRAIN, Body, CrossingGeometry
from kszp_sim.script.model import STOCK, Train

LOCOMOTIVE_M, WIDTH_M = 17.0, 3.1
SECTION_MARGIN_M = 25.0  # the track section reaches this far beyond what the sensors watch
LEAK = 0.02


def train_length_m(wagons: int, stock: str = "freight") -> float:
    return LOCOMOTIVE_M + wagons * STOCK[stock][0]


def train_bodies(
    ground: CrossingGeometry,
    track: int,
    direction: int,
    nose_m: float,
    wagons: int,
    *,
    moving: bool,
    stock: str = "freight",
    pushed: bool = False,
) -> Iterator[Body]:
    """Its parts that are in sight, when its nose is this far past the road's axis."""
    near_m, heading = ground.sight_m + WIDTH_M, ground.track_heading_rad
    (wagon_m, low_parts), ahead_m = STOCK[stock], 0.0 if pushed else LOCOMOTIVE_M
    first = max(math.floor((nose_m - near_m - ahead_m) / wagon_m) - 1, 0)
    last = min(math.ceil((nose_m + near_m - ahead_m) / wagon_m) + 1, wagons)
    parts = [(pushed * wagons * wagon_m + LOCOMOTIVE_M / 2, LOCOMOTIVE_M, WIDTH_M)] + [
        (ahead_m + n * wagon_m + middle_m, length_m, width_m)
        for n in range(first, last)
        for middle_m, length_m, width_m in low_parts
    ]
    for behind_m, length_m, width_m in parts:
        along_m = direction * (nose_m - behind_m)
        if abs(along_m) < near_m + length_m:
            x_m = ground.crossing.tracks_m[track] + along_m * math.cos(heading)
            y_m = along_m * math.sin(heading)
            yield Body(x_m, y_m, heading, length_m, width_m, LEAK, moving, TRAIN)


class ScriptedTrain:
    """A train that keeps to its script, whatever the signals say."""

    def __init__(self, ground: CrossingGeometry, plan: Train) -> None:
        self._ground, self.plan = ground, plan
        self._length_m = train_length_m(plan.wagons, plan.stock)

    def occupies_section(self, t: float) -> bool:
        lost = self.plan.shunt_lost
        reach_m = self._ground.sensors_reach_m + SECTION_MARGIN_M
        return self.is_within(reach_m, t) and not (lost and lost.holds(t))

    def bodies(self, t: float) -> Iterator[Body]:
        if self.is_within(self._ground.sight_m + SECTION_MARGIN_M, t):
            plan, nose_m = self.plan, self._nose_m(t)
            yield from train_bodies(
                self._ground,
                plan.track,
                plan.direction,
                nose_m,
                plan.wagons,
                moving=self._nose_m(t + 0.01) != nose_m,
                stock=plan.stock,
                pushed=plan.pushed,
            )

    def is_within(self, reach_m: float, t: float) -> bool:
        """Whether any part of it is this near to the road's axis."""
        return -reach_m <= self._nose_m(t) <= self._length_m + reach_m

    def _nose_m(self, t: float) -> float:
        plan = self.plan
        free_m = plan.speed_m_s * (t - plan.at_s)
        if free_m <= plan.halt_past_m:
            return free_m
        resumed_m = max(plan.halt_past_m, free_m - plan.speed_m_s * plan.halt_s)
        return 2 * plan.halt_past_m - resumed_m if plan.backs_out else resumed_m
