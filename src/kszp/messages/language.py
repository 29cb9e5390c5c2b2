"""Which language the person at this console reads."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

Language = Literal["en", "ru"]
LANGUAGES: tuple[Language, ...] = ("en", "ru")

_chosen: list[Language] = []


@contextmanager
def speaking(language: Language | None) -> Iterator[None]:
    """Puts a language in the place of the locale's, as `--lang` does."""
    _chosen.append(language or locale_language())
    try:
        yield
    finally:
        _chosen.pop()


def locale_language() -> Language:
    """By the variables that gettext looks at, in its order."""
    if _chosen:
        return _chosen[-1]
    names = ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")
    return "ru" if next(filter(None, map(os.environ.get, names)), "").startswith("ru") else "en"
