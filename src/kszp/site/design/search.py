"""The search. Regular layouts come first, and then posts are nudged at random.

Layouts are compared by a quick estimate, with the obstacle a few centimetres smaller so that a
post may be set a little off its place. One that looks flawless gets the real proof. If it fails
that, the placements that failed it join the estimate's, and the search goes on. The effort is
counted and not timed, so the same brief gives the same layout on any computer.
"""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, pairwise, product
from typing import NamedTuple

import numpy as np

from kszp.language import Text
from kszp.site import geometry
from kszp.site.assessment import losses
from kszp.site.coverage import Coverage, Placement
from kszp.site.design.plots import STEP_M, Brief, Layout, Plots, Row
from kszp.site.hardware import MAX_SENSORS
from kszp.site.model import Site
from kszp.site.proof import estimate, prove
from kszp.site.review import Review

EFFORT = 6000.0  # about so many estimates of the smallest layouts
POSTS_APART_M = 0.3
_BLIND, _NO_SPARE = 1000.0, 100.0  # these outweigh any warnings
_FEW_FLAWS = 4.5
_BACKS_M, _BACK_STEP_M, _MOST_BACK_M = (0.0, 1.25, 2.75), 0.25, 4.0
_WALKERS = 3.0  # the weight of the share of walking lines with a spot, and of the seconds on one
_LEARNT_AT_ONCE, _MOST_LEARNT = 25, 150


class Score(NamedTuple):
    """Lower is better."""

    flaws: float  # 0: covered, with no warning
    weakness: float


class Design(NamedTuple):
    site: Site
    coverage: Coverage
    warnings: list[Text]
    has_spare: bool  # or needs none
    is_narrow: bool  # one of the warnings is that no post fits between the tracks

    @property
    def is_safe(self) -> bool:
        return self.coverage.covered and self.has_spare

    @property
    def passes(self) -> bool:
        return self.is_safe and not self.warnings

    @property
    def is_sound(self) -> bool:
        """It has no fault that another layout could mend."""
        return self.is_safe and len(self.warnings) == self.is_narrow


