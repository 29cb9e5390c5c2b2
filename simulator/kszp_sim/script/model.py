"""What a scenario says, as plain data. Each thing lasts from `at_s` until `until_s`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kszp_sim.script.railway import RailwayScript
from kszp_sim.script.spans import Change, Span

Size = tuple[float, float]  # length and width

# Length and width in metres, acceleration in m/s², and the share of ordinary traffic.
VEHICLES = {
    "car": (4.5, 1.8, 2.0, 0.80),
    "van": (6.0, 2.1, 1.5, 0.08),
    "bus": (12.0, 2.5, 1.0, 0.05),
    "lorry": (16.5, 2.5, 0.8, 0.065),
    "design": (24.0, 2.5, 0.6, 0.005),
}
PEOPLE = {"pedestrian": (0.4, 0.4), "cyclist": (1.8, 0.6)}
# A wagon's length, and the middle, length and width of each part that is as low as the sensors.
STOCK = {
    "freight": (13.9, ((2.6, 2.9, 3.1), (11.3, 2.9, 3.1))),
    "coach": (24.5, ((3.75, 3.3, 2.8), (20.75, 3.3, 2.8))),
    "skirted": (22.0, ((11.0, 21.0, 3.5),)),
    "two-axle": (9.0, ((2.0, 1.0, 2.6), (7.0, 1.0, 2.6))),
}
# How a body looks to a scanner: dark returns one ray in four, black none, high only its wheels.
LOOKS = ("plain", "dark", "black", "high")
# Each contact, and its input while its relay is energised.
CONTACTS = {
    "notice": False,
    "closed": False,
    "track_occupied": False,
    "emergency_open": True,
    "switched_off": True,
    "reset": True,
    "charger_failed": False,
    "main_feeder_failed": False,
    "reserve_feeder_failed": False,
    "surge_protector_failed": False,
}
# A site may wire these too: one for each track, and one for each surge protector.
SECTIONS = tuple(f"track_{n}_occupied" for n in range(1, 9))
SURGE_PROTECTORS = tuple(f"surge_protector_{n}_failed" for n in range(1, 9))
INPUTS = (*CONTACTS, *SECTIONS, *SURGE_PROTECTORS)
RELAYS = ("PT", "T", "B", "KI", "SSP", "KzP", "M", "KDzL", "PO", "RVG", "RVG1", "VO", "KF")
MAX_DURATION_S = 366 * 86400
SWEEP_LINE, MODULE_LINE, SCANNER_LINE = 3, 4, 5
FIRST_RECEIVER, FIRST_SCANNER = 16, 0xC1
RESTS_ENERGISED = frozenset(["PT", "T", "B", "KI", "SSP", "KzP", "PO", "KF"])


@dataclass(frozen=True)
class Place:
    """Along the road: "track", "beside" (short of the clearance), or metres."""

    where: str | float
    track: int  # an index


@dataclass(frozen=True)
class Flow(Span):
    per_hour: float  # in each of its directions
    speed_m_s: float
    directions: tuple[int, ...]
    kinds: tuple[str, ...]
    dark_share: float = 0.0  # of its cars
    high_share: float = 0.0  # of its lorries


@dataclass(frozen=True)
class Vehicle(Span):
    """With a place to `stall` at, it stands there until `until_s`."""

    kind: str
    direction: int
    speed_m_s: float
    stall: Place | None = None
    obeys_signals: bool = True
    look: str = "plain"


@dataclass(frozen=True)
class Load(Span):
    place: Place
    y_m: float | None  # None: in the middle of the right-hand lane
    length_m: float
    width_m: float
    heading_deg: float
    shuffle_m: float = 0.0  # to either side of its place, along the road
    shuffle_s: float = 16.0  # there and back
    look: str = "plain"


@dataclass(frozen=True)
class Person(Span):
    place: Place | None  # None: sets out from the signal
    y_m: float | None  # None: at the right-hand edge
    direction: int
    speed_m_s: float
    stop: Place | None = None  # where the walk pauses
    stands_s: float = math.inf
    sway_m: float = 0.03  # to either side, while standing
    kind: str = "pedestrian"


@dataclass(frozen=True)
class Clutter(Span):
    """A bird, or a clod of snow. It is no obstacle, and traffic does not heed it."""

    x_m: float
    y_m: float
    size_m: float
    speed_m_s: float  # along the road


@dataclass(frozen=True)
class Train:
    at_s: float  # when its nose reaches the road's axis
    track: int
    direction: int
    speed_m_s: float
    wagons: int
    halt_s: float
    halt_past_m: float = 10.0  # how far its nose is past the road's axis when it halts
    shunt_lost: Span | None = None
    stock: str = "freight"
    pushed: bool = False  # the wagons come first
    backs_out: bool = False  # after its halt


@dataclass(frozen=True)
class Trajectories:
    """Traffic from a file. The file's moment `from_s` is the scenario's `at_s`."""

    path: Path
    origin: complex  # the crossing's middle, in the file's frame
    heading_deg: float  # of the site's +x there, anticlockwise from the file's
    sizes: Mapping[str, Size]
    at_s: float = 0.0
    from_s: float = 0.0
    lasts_s: float = 0.0
    vehicles: int = 0


@dataclass(frozen=True)
class DeviceFault(Span):
    kind: str
    # A transmitter's address, 16 and a receiver's, a module's Modbus id, or from FIRST_SCANNER on.
    device: int | None = None
    line: int | None = None
    name: str = ""  # a relay or an input
    value: int = 0  # a code, a state, a stray byte, how many pieces, or the device swapped with
    replies: int = 0  # how many it spoils on each line; 0 is no limit
    share: float = 1.0  # of the replies, at random
    delay_s: float = 0.1
    by_deg: float = 0.0  # how far a scanner is knocked round, anticlockwise


@dataclass(frozen=True)
class AppsEvent(Span):
    kind: str
    channels: tuple[int, ...] = (1, 2, 3, 4)
    inward: bool | None = None  # toward the controller, away from it, or both ways
    share: float = 1.0
    delay_s: float = 0.0
    jitter_s: float = 0.0
    growth: float = 0.0  # of the delay, in seconds a second
    flag: str = ""


@dataclass(frozen=True)
class TimedCommand:
    """A command to the controller, such as an operator gives from the terminal."""

    at_s: float
    command: Mapping[str, Any]


@dataclass(frozen=True)
class Expectation:
    from_s: float
    to_s: float
    throughout: bool  # otherwise at some moment
    signal: tuple[str, ...]
    rest: tuple[str, ...]
    faults: tuple[str, ...]


@dataclass(frozen=True)
class Script:
    flows: tuple[Flow, ...] = ()
    vehicles: tuple[Vehicle, ...] = ()
    loads: tuple[Load, ...] = ()
    people: tuple[Person, ...] = ()
    trains: tuple[Train, ...] = ()
    inputs: tuple[Change, ...] = ()
    weather: tuple[Change, ...] = ()
    faults: tuple[DeviceFault, ...] = ()
    commands: tuple[TimedCommand, ...] = ()
    expectations: tuple[Expectation, ...] = ()
    apps: tuple[AppsEvent, ...] = ()
    trajectories: tuple[Trajectories, ...] = ()
    approach_m: float = 30.0  # vehicles enter this far before the signal
    railway: RailwayScript | None = None
    clutter: tuple[Clutter, ...] = ()
    has_technician: bool = False  # who does what `kszp commission` asks
