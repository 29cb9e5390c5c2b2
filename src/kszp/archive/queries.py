"""Reading an archive from outside the controller, as `kszp events` does."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path

from kszp.archive import journal
from kszp.archive.database import FILE_NAME, cause_of
from kszp.files.errors import in_file
from kszp.messages.text import tr

_EVENTS_A_PAGE = 500
_UNREADABLE = tr("can't read the archive: {}")


def event_pages(folder: Path, wanted: journal.Filter, limit: int) -> Iterator[list[journal.Event]]:
    """The newest events first. A limit of 0 gives them all. The first page may be empty."""
    at_a_time = min(limit or journal.LONGEST_PAGE, journal.LONGEST_PAGE)
    with reading_archive(folder):
        rows = islice(
            chain.from_iterable(journal.all_pages(folder, wanted, at_a_time)), limit or None
        )
        yield list(islice(rows, _EVENTS_A_PAGE))
        while page := list(islice(rows, _EVENTS_A_PAGE)):
            yield page


@contextmanager
def reading_archive(folder: Path) -> Iterator[None]:
    """Turns an error of SQLite into bad input that names the file."""
    try:
        yield
    except sqlite3.Error as error:
        raise in_file(folder / FILE_NAME, _UNREADABLE.format(cause_of(error))) from None
