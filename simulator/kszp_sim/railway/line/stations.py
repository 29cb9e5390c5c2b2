"""The two stations: they send the trains out in turn, and give the commands."""

import heapq
import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import count

from kszp.messages.text import Text, tr
from kszp_sim.railway.line.track import Track
from kszp_sim.railway.line.train import DrivenTrain
from kszp_sim.script.railway import STATIONS, DispatchOrder, RailwayScript, Service

CALL_ON_AFTER_S = 120.0  # at an exit signal that stays red with no train beyond it
MOST_WAITING = 1000
_DONE = {
    "release": tr("Track {}: release by command"),
    "turn": tr("Track {}: change of direction"),
    "entry": tr("Track {}: the entry signal is set"),
    "voltage": tr("Track {}: a voltage is written"),
    "power_cycle": tr("Track {}: a power cycle"),
}
_REFUSED = tr("{}: refused")
_STILL_HELD = tr("{}: some circuits are still occupied")


class Stations:
    def __init__(
        self,
        script: RailwayScript,
        tracks: Sequence[Track],
        trains: Sequence[Sequence[DrivenTrain]],
        tell: Callable[[Text], None],
    ) -> None:
        self._tracks, self._trains, self._tell = tracks, trains, tell
        self._orders = deque(sorted(script.orders, key=lambda order: order.at_s))
        self._coming: list[tuple[float, int, Service]] = []
        self._count, self._held_since = count(), [math.inf] * len(tracks)
        self.waiting: list[deque[Service]] = [deque() for _ in tracks]
        for service in script.services:
            self.plan(service)

    def plan(self, service: Service) -> None:
        heapq.heappush(self._coming, (service.at_s, next(self._count), service))

    def departures(self, t: float) -> Iterator[Service]:
        """Carries out the orders that are due, and gives the trains that may leave now."""
        while self._orders and self._orders[0].at_s <= t:
            self._obey(t, self._orders.popleft())
        while self._coming and self._coming[0][0] <= t:
            service = heapq.heappop(self._coming)[2]
            if len(self.waiting[service.track]) < MOST_WAITING:
                self.waiting[service.track].append(service)
            if service.every_s and service.at_s + service.every_s < service.until_s:
                self.plan(replace(service, at_s=service.at_s + service.every_s))
        for n, queue in enumerate(self.waiting):
            if queue and self._may_leave(t, n, queue[0].direction):
                self._held_since[n] = math.inf
                yield queue.popleft()

    def _may_leave(self, t: float, number: int, direction: int) -> bool:
        block, trains = self._tracks[number].block, self._trains[number]
        if (trains and direction != block.direction) or not block.turn(direction):
            return False
        exit_signal, following, *_ = block.signals
        if any(train.tail_m < abs(following.at_m - exit_signal.at_m) for train in trains):
            self._held_since[number] = math.inf
        else:
            self._held_since[number] = min(self._held_since[number], t)
        return block.aspects[0] != "red" or t - self._held_since[number] >= CALL_ON_AFTER_S

    def _obey(self, t: float, order: DispatchOrder) -> None:
        track, said = self._tracks[order.track], _DONE[order.do].format(order.track + 1)
        match order.do:
            case "release" if not track.block.release(t):
                said = _STILL_HELD.format(said)
            case "turn":  # neither station agrees while a train that it knows of is out
                both = order.confirmed_by == set(STATIONS.values())
                if self._trains[order.track] or not track.block.turn(
                    order.direction, auxiliary=both
                ):
                    said = _REFUSED.format(said)
            case "entry":
                track.block.set_entry(order.direction, order.aspect)
            case "voltage":
                track.set_voltage(t, order.circuit, order.volts)
            case "power_cycle":
                track.cycle_power(t, order.circuit)
        self._tell(said)
