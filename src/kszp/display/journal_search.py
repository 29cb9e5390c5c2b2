"""Finding events by whatever the journal shows of them, in either language."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import UTC
from functools import cache

from kszp.archive.entries import CLASSES
from kszp.archive.journal import UNKNOWN_CLASS, Filter, Row, as_entry
from kszp.core.scan import Inputs
from kszp.display.events import event_text
from kszp.display.journal_rows import class_name
from kszp.display.phrases import text_of
from kszp.display.relays import RELAY_MEANINGS, RELAY_NAMES
from kszp.files.errors import InputError, fault_code, latin, shown, suggested
from kszp.files.times import Zone
from kszp.messages.language import LANGUAGES
from kszp.site.hardware import SECTIONS, SURGE_PROTECTORS

_SUBJECTS = (
    *Inputs._fields, *SECTIONS, *SURGE_PROTECTORS,
    *(f"track {n}" for n in range(1, len(SECTIONS) + 1)), *(f"setup {n}" for n in "0123AR"),
    "setup", "mode", "range", "heater", "restart", "teach", "proof test", "APPS link", "controller",
    "terminal", "background", "seal", "clock", "login", "logout", "reference", "acknowledgement",
    "gap", "damaged", "full",
)  # fmt: skip
_SHORT_NAMES = {  # as technicians say them
    "отказ ЗУ": "charger_failed",
    "отказ осн. фидера": "main_feeder_failed",
    "отказ рез. фидера": "reserve_feeder_failed",
    "отказ грозозащиты": "surge_protector_failed",
}
_NO_FIGURES = str.maketrans("", "", "0123456789-+")
_SAID = ("class", "kind", "subject", "what", "user", "note", "acknowledged_by")
_WHOLE_UP_TO = 2  # letters. A word so short would begin too many others
_MOST_REMEMBERED = 20_000


def parse_filter(given: Mapping[str, str], zone: Zone = UTC, shown_in: Zone = None) -> Filter:
    """A `subject` that names none is looked for in the text. Raises InputError.

    `zone` is that of a time with no offset.
    """
    plain = {key: value for key, value in given.items() if key not in ("subject", "text")}
    if "class" in plain:
        plain["class"] = ",".join(map(_class_named, re.split(r"[,;\s]+", plain["class"])))
    wanted, subject = Filter.parse(plain, zone), given.get("subject", "").strip()
    if number := re.fullmatch(r"[#№]\s*([0-9]{1,18})", subject):
        event_id = int(number[1])
        return replace(wanted, after_id=event_id - 1, before_id=min(event_id + 1, wanted.before_id))
    subjects = subjects_named(subject)
    words = f"{'' if subjects else subject} {given.get('text', '')}".strip()
    return replace(wanted, subjects=subjects, words=_Words(words, shown_in) if words else None)


def subjects_named(name: str) -> tuple[str, ...]:
    """As they are stored. A relay, an input or a code, in any case and either alphabet."""
    code = _as_code(_folded(name))
    return (code,) if code else _by_name().get(_folded(name), ())


class _Words:
    """Whether an event shows all of these words, or words that begin with them."""

    def __init__(self, words: str, zone: Zone) -> None:
        typed = [word.strip('()[]«»"“”,;:·') or word for word in _folded(words).split()]
        typed = [_as_code(word) or word for word in typed]
        self._zone, self._patterns = zone, [_pattern(word) for word in typed]
        self._letters = [word.translate(_NO_FIGURES) for word in typed]
        self._has_figures = self._letters != typed
        self._known: dict[object, bool] = {}

    def are_in(self, row: Row) -> bool:
        # Wording an event is slow, and a year's events differ in little but their figures.
        kind = *map(row.__getitem__, _SAID), (row["reason"] or "").translate(_NO_FIGURES)
        if (found := self._known.get(kind)) is None:
            found = self.may_be_in(row) if self._has_figures else self._is_shown(row)
            if len(self._known) < _MOST_REMEMBERED:
                self._known[kind] = found
        return found and (not self._has_figures or self._is_shown(row))

    def may_be_in(self, row: Row) -> bool:
        bare = self._text(row).translate(_NO_FIGURES)
        return all(word in bare for word in self._letters)

    def _is_shown(self, row: Row) -> bool:
        text = self._text(row)
        return all(pattern.search(text) for pattern in self._patterns)

    def _text(self, row: Row) -> str:
        entry, people = as_entry(row), (row[key] or "" for key in _SAID[4:])
        texts = [event_text(language, entry, self._zone) for language in LANGUAGES]
        texts += [class_name(language, row["class"]) for language in LANGUAGES]
        texts += ["acknowledged by квитировал"] * bool(row["acknowledged_by"])
        return _folded(" ".join([entry.subject, *texts, *people]))


def _pattern(word: str) -> re.Pattern[str]:
    start = r"(?<!\w)" if word[0].isalnum() else ""
    is_whole = word[-1].isdigit() or (word.isalpha() and len(word) <= _WHOLE_UP_TO)
    is_part_of_code = re.fullmatch("[HLP][0-9][0-9A-F]{1,2}", word)
    return re.compile(start + re.escape(word) + r"(?!\w)" * (is_whole and not is_part_of_code))


def _as_code(word: str) -> str | None:
    """A code has a figure, so no plain word is taken for one."""
    code = fault_code(word)
    return code if re.fullmatch("[HLP][0-9A-F]{4}", code) and re.search("[0-9]", word) else None


def _folded(text: str) -> str:
    return " ".join(latin(text.upper().replace("Ё", "Е")).replace("_", " ").split())


def _class_named(word: str) -> str:
    names = {_folded(class_name(language, c)): c for c in CLASSES for language in LANGUAGES}
    if word and _folded(word) not in names:
        known = [class_name(language, name) for language in LANGUAGES for name in CLASSES]
        raise InputError(UNKNOWN_CLASS.format(shown(word), suggested(word, known)))
    return names.get(_folded(word), "")


@cache
def _by_name() -> dict[str, tuple[str, ...]]:
    found: dict[str, dict[str, None]] = {}
    for name, subject in _names():
        found.setdefault(_folded(name), {})[subject] = None
    for relay, meaning in RELAY_MEANINGS.items():  # "обогрев" is both a command and relay VO
        found.get(_folded(meaning.to("ru")), {})[relay] = None
    return {name: tuple(subjects) for name, subjects in found.items()}


def _names() -> Iterator[tuple[str, str]]:
    for language in LANGUAGES:
        yield from ((name.to(language), relay) for relay, name in RELAY_NAMES.items())
        yield from ((text_of(subject).to(language), subject) for subject in _SUBJECTS)
    yield from ((subject, subject) for subject in _SUBJECTS)  # as JSON and CSV have them
    yield from _SHORT_NAMES.items()
