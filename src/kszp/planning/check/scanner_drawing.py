"""What a plan draws of scanners: their fields, their backgrounds, and a map of the grid."""

import math
from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np

from kszp.planning.analysis import visibility
from kszp.planning.analysis.scanner_maps import NO_PLACE, Map
from kszp.reports.page import Node, tag
from kszp.site.coverage.ray_grid import STEP_M, Grid, directions, sharp_up_to_m
from kszp.site.model import Background, Scanner, Site

COLOURS = ("#0b57a4", "#1b7a3d", "#8a3ffc", "#a85a00", "#007d8a", "#b0206e", "#5c6b00", "#444444")


def fields(site: Site, pen_m: float) -> Iterator[Node]:
    """Each scanner's field, as far as it sees a dark target, or up to a nearer background."""
    for n, scanner in enumerate(site.scanners):
        background = site.backgrounds[n] if site.backgrounds else None
        outline = [visibility.place_of(scanner), *_reach(scanner, background).tolist()]
        yield tag(
            "polygon",
            points=" ".join(f"{at.real:.2f},{-at.imag:.2f}" for at in outline),
            fill=COLOURS[n],
            fill_opacity=0.09,
            stroke=COLOURS[n],
            stroke_width=0.6 * pen_m,
            stroke_linejoin="round",
        )


def backgrounds(site: Site, pen_m: float) -> Iterator[Node]:
    for scanner, background, colour in zip(site.scanners, site.backgrounds, COLOURS, strict=False):
        echoes = visibility.background_echoes(scanner, background)[np.flatnonzero(background.mm)]
        dots = "".join(f"M{at.real:.2f} {-at.imag:.2f}h0" for at in echoes.tolist())
        yield tag("path", d=dots, stroke=colour, stroke_width=3 * pen_m, stroke_linecap="round")


def posts(site: Site, pen_m: float) -> Iterator[Node]:
    """An arrowhead along each one's middle ray."""
    for scanner, colour in zip(site.scanners, COLOURS, strict=False):
        place = f"translate({scanner.x_m} {-scanner.y_m}) rotate({-scanner.heading_deg})"
        yield tag("path", d="M12 0L-6 6V-6z", fill=colour, transform=f"{place} scale({pen_m:.4f})")


def shading(grid: Grid, shown: Map, colours: tuple[str, ...]) -> Iterator[Node]:
    for n, row in enumerate(shown.grades.reshape(grid.rows, -1).tolist()):
        corner_m = grid.origin_m[0] - STEP_M / 2, grid.origin_m[1] + (n + 0.5) * STEP_M
        cells = (None if grade == NO_PLACE else colours[grade] for grade in row)
        yield from shaded_row(cells, *corner_m, STEP_M)


def shaded_row(
    colours: Iterable[str | None], left_m: float, top_m: float, step_m: float
) -> Iterator[Node]:
    """One row of a map's square cells. Neighbours of one colour become a single rectangle."""
    for colour, cells in groupby(colours):
        width_m = step_m * len(list(cells))
        if colour:
            size = {"width": width_m, "height": step_m, "shape_rendering": "crispEdges"}
            yield tag("rect", x=left_m, y=-top_m, fill=colour, **size)
        left_m += width_m


def _reach(scanner: Scanner, background: Background | None) -> visibility.Places:
    if not background:
        rays = math.ceil(scanner.field_deg / 2) + 1
        step_deg = scanner.field_deg / (rays - 1)
        sharp_m = sharp_up_to_m(scanner.step_deg)
        background = Background(-scanner.field_deg / 2, step_deg, (0,) * rays)
    else:
        sharp_m = sharp_up_to_m(background.step_deg)
    dx, dy = directions(scanner, background.start_deg, background.step_deg, len(background.mm))
    ends_m = np.array([mm / 1000 or math.inf for mm in background.mm])
    lengths_m = np.minimum(ends_m, min(scanner.range_m, sharp_m))
    return np.asarray(visibility.place_of(scanner) + (dx + 1j * dy) * lengths_m)
