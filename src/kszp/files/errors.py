"""The one error that bad input raises, and the wording that its messages share."""

import difflib
import json
import re
from collections.abc import Iterable

from kszp.files.os_errors import os_cause
from kszp.messages.text import Text, joined, printable, tr, verbatim

NOTHING = verbatim("")
DASHES = "\u2212\u2010\u2011\u2012\u2013\u2014"
"""What word processors put in place of a minus."""
CYRILLIC = re.compile("[\u0400-\u04ff]")
_LOOKALIKES = str.maketrans("АВЕКМНОРСТХаеорсух", "ABEKMHOPCTXaeopcyx")
_BY_SOUND = str.maketrans("абвгдезиклмнопрстуф", "abvgdeziklmnoprstuf")  # as in КзП and KzP
_MINUS = str.maketrans(dict.fromkeys(DASHES, "-"))
_IN_CODES = str.maketrans("OЗЛПФ", "03LPF")
_BACKSLASHES = tr("; if this is a Windows path, write it with / in place of \\")


class InputError(Exception):
    """Something the user gave is wrong. The message names the file, the place and the cause.

    `text` is the message in every language, and `str(error)` follows the locale. Only programs
    that use `kszp.api` give a plain string, which reads the same in every language.
    """

    def __init__(self, message: str | Text) -> None:
        self.text = verbatim(message) if isinstance(message, str) else message
        super().__init__(str(message))

    def __str__(self) -> str:
        return str(self.text)


def at_line(path: object, line: int, cause: Text) -> InputError:
    place = tr("{}, line {}: {}")
    return InputError(place.format(str(path), line, cause))


def in_file(path: object, cause: Text) -> InputError:
    return InputError(verbatim("{}: {}").format(str(path), cause))


def unreadable(path: object, error: Exception) -> InputError:
    return in_file(printable(str(path)), joined((os_cause(error), backslash_hint(str(path))), ""))


def backslash_hint(path: str) -> Text:
    """In double quotes, the \\t and \\n of "C:\\temp\\new.csv" read as a tab and a line's end."""
    return _BACKSLASHES if re.search(r"[\\\b\t\n\f\r]", path) else NOTHING


def shown(value: object) -> str:
    """A value as the user would have written it, cut short and with control characters escaped."""
    try:
        text = json.dumps(value, ensure_ascii=False, default=str)
    except (RecursionError, ValueError):
        text = "..."
    return text if len(text) <= 60 else text[:57] + "..."


def latin(word: str) -> str:
    """The word, with Latin letters in place of the Cyrillic ones that look the same."""
    return word.translate(_LOOKALIKES)


def fault_code(typed: str) -> str:
    """The code that was meant, from one typed in either case and either alphabet, such as л0З11.

    No code has the letter O or З, so those are digits.
    """
    return latin(typed.strip().upper()).translate(_IN_CODES)


def lookalike_hint(word: str) -> Text:
    """A remark in brackets if a word only looks right: Cyrillic letters, a dash, a space."""
    if letters := dict.fromkeys(CYRILLIC.findall(word)):
        remark = tr(" (it has Cyrillic letters: {})")
        return remark.format(", ".join(letters))
    if word.translate(_MINUS) != word:
        return tr(" (it has a typographic dash)")
    if word != word.strip() or not word.isprintable():
        return tr(" (it has a space or an unseen sign)")
    return NOTHING


def suggested(word: str, known: Iterable[str]) -> Text:
    """The end of a message about an unknown word: the nearest known one, or else all of them."""
    by_lower = {name.lower(): name for name in known}
    typed = word.strip().translate(_MINUS)
    readings = latin(typed).lower(), latin(typed.upper()).lower(), typed.lower()
    exact = [each for each in (typed.lower().translate(_BY_SOUND), *readings) if each in by_lower]
    is_russian = not re.search("[A-Za-z]", typed) and any(map(CYRILLIC.search, by_lower))
    nearest = exact or difflib.get_close_matches(
        readings[-1 if is_russian else 0], by_lower, n=1, cutoff=0.55
    )
    if nearest:
        hint = tr("; did you mean {}?").format(shown(by_lower[nearest[0]]))
    else:
        hint = tr("; expected one of: {}").format(", ".join(by_lower.values()))
    return joined((NOTHING if is_russian else lookalike_hint(word), hint), "")
