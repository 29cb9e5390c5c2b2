"""Follows a train along one track: whether it has come in, and how far (rule L7).

Only the echoes in the track's *corridor* count, and only *bodies* of a train's size. A ray that has
crossed the track's middle shows no train on it, however near the next track's train may be. A train
begins with a body that moves beyond the road's edge. From each side of the road, its *nose* is as
far as bodies have come without a jump.

A fast bogie leaps from scan to scan, so the nose takes in whatever lies close ahead of it. A dark
car that drives in beside a halted train lies there too. So echoes that stay (L3) are put down to
the train only as far as its bodies were *followed* in from beyond the edge, with no leap at all.
"""

from typing import NamedTuple

import numpy as np

from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.timers import LONG_AGO, reached
from kszp.site import geometry
from kszp.site.bitsets import as_bits
from kszp.site.coverage.placement_cells import Floats
from kszp.site.model import Crossing

CORRIDOR_M = geometry.TRAIN_HALF_WIDTH_M + 0.25  # to each side, with room for a scanner's aim
MIDDLE_M = 0.8  # to each side: the rails
LOOKS_OUT_M, OFF_ROAD_M = 12.0, 0.5  # beyond the deck's edge
BODY_M, SOLID_M, ONE_BODY_M = 2.0, 1.2, 1.0  # its extent, its echoes' widths, and its gaps
JUMP_M = 2.5  # a lone bogie at 160 km/h leaves this gap from scan to scan
GONE_AFTER_S, NOSE_HOLDS_S = 3.0, 0.5
MOVES_WITHIN_S, _STRETCH_M = 1.0, 0.125  # by three stretches, which 2 km/h does
NO_NOSE = -np.inf

Body = tuple[float, float]
"""Its least and its greatest y."""


class Seen(NamedTuple):
    """Echoes. u is the place along the road, measured parallel to the tracks."""

    u_m: Floats
    y_m: Floats
    widths_m: Floats  # how much of a body each stands for
    from_m: Floats  # the u of its scanner


