"""Decodes a Hokuyo's scan, in which each character holds six bits."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kszp.core.echoes import ERROR, NO_ECHO, Echoes
from kszp.field.scanners.telegrams import BadTelegramError, ScanTelegram, check_sector

_LINE = 64
_ZERO = 0x30
_NOTHING_IN_RANGE, _NO_ECHO_OF_UST, _HIGH_CODES = 1, 65533, 65532


class Parameters(NamedTuple):
    """The scanner's range and angles, from its reply to PP."""

    nearest_mm: int
    farthest_mm: int
    steps_a_turn: int
    first_step: int
    last_step: int
    ahead_step: int
    zero_is_no_echo: bool = False


UST_10LX = Parameters(20, 30_000, 1440, 0, 1080, 540)


def checksum_of(text: bytes) -> int:
    return (sum(text) & 63) + _ZERO


def read_scan(request: str, body: bytes, parameters: Parameters) -> ScanTelegram:
    """`request` is such as MD0000108001. `body` has the time's line and those of the data."""
    first, last, group = int(request[2:6]), int(request[6:10]), int(request[10:12]) or 1
    rays, width = (last - first) // group + 1, 2 if request[1] == "S" else 3
    each = width * (2 if request[1] == "E" else 1)  # a strength may follow each range
    turn = 360 / parameters.steps_a_turn
    start_deg, step_deg = (first - parameters.ahead_step) * turn, group * turn
    check_sector(start_deg, step_deg, rays)
    if body[5:6] != b"\n":
        raise BadTelegramError
    if checksum_of(body[:4]) != body[4]:
        raise BadTelegramError("checksum")
    data = _joined(body[6:])
    if request[0] in "HN":  # further echoes of a ray follow its first, each after a "&"
        data = re.sub(rb"&[0-o]{%d}" % each, b"", data)
    if len(data) != rays * each:
        raise BadTelegramError("length")
    digits = np.frombuffer(body[:4] + data, np.uint8) - np.uint8(_ZERO)
    if digits.max() > 63:  # the sum is blind to a character's two highest bits
        raise BadTelegramError
    a, b, c, d = digits[:4].tolist()
    time_ms = a << 18 | b << 12 | c << 6 | d
    wide = digits[4:].astype(np.int32)
    raw = wide[::each] << 6 | wide[1::each]
    if width == 3:
        raw = raw << 6 | wide[2::each]
    else:  # 4095 stands for anything farther too
        parameters = parameters._replace(farthest_mm=min(parameters.farthest_mm, 4094))
    echoes = Echoes(start_deg, step_deg, _millimetres(raw, parameters), time_ms)
    return ScanTelegram(echoes, time_ms / 1000, request=request)


def _joined(lines: bytes) -> bytes:
    """Checks and joins the data lines. Each has 64 characters and a sum; the last may be short."""
    whole = len(lines) // (_LINE + 2)
    table = np.frombuffer(lines, np.uint8, whole * (_LINE + 2)).reshape(whole, _LINE + 2)
    last = lines[table.size :]
    if len(last) in (1, 2) or (table[:, -1] != 10).any():
        raise BadTelegramError("length")
    sums = (table[:, :_LINE].sum(1, np.uint8) & 63) + _ZERO
    if (sums != table[:, _LINE]).any() or (last and checksum_of(last[:-2]) != last[-2]):
        raise BadTelegramError("checksum")
    return table[:, :_LINE].tobytes() + last[:-2]


def _millimetres(raw: NDArray[np.int32], parameters: Parameters) -> NDArray[np.int32]:
    is_code = (raw < max(parameters.nearest_mm, 2)) | (raw > parameters.farthest_mm)
    is_code |= raw >> 2 == _HIGH_CODES >> 2  # also on a model that can measure so far
    mm = np.where(is_code, np.int32(ERROR), raw)
    mm[(raw == _NOTHING_IN_RANGE) | (raw == _NO_ECHO_OF_UST)] = NO_ECHO
    if parameters.zero_is_no_echo:
        mm[raw == 0] = NO_ECHO
    return mm
