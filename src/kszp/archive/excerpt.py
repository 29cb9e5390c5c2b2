"""Cutting the scans around one moment out of the archive, as `kszp export` does."""

from pathlib import Path
from typing import NamedTuple

from kszp.archive import journal, stretches
from kszp.archive.database import open_to_read, reading_archive
from kszp.files.errors import InputError, in_file
from kszp.files.os_errors import os_cause
from kszp.messages.text import tr

_LAST_EVENT_NUMBER = 1 << 62  # SQLite's integers have 64 bits
_TOO_LONG = tr("--before and --after are at most {} s")
_UNWRITABLE = tr("can't write the site here: {}")


class Excerpt(NamedTuple):
    """The stored scans around a moment, and that moment by the run's time and by the clock."""

    stretch: stretches.Stretch
    t: float
    utc: float

    def write_site(self, path: Path) -> None:
        """Writes the site as it was then. A file that exists is never replaced."""
        try:
            with path.open("x", encoding="utf-8") as file:
                file.write(self.stretch.site_text)
        except OSError as error:
            raise in_file(path, _UNWRITABLE.format(os_cause(error))) from None


def excerpt(
    folder: Path, *, event: int | None, utc: float | None, before_s: int, after_s: int
) -> Excerpt:
    """Around the event of this number, or else around this time. Raises InputError."""
    if max(before_s, after_s) > stretches.LONGEST_S:
        raise InputError(_TOO_LONG.format(stretches.LONGEST_S))
    with reading_archive(folder), open_to_read(folder) as database:
        if utc is None:
            row = journal.event(database, min(event or 0, _LAST_EVENT_NUMBER))
            run, t, utc = row["run"], row["t"], float(row["true_utc"])
        else:
            run, t = stretches.moment(database, utc)
        return Excerpt(stretches.around(database, run, t, before_s, after_s), t, utc)
