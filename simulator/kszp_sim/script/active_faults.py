"""Which of a script's faults hold now."""

import math
from collections.abc import Sequence
from typing import Generic, TypeVar

from kszp_sim.script.model import FIRST_RECEIVER, MODULE_LINE, DeviceFault
from kszp_sim.script.spans import Span

Each = TypeVar("Each", bound=Span)


class ActiveSpans(Generic[Each]):
    """`now` lists the spans that hold at the time of the last `advance`."""

    def __init__(self, faults: Sequence[Each]) -> None:
        self._coming = sorted(faults, key=lambda fault: fault.at_s, reverse=True)
        self._next_change_s = -math.inf
        self.now: list[Each] = []

    def advance(self, t: float) -> Sequence[Each]:
        """Moves on to `t`. Gives the spans that have begun since, even those that have ended."""
        if t < self._next_change_s:
            return ()
        begun = []
        while self._coming and self._coming[-1].at_s <= t:
            begun.append(self._coming.pop())
        self.now = [fault for fault in self.now + begun if fault.holds(t)]
        next_start_s = self._coming[-1].at_s if self._coming else math.inf
        self._next_change_s = min([next_start_s, *(fault.until_s for fault in self.now)])
        return begun

    def add(self, fault: Each) -> None:
        """Adds a span that begins now."""
        self._coming.append(fault)
        self._next_change_s = -math.inf


class ActiveFaults(ActiveSpans[DeviceFault]):
    """The faults that the detector's devices and lines have now."""

    def find(self, kind: str, line: int, device: int | None = None) -> DeviceFault | None:
        """A fault of this kind on this device. One that names no device hits its whole line."""
        for fault in self.now:
            if fault.kind == kind and fault.device in (None, device) and _is_on(fault, line):
                return fault
        return None


def _is_on(fault: DeviceFault, line: int) -> bool:
    if fault.line is not None or fault.device is None:
        return fault.line in (None, line)
    return (line == MODULE_LINE) == (fault.device >= 2 * FIRST_RECEIVER)
