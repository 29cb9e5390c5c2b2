"""Reading an archive from outside the controller, as `kszp events` does."""

from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

from kszp.archive import journal
from kszp.archive.database import reading_archive

_EVENTS_A_PAGE = 500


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
