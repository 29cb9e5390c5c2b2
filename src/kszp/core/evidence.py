"""The boundary between the sensors and the verdicts.

A *spot* is a place where the smallest obstacle could be, and a set of spots is an integer with one
bit for each. Sensors say which spots are not proved empty, since when, whether something is *seen*
there or the spot is only unknown, and which tracks have a train. Vehicles, timers and relays work
on that alone. A new kind of sensor is a folder with a class that implements `Sensors`.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import NamedTuple

from kszp.core.checkpointing import Checkpointed
from kszp.core.inputs.sections import Sections
from kszp.core.scan import Inputs, Scan
from kszp.core.state import Reason

READING_GOOD_S = 0.5  # F1
LIFT_AFTER_S = 0.5  # V7
BLOCKED_FOR_LONG_S = 30.0  # O6


class Evidence(Checkpointed, ABC):
    """What is known of the crossing after the last scan."""

    in_clearance: int
    """The spots that may reach into the clearance (V4)."""
    covered: int
    """The spots that are not proved empty, whether a vehicle, a train or doubt covers them."""
    hidden: int
    """The spots that a train explains (V5)."""
    trains: tuple[int, ...]
    """The tracks that have one."""
    unwatched: tuple[int, ...] = ()
    """The tracks that have none, and yet are hidden."""
    changed_at: float
    """When something was last seen to move (V3)."""

    @abstractmethod
    def follow_trains(self, t: float, sections: Sections, present: int, lasting: int) -> None:
        """Renews `trains` and `hidden`. The spots are those of `Vehicles`, in the scan before."""

    @abstractmethod
    def fleeting(self, t: float) -> int:
        """O2: the covered spots where it may yet prove to be a passer-by, or a lost reading."""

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
        """V8: a vehicle has just gone on beyond the clearance. Asked while that is `occupied`."""

    @abstractmethod
    def describe(self, spot: int) -> Reason:
        """Where this spot is, since when it is covered, and by which sensors' word."""

    def things(self, t: float, wait_s: float) -> int:
        """L3: spots where something that covers none has stood for this long, and still does."""
        return 0

    def is_clear(self) -> bool:
        """The whole zone is proved empty, for long enough to lift a verdict. Trains count too."""
        return not self.lately_covered()


class Health(NamedTuple):
    """Of one kind of sensor. A reason's rule and time are filled in by the relay that gives it."""

    latching: Collection[str] = ()  # the codes that need a reset
    failed: Collection[str] = ()  # the codes that clear by themselves
    slipped: Collection[str] = ()  # too brief to raise a code, but enough to keep it up
    warnings: tuple[str, ...] = ()  # the P codes
    blocked: Reason | None = None  # O6
    pre_failure: Reason | None = None  # O7
    weak: Reason | None = None  # O8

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
    """One kind of sensor. In each scan: `read`, then the verdicts, then `maintain`."""

    regions: tuple[int, ...]
    """Its spots outside the clearance, then those of each track's share of it."""

    @abstractmethod
    def read(
        self, scan: Scan, last_t: float, inputs: Inputs, distrusted: Collection[int], clear: bool
    ) -> None:
        """`distrusted` are devices, by their numbers in the fault codes."""

    @abstractmethod
    def is_settling(self) -> bool:
        """V6: at start-up, more scans may yet prove the crossing clear."""

    @abstractmethod
    def maintain(self, scan: Scan, last_t: float, verdicts: Verdicts) -> Health:
        """Whatever adapts slowly, and how the sensors are doing."""
