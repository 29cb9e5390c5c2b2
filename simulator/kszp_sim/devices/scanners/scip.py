"""A Hokuyo scanner's side of SCIP 2.0, with no I/O."""

import re
from dataclasses import dataclass

import numpy as np

from kszp_sim.devices.scanners.device import FIRMWARE, Measurement, ScannerDevice
from kszp_sim.road.geometry import SIGHT
from kszp_sim.sensing.optics import ERROR, NO_ECHO, sector_of

NEAREST_MM, NOTHING_IN_RANGE, INTERFERENCE, UST_NO_ECHO = 23, 1, 3, 65533
INTENSITY = 1000  # of every echo: it is not modelled
FINE, SCANNING, BAD_FORM, BAD_STEPS, BROKEN = "00", "99", "01", "04", "50"
UNKNOWN, NOT_NOW = "0E", "10"
_SETTINGS = ("SS", "CR", "HS", "DB", "RS", "RT", "RB")
_CAPTURE = re.compile(r"G[DE](\d{4})(\d{4})(\d\d)|M[DE](\d{4})(\d{4})(\d\d)(\d)(\d\d)", re.ASCII)
_LINE, _LONGEST_REQUEST = 64, 64


@dataclass
class _Capture:
    request: str
    first: int
    last: int
    group: int
    skip: int = 0
    left: int = 0  # 0: without end
    seen: int = 0


class ScipSession:
    def __init__(self, device: ScannerDevice) -> None:
        self._device, self._pending, self._is_lit = device, b"", False
        self._capture: _Capture | None = None
        usual = sector_of(device.plan)
        self._turn, self._ahead = round(360 / usual.step_deg), usual.rays // 2
        self._farthest_mm = max(30_000, round(1000 * SIGHT * device.plan.range_m) + 1000)
        is_ust = device.model.startswith("UST") and self._farthest_mm < UST_NO_ECHO
        self._no_echo = UST_NO_ECHO if is_ust else NOTHING_IN_RANGE

    def hear(self, t: float, data: bytes) -> bytes:
        *lines, rest = re.split(rb"[\r\n]", self._pending + data)
        self._pending = rest[:_LONGEST_REQUEST]
        requests = (line[:_LONGEST_REQUEST].decode("latin-1") for line in lines if line)
        return b"".join(self._answer(t, request) for request in requests)

    def stream(self, t: float, measured: Measurement) -> bytes:
        if not (capture := self._capture):
            return b""
        capture.seen += 1
        if (capture.seen - 1) % (capture.skip + 1):
            return b""
        if capture.left == 1:
            self._capture = None
        capture.left = max(capture.left - 1, 0)
        echo = f"{capture.request[:13]}{capture.left:02}{capture.request[15:]}"
        return self._scan(echo, SCANNING, capture, measured)

    def _answer(self, t: float, request: str) -> bytes:
        command, status = request.partition(";")[0], FINE
        if command[:2] in ("GD", "GE", "MD", "ME"):
            return self._begin(t, request, _CAPTURE.fullmatch(command))
        if said := self._information(t, command):
            lines = (f"{key}:{value}".encode() for key, value in said.items())
            return _reply(request, FINE, *(line + b";" + _summed(line)[-1:] for line in lines))
        if command == "TM1":
            return _reply(request, FINE, _summed(self._time(t)))
        if command == "%ST":
            state = b"004" if self._capture else b"003" if self._is_lit else b"000"
            return _reply(request, FINE, _summed(state))
        if command == "BM":
            status, self._is_lit = "02" if self._is_lit else FINE, True
        elif command == "QT":
            self._capture, self._is_lit = None, False
        elif command[:2] in _SETTINGS:
            self._device.note_change(command)
            status = NOT_NOW
        elif command not in ("TM0", "TM2"):
            status = UNKNOWN
        return _reply(request, status)

    def _information(self, t: float, command: str) -> dict[str, object]:
        device, steps = self._device, self._steps()
        rpm, is_well = round(60 * device.plan.rate_hz), device.health != "error"
        pages: dict[str, dict[str, object]] = {
            "VV": {
                "VEND": "kszp simulator",
                "PROD": device.model,
                "FIRM": FIRMWARE,
                "PROT": "SCIP 2.0",
                "SERI": f"H{device.serial:07}",
            },
            "PP": {
                "MODL": device.model,
                "DMIN": NEAREST_MM,
                "DMAX": self._farthest_mm,
                "ARES": self._turn,
                "AMIN": steps[0],
                "AMAX": steps[-1],
                "AFRT": self._ahead,
                "SCAN": rpm,
            },
            "II": {
                "MODL": device.model,
                "LASR": "ON" if self._is_lit else "OFF",
                "SCSP": rpm,
                "TIME": f"{round(1000 * device.uptime_s(t)) & 0xFFFFFF:06X}",
                "STAT": "Sensor works well." if is_well else "Motor fault (simulated).",
            },
        }
        return pages.get(command, {})

    def _steps(self) -> range:
        rays = self._device.sector.rays
        return range(self._ahead - rays // 2, self._ahead + rays // 2 + 1)

    def _begin(self, t: float, request: str, found: re.Match[str] | None) -> bytes:
        if not found:
            return _reply(request, BAD_FORM)
        capture = _Capture(request, *(int(each) for each in found.groups() if each))
        if not self._steps()[0] <= capture.first <= capture.last <= self._steps()[-1]:
            return _reply(request, BAD_STEPS)
        if request[0] == "M":
            self._capture, self._is_lit = capture, True
            return _reply(request, FINE)
        measured = self._device.latest(t) if self._is_lit else None
        if not measured:
            return _reply(request, NOT_NOW)
        return self._scan(request, FINE, capture, measured)

    def _scan(self, echo: str, status: str, capture: _Capture, measured: Measurement) -> bytes:
        first = capture.first - self._ahead + len(measured.mm) // 2
        mm = measured.mm[max(first, 0) : first + capture.last - capture.first + 1]
        if first < 0 or len(mm) <= capture.last - capture.first:  # the sector has changed
            self._capture = None
            return _reply(echo, BAD_STEPS)
        if measured.status == "error":
            return _reply(echo, BROKEN)
        if capture.group > 1:  # the nearest echo stands for its group
            starts, far = np.arange(0, len(mm), capture.group), 1 << 30
            mm = np.minimum.reduceat(np.where(mm > 0, mm, far + mm), starts)
            mm = np.where(mm < far + ERROR, mm, mm - far)
        values = np.where(mm == NO_ECHO, self._no_echo, np.where(mm == ERROR, INTERFERENCE, mm))
        if echo[1] == "E":
            values = np.column_stack((values, INTENSITY * (mm > 0))).ravel()
        data = _characters(values, 3)
        lines = (_summed(data[n : n + _LINE]) for n in range(0, len(data), _LINE))
        return _reply(echo, status, _summed(self._time(self._device.measured_at)), *lines)

    def _time(self, t: float) -> bytes:
        return _characters(np.array([round(1000 * self._device.uptime_s(t))]), 4)


def _characters(values: np.ndarray, each: int) -> bytes:
    shifts = 6 * np.arange(each - 1, -1, -1)
    return bytes((((values[:, None] >> shifts) & 63) + 0x30).astype(np.uint8).tobytes())


def _summed(line: bytes) -> bytes:
    return line + bytes([(sum(line) & 63) + 0x30])


def _reply(request: str, status: str, *lines: bytes) -> bytes:
    return b"\n".join((request.encode("latin-1"), _summed(status.encode()), *lines, b"\n"))
