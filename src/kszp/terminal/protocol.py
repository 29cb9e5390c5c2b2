"""The messages between the controller and the web process.

The controller sends pickles, each after its length. `RunInfo`, `Listen` and `Taught` come first,
and then the scans, the journal's entries, `Live` states and the outcomes of orders. The web process
answers in lines of JSON. It faces the network, so the controller checks them like any other input.
"""

import pickle
import struct
import time
from pathlib import Path
from typing import Any, NamedTuple

from kszp.archive.entries import Entry, Scanned
from kszp.core.insight import Insight
from kszp.core.phrase import Phrase
from kszp.core.scan import Trouble
from kszp.core.state import State
from kszp.field.scanners.inbox import Reception
from kszp.files.addresses import Address
from kszp.messages.language import Language
from kszp.messages.text import Text, tr
from kszp.site.coverage.result import Coverage
from kszp.site.model import Site

LENGTH = struct.Struct(">I")
COMMAND_GOOD_S, TEACHING_GOOD_S = 2.0, 10.0  # a background has to reach the disk first
SWITCHED_ON = Phrase("refused: {}", "the detector is switched on")
ALREADY_TEACHING = Phrase("refused: {}", "another teaching is under way")
NO_SCANNERS = tr("this site has no scanners")
SEAL_BROKEN = tr(
    "Teaching has broken the seal. The controller runs on, but it will refuse to start again, "
    "even after a power cut. Review the change, and run `kszp seal` on the site file."
)


class RunInfo(NamedTuple):
    """The run as it began. It does not change when a background is taught."""

    site: Site
    coverage: Coverage
    run_token: str
    folder: Path
    is_simulated: bool


class Listen(NamedTuple):
    """Where to serve the page."""

    address: Address
    language: Language  # of the controller's console, on which the warnings are printed


class Taught(NamedTuple):
    """The background that is in use. It is sent again after each teaching."""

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
    rounds_s: tuple[float, ...]  # how long the last polling cycle took, on each channel
    scene: dict[str, Any] | None  # what is really on a simulated crossing
    receptions: tuple[Reception, ...]  # of the scanners
    readback_kf: bool | None = None


class Order(NamedTuple):
    """Who asks the controller for something, and until when that holds."""

    request: int
    until: float  # on `shared_clock`
    user: str


class Outcome(NamedTuple):
    """What came of an order."""

    request: int
    verdict: str  # accepted, refused or expired
    why: Text | None = None  # of a refusal


Message = RunInfo | Listen | Taught | Live | Outcome | Entry | Scanned


def shared_clock() -> float:
    """Seconds since boot. Both processes read the same, and setting the date does not move it."""
    return time.clock_gettime(time.CLOCK_BOOTTIME)


def framed(message: Message) -> bytes:
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return LENGTH.pack(len(data)) + data
