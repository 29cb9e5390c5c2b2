"""Timers that say for how long something has been true without a break.

They read no clock: each call is given the scan's time `t`, in seconds.
"""

from collections.abc import Collection, Hashable
from typing import Generic, TypeVar

from kszp.core.checkpointing import Checkpointed, kept

EPSILON_S = 1e-6  # 0.1 added up five times must count as 0.5
LONG_AGO = float("-inf")
Name = TypeVar("Name", bound=Hashable)


def reached(t: float, since: float, duration_s: float) -> bool:
    """Whether at least this long has passed."""
    return t - since >= duration_s - EPSILON_S


def exceeded(t: float, since: float, duration_s: float) -> bool:
    """Whether more than this long has passed."""
    return t - since > duration_s + EPSILON_S


class Timer(Checkpointed):
    """Times one condition. `since` is None while it does not hold."""

    KEPT = kept("since")

    def __init__(self) -> None:
        self.since: float | None = None

    def update(self, holds: bool, t: float) -> None:
        if not holds:
            self.since = None
        elif self.since is None:
            self.since = t

    def reached(self, t: float, duration_s: float) -> bool:
        return self.since is not None and reached(t, self.since, duration_s)


class BitTimers(Checkpointed):
    """Times each bit of a set. Bits that were set together are one group, the oldest first."""

    KEPT = kept("bits", groups="_groups")

    def __init__(self) -> None:
        self.bits = 0
        self._groups: list[tuple[float, int]] = []

    def update(self, bits: int, t: float) -> None:
        if bits == self.bits:
            return
        kept = bits & self.bits
        if kept != self.bits:
            self._groups = [(since, left) for since, was in self._groups if (left := was & bits)]
        if kept != bits:
            self._groups.append((t, bits ^ kept))
        self.bits = bits

    def reached(self, t: float, duration_s: float) -> int:
        """The bits that have been set for at least this long."""
        found, latest = 0, t - duration_s + EPSILON_S
        for since, group in self._groups:
            if since > latest:
                break
            found |= group
        return found

    def exceeded(self, t: float, duration_s: float) -> int:
        return self.reached(t, duration_s + 2 * EPSILON_S)

    def groups(self) -> tuple[tuple[float, int], ...]:
        return tuple(self._groups)

    def all_set_since(self, bits: int) -> float:
        """When the newest of these bits was set."""
        return max((since for since, group in self._groups if group & bits), default=LONG_AGO)


class NamedTimers(Checkpointed, Generic[Name]):
    """Times each member of a collection that changes, such as the devices that do not answer."""

    KEPT = kept(since="_since")

    def __init__(self) -> None:
        self._since: dict[Name, float] = {}

    def __contains__(self, name: Name) -> bool:
        return name in self._since

    def exceeded(
        self, names: Collection[Name], t: float, duration_s: float, new_since: float | None = None
    ) -> list[Name]:
        """Take the names that hold now, and give those that have held for over this long."""
        if not names and not self._since:
            return []
        start = t if new_since is None else new_since
        self._since = {name: self._since.get(name, start) for name in names}
        return [name for name, since in self._since.items() if exceeded(t, since, duration_s)]


class RecentBits(Checkpointed):
    """The bits that have been set at any moment in the last so many seconds."""

    KEPT = kept("bits", now="_now", earlier="_earlier")

    def __init__(self, duration_s: float) -> None:
        self._duration_s = duration_s
        self.bits = self._now = 0
        self._earlier: list[tuple[float, int]] = []  # each set, and when it ended

    def update(self, bits: int, t: float) -> None:
        if bits != self._now and self._now:
            self._earlier.append((t, self._now))
        self.bits = self._now = bits
        while self._earlier and reached(t, self._earlier[0][0], self._duration_s):
            del self._earlier[0]
        for _, earlier in self._earlier:
            self.bits |= earlier
