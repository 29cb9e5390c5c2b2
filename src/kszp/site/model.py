"""What a site file says, as plain data. x runs along the road and y across it, in metres."""

from dataclasses import dataclass, field
from typing import Literal

from kszp.site.hardware import Module, SensorProfile
from kszp.site.scanner_protocols import Protocol


@dataclass(frozen=True)
class Crossing:
    """Tracks, signals and zone ends are parallel, and given by where they meet the road's axis."""

    road_width_m: float
    deck_width_m: float
    angle_deg: float
    tracks_m: tuple[float, ...]
    signals_m: tuple[float, float]
    zone_m: tuple[float, float]


@dataclass(frozen=True)
class Sensor:
    address: int
    x_m: float
    y_m: float


MAX_SCANNERS, MAX_RAYS, MAX_ECHO_MM = 8, 4000, 1_000_000


@dataclass(frozen=True)
class Scanner:
    """A laser scanner. The field, step and rate are for planning: a real scan states its own."""

    name: str
    protocol: Protocol
    address: str  # "host:port", or a serial port
    x_m: float
    y_m: float
    heading_deg: float  # of its middle ray, anticlockwise from +x
    range_m: float  # how far it is sure to see a dark target
    upside_down: bool = False
    field_deg: float = 270.0
    step_deg: float = 0.5
    rate_hz: float = 25.0
    height_m: float = 0.5
    model: str = ""
    baud: int = 115200  # of a serial port


@dataclass(frozen=True)
class Background:
    """What each ray of one scanner meets on an empty crossing (rule L1)."""

    start_deg: float
    step_deg: float
    mm: tuple[int, ...]  # 0 where it meets nothing
    flickering: tuple[int, ...] = ()  # the rays whose echo comes in some scans only


@dataclass(frozen=True)
class SmallThings:
    """Whether scanners report people and small loads, and from what size (rule L3)."""

    enabled: bool = True
    smallest_m: float = 0.1


@dataclass(frozen=True)
class Timing:
    alarm_time_s: float | None = None
    alarm_time_scope: Literal["clearance", "zone"] = "clearance"
    motion_grace_s: float = 3.0
    clearance_limit_s: float = 60.0
    hidden_limit_s: float = 600.0  # a train that hides a track for longer is shown and logged


Direction = Literal["auto", "rts", "rts-inverted"]


@dataclass(frozen=True)
class Lines:
    """`ports` holds the lines that the file names, under the keys of `LINE_KEYS`."""

    ports: tuple[tuple[str, str], ...] = ()
    baud: int = 115200
    parity: str = "N"
    stop_bits: int = 2
    echo: bool = False
    reply_timeout_s: float = 0.06  # beyond the wire's own time
    own: "tuple[tuple[str, Lines], ...]" = ()  # the lines that have settings of their own
    gap_s: float = 0.0  # the silence that the devices need before a request
    direction: Direction = "auto"  # what turns the RS-485 driver on: the adapter itself, or RTS

    def of(self, key: str) -> "Lines":
        return dict(self.own).get(key, self)

    @property
    def character_s(self) -> float:
        return (9 + (self.parity != "N") + self.stop_bits) / self.baud

    @property
    def silence_s(self) -> float:
        """The silence that is kept before each request."""
        return max(self.gap_s, self.modbus_gap_s)

    @property
    def modbus_gap_s(self) -> float:
        """The silence that Modbus RTU wants between two frames."""
        return 0.00175 if self.baud > 19200 else 3.5 * self.character_s


LINE_KEYS = ("channel_a", "channel_b", "sweep", "modules")
COMPUTERS = ((1, 2), (3, 4))  # the channels of APPS's main computer, and of its standby


@dataclass(frozen=True)
class Apps:
    listen: tuple[str, int]
    peers: tuple[tuple[int, tuple[str, int]], ...]  # by sender
    crossing_id: int
    key_file: str


@dataclass(frozen=True)
class Terminal:
    archive_limit_mb: int = 4096
    hosts: tuple[str, ...] = ()  # the names by which browsers may reach it
    tls: tuple[str, str] | None = None  # the files of the certificate and of its key
    proof_test_days: int = 90  # after this long, the relays' proof test is overdue


@dataclass(frozen=True)
class Site:
    """Sensors are in the order of their addresses, and beams by transmitter, then receiver."""

    name: str
    crossing: Crossing
    transmitters: tuple[Sensor, ...]
    receivers: tuple[Sensor, ...]
    excluded_beams: frozenset[tuple[int, int]] = frozenset()
    timing: Timing = Timing()
    lines: Lines = Lines()
    apps: Apps | None = None
    path: str = ""
    sensor_profile: SensorProfile = field(default_factory=SensorProfile)
    modules: tuple[Module, ...] = ()
    checksum: str = ""  # of the file, its own profiles and its background, but not of the seal
    seal: str | None = None
    terminal: Terminal = Terminal()
    scanners: tuple[Scanner, ...] = ()
    small_things: SmallThings = SmallThings()
    backgrounds: tuple[Background, ...] = ()  # one for each scanner, once they are taught
    taught: str = ""  # when, by whom and from what
    untaught: str = ""  # why there are no backgrounds, in English; see `why_untaught`

    @property
    def line_keys(self) -> tuple[str, ...]:
        """The serial lines that this site needs."""
        return LINE_KEYS[:3] * bool(self.transmitters) + LINE_KEYS[3:] * bool(self.modules)

    @property
    def beams(self) -> list[tuple[int, int]]:
        """Every beam, excluded or not, as the addresses of its transmitter and receiver."""
        return [(tx.address, rx.address) for tx in self.transmitters for rx in self.receivers]
