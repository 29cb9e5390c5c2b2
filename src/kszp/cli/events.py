"""`kszp events`."""

import argparse
import json
import sys
from itertools import chain, islice

from kszp.archive import journal
from kszp.cli import OK
from kszp.cli.folders import reading_archive
from kszp.language import locale_language, printable
from kszp.words import tables

_FILTERS = ("class", "subject", "from", "to", "open")


def main(arguments: argparse.Namespace) -> int:
    given = {key: str(value) for key in _FILTERS if (value := getattr(arguments, key))}
    wanted, language = journal.Filter.parse(given), locale_language()
    limit = arguments.limit if arguments.limit is not None else 0 if arguments.csv else journal.PAGE
    with reading_archive(arguments) as folder:
        rows = islice(chain.from_iterable(journal.all_pages(folder, wanted)), limit or None)
        pages = chain([list(islice(rows, 500))], iter(lambda: list(islice(rows, 500)), []))
        if arguments.csv:
            sys.stdout.buffer.writelines(tables.as_csv(language, pages))
            return OK
        for row in chain.from_iterable(pages):
            event = tables.as_object(language, row)
            line = "{id:>7}  {utc}  {class:7}  {text}".format_map(event)
            line += "".join(f"  ({event[key]})" for key in ("user", "note") if event[key])
            print(json.dumps(event) if arguments.json else printable(line))
    return OK
