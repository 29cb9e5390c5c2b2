"""Finds devices and lines that do not answer, and relays that do not follow their command.

A link fault clears by itself after a second of good replies. A sensor's own error and a stuck relay
are latched by the controller, and need a reset. Rules F1, F5 and F6.
"""

from collections.abc import Collection

from kszp.core import codes
from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.evidence import READING_GOOD_S, Health
from kszp.core.scan import SCANNER_LINE, Scan, Trouble
from kszp.core.state import Relays
from kszp.core.timers import LONG_AGO, NamedTimers, exceeded, reached

LINK_LOST_S = 0.5
RELAY_FOLLOWS_S, FLASHER_EDGE_S, FLASHER_UNREAD_S = 0.5, 1.5, 0.25


class Links(Checkpointed):
    """Which devices and lines do not answer properly."""

    KEPT = kept(
        "own_errors",
        troubles="_troubles",
        any_trouble="_any_trouble",
        lasting="_lasting",
        bad_at="_bad_at",
    )

    def __init__(self) -> None:
        self._troubles: NamedTimers[tuple[int, int]] = NamedTimers()
        self._any_trouble = False
        self._lasting: list[Trouble] = []
        self._bad_at: dict[str, float] = {}
        self.own_errors: list[str] = []

    @property
    def faults(self) -> Collection[str]:
        return self._bad_at

    def distrusted(self, scan: Scan) -> list[int]:
        """The devices to ignore: they report an error, or have not answered for too long."""
        if not scan.troubles and not self._any_trouble:
            return []
        self._any_trouble = bool(scan.troubles)
        # A scanner is judged by its scans. Its link's trouble only names the cause.
        troubles = [found for found in scan.troubles if found.line != SCANNER_LINE]
        errors = [found for found in troubles if found.kind == "error"]
        others = {(f.line, f.source): f for f in troubles if f.kind != "error"}
        self.own_errors = list(map(codes.trouble, errors))
        lasting = self._troubles.exceeded(others, scan.t, LINK_LOST_S)
        self._lasting = [others[device] for device in lasting]
        return [found.source for found in errors + self._lasting]

    def step(self, scan: Scan, last_t: float, sensors: Health) -> None:
        """Raise the codes of lasting troubles. Even a brief trouble keeps a raised code up."""
        if exceeded(scan.t, last_t, READING_GOOD_S):
            self._bad_at[codes.HELD_UP] = scan.t
        if not (self._lasting or sensors.failed or self._bad_at):
            return
        failed = set(map(codes.trouble, self._lasting))
        # After the controller itself was held up, every device needs time to be asked again.
        if exceeded(scan.t, self._bad_at.get(codes.HELD_UP, LONG_AGO), LINK_LOST_S):
            failed.update(sensors.failed)
        slipped = {*map(codes.trouble, scan.troubles), *sensors.slipped}
        for code in sorted(failed | (slipped & self._bad_at.keys())):
            self._bad_at[code] = scan.t
        self._bad_at = {
            code: t
            for code, t in self._bad_at.items()
            if not exceeded(scan.t, t, codes.LINK_GOOD_S)
        }


class ReadBack(Checkpointed):
    """Compares each relay's real position with the command that it was given (F6)."""

    KEPT = kept(
        wrong="_wrong",
        followed="_followed",
        flasher="_flasher",
        flasher_edge_at="_flasher_edge_at",
        flasher_read_at="_flasher_read_at",
    )

    def __init__(self) -> None:
        self._wrong: NamedTimers[tuple[str, bool]] = NamedTimers()
        self._followed: Relays | None = None  # the last command, if every relay followed it
        self._flasher: bool | None = None
        self._flasher_edge_at = self._flasher_read_at = LONG_AGO

    def faults(self, t: float, commanded: Relays, real: tuple[bool | None, ...]) -> list[str]:
        """The codes of stuck relays. In `real`, None is a relay that could not be read."""
        if not real or (real == commanded == self._followed and not commanded.M):
            self._flasher = None
            return []
        self._followed = commanded if real == commanded else None
        pulsing, flasher = commanded.M, real[-1]
        wrong = [
            (name, is_on)
            for name, should_be, is_on in zip(Relays._fields, commanded, real, strict=True)
            if is_on is not None and is_on != should_be and not (name == "M" and pulsing)
        ]
        # A lost reply does not clear a relay that was last seen held: that would hide a weld.
        unread = [
            (name, True)
            for name, should_be, is_on in zip(Relays._fields, commanded, real, strict=True)
            if is_on is None and not should_be and (name, True) in self._wrong
        ]
        stuck = [
            each
            for each in self._wrong.exceeded(wrong + unread, t, RELAY_FOLLOWS_S)
            if each in wrong
        ]
        # A module that stays unread has a fault of its own, and its flasher is not judged.
        if flasher is None:
            if not pulsing or exceeded(t, self._flasher_read_at, FLASHER_UNREAD_S):
                self._flasher = None
        elif not pulsing or flasher != self._flasher:
            self._flasher, self._flasher_edge_at = flasher, t
        elif reached(t, self._flasher_edge_at, FLASHER_EDGE_S):
            stuck.append(("M", flasher))
        if flasher is not None:
            self._flasher_read_at = t
        return [codes.relay(name, stuck_energised=is_on) for name, is_on in stuck]
