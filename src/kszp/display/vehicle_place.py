"""Where a vehicle stands, in words such as "on track 1, right lane".

The coordinates in a reason are only one of the places that the sensors allow, and with beams that
one can be in the wrong lane. So the words come from all the places where the middle of the vehicle
may be, and say only what is true of every one. If they lie in both lanes, no lane is named.

Tracks are numbered from the left of the plan. Right and left are those of a driver who crosses the
plan from left to right, so the right lane is the one with y below 0.
"""

from functools import cached_property, reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from kszp.core.insight import Insight
from kszp.core.state import Reason, State
from kszp.messages.text import Text, joined, tr
from kszp.site import geometry
from kszp.site.bitsets import as_bits, as_flags, members
from kszp.site.coverage.cut_beams import FIRST_TRACK_BIT, cut_intervals, region_intervals
from kszp.site.coverage.placement_cells import Cells, Floats, obstacle
from kszp.site.coverage.ray_spots import RaySpots
from kszp.site.coverage.result import Coverage
from kszp.site.model import Crossing, Site

_STEP_M, _HEADINGS = 0.3, 12  # of the placements that are tried against the beams
_SIDES_WITHIN_STEPS = 14  # of the scanners' grid, from where a vehicle's middle may be
_IN_A_LANE_FROM_M, _IN_THE_MIDDLE_WITHIN_M = 0.3, 1.0  # from the road's axis


class _Placements(NamedTuple):
    """Of the smallest obstacle, all over the zone. A set of them has one bit for each."""

    x_m: Floats
    y_m: Floats
    in_clearance: int
    cutting: list[int]  # for each beam, those that cut it


class Locator:
    def __init__(self, site: Site, coverage: Coverage) -> None:
        self._site, self._coverage = site, coverage

    def place(self, state: State, insight: Insight, reason: Reason) -> Text | None:
        """Where what a reason speaks of is now. None if it has gone from there."""
        inside = self._coverage.all_in_clearance
        region = {
            "stationary outside the clearance": ~inside,
            "in the zone after the alarm time": -1,
        }.get(reason.cause, inside)
        may_move = reason.cause.endswith("after the alarm time")
        spots = (state.present_spots if may_move else state.stationary_spots) & region
        spots = spots & ~insight.unproved_spots or spots
        first_ray_spot = len(self._coverage.spots)
        if spots >> first_ray_spot:  # scanners know the place better than beams do
            seen = state.present_spots & ~insight.unproved_spots
            return self._by_rays(spots >> first_ray_spot, seen >> first_ray_spot)
        return self._by_beams(spots, state, insight) if spots else None

    def _by_rays(self, spots: int, seen: int) -> Text:
        rays = self._coverage.rays
        assert rays
        any_thing = rays.things(rays.regions[0], rays.regions[0])
        vehicles = spots & ~any_thing
        # One corner of a vehicle can count as standing before the whole of it does.
        if not vehicles and sides_of(rays, seen & ~any_thing, spots):
            vehicles = seen & ~any_thing
        points = rays.points(vehicles or spots)
        x_m, y_m = rays.grid.x_m[points], rays.grid.y_m[points]
        return place_text(self._site.crossing, x_m, y_m, is_vehicle=bool(vehicles))

    def _by_beams(self, spots: int, state: State, insight: Insight) -> Text:
        """The vehicle may be wherever it would cut no open beam."""
        crossing, tried = self._site.crossing, self._placements
        region = tried.in_clearance if spots & self._coverage.in_clearance else 0
        region |= ~tried.in_clearance if spots & ~self._coverage.in_clearance else 0
        # Beams that passing traffic has only just cut count as open, so the words don't flicker.
        old_t = state.t - geometry.STATIONARY_UNDER_NOTICE_S / 2
        long_dark = reduce(or_, (beams for since, beams in insight.dark_since if since <= old_t), 0)
        for dark in (long_dark, state.blocked_beams | state.unknown_beams):
            cut = [0, 0]  # those that cut an open beam, and those that cut a dark one
            for beam, cutting in enumerate(tried.cutting):
                cut[dark >> beam & 1] |= cutting
            if possible := cut[1] & ~cut[0] & region:
                flags = as_flags(possible, len(tried.x_m))
                return place_text(crossing, tried.x_m[flags], tried.y_m[flags], is_vehicle=True)
        # It fits only between the placements that were tried, so its lane is not known.
        known = [self._coverage.spots[spot].placement for spot in members(spots)]
        x_m, y_m = np.array([(each.x_m, each.y_m) for each in known]).T
        return _track(crossing, x_m, y_m, is_vehicle=True)

    @cached_property
    def _placements(self) -> _Placements:
        crossing = self._site.crossing
        rows = Cells.grid(crossing.deck_width_m, _STEP_M, _HEADINGS).samples()
        box = obstacle(rows.heading_rad[:, None])
        along_m = np.arange(*crossing.zone_m, _STEP_M)
        x_m = along_m + geometry.slant(crossing) * rows.y_m[:, None]

        def within(starts_m: Floats, ends_m: Floats) -> list[int]:
            spans = zip(starts_m.T[..., None], ends_m.T[..., None], strict=True)
            return [as_bits(((start <= x_m) & (x_m <= end)).ravel()) for start, end in spans]

        regions = within(*region_intervals(crossing, box, box, rows.y_m))
        in_zone = reduce(or_, regions)
        return _Placements(
            x_m.ravel(),
            np.repeat(rows.y_m, len(along_m)),
            reduce(or_, regions[FIRST_TRACK_BIT:]),
            [each & in_zone for each in within(*cut_intervals(self._site, box, rows.y_m))],
        )


