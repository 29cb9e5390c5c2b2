"""The crossing from above, in characters, for the live view.

The road runs from left to right. The first and the last row are its verges, which show the sensors'
addresses, `S` for a road signal, `@` for a scanner and `~` for a scanner's background.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from kszp.core.state import State
from kszp.planning.analysis import visibility
from kszp.site import geometry
from kszp.site.coverage.result import Coverage
from kszp.site.model import Site

COLUMNS, ROWS = 76, 7
MARGIN_M = 4.0
Cell = tuple[str, str]  # a character, and the name of its style


class Body(Protocol):
    """Something that the simulator says is really on the crossing."""

    @property
    def x_m(self) -> float: ...
    @property
    def y_m(self) -> float: ...
    def extent(self) -> tuple[float, float]: ...
    def contains(self, x_m: float, y_m: float) -> bool: ...


class TextMap:
    """Each cell knows its watched places and beams as sets of bits, so drawing only masks them."""

    def __init__(self, site: Site, coverage: Coverage) -> None:
        self._site, crossing = site, site.crossing
        self._slant = geometry.slant(crossing)
        self._half_m = crossing.road_width_m / 2
        reach_m = abs(self._slant) * self._half_m + MARGIN_M
        self._left_m = crossing.signals_m[0] - reach_m
        self._column_m = (crossing.signals_m[1] + reach_m - self._left_m) / COLUMNS
        self._row_m = crossing.road_width_m / ROWS
        self._ys = [self._half_m - (row + 0.5) * self._row_m for row in range(ROWS)]
        self._ground = [self._ground_row(y_m) for y_m in self._ys]
        self._coverage = coverage
        if coverage.rays:
            grid = coverage.rays.grid
            columns = np.clip((grid.x_m - self._left_m) // self._column_m, 0, COLUMNS - 1)
            rows = np.clip((self._half_m - grid.y_m) // self._row_m, 0, ROWS - 1)
            self._cell_of_point = (rows * COLUMNS + columns).astype(np.intp)
        self._verges = self._verge(1), self._verge(-1)
        self._spots = [[0] * COLUMNS for _ in self._ys]
        for n, spot in enumerate(coverage.spots):
            row = min(max(int((self._half_m - spot.placement.y_m) / self._row_m), 0), ROWS - 1)
            self._spots[row][self._column(spot.placement.x_m)] |= 1 << n
        self._beams = [[0] * COLUMNS for _ in self._ys]
        pairs = [(tx, rx) for tx in site.transmitters for rx in site.receivers]
        for n, (tx, rx) in enumerate(pairs):
            for row, y_m in enumerate(self._ys):
                x_m = tx.x_m + (rx.x_m - tx.x_m) * (y_m - tx.y_m) / (rx.y_m - tx.y_m)
                self._beams[row][self._column(x_m)] |= 1 << n

    def draw(self, state: State, bodies: Sequence[Body]) -> list[list[Cell]]:
        rows = []
        stationary, present = map(
            self._scanned_cells, (state.stationary_spots, state.present_spots)
        )
        for n, (y_m, spots, beams) in enumerate(
            zip(self._ys, self._spots, self._beams, strict=True)
        ):
            row = list(self._ground[n])
            for column in range(COLUMNS):
                if spots[column] & state.stationary_spots or n * COLUMNS + column in stationary:
                    row[column] = "#", "alarm"
                elif spots[column] & state.present_spots or n * COLUMNS + column in present:
                    row[column] = "o", "warning"
                elif beams[column] & state.unknown_beams:
                    row[column] = "?", "warning"
                elif beams[column] & state.blocked_beams:
                    row[column] = ".", "plain"
            for body in bodies:
                self._draw_body(body, y_m, row)
            rows.append(row)
        return [list(self._verges[0]), *rows, list(self._verges[1])]

    def _scanned_cells(self, spots: int) -> set[int]:
        """The cells, counted row after row, of those of these places that the scanners watch."""
        rays, spots = self._coverage.rays, spots >> len(self._coverage.spots)
        return set(self._cell_of_point[rays.points(spots)].tolist()) if rays and spots else set()

    def _draw_body(self, body: Body, y_m: float, row: list[Cell]) -> None:
        reach_x, reach_y = body.extent()
        if abs(y_m - body.y_m) > max(reach_y, self._row_m / 2):
            return
        for column in range(self._column(body.x_m - reach_x), self._column(body.x_m + reach_x) + 1):
            x_m = self._left_m + (column + 0.5) * self._column_m
            is_small = reach_y < self._row_m and abs(x_m - body.x_m) <= self._column_m / 2
            if (is_small or body.contains(x_m, y_m)) and row[column][0] not in "#o":
                row[column] = "=", "body"

    def _ground_row(self, y_m: float, fill: str = " ") -> list[Cell]:
        crossing, row = self._site.crossing, [(fill, "dim")] * COLUMNS
        rail = "|" if abs(self._slant) < 0.2 else "/" if self._slant > 0 else "\\"
        half_gauge_m = geometry.along_road(crossing, geometry.HALF_GAUGE_M)
        marks = [(u_m, ":") for u_m in geometry.clearance_m(crossing)]
        marks += [(u + side * half_gauge_m, rail) for u in crossing.tracks_m for side in (-1, 1)]
        for u_m, mark in marks:
            row[self._column(u_m + self._slant * y_m)] = mark, "dim"
        return row

    def _verge(self, side: int) -> list[Cell]:
        site, y_m = self._site, side * self._half_m
        row = self._ground_row(y_m, "-")
        for scanner, background in zip(site.scanners, site.backgrounds, strict=False):
            echoes = visibility.background_echoes(scanner, background)
            for echo in echoes[np.flatnonzero(background.mm)]:
                column = self._column(echo.real - self._slant * (echo.imag - y_m))
                if echo.imag * side > self._half_m and 0 < column < COLUMNS - 1:
                    row[column] = ("~", "dim") if row[column][0] == "-" else row[column]
        row[self._column(site.crossing.signals_m[side > 0] + self._slant * y_m)] = "S", "plain"
        for sensor in (*site.transmitters, *site.receivers):
            if sensor.y_m * side > 0:
                row[self._column(sensor.x_m)] = f"{sensor.address:X}", "plain"
        for number, scanner in enumerate(site.scanners, 1):
            if scanner.y_m * side > 0:
                column = min(
                    self._column(scanner.x_m - self._slant * (scanner.y_m - y_m)), COLUMNS - 2
                )
                row[column : column + 2] = ("@", "plain"), (str(number), "plain")
        return row

    def _column(self, x_m: float) -> int:
        return min(max(int((x_m - self._left_m) / self._column_m), 0), COLUMNS - 1)
