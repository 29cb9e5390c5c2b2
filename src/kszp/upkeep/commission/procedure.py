"""The steps in their order. The detector is switched off throughout."""

from collections.abc import Callable, Collection, Iterator, Sequence

from kszp.language import Text
from kszp.paper.record import Check
from kszp.site.model import Site
from kszp.upkeep.commission import (
    cables,
    height,
    inputs,
    levels,
    posts,
    round_walk,
    scanners,
    stalls,
    walk,
)
from kszp.upkeep.commission.watch import GaveUp, Interrupted, Watch, spelt

STEPS = ("levels", "scanners", "walk", "height", "stalls", "cables", "inputs")
_OFF = Text("The detector is switched off", "Устройство выключено из зависимостей")
_ON = Text("The detector is switched on again", "Устройство снова включено")
_FAULTS = Text("No fault is shown", "Нет отказов")
_WHOLE = Text("The procedure ran to its end", "Проверка доведена до конца")
_BY_HAND = Text("stopped by the technician", "прервано исполнителем")
_PROTECT = Text(
    "Protect the crossing by the railway's own rules, and switch the detector off at the panel.",
    "Оградите переезд в установленном порядке и выключите устройство кнопкой на щитке.",
)


def steps_of(site: Site) -> list[str]:
    needs = {"levels": site.beams} | dict.fromkeys(("scanners", "cables"), site.scanners)
    return [step for step in STEPS if needs.get(step, True)]


class Procedure:
    """`keep_levels` is called on a clear road, and says what came of it."""

    def __init__(
        self,
        watch: Watch,
        keep_levels: Callable[[], Check] | None = None,
        *,
        needs_seal: bool = True,
        heights_mm: Sequence[float] = (),
    ) -> None:
        self._heights_mm = heights_mm
        self._watch, self._keep_levels, self._needs_seal = watch, keep_levels, needs_seal
        self.checks: list[Check] = []
        self.levels: list[levels.Level] = []

    def run(self, steps: Collection[str]) -> None:
        """However it ends, `checks` has all that was seen."""
        try:
            self._try("switch", _OFF, self._switch_off())
            if not self.has_passed:
                return
            for step, title, checks in self._steps():
                if step in steps:
                    self._try(step, title, checks)
            faults = ", ".join(self._watch.now.faults)
            self._add(Check.of("faults", _FAULTS, not faults, Text(faults or "—", faults or "—")))
            if self.has_passed and self.is_whole(steps):
                self._try("switch", _ON, self._switch_on())
        except Interrupted as error:
            self._add(Check("whole", _WHOLE, "failed", error.cause))
        except KeyboardInterrupt:
            self._add(Check("whole", _WHOLE, "skipped", _BY_HAND))

    @property
    def has_passed(self) -> bool:
        return all(check.outcome == "passed" for check in self.checks)

    def is_whole(self, steps: Collection[str]) -> bool:
        return set(steps) >= set(steps_of(self._watch.site))

    def _steps(self) -> Iterator[tuple[str, Text, Iterator[Check]]]:
        watch, site = self._watch, self._watch.site
        if site.beams:
            yield "levels", levels.TITLE, self._levels()
            yield "walk", walk.TITLE, walk.walk(watch)
            yield "height", posts.TITLE, posts.measure(watch, self._heights_mm)
        if site.scanners:
            yield "scanners", scanners.TITLE, self._scanners()
            yield "walk", round_walk.TITLE, round_walk.walk(watch)
            for place in height.corners(site):
                yield "height", height.TITLE.about(spelt(place)), height.box_at(watch, place)
        for kind in stalls.stalls_of(site):
            yield "stalls", kind.title, stalls.stall(watch, kind)
        for n, scanner in enumerate(site.scanners):
            yield "cables", cables.TITLE.about(scanner.name), cables.pull(watch, n)
        for name in inputs.wired(site):
            yield "inputs", inputs.INPUTS[name][0], inputs.operate(watch, name)

    def _try(self, step: str, title: Text, checks: Iterator[Check]) -> None:
        try:
            for check in checks:
                self._add(check)
        except GaveUp as error:
            self._add(Check(step, title, error.outcome, error.seen))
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
        if self._needs_seal:
            yield scanners.sealed(self._watch.site)
        yield from scanners.examine(self._watch)

    def _switch_off(self) -> Iterator[Check]:
        watch = self._watch
        watch.tell(_PROTECT)
        watch.until(Text("the switch-off", "выключение"), lambda f: f.inputs["switched_off"])
        watch.must_be_off = True
        yield Check("switch", _OFF, "passed", Text("yes", "да"))

    def _switch_on(self) -> Iterator[Check]:
        watch, self._watch.must_be_off = self._watch, False
        watch.tell(Text("Switch the detector on.", "Включите устройство кнопкой на щитке."))
        watch.until(Text("the switch-on", "включение"), lambda f: not f.inputs["switched_off"])
        yield Check("switch", _ON, "passed", Text("yes", "да"))
