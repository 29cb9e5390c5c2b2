"""The search for a layout with a given number of posts. This package's docstring has the method.

The most symmetrical layouts are tried first, because they are the easiest to set out on the ground.
"""

from collections.abc import Callable, Iterable

from kszp.planning.design.beams.constraints import Constraint, ConstraintTable
from kszp.planning.design.beams.evaluation import COVERAGE, Evaluator
from kszp.planning.design.beams.local_search import LocalSearch, Symmetry
from kszp.planning.design.beams.post_grid import SETBACKS_M, Layout, PostGrid
from kszp.planning.design.mirror import mirrored
from kszp.planning.design.request import DesignRequest
from kszp.planning.warnings.weakness import Kind
from kszp.site.coverage.proof import prove
from kszp.site.coverage.result import Coverage
from kszp.site.model import Site

OnProgress = Callable[[int], None]
"""Is called now and then with the number of posts a side that is being tried."""

POLISHES = 50
_STEPS = {Symmetry.FULL: 120, Symmetry.HALF_TURN: 420, Symmetry.NONE: 720}
_LOOK_EVERY_STEPS = 60
_FAR_OFF = 6  # a local search that still leaves so many constraints unmet is given up
_MOST_BANS, _MOST_PROOFS = 12, 4  # in one local search
_MOST_STALLS = 2
_FULL_EFFORT_FROM = 5  # posts a side. Fewer have few layouts to try
_GIVEN_UP_FIRST = (Kind.DESIGN_VEHICLE, Kind.ALARM_TIME)  # a key of [timing] mends these


