"""Strict access to a parsed table: every value is checked, and every error names its key."""

import re
from collections.abc import Collection, Iterable, Iterator
from typing import Any, TypeVar

from kszp.files.decimal_commas import comma_hint, warn_of_commas
from kszp.files.errors import NOTHING, InputError, backslash_hint, lookalike_hint, shown, suggested
from kszp.messages.text import Text, joined, tr, verbatim

Choice = TypeVar("Choice")
_REQUIRED: Any = object()
_EXPECTED = tr("expected {}, got {}{}")
_TABLE = tr("a table of keys and values")
_LIST = tr("a list in square brackets")
_UNKNOWN_KEY = tr("unknown key {}{}")
_UNKNOWN_VALUE = tr("unknown value {}{}")
_UNKNOWN_NAME = tr("unknown name {}{}")
_NEWER = tr("{} needs a newer kszp; this one reads {}")
_ENTRIES = tr("expected {} entries, got {}")
_RANGE = tr("must be from {} to {}, got {}")
_UNQUOTED = tr("; write {} with no quotes")


def _unquoted(value: object) -> Text:
    """The hint for a number or a flag that was typed as text."""
    bare = value.strip().lower().replace(",", ".") if isinstance(value, str) else ""
    return _UNQUOTED.format(bare) if re.fullmatch(r"true|false|-?\d+(\.\d+)?", bare) else NOTHING


