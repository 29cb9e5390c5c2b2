"""Reading an option's value as people type it, and naming the slip in one that can't be read."""

import argparse
import math
import re
from collections.abc import Callable

from kszp.files.addresses import Address, BadAddress, host_and_port
from kszp.files.errors import NOTHING
from kszp.files.numbers import parse_number
from kszp.messages.text import Text, tr

_EXPECTED = tr("expected {}, got {!r}{}")


def seconds(text: str) -> float:
    value = parse_number(text)
    if not 0 < value < math.inf:
        raise _refusal(tr("a number of seconds above 0"), text)
    return value


def whole(text: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise _refusal(tr("a whole number from 0 up"), text)
    return int(text)


def number(low: float, high: float) -> Callable[[str], float]:
    """A decimal comma and a typographic minus are taken too."""

    def checked(text: str) -> float:
        if not low <= (value := parse_number(text)) <= high:
            raise _refusal(tr("a number from {:g} to {:g}").format(low, high), text)
        return value

    return checked


def whole_within(low: int, high: int) -> Callable[[str], int]:
    def checked(text: str) -> int:
        if not low <= whole(text) <= high:
            raise _refusal(tr("from {} to {}").format(low, high), text)
        return int(text)

    return checked


coordinate = number(-1e10, 1e10)


def address(text: str) -> Address:
    try:
        return host_and_port(text)
    except BadAddress as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _refusal(wanted: Text, text: str) -> argparse.ArgumentTypeError:
    return argparse.ArgumentTypeError(str(_EXPECTED.format(wanted, text, _slip(text))))


def _slip(text: str) -> Text:
    if not math.isnan(value := parse_number(text)):
        is_thousands = re.fullmatch(r"\d{1,3},\d{3}", text)
        read = tr("; the comma is a decimal one, so that is {:g}")
        return read.format(value) if is_thousands else NOTHING
    if re.search(r"\d[,;\s]|^\[|\]$", text) and not re.search(r"[^\W\d]", text):
        return tr("; put only spaces between numbers, as in -2.05 2.05")
    if re.fullmatch(r"[-\d.,]*\d[OoОоЗз][\dOoОоЗз.,]*", text):
        return tr("; it has a letter in place of a digit")
    if re.fullmatch(r"[-\d.,]*\d\s*([^\W\d]|[°%/])+", text):
        return tr("; give the number alone, with no unit")
    return NOTHING
