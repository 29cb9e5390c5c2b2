"""One lane of road traffic: vehicles arrive, follow each other, wait at the signal, and stall.

Positions are those of the nose, measured in the direction of travel.
"""

import math
import random
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

from kszp_sim.road.geometry import Body, CrossingGeometry
from kszp_sim.script.model import VEHICLES, Flow, Script, Vehicle

STOP_SHORT_M, AT_REST_WITHIN_M = 1.0, 0.001
STANDING_GAP_M = 2.0
HEADWAY_S = 1.0
BRAKING, HARD_BRAKING = 2.5, 4.5  # m/s²
MOST_WAITING = 3  # a random arrival is dropped when so many wait to enter the lane
LEAK = (0.02, 0.06)


@dataclass(slots=True)
class _Car:
    plan: Vehicle
    length_m: float
    width_m: float
    acceleration: float
    leak: float
    nose_m: float
    stall_m: float
    speed_m_s: float
    tag: str


class Lane:
    def __init__(self, ground: CrossingGeometry, script: Script, direction: int, seed: int) -> None:
        self._ground, self.direction = ground, direction
        self._random = random.Random(f"lane {direction} {seed}")
        self._y_m = ground.lane_y(direction)
        self._signal_m = direction * ground.signal_x(direction, self._y_m)
        self._exit_m = direction * ground.signal_x(-direction, self._y_m) + script.approach_m
        self._entry_m, self._numbers = self._signal_m - script.approach_m, count(1)
        planned = (v for v in script.vehicles if v.direction == direction)
        self._planned = deque(sorted(planned, key=lambda vehicle: vehicle.at_s))
        self._flows = [flow for flow in script.flows if direction in flow.directions]
        self._waiting: deque[_Car] = deque()
        self._cars: list[_Car] = []  # the leader first
        self.gone = 0

    def bodies(self) -> list[Body]:
        way, y_m, found = self.direction, self._y_m, []
        for car in self._cars:
            x_m, moving = way * (car.nose_m - car.length_m / 2), car.speed_m_s > 0
            size, look = (car.length_m, car.width_m), car.plan.look
            found.append(Body(x_m, y_m, 0.0, *size, car.leak, moving, car.tag, look))
        return found

    def stalled(self) -> Body | None:
        """The first vehicle that has come to rest at the place where it is to stall."""
        for n, car in enumerate(self._cars):
            if car.stall_m - car.nose_m < AT_REST_WITHIN_M:
                return self.bodies()[n]
        return None

    def send(self, vehicle: Vehicle) -> bool:
        has_room = len(self._waiting) < 2 * MOST_WAITING
        if has_room:
            self._waiting.appendleft(self._car(vehicle))
        return has_room

    def move_off(self) -> None:
        for car in (*self._cars, *self._waiting):
            car.stall_m = math.inf

    def step(
        self,
        t: float,
        step_s: float,
        red: bool,
        loads: Sequence[Body],
        gates_m: Sequence[float] = (),
    ) -> None:
        """`gates_m`: where barriers and road blockers stand in its way, on the road's axis."""
        self._arrive(t, step_s)
        if not self._cars and not self._waiting:
            return
        barriers: list[float] = []
        if loads or gates_m:
            barriers += [self._near_end(load) for load in loads if self._is_in_lane(load)]
            barriers += [self.direction * self._ground.x_at(each, self._y_m) for each in gates_m]
        leader = None
        for car in self._cars:  # comparisons are quicker here than `min`
            speed, wanted = car.speed_m_s + car.acceleration * step_s, car.plan.speed_m_s
            if wanted < speed:
                speed = wanted
            if (safe := self._safe_speed(car, leader, t, step_s, red, barriers)) < speed:
                speed = safe
            car.speed_m_s, leader = speed, car
            car.nose_m += speed * step_s
        if self._waiting:
            car = self._waiting[0]
            if not leader or leader.nose_m - leader.length_m - car.nose_m > 2 * STANDING_GAP_M:
                safe = self._safe_speed(car, leader, t, step_s, red, barriers)
                car.speed_m_s = min(car.plan.speed_m_s, safe)
                self._cars.append(self._waiting.popleft())
        if self._cars and self._cars[0].nose_m - self._cars[0].length_m > self._exit_m:
            del self._cars[0]
            self.gone += 1

    def _arrive(self, t: float, step_s: float) -> None:
        while self._planned and self._planned[0].at_s <= t:
            self._waiting.append(self._car(self._planned.popleft()))
        for flow in self._flows:
            arrives = flow.holds(t) and self._random.random() < flow.per_hour / 3600 * step_s
            if arrives and len(self._waiting) < MOST_WAITING:
                self._waiting.append(self._car(self._draw(flow, t)))

    def _draw(self, flow: Flow, t: float) -> Vehicle:
        (kind,) = self._random.choices(flow.kinds, [VEHICLES[kind][3] for kind in flow.kinds])
        speed = flow.speed_m_s * self._random.uniform(1.0, 1.15)
        look, share = {"car": ("dark", flow.dark_share), "lorry": ("high", flow.high_share)}.get(
            kind, ("plain", 0.0)
        )
        look = look if share and self._random.random() < share else "plain"
        return Vehicle(t, math.inf, kind, self.direction, speed, look=look)

    def _car(self, plan: Vehicle) -> _Car:
        length_m, width_m, acceleration, _ = VEHICLES[plan.kind]
        stall_m, tag = math.inf, f"{plan.kind} {self.direction * next(self._numbers)}"
        if plan.stall:
            centre_m = self._ground.centre_x(plan.stall, self._y_m, length_m, self.direction)
            stall_m = self.direction * centre_m + length_m / 2
        leak = self._random.uniform(*LEAK)
        return _Car(plan, length_m, width_m, acceleration, leak, self._entry_m, stall_m, 0.0, tag)

    def _safe_speed(
        self,
        car: _Car,
        leader: _Car | None,
        t: float,
        step_s: float,
        red: bool,
        barriers: list[float],
    ) -> float:
        """The highest speed from which it can still stop for all that is ahead."""
        speed, stop_m = math.inf, car.stall_m if t < car.plan.until_s else math.inf
        for end_m in barriers:
            if end_m > car.nose_m:
                stop_m = min(stop_m, end_m - STANDING_GAP_M)
        if red and car.plan.obeys_signals:
            line_m = self._signal_m - STOP_SHORT_M
            if car.speed_m_s**2 <= 2 * HARD_BRAKING * (line_m + 0.5 - car.nose_m):
                stop_m = min(stop_m, line_m)
        if stop_m < math.inf:
            room_m = max(stop_m - car.nose_m, 0.0)
            speed = min(math.sqrt(2 * BRAKING * room_m), room_m / step_s)
        if leader:  # Gipps's rule: it could stop even if the leader braked now
            gap_m = leader.nose_m - leader.length_m - STANDING_GAP_M - car.nose_m
            if gap_m <= 0:
                return 0.0
            lag = BRAKING * HEADWAY_S
            following = math.sqrt(lag**2 + leader.speed_m_s**2 + 2 * BRAKING * gap_m) - lag
            speed = min(speed, following, gap_m / step_s)
        return speed if speed > 0.01 else 0.0

    def _is_in_lane(self, load: Body) -> bool:
        return abs(load.y_m - self._y_m) < load.extent()[1] + 1.25

    def _near_end(self, load: Body) -> float:
        return self.direction * load.x_m - load.extent()[0]
