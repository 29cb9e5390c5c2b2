"""What a parser finds in a scanner's bytes: a scan, a reply, or a bad telegram."""

from typing import Literal, NamedTuple, Protocol

from kszp.core.echoes import Echoes
from kszp.field.scanners.facts import Facts
from kszp.site.model import MAX_RAYS

LONGEST_TELEGRAM = 1 << 17  # five echoes and their strengths on 1,141 rays take 46 kB of CoLa A
LONGEST_TEXT = 100

Flaw = Literal["stray bytes", "cut", "length", "checksum", "format", "no ranges"]


class ScanTelegram(NamedTuple):
    """One scan. The times are by the scanner's own clock."""

    echoes: Echoes
    clock_s: float
    held_s: float = 0.0  # from its making to its sending, where the scanner tells
    request: str = ""  # the request that a Hokuyo repeats in the scan, less its count and its tag


class Reply(NamedTuple):
    """Any other telegram. What it tells about the scanner is in the parser's `facts`."""

    name: str  # empty in SICK's refusal, which does not say what it refuses
    outcome: Literal["done", "refused", "unwell", "event"] = "done"
    code: str = ""


class BadTelegram(NamedTuple):
    """Bytes that were thrown away, and why."""

    flaw: Flaw


Message = ScanTelegram | Reply | BadTelegram


class BadTelegramError(Exception):
    """Raised inside a parser. Its `feed` catches it, and gives a `BadTelegram`."""

    def __init__(self, flaw: Flaw = "format") -> None:
        self.flaw: Flaw = flaw


class Parser(Protocol):
    facts: Facts
    clock_wraps_s: float

    def feed(self, data: bytes) -> list[Message]:
        """Takes the next bytes, cut anywhere, and gives what they complete. It never raises."""

    @property
    def pending(self) -> int:
        """How many bytes wait for the rest of their telegram."""


def check_sector(start_deg: float, step_deg: float, rays: int) -> None:
    if not (0 < rays <= MAX_RAYS and 0.01 <= step_deg <= 10 and abs(start_deg) <= 360):
        raise BadTelegramError
    if (rays - 1) * step_deg > 360.01:
        raise BadTelegramError


def device_text(data: bytes) -> str:
    return data[:LONGEST_TEXT].decode("ascii", "replace").strip()
