"""Text that is put into a language only when it is shown."""

from collections.abc import Iterable
from dataclasses import dataclass

from kszp.messages.catalogue import translations
from kszp.messages.language import LANGUAGES, Language, locale_language


@dataclass(frozen=True, slots=True)
class Text:
    """Made by `tr`, `verbatim`, `figure` and `joined`. `str(text)` follows the locale."""

    def to(self, language: Language) -> str:
        raise NotImplementedError

    def format(self, *parts: "Text | float | str") -> "Text":
        """Fills in the braces, as `str.format` does. In Russian a float gets a decimal comma."""
        return _Filled(self, parts)

    def capitalised(self) -> "Text":
        return _Capitalised(self)

    @property
    def en(self) -> str:
        """For JSON and stored files, which are English whatever the locale."""
        return self.to("en")

    def in_each_language(self) -> dict[Language, str]:
        return {language: self.to(language) for language in LANGUAGES}

    def __str__(self) -> str:
        return self.to(locale_language())


def tr(english: str, context: str | None = None) -> Text:
    """A sentence of the catalogue. Both arguments must be literals, for Babel to find them.

    A context tells apart two sentences that are the same in English and differ in Russian.
    """
    return _Translated(english, context)


def verbatim(text: str) -> Text:
    """What is the same in every language: a name, a code, or a pattern such as "{}: {}"."""
    return _Verbatim(text)


def figure(spec: str, *values: float) -> Text:
    """Numbers with no words."""
    return verbatim(spec).format(*map(float, values))


def joined(texts: Iterable[Text], between: Text | str = ", ") -> Text:
    return _Joined(tuple(texts), verbatim(between) if isinstance(between, str) else between)


def printable(text: str) -> str:
    """A user's text, with nothing in it that a terminal would obey."""
    return "".join(c if c.isprintable() else " " for c in text)


@dataclass(frozen=True, slots=True)
class _Translated(Text):
    english: str
    context: str | None

    def to(self, language: Language) -> str:
        if self.context:
            return translations(language).pgettext(self.context, self.english)
        return translations(language).gettext(self.english)


@dataclass(frozen=True, slots=True)
class _Verbatim(Text):
    text: str

    def to(self, language: Language) -> str:
        return self.text


@dataclass(frozen=True, slots=True)
class _Filled(Text):
    pattern: Text
    parts: tuple[Text | float | str, ...]

    def to(self, language: Language) -> str:
        return self.pattern.to(language).format(*[_part(each, language) for each in self.parts])


@dataclass(frozen=True, slots=True)
class _Joined(Text):
    texts: tuple[Text, ...]
    between: Text

    def to(self, language: Language) -> str:
        return self.between.to(language).join([text.to(language) for text in self.texts])


@dataclass(frozen=True, slots=True)
class _Capitalised(Text):
    text: Text

    def to(self, language: Language) -> str:
        text = self.text.to(language)
        return text[:1].upper() + text[1:]


class _WithComma(float):
    def __format__(self, spec: str) -> str:
        return format(float(self), spec).replace(",", "\u00a0").replace(".", ",")


def _part(part: Text | float | str, language: Language) -> float | str:
    if isinstance(part, Text):
        return part.to(language)
    return _WithComma(part) if language == "ru" and isinstance(part, float) else part
