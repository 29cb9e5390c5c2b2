"""Finds one scanner's echoes that stay in one place: a person, a load or a dark car (rule L3).

The zone is divided into overlapping cells, 0.5 m square, so that a person who sways stays in some
of them. A cell's timer starts with an echo, and ends when the ray that made the echo gets past it.
While something nearer hides the cell, the timer runs on.

The flank of a crawling lorry keeps a cell full too, and other traffic may hide the gap behind it.
But the lorry's ends hurry through the cell, and a thing that stands keeps its *edge* there: an echo
beside which the next rays go on. So a cell counts once it has *settled*, by showing an edge for a
second. A cell with no edge must be full without a break, and for 3 s longer (as in rule V3).
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.echoes import NO_ECHO
from kszp.core.rays.reach import ONE_BODY_MM, Reach, are_mixed, runs
from kszp.core.rays.rounding import Millimetres
from kszp.core.rays.view import Rays, View
from kszp.core.timers import EPSILON_S, LONG_AGO, reached
from kszp.site.coverage.placement_cells import Floats
from kszp.site.coverage.ray_grid import Flags, Grid

Numbers = NDArray[np.intp]

CELL_STEP_M = 0.25
SCANS_KEPT, SAME_ECHO_MM = 12, 120  # an echo is steady if its ray had two like it in these scans
SETTLES_IN_S, NO_EDGE_WAIT_S, HIDDEN_WAIT_S = 1.0, 3.0, 2.5
SEEN_WITHIN_S = 0.5
MEASURED_EVERY_S = 0.2  # edges and sizes, which cost the most
MISSED_FOR_S, SETTLED_MISSED_FOR_S, MOST_MISSED_S = 0.25, 1.0, 2.5
VEHICLE_FROM_M = 0.9  # at start-up this counts as old (V6), while a person gets the usual time
_ONE_THING_M, _PAST_MM, _LONGEST_STEP_S, _LOST_RAY_S = 0.6, 160, 0.2, 1.5
_NEVER = np.inf


class Cells:
    """Where the cells' middles are. They are the same for every scanner."""

    def __init__(self, grid: Grid) -> None:
        self._origin_m = complex(*grid.origin_m) - (1 + 1j) * CELL_STEP_M
        self._columns = grid.columns // 2 + 3
        self.count = (grid.rows // 2 + 4) * self._columns
        row, column = np.divmod(np.arange(self.count), self._columns)
        self.x_m: Floats = self._origin_m.real + column * CELL_STEP_M
        self.y_m: Floats = self._origin_m.imag + row * CELL_STEP_M
        self.u_m = grid.along(self.x_m, self.y_m)
        self.points = grid.nearest(self.x_m, self.y_m)
        self._around = np.array([0, 1, self._columns, self._columns + 1])

    def around(self, places_m: NDArray[np.complex128]) -> Numbers:
        """For each place, a row of the four cells that hold it."""
        steps = ((places_m - self._origin_m) / CELL_STEP_M).view(np.float64).astype(np.intp)
        return np.asarray((steps[::2] + steps[1::2] * self._columns)[:, None] + self._around)


class StandingEchoes(Checkpointed):
    KEPT = kept(
        "since stands is_large",
        scans="_scans",
        turn="_turn",
        steady_mm="_steady_mm",
        steady_at="_steady_at",
        scanned_at="_scanned_at",
        measured_at="_measured_at",
        seen_at="_seen_at",
        full_since="_full_since",
        edge_s="_edge_s",
        missed_s="_missed_s",
        usually_missed_s="_usually_missed_s",
        ray="_ray",
        mm="_mm",
        live="_live",
    )

    def __init__(self, view: View, cells: Cells, smallest_m: float) -> None:
        self._view, self._cells, self._smallest_m = view, cells, smallest_m
        self._scans, self._turn = np.zeros((SCANS_KEPT, view.rays), np.int32), 0
        self._steady_mm = np.zeros(view.rays, np.int32)  # each ray's last steady echo
        self._steady_at = np.full(view.rays, LONG_AGO)
        self._scanned_at = self._measured_at = LONG_AGO
        self.since = np.full(cells.count, _NEVER)
        self._live: Numbers = np.zeros(0, np.intp)  # the cells whose timer runs
        self.stands = np.zeros(cells.count, bool)  # it stays so until the cell is left (V2)
        self.is_large = np.zeros(cells.count, bool)  # not under the site's smallest size
        self._seen_at, self._full_since = np.zeros((2, cells.count))
        self._edge_s, self._missed_s, self._usually_missed_s = np.zeros((3, cells.count))
        self._ray = np.zeros(cells.count, np.intp)  # of the cell's last echo
        self._mm = np.zeros(cells.count, np.int32)

    def read(self, t: float, reach: Reach, at_start: bool) -> None:
        mm, view = reach.mm, self._view
        elapsed_s, self._scanned_at = min(t - self._scanned_at, _LONGEST_STEP_S), t
        rays = (view.is_in_zone(mm) & (mm != view.background_mm)).nonzero()[0]
        if len(rays):
            alike = abs(self._scans.take(rays, axis=1) - mm[rays]) <= SAME_ECHO_MM
            is_steady = np.add.reduce(alike.view(np.int8), dtype=np.int8) >= 2
            rays = rays[is_steady & ~are_mixed(mm)[rays]]
        self._scans[self._turn], self._turn = mm, (self._turn + 1) % SCANS_KEPT
        if len(rays):
            self._steady_mm[rays], self._steady_at[rays] = mm[rays], t
            self._fill(t, rays, reach, at_start)
        if len(self._live):
            self._miss(t, elapsed_s, reach)

    def standing(self, t: float, wait_s: float, unproved_since: Callable[..., Floats]) -> Numbers:
        """The cells in which something has stood for `wait_s`.

        `unproved_since` says since when no sensor at all has proved each of some places empty.
        """
        live, due_at = self._live, t - wait_s + EPSILON_S
        if not len(live):
            return live
        old = live[(self.since[live] <= due_at) & ~self.stands[live]]
        if len(old):
            seen_at, settled = self._seen_at[old], self._are_settled(old)
            in_sight = seen_at >= t - SEEN_WITHIN_S
            stands = in_sight & (settled | (self._full_since[old] <= due_at - NO_EDGE_WAIT_S))
            hidden = settled & ~in_sight & (self.since[old] <= due_at - HIDDEN_WAIT_S)
            if hidden.any():
                places_m = self._view.places(self._ray[old], self._mm[old] + _PAST_MM)
                stands |= hidden & (unproved_since(places_m) <= seen_at + SEEN_WITHIN_S)
            self.stands[old[stands]] = True
        return live[self.stands[live]]

    def any_in_sight(self) -> bool:
        live = self._live[self.is_large[self._live]]
        return bool((self._seen_at[live] >= self._scanned_at - SEEN_WITHIN_S).any())

    def explain(self, by_trains: Flags) -> None:
        """Stop the timers of the cells that hold a train, unless something stood there first."""
        self._empty(by_trains[self._live] & ~self.stands[self._live])

    def give_up(self, unproved_since: Callable[..., Floats]) -> None:
        """The scanner has long been out, so the other sensors may lift what it saw."""
        places_m = self._view.places(self._ray[self._live], self._mm[self._live] + _PAST_MM)
        self._empty(unproved_since(places_m) == _NEVER)

    def _are_settled(self, cells: Numbers) -> Flags:
        return self._edge_s[cells] >= SETTLES_IN_S - EPSILON_S

    def _fill(self, t: float, rays: Rays, reach: Reach, at_start: bool) -> None:
        """Start or continue the timers of the cells that hold these rays' echoes."""
        mm = reach.mm[rays]
        places_m = self._view.places(rays, mm)
        around, is_full = self._cells.around(places_m), np.zeros(self._cells.count, bool)
        is_full[around] = True
        full = is_full.nonzero()[0]
        new = full[self.since[full] == _NEVER]
        if len(new):
            self.since[new], self._live = t, np.concatenate((self._live, new))
        self._full_since[full[self._seen_at[full] < t - 2 * SEEN_WITHIN_S]] = t
        self._full_since[new] = self._seen_at[full] = t
        usual_s = self._usually_missed_s[full]
        self._usually_missed_s[full] = usual_s + (self._missed_s[full] - usual_s) / 5
        self._missed_s[full] = 0
        self._ray[around], self._mm[around] = rays[:, None], mm[:, None]
        if not (at_start or reached(t, self._measured_at, MEASURED_EVERY_S)):
            return
        elapsed_s, self._measured_at = min(t - self._measured_at, MEASURED_EVERY_S), t
        # A dark flank loses most of its rays, and that must not look like an edge.
        lost = (reach.mm == NO_ECHO) & (self._steady_at > t - _LOST_RAY_S)
        is_full[around[_are_edges(rays, mm, np.where(lost, self._steady_mm, reach.went_mm))]] = (
            False
        )
        edge_s = self._edge_s[full] + np.where(is_full[full], -elapsed_s / 2, elapsed_s)
        self._edge_s[full] = np.minimum(np.maximum(edge_s, 0), 2 * SETTLES_IN_S)
        sizes_m = self._sizes_m(places_m, mm)
        self.is_large[around[sizes_m >= self._smallest_m]] = True
        if at_start:
            vehicles = around[sizes_m >= VEHICLE_FROM_M]
            self.since[vehicles] = self._full_since[vehicles] = LONG_AGO

    def _sizes_m(self, places_m: NDArray[np.complex128], mm: Millimetres) -> Floats:
        """For each echo, how large its thing may be: from the ray before it to the ray after."""
        first, lengths = runs(abs(places_m[1:] - places_m[:-1]) > _ONE_THING_M)
        gaps_m = mm[first] * (self._view.step_rad / 500)
        sizes_m: Floats = abs(places_m[first + lengths - 1] - places_m[first]) + gaps_m
        return sizes_m.repeat(lengths)

    def _miss(self, t: float, elapsed_s: float, reach: Reach) -> None:
        """Count against each cell that had no echo, and empty those that were missed too long."""
        unseen = self._seen_at[self._live] < t
        cells = self._live[unseen]
        if not len(cells):
            return
        rays = self._ray[cells]
        now_mm, missed_s = reach.mm[rays], self._missed_s[cells]
        # An echo from beyond counts most, and a background that has vanished least.
        weights = np.where(now_mm == 0, np.where(reach.steady[rays], 0.1, 1), 0)
        weights[now_mm > self._mm[cells] + _PAST_MM] = 2
        is_hidden = (weights == 0) & reach.bodies[rays]
        edge_s, settled = self._edge_s[cells], self._are_settled(cells)
        # An edge that was seen to go, just as other traffic hid its place, was a vehicle's end.
        self._edge_s[cells] = np.maximum(edge_s - 2 * missed_s * (is_hidden & ~settled), 0)
        self._missed_s[cells] = missed_s = (missed_s + elapsed_s * weights) * ~is_hidden
        # A dark thing is often missed, so it is given more time.
        least_s = np.where(settled, SETTLED_MISSED_FOR_S, MISSED_FOR_S)
        may_s = np.minimum(least_s + 8 * self._usually_missed_s[cells], MOST_MISSED_S)
        unseen[unseen] = missed_s >= may_s - EPSILON_S
        self._empty(unseen)

    def _empty(self, of_live: Flags) -> None:
        left = self._live[of_live]
        if len(left):
            self._live = self._live[~of_live]
            self.since[left] = _NEVER
            self.stands[left] = self.is_large[left] = False
            self._edge_s[left] = self._missed_s[left] = self._usually_missed_s[left] = 0


def _are_edges(rays: Rays, mm: Millimetres, went_mm: Millimetres) -> Flags:
    """The echoes beside which three rays go on, further than a slanting flank would allow."""
    padded = np.zeros(len(went_mm) + 6, np.int32)
    padded[3:-3] = went_mm
    three = np.minimum(np.minimum(padded[:-2], padded[1:-1]), padded[2:])
    before_mm, after_mm = three[rays], three[4:][rays]
    aslant_mm = np.maximum(mm - np.minimum(before_mm, after_mm), 0)
    return np.asarray(np.maximum(before_mm, after_mm) > mm + ONE_BODY_MM + aslant_mm)
