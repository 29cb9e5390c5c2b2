"""Text files of any length, and CSV as spreadsheets save it, read as streams."""

import csv
import gzip
import io
import math
import re
import zlib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import TextIO

from kszp.files.errors import InputError, latin, shown
from kszp.files.text import OR_WINDOWS_1251, marked_encoding

MAX_LINE_CHARS, MAX_TITLE_LINES = 1 << 16, 50
_TIDY = str.maketrans({",": ".", "\u2212": "-", "\u2013": "-"} | dict.fromkeys(" \u00a0\u202f'"))


@contextmanager
def open_text(path: Path) -> Iterator[TextIO]:
    """It may be gzipped. Failures to read it, then or later, are InputErrors."""
    try:
        with path.open("rb") as file:
            start = file.peek(4)
            unpacked = gzip.GzipFile(fileobj=file) if start.startswith(b"\x1f\x8b") else file
            start = unpacked.peek(4)
            if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
                raise InputError(f"{path}: this is a workbook or an archive; save it as CSV")
            yield io.TextIOWrapper(unpacked, marked_encoding(start), errors=OR_WINDOWS_1251)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from None


def parse_number(text: str) -> float:
    """With a decimal point or comma, and spaces between thousands. NaN if it is none."""
    for attempt in (text, text.translate(_TIDY)):
        try:
            return math.nan if "_" in text else float(attempt)
        except ValueError:
            continue
    return math.nan


def _is_comment(cells: list[str]) -> bool:
    """A row that begins with `#VALUE!`, or with a name like `#12`, is data."""
    return cells[0].startswith("# ") or (cells[0].startswith("#") and not any(cells[1:]))


class Sheet:
    """`columns` gives each column's possible headings, in lower case. Others are ignored."""

    def __init__(
        self,
        file: TextIO,
        path: Path,
        columns: Mapping[str, Collection[str]],
        required: Collection[str],
    ) -> None:
        self._file, self._path, self._line = file, path, 0
        self._lines = self._read()
        known = {latin(name): key for key, names in columns.items() for name in names}
        nearest: dict[str, int] = {}
        for line in islice(self._lines, MAX_TITLE_LINES):
            for self._delimiter in ";\t,|":
                cells = [_heading(cell) for cell in line.split(self._delimiter)]
                keys = [known.get(latin(cell)) for cell in cells]
                found = {key: n for n, key in enumerate(keys) if key}
                if found.keys() >= set(required):
                    self._places, self._width = found, len(cells)
                    self.headings = {key: cells[n] for key, n in found.items()}
                    self._refuse_twins(keys)
                    return
                nearest = max(nearest, found, key=len)
        missing = ", ".join(key for key in required if key not in nearest)
        raise InputError(
            f"{path}: no header with the columns {', '.join(required)}"
            + (f"; the nearest lacks {missing}" if nearest else "")
        )

    def __iter__(self) -> Iterator[dict[str, str]]:
        try:
            for cells in csv.reader(self._lines, delimiter=self._delimiter, skipinitialspace=True):
                if not "".join(cells).strip() or _is_comment(cells):
                    continue
                if "".join(cells[self._width :]).strip():
                    hint = "; with decimal commas, put semicolons between cells"
                    cause = f"{len(cells)} cells under {self._width} headings"
                    raise self.error(cause + hint * (self._delimiter == ","))
                cells += [""] * (self._width - len(cells))
                yield {key: cells[n].strip() for key, n in self._places.items()}
        except csv.Error as error:
            raise self.error(f"not valid CSV: {error}") from None

    def error(self, cause: str) -> InputError:
        return InputError(f"{self._path}, line {self._line}: {cause}")

    def number(self, row: Mapping[str, str], key: str, low: float, high: float) -> float:
        text = row[key]
        if "," in text and self._delimiter == "," and re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text):
            raise self.error(f"{key}: the comma in {shown(text)} may mark thousands; use a point")
        value = parse_number(text)
        if math.isnan(value):
            raise self.error(f"{key}: expected a number, got {shown(text)}")
        if not low <= value <= high:
            raise self.error(f"{key}: must be from {low:.12g} to {high:.12g}, got {text}")
        return value

    def _refuse_twins(self, keys: list[str | None]) -> None:
        for key in self._places:
            if keys.count(key) > 1:
                raise self.error(f"two columns are headed as {key}")

    def _read(self) -> Iterator[str]:
        while line := self._file.readline(MAX_LINE_CHARS + 1):
            self._line += 1
            if len(line) > MAX_LINE_CHARS:
                raise self.error(f"longer than the limit of {MAX_LINE_CHARS} characters")
            yield line


def _heading(cell: str) -> str:
    """`X (m)`, `x, м` and `x_m` are all `x_m`. Another unit makes it another heading."""
    words = re.findall(r"[^\W_]+|°", cell.lower())
    units = {"м": "m", "с": "s", "сек": "s", "sec": "s", "°": "deg", "град": "deg"}
    return "_".join([*words[:1], *(units.get(word, word) for word in words[1:])])
