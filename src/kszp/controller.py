"""The whole controller: the core decides, and the checker may then veto (rule C1).

The veto and its latch are laid over the core's state here, so that a broken core can't undo them.
"""

from dataclasses import replace
from types import MappingProxyType
from typing import Any

from kszp.checker.veto import Checker
from kszp.core import controller as core
from kszp.core.codes import VETOED
from kszp.core.scan import Memory, Scan
from kszp.core.state import AT_REST, Event, Reason, Relays, State
from kszp.site.coverage.result import Coverage
from kszp.site.model import Site

VEHICLE, FAULT = "the checker finds a stationary vehicle", "the checker finds a fault"
_TOLD_HERE = frozenset([*Relays._fields, "mode", VETOED])


class Controller(core.Controller):
    def __init__(self, site: Site, coverage: Coverage, memory: Memory | None = None) -> None:
        self._made_for = site, coverage
        self._begin(memory)

    def _begin(self, memory: Memory | None) -> None:
        (site, coverage), memory = self._made_for, memory or Memory()
        super().__init__(site, coverage, memory)
        self._first_ranges = memory.ranges or (0,) * len(site.beams)
        backgrounds, has_vetoed = super().memory.backgrounds, VETOED in memory.latched_faults
        self._checker = Checker(site, backgrounds, coverage.beams_suffice, has_vetoed)

    @property
    def memory(self) -> Memory:
        memory = super().memory
        if self._checker.has_vetoed:
            return replace(memory, latched_faults=memory.latched_faults | {VETOED})
        return memory

    def snapshot(self) -> dict[str, Any]:
        return super().snapshot() | {"checker": self._checker.snapshot()}

    def restore(self, state: dict[str, Any]) -> None:
        of_core = dict(state)
        self._checker.restore(of_core.pop("checker"))
        super().restore(of_core)

    def step(self, scan: Scan) -> State:
        if scan.command and scan.command.restart:
            self._begin(self.memory)
        checker, last = self._checker, self._last
        state = super().step(scan)
        if last is None:
            checker.read(scan, self._first_ranges, Relays(), ())
        else:
            others = last.faults and [c for c in last.faults if c[0] != "P" and c != VETOED]
            checker.read(scan, last.ranges, last.relays, others)
        if scan.background and checker.scanners and state.inputs.switched_off:
            checker.teach(self.memory.backgrounds)
        # The core judges how long the button was held, and the checker that it was pressed at all.
        was_reset = checker.signals.reset_released and VETOED not in state.faults
        vetoed = checker.vetoes(state.relays)
        if was_reset and not vetoed:
            checker.has_vetoed = False
        if checker.has_vetoed and (state.mode != "starting" or any(state.relays)):
            self.latch(VETOED)
            # The next read-back and the next events are then compared with what was really sent.
            state = self._last = _overruled(state, last, vetoed)
        return state


def _overruled(state: State, last: State | None, vetoed: list[str]) -> State:
    """With these relays and KI released, the fault raised, and events that say just that."""
    before = last.relays if last and last.mode != "starting" else AT_REST
    faults = tuple(sorted({*state.faults, VETOED}, key=lambda code: (code[0] == "P", code)))
    why = Reason("C1", VEHICLE if {"T", "PT"} & {*vetoed} else FAULT, state.t)
    added = dict.fromkeys(vetoed, why)
    if state.relays.KI:
        added["KI"] = replace(why, codes=(VETOED,))
    if why.cause == VEHICLE and not state.relays.M:
        added["M"] = why
    relays = state.relays._replace(**{name: name == "M" for name in added})
    earlier = last.reasons if last and last.mode != "starting" else {}
    reasons = {**state.reasons, **{name: earlier.get(name, new) for name, new in added.items()}}
    mode = "fault" if state.mode == "in_service" else state.mode

    events = [event for event in state.events if event.subject not in _TOLD_HERE]
    if not last or VETOED not in last.faults:
        events.append(Event("fault", VETOED, "raised", why))
    if not last or mode != last.mode:
        events.append(Event("mode", "mode", mode))
    for name, now, was in zip(Relays._fields, relays, before, strict=True):
        if now != was:
            reason = reasons.get(name)
            events.append(Event("relay", name, "signals" if reason else "at rest", reason))
    return state._replace(
        mode=mode,
        relays=relays,
        reasons=MappingProxyType(reasons),
        faults=faults,
        events=tuple(events),
    )
