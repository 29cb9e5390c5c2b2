"""Scanners, their echoes and their spots, as the page draws them.

A scan is sent as the rays that differ from the background, so an empty crossing costs next to
nothing. The page asks for a background once, and knows it by its tag.
"""

from collections import deque
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from kszp.core import codes
from kszp.core.echoes import Echoes
from kszp.core.evidence import READING_GOOD_S
from kszp.core.insight import ScannerInsight
from kszp.core.scan import FIRST_SCANNER, SCANNER_LINE
from kszp.display.vehicle_place import sides_of
from kszp.field.scanners.facts import health_text
from kszp.messages.language import Language
from kszp.site.coverage.ray_grid import STEP_M, WIDEST_GAP_M, Flags
from kszp.site.coverage.ray_spots import RaySpots
from kszp.site.coverage.result import Coverage
from kszp.site.model import Background, Site
from kszp.terminal.protocol import Live

_COARSER = 2  # shading is sent on every second row and column of the grid
_RATE_OVER_S = 3.0
_PLAN_KEYS = (
    "name", "model", "protocol", "address", "x_m", "y_m", "heading_deg", "range_m", "upside_down",
    "field_deg",
)  # fmt: skip

Box = tuple[float, float, float, float]  # the least x and y, then the greatest


def scanners_plan(site: Site) -> dict[str, Any]:
    scanners = [{key: getattr(each, key) for key in _PLAN_KEYS} for each in site.scanners]
    return {"scanners": scanners, "widest_gap_m": WIDEST_GAP_M}


def background_tag(scanners: Sequence[ScannerInsight]) -> str:
    return f"{hash(tuple(each.background for each in scanners)):x}"


def backgrounds_object(scanners: Sequence[ScannerInsight]) -> dict[str, Any]:
    return {background_tag(scanners): [vars(each.background) for each in scanners]}


def fresh_echoes(scanner: ScannerInsight) -> Echoes | None:
    """A silent scanner's last scan would pass for what it sees now."""
    return scanner.echoes if (scanner.age_s or 0) <= READING_GOOD_S else None


def scan_object(scanner: ScannerInsight) -> dict[str, Any]:
    """Each of `runs` is a ray's number, then the distances from that ray on. None: no scan."""
    found: dict[str, Any] = {"trusted": scanner.is_trusted, "runs": None}
    if echoes := fresh_echoes(scanner):
        rays = np.flatnonzero(echoes.mm != _distances(scanner.background))
        mm, numbers = echoes.mm[rays].tolist(), rays.tolist()
        starts = np.flatnonzero(np.diff(rays, prepend=-2) > 1).tolist()
        ends = [*starts[1:], len(mm)]
        found["runs"] = [[numbers[a], *mm[a:b]] for a, b in zip(starts, ends, strict=False)]
    return found


@lru_cache(maxsize=16)
def _distances(background: Background) -> np.ndarray:
    return np.array(background.mm, np.int32)


def shaded_boxes(coverage: Coverage, shades: dict[str, int]) -> dict[str, list[Box]]:
    """The scanners' part of each shade. Small things have their own, but for a vehicle's sides."""
    if not (rays := coverage.rays):
        return {}
    own = {kind: spots >> len(coverage.spots) for kind, spots in shades.items()}
    any_thing = rays.things(rays.regions[0], rays.regions[0])
    found = {kind: spots & ~any_thing for kind, spots in own.items()}
    if things := (own["standing"] | own["unproved"]) & any_thing:
        sides = sides_of(rays, found["standing"], things)
        found |= {"standing": found["standing"] | sides, "thing": things ^ sides}
    return {kind: boxes(rays, spots) for kind, spots in found.items()}


def boxes(rays: RaySpots, spots: int) -> list[Box]:
    """Rectangles that together hold the middles of these spots."""
    if not spots:
        return []
    grid, step_m = rays.grid, _COARSER * STEP_M
    points = rays.points(spots).reshape(grid.rows, grid.columns)
    left_m, low_m = (each + (_COARSER - 1) * STEP_M / 2 for each in grid.origin_m)
    return [
        (
            round(left_m + first * step_m, 2),
            round(low_m + lowest * step_m, 2),
            round(left_m + last * step_m, 2),
            round(low_m + highest * step_m, 2),
        )
        for first, last, lowest, highest in _rectangles(_coarse(points))
    ]


def _coarse(points: Flags) -> Flags:
    rows, columns = (np.arange(0, size, _COARSER) for size in points.shape)
    return np.logical_or.reduceat(np.logical_or.reduceat(points, rows, 0), columns, 1)


def _rectangles(points: Flags) -> list[list[int]]:
    """First and last column, lowest and highest row: runs that are alike in next rows are one."""
    rows, edges = np.nonzero(np.diff(points, axis=1, prepend=False, append=False))
    found: list[list[int]] = []
    latest: dict[tuple[int, int], list[int]] = {}
    for row, (first, end) in zip(rows[::2].tolist(), edges.reshape(-1, 2).tolist(), strict=True):
        if (below := latest.get((first, end))) and below[3] == row - 1:
            below[3] = row
        else:
            found.append([first, end - 1, row, row])
            latest[first, end] = found[-1]
    return found


class Rates:
    """How many scans a second each scanner has lately sent."""

    def __init__(self) -> None:
        self._counts: deque[tuple[float, list[int]]] = deque()

    def add(self, live: Live) -> None:
        self._counts.append((live.state.t, [each.received for each in live.receptions]))
        while len(self._counts) > 2 and live.state.t - self._counts[1][0] >= _RATE_OVER_S:
            self._counts.popleft()

    def of(self, number: int) -> float | None:
        (then, before), (now, after) = self._counts[0], self._counts[-1]
        return (after[number] - before[number]) / (now - then) if now - then >= 1 else None


def self_checks(language: Language, live: Live) -> list[str]:
    """What each scanner last said of its own health, if anything."""
    answers = (link.facts.health_said for link in live.receptions)
    return [each and health_text(each).to(language) for each in answers]


def health_objects(live: Live, rates: Rates) -> list[dict[str, Any]]:
    """What only the live page shows of each scanner. The texts in `facts` are the device's own."""
    found = []
    for n, (seen, link) in enumerate(zip(live.insight.scanners, live.receptions, strict=True)):
        own_codes, rate_hz = {codes.scanner(kind, n) for kind in codes.SCANNER}, rates.of(n)
        source, echoes = (SCANNER_LINE, FIRST_SCANNER + n), fresh_echoes(seen)
        found.append(
            {
                "trouble": link.trouble,
                "received": link.received,
                "bad": sum(count for key, count in live.bad_replies.items() if key[:2] == source),
                "rate_hz": rate_hz and round(rate_hz, 1),
                "age_s": seen.age_s and round(seen.age_s, 2),
                "status": echoes and echoes.status,
                "share": echoes and round(seen.background_share, 2),
                "turned_deg": echoes and round(seen.turned_deg, 1),
                "codes": [code for code in live.state.faults if code in own_codes],
                "facts": {key: value for key, value in vars(link.facts).items() if value},
            }
        )
    return found
