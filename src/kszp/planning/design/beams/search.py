"""The search for a layout of beams, which learns from its mistakes.

Nearly every fault of a layout is one place of the obstacle that lacks a beam: any beam, a second
one, or one that some innocent vehicle or person does not cut too. That is a *demand*, and which of
all possible beams meet it is worked out once (`demands.py`). Posts are moved until all known
demands are met (`walk.py`). The layout is then estimated, with the obstacle a few centimetres
smaller so that a post may be set a little off its place, and its faults become new demands
(`judge.py`). One with no fault gets the real proof and the real warnings, and they alone decide.

Numbers of posts are tried from the least up, and for each the most symmetrical layouts first. The
effort is counted and not timed, so the same brief gives the same layout on any computer.
"""

from collections.abc import Callable, Iterable

from kszp.planning.design.beams.constraints import Constraint, ConstraintTable
from kszp.planning.design.beams.evaluation import COVERAGE, Evaluator
from kszp.planning.design.beams.local_search import LocalSearch, Symmetry
from kszp.planning.design.beams.post_grid import SETBACKS_M, Layout, PostGrid
from kszp.planning.design.mirror import mirrored
from kszp.planning.design.request import DesignRequest
from kszp.planning.warnings.beams import Kind
from kszp.site.coverage import Coverage
from kszp.site.model import Site
from kszp.site.proof import prove

OnProgress = Callable[[int], None]
"""Is given the number of posts a side that is being tried."""

POLISHES = 50
_STEPS = {Symmetry.FULL: 120, Symmetry.HALF_TURN: 420, Symmetry.NONE: 720}
_LOOK_EVERY_STEPS, _FAR_OFF = 60, 6  # a walk that leaves so many demands unmet is given up
_MOST_BANS, _MOST_PROOFS = 12, 4  # in one walk
_MOST_STALLS = 2
_FULL_EFFORT_FROM = 5  # posts a side. Fewer have few layouts to try
_GIVEN_UP_FIRST = (Kind.DESIGN_VEHICLE, Kind.ALARM_TIME)  # a key of [timing] mends these


class Search:
    """A layout must pass for each of `hands`: False as it is, and True as its mirror image."""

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
        self._banned: set[Layout] = set()  # for a fault of no kind that the table can hold
        self._mildest: frozenset[int] = frozenset(Kind)  # the faults of the best covered layout
        self._fewest_unmet = 0
        self._proved: dict[tuple[Layout, bool], tuple[Site, Coverage]] = {}
        self.hopeless: Constraint | None = None
        """One that no beam can meet, wherever the posts stand. It ends the search."""
        self.nearest: Layout | None = None
        """Where the last walk that failed came nearest."""
        self._add(self._evaluator.from_the_start())

    def first(
        self, counts: Iterable[int], *, is_patient: bool = False, is_polished: bool = True
    ) -> Layout | None:
        """With the first of these numbers of posts a side that is found to do.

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
            walk = LocalSearch(self.grid, self._constraints, symmetry, start)
            if walk.is_possible:
                if found := self._walked(walk, symmetry, POLISHES * is_polished):
                    return found
                self.nearest = start = walk.best
                self._fewest_unmet = min(self._fewest_unmet, walk.fewest_unmet)
                self._note(self._evaluator.kinds(self.grid.site(start), self._waived))
        return None

    def relax(self) -> bool:
        """Gives up one more kind of warning, if that may let it go on."""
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

    def _walked(self, walk: LocalSearch, symmetry: Symmetry, polishes: int) -> Layout | None:
        bans, proofs, count = len(self._banned), 0, len(walk.best.transmitters)
        most_steps = _STEPS[symmetry] * min(count / _FULL_EFFORT_FROM, 1) ** 2
        while walk.steps < most_steps and not self.hopeless:
            self._on_progress(count)
            if not (layout := walk.until_met(walk.steps + _LOOK_EVERY_STEPS, self._banned)):
                if walk.fewest_unmet >= _FAR_OFF:
                    break
                continue
            if self._bears_estimate(layout) and self._bears_estimate(layout, finely=True):
                if self._bears_proof(best := self._polished(layout, symmetry, polishes)):
                    return best
                self._banned.add(best)
                proofs += 1
            elif self._constraints.are_met_by(layout):
                self._banned.add(layout)
            if len(self._banned) - bans >= _MOST_BANS or proofs >= _MOST_PROOFS:
                break
        return None

    def _polished(self, layout: Layout, symmetry: Symmetry, tries: int) -> Layout:
        """Small moves that make it stronger. They lead up to the limits, and some just beyond."""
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
            if self._bears(other, coverage) and (found := self._weakness(other, coverage)) < least:
                ever_better, least = [*ever_better, other], found
        sound = (each for each in ever_better[:0:-1] if self._constraints.are_met_by(each))
        return next((each for each in sound if self._bears_estimate(each, finely=True)), layout)

    def _weakness(self, layout: Layout, coverage: Coverage) -> float:
        # Longer beams are weaker, and fade sooner in a storm.
        return (
            self._evaluator.weakness(self.grid.site(layout), coverage) + SETBACKS_M[layout.setback]
        )

    def _bears_estimate(self, layout: Layout, *, finely: bool = False) -> bool:
        coverage = self._evaluator.estimate(self.grid.site(layout), finely=finely)
        return self._bears(layout, coverage, is_closer=finely)

    def _bears_proof(self, layout: Layout) -> bool:
        if not self._bears(layout, self.proved(layout, False)[1], is_closer=True):
            return False
        images = (self.proved(layout, is_mirrored) for is_mirrored in self.images if is_mirrored)
        return not any(
            self._evaluator_of_image.findings(*each, self._waived).kinds for each in images
        )

    def _bears(self, layout: Layout, coverage: Coverage, *, is_closer: bool = False) -> bool:
        """Whether it has no fault. The quick estimate learns what only a closer look has found."""
        site = self.grid.site(layout)
        kinds, constraints = self._evaluator.findings(site, coverage, self._waived)
        if kinds:
            self._add(constraints)
            self._note(kinds)
            if is_closer:
                self._evaluator.learn(site, coverage)
        return not kinds

    def _note(self, kinds: frozenset[int]) -> None:
        if kinds and COVERAGE not in kinds:
            # A queue in the beams would slow every train, so that is never the milder fault.
            self._mildest = min(self._mildest, kinds, key=lambda of: (Kind.QUEUE in of, len(of)))

    def _add(self, constraints: Iterable[Constraint]) -> None:
        self.hopeless = next(iter(self._constraints.add(constraints)), self.hopeless)
        self._constraints.ask(but_for=self._waived)
