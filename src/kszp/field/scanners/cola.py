"""The parser for SICK's telegrams. They have the same fields in CoLa A and CoLa B."""

import re
import struct
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kszp.core.echoes import ERROR, NO_ECHO, Echoes, Status
from kszp.field.scanners.cola_fields import BinaryFields, Fields, TextFields
from kszp.field.scanners.cola_frames import BinaryFrames, Frames, TextFrames
from kszp.field.scanners.facts import Facts, worst_status
from kszp.field.scanners.telegrams import (
    BadTelegram,
    BadTelegramError,
    Message,
    Reply,
    ScanTelegram,
    check_sector,
    device_text,
)

SCAN, STATE, WINDOW, START = "LMDscandata", "SCdevicestate", "LCMstate", "LMCstartmeas"
NAMES = {"FirmwareVersion": "firmware", "SerialNumber": "serial", "LocationName": "name"}
IDENTITY = "DeviceIdent"

_AHEAD, _PER_DEGREE = 900_000, 10_000  # SICK's angles have 90° straight ahead
_LEAST_RANGE = 16  # a smaller value is a code
_DIRT_WARNING = 2
_OPENING = re.compile(rb"(s[A-Z]{2}) ([A-Za-z0-9_]{1,64})(?: |\Z)|(s[A-Z]{2})")
_CHANNEL = re.compile(rb"[A-Z]{4}[A-Z0-9]")
# The layouts of the blocks that may end a scan: position, name, comment, time and event. A number
# stands for that many characters.
_ENDING: tuple[tuple[str | int, ...], ...] = (
    ("IIIIIIB",), ("string",), ("string",), ("HBBBBBI",), (4, "III"),
)  # fmt: skip
_HEALTH: dict[str, dict[int, tuple[Status, str]]] = {
    # A scanner is busy while someone is logged in, and its laser may then be off.
    STATE: {0: ("error", "busy"), 1: ("ok", "ready"), 2: ("error", "error")},
    WINDOW: {
        0: ("ok", "clean"),
        1: ("dirty", "warning"),
        2: ("error", "error"),
        3: ("error", "serious error"),
    },
}