def sides_of(rays: RaySpots, vehicles: int, things: int) -> int:
    """Those of these small things that are only the sides of these vehicles."""
    near = rays.widened(as_bits(rays.points(vehicles)), _SIDES_WITHIN_STEPS)
    return things & rays.things(near, near)


def place_text(crossing: Crossing, x_m: Floats, y_m: Floats, *, is_vehicle: bool) -> Text:
    """What holds for all of these points."""
    track = _track(crossing, x_m, y_m, is_vehicle=is_vehicle)
    return joined(filter(None, (track, _lane(crossing, y_m))))


def _track(crossing: Crossing, x_m: Floats, y_m: Floats, *, is_vehicle: bool) -> Text:
    """To be on a track is to be in the way of its trains."""
    along_m = x_m - geometry.slant(crossing) * y_m
    beyond_m = (along_m[:, None] - crossing.tracks_m) / geometry.along_road(crossing, 1.0)
    reach_m = geometry.TRAIN_HALF_WIDTH_M + is_vehicle * geometry.OBSTACLE_WIDTH_M / 2
    is_on = abs(beyond_m) <= reach_m
    on_for_sure = np.flatnonzero(is_on.all(axis=0)) + 1
    if len(on_for_sure) == 1:
        return tr("on track {}").format(int(on_for_sure[0]))
    for n in range(1, len(crossing.tracks_m)):
        if (
            beyond_m[:, n - 1].min() > geometry.HALF_GAUGE_M
            and beyond_m[:, n].max() < -geometry.HALF_GAUGE_M
        ):
            return tr("between tracks {} and {}").format(n, n + 1)
    nearest = np.unique(abs(beyond_m).argmin(axis=1)) + 1
    if is_on.any():
        one = tr("on or beside track {}")
        several = tr("on or beside tracks {}")
    else:
        one = tr("beside track {}")
        several = tr("beside tracks {}")
    return (several if len(nearest) > 1 else one).format(", ".join(map(str, nearest)))


def _lane(crossing: Crossing, y_m: Floats) -> Text | None:
    if abs(y_m).min() > crossing.road_width_m / 2:
        return tr("off the roadway")
    if y_m.max() < -_IN_A_LANE_FROM_M:
        return tr("right lane")
    if y_m.min() > _IN_A_LANE_FROM_M:
        return tr("left lane")
    if abs(y_m).max() <= _IN_THE_MIDDLE_WITHIN_M:
        return tr("middle of the road")
    return None
