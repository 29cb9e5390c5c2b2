"""How a file's coordinates lie on the crossing, be they metres or longitude and latitude."""

import cmath
import math
from typing import NamedTuple

from kszp_sim.road.recorded.rows import Row, Traits
from kszp_sim.road.recorded.source import Source

_EQUATOR_M, _ECCENTRICITY_2 = 6_378_137.0, 0.00669438  # WGS 84
# Degrees read as metres give a file in which all is in one place and hardly moves.
_WIDEST_DEG, _FASTEST_DEG_S, _COARSEST_DEG = 2.0, 0.002, 0.01
_AT_THE_ORIGIN_M = 10.0
_MOST_FOLLOWED, _MOST_GRID_TURN_RAD = 10_000, math.radians(6)


class Frame(NamedTuple):
    origin: complex
    turn_rad: float  # of the site's +x, anticlockwise from the file's
    x_unit_m: float = 1.0
    y_unit_m: float = 1.0
    grid_turn_rad: float = 0.0  # from the north of SUMO's angles to the true one
    in_degrees: bool = False

    def on_site(self, point: complex) -> complex:
        away = point - self.origin
        away_m = complex(away.real * self.x_unit_m, away.imag * self.y_unit_m)
        return away_m * cmath.rect(1, -self.turn_rad)

    def in_file(self, place: complex) -> complex:
        away_m = place * cmath.rect(1, self.turn_rad)
        return self.origin + complex(away_m.real / self.x_unit_m, away_m.imag / self.y_unit_m)

    def heading_on_site(self, heading_rad: float) -> float:
        return heading_rad + self.grid_turn_rad - self.turn_rad


def examine(source: Source, origin: complex, heading_deg: float) -> tuple[Frame, bool]:
    """The frame, and whether the rows are in order of time. It reads only as far as it must."""
    traits, is_in_order, t = Traits(), True, -math.inf
    signs = _SignsOfDegrees(traits)
    for row in source.rows(traits):
        is_in_order, t = is_in_order and row.t >= t, row.t
        if signs.are_possible:
            signs.add(row)
        elif traits.is_sumo or not is_in_order:
            break
    frame = Frame(origin, math.radians(heading_deg), 1.0, -1.0 if traits.y_is_down else 1.0)
    in_degrees = traits.in_degrees
    if in_degrees is None:
        stands_on_it = not origin and abs(signs.first) < _AT_THE_ORIGIN_M
        in_degrees = signs.are_seen and not stands_on_it
    if in_degrees:
        grid_turn_rad = signs.grid_turn_rad if traits.is_sumo else 0.0
        frame = Frame(origin, frame.turn_rad, *_degree_m(origin.imag), grid_turn_rad, True)
    return frame, is_in_order


def _degree_m(latitude_deg: float) -> tuple[float, float]:
    """A degree of longitude, and one of latitude."""
    latitude = math.radians(min(abs(latitude_deg), 89))
    squeeze = 1 - _ECCENTRICITY_2 * math.sin(latitude) ** 2
    across_m = math.radians(_EQUATOR_M) / math.sqrt(squeeze)
    return across_m * math.cos(latitude), across_m * (1 - _ECCENTRICITY_2) / squeeze


class _SignsOfDegrees:
    def __init__(self, traits: Traits) -> None:
        self._traits, self.are_possible, self.first = traits, True, 0j
        self._differ = self._are_fine = False
        self._slow_moves = self._fast_moves = 0  # a teleport or a bad fix is fast in any unit
        self._latest: dict[str, Row] = {}
        self._travel = 0j  # as the vehicles' own headings see it

    @property
    def are_seen(self) -> bool:
        is_slow = not self._fast_moves or self._slow_moves > self._fast_moves
        looks_so = self._traits.may_be_degrees or (self._differ and self._are_fine)
        return self.are_possible and is_slow and looks_so

    @property
    def grid_turn_rad(self) -> float:
        """SUMO's angles keep to its map's grid, which is turned by up to a few degrees."""
        turn_rad = cmath.phase(self._travel)
        return turn_rad if abs(turn_rad) < _MOST_GRID_TURN_RAD else 0.0

    def add(self, row: Row) -> None:
        point = row.point
        self.first = self.first or point
        last = self._latest.pop(row.name, row)
        self._latest[row.name], move = row, point - last.point
        if len(self._latest) > _MOST_FOLLOWED:
            del self._latest[next(iter(self._latest))]
        is_near = not point or abs(point - self.first) < _WIDEST_DEG  # 0, 0 is a GPS with no fix
        is_on_earth = abs(point.real) <= 180 and abs(point.imag) <= 90
        self.are_possible = is_on_earth and (is_near or self._traits.may_be_degrees)
        is_fast = abs(move) > _FASTEST_DEG_S * abs(row.t - last.t)
        self._fast_moves += is_fast
        self._slow_moves += bool(move) and not is_fast
        self._differ |= point != self.first
        self._are_fine |= any(
            abs(math.remainder(each, _COARSEST_DEG)) > 1e-9 for each in (point.real, point.imag)
        )
        if row.heading_rad is not None and row.name.startswith("vehicle") and not is_fast:
            east_m, north_m = _degree_m(point.imag)
            move_m = complex(move.real * east_m, move.imag * north_m)
            self._travel += move_m * cmath.rect(1, -row.heading_rad)
