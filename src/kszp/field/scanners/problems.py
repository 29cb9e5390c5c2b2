"""Why a scanner gives no good scans, and what to do about it."""

from typing import Literal, NamedTuple

from kszp.core.scan import TroubleKind
from kszp.field.scanners.telegrams import Flaw
from kszp.messages.text import Text, printable, tr

Cause = Literal[
    "unreachable", "no listener", "no port", "closed", "mute", "foreign", "other protocol",
    "refused", "idle", "stopped", "late", "garbled", "frozen", "unwell", "empty", "changing",
]  # fmt: skip

FLAWS: dict[Flaw, Text] = {
    "stray bytes": tr("bytes that belong to no telegram"),
    "cut": tr("a telegram cut short"),
    "length": tr("a wrong length"),
    "checksum": tr("a wrong checksum"),
    "format": tr("a value that can't be right"),
    "no ranges": tr("a scan with no distances"),
}

# {0} is the address and {1} the detail.
_PROBLEMS: dict[Cause, tuple[TroubleKind, Text]] = {
    "unreachable": (
        "silent",
        tr(
            "Nothing answers at {0} ({1}). Check the scanner's power and cable, and that this "
            "computer has an address in the same network."
        ),
    ),
    "no listener": (
        "silent",
        tr(
            "{0} refuses the connection. Check the port: SICK uses 2111 or 2112, and Hokuyo 10940. "
            "If the scanner has just been switched on, wait a minute."
        ),
    ),
    "no port": (
        "silent",
        tr(
            "The serial port can't be used: {1}. Check the cable and the port's name, and stop any "
            "other program that uses it."
        ),
    ),
    "closed": (
        "silent",
        tr(
            "The connection to {0} was closed. Check the scanner's power and cable, and stop any "
            "other program that uses it."
        ),
    ),
    "mute": (
        "silent",
        tr(
            "{0} can be reached but answers nothing. Check the port (on a serial line, the speed), "
            "and stop any other program that uses the scanner."
        ),
    ),
    "foreign": (
        "stranger",
        tr(
            "What answers at {0} is no scanner that kszp knows. Check the address and the port (on "
            "a serial line, the speed)."
        ),
    ),
    "other protocol": (
        "stranger",
        tr('{0} speaks another protocol: {1}. Give "{1}" as its protocol, or check the address.'),
    ),
    "refused": (
        "error",
        tr(
            "The scanner at {0} refuses to send scans ({1}). Switch it off and on, and check in "
            "its maker's program that this model can send measured data."
        ),
    ),
    "idle": (
        "silent",
        tr(
            "The scanner at {0} answers but sends no scans. In frost it may warm up for 10 "
            "minutes. Otherwise set it, in its maker's program, to start measuring at power-up."
        ),
    ),
    "stopped": ("silent", tr("The scans from {0} stopped. Check the scanner's power and cable.")),
    "late": (
        "silent",
        tr(
            "The scans from {0} come over 0.2 s late. Give the scanners a wired network of their "
            "own, use USB in place of a slow serial line, and check this computer's load."
        ),
    ),
    "garbled": (
        "garbled",
        tr("The telegrams from {0} are damaged: {1}. Check the cable, its shield and its plugs."),
    ),
    "frozen": (
        "frozen",
        tr(
            "The scanner at {0} repeats one scan. Switch it off and on, and replace it if that "
            "happens again."
        ),
    ),
    "unwell": (
        "error",
        tr(
            "The scanner at {0} reports an error ({1}). Wipe its window, log out of its maker's "
            "program, and switch it off and on. If the error stays, replace it."
        ),
    ),
    "empty": (
        "error",
        tr(
            "The scans from {0} hold no distances. In its maker's program, start the measurement "
            "and turn on the output of the first echo."
        ),
    ),
    "changing": (
        "garbled",
        tr(
            "The scanner at {0} changes its sector or step from scan to scan. In its maker's "
            "program, turn the interlaced mode off: choose a lower rate or a coarser step."
        ),
    ),
}


class Problem(NamedTuple):
    cause: Cause
    detail: str | Text = ""  # a flaw, a protocol, the scanner's own words, or a Text

    @property
    def kind(self) -> TroubleKind:
        return _PROBLEMS[self.cause][0]

    def explained(self, address: str) -> Text:
        """The cause and its remedy, for the scanner at this address."""
        detail = self.detail
        if isinstance(detail, str):
            detail = next((FLAWS[flaw] for flaw in FLAWS if flaw == detail), printable(detail))
        return _PROBLEMS[self.cause][1].format(printable(address), detail)
