"""Remembers that a vehicle has entered the clearance, until that is proved empty (V5, O2).

A vehicle can reach the tracks only along the road, through beams that no train cuts. So it is
noticed there, whatever is going on between the rails. It has *driven in* when it moves in the last
of those beams, the *gate*. From then on no train can hide it.

Something that came unseen counts once it is plainly large, or has stayed. Only those two raise the
alarm by the alarm time, because two cyclists can pass for a small car.
"""

from kszp.core.beams.channels import Beams
from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.evidence import LIFT_AFTER_S
from kszp.core.timers import LONG_AGO, Timer, exceeded, reached
from kszp.site.coverage.result import Coverage
from kszp.site.geometry import MOVES_ON_WITHIN_S
from kszp.site.road_beams import PasserBy, RoadBeams, Side

GATE_TO_CLEARANCE_S = 3.0  # where the gate is some way out
GAP_S = 0.3  # in a longer gap between readings, a vehicle may never be seen at its full size
DRIVES_THROUGH_S = 1.4  # in this time it can pass all its side's beams, and still stop on a track
RIDES_OVER_S, WALKS_OVER_S = 3.0, 20.0
PASSES_IN_S = 3.0  # the smallest vehicle's own length, at a walking pace


class _Way(Checkpointed):
    """The road on one side of the tracks."""

    KEPT = kept(
        "has_vehicle gate_cut_at",
        dark="_dark",
        drove_in_at="_drove_in_at",
        read_at="_read_at",
        moved_at="_moved_at",
    )

    def __init__(self, side: Side, coverage: Coverage) -> None:
        self._side, self._spots = side, coverage.spots_using(side.beams)
        self.has_vehicle, self._dark = True, side.beams  # assumed at start-up (V6)
        self.gate_cut_at = self._drove_in_at = self._moved_at = LONG_AGO
        self._read_at: float | None = None

    def sees_one_drive_in(self, t: float, beams: Beams, covered: int) -> bool:
        side, had_vehicle = self._side, self.has_vehicle
        dark, was_dark = beams.dark & side.beams, self._dark
        self._dark = dark
        if (dark ^ was_dark) & side.gate:
            self.gate_cut_at = t
        slipped_in = bool(beams.fresh & side.beams) and self._may_have_slipped_in(t, beams)
        if not dark:
            self.has_vehicle = False
            return slipped_in
        cut, unknown = beams.blocked & side.beams, beams.unknown & side.beams
        if unknown:
            cut |= unknown if cut else unknown & beams.dark_timers.reached(t, MOVES_ON_WITHIN_S)
        is_followed = self.has_vehicle and bool(covered & self._spots)
        self.has_vehicle = is_followed or side.vehicles.any_within(cut)
        if not (self.has_vehicle and dark & side.gate):
            return slipped_in
        if dark != was_dark or not had_vehicle or unknown & side.gate:
            self._drove_in_at = t
        return slipped_in or not reached(t, self._drove_in_at, GATE_TO_CLEARANCE_S)

    def _may_have_slipped_in(self, t: float, beams: Beams) -> bool:
        """Whether a vehicle could have got past unseen, during a gap in the readings."""
        side, read_at, self._read_at = self._side, self._read_at, t
        was_moving = read_at is not None and not reached(read_at, self._moved_at, GAP_S * 2)
        if beams.newly_blocked & side.beams:
            self._moved_at = t
        if read_at is None or not exceeded(t, read_at, GAP_S):
            return False
        cut = beams.blocked & side.beams
        self.has_vehicle |= was_moving
        has_gone_on = bool(beams.newly_blocked & side.gate) or (was_moving and not cut)
        return has_gone_on or reached(t, read_at, DRIVES_THROUGH_S)


class VehicleEntry(Checkpointed):
    KEPT = kept("inside is_plain", ways="_ways", empty="_empty")

    def __init__(self, coverage: Coverage, road: RoadBeams) -> None:
        self._ways = [_Way(side, coverage) for side in road.sides]
        self._clearance, self._road = coverage.in_clearance, road
        self.inside = True  # assumed at start-up (V6)
        """A vehicle may have entered the clearance, so no train may hide it."""
        self.is_plain = True
        """What has entered is plainly a vehicle, and no passer-by."""
        self._empty = Timer()

    @property
    def beside(self) -> bool:
        """Whether a vehicle is in the beams of the road, on either side of the tracks."""
        return self._ways[0].has_vehicle or self._ways[1].has_vehicle

    def passer_by(self, t: float) -> PasserBy:
        """The largest that may be on the tracks. A cyclist must have cut the gate lately."""
        return self._road.pedestrian if self._is_quiet(t, RIDES_OVER_S) else self._road.cyclist

    def is_deserted(self, t: float) -> bool:
        """Whether nobody has come through a gate for as long as it takes to walk over."""
        return self._is_quiet(t, WALKS_OVER_S)

    def _is_quiet(self, t: float, duration_s: float) -> bool:
        return all(reached(t, way.gate_cut_at, duration_s) for way in self._ways)

    def step(self, t: float, beams: Beams, covered: int, present: int, stayed: bool) -> None:
        """`present` is of the scan before. `stayed`: some of that, in the clearance, is not new."""
        enters = [way.sees_one_drive_in(t, beams, covered) for way in self._ways]
        if stayed or True in enters:
            self.inside, self._empty.since = True, None
            self.is_plain |= stayed
        elif self.inside:
            self._empty.update(not present & self._clearance, t)
            if self._empty.reached(t, LIFT_AFTER_S):
                self.inside = self.is_plain = False

    def check_size(self, t: float, beams: Beams, of_trains: int) -> None:
        """Note a vehicle by its size. Beams where someone has been waiting do not count."""
        waiting = beams.dark_timers.reached(t, PASSES_IN_S)
        if self._road.plain_vehicles.any_within(beams.blocked & ~of_trains & ~waiting):
            self.inside, self.is_plain, self._empty.since = True, True, None