class Search:
    """`tell` is given each layout's size, and the share of the effort that is spent."""

    def __init__(
        self, brief: Brief, tell: Callable[[int, int, float], None], effort: float = EFFORT
    ) -> None:
        self._brief, self._plots, self._tell = brief, Plots(brief), tell
        self._effort, self._spent = effort, 0.0
        self._random = random.Random(1)
        self._scores: dict[Layout, Score] = {}
        self._designs: dict[Layout, Design] = {}
        self._learnt: list[Placement] = []
        self._is_polishing = False

    def fewest(self) -> Design | None:
        """If none passes, the least flawed. None if there is no room for posts at all."""
        best, until = self._hopeful(), 0.7 * self._effort
        if not best:
            until += self._spent  # that try takes nothing from the way down
            if not (regular := self.first_regular()):
                return None
            best = self._mended(regular, 0.5)
        while self.passes(best) and self._spent < until:
            if not (smaller := self._smaller(best)):
                break
            best = smaller
        return self._polished(best)

    def of_size(self, count: int) -> Design | None:
        best = self._best_regular(count)
        return self._polished(self._mended(best, 0.6)) if best else None

    def first_regular(self) -> Layout | None:
        """The smallest that passes, or else the least flawed."""
        best, stalled = None, 0
        for count in range(2, MAX_SENSORS + 1):
            if not (layout := self._best_regular(count)):
                continue
            if self.passes(layout):
                return layout
            stalled += 1
            if not best or self._score(layout).flaws < self._score(best).flaws - 0.5:
                best, stalled = layout, 0
            if stalled == 3:
                break
        return best

    def passes(self, layout: Layout) -> bool:
        return not self._score(layout).flaws and self._proved(layout).passes

    def _hopeful(self) -> Layout | None:
        """The smallest regular one with few flaws, if it can be mended. Coming down costs more."""
        for count in range(2, MAX_SENSORS + 1):
            layout = self._best_regular(count)
            if layout and self._score(layout).flaws <= _FEW_FLAWS:
                return found if self.passes(found := self._mended(layout, 0.3)) else None
            if self._spent > 0.2 * self._effort:
                break
        return None

    def _smaller(self, layout: Layout) -> Layout | None:
        """With one pair fewer, or else one sensor."""
        tx, rx, back_m = layout
        pairs = [Layout(_less(tx, n), _less(rx, n), back_m) for n in range(min(len(tx), len(rx)))]
        singles = [Layout(_less(tx, n), rx, back_m) for n in range(len(tx)) if len(tx) >= len(rx)]
        singles += [Layout(tx, _less(rx, n), back_m) for n in range(len(rx)) if len(rx) > len(tx)]
        for starts in ([*pairs, *self._regular(len(tx) - 1)] * (len(tx) == len(rx)), singles):
            start = min((each for each in starts if all(each.rows)), key=self._score, default=None)
            if start and self.passes(found := self._mended(start, 0.15)):
                return found
        return None

    def _mended(self, layout: Layout, share: float) -> Layout:
        """The first that passes, or the best by the time that this share of the effort is spent."""
        best = layout
        for each in self._walk(layout, share):
            if self.passes(each):
                return each
            best = min(best, each, key=self._score)
        return best

    def _polished(self, layout: Layout) -> Design:
        """Pedestrians are scored only now, when the number of posts is settled."""
        if not (design := self._proved(layout)).is_sound:
            return design
        self._is_polishing = True
        self._learn(design)  # a walker covers the smallest spots, which the estimate may overlook
        for _ in range(3):
            if self._proved(best := min(self._walk(layout, 0.07), key=self._score)).is_sound:
                layout = best
        return self._proved(layout)

    def _walk(self, layout: Layout, share: float) -> Iterator[Layout]:
        """Downhill, but a slightly worse one is taken now and then, to get out of a dead end."""
        until = self._spent + share * self._effort
        yield layout
        while self._spent < until:
            self._spent += 0.01  # so that it ends even where no post can move
            flaws, weakness = self._score(layout)
            slack = -0.1 * flaws**0.5 * math.log(1 - self._random.random())
            slack *= not self._is_polishing
            nudged = self._nudged(layout)
            if nudged and self._score(nudged) <= (flaws + slack, weakness):
                yield (layout := nudged)

    def _proved(self, layout: Layout) -> Design:
        if layout not in self._designs:
            site = self._plots.site(layout)
            self._spent += 60 + len(site.beams) * site.crossing.deck_width_m / 4
            coverage = prove(site)
            found = Review(site, coverage)
            warnings = found.warnings() if coverage.covered else []
            has_spare, is_narrow = not self._unspared(site, coverage), any(found.narrow_tracks())
            design = Design(site, coverage, warnings, has_spare, is_narrow)
            self._designs[layout] = design
            if not design.passes:
                self._learn(design)
        return self._designs[layout]

    def _learn(self, design: Design) -> None:
        """From the placements that cut the fewest beams, of those that the estimate overlooked."""
        known, _ = estimate(design.site, self._learnt)
        spots = sorted(design.coverage.spots, key=lambda spot: spot.beams.bit_count())
        seen = {spot.beams for spot in known.spots} if known else set()
        new = [*design.coverage.blind_spots, *(s.placement for s in spots if s.beams not in seen)]
        self._learnt = (new[:_LEARNT_AT_ONCE] + self._learnt)[:_MOST_LEARNT]
        self._scores.clear()

    def _best_regular(self, count: int) -> Layout | None:
        return min(self._regular(count), key=self._score, default=None)

    def _regular(self, count: int) -> Iterator[Layout]:
        """The same on both sides: some between the tracks, and the rest from there to the ends."""
        crossing, plots = self._brief.site.crossing, self._plots
        edges_m, gaps = geometry.clearance_m(crossing), plots.gaps
        tried = (tuple(u_m for gap in gaps for u_m in _spread(gap, most)) for most in (1, 2, 3))
        for inner in dict.fromkeys(tried) if plots.has_room else ():
            outer = count - len(inner)
            for inset_m, power in product((0.1, -0.3, 0.9), (1.0, 1.5)) if outer >= 2 else ():
                row = list(inner)
                for side, posts in enumerate((outer // 2, outer - outer // 2)):
                    end_m = crossing.zone_m[side] + (inset_m if side == 0 else -inset_m)
                    shares = np.linspace(0, 1, posts) ** power
                    row += (edges_m[side] + shares * (end_m - edges_m[side])).tolist()
                yield from filter(None, (self._settled((row, row), each) for each in _BACKS_M))

    def _settled(self, rows: Sequence[list[float]], back_m: float) -> Layout | None:
        """On places where they may stand, unless two would then be too close."""
        tx, rx = (
            tuple(sorted(self._plots.snapped(side, u_m) for u_m in row))
            for side, row in enumerate(rows)
        )
        is_crowded = any(b - a < POSTS_APART_M for a, b in chain(pairwise(tx), pairwise(rx)))
        return None if is_crowded else Layout(tx, rx, back_m)

    def _nudged(self, layout: Layout) -> Layout | None:
        """One post moves, perhaps with the one opposite and their mirror images; or both rows."""
        rng, moved = self._random, [list(row) for row in layout.rows]
        if rng.random() < 0.08:
            back_m = layout.back_m + _BACK_STEP_M * rng.choice((-2, -1, 1, 2))
            return layout._replace(back_m=back_m) if 0 <= back_m <= _MOST_BACK_M else None
        side, by_m = rng.randrange(2), rng.gauss(0, rng.choice((0.15, 0.5, 1.5)))
        n, opposite, mirrored = rng.randrange(len(moved[side])), *(rng.random() < 0.5 for _ in "om")
        moved[side][n] += by_m
        if n < len(other := moved[1 - side]):
            if opposite:
                other[n] += by_m
            if mirrored:
                other[-1 - n] -= by_m
            if opposite and mirrored:
                moved[side][-1 - n] -= by_m
        return self._settled(moved, layout.back_m)

    def _score(self, layout: Layout) -> Score:
        if layout not in self._scores:
            self._tell(len(layout.transmitters), len(layout.receivers), self._spent / self._effort)
            flaws, weakness = self._judge(self._plots.site(layout))
            has_failed = layout in self._designs and not self._designs[layout].passes
            # Longer beams are weaker, and fade sooner in a storm.
            self._scores[layout] = Score(flaws or float(has_failed), weakness + layout.back_m)
        return self._scores[layout]

    def _judge(self, site: Site) -> Score:
        cost = len(site.beams) * site.crossing.deck_width_m / 400
        self._spent += 0.2 + cost / 2
        coverage, blind_m = estimate(site, self._learnt)
        if not coverage:
            return Score(_BLIND + 10 * blind_m, 0)
        self._spent += 0.5 + len(coverage.spots) / 500 + cost / 2
        found = Review(site, coverage)
        flaws = sum(1 + each.excess for kind in found.weaknesses() for each in kind)
        if unspared := self._unspared(site, coverage):
            flaws += _NO_SPARE + unspared
        # What a jam and a car beside the track turn on, in seconds and metres alike.
        covers_s = max(covers_s for covers_s, _ in found.longest_covered())
        few = sum(2.0 ** -spot.beams.bit_count() for spot in coverage.spots) / len(coverage.spots)
        weakness = covers_s + sum(found.alarm_reach_m()) / 2 + 10 * few
        if self._is_polishing:
            walkers = found.walkers()
            weakness += _WALKERS * (walkers.with_spot / walkers.lines + walkers.longest_s)
        return Score(flaws, weakness)

    def _unspared(self, site: Site, coverage: Coverage) -> int:
        """How many spots hang on one sensor, if that matters."""
        return (
            sum(loss.spots.bit_count() for loss in losses(site, coverage))
            if self._brief.spare
            else 0
        )


def _spread(gap: tuple[float, float], most: int) -> list[float]:
    """As many as fit. On a wide road, one post between two tracks can leave a beam on its own."""
    low, high = gap
    posts = min(most, 1 + int((high - low) / (POSTS_APART_M + 2 * STEP_M)))
    return np.linspace(low, high, posts).tolist() if posts > 1 else [(low + high) / 2]


def _less(row: Row, n: int) -> Row:
    return row[:n] + row[n + 1 :]
