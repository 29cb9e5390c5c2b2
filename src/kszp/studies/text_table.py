"""A table for the console."""

from collections.abc import Iterable, Iterator, Sequence

from kszp.messages.text import Text


def aligned(rows: Iterable[Sequence[Text]]) -> Iterator[str]:
    """Its lines, with each column as wide as its widest cell."""
    cells = [list(map(str, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ("  " + "   ".join(map(str.ljust, row, widths)).rstrip() for row in cells)
