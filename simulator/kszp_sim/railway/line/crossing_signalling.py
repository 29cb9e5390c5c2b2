"""The crossing's own signalling: what it does about the notice, and about the detector's relays."""

import math
from collections.abc import Mapping

from kszp_sim.road.geometry import CrossingGeometry
from kszp_sim.script.railway import Line

# What a scenario may expect to signal or to rest, beside the detector's relays.
INDICATIONS = ("notice", "road_signals", "barriers", "blockers", "exit_blockers", "obstruction")
_MESSAGES = {"T": "alarm", "PT": "pre_alarm", "SSP": "slow"}
_IN_THE_WAY = 0.5  # of a barrier's fall
_BARRIER_PAST_SIGNAL_M = 0.9


class CrossingSignalling:
    def __init__(self, line: Line, ground: CrossingGeometry) -> None:
        self._line, self._crossing = line, ground.crossing
        self._announced_at = -math.inf
        self._closing_s = self._down_s = 0.0
        self.relays: Mapping[str, bool] = dict.fromkeys(("T", "PT", "SSP", "B"), False)
        """The detector's relays, as they are heard here. One that is not wired is at rest."""
        self.notice = self.road_signals = self.obstruction = False
        self.blockers = self.exit_blockers = False
        self.barriers = 0.0
        """How far the barriers have fallen, from 0 to 1."""
        self.messages: tuple[str, ...] = ()
        """What the radio tells the drivers."""
        self._open_with: object = None  # the panel and the relays, while time changes nothing

    def step(self, t: float, step_s: float, announced: bool, panel: Mapping[str, float]) -> None:
        """`panel` has the scenario's own inputs. An emergency opening first stops the trains."""
        if not announced and (panel, self.relays) == self._open_with:
            return
        timing, relays, heeds = self._line.timing, self.relays, not panel["switched_off"]
        if announced:
            self._announced_at = t
        self.notice = bool(t - self._announced_at <= timing.opening_delay_s or panel["notice"])
        closes = bool((self.notice or panel["closed"]) and not panel["emergency_open"])
        self._closing_s = self._closing_s + step_s if closes else 0.0
        falls = self._closing_s > timing.barrier_delay_s
        moved = self.barriers + (step_s if falls else -step_s) / timing.barrier_s
        self.barriers = min(max(moved, 0.0), 1.0)
        self.road_signals = closes or self.barriers > 0
        self._down_s = self._down_s + step_s if self.barriers == 1 else 0.0
        self.blockers = self._line.has_blockers and self._down_s > timing.blocker_delay_s
        self.exit_blockers = self.blockers and (relays.get("B", True) or not heeds)
        self.messages = tuple(
            [said for name, said in _MESSAGES.items() if heeds and not relays.get(name, True)]
        )
        self.obstruction = "alarm" in self.messages or bool(panel["emergency_open"])
        self._open_with = None if self.notice or self.road_signals else ({**panel}, {**relays})

    def indications(self) -> dict[str, bool]:
        return {name: getattr(self, name) == 1 for name in INDICATIONS}

    def in_the_way(self, direction: int) -> list[float]:
        """Where on the road's axis a vehicle that goes this way can't pass."""
        if self.barriers < _IN_THE_WAY:
            return []
        entry, leave = self._crossing.zone_m[::direction]
        barrier = self._crossing.signals_m[direction < 0] + direction * _BARRIER_PAST_SIGNAL_M
        return [barrier, *[entry] * self.blockers, *[leave] * self.exit_blockers]
