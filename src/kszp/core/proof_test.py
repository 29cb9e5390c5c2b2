"""Tests the relays: moves each wired one from rest to its signalling position, and back (F8).

It runs only while the verdict has every relay at rest, so it can add a signal and never lift one.
It latches nothing itself: rule F6 finds a relay that does not follow, and that fails the test.
"""

from kszp.core import codes
from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.phrase import Phrase
from kszp.core.scan import Scan
from kszp.core.state import AT_REST, Event, Reason, Relays, State
from kszp.core.timers import reached

RULE, SUBJECT = "F8", "proof test"
HOLD_S = 0.5  # in each position
UNWIRED_AFTER_S = 1.0  # a module that is silent for this long has raised a fault
GIVE_UP_AFTER_S = 3.0
_RESTS = AT_REST._asdict() | {"KF": True}
_ORDER = tuple(_RESTS)


def without_test(state: State) -> Relays:
    """The relays as the verdict has them."""
    name = state.proof_relay
    if name and name in state.reasons and state.reasons[name].rule == RULE:
        return state.relays._replace(**{name: _RESTS[name]})
    return state.relays


class ProofTest(Checkpointed):
    KEPT = kept("relay", phase="_phase", since="_since", tested="_tested")

    def __init__(self, events: list[Event]) -> None:
        self._events = events
        self.relay: str | None = None
        """Whose turn it is. None while no test is running."""
        self._phase, self._since = "before", 0.0  # then "moved", and then "back"
        self._tested: tuple[str, ...] = ()

    def step(self, scan: Scan, verdict: State) -> None:
        is_asked = bool(scan.command and scan.command.proof_test)
        hindrance = _hindrance(verdict)
        if is_asked and self.relay:
            self._say(Phrase("refused: {}", "it is running already"))
        if self.relay:
            self._go_on(self.relay, scan, verdict, hindrance)
        elif is_asked and (hindrance or not scan.readback):
            self._say(Phrase("refused: {}", hindrance or "no relay is read back"))
        elif is_asked:
            self._say("accepted")
            self.relay, self._tested = _ORDER[0], ()
            self._enter("before", scan.t)

    def applied(self, verdict: State) -> State:
        """The state to send to the relays: the verdict, with the relay under test moved."""
        name, state = self.relay, verdict._replace(proof_relay=self.relay)
        if not name or self._phase != "moved":
            return state
        if name == "KF":
            return state._replace(KF=False)
        return state._replace(
            relays=state.relays._replace(**{name: not _RESTS[name]}),
            reasons={**state.reasons, name: Reason(RULE, "proof test", self._since)},
        )

    def _go_on(self, name: str, scan: Scan, verdict: State, hindrance: str) -> None:
        t, phase = scan.t, self._phase
        real = dict(zip(_ORDER, scan.readback, strict=False), KF=scan.readback_kf).get(name)
        if any(codes.relay(name, stuck_energised=on) in verdict.faults for on in (False, True)):
            self._end(Phrase("failed: {}", Phrase("relay {} does not follow", name)))
        elif hindrance:
            self._end(Phrase("ended: {}", hindrance))
        elif real != (_RESTS[name] != (phase == "moved")):
            if phase == "before" and real is None and reached(t, self._since, UNWIRED_AFTER_S):
                self._next(name, scan)
            elif reached(t, self._since, GIVE_UP_AFTER_S):
                self._end(Phrase("failed: {}", Phrase("relay {} is not read back", name)))
        elif phase == "before":
            self._enter("moved", t)
        elif phase == "moved" and reached(t, self._since, HOLD_S):
            self._enter("back", t)
        elif phase == "back" and reached(t, self._since, HOLD_S):
            self._tested += (name,)
            is_coil = name in scan.coil_readbacks
            self._say(
                Phrase("only the coil of {} is proved", name)
                if is_coil
                else Phrase("relay {} follows", name)
            )
            self._next(name, scan)

    def _next(self, name: str, scan: Scan) -> None:
        if name != _ORDER[-1]:
            self.relay = _ORDER[_ORDER.index(name) + 1]
            self._enter("before", scan.t)
        elif not self._tested:
            self._end(Phrase("ended: {}", "no relay is read back"))
        elif coils := [each for each in self._tested if each in scan.coil_readbacks]:
            self._end(Phrase("passed, but no real contact is read for {}", ", ".join(coils)))
        else:
            self._end("passed")

    def _enter(self, phase: str, t: float) -> None:
        self._phase, self._since = phase, t

    def _end(self, what: str) -> None:
        self.relay = None
        self._say(what)

    def _say(self, what: str) -> None:
        self._events.append(Event("command", SUBJECT, what))


def _hindrance(verdict: State) -> str:
    """Why the test may not run now, or nothing if it may."""
    if not verdict.inputs.switched_off:
        return "the detector is switched on"
    if verdict.inputs.notice or verdict.inputs.closed:
        return "a train may be coming"
    if verdict.relays != AT_REST or not verdict.KF:
        now = verdict.relays._asdict() | {"KF": verdict.KF}
        return Phrase(
            "relay {} is not at rest", next(name for name in _ORDER if now[name] != _RESTS[name])
        )
    return ""
