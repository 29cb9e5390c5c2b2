"""Where a post may stand: numbered places along each side of the road, at several setbacks."""

import math
from bisect import insort
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kszp.planning.analysis.road_traffic import DESIGN_VEHICLE
from kszp.planning.design.request import DesignRequest
from kszp.planning.warnings.weakness import QUEUE_OVERSHOOT_M
from kszp.site import geometry
from kszp.site.coverage.placement_cells import Floats
from kszp.site.coverage.ray_grid import Flags
from kszp.site.model import Sensor, Site

Numbers = NDArray[np.intp]

SETBACKS_M = (0.0, 0.5, 1.0, 1.75, 2.75, 4.0)
"""How much further from the road than the least setback a row of posts may stand."""
_STEP_M, _MOST_STEPS = 0.1, 70  # from the clearance to a signal
_DETOURS_M = np.arange(0, 8, 0.05)  # beyond the least setback, round a place where none can stand
_BEYOND_SIGNAL_M = 1.0
_SPARE_M = 0.05  # from any limit, so that rounding and the post's own width stay clear of it


class Layout(NamedTuple):
    """Indexes into a `PostGrid`: each row's places along the road, and one of `SETBACKS_M`."""

    transmitters: tuple[int, ...]
    receivers: tuple[int, ...]
    setback: int


