"""Finds a layout of scanners for a request, or the reasons why there is none."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kszp.files.errors import InputError
from kszp.messages.text import Text, joined, tr, verbatim
from kszp.planning.analysis import visibility
from kszp.planning.analysis.scanner_analysis import ScannerAnalysis
from kszp.planning.design.mirror import canonical, mirrored
from kszp.planning.design.request import DesignRequest, Placed
from kszp.planning.design.scanners import candidates
from kszp.planning.design.scanners.set_cover import Numbers, SetCover
from kszp.planning.names import point_name
from kszp.planning.scanner_models import MODELS, Model
from kszp.planning.warnings import mounting
from kszp.planning.warnings.scanners import gaps, mounting_warnings, one_sided
from kszp.site import geometry
from kszp.site.coverage.placement_cells import Floats
from kszp.site.coverage.proof import prove
from kszp.site.coverage.ray_grid import Flags
from kszp.site.model import MAX_SCANNERS, Scanner, Site

_LOWEST_M = 0.4
_UNSEEN_COSTS = 1.5  # a place out of sight counts as this many times the range away
_BACK_COSTS = 0.1  # for each metre from the road; a metre from the places to be seen costs 1

_TOO_MANY = tr("--sensors: a site can have up to {} scanners, got {}")
_NO_ROOM = tr("There is no place for a scanner: --no-post rules out the verges near the crossing.")
_OUT_OF_REACH = tr(
    "The {} sees a dark target up to {:g} m, and the road at {} is {:.1f} m from the nearest place "
    "where one can stand. A design keeps {:g} m of the range spare."
)
_NOT_FOUND = tr(
    "No layout of up to {} {} scanners was found that passes `check`. A site can have {}."
)
_BEST = tr("The best one has this weakness: {}")
_ACCEPT = tr("--accept-warnings writes it all the same.")
_NEEDED = tr("The crossing is not proved clear without scanner {}, and --spare asks for that.")
_LONGER = tr("These models see further: {}.")


class _Proposal(NamedTuple):
    """A layout that is proved to cover the crossing."""

    site: Site
    flaws: list[Text]  # the warnings that need --accept-warnings
    warnings: list[Text]


def place(request: DesignRequest, model: Model) -> Placed:
    """With no count in the request, the fewest that the search finds."""
    if (count := request.count) and count > MAX_SCANNERS:
        raise InputError(_TOO_MANY.format(MAX_SCANNERS, count))
    found: list[_Proposal] = []
    for between_tracks in (False, True)[: 1 + bool(candidates.gaps(request))]:
        search = _Search(request, model, between_tracks=between_tracks)
        for proposal in search.proposals(count):
            if not proposal.flaws:
                return Placed(proposal.site, proposal.warnings)
            found.append(proposal)
    best = min(found, key=lambda proposal: len(proposal.flaws), default=None)
    if best and request.accept_warnings:
        return Placed(best.site, best.warnings)
    reasons = [_NOT_FOUND.format(count or MAX_SCANNERS, model.name, MAX_SCANNERS)]
    reasons += search.reasons_for_failure()
    if best:
        reasons += [*map(_BEST.format, best.flaws), _ACCEPT]
    if search.has_room and (longer := [m.name for m in MODELS if m.range_m > model.range_m]):
        reasons.append(_LONGER.format(joined(verbatim(name) for name in longer)))
    return Placed(None, reasons)


class _Search:
    def __init__(self, request: DesignRequest, model: Model, *, between_tracks: bool) -> None:
        request, self._is_image = canonical(request)
        self._request, self._model, crossing = request, model, request.site.crossing
        self._zone = zone = candidates.zone_places(crossing)
        places = np.concatenate([zone, candidates.track_places(crossing)])
        self._scanners, columns = [], []
        for scanner in candidates.candidates(request, model, between_tracks=between_tracks):
            seen = np.isfinite(visibility.look(candidates.with_margin(scanner), places).gap_m)
            in_zone = zone[seen[: len(zone)]]
            if len(in_zone) and not mounting.looks_along_road(scanner, in_zone):
                self._scanners.append(scanner)
                columns.append(seen)
        self.has_room = bool(columns)
        self._seen: Flags = np.array(columns, bool).reshape(-1, len(places)).T
        self._at = np.array([*map(visibility.place_of, self._scanners)], complex)
        self._u_m = visibility.along(crossing, places)
        self._distances_m = np.where(
            self._seen[: len(zone)].T,
            np.abs(self._at[:, None] - zone).astype(np.float32),
            np.float32(_UNSEEN_COSTS * model.range_m),
        )

    def proposals(self, count: int | None) -> Iterator[_Proposal]:
        """One for each list of requirements that can be met, the fullest list first."""
        if not self.has_room:
            return
        clashes = np.abs(self._at[:, None] - self._at) < self._request.posts_apart_m
        for table in self._requirements():
            needs = np.ones(len(table), np.intp)
            needs[: len(self._zone)] += self._request.spare
            cover = SetCover(table, needs, clashes)
            chosen = cover.fewest(count or 2, count or MAX_SCANNERS)
            if chosen and (proposal := self._judged(cover.polished(chosen, self._cost))):
                yield proposal

    def reasons_for_failure(self) -> Iterator[Text]:
        if not self.has_room:
            yield _NO_ROOM
            return
        model, nearest_m = self._model, np.abs(self._at[:, None] - self._zone).min(axis=0)
        if nearest_m.max() > model.range_m - candidates.SPARE_RANGE_M:
            worst = complex(self._zone[nearest_m.argmax()])
            x_m = -worst.real if self._is_image else worst.real
            at, far_m = point_name(x_m, worst.imag), float(nearest_m.max())
            yield _OUT_OF_REACH.format(
                model.name, model.range_m, at, far_m, candidates.SPARE_RANGE_M
            )

    def _requirements(self) -> Iterator[Flags]:
        """Each table begins with the zone's places, on an empty crossing."""
        crossing, zone = self._request.site.crossing, self._seen[: len(self._zone)]
        start_m, end_m = geometry.clearance_m(crossing)
        u_m, left = self._u_m[: len(zone)], self._at.imag > 0
        clearance = zone[(start_m <= u_m) & (u_m <= end_m)]
        both_sides = np.vstack([clearance & left, clearance & ~left])
        beside_trains = np.vstack([self._seen, *self._beside_trains()])
        if both_sides.any(axis=1).all():
            yield np.vstack([beside_trains, both_sides])
        yield beside_trains
        yield self._seen

    def _beside_trains(self) -> Iterator[Flags]:
        """Which posts see each place, with a train on the nearest track to either side of it."""
        crossing = self._request.site.crossing
        half_m = geometry.along_road(crossing, geometry.TRAIN_HALF_WIDTH_M)
        posts_m = visibility.along(crossing, self._at)
        for way in (-1, 1):
            walls_m = np.array([-np.inf, *sorted(way * u + half_m for u in crossing.tracks_m)])
            wall_m = walls_m[np.searchsorted(walls_m, way * self._u_m) - 1]
            yield self._seen & (way * posts_m > wall_m[:, None])

    def _cost(self, chosen: list[int], options: Numbers) -> Floats:
        """The mean distance from a place to the nearest scanner on each side of the road."""
        costs = _BACK_COSTS * np.abs(self._at.imag[options])
        unseen_m = _UNSEEN_COSTS * self._model.range_m
        for side in (self._at.imag > 0, self._at.imag < 0):
            had_m = self._distances_m[[n for n in chosen if side[n]]].min(axis=0, initial=unseen_m)
            with_it_m = np.minimum(had_m, self._distances_m[options]).mean(axis=1)
            costs += np.where(side[options], with_it_m, had_m.mean())
        return np.asarray(np.round(costs, 3))

    def _judged(self, chosen: list[int]) -> _Proposal | None:
        scanners = sorted((self._scanners[n] for n in chosen), key=lambda s: (s.x_m, s.y_m))
        site = replace(self._request.site, scanners=tuple(self._with_names_and_heights(scanners)))
        site = mirrored(site) if self._is_image else site
        if not prove(
            replace(site, scanners=tuple(map(candidates.with_margin, site.scanners)))
        ).covered:
            return None
        analysis = ScannerAnalysis(site, prove(site))
        flaws = list(gaps(analysis))
        warnings = [*flaws, *one_sided(analysis), *mounting_warnings(analysis)]
        if self._request.spare and (needed := [loss for loss in analysis.losses if loss.cost]):
            flaws.append(_NEEDED.format(needed[0].name))
            warnings.append(flaws[-1])
        return _Proposal(site, flaws, warnings)

    def _with_names_and_heights(self, scanners: list[Scanner]) -> Iterator[Scanner]:
        """Each gets a name, a loopback address, and a height at which it dazzles no other."""
        room_m = (mounting.HEIGHTS_M[1] - _LOWEST_M) / len(scanners)
        apart_m = mounting.HEIGHTS_APART_M * (2 if room_m > 1.9 * mounting.HEIGHTS_APART_M else 1)
        for n, scanner in enumerate(scanners):
            yield replace(
                scanner,
                name=f"S{n + 1}",
                address=f"127.0.0.{n + 1}:{self._model.port}",
                height_m=round(_LOWEST_M + n * apart_m, 2),
            )
