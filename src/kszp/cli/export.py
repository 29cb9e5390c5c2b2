"""`kszp export`."""

import argparse
import sys
from pathlib import Path

from kszp.archive import journal, stretches
from kszp.archive.database import open_to_read
from kszp.cli import OK
from kszp.cli.folders import reading_archive
from kszp.files.errors import InputError
from kszp.language import locale_language
from kszp.words.differences import JOURNAL_HAS_GAP


def main(arguments: argparse.Namespace) -> int:
    if max(arguments.before, arguments.after) > stretches.LONGEST_S:
        raise InputError(f"--before and --after are at most {stretches.LONGEST_S} s")
    with reading_archive(arguments) as folder, open_to_read(folder) as database:
        if arguments.event is None:
            run, t = stretches.moment(database, journal.parse_utc(arguments.at))
        else:
            row = journal.event(database, min(arguments.event, 1 << 62))
            run, t = row["run"], row["t"]
        stretch = stretches.around(database, run, t, arguments.before, arguments.after)
    if arguments.site_out:
        _write_new(arguments.site_out, stretch.site_text)
    sys.stdout.writelines(stretch.trace_lines())
    if not stretch.is_journal_whole:
        print(f"kszp: warning: {JOURNAL_HAS_GAP.to(locale_language())}", file=sys.stderr)
    print(f"kszp: the moment that was asked for is t = {t:.2f} s", file=sys.stderr)
    return OK


def _write_new(path: Path, text: str) -> None:
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        raise InputError(f"{path}: can't write the site here: {error.strerror}") from None
