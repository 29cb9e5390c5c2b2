"""Turns the cells in which echoes have stood into spots, for the verdicts (rules L3 and L4)."""

import numpy as np

from kszp.core.rays import trailers
from kszp.core.rays.standing_echoes import Cells, Numbers
from kszp.site import geometry
from kszp.site.bitsets import as_bits
from kszp.site.coverage.ray_spots import RaySpots


def thing_spots(
    spots: RaySpots,
    cells: Cells,
    small_things_count: bool,
    standing: frozenset[int],
    large: frozenset[int],
) -> int:
    """The spots for the `standing` cells that are `large`, and for wheels of any size."""
    grid = spots.grid
    counted = set(large if small_things_count else ())
    inside = np.zeros(grid.size, bool)
    all_cells: Numbers = np.array(sorted(standing))
    for track, a, b in trailers.wheels(grid.crossing, cells, all_cells):
        counted |= {a, b}
        y_m = cells.y_m[[a, b]].mean(keepdims=True)
        x_m = grid.crossing.tracks_m[track] + geometry.slant(grid.crossing) * y_m
        inside[grid.nearest(x_m, y_m)] = True
    these: Numbers = np.array(sorted(counted), np.intp)
    outside, is_inside = np.zeros_like(inside), grid.is_in_clearance(cells.u_m[these])
    inside[cells.points[these[is_inside]]] = outside[cells.points[these[~is_inside]]] = True
    return spots.things(as_bits(outside), as_bits(inside))
