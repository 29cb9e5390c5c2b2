"""The coverage proof: from every placement of the smallest obstacle to the spots worth watching.

Real placements are sampled, and their sets of beams kept. A cell is *settled* when each of its sets
contains one of those, since it then has nothing to add. The others are quartered and tried again.
What the last of them cut is kept as well, so nothing rests on the samples being complete.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from kszp.site import geometry
from kszp.site.bitsets import as_bits, as_flags
from kszp.site.coverage.cut_beams import (
    FIRST_ESCAPE_BIT,
    FIRST_TRACK_BIT,
    OUTSIDE_BITS,
    BeamSets,
    Words,
    smallest_sets,
)
from kszp.site.coverage.placement_cells import Box, Cells
from kszp.site.coverage.ray_proof import add_scanners
from kszp.site.coverage.result import Coverage, Placement, Spot, Track
from kszp.site.model import Site

MAX_BLIND_SPOTS = 100
_BLIND_SPOT_CELL_M = 2.0
_THIN_EVERY_SETS = 60_000
_FIRST_STEP_M, _FIRST_HEADINGS = 0.25, 28
_LEAST_QUARTERINGS, _MOST_QUARTERINGS = 3, 7
_MOST_WORK = 2_000_000  # cells times beams: what a start-up of a few seconds allows
_ESTIMATED_CELL = 0.01, 0.025  # its turn in radians, and its shift in metres
_DENSE = 900  # beams times metres of deck. Beyond this hardly a cell settles


def prove(site: Site) -> Coverage:
    by_beams = _prove_beams(site) if site.beams else Coverage((), (), 0, (), (), 0.0)
    return add_scanners(site, by_beams) if site.scanners else by_beams


def _prove_beams(site: Site) -> Coverage:
    if len(site.beams) * site.crossing.deck_width_m > _DENSE:
        return prove_on_grid(site)
    cells = Cells.grid(site.crossing.deck_width_m, _FIRST_STEP_M, _FIRST_HEADINGS)
    real: list[BeamSets] = []
    work = 0
    for quarterings in range(_MOST_QUARTERINGS + 1):
        real = [_thinned(_sets(site, cells.samples()), *real)]
        unsettled = np.zeros(len(cells), bool)
        unproved = _thinned(_new_sets(_sets(site, cells), real[0], unsettled))
        work += len(cells) * len(site.beams)
        finer = cells[unsettled].quartered()
        spent = work + len(finer) * len(site.beams) > _MOST_WORK
        if (
            not finer
            or quarterings == _MOST_QUARTERINGS
            or (spent and quarterings >= _LEAST_QUARTERINGS)
        ):
            break
        cells = finer
    return _coverage(site, BeamSets.joined([*real, unproved]), cells.margin_m if finer else 0.0)


def prove_on_grid(site: Site) -> Coverage:
    """The proof on one fixed grid. Checkpoints of format 1 number their spots by this grid."""
    coarseness = max(1.0, math.sqrt(len(site.beams) * site.crossing.deck_width_m / 700))
    cells = Cells.grid(site.crossing.deck_width_m, 0.04 * coarseness, 2 * round(90 / coarseness))
    return _coverage(site, _thinned(_sets(site, cells)), cells.margin_m)


def estimate(site: Site, also: Sequence[Placement] = (), *, finely: bool = False) -> Coverage:
    """Quick, and no proof: a few hundred placements, of an obstacle about 4 cm smaller a side.

    `finely` takes twelve times as many. If some are blind, it has only those, by their x.
    """
    samples = _estimated_samples(site.crossing.deck_width_m, finely)
    headings = np.append(samples.heading_rad, [math.radians(each.heading_deg) for each in also])
    y_m = np.append(samples.y_m, [each.y_m for each in also])
    cells = Cells(samples.deck_width_m, headings, y_m, *_ESTIMATED_CELL)
    sets = BeamSets.joined(list(_sets(site, cells)))
    if places := sorted(sets.places[~sets.beams.any(axis=1), :3].round(3).tolist()):
        return Coverage((), (), 0, (), tuple(Placement(*place) for place in places), 0.0)
    return _coverage(site, sets, 0.0)


def estimated_box(heading_deg: float) -> Box:
    """The obstacle as `estimate` takes it."""
    heading_rad = math.radians(heading_deg)
    box, _ = Cells(0.0, np.array([heading_rad]), np.zeros(1), *_ESTIMATED_CELL).boxes()
    return Box(
        np.asarray(box.half_length_m).item(), np.asarray(box.half_width_m).item(), heading_rad
    )


@lru_cache(maxsize=2)
def _estimated_samples(deck_width_m: float, finely: bool) -> Cells:
    return Cells.grid(deck_width_m, *((0.25, 90) if finely else (1.0, 30))).samples()


def _touched(site: Site) -> list[int]:
    reach_m = geometry.TRAIN_HALF_WIDTH_M
    return [geometry.beams_near(site, x, reach_m) for x in site.crossing.tracks_m]


def _sets(site: Site, cells: Cells) -> Iterator[BeamSets]:
    """The sets of beams that these cells cut, in portions that bound the memory.

    A smaller set makes a larger one needless, unless a train can darken the smaller but not the
    larger. So sets compete only with those that the same trains can darken.
    """
    latest: list[BeamSets] = []
    for sets in smallest_sets(site, cells, [0, *_touched(site)]):
        if sum(map(len, latest)) >= _THIN_EVERY_SETS:
            yield BeamSets.joined(latest)
            latest = []
        latest.append(sets)
    yield BeamSets.joined(latest)


def _new_sets(
    portions: Iterable[BeamSets], known: BeamSets, cells: NDArray[np.bool_]
) -> Iterator[BeamSets]:
    """The sets that contain no known set of their kind. It marks their cells in `cells`."""
    for portion in portions:
        sets, numbers = portion.numbered()
        is_new = np.ones(len(sets), bool)
        for kind in np.intersect1d(sets.kinds, known.kinds):
            these = sets.kinds == kind
            is_new[these] = ~_containing(sets.beams[these], known.beams[known.kinds == kind])
        cells[portion.cells[is_new[numbers]]] = True
        yield sets[is_new]


def _containing(sets: Words, smaller: Words) -> NDArray[np.bool_]:
    having, everything = _by_beam(_unpacked(sets)), (1 << len(sets)) - 1
    left = everything
    for members in _unpacked(smaller):
        containing = left
        for beam in members.nonzero()[0].tolist():
            if not (containing := containing & having[beam]):
                break
        left ^= containing
    return as_flags(everything ^ left, len(sets))


def _coverage(site: Site, sets: BeamSets, margin_m: float) -> Coverage:
    tracks_m, touched = site.crossing.tracks_m, _touched(site)
    cuts_any = np.asarray(sets.beams.any(axis=1))
    sets, empty = sets[cuts_any].distinct(), sets[~cuts_any]
    regions = [OUTSIDE_BITS, *(1 << FIRST_TRACK_BIT + n for n in range(len(tracks_m)))]
    kept = [_minimal_by_kind(sets[sets.kinds & np.uint64(bits) != 0]) for bits in regions]
    region = np.repeat(np.arange(len(kept)), [len(part) for part in kept])
    sets = BeamSets.joined(kept)
    order = np.argsort(sets.places[:, 0], kind="stable")
    sets, region = sets[order], region[order]

    members = _unpacked(sets.beams)[:, : len(site.beams)]
    places = np.round(sets.places[:, :3], 3).tolist()
    return Coverage(
        spots=tuple(
            Spot(int.from_bytes(words.tobytes(), "little"), Placement(*place))
            for words, place in zip(sets.beams.astype("<u8"), places, strict=True)
        ),
        spots_by_beam=tuple(_by_beam(members)),
        in_clearance=as_bits(region > 0),
        tracks=tuple(
            Track(as_bits(region == n + 1), geometry.beams_near(site, x, 0), touched[n])
            for n, x in enumerate(tracks_m)
        ),
        blind_spots=_blind_spots(site, empty) if empty else (),
        margin_m=margin_m,
    )


def _unpacked(beams: Words) -> NDArray[np.bool_]:
    as_bytes = np.ascontiguousarray(beams, "<u8").view(np.uint8)
    return np.unpackbits(as_bytes, axis=1, bitorder="little").view(np.bool_)


def _by_beam(members: NDArray[np.bool_]) -> list[int]:
    """For each beam, one bit for each set that has it."""
    return [as_bits(column) for column in np.ascontiguousarray(members.T)]


def _thinned(portions: Iterable[BeamSets], *kept: BeamSets) -> BeamSets:
    """Drops each set that contains another of exactly its kind, as no region needs it."""
    for portion in portions:
        kept = (_minimal_by_kind(BeamSets.joined([*kept, portion]).distinct(), from_bit=0),)
    return kept[0]


def _minimal_by_kind(sets: BeamSets, from_bit: int = FIRST_ESCAPE_BIT) -> BeamSets:
    kinds = sets.kinds >> np.uint64(from_bit)
    parts = [_minimal(sets[kinds == kind]) for kind in np.unique(kinds)]
    return BeamSets.joined(parts) if parts else sets


def _minimal(sets: BeamSets) -> BeamSets:
    """Drop every set that contains another. Each of the smallest strikes out those it is in."""
    members = _unpacked(sets.beams)
    left = np.argsort(members.sum(axis=1), kind="stable")
    kept: list[int] = []
    while len(left):
        having = _by_beam(members[left])
        alive = (1 << len(left)) - 1
        # Once two in three are gone, it pays to number the rest afresh.
        while alive and (len(kept) % 64 or 3 * alive.bit_count() > len(left)):
            smallest = int(left[(alive & -alive).bit_length() - 1])
            kept.append(smallest)
            containing = alive
            for beam in members[smallest].nonzero()[0].tolist():
                containing &= having[beam]
            alive ^= containing
        left = left[as_flags(alive, len(left))]
    return sets[np.array(kept, np.intp)]


def _blind_spots(site: Site, empty: BeamSets) -> tuple[Placement, ...]:
    """The roomiest placement in each blind patch. If samples find none, the proof's own."""
    samples = Cells.grid(site.crossing.deck_width_m, 0.08, 90).samples()
    found = (sets.places[~sets.beams.any(axis=1)] for sets in smallest_sets(site, samples, [0]))
    places = np.concatenate(list(found))
    places = places if len(places) else empty.places
    places = places[np.argsort(-places[:, 3], kind="stable")]
    _, first = np.unique(np.round(places[:, :2] / _BLIND_SPOT_CELL_M), axis=0, return_index=True)
    chosen = np.round(places[np.sort(first)[:MAX_BLIND_SPOTS], :3], 3)
    return tuple(Placement(*place) for place in sorted(chosen.tolist()))
