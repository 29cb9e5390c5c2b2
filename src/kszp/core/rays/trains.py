"""Says which tracks have a train, and what each train hides from the scanners (rule L7).

A train *explains* its own place, up to its nose, and the part of its own track that lies behind
that for every scanner. Nothing else is hidden, so a train that halts short of the road hides none
of it.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.inputs.sections import SECTION_LATE_S, Sections
from kszp.core.rays.corridor import CORRIDOR_M, NO_NOSE, Corridor, Seen
from kszp.core.rays.scanner import ScannerMonitor
from kszp.core.rays.standing_echoes import CELL_STEP_M, Cells
from kszp.core.rays.view import stretch
from kszp.core.state import Event, track_event
from kszp.core.timers import Timer
from kszp.site import geometry
from kszp.site.bitsets import as_bits
from kszp.site.coverage.placement_cells import Floats
from kszp.site.coverage.ray_grid import Flags
from kszp.site.coverage.ray_spots import RaySpots

NARROWEST_M = 1.4  # to each side: no obstacle can stand nearer to a passing train's axis
AHEAD_M, _STEP_M = 1.0, 0.5  # a train explains this far ahead of its nose, in whole steps

Reaches = tuple[tuple[int, float, float], ...]
"""For each train that has a nose: its track, and how far it explains from each side of the road."""


class Trains(Checkpointed):
    KEPT = kept("tracks explained", each="_each", watching="_watching", unshunted="_unshunted")

    def __init__(
        self, spots: RaySpots, cells: Cells, monitors: Sequence[ScannerMonitor], events: list[Event]
    ) -> None:
        self._spots, self._cells, self._monitors, self._events = spots, cells, monitors, events
        grid, crossing = spots.grid, spots.grid.crossing
        self._corridor_m = geometry.along_road(crossing, CORRIDOR_M)
        self._middle_m = geometry.along_road(crossing, NARROWEST_M)
        self._each = [Corridor(crossing, number) for number in range(len(crossing.tracks_m))]
        self._bands = [
            as_bits((low <= grid.u_m) & (grid.u_m <= high))
            for low, high in geometry.track_bands_m(crossing)
        ]
        self._crossed = [[self._crossing(m, axis) for axis in crossing.tracks_m] for m in monitors]
        self._points_up_to = lru_cache(maxsize=64)(self._explain_points)
        self._cells_up_to = lru_cache(maxsize=64)(self._explain_cells)
        self._watching = False
        self._unshunted = [Timer() for _ in self._each]  # on the road, with the section still free
        self.tracks: tuple[int, ...] = ()
        self.explained = 0
        """The grid's points where a train is, or that it hides on its own track."""

    def step(self, t: float, sections: Sections, present: int) -> None:
        any_train = any(track.has_train for track in self._each)
        was_watching, self._watching = self._watching, sections.may_begin or any_train
        if not self._watching:
            return
        echoes, tracks = self._seen(), []
        for number, track in enumerate(self._each):
            if not was_watching:
                track.begin_to_watch(t)
            # What comes along the road is present on this track before a train can explain it.
            in_its_way = bool(present & self._spots.regions[number + 1])
            track.step(t, echoes, sections.may_begin and not in_its_way)
            # It is seen coming well before its section need say so, and is no train until then.
            free, was_shown = not sections.occupied[number], number in self.tracks
            unshunted = self._unshunted[number]
            unshunted.update(free and track.is_on_the_road(), t)
            is_refuted = (free and was_shown) or unshunted.reached(t, SECTION_LATE_S)
            if track.has_train and (is_refuted or in_its_way or track.has_gone(t)):
                track.end()
            if track.has_train and not free:
                tracks.append(number)
                if not was_shown:
                    self._report(number, "a train is passing")
            elif was_shown:
                self._report(
                    number, "something is in its way" if in_its_way else "the train has gone"
                )
        self.tracks, self.explained = tuple(tracks), 0
        if any(track.has_train for track in self._each):
            trusted = tuple(bool(m.reach.proved) for m in self._monitors)
            noses = [track.noses for track in self._each]
            self.explained = self._points_up_to(_reaches(noses, AHEAD_M), trusted)
            noses = [track.followed_noses() for track in self._each]
            cells = self._cells_up_to(_reaches(noses, CELL_STEP_M))
            for monitor in self._monitors:
                monitor.things.explain(cells)

    def _seen(self) -> Seen:
        places, widths = zip(*(monitor.bodies() for monitor in self._monitors), strict=True)
        places_m = np.concatenate(places)
        from_m = np.repeat([m.view.u_m for m in self._monitors], list(map(len, places)))
        u_m = self._spots.grid.along(places_m.real, places_m.imag)
        return Seen(u_m, places_m.imag, np.concatenate(widths), from_m)

    def _crossing(self, monitor: ScannerMonitor, axis_m: float) -> Floats:
        """Two rows: the least y and -y at which the ray to each point is in a corridor."""
        grid, scanner = self._spots.grid, monitor.view.scanner
        from_m = monitor.view.u_m
        ends_m = axis_m - self._middle_m, axis_m + self._middle_m
        enters, leaves = stretch(from_m, grid.u_m - from_m, *ends_m)
        leaves = np.minimum(leaves, 1)
        y_m = scanner.y_m + np.array([enters, leaves]) * (grid.y_m - scanner.y_m)
        return np.where(enters <= leaves, [y_m.min(axis=0), -y_m.max(axis=0)], np.inf)

    def _held(self, trains: Reaches, u_m: Floats, y_m: Floats, half_m: float) -> Flags:
        """Which of these places are within `half_m` of a train's axis, and behind its nose."""
        found = np.zeros(len(u_m), bool)
        for n, south_m, north_m in trains:
            in_corridor = abs(u_m - self._each[n].axis_m) <= half_m
            found |= in_corridor & ((y_m <= south_m) | (-y_m <= north_m))
        return found

    def _explain_cells(self, trains: Reaches) -> Flags:
        return self._held(trains, self._cells.u_m, self._cells.y_m, self._corridor_m)

    def _explain_points(self, trains: Reaches, trusted: tuple[bool, ...]) -> int:
        grid = self._spots.grid
        own = shaded = in_sight = 0
        for monitor, crossed, is_trusted in zip(
            self._monitors, self._crossed, trusted, strict=True
        ):
            shadow = 0
            for n, south_m, north_m in trains if is_trusted else ():
                own |= self._bands[n]
                shadow |= as_bits((crossed[n][0] <= south_m) | (crossed[n][1] <= north_m))
            if is_trusted:
                shaded |= monitor.view.provable & shadow
                in_sight |= monitor.view.provable & ~shadow
        held = as_bits(self._held(trains, grid.u_m, grid.y_m, self._middle_m))
        return held | own & shaded & ~in_sight

    def _report(self, number: int, what: str) -> None:
        self._events.append(track_event(number, what))


def _reaches(noses: list[tuple[float, float]], ahead_m: float) -> Reaches:
    """In whole steps, so that most scans find their answer worked out already."""
    steps = np.ceil((np.array(noses) + ahead_m) / _STEP_M) * _STEP_M
    return tuple((n, a, b) for n, (a, b) in enumerate(steps.tolist()) if max(a, b) > NO_NOSE)
