"""What a line file and a scenario say of the railway, as plain data.

Every `setting` is assumed: no manual gives it, and a line file may change it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from kszp.messages.text import tr
from kszp_sim.script.spans import Change, Span

WAYS = {1: "+y", -1: "-y"}
STATIONS = {1: "B", -1: "A"}  # where each direction leads
CARRIERS_HZ = (420, 425, 475, 480, 565, 575, 580, 720, 725, 775, 780)
FACTORS = (
    1.0, 1.11, 1.24, 1.38, 1.54, 1.71, 1.9, 2.12, 2.36, 2.63, 2.92, 3.26, 3.62, 4.03, 4.49, 5.0,
)  # fmt: skip
LEAST_V, MOST_MV = 3, 100.0
TEST_SHUNT_OHM = 0.06
WETTEST_OHM_KM, DRIEST_OHM_KM = 0.5, 50.0


class Standard(NamedTuple):
    most_v: int
    free_from_mv: float
    occupied_up_to_mv: float


RAILWAY, METRO = Standard(115, 3.1, 2.2), Standard(70, 4.7, 3.3)


def setting(default: float, low: float, high: float) -> Any:
    return field(default=float(default), metadata={"within": (low, high)})


@dataclass(frozen=True)
class Rails:
    ballast_ohm_km: float = setting(10, 0.1, 1000)
    resistance_ohm_km: float = setting(1.0, 0.01, 20)  # at 500 Hz; it goes as the square root
    inductance_mh_km: float = setting(1.6, 0, 10)
    end_ohm: float = setting(0.25, 0.05, 10)  # of the feed and of the receiver, seen from the rails
    mv_per_v: float = setting(3.75, 0.1, 100)  # both transformers together
    axle_ohm: float = setting(0.06, 0.001, 10)
    break_factor: float = setting(3, 0.5, 100)  # how much harder it is round a break than across
    start_s: float = setting(2, 0.1, 3)  # of a controller
    release_after_s: float = setting(15, 0, 600)  # a circuit must read free so long to be released


@dataclass(frozen=True)
class CrossingTiming:
    """The delays and distances of the crossing's own signalling."""

    equipment_s: float = setting(4, 0, 60)
    margin_s: float = setting(10, 0, 120)
    least_notice_s: float = setting(30, 0, 300)
    least_notice_with_blockers_s: float = setting(45, 0, 300)
    barrier_delay_s: float = setting(13, 0, 120)
    barrier_s: float = setting(10, 0.1, 120)
    blocker_delay_s: float = setting(3, 0, 120)
    opening_delay_s: float = setting(8, 0, 120)  # the notice outlasts a lost shunt
    obstruction_m: float = setting(50, 15, 800)  # from the road to the obstruction signals


@dataclass(frozen=True)
class Drivers:
    reaction_s: float = setting(3, 0, 30)
    sight_m: float = setting(1000, 100, 3000)
    radio_m: float = setting(3000, 0, 50_000)
    wait_s: float = setting(30, 0, 3600)  # at a red signal, before going on at sight
    diverging_kmh: float = setting(40, 5, 120)


@dataclass(frozen=True)
class Stock:
    speed_kmh: float = setting(120, 5, 250)
    braking_m_s2: float = setting(0.8, 0.05, 3)
    acceleration_m_s2: float = setting(0.5, 0.01, 3)


STOCK = {"passenger": Stock(), "freight": Stock(80, 0.35, 0.15)}
KINDS = {"passenger": tr("passenger"), "freight": tr("freight")}


@dataclass(frozen=True)
class CircuitPlan:
    """A track circuit as the line file gives it. It is fed at `from_m`."""

    name: str
    from_m: float
    to_m: float
    carrier_hz: int
    modulation_hz: int
    factor: float
    voltage_v: int
    standby_voltage_v: int
    code_v: float

    @property
    def length_m(self) -> float:
        return self.to_m - self.from_m


@dataclass(frozen=True)
class Signal:
    name: str
    at_m: float
    section: tuple[int, ...]  # its circuits, in the order of travel. An entry signal has none
    overlap: int = 1  # how many of its first circuits also hold the signal behind it at red
    is_lit: bool = True  # in the wrong direction there are only the codes


@dataclass(frozen=True)
class TrackPlan:
    circuits: tuple[CircuitPlan, ...]
    signals: Mapping[int, tuple[Signal, ...]]  # by direction: from the exit signal to the entry one
    direction: int  # at the start

    @property
    def length_m(self) -> float:
        return self.circuits[-1].to_m


@dataclass(frozen=True)
class LineFault(Span):
    kind: str
    track: int = 0
    circuit: int | None = None
    signal: str = ""
    units: tuple[int, ...] = (0, 1)  # the main controller, and the standby
    value: float = 0.0
    codes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Line:
    name: str
    path: str
    site: str
    standard: Standard
    transmitter: str  # of the codes
    code_hz: float
    least_code_a: float
    rails: Rails
    crossing_m: float
    has_blockers: bool
    approach_m: float | None
    timing: CrossingTiming
    drivers: Drivers
    stock: Mapping[str, Stock]
    tracks: tuple[TrackPlan, ...] = ()
    faults: tuple[LineFault, ...] = ()  # those that the line file itself gives


@dataclass(frozen=True)
class Service:
    """A train that is ready to leave its station at `at_s`, and again `every_s` until `until_s`."""

    at_s: float
    kind: str
    track: int
    direction: int
    speed_m_s: float
    wagons: int
    shunt_lost: Span | None = None
    every_s: float | None = None
    until_s: float = 0.0


@dataclass(frozen=True)
class DispatchOrder:
    """An order to the line, from the dispatcher or a technician."""

    at_s: float
    do: str
    track: int
    direction: int = 1
    circuit: int = 0
    aspect: str = ""
    volts: int = 0
    confirmed_by: frozenset[str] = frozenset()


@dataclass(frozen=True)
class ExpectedOutcome:
    """The outcome that a scenario expects. A window is its least and its greatest value."""

    collision: bool = False
    trains: int | None = None
    windows: Mapping[str, tuple[float, float]] = field(default_factory=dict)


@dataclass(frozen=True)
class RailwayScript:
    """A scenario's line, with its trains, faults and orders, and the outcome that it expects."""

    line: Line
    services: tuple[Service, ...] = ()
    faults: tuple[LineFault, ...] = ()
    orders: tuple[DispatchOrder, ...] = ()
    ballast: tuple[Change, ...] = ()
    outcome: ExpectedOutcome = ExpectedOutcome()
