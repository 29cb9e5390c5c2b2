"""Reading a SICK telegram's values one after another, as text (CoLa A) or packed (CoLa B)."""

import re
import struct
from abc import ABC, abstractmethod
from functools import cache

import numpy as np
from numpy.typing import NDArray

from kszp.field.scanners.telegrams import BadTelegramError

_DIGITS = b"0123456789ABCDEF"
_SPACE, _OTHER = 16, 17
_NIBBLES = bytes(
    _SPACE if byte == 32 else _DIGITS.index(byte) if byte in _DIGITS else _OTHER
    for byte in range(256)
)
_MASKS = np.array([0, 0, 0xF, 0xFF, 0xFFF, 0xFFFF], np.int32)  # by a value's length with its space
_BITS = {"B": 8, "H": 16, "I": 32}


class Fields(ABC):
    """Every method raises BadTelegramError where the telegram has something else, or has ended."""

    def __init__(self, data: bytes) -> None:
        self._data, self._at = data, 0

    @property
    def ended(self) -> bool:
        return self._at >= len(self._data)

    @abstractmethod
    def numbers(self, layout: str) -> tuple[int, ...]:
        """Reads unsigned numbers. `layout` has `struct`'s letter for each: B, H or I."""

    @abstractmethod
    def characters(self, count: int) -> bytes: ...

    @abstractmethod
    def values(self, count: int, letter: str) -> NDArray[np.int32]: ...

    def number(self, letter: str) -> int:
        return self.numbers(letter)[0]

    def string(self) -> bytes:
        length = self.number("H")
        return self.characters(length) if length else b""


class BinaryFields(Fields):
    def numbers(self, layout: str) -> tuple[int, ...]:
        return struct.unpack(">" + layout, self.characters(struct.calcsize(">" + layout)))

    def characters(self, count: int) -> bytes:
        start, self._at = self._at, self._at + count
        if self._at > len(self._data):
            raise BadTelegramError
        return self._data[start : self._at]

    def values(self, count: int, letter: str) -> NDArray[np.int32]:
        packed = self.characters(count * _BITS[letter] // 8)
        return np.frombuffer(packed, ">" + letter).astype(np.int32)


class TextFields(Fields):
    def __init__(self, data: bytes) -> None:
        super().__init__(data + b" ")

    @property
    def ended(self) -> bool:
        return not self._data[self._at :].strip(b" ")

    def numbers(self, layout: str) -> tuple[int, ...]:
        if found := _plain(layout).match(self._data, self._at):
            self._at = found.end()
            return tuple([int(word, 16) for word in found.groups()])
        return tuple([self._any_number(_BITS[letter]) for letter in layout])

    def characters(self, count: int) -> bytes:
        start, self._at = self._at, self._at + count + 1
        if self._data[self._at - 1 : self._at] != b" ":
            raise BadTelegramError
        return self._data[start : self._at - 1]

    def string(self) -> bytes:
        found = super().string()
        if not found and self._data.startswith(b" ", self._at):
            self._at += 1
        return found

    def values(self, count: int, letter: str) -> NDArray[np.int32]:
        """Decodes plain hexadecimal all at once, for speed, and anything else value by value."""
        longest = _BITS[letter] // 4 + 1
        text = b"    " + self._data[self._at : self._at + count * longest]
        nibbles = np.frombuffer(text.translate(_NIBBLES), np.uint8)
        spaces = np.flatnonzero(nibbles == _SPACE)[3 : count + 4]
        lengths, ends = spaces[1:] - spaces[:-1], spaces[1:]
        if not (
            len(ends) == count > 0
            and 2 <= lengths.min() <= lengths.max() <= longest
            and nibbles[: ends[-1]].max() < _OTHER
        ):
            return np.array([self._any_number(_BITS[letter]) for _ in range(count)], np.int32)
        self._at += int(ends[-1]) - 3
        # The four characters before each space, less those that belong to the value before.
        digits = (nibbles & 15).astype(np.int32)
        pairs = digits[:-1] << 4 | digits[1:]
        found: NDArray[np.int32] = (pairs[ends - 4] << 8 | pairs[ends - 2]) & _MASKS[lengths]
        return found

    def _any_number(self, bits: int) -> int:
        """Hexadecimal, or decimal after a sign. Only an angle, which has 32 bits, is negative."""
        if not (found := _ANY_NUMBER.match(self._data, self._at)):
            raise BadTelegramError
        self._at, value = found.end(), int(found[1], 16) if found[1] else int(found[2])
        if not (-(1 << 31) if bits == 32 else 0) <= value < 1 << bits:
            raise BadTelegramError
        return value % (1 << bits)


_ANY_NUMBER = re.compile(rb"(?:([0-9A-Fa-f]{1,8})|([+-][0-9]{1,10})) ")


@cache
def _plain(layout: str) -> re.Pattern[bytes]:
    return re.compile(b"".join(b"([0-9A-F]{1,%d}) " % (_BITS[each] // 4) for each in layout))
