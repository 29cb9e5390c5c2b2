"""What the controller tells the terminal: pickles, each behind its length.

The way back is lines of JSON, which the controller checks like any other input.
"""

import pickle
import struct
import time
from pathlib import Path
from typing import Any, NamedTuple

from kszp.archive.entries import Entry, Scanned
from kszp.core.insight import Insight
from kszp.core.scan import Trouble
from kszp.core.state import State
from kszp.field.scanners.inbox import Reception
from kszp.files.addresses import Address
from kszp.messages.text import tr
from kszp.site.coverage import Coverage
from kszp.site.model import Site

LENGTH = struct.Struct(">I")
COMMAND_GOOD_S, TEACHING_GOOD_S = 2.0, 10.0  # a background has to reach the disk first
SWITCHED_ON = "refused: the detector is switched on"
ALREADY_TEACHING = "refused: another teaching is under way"
SEAL_BROKEN = tr(
    "Teaching has broken the seal. The controller runs on, but it will refuse to start again, "
    "even after a power cut. Review the change, and run `kszp seal` on the site file."
)


class RunInfo(NamedTuple):
    """The first message."""

    site: Site
    coverage: Coverage
    run_token: str
    folder: Path
    is_simulated: bool


class Listen(NamedTuple):
    """The second."""

    address: Address


class Taught(NamedTuple):
    """The third, and again after each teaching. `RunInfo` stays as the run began."""

    text: str  # when, by whom and from what
    checksum: str  # the site's, with that background
    broke_seal: bool = False


class Live(NamedTuple):
    """A recent scan. One that can't be sent in time is dropped."""

    at: float  # on `shared_clock`
    state: State
    insight: Insight
    troubles: tuple[Trouble, ...]
    readback: tuple[bool | None, ...]
    temperature_c: float
    bad_replies: dict[tuple[int, int, str], int]
    rounds_s: tuple[float, ...]  # of the two channels
    scene: dict[str, Any] | None  # the simulator's truth
    receptions: tuple[Reception, ...]  # of the scanners
    readback_kf: bool | None = None


class Order(NamedTuple):
    """Who asks the controller for something, and until when that holds."""

    request: int
    until: float  # on `shared_clock`
    user: str


class Outcome(NamedTuple):
    request: int
    verdict: str  # accepted, refused or expired
    detail: str = ""


Message = RunInfo | Listen | Taught | Live | Outcome | Entry | Scanned


def shared_clock() -> float:
    """The same in both processes, and no step of the wall clock moves it."""
    return time.clock_gettime(time.CLOCK_BOOTTIME)


def framed(message: Message) -> bytes:
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return LENGTH.pack(len(data)) + data