class Table:
    """One table of a parsed TOML or JSON file. A key that is not among `keys` is an error.

    Each getter checks the value's type and range. With no `default`, the key is required. Errors
    start with `origin`, the file and perhaps its line, and `prefix`, the keys that lead here.
    """

    _measured: tuple[str, ...] = ()  # the keys that were read as lists of measurements

    def __init__(
        self, data: object, keys: Collection[str], origin: str | Text, prefix: str = ""
    ) -> None:
        self._origin, self._prefix = origin, prefix
        if not isinstance(data, dict):
            raise InputError(self._placed("", _EXPECTED.format(_TABLE, shown(data), "")))
        self._data = data
        for key in data:
            if key not in keys:
                raise self.error("", _UNKNOWN_KEY.format(shown(key), suggested(key, keys)))

    def __contains__(self, key: str) -> bool:
        return key in self._data

    def __iter__(self) -> Iterator[str]:
        return iter(self._data)

    def error(self, key: str, cause: Text) -> InputError:
        """Makes the error for a key, and adds a hint at a decimal comma or a Windows path."""
        english = cause.en
        lists = [each for each in self._measured if each == key or each in english]
        is_said = re.search(r"\bcomma\b", english)
        hints = [comma_hint(each, self._data.get(each)) for each in lists if not is_said]
        value = self._data.get(key)
        if isinstance(value, str) and ("/" in english or value in english):  # about a file
            hints.append(backslash_hint(value))
        unsaid = dict.fromkeys(hint for hint in hints if hint.en not in english)
        return InputError(self._placed(key, joined((cause, *unsaid), "")))

    def unknown_name(self, key: str, name: object, known: Iterable[str]) -> InputError:
        return self.error(key, _UNKNOWN_NAME.format(shown(name), suggested(str(name), known)))

    def only(self, keys: Collection[str]) -> "Table":
        """The same table, where fewer keys are allowed."""
        return Table(self._data, keys, self._origin, self._prefix)

    def raw(self, key: str, default: object = _REQUIRED) -> Any:
        value = self._data.get(key, default)
        if value is _REQUIRED:
            raise self.error(key, tr("this key is missing"))
        return value

    def version(self, newest: int, default: int = _REQUIRED) -> int:
        version = self.integer("format", 1, 1 << 31, default)
        if version > newest:
            raise self.error("format", _NEWER.format(version, newest))
        return version

    def number(self, key: str, low: float, high: float, default: float = _REQUIRED) -> float:
        return self.checked_number(key, self.raw(key, default), low, high)

    def integer(self, key: str, low: int, high: int, default: int = _REQUIRED) -> int:
        return self.checked_integer(key, self.raw(key, default), low, high)

    def numbers(self, key: str, low: float, high: float, least: int, most: int) -> list[float]:
        self._measured += (key,)
        values = self.array(key, least, most)
        checked = [self.checked_number(key, value, low, high) for value in values]
        warn_of_commas(self._origin, self._name(key), values, least)
        return checked

    def text(self, key: str, default: str = _REQUIRED) -> str:
        value = self.raw(key, default)
        if not isinstance(value, str):
            raise self._unexpected(key, tr("text in quotes"), value)
        return value

    def flag(self, key: str, default: bool = _REQUIRED) -> bool:
        return self.choice(key, (True, False), default)

    def choice(self, key: str, options: Collection[Choice], default: Choice = _REQUIRED) -> Choice:
        value = self.raw(key, default)
        for option in options:
            if value == option and isinstance(value, bool) == isinstance(option, bool):
                return option
        words = [option for option in options if isinstance(option, str)]
        if isinstance(value, str) and len(words) == len(options):
            raise self.error(key, _UNKNOWN_VALUE.format(shown(value), suggested(value, words)))
        spelt = [shown(option) for option in options]
        wanted = joined(map(verbatim, spelt), tr(" or "))
        remark = lookalike_hint(value) if words and isinstance(value, str) else NOTHING
        raise self._unexpected(key, wanted, value, joined((remark, _unquoted(value)), ""))

    def array(self, key: str, least: int, most: int) -> list[Any]:
        values = self.raw(key, _REQUIRED if least else [])
        if not isinstance(values, list):
            raise self._unexpected(key, _LIST, values)
        if not least <= len(values) <= most:
            wanted = least if least == most else tr("{} to {}").format(least, most)
            raise self.error(key, _ENTRIES.format(wanted, len(values)))
        return values

    def table(self, key: str, keys: Collection[str], *, required: bool = True) -> "Table":
        data = self.raw(key, _REQUIRED if required else {})
        return Table(data, keys, self._origin, self._name(key))

    def tables(self, key: str, keys: Collection[str], least: int, most: int) -> list["Table"]:
        """A list of tables. Messages count them from 1, as people do."""
        return [
            Table(entry, keys, self._origin, f"{self._name(key)}[{number}]")
            for number, entry in enumerate(self.array(key, least, most), 1)
        ]

    def checked_number(self, key: str, value: object, low: float, high: float) -> float:
        if type(value) is not float and type(value) is not int:
            raise self._unexpected(key, tr("a number"), value, _unquoted(value))
        if not low <= value <= high:  # also true of NaN
            raise self.error(key, _RANGE.format(f"{low:.12g}", f"{high:.12g}", shown(value)))
        return float(value)

    def checked_integer(self, key: str, value: object, low: int, high: int) -> int:
        number = self.checked_number(key, value, low, high)
        if not number.is_integer():
            raise self._unexpected(key, tr("a whole number"), value)
        return int(number)

    def _unexpected(self, key: str, wanted: Text, got: object, hint: Text = NOTHING) -> InputError:
        return self.error(key, _EXPECTED.format(wanted, shown(got), hint))

    def _placed(self, key: str, cause: Text) -> Text:
        places = filter(None, (self._origin, self._name(key)))
        return joined((*(verbatim("{}").format(place) for place in places), cause), ": ")

    def _name(self, key: str) -> str:
        return ".".join(filter(None, (self._prefix, key)))


def file_table(data: object, keys: Collection[str], path: object, newest: int) -> Table:
    """A file's top table. A newer `format` is reported before the keys that it may have added."""
    Table(data, data if isinstance(data, dict) else (), str(path)).version(newest, newest)
    top = Table(data, keys, str(path))
    top.version(newest)
    return top
