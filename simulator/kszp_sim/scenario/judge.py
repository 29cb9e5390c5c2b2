"""Whether a run meets its scenario's expectations."""

from collections.abc import Collection, Mapping, Sequence

from kszp.messages.text import Text, joined, tr
from kszp_sim.railway.line.outcome import Outcome
from kszp_sim.script.model import RESTS_ENERGISED, Expectation
from kszp_sim.script.railway import ExpectedOutcome

_SIGNALLING = tr("{} signalling")
_AT_REST = tr("{} at rest", context="expectation")
_SHOWN = tr("{} shown")
_THROUGHOUT = tr("expected {} throughout {:g}-{:g} s, but at {:g} s {}")
_WITHIN = tr("expected {} at some moment in {:g}-{:g} s, but at {:g} s {}")
_WAS_AT_REST = tr("{} was at rest")
_WAS_SIGNALLING = tr("{} was signalling")
_NOT_SHOWN = tr("{} was not shown")


class Judge:
    """An expectation that the run ends too early to settle is neither met nor failed."""

    def __init__(self, expectations: Sequence[Expectation]) -> None:
        self.open = list(expectations)
        self.met: list[Expectation | ExpectedOutcome] = []
        self.failed: list[Text] = []
        self._last: tuple[Mapping[str, bool], Collection[str]] | None = None
        self._next_edge_s = 0.0  # until then, the same observation settles nothing

    def observe(self, t: float, relays: Mapping[str, bool], faults: Collection[str]) -> None:
        """Each observation holds until the next, so a window between two of them is judged too."""
        if t < self._next_edge_s and (relays, faults) == self._last:
            return
        for wanted in [wanted for wanted in self.open if t >= wanted.from_s]:
            seen = (relays, faults) if t <= wanted.to_s else self._last or (relays, faults)
            wrong = _differences(wanted, *seen)
            if wrong and (wanted.throughout or t >= wanted.to_s):
                self.failed.append(_failure(wanted, min(t, wanted.to_s), wrong))
            elif not wrong and (not wanted.throughout or t >= wanted.to_s):
                self.met.append(wanted)
            else:
                continue
            self.open.remove(wanted)
        edges_s = [wanted.from_s if t < wanted.from_s else wanted.to_s for wanted in self.open]
        self._last, self._next_edge_s = (relays, faults), min(edges_s, default=t)

    def close(self, outcome: Outcome, wanted: ExpectedOutcome, has_ended: bool) -> None:
        """Judges the trains' outcome. A run that was cut short can fail only by a collision."""
        if has_ended or (outcome.collision and not wanted.collision):
            wrong = outcome.differences(wanted if has_ended else ExpectedOutcome())
            self.failed += wrong
            self.met += [wanted] * (not wrong)


def _differences(
    wanted: Expectation, relays: Mapping[str, bool], faults: Collection[str]
) -> list[Text]:
    rests = {name: energised == (name in RESTS_ENERGISED) for name, energised in relays.items()}
    return (
        [_WAS_AT_REST.format(name) for name in wanted.signal if rests[name]]
        + [_WAS_SIGNALLING.format(name) for name in wanted.rest if not rests[name]]
        + [_NOT_SHOWN.format(code) for code in wanted.faults if code not in faults]
    )


def _failure(wanted: Expectation, at_s: float, wrong: list[Text]) -> Text:
    parts = (_SIGNALLING, wanted.signal), (_AT_REST, wanted.rest), (_SHOWN, wanted.faults)
    what = joined((said.format(", ".join(names)) for said, names in parts if names), tr(" and "))
    sentence = _THROUGHOUT if wanted.throughout else _WITHIN
    return sentence.format(what, wanted.from_s, wanted.to_s, at_s, joined(wrong))
