"""Heats the sensors while a beam is weak in frost (rule O8).

The technician can force the heating on or off for half an hour.
"""

from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.scan import COMMAND_LASTS_S, Command
from kszp.core.state import Event
from kszp.core.timers import LONG_AGO, reached


class Heater(Checkpointed):
    KEPT = kept("forced forced_at", needed="_needed")

    def __init__(self, events: list[Event]) -> None:
        self._events = events
        self._needed = False
        self.forced: bool | None = None
        self.forced_at = LONG_AGO

    @property
    def on(self) -> bool:
        return self._needed if self.forced is None else self.forced

    def obey(self, t: float, command: Command | None, reset: bool) -> None:
        if self.forced is not None and (reset or reached(t, self.forced_at, COMMAND_LASTS_S)):
            self.forced = None
            self._events.append(Event("command", "heater", "automatic again"))
        if command and command.heater:
            self.forced = None if command.heater == "auto" else command.heater == "on"
            self.forced_at = t
            self._events.append(Event("command", "heater", command.heater))

    def step(self, any_weak: bool, temperature_c: float) -> None:
        self._needed = any_weak and (temperature_c < 0 or (self._needed and temperature_c == 0))