class Search:
    """A layout must pass for each of `images`: False is the crossing, and True its mirror image.

    `waived` are the kinds of warning that it may have.
    """

    def __init__(
        self,
        request: DesignRequest,
        images: tuple[bool, ...],
        waived: Iterable[int],
        on_progress: OnProgress,
    ) -> None:
        self.images, self._waived, self._on_progress = images, set(waived), on_progress
        self.grid, self._evaluator = PostGrid(request), Evaluator(request, images)
        self._evaluator_of_image = Evaluator(request, (False,))
        self._constraints = ConstraintTable(self.grid)
        self._banned: set[Layout] = set()  # their faults can't be written as constraints
        self._mildest: frozenset[int] = frozenset(Kind)  # the faults of the best covered layout
        self._fewest_unmet = 0
        self._proved: dict[tuple[Layout, bool], tuple[Site, Coverage]] = {}
        self.hopeless: Constraint | None = None
        """A constraint that no beam can meet, wherever the posts stand. It ends the search."""
        self.nearest: Layout | None = None
        """The best layout of the last local search that failed."""
        self._add(self._evaluator.from_the_start())

    def first(
        self, counts: Iterable[int], *, is_patient: bool = False, is_polished: bool = True
    ) -> Layout | None:
        """A layout with the first of these numbers of posts a side for which one is found.

        Unless it `is_patient`, it stops when more posts bring it no nearer.
        """
        stalls, before = 0, None
        for count in counts:
            known = len(self._constraints.all)
            if layout := self.of_size(count, is_polished=is_polished):
                return layout
            is_nearer = before is None or self._fewest_unmet < before
            stalls = 0 if is_nearer or len(self._constraints.all) > known else stalls + 1
            before = self._fewest_unmet
            if stalls == _MOST_STALLS and not is_patient:
                break
        return None

    def of_size(
        self, count: int, grown_from: Layout | None = None, *, is_polished: bool = True
    ) -> Layout | None:
        start, self._fewest_unmet = self.grid.even(count), len(self._constraints.all) + 1
        for symmetry in () if self.hopeless else Symmetry:
            if symmetry is Symmetry.NONE and grown_from:
                start = self.grid.grown(grown_from, count) or start
            local = LocalSearch(self.grid, self._constraints, symmetry, start)
            if local.is_possible:
                if found := self._searched(local, symmetry, POLISHES * is_polished):
                    return found
                self.nearest = start = local.best
                self._fewest_unmet = min(self._fewest_unmet, local.fewest_unmet)
                self._remember_faults(self._evaluator.kinds(self.grid.site(start), self._waived))
        return None

    def relax(self) -> bool:
        """Allows one more kind of warning. False if that could not help."""
        kinds = {self.hopeless.kind} if self.hopeless else self._mildest - self._waived
        if not kinds or COVERAGE in kinds:
            return False
        if self.hopeless or self._mildest != frozenset(Kind):
            kinds = {next((kind for kind in _GIVEN_UP_FIRST if kind in kinds), max(kinds))}
        self._waived |= kinds
        self.hopeless, self._mildest = None, frozenset(Kind)
        self._banned.clear()
        self._add(())
        return True

    def proved(self, layout: Layout, is_mirrored: bool) -> tuple[Site, Coverage]:
        if (layout, is_mirrored) not in self._proved:
            site = mirrored(self.grid.site(layout)) if is_mirrored else self.grid.site(layout)
            self._proved[layout, is_mirrored] = site, prove(site)
        return self._proved[layout, is_mirrored]

    def _searched(self, local: LocalSearch, symmetry: Symmetry, polishes: int) -> Layout | None:
        bans, proofs, count = len(self._banned), 0, len(local.best.transmitters)
        most_steps = _STEPS[symmetry] * min(count / _FULL_EFFORT_FROM, 1) ** 2
        while local.steps < most_steps and not self.hopeless:
            self._on_progress(count)
            if not (layout := local.until_met(local.steps + _LOOK_EVERY_STEPS, self._banned)):
                if local.fewest_unmet >= _FAR_OFF:
                    break
                continue
            if self._passes_estimate(layout) and self._passes_estimate(layout, finely=True):
                if self._passes_proof(best := self._polished(layout, symmetry, polishes)):
                    return best
                self._banned.add(best)
                proofs += 1
            elif self._constraints.are_met_by(layout):
                self._banned.add(layout)
            if len(self._banned) - bans >= _MOST_BANS or proofs >= _MOST_PROOFS:
                break
        return None

    def _polished(self, layout: Layout, symmetry: Symmetry, tries: int) -> Layout:
        """Improves a layout by small moves.

        The quick estimate lets some moves go too far, so the best layout that also passes the fine
        estimate is given.
        """
        ever_better, tried = [layout], {layout, *self._banned}
        least = self._weakness(layout, self._evaluator.estimate(self.grid.site(layout)))
        for seed in range(tries):
            near = LocalSearch(
                self.grid, self._constraints, symmetry, ever_better[-1], seed
            ).neighbours()
            if not (other := next((each for each in near if each not in tried), None)):
                continue
            tried.add(other)
            coverage = self._evaluator.estimate(self.grid.site(other))
            if self._passes(other, coverage) and (found := self._weakness(other, coverage)) < least:
                ever_better, least = [*ever_better, other], found
        sound = (each for each in ever_better[:0:-1] if self._constraints.are_met_by(each))
        return next((each for each in sound if self._passes_estimate(each, finely=True)), layout)

    def _weakness(self, layout: Layout, coverage: Coverage) -> float:
        # Longer beams are weaker, and fade sooner in a storm.
        return (
            self._evaluator.weakness(self.grid.site(layout), coverage) + SETBACKS_M[layout.setback]
        )

    def _passes_estimate(self, layout: Layout, *, finely: bool = False) -> bool:
        coverage = self._evaluator.estimate(self.grid.site(layout), finely=finely)
        return self._passes(layout, coverage, is_closer=finely)

    def _passes_proof(self, layout: Layout) -> bool:
        if not self._passes(layout, self.proved(layout, False)[1], is_closer=True):
            return False
        images = (self.proved(layout, is_mirrored) for is_mirrored in self.images if is_mirrored)
        return not any(
            self._evaluator_of_image.findings(*each, self._waived).kinds for each in images
        )

    def _passes(self, layout: Layout, coverage: Coverage, *, is_closer: bool = False) -> bool:
        """Whether the layout has no fault. Its faults become constraints.

        If `coverage` is closer than the quick estimate, that estimate also learns what it missed.
        """
        site = self.grid.site(layout)
        kinds, constraints = self._evaluator.findings(site, coverage, self._waived)
        if kinds:
            self._add(constraints)
            self._remember_faults(kinds)
            if is_closer:
                self._evaluator.learn(site, coverage)
        return not kinds

    def _remember_faults(self, kinds: frozenset[int]) -> None:
        if kinds and COVERAGE not in kinds:
            # A queue in the beams would slow every train, so that is never the milder fault.
            self._mildest = min(self._mildest, kinds, key=lambda of: (Kind.QUEUE in of, len(of)))

    def _add(self, constraints: Iterable[Constraint]) -> None:
        self.hopeless = next(iter(self._constraints.add(constraints)), self.hopeless)
        self._constraints.waive(kinds=self._waived)
