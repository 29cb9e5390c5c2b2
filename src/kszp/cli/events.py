"""`kszp events`."""

import argparse
import json
import sys
from datetime import UTC
from itertools import chain, islice

from kszp.archive import journal
from kszp.cli import OK
from kszp.cli.folders import reading_archive
from kszp.display import journal_rows as tables
from kszp.display.journal_search import parse_filter
from kszp.display.time_zones import bare_time_notes
from kszp.messages.language import locale_language
from kszp.messages.text import printable

_FILTERS = ("class", "subject", "text", "from", "to", "open")


def main(arguments: argparse.Namespace) -> int:
    given = {key: str(value) for key in _FILTERS if (value := getattr(arguments, key))}
    zone, language = None if arguments.local else UTC, locale_language()
    wanted = parse_filter(given, zone)
    for note in bare_time_notes({f"--{key}": given.get(key) for key in ("from", "to")}, zone):
        print(f"kszp: {note.to(language)}", file=sys.stderr)
    limit = arguments.limit if arguments.limit is not None else 0 if arguments.csv else journal.PAGE
    in_one = min(limit or journal.LONGEST_PAGE, journal.LONGEST_PAGE)
    with reading_archive(arguments) as folder:
        rows = islice(chain.from_iterable(journal.all_pages(folder, wanted, in_one)), limit or None)
        pages = chain([list(islice(rows, 500))], iter(lambda: list(islice(rows, 500)), []))
        if arguments.csv:
            sys.stdout.buffer.writelines(tables.as_csv(language, pages))
            return OK
        for row in chain.from_iterable(pages):
            if arguments.json:
                print(json.dumps(tables.as_object(language, row)))
            else:
                print(printable(tables.as_line(language, row)))
    return OK
