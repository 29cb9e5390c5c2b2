"""Finds whether a vehicle has certainly stood in the clearance, by the scanners.

Each ray is timed while its echo stays at one distance. The flank of a moving lorry does that too,
but not for longer than the core allows. A track's echoes are not timed while its section may be
occupied and something is on it beyond the road, unless they stood there before.
"""

from collections.abc import Container, Sequence

import numpy as np

from kszp.checker.checkpointing import LONG_AGO, NEVER, Checkpointed
from kszp.checker.geometry import TRAIN_M, Flags, Floats, Ground
from kszp.checker.scan import Echoes, Scan
from kszp.site.model import Background, Scanner, Site

SAME_MM, BACKGROUND_MM, ONE_BODY_MM = 80, 100, 340
MISSED_S = 0.35  # a snowflake or a lost ray may take the echo's place for this long
LOST_S, _BESIDE = 2.5, np.ones(9)
INSIDE_M, CORRIDOR_M = 0.4, TRAIN_M + 0.4  # from the clearance's edges, and from a track's axis
EDGE_M, BEYOND_M = 0.3, 13.0  # a train is looked for from this far inside the deck to this far out
SIZE_M, GAP_M, ENOUGH_RAYS = 1.0, 0.5, 3
LOOK_EVERY_S, BEFORE_A_TRAIN_S, TRAIN_GONE_S = 0.5, 3.0, 6.0

Trains = Sequence[tuple[float, float]]
"""The axis of each track that may have a train, and since when it may."""


class ScannerRays(Checkpointed):
    """One scanner's rays, each with the time since which its echo has stayed at one distance."""

    def __init__(self, scanner: Scanner, background: Background, ground: Ground) -> None:
        own_deg = background.start_deg + background.step_deg * np.arange(len(background.mm))
        angles = np.radians(scanner.heading_deg + (-own_deg if scanner.upside_down else own_deg))
        self._ground, self._background_mm = ground, np.array(background.mm, np.int32)
        self._place, self._way = complex(scanner.x_m, scanner.y_m), np.exp(1j * angles) / 1000
        self.last_mm = np.zeros(len(angles), np.int32)
        self.mm = self.last_mm.copy()  # the echo that is being timed
        self.since, self.seen_at, self.echoed_at = np.full((3, len(angles)), LONG_AGO)
        self.counter: int | None = None
        self.scanned_at = LONG_AGO

    def take(self, t: float, echoes: Echoes | None) -> bool:
        """Update the timers, and say whether this was a new scan from a sound scanner."""
        if echoes is None or echoes.status == "error" or len(echoes.mm) != len(self.mm):
            return False
        if echoes.counter is not None and echoes.counter == self.counter:
            return False
        mm, self.counter, self.scanned_at = echoes.mm, echoes.counter, t
        off_mm = mm - self.mm
        is_same = abs(off_mm) <= SAME_MM
        # A dark body returns few rays, so an echo that stays speaks for the lost rays beside it.
        stays = is_same & (mm > 0) & (abs(mm - self._background_mm) > BACKGROUND_MM)
        is_lost = (mm == 0) & (np.convolve(stays, _BESIDE, "same") > 0)
        self.seen_at[is_lost & (self.echoed_at >= t - LOST_S)] = t
        anew = (off_mm > SAME_MM) | (self.seen_at < t - MISSED_S)
        np.putmask(self.mm, anew, mm)
        is_same |= anew
        self.since[anew] = self.seen_at[is_same] = self.echoed_at[is_same] = t
        return True

    def bodies(self, echoes: Echoes) -> tuple[Floats, Floats]:
        """u and y of the echoes that are neither the background nor a lone snowflake."""
        mm = echoes.mm
        is_body, is_joined = abs(mm - self.last_mm) <= ONE_BODY_MM, abs(np.diff(mm)) <= ONE_BODY_MM
        is_body[1:] |= is_joined
        is_body[:-1] |= is_joined
        is_body &= (mm > 0) & (abs(mm - self._background_mm) > BACKGROUND_MM)
        places, self.last_mm = self._place + self._way[is_body] * mm[is_body], mm
        return self._ground.u_m(places), np.asarray(places.imag)

    def sees_one(self, t: float, wait_s: float, size_m: float, trains: Trains) -> bool:
        """Whether echoes that have stayed for `wait_s` make a line of `size_m` in the clearance."""
        ground, places = self._ground, self._place + self._way * self.mm
        u_m = ground.u_m(places)
        for axis_m, since in trains:
            near = abs(u_m - axis_m) <= CORRIDOR_M * ground.stretch
            self.since[near & (self.since > since - BEFORE_A_TRAIN_S)] = t
        counts: Flags = (self.mm > 0) & (abs(self.mm - self._background_mm) > 3 * BACKGROUND_MM)
        counts &= (ground.start_m + INSIDE_M <= u_m) & (u_m <= ground.end_m - INSIDE_M)
        counts &= abs(places.imag) <= ground.crossing.road_width_m / 2 - INSIDE_M
        counts &= self.seen_at >= t - MISSED_S
        old = places[counts & (self.since <= t - wait_s)]
        if len(old) < ENOUGH_RAYS:
            return False
        runs = np.split(old, np.flatnonzero(abs(np.diff(old)) > GAP_M) + 1)
        return any(abs(run[-1] - run[0]) >= size_m for run in runs)


