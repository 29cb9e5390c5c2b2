"""Keeps relay KF energised while the charger and both feeders are proved healthy (rule O15)."""

from collections.abc import Collection

from kszp.core import codes
from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.faults import RELAY_FOLLOWS_S
from kszp.core.scan import Inputs
from kszp.core.state import Event, Reason, relay_event
from kszp.core.timers import NamedTimers
from kszp.site.hardware import SUPPLIES


class Supply(Checkpointed):
    KEPT = kept("energised", signals="_signals", wrong="_wrong")

    def __init__(self, events: list[Event]) -> None:
        self._events = events
        self.energised = False  # not before the contacts have been read (V6)
        self._signals = False
        self._wrong: NamedTimers[bool] = NamedTimers()

    def step(self, t: float, taken: Inputs, unread: Collection[str]) -> None:
        failed = taken.charger_failed or taken.main_feeder_failed or taken.reserve_feeder_failed
        if self.energised and not failed and not unread:
            return
        self.energised = not failed and not any(name in unread for name in SUPPLIES)
        if self._signals == self.energised:
            self._signals = not self.energised
            cause = "the charger or a feeder has failed" if failed else "a supply can't be read"
            reason = Reason("O15", cause, t) if self._signals else None
            self._events.append(relay_event("KF", reason))

    def faults(self, t: float, commanded: bool, real: bool | None) -> list[str]:
        """The code for a stuck KF. A lost reply does not clear one that was last seen held (F6)."""
        if real is None:
            wrong = [True] if not commanded and True in self._wrong else []
        else:
            wrong = [real] if real != commanded else []
        if self._wrong.exceeded(wrong, t, RELAY_FOLLOWS_S) and real is not None:
            return [codes.relay("KF", stuck_energised=real)]
        return []
