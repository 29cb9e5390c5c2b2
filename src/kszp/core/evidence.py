"""The boundary between the sensors and the verdicts.

Sensors say which spots are *covered* (not proved empty), since when, whether something is *seen*
there or the spot is only unknown, and which tracks have a train. A covered spot is *hidden* when a
train accounts for it: it then starts no verdict, and lifts none. Vehicles, timers and relays work
on that alone. A new kind of sensor is a folder with a class that implements `Sensors`.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import NamedTuple

from kszp.core.checkpointing import Checkpointed
from kszp.core.inputs.sections import Sections
from kszp.core.scan import Inputs, Scan
from kszp.core.state import Reason

READING_GOOD_S = 0.5  # a reading that is older proves nothing (F1)
LIFT_AFTER_S = 0.5  # a spot must be proved empty for this long to lift a verdict (V7)
BLOCKED_FOR_LONG_S = 30.0  # then the sensors need cleaning (O6)


class Evidence(Checkpointed, ABC):
    """What is known of the crossing after the last scan."""

    in_clearance: int
    """The spots that may reach into the clearance (V4)."""
    covered: int
    """The spots that are not proved empty, whether a vehicle, a train or doubt covers them."""
    hidden: int
    """The spots that a train explains (V5)."""
    trains: tuple[int, ...]
    """The tracks that have a train."""
    unwatched: tuple[int, ...] = ()
    """The tracks that have no train, but that another track's train hides."""
    changed_at: float
    """When something was last seen to move (V3)."""

    @abstractmethod
    def follow_trains(self, t: float, sections: Sections, present: int, lasting: int) -> None:
        """Update `trains` and `hidden`. The two sets of spots are from `Vehicles`, one scan ago."""

    @abstractmethod
    def fleeting(self, t: float) -> int:
        """The covered spots that may yet prove to be a passer-by or a lost reading (O2)."""

    @abstractmethod
    def lately_covered(self) -> int:
        """The spots that have not been proved empty for long enough to lift a verdict (V7)."""

    @abstractmethod
    def covered_for(self, t: float, duration_s: float) -> int:
        """The spots that have been covered for this long."""

    @abstractmethod
    def unproved(self, spots: int) -> int:
        """Those of these covered spots where nothing is seen: they are only unknown (F2)."""

    @abstractmethod
    def sees_one_pass(self, t: float, occupied: bool) -> bool:
        """Whether a vehicle has just driven on beyond the clearance (V8).

        It is asked in each scan while the clearance is `occupied`, and once more afterwards.
        """

    @abstractmethod
    def describe(self, spot: int) -> Reason:
        """The facts for a reason: where this spot is, since when, and which sensors cover it."""

    def things(self, t: float, wait_s: float) -> int:
        """The spots where a *thing* stands: something too small or dark to cover one (L3)."""
        return 0

    def is_clear(self) -> bool:
        """The whole zone is proved empty, for long enough to lift a verdict. Trains count too."""
        return not self.lately_covered()


class Health(NamedTuple):
    """How one kind of sensor is doing. The relay that gives a reason fills in its rule and time."""

    latching: Collection[str] = ()  # the codes that need a reset
    failed: Collection[str] = ()  # the codes that clear by themselves
    slipped: Collection[str] = ()  # too brief to raise a code, but enough to keep it up
    warnings: tuple[str, ...] = ()  # the P codes
    blocked: Reason | None = None  # for relay KDzL (O6)
    pre_failure: Reason | None = None  # for relays PO and KDzL (O7)
    weak: Reason | None = None  # for the heater (O8)

    def joined(self, other: "Health") -> "Health":
        if self is HEALTHY:
            return other
        return Health(
            (*self.latching, *other.latching),
            (*self.failed, *other.failed),
            (*self.slipped, *other.slipped),
            self.warnings + other.warnings,
            self.blocked or other.blocked,
            self.pre_failure or other.pre_failure,
            self.weak or other.weak,
        )


HEALTHY = Health()


class Verdicts(NamedTuple):
    """What the sensors may know of the verdicts."""

    is_clear: bool  # in service, with no vehicle and no train
    present: bool
    stationary: bool
    train: bool


class Sensors(Evidence):
    """One kind of sensor. Each scan calls `read`, then finds the verdicts, then `maintain`."""

    regions: tuple[int, ...]
    """Its spots outside the clearance, then those of each track's share of it."""

    @abstractmethod
    def read(
        self, scan: Scan, last_t: float, inputs: Inputs, distrusted: Collection[int], clear: bool
    ) -> None:
        """Take the scan's readings, and update `covered`.

        `distrusted` are the devices to ignore, by their numbers in the fault codes. `clear` says
        that the scan before found no vehicle and no train.
        """

    @abstractmethod
    def is_settling(self) -> bool:
        """Whether, at start-up, more scans may yet prove the crossing clear (V6)."""

    @abstractmethod
    def maintain(self, scan: Scan, last_t: float, verdicts: Verdicts) -> Health:
        """Update whatever adapts slowly, such as the ranges, and report the sensors' health."""
