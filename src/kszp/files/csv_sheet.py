"""Text files of any length, and CSV as spreadsheets save it, read as streams."""

import csv
import gzip
import io
import math
import re
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import TextIO

from kszp.files.encoding import OR_WINDOWS_1251, marked_encoding
from kszp.files.errors import NOTHING, InputError, at_line, in_file, shown, unreadable
from kszp.files.numbers import parse_number
from kszp.messages.text import Text, tr

MAX_LINE_CHARS, MAX_TITLE_LINES = 1 << 16, 50
_USUAL_DELIMITERS, _OTHER_DELIMITERS = ";\t,|", ":!#$%&*+/=@\\^~ "
_PACKED = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"7z\xbc\xaf", b"Rar!", b"\xfd7zX", b"BZh9"
_IS_PACKED = tr("this is a workbook or an archive; save it as CSV")
_IS_PARQUET = tr("this is a Parquet file; have it written as CSV or XML")
_NO_HEADER = tr("no header with the columns {}{}")
_NEAREST = tr("; the nearest lacks {}")
_TOO_MANY = tr("{} cells under {} headings{}")
_SEMICOLONS = tr("; with decimal commas, put semicolons between cells")
_THOUSANDS = tr("{}: the comma in {} may mark thousands; use a point")
_NO_NUMBER = tr("{}: expected a number, got {}")
_RANGE = tr("{}: must be from {} to {}, got {}")
_BAD_GZIP = tr("the compressed file is cut off or damaged")
_OPEN_QUOTE = tr("a cell is too long; a closing quote may be missing")


@contextmanager
def open_text(path: Path) -> Iterator[TextIO]:
    """Opens a text file, gzipped or not. Any failure to read it becomes an InputError."""
    try:
        with path.open("rb") as file:
            start = file.peek(4)
            unpacked = gzip.GzipFile(fileobj=file) if start.startswith(b"\x1f\x8b") else file
            start = unpacked.peek(4)
            if start.startswith((*_PACKED, b"PAR1")):
                raise in_file(path, _IS_PACKED if start.startswith(_PACKED) else _IS_PARQUET)
            yield io.TextIOWrapper(unpacked, marked_encoding(start), errors=OR_WINDOWS_1251)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise in_file(path, _BAD_GZIP) from None
    except OSError as error:
        raise unreadable(path, error) from None


def _is_comment(cells: list[str]) -> bool:
    """A row that begins with `#VALUE!`, or with a name like `#12`, is data."""
    return cells[0].startswith("# ") or (cells[0].startswith("#") and not any(cells[1:]))


class Sheet:
    """The rows of a CSV file, whatever its delimiter, and with any title lines skipped.

    `lacks` gives the required columns that are missing from a line's cells. The header is the first
    line that lacks none. If there is no such line, `hint` ends the error message.
    """

    def __init__(
        self,
        file: TextIO,
        path: Path,
        lacks: Callable[[list[str]], Sequence[str]],
        hint: Text = NOTHING,
    ) -> None:
        self._file, self.path, self.line = file, path, 0
        lines = self._read()
        start = list(islice(lines, MAX_TITLE_LINES))
        required = fewest = lacks([])
        for delimiters in (_USUAL_DELIMITERS, _OTHER_DELIMITERS):
            for number, line in enumerate(start, 1):
                for self._delimiter in filter(line.__contains__, delimiters):
                    self.headings = self._split(line)
                    if not (missing := lacks(self.headings)):
                        self.line, self._header_line = number, number
                        self._rows = self._cells(chain(start[number:], lines))
                        return
                    fewest = min(fewest, missing, key=len)
        nearest = _NEAREST.format(", ".join(fewest)) if len(fewest) < len(required) else hint
        raise in_file(path, _NO_HEADER.format(", ".join(required), nearest))

    def take_first_row(self, is_wanted: Callable[[list[str]], bool]) -> list[str] | None:
        """Takes the row under the header, even a comment, if it is wanted. Otherwise it stays."""
        cells = next(self._rows, None)
        if cells is None or is_wanted(self._padded(cells)):
            return cells and self._padded(cells)
        self._rows = chain([cells], self._rows)
        return None

    def __iter__(self) -> Iterator[list[str]]:
        """Each row of data, with a cell for each heading."""
        width = len(self.headings)
        for cells in self._rows:
            if _is_comment(cells) or cells == self.headings:  # as where files were joined
                continue
            if any(cells[width:]):
                hint = _SEMICOLONS if self._delimiter == "," else NOTHING
                raise self.error(_TOO_MANY.format(len(cells), width, hint))
            yield self._padded(cells)

    def error(self, cause: Text) -> InputError:
        return at_line(self.path, self.line, cause)

    def number(self, name: str, text: str, low: float, high: float, scale: float = 1.0) -> float:
        """A cell's number times `scale`, within the limits."""
        if "," in text and self._delimiter == "," and re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text):
            raise self.error(_THOUSANDS.format(name, shown(text)))
        value = parse_number(text) * scale
        if math.isnan(value):
            raise self.error(_NO_NUMBER.format(name, shown(text)))
        if not low <= value <= high:
            limits = (f"{each / scale:.12g}" for each in (low, high))
            raise self.error(_RANGE.format(name, *limits, text))
        return value

    def _split(self, line: str) -> list[str]:
        try:
            cells = next(csv.reader([line], delimiter=self._delimiter, skipinitialspace=True), [])
        except csv.Error:
            return []
        return [cell.strip() for cell in cells]

    def _padded(self, cells: list[str]) -> list[str]:
        return cells + [""] * (len(self.headings) - len(cells))

    def _cells(self, lines: Iterator[str]) -> Iterator[list[str]]:
        by_spaces = self._delimiter == " "
        reader = csv.reader(lines, delimiter=self._delimiter, skipinitialspace=not by_spaces)
        try:
            for row in reader:
                self.line = self._header_line + reader.line_num
                cells = [cell.strip() for cell in row]
                if by_spaces and len(cells) != len(self.headings):  # the columns are aligned
                    cells = list(filter(None, cells))
                if any(cells):
                    yield cells
        except csv.Error as error:
            self.line = self._header_line + reader.line_num
            cause = _OPEN_QUOTE if "field limit" in str(error) else str(error)
            raise self.error(tr("not valid CSV: {}").format(cause)) from None

    def _read(self) -> Iterator[str]:
        number = 0
        while line := self._file.readline(MAX_LINE_CHARS + 1):
            number += 1
            if len(line) > MAX_LINE_CHARS:
                cause = tr("longer than the limit of {} characters")
                raise at_line(self.path, number, cause.format(MAX_LINE_CHARS))
            yield line
