"""The Ethernet between the controller and the simulated APPS, with whatever goes wrong on it."""

import heapq
import math
import random
from collections import deque
from collections.abc import Callable, Sequence
from itertools import count

from kszp_sim.devices.apps.computers import FLAGS, SEND_EVERY_S, Computers
from kszp_sim.script.model import AppsEvent

FlagSource = Callable[[float, int], int | None]
"""What a channel says at a time, or None while it is silent."""

_KEPT_FOR_REPLAY = 2000
_EPSILON_S = 1e-9


class Network:
    """No I/O. Call `advance` often, and at `next_at` for exact times."""

    def __init__(
        self,
        computers: Computers,
        flags: FlagSource,
        events: Sequence[AppsEvent] = (),
        seed: int = 1,
    ) -> None:
        self.computers, self._flags = computers, flags
        self._chance = random.Random(f"{seed} network")
        self._coming = sorted(events, key=lambda event: event.at_s, reverse=True)
        self._now: list[AppsEvent] = []
        self._flying: list[tuple[float, int, bool, int, bytes]] = []  # a heap, by arrival
        self._order = count()
        self._tick_at = -math.inf
        self._said: dict[int, int | None] = {}
        self._old: dict[tuple[bool, int], deque[bytes]] = {}
        self._replays = any(event.kind == "replay" for event in events)

    @property
    def next_at(self) -> float:
        return min(self._tick_at, self._flying[0][0] if self._flying else math.inf)

    def from_controller(self, t: float, addressee: int, data: bytes) -> None:
        if addressee in self.computers.channels:
            self._launch(t, False, addressee, data)

    def advance(self, t: float) -> list[tuple[int, bytes]]:
        """What reaches the controller by now, with each one's sender."""
        self._follow_script(t)
        arrived = self._land(t)
        tick = t >= self._tick_at - _EPSILON_S
        if tick:
            on_time = t - self._tick_at < SEND_EVERY_S / 2
            self._tick_at = (self._tick_at if on_time else t) + SEND_EVERY_S
        for sender, channel in self.computers.channels.items():
            flags = self._spoilt(sender, self._flags(t, sender))
            if flags is not None and (tick or flags != self._said.get(sender)):
                self._launch(t, True, sender, channel.telegram(t, flags))
            self._said[sender] = flags
        return arrived + self._land(t)

    def _follow_script(self, t: float) -> None:
        computers = self.computers
        while self._coming and self._coming[-1].at_s <= t:
            self._now.append(event := self._coming.pop())
            if event.kind == "changeover":
                computers.active = (3, 4) if 1 in computers.active else (1, 2)
            elif event.kind == "restart":
                for sender in event.channels:
                    computers.channels[sender].restart()
        self._now = [event for event in self._now if event.holds(t)]

    def _spoilt(self, sender: int, flags: int | None) -> int | None:
        for event in self._now:
            if flags is None or sender not in event.channels:
                continue
            if event.kind in ("silent", "restart"):
                flags = None
            elif event.kind == "changeover":
                flags &= ~FLAGS["ST"]
            elif event.kind == "wrong_flag":
                flags ^= FLAGS[event.flag]
        return flags

    def _launch(self, t: float, inward: bool, sender: int, data: bytes) -> None:
        copies, arrival, chance = [data], t, self._chance
        old = self._old.setdefault((inward, sender), deque(maxlen=_KEPT_FOR_REPLAY))
        for event in self._now:
            if sender not in event.channels or event.inward not in (None, inward):
                continue
            if event.kind == "delay":
                arrival += event.delay_s + event.growth * (t - event.at_s)
                arrival += chance.uniform(0, event.jitter_s)
            elif chance.random() >= event.share:
                continue
            elif event.kind == "loss":
                copies = copies[1:]
            elif event.kind == "corrupt" and copies:
                flipped = int.from_bytes(data) ^ 1 << chance.randrange(8 * len(data) or 1)
                copies[0] = flipped.to_bytes(len(data) or 1)
            elif event.kind == "replay" and old:
                copies.append(chance.choice(old))
        if self._replays:
            old.append(data)
        for copy in copies:
            heapq.heappush(self._flying, (arrival, next(self._order), inward, sender, copy))

    def _land(self, t: float) -> list[tuple[int, bytes]]:
        arrived = []
        while self._flying and self._flying[0][0] <= t + _EPSILON_S:
            _, _, inward, sender, data = heapq.heappop(self._flying)
            if inward:
                arrived.append((sender, data))
            else:
                self.computers.channels[sender].hear(t, data)
        return arrived
