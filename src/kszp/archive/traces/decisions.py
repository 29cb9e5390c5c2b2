"""What a run decided, as a trace stores it, and where today's rules decide otherwise."""

import re
from collections.abc import Collection
from typing import Any, NamedTuple

from kszp.core.proof_test import without_test
from kszp.core.scan import Scan
from kszp.core.state import Relays, State
from kszp.files.errors import shown, suggested
from kszp.files.table import Table
from kszp.messages.text import tr

UNKNOWN_RELAY = tr("unknown relay {}{}")


class Decision(NamedTuple):
    """The verdict alone: a relay that a proof test has moved counts as at rest."""

    relays: Relays
    faults: frozenset[str]

    @classmethod
    def of(cls, state: State) -> "Decision":
        return cls(without_test(state), frozenset(state.faults))

    @classmethod
    def read(cls, line: Table, key: str) -> "Decision":
        table = line.table(key, ("energised", "faults"))
        table.raw("energised")  # a missing list must not pass for "all released"
        names, faults = table.array("energised", 0, 100), table.array("faults", 0, 10_000)
        for name in names:
            if name not in Relays._fields:
                hint = suggested(str(name), Relays._fields)
                raise table.error("energised", UNKNOWN_RELAY.format(shown(name), hint))
        for code in faults:
            if not isinstance(code, str) or not re.fullmatch("[HLP][0-9A-F]{4}", code):
                raise table.error("faults", tr("expected a fault code, got {}").format(shown(code)))
        return cls(Relays(**dict.fromkeys(names, True)), frozenset(faults))

    def as_object(self) -> dict[str, Any]:
        energised = [name for name, is_on in self.relays._asdict().items() if is_on]
        return {"energised": energised, "faults": sorted(self.faults)}


class Change(NamedTuple):
    name: str  # a relay or a fault code
    is_on_today: bool  # energised, or shown. Then it was the opposite


class Difference(NamedTuple):
    from_t: float
    to_t: float
    changes: tuple[Change, ...]


def changes(then: Decision, today: Decision) -> tuple[Change, ...]:
    """Without the flasher, which only repeats what other relays say."""
    if then == today:
        return ()
    relays = zip(Relays._fields, then.relays, today.relays, strict=True)
    return (
        *(Change(name, now) for name, was, now in relays if now != was and name != "M"),
        *(Change(code, code in today.faults) for code in sorted(then.faults ^ today.faults)),
    )


class Comparison:
    """Gives each difference as it ends. One between two scans of the same moment is left out."""

    def __init__(self) -> None:
        self.changes: tuple[Change, ...] = ()
        self._from_t = self._t = 0.0
        self._differing: Collection[int] = ()  # the relays' places, after the last scan

    def fitted(self, scan: Scan) -> Scan:
        """The stored read-back followed the verdict of then, and must not fail today's (F6)."""
        if not self._differing or not scan.readback:
            return scan
        real = list(scan.readback)
        for n in self._differing:
            real[n] = None if real[n] is None or Relays._fields[n] == "M" else not real[n]
        return scan._replace(readback=tuple(real))

    def observe(self, then: Decision, today: State) -> Difference | None:
        decision = Decision.of(today)
        self._t, now, ended = today.t, changes(then, decision), None
        self._differing = ()
        if then.relays != decision.relays:
            self._differing = [n for n, was in enumerate(then.relays) if was != decision.relays[n]]
        if now != self.changes:
            ended = self.unfinished() if today.t > self._from_t else None
            self.changes, self._from_t = now, today.t
        return ended

    def unfinished(self) -> Difference | None:
        return Difference(self._from_t, self._t, self.changes) if self.changes else None
