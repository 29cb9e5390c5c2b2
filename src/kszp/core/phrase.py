"""What an event or a reason says: a code, with the parts that fill it in."""

from typing import Self


class Phrase(str):
    """A code that has parts, such as `Phrase("relay {} follows", "T")`.

    A code with no parts is a plain string. As a string, a phrase is its code filled in, which is
    what programs are given and the archive stores, so a released code must never be reworded.
    `kszp.display.phrases` has the words that people read for each code.
    """

    code: str
    parts: tuple[str | int, ...]

    def __new__(cls, code: str, *parts: str | int) -> Self:
        phrase = super().__new__(cls, code.format(*parts))
        phrase.code, phrase.parts = code, parts
        return phrase

    def __getnewargs__(self) -> tuple[str | int, ...]:  # type: ignore[override]
        return self.code, *self.parts
