"""The three-aspect automatic block of one track: readings in, aspects and codes out."""

import math
from collections.abc import Sequence

from kszp_sim.script import railway as plan
from kszp_sim.script.railway import STATIONS, LineFault

# Each aspect, and the code that goes to a train approaching it.
CODE_BEFORE = {
    "green": "Z",
    "flashing_green": "Z",
    "flashing_yellow": "Z",
    "yellow": "Zh",
    "two_yellows": "Zh",
    "red": "KZh",
    "calling_on": "KZh",
}
DARK = "dark"
_BEFORE = {"red": "yellow", "calling_on": "yellow", "two_yellows": "flashing_yellow", DARK: "red"}


class Block:
    def __init__(self, track: plan.TrackPlan, release_after_s: float) -> None:
        self._track, self._release_after_s, count = track, release_after_s, len(track.circuits)
        self.direction = track.direction
        self.occupied = [False] * count
        self.held = [False] * count
        """A circuit is held while it is occupied, and until a train has left it in order."""
        self._changed_at = [-math.inf] * count
        self._entries = dict.fromkeys(STATIONS, "green")
        self._faults: Sequence[LineFault] = ()
        self.aspects: list[str] = []
        """The aspects of the signals in the direction that is set. The others are dark."""
        self.codes: list[str | None] = []
        """The cab code that is sent into each circuit."""
        self.changes = 0
        self._settle()

    @property
    def signals(self) -> tuple[plan.Signal, ...]:
        return self._track.signals[self.direction]

    def read(self, t: float, occupied: Sequence[bool], has_arrived: bool) -> None:
        """`has_arrived`: the station beyond the last circuit has a train's head."""
        changed = [n for n, now in enumerate(occupied) if now != self.occupied[n]]
        since, self.occupied = list(self._changed_at), list(occupied)
        for n in changed:
            self._changed_at[n] = t
        for n in changed:
            ahead, behind = n + self.direction, n - self.direction
            has_moved_on = has_arrived
            if 0 <= ahead < len(occupied):
                has_moved_on = occupied[ahead] and self._changed_at[ahead] >= since[n]
            is_followed = 0 <= behind < len(occupied) and occupied[behind]
            self.held[n] = occupied[n] or is_followed or not has_moved_on
        self._settle()

    def lock(self, t: float) -> None:
        """A train is let out of the station, whether or not the first circuit sees it."""
        first = self.signals[0].section[0]
        self.held[first], self._changed_at[first] = True, t
        self._settle()

    def release(self, t: float) -> bool:
        """Releases each circuit that has long read free. True if the whole track is then free."""
        for n, changed_at in enumerate(self._changed_at):
            self.held[n] &= self.occupied[n] or t - changed_at < self._release_after_s
        self._settle()
        return not any(self.held)

    def turn(self, direction: int, *, auxiliary: bool = False) -> bool:
        if direction != self.direction and (auxiliary or not any(self.held)):
            self.direction = direction
            self._settle()
        return direction == self.direction

    def set_entry(self, direction: int, aspect: str) -> None:
        self._entries[direction] = aspect
        self._settle()

    def suffer(self, faults: Sequence[LineFault]) -> None:
        self._faults = faults
        self._settle()

    def _settle(self) -> None:
        """Works out each aspect and code, from the far station backward."""
        *signals, ahead = self.signals
        aspect, overlap_is_held = self._entries[self.direction], False
        if aspect == "red" and self._fault("red_lamp", ahead):
            aspect = DARK
        self.aspects, self.codes = [aspect], [None] * len(self.held)
        for signal in reversed(signals):
            code = None if overlap_is_held else CODE_BEFORE.get(aspect)
            if (swap := self._fault("swapped_codes", ahead)) and code in swap.codes:
                (code,) = set(swap.codes) - {code}
            for n in reversed(signal.section):
                self.codes[n], code = code, None if self.held[n] else code
            held = [self.held[n] for n in signal.section]
            aspect = "red" if any(held) or overlap_is_held else _BEFORE.get(aspect, "green")
            overlap_is_held = any(held[: signal.overlap]) and not self._fault("no_overlap", signal)
            self.aspects.insert(0, aspect)
            ahead = signal
        self.changes += 1

    def _fault(self, kind: str, signal: plan.Signal) -> LineFault | None:
        return next((f for f in self._faults if (f.kind, f.signal) == (kind, signal.name)), None)
