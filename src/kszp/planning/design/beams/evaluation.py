"""Finds the faults of a layout, by an estimate or the real proof, and makes constraints of them."""

from collections.abc import Collection, Iterator, Sequence
from itertools import islice
from typing import NamedTuple, TypeVar

from kszp.planning.analysis.beam_redundancy import losses
from kszp.planning.analysis.road_traffic import Body
from kszp.planning.design.beams.constraints import Constraint, Need
from kszp.planning.design.request import DesignRequest
from kszp.planning.warnings.beams import BeamReview, queues
from kszp.planning.warnings.weakness import Kind, Weakness
from kszp.site.bitsets import members
from kszp.site.coverage.proof import estimate, estimated_box
from kszp.site.coverage.result import Coverage, Placement
from kszp.site.model import Site

Item = TypeVar("Item")

COVERAGE = -1  # a kind of constraint, beside the kinds of warning. It is never waived
_BLIND_AT_ONCE, _OF_A_KIND, _LOOKED_AT = 10, 4, 24
_LEARNT_AT_ONCE, _MOST_LEARNT = 25, 150
_WALKERS = 3.0  # the weight of the share of walking lines with a spot, and of the seconds on one


class Findings(NamedTuple):
    kinds: frozenset[int]
    constraints: list[Constraint]


class Evaluator:
    """Judges a layout for each of `images`. In the mirror image, True, traffic keeps left."""

    def __init__(self, request: DesignRequest, images: Sequence[bool]) -> None:
        self._request, self._images = request, images
        self._learnt: list[Placement] = []

    def from_the_start(self) -> Iterator[Constraint]:
        for keeps_left in self._images:
            for _, vehicle in queues(self._request.site.crossing, keeps_left=keeps_left):
                yield Constraint(Kind.QUEUE, Need.NONE, vehicle)

    def estimate(self, site: Site, *, finely: bool = False) -> Coverage:
        return estimate(site, self._learnt, finely=finely)

    def learn(self, site: Site, proved: Coverage) -> None:
        """Makes later estimates try the weakest places of the obstacle that this one overlooked."""
        seen = {spot.beams for spot in self.estimate(site).spots}
        spots = sorted(proved.spots, key=lambda spot: spot.beams.bit_count())
        new = [*proved.blind_spots, *(spot.placement for spot in spots if spot.beams not in seen)]
        self._learnt = (new[:_LEARNT_AT_ONCE] + self._learnt)[:_MOST_LEARNT]

    def findings(self, site: Site, coverage: Coverage, waived: Collection[int]) -> Findings:
        if unsafe := coverage.blind_spots or self._unspared(site, coverage):
            bodies = list(map(_body, _spread(unsafe, _BLIND_AT_ONCE)))
            need = Need.TWO_WITH_NO_POST_IN_COMMON if self._request.spare else Need.ONE
            constraints = [Constraint(COVERAGE, need, body) for body in bodies]
            return Findings(frozenset([COVERAGE]), constraints)
        kinds, constraints = set(), []
        for keeps_left in self._images:
            for kind, found in (
                BeamReview(site, coverage, keeps_left=keeps_left).weaknesses().items()
            ):
                if kind in waived or (
                    keeps_left != self._images[0] and not kind.depends_on_traffic_side
                ):
                    continue
                for weakness in _spread(list(islice(found, _LOOKED_AT)), _OF_A_KIND):
                    kinds.add(int(kind))
                    constraints += _constraints(kind, weakness)
        return Findings(frozenset(kinds), constraints)

    def kinds(self, site: Site, waived: Collection[int]) -> frozenset[int]:
        return self.findings(site, self.estimate(site), waived).kinds

    def weakness(self, site: Site, coverage: Coverage) -> float:
        """A score for comparing layouts that pass. Lower is better.

        It adds up, as plain numbers, the seconds and metres that decide whether a jam, a car beside
        the track or a walker raises a false alarm.
        """
        found, spots = BeamReview(site, coverage), coverage.spots
        covers_s, walkers = max(each for each, _ in found.longest_covered()), found.walkers()
        few = sum(2.0 ** -spot.beams.bit_count() for spot in spots) / len(spots)
        walking = _WALKERS * (walkers.with_spot / walkers.lines + walkers.longest_s)
        return round(covers_s + sum(found.alarm_reach_m()) / 2 + 10 * few + walking, 6)

    def _unspared(self, site: Site, coverage: Coverage) -> list[Placement]:
        """With `--spare`, the spots that depend on a single sensor."""
        hanging = 0
        for loss in losses(site, coverage) if self._request.spare else ():
            hanging |= loss.spots
        return [coverage.spots[n].placement for n in members(hanging)]


def _constraints(kind: Kind, weakness: Weakness) -> Iterator[Constraint]:
    if unseen := weakness.unseen:
        body = unseen if isinstance(unseen, Body) else _body(unseen)
        yield Constraint(kind, Need.ONE if weakness.innocent else Need.TWO, body, weakness.innocent)


def _body(placement: Placement) -> Body:
    return Body(estimated_box(placement.heading_deg), placement.x_m, placement.y_m)


def _spread(items: Sequence[Item], most: int) -> Sequence[Item]:
    return items[:: -(-len(items) // most) or 1]