class PostGrid:
    """The places lie symmetrically about the clearance's middle: the last mirrors the first.

    Arrays go by setback, then side (0 for the transmitters), then place.
    """

    def __init__(self, request: DesignRequest) -> None:
        self._request, crossing = request, request.site.crossing
        self._middle_m = round(sum(geometry.clearance_m(crossing)) / 2, 2)
        wanted_m = np.round(np.array(self._wanted_m()) - self._middle_m, 2)
        from_middle_m = np.unique(np.concatenate([wanted_m, -wanted_m]))
        self.u_m: Floats = self._middle_m + from_middle_m
        self.x_m, self.y_m, is_free = self._nearest_free()
        self.is_open: Flags = is_free & np.isin(from_middle_m, wanted_m)
        dx_m, dy_m = (each[..., None, :] - each[..., None] for each in (self.x_m, self.y_m))
        apart_m = np.minimum(np.hypot(dx_m, dy_m), self.u_m - self.u_m[:, None])
        self.may_follow: Flags = np.round(apart_m, 6) >= request.posts_apart_m
        """Whether two posts can be neighbours, in this order along the road."""
        self.may_follow &= self.is_open[..., None] & self.is_open[..., None, :]

    def __len__(self) -> int:
        return len(self.u_m)

    @property
    def has_room(self) -> bool:
        """Whether two posts fit on each side of the road, and one beyond each outer track."""
        tracks_m = self._request.site.crossing.tracks_m
        beyond = (-math.inf, tracks_m[0]), (tracks_m[-1], math.inf)
        return self.most() >= 2 and all(self.has_place_between(*each) for each in beyond)

    def has_place_between(self, one_m: float, other_m: float) -> bool:
        return bool(self.is_open[..., (one_m < self.u_m) & (self.u_m < other_m)].any())

    def most(self) -> int:
        """How many posts a side there is room for."""
        return max(min(map(len, self._fullest(setback))) for setback in range(len(SETBACKS_M)))

    def even(self, count: int) -> Layout:
        """Evenly spaced posts. If there is room, they keep clear of the queues at the signals."""
        crossing, setbacks = self._request.site.crossing, range(len(SETBACKS_M))
        queue_m = QUEUE_OVERSHOOT_M + abs(geometry.slant(crossing)) * DESIGN_VEHICLE.half_width_m
        first_m, last_m = crossing.signals_m
        is_short = (first_m + queue_m < self.u_m) & (self.u_m < last_m - queue_m)
        fullest = (
            (setback, self._fullest(setback, among))
            for among in (is_short, True)
            for setback in setbacks
        )
        setback, rows = next(
            (setback, rows) for setback, rows in fullest if min(map(len, rows)) >= count
        )
        transmitters, receivers = (
            tuple(row[round(n * (len(row) - 1) / (count - 1))] for n in range(count))
            for row in rows
        )
        return Layout(transmitters, receivers, setback)

    def grown(self, layout: Layout, count: int) -> Layout | None:
        """Adds posts in the widest gaps. More beams can only make a spot harder to cover."""
        rows = [list(row) for row in layout[:2]]
        for row, may_follow in zip(rows, self.may_follow[layout.setback], strict=True):
            while len(row) < count:
                fits = (may_follow[row[:-1]] & may_follow[:, row[1:]].T).any(axis=0)
                if not fits.any():
                    return None
                room_m = np.abs(self.u_m[:, None] - self.u_m[row]).min(axis=1)
                insort(row, int((room_m * fits).argmax()))
        return Layout(tuple(rows[0]), tuple(rows[1]), layout.setback)

    def _fullest(self, setback: int, among: Flags | bool = True) -> tuple[list[int], list[int]]:
        rows: tuple[list[int], list[int]] = [], []
        for side, row in enumerate(rows):
            for place in np.flatnonzero(self.is_open[setback, side] & among).tolist():
                if not row or self.may_follow[setback, side, row[-1], place]:
                    row.append(place)
        return rows

    def site(self, layout: Layout) -> Site:
        x_m, y_m = self.x_m[layout.setback].tolist(), self.y_m[layout.setback].tolist()
        transmitters, receivers = (
            tuple(Sensor(n, x_m[side][at], y_m[side][at]) for n, at in enumerate(row, 1))
            for side, row in enumerate(layout[:2])
        )
        return replace(self._request.site, transmitters=transmitters, receivers=receivers)

    def _wanted_m(self) -> list[float]:
        crossing, found = self._request.site.crossing, []
        start_m, end_m = geometry.clearance_m(crossing)
        first_m = 0.05 * math.ceil(round(((end_m - start_m) / 2 + _SPARE_M) / 0.05, 6))
        ends_m = [abs(each - self._middle_m) + _BEYOND_SIGNAL_M for each in crossing.signals_m]
        step_m = max(_STEP_M, 0.025 * math.ceil((max(ends_m) - first_m) / _MOST_STEPS / 0.025))
        for way, last_m in zip((-1, 1), ends_m, strict=True):
            found += (self._middle_m + way * np.arange(first_m, last_m, step_m)).tolist()
        spacings_m = geometry.track_spacings_m(crossing)
        for (a, b), spacing_m in zip(pairwise(crossing.tracks_m), spacings_m, strict=True):
            if (room_m := spacing_m / 2 - self._request.between_tracks_m) >= 0:
                room_m = math.floor(100 * geometry.along_road(crossing, room_m) + 1e-6) / 100
                steps = min(math.ceil(room_m / step_m), _MOST_STEPS // 2 // len(spacings_m))
                found += np.linspace(
                    (a + b) / 2 - room_m, (a + b) / 2 + room_m, 2 * steps + 1
                ).tolist()
        return found

    def _nearest_free(self) -> tuple[Floats, Floats, Flags]:
        """A post that can't stand at its setback takes the nearest that it can."""
        request, crossing = self._request, self._request.site.crossing
        start_m, end_m = geometry.clearance_m(crossing)
        is_inner = (start_m < self.u_m) & (self.u_m < end_m)
        edge_m = np.where(is_inner, crossing.deck_width_m, crossing.road_width_m) / 2
        out_m = np.ceil(np.round(100 * (edge_m + request.setback_m + _DETOURS_M[:, None]), 6)) / 100
        y_m = np.stack([-out_m, out_m], axis=1)
        # Rounded apart, so that posts of one row are exactly as far apart as their places.
        x_m = np.round(self.u_m + np.round(geometry.slant(crossing) * y_m, 2), 2) + 0.0
        is_free = np.ones(x_m.shape, bool)
        for x0, y0, x1, y1 in request.no_posts:
            is_beside = (x0 - _SPARE_M < x_m) & (x_m < x1 + _SPARE_M)
            is_free &= ~(is_beside & (y0 - _SPARE_M < y_m) & (y_m < y1 + _SPARE_M))
        off_m = np.round(np.abs(_DETOURS_M - np.array(SETBACKS_M)[:, None]), 6)[..., None, None]
        taken = np.where(is_free, off_m, np.inf).argmin(axis=1)
        return (
            np.take_along_axis(x_m, taken, axis=0),
            np.take_along_axis(y_m, taken, axis=0),
            np.take_along_axis(is_free, taken, axis=0),
        )
