"""Two maps of a site with scanners: the smallest thing seen, and where there is a background.

A map gives each point of the grid a grade. The report colours the grades, and the console draws
them as characters.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kszp.messages.text import Text, joined, tr, verbatim
from kszp.planning.analysis import visibility
from kszp.planning.analysis.scanner_analysis import ScannerAnalysis
from kszp.site import geometry

NO_PLACE = -1
_SIZES_M = {"a": 0.05, "b": 0.1, "c": 0.15, "d": 0.2, "e": 0.3, "f": 0.4}
_COLUMNS, _MOST_ROWS, _BORDER_M = 76, 40, 1.5
_FRAME = tr(
    "Digits: scanners. |: rails. ':': the clearance's edges. x runs to the right, from {:.1f} to "
    "{:.1f} m."
)
_ECHOES = tr("*: the background.")
_UNSEEN = tr("not in sight")


class Map(NamedTuple):
    title: Text
    grades: NDArray[np.intp]  # for each point, the number of its key. The worst is the last
    keys: tuple[tuple[str, Text], ...]  # a character, and what it means


def smallest_things(analysis: ScannerAnalysis) -> Map:
    keys = [(mark, tr("{:g} m").format(m)) for mark, m in _SIZES_M.items()]
    return Map(
        tr("The smallest thing that is sure to be hit"),
        np.where(analysis.zone, np.searchsorted([*_SIZES_M.values()], analysis.gap_m), NO_PLACE),
        (*keys, ("!", _UNSEEN)),
    )


def backgrounds(analysis: ScannerAnalysis) -> Map:
    grades = np.where(analysis.backed, 0, np.where(analysis.in_sight, 1, 2))
    return Map(
        tr("Where the clearance has a background behind it"),
        np.where(analysis.clearance, grades, NO_PLACE),
        (("+", tr("a background")), ("o", tr("none", context="background")), ("!", _UNSEEN)),
    )


def in_characters(analysis: ScannerAnalysis, shown: Map) -> list[Text]:
    """Each character shows the worst of its points."""
    site, crossing = analysis.site, analysis.site.crossing
    posts = np.array([*map(visibility.place_of, site.scanners)])
    sheet = _Sheet(np.concatenate([analysis.places[analysis.zone], posts]))
    slant, rail_m = geometry.slant(crossing), geometry.along_road(crossing, geometry.HALF_GAUGE_M)
    rails_m = [u_m + side * rail_m for u_m in crossing.tracks_m for side in (-1, 1)]
    for mark, places_m in ((":", geometry.clearance_m(crossing)), ("|", rails_m)):
        for u_m in places_m:
            sheet.put(u_m + (slant + 1j) * sheet.rows_m, mark)
    for scanner, background in zip(site.scanners, site.backgrounds, strict=False):
        sheet.put(visibility.background_echoes(scanner, background), "*")
    for grade, (mark, _) in enumerate(shown.keys):
        sheet.put(analysis.places[shown.grades == grade], mark)
    for n in range(len(posts)):
        sheet.put(posts[n : n + 1], str(n + 1))
    keys = [verbatim("{}: {}.").format(*key) for key in shown.keys]
    keys += [_ECHOES] * bool(site.backgrounds)
    return [
        shown.title,
        *(verbatim(line) for line in sheet.lines()),
        joined(keys, " "),
        _FRAME.format(*sheet.ends_m),
    ]


class _Sheet:
    """A grid of characters that has room for these places. A character is twice as high as wide."""

    def __init__(self, places: visibility.Places) -> None:
        self._left_m = float(places.real.min()) - _BORDER_M
        self._top_m = float(places.imag.max()) + _BORDER_M
        width_m, height_m = (
            float(np.ptp(each)) + 2 * _BORDER_M for each in (places.real, places.imag)
        )
        self._column_m = max(width_m / _COLUMNS, height_m / _MOST_ROWS / 2)
        rows = math.ceil(height_m / self._column_m / 2)
        self._cells = np.full((rows, _COLUMNS), " ")
        self.rows_m = self._top_m - (np.arange(rows) + 0.5) * 2 * self._column_m
        self.ends_m = self._left_m, self._left_m + _COLUMNS * self._column_m

    def put(self, places: visibility.Places, mark: str) -> None:
        column = np.floor((places.real - self._left_m) / self._column_m).astype(np.intp)
        row = np.floor((self._top_m - places.imag) / self._column_m / 2).astype(np.intp)
        on = (column >= 0) & (column < _COLUMNS) & (row >= 0) & (row < len(self._cells))
        self._cells[row[on], column[on]] = mark

    def lines(self) -> list[str]:
        return [f"  {''.join(row)}".rstrip() for row in self._cells.tolist()]
