"""The parser that every command has, and the kinds of value that options take."""

import argparse
import math
import re
import sys
from collections.abc import Callable, Iterable
from typing import Any

from kszp.files.errors import DASHES, NOTHING, shown, suggested, worded
from kszp.files.numbers import parse_number
from kszp.messages.language import speaking
from kszp.messages.text import Text, tr

SITE = "a site file, or the name of a bundled site"
Add = Callable[[str, str], argparse.ArgumentParser]  # makes a command from its name and purpose
_EXPECTED = tr("expected {}, got {!r}{}")
_SPACES = tr("; put only spaces between numbers, as in -2.05 2.05")


class Parser(argparse.ArgumentParser):
    """It takes negative numbers as they are typed, and names the slip in a word it can't take."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        # argparse's own pattern takes -2,05 and -1e3 for options, and has no public setting.
        self._negative_number_matcher = re.compile(r"-[.,]?\d")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        words = [self._undashed(word) for word in (sys.argv[1:] if args is None else args)]
        asked = re.search(r"--lang[= ](ru|en)\b", " ".join(words).lower())
        with speaking(None if not asked else "ru" if asked[1] == "ru" else "en"):
            if self._subparsers is None:  # or the words are a command's, which will look at them
                self._refuse_unknown_options(words[: [*words, "--"].index("--")])
            return super().parse_known_args(words, namespace)

    def _undashed(self, word: str) -> str:
        """Word processors and messengers turn -- into a dash."""
        option = re.sub(f"^(?:[{DASHES}][-{DASHES}]?|-[{DASHES}])", "--", word)
        return option if option.partition("=")[0] in self._option_string_actions else word

    def _refuse_unknown_options(self, words: Iterable[str]) -> None:
        known = self._option_string_actions
        for option in (word.partition("=")[0] for word in words):
            is_option = re.fullmatch(r"--?[^\W\d]\S*", option)
            if is_option and not any(each.startswith(option) for each in known):
                cause = tr("unrecognized option {}{}")
                self.error(worded(cause.format(shown(option), suggested(option, known))))

    def _check_value(self, action: argparse.Action, value: Any) -> None:
        if isinstance(value, str) and action.choices and value not in action.choices:
            cause = tr("invalid choice: {}{}")
            nearest = suggested(value, map(str, action.choices))
            raise argparse.ArgumentError(action, worded(cause.format(shown(value), nearest)))
        super()._check_value(action, value)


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
            wanted = tr("a number from {:g} to {:g}")
            raise _refusal(wanted.format(low, high), text)
        return value

    return checked


def whole_within(low: int, high: int) -> Callable[[str], int]:
    def checked(text: str) -> int:
        if not low <= whole(text) <= high:
            raise _refusal(tr("from {} to {}").format(low, high), text)
        return int(text)

    return checked


def _refusal(wanted: Text, text: str) -> argparse.ArgumentTypeError:
    return argparse.ArgumentTypeError(worded(_EXPECTED.format(wanted, text, _slip(text))))


def _slip(text: str) -> Text:
    if not math.isnan(value := parse_number(text)):
        is_thousands = re.fullmatch(r"\d{1,3},\d{3}", text)
        read = tr("; the comma is a decimal one, so that is {:g}")
        return read.format(value) if is_thousands else NOTHING
    if re.search(r"\d[,;\s]|^\[|\]$", text) and not re.search(r"[^\W\d]", text):
        return _SPACES
    if re.fullmatch(r"[-\d.,]*\d[OoОоЗз][\dOoОоЗз.,]*", text):
        return tr("; it has a letter in place of a digit")
    if re.fullmatch(r"[-\d.,]*\d\s*([^\W\d]|[°%/])+", text):
        return tr("; give the number alone, with no unit")
    return NOTHING


def with_language(parser: argparse.ArgumentParser) -> argparse.ArgumentParser:
    parser.add_argument("--lang", type=str.lower, choices=("en", "ru"), help="(the locale's)")
    return parser
