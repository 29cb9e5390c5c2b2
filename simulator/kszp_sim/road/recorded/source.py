"""A file of traffic of any format, as rows in order of time."""

import re
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from kszp.files.csv_sheet import Sheet, open_text
from kszp.files.errors import in_file
from kszp.messages.text import tr
from kszp_sim.road.recorded import sumo_output, survey_sheet
from kszp_sim.road.recorded.rows import Row, Traits
from kszp_sim.road.recorded.sizes import Sizes
from kszp_sim.script.model import Size

_NO_HEADER = tr("; if SUMO wrote it, leave out --output.column-header none")
_NO_ROOM = tr("its rows can't be put in order in a temporary file: {}. Sort them by time")
_ASKS_FOR_DEGREES = re.compile(r'<fcd-output\.geo value="true"')


class Source(NamedTuple):
    path: Path
    sizes: Mapping[str, Size]
    frame_rate_hz: float | None = None

    def rows(self, traits: Traits) -> Iterator[Row]:
        """The rows, in the file's own order. Raises InputError."""
        path, sizes = self.path, Sizes(self.sizes)
        with open_text(path) as file:
            start = file.read(1 << 14)
        if start.lstrip().startswith("<"):
            traits.may_be_degrees = bool(_ASKS_FOR_DEGREES.search(start))
            with open_text(path) as file:
                yield from sumo_output.from_xml(file, path, sizes, traits)
            return
        with open_text(path) as file:
            sheet = Sheet(file, path, _lacks, _NO_HEADER)
            is_sumo = sumo_output.has_tagged_headings(sheet.headings)
            is_sumo = is_sumo or sumo_output.has_plain_headings(sheet)
        with open_text(path) as file:
            sheet = Sheet(file, path, _lacks)
            if is_sumo:
                yield from sumo_output.from_csv(sheet, sizes, traits)
            else:
                yield from survey_sheet.SurveySheet(sheet, sizes, traits, self.frame_rate_hz)


def _lacks(headings: list[str]) -> list[str]:
    return [] if sumo_output.has_tagged_headings(headings) else survey_sheet.lacks(headings)


def by_time(rows: Iterable[Row], path: Path) -> Iterator[Row]:
    """Sorts the rows in SQLite's temporary file, so that a long file costs no memory."""
    flat = (
        (t, line, name, point.real, point.imag, heading_rad, *size, at_front)
        for t, name, point, heading_rad, size, at_front, line in rows
    )
    try:
        with closing(sqlite3.connect("", check_same_thread=False)) as store:
            store.execute("CREATE TABLE rows (t, line, name, x, y, heading, length, width, front)")
            store.executemany("INSERT INTO rows VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", flat)
            for found in store.execute("SELECT * FROM rows ORDER BY t, line"):
                t, line, name, x, y, heading_rad, length_m, width_m, at_front = found
                yield Row(t, name, complex(x, y), heading_rad, (length_m, width_m), at_front, line)
    except sqlite3.Error as error:
        raise in_file(path, _NO_ROOM.format(str(error))) from None
