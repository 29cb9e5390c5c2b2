"""Whether a run meets its scenario's expectations."""

from collections.abc import Collection, Mapping, Sequence

from kszp_sim.railway.line.outcome import Outcome
from kszp_sim.script.line import Wanted
from kszp_sim.script.model import RESTS_ENERGISED, Expectation


def describe(wanted: Expectation) -> str:
    parts = [
        f"{', '.join(names)} {what}"
        for names, what in (
            (wanted.signal, "signalling"),
            (wanted.rest, "at rest"),
            (wanted.faults, "shown"),
        )
        if names
    ]
    when = "throughout" if wanted.throughout else "at some moment in"
    return f"{' and '.join(parts)} {when} {wanted.from_s:g}-{wanted.to_s:g} s"


class Judge:
    """An expectation that the run ends too early to settle is neither met nor failed."""

    def __init__(self, expectations: Sequence[Expectation]) -> None:
        self.open = list(expectations)
        self.met: list[Expectation | Wanted] = []
        self.failed: list[str] = []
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
                at_s = min(t, wanted.to_s)
                self.failed.append(f"expected {describe(wanted)}, but at {at_s:g} s {wrong}")
            elif not wrong and (not wanted.throughout or t >= wanted.to_s):
                self.met.append(wanted)
            else:
                continue
            self.open.remove(wanted)
        edges_s = [wanted.from_s if t < wanted.from_s else wanted.to_s for wanted in self.open]
        self._last, self._next_edge_s = (relays, faults), min(edges_s, default=t)

    def close(self, outcome: Outcome, wanted: Wanted, has_ended: bool) -> None:
        """A run that was cut short can fail only by a collision."""
        if has_ended or (outcome.collision and not wanted.collision):
            wrong = outcome.differences(wanted if has_ended else Wanted())
            self.failed += wrong
            self.met += [wanted] * (not wrong)


def _differences(wanted: Expectation, relays: Mapping[str, bool], faults: Collection[str]) -> str:
    rests = {name: energised == (name in RESTS_ENERGISED) for name, energised in relays.items()}
    return ", ".join(
        [f"{name} was at rest" for name in wanted.signal if rests[name]]
        + [f"{name} was signalling" for name in wanted.rest if not rests[name]]
        + [f"{code} was not shown" for code in wanted.faults if code not in faults]
    )