class ColaParser:
    clock_wraps_s = (1 << 32) / 1e6

    def __init__(self, *, binary: bool) -> None:
        self.frames: Frames = BinaryFrames() if binary else TextFrames()
        self.facts, self._binary = Facts(), binary
        self._health: dict[str, tuple[Status, str]] = {}

    @property
    def pending(self) -> int:
        return len(self.frames.buffer)

    def feed(self, data: bytes) -> list[Message]:
        self.frames.buffer += data
        found: list[Message] = []
        for payload in self.frames.payloads():
            try:
                found.append(
                    payload if isinstance(payload, BadTelegram) else self._telegram(payload)
                )
            except BadTelegramError as error:
                found.append(BadTelegram(error.flaw))
                self.frames.put_back_ending()
        return found

    def _telegram(self, payload: bytes) -> Message:
        if payload.startswith(b"sFA"):
            code = payload[3:].removeprefix(b" ")
            if self._binary:
                return Reply("", "refused", str(int.from_bytes(code[-2:], "big")))
            return Reply("", "refused", str(TextFields(code).number("H")))
        if not (opening := _OPENING.match(payload)):
            raise BadTelegramError
        kind, name = opening[1], (opening[2] or b"").decode()
        rest = payload[opening.end() :]
        fields = BinaryFields(rest) if self._binary else TextFields(rest)
        if name == SCAN and kind in (b"sSN", b"sRA"):
            return self._scan(fields)
        if kind not in (b"sRA", b"sAN", b"sEA", b"sWA"):
            return Reply(name, "event")
        if kind == b"sRA":
            self._store_facts(name, fields)
        elif name == START and (result := fields.number("B")):
            return Reply(name, "refused", str(result))
        return Reply(name)

    def _store_facts(self, name: str, fields: Fields) -> None:
        facts = self.facts
        if name in _HEALTH:
            value = fields.number("B")
            status, word = _HEALTH[name].get(value, ("error", "unknown"))
            self._health[name] = status, f"{name} {value} ({word})"
            statuses, said = zip(*self._health.values(), strict=True)
            self.facts = replace(facts, health=worst_status(*statuses), health_said=", ".join(said))
        elif name == IDENTITY:
            model, firmware = device_text(fields.string()), device_text(fields.string())
            self.facts = replace(facts, model=model, firmware=facts.firmware or firmware)
        elif name in NAMES:
            said_of: dict[str, Any] = {NAMES[name]: device_text(fields.string())}
            self.facts = replace(facts, **said_of)

    def _scan(self, fields: Fields) -> ScanTelegram:
        _, _, serial, status_1, status_2, _, counter, made_us, sent_us = fields.numbers("HHIBBHHII")
        *_, rate, _, encoders = fields.numbers("BBBBHIIH")
        for _ in range(encoders):
            fields.numbers("IH")
        first = None
        for letter in "HB":
            for _ in range(fields.number("H")):
                name = fields.characters(5)
                scale, offset, start, step, count = fields.numbers("IIIHH")
                values = fields.values(count, letter)
                if not _CHANNEL.fullmatch(name):
                    raise BadTelegramError
                if name == b"DIST1" and letter == "H" and count and not first:
                    first = *_sector(start, step, count), _millimetres(values, scale, offset)
        if not first:
            raise BadTelegramError("no ranges")
        _check_ending(fields)
        if self.facts.rate_hz != (rate_hz := rate / 100 or None) or not self.facts.serial:
            self.facts = replace(
                self.facts, rate_hz=rate_hz, serial=self.facts.serial or str(serial)
            )
        # The manual and the devices disagree on which of the two bytes holds the status.
        bits = status_1 | status_2
        status: Status = "dirty" if bits == _DIRT_WARNING else "error" if bits else "ok"
        held_s = max(_signed(sent_us - made_us), 0) / 1e6
        return ScanTelegram(Echoes(*first, counter, status), sent_us / 1e6, held_s)


def _signed(value: int) -> int:
    return (value + (1 << 31)) % (1 << 32) - (1 << 31)


@lru_cache(64)
def _sector(start: int, step: int, count: int) -> tuple[float, float]:
    """The step is sent rounded: 1667 means a sixth of a degree."""
    exact = Fraction(step, _PER_DEGREE).limit_denominator(24)
    step_deg = float(exact) if abs(exact * _PER_DEGREE - step) < 1 else step / _PER_DEGREE
    start_deg = (_signed(start) - _AHEAD) / _PER_DEGREE
    check_sector(start_deg, step_deg, count)
    return start_deg, step_deg


def _millimetres(raw: NDArray[np.int32], scale_bits: int, offset_bits: int) -> NDArray[np.int32]:
    scale, offset = struct.unpack(">ff", struct.pack(">II", scale_bits, offset_bits))
    if not (0.09 < scale <= 10 and abs(scale - round(scale, 1)) < 1e-8 and abs(offset) <= 1000):
        raise BadTelegramError
    mm, is_code = raw, raw < _LEAST_RANGE
    if (scale, offset) != (1, 0):
        mm = np.rint(raw * scale + offset).astype(np.int32)
        is_code |= mm <= 0
    mm = np.where(is_code, np.int32(ERROR), mm)
    mm[raw == 0] = NO_ECHO
    return mm


def _check_ending(fields: Fields) -> None:
    """Reads the last blocks only as a check: they don't fit if a range was added or lost."""
    for layout in _ENDING:
        if (present := fields.number("H")) > 1:
            raise BadTelegramError
        for part in layout * present:
            if part == "string":
                fields.string()
            elif isinstance(part, int):
                fields.characters(part)
            else:
                fields.numbers(part)
    if not fields.ended:
        raise BadTelegramError
