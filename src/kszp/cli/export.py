"""`kszp export`."""

import argparse
import sys
from datetime import UTC
from pathlib import Path

from kszp.archive import journal, stretches
from kszp.archive.database import open_to_read
from kszp.cli import OK
from kszp.cli.folders import reading_archive
from kszp.display.differences import JOURNAL_HAS_GAP
from kszp.display.time_zones import bare_time_notes
from kszp.files.errors import InputError
from kszp.files.times import format_local, parse_time
from kszp.messages.language import locale_language
from kszp.messages.text import tr

_MOMENT = tr("the moment that was asked for is t = {:.2f} s, at {}")


def main(arguments: argparse.Namespace) -> int:
    if max(arguments.before, arguments.after) > stretches.LONGEST_S:
        raise InputError(f"--before and --after are at most {stretches.LONGEST_S} s")
    zone, language = None if arguments.local else UTC, locale_language()
    for note in bare_time_notes({"--at": arguments.at}, zone):
        print(f"kszp: {note.to(language)}", file=sys.stderr)
    with reading_archive(arguments) as folder, open_to_read(folder) as database:
        if arguments.event is None:
            utc = parse_time(arguments.at, zone).first_utc
            run, t = stretches.moment(database, utc)
        else:
            row = journal.event(database, min(arguments.event, 1 << 62))
            run, t, utc = row["run"], row["t"], row["true_utc"]
        stretch = stretches.around(database, run, t, arguments.before, arguments.after)
    if arguments.site_out:
        _write_new(arguments.site_out, stretch.site_text)
    sys.stdout.writelines(stretch.trace_lines())
    if not stretch.is_journal_whole:
        print(f"kszp: warning: {JOURNAL_HAS_GAP.to(language)}", file=sys.stderr)
    print(f"kszp: {_MOMENT.format(t, format_local(utc)).to(language)}", file=sys.stderr)
    return OK


def _write_new(path: Path, text: str) -> None:
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        raise InputError(f"{path}: can't write the site here: {error.strerror}") from None
