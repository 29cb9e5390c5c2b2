"""Prompts the technician, and waits for the result in the controller's views.

While it waits, it warns of any unexpected notice of a train, because the technician may be on the
track. It stops the whole procedure if the detector is switched on.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from kszp.messages.text import Text, joined, tr, verbatim
from kszp.planning.names import place_name
from kszp.reports.record import Outcome
from kszp.upkeep.commission.scanner_sight import ScannerSight, Thing, Things

REMIND_EVERY_S, _BEAMS_NAMED = 20.0, 8
_SWITCHED_ON = tr("the detector was switched on, and a test would now stop trains")
_TRAIN = tr("NOTICE: A TRAIN MAY BE COMING. CLEAR THE CROSSING.")
_DARK = tr("a clear road (not open: {})")
_STANDS = tr("a clear road (something is at {})")


class Frame(NamedTuple):
    """What the steps need from one of the terminal's live views."""

    t: float
    dark: frozenset[int]  # the indexes of the beams that are blocked or unknown
    levels: list[list[int | None]]  # by channel
    margins: list[float | None]
    ranges: list[int]
    inputs: Mapping[str, bool]
    relays: Mapping[str, bool]
    readback: Mapping[str, bool | None]
    faults: list[str]
    covered_s: float | None  # the controller's own timer for a standing vehicle
    things: Things
    trusted: list[bool]  # by scanner: its rays prove something
    health: Sequence[Mapping[str, Any]]  # by scanner
    taught: str
    proof_result: str  # in the one view in which a rehearsal's proof test ends

    @property
    def in_zone(self) -> list[Thing]:
        """The things in the zone. One that two scanners see is listed twice."""
        return [thing for seen in self.things for thing in seen if thing.is_in_zone]

    @property
    def is_clear(self) -> bool:
        return not self.dark and not self.in_zone

    @classmethod
    def of(cls, view: Mapping[str, Any], sight: ScannerSight) -> "Frame":
        same = ("levels", "margins", "ranges", "inputs", "relays", "readback", "health", "taught")
        return cls(
            t=view["t"],
            dark=frozenset(n for n, letter in enumerate(view["beams"]) if letter in "bu"),
            faults=[fault["code"] for fault in view["faults"]],
            covered_s=view["timer"] and view["timer"]["covered_s"],
            things=sight.things(view["scans"]),
            trusted=[scan["trusted"] for scan in view["scans"]],
            proof_result=view.get("proof_result", ""),
            **{key: view[key] for key in same},
        )


class Interrupted(Exception):
    """The procedure can't go on."""

    def __init__(self, cause: Text) -> None:
        self.cause = cause


class GaveUp(Exception):
    """One check can't go on."""

    def __init__(self, outcome: Outcome, seen: Text) -> None:
        self.outcome, self.seen = outcome, seen


Task = dict[str, str | float]
"""A prompt as data, for a simulated technician: the name of its `task`, and its figures."""


class Technician(NamedTuple):
    """The ways in which the procedure talks with whoever does the work."""

    tell: Callable[[Text], None]
    warn: Callable[[Text], None]
    skips: Callable[[], bool]  # has Enter been pressed?
    typed: Callable[[], str] | None = None  # takes the last line typed; None with no keyboard
    does: Callable[[Task], None] | None = None  # gives a simulated technician each task


class Observer:
    def __init__(
        self,
        sight: ScannerSight,
        views: Iterator[Mapping[str, Any]],
        technician: Technician,
        patience_s: float,
    ) -> None:
        self.site, self.sight = sight.site, sight
        self.tell, self._technician, self.patience_s = technician.tell, technician, patience_s
        self.typed = technician.typed
        self._frames = (Frame.of(view, sight) for view in views)
        self.now = next(self._frames)
        self.must_be_off = self.expects_notice = False
        self.notes: list[Text] = []

    def note(self, text: Text) -> None:
        """Says, and keeps for the record, that the layout does not allow some check as usual."""
        self.notes.append(text)
        self.tell(text)

    def ask(self, prompt: Text | None, task: str, **figures: str | float) -> None:
        """Asks for an action, and returns at once. Only the views will show that it was done."""
        if prompt:
            self.tell(prompt)
        if self._technician.does:
            self._technician.does({"task": task, **figures})

    def answers(self, question: Text, again: Text, waiting_for: Text) -> Iterator[str]:
        """Each line that is typed. The crossing is watched meanwhile, so a notice is called out."""
        assert self.typed
        self.typed()  # whatever was typed before the question is no answer to it
        self.tell(question)
        for _ in self.frames(lambda: waiting_for):
            if text := self.typed():
                yield text
                self.tell(again)

    def frames(self, waiting_for: Callable[[], Text]) -> Iterator[Frame]:
        """The present frame and all later ones. Raises GaveUp on a skip, or when patience ends."""
        began = reminded = self.now.t
        while True:
            yield self.now
            if self._technician.skips():
                raise GaveUp("skipped", tr("skipped by the technician"))
            if self.now.t - began > self.patience_s:
                gave_up = tr("waited {:g} s for {}")
                raise GaveUp("failed", gave_up.format(float(self.patience_s), waiting_for()))
            if self.now.t - reminded > REMIND_EVERY_S:
                reminded = self.now.t
                self.tell(tr("  Waiting for {}").format(waiting_for()))
            self._advance()

    def until(
        self, what: Text, holds: Callable[[Frame], object], for_s: float = 0.0
    ) -> list[Frame]:
        return self._wait_until_held(lambda: what, holds, for_s)

    def clear_road(self, for_s: float) -> list[Frame]:
        def wanted() -> Text:
            if things := self.now.in_zone:
                return _STANDS.format(place_name(things[0].place))
            return _DARK.format(self.beam_names(sorted(self.now.dark)))

        return self._wait_until_held(wanted, lambda frame: frame.is_clear, for_s)

    def beam_names(self, beams: list[int]) -> Text:
        names = ["{}-{}".format(*self.site.beams[n]) for n in beams[:_BEAMS_NAMED]] or ["—"]
        return joined(verbatim(name) for name in names + ["…"] * (len(beams) > _BEAMS_NAMED))

    def _wait_until_held(
        self, what: Callable[[], Text], holds: Callable[[Frame], object], for_s: float
    ) -> list[Frame]:
        """Waits until `holds` has been true for `for_s` without a break, and gives those frames."""
        run: list[Frame] = []
        for frame in self.frames(what):
            run = [*run, frame] if holds(frame) else []
            if run and frame.t - run[0].t >= for_s:
                break
        return run

    def _advance(self) -> None:
        before, self.now = self.now, next(self._frames)
        if self.now.inputs["notice"] and not before.inputs["notice"] and not self.expects_notice:
            self._technician.warn(_TRAIN)
        if self.must_be_off and not self.now.inputs["switched_off"]:
            raise Interrupted(_SWITCHED_ON)
