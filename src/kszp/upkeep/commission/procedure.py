"""The steps in their order. The detector is switched off throughout."""

from collections.abc import Callable, Collection, Iterator, Sequence

from kszp.messages.text import Text, tr, verbatim
from kszp.reports.record import Check
from kszp.site.coverage import Coverage
from kszp.site.model import Site
from kszp.upkeep.commission import (
    cables,
    height,
    inputs,
    levels,
    posts,
    relays,
    round_walk,
    scanners,
    stalls,
    switch,
    walk,
)
from kszp.upkeep.commission.watch import GaveUp, Interrupted, Watch, spelt

STEPS = ("levels", "scanners", "walk", "height", "stalls", "cables", "inputs")
_FAULTS = tr("No fault is shown")
_WHOLE = tr("The procedure ran to its end")
_BY_HAND = tr("stopped by the technician")
_PUT_BACK = tr("Put back whatever was changed for this check, and clear the road.")


def steps_of(site: Site) -> list[str]:
    needs = {"levels": site.beams} | dict.fromkeys(("scanners", "cables"), site.scanners)
    return [step for step in STEPS if needs.get(step, True)]


class Procedure:
    """`keep_levels` is called on a clear road, and says what came of it."""

    def __init__(
        self,
        watch: Watch,
        coverage: Coverage,
        keep_levels: Callable[[], Check] | None = None,
        *,
        is_simulated: bool = False,
        heights_mm: Sequence[float] = (),
        start_proof_test: Callable[[], None] | None = None,
    ) -> None:
        self._start_proof_test = start_proof_test
        self._coverage, self._heights_mm = coverage, heights_mm
        self._watch, self._keep_levels, self._is_simulated = watch, keep_levels, is_simulated
        self.checks: list[Check] = []
        self.notes = watch.notes
        self.levels: list[levels.Level] = []

    def run(self, steps: Collection[str]) -> None:
        """However it ends, `checks` has all that was seen."""
        try:
            off = switch.switch_off(self._watch, is_simulated=self._is_simulated)
            self._try("switch", switch.OFF, off)
            if not self.has_passed:
                return
            for step, title, checks in self._steps(steps):
                if step in steps:
                    self._try(step, title, checks)
            if self._start_proof_test and self.is_whole(steps):
                tried = relays.exercise(self._watch, self._start_proof_test)
                self._try("relays", relays.TITLE, tried)
            faults = ", ".join(self._watch.now.faults)
            self._add(Check.of("faults", _FAULTS, not faults, verbatim(faults or "—")))
            if self.has_passed and self.is_whole(steps):
                self._try("switch", switch.ON, switch.switch_on(self._watch))
        except Interrupted as error:
            self._add(Check("whole", _WHOLE, "failed", error.cause))
        except KeyboardInterrupt:
            self._add(Check("whole", _WHOLE, "skipped", _BY_HAND))
        finally:
            self._watch.ask(None, "finish")

    @property
    def has_passed(self) -> bool:
        return all(check.outcome == "passed" for check in self.checks)

    def is_whole(self, steps: Collection[str]) -> bool:
        return set(steps) >= set(steps_of(self._watch.site))

    def _steps(self, steps: Collection[str]) -> Iterator[tuple[str, Text, Iterator[Check]]]:
        watch, site = self._watch, self._watch.site
        if site.beams:
            yield "levels", levels.TITLE, self._levels()
            yield "walk", walk.TITLE, walk.walk(watch)
            yield "height", posts.TITLE, posts.measure(watch, self._heights_mm)
        if site.scanners:
            yield "scanners", scanners.TITLE, self._scanners()
            yield "walk", round_walk.TITLE, round_walk.walk(watch)
            for place in height.corners(site):
                yield "height", height.TITLE.format(spelt(place)), height.box_at(watch, place)
            yield "height", height.GONE, height.take_away(watch)
        kinds = stalls.stalls_of(watch, self._coverage)
        for kind in kinds if "stalls" in steps else ():
            yield "stalls", kind.title, stalls.stall(watch, kind)
        for n, scanner in enumerate(site.scanners):
            yield "cables", cables.TITLE.format(scanner.name), cables.pull(watch, n)
        for name in inputs.wired(site):
            yield "inputs", inputs.INPUTS[name][0], inputs.operate(watch, name)

    def _try(self, step: str, title: Text, checks: Iterator[Check]) -> None:
        try:
            for check in checks:
                self._add(check)
        except GaveUp as error:
            self._add(Check(step, title, error.outcome, error.seen))
            if step in ("walk", "stalls", "cables"):
                self._watch.ask(_PUT_BACK, "put_back")
        self._watch.expects_notice = False

    def _add(self, check: Check) -> None:
        self.checks.append(check)
        self._watch.tell(check.line())

    def _levels(self) -> Iterator[Check]:
        self.levels = levels.measure(self._watch)
        checks = list(levels.judge(self._watch, self.levels))
        yield from checks
        if self._keep_levels and all(check.outcome == "passed" for check in checks):
            yield self._keep_levels()

    def _scanners(self) -> Iterator[Check]:
        # The simulator's background is in no file, so there is nothing for a seal to hold.
        if not self._is_simulated:
            yield scanners.sealed(self._watch.site)
        yield from scanners.examine(self._watch)
