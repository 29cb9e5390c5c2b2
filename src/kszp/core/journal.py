"""Compares each state with the one before, and makes an event of each change.

It also counts how often the detector has been switched off (rule O14).
"""

from collections.abc import Sequence

from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.phrase import Phrase
from kszp.core.scan import Inputs
from kszp.core.state import AT_REST, Event, Reason, Relays, State, relay_event
from kszp.site.hardware import SECTIONS, SURGE_PROTECTORS


class Journal(Checkpointed):
    KEPT = kept("switch_offs")

    def __init__(
        self, beams: Sequence[tuple[int, int]], switch_offs: int, events: list[Event]
    ) -> None:
        self._beams, self._events = beams, events
        self.switch_offs = switch_offs

    def note_changes(self, last: State | None, state: State) -> None:
        if last is None or state.inputs != last.inputs:
            self._inputs(last, state)
        if state.sections:
            self._numbered(SECTIONS, state.sections, last.sections if last else ())
        if state.surge_protectors:
            before = last.surge_protectors if last else ()
            self._numbered(SURGE_PROTECTORS, state.surge_protectors, before)
        faults = last.faults if last else ()
        if state.faults != faults:
            self._events += [Event("fault", c, "raised") for c in state.faults if c not in faults]
            self._events += [Event("fault", c, "cleared") for c in faults if c not in state.faults]
        if last is None or state.mode != last.mode:
            self._events.append(Event("mode", "mode", state.mode))
        if last and state.ranges is not last.ranges:
            self._ranges(last, state)
        relays = last.relays if last and last.mode != "starting" else AT_REST
        if state.relays != relays and state.mode != "starting":
            for name, now, was in zip(Relays._fields, state.relays, relays, strict=True):
                if now != was:
                    self._events.append(relay_event(name, state.reasons.get(name)))

    def _inputs(self, last: State | None, state: State) -> None:
        before = last.inputs if last else Inputs()
        for name, now, was in zip(Inputs._fields, state.inputs, before, strict=True):
            if now != was:
                what = "on" if now else "off"
                if name == "switched_off" and now and last:
                    self.switch_offs += 1
                    what = Phrase("on (switch-off number {})", self.switch_offs)
                self._events.append(Event("input", name, what))

    def _numbered(self, names: Sequence[str], now: Sequence[bool], before: Sequence[bool]) -> None:
        if now != before:
            for name, is_on, was in zip(names, now, (*before, *[False] * len(now)), strict=False):
                if is_on != was:
                    self._events.append(Event("input", name, "on" if is_on else "off"))

    def _ranges(self, last: State, state: State) -> None:
        steps = zip(self._beams, state.ranges, last.ranges, strict=True)
        moved = [(beam, now) for beam, now, was in steps if now != was]
        for to in sorted({now for _, now in moved}):
            beams = tuple(beam for beam, now in moved if now == to)
            reason = Reason("B4" if state.mode == "setup" else "B2, B3", "stepped", beams=beams)
            self._events.append(Event("range", "range", str(to), reason))
