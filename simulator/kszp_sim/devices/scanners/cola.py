"""A SICK scanner's side of CoLa A and CoLa B, with no I/O."""

import operator
import re
import struct
from collections.abc import Iterator
from functools import cache, reduce

import numpy as np

from kszp_sim.devices.scanners.device import FIRMWARE, Measurement, ScannerDevice
from kszp_sim.road.geometry import SIGHT
from kszp_sim.sensing.optics import ERROR

AHEAD_DEG, DAZZLED = 90.0, 1
NOT_ALLOWED, NO_SUCH_VARIABLE, NOT_ACCEPTABLE, UNKNOWN_COMMAND = 1, 3, 4, 12
_SCAN, _START_B, _LONGEST_REQUEST = "LMDscandata", b"\x02" * 4, 512
_STATUS = {"ok": 0, "error": 1, "dirty": 2}
_HARMLESS_CALLS = {"LMCstartmeas": 0, "Run": 1}  # and what each answers for success


@cache
def _hex_words() -> list[bytes]:
    return [b"%X" % n for n in range(1 << 16)]


class _Values:
    """A telegram's values, in either dialect."""

    def __init__(self, *, binary: bool) -> None:
        self._binary = binary
        self._parts: list[bytes] = []

    def numbers(self, kinds: str, *values: float) -> "_Values":
        """`kinds` has a letter of the `struct` module for each. Counters and clocks wrap."""
        for kind, value in zip(kinds, values, strict=True):
            if kind.isupper():
                value %= 1 << 8 * struct.calcsize(f">{kind}")
            packed = struct.pack(f">{kind}", value)
            self._parts.append(packed if self._binary else b"%X" % int.from_bytes(packed))
        return self

    def text(self, text: str) -> "_Values":
        self._parts.append(text.encode())
        return self

    def string(self, text: str) -> "_Values":
        return self.numbers("H", len(text)).text(text)

    def array(self, values: np.ndarray) -> "_Values":
        self.numbers("H", len(values))
        if self._binary:
            self._parts.append(values.astype(">u2").tobytes())
        else:
            self._parts += map(_hex_words().__getitem__, values.tolist())
        return self

    def telegram(self, head: str) -> bytes:
        if not self._binary:
            return b"\x02" + b" ".join([head.encode(), *self._parts]) + b"\x03"
        payload = head.encode() + b" " * (head != "sFA") + b"".join(self._parts)
        check = int(np.bitwise_xor.reduce(np.frombuffer(payload, np.uint8)))
        return _START_B + len(payload).to_bytes(4) + payload + bytes([check])


class ColaSession:
    """One client's session. As on a real scanner, the other dialect gets no answer."""

    def __init__(self, device: ScannerDevice, *, binary: bool) -> None:
        self._device, self._binary = device, binary
        self._pending, self._is_streaming, self._telegrams = b"", False, 0

    def hear(self, t: float, data: bytes) -> bytes:
        self._pending += data
        requests = self._requests_b() if self._binary else self._requests_a()
        replies = b"".join(self._answer(t, request) for request in requests)
        self._pending = self._pending[-_LONGEST_REQUEST:]
        return replies

    def stream(self, t: float, measured: Measurement) -> bytes:
        return self._scan(t, measured).telegram(f"sSN {_SCAN}") if self._is_streaming else b""

    def _requests_a(self) -> Iterator[bytes]:
        *whole, self._pending = self._pending.split(b"\x03")
        for each in whole:
            if found := re.search(rb"\x02(s[ -~]+)\Z", each):
                yield found[1]

    def _requests_b(self) -> Iterator[bytes]:
        while (start := self._pending.find(_START_B)) >= 0:
            frame = self._pending[start:]
            end = 8 + int.from_bytes(frame[4:8])
            if len(frame) <= min(end, _LONGEST_REQUEST):
                return
            is_good = end <= _LONGEST_REQUEST and not reduce(operator.xor, frame[8 : end + 1])
            self._pending = frame[end + 1 if is_good else 1 :]
            if is_good:
                yield frame[8:end]

    def _answer(self, t: float, request: bytes) -> bytes:
        kind, name, given, *_ = *request.decode("latin-1").split(" ", 2), "", ""
        values, refusal = self._values(), UNKNOWN_COMMAND
        if kind == "sRN":
            if found := self._variable(t, name):
                return found.telegram(f"sRA {name}")
            refusal = NO_SUCH_VARIABLE
        elif (kind, name) == ("sEN", _SCAN):
            if given in ("0", "1", "\0", "\1"):
                self._is_streaming = given in ("1", "\1")
                return values.numbers("B", self._is_streaming).telegram(f"sEA {name}")
            refusal = NOT_ACCEPTABLE
        elif kind == "sMN" and name in _HARMLESS_CALLS:
            return values.numbers("B", _HARMLESS_CALLS[name]).telegram(f"sAN {name}")
        elif kind in ("sWN", "sWI", "sMN", "sMI"):
            self._device.note_change(f"{kind} {name}")
            refusal = NOT_ALLOWED
        return values.numbers("H", refusal).telegram("sFA")

    def _values(self) -> _Values:
        return _Values(binary=self._binary)

    def _variable(self, t: float, name: str) -> _Values | None:
        device, values = self._device, self._values()
        strings = {
            "DeviceIdent": (device.model, FIRMWARE),
            "FirmwareVersion": (FIRMWARE,),
            "SerialNumber": (f"{device.serial:08}",),
            "LocationName": ("not defined",),
        }
        match name:
            case "SCdevicestate":
                return values.numbers("B", 2 if device.health == "error" else 1)
            case "LCMstate":
                return values.numbers("B", device.health == "dirty")
            case "LMPoutputRange":
                start_deg, step_deg, rays = device.sector
                ends = (_angle(start_deg + n * step_deg) for n in (0, rays - 1))
                return values.numbers("HIii", 1, round(step_deg * 10_000), *ends)
            case "LMDscandata" if measured := device.latest(t):
                return self._scan(t, measured)
        return reduce(_Values.string, strings[name], values) if name in strings else None

    def _scan(self, t: float, measured: Measurement) -> _Values:
        device, values = self._device, self._values()
        self._telegrams += 1
        values.numbers("HHIBB", 1, 1, device.serial, _STATUS[measured.status], 0)
        made_us, sent_us = (round(1e6 * device.uptime_s(each)) for each in (device.measured_at, t))
        values.numbers("HHII", self._telegrams, measured.counter, made_us, sent_us)
        rate = round(100 * device.plan.rate_hz)
        shots = round(device.plan.rate_hz * 360 / measured.step_deg / 100)
        values.numbers("BBBBHII", 0, 0, 0, 0, 0, rate, shots)
        values.numbers("HH", 0, 1).text("DIST1")  # no encoder, and one channel
        scale = 1 if SIGHT * device.plan.range_m < 65 else 2
        angles = _angle(measured.start_deg), round(measured.step_deg * 10_000)
        values.numbers("ffiH", scale, 0, *angles)
        values.array(np.where(measured.mm == ERROR, DAZZLED, measured.mm // scale))
        return values.numbers("HHHHHH", 0, 0, 0, 0, 0, 0)  # no 8-bit channel, and no extras


def _angle(own_deg: float) -> int:
    return round((own_deg + AHEAD_DEG) * 10_000)
