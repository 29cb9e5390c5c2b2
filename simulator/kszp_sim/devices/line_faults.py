"""What a faulty line makes of a reply: which bytes come back, and when."""

import math
import random
from collections import Counter

from pymodbus.constants import ExcCodes
from pymodbus.framer import FramerRTU
from pymodbus.pdu import DecodePDU, ModbusPDU

from kszp_sim.devices import modbus
from kszp_sim.devices.cabinet import Devices
from kszp_sim.script.model import DeviceFault

PIECES_APART_S = 0.016
Piece = tuple[float, bytes]
"""Bytes, and how much later than a good reply they come."""

_FRAMER = FramerRTU(DecodePDU(is_server=True))


class FaultyLine:
    def __init__(self, line: int, devices: Devices) -> None:
        self.line, self.devices = line, devices
        self._chance = random.Random(f"{devices.world.seed} line {line}")
        self._spoilt: Counter[int] = Counter()  # by the fault's id

    def has(self, kind: str) -> bool:
        return self.devices.faults.find(kind, self.line) is not None

    def noise(self, count: int) -> bytes:
        return self._chance.randbytes(count)

    def carry(
        self, t: float, request: ModbusPDU, silence_s: float = math.inf
    ) -> tuple[int, list[Piece]]:
        """Gives the good reply's length and what is heard of it, after `silence_s` of quiet."""
        self.devices.advance(t)
        number = self.devices.number(self.line, request.dev_id)

        def strikes(kind: str) -> DeviceFault | None:
            fault = self.devices.faults.find(kind, self.line, number)
            if not fault or self._chance.random() >= fault.share:
                return None
            if fault.replies:
                self._spoilt[id(fault)] += 1
            return fault if self._spoilt[id(fault)] <= fault.replies else None

        if (slow := strikes("needs_pause")) and silence_s < slow.delay_s - 1e-6:
            return 0, []
        if number is not None and (refusal := strikes("exception")):
            reply: ModbusPDU | None = modbus.refuse(request, refusal.value or ExcCodes.DEVICE_BUSY)
        else:
            reply = self.devices.answer(t, self.line, request)
        if reply is None or strikes("lost"):
            return 0, []
        frame = _FRAMER.buildFrame(reply)
        size = len(frame)
        if strikes("wrong_length"):
            frame = _lengthened(frame)
        if strikes("bad_crc"):
            bit = 1 << self._chance.randrange(8 * len(frame))
            frame = (int.from_bytes(frame) ^ bit).to_bytes(len(frame))
        if strikes("doubled"):
            frame *= 2
        if stray := strikes("stray_byte"):
            frame = bytes([stray.value]) + frame
        late_s = late.delay_s if (late := strikes("late")) else 0.0
        count = split.value if (split := strikes("pieces")) else 1
        cuts = [len(frame) * n // count for n in range(count + 1)]
        return size, [
            (late_s + n * PIECES_APART_S, frame[cuts[n] : cuts[n + 1]]) for n in range(count)
        ]


def _lengthened(frame: bytes) -> bytes:
    """Two bytes more, and a right CRC."""
    body = bytearray(frame[:-2] + b"\x01\x01")
    if body[1] <= modbus.READ_REGISTERS:
        body[2] += 2
    return bytes(body) + FramerRTU.compute_CRC(bytes(body)).to_bytes(2)
