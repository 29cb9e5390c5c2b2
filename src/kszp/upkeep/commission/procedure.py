"""Runs the steps in their order, and collects their checks. The detector stays switched off."""

from collections.abc import Callable, Collection, Iterator, Sequence

from kszp.messages.text import Text, tr, verbatim
from kszp.planning.names import place_name
from kszp.reports.record import Check
from kszp.site.coverage.result import Coverage
from kszp.site.model import Site
from kszp.upkeep.commission.observer import GaveUp, Interrupted, Observer
from kszp.upkeep.commission.steps import (
    beam_levels,
    beam_walk,
    inputs,
    post_heights,
    scanner_cables,
    scanner_health,
    scanner_tilt,
    scanner_walk,
    simulated_relays,
    stalls,
    switch,
)

STEPS = ("levels", "scanners", "walk", "height", "stalls", "cables", "inputs")
_FAULTS = tr("No fault is shown")
_WHOLE = tr("The procedure ran to its end")
_BY_HAND = tr("stopped by the technician")
_PUT_BACK = tr("Put back whatever was changed for this check, and clear the road.")


def steps_of(site: Site) -> list[str]:
    needs = {"levels": site.beams} | dict.fromkeys(("scanners", "cables"), site.scanners)
    return [step for step in STEPS if needs.get(step, True)]


class Procedure:
    """`keep_levels` saves the terminal's reference table, and is called while the road is clear."""

    def __init__(
        self,
        observer: Observer,
        coverage: Coverage,
        keep_levels: Callable[[], Check] | None = None,
        *,
        is_simulated: bool = False,
        heights_mm: Sequence[float] = (),
        start_proof_test: Callable[[], None] | None = None,
    ) -> None:
        self._start_proof_test = start_proof_test
        self._coverage, self._heights_mm = coverage, heights_mm
        self._observer, self._keep_levels, self._is_simulated = observer, keep_levels, is_simulated
        self.checks: list[Check] = []
        self.notes = observer.notes
        self.levels: list[beam_levels.Level] = []

    def run(self, steps: Collection[str]) -> None:
        """Even if it is interrupted, `checks` afterwards holds every result so far."""
        try:
            off = switch.switch_off(self._observer, is_simulated=self._is_simulated)
            self._run_step("switch", switch.OFF, off)
            if not self.has_passed:
                return
            for step, title, checks in self._steps(steps):
                if step in steps:
                    self._run_step(step, title, checks)
            if self._start_proof_test and self.is_whole(steps):
                tried = simulated_relays.exercise(self._observer, self._start_proof_test)
                self._run_step("relays", simulated_relays.TITLE, tried)
            faults = ", ".join(self._observer.now.faults)
            self._add(Check.of("faults", _FAULTS, not faults, verbatim(faults or "—")))
            if self.has_passed and self.is_whole(steps):
                self._run_step("switch", switch.ON, switch.switch_on(self._observer))
        except Interrupted as error:
            self._add(Check("whole", _WHOLE, "failed", error.cause))
        except KeyboardInterrupt:
            self._add(Check("whole", _WHOLE, "skipped", _BY_HAND))
        finally:
            self._observer.ask(None, "finish")

    @property
    def has_passed(self) -> bool:
        return all(check.outcome == "passed" for check in self.checks)

    def is_whole(self, steps: Collection[str]) -> bool:
        return set(steps) >= set(steps_of(self._observer.site))

    def _steps(self, steps: Collection[str]) -> Iterator[tuple[str, Text, Iterator[Check]]]:
        observer, site = self._observer, self._observer.site
        if site.beams:
            yield "levels", beam_levels.TITLE, self._levels()
            yield "walk", beam_walk.TITLE, beam_walk.walk(observer)
            yield "height", post_heights.TITLE, post_heights.measure(observer, self._heights_mm)
        if site.scanners:
            yield "scanners", scanner_health.TITLE, self._scanners()
            yield "walk", scanner_walk.TITLE, scanner_walk.walk(observer)
            for place in scanner_tilt.corners(site):
                yield (
                    "height",
                    scanner_tilt.TITLE.format(place_name(place)),
                    scanner_tilt.box_at(observer, place),
                )
            yield "height", scanner_tilt.GONE, scanner_tilt.take_away(observer)
        kinds = stalls.stalls_of(observer, self._coverage)
        for kind in kinds if "stalls" in steps else ():
            yield "stalls", kind.title, stalls.stall(observer, kind)
        for n, scanner in enumerate(site.scanners):
            yield (
                "cables",
                scanner_cables.TITLE.format(scanner.name),
                scanner_cables.pull(observer, n),
            )
        for name in inputs.wired(site):
            yield "inputs", inputs.INPUTS[name][0], inputs.operate(observer, name)

    def _run_step(self, step: str, title: Text, checks: Iterator[Check]) -> None:
        try:
            for check in checks:
                self._add(check)
        except GaveUp as error:
            self._add(Check(step, title, error.outcome, error.seen))
            if step in ("walk", "stalls", "cables"):
                self._observer.ask(_PUT_BACK, "put_back")
        self._observer.expects_notice = False

    def _add(self, check: Check) -> None:
        self.checks.append(check)
        self._observer.tell(check.line())

    def _levels(self) -> Iterator[Check]:
        self.levels = beam_levels.measure(self._observer)
        checks = list(beam_levels.judge(self._observer, self.levels))
        yield from checks
        if self._keep_levels and all(check.outcome == "passed" for check in checks):
            yield self._keep_levels()

    def _scanners(self) -> Iterator[Check]:
        # The simulator's background is in no file, so there is nothing for a seal to hold.
        if not self._is_simulated:
            yield scanner_health.sealed(self._observer.site)
        yield from scanner_health.examine(self._observer)
