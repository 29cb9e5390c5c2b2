"""How SICK's two dialects mark where a telegram begins and ends."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from kszp.field.scanners.telegrams import LONGEST_TELEGRAM, BadTelegram, Flaw

STX, ETX = b"\x02", b"\x03"
_HEAD_BYTES, _LONGEST_HEAD = 8, 15
_HEAD = re.compile(rb"\x02\x02\x02\x02(....)s[A-Z]{2}", re.DOTALL)
# Four 02 bytes are common inside a payload. A whole head there shows a telegram that was cut short.
_NEXT_HEAD = re.compile(rb"\x02\x02\x02\x02\x00[\x00\x01]..s(?:[A-Z]{2} [A-Za-z]{3}|FA)", re.DOTALL)


class Frames(ABC):
    def __init__(self) -> None:
        self.buffer = bytearray()
        self._lost = False  # so that one run of bad bytes counts once
        self._ending = b""

    @staticmethod
    @abstractmethod
    def framed(payload: bytes) -> bytes: ...

    @abstractmethod
    def payloads(self) -> Iterator[bytes | BadTelegram]:
        """Takes all that is whole out of `buffer`."""

    def put_back_ending(self) -> None:
        """Returns a bad payload's last bytes to the buffer. The next telegram may begin there."""
        self.buffer[:0], self._lost = self._ending, True

    def _drop(self, count: int, flaw: Flaw) -> Iterator[BadTelegram]:
        if count > 0:
            del self.buffer[:count]
            if flaw != "stray bytes" or not self._lost:
                yield BadTelegram(flaw)
            self._lost = True

    def _take(self, start: int, end: int) -> bytes:
        """Takes a payload out of the buffer, with the one byte after it: ETX or the checksum."""
        payload, self._lost = bytes(self.buffer[start:end]), False
        self._ending = bytes(self.buffer[max(end + 1 - _LONGEST_HEAD, 1) : end + 1])
        del self.buffer[: end + 1]
        return payload


class TextFrames(Frames):
    """CoLa A."""

    @staticmethod
    def framed(payload: bytes) -> bytes:
        return STX + payload + ETX

    def payloads(self) -> Iterator[bytes | BadTelegram]:
        buffer = self.buffer
        while buffer:
            start = buffer.find(STX + b"s")
            if start < 0:
                yield from self._drop(len(buffer) - buffer.endswith(STX), "stray bytes")
                return
            yield from self._drop(start, "stray bytes")
            following = buffer.find(STX, 1, LONGEST_TELEGRAM)
            end = buffer.find(ETX, 1, following if following > 0 else LONGEST_TELEGRAM)
            if end > 0:
                yield self._take(1, end)
            elif following > 0:
                yield from self._drop(following, "cut")
            elif len(buffer) >= LONGEST_TELEGRAM:
                yield from self._drop(LONGEST_TELEGRAM, "length")
            else:
                return


class BinaryFrames(Frames):
    """CoLa B."""

    @staticmethod
    def framed(payload: bytes) -> bytes:
        return STX * 4 + len(payload).to_bytes(4, "big") + payload + bytes([_xor(payload)])

    def payloads(self) -> Iterator[bytes | BadTelegram]:
        buffer = self.buffer
        while buffer:
            if not (head := _HEAD.search(buffer)):
                yield from self._drop(len(buffer) - _HEAD_BYTES - 2, "stray bytes")
                return
            end = _HEAD_BYTES + int.from_bytes(head[1], "big")
            yield from self._drop(head.start(), "stray bytes")
            if not _HEAD_BYTES + 3 <= end < LONGEST_TELEGRAM:
                yield from self._drop(1, "length")
            elif following := _NEXT_HEAD.search(buffer, 1, end + 1):
                yield from self._drop(following.start(), "cut")
            elif len(buffer) <= end:
                return
            elif _xor(buffer[_HEAD_BYTES : end + 1]):
                yield from self._drop(1, "checksum")  # the length may be what is wrong
            else:
                yield self._take(_HEAD_BYTES, end)


def _xor(data: bytes | bytearray) -> int:
    return int(np.bitwise_xor.reduce(np.frombuffer(data, np.uint8)))
