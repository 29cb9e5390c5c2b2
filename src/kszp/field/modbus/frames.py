"""Modbus RTU frames, built and checked by pymodbus, and matched strictly to their request.

pymodbus's own client is not used: it takes a late reply for the next one, keeps no gap between
frames, and loses a reply with a stray byte in front.
"""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple, TypeVar

from pymodbus.framer import FramerRTU
from pymodbus.pdu import DecodePDU, ModbusPDU
from pymodbus.pdu.bit_message import (
    ReadCoilsRequest,
    ReadDiscreteInputsRequest,
    WriteMultipleCoilsRequest,
)
from pymodbus.pdu.register_message import (
    ReadHoldingRegistersRequest,
    ReadInputRegistersRequest,
    WriteMultipleRegistersRequest,
    WriteSingleRegisterRequest,
)

from kszp.site.model import Lines

COILS, INPUTS, HOLDING_REGISTERS, INPUT_REGISTERS = 1, 2, 3, 4
SHORTEST_REPLY = 5  # bytes; it is a Modbus exception
_NO_SUCH_ADDRESS, _BUSY, _OF_A_GATEWAY = 2, (5, 6), (10, 11)  # exception codes
_FRAMER = FramerRTU(DecodePDU(is_server=False))
_READS: dict[int, type[ModbusPDU]] = {
    COILS: ReadCoilsRequest,
    INPUTS: ReadDiscreteInputsRequest,
    HOLDING_REGISTERS: ReadHoldingRegistersRequest,
    INPUT_REGISTERS: ReadInputRegistersRequest,
}

Failure = Literal["lost", "garbled", "refused", "doubled"]


class Answer(NamedTuple):
    """Either a reply, or why there is none."""

    reply: ModbusPDU | None
    failure: Failure | None = None
    exception: int = 0  # a refusal's code
    held_s: float = 0.0  # how long the request waited for a longer silence

    @classmethod
    def of(cls, reply: ModbusPDU | None) -> "Answer":
        if reply is None:
            return cls(None, "lost")
        if reply.isError():
            return cls(None, "refused", reply.exception_code)
        return cls(reply)

    @property
    def does_not_fit(self) -> bool:
        """The device lacks the function, address or value. Other refusals may be temporary."""
        return 0 < self.exception <= 3

    @property
    def is_busy(self) -> bool:
        return self.exception in _BUSY

    @property
    def is_heard(self) -> bool:
        """The device itself has spoken, and not a gateway that can't reach it."""
        return self.failure not in ("lost", "garbled") and self.exception not in _OF_A_GATEWAY

    @property
    def in_step(self) -> bool:
        """One device has answered this very request, if only to refuse it."""
        return self.failure in (None, "refused")


@dataclass(frozen=True)
class Request:
    """A frame to send, and how to recognise its reply."""

    pdu: ModbusPDU
    frame: bytes
    reply_start: bytes  # the reply's first bytes, as far as the request fixes them
    reply_bytes: int
    may_be_absent: bool = False  # some firmware lacks this address, and that is no fault

    @property
    def may_energise(self) -> bool:
        return isinstance(self.pdu, WriteMultipleCoilsRequest) and any(self.pdu.bits)

    def is_absent(self, answer: Answer) -> bool:
        """True if the device says "no such address". A busy or silent one may still have it."""
        return self.may_be_absent and answer.exception == _NO_SUCH_ADDRESS

    def wire_s(self, line: Lines) -> float:
        """The time on the wire of the request, its reply, and the silence after each."""
        return (
            (len(self.frame) + self.reply_bytes) * line.character_s
            + line.modbus_gap_s
            + line.silence_s
        )

    def without_echo(self, heard: bytes, line: Lines) -> bytes:
        """Removes the adapter's echo of the request.

        The reply to function 6 equals its request, so there only the site's `echo` can tell.
        """
        if self.reply_start == self.frame and not line.echo:
            return heard
        return heard.replace(self.frame, b"", 1)

    def find_reply(self, heard: bytes) -> tuple[ModbusPDU | None, bytes]:
        """Finds a whole reply or refusal with a right CRC. Gives it, and the other bytes."""
        refusal = bytes([self.frame[0], self.frame[1] | 0x80])
        for start, size in ((self.reply_start, self.reply_bytes), (refusal, SHORTEST_REPLY)):
            at = heard.find(start)
            while 0 <= at <= len(heard) - size:
                body, crc = heard[at : at + size - 2], heard[at + size - 2 : at + size]
                if FramerRTU.check_CRC(body, int.from_bytes(crc, "big")):
                    return _FRAMER.decoder.decode(body[1:]), heard[:at] + heard[at + size :]
                at = heard.find(start, at + 1)
        return None, heard

    def is_under_way(self, heard: bytes) -> bool:
        """True if these bytes end with the beginning of the reply."""
        tail, start = heard[1 - self.reply_bytes :], self.reply_start[:3]
        return start in tail or tail.endswith((start[:1], start[:2]))

    def answer(self, reply: ModbusPDU | None, rest: bytes) -> Answer:
        """Judges what `find_reply` gave, once the line has fallen silent."""
        if len(rest) >= SHORTEST_REPLY:
            if reply is None:
                return Answer(None, "garbled")
            if self.find_reply(rest)[0] is not None:
                return Answer(None, "doubled")
        return Answer.of(reply)


Outcome = TypeVar("Outcome")
Exchange = Generator[Request, Answer, Outcome]
"""A generator that yields requests, is sent each one's answer, and returns an outcome."""
Dialogue = Exchange[None]
"""An exchange with no outcome."""


@lru_cache(maxsize=512)
def read(device: int, function: int, address: int, count: int) -> Request:
    pdu = _READS[function](dev_id=device, address=address, count=count)
    frame = _FRAMER.buildFrame(pdu)
    data_bytes = (count + 7) // 8 if function in (COILS, INPUTS) else 2 * count
    return Request(pdu, frame, frame[:2] + bytes([data_bytes]), data_bytes + 5)


@lru_cache(maxsize=256)
def write_coils(device: int, address: int, coils: Sequence[bool]) -> Request:
    return _write(WriteMultipleCoilsRequest(dev_id=device, address=address, bits=list(coils)))


@lru_cache(maxsize=256)
def write_registers(device: int, address: int, values: Sequence[int]) -> Request:
    pdu = WriteMultipleRegistersRequest(dev_id=device, address=address, registers=list(values))
    return _write(pdu)


def write_one_register(device: int, address: int, value: int) -> Request:
    """Function 6. Its reply looks like an echo, and so proves nothing. Device 0 is a broadcast."""
    pdu = WriteSingleRegisterRequest(dev_id=device, address=address, registers=[value])
    frame = _FRAMER.buildFrame(pdu)
    return Request(pdu, frame, frame, len(frame))


def _write(pdu: ModbusPDU) -> Request:
    frame = _FRAMER.buildFrame(pdu)
    return Request(pdu, frame, frame[:6], 8)
