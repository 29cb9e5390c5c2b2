"""The devices on the lines and what is wired to them, as plain data. Addresses count from 0."""

from dataclasses import dataclass
from typing import Literal

MAX_SENSORS = 15  # of each kind
MAX_GAP_S = 0.05
# A relay that rests energised warns by dropping, so it must drop when the controller dies.
SAFETY_RELAYS = ("PT", "T", "B", "KI", "SSP", "KzP", "PO", "KF")
RELAYS = ("PT", "T", "B", "KI", "SSP", "KzP", "PO", "RVG", "RVG1", "KDzL", "VO", "M")
CONTACTS = (
    "notice", "closed", "track_occupied", "emergency_open", "switched_off", "reset",
    "charger_failed", "main_feeder_failed", "reserve_feeder_failed", "surge_protector_failed",
)  # fmt: skip
# A site may wire these too, and need not list them if it does not.
OPTIONAL_RELAYS = ("KF",)
SECTIONS = tuple(f"track_{n}_occupied" for n in range(1, 9))
SURGE_PROTECTORS = tuple(f"surge_protector_{n}_failed" for n in range(1, 9))
SUPPLIES = ("charger_failed", "main_feeder_failed", "reserve_feeder_failed")  # what KF follows
# Modules' numbers in the fault codes, in the order of the wiring.
MODULE_SOURCES = (0x51, 0x71, 0x81, 0x90, *range(0xB1, 0xBD))


@dataclass(frozen=True)
class Setting:
    """What successive holding registers or coils must hold."""

    table: Literal["register", "coil"]
    address: int
    values: tuple[int, ...]
    optional: bool = False  # some firmware lacks it


@dataclass(frozen=True)
class Watchdog:
    timeout_s: float  # once the settings are made
    settings: tuple[Setting, ...]
    stored: bool  # the module keeps them through a restart, in memory that wears
    register_function: int  # 6 or 16


@dataclass(frozen=True)
class ModuleProfile:
    name: str  # as the site gives it: a bundled name or a path
    relays: int
    first_coil: int
    first_readback: int | None  # a discrete input; None: only the coils can be read
    readback_is_contact: bool
    inputs: tuple[int, ...]  # each input channel's discrete input
    watchdog: Watchdog | None
    input_settings: tuple[Setting, ...] = ()  # stored ones, without which an input would be late
    gap_s: float = 0.0  # the silence that it needs before a request


@dataclass(frozen=True)
class Module:
    device: int  # its Modbus id
    source: int  # its number in the fault codes
    profile: ModuleProfile
    relays: tuple[tuple[str, int], ...] = ()  # name and relay channel
    contacts: tuple[tuple[str, int, int], ...] = ()  # name, and the front and back halves' channels
    readbacks: tuple[tuple[str, int, bool], ...] = ()  # a relay, a spare input, and if inverted

    @property
    def stored_settings(self) -> tuple[Setting, ...]:
        """The stored settings that its wired channels need, in the order of writing."""
        watchdog = self.profile.watchdog
        of_inputs = self.profile.input_settings if self.contacts or self.readbacks else ()
        of_relays = watchdog.settings if self.relays and watchdog and watchdog.stored else ()
        return tuple(dict.fromkeys(of_inputs + of_relays))


@dataclass(frozen=True)
class SensorProfile:
    name: str = "default-sensors"
    transmitter_base: int = 0  # a sensor's Modbus id is this plus its address
    receiver_base: int = 16
    sweep_register: int = 0  # the holding register that the broadcast writes
    sweep_s: float = 0.016
    function: int = 4  # that reads the registers below
    sweep: int = 0
    identity: int | None = 1
    error: int | None = 2
    temperature: int | None = 3
    quiet: int = 4
    first_level: int = 5  # transmitter 1's
    temperature_step_c: float = 0.1
    full_scale: int = 1023
    gap_s: float = 0.0