class Scanners(Checkpointed):
    def __init__(self, site: Site, backgrounds: Sequence[Background]) -> None:
        self._ground, small = Ground(site.crossing), site.small_things
        # Echoes alone can't tell a vehicle from the small things that a site wants left alone.
        self._size_m = max(SIZE_M, small.smallest_m + GAP_M) if small.enabled else NEVER
        pairs = zip(site.scanners, backgrounds, strict=True)
        self.fans = [
            ScannerRays(scanner, background, self._ground) for scanner, background in pairs
        ]
        self.start_again(LONG_AGO)

    def start_again(self, t: float) -> None:
        """Restart every timer, as nothing is known of the time before this scan."""
        for fan in self.fans:
            fan.since[:] = fan.scanned_at = t
        self.visited_at = [t] * len(self._ground.crossing.tracks_m)
        """By track: when something was last on it, at the deck's edge or beyond."""
        self.train_since = [NEVER] * len(self.visited_at)
        self.looked_at, self.finds_one = t, False

    def read(
        self, scan: Scan, occupied: Sequence[bool], wait_s: float, out: Container[int]
    ) -> None:
        """`out` has the numbers of the scanners that the core has declared faulty."""
        t, pairs = scan.t, zip(self.fans, scan.echoes, strict=False)
        bodies = [fan.bodies(echoes) for fan, echoes in pairs if echoes and fan.take(t, echoes)]
        if bodies:
            self._follow_tracks(t, *map(np.concatenate, zip(*bodies, strict=True)))
        for n, (visited_at, reads) in enumerate(zip(self.visited_at, occupied, strict=True)):
            may = reads and t - visited_at <= TRAIN_GONE_S
            self.train_since[n] = min(self.train_since[n], t) if may else NEVER
        if t - self.looked_at >= LOOK_EVERY_S:
            tracks = zip(self._ground.crossing.tracks_m, self.train_since, strict=True)
            trains = [(axis_m, since) for axis_m, since in tracks if since != NEVER]
            self.looked_at, self.finds_one = t, False
            for n, fan in enumerate(self.fans):
                if n in out:
                    fan.since[:] = t
                self.finds_one |= fan.sees_one(t, wait_s, self._size_m, trains)

    def _follow_tracks(self, t: float, u_m: Floats, y_m: Floats) -> None:
        crossing = self._ground.crossing
        out_m = abs(y_m) - crossing.deck_width_m / 2
        u_m = u_m[(out_m > -EDGE_M) & (out_m < BEYOND_M)]
        for n, axis_m in enumerate(crossing.tracks_m if len(u_m) >= ENOUGH_RAYS else ()):
            near = abs(u_m - axis_m) <= CORRIDOR_M * self._ground.stretch
            if np.count_nonzero(near) >= ENOUGH_RAYS:
                self.visited_at[n] = t
