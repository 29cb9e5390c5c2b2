"""All that the core is ever told: a scan in each polling cycle, and its memory at start-up."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from kszp.core.echoes import Echoes
from kszp.site.hardware import MODULE_SOURCES
from kszp.site.model import Background

MAX_LEVEL = 1023
COMMAND_LASTS_S = 1800.0

Levels = tuple[int | None, ...]
"""By transmitter, then receiver. None where this scan brings no new reading."""

Contact = bool | Literal["both_open", "both_closed"] | None
"""What a contact means, or how its two halves are equal, or None if it could not be read."""

# A device's number in the fault codes. A transmitter's is its address.
WHOLE_LINE, RECEIVERS = 0x00, 0x10
RELAY_MODULE_1, RELAY_MODULE_2, AUXILIARY_MODULE, CONTACT_MODULE = MODULE_SOURCES[:4]
CHANNEL_A_LINE, CHANNEL_B_LINE, SWEEP_LINE, MODULE_LINE = 1, 2, 3, 4
SCANNER_LINE, FIRST_SCANNER = 5, 0xC1  # every scanner's link counts as this line


class Inputs(NamedTuple):
    """The railway's and the cabinet's contacts, in the order of the contact module's channels."""

    notice: Contact = False
    closed: Contact = False
    track_occupied: Contact = False
    emergency_open: Contact = False
    switched_off: Contact = False
    reset: Contact = False
    charger_failed: Contact = False
    main_feeder_failed: Contact = False
    reserve_feeder_failed: Contact = False
    surge_protector_failed: Contact = False


TroubleKind = Literal["silent", "frozen", "stranger", "error", "unguarded", "garbled"]


class Trouble(NamedTuple):
    """What was wrong when a device was last polled. `error` is a sensor's own error register."""

    line: int
    source: int
    kind: TroubleKind
    error: int = 0


Refusal = Literal[
    "length", "magic", "version", "signature", "format", "crossing", "reflected", "addressee",
    "sender", "order", "boot", "stale",
]  # fmt: skip


class AppsChannel(NamedTuple):
    """The last telegram that was accepted from one channel, however long ago."""

    sender: int  # 0 is no channel: that row only counts refused telegrams
    flags: int | None = None
    age_s: float | None = None  # since it came
    round_trip_s: float | None = None  # from sending the number that it echoes until it came
    refused: tuple[tuple[Refusal, int], ...] = ()


@dataclass(frozen=True, slots=True)
class Command:
    """What the technician asks for. It acts once, in the scan that carries it."""

    range: Literal[0, 1, 2, 3, "A", "R"] | None = None
    heater: Literal["on", "off", "auto"] | None = None
    restart: bool = False  # as after a power cut. Only scenarios and traces can ask for it
    proof_test: bool = False


class Scan(NamedTuple):
    """All that was read in one polling cycle."""

    t: float  # seconds on a monotonic clock
    levels: Levels = ()
    levels_b: Levels | None = None  # None: the same as `levels`
    inputs: Inputs = Inputs()
    temperature_c: float = 20.0
    command: Command | None = None
    quiet: Levels = ()  # what each receiver hears while no transmitter should emit (F7)
    quiet_b: Levels = ()
    troubles: tuple[Trouble, ...] = ()
    readback: tuple[bool | None, ...] = ()  # the relays' real states, in the order of `Relays`
    partial: bool = False  # receivers are read in turn, so a missing level is no fault in itself
    apps: tuple[AppsChannel, ...] = ()  # if there are any, they give the first four inputs
    echoes: tuple[Echoes | None, ...] = ()  # in the site's order. None where there is no new scan
    background: tuple[Background, ...] = ()  # just taught. Like a command, it acts once
    sections: tuple[Contact, ...] = ()  # by track, where each has its own: true is occupied
    surge_protectors: tuple[Contact, ...] = ()  # where each has its own: true is failed
    readback_kf: bool | None = None
    coil_readbacks: tuple[str, ...] = ()  # relays read back from the coil, and not from a contact


@dataclass(frozen=True, slots=True)
class Memory:
    """What outlives a restart."""

    ranges: tuple[int, ...] = ()  # empty: every beam in range 0
    latched_faults: frozenset[str] = frozenset()
    switch_offs: int = 0
    unclean_stop: bool = False
    backgrounds: tuple[Background, ...] = ()  # empty: the site's own
