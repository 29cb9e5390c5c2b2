"""Reading the compiled gettext catalogues."""

import gettext
from functools import cache
from pathlib import Path

from kszp.messages.language import Language

FOLDER = Path(__file__).parent / "locale"
PYTHON, BROWSER = "kszp", "browser"  # gettext's domains


@cache
def translations(language: Language, domain: str = PYTHON) -> gettext.NullTranslations:
    """English is the source, and needs no catalogue."""
    if language == "en":
        return gettext.NullTranslations()
    return gettext.translation(domain, FOLDER, [language])


def for_browser(language: Language) -> dict[str, str]:
    """The translations of the terminal's scripts. A key with a context is "context\\x04English"."""
    # gettext has no public way to list a catalogue. Django's JavaScript catalogue does the same.
    found = getattr(translations(language, BROWSER), "_catalog", {})
    return {english: translated for english, translated in found.items() if english}


# Read at once, so that no scan waits for the disk when the first Russian line is printed.
translations("ru")
