"""Logs the tracks that can't be watched because a train hides them (rule V5).

It also finds those that have been hidden for longer than the site allows. No relay depends on it.
"""

from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.state import Event, track_event
from kszp.core.timers import NamedTimers


class HiddenTracks(Checkpointed):
    KEPT = kept("for_long", unwatched="_unwatched", hidden="_hidden")

    def __init__(self, limit_s: float, events: list[Event]) -> None:
        self._limit_s, self._events = limit_s, events
        self._hidden: NamedTimers[int] = NamedTimers()
        self._unwatched: tuple[int, ...] = ()
        self.for_long: tuple[int, ...] = ()

    def step(self, t: float, trains: tuple[int, ...], unwatched: tuple[int, ...]) -> None:
        if unwatched != self._unwatched:
            self._report(unwatched, self._unwatched, "not watched")
            self._report(self._unwatched, unwatched + trains, "watched again")
            self._unwatched = unwatched
        for_long = self._hidden.exceeded(trains + unwatched, t, self._limit_s)
        if for_long or self.for_long:
            now = tuple(sorted(for_long))
            self._report(now, self.for_long, "hidden for too long")
            self.for_long = now

    def _report(self, tracks: tuple[int, ...], but: tuple[int, ...], what: str) -> None:
        self._events += [track_event(n, what) for n in tracks if n not in but]
