"""Lists such as `[0,5]`: good TOML for two whole numbers, though 0.5 may have been meant."""

import logging
import re
import tomllib
from typing import Any

from kszp.files.errors import NOTHING, shown
from kszp.files.syntax_hints import STRING_OR_COMMENT
from kszp.messages.text import Text, tr, verbatim

_PAIR = re.compile(rf"{STRING_OR_COMMENT}|(?<![\w.])(\d+),(\d+)(?![\w.])")
_READ_AS = tr(
    "{} was read as {} numbers, {}: a comma parts two numbers. If it is a decimal comma, write {}"
)
_OR_SPACE = tr("; if not, put a space after it")


class AmbiguousList(list[Any]):
    """A list as TOML reads it, which remembers how it reads with decimal commas."""

    with_decimals: list[Any]
    is_told = False


def mark_ambiguous(data: dict[str, Any], text: str) -> None:
    """Only the text shows the difference between `[0,5]` and `[0, 5]`, so it is read both ways."""
    other = _PAIR.sub(lambda found: f"{found[1]}.{found[2]}" if found[1] else found[0], text)
    if other != text:
        try:
            _mark(data, tomllib.loads(other))
        except (ValueError, RecursionError):
            return  # it has no second reading


def comma_hint(key: str, value: object) -> Text:
    """A hint to append to an error about a list of measurements, if the list is ambiguous."""
    if not isinstance(value, AmbiguousList):
        return NOTHING
    return verbatim("; {}").format(_read_as(key, value))


def warn_of_commas(origin: str | Text, key: str, value: object, least: int) -> None:
    """Warns once if both readings are valid. An error would refuse files that are correct."""
    if isinstance(value, AmbiguousList) and len(value.with_decimals) >= least and not value.is_told:
        value.is_told = True
        warning = tr("kszp: warning: {}: {}{}")
        said = warning.format(origin, _read_as(key, value), _OR_SPACE)
        logging.getLogger("kszp").warning("%s", str(said))


def _read_as(key: str, value: AmbiguousList) -> Text:
    return _READ_AS.format(key, len(value), shown(value), shown(value.with_decimals))


def _mark(read: Any, other: Any) -> None:
    for key in read if isinstance(read, dict) else range(len(read)):
        value, second = read[key], other[key]
        if isinstance(value, list) and len(value) != len(second):
            read[key] = AmbiguousList(value)
            read[key].with_decimals = second
        elif isinstance(value, dict | list):
            _mark(value, second)