class Corridor(Checkpointed):
    KEPT = kept(
        "has_train noses",
        followed="_followed",
        proved_at="_proved_at",
        nose_at="_nose_at",
        held="_held",
        held_before="_held_before",
        held_since="_held_since",
    )

    def __init__(self, crossing: Crossing, number: int) -> None:
        self.axis_m = axis_m = crossing.tracks_m[number]
        self._edge_m = edge_m = crossing.deck_width_m / 2
        half_m = geometry.along_road(crossing, CORRIDOR_M)
        low_m, high_m = geometry.track_bands_m(crossing)[number]
        self._sides_m = max(axis_m - half_m, low_m), min(axis_m + half_m, high_m)
        self._middle_m = geometry.along_road(crossing, MIDDLE_M)
        self._far_m = edge_m + LOOKS_OUT_M
        self._stretches = int(2 * self._far_m / _STRETCH_M) + 1
        middles_m = (np.arange(self._stretches) + 0.5) * _STRETCH_M - self._far_m
        self._off_road = as_bits(abs(middles_m) > edge_m + OFF_ROAD_M / 2)
        self.has_train, self._proved_at = False, LONG_AGO
        self.noses = NO_NOSE, NO_NOSE
        """From -y, how great a y it has reached; and from +y, how great a -y."""
        self._nose_at = LONG_AGO, LONG_AGO
        self._followed: tuple[tuple[Body, float], ...] = ()  # each with when it was last seen
        # The stretches that bodies have held in this second, and those near the last second's.
        self._held, self._held_before, self._held_since = 0, -1, LONG_AGO

    def begin_to_watch(self, t: float) -> None:
        """Start afresh, so that what is there already does not count as having moved."""
        self._held, self._held_before, self._held_since = 0, -1, t

    def step(self, t: float, echoes: Seen, may_begin: bool) -> None:
        u_m, y_m, widths_m, from_m = echoes
        these = (u_m >= self._sides_m[0]) & (u_m <= self._sides_m[1]) & (abs(y_m) < self._far_m)
        these &= (u_m - self.axis_m) * np.sign(self.axis_m - from_m) <= self._middle_m
        bodies, held = self._bodies(u_m, y_m, widths_m, these.nonzero()[0])
        newly = held & ~self._held_before
        self._held |= held
        if reached(t, self._held_since, MOVES_WITHIN_S):
            near = self._held | self._held << 1 | self._held >> 1
            self._held, self._held_before, self._held_since = 0, near | near << 1 | near >> 1, t
        if may_begin and newly & self._off_road:
            self.has_train = True
        if self.has_train:
            mirrored = [(-high, -low) for low, high in reversed(bodies)]
            south, north = (self._nose(t, n, each) for n, each in enumerate((bodies, mirrored)))
            self.noses, self._nose_at = (south[0], north[0]), (south[1], north[1])
            self._follow(t, bodies)
            if held & self._off_road or (newly and max(self.noses) > NO_NOSE):
                self._proved_at = t

    def is_on_the_road(self) -> bool:
        return max(self.noses) > -self._edge_m

    def has_gone(self, t: float) -> bool:
        return reached(t, self._proved_at, GONE_AFTER_S)

    def end(self) -> None:
        self.has_train, self.noses, self._followed = False, (NO_NOSE, NO_NOSE), ()

    def followed_noses(self) -> tuple[float, float]:
        """The noses, but no further than the bodies that were followed."""
        bodies, edge_m = [body for body, _ in self._followed], self._edge_m
        south = max((high for low, high in bodies if low < edge_m), default=NO_NOSE)
        north = max((-low for low, high in bodies if high > -edge_m), default=NO_NOSE)
        return min(south, self.noses[0]), min(north, self.noses[1])

    def _follow(self, t: float, bodies: list[Body]) -> None:
        """Follow bodies in from beyond the road. One that drops out of sight is waited for."""
        before = [each for each in self._followed if not reached(t, each[1], GONE_AFTER_S)]
        found = [
            body
            for body in bodies
            if max(-body[0], body[1]) > self._edge_m + OFF_ROAD_M
            or any(_overlap(body, old) for old, _ in before)
        ]
        unseen = (each for each in before if not any(_overlap(each[0], body) for body in found))
        self._followed = *((body, t) for body in found), *unseen

    def _nose(self, t: float, side: int, bodies: list[Body]) -> tuple[float, float]:
        """How far bodies have come from one side without a jump, and when that was seen."""
        was, found = self.noses[side], NO_NOSE
        for low, high in bodies:
            is_linked = low < -self._edge_m - OFF_ROAD_M or low <= max(was, found) + JUMP_M
            if is_linked and low < self._edge_m:
                found = min(high, self._edge_m + JUMP_M)
        # It falls back late, because the road that a train has left takes two scans to prove.
        if found >= was - OFF_ROAD_M or reached(t, self._nose_at[side], NOSE_HOLDS_S):
            return found, t
        return was, self._nose_at[side]

    def _bodies(
        self, u_m: Floats, y_m: Floats, widths_m: Floats, these: np.ndarray
    ) -> tuple[list[Body], int]:
        """The bodies among these echoes in order of y, and the stretches of track they are on."""
        if not len(these) or widths_m[these].sum() < SOLID_M:
            return [], 0
        these = these[y_m[these].argsort(kind="stable")]
        u_m, y_m, widths_m = u_m[these], y_m[these], widths_m[these]
        gaps = (y_m[1:] - y_m[:-1] > ONE_BODY_M).nonzero()[0] + 1
        bodies, held = [], np.zeros(self._stretches, bool)
        for body in map(slice, [0, *gaps.tolist()], [*gaps.tolist(), len(y_m)]):
            low, high = float(y_m[body.start]), float(y_m[body.stop - 1])
            if widths_m[body].sum() >= SOLID_M and max(high - low, np.ptp(u_m[body])) >= BODY_M:
                bodies.append((low, high))
                held[((y_m[body] + self._far_m) / _STRETCH_M).astype(np.intp)] = True
        return bodies, as_bits(held)


def _overlap(one: Body, other: Body) -> bool:
    return one[0] <= other[1] and other[0] <= one[1]
