"""The coverage proof of a site with scanners: no spot is beyond every ray and every beam."""

from dataclasses import replace

import numpy as np

from kszp.site import geometry
from kszp.site.bitsets import members
from kszp.site.coverage.ray_grid import STEP_M, Flags, Grid
from kszp.site.coverage.ray_spots import RaySpots
from kszp.site.coverage.result import Coverage, Placement
from kszp.site.model import Site

MOST_PLACES, _PATCH_M = 100, 2.0


def add_scanners(site: Site, by_beams: Coverage) -> Coverage:
    spots = RaySpots(site.crossing)
    beams_suffice = bool(site.beams) and by_beams.covered
    blind = 0 if beams_suffice else spots.unproved(provable(site, spots.grid))
    return replace(
        by_beams, rays=spots, beams_suffice=beams_suffice, blind_spots=some_places(spots, blind)
    )


def provable(site: Site, grid: Grid) -> Flags:
    """The points that some ray or beam can prove empty."""
    found = on_beams(site, grid).any(axis=0)
    for scanner in site.scanners:
        found |= grid.in_sight(scanner)
    return np.asarray(found)


def on_beams(site: Site, grid: Grid) -> Flags:
    """For each beam, the points that it proves empty while it is open.

    They lie within a quarter of a step of the beam. `ray_spots` allows 0.03 m for that error.
    """
    pairs = [(tx, rx) for tx in site.transmitters for rx in site.receivers]
    found = np.zeros((len(pairs), grid.size), bool)
    for n in members(geometry.used_beams(site)):
        start, end = (complex(post.x_m, post.y_m) for post in pairs[n])
        length_m = abs(end - start)
        seen = (grid.x_m + 1j * grid.y_m - start) * length_m / (end - start)
        found[n] = (np.abs(seen.imag) <= 0.24 * STEP_M) & (seen.real >= 0) & (seen.real <= length_m)
    return found


def some_places(spots: RaySpots, these: int) -> tuple[Placement, ...]:
    """One of these spots for each patch of the road that has any, in order along it."""
    if not these:
        return ()
    points = spots.points(these)
    places = np.column_stack((spots.grid.x_m[points], spots.grid.y_m[points]))
    _, first = np.unique(np.round(places / _PATCH_M), axis=0, return_index=True)
    return tuple(Placement(x, y, 0.0) for x, y in sorted(places[first].tolist())[:MOST_PLACES])
